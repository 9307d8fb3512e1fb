//! Decides the date order and the decimal mark, once for a whole file.

use std::sync::atomic::AtomicU64;

use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        encoding::decode,
        file::DataFile,
        layout::{Columns, Role},
        records::{Head, RecordBlock, RecordBlocks},
        settings::FileSettings,
        spelling::{DateOrder, DecimalMark, Spelling, looks_like_number, mark_shown_by, order_shown_by, shown},
    },
};

/// What the fields seen so far prove, and the first of each kind that proved nothing.
#[derive(Default)]
struct Evidence {
    order: Option<DateOrder>,
    open_date: Option<String>,
    mark: Option<DecimalMark>,
    open_number: Option<String>,
}

impl Evidence {
    fn weigh(&mut self, role: Role, field: &[u8]) {
        if matches!(role, Role::Date | Role::Time | Role::Expiry) && self.order.is_none() {
            match order_shown_by(field) {
                Some(None) if self.open_date.is_none() => self.open_date = Some(shown(field)),
                shown => self.order = shown.flatten(),
            }
        } else if role.holds_numbers() && self.mark.is_none() && memchr::memchr2(b'.', b',', field).is_some() {
            self.mark = mark_shown_by(field);
            if self.open_number.is_none() && looks_like_number(&decode(field)) {
                self.open_number = Some(shown(field));
            }
        }
    }

    fn is_enough(&self) -> bool {
        self.mark.is_some() && (self.order.is_some() || self.open_date.is_none())
    }
}

/// The first field that can be read only one way decides, and a later one that disagrees is then a fault. `mark` is
/// the container's, if it has one.
pub(super) fn decide(
    file: &DataFile,
    settings: &FileSettings,
    head: &Head,
    columns: &Columns,
    mark: Option<DecimalMark>,
) -> Result<Spelling, Diagnostic> {
    let mut evidence = Evidence { order: settings.date_order, mark: settings.decimal.or(mark), ..Evidence::default() };
    for row in &head.sample {
        for (role, cell) in columns.iter().filter_map(|(role, column)| Some((role, row.get(column)?))) {
            evidence.weigh(role, cell.as_bytes());
        }
    }
    if !evidence.is_enough() {
        let search = |blocks: RecordBlocks<'_>| search(blocks, head, columns, &mut evidence);
        file.read(settings, &AtomicU64::new(0), search)?;
    }

    let section = &columns.section;
    let fault = |code, message, help| Diagnostic::error(code, message).with_help(help).in_file(&file.name, None);
    let order = match (evidence.order, evidence.open_date) {
        // Only countries that put the day first write dates with points.
        (None, Some(date)) if date.split(' ').next().is_some_and(|day| day.matches('.').count() == 2) => {
            Some(DateOrder::DayFirst)
        }
        (None, Some(date)) => {
            let message = format!("`{date}` could be month first or day first, and no date in the file settles it");
            let help =
                format!("put `date_order = \"mdy\"` or `date_order = \"dmy\"` under `[{section}]` in market.toml");
            return Err(fault(Code::AmbiguousDates, message, help));
        }
        (order, _) => order,
    };
    let mark = match (evidence.mark, evidence.open_number) {
        // Semicolons are the sign of a spreadsheet in a country where a point may mark thousands.
        (None, Some(number)) if number.contains(',') || head.delimiter == b';' => {
            let message = format!("`{number}` could have decimals or thousands, and no number in the file settles it");
            let help = format!("put `decimal = \".\"` or `decimal = \",\"` under `[{section}]` in market.toml");
            return Err(fault(Code::AmbiguousNumbers, message, help));
        }
        (mark, _) => mark.unwrap_or(DecimalMark::Point),
    };
    Ok(Spelling { order, mark, zone: settings.time_zone.clone(), exchange_zone: settings.exchange_zone.clone() })
}

/// Reads on until the evidence is enough. A fault ends the search, and the real reading then reports it.
fn search(mut blocks: RecordBlocks, head: &Head, columns: &Columns, evidence: &mut Evidence) {
    let (mut block, columns) = (RecordBlock::default(), columns.iter().collect::<Vec<_>>());
    while !evidence.is_enough() && blocks.next(&mut block).unwrap_or(false) {
        let outcome = block.records(head.delimiter, |record| {
            if record.line > head.line && record.len() >= head.names.len() {
                columns.iter().for_each(|(role, column)| evidence.weigh(*role, &record.field(*column).text()));
            }
            Ok(())
        });
        if outcome.is_err() {
            return;
        }
    }
}
