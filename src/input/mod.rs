//! Reading users' files: decoding, parsing, and errors that point at a line.

mod number;
mod parse;
mod problem;
mod respell;
mod source;
mod text;

pub(crate) use number::{above_zero, up_to, whole};
pub(crate) use parse::{Format, describe_json};
pub use problem::Problems;
pub(crate) use problem::{Problem, suggest};
pub(crate) use source::{Attached, Source, extension, name_of};
pub(crate) use text::{Entries, Text, is_default};
