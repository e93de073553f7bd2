//! Diagnostics for mistakes in the input, printed with the file, the line and a hint, and spelling
//! suggestions for those hints.

use std::{fmt, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::base::prose::format_list;

/// An error or a warning about the user's input, with an optional location and hint.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub message: String,
    pub hint: Option<String>,
    pub location: Option<Box<DiagnosticLocation>>,
    /// Further errors that the parser found later in the same file.
    pub later_errors: Vec<Diagnostic>,
}

/// The file that a diagnostic is about, and the line if it is known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DiagnosticLocation {
    pub path: String,
    pub line: Option<SourceLine>,
}

/// The line of a file that a diagnostic quotes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourceLine {
    /// The line number, counted from 1.
    pub number: usize,
    pub text: String,
    /// The byte range of `text` to underline.
    pub span: Range<usize>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, location: None, later_errors: Vec::new() }
    }

    /// Creates the diagnostic for a file that could not be written.
    pub fn cannot_write(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::new(format!("cannot write the file: {error}")).in_file(path.display())
    }

    pub fn in_file(self, path: impl fmt::Display) -> Self {
        Self { location: Some(Box::new(DiagnosticLocation { path: path.to_string(), line: None })), ..self }
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Formats the diagnostic on one line, for a mistake that does not stop the work.
    pub fn to_warning(&self) -> String {
        let location = match self.location.as_deref() {
            Some(DiagnosticLocation { path, line: Some(line) }) => format!("{path}:{}: ", line.number),
            Some(DiagnosticLocation { path, line: None }) => format!("{path}: "),
            None => String::new(),
        };
        let hint = self.hint.as_ref().map_or(String::new(), |hint| format!("; {hint}"));
        format!("{location}{}{hint}", self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut group = annotate_snippets::Group::with_title(Level::ERROR.primary_title(&self.message));
        match self.location.as_deref() {
            Some(DiagnosticLocation { path, line: Some(line) }) => {
                let underline = AnnotationKind::Primary.span(line.span.clone());
                let snippet = Snippet::source(&line.text).line_start(line.number).path(path);
                group = group.element(snippet.annotation(underline));
            }
            Some(DiagnosticLocation { path, line: None }) => group = group.element(Origin::path(path)),
            None => {}
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        f.write_str(&Renderer::plain().render(&[group]))?;

        for other in &self.later_errors {
            write!(f, "\n\n{other}")?;
        }
        Ok(())
    }
}

/// All the mistakes found in the input. Displaying the list prints each with its file, its line and a hint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problems(Vec<Diagnostic>);

impl Problems {
    /// The most diagnostics that are printed in full. Any more are only counted.
    pub(crate) const MAX_SHOWN: usize = 20;

    pub(crate) fn push(&mut self, problem: Diagnostic) {
        self.0.push(problem);
    }

    /// Returns the value of a successful result. For an error, adds its diagnostics to this list and returns
    /// `None`.
    pub(crate) fn ok_or_record<T>(&mut self, result: Result<T, impl Into<Problems>>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                let problems: Problems = error.into();
                self.0.extend(problems.0);
                None
            }
        }
    }

    pub(crate) fn into_first(self) -> Option<Diagnostic> {
        self.0.into_iter().next()
    }

    /// Returns `Ok(value)` if the list is empty, or else the list as an error.
    pub(crate) fn into_result<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Diagnostic> for Problems {
    fn from(problem: Diagnostic) -> Self {
        Self(vec![problem])
    }
}

impl FromIterator<Diagnostic> for Problems {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(problems: I) -> Self {
        Self(problems.into_iter().collect())
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<String> = self.0.iter().take(Self::MAX_SHOWN).map(Diagnostic::to_string).collect();
        f.write_str(&shown.join("\n\n"))?;
        match self.0.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n\nand {more} more errors"),
        }
    }
}

impl std::error::Error for Problems {}

/// The known word that `found` is most likely a misspelling of.
pub(super) fn closest_word<'a>(found: &str, known: &[&'a str]) -> Option<&'a str> {
    /// Only this many characters of the unknown word are compared, so that a huge word cannot take quadratic
    /// time.
    const MAX_COMPARED_CHARS: usize = 64;
    let found: String = found.to_lowercase().chars().take(MAX_COMPARED_CHARS).collect();
    let distance = |word: &str| strsim::damerau_levenshtein(&found, &word.to_lowercase());
    let word = known.iter().min_by_key(|word| distance(word))?;
    (distance(word) <= word.chars().count().div_ceil(3)).then_some(word)
}

/// Whether `found` equals `word` or is one typo away from it. A word of up to three bytes must match exactly.
/// This test is stricter than [`closest_word`], for places where any word is valid.
pub(crate) fn is_within_one_typo(found: &str, word: &str) -> bool {
    strsim::damerau_levenshtein(found, word) <= usize::from(word.len() > 3)
}

/// Builds the hint for an unknown word: "did you mean" with the closest known word, or else a list of the
/// known words.
pub(crate) fn suggestion_hint<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match closest_word(found, &known) {
        Some(word) => format!("did you mean `{word}`?"),
        None if known.is_empty() => "there is nothing to choose from here".to_owned(),
        None => format!("the choices are {}", format_list(known.iter().map(|word| format!("`{word}`")))),
    }
}
