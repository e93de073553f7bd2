//! Turns SVG into pixels, with any text in it.

use std::io::{Error, Result};

use resvg::{tiny_skia, usvg};

/// A larger map is scaled down to this many pixels on its longer side.
const LONGEST_SIDE: f32 = 4096.0;

pub(crate) fn png(svg: &str) -> Result<Vec<u8>> {
    rasterise(svg)?.encode_png().map_err(Error::other)
}

pub(crate) fn rasterise(svg: &str) -> Result<tiny_skia::Pixmap> {
    // An embedded font makes the picture the same on every machine.
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(epaint_default_fonts::HACK_REGULAR.to_vec());
    let tree = usvg::Tree::from_str(svg, &options).map_err(Error::other)?;
    let size = tree.size();
    let scale = (LONGEST_SIDE / size.width().max(size.height())).min(1.0);
    let pixels = |side: f32| (side * scale).ceil() as u32;
    let mut pixmap = tiny_skia::Pixmap::new(pixels(size.width()), pixels(size.height()))
        .ok_or_else(|| Error::other("the map has no area"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// Any text, made safe to stand between SVG tags.
pub(crate) fn escaped(text: &str) -> String {
    let text: String = text
        .chars()
        .filter(|&letter| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}'))
        .collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
