//! JSON with one room or passage a line, which reads and diffs well.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use crate::Level;

pub(super) fn readable(level: &Level) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    level.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, Outline { depth: 0 }))?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// Breaks lines in the outer object and in the lists directly inside it.
struct Outline {
    depth: usize,
}

impl Outline {
    const BROKEN_DEPTH: usize = 2;

    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> Result<()> {
        self.depth += 1;
        write!(out, "{bracket}")
    }

    fn item<W: Write + ?Sized>(&self, out: &mut W, first: bool) -> Result<()> {
        let comma = if first { "" } else { "," };
        if self.depth <= Self::BROKEN_DEPTH {
            write!(out, "{comma}\n{}", "  ".repeat(self.depth))
        } else {
            write!(out, "{comma}")
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &str) -> Result<()> {
        self.depth -= 1;
        if self.depth < Self::BROKEN_DEPTH {
            write!(out, "\n{}{bracket}", "  ".repeat(self.depth))
        } else {
            write!(out, "{bracket}")
        }
    }
}

impl Formatter for Outline {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, "[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> Result<()> {
        self.item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, "]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, "{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, "}")
    }
}
