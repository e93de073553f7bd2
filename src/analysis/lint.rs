//! Finds mistakes in a recipe, by reading it and by looking at a sample of its levels.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Sample, Stats};
use crate::{
    Content,
    content::{
        grammar::{KeyRef, Recipe, Rule, Target},
        rooms::Template,
    },
    generator::{Setback, has_template},
    input::is_nearly,
    mission::Exits,
    names::{Kind, MarkerKind, Tag, counted, folded, listed},
};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Debug, Serialize)]
pub(crate) struct Finding {
    pub severity: Severity,
    pub message: String,
}

fn error(message: String) -> Finding {
    Finding { severity: Severity::Error, message }
}

fn warning(message: String) -> Finding {
    Finding { severity: Severity::Warning, message }
}

pub(crate) fn lint(recipe: &Recipe, content: &Content, samples: &[Sample], stats: &Stats) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut made = Made::default();
    made.add(&recipe.start);
    let mut usage = stats.rule_usage.iter();
    for step in recipe.steps.iter().filter(|step| step.enabled) {
        let mut blocked: Vec<&Rule> = step.choices.iter().map(|choice| &choice.rule).collect();
        // One rule of a step may make what another needs.
        while let Some(at) = blocked.iter().position(|rule| made.lacks_for(rule).is_none()) {
            blocked.remove(at).targets.iter().for_each(|target| made.add(target));
        }
        for (choice, usage) in step.choices.iter().zip(&mut usage) {
            let place = format!("rule `{}` in step `{}`", usage.rule, usage.step);
            if let Some(lack) = made.lacks_for(&choice.rule) {
                findings.push(error(format!("{place} can never match: nothing before it makes {lack}")));
            } else if usage.applications == 0 && choice.weight > 0 && stats.failed < stats.seeds {
                findings.push(warning(format!("{place} was never applied in {} seeds", stats.seeds)));
            }
        }
    }
    findings.extend(locks_without_keys(recipe, content, &made).into_iter().map(error));
    for kind in made.kinds.iter().filter(|kind| !has_template(content, kind)) {
        findings.push(warning(format!(
            "the kind `{kind}` has no template, so its rooms are built as plain rooms"
        )));
    }
    findings.extend(templates_that_never_fit(samples).into_iter().map(warning));
    findings.extend(misspellings(content, &made).into_iter().map(warning));
    match samples.iter().find(|sample| sample.error().is_some()).and_then(|sample| sample.setbacks.last()) {
        Some(runaway @ Setback::Runaway { .. }) => findings.push(error(runaway.to_string())),
        Some(setback) => findings.push(error(format!(
            "{} of {} seeds gave no level; one ended with: {setback}",
            stats.failed, stats.seeds
        ))),
        None => {}
    }
    findings
}

/// The kinds that have templates, but were given one in none of the sampled levels.
fn templates_that_never_fit(samples: &[Sample]) -> Vec<String> {
    let mut served = BTreeSet::new();
    let mut unused = BTreeMap::new();
    for measures in samples.iter().filter_map(Sample::measures) {
        let is_unused = |kind: &Kind| measures.unused_templates.iter().any(|unused| unused.kind == *kind);
        served.extend(measures.kinds.iter().filter(|kind| !is_unused(kind)));
        for template in &measures.unused_templates {
            unused.entry(&template.kind).or_insert(template);
        }
    }
    let never_served = unused.into_values().filter(|template| !served.contains(&template.kind));
    never_served.map(|template| format!("in {}, {template}", counted(samples.len(), "seed"))).collect()
}

/// Any tag or marker is allowed, for other games to act on. One that is nearly a known one is likely a slip.
fn misspellings(content: &Content, made: &Made) -> BTreeSet<String> {
    let doubt = |what: &str, found: &str, known: &[&str]| {
        let is_like =
            |known: &&&str| found.len() <= known.len() + 1 && is_nearly(&found.to_lowercase(), known);
        let meant = known.iter().find(is_like).filter(|_| !known.contains(&found))?;
        Some(format!("nothing acts on the {what} `{found}`; did you mean `{meant}`?"))
    };
    let tags = content.kinds.tags().chain(content.scales.tags.keys()).map(Tag::as_str).chain(Tag::FIXED);
    let (tags, markers) =
        (Vec::from_iter(tags), Vec::from_iter(content.game.object_names().chain(MarkerKind::FIXED)));
    let scattered = content.kinds.tags().filter_map(|tag| Some(&content.kinds.scatter(tag)?.marker));
    let drawn = content.templates.iter().filter_map(Template::drawn).flat_map(|shape| &shape.markers);
    let placed = scattered
        .chain(content.stock.iter().map(|line| &line.marker))
        .chain(drawn.map(|marker| &marker.kind));
    let of_markers = placed.filter_map(|marker| doubt("marker", &folded(marker.as_str()), &markers));
    let of_tags =
        made.room_tags.union(&made.passage_tags).filter_map(|tag| doubt("tag", tag.as_str(), &tags));
    of_tags.chain(of_markers).collect()
}

/// The kinds and tags that a graph may hold by some step.
#[derive(Default)]
struct Made<'a> {
    kinds: BTreeSet<&'a Kind>,
    room_tags: BTreeSet<&'a Tag>,
    passage_tags: BTreeSet<&'a Tag>,
}

impl<'a> Made<'a> {
    fn add(&mut self, target: &'a Target) {
        self.kinds.extend(target.rooms.iter().filter_map(|room| Some(&room.kind.as_ref()?.kind)));
        self.room_tags.extend(target.rooms.iter().flat_map(|room| &room.tags));
        self.passage_tags.extend(target.passages.iter().flat_map(|passage| &passage.tags));
    }

    /// Something that the rule's condition asks for and that does not exist yet.
    fn lacks_for(&self, rule: &Rule) -> Option<String> {
        let rooms = rule.condition.rooms.iter().find_map(|test| {
            if !test.kinds.is_empty() && !test.kinds.iter().any(|kind| self.kinds.contains(kind)) {
                return Some(format!(
                    "a room of the kind {}",
                    listed(test.kinds.iter().map(|kind| format!("`{kind}`")))
                ));
            }
            let tag =
                test.tags.iter().find(|tag| !self.room_tags.contains(tag) || test.without.contains(tag))?;
            Some(format!("a room that fits the tag `{tag}`"))
        });
        let mut tags = rule.condition.passages.iter().flat_map(|test| &test.tags);
        rooms.or_else(|| {
            tags.find(|tag| !self.passage_tags.contains(tag))
                .map(|tag| format!("a passage with the tag `{tag}`"))
        })
    }
}

fn locks_without_keys(recipe: &Recipe, content: &Content, made: &Made) -> BTreeSet<String> {
    let choices = recipe.steps.iter().filter(|step| step.enabled).flat_map(|step| &step.choices);
    let targets = choices.flat_map(|choice| {
        choice.rule.targets.iter().map(|target| (format!("rule `{}`", choice.rule.name), target))
    });
    let targets: Vec<(String, &Target)> =
        targets.chain([("the start graph".to_owned(), &recipe.start)]).collect();
    let keys_come_with_rooms = made.kinds.iter().any(|kind| content.kinds.behaviour(kind).holds_key);
    let mut found = BTreeSet::new();
    for (owner, target) in &targets {
        for key in target.wanted_keys() {
            match key {
                KeyRef::Named(name)
                    if !targets.iter().any(|(_, other)| other.placed_keys().any(|placed| placed == key)) =>
                {
                    found.insert(format!(
                        "{owner} makes a lock without a key: no rule puts `{name}` in a room"
                    ))
                }
                KeyRef::Minted(_) if !target.placed_keys().any(|placed| placed == key) => found.insert(
                    format!("{owner} makes a lock without a key: it mints one but puts it in no room"),
                ),
                _ => false,
            };
        }
        let locks = target
            .rooms
            .iter()
            .any(|room| room.kind.as_ref().is_some_and(|kind| kind.exits == Exits::Locked));
        if locks && target.wanted_keys().next().is_none() && !keys_come_with_rooms {
            found.insert(format!("{owner} makes a lock without a key: no rule makes a key room"));
        }
    }
    found
}
