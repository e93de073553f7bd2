//! Helpers shared by the unit tests.

use proptest::test_runner::{Config, RngSeed};

use crate::{
    input::Source,
    mission::{Mission, import},
};

/// Settings for a property test that tries the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The mission that these DOT statements draw.
pub(crate) fn drawn(statements: &str) -> Mission {
    let source = Source::decode("test.dot", format!("digraph {{ {statements} }}").as_bytes());
    import::parse(&source).unwrap_or_else(|problem| panic!("{problem}")).mission
}
