//! Which units go together, and the fix where they do not.

use rust_decimal::{Decimal, dec};

use super::{files::Files, typed::Typed};
use crate::{
    diagnostic::{Code, Span},
    language::syntax::{Fault, Literal, Report},
    market::series::{SeriesDefinition, SeriesTiming, VIX},
    rules::{Function, Gauge, Operation, Operator, Property, Unit},
};

/// Sizes that tell whether `2` beside a rate, or `0.2` beside the VIX, means per cent or a fraction.
const TYPICAL_RATE: Decimal = dec!(0.02);
const TYPICAL_VIX: Decimal = dec!(0.2);

/// What checking units needs.
pub(super) struct UnitCheck<'a> {
    pub(super) files: &'a Files,
    pub(super) series: &'a [SeriesDefinition],
    pub(super) report: &'a mut Report,
}

impl UnitCheck<'_> {
    /// The value, if it has this unit. `what` names it in a message.
    pub(super) fn require(&mut self, typed: Typed, unit: Unit, what: &str) -> Option<Typed> {
        if typed.fits(unit) {
            return Some(typed);
        }
        let text = self.files.text(typed.span());
        let message = format!("{what} must be {}, but `{text}` is {}", unit.phrase(), typed.unit.phrase());
        let is_percentage_of_spot = (typed.unit, unit) == (Unit::Ratio, Unit::Points);
        let help = match unit {
            _ if is_percentage_of_spot => format!("say what it is a percentage of, as in `{}`", times(&text, "spot")),
            Unit::Number if typed.unit == Unit::Points && typed.constant().is_none() => {
                format!("divide it by what each takes, as in `{text} / spot` or, to spend it, `{text} / ask`")
            }
            Unit::Truth if typed.unit == Unit::Ratio => format!("compare it with something, as in `{text} >= 20%`"),
            Unit::Truth => format!("compare it with something, as in `{text} >= {}`", typed.unit.example()),
            _ => format!("write it as in `{}`", unit.example()),
        };
        self.wrong_unit(&typed, unit, None, typed.span(), message, help);
        None
    }

    /// Reports a value that lacks a unit. If it is a literal that has a likely reading in that unit, the fault is put
    /// where the literal is written, with that fix; otherwise at `span`, with `help`.
    pub(super) fn wrong_unit(
        &mut self,
        typed: &Typed,
        unit: Unit,
        typical: Option<Decimal>,
        span: Span,
        message: String,
        help: String,
    ) -> &mut Fault {
        let readings = typed.constant().map(|value| Literal { unit: typed.unit, value }.meant_as(unit, typical));
        let (written, readings) = (typed.written.map(|written| written.span), readings.unwrap_or_default());
        let Some((at, [likeliest, others @ ..])) = written.map(|at| (at, &readings[..])) else {
            return self.report.error(Code::WrongUnit, span, message).help(help);
        };
        let fault = self.report.error(Code::WrongUnit, at, message);
        fault.label(typed.span(), "read here");
        match others {
            [] => fault.write(&likeliest.to_string()),
            [other, ..] => fault.help(format!("write `{likeliest}` or `{other}`, whichever you mean")),
        }
    }

    pub(super) fn require_amount(&mut self, typed: &Typed, done: &str) -> Option<Unit> {
        if !typed.unit.is_amount() {
            self.refuse(typed, done, advice_on(typed.unit));
        }
        Some(typed.unit).filter(|unit| unit.is_amount())
    }

    fn refuse(&mut self, typed: &Typed, done: &str, help: &str) {
        let message = format!("`{}` is {}, which cannot be {done}", self.files.text(typed.span()), typed.unit.phrase());
        self.report.error(Code::WrongUnit, typed.span(), message).help(help);
    }

    /// The unit that all these values have. `verb` is what is done with them.
    pub(super) fn common_unit(&mut self, values: &[&Typed], verb: &str, span: Span) -> Option<Unit> {
        // `portfolio / spot` is a ratio that counts units, as `shares` and a position's delta do.
        let counts = |value: &&Typed| match value.unit {
            Unit::Ratio => value.expression.any(|part| matches!(part.operation, Operation::Portfolio)),
            unit => unit == Unit::Number && value.constant().is_none(),
        };
        if values.iter().all(counts) && values.iter().any(|value| value.unit == Unit::Number) {
            return Some(Unit::Number);
        }
        let lead = values.iter().find(|value| value.unit != Unit::Number).or(values.first())?;
        match values.iter().find(|value| !value.fits(lead.unit)) {
            Some(odd) if odd.span() < lead.span() => self.mismatch(odd, lead, verb, span),
            Some(odd) => self.mismatch(lead, odd, verb, span),
            None => return Some(lead.unit),
        }
        None
    }

    fn mismatch(&mut self, left: &Typed, right: &Typed, verb: &str, span: Span) {
        let message = match (verb, left.unit.phrase(), right.unit.phrase()) {
            ("subtract", left, right) => format!("cannot subtract {right} from {left}"),
            (_, left, right) => format!("cannot {verb} {left} and {right}"),
        };
        // The side to change is the literal, and of two literals the plain number.
        let rank = |side: &Typed| (side.written.is_some(), side.unit == Unit::Number, side.unit == Unit::Ratio);
        let (odd, other) = if rank(left) > rank(right) { (left, right) } else { (right, left) };
        let (odd_text, other_text) = (self.files.text(odd.span()), self.files.text(other.span()));
        let is_percentage_of = (odd.unit, other.unit) == (Unit::Ratio, Unit::Points);
        let base = match other.expression.operation {
            ref operation if operation.property() == Some(Property::Profit) => other_text.replace("profit", "premium"),
            Operation::Market(Gauge::Spot, _) => other_text.clone(),
            _ => "spot".to_owned(),
        };
        let help = match (odd.unit, other.unit) {
            _ if is_percentage_of => format!("say what it is a percentage of, as in `{}`", times(&odd_text, &base)),
            (Unit::Truth, _) | (_, Unit::Truth) => {
                "join two comparisons with `and`, as in `a < b and b < c`".to_owned()
            }
            (Unit::Number, Unit::Ratio) => format!("make it a percentage, as in `{}`", times(&odd_text, "100%")),
            _ => format!("give both sides one unit, as in `{}`", other.unit.example()),
        };
        let typical = match other.expression.operation {
            Operation::Market(Gauge::Series(index), _) => {
                self.series.get(index).and_then(|series| match series.timing {
                    SeriesTiming::Rate => Some(TYPICAL_RATE),
                    _ => (series.name == VIX).then_some(TYPICAL_VIX),
                })
            }
            Operation::Market(Gauge::ImpliedVolatility(_), _) | Operation::Window(_) if other.unit == Unit::Ratio => {
                Some(TYPICAL_VIX)
            }
            // `1 - 5%`
            _ => (odd.constant() == Some(Decimal::ONE) && verb != "compare").then_some(Decimal::ONE),
        };
        let is_direct = odd.written.is_some_and(|written| written.span == odd.span());
        let wanted = if verb != "compare" && other.unit == Unit::Date { Unit::Days } else { other.unit };
        let fault = self.wrong_unit(odd, wanted, typical, odd.span(), message, help);
        if fault.span == odd.span() {
            fault.remark(odd.unit.phrase());
        }
        fault.label(other.span(), other.unit.phrase());
        if is_percentage_of && is_direct && span != odd.span() {
            fault.fix(odd.span(), times(&odd_text, &base));
        }
    }

    pub(super) fn unit_of_operation(
        &mut self,
        operator: Operator,
        left: &Typed,
        right: &Typed,
        span: Span,
    ) -> Option<Unit> {
        use Unit::{Date, Days, Number, Ratio, Time, Truth};
        match (operator, left.unit, right.unit) {
            (Operator::And | Operator::Or, ..) => {
                let what = if operator == Operator::And { "each side of `and`" } else { "each side of `or`" };
                let sides = [left, right].map(|side| self.require(side.clone(), Truth, what));
                sides.iter().all(Option::is_some).then_some(Truth)
            }
            (Operator::Add | Operator::Subtract, Date, _) if right.fits(Days) => Some(Date),
            (Operator::Add, _, Date) if left.fits(Days) => Some(Date),
            (Operator::Subtract, Date, Date) => Some(Days),
            (Operator::Add | Operator::Subtract, ..) => {
                let (verb, done) =
                    if operator == Operator::Add { ("add", "added") } else { ("subtract", "subtracted") };
                self.common_unit(&[left, right], verb, span)?;
                self.require_amount(right, &format!("{done} like this"))
            }
            (Operator::Multiply | Operator::Divide, one, other) => {
                let done = if operator == Operator::Multiply { "multiplied" } else { "divided" };
                let amounts = [left, right].map(|side| self.require_amount(side, done));
                amounts.iter().all(Option::is_some).then_some(())?;
                match operator {
                    _ if other == Number => return Some(one),
                    Operator::Multiply if one == Number => return Some(other),
                    Operator::Divide if one == other => return Some(Ratio),
                    _ if other == Ratio => return Some(one),
                    Operator::Multiply if one.is_scalar() => return Some(other),
                    _ => {}
                }
                let message = format!("{} cannot be {done} by {}", one.phrase(), other.phrase());
                let fault = self.report.error(Code::WrongUnit, span, message);
                fault.help("divide like by like first, as in `strike * (portfolio / spot)` or `days_left / 365 days`");
                None
            }
            _ => {
                let unit = self.common_unit(&[left, right], "compare", span)?;
                if unit == Time || (unit == Truth && !matches!(operator, Operator::Equal | Operator::NotEqual)) {
                    self.require_amount(left, "compared")?;
                }
                for (one, other) in [(left, right), (right, left)] {
                    if matches!(one.expression.operation, Operation::Legs { property: Property::DELTA, .. }) {
                        self.require_delta(other, false)?;
                    }
                }
                Some(Truth)
            }
        }
    }

    pub(super) fn unit_of_call(&mut self, function: &Function, arguments: &[Typed], span: Span) -> Option<Unit> {
        let given = self.common_unit(&arguments.iter().collect::<Vec<_>>(), "compare", span)?;
        let unit = (function.unit)(given);
        if unit.is_none() {
            let (first, done) = (arguments.first()?, format!("given to `{}`", function.name));
            self.refuse(first, &done, if given.is_amount() { function.doc } else { advice_on(given) });
        }
        unit
    }

    /// Refuses a constant that no delta can be. A target cannot be 0 or 1 either.
    pub(super) fn require_delta(&mut self, typed: &Typed, is_target: bool) -> Option<()> {
        let is_possible = |delta: Decimal| match is_target {
            true => delta > Decimal::ZERO && delta < Decimal::ONE,
            false => (Decimal::ZERO..=Decimal::ONE).contains(&delta),
        };
        let Some(value) = typed.constant().filter(|value| !is_possible(*value)) else { return Some(()) };
        let at = typed.written.map_or(typed.span(), |written| written.span);
        let fault = self.report.error(
            Code::DeltaRange,
            at,
            format!("a delta must lie between 0 and 1, and {} does not", value.normalize()),
        );
        fault.label(typed.span(), "read here");
        let meant = [value.abs(), value.abs() / Decimal::ONE_HUNDRED].into_iter().find(|meant| is_possible(*meant));
        match meant.map(|meant| meant.normalize().to_string()) {
            Some(meant) if typed.written.is_some() => {
                let why = if value.is_sign_negative() { ": a put's delta is counted as positive too" } else { "" };
                fault.fix(at, &meant).help(format!("write `{meant}`{why}"))
            }
            _ => fault.help("a 30-delta option is `0.30`, for a put as for a call"),
        };
        None
    }
}

/// `text * factor`, with parentheses where they are needed.
pub(super) fn times(text: &str, factor: &str) -> String {
    let is_sum = text.starts_with("if ") || text.get(1..).is_some_and(|rest| rest.contains(['+', '-']));
    if is_sum { format!("({text}) * {factor}") } else { format!("{text} * {factor}") }
}

fn advice_on(unit: Unit) -> &'static str {
    match unit {
        Unit::Date => "a date can be compared, moved by days, or subtracted from another date",
        Unit::Time => "a time can only follow `at`, `from` or `to`",
        _ => "a condition can be joined by `and` or `or`, or choose a value: `if vix >= 20% then 1 else 0`",
    }
}
