//! Rewords the errors of the RON and JSON parsers as messages with hints that say what to do.

use super::{diagnostic::closest_word, former_names::is_former_name, suggestion_hint};
use crate::base::limits;

/// The reason why RON or JSON text failed to parse, worded for the user.
#[derive(Default)]
pub(crate) struct ParseError {
    pub message: String,
    pub hint: Option<String>,
    /// The words that the parser would have accepted, if it expected an enum variant or a boolean.
    pub(super) expected_words: &'static [&'static str],
    pub(super) misspelling: Option<Misspelling>,
    /// The name that the file gives a struct, if that was the struct's name in an earlier release.
    pub(super) former_name: Option<String>,
}

/// An unknown word in a file, and the known word that was most likely meant.
pub(super) struct Misspelling {
    pub found: String,
    pub meant: String,
}

impl ParseError {
    fn with_hint(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { message: message.into(), hint: Some(hint.into()), ..Self::default() }
    }

    /// Creates the error for a field or value that is not among the `known` ones, suggesting the closest.
    fn unknown_word(what: &str, found: &str, known: &[&str]) -> Self {
        let misspelling =
            closest_word(found, known).map(|meant| Misspelling { found: found.into(), meant: meant.into() });
        Self {
            misspelling,
            ..Self::with_hint(
                format!("unknown {what} `{found}`"),
                suggestion_hint(found, known.iter().copied()),
            )
        }
    }

    /// Rewords an error from `serde_json`. `before` is the file's text up to the error.
    pub fn from_json(error: &serde_json::Error, before: &str) -> Self {
        /// How many of the strings before the error are checked for a misspelling of a missing field.
        const MAX_STRINGS_SEARCHED: usize = 100;

        let full_message = error.to_string();
        let message = full_message.rsplit_once(" at line ").map_or(&*full_message, |(message, _)| message);

        // serde words these errors as: unknown field `found`, expected one of `a`, `b`
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match (message.split(" `").next(), &quoted[..]) {
            (Some("unknown field"), [found, known @ ..]) => Self::unknown_word("field", found, known),
            (Some("unknown variant"), [found, known @ ..]) => Self::unknown_word("value", found, known),
            (Some("missing field"), &[field]) => {
                let mut strings = before.rsplit('"').skip(1).step_by(2).take(MAX_STRINGS_SEARCHED);
                let likely =
                    strings.find(|&string| string != field && closest_word(string, &[field]).is_some());
                let hint = likely.map(|likely| format!("is `{likely}` meant to be `{field}`?"));
                Self { message: message.to_owned(), hint, ..Self::default() }
            }
            _ => Self { message: message.to_owned(), ..Self::default() },
        }
    }

    /// Rewords an error from `ron`. `before` and `after` are the file's text on each side of the error.
    pub(super) fn from_ron(error: &ron::Error, before: &str, after: &str) -> Self {
        use ron::Error::*;
        let hint = match error {
            NoSuchStructField { expected, found, .. } => return Self::unknown_word("field", found, expected),
            NoSuchEnumVariant { expected, found, .. } => {
                return Self { expected_words: expected, ..Self::unknown_word("value", found, expected) };
            }
            ExpectedBoolean => {
                return Self {
                    expected_words: &["true", "false"],
                    ..Self::with_hint(error.to_string(), "use true or false")
                };
            }
            MissingStructField { field, .. } => {
                return Self::with_hint(
                    format!("the field `{field}` is missing"),
                    format!("add `{field}: ...` in these brackets"),
                );
            }
            ExceededRecursionLimit => {
                let message = format!("brackets nest deeper than the limit of {}", limits::MAX_NESTING_DEPTH);
                return Self::with_hint(message, "look for opening brackets that are never closed");
            }
            _ if before.ends_with(|last: char| last.is_ascii_digit()) && after.starts_with('.') => {
                return Self::with_hint("this number cannot have a fraction", "use a whole number");
            }
            DuplicateStructField { .. } => "keep one of the two",
            ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd => {
                "a comma or a closing bracket is missing here or at the end of the line before"
            }
            Eof => "a bracket that was opened earlier is never closed",
            ExpectedString | ExpectedStringEnd => "text goes in straight double quotes, as in \"room\"",
            ExpectedArray => "a list goes in square brackets, even a list of one: [\"a\"]",
            ExpectedMap | ExpectedMapColon => "fields are written `name: value`, and maps {\"name\": value}",
            IntegerOutOfBounds => "the number is too large, or below 0",
            Message(message) => return Self { message: message.clone(), ..Self::default() },
            ExpectedInteger | InvalidIntegerDigit { .. } => "use a whole number, 0 or more",
            TrailingCharacters => "a closing bracket before this ends the file too early",
            _ => "`undercroft init DIR` writes working files to compare with",
        };

        let message = match error {
            ExpectedNamedStructLike(_) | ExpectedDifferentStructName { .. } => {
                "expected an opening `(`".to_owned()
            }
            _ => error.to_string(),
        };
        let former_name = match error {
            ExpectedDifferentStructName { expected, found } if is_former_name(found, expected) => {
                Some(found.clone())
            }
            _ => None,
        };
        Self { former_name, ..Self::with_hint(message, hint) }
    }
}
