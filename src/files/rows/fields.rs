//! Single fields of a record: read once when they repeat, and named when they are wrong.

use wide::u8x16;

use super::table::Table;
use crate::{
    calendar::{Date, Moment},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::Role,
        spelling::{Number, mark_shown_by, order_shown_by},
        text::{Record, shown, trim},
    },
};

/// Watches neighbouring columns, to say when their text is the same as in the record before.
pub(super) struct ChangeDetector {
    columns: (usize, usize),
    /// The text's length, its first 32 bytes, and a bit for each of those that is in it.
    len: usize,
    start: [u8x16; 2],
    mask: u32,
    /// The whole of a longer one.
    long: Vec<u8>,
}

impl ChangeDetector {
    /// As few watches as cover these columns and no others.
    pub(super) fn over(columns: impl Iterator<Item = usize>) -> Vec<ChangeDetector> {
        let mut columns: Vec<usize> = columns.collect();
        columns.sort_unstable();
        let watch = |neighbours: &[usize]| {
            let columns = (neighbours[0], neighbours[neighbours.len() - 1]);
            ChangeDetector { columns, len: usize::MAX, start: Default::default(), mask: 0, long: Vec::new() }
        };
        columns.chunk_by(|left, right| right - left <= 1).map(watch).collect()
    }

    /// Whether the text differs from that last seen.
    #[inline(always)]
    pub(super) fn changed(&mut self, record: &Record) -> bool {
        let (onwards, len) = record.onwards(self.columns);
        let Some(start) = onwards.first_chunk::<32>() else {
            self.len = usize::MAX;
            return true;
        };
        let lanes = start.as_chunks::<16>().0;
        let start = [u8x16::new(lanes[0]), u8x16::new(lanes[1])];
        let equal = |lane: usize| (start[lane].cmp_eq(self.start[lane]).move_mask() as u32) << (16 * lane);
        if len == self.len && !(equal(0) | equal(1)) & self.mask == 0 && (len <= 32 || onwards[..len] == self.long) {
            return false;
        }
        (self.len, self.start, self.mask) = (len, start, if len < 32 { (1 << len) - 1 } else { u32::MAX });
        if len > 32 {
            self.long.clear();
            self.long.extend_from_slice(&onwards[..len]);
        }
        true
    }
}

impl Table {
    /// A record's field for a role. It is empty if the table has no such column.
    #[inline(always)]
    pub(super) fn field<'a>(&self, record: &Record<'a>, role: Role) -> &'a [u8] {
        self.columns.get(role).map_or(&[], |column| record.field(column))
    }

    /// A record's date and moment in New York.
    pub(super) fn when(&self, record: &Record) -> Result<(Date, Moment), Diagnostic> {
        let (day, spelling) = (self.field(record, Role::Date), &self.spelling);
        let timed = |role| Some(self.field(record, role)).filter(|time| !trim(time).is_empty());
        let date = || spelling.day(day).ok_or_else(|| self.bad_date(record, Role::Date));
        let bad_time = |role| {
            self.bad_field(Code::BadTime, record, role, "a time of day")
                .with_help("write it as 11:30:00, in New York time or with its zone, and leave it empty for the close")
        };
        let (date, at) = match (timed(Role::Time), timed(Role::MsOfDay)) {
            (Some(time), _) => spelling.on(date()?, time).ok_or_else(|| bad_time(Role::Time)),
            (None, Some(millis)) => spelling.after_midnight(date()?, millis).ok_or_else(|| bad_time(Role::MsOfDay)),
            (None, None) => spelling.timestamp(day).ok_or_else(|| self.bad_date(record, Role::Date)),
        }?;
        Ok((date, if self.closing { Moment::Close } else { at }))
    }

    /// The fault of a field that is not what its column holds.
    #[cold]
    pub(super) fn bad_field(&self, code: Code, record: &Record, role: Role, expected: &str) -> Diagnostic {
        let name = self.columns.get(role).map(|column| shown(self.head.names[column].as_bytes()));
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| role.name().to_owned());
        let message = match shown(self.field(record, role)) {
            text if text.is_empty() => format!("column `{name}` is empty, and should have {expected}"),
            text => format!("`{text}` in column `{name}` is not {expected}"),
        };
        Diagnostic::error(code, message).with_help("mend the row or remove it")
    }

    #[cold]
    pub(super) fn bad_date(&self, record: &Record, role: Role) -> Diagnostic {
        let fault = |expected: &str| self.bad_field(Code::BadDate, record, role, expected);
        match (order_shown_by(self.field(record, role)), self.spelling.order) {
            (None, _) => fault("a date").with_help("write it as YYYY-MM-DD, or remove the row"),
            (Some(_), order) => {
                let order = order.map_or("year first", |order| order.phrase());
                fault(&format!("a date with the {order}, as the file's dates are read")).with_help(format!(
                    "write all its dates one way; `date_order = \"mdy\"`, `\"dmy\"` or `\"ymd\"` under `[{}]` in \
                     market.toml says which",
                    self.section
                ))
            }
        }
    }

    #[cold]
    pub(super) fn bad_number(&self, record: &Record, role: Role) -> Diagnostic {
        let (field, mark) = (self.field(record, role), self.spelling.mark);
        if Number::parse(field, mark) == Number::Invalid && mark_shown_by(field).is_some() {
            let expected = format!("a number with the file's decimal mark, `{}`", mark.character());
            return self.bad_field(Code::BadNumber, record, role, &expected).with_help(format!(
                "write all its numbers one way; `decimal = \".\"` or `\",\"` under `[{}]` in market.toml says which",
                self.section
            ));
        }
        self.bad_field(Code::BadNumber, record, role, "a number")
    }
}
