//! The checks that know finance. They read the rules in force during each stretch of dates.

mod checks;
mod conditions;
mod cover;
mod empty_legs;
mod expiry;
mod hindsight;
mod holdings;
mod order;
mod positions;
mod reads;
mod same_day;
mod scenario;
mod sizes;
mod spreads;
mod stretch;
mod timing;

pub(super) use checks::check;
pub(super) use holdings::check as check_holdings;
