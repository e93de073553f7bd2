//! Draws a world's blocks as a map.

use std::{fmt::Write, io};

use super::{Blocks, syntax::WorldSpec};
use crate::{
    colour::Colour,
    raster::{escaped, rasterise},
};

pub(crate) const VOID: Colour = Colour([0x10, 0x11, 0x16]);

impl WorldSpec {
    /// A block's own, or else one of a series. The first is dull, because that is usually the ground.
    pub fn colour(&self, block: usize) -> Colour {
        const GOLDEN_ANGLE: f32 = 137.5;
        let series = || {
            if block == 0 {
                Colour([0x2c, 0x4a, 0x34])
            } else {
                Colour([0xf0, 0x96, 0x5a]).turned(GOLDEN_ANGLE * (block - 1) as f32, 1.0)
            }
        };
        self.blocks[block].colour.unwrap_or_else(series)
    }
}

impl Blocks {
    /// The colours of a map of this many pixels, row by row, whose north-west corner is at `corner`.
    pub(crate) fn pixels(
        &self,
        corner: [f64; 2],
        [width, height]: [usize; 2],
        pixels_a_site: f64,
    ) -> impl Iterator<Item = Colour> {
        let colours: Vec<Colour> =
            (0..self.rules.weights.len()).map(|block| self.rules.spec.colour(block)).collect();
        (0..width * height).map(move |pixel| {
            let [x, y] = [pixel % width, pixel / width].map(|at| (at as f64 + 0.5) / pixels_a_site);
            let site = self.rules.grid().site_at([corner[0] + x, corner[1] + y]);
            self.index_at(site).map_or(VOID, |block| colours[block])
        })
    }

    /// A PNG file of the map, with a key beside it.
    pub(crate) fn png(&self) -> io::Result<Vec<u8>> {
        const KEY_WIDTH: usize = 300;
        const LINE: usize = 20;
        let (grid, [columns, rows]) = (self.rules.grid(), self.region.size().map(|side| side as f64));
        // Hexagons stick out to the east, and to the north and the south.
        let overhang = if grid.row_height() < 1.0 { 0.5 } else { 0.0 };
        let extent = [columns + overhang, rows * grid.row_height() + overhang];
        let longer = extent[0].max(extent[1]);
        let scale = (1000.0 / longer).clamp(1.0, 40.0).floor().min(3600.0 / longer);
        let [width, height] = extent.map(|side| (side * scale).ceil() as usize);
        let corner = [
            f64::from(self.region.min.x) - 0.5,
            (f64::from(self.region.min.z) - 0.5) * grid.row_height() - overhang / 2.0,
        ];

        let (counts, spec) = (self.counts(), &self.rules.spec);
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" font-family="Hack" font-size="13"><rect width="100%" height="100%" fill="{VOID}"/>"#,
            width + KEY_WIDTH,
            height.max(LINE * (counts.len() + 1))
        );
        for (block, count) in counts.into_iter().enumerate() {
            let (x, y, share) = (width + 14, LINE * block + 10, 100.0 * count as f64 / self.all.len() as f64);
            let (colour, id) = (spec.colour(block), escaped(spec.blocks[block].id.as_str()));
            _ = write!(
                svg,
                r##"<rect x="{x}" y="{y}" width="14" height="14" fill="{colour}"/><text x="{}" y="{}" fill="#ddd">{id} {share:.2}%</text>"##,
                x + 22,
                y + 12
            );
        }
        let mut picture = rasterise(&(svg + "</svg>"))?;
        let stride = picture.width() as usize;
        for (pixel, Colour(colour)) in self.pixels(corner, [width, height], scale).enumerate() {
            picture.data_mut()[4 * (pixel / width * stride + pixel % width)..][..3].copy_from_slice(&colour);
        }
        picture.encode_png().map_err(io::Error::other)
    }
}
