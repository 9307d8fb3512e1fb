//! The syntax tree: what one file says, with the span of everything. Names are not yet resolved.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{literal::Literal, outline::Statement, report::Report, token::Token};
use crate::{
    calendar::{Adjustment, Ordinal, Weekday},
    diagnostic::{Source, Span},
    instrument::{OptionType, Settlement},
    market::series::{SeriesTiming, SeriesUnit},
    rules::{Operator, QuoteSide, Rounding, Side, Stated, Version},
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
    pub(crate) legs: Vec<Leg>,
    pub(crate) every_leg: Settings,
    pub(crate) solves: Vec<Solve>,
    pub(crate) collateral: Vec<Collateral>,
    pub(crate) conventions: Vec<Setting<Convention>>,
    pub(crate) allowed: Vec<Name>,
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

/// What follows `extends`.
#[derive(Clone, Debug)]
pub(crate) struct Parent {
    /// Without quotes.
    pub(crate) text: String,
    pub(crate) is_path: bool,
    pub(crate) span: Span,
}

/// A setting, and the dated block that it stands in.
#[derive(Debug)]
pub(crate) struct Setting<T> {
    pub(crate) value: T,
    pub(crate) period: Option<Arc<Period>>,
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
    Underlying(Name),
    Root(Root),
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
    InMonths(Name, Vec<u32>),
    EveryNth { of: Name, n: Expression, anchor: Expression },
    Shifted { of: Name, trading_days: Expression, before: bool },
    Union(Vec<Name>),
}

#[derive(Debug)]
pub(crate) struct Holding {
    pub(crate) units: Expression,
    pub(crate) dividends: bool,
    pub(crate) priced_with: Option<Name>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Leg {
    pub(crate) name: Name,
    /// None in `leg puts { ... }`, which amends a leg.
    pub(crate) kind: Option<LegKind>,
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

#[derive(Debug)]
pub(crate) enum LegSetting {
    Roll(Name, Option<Expression>),
    Expiry(Vec<Stated<ExpiryRule>>),
    Strike(Vec<StrikeRule>),
    Fill(Vec<Stated<Price>>),
    Exit(Vec<Stated<Price>>),
    Quantity { amount: Expression, cash_covers: bool },
    CloseWhen(Expression),
    OpenWhen(Expression),
    ChooseAt(Expression),
    Root(Root),
    Value(Valuation),
}

#[derive(Debug)]
pub(crate) enum ExpiryRule {
    Scheduled(u32, Name),
    /// `counted` if `days` follows a name, as in `nearest tenor days`.
    Days {
        days: Expression,
        at_least: bool,
        counted: bool,
    },
    SameAs(Name),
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
    Quote(QuoteSide, Expression),
    Model(Expression),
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
    Reset(Name, Expression),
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
    At(Name, Box<Expression>),
    /// `spot 20 trading days ago`, or without a count `spot at previous close`.
    Ago(Name, Option<Box<Expression>>),
    Property {
        version: Option<Version>,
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
