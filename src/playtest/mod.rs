//! Playtests, with no interface: studies, the builds that carry them, their results, and reports on those.

pub(crate) mod journal;
pub(crate) mod manifest;
pub(crate) mod pack;
pub(crate) mod record;
pub(crate) mod report;
pub(crate) mod results;
mod schedule;
pub(crate) mod study;
#[cfg(test)]
pub(crate) mod tests;
