//! The files that the editors work on, parsed. One that does not parse is left out until it does.

use std::{path::Path, sync::Arc};

use serde::de::DeserializeOwned;

use super::Edition;
use crate::{
    content::{
        Precedence,
        grammar::syntax::{PatternsFile, RecipeSpec, RuleSpec},
        pacing::Preset,
        rooms::{RoomsFile, TemplateSpec},
    },
    design::shelf::Place,
    input::{Source, name_of},
    names::folded,
    order::Subject,
    world::syntax::WorldSpec,
};

/// A file with what it holds.
pub(crate) struct Sheet<T> {
    pub place: Place,
    pub text: Arc<str>,
    pub value: T,
}

/// Each list is in the order that its files apply.
#[derive(Clone, Default)]
pub(crate) struct Outline {
    pub recipe: Option<Arc<Sheet<RecipeSpec>>>,
    pub patterns: Vec<Arc<Sheet<PatternsFile>>>,
    pub rooms: Vec<Arc<Sheet<RoomsFile>>>,
    pub presets: Vec<Arc<Sheet<Preset>>>,
    pub town: Option<Arc<Sheet<WorldSpec>>>,
}

/// The files at the `wanted` places, parsed unless they are among those `known`.
fn sheets<T: DeserializeOwned>(
    edition: &Edition,
    known: &[Arc<Sheet<T>>],
    wanted: impl Fn(&Place) -> bool,
) -> Vec<Arc<Sheet<T>>> {
    let parsed = edition.texts.iter().filter(|(place, _)| wanted(place)).filter_map(|(place, text)| {
        known.iter().find(|sheet| sheet.place == *place && sheet.text == *text).cloned().or_else(|| {
            let value = Source::new(place.path(), text.to_string()).ron().ok()?;
            Some(Arc::new(Sheet { place: place.clone(), text: text.clone(), value }))
        })
    });
    let mut sheets: Vec<_> = parsed.collect();
    sheets.sort_by_key(|sheet| Precedence::of(sheet.place.path(), &sheet.text));
    sheets
}

impl Outline {
    pub(super) fn follow(&mut self, edition: &Edition, loose_pacing: Option<&Path>) {
        let within = |folder: &'static str| move |place: &Place| matches!(place, Place::Content(path) if path.starts_with(folder));
        let name = folded(&edition.subject.path().to_string_lossy());
        let is_recipe = |place: &Place| match place {
            _ if !matches!(edition.subject, Subject::Recipe(_)) => false,
            Place::Content(path) => within("rules/recipes")(place) && name_of(path) == name,
            Place::Outside(path) => path == edition.subject.path(),
        };
        self.recipe = sheets(edition, self.recipe.as_slice(), is_recipe).pop();
        self.patterns = sheets(edition, &self.patterns, within("rules/patterns"));
        self.rooms = sheets(edition, &self.rooms, within("assets/rooms"));
        self.town = sheets(edition, self.town.as_slice(), within("assets/town.ron")).pop();
        let is_preset = |place: &Place| within("rules/pacing")(place) || Some(place.path()) == loose_pacing;
        self.presets = sheets(edition, &self.presets, is_preset);
    }

    /// The rules that any recipe may name.
    pub fn shared_rules(&self) -> impl DoubleEndedIterator<Item = &RuleSpec> {
        self.patterns.iter().flat_map(|sheet| &sheet.value.rules)
    }

    /// The rule that a step means by this name.
    pub fn rule(&self, name: &str) -> Option<&RuleSpec> {
        let own = self.recipe.iter().flat_map(|recipe| &recipe.value.rules);
        self.shared_rules().chain(own).rfind(|rule| rule.name.as_str() == name)
    }

    pub fn templates(&self) -> impl Iterator<Item = &TemplateSpec> {
        self.rooms.iter().flat_map(|sheet| &sheet.value.templates)
    }

    /// The file that has the template of this name, and its position there.
    pub fn template(&self, name: &str) -> Option<(&Arc<Sheet<RoomsFile>>, usize)> {
        self.rooms.iter().rev().find_map(|sheet| {
            Some((sheet, sheet.value.templates.iter().rposition(|template| template.name.as_str() == name)?))
        })
    }
}
