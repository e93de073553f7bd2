//! Parses one results file, keeping every line that can be used. The file may be cut off or damaged, or may
//! be several files joined together.

use std::{path::Path, sync::Arc};

use serde::Deserialize;

use super::{RecordedRun, TesterRun};
use crate::{
    base::{
        limits,
        parsing::{Diagnostic, FormatVersion, ParseError, SourceFile, extension},
        prose::format_count,
    },
    playtest::record::{PlaytestResultsLine, PlaytestSessionHeader},
};

/// The text that every results file starts with. A tester's own text can never contain it, because quotes are
/// escaped inside JSON strings.
pub(crate) const SESSION_LINE_PREFIX: &str = "{\"session\"";

/// The runs that could be read from one playtest results file.
#[derive(Default)]
pub(crate) struct PlaytestResultsFile {
    pub runs: Vec<TesterRun>,
    /// A description of the lines that were left out, if any were.
    pub warning: Option<String>,
    /// The session that the next lines belong to, or `None` if its header was damaged.
    session: Option<Arc<PlaytestSessionHeader>>,
    /// Whether the next lines belong to the last run in `runs`. This is false after a `run` line that could
    /// not be read.
    is_in_run: bool,
}

impl PlaytestResultsFile {
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::parse(&SourceFile::read(path, limits::MAX_RESULTS_FILE_BYTES)?)
    }

    /// Parses a results file. Fails only if the first line is not a valid session header.
    pub fn parse(source: &SourceFile) -> Result<Self, Diagnostic> {
        // When files are joined, the next one can start in the middle of a line that was cut off.
        let pieces = (1usize..).zip(source.text.lines()).flat_map(|(number, line)| {
            let (before, after) = line.split_at(line.rfind(SESSION_LINE_PREFIX).unwrap_or(0));
            [before, after].map(|piece| (number, piece.trim().trim_matches('\u{feff}')))
        });
        let mut pieces = pieces.filter(|(_, piece)| !piece.is_empty());

        let first = parse_session_header(pieces.next().map_or("", |(_, piece)| piece)).map_err(|reason| {
            source.diagnostic(if extension(&source.path) == "zip" {
                "it is an archive; unpack it first".to_owned()
            } else {
                reason
            })
        })?;

        let mut results = Self { session: Some(first), ..Self::default() };
        let mut skipped = Vec::new();
        for (number, text) in pieces {
            if let Err(reason) = results.add_line(text, &source.path) {
                skipped.push((number, reason));
            }
        }

        for played in &mut results.runs {
            played.run.sort_route();
        }
        results.warning = skipped.first().map(|(number, reason)| {
            format!(
                "{} left out and the rest used; at line {number}, {reason}",
                format_count(skipped.len(), "line")
            )
        });
        Ok(results)
    }

    /// Parses one line and adds it to the current session or run. The error says why the line was left out.
    fn add_line(&mut self, text: &str, path: &Path) -> Result<(), String> {
        let line = serde_json::from_str(text);
        if text.starts_with(SESSION_LINE_PREFIX) || matches!(line, Ok(PlaytestResultsLine::Session(_))) {
            let header = parse_session_header(text);
            self.session = header.clone().ok();
            self.is_in_run = false;
            return header.map(drop);
        }

        let session = self.session.clone().ok_or("it has no session")?;
        match line {
            Ok(PlaytestResultsLine::Run { number, condition, level_hash, level }) => {
                let level = level.validated().ok().filter(|level| level.short_hash() == level_hash);
                self.is_in_run = level.is_some();
                let level = level.ok_or("the level does not match its hash")?;
                let run = RecordedRun::new(number, condition, level_hash, Box::new(level));
                self.runs.push(TesterRun {
                    session,
                    path: path.to_owned(),
                    number_in_file: self.runs.len() + 1,
                    run,
                });
                Ok(())
            }
            Ok(line) => {
                let played = self.runs.last_mut().filter(|_| self.is_in_run).ok_or("it belongs to no run")?;
                Ok(played.run.add_line(line, session.study.as_ref()).ok_or("it does not fit its run")?)
            }
            Err(error) => {
                // If the damaged line started a new run, the lines after it must not go to the previous run.
                self.is_in_run &= !text.contains("\"level_hash\"");
                Err(if error.is_eof() { "it is cut off".to_owned() } else { damage_message("it", &error) })
            }
        }
    }
}

/// Parses and validates the first line of a results file. The error is a message for the user.
fn parse_session_header(line: &str) -> Result<Arc<PlaytestSessionHeader>, String> {
    /// Just enough of a results file's first line to tell a newer format from a file of another kind.
    #[derive(Deserialize)]
    struct ResultsFileVersionHeader {
        session: ResultsFileVersionProbe,
    }
    /// The format version in a session header, with every other field ignored.
    #[derive(Deserialize)]
    struct ResultsFileVersionProbe {
        format: u32,
    }

    let Ok(head) = serde_json::from_str::<ResultsFileVersionHeader>(line) else {
        let reason = if line.starts_with(SESSION_LINE_PREFIX) {
            "it is cut off in its first line"
        } else {
            "it is not a results file"
        };
        return Err(reason.to_owned());
    };
    FormatVersion::try_from(head.session.format)?;
    match serde_json::from_str(line) {
        Ok(PlaytestResultsLine::Session(session))
            if session.study.as_ref().is_none_or(|study| study.is_valid()) =>
        {
            Ok(session.into())
        }
        Ok(_) => Err("its first line is damaged".to_owned()),
        Err(error) => Err(damage_message("its first line", &error)),
    }
}

/// Returns a message that says `what` is damaged, with the details of the JSON error if there is a hint for
/// fixing it.
fn damage_message(what: &str, error: &serde_json::Error) -> String {
    match ParseError::from_json(error, "") {
        ParseError { message, hint: Some(hint), .. } => format!("{what} is damaged: {message}; {hint}"),
        _ => format!("{what} is damaged"),
    }
}
