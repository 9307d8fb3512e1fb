//! What `hold` holds: so many units of the underlying for good, or an amount that is traded to.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::expression::Expression;
use crate::{calendar::Moment, diagnostic::Span};

/// `hold 1 underlying with dividends, priced at vwap of cap`
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub(crate) units: Decimal,
    pub(crate) dividends: bool,
    /// The leg whose trades give the underlying's price in the step that opens it.
    pub(crate) priced_with: Option<usize>,
    pub(crate) span: Span,
}

/// `hold -delta underlying, rebalanced daily` or `hold 60% in PUT`. Each is also traded at a run's first close.
#[derive(Clone, Debug)]
pub(crate) struct TradedHolding {
    /// No other holding or leg has it.
    pub(crate) name: Arc<str>,
    pub(crate) asset: Asset,
    pub(crate) amount: Expression,
    /// The amount is a share of the portfolio, and not units.
    pub(crate) is_share: bool,
    /// Those that are shares of the portfolio all have the same.
    pub(crate) rebalances: Vec<Rebalance>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Asset {
    Underlying {
        dividends: bool,
    },
    /// An index into the rules' series.
    Series(usize),
    /// An index into the rules' parts.
    Strategy(usize),
}

/// `rebalanced daily at 10:00 when ...`
#[derive(Clone, Debug)]
pub(crate) struct Rebalance {
    /// None for every day.
    pub(crate) schedule: Option<usize>,
    /// In order, and never empty.
    pub(crate) times: Vec<Moment>,
    pub(crate) when: Option<Expression>,
    pub(crate) span: Span,
}

impl TradedHolding {
    pub(crate) fn is_of_underlying(&self) -> bool {
        matches!(self.asset, Asset::Underlying { .. })
    }

    /// Each with the first moment of a day at which it is read.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = (&Expression, Moment)> {
        let first = self.rebalances.iter().map(|it| it.times[0]).fold(Moment::Close, Moment::min);
        let conditions = self.rebalances.iter().filter_map(|it| Some((it.when.as_ref()?, it.times[0])));
        conditions.chain([(&self.amount, first)])
    }
}
