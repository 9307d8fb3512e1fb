//! Whether a history is of the strategy that it is shown with.

use crate::{
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    language::Strategy,
    record::History,
};

impl History {
    pub(super) fn require_run_of(&self, strategy: &Strategy) -> Result<(), Error> {
        let name = strategy.name();
        let message = match &self.strategy {
            Some(own) if *own == strategy.identity() => return Ok(()),
            Some(own) if own.name == name => format!("the history is of `{name}` with other rules or parameters"),
            Some(own) => format!("the history is of the strategy `{}`, not `{name}`", own.name),
            None if self.has_legs_of(strategy) => return Ok(()),
            None => format!("the history has other legs than `{name}`"),
        };
        let fault = Diagnostic::error(Code::OtherStrategy, message).with_help("give the strategy that made the run");
        Err(Error::new(ErrorKind::Run, fault))
    }

    /// All that can be told of a stored history that does not name its strategy.
    fn has_legs_of(&self, strategy: &Strategy) -> bool {
        let audit = self.days.first().and_then(|day| day.audit.as_ref());
        let legs = strategy.rules().sources_of_return();
        audit.is_none_or(|audit| audit.attribution.legs.iter().map(|part| &part.leg).eq(legs))
    }
}
