//! The figures of a chain's record: strike, quote, trade and the underlying's level.

use std::ops::RangeInclusive;

use rust_decimal::Decimal;

use super::contract::SharedFields;
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        records::Record,
        rows::{
            counts::{Reason, RowCounts},
            table::Table,
        },
        spelling::{Number, flag, is_missing, short_fixed},
    },
    market::store::{Fixed, QuoteRow, TradeRow},
};

/// An option offered above this many points has a bid, so one that is missing was lost.
const HIGHEST_ASK_WITHOUT_BID: Fixed = Fixed(10 * Fixed::ONE.0);
/// The quick reading of a figure divides it by no higher power of ten.
const LARGEST_QUICK_SHIFT: u32 = 3;

impl Table {
    /// A figure divided by ten to the power `shift`, or `None` if it is missing.
    #[inline(always)]
    fn figure(&self, record: &Record, role: Role, shift: u32) -> Result<Option<Fixed>, Diagnostic> {
        let Some(column) = self.columns.get(role) else { return Ok(None) };
        if let Some(cents) = record.slots.get(column).and_then(|slot| slot.cents()).filter(|_| shift == 0)
            && let Some(figure) = i64::from(cents).checked_mul(Fixed::ONE.0 / 100)
        {
            return Ok(Some(Fixed(figure)));
        }
        let (onwards, len) = record.onwards((column, column)).unwrap_or_default();
        let word =
            onwards.first_chunk().filter(|_| shift <= LARGEST_QUICK_SHIFT).map(|bytes| u64::from_le_bytes(*bytes));
        match word.and_then(|word| short_fixed(word, len, self.spelling.mark, shift)) {
            Some(figure) => Ok(Some(figure)),
            None => self.long_figure(record, role, shift),
        }
    }

    #[inline(never)]
    fn long_figure(&self, record: &Record, role: Role, shift: u32) -> Result<Option<Fixed>, Diagnostic> {
        let number = match Number::of(self.field(record, role), self.spelling.mark) {
            Number::Plain(number) if shift == 0 => Some(number),
            // Where prices are whole numbers, the largest stands for none.
            Number::Plain(number) if number == i64::MAX.into() => return Ok(None),
            Number::Plain(number) => number.checked_mul(Decimal::new(1, shift)),
            Number::Missing => return Ok(None),
            Number::Percent(_) | Number::Invalid => return Err(self.bad_number(record, role)),
        };
        if let Some(figure) = number.and_then(Fixed::from_decimal).filter(|figure| *figure >= Fixed::ZERO) {
            return Ok(Some(figure));
        }
        let fault = self.bad_field(Code::OutOfRange, record, role, "between zero and nine million");
        Err(if role == Role::Strike {
            let section = &self.columns.section;
            fault.with_help(format!(
                "if strikes are in thousandths, put `strike_divisor = 1000` under `[{section}]` in market.toml"
            ))
        } else {
            fault.with_help("a price is never negative; if it is not known, leave the field empty")
        })
    }

    #[inline(always)]
    pub(super) fn strike(&self, record: &Record, shared: &SharedFields, shift: u32) -> Result<Fixed, Diagnostic> {
        let strike = self.figure(record, Role::Strike, shift)?.unwrap_or(shared.strike);
        if strike > Fixed::ZERO {
            return Ok(strike);
        }
        Err(self.bad_field(Code::OutOfRange, record, Role::Strike, "a strike above zero"))
    }

    #[inline(always)]
    pub(super) fn quote(
        &self,
        record: &Record,
        shared: &SharedFields,
        strike: Fixed,
        [bid_role, ask_role]: [Role; 2],
        counts: &mut RowCounts,
    ) -> Result<QuoteRow, Diagnostic> {
        let mid_only = !self.columns.has(bid_role);
        let bid = self.figure(record, if mid_only { Role::Mid } else { bid_role }, self.price_shift)?;
        let ask = if mid_only { bid } else { self.figure(record, ask_role, self.price_shift)? };
        let (bid, ask) = match (bid, ask) {
            (Some(bid), Some(ask)) => (bid, ask),
            (_, ask) => (Fixed::ZERO, self.lone_ask(record, bid_role, ask, counts)),
        };
        if bid > ask {
            counts.crossed.add(1, record.line);
        }
        Ok(QuoteRow { listing: shared.listing, strike, at: shared.at, place: self.place(record), bid, ask, mid_only })
    }

    /// The ask of a row that lacks a price. It is zero, which makes the row no quote, unless only the bid is lacking.
    #[cold]
    fn lone_ask(&self, record: &Record, bid: Role, ask: Option<Fixed>, counts: &mut RowCounts) -> Fixed {
        match ask {
            Some(ask) if ask <= HIGHEST_ASK_WITHOUT_BID => ask,
            Some(ask) if self.field(record, bid).is_blank() => {
                counts.doubtful_bids.add(1, record.line);
                ask
            }
            _ => {
                counts.unquoted.add(1, record.line);
                Fixed::ZERO
            }
        }
    }

    #[inline(never)]
    pub(super) fn trade(
        &self,
        record: &Record,
        shared: &SharedFields,
        strike: Fixed,
        counts: &mut RowCounts,
    ) -> Result<Option<TradeRow>, Diagnostic> {
        let Moment::At(time) = shared.at.moment() else {
            return Err(Diagnostic::error(Code::BadTime, "the trade has no time of day")
                .with_help("give each trade its time in a `time` column, as in 11:30:05"));
        };
        let required = |role, shift| self.figure(record, role, shift)?.ok_or_else(|| self.bad_number(record, role));
        let (price, size) = (required(Role::Price, self.price_shift)?, required(Role::Size, 0)?);
        let (conditions, stated) = (self.columns.layout.conditions, self.field(record, Role::Condition).text());
        if !is_missing(&stated) && stated.iter().any(u8::is_ascii_alphabetic) {
            return Err(self.bad_number(record, Role::Condition));
        }
        // A trade may have several.
        let codes =
            || stated.split(|byte| !byte.is_ascii_digit()).filter_map(|code| str::from_utf8(code).ok()?.parse().ok());
        let is_among =
            |all: &[RangeInclusive<u32>]| codes().any(|code: u32| all.iter().any(|some| some.contains(&code)));
        let marked = self.field(record, Role::Spread);
        let bad_flag = || self.bad_field(Code::BadFlag, record, Role::Spread, "`true` or `false`");
        let spread = (!marked.is_missing() && flag(marked).ok_or_else(bad_flag)?) || is_among(conditions.spreads);
        let trade = TradeRow { listing: shared.listing, strike, time, price, size, spread, place: self.place(record) };
        let cancelled = self.field(record, Role::Cancelled);
        let (reason, passed_on) = if !cancelled.is_missing() && flag(cancelled) != Some(false) {
            (Reason::Cancelled, None)
        } else if is_among(conditions.cancels) {
            (Reason::Cancelled, trade.cancellation())
        } else if is_among(conditions.late) {
            (Reason::Late, None)
        } else {
            counts.note_strike(strike);
            return Ok(Some(trade));
        };
        counts.leave_out(reason, 1, record.line);
        Ok(passed_on)
    }

    /// The underlying's level, or else the middle of its bid and ask.
    pub(super) fn spot(&self, record: &Record) -> Result<Option<Fixed>, Diagnostic> {
        let positive = |role| Ok(self.figure(record, role, 0)?.filter(|figure| *figure > Fixed::ZERO));
        let sides = positive(Role::UnderlyingBid)?.zip(positive(Role::UnderlyingAsk)?);
        Ok(positive(Role::Underlying)?.or(sides.map(|(bid, ask)| Fixed(bid.0.midpoint(ask.0)))))
    }
}
