//! Paints the cells of a template's drawing.

use glam::IVec2;

use crate::{
    content::rooms::{RoomsFile, TemplateSpec},
    input::Text,
};

pub(crate) const OUTSIDE: char = ' ';

/// One storey of a drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Layer {
    #[default]
    Ground,
    Gallery,
}

impl TemplateSpec {
    fn rows(&self, layer: Layer) -> &[Text] {
        if layer == Layer::Ground { &self.plan } else { &self.above }
    }

    /// The cells that are not outside, as x and z, with their characters.
    pub fn marks(&self, layer: Layer) -> impl Iterator<Item = (IVec2, char)> + Clone {
        let cells = (0..).zip(self.rows(layer)).flat_map(|(z, row)| {
            (0..).zip(row.verbatim().chars()).map(move |(x, mark)| (IVec2::new(x, z), mark))
        });
        cells.filter(|&(_, mark)| mark != OUTSIDE)
    }

    /// Paints a cell, which may be outside the drawing, and crops the drawing to what is in it.
    /// Returns where its north-west corner now is, counted from where it was.
    pub fn paint(&mut self, layer: Layer, cell: IVec2, mark: char) -> IVec2 {
        if self.marks(layer).find(|&(at, _)| at == cell).map_or(OUTSIDE, |(_, own)| own) == mark {
            return IVec2::ZERO;
        }
        let layers = [Layer::Ground, Layer::Gallery].map(|own| {
            let kept = self.marks(own).filter(|&(at, _)| own != layer || at != cell);
            kept.chain((own == layer && mark != OUTSIDE).then_some((cell, mark))).collect::<Vec<_>>()
        });
        let cells = || layers.iter().flatten().map(|&(at, _)| at);
        let (min, max) =
            (cells().reduce(IVec2::min).unwrap_or_default(), cells().reduce(IVec2::max).unwrap_or_default());
        [self.plan, self.above] = layers.each_ref().map(|marks| {
            let mut rows = vec![
                vec![OUTSIDE; (max - min).x as usize + 1];
                if marks.is_empty() { 0 } else { (max - min).y as usize + 1 }
            ];
            marks.iter().for_each(|&(at, mark)| rows[(at - min).y as usize][(at - min).x as usize] = mark);
            rows.into_iter().map(|row| String::from_iter(row).as_str().into()).collect()
        });
        min
    }
}

impl RoomsFile {
    pub fn marker(&self, mark: char) -> Option<&str> {
        self.markers.0.iter().find(|(own, _)| own.as_str().parse() == Ok(mark)).map(|(_, kind)| kind.as_str())
    }

    /// The character for a marker. If the file has none, it gets one, from the marker's name if it can.
    pub fn mark_for(&mut self, kind: &str) -> Option<char> {
        if let Some((mark, _)) = self.markers.0.iter().find(|(_, own)| *own == *kind) {
            return mark.as_str().parse().ok();
        }
        let letters = kind
            .chars()
            .chain(kind.chars().map(|letter| letter.to_ascii_uppercase()))
            .chain('a'..='z')
            .chain('A'..='Z');
        let mark = letters.into_iter().find(|&letter| {
            letter.is_ascii_alphabetic() && !"ov".contains(letter) && self.marker(letter).is_none()
        })?;
        self.markers.0.push((mark.to_string().as_str().into(), kind.into()));
        Some(mark)
    }
}
