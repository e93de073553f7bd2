//! The parts of playtesting that need no user interface: study files, the builds that testers are given,
//! their results files, and reports on the results.

pub(crate) mod manifest;
pub(crate) mod pack;
pub(crate) mod record;
pub(crate) mod report;
pub(crate) mod results;
#[cfg(any(feature = "game", test))]
pub(crate) mod results_writer;
#[cfg(feature = "game")]
mod schedule;
pub(crate) mod study;
#[cfg(test)]
pub(crate) mod tests;
