//! The statements that each place takes, with an example of each.

use super::{grammar::Rule, token::Token};

/// Where a statement stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    File,
    Header,
    Position,
    Leg,
    DatedLeg,
    ScheduledLeg,
    DatedFile,
    Collateral,
    Actions,
}

/// A statement's first word, and an example.
type Form = (&'static str, &'static str);

const DECLARATIONS: &[Form] = &[
    ("strategy", "strategy my_collar \"A title\" { underlying SPX }"),
    ("index", "index MINE \"A title\" { underlying SPX }"),
    ("param", "param moneyness = 95%"),
    ("schedule", "schedule monthly = third friday, else the trading day before"),
    ("leg", "leg puts = sell put { ... }"),
    ("every", "every leg { ... }"),
    ("position", "position strangle { ... }"),
    ("hold", "hold 1 underlying with dividends"),
    ("collateral", "collateral { ... }"),
    ("let", "let width = short_put.strike - long_put.strike"),
    ("group", "group spread = short_put, long_put"),
    ("series", "series skew as number"),
    ("solve", "solve cap.strike so that collar.premium = 0"),
    ("allow", "allow unused-parameter"),
];
const PERIODS: &[Form] = &[
    ("before", "before 2006-03-17 { ... }"),
    ("through", "through 2006-03-16 { ... }"),
    ("from", "from 2004-05-21 before 2010-11-19 { ... }"),
    ("after", "after 2006-03-16 { ... }"),
];
const CONVENTIONS: &[Form] = &[
    ("trade", "trade at close"),
    ("settle", "settle at close"),
    ("mark", "mark settlement at 11:00"),
    ("commission", "commission 1.25 per contract"),
    ("slippage", "slippage 25% of spread"),
    ("fee", "fee 0.75% a year"),
    ("borrow", "borrow fee 0.3% a year"),
    ("delivered", "delivered shares sold at once"),
    ("no", "no early assignment"),
];
const HEADER: &[Form] = &[
    ("underlying", "underlying SPX"),
    ("stock", "stock AAPL"),
    ("root", "root SPXW"),
    ("base", "base 100 on 1988-06-01"),
    ("multiplier", "multiplier 100"),
    ("checked", "checked against \"published levels\""),
];
const LEG: &[Form] = &[
    ("roll", "roll monthly"),
    ("expiry", "expiry next monthly"),
    ("strike", "strike at or below 95% * spot"),
    ("fill", "fill mid at close"),
    ("exit", "exit mid at close"),
    ("quantity", "quantity 0.5"),
    ("close", "close when days_left <= 21 days"),
    ("open", "open when vix >= 20%"),
    ("choose", "choose at 11:00"),
    ("root", "root SPXW"),
    ("value", "value by sabr"),
];
const SCHEDULED: &[Form] = &[("on", "on monthly { ... }")];
const POSITION: &[Form] = &[
    ("open", "open every friday, at most 3 at once"),
    ("close", "close when profit <= -premium, checked every 5 minutes"),
    ("leg", "leg puts = sell put { ... }"),
    ("every", "every leg { ... }"),
    ("let", "let width = short_put.strike - long_put.strike"),
    ("group", "group put_side = short_put, long_put"),
    ("solve", "solve cap.strike so that new collar.premium = 0"),
];
const COLLATERAL: &[Form] = &[
    ("account", "account bills earns tbill_4w as 28 day discount"),
    ("premium", "premium to bills"),
    ("pay", "pay from one_month, then three_month"),
    ("on", "on monthly reset bills to puts.strike"),
];
const ACTIONS: &[Form] = &[
    ("reset", "reset bills to puts.strike"),
    ("move", "move one_month to three_month"),
    ("premium", "premium to bills"),
];

impl Place {
    /// Those in which a misplaced statement may belong.
    pub(super) const HOMES: [Place; 6] =
        [Place::Leg, Place::File, Place::Header, Place::Collateral, Place::Actions, Place::Position];

    pub(super) fn rule(self) -> Rule {
        match self {
            Place::File => Rule::in_file,
            Place::Header => Rule::in_header,
            Place::Position => Rule::in_position,
            Place::Leg => Rule::in_leg,
            Place::ScheduledLeg => Rule::in_scheduled_leg,
            Place::DatedLeg => Rule::in_dated_leg,
            Place::DatedFile => Rule::in_dated_file,
            Place::Collateral => Rule::in_collateral,
            Place::Actions => Rule::in_actions,
        }
    }

    pub(crate) fn forms(self) -> impl Iterator<Item = Form> {
        let lists: &[&[Form]] = match self {
            Place::File => &[DECLARATIONS, CONVENTIONS, PERIODS],
            Place::Header => &[HEADER],
            Place::Position => &[POSITION],
            Place::Leg => &[LEG, PERIODS, SCHEDULED],
            Place::DatedLeg => &[LEG, SCHEDULED],
            Place::ScheduledLeg => &[LEG],
            Place::DatedFile => &[CONVENTIONS],
            Place::Collateral => &[COLLATERAL],
            Place::Actions => &[ACTIONS],
        };
        lists.iter().copied().flatten().copied()
    }

    /// An example of the statement that starts with this token here.
    pub(super) fn example(self, first: &Token) -> Option<&'static str> {
        self.forms().find(|(word, _)| first.is(word)).map(|(_, example)| example)
    }

    pub(super) fn phrase(self) -> &'static str {
        match self {
            Place::File => "at the top level of the file",
            Place::Header => "in the header",
            Place::Position => "in a position",
            Place::Leg => "in a leg",
            Place::ScheduledLeg => "in a leg's `on` block",
            Place::DatedLeg => "in a leg's dated block",
            Place::DatedFile => "in a dated block outside a leg",
            Place::Collateral => "in `collateral`",
            Place::Actions => "in an `on` block",
        }
    }

    /// The place inside the block of a statement that starts with this token here, if it can have one.
    pub(crate) fn inside(self, first: &Token) -> Option<Place> {
        let dated = PERIODS.iter().any(|(word, _)| first.is(word));
        match self {
            Place::File if first.is_any(&["index", "strategy"]) => Some(Place::Header),
            Place::File | Place::Position if first.is_any(&["leg", "every"]) => Some(Place::Leg),
            Place::File if first.is("position") => Some(Place::Position),
            Place::Leg | Place::DatedLeg if first.is("on") => Some(Place::ScheduledLeg),
            Place::File if first.is("collateral") => Some(Place::Collateral),
            Place::File if dated => Some(Place::DatedFile),
            Place::Leg if dated => Some(Place::DatedLeg),
            Place::Collateral if first.is("on") => Some(Place::Actions),
            _ => None,
        }
    }
}

/// Whether this token starts a statement that cannot stand in the block of `head`, nor in any within it.
pub(super) fn starts_declaration(first: &Token, head: &Token) -> bool {
    let has = |forms: &[Form]| forms.iter().any(|(word, _)| first.is(word));
    has(DECLARATIONS) && !(head.is("position") && has(POSITION))
}

/// An example of a leg's setting.
pub(crate) fn example_of(setting: &str) -> &'static str {
    LEG.iter().find(|(word, _)| *word == setting).map_or("", |(_, example)| example)
}
