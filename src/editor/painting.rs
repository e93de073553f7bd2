//! Edits a room template's text drawing one cell at a time, for the room editor's brush.

use glam::IVec2;

use crate::{
    base::parsing::SpannedText,
    content::rooms::{RoomTemplateSpec, RoomTemplatesFile},
};

/// The character in a template's drawing for a cell that is not part of the room.
pub(crate) const OUTSIDE_MARK: char = ' ';

/// Which of a room template's two drawings is meant: the ground floor, or the gallery above it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum RoomTemplateStorey {
    #[default]
    Ground,
    Gallery,
}

impl RoomTemplateSpec {
    fn rows(&self, layer: RoomTemplateStorey) -> &[SpannedText] {
        if layer == RoomTemplateStorey::Ground { &self.plan } else { &self.above }
    }

    /// Returns the x and z of each cell that is part of the room on this layer, with the
    /// character drawn there.
    pub fn marks(&self, layer: RoomTemplateStorey) -> impl Iterator<Item = (IVec2, char)> + Clone {
        let cells = (0..).zip(self.rows(layer)).flat_map(|(z, row)| {
            (0..).zip(row.verbatim().chars()).map(move |(x, mark)| (IVec2::new(x, z), mark))
        });
        cells.filter(|&(_, mark)| mark != OUTSIDE_MARK)
    }

    /// Sets one cell's character, then grows or crops both layers to fit what is drawn. The cell may lie
    /// beyond the drawing's edge. Returns how far the drawing's north-west corner has moved, in cells.
    pub fn paint(&mut self, layer: RoomTemplateStorey, cell: IVec2, mark: char) -> IVec2 {
        let old_mark = self.marks(layer).find(|&(at, _)| at == cell).map_or(OUTSIDE_MARK, |(_, old)| old);
        if old_mark == mark {
            return IVec2::ZERO;
        }

        let mut ground: Vec<_> = self.marks(RoomTemplateStorey::Ground).collect();
        let mut gallery: Vec<_> = self.marks(RoomTemplateStorey::Gallery).collect();
        let painted = if layer == RoomTemplateStorey::Ground { &mut ground } else { &mut gallery };
        painted.retain(|&(at, _)| at != cell);
        if mark != OUTSIDE_MARK {
            painted.push((cell, mark));
        }

        let cells = || ground.iter().chain(&gallery).map(|&(at, _)| at);
        let min = cells().reduce(IVec2::min).unwrap_or_default();
        let max = cells().reduce(IVec2::max).unwrap_or_default();
        self.plan = rows_from_marks(&ground, min, max);
        self.above = rows_from_marks(&gallery, min, max);
        min
    }
}

/// Draws marks as rows of text that cover the cells from `min` to `max`. A layer with no marks has no rows.
fn rows_from_marks(marks: &[(IVec2, char)], min: IVec2, max: IVec2) -> Vec<SpannedText> {
    if marks.is_empty() {
        return Vec::new();
    }

    let size = max - min + IVec2::ONE;
    let mut rows = vec![vec![OUTSIDE_MARK; size.x as usize]; size.y as usize];
    for &(cell, mark) in marks {
        let offset = cell - min;
        rows[offset.y as usize][offset.x as usize] = mark;
    }
    rows.into_iter().map(|row| String::from_iter(row).as_str().into()).collect()
}

impl RoomTemplatesFile {
    /// Returns the kind of marker that a character stands for in this file's drawings.
    pub fn marker_kind(&self, mark: char) -> Option<&str> {
        let (_, kind) = self.markers.0.iter().find(|(letter, _)| letter.as_str().parse() == Ok(mark))?;
        Some(kind.as_str())
    }

    /// Returns the character that stands for a kind of marker. If the file has none, an unused letter is
    /// added to its legend, taken from the kind's name if possible. Returns `None` if every letter is in use.
    pub fn find_or_add_mark(&mut self, kind: &str) -> Option<char> {
        if let Some((mark, _)) = self.markers.0.iter().find(|(_, listed_kind)| *listed_kind == *kind) {
            return mark.as_str().parse().ok();
        }

        let mut candidates = kind
            .chars()
            .chain(kind.chars().map(|letter| letter.to_ascii_uppercase()))
            .chain('a'..='z')
            .chain('A'..='Z');
        // The letters `o` and `v` have built-in meanings in a drawing.
        let mark = candidates.find(|&letter| {
            letter.is_ascii_alphabetic() && !"ov".contains(letter) && self.marker_kind(letter).is_none()
        })?;
        self.markers.0.push((mark.to_string().as_str().into(), kind.into()));
        Some(mark)
    }
}
