//! A checked strategy as the engine reads it: names are indices, parameters are values and units are known to agree.

mod canonical;
mod collateral;
mod dated;
mod expression;
mod function;
mod hindsight;
mod holding;
mod leg;
mod position;
mod stated;
mod strategy;
mod unit;

pub(crate) use canonical::digest;
pub(crate) use collateral::{Account, CashAction, CashRule, Collateral, Interest, Trigger};
pub(crate) use dated::{Dated, Period};
pub(crate) use expression::{Expression, Gauge, Operation, Operator, Property, Reading, Version, Which, Window};
pub(crate) use function::{Arity, FUNCTIONS, Function};
pub(crate) use hindsight::Hindsight;
pub(crate) use holding::{Asset, Holding, Rebalance, TradedHolding};
pub(crate) use leg::{
    Aim, Bound, Closing, ExpiryRule, Fill, Filter, Leg, LegRules, PriceRule, Quantity, QuoteSide, Roll, Root, Rounding,
    Side, Solve, StrikeRule, StrikeTarget, Valuation,
};
pub(crate) use position::{Opening, PositionRules};
pub(crate) use stated::Stated;
pub(crate) use strategy::{Conventions, Rules};
pub use unit::Unit;
