//! Parsing RON and JSON, with the parsers' errors turned into problems.

use std::ops::Range;

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    Problem, Source,
    problem::nearest,
    respell::{with_case_of, with_plain_spaces},
    suggest,
};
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

/// Why a text does not parse.
struct Flaw {
    span: Range<usize>,
    message: String,
    hint: Option<String>,
    /// The words that may stand there, if it is one of a few.
    words: &'static [&'static str],
}

/// Just enough of a file to tell that a later release wrote it.
#[derive(Deserialize)]
struct Head {
    format: u32,
}

impl Source {
    /// Parses the file as RON, in which `Some(..)` may be left out, and a value's name may be in any letter case.
    pub fn ron<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        self.parse(ron, ron)
    }

    /// Parses the file as JSON.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        self.parse(json, json)
    }

    fn parse<T>(
        &self,
        parse: fn(&str) -> Result<T, Flaw>,
        parse_head: fn(&str) -> Result<Head, Flaw>,
    ) -> Result<T, Problem> {
        /// Each respelling parses the text again. Past this many bytes of that, the word is reported.
        const REREAD: usize = 32 << 20;
        let mut flaw = match parse(&self.text) {
            Ok(value) => return Ok(value),
            Err(flaw) => flaw,
        };
        let mut mended = self.mended();
        *mended = None;
        for _ in 0..=REREAD / self.text.len().max(1) {
            let text = mended.as_deref().unwrap_or(&self.text);
            let better =
                with_plain_spaces(text).or_else(|| with_case_of(text, flaw.span.clone(), flaw.words));
            let Some(better) = better else { break };
            flaw = match parse(mended.insert(better)) {
                Ok(value) => return Ok(value),
                Err(flaw) => flaw,
            };
        }
        let head = parse_head(mended.as_deref().unwrap_or(&self.text));
        Err(match head.map(|head| Format::try_from(head.format)) {
            Ok(Err(later)) => self.problem_with_field("format", later),
            _ => Problem { hint: flaw.hint, ..self.problem_at(flaw.span, flaw.message) },
        })
    }
}

/// The byte at which a line, counted from 1, starts.
fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

fn ron<T: DeserializeOwned>(text: &str) -> Result<T, Flaw> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits::NESTING);
    options.from_str(text).map_err(|error| {
        let [start, end] = [error.span.start, error.span.end].map(|at| {
            let line = line_start(text, at.line);
            let before = text[line..].chars().take(at.col.saturating_sub(1));
            line + before.map(char::len_utf8).sum::<usize>()
        });
        let marked = &text[start..end.max(start)];
        let (message, hint) = describe_ron(&error.code);
        let words = match error.code {
            ron::Error::NoSuchEnumVariant { expected, .. } => expected,
            ron::Error::ExpectedBoolean => &["true", "false"],
            _ => &[],
        };
        Flaw { span: start + marked.len() - marked.trim_start().len()..end, message, hint: Some(hint), words }
    })
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T, Flaw> {
    serde_json::from_str(text).map_err(|error| {
        let at = line_start(text, error.line()) + error.column().saturating_sub(1);
        let (message, hint) = describe_json(&error, &text[..text.floor_char_boundary(at)]);
        Flaw { span: at..at + 1, message, hint, words: &[] }
    })
}

/// A message and perhaps a hint. `before` is the text up to the error.
pub(crate) fn describe_json(error: &serde_json::Error, before: &str) -> (String, Option<String>) {
    /// How many strings before a missing field may be its misspelling.
    const SEARCHED: usize = 100;
    let whole = error.to_string();
    let message = whole.rsplit_once(" at line ").map_or(&*whole, |(message, _)| message);
    // serde words these errors as: unknown field `found`, expected one of `a`, `b`
    let mut quoted = message.split('`').skip(1).step_by(2);
    match (message.split(" `").next(), quoted.next()) {
        (Some("unknown field"), Some(found)) => {
            (format!("unknown field `{found}`"), Some(suggest(found, quoted)))
        }
        (Some("unknown variant"), Some(found)) => {
            (format!("unknown value `{found}`"), Some(suggest(found, quoted)))
        }
        (Some("missing field"), Some(field)) => {
            let mut strings =
                before.rsplit('"').skip(1).step_by(2).take(SEARCHED).filter(|&string| string != field);
            let likely = strings.find(|string| nearest(string, &[field]).is_some());
            (message.to_owned(), likely.map(|likely| format!("is `{likely}` meant to be `{field}`?")))
        }
        _ => (message.to_owned(), None),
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
