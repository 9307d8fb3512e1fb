//! Fitted to real option chains by `scripts/fit_modelled_chain.py`. `surface.rs` names the terms.

pub(super) const CLOSED_DAY: f64 = 0.489;
pub(super) const AFTER_THE_OPEN: f64 = 0.65;
pub(super) const AT_THE_MONEY: [f64; 9] = [-0.112, 0.04, -0.028, -0.077, 0.078, -0.125, -0.171, 0.309, -0.178];
pub(super) const BEND: [f64; 5] = [-0.416, -0.16, 0.041, 0.155, -0.033];
pub(super) const CORRELATION: [f64; 5] = [-0.667, -0.066, -0.308, -0.103, -0.231];
pub(super) const SPREAD: [f64; 4] = [-4.682, 0.405, 0.666, -1.77];
