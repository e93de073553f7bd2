//! The format version that every stored file declares.

use serde::{Deserialize, Serialize};

/// The `format` field of a stored file. It is always written as the current version. Any other version fails
/// to parse, with an error that names both versions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct FormatVersion;

impl FormatVersion {
    const CURRENT: u32 = 1;
}

impl From<FormatVersion> for u32 {
    fn from(_: FormatVersion) -> u32 {
        FormatVersion::CURRENT
    }
}

impl TryFrom<u32> for FormatVersion {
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
