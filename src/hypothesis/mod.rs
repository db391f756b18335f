//! The paper's hypotheses (Q1)–(Q8): whether they hold, and with which rates.

mod rates;

pub(crate) use rates::{ErrorCondition, ErrorRate, ErrorRates, Rates};
