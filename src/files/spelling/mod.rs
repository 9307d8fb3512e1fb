//! How people, vendors and spreadsheets write numbers, dates, times and contracts.

mod date;
mod field;
mod moment;
mod number;
mod symbol;
mod text;
mod time;
mod words;

pub(crate) use date::DateOrder;
pub(crate) use field::{Field, TypedValue};
pub(crate) use moment::{Spelling, looks_like_date, order_shown_by, unix_places};
pub(crate) use number::{DecimalMark, Number, looks_like_number, mark_shown_by, short_fixed};
pub(crate) use symbol::{OptionSymbol, looks_like_symbol};
pub(crate) use text::{key, shown, trim};
pub(crate) use time::Zone;
pub(crate) use words::{flag, is_american, is_missing, option_type, settlement};
