//! Parses RON text into a syntax tree that records the byte range of every value, so that one value can be
//! replaced without disturbing the comments and layout around it.

use std::ops::Range;

use super::lexing::end_of_string_or_comment;

/// A value in a RON syntax tree, with its byte range in the text.
pub(crate) struct RonNode<'a> {
    source: &'a str,
    pub span: Range<usize>,
    /// The value's contents, if it is a struct, a tuple, a list or a map.
    pub group: Option<RonGroup<'a>>,
}

/// The items between a pair of brackets in RON text.
pub(crate) struct RonGroup<'a> {
    /// The byte range between the brackets, not including them.
    pub inside: Range<usize>,
    pub items: Vec<RonItem<'a>>,
}

/// A struct field, a map entry or a list element in RON text.
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct RonItem<'a> {
    /// The byte offset of the item's key, or of its value if it has no key.
    pub start: usize,
    pub key: Option<&'a str>,
    pub value: RonNode<'a>,
    /// The byte offset just past the comma that follows the item, if there is one.
    pub comma: Option<usize>,
}

impl<'a> RonNode<'a> {
    /// Builds the syntax tree of a text, which the RON parser must already have accepted.
    pub fn parse(source: &'a str) -> Option<Self> {
        RonScanner { source, position: 0 }.parse_value()
    }

    pub fn text(&self) -> &'a str {
        self.slice(self.span.clone())
    }

    /// Returns a byte range of the whole RON text, which need not lie within this value.
    pub fn slice(&self, range: Range<usize>) -> &'a str {
        &self.source[range]
    }

    /// The value's opening bracket, with any name before it. Empty if the value has no brackets.
    pub fn opening(&self) -> &'a str {
        let end = self.group.as_ref().map_or(self.span.start, |group| group.inside.start);
        self.slice(self.span.start..end)
    }

    pub fn items(&self) -> &[RonItem<'a>] {
        self.group.as_ref().map_or(&[], |group| &group.items)
    }

    /// The indentation of the line that contains this byte offset.
    #[cfg(feature = "game")]
    pub fn indent_at(&self, offset: usize) -> &'a str {
        let line_start = self.source[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let line = &self.source[line_start..offset];
        &line[..line.len() - line.trim_start().len()]
    }
}

/// A recursive-descent parser that builds a [`RonNode`] tree.
struct RonScanner<'a> {
    source: &'a str,
    /// The byte offset of the next character to read.
    position: usize,
}

impl<'a> RonScanner<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.position..]
    }

    fn skip_past(&mut self, end: &str) {
        self.position += self.rest().find(end).map_or(self.rest().len(), |found| found + end.len());
    }

    /// Skips white space, comments and the attributes at the top of a file.
    fn skip_trivia(&mut self) {
        loop {
            self.position += self.rest().len() - self.rest().trim_start().len();
            if self.rest().starts_with('#') {
                self.skip_past("]");
            } else if self.rest().starts_with('/')
                && let Some(end) = end_of_string_or_comment(self.source, self.position)
            {
                self.position = end;
            } else {
                return;
            }
        }
    }

    /// Consumes the token if it comes next, and returns whether it did.
    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        if is_next {
            self.position += token.len();
        }
        is_next
    }

    /// Consumes the token if it comes next after any white space and comments. Otherwise consumes nothing.
    fn eat_after_trivia(&mut self, token: &str) -> bool {
        let before = self.position;
        self.skip_trivia();
        let is_next = self.eat(token);
        if !is_next {
            self.position = before;
        }
        is_next
    }

    fn parse_value(&mut self) -> Option<RonNode<'a>> {
        self.skip_trivia();
        let start = self.position;
        let rest = self.rest();

        let after_raw_prefix = rest.strip_prefix('r').map_or(rest, |raw| raw.trim_start_matches('#'));
        if after_raw_prefix.starts_with('"') {
            let quote = self.source.len() - after_raw_prefix.len();
            self.position = end_of_string_or_comment(self.source, quote)?;
            return Some(RonNode { source: self.source, span: start..self.position, group: None });
        }

        // Any other value is a number or a name, a pair of brackets, or a name followed by brackets.
        let ends_word = |character: char| character.is_whitespace() || "()[]{},:/".contains(character);
        self.position += rest.find(ends_word).unwrap_or(rest.len());
        let brackets = [["(", ")"], ["[", "]"], ["{", "}"]];
        let group = match brackets.into_iter().find(|[open, _]| self.eat_after_trivia(open)) {
            Some([_, close]) => Some(self.parse_group(close)?),
            None if self.position == start => return None,
            None => None,
        };
        Some(RonNode { source: self.source, span: start..self.position, group })
    }

    /// Parses the items after an opening bracket, up to and including the `close` bracket.
    fn parse_group(&mut self, close: &str) -> Option<RonGroup<'a>> {
        let inside_start = self.position;
        let mut items = Vec::new();
        while !self.eat_after_trivia(close) {
            let mut value = self.parse_value()?;
            let start = value.span.start;
            let mut key = None;
            if self.eat_after_trivia(":") {
                key = Some(value.text());
                value = self.parse_value()?;
            }
            let comma = self.eat_after_trivia(",").then_some(self.position);
            items.push(RonItem { start, key, value, comma });
        }
        Some(RonGroup { inside: inside_start..self.position - close.len(), items })
    }
}
