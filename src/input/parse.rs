//! Parsing RON and JSON, with the parsers' errors turned into problems.

use std::{borrow::Cow, ops::Range};

use ron::extensions::Extensions;
use serde::{Deserialize, de::DeserializeOwned};

use super::{
    Flaw, Format, Problem, Source,
    flaw::Misspelling,
    respell::{with_case_of, with_integers, with_plain_spaces},
};
use crate::limits;

/// The bytes of one file that may be parsed again, to mend it or to find further mistakes.
const REREAD: usize = 32 << 20;
const MISTAKES_IN_A_FILE: usize = 10;

/// Where and why a parser stopped.
struct Halt {
    span: Range<usize>,
    flaw: Box<Flaw>,
}

type Parser<T> = fn(&str) -> Result<T, Halt>;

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

    /// Parses the file as JSON, in which a whole number may be written as `12.0`.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        self.parse(json, json)
    }

    fn parse<T>(&self, parse: Parser<T>, parse_head: Parser<Head>) -> Result<T, Problem> {
        let mut rereads = 1 + REREAD / self.text.len().max(1);
        let halt = match self.parse_leniently(parse, &mut rereads) {
            Ok(value) => return Ok(value),
            Err(halt) => halt,
        };
        let mut text = self.parsed_text();
        if let Ok(Err(later)) = parse_head(&text).map(|head| Format::try_from(head.format)) {
            return Err(self.problem_with_field("format", later));
        }
        // Each misspelling is taken as what it most likely means, so that those after it are found too.
        let (mut first, mut halt, mut growth) = (self.problem_of(&halt, 0), halt, 0);
        while let Some(Misspelling { found, meant }) = &halt.flaw.misspelling
            && let Some(at) = text[..text.floor_char_boundary(halt.span.end)].rfind(found)
            && first.others.len() + 1 < MISTAKES_IN_A_FILE.min(rereads)
        {
            text.replace_range(at..at + found.len(), meant);
            growth += meant.len() as isize - found.len() as isize;
            let source = Source::new(&self.path, text);
            let is_its_own =
                |next: &Halt| next.span.start > at && !next.flaw.message.contains(&format!("`{meant}`"));
            let Some(next) = source.parse_leniently(parse, &mut rereads).err().filter(is_its_own) else {
                break;
            };
            first.others.push(self.problem_of(&next, growth));
            (text, halt) = (source.mended().take().unwrap_or_else(|| source.text.clone()), next);
        }
        Err(first)
    }

    /// Odd spaces, and values in another letter case, are mended as the parser meets them.
    fn parse_leniently<T>(&self, parse: Parser<T>, rereads: &mut usize) -> Result<T, Halt> {
        let (mut parsed, mut mended) = (parse(&self.text), self.mended());
        *mended = None;
        while let Err(Halt { span, flaw }) = &parsed
            && *rereads > 0
            && let text = mended.as_deref().unwrap_or(&self.text)
            && let Some(better) =
                with_plain_spaces(text).or_else(|| with_case_of(text, span.clone(), flaw.words))
        {
            *rereads -= 1;
            parsed = parse(mended.insert(better));
        }
        parsed
    }

    /// `growth` is the bytes that guesses have added before it.
    fn problem_of(&self, Halt { span, flaw }: &Halt, growth: isize) -> Problem {
        let [start, end] = [span.start, span.end].map(|at| at.saturating_sub_signed(growth));
        Problem { hint: flaw.hint.clone(), ..self.problem_at(start..end, &flaw.message) }
    }
}

/// The byte at which a line, counted from 1, starts.
fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

fn ron<T: DeserializeOwned>(text: &str) -> Result<T, Halt> {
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
        Halt {
            span: start + marked.len() - marked.trim_start().len()..end,
            flaw: Flaw::of_ron(&error.code, &text[..end], &text[end..]).into(),
        }
    })
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T, Halt> {
    let mut parsed = serde_json::from_str(text);
    let mut text = Cow::Borrowed(text);
    if parsed.is_err() {
        text = Cow::Owned(with_integers(&text).into_owned());
        parsed = serde_json::from_str(&text);
    }
    let text = &*text;
    parsed.map_err(|error| {
        let at = line_start(text, error.line()) + error.column().saturating_sub(1);
        Halt { span: at..at + 1, flaw: Flaw::of_json(&error, &text[..text.floor_char_boundary(at)]).into() }
    })
}
