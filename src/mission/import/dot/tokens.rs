//! Splits DOT text into tokens.

use std::ops::Range;

use crate::input::{Problem, Source};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A bare name or number, which may be a keyword.
    Word(String),
    /// A string in double quotes. Its backslash escapes are still in it, except for `\"`.
    Quoted(String),
    /// The text between the outermost angle brackets, with its tags.
    Html(String),
    /// `->`
    Arrow,
    /// `--`
    Line,
    Mark(char),
    End,
}

/// Reads tokens one at a time, so that an oversized graph is refused before all of it is read.
pub(super) struct Tokens<'a> {
    source: &'a Source,
    pub token: Token,
    pub span: Range<usize>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Result<Self, Problem> {
        let mut tokens = Self { source, token: Token::End, span: 0..0 };
        tokens.advance()?;
        Ok(tokens)
    }

    /// A problem with the current token.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.source.problem_at(self.span.clone(), message)
    }

    /// Moves to the next token, and returns the one that was current.
    pub fn advance(&mut self) -> Result<Token, Problem> {
        let rest = self.skip_blanks()?;
        let start = self.source.text.len() - rest.len();
        self.span = start..start + 1;
        let (token, length) = match rest.chars().next() {
            None => (Token::End, 0),
            Some('-') if rest.starts_with("->") => (Token::Arrow, 2),
            Some('-') if rest.starts_with("--") => (Token::Line, 2),
            Some('"') => quoted(rest).ok_or_else(|| self.problem("this quote is never closed"))?,
            Some('<') => html(rest).ok_or_else(|| self.problem("this `<` is never closed"))?,
            Some(first) if first == '-' || in_word(first) => {
                let tail = rest[first.len_utf8()..].trim_start_matches(in_word);
                let length = rest.len() - tail.len();
                (Token::Word(rest[..length].to_owned()), length)
            }
            Some(mark) => (Token::Mark(mark), mark.len_utf8()),
        };
        self.span = start..start + length;
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn skip_blanks(&self) -> Result<&'a str, Problem> {
        let text = &self.source.text;
        let mut rest = text[self.span.end..].trim_start();
        loop {
            if rest.starts_with("//") || rest.starts_with('#') {
                rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let at = text.len() - rest.len();
                let unclosed = || self.source.problem_at(at..at + 2, "this comment is never closed");
                rest = comment.split_once("*/").ok_or_else(unclosed)?.1.trim_start();
            } else {
                return Ok(rest);
            }
        }
    }
}

fn in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric()
        || matches!(letter, '_' | '.')
        || !(letter.is_ascii() || letter.is_whitespace())
}

/// The string at the start of `rest`, and its length in the file.
fn quoted(rest: &str) -> Option<(Token, usize)> {
    let mut text = String::new();
    let mut letters = rest.char_indices().skip(1);
    loop {
        match letters.next()? {
            (at, '"') => return Some((Token::Quoted(text), at + 1)),
            (_, '\\') => match letters.next()?.1 {
                '\n' => {}
                '"' => text.push('"'),
                letter => text.extend(['\\', letter]),
            },
            (_, letter) => text.push(letter),
        }
    }
}

/// The HTML string at the start of `rest`, and its length in the file.
fn html(rest: &str) -> Option<(Token, usize)> {
    let mut depth = 0;
    for (at, letter) in rest.char_indices() {
        match letter {
            '<' => depth += 1,
            '>' if depth == 1 => return Some((Token::Html(rest[1..at].to_owned()), at + 1)),
            '>' => depth -= 1,
            _ => {}
        }
    }
    None
}
