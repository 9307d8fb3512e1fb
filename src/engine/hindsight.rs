//! What a run says of prices before the close that its data lacks.

use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Span, wording::excerpt},
    rules::{Hindsight, Rules, Stated},
    valuation::FromClose,
};

const TOO_OFTEN: &str = "reads prices before the close on more than one day a month";

/// The warning for a day on which these prices were estimated from the close, if the rules can profit by them.
pub(super) fn warning(rules: &Rules, hindsight: &Hindsight, estimated: FromClose) -> Option<Diagnostic> {
    let (rule, cause, lacking) = match (estimated, hindsight.weighs, hindsight.frequent) {
        (FromClose::Nothing, ..) | (FromClose::Spot, None, None) => return None,
        (FromClose::OptionPrices, ..) => {
            let cause = "is a condition on an option's price that is estimated from that day's close".to_owned();
            (hindsight.option_condition?, cause, "options")
        }
        (FromClose::Spot, Some(rule), _) => {
            let cause = "weighs a price that is estimated from that day's close against something known earlier";
            (rule, cause.to_owned(), "underlying")
        }
        (FromClose::Spot, None, Some(rule)) => {
            (rule, format!("{TOO_OFTEN}, and they are estimated from that close"), "underlying")
        }
    };
    let help = format!(
        "nobody could have traded on that: use `--intraday close`, or add rows to `{lacking}` by the times that the rules name; \
         `allow hindsight` accepts it"
    );
    let warning = Diagnostic::warning(
        Code::Hindsight,
        format!("the result has hindsight: `{}` {cause}", excerpt(rules.text(rule))),
    );
    rules.unless_allowed(rules.point_at(warning.with_help(help), rule, ""))
}

/// The warning for a day that this rule's frequent reads have moved to the close.
pub(super) fn moved_to_close(rules: &Rules, rule: Span) -> Diagnostic {
    let message = format!(
        "choices and trades move to the close, as with `--intraday close`: `{}` {TOO_OFTEN}, and the data lacks them",
        excerpt(rules.text(rule))
    );
    let help = "estimates from the close would give away the rest of each day; add rows to `underlying` by the times \
                that the rules name, or use `--intraday estimate` to see the result with that hindsight";
    rules.point_at(Diagnostic::warning(Code::MovedToClose, message).with_help(help), rule, "")
}

/// The refusal of data that lacks something during the day, for rules that live within one. `lack` is a sentence.
pub(super) fn needs_intraday(rules: &Rules, same_day: Stated<Moment>, lack: &str) -> Error {
    let message = format!("`{}` needs prices during the day, but {lack}", excerpt(rules.text(same_day.span)));
    let help = format!(
        "add rows with a `time` to `underlying` and `options`, from {} on and at each time that the rules name; \
         for such rules nothing is estimated from the close",
        same_day.value.phrase()
    );
    let fault = Diagnostic::error(Code::NoIntradayPrice, message).with_help(help);
    Error::new(ErrorKind::Run, rules.point_at(fault, same_day.span, ""))
}
