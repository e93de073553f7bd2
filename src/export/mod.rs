//! Writes a level as data, as a map or as a graph.

mod dot;
mod json;
mod png;
mod svg;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use png::rasterise;
pub(crate) use svg::{CELL as MAP_CELL, escaped, map_beneath};

use crate::{
    Content, Level,
    input::{Problem, extension, suggest},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileType {
    Json,
    /// One level a line.
    JsonLines,
    Ron,
    Svg,
    Png,
    Dot,
}

const EXTENSIONS: [(&str, FileType); 6] = [
    ("json", FileType::Json),
    ("jsonl", FileType::JsonLines),
    ("ron", FileType::Ron),
    ("svg", FileType::Svg),
    ("png", FileType::Png),
    ("dot", FileType::Dot),
];

impl FileType {
    /// The type that a path's extension names.
    pub fn of(path: &Path) -> Result<Self, Problem> {
        let found = extension(path);
        EXTENSIONS.iter().find(|(known, _)| *known == found).map(|&(_, file_type)| file_type).ok_or_else(
            || {
                let problem = Problem::new("the extension is not one that a level can be written as")
                    .in_file(path.display());
                problem.hint(suggest(&found, EXTENSIONS.map(|(known, _)| known)))
            },
        )
    }

    /// The file's bytes. `content` gives a map its colours.
    pub fn encode(self, level: &Level, content: &Content) -> std::io::Result<Vec<u8>> {
        Ok(match self {
            Self::Json => json::readable(level)?,
            Self::JsonLines => [serde_json::to_vec(level)?, b"\n".to_vec()].concat(),
            Self::Ron => {
                let layout = ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n");
                let layout = layout.extensions(ron::extensions::Extensions::IMPLICIT_SOME);
                (ron::ser::to_string_pretty(level, layout).map_err(std::io::Error::other)? + "\n")
                    .into_bytes()
            }
            Self::Svg => svg::map(level, content).into_bytes(),
            Self::Png => png::render(&svg::map(level, content))?,
            Self::Dot => dot::graph(level).into_bytes(),
        })
    }
}
