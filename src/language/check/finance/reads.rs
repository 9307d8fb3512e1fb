//! What each rule reads of the day: moments, and legs' new positions.

use super::{
    expiry::only_when_empty,
    stretch::{Active, Stretch},
};
use crate::{
    calendar::Moment,
    diagnostic::Span,
    rules::{
        Closing, ExpiryRule, Expression, Fill, Operation, PositionRules, Property, Reading, Stated, StrikeTarget,
        Valuation, Version, Which,
    },
};

/// The kind of rule that reads, with its leg or its place among the solves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reader {
    Roll(usize),
    /// A roll that never closes anything.
    Reopen(usize),
    Close(usize),
    Open(usize),
    /// The expiry and strike rules, which choose the option together.
    Contract(usize),
    Quantity(usize),
    Volatility(usize),
    SolveCondition(usize),
    SolveEquation(usize),
    /// With its place among the resets.
    Reset(usize),
    /// A position's own condition, or one that is read at stated times: when its trade starts, and on what schedule.
    Timed(Stated<Moment>, Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Moment(Moment),
    /// The market at the leg's `choose at`, in a roll's condition.
    Choice(Moment),
    New(usize, Property),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Read {
    pub(super) reader: Reader,
    pub(super) subject: Subject,
    pub(super) span: Span,
    /// The rule's whole expression, which does not hold `span` if the read is in a `let`.
    pub(super) rule: Span,
}

impl Read {
    pub(super) fn is_through_let(&self) -> bool {
        !self.rule.contains(self.span)
    }
}

/// The first read of each subject by each reader.
pub(super) struct Reads<'a>(pub(super) Vec<Read>, &'a [PositionRules]);

impl<'a> Reads<'a> {
    pub(super) fn of(stretch: &Stretch<'a>) -> Reads<'a> {
        let mut reads = Reads(Vec::new(), stretch.rules.positions);
        stretch.legs().for_each(|leg| reads.leg(leg));
        for (index, solve) in stretch.rules.solves.iter().enumerate() {
            reads.add(Reader::SolveCondition(index), &solve.when);
            reads.add(Reader::SolveEquation(index), [&solve.left, &solve.right]);
        }
        stretch.resets().enumerate().for_each(|(index, to)| reads.add(Reader::Reset(index), [to]));
        for (position, Active { rules, .. }) in stretch.positions() {
            for opening in &position.openings {
                let start =
                    Stated { value: opening.times.first().copied().unwrap_or(rules.fill.start()), span: opening.span };
                reads.add(Reader::Timed(start, Some(opening.schedule)), opening.when.iter().chain(&position.open_when));
            }
            position.close_when.iter().for_each(|closing| reads.timed(closing, &rules.exit));
        }
        reads
    }

    /// The reads of new positions, with the leg and the property.
    pub(super) fn of_legs(&self) -> impl Iterator<Item = (&Read, usize, Property)> {
        self.0.iter().filter_map(|read| match read.subject {
            Subject::New(leg, property) => Some((read, leg, property)),
            Subject::Moment(_) | Subject::Choice(_) => None,
        })
    }

    fn leg(&mut self, Active { index, rules, .. }: Active<'_>) {
        let conditions = |reopens| {
            rules.rolls.iter().filter(move |roll| only_when_empty(roll, index) == reopens).flat_map(|roll| &roll.when)
        };
        self.add(Reader::Roll(index), conditions(false));
        for condition in conditions(false) {
            condition.walk(&mut |part| {
                if moves_during_the_day(&part.operation) {
                    let subject = Subject::Choice(rules.choose_at);
                    self.push(Read { reader: Reader::Roll(index), subject, span: part.span, rule: condition.span });
                }
            });
        }
        self.add(Reader::Reopen(index), conditions(true));
        let (untimed, timed): (Vec<_>, Vec<_>) = rules.close_when.iter().partition(|closing| closing.times.is_empty());
        self.add(Reader::Close(index), untimed.iter().map(|closing| &closing.when));
        timed.iter().for_each(|closing| self.timed(closing, &rules.exit));
        self.add(Reader::Open(index), &rules.open_when);
        let reader = Reader::Contract(index);
        for expiry in &rules.expiries {
            if let ExpiryRule::SameAs(other) = expiry.value {
                self.push(Read {
                    reader,
                    subject: Subject::New(other, Property::Expiry),
                    span: expiry.span,
                    rule: expiry.span,
                });
            }
        }
        for strike in &rules.strikes {
            if let StrikeTarget::Delta { at: Some(at), .. } = strike.target {
                self.push(Read { reader, subject: Subject::Moment(at), span: strike.span, rule: strike.span });
            }
            self.add(reader, strike.expressions());
        }
        self.add(Reader::Quantity(index), [rules.quantity.value.expression()]);
        if let Valuation::BlackAt(volatility) = &rules.valuation.value {
            self.add(Reader::Volatility(index), [volatility]);
        }
    }

    fn timed(&mut self, closing: &Closing, exit: &Fill) {
        let span = if closing.times.is_empty() { exit.span } else { closing.span };
        self.add(Reader::Timed(Stated { value: closing.start(exit), span }, None), [&closing.when]);
    }

    fn add<'e>(&mut self, reader: Reader, expressions: impl IntoIterator<Item = &'e Expression>) {
        let positions = self.1;
        for expression in expressions {
            expression.walk(&mut |part| {
                let mut push = |subject| self.push(Read { reader, subject, span: part.span, rule: expression.span });
                match &part.operation {
                    Operation::Market(_, Reading::At(at)) => push(Subject::Moment(*at)),
                    Operation::Position { position, which: Which::This(Version::New), property } => {
                        let is_term = matches!(property, Property::Expiry | Property::DaysLeft);
                        let needed = if is_term { Property::Expiry } else { Property::Premium };
                        positions[*position].legs.iter().for_each(|leg| push(Subject::New(*leg, needed)));
                    }
                    Operation::Legs { legs, version: Version::New, property } => {
                        legs.iter().for_each(|leg| push(Subject::New(*leg, *property)));
                    }
                    _ => {}
                }
            });
        }
    }

    fn push(&mut self, read: Read) {
        // One reader's reads are added together, so they are the last ones.
        let mut own = self.0.iter().rev().take_while(|other| other.reader == read.reader);
        if own.all(|other| other.subject != read.subject) {
            self.0.push(read);
        }
    }
}

fn moves_during_the_day(operation: &Operation) -> bool {
    match operation {
        Operation::Market(_, reading) => *reading == Reading::Now,
        Operation::Portfolio | Operation::Shares | Operation::Window(_) => true,
        operation => operation.property().is_some_and(Property::is_priced),
    }
}
