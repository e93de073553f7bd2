//! Writes a level as JSON with one room or passage on each line, which is easy to read and to diff.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use crate::Level;

/// Serialises a level as JSON with one room or passage on each line.
pub(super) fn to_readable_json(level: &Level) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    level.serialize(&mut serde_json::Serializer::with_formatter(
        &mut bytes,
        ShallowJsonFormatter { depth: 0 },
    ))?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// A JSON formatter that breaks lines only in the outer object and in the lists and objects directly inside
/// it.
struct ShallowJsonFormatter {
    /// The number of lists and objects that are open.
    depth: usize,
}

impl ShallowJsonFormatter {
    /// The deepest level of nesting whose items each get their own line.
    const MAX_LINE_BREAK_DEPTH: usize = 2;

    fn open_bracket<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> Result<()> {
        self.depth += 1;
        write!(out, "{bracket}")
    }

    fn begin_item<W: Write + ?Sized>(&self, out: &mut W, first: bool) -> Result<()> {
        let comma = if first { "" } else { "," };
        if self.depth <= Self::MAX_LINE_BREAK_DEPTH {
            write!(out, "{comma}\n{}", "  ".repeat(self.depth))
        } else {
            write!(out, "{comma}")
        }
    }

    fn close_bracket<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> Result<()> {
        self.depth -= 1;
        if self.depth < Self::MAX_LINE_BREAK_DEPTH {
            write!(out, "\n{}{bracket}", "  ".repeat(self.depth))
        } else {
            write!(out, "{bracket}")
        }
    }
}

impl Formatter for ShallowJsonFormatter {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open_bracket(out, "[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> Result<()> {
        self.begin_item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close_bracket(out, "]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open_bracket(out, "{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> Result<()> {
        self.begin_item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close_bracket(out, "}")
    }
}
