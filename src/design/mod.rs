//! What the sandbox edits and shows, apart from its interface: documents, their files, and records
//! of how a level was made.

pub(crate) mod document;
mod edit;
pub(crate) mod graphs;
pub(crate) mod job;
pub(crate) mod painting;
pub(crate) mod preview;
pub(crate) mod shelf;
pub(crate) mod survey;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
