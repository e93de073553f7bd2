//! Reading a level file.

use std::path::Path;

use super::{Level, Passage};
use crate::{
    Error,
    input::{Problems, Source, extension},
    limits,
};

impl Level {
    /// Reads a `.json` or `.ron` level file, and refuses one whose rooms and passages do not fit together.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::parse(&Source::read(path.as_ref(), limits::LEVEL_BYTES)?)?)
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, Problems> {
        let level: Self = match &*extension(&source.path) {
            "ron" => source.ron()?,
            "dot" | "gv" => {
                return Err(source.problem("this is a graph, not a level").hint("use --graph").into());
            }
            "jsonl" if source.text.trim().contains('\n') => {
                return Err(source
                    .problem("this file holds several levels")
                    .hint("save one of its lines")
                    .into());
            }
            _ => source.json()?,
        };
        level.checked().map_err(|faults| faults.into_iter().map(|fault| source.problem(fault)).collect())
    }

    /// A level that was read from anywhere, or else its faults.
    pub(crate) fn checked(mut self) -> Result<Self, Vec<String>> {
        let faults = self.format_faults();
        if !faults.is_empty() {
            return Err(faults);
        }
        for room in &mut self.rooms {
            room.kind = room.kind.usual();
            room.markers.iter_mut().for_each(|marker| marker.kind = marker.kind.usual());
        }
        self.passages.iter_mut().chain(&mut self.windows).for_each(Passage::fit_mechanisms);
        Ok(self)
    }
}

impl Passage {
    /// Makes `drop` and `bridge` agree with the gates, which other programs and hand edits set alone.
    fn fit_mechanisms(&mut self) {
        let straight_run = |passage: &Self, length| {
            let stairs: Vec<_> = passage.stairs().flatten().collect();
            let is_free =
                |cell| !passage.bridge.contains(cell) && stairs.iter().all(|stair| stair.foot != *cell);
            let mut runs = passage.corridor().windows(length).chain(passage.cells[..1].windows(length));
            let run = runs.find(|run| run.iter().all(is_free) && passage.heading_through(run).is_some());
            run.unwrap_or_default().to_vec()
        };
        if !self.collapses {
            self.bridge.clear();
        } else if self.bridge.is_empty() {
            self.bridge = straight_run(self, 2);
        }
        if self.forward.is_some() == self.back.is_some() {
            self.drop.clear();
        } else if self.drop.is_empty() {
            self.drop = straight_run(self, 1);
        }
    }
}
