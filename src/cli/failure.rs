//! How a command ends badly, and how commands print without panicking on a closed pipe.

use std::{
    collections::BTreeSet,
    fmt::Display,
    io::{self, Write},
    path::Path,
    process::ExitCode,
    sync::{Mutex, PoisonError},
};

use crate::{
    Error,
    input::{Problem, Problems},
};

pub(super) enum Failure {
    Error(Error),
    /// The verdict has been printed, and it is not a pass.
    Judged,
    /// Whoever was reading the output has stopped, as `head` does.
    ReaderLeft,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        match self {
            Self::Error(error) => {
                note(&error);
                ExitCode::from(if matches!(error, Error::BadInput(_)) { 2 } else { 1 })
            }
            Self::Judged => ExitCode::FAILURE,
            Self::ReaderLeft => ExitCode::SUCCESS,
        }
    }

    /// A failure to write to `path`, or to standard output if there is none.
    pub fn writing(path: Option<&Path>, error: io::Error) -> Self {
        match path {
            _ if error.kind() == io::ErrorKind::BrokenPipe => Self::ReaderLeft,
            Some(path) => Problem::unwritable(path, &error).into(),
            None => Problem::new(format!("cannot write to standard output: {error}")).into(),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Error(problem.into())
    }
}

impl From<Problems> for Failure {
    fn from(problems: Problems) -> Self {
        Self::Error(problems.into())
    }
}

/// Prints a result. A reader that has left is no error, so that the exit status still gives the verdict.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{}", text.to_string().trim_end())
        .map_err(|error| Failure::writing(None, error))
    {
        Err(Failure::ReaderLeft) => Ok(()),
        result => result,
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(serde_json::to_string(value).map_err(|error| Failure::writing(None, error.into()))?)
}

/// Prints each warning that this process has not printed already.
pub(super) fn warn(warnings: impl IntoIterator<Item = String>) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    for warning in warnings {
        if !printed.contains(&warning) {
            note(format_args!("warning: {warning}"));
            printed.insert(warning);
        }
    }
}

/// Prints to standard error. If that fails there is nowhere left to say so.
pub(super) fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
