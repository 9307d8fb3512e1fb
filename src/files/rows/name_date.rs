//! The day of a chain that has none in its rows, from the name of its file.

use super::survey::survey;
use crate::{
    calendar::{Calendar, Date, Moment},
    diagnostic::{Code, Diagnostic},
    files::{
        file::DataFile,
        records::Head,
        settings::FileSettings,
        spelling::{DecimalMark, OptionSymbol, Spelling, looks_like_symbol},
    },
};

/// Some option of a chain trades in the last this many seconds of a session.
const LAST_MINUTES: f64 = 15.0 * 60.0;

/// What the rows say of when they were saved.
#[derive(Default)]
struct Bounds {
    last_trade: Option<(Date, Moment)>,
    first_expiry: Option<Date>,
}

impl Bounds {
    /// People name a chain after its expiry too, so that date counts only if something traded on it.
    fn allow(&self, date: Date) -> bool {
        let traded = self.last_trade.map(|(day, _)| day);
        traded.is_none_or(|day| day <= date)
            && self.first_expiry.is_none_or(|expiry| date < expiry || traded == Some(date))
    }
}

/// The date, with a warning if the quotes seem not to be of its close. None if the name has no date.
pub(super) fn find(
    file: &DataFile,
    settings: &FileSettings,
    head: &Head,
    calendar: &Calendar,
) -> Result<Option<(Date, Option<Diagnostic>)>, Diagnostic> {
    let mut dates: Vec<Date> = file.names().take(file.depth + 1).flat_map(dates_in).collect();
    dates.sort_unstable();
    dates.dedup();
    if dates.is_empty() {
        return Ok(None);
    }
    let bounds = bounds(file, settings, head)?;
    let [date] = dates.iter().copied().filter(|date| bounds.allow(*date)).collect::<Vec<Date>>()[..] else {
        let named = dates.iter().map(Date::to_string).collect::<Vec<String>>().join(", ");
        let message = format!(
            "there is no `date` column, and the name does not show which day the quotes are of: it has {named}"
        );
        let help = "add a `date` column, or put the day that it was saved in its name, as in `chain-2024-01-19.csv`; an expiry is not that day";
        return Err(Diagnostic::error(Code::MissingColumn, message).with_help(help).in_file(&file.name, None));
    };
    let session = calendar.on_or_before(date);
    let is_early = |&(day, at): &(Date, Moment)| {
        day < session || matches!(at, Moment::At(time) if calendar.bell(day).seconds() - time.seconds() > LAST_MINUTES)
    };
    let doubt = bounds.last_trade.filter(|last| is_early(last) && !settings.closing).map(|(day, at)| {
        let message = format!("the quotes are read as the close of {session}, but the last trade is of {day} at {}", at.phrase());
        let help = "if they were saved at another moment, add `date` and `time` columns; if not, put `closing = true` under `[options]` in market.toml";
        Diagnostic::warning(Code::AmbiguousTime, message).with_help(help).in_file(&file.name, None)
    });
    Ok(Some((date, doubt)))
}

fn bounds(file: &DataFile, settings: &FileSettings, head: &Head) -> Result<Bounds, Diagnostic> {
    let column = |keys: &[&str]| head.keys.iter().position(|key| keys.iter().any(|start| key.starts_with(start)));
    let (traded, expiry) = (column(&["lasttradedate", "lasttradetime"]), column(&["expir", "exdate", "expdate"]));
    let symbol = (0..head.width).find(|at| head.column(*at).any(looks_like_symbol));
    let spelling = Spelling {
        zone: settings.time_zone.clone(),
        exchange_zone: settings.exchange_zone.clone(),
        ..Spelling::new(settings.date_order, DecimalMark::Point)
    };
    let mut bounds = Bounds::default();
    survey(file, settings, head, |record| {
        let field = |column: Option<usize>| Some(head.field(record, column?));
        bounds.last_trade = bounds.last_trade.max(field(traded).and_then(|field| spelling.timestamp(field)));
        let of_symbol = field(symbol).and_then(|field| Some(OptionSymbol::split(&field.text()).terms()?.0));
        let expiry = of_symbol.or_else(|| spelling.day(field(expiry)?));
        bounds.first_expiry = bounds.first_expiry.into_iter().chain(expiry).min();
        true
    })?;
    Ok(bounds)
}

/// The dates in a name, each with its year first: `2024-01-19`, `2024_01_19` or `20240119`.
fn dates_in(name: &str) -> Vec<Date> {
    let runs: Vec<&str> = name.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let date = |digits: &str| {
        let (year, month, day) =
            (digits.get(..4)?.parse().ok()?, digits.get(4..6)?.parse().ok()?, digits.get(6..8)?.parse().ok()?);
        Date::from_ymd(year, month, day).filter(|date| (Calendar::FIRST..=Calendar::LAST).contains(date))
    };
    let apart = runs.windows(3).filter(|runs| runs.iter().map(|run| run.len()).eq([4, 2, 2])).map(<[&str]>::concat);
    let together = runs.iter().filter(|run| [8, 12, 14].contains(&run.len())).map(|run| (*run).to_owned());
    apart.chain(together).filter_map(|digits| date(&digits)).collect()
}
