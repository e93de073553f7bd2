//! The shape of a RON text, with the place of every part, so that one part can be replaced.

use std::ops::Range;

/// A value. Its text must have been accepted by the RON parser.
pub(crate) struct Node<'a> {
    source: &'a str,
    pub span: Range<usize>,
    /// What it holds, if it has brackets.
    pub group: Option<Group<'a>>,
}

pub(crate) struct Group<'a> {
    /// Between the brackets.
    pub inside: Range<usize>,
    pub items: Vec<Item<'a>>,
}

/// A field, a map's entry or an element.
pub(crate) struct Item<'a> {
    /// Where its key starts, or its value if it has none.
    pub start: usize,
    pub key: Option<&'a str>,
    pub value: Node<'a>,
    /// Just past its comma, if it has one.
    pub comma: Option<usize>,
}

impl<'a> Node<'a> {
    pub fn parse(source: &'a str) -> Option<Self> {
        Scanner { source, at: 0 }.value()
    }

    pub fn text(&self) -> &'a str {
        self.slice(self.span.clone())
    }

    pub fn slice(&self, range: Range<usize>) -> &'a str {
        &self.source[range]
    }

    /// Its opening bracket, with any name before it.
    pub fn opening(&self) -> &'a str {
        self.slice(self.span.start..self.group.as_ref().map_or(self.span.start, |group| group.inside.start))
    }

    pub fn items(&self) -> &[Item<'a>] {
        self.group.as_ref().map_or(&[], |group| &group.items)
    }

    /// The white space that the line holding this place starts with.
    pub fn indent_at(&self, at: usize) -> &'a str {
        let line = &self.source[self.source[..at].rfind('\n').map_or(0, |newline| newline + 1)..at];
        &line[..line.len() - line.trim_start().len()]
    }
}

struct Scanner<'a> {
    source: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip_past(&mut self, end: &str) {
        self.at += self.rest().find(end).map_or(self.rest().len(), |found| found + end.len());
    }

    /// Skips white space, comments and the attributes at the top of a file.
    fn skip_trivia(&mut self) {
        loop {
            self.at += self.rest().len() - self.rest().trim_start().len();
            if self.rest().starts_with("//") {
                self.skip_past("\n");
            } else if self.rest().starts_with('#') {
                self.skip_past("]");
            } else if self.eat("/*") {
                // Block comments nest.
                let mut depth = 1;
                while depth > 0 && !self.rest().is_empty() {
                    match (self.eat("/*"), self.rest().starts_with("*/")) {
                        (true, _) => depth += 1,
                        (_, true) => (depth, self.at) = (depth - 1, self.at + 2),
                        _ => self.at = self.source.ceil_char_boundary(self.at + 1),
                    }
                }
            } else {
                return;
            }
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest().starts_with(token).then(|| self.at += token.len()).is_some()
    }

    /// Takes this token if it comes after the trivia, and otherwise stays where it is.
    fn eat_next(&mut self, token: &str) -> bool {
        let before = self.at;
        self.skip_trivia();
        self.eat(token) || {
            self.at = before;
            false
        }
    }

    fn value(&mut self) -> Option<Node<'a>> {
        self.skip_trivia();
        let start = self.at;
        let hashes = self
            .rest()
            .strip_prefix('r')
            .map(|rest| &rest[..rest.len() - rest.trim_start_matches('#').len()]);
        let mut group = None;
        if let Some(hashes) = hashes.filter(|hashes| self.rest()[1 + hashes.len()..].starts_with('"')) {
            self.at += hashes.len() + 2;
            self.skip_past(&format!("\"{hashes}"));
        } else if self.eat("\"") {
            let mut escaped = false;
            self.at += 1 + self.rest().find(|letter| {
                let ends = letter == '"' && !escaped;
                escaped = letter == '\\' && !escaped;
                ends
            })?;
        } else {
            self.at += self
                .rest()
                .find(|letter: char| letter.is_whitespace() || "()[]{},:/".contains(letter))
                .unwrap_or(self.rest().len());
            let brackets = [["(", ")"], ["[", "]"], ["{", "}"]];
            match brackets.into_iter().find(|[open, _]| self.eat_next(open)) {
                Some([_, close]) => group = Some(self.group(close)?),
                None if self.at == start => return None,
                None => {}
            }
        }
        Some(Node { source: self.source, span: start..self.at, group })
    }

    fn group(&mut self, close: &str) -> Option<Group<'a>> {
        let (open, mut items) = (self.at, Vec::new());
        while !self.eat_next(close) {
            let first = self.value()?;
            let start = first.span.start;
            let (key, value) =
                if self.eat_next(":") { (Some(first.text()), self.value()?) } else { (None, first) };
            items.push(Item { start, key, value, comma: self.eat_next(",").then_some(self.at) });
        }
        Some(Group { inside: open..self.at - close.len(), items })
    }
}
