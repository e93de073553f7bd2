//! Utilities that the rest of the crate depends on: limits, ids, seeds, the grid, errors, and file input and
//! output.

pub(crate) mod atomic_file;
#[cfg(feature = "game")]
pub(crate) mod background_job;
pub(crate) mod colour;
pub(crate) mod constraints;
pub(crate) mod error;
pub(crate) mod grid;
pub(crate) mod ids;
pub(crate) mod limits;
pub(crate) mod parsing;
pub(crate) mod prose;
pub(crate) mod raster;
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) mod rate_limit;
pub(crate) mod seed;
pub(crate) mod service_url;
