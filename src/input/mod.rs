//! Reading users' files: decoding, parsing, and errors that point at a line.

mod flaw;
mod format;
mod number;
mod parse;
mod problem;
mod repeats;
mod respell;
pub(crate) mod ron_tree;
mod source;
mod text;

pub(crate) use flaw::Flaw;
pub(crate) use format::Format;
pub(crate) use number::{above_zero, up_to, whole};
pub use problem::Problems;
pub(crate) use problem::{Problem, is_nearly, suggest};
pub(crate) use repeats::Definition;
pub(crate) use respell::with_integers;
pub(crate) use source::{Attached, Source, extension, name_of};
pub(crate) use text::{Entries, Text, is_default};
