//! Finds mistakes in a recipe, both from its rules and from a sample of the levels that it generates.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{GenerationStats, SeedGenerationRecord};
use crate::{
    Content,
    base::{
        ids::{Kind, MarkerKind, Tag, normalise_name},
        parsing::is_within_one_typo,
        prose::{format_count, format_list},
    },
    content::{
        grammar::{Recipe, ReplacementGraph, RewriteRule, RuleDoorKeyRef},
        rooms::RoomTemplate,
    },
    generator::{GenerationRetryReason, has_template},
    level::mission::RoomExitRule,
};

/// Whether a mistake found in a recipe is an error or only a warning.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LintSeverity {
    Error,
    Warning,
}

/// One mistake found in a recipe, with the message to show its author.
#[derive(Debug, Serialize)]
pub(crate) struct LintFinding {
    pub severity: LintSeverity,
    pub message: String,
}

fn error(message: String) -> LintFinding {
    LintFinding { severity: LintSeverity::Error, message }
}

fn warning(message: String) -> LintFinding {
    LintFinding { severity: LintSeverity::Warning, message }
}

/// Checks a recipe for rules that never match, locks without keys, unused templates, misspellings and seeds
/// that fail. `stats` must summarise `samples`.
pub(crate) fn lint_recipe(
    recipe: &Recipe,
    content: &Content,
    samples: &[SeedGenerationRecord],
    stats: &GenerationStats,
) -> Vec<LintFinding> {
    let mut findings = Vec::new();
    let mut available = AvailableKindsAndTags::default();
    available.add_target(&recipe.start);

    let mut usage = stats.rule_usage.iter();
    for step in recipe.steps.iter().filter(|step| step.enabled) {
        let mut blocked: Vec<&RewriteRule> = step.choices.iter().map(|choice| &choice.rule).collect();
        // One rule of a step may make what another needs, so keep adding rules until none is unblocked.
        while let Some(index) =
            blocked.iter().position(|rule| available.find_unmet_requirement(rule).is_none())
        {
            for target in &blocked.remove(index).replacements {
                available.add_target(target);
            }
        }

        for (choice, usage) in step.choices.iter().zip(&mut usage) {
            let place = format!("rule `{}` in step `{}`", usage.rule, usage.step);
            if let Some(lack) = available.find_unmet_requirement(&choice.rule) {
                findings.push(error(format!("{place} can never match: nothing before it makes {lack}")));
            } else if usage.applications == 0 && choice.weight > 0 && stats.failed < stats.seeds {
                findings.push(warning(format!("{place} was never applied in {} seeds", stats.seeds)));
            }
        }
    }

    findings.extend(locks_without_keys(recipe, content, &available).into_iter().map(error));
    for kind in available.kinds.iter().filter(|kind| !has_template(content, kind)) {
        findings.push(warning(format!(
            "the kind `{kind}` has no template, so its rooms are built as plain rooms"
        )));
    }
    findings.extend(templates_that_never_fit(samples).into_iter().map(warning));
    findings.extend(misspellings(content, &available).into_iter().map(warning));

    let first_failure = samples.iter().find(|sample| sample.error().is_some());
    match first_failure.and_then(|sample| sample.retry_reasons.last()) {
        Some(runaway @ GenerationRetryReason::RunawayGrowth { .. }) => {
            findings.push(error(runaway.to_string()));
        }
        Some(reason) => findings.push(error(format!(
            "{} of {} seeds gave no level; one ended with: {reason}",
            stats.failed, stats.seeds
        ))),
        None => {}
    }
    findings
}

/// Warns of each kind that has templates, but was given one of them in none of the sampled levels.
fn templates_that_never_fit(samples: &[SeedGenerationRecord]) -> Vec<String> {
    let mut served = BTreeSet::new();
    let mut unused = BTreeMap::new();
    for measures in samples.iter().filter_map(SeedGenerationRecord::measurements) {
        let is_unused = |kind: &Kind| measures.unused_templates.iter().any(|unused| unused.kind == *kind);
        served.extend(measures.kinds.iter().filter(|kind| !is_unused(kind)));
        for template in &measures.unused_templates {
            unused.entry(&template.kind).or_insert(template);
        }
    }
    let never_served = unused.into_values().filter(|template| !served.contains(&template.kind));
    never_served.map(|template| format!("in {}, {template}", format_count(samples.len(), "seed"))).collect()
}

/// Warns of tags and markers that are nearly, but not exactly, known ones. Other unknown names are allowed,
/// because other games may act on them.
fn misspellings(content: &Content, available: &AvailableKindsAndTags) -> BTreeSet<String> {
    let warn_if_misspelt = |what: &str, found: &str, known: &[&str]| {
        let is_like = |known: &&&str| {
            found.len() <= known.len() + 1 && is_within_one_typo(&found.to_lowercase(), known)
        };
        let meant = known.iter().find(is_like).filter(|_| !known.contains(&found))?;
        Some(format!("nothing acts on the {what} `{found}`; did you mean `{meant}`?"))
    };

    let tags: Vec<&str> = content
        .kinds
        .tags()
        .chain(content.pacing_settings.tags.keys())
        .map(Tag::as_str)
        .chain(Tag::BUILT_IN)
        .collect();
    let markers: Vec<&str> = content.game.pacing_object_names().chain(MarkerKind::BUILT_IN).collect();

    let scattered = content.kinds.tags().filter_map(|tag| Some(&content.kinds.markers_for_tag(tag)?.marker));
    let drawn =
        content.templates.iter().filter_map(RoomTemplate::drawn_shape).flat_map(|shape| &shape.markers);
    let placed = scattered
        .chain(content.stock.iter().map(|line| &line.marker))
        .chain(drawn.map(|marker| &marker.kind));
    let marker_warnings =
        placed.filter_map(|marker| warn_if_misspelt("marker", &normalise_name(marker.as_str()), &markers));
    let tag_warnings = available
        .room_tags
        .union(&available.passage_tags)
        .filter_map(|tag| warn_if_misspelt("tag", tag.as_str(), &tags));
    tag_warnings.chain(marker_warnings).collect()
}

/// The room kinds and the tags that a graph can contain after the steps of a recipe that were checked so far.
#[derive(Default)]
struct AvailableKindsAndTags<'a> {
    kinds: BTreeSet<&'a Kind>,
    room_tags: BTreeSet<&'a Tag>,
    passage_tags: BTreeSet<&'a Tag>,
}

impl<'a> AvailableKindsAndTags<'a> {
    fn add_target(&mut self, target: &'a ReplacementGraph) {
        self.kinds.extend(target.rooms.iter().filter_map(|room| Some(&room.kind.as_ref()?.kind)));
        self.room_tags.extend(target.rooms.iter().flat_map(|room| &room.tags));
        self.passage_tags.extend(target.passages.iter().flat_map(|passage| &passage.tags));
    }

    /// Describes something that the rule's condition needs and that nothing has made yet, if there is any.
    fn find_unmet_requirement(&self, rule: &RewriteRule) -> Option<String> {
        let unmet_by_rooms = rule.condition.rooms.iter().find_map(|test| {
            if !test.kinds.is_empty() && !test.kinds.iter().any(|kind| self.kinds.contains(kind)) {
                return Some(format!(
                    "a room of the kind {}",
                    format_list(test.kinds.iter().map(|kind| format!("`{kind}`")))
                ));
            }
            let tag = test
                .tags
                .iter()
                .find(|tag| !self.room_tags.contains(tag) || test.forbidden_tags.contains(tag))?;
            Some(format!("a room that fits the tag `{tag}`"))
        });
        let mut tags = rule.condition.passages.iter().flat_map(|test| &test.tags);
        unmet_by_rooms.or_else(|| {
            tags.find(|tag| !self.passage_tags.contains(tag))
                .map(|tag| format!("a passage with the tag `{tag}`"))
        })
    }
}

/// Reports each rule that makes a lock whose key no rule puts in a room.
fn locks_without_keys(
    recipe: &Recipe,
    content: &Content,
    available: &AvailableKindsAndTags,
) -> BTreeSet<String> {
    let choices = recipe.steps.iter().filter(|step| step.enabled).flat_map(|step| &step.choices);
    let targets = choices.flat_map(|choice| {
        choice.rule.replacements.iter().map(|target| (format!("rule `{}`", choice.rule.name), target))
    });
    let targets: Vec<(String, &ReplacementGraph)> =
        targets.chain([("the start graph".to_owned(), &recipe.start)]).collect();
    let keys_come_with_rooms = available.kinds.iter().any(|kind| content.kinds.behaviour(kind).holds_key);
    let is_placed_anywhere = |key: &RuleDoorKeyRef| {
        targets.iter().any(|(_, target)| target.placed_keys().any(|placed| placed == key))
    };

    let mut errors = BTreeSet::new();
    for (owner, target) in &targets {
        for key in target.required_keys() {
            match key {
                RuleDoorKeyRef::Named(name) if !is_placed_anywhere(key) => {
                    errors.insert(format!(
                        "{owner} makes a lock without a key: no rule puts `{name}` in a room"
                    ));
                }
                RuleDoorKeyRef::Minted(_) if !target.placed_keys().any(|placed| placed == key) => {
                    errors.insert(format!(
                        "{owner} makes a lock without a key: it mints one but puts it in no room"
                    ));
                }
                _ => {}
            }
        }

        let makes_lock_room = target
            .rooms
            .iter()
            .any(|room| room.kind.as_ref().is_some_and(|kind| kind.exits == RoomExitRule::Locked));
        if makes_lock_room && target.required_keys().next().is_none() && !keys_come_with_rooms {
            errors.insert(format!("{owner} makes a lock without a key: no rule makes a key room"));
        }
    }
    errors
}
