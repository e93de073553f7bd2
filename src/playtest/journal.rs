//! Appends to a results file. Nothing is buffered, so a crash loses no line that was written.

use std::{
    fmt::Write as _,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use super::record::{Line, Session};
use crate::input::Problem;

pub(crate) struct Journal {
    pub path: PathBuf,
    file: File,
    /// Why the last line could not be written.
    pub problem: Option<Problem>,
    /// The file may end in half a line.
    is_torn: bool,
}

impl Journal {
    /// Begins the session's file in a folder.
    pub fn create(folder: &Path, session: Session) -> Result<Self, Problem> {
        let kind = if session.bot.is_some() { "bot" } else { "results" };
        let path = folder.join(format!("{kind}-{}.jsonl", session.tester));
        let file = fs::create_dir_all(folder).and_then(|()| File::create(&path));
        let file = file.map_err(|error| Problem::unwritable(&path, &error))?;
        let mut journal = Self { path, file, problem: None, is_torn: false };
        journal.write(&Line::Session(Box::new(session)));
        journal.whole_or_removed().map(|()| journal)
    }

    /// Removes the file if its last line could not be written. That is for one which holds nothing of a person's.
    pub fn whole_or_removed(&mut self) -> Result<(), Problem> {
        let Some(problem) = self.problem.take() else { return Ok(()) };
        _ = fs::remove_file(&self.path);
        Err(problem)
    }

    pub fn resume(path: &Path) -> Result<Self, Problem> {
        let mut file =
            File::options().append(true).open(path).map_err(|error| Problem::unwritable(path, &error))?;
        // A blank line marks the place, and ends any half a line.
        file.write_all(b"\n").map_err(|error| Problem::unwritable(path, &error))?;
        Ok(Self { path: path.to_owned(), file, problem: None, is_torn: false })
    }

    pub fn write(&mut self, line: &Line) {
        let text = serde_json::to_string(line).map_err(io::Error::other);
        let lead = if self.is_torn { "\n" } else { "" };
        let written =
            text.and_then(|text| self.file.write_all(format!("{lead}{}\n", ascii(&text)).as_bytes()));
        self.problem = written.err().map(|error| Problem::unwritable(&self.path, &error));
        self.is_torn = self.problem.is_some();
        // These must outlast a power cut too. A device that cannot be synced has the line all the same.
        if matches!(line, Line::Surveyed {}) {
            let _ = self.file.sync_data();
        }
    }
}

/// JSON in ASCII alone is the same in any encoding, wherever it is cut off.
fn ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for letter in json.chars() {
        if letter.is_ascii() {
            text.push(letter);
        } else {
            letter.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(text, "\\u{unit:04x}"));
        }
    }
    text
}
