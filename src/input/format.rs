//! The version that every stored file states.

use serde::{Deserialize, Serialize};

/// The `format` field of a stored file. A version newer than this program's fails to parse, by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Format;

impl Format {
    const CURRENT: u32 = 1;
}

impl From<Format> for u32 {
    fn from(_: Format) -> u32 {
        Format::CURRENT
    }
}

impl TryFrom<u32> for Format {
    type Error = String;
    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            Self::CURRENT => Ok(Self),
            _ => Err(format!(
                "the file is in format {version}, and this release of Undercroft reads format {}",
                Self::CURRENT
            )),
        }
    }
}
