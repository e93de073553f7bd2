//! Parses RON and JSON files leniently, and turns the parsers' errors into diagnostics.

use std::{borrow::Cow, ops::Range};

use ron::extensions::Extensions;
use serde::{Deserialize, de::DeserializeOwned};

use super::{
    Diagnostic, FormatVersion, ParseError, SourceFile,
    autocorrect::{correct_letter_case, replace_unusual_spaces, whole_floats_to_integers},
    former_names::blank_out_name,
    parse_error::Misspelling,
};
use crate::base::limits;

/// The total bytes that may be parsed again for one file, to autocorrect it or to find further errors.
const MAX_REPARSED_BYTES: usize = 32 << 20;
/// The most parse errors that are reported for one file.
const MAX_ERRORS_PER_FILE: usize = 10;

/// A parse error with the byte range at which the parser stopped.
struct SpannedParseError {
    span: Range<usize>,
    cause: Box<ParseError>,
}

/// A function that parses RON or JSON text into a `T`.
type ParseFn<T> = fn(&str) -> Result<T, SpannedParseError>;

/// Only the `format` field of a file, which is enough to tell whether a later release wrote the file.
#[derive(Deserialize)]
struct VersionHeader {
    format: u32,
}

impl SourceFile {
    /// Parses the file as RON. `Some(..)` may be left out, and enum variants may be in any letter case.
    pub fn parse_ron<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        self.parse(ron, ron)
    }

    /// Parses the file as JSON, in which a whole number may be written as `12.0`.
    pub fn parse_json<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        self.parse(json, json)
    }

    fn parse<T>(&self, parse: ParseFn<T>, parse_header: ParseFn<VersionHeader>) -> Result<T, Diagnostic> {
        let mut reparses_left = 1 + MAX_REPARSED_BYTES / self.text.len().max(1);
        let mut error = match self.parse_leniently(parse, &mut reparses_left) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };

        // A file from another release is reported as such, instead of by the first field that differs.
        let mut text = self.parsed_text();
        if let Ok(Err(version_error)) =
            parse_header(&text).map(|header| FormatVersion::try_from(header.format))
        {
            return Err(self.diagnostic_for_field("format", version_error));
        }

        // Each misspelling is replaced by the word that was most likely meant, and the text is parsed again,
        // so that the errors after it are reported too.
        let mut first = self.diagnostic_from_error(&error, 0);
        let mut bytes_added = 0;
        while let Some(Misspelling { found, meant }) = &error.cause.misspelling
            && let Some(offset) = text[..text.floor_char_boundary(error.span.end)].rfind(found)
            && first.later_errors.len() + 1 < MAX_ERRORS_PER_FILE.min(reparses_left)
        {
            text.replace_range(offset..offset + found.len(), meant);
            bytes_added += meant.len() as isize - found.len() as isize;

            let source = SourceFile::new(&self.path, text);
            let is_unrelated_to_guess = |next: &SpannedParseError| {
                next.span.start > offset && !next.cause.message.contains(&format!("`{meant}`"))
            };
            let Some(next) =
                source.parse_leniently(parse, &mut reparses_left).err().filter(is_unrelated_to_guess)
            else {
                break;
            };

            first.later_errors.push(self.diagnostic_from_error(&next, bytes_added));
            text = source.lock_corrected_text().take().unwrap_or_else(|| source.text.clone());
            error = next;
        }
        Err(first)
    }

    /// Parses the text, correcting unusual spaces, letter case and former struct names, and trying again
    /// after each error that those could have caused. Each retry uses up one of `reparses_left`.
    fn parse_leniently<T>(
        &self,
        parse: ParseFn<T>,
        reparses_left: &mut usize,
    ) -> Result<T, SpannedParseError> {
        let mut parsed = parse(&self.text);
        let mut corrected = self.lock_corrected_text();
        *corrected = None;

        while let Err(SpannedParseError { span, cause }) = &parsed
            && *reparses_left > 0
            && let text = corrected.as_deref().unwrap_or(&self.text)
            && let Some(improved) = replace_unusual_spaces(text)
                .or_else(|| correct_letter_case(text, span.clone(), cause.expected_words))
                .or_else(|| blank_out_name(text, span.end, cause.former_name.as_ref()?))
        {
            *reparses_left -= 1;
            parsed = parse(corrected.insert(improved));
        }
        parsed
    }

    /// Converts a parse error to a diagnostic about the original text. `bytes_added` is how far the
    /// replacement of earlier misspellings has moved the error's position.
    fn diagnostic_from_error(
        &self,
        SpannedParseError { span, cause }: &SpannedParseError,
        bytes_added: isize,
    ) -> Diagnostic {
        let [start, end] = [span.start, span.end].map(|position| position.saturating_sub_signed(bytes_added));
        Diagnostic { hint: cause.hint.clone(), ..self.diagnostic_at(start..end, &cause.message) }
    }
}

/// The byte offset at which a line starts. Lines are counted from 1.
fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

fn ron<T: DeserializeOwned>(text: &str) -> Result<T, SpannedParseError> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits::MAX_NESTING_DEPTH);
    options.from_str(text).map_err(|error| {
        let [start, end] = [error.span.start, error.span.end].map(|position| {
            let line = line_start(text, position.line);
            let before = text[line..].chars().take(position.col.saturating_sub(1));
            line + before.map(char::len_utf8).sum::<usize>()
        });
        let error_text = &text[start..end.max(start)];
        SpannedParseError {
            span: start + error_text.len() - error_text.trim_start().len()..end,
            cause: ParseError::from_ron(&error.code, &text[..end], &text[end..]).into(),
        }
    })
}

/// Parses JSON, and tries again with whole floats rewritten as integers if the first attempt fails.
fn json<T: DeserializeOwned>(text: &str) -> Result<T, SpannedParseError> {
    let mut parsed = serde_json::from_str(text);
    let mut text = Cow::Borrowed(text);
    if parsed.is_err() {
        text = Cow::Owned(whole_floats_to_integers(&text).into_owned());
        parsed = serde_json::from_str(&text);
    }
    let text = &*text;
    parsed.map_err(|error| {
        let position = line_start(text, error.line()) + error.column().saturating_sub(1);
        SpannedParseError {
            span: position..position + 1,
            cause: ParseError::from_json(&error, &text[..text.floor_char_boundary(position)]).into(),
        }
    })
}
