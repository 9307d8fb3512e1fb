//! Rows of the underlying, or of a series.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{
    counts::{Reason, RowCounts},
    identity::ticker,
    job::RowReader,
    table::Table,
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        names::UNDERLYING,
        records::Record,
        settings::RateUnit,
        spelling::{DecimalMark, Number, looks_like_date},
    },
    market::{
        Observation, SPLIT_RATIOS,
        series::{SOQ, SPLITS, STANDARD_SERIES, SeriesUnit, TOTAL_RETURN},
        store::ValueRow,
    },
};

pub(crate) struct SeriesReader {
    table: Arc<Table>,
    /// What turns a value into percent.
    factor: Option<Decimal>,
    /// It is an index's level, which is never zero or less.
    is_level: bool,
    in_points: bool,
    /// It is of splits, which may be written `4:1`.
    is_ratio: bool,
    /// The wanted underlying, for a file with the prices of several.
    underlying: Option<String>,
}

impl SeriesReader {
    pub(crate) fn new(table: Arc<Table>, name: &str, unit: Option<RateUnit>, underlying: Option<&str>) -> SeriesReader {
        let factor = match unit {
            Some(RateUnit::Fraction) => Some(Decimal::ONE_HUNDRED),
            Some(RateUnit::BasisPoints) => Some(Decimal::new(1, 2)),
            Some(RateUnit::Percent) | None => None,
        };
        let is_level = [UNDERLYING, SOQ, TOTAL_RETURN].contains(&name);
        let in_points = STANDARD_SERIES.iter().any(|series| series.name == name && series.unit == SeriesUnit::Points);
        let underlying = underlying.map(str::to_owned);
        SeriesReader { table, factor, is_level, in_points: in_points || is_level, is_ratio: name == SPLITS, underlying }
    }
}

impl RowReader for SeriesReader {
    fn row(&mut self, record: &Record, counts: &mut RowCounts) -> Result<(), Diagnostic> {
        let table = &*self.table;
        if table.columns.is_side_by_side
            && [Role::Date, Role::Value].iter().all(|role| table.field(record, *role).is_missing())
            && record.texts().any(|cell| looks_like_date(&cell))
        {
            return Ok(());
        }
        let (date, at) = table.when(record)?;
        let own = table
            .columns
            .get(Role::UnderlyingSymbol)
            .and_then(|column| ticker(&table.head.field(record, column).text()));
        if own.zip(self.underlying.as_ref()).is_some_and(|(own, wanted)| own != *wanted) {
            counts.count_rows(1, date);
            counts.leave_out(Reason::OtherUnderlying, 1, record.line);
            return Ok(());
        }
        let bad_number = || table.bad_number(record, Role::Value);
        let field = table.field(record, Role::Value);
        let ratio = self.is_ratio.then(|| ratio(&field.decoded(), table.spelling.mark)).flatten();
        let value = match (ratio.map_or_else(|| Number::of(field, table.spelling.mark), Number::Plain), self.factor) {
            (Number::Plain(value), None) => Some(value),
            (Number::Plain(value), Some(factor)) => Some(value.checked_mul(factor).ok_or_else(bad_number)?.normalize()),
            (Number::Percent(value), _) if !self.in_points => Some(value),
            (Number::Missing, _) => None,
            (Number::Percent(_) | Number::Invalid, _) => return Err(bad_number()),
        };
        // Vendors write zero for a moment at which an index has not yet printed.
        let value = value.filter(|value| !(self.is_level && value.is_zero() && at != Moment::Close));
        let value = value.map(|value| {
            if table.price_shift == 0 { value } else { (value * Decimal::new(1, table.price_shift)).normalize() }
        });
        if self.is_level && value.is_some_and(|value| value <= Decimal::ZERO) {
            let fault = table.bad_field(Code::OutOfRange, record, Role::Value, "above zero, as an index's level is");
            return Err(fault.with_help("if the value is not known, leave the field empty"));
        }
        if self.is_ratio && value.is_some_and(|value| !value.is_zero() && !SPLIT_RATIOS.contains(&value)) {
            return Err(table.bad_field(Code::OutOfRange, record, Role::Value, "the number of shares that one became"));
        }
        counts.count_rows(1, date);
        let place = table.place(record);
        match value {
            Some(value) => counts.values.push(ValueRow { observation: Observation::new(date, at, value), place }),
            None => counts.leave_out(Reason::NoValue, 1, record.line),
        }
        if record.unterminated && value.is_some() && table.columns.get(Role::Value) == Some(record.len() - 1) {
            counts.unterminated = counts.values.last().copied();
        }
        Ok(())
    }
}

/// `4:1`, `4/1` or `4-for-1`.
fn ratio(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let (new, old) = [":", "/", "-for-", " for "].iter().find_map(|between| text.split_once(between))?;
    match [new, old].map(|side| Number::parse(side.trim().as_bytes(), mark)) {
        [Number::Plain(new), Number::Plain(old)] => new.checked_div(old).map(|ratio| ratio.normalize()),
        _ => None,
    }
}
