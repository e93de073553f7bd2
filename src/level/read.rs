//! Reads and validates a level file.

use std::path::Path;

use super::{Level, Passage};
use crate::{
    Error,
    base::{
        grid::Cell,
        limits,
        parsing::{Problems, SourceFile, extension},
    },
};

impl Level {
    /// Reads a `.json` or `.ron` level file, and refuses one whose rooms and passages do not fit together.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&SourceFile::read(path.as_ref(), limits::MAX_LEVEL_FILE_BYTES)?)?)
    }

    /// Parses and validates a level, as RON if the file's extension is `.ron` and otherwise as JSON.
    pub(crate) fn parse(source: &SourceFile) -> Result<Self, Problems> {
        let level: Self = match &*extension(&source.path) {
            "ron" => source.parse_ron()?,
            "dot" | "gv" => {
                return Err(source
                    .diagnostic("this is a graph, not a level")
                    .with_hint("use --graph")
                    .into());
            }
            "jsonl" if source.text.trim().contains('\n') => {
                return Err(source
                    .diagnostic("this file holds several levels")
                    .with_hint("save one of its lines")
                    .into());
            }
            _ => source.parse_json()?,
        };

        level.validated().map_err(|errors| errors.into_iter().map(|error| source.diagnostic(error)).collect())
    }

    /// Validates a level that came from outside, then normalises the spelling of its kinds and its drops and
    /// bridges. The error lists each way in which the level breaks the file format.
    pub(crate) fn validated(mut self) -> Result<Self, Vec<String>> {
        let errors = self.format_errors();
        if !errors.is_empty() {
            return Err(errors);
        }

        for room in &mut self.rooms {
            room.kind = room.kind.canonical();
            for marker in &mut room.markers {
                marker.kind = marker.kind.canonical();
            }
        }
        for passage in self.passages.iter_mut().chain(&mut self.windows) {
            passage.sync_drop_and_bridge();
        }
        Ok(self)
    }
}

impl Passage {
    /// Makes `drop` and `bridge` agree with the passage's gates, because other programs and manual edits
    /// often change only the gates.
    fn sync_drop_and_bridge(&mut self) {
        if !self.collapses {
            self.bridge.clear();
        } else if self.bridge.is_empty() {
            self.bridge = self.find_straight_run(2);
        }

        if self.forward.is_some() == self.back.is_some() {
            self.drop.clear();
        } else if self.drop.is_empty() {
            self.drop = self.find_straight_run(1);
        }
    }

    /// Finds `length` cells in a straight line that hold no bridge and no foot of a stair. The corridor is tried
    /// first, and then the cell in the first room. The result is empty if there are no such cells.
    fn find_straight_run(&self, length: usize) -> Vec<Cell> {
        let stairs: Vec<_> = self.stairs().flatten().collect();
        let is_free =
            |cell: &Cell| !self.bridge.contains(cell) && stairs.iter().all(|stair| stair.foot != *cell);

        let mut runs = self.corridor().windows(length).chain(self.cells[..1].windows(length));
        let run = runs.find(|run| run.iter().all(is_free) && self.heading_through(run).is_some());
        run.unwrap_or_default().to_vec()
    }
}
