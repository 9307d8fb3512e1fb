//! Markets that are computed: the synthetic one and modelled chains. Both price a contract when it is asked for.

mod listing;
mod modelled;
mod smile;
mod synthetic;

pub(crate) use modelled::{modelled, usual_spread};
