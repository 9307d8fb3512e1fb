//! How people, vendors and spreadsheets write numbers, dates, times and contracts.

mod date;
mod number;
mod symbol;
mod time;
mod words;

pub(super) use date::{DateOrder, looks_like_date, order_shown_by};
pub(super) use number::{DecimalMark, Number, looks_like_number, mark_shown_by, short_fixed};
pub(super) use symbol::{OptionSymbol, looks_like_symbol};
pub(super) use time::Zone;
pub(super) use words::{flag, is_american, is_missing, option_type, settlement};

/// The choices that hold for a whole file.
#[derive(Clone)]
pub(super) struct Spelling {
    /// `None` if no date in the file needs one.
    pub(super) order: Option<DateOrder>,
    pub(super) mark: DecimalMark,
    /// The zone of times that name none.
    pub(super) zone: Option<Zone>,
}
