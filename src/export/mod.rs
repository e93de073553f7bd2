//! Exports a level as data (JSON, RON), a map (SVG, PNG), a graph (DOT) or a 3D scene (glTF).

mod dot;
mod glb;
mod json;
mod svg;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::{
    Content, Error, Level,
    base::{
        atomic_file::AtomicFile,
        parsing::{Diagnostic, extension, suggestion_hint},
    },
};

pub(crate) use svg::{CELL_PIXELS as MAP_CELL, draw_svg_map_with_overlay};

/// A file format that a level can be exported in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExportFormat {
    Json,
    /// Compact JSON, with one level on each line.
    JsonLines,
    Ron,
    Svg,
    Png,
    Dot,
    Glb,
}

/// The file extension of each export format.
const EXTENSIONS: [(&str, ExportFormat); 7] = [
    ("json", ExportFormat::Json),
    ("jsonl", ExportFormat::JsonLines),
    ("ron", ExportFormat::Ron),
    ("svg", ExportFormat::Svg),
    ("png", ExportFormat::Png),
    ("dot", ExportFormat::Dot),
    ("glb", ExportFormat::Glb),
];

impl ExportFormat {
    /// Returns the format that a path's extension names. The error suggests a known extension.
    pub fn from_path(path: &Path) -> Result<Self, Diagnostic> {
        let found = extension(path);
        if let Some(&(_, format)) = EXTENSIONS.iter().find(|(known, _)| *known == found) {
            return Ok(format);
        }
        let problem = Diagnostic::new("the extension is not one that a level can be written as")
            .in_file(path.display());
        Err(problem.with_hint(suggestion_hint(&found, EXTENSIONS.map(|(known, _)| known))))
    }

    /// Encodes a level in this format. `content` supplies the colours of a map and the themes and props of a
    /// scene.
    pub fn encode(self, level: &Level, content: &Content) -> Result<Vec<u8>, Error> {
        Ok(match self {
            Self::Json => json::to_readable_json(level).map_err(encoding_error)?,
            Self::JsonLines => [serde_json::to_vec(level).map_err(encoding_error)?, b"\n".to_vec()].concat(),
            Self::Ron => {
                let layout = ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n");
                let layout = layout.extensions(ron::extensions::Extensions::IMPLICIT_SOME);
                (ron::ser::to_string_pretty(level, layout).map_err(encoding_error)? + "\n").into_bytes()
            }
            Self::Svg => svg::draw_svg_map(level, content).into_bytes(),
            Self::Png => {
                crate::base::raster::svg_to_png(&svg::draw_svg_map(level, content)).map_err(encoding_error)?
            }
            Self::Dot => dot::to_dot(level).into_bytes(),
            Self::Glb => glb::encode_glb(level, content)?,
        })
    }
}

/// Wraps an encoder's error in a message for the user.
fn encoding_error(cause: impl std::fmt::Display) -> Error {
    Diagnostic::new(format!("the level cannot be written in this format: {cause}")).into()
}

impl Level {
    /// Writes the level to a file, in the format that its extension names: `.json`, `.jsonl`, `.ron`, `.svg`,
    /// `.png`, `.dot` or `.glb`. An existing file is replaced only once the new one is complete.
    pub fn write(&self, path: impl AsRef<Path>, content: &Content) -> Result<(), Error> {
        let path = path.as_ref();
        let bytes = ExportFormat::from_path(path)?.encode(self, content)?;
        Ok(AtomicFile::save(path, &bytes).map_err(|error| Diagnostic::cannot_write(path, &error))?)
    }
}
