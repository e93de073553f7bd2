//! What a recipe produces over many seeds, and what is wrong with it.

mod correlation;
mod lint;
mod sample;
mod stats;

pub(crate) use correlation::rank_correlation;
pub(crate) use lint::{Finding, Severity, lint};
pub(crate) use sample::Sample;
pub(crate) use stats::{Retries, Stats};
