//! Decides the date order and the decimal mark, once for a whole file.

use super::survey::survey;
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        encoding::decode,
        file::DataFile,
        layout::{Columns, Habit, Role},
        records::Head,
        settings::FileSettings,
        spelling::{
            DateOrder, DecimalMark, Spelling, looks_like_number, mark_shown_by, order_shown_by, shown, unix_places,
        },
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
        let columns: Vec<(Role, usize)> = columns.iter().collect();
        survey(file, settings, head, |record| {
            columns.iter().for_each(|(role, column)| evidence.weigh(*role, &head.field(record, *column).text()));
            !evidence.is_enough()
        })?;
    }

    let section = &columns.section;
    let fault = |code, message, help| Diagnostic::error(code, message).with_help(help).in_file(&file.name, None);
    let order = match (evidence.order, evidence.open_date) {
        // Only countries that put the day first write dates with points.
        (None, Some(date)) if date.split(' ').next().is_some_and(|day| day.matches('.').count() == 2) => {
            Some(DateOrder::DayFirst)
        }
        (None, Some(_)) if columns.layout.has(Habit::MonthFirst) => Some(DateOrder::MonthFirst),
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
    let dates = columns.get(Role::Date).into_iter().flat_map(|column| head.column(column));
    Ok(Spelling {
        zone: settings.time_zone.clone(),
        exchange_zone: settings.exchange_zone.clone(),
        unix_places: dates.filter_map(|cell| unix_places(cell.as_bytes())).max(),
        ..Spelling::new(order, mark)
    })
}
