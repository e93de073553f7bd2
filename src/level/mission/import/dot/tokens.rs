//! Splits DOT text into tokens.

use std::ops::Range;

use crate::base::parsing::{Diagnostic, SourceFile};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum DotToken {
    /// A bare name or number, which may be a keyword.
    Word(String),
    /// A string in double quotes. Its backslash escapes are still in it, except for `\"`.
    Quoted(String),
    /// An HTML string: the text between the outermost angle brackets, including its tags.
    Html(String),
    /// The directed edge operator, `->`.
    Arrow,
    /// The undirected edge operator, `--`.
    Line,
    Punctuation(char),
    End,
}

/// Reads DOT tokens one at a time, so that an oversized graph is refused before all of it is read.
pub(super) struct DotLexer<'a> {
    source: &'a SourceFile,
    pub token: DotToken,
    pub span: Range<usize>,
}

impl<'a> DotLexer<'a> {
    pub fn new(source: &'a SourceFile) -> Result<Self, Diagnostic> {
        let mut tokens = Self { source, token: DotToken::End, span: 0..0 };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Creates a diagnostic that points at the current token.
    pub fn diagnostic(&self, message: impl Into<String>) -> Diagnostic {
        self.source.diagnostic_at(self.span.clone(), message)
    }

    /// Moves to the next token, and returns the one that was current.
    pub fn advance(&mut self) -> Result<DotToken, Diagnostic> {
        let rest = self.skip_blanks()?;
        let start = self.source.text.len() - rest.len();
        self.span = start..start + 1;
        let (token, length) = match rest.chars().next() {
            None => (DotToken::End, 0),
            Some('-') if rest.starts_with("->") => (DotToken::Arrow, 2),
            Some('-') if rest.starts_with("--") => (DotToken::Line, 2),
            Some('"') => lex_quoted(rest).ok_or_else(|| self.diagnostic("this quote is never closed"))?,
            Some('<') => lex_html(rest).ok_or_else(|| self.diagnostic("this `<` is never closed"))?,
            Some(first) if first == '-' || is_word_character(first) => {
                let tail = rest[first.len_utf8()..].trim_start_matches(is_word_character);
                let length = rest.len() - tail.len();
                (DotToken::Word(rest[..length].to_owned()), length)
            }
            Some(mark) => (DotToken::Punctuation(mark), mark.len_utf8()),
        };
        self.span = start..start + length;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn skip_blanks(&self) -> Result<&'a str, Diagnostic> {
        let text = &self.source.text;
        let mut rest = text[self.span.end..].trim_start();
        loop {
            if rest.starts_with("//") || rest.starts_with('#') {
                rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let at = text.len() - rest.len();
                let unclosed = || self.source.diagnostic_at(at..at + 2, "this comment is never closed");
                rest = comment.split_once("*/").ok_or_else(unclosed)?.1.trim_start();
            } else {
                return Ok(rest);
            }
        }
    }
}

fn is_word_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric()
        || matches!(letter, '_' | '.')
        || !(letter.is_ascii() || letter.is_whitespace())
}

/// Reads the quoted string at the start of `rest`, and returns its token and its length in bytes in the file.
fn lex_quoted(rest: &str) -> Option<(DotToken, usize)> {
    let mut text = String::new();
    let mut letters = rest.char_indices().skip(1);
    loop {
        match letters.next()? {
            (at, '"') => return Some((DotToken::Quoted(text), at + 1)),
            (_, '\\') => match letters.next()?.1 {
                '\n' => {}
                '"' => text.push('"'),
                letter => text.extend(['\\', letter]),
            },
            (_, letter) => text.push(letter),
        }
    }
}

/// Reads the HTML string at the start of `rest`, and returns its token and its length in bytes in the file.
fn lex_html(rest: &str) -> Option<(DotToken, usize)> {
    let mut depth = 0;
    for (at, letter) in rest.char_indices() {
        match letter {
            '<' => depth += 1,
            '>' if depth == 1 => return Some((DotToken::Html(rest[1..at].to_owned()), at + 1)),
            '>' => depth -= 1,
            _ => {}
        }
    }
    None
}
