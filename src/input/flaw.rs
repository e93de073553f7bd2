//! The parsers' errors, in words that say what to do.

use super::{problem::nearest, suggest};
use crate::limits;

/// Why a text does not parse.
#[derive(Default)]
pub(crate) struct Flaw {
    pub message: String,
    pub hint: Option<String>,
    /// The words that may stand there, if it is one of a few values.
    pub(super) words: &'static [&'static str],
    pub(super) misspelling: Option<Misspelling>,
}

pub(super) struct Misspelling {
    pub found: String,
    pub meant: String,
}

impl Flaw {
    fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { message: message.into(), hint: Some(hint.into()), ..Self::default() }
    }

    fn unknown(what: &str, found: &str, known: &[&str]) -> Self {
        let misspelling =
            nearest(found, known).map(|meant| Misspelling { found: found.into(), meant: meant.into() });
        Self {
            misspelling,
            ..Self::new(format!("unknown {what} `{found}`"), suggest(found, known.iter().copied()))
        }
    }

    /// `before` is the text up to the error.
    pub fn of_json(error: &serde_json::Error, before: &str) -> Self {
        /// How many strings before a missing field may be its misspelling.
        const SEARCHED: usize = 100;
        let whole = error.to_string();
        let message = whole.rsplit_once(" at line ").map_or(&*whole, |(message, _)| message);
        // serde words these errors as: unknown field `found`, expected one of `a`, `b`
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match (message.split(" `").next(), &quoted[..]) {
            (Some("unknown field"), [found, known @ ..]) => Self::unknown("field", found, known),
            (Some("unknown variant"), [found, known @ ..]) => Self::unknown("value", found, known),
            (Some("missing field"), &[field]) => {
                let mut strings = before.rsplit('"').skip(1).step_by(2).take(SEARCHED);
                let likely = strings.find(|&string| string != field && nearest(string, &[field]).is_some());
                let hint = likely.map(|likely| format!("is `{likely}` meant to be `{field}`?"));
                Self { message: message.to_owned(), hint, ..Self::default() }
            }
            _ => Self { message: message.to_owned(), ..Self::default() },
        }
    }

    /// The parser stopped between `before` and `after`.
    pub(super) fn of_ron(error: &ron::Error, before: &str, after: &str) -> Self {
        use ron::Error::*;
        let hint = match error {
            NoSuchStructField { expected, found, .. } => return Self::unknown("field", found, expected),
            NoSuchEnumVariant { expected, found, .. } => {
                return Self { words: expected, ..Self::unknown("value", found, expected) };
            }
            ExpectedBoolean => {
                return Self {
                    words: &["true", "false"],
                    ..Self::new(error.to_string(), "use true or false")
                };
            }
            MissingStructField { field, .. } => {
                return Self::new(
                    format!("the field `{field}` is missing"),
                    format!("add `{field}: ...` in these brackets"),
                );
            }
            ExceededRecursionLimit => {
                let message = format!("brackets nest deeper than the limit of {}", limits::NESTING);
                return Self::new(message, "look for opening brackets that are never closed");
            }
            _ if before.ends_with(|last: char| last.is_ascii_digit()) && after.starts_with('.') => {
                return Self::new("this number cannot have a fraction", "use a whole number");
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
        Self::new(message, hint)
    }
}
