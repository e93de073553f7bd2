//! Writes a level as data, as a map, as a graph or as a scene.

mod dot;
mod glb;
mod json;
mod svg;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use svg::{CELL as MAP_CELL, map_beneath};

use crate::{
    Content, Error, Level,
    input::{Problem, extension, suggest},
    output::PendingFile,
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
    Glb,
}

const EXTENSIONS: [(&str, FileType); 7] = [
    ("json", FileType::Json),
    ("jsonl", FileType::JsonLines),
    ("ron", FileType::Ron),
    ("svg", FileType::Svg),
    ("png", FileType::Png),
    ("dot", FileType::Dot),
    ("glb", FileType::Glb),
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

    /// The file's bytes. `content` gives a map its colours, and a scene its looks.
    pub fn encode(self, level: &Level, content: &Content) -> Result<Vec<u8>, Error> {
        Ok(match self {
            Self::Json => json::readable(level).map_err(unencodable)?,
            Self::JsonLines => [serde_json::to_vec(level).map_err(unencodable)?, b"\n".to_vec()].concat(),
            Self::Ron => {
                let layout = ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n");
                let layout = layout.extensions(ron::extensions::Extensions::IMPLICIT_SOME);
                (ron::ser::to_string_pretty(level, layout).map_err(unencodable)? + "\n").into_bytes()
            }
            Self::Svg => svg::map(level, content).into_bytes(),
            Self::Png => crate::raster::png(&svg::map(level, content)).map_err(unencodable)?,
            Self::Dot => dot::graph(level).into_bytes(),
            Self::Glb => glb::scene(level, content)?,
        })
    }
}

fn unencodable(cause: impl std::fmt::Display) -> Error {
    Problem::new(format!("the level cannot be written in this format: {cause}")).into()
}

impl Level {
    /// Writes a file of the type that its extension names: `.json`, `.ron`, `.svg`, `.png`, `.dot` or `.glb`.
    /// A file that is there already is replaced only by a whole new one.
    pub fn write(&self, path: impl AsRef<Path>, content: &Content) -> Result<(), Error> {
        let path = path.as_ref();
        let bytes = FileType::of(path)?.encode(self, content)?;
        Ok(PendingFile::save(path, &bytes).map_err(|error| Problem::unwritable(path, &error))?)
    }
}
