//! What the rules could learn from a price before the close that is estimated from that close.

use super::stated::Stated;
use crate::{calendar::Moment, diagnostic::Span};

/// Each span is the first rule of its kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hindsight {
    /// A moment before the close at which a rule reads a price.
    pub(crate) early: Option<Stated<Moment>>,
    /// Takes such reads to more than one day a month.
    pub(crate) frequent: Option<Span>,
    /// Weighs such a price against something known earlier.
    pub(crate) weighs: Option<Span>,
    /// A condition on an option's price before the close.
    pub(crate) option_condition: Option<Span>,
    /// Lives within a day from this moment on, so that nothing may be estimated from the close or moved to it.
    pub(crate) same_day: Option<Stated<Moment>>,
}
