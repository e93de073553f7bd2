//! The library's public error type.

use super::parsing::{Diagnostic, Problems};

/// The reason why a level could not be generated or read.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a setting is wrong.
    #[error("{0}")]
    BadInput(#[from] Problems),
    /// The input is well formed, but the generator could not build a sound level from it.
    #[error("error: {0}")]
    CannotBuild(String),
}

impl From<Diagnostic> for Error {
    fn from(problem: Diagnostic) -> Self {
        Self::BadInput(problem.into())
    }
}

/// Keeps only an error's first diagnostic, for callers that can show only one.
impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        match error {
            Error::BadInput(problems) => problems.into_first().unwrap_or_else(|| Self::new("bad input")),
            Error::CannotBuild(reason) => Self::new(reason),
        }
    }
}
