//! The error type of the command line's commands, and printing functions that do not panic on a closed pipe.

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
    base::parsing::{Diagnostic, Problems},
};

/// Why a command stopped early, which decides what is printed and the exit status.
pub(super) enum CommandError {
    /// An error that has yet to be printed. The exit status is 2 for bad input, and otherwise 1.
    Error(Error),
    /// The command has already printed a negative result, such as an unsound level. The exit status is 1.
    AlreadyReported,
    /// The program that was reading the output, such as `head`, has closed the pipe. The exit status is 0.
    BrokenPipe,
}

impl CommandError {
    /// Prints the error if it has not been printed yet, and returns the exit status for it.
    pub fn report(self) -> ExitCode {
        match self {
            Self::Error(error) => {
                print_stderr(&error);
                ExitCode::from(if matches!(error, Error::BadInput(_)) { 2 } else { 1 })
            }
            Self::AlreadyReported => ExitCode::FAILURE,
            Self::BrokenPipe => ExitCode::SUCCESS,
        }
    }

    /// Converts an error from writing to `path`, or to standard output if `path` is `None`.
    pub fn from_write_error(path: Option<&Path>, error: io::Error) -> Self {
        match path {
            _ if error.kind() == io::ErrorKind::BrokenPipe => Self::BrokenPipe,
            Some(path) => Diagnostic::cannot_write(path, &error).into(),
            None => Diagnostic::new(format!("cannot write to standard output: {error}")).into(),
        }
    }
}

impl From<Error> for CommandError {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Diagnostic> for CommandError {
    fn from(problem: Diagnostic) -> Self {
        Self::Error(problem.into())
    }
}

impl From<Problems> for CommandError {
    fn from(problems: Problems) -> Self {
        Self::Error(problems.into())
    }
}

/// Prints a line to standard output. A closed pipe is not an error here, so that the command goes on and its
/// exit status still gives its verdict.
pub(super) fn print_stdout(text: impl Display) -> Result<(), CommandError> {
    let written = writeln!(io::stdout(), "{}", text.to_string().trim_end());
    match written.map_err(|error| CommandError::from_write_error(None, error)) {
        Err(CommandError::BrokenPipe) => Ok(()),
        result => result,
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<(), CommandError> {
    print_stdout(
        serde_json::to_string(value).map_err(|error| CommandError::from_write_error(None, error.into()))?,
    )
}

/// Prints each warning that this process has not printed already.
pub(super) fn print_warnings(warnings: impl IntoIterator<Item = String>) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    for warning in warnings {
        if !printed.contains(&warning) {
            print_stderr(format_args!("warning: {warning}"));
            printed.insert(warning);
        }
    }
}

/// Prints a line to standard error. A failure is ignored, because there is nowhere else to report it.
pub(super) fn print_stderr(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
