//! Parsed copies of the document's files, for the editor's panels to read. A file with a syntax error is left
//! out until it parses again.

use std::{path::Path, sync::Arc};

use serde::de::DeserializeOwned;

use super::EditorUndoSnapshot;
use crate::{
    base::{
        ids::normalise_name,
        parsing::{SourceFile, name_from_path},
    },
    content::{
        FilePrecedence,
        grammar::syntax::{RecipeSpec, RewriteRuleSpec, RuleLibraryFile},
        pacing::PacingPreset,
        rooms::{RoomTemplateSpec, RoomTemplatesFile},
    },
    editor::saved_files::EditorFileLocation,
    generator::level_source::LevelSourceInput,
    world::syntax::WorldSpec,
};

/// One of the editor's files: its location, its text, and the value that was parsed from that text.
pub(crate) struct ParsedFile<T> {
    pub location: EditorFileLocation,
    pub text: Arc<str>,
    pub value: T,
}

/// The parsed files that the editor's panels work on. Each list is in order of precedence, so a definition in
/// a later file replaces one of the same name in an earlier file.
#[derive(Clone, Default)]
pub(crate) struct ParsedContentFiles {
    /// The recipe that is open, if the level is made from a recipe.
    pub recipe: Option<Arc<ParsedFile<RecipeSpec>>>,
    pub patterns: Vec<Arc<ParsedFile<RuleLibraryFile>>>,
    pub rooms: Vec<Arc<ParsedFile<RoomTemplatesFile>>>,
    pub presets: Vec<Arc<ParsedFile<PacingPreset>>>,
    pub town: Option<Arc<ParsedFile<WorldSpec>>>,
}

/// Parses the files that `is_wanted` selects, and returns them in order of precedence. A file that is in
/// `already_parsed` with the same text is reused, and a file that does not parse is left out.
fn parse_files<T: DeserializeOwned>(
    state: &EditorUndoSnapshot,
    already_parsed: &[Arc<ParsedFile<T>>],
    is_wanted: impl Fn(&EditorFileLocation) -> bool,
) -> Vec<Arc<ParsedFile<T>>> {
    let mut files: Vec<Arc<ParsedFile<T>>> = Vec::new();
    for (location, text) in &state.texts {
        if !is_wanted(location) {
            continue;
        }
        if let Some(file) =
            already_parsed.iter().find(|file| file.location == *location && file.text == *text)
        {
            files.push(file.clone());
        } else if let Ok(value) = SourceFile::new(location.path(), text.to_string()).parse_ron() {
            files.push(Arc::new(ParsedFile { location: location.clone(), text: text.clone(), value }));
        }
    }

    files.sort_by_key(|file| FilePrecedence::of_file(file.location.path(), &file.text));
    files
}

/// Whether a file is in the content folder, at or below the path `prefix`.
fn is_under(location: &EditorFileLocation, prefix: &str) -> bool {
    matches!(location, EditorFileLocation::Content(path) if path.starts_with(prefix))
}

impl ParsedContentFiles {
    /// Brings the parsed files up to date with a snapshot of the document.
    pub(super) fn update(&mut self, state: &EditorUndoSnapshot, external_pacing: Option<&Path>) {
        let recipe_name = normalise_name(&state.subject.path().to_string_lossy());
        let is_open_recipe = |location: &EditorFileLocation| match location {
            _ if !matches!(state.subject, LevelSourceInput::Recipe(_)) => false,
            EditorFileLocation::Content(path) => {
                is_under(location, "rules/recipes") && name_from_path(path) == recipe_name
            }
            EditorFileLocation::Outside(path) => path == state.subject.path(),
        };
        let is_preset = |location: &EditorFileLocation| {
            is_under(location, "rules/pacing") || Some(location.path()) == external_pacing
        };

        self.recipe = parse_files(state, self.recipe.as_slice(), is_open_recipe).pop();
        self.patterns = parse_files(state, &self.patterns, |location| is_under(location, "rules/patterns"));
        self.rooms = parse_files(state, &self.rooms, |location| is_under(location, "assets/rooms"));
        self.town =
            parse_files(state, self.town.as_slice(), |location| is_under(location, "assets/town.ron")).pop();
        self.presets = parse_files(state, &self.presets, is_preset);
    }

    /// Returns the rules in the pattern files, which any recipe may use.
    pub fn shared_rules(&self) -> impl DoubleEndedIterator<Item = &RewriteRuleSpec> {
        self.patterns.iter().flat_map(|file| &file.value.rules)
    }

    /// Finds the rule that a recipe's step refers to by this name. The recipe's own rules take precedence.
    pub fn find_rule(&self, name: &str) -> Option<&RewriteRuleSpec> {
        let recipe_rules = self.recipe.iter().flat_map(|recipe| &recipe.value.rules);
        self.shared_rules().chain(recipe_rules).rfind(|rule| rule.name.as_str() == name)
    }

    pub fn templates(&self) -> impl Iterator<Item = &RoomTemplateSpec> {
        self.rooms.iter().flat_map(|file| &file.value.templates)
    }

    /// Finds the file that defines the room template of this name, and the template's index in that file.
    pub fn find_template(&self, name: &str) -> Option<(&Arc<ParsedFile<RoomTemplatesFile>>, usize)> {
        self.rooms.iter().rev().find_map(|file| {
            let index = file.value.templates.iter().rposition(|template| template.name.as_str() == name)?;
            Some((file, index))
        })
    }
}
