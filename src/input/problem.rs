//! A mistake in the input, shown with its file, its line and a hint.

use std::{fmt, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::names::listed;

/// One mistake.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub message: String,
    pub hint: Option<String>,
    pub place: Option<Box<Place>>,
    /// Those that the parser found further on in the same file.
    pub others: Vec<Problem>,
}

/// Where a mistake is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub path: String,
    pub line: Option<Line>,
}

/// The line of a mistake, and the bytes of it to underline.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub number: usize,
    pub text: String,
    pub span: Range<usize>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, place: None, others: Vec::new() }
    }

    pub fn unwritable(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::new(format!("cannot write the file: {error}")).in_file(path.display())
    }

    pub fn in_file(self, path: impl fmt::Display) -> Self {
        Self { place: Some(Box::new(Place { path: path.to_string(), line: None })), ..self }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// The problem on one line, for a mistake that does not stop the work.
    pub fn to_warning(&self) -> String {
        let place = match self.place.as_deref() {
            Some(Place { path, line: Some(line) }) => format!("{path}:{}: ", line.number),
            Some(Place { path, line: None }) => format!("{path}: "),
            None => String::new(),
        };
        let hint = self.hint.as_ref().map_or(String::new(), |hint| format!("; {hint}"));
        format!("{place}{}{hint}", self.message)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut group = annotate_snippets::Group::with_title(Level::ERROR.primary_title(&self.message));
        match self.place.as_deref() {
            Some(Place { path, line: Some(line) }) => {
                let underline = AnnotationKind::Primary.span(line.span.clone());
                let snippet = Snippet::source(&line.text).line_start(line.number).path(path);
                group = group.element(snippet.annotation(underline));
            }
            Some(Place { path, line: None }) => group = group.element(Origin::path(path)),
            None => {}
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        f.write_str(&Renderer::plain().render(&[group]))?;
        self.others.iter().try_for_each(|other| write!(f, "\n\n{other}"))
    }
}

/// Every mistake found in the input. It prints each with its file, its line and a hint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problems(Vec<Problem>);

impl Problems {
    /// More than this are only counted.
    pub(crate) const SHOWN: usize = 20;

    pub(crate) fn push(&mut self, problem: Problem) {
        self.0.push(problem);
    }

    /// The value, if there is one; otherwise its problems are kept here.
    pub(crate) fn keep<T>(&mut self, result: Result<T, impl Into<Problems>>) -> Option<T> {
        result.map_err(|problems| self.0.extend(problems.into().0)).ok()
    }

    pub(crate) fn into_first(self) -> Option<Problem> {
        self.0.into_iter().next()
    }

    /// `value` if nothing went wrong.
    pub(crate) fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl FromIterator<Problem> for Problems {
    fn from_iter<I: IntoIterator<Item = Problem>>(problems: I) -> Self {
        Self(problems.into_iter().collect())
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<String> = self.0.iter().take(Self::SHOWN).map(Problem::to_string).collect();
        f.write_str(&shown.join("\n\n"))?;
        match self.0.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n\nand {more} more errors"),
        }
    }
}

impl std::error::Error for Problems {}

/// The known word that `found` is most likely a misspelling of.
pub(super) fn nearest<'a>(found: &str, known: &[&'a str]) -> Option<&'a str> {
    /// Shorter words are compared whole; the cap keeps a huge one from taking quadratic time.
    const COMPARED: usize = 64;
    let found: String = found.to_lowercase().chars().take(COMPARED).collect();
    let distance = |word: &str| strsim::damerau_levenshtein(&found, &word.to_lowercase());
    let word = known.iter().min_by_key(|word| distance(word))?;
    (distance(word) <= word.chars().count().div_ceil(3)).then_some(word)
}

/// Whether `found` is `word`, or one slip of the pen from it. A very short word allows no slip.
/// It is stricter than [`nearest`], for places where any word may stand.
pub(crate) fn is_nearly(found: &str, word: &str) -> bool {
    strsim::damerau_levenshtein(found, word) <= usize::from(word.len() > 3)
}

/// A hint for an unknown word: the nearest known one, or else the list of them.
pub(crate) fn suggest<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(found, &known) {
        Some(word) => format!("did you mean `{word}`?"),
        None if known.is_empty() => "there is nothing to choose from here".to_owned(),
        None => format!("the choices are {}", listed(known.iter().map(|word| format!("`{word}`")))),
    }
}
