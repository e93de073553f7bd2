//! Parsing RON and JSON, with the parsers' errors turned into problems.

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{Problem, Source, suggest};
use crate::limits;

/// The `format` field of a stored file. A version newer than this program's fails to parse, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Format;

impl Format {
    const CURRENT: u32 = 1;
}

impl From<Format> for u32 {
    fn from(_: Format) -> u32 {
        Format::CURRENT
    }
}

impl TryFrom<u32> for Format {
    type Error = String;
    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            Self::CURRENT => Ok(Self),
            _ => Err(format!(
                "the file is in format {version}, and this release of Undercroft reads format {}",
                Self::CURRENT
            )),
        }
    }
}

impl Source {
    /// Parses the file as RON, in which `Some(..)` may be left out.
    pub fn ron<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        let options = ron::Options::default()
            .with_default_extension(Extensions::IMPLICIT_SOME)
            .with_recursion_limit(limits::NESTING);
        options.from_str(&self.text).map_err(|error| {
            let [start, end] = [error.span.start, error.span.end].map(|at| {
                let line = self.line_start(at.line);
                let before = self.text[line..].chars().take(at.col.saturating_sub(1));
                line + before.map(char::len_utf8).sum::<usize>()
            });
            let blank =
                self.text[start..end.max(start)].len() - self.text[start..end.max(start)].trim_start().len();
            let (message, hint) = describe_ron(&error.code);
            self.problem_at(start + blank..end, message).hint(hint)
        })
    }

    /// Parses the file as JSON.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        serde_json::from_str(&self.text).map_err(|error| {
            let at = self.line_start(error.line()) + error.column().saturating_sub(1);
            let whole = error.to_string();
            let message = whole.rsplit_once(" at line ").map_or(&*whole, |(message, _)| message);
            // serde words this error as: unknown field `found`, expected one of `a`, `b`
            if let Some(rest) = message.strip_prefix("unknown field ") {
                let mut quoted = rest.split('`').skip(1).step_by(2);
                let found = quoted.next().unwrap_or_default();
                let problem = self.problem_at(at..at + 1, format!("unknown field `{found}`"));
                return problem.hint(suggest(found, quoted));
            }
            self.problem_at(at..at + 1, message)
        })
    }
}

/// A message and a hint.
fn describe_ron(error: &ron::Error) -> (String, String) {
    use ron::Error::*;
    let hint = match error {
        NoSuchStructField { expected, found, .. } => {
            return (format!("unknown field `{found}`"), suggest(found, expected.iter().copied()));
        }
        NoSuchEnumVariant { expected, found, .. } => {
            return (format!("unknown value `{found}`"), suggest(found, expected.iter().copied()));
        }
        MissingStructField { field, .. } => {
            return (
                format!("the field `{field}` is missing"),
                format!("add `{field}: ...` in these brackets"),
            );
        }
        ExceededRecursionLimit => {
            let message = format!("brackets nest deeper than the limit of {}", limits::NESTING);
            return (message, "look for opening brackets that are never closed".to_owned());
        }
        DuplicateStructField { .. } => "keep one of the two",
        ExpectedComma | ExpectedStructLikeEnd | ExpectedArrayEnd | ExpectedMapEnd => {
            "a comma or a closing bracket is missing here or at the end of the line before"
        }
        Eof => "a bracket that was opened earlier is never closed",
        ExpectedString | ExpectedStringEnd => "text goes in straight double quotes, as in \"room\"",
        ExpectedArray => "a list goes in square brackets, even a list of one: [\"a\"]",
        ExpectedMap | ExpectedMapColon => "fields are written `name: value`, and maps {\"name\": value}",
        ExpectedInteger | IntegerOutOfBounds | InvalidIntegerDigit { .. } => "use a whole number, 0 or more",
        TrailingCharacters => "a closing bracket before this ends the file too early",
        _ => "`undercroft init DIR` writes working files to compare with",
    };
    let message = match error {
        ExpectedNamedStructLike(_) | ExpectedDifferentStructName { .. } => {
            "expected an opening `(`".to_owned()
        }
        _ => error.to_string(),
    };
    (message, hint.to_owned())
}
