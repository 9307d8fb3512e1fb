//! Fitted to real option chains by `scripts/fit_modelled_chain.py`. `surface.rs` names the terms.

pub(super) const CLOSED_DAY: f64 = 0.489;
pub(super) const AFTER_THE_OPEN: f64 = 0.65;
pub(super) const AT_THE_MONEY: [f64; 9] = [-0.112, 0.04, -0.028, -0.077, 0.078, -0.125, -0.171, 0.309, -0.178];
pub(super) const BEND: [f64; 5] = [-0.416, -0.16, 0.041, 0.155, -0.033];
pub(super) const CORRELATION: [f64; 5] = [-0.667, -0.066, -0.308, -0.103, -0.231];
pub(super) const SPREAD: [f64; 4] = [-4.682, 0.405, 0.666, -1.77];
pub(super) const SKEWED_AT_THE_MONEY: [f64; 13] =
    [-0.129, 0.015, -0.002, -0.054, 0.102, -0.105, -0.194, 0.35, -0.168, -0.084, -0.206, 0.044, 0.541];
pub(super) const SKEWED_BEND: [f64; 7] = [-0.395, -0.105, -0.009, 0.087, -0.006, 0.207, 0.135];
pub(super) const SKEWED_CORRELATION: [f64; 7] = [-0.679, -0.116, -0.328, 0.033, -0.21, -0.174, 1.671];
pub(super) const CURVE_WITHOUT_SKEW: f64 = 0.129;
pub(super) const USUAL_CURVE: [[f64; 3]; 4] =
    [[-0.054, 0.036, 0.213], [0.106, -0.074, -0.209], [0.163, -0.199, -0.266], [0.201, -0.293, -0.351]];
