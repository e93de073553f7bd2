//! A text file, decoded from however it was saved.

use std::{
    collections::BTreeMap,
    fs::File,
    io::Read,
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{
    Problem, Text,
    problem::{Line, Place},
};
use crate::{limits, names::folded};

/// The text of one file, with `\n` for every line ending.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
    attachments: Attachments,
    /// The text as it was last parsed, if that needed respelling. Parsed strings point into it.
    mended: Arc<Mutex<Option<String>>>,
}

/// The files that a file names, by the names that it gives them.
pub(crate) type Attached = BTreeMap<String, Arc<[u8]>>;

#[derive(Clone, Debug)]
enum Attachments {
    /// They lie beside it, and these have been read.
    OnDisk(Arc<Mutex<Attached>>),
    /// It came from another machine with these, and must not name a file on this one.
    Enclosed(Attached),
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: String) -> Self {
        Self {
            path: path.into(),
            text,
            attachments: Attachments::OnDisk(Arc::default()),
            mended: Arc::default(),
        }
    }

    /// The same text, able to name only these files.
    pub fn enclosing(self, attachments: Attached) -> Self {
        Self { attachments: Attachments::Enclosed(attachments), ..self }
    }

    /// Reads a text file that this one names.
    pub fn attachment(&self, name: &str) -> Result<Self, Problem> {
        let bytes = self.attached_bytes(name, limits::TEXT_BYTES)?;
        Ok(Self::decode(self.path.with_file_name(name), &bytes).enclosing(Attached::new()))
    }

    /// Reads a file of any kind that this one names.
    pub fn attached_bytes(&self, name: &str, limit: u64) -> Result<Arc<[u8]>, Problem> {
        match &self.attachments {
            Attachments::Enclosed(files) => {
                files.get(name).cloned().ok_or_else(|| Problem::new("the file was not sent along"))
            }
            Attachments::OnDisk(files) => {
                let path = self.path.with_file_name(name);
                let bytes: Arc<[u8]> = Self::read_bytes(&path, limit)
                    .map_err(|problem| problem.hint(format!("it was looked for at {}", path.display())))?
                    .into();
                files.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned(), bytes.clone());
                Ok(bytes)
            }
        }
    }

    /// The files that it has been found to name.
    pub fn attachments(&self) -> Attached {
        match &self.attachments {
            Attachments::Enclosed(files) => files.clone(),
            Attachments::OnDisk(files) => files.lock().unwrap_or_else(PoisonError::into_inner).clone(),
        }
    }

    /// Reads a file of at most `limit` bytes.
    pub fn read(path: &Path, limit: u64) -> Result<Self, Problem> {
        Ok(Self::decode(path, &Self::read_bytes(path, limit)?))
    }

    pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Problem> {
        let problem = |message: String| Problem::new(message).in_file(path.display());
        let unreadable = |error| problem(format!("cannot read the file: {error}"));
        let file = File::open(path).map_err(unreadable)?;
        let stated = file.metadata().map_err(unreadable)?.len();
        let mut bytes = Vec::new();
        if stated <= limit {
            file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if stated.max(bytes.len() as u64) > limit {
            return Err(problem(format!("the file is larger than the limit of {} MiB", limit >> 20)));
        }
        Ok(bytes)
    }

    pub fn decode(path: impl Into<PathBuf>, bytes: &[u8]) -> Self {
        // `decode` lets a byte-order mark overrule the guess.
        let (text, ..) = guess_encoding(bytes).decode(bytes);
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        Self::new(path, text.replace("\r\n", "\n").replace('\r', "\n"))
    }

    /// The name of what the file holds: its own, in lower case and without the extension.
    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// A problem with the file as a whole.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).in_file(self.path.display())
    }

    /// A problem with a string that was parsed from this file.
    pub fn problem_with(&self, text: &Text, message: impl Into<String>) -> Problem {
        match text.span_in(self.mended().as_deref().unwrap_or(&self.text)) {
            Some(span) => self.problem_at(span, message),
            None => self.problem(message),
        }
    }

    /// A problem with the first RON field of this name, for values that carry no place themselves.
    pub fn problem_with_field(&self, field: &str, message: impl Into<String>) -> Problem {
        match self.text.find(&format!("{field}:")) {
            Some(at) => self.problem_at(at..at + field.len(), message),
            None => self.problem(message),
        }
    }

    /// A problem with these bytes of the file.
    pub fn problem_at(&self, span: Range<usize>, message: impl Into<String>) -> Problem {
        /// Bytes of a line that are shown on either side of a problem; files may be one huge line.
        const CONTEXT: usize = 200;
        let text = self.text.trim_end();
        let at = text.floor_char_boundary(span.start);
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let start = start.max(text.floor_char_boundary(at.saturating_sub(CONTEXT)));
        let end = text[at..].find('\n').map_or(text.len(), |newline| at + newline);
        let end = end.min(text.floor_char_boundary(at + CONTEXT));
        let line = Line {
            number: text[..at].matches('\n').count() + 1,
            text: text[start..end].to_owned(),
            span: at - start..text.floor_char_boundary(span.end.clamp(at, end)) - start,
        };
        let place = Place { path: self.path.display().to_string(), line: Some(line) };
        Problem { place: Some(Box::new(place)), ..Problem::new(message) }
    }

    /// The text as the parser last accepted it.
    pub(super) fn parsed_text(&self) -> String {
        self.mended().clone().unwrap_or_else(|| self.text.clone())
    }

    pub(super) fn mended(&self) -> MutexGuard<'_, Option<String>> {
        self.mended.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Every format read here starts with an ASCII character, so a zero byte gives UTF-16 away.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, second, ..] if *second != 0 => UTF_16BE,
        [first, 0, ..] if *first != 0 => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// See [`Source::name`].
pub(crate) fn name_of(path: &Path) -> String {
    folded(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// A path's extension in lower case; empty if it has none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_reads_the_same() {
        let saved = "(name: \"café\")\r\n";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            saved.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", saved.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            b"(name: \"caf\xE9\")\r".to_vec(),
        ] {
            assert_eq!(Source::decode("a.ron", &bytes).text, "(name: \"café\")\n");
        }
    }

    #[test]
    fn a_problem_can_point_anywhere_in_or_past_the_text() {
        let source = Source::decode("a.ron", "é\n\nzwölf\n".as_bytes());
        for at in 0..20 {
            let line = if at < 3 { 1 } else { 2 + usize::from(at > 3) };
            let shown = source.problem_at(at..at + 1, "wrong").to_string();
            assert!(shown.contains(&format!("a.ron:{line}:")), "{at}: {shown}");
        }
    }
}
