//! Reads users' files: decodes their text, parses RON and JSON, and reports errors with their line.

mod autocorrect;
mod diagnostic;
mod format;
mod former_names;
mod lexing;
mod number;
mod parse;
mod parse_error;
mod repeats;
pub(crate) mod ron_tree;
mod source_file;
mod spanned_text;

pub(crate) use autocorrect::whole_floats_to_integers;
pub use diagnostic::Problems;
pub(crate) use diagnostic::{Diagnostic, is_within_one_typo, suggestion_hint};
pub(crate) use format::FormatVersion;
pub(crate) use number::{above_zero, up_to, whole};
pub(crate) use parse_error::ParseError;
pub(crate) use repeats::NamedDefinition;
#[cfg(any(feature = "game", test))]
pub(crate) use source_file::AttachedFiles;
pub(crate) use source_file::{SourceFile, extension, name_from_path};
pub(crate) use spanned_text::{OrderedEntries, SpannedText, is_default};
