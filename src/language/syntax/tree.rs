//! The syntax tree: what one file says, with the span of everything. Names are not yet resolved.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{literal::Literal, outline::Statement, report::Report, token::Token};
use crate::{
    calendar::{Adjustment, Date, Ordinal, Weekday},
    diagnostic::{Source, Span},
    instrument::{OptionType, Settlement},
    market::series::{SeriesTiming, SeriesUnit},
    math::Statistic,
    rules::{Aim, Operator, QuoteSide, Rounding, Side, Stated, Version},
};

/// One file. If it has faults, this is the part that could be read.
#[derive(Debug)]
pub(crate) struct Tree {
    pub(crate) source: Source,
    /// As written, with comments and line ends.
    pub(crate) tokens: Vec<Token>,
    pub(crate) outline: Vec<Statement>,
    pub(crate) contents: Contents,
    pub(crate) report: Report,
}

/// A file's statements by kind, each kind in the order written.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    pub(crate) header: Option<Header>,
    pub(crate) header_settings: Vec<Setting<HeaderSetting>>,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) holdings: Vec<Holding>,
    /// Those in positions too.
    pub(crate) legs: Vec<Leg>,
    pub(crate) positions: Vec<Position>,
    pub(crate) every_leg: Settings,
    pub(crate) solves: Vec<Solve>,
    pub(crate) collateral: Vec<Collateral>,
    pub(crate) conventions: Vec<Setting<Convention>>,
    pub(crate) allowed: Vec<Name>,
    /// The files of dates that its schedules name.
    pub(crate) date_files: Vec<Parent>,
    /// The words, in lower case, of the statements that could not be read. What they may define is not missing.
    pub(crate) unread: FxHashSet<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    /// In lower case, as names are compared.
    pub(crate) key: Arc<str>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Header {
    pub(crate) name: Name,
    pub(crate) title: Option<String>,
    pub(crate) extends: Option<Parent>,
    pub(crate) span: Span,
}

/// Another file, as it is named after `extends`, `dates in` or `hold ... in`.
#[derive(Clone, Debug)]
pub(crate) struct Parent {
    /// Without quotes.
    pub(crate) text: String,
    pub(crate) is_path: bool,
    pub(crate) span: Span,
}

/// A setting, and the dated block and the `on` block that it stands in.
#[derive(Debug)]
pub(crate) struct Setting<T> {
    pub(crate) value: T,
    pub(crate) period: Option<Arc<Period>>,
    pub(crate) on: Option<Name>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Period {
    pub(crate) start: Option<Edge>,
    pub(crate) end: Option<Edge>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Edge {
    pub(crate) date: Expression,
    /// `from` and `through` include their date.
    pub(crate) included: bool,
}

#[derive(Debug)]
pub(crate) enum HeaderSetting {
    /// With whether it is written `stock`.
    Underlying(Name, bool),
    Root(Vec<Root>),
    Base(Expression, Option<Expression>),
    Multiplier(Expression),
    CheckedAgainst(String),
}

#[derive(Debug)]
pub(crate) struct Root {
    pub(crate) name: Name,
    pub(crate) settlement: Option<Stated<Settlement>>,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) value: Declared,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Declared {
    Parameter(Stated<Literal>),
    Let(Expression),
    Series(SeriesUnit, SeriesTiming),
    Group(Vec<Name>),
    Schedule(Dates),
}

#[derive(Debug)]
pub(crate) enum Dates {
    WeekdayOfMonth(Ordinal, Weekday, Adjustment),
    TradingDayOfMonth(Ordinal),
    Weekly(Weekday, Adjustment),
    Daily,
    /// The months that are named, and those that are given by number.
    InMonths(Name, Vec<u32>, Vec<Expression>),
    EveryNth {
        of: Name,
        n: Expression,
        anchor: Expression,
    },
    Shifted {
        of: Name,
        trading_days: Expression,
        before: bool,
    },
    Offset {
        of: Name,
        days: Expression,
        before: bool,
        adjustment: Adjustment,
    },
    Union(Vec<Name>),
    Listed(Vec<Stated<Date>>, Option<Adjustment>),
    File(Parent, Option<Adjustment>),
    Except(Box<Dates>, Vec<Name>),
}

#[derive(Debug)]
pub(crate) struct Position {
    pub(crate) name: Name,
    pub(crate) openings: Vec<Opening>,
    pub(crate) open_when: Vec<Expression>,
    pub(crate) close_when: Vec<Closing>,
    pub(crate) every_leg: Settings,
    /// Whether any of it could not be read.
    pub(crate) damaged: bool,
    /// Up to the brace.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Opening {
    pub(crate) dates: Stated<Dates>,
    pub(crate) times: Option<Stated<Times>>,
    pub(crate) when: Option<Expression>,
    pub(crate) most: Option<Stated<Expression>>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Closing {
    pub(crate) when: Option<Expression>,
    pub(crate) times: Option<Stated<Times>>,
    pub(crate) span: Span,
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a file has few")]
pub(crate) enum Times {
    At(Vec<Expression>),
    /// With no count, every minute.
    Every {
        minutes: Option<Expression>,
        from: Option<Expression>,
        to: Option<Expression>,
    },
}

#[derive(Debug)]
pub(crate) struct Holding {
    pub(crate) amount: Expression,
    /// It is written with `in`.
    pub(crate) is_share: bool,
    /// None for the underlying.
    pub(crate) part: Option<Part>,
    pub(crate) dividends: Option<bool>,
    pub(crate) priced_with: Option<Name>,
    pub(crate) rebalances: Vec<Rebalance>,
    pub(crate) span: Span,
}

impl Holding {
    pub(crate) fn is_traded(&self) -> bool {
        self.is_share || !self.rebalances.is_empty()
    }
}

/// A strategy or a series that is held.
#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) written: Parent,
    /// Unless it is a path.
    pub(crate) name: Option<Name>,
    pub(crate) arguments: Vec<(Name, Expression)>,
}

#[derive(Debug)]
pub(crate) struct Rebalance {
    pub(crate) dates: Option<Stated<Dates>>,
    pub(crate) times: Option<Stated<Times>>,
    pub(crate) when: Option<Expression>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Leg {
    pub(crate) name: Name,
    /// None in `leg puts { ... }`, which amends a leg.
    pub(crate) kind: Option<LegKind>,
    /// The position whose block it stands in.
    pub(crate) position: Option<Name>,
    pub(crate) settings: Settings,
    /// Up to the brace.
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LegKind {
    pub(crate) side: Side,
    pub(crate) option_type: OptionType,
    pub(crate) flex: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub(crate) list: Vec<Setting<LegSetting>>,
    /// Whether any could not be read.
    pub(crate) damaged: bool,
}

impl Settings {
    pub(super) fn extend(&mut self, more: Settings) {
        self.list.extend(more.list);
        self.damaged |= more.damaged;
    }
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a file has few")]
pub(crate) enum LegSetting {
    Roll(Name, Option<Expression>),
    /// Each with whether it ends in `else skip`.
    Expiry(Vec<Stated<ExpiryRule>>, bool),
    Strike(Vec<StrikeRule>, bool),
    Fill(Vec<Stated<Price>>),
    Exit(Vec<Stated<Price>>),
    Quantity {
        amount: Expression,
        cash_covers: bool,
    },
    CloseWhen(Closing),
    OpenWhen(Expression),
    ChooseAt(Expression),
    Root(Vec<Root>),
    Value(Valuation),
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a file has few")]
pub(crate) enum ExpiryRule {
    Scheduled(u32, Name),
    /// `counted` if `days` follows a name, as in `nearest tenor days`.
    Days {
        days: Expression,
        at_least: bool,
        counted: bool,
    },
    SameAs(Name),
    Today,
    Between {
        least: Expression,
        most: Expression,
        nearest: Option<Expression>,
    },
}

#[derive(Debug)]
pub(crate) struct StrikeRule {
    pub(crate) target: Target,
    pub(crate) filters: Vec<Stated<Filter>>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Target {
    Level(Option<Rounding>, Expression),
    Delta(Expression, Option<Expression>),
    /// With the word `highest` or `lowest`, as whether it is the first.
    Price(QuoteSide, Aim, Expression, Option<Stated<bool>>),
}

#[derive(Debug)]
pub(crate) enum Filter {
    OutOfTheMoney,
    WithBid,
    NotOutermost,
    Above(Expression),
    Below(Expression),
    AtLeast(Expression),
    AtMost(Expression),
}

#[derive(Debug)]
pub(crate) enum Price {
    /// With no side, `market`.
    Quote(Option<QuoteSide>, Option<Expression>),
    Model(Option<Expression>),
    /// A VWAP, or with a side a TWAP.
    Window(Option<QuoteSide>, Expression, Expression),
}

#[derive(Debug)]
pub(crate) enum Valuation {
    Quotes,
    BlackAt(Expression),
    BlackOnSmile,
    Sabr(Option<Expression>),
}

#[derive(Debug)]
pub(crate) struct Solve {
    pub(crate) leg: Name,
    pub(crate) left: Expression,
    pub(crate) right: Expression,
    pub(crate) when: Option<Expression>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Collateral {
    pub(crate) accounts: Vec<Account>,
    pub(crate) premium_to: Vec<Stated<Name>>,
    pub(crate) pay_from: Vec<Stated<Vec<Name>>>,
    pub(crate) rules: Vec<CashRule>,
    /// Whether any of it could not be read.
    pub(crate) damaged: bool,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Account {
    pub(crate) name: Name,
    pub(crate) interest: Option<Interest>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Interest {
    pub(crate) rate: Expression,
    pub(crate) convention: RateConvention,
    pub(crate) skips_roll_days: bool,
    pub(crate) fixed_on_roll_days: bool,
}

#[derive(Debug)]
pub(crate) enum RateConvention {
    Discount(Expression),
    AnnualYield,
    MoneyMarket,
}

#[derive(Debug)]
pub(crate) struct CashRule {
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) actions: Vec<Stated<Action>>,
}

#[derive(Debug)]
pub(crate) enum Trigger {
    Schedule(Name),
    FirstRoll,
    EveryRoll,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// And whether it is emptied at settlement.
    Reset(Name, Expression, bool),
    Move(Name, Name),
    PremiumTo(Name),
}

#[derive(Debug)]
pub(crate) enum Convention {
    TradeAtClose,
    SettleAtClose,
    MarkSettlement(Expression),
    Commission(Expression),
    Slippage(Expression),
    ShareCommission(Expression),
    ShareSlippage(Expression),
    Fee(Expression),
    BorrowFee(Expression),
    SellDeliveries,
    NoEarlyAssignment,
    ExitAtExpiry,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub(crate) term: Term,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Term {
    Literal(Literal),
    Name(Name),
    /// `spot at 11:00`
    At(Box<[Expression; 2]>),
    /// `spot 20 trading days ago`, or without a count `spot at previous close`.
    Ago(Box<Expression>, Option<Box<Expression>>),
    /// `implied_volatility for 30 days`
    Implied(Box<Expression>),
    /// What it is of, and how many closes.
    Window(Statistic, Box<[Expression; 2]>),
    Property {
        prefix: Option<Prefix>,
        leg: Option<Name>,
        property: Name,
    },
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Call(Name, Vec<Expression>),
    /// The condition and the two branches.
    If(Box<[Expression; 3]>),
}

/// The word before a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    Version(Version),
    Total,
}
