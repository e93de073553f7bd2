//! Renders SVG, including its text, to pixels.

use std::io::{Error, Result};

use resvg::{tiny_skia, usvg};

/// An image whose longer side has more pixels than this is scaled down to fit.
const MAX_SIDE_PIXELS: f32 = 4096.0;

/// Renders an SVG document and encodes it as a PNG file.
pub(crate) fn svg_to_png(svg: &str) -> Result<Vec<u8>> {
    rasterise(svg)?.encode_png().map_err(Error::other)
}

pub(crate) fn rasterise(svg: &str) -> Result<tiny_skia::Pixmap> {
    // An embedded font makes the picture the same on every machine.
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(epaint_default_fonts::HACK_REGULAR.to_vec());
    let tree = usvg::Tree::from_str(svg, &options).map_err(Error::other)?;

    let size = tree.size();
    let scale = (MAX_SIDE_PIXELS / size.width().max(size.height())).min(1.0);
    let pixels = |side: f32| (side * scale).ceil() as u32;
    let mut pixmap = tiny_skia::Pixmap::new(pixels(size.width()), pixels(size.height()))
        .ok_or_else(|| Error::other("the map has no area"))?;

    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// Escapes text for use between SVG tags, and removes control characters and others that XML forbids.
pub(crate) fn escape_xml(text: &str) -> String {
    let text: String = text
        .chars()
        .filter(|&character| !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}'))
        .collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
