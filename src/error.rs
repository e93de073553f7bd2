//! The one error type of the library.

use crate::input::{Problem, Problems};

/// Why there is no level.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a setting is wrong.
    #[error("{0}")]
    BadInput(#[from] Problems),
    /// The input is well formed, but no sound level came of it.
    #[error("error: {0}")]
    CannotBuild(String),
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::BadInput(problem.into())
    }
}

/// The first thing that is wrong, where there is room for only one.
impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::BadInput(problems) => problems.into_first().unwrap_or_else(|| Self::new("bad input")),
            Error::CannotBuild(reason) => Self::new(reason),
        }
    }
}
