//! Draws a world's blocks as a map.

use std::{fmt::Write, io};

use super::{Blocks, syntax::WorldSpec};
use crate::base::{
    colour::Colour,
    raster::{escape_xml, rasterise},
};

/// The colour on a map of a site that has no block.
pub(crate) const VOID_COLOUR: Colour = Colour([0x10, 0x11, 0x16]);

impl WorldSpec {
    /// A block's colour on maps: the one in the file, or else one from a series of distinct hues. The series
    /// starts with a dull green, because the first block is usually the ground.
    pub fn block_colour(&self, block: usize) -> Colour {
        const GOLDEN_ANGLE: f32 = 137.5;
        let from_series = || {
            if block == 0 {
                Colour([0x2c, 0x4a, 0x34])
            } else {
                Colour([0xf0, 0x96, 0x5a]).hue_shifted(GOLDEN_ANGLE * (block - 1) as f32, 1.0)
            }
        };
        self.blocks[block].colour.unwrap_or_else(from_series)
    }
}

impl Blocks {
    /// The pixels of a map of these blocks, row by row. `corner` is the map's north-west corner, in site
    /// widths.
    pub(crate) fn pixels(
        &self,
        corner: [f64; 2],
        [width, height]: [usize; 2],
        pixels_per_site: f64,
    ) -> impl Iterator<Item = Colour> {
        let colours: Vec<Colour> =
            (0..self.rules.weights.len()).map(|block| self.rules.spec.block_colour(block)).collect();
        (0..width * height).map(move |pixel| {
            let [x, y] = [pixel % width, pixel / width].map(|axis| (axis as f64 + 0.5) / pixels_per_site);
            let site = self.rules.grid().site_at([corner[0] + x, corner[1] + y]);
            self.block_index_at(site).map_or(VOID_COLOUR, |block| colours[block])
        })
    }

    /// Encodes a map of these blocks as a PNG file, with a legend beside the map.
    pub(crate) fn to_png(&self) -> io::Result<Vec<u8>> {
        let grid = self.rules.grid();
        let [columns, rows] = self.region.size().map(|side| side as f64);
        // Hexagons stick out to the east, and to the north and the south.
        let overhang = if grid.row_height() < 1.0 { 0.5 } else { 0.0 };
        let extent = [columns + overhang, rows * grid.row_height() + overhang];
        let longer_side = extent[0].max(extent[1]);
        let pixels_per_site = (1000.0 / longer_side).clamp(1.0, 40.0).floor().min(3600.0 / longer_side);
        let [width, height] = extent.map(|side| (side * pixels_per_site).ceil() as usize);
        let corner = [
            f64::from(self.region.min.x) - 0.5,
            (f64::from(self.region.min.z) - 0.5) * grid.row_height() - overhang / 2.0,
        ];

        let mut picture = rasterise(&self.legend_svg(width, height))?;
        let stride = picture.width() as usize;
        for (pixel, Colour(colour)) in self.pixels(corner, [width, height], pixels_per_site).enumerate() {
            let offset = 4 * (pixel / width * stride + pixel % width);
            picture.data_mut()[offset..offset + 3].copy_from_slice(&colour);
        }
        picture.encode_png().map_err(io::Error::other)
    }

    /// An SVG image with blank space for a map of this size in pixels, and to its right a legend that gives
    /// each block's colour, id and share of the sites.
    fn legend_svg(&self, width: usize, height: usize) -> String {
        const LEGEND_WIDTH_PIXELS: usize = 300;
        const LINE_HEIGHT_PIXELS: usize = 20;

        let counts = self.counts();
        let spec = &self.rules.spec;
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" font-family="Hack" font-size="13"><rect width="100%" height="100%" fill="{VOID_COLOUR}"/>"#,
            width + LEGEND_WIDTH_PIXELS,
            height.max(LINE_HEIGHT_PIXELS * (counts.len() + 1))
        );
        for (block, count) in counts.into_iter().enumerate() {
            let x = width + 14;
            let y = LINE_HEIGHT_PIXELS * block + 10;
            let share = 100.0 * count as f64 / self.by_site.len() as f64;
            let colour = spec.block_colour(block);
            let id = escape_xml(spec.blocks[block].id.as_str());
            _ = write!(
                svg,
                r##"<rect x="{x}" y="{y}" width="14" height="14" fill="{colour}"/><text x="{}" y="{}" fill="#ddd">{id} {share:.2}%</text>"##,
                x + 22,
                y + 12
            );
        }
        svg + "</svg>"
    }
}
