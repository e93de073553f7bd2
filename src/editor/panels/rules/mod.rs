//! The Rule tab: a rule's graphs on an editable canvas, and the places where the rule matches the level's
//! graph.

mod canvas;
mod captions;
mod fields;
mod layout;

use bevy_egui::egui::{self, RichText};
use canvas::RuleCanvas;

use super::{
    level::{LevelTabState, RuleMatchHighlights},
    regenerator::LevelRegenerator,
    style::{ACCENT, BAD, GOOD, MUTED},
    widgets::{name_field, right_aligned},
};
use crate::{
    base::prose::format_count,
    content::grammar::{
        RuleRoomPair,
        syntax::{GraphPatternSpec, RewriteRuleSpec},
    },
    editor::{
        document::{EditorDocument, ParsedContentFiles},
        rule_graphs::RuleGraphId,
    },
    generator::{
        level_source::LoadedLevelSource,
        rewrite::{MAX_LISTED_MATCHES, NamedRuleMatch, NoMatchReason},
    },
};

/// What is open in the rule editor: the recipe's start graph, or one rule of one of its steps.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum RuleEditorSelection {
    StartGraph,
    Rule { step: String, rule: String },
}

/// A room or a passage in one of the graphs of the rule that is being edited.
#[derive(Clone, Debug, PartialEq)]
enum RuleGraphElement {
    /// A room, identified by its name in the rule.
    Room(RuleGraphId, String),
    /// A passage, identified by its index among the graph's edges.
    Passage(RuleGraphId, usize),
}

/// Where the open rule matches the level's graph, cached with the inputs that the search used.
struct CachedRuleMatches {
    content: std::sync::Arc<crate::Content>,
    dungeon: crate::game::simulation::shared::current_level::CurrentLevel,
    /// How many rule applications had been made in the graph that was searched.
    applications: usize,
    /// The matches, or the reason that there are none.
    matches: Result<Vec<NamedRuleMatch>, NoMatchReason>,
}

/// The state of the editor's Rule tab.
#[derive(Default)]
pub(super) struct RuleEditor {
    opened: Option<RuleEditorSelection>,
    canvas: RuleCanvas,
    cached_matches: Option<CachedRuleMatches>,
    /// The index of the one match to highlight, which wraps around, or `None` to highlight them all.
    highlighted_match: Option<usize>,
}

/// Returns a copy of the open rule. The start graph is returned as the only target of a rule with no
/// condition.
fn read_rule(outline: &ParsedContentFiles, opened: &RuleEditorSelection) -> Option<RewriteRuleSpec> {
    match opened {
        RuleEditorSelection::StartGraph => Some(RewriteRuleSpec {
            into: vec![outline.recipe.as_ref()?.value.start.clone()],
            ..RewriteRuleSpec::default()
        }),
        RuleEditorSelection::Rule { rule, .. } => outline.find_rule(rule).cloned(),
    }
}

/// Writes an edited rule back to the file that it came from. If one of the recipe's own rules was renamed,
/// the steps that use it are updated. Returns `None` if the rule or the recipe no longer exists.
fn write_rule(
    document: &mut EditorDocument,
    opened: &RuleEditorSelection,
    mut rule: RewriteRuleSpec,
) -> Option<()> {
    let outline = document.parsed_files().clone();
    let recipe_file = outline.recipe.as_ref()?;
    let mut recipe = recipe_file.value.clone();
    match opened {
        RuleEditorSelection::StartGraph => recipe.start = rule.into.pop()?,
        RuleEditorSelection::Rule { rule: name, .. } => {
            let Some(stored) = recipe.rules.iter_mut().rfind(|other| other.name.as_str() == name) else {
                return write_shared_rule(document, &outline, name, rule);
            };
            if rule.name.as_str() != name {
                for step in &mut recipe.steps {
                    let mentions = step.rules.0.iter_mut().map(|(name, _)| name).chain(&mut step.off);
                    for mention in mentions.filter(|mention| mention.as_str() == name) {
                        *mention = rule.name.clone();
                    }
                }
            }
            *stored = rule;
        }
    }
    document.set_file_value(recipe_file, &recipe);
    Some(())
}

/// Replaces the shared rule called `name`, in the last patterns file that defines it.
fn write_shared_rule(
    document: &mut EditorDocument,
    outline: &ParsedContentFiles,
    name: &str,
    rule: RewriteRuleSpec,
) -> Option<()> {
    let patterns_file = outline
        .patterns
        .iter()
        .rfind(|file| file.value.rules.iter().any(|other| other.name.as_str() == name))?;
    let mut patterns = patterns_file.value.clone();
    let stored = patterns.rules.iter_mut().rfind(|other| other.name.as_str() == name)?;
    *stored = rule;
    document.set_file_value(patterns_file, &patterns);
    Some(())
}

impl RuleEditor {
    pub fn opened(&self) -> Option<&RuleEditorSelection> {
        self.opened.as_ref()
    }

    pub fn open(&mut self, opened: RuleEditorSelection) {
        *self = Self { opened: Some(opened), ..Self::default() };
    }

    /// Draws the middle of the Rule tab, and writes any edit of the rule to the document.
    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut EditorDocument, source: &LoadedLevelSource) {
        egui::CentralPanel::default_margins().show(ui, |ui| {
            let original = self.opened.as_ref().and_then(|opened| read_rule(document.parsed_files(), opened));
            let Some((opened, before)) = self.opened.clone().zip(original) else {
                let hint = "Click a rule on the left to edit it, or use a step's + to make one.";
                ui.centered_and_justified(|ui| ui.colored_label(MUTED, hint));
                return;
            };

            let mut rule = before.clone();
            if opened != RuleEditorSelection::StartGraph {
                show_rule_heading(ui, &mut rule, document.parsed_files());
            }
            egui::Panel::bottom("rule fields").exact_size(104.0).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| fields::show(ui, &mut rule, &mut self.canvas, &source.content));
            });

            let failing = self
                .cached_matches
                .as_ref()
                .and_then(|cached| cached.matches.as_ref().err())
                .and_then(|failure| explain_mismatch(failure, &rule).0);
            self.canvas.show(
                ui,
                &mut rule,
                &source.content.kinds,
                failing.as_ref(),
                opened == RuleEditorSelection::StartGraph,
            );

            if rule != before {
                if let Some(RuleEditorSelection::Rule { rule: name, .. }) = &mut self.opened {
                    *name = rule.name.to_string();
                }
                write_rule(document, &opened, rule);
            }
        });
    }

    /// Draws the right panel: the level's graph with the open rule's matches highlighted, or the reason that
    /// it has none. The graph is the one at the timeline's position, or else the one just before the rule's
    /// step.
    pub fn show_matches(
        &mut self,
        ui: &mut egui::Ui,
        document: &EditorDocument,
        regenerator: &LevelRegenerator,
        level_tab: &mut LevelTabState,
    ) {
        let dungeon = &regenerator.current.dungeon;
        let (Some(RuleEditorSelection::Rule { step, rule }), Some(history), Some(recipe)) =
            (&self.opened, &dungeon.generated.history, regenerator.source.recipe())
        else {
            let applications = (self.opened == Some(RuleEditorSelection::StartGraph)).then_some(0);
            level_tab.show_graph(ui, &regenerator.current, applications, &RuleMatchHighlights::default());
            return;
        };

        let earlier_steps: Vec<&str> =
            recipe.steps.iter().map(|other| &*other.name).take_while(|name| name != step).collect();
        let before_step = history
            .applications
            .iter()
            .take_while(|application| earlier_steps.contains(&&*application.step(&history.recipe).name))
            .count();
        let applications = level_tab.timeline.application_count(&regenerator.current).unwrap_or(before_step);

        let is_current = |cached: &CachedRuleMatches| {
            std::sync::Arc::ptr_eq(&cached.content, &regenerator.source.content)
                && cached.dungeon == *dungeon
                && cached.applications == applications
        };
        if !self.cached_matches.as_ref().is_some_and(is_current) {
            let compiled =
                recipe.steps.iter().flat_map(|step| &step.choices).find(|choice| choice.rule.name == *rule);
            self.cached_matches = compiled.map(|choice| CachedRuleMatches {
                content: regenerator.source.content.clone(),
                dungeon: dungeon.clone(),
                applications,
                matches: history.find_matches(&choice.rule, applications),
            });
        }

        let uses = history
            .applications
            .iter()
            .filter(|application| application.rule(&history.recipe).name == *rule)
            .count();
        let colour = if uses > 0 { ACCENT } else { MUTED };
        ui.colored_label(colour, format!("Applied {} in this level", format_count(uses, "time")));

        let when = if applications == before_step {
            "as its step finds it"
        } else {
            "at this point of the timeline"
        };
        let spec = document.parsed_files().find_rule(rule).cloned().unwrap_or_default();
        let highlights = self.show_match_summary(ui, &spec, when);
        level_tab.show_graph(ui, &regenerator.current, Some(applications), &highlights);
    }

    /// Shows how many matches the rule has, with buttons to step through them, or why it has none. `when`
    /// says which graph was searched. Returns what to highlight in that graph.
    fn show_match_summary(
        &mut self,
        ui: &mut egui::Ui,
        rule: &RewriteRuleSpec,
        when: &str,
    ) -> RuleMatchHighlights {
        let Some(cached) = &self.cached_matches else { return RuleMatchHighlights::default() };
        let matches = match &cached.matches {
            Ok(matches) => matches,
            Err(failure) => {
                let (_, reason) = explain_mismatch(failure, rule);
                ui.colored_label(BAD, format!("No match in the graph {when}: {reason}"));
                return RuleMatchHighlights::default();
            }
        };

        let more = if matches.len() == MAX_LISTED_MATCHES { " or more" } else { "" };
        ui.colored_label(GOOD, format!("Matches in the graph {when}: {}{more}", matches.len()));
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.highlighted_match, None, "All");
            let next = ui
                .selectable_label(self.highlighted_match.is_some(), "One by one")
                .on_hover_text("Click again for the next");
            if next.clicked() {
                self.highlighted_match = Some(self.highlighted_match.map_or(0, |index| index + 1));
            }
        });

        let Some(index) = self.highlighted_match else { return RuleMatchHighlights::from_matches(matches) };
        let shown = &matches[index % matches.len()];
        let mut highlights = RuleMatchHighlights::from_matches(std::slice::from_ref(shown));
        highlights.labels.extend(shown.rooms.iter().cloned().zip(rule.room_names(RuleGraphId::Condition)));
        highlights
    }
}

/// Returns the room or passage of a rule's condition that keeps it from matching, if one is to blame, and the
/// reason in words.
fn explain_mismatch(failure: &NoMatchReason, rule: &RewriteRuleSpec) -> (Option<RuleGraphElement>, String) {
    let name =
        |slot: usize| rule.room_names(RuleGraphId::Condition).into_iter().nth(slot).unwrap_or_default();
    let passage = |RuleRoomPair { from, to }: RuleRoomPair| {
        let edge = rule
            .edges(RuleGraphId::Condition)
            .iter()
            .position(|edge| edge.from == name(from.0) && edge.to == name(to.0));
        (
            edge.map(|edge| RuleGraphElement::Passage(RuleGraphId::Condition, edge)),
            format!("{} > {}", name(from.0), name(to.0)),
        )
    };

    match failure {
        NoMatchReason::Room(slot, lack) => {
            let room = name(slot.0);
            let reason = format!("for {room}, no room {lack}.");
            (Some(RuleGraphElement::Room(RuleGraphId::Condition, room)), reason)
        }
        NoMatchReason::Passage(ends, lack) => {
            let (element, path) = passage(*ends);
            (element, format!("for {path}, no passage {lack}."))
        }
        NoMatchReason::Shape(ends) => {
            let (element, path) = passage(*ends);
            (element, format!("no rooms that fit the rest are joined as {path} asks."))
        }
        NoMatchReason::TooFewRooms => (None, "too few rooms fit for each to be a different one.".to_owned()),
        NoMatchReason::ForbiddenByUnless => {
            (None, "the condition fits, but an Unless fits around it every time.".to_owned())
        }
    }
}

/// Draws the rule's name and description, and the buttons that add a graph to it. Only the recipe's own rules
/// can be renamed, because other recipes may use a shared one.
fn show_rule_heading(ui: &mut egui::Ui, rule: &mut RewriteRuleSpec, outline: &ParsedContentFiles) {
    let is_own =
        outline.recipe.iter().flat_map(|recipe| &recipe.value.rules).any(|other| other.name == rule.name);
    ui.horizontal(|ui| {
        if is_own {
            let renamed = name_field(ui, "Rule name", rule.name.as_str(), 130.0)
                .filter(|name| outline.find_rule(name).is_none());
            if let Some(name) = renamed {
                rule.name = name.as_str().into();
            }
        } else {
            ui.label(RichText::new(rule.name.as_str()).size(15.0));
            ui.colored_label(MUTED, "(shared)").on_hover_text(
                "Every recipe that uses it will change. Duplicate it to have a copy of your own.",
            );
        }

        right_aligned(ui, |ui| {
            let add_unless =
                ui.button("Add unless").on_hover_text("A graph that voids a match if it fits around it");
            if add_unless.clicked() {
                rule.unless.push(GraphPatternSpec::default());
                rule.add_room(RuleGraphId::Unless(rule.unless.len() - 1));
            }
            let add_target = ui
                .button("Add target")
                .on_hover_text("Another thing for a match to become, starting as a copy of the last");
            if add_target.clicked() {
                rule.into.push(rule.into.last().cloned().unwrap_or_default());
            }
            ui.add(
                egui::TextEdit::singleline(&mut rule.about)
                    .hint_text("What it is for")
                    .desired_width(f32::INFINITY),
            );
        });
    });
}
