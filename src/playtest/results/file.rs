//! Whatever can be used of one results file. It may be cut off or damaged, or be several files joined.

use std::{path::Path, sync::Arc};

use serde::Deserialize;

use super::{Played, Run};
use crate::{
    input::{Flaw, Format, Problem, Source, extension},
    limits,
    names::counted,
    playtest::record::{Line, Session},
};

/// How a file starts. Within a string the quotes would be escaped, so this is never a tester's text.
pub(crate) const OPENING: &str = "{\"session\"";

#[derive(Default)]
pub(crate) struct Results {
    pub played: Vec<Played>,
    /// What was left out, if anything was.
    pub fault: Option<String>,
    session: Option<Arc<Session>>,
    /// Whether lines still belong to the last run. Those after a run's line that cannot be read do not.
    is_in_run: bool,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        Self::parse(&Source::read(path, limits::RESULTS_BYTES)?)
    }

    pub fn parse(source: &Source) -> Result<Self, Problem> {
        // A file that was joined on starts wherever the last one stopped.
        let pieces = (1usize..).zip(source.text.lines()).flat_map(|(number, line)| {
            let (before, after) = line.split_at(line.rfind(OPENING).unwrap_or(0));
            [before, after].map(|piece| (number, piece.trim().trim_matches('\u{feff}')))
        });
        let mut pieces = pieces.filter(|(_, piece)| !piece.is_empty());
        let first = session(pieces.next().map_or("", |(_, piece)| piece)).map_err(|reason| {
            source.problem(if extension(&source.path) == "zip" {
                "it is an archive; unpack it first".to_owned()
            } else {
                reason
            })
        })?;
        let (mut results, mut unread) = (Self { session: Some(first), ..Self::default() }, Vec::new());
        for (number, text) in pieces {
            unread.extend(results.take(text, &source.path).err().map(|reason| (number, reason)));
        }
        results.played.iter_mut().for_each(|played| played.run.tidy());
        results.fault = unread.first().map(|(number, reason)| {
            format!(
                "{} left out and the rest used; at line {number}, {reason}",
                counted(unread.len(), "line")
            )
        });
        Ok(results)
    }

    /// The error is why the line is left out.
    fn take(&mut self, text: &str, path: &Path) -> Result<(), String> {
        let line = serde_json::from_str(text);
        if text.starts_with(OPENING) || matches!(line, Ok(Line::Session(_))) {
            let read = session(text);
            (self.session, self.is_in_run) = (read.clone().ok(), false);
            return read.map(drop);
        }
        let session = self.session.clone().ok_or("it has no session")?;
        match line {
            Ok(Line::Run { number, condition, level_hash, level }) => {
                let level = level.checked().ok().filter(|level| level.short_hash() == level_hash);
                self.is_in_run = level.is_some();
                let run = Run::new(
                    number,
                    condition,
                    level_hash,
                    Box::new(level.ok_or("the level does not match its hash")?),
                );
                self.played.push(Played {
                    session,
                    path: path.to_owned(),
                    place: self.played.len() + 1,
                    run,
                });
                Ok(())
            }
            Ok(line) => {
                let played =
                    self.played.last_mut().filter(|_| self.is_in_run).ok_or("it belongs to no run")?;
                Ok(played.run.add(line, session.study.as_ref()).ok_or("it does not fit its run")?)
            }
            Err(error) => {
                self.is_in_run &= !text.contains("\"level_hash\"");
                Err(if error.is_eof() { "it is cut off".to_owned() } else { damaged("it", &error) })
            }
        }
    }
}

fn session(line: &str) -> Result<Arc<Session>, String> {
    /// Just enough of a first line to tell a later format from a foreign file.
    #[derive(Deserialize)]
    struct Head {
        session: Versioned,
    }
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let Ok(head) = serde_json::from_str::<Head>(line) else {
        return Err(if line.starts_with(OPENING) {
            "it is cut off in its first line"
        } else {
            "it is not a results file"
        }
        .to_owned());
    };
    Format::try_from(head.session.format)?;
    match serde_json::from_str(line) {
        Ok(Line::Session(session)) if session.study.as_ref().is_none_or(|study| study.is_coherent()) => {
            Ok(session.into())
        }
        Ok(_) => Err("its first line is damaged".to_owned()),
        Err(error) => Err(damaged("its first line", &error)),
    }
}

fn damaged(what: &str, error: &serde_json::Error) -> String {
    match Flaw::of_json(error, "") {
        Flaw { message, hint: Some(hint), .. } => format!("{what} is damaged: {message}; {hint}"),
        _ => format!("{what} is damaged"),
    }
}
