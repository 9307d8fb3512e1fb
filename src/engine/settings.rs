//! How a run is made.

use crate::{calendar::Date, record::Progress, rules::Hindsight, valuation::Policy};

/// What a run does when the rules ask for a price during the day and the data has only closes.
///
/// ```
/// assert_eq!(rollbook::Intraday::default(), rollbook::Intraday::Auto);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intraday {
    /// Spot is interpolated between the SOQ and the close, and options are repriced from that day's closing smile. This
    /// uses the close with hindsight, and the run warns where the rules can profit by that.
    Estimate,
    /// That day's choices and trades move to the close. Settlement stays at the SOQ.
    Close,
    /// `Close` where the rules read an estimated spot on more than one day a month, and otherwise `Estimate`.
    #[default]
    Auto,
}

/// A run's dates and its policy for missing prices.
///
/// ```
/// use rollbook::{Market, Run, Settings, Strategy};
/// let settings = Settings::new().from("2020-01-01".parse()?).to("2020-03-31".parse()?).strict(true);
/// let history = Run::new(&Strategy::shipped("PUT")?, settings).finish(&Market::synthetic())?;
/// assert_eq!(history.days[0].date.to_string(), "2020-01-17");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Settings {
    pub(super) from: Option<Date>,
    pub(super) to: Option<Date>,
    pub(super) strict: bool,
    pub(super) intraday: Intraday,
    pub(super) audit: bool,
    pub(crate) progress: Progress,
}

impl Default for Settings {
    fn default() -> Settings {
        let (intraday, progress) = (Intraday::default(), Progress::default());
        Settings { from: None, to: None, strict: false, intraday, audit: true, progress }
    }
}

impl Settings {
    /// All the days that the data covers, with estimates allowed and a full audit trail.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// Opens on the first roll day on or after this date.
    #[must_use]
    pub fn from(self, date: Date) -> Settings {
        Settings { from: Some(date), ..self }
    }

    /// Stops after this date.
    #[must_use]
    pub fn to(self, date: Date) -> Settings {
        Settings { to: Some(date), ..self }
    }

    /// Estimates nothing: a price that the data lacks is an error.
    #[must_use]
    pub fn strict(self, strict: bool) -> Settings {
        Settings { strict, ..self }
    }

    /// What to do without prices during the day. A strict run ignores it, and so do rules that live within a day.
    #[must_use]
    pub fn intraday(self, intraday: Intraday) -> Settings {
        Settings { intraday, ..self }
    }

    /// Whether each day keeps its holdings, its arithmetic and every event. Without them a run is several times
    /// faster, and gives the same levels.
    #[must_use]
    pub fn audit(self, audit: bool) -> Settings {
        Settings { audit, ..self }
    }

    /// Reports the days done, and lets the host cancel.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Settings {
        Settings { progress, ..self }
    }

    pub(super) fn policy(&self, hindsight: &Hindsight) -> Policy {
        match self.intraday {
            _ if self.strict => Policy::Strict,
            _ if hindsight.same_day.is_some() => Policy::SameMoment,
            Intraday::Auto if hindsight.frequent.is_some() => Policy::ObservedSpot,
            Intraday::Auto | Intraday::Estimate => Policy::Estimate,
            Intraday::Close => Policy::SameMoment,
        }
    }
}
