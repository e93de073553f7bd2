//! Reads an input file's text in any common encoding, and builds diagnostics that point into that text.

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
    Diagnostic, SpannedText,
    diagnostic::{DiagnosticLocation, SourceLine},
};
use crate::base::{ids::normalise_name, limits};

/// The path and decoded text of an input file, with `\n` for every line ending.
#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    attachments: ReferencedFileSource,
    /// The autocorrected copy of the text, if the last parse needed one. The strings from that parse record
    /// their addresses in this copy.
    corrected_text: Arc<Mutex<Option<String>>>,
}

/// The contents of the files that a source file refers to, keyed by the names that it uses for them.
pub(crate) type AttachedFiles = BTreeMap<String, Arc<[u8]>>;

/// Where the files that a source file refers to are read from.
#[derive(Clone, Debug)]
enum ReferencedFileSource {
    /// The files are read from the source file's folder. The map holds those that have been read so far.
    OnDisk(Arc<Mutex<AttachedFiles>>),
    /// The source file came from another machine together with these files. It may refer only to them, and
    /// never to a file on this machine.
    Bundled(AttachedFiles),
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: String) -> Self {
        Self {
            path: path.into(),
            text,
            attachments: ReferencedFileSource::OnDisk(Arc::default()),
            corrected_text: Arc::default(),
        }
    }

    /// Restricts the source file to referring to these files, so that it cannot read any from disk.
    pub fn with_bundled_files(self, attachments: AttachedFiles) -> Self {
        Self { attachments: ReferencedFileSource::Bundled(attachments), ..self }
    }

    /// Reads a text file that this source file refers to. That file cannot refer to any further files.
    pub fn read_attachment(&self, name: &str) -> Result<Self, Diagnostic> {
        let bytes = self.read_attachment_bytes(name, limits::MAX_TEXT_FILE_BYTES)?;
        Ok(Self::decode(self.path.with_file_name(name), &bytes).with_bundled_files(AttachedFiles::new()))
    }

    /// Reads the bytes of a file that this source file refers to. A file on disk may have at most `limit`
    /// bytes.
    pub fn read_attachment_bytes(&self, name: &str, limit: u64) -> Result<Arc<[u8]>, Diagnostic> {
        match &self.attachments {
            ReferencedFileSource::Bundled(files) => {
                files.get(name).cloned().ok_or_else(|| Diagnostic::new("the file was not sent along"))
            }
            ReferencedFileSource::OnDisk(files) => {
                let path = self.path.with_file_name(name);
                let bytes: Arc<[u8]> = Self::read_bytes(&path, limit)
                    .map_err(|problem| problem.with_hint(format!("it was looked for at {}", path.display())))?
                    .into();
                files.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned(), bytes.clone());
                Ok(bytes)
            }
        }
    }

    /// The files that were bundled with this source file, or that have been read from disk through it so far.
    pub fn attachments(&self) -> AttachedFiles {
        match &self.attachments {
            ReferencedFileSource::Bundled(files) => files.clone(),
            ReferencedFileSource::OnDisk(files) => {
                files.lock().unwrap_or_else(PoisonError::into_inner).clone()
            }
        }
    }

    /// Reads and decodes a text file of at most `limit` bytes.
    pub fn read(path: &Path, limit: u64) -> Result<Self, Diagnostic> {
        Ok(Self::decode(path, &Self::read_bytes(path, limit)?))
    }

    /// Reads a file of at most `limit` bytes without decoding it.
    pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Diagnostic> {
        let problem = |message: String| Diagnostic::new(message).in_file(path.display());
        let unreadable = |error| problem(format!("cannot read the file: {error}"));
        let file = File::open(path).map_err(unreadable)?;
        let reported_size = file.metadata().map_err(unreadable)?.len();

        // A pipe reports no size, so the limit is also enforced while reading.
        let mut bytes = Vec::new();
        if reported_size <= limit {
            file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if reported_size.max(bytes.len() as u64) > limit {
            return Err(problem(format!("the file is larger than the limit of {} MiB", limit >> 20)));
        }
        Ok(bytes)
    }

    /// Decodes UTF-8, UTF-16 or Windows-1252 text, and converts its line endings to `\n`.
    pub fn decode(path: impl Into<PathBuf>, bytes: &[u8]) -> Self {
        // `Encoding::decode` lets a byte-order mark overrule the guessed encoding.
        let (text, ..) = guess_encoding(bytes).decode(bytes);
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        Self::new(path, text.replace("\r\n", "\n").replace('\r', "\n"))
    }

    /// The name of what the file defines, which is the file's name in lower case and without its extension.
    pub fn name(&self) -> String {
        name_from_path(&self.path)
    }

    /// Creates a diagnostic about the file as a whole.
    pub fn diagnostic(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).in_file(self.path.display())
    }

    /// Creates a diagnostic that points at a string that was parsed from this file.
    pub fn diagnostic_for(&self, text: &SpannedText, message: impl Into<String>) -> Diagnostic {
        match text.span_in(self.lock_corrected_text().as_deref().unwrap_or(&self.text)) {
            Some(span) => self.diagnostic_at(span, message),
            None => self.diagnostic(message),
        }
    }

    /// Creates a diagnostic that points at the first RON field with this name. Use it for values that do not
    /// record their own position.
    pub fn diagnostic_for_field(&self, field: &str, message: impl Into<String>) -> Diagnostic {
        match self.text.find(&format!("{field}:")) {
            Some(start) => self.diagnostic_at(start..start + field.len(), message),
            None => self.diagnostic(message),
        }
    }

    /// Creates a diagnostic that points at this byte range of the file's text.
    pub fn diagnostic_at(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        /// The most bytes of the line to show on each side of the error, because a file may be one huge line.
        const CONTEXT_BYTES: usize = 200;

        let text = self.text.trim_end();
        let at = text.floor_char_boundary(span.start);
        let line_start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[at..].find('\n').map_or(text.len(), |newline| at + newline);
        let start = line_start.max(text.floor_char_boundary(at.saturating_sub(CONTEXT_BYTES)));
        let end = line_end.min(text.floor_char_boundary(at + CONTEXT_BYTES));

        let line = SourceLine {
            number: text[..at].matches('\n').count() + 1,
            text: text[start..end].to_owned(),
            span: at - start..text.floor_char_boundary(span.end.clamp(at, end)) - start,
        };
        let location = DiagnosticLocation { path: self.path.display().to_string(), line: Some(line) };
        Diagnostic { location: Some(Box::new(location)), ..Diagnostic::new(message) }
    }

    /// The text that the parser last read: the autocorrected copy if there is one, or else the original.
    pub(super) fn parsed_text(&self) -> String {
        self.lock_corrected_text().clone().unwrap_or_else(|| self.text.clone())
    }

    pub(super) fn lock_corrected_text(&self) -> MutexGuard<'_, Option<String>> {
        self.corrected_text.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Guesses a file's text encoding. Every supported format starts with an ASCII character, so a zero among the
/// first two bytes means UTF-16.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, second, ..] if *second != 0 => UTF_16BE,
        [first, 0, ..] if *first != 0 => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A file's name in lower case and without its extension, as [`SourceFile::name`] returns it.
pub(crate) fn name_from_path(path: &Path) -> String {
    normalise_name(&path.file_stem().unwrap_or_default().to_string_lossy())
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
            assert_eq!(SourceFile::decode("a.ron", &bytes).text, "(name: \"café\")\n");
        }
    }

    #[test]
    fn a_problem_can_point_anywhere_in_or_past_the_text() {
        let source = SourceFile::decode("a.ron", "é\n\nzwölf\n".as_bytes());
        for at in 0..20 {
            let line = if at < 3 { 1 } else { 2 + usize::from(at > 3) };
            let shown = source.diagnostic_at(at..at + 1, "wrong").to_string();
            assert!(shown.contains(&format!("a.ron:{line}:")), "{at}: {shown}");
        }
    }
}
