//! Appends lines to a playtest's results file. Nothing is buffered, so a crash loses no line that was
//! written.

use std::{
    fmt::Write as _,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use super::record::{PlaytestResultsLine, PlaytestSessionHeader};
use crate::base::parsing::Diagnostic;

/// Appends the lines of one tester's or bot's session to a results file.
pub(crate) struct PlaytestResultsWriter {
    pub path: PathBuf,
    file: File,
    /// The error from writing the most recent line, if that failed.
    pub last_error: Option<Diagnostic>,
    /// Whether a failed write may have left half a line at the end of the file.
    has_partial_line: bool,
}

impl PlaytestResultsWriter {
    /// Creates a session's results file in a folder, and writes the session as its first line.
    pub fn create(folder: &Path, session: PlaytestSessionHeader) -> Result<Self, Diagnostic> {
        let kind = if session.bot.is_some() { "bot" } else { "results" };
        let path = folder.join(format!("{kind}-{}.jsonl", session.tester));
        let file = fs::create_dir_all(folder).and_then(|()| File::create(&path));
        let file = file.map_err(|error| Diagnostic::cannot_write(&path, &error))?;

        let mut writer = Self { path, file, last_error: None, has_partial_line: false };
        writer.write(&PlaytestResultsLine::Session(Box::new(session)));
        writer.remove_if_incomplete().map(|()| writer)
    }

    /// Deletes the file and returns the error if the last line could not be written. Use this only for a file
    /// that holds no results of a human tester.
    pub fn remove_if_incomplete(&mut self) -> Result<(), Diagnostic> {
        let Some(problem) = self.last_error.take() else { return Ok(()) };
        _ = fs::remove_file(&self.path);
        Err(problem)
    }

    /// Opens an existing results file to append to it.
    pub fn resume(path: &Path) -> Result<Self, Diagnostic> {
        let mut file = File::options()
            .append(true)
            .open(path)
            .map_err(|error| Diagnostic::cannot_write(path, &error))?;
        // The line break marks where the session was resumed, and ends any partly written line.
        file.write_all(b"\n").map_err(|error| Diagnostic::cannot_write(path, &error))?;
        Ok(Self { path: path.to_owned(), file, last_error: None, has_partial_line: false })
    }

    /// Appends one line. A failure is stored in `last_error` instead of being returned.
    pub fn write(&mut self, line: &PlaytestResultsLine) {
        let text = serde_json::to_string(line).map_err(io::Error::other);
        let separator = if self.has_partial_line { "\n" } else { "" };
        let written = text.and_then(|text| {
            self.file.write_all(format!("{separator}{}\n", escape_non_ascii(&text)).as_bytes())
        });
        self.last_error = written.err().map(|error| Diagnostic::cannot_write(&self.path, &error));
        self.has_partial_line = self.last_error.is_some();

        // Finished surveys are synced so that they survive a power cut too. A failure to sync is ignored,
        // because the line has still been written.
        if matches!(line, PlaytestResultsLine::Surveyed {}) {
            let _ = self.file.sync_data();
        }
    }
}

/// Replaces non-ASCII characters in JSON with `\u` escapes. The file then reads the same in any encoding, and
/// cannot be cut off in the middle of a character.
fn escape_non_ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for character in json.chars() {
        if character.is_ascii() {
            text.push(character);
        } else {
            let mut buffer = [0; 2];
            for unit in character.encode_utf16(&mut buffer) {
                let _ = write!(text, "\\u{unit:04x}");
            }
        }
    }
    text
}
