//! The level editor, which the game's menus call the sandbox: the document and its panels.
//!
//! `document` holds everything that a designer can change, with undo, redo and saving. `panels`
//! is the egui interface that shows and changes it. The other modules do the panels' work that
//! needs no interface, such as editing rules and room templates, recording how a level was laid
//! out, and generating many seeds to compare.

pub mod benchmark;
pub(crate) mod document;
pub(crate) mod layout_trace;
pub(crate) mod painting;
pub(crate) mod panels;
pub(crate) mod preview;
mod ron_rewrite;
pub(crate) mod rule_graphs;
pub(crate) mod saved_files;
pub(crate) mod seed_batch;
#[cfg(test)]
mod tests;
