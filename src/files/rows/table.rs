//! A table's columns and spelling, by which single fields are read, and named when they are wrong.

use rust_decimal::Decimal;

use super::{chain::ChangeDetector, times::Times};
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::{Columns, Role, Timing},
        records::{Head, Record},
        spelling::{DateOrder, Field, Number, Spelling, mark_shown_by, order_shown_by, shown},
    },
    market::store::Place,
};

/// All that is known of a table before its rows are read.
pub(crate) struct Table {
    pub(crate) head: Head,
    pub(crate) columns: Columns,
    pub(crate) spelling: Spelling,
    pub(crate) index: u32,
    /// Every row is its day's close.
    pub(crate) closing: bool,
    /// The layout's, unless the file shows otherwise.
    pub(crate) timing: Timing,
    /// The spelling of a row's own moment, in which midnight may be a time.
    pub(crate) clock: Spelling,
    pub(crate) times: Times,
    /// The powers of ten by which its prices are too large.
    pub(super) price_shift: u32,
    /// What could not be settled.
    pub(crate) doubt: Option<Diagnostic>,
}

impl Table {
    /// A record's field for a role. It is empty if the table has no such column.
    #[inline(always)]
    pub(super) fn field<'a>(&'a self, record: &Record<'a>, role: Role) -> Field<'a> {
        self.columns.get(role).map_or(Field::EMPTY, |column| self.head.field(record, column))
    }

    /// The number in a record's field, if it is a plain one.
    pub(super) fn plain_number(&self, record: &Record, role: Role) -> Option<Decimal> {
        if let Number::Plain(number) = Number::of(self.field(record, role), self.spelling.mark) {
            Some(number)
        } else {
            None
        }
    }

    /// What tells when a field of these roles changes.
    pub(super) fn detectors(&self, roles: &[Role]) -> Vec<ChangeDetector> {
        let columns = roles.iter().filter_map(|role| self.columns.get(*role));
        ChangeDetector::over(columns.filter(|column| *column < self.head.width))
    }

    pub(super) fn place(&self, record: &Record) -> Place {
        Place { file: self.index, line: record.line }
    }

    /// The day that a record's field names.
    pub(super) fn day(&self, record: &Record, role: Role) -> Result<Date, Diagnostic> {
        self.spelling.day(self.field(record, role)).ok_or_else(|| self.bad_date(record, role))
    }

    /// A record's date and moment on the exchange's clock.
    pub(super) fn when(&self, record: &Record) -> Result<(Date, Moment), Diagnostic> {
        if self.timing == Timing::Close {
            return Ok((self.day(record, Role::Date)?, Moment::Close));
        }
        let (date, at) = self.when_by(&self.clock, record)?;
        Ok((date, if self.closing { Moment::Close } else { at }))
    }

    /// The moment that a record is stamped with.
    pub(super) fn when_by(&self, spelling: &Spelling, record: &Record) -> Result<(Date, Moment), Diagnostic> {
        // Beside a column of times, midnight in a date is how a spreadsheet writes any date.
        let has_times = self.columns.has_times();
        let (day, of_date) = (self.field(record, Role::Date), if has_times { &self.spelling } else { spelling });
        let timed = |role| Some(self.field(record, role)).filter(|time| !time.is_blank());
        let date = || self.day(record, Role::Date);
        let bad_time = |role| {
            self.bad_field(Code::BadTime, record, role, "a time of day").with_help(
                "write it as 11:30:00, in the exchange's time or with its zone, and leave it empty for the close",
            )
        };
        match (timed(Role::Time), timed(Role::MsOfDay)) {
            (Some(time), _) => spelling.on(date()?, time).ok_or_else(|| bad_time(Role::Time)),
            (None, Some(millis)) => spelling.after_midnight(date()?, millis).ok_or_else(|| bad_time(Role::MsOfDay)),
            (None, None) => of_date.timestamp(day).ok_or_else(|| self.bad_date(record, Role::Date)),
        }
    }

    /// The fault of a field that is not what its column holds.
    #[cold]
    pub(super) fn bad_field(&self, code: Code, record: &Record, role: Role, expected: &str) -> Diagnostic {
        let name = self.columns.get(role).map(|column| self.head.name(column));
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| role.name().to_owned());
        let message = match shown(&self.field(record, role).text()) {
            text if text.is_empty() => format!("column `{name}` is empty, and should have {expected}"),
            text => format!("`{text}` in column `{name}` is not {expected}"),
        };
        Diagnostic::error(code, message).with_help("mend the row or remove it")
    }

    #[cold]
    fn bad_date(&self, record: &Record, role: Role) -> Diagnostic {
        let fault = |expected: &str| self.bad_field(Code::BadDate, record, role, expected);
        match (order_shown_by(&self.field(record, role).text()), self.spelling.order) {
            (None, _) => fault("a date").with_help("write it as YYYY-MM-DD, or remove the row"),
            (Some(_), order) => {
                let order = <&str>::from(order.unwrap_or(DateOrder::YearFirst));
                fault(&format!("a date with the {order}, as the file's dates are read")).with_help(format!(
                    "write all its dates one way; `date_order = \"mdy\"`, `\"dmy\"` or `\"ymd\"` under `[{}]` in \
                     market.toml says which",
                    self.columns.section
                ))
            }
        }
    }

    #[cold]
    pub(super) fn bad_number(&self, record: &Record, role: Role) -> Diagnostic {
        let (field, mark) = (self.field(record, role), self.spelling.mark);
        if Number::of(field, mark) == Number::Invalid && mark_shown_by(&field.text()).is_some() {
            let expected = format!("a number with the file's decimal mark, `{}`", mark.character());
            return self.bad_field(Code::BadNumber, record, role, &expected).with_help(format!(
                "write all its numbers one way; `decimal = \".\"` or `\",\"` under `[{}]` in market.toml says which",
                self.columns.section
            ));
        }
        self.bad_field(Code::BadNumber, record, role, "a number")
    }
}
