//! The rule editor: a rule's graphs on a canvas, and where the rule fits the level's graph.

mod canvas;
mod captions;
mod fields;
mod layout;

use bevy_egui::egui::{self, RichText};
use canvas::Canvas;

use super::{
    builder::Builder,
    level::{LevelView, Lit},
    style::{ACCENT, BAD, FAINT, GOOD},
    widgets::{name_field, on_the_right},
};
use crate::{
    content::grammar::{
        Ends,
        syntax::{PatternSpec, RuleSpec},
    },
    design::{
        document::{Document, Outline},
        graphs::Pane,
    },
    generator::rewrite::{Fit, MOST_MATCHES, Misfit},
    names::counted,
    order::Order,
};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Opened {
    Start,
    Rule { step: String, rule: String },
}

/// A part of the rule.
#[derive(Clone, Debug, PartialEq)]
enum Part {
    Room(Pane, String),
    Passage(Pane, usize),
}

/// Where the rule fits, and what that was worked out from.
struct Search {
    order: std::sync::Arc<crate::Content>,
    dungeon: crate::app::Dungeon,
    applications: usize,
    fits: Result<Vec<Fit>, Misfit>,
}

#[derive(Default)]
pub(super) struct RuleEditor {
    opened: Option<Opened>,
    canvas: Canvas,
    search: Option<Search>,
    /// The one match that is lit, if not all are.
    match_shown: Option<usize>,
}

/// The start graph is edited as the one target of a rule that finds nothing.
fn read(outline: &Outline, opened: &Opened) -> Option<RuleSpec> {
    match opened {
        Opened::Start => {
            Some(RuleSpec { into: vec![outline.recipe.as_ref()?.value.start.clone()], ..RuleSpec::default() })
        }
        Opened::Rule { rule, .. } => outline.rule(rule).cloned(),
    }
}

/// Writes a rule where it came from. If it has a new name, the recipe's steps follow.
fn write(document: &mut Document, opened: &Opened, mut rule: RuleSpec) -> Option<()> {
    let outline = document.outline().clone();
    let mut recipe = outline.recipe.as_ref()?.value.clone();
    match opened {
        Opened::Start => recipe.start = rule.into.pop()?,
        Opened::Rule { rule: name, .. } => {
            let is_it = |other: &&mut RuleSpec| other.name.as_str() == name;
            let Some(own) = recipe.rules.iter_mut().rfind(is_it) else {
                let sheet = outline
                    .patterns
                    .iter()
                    .rfind(|sheet| sheet.value.rules.iter().any(|other| other.name.as_str() == name))?;
                let mut file = sheet.value.clone();
                *file.rules.iter_mut().rfind(is_it)? = rule;
                document.write(sheet, &file);
                return Some(());
            };
            let uses = recipe
                .steps
                .iter_mut()
                .flat_map(|step| step.rules.0.iter_mut().map(|(name, _)| name).chain(&mut step.off));
            uses.filter(|used| used.as_str() == name && rule.name.as_str() != name)
                .for_each(|used| *used = rule.name.clone());
            *own = rule;
        }
    }
    document.write(outline.recipe.as_ref()?, &recipe);
    Some(())
}

impl RuleEditor {
    pub fn opened(&self) -> Option<&Opened> {
        self.opened.as_ref()
    }

    pub fn open(&mut self, opened: Opened) {
        *self = Self { opened: Some(opened), ..Self::default() };
    }

    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut Document, order: &Order) {
        egui::CentralPanel::default_margins().show(ui, |ui| {
            let Some((opened, before)) = self
                .opened
                .clone()
                .and_then(|opened| Some((opened.clone(), read(document.outline(), &opened)?)))
            else {
                ui.centered_and_justified(|ui| {
                    ui.colored_label(
                        FAINT,
                        "Click a rule on the left to edit it, or use a step's + to make one.",
                    )
                });
                return;
            };
            let mut rule = before.clone();
            if opened != Opened::Start {
                heading(ui, &mut rule, document.outline());
            }
            egui::Panel::bottom("rule fields").exact_size(104.0).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| fields::show(ui, &mut rule, &mut self.canvas, &order.content));
            });
            let faulty = self
                .search
                .as_ref()
                .and_then(|search| search.fits.as_ref().err())
                .and_then(|misfit| blame(misfit, &rule).0);
            self.canvas.show(ui, &mut rule, &order.content.kinds, faulty.as_ref(), opened == Opened::Start);
            if rule != before {
                if let Some(Opened::Rule { rule: name, .. }) = &mut self.opened {
                    *name = rule.name.to_string();
                }
                write(document, &opened, rule);
            }
        });
    }

    /// The graph as the rule's step finds it, or wherever the timeline is, with the rule's matches lit.
    pub fn matches(
        &mut self,
        ui: &mut egui::Ui,
        document: &Document,
        builder: &Builder,
        level: &mut LevelView,
    ) {
        let (dungeon, recipe) = (&builder.made.dungeon, builder.order.recipe());
        let (Some(Opened::Rule { step, rule }), Some(history), Some(recipe)) =
            (&self.opened, &dungeon.generated.history, recipe)
        else {
            let start = (self.opened == Some(Opened::Start)).then_some(0);
            return level.graph(ui, &builder.made, start, &Lit::default());
        };
        let earlier: Vec<&str> =
            recipe.steps.iter().map(|own| &*own.name).take_while(|name| name != step).collect();
        let before_step = history
            .applications
            .iter()
            .take_while(|application| earlier.contains(&&*application.step(&history.recipe).name))
            .count();
        let applications = level.timeline.applications(&builder.made).unwrap_or(before_step);
        let is_current = |search: &Search| {
            std::sync::Arc::ptr_eq(&search.order, &builder.order.content)
                && search.dungeon == *dungeon
                && search.applications == applications
        };
        if !self.search.as_ref().is_some_and(is_current) {
            let compiled =
                recipe.steps.iter().flat_map(|step| &step.choices).find(|choice| choice.rule.name == *rule);
            let fits = compiled.map(|choice| history.fits(&choice.rule, applications));
            self.search = fits.map(|fits| Search {
                order: builder.order.content.clone(),
                dungeon: dungeon.clone(),
                applications,
                fits,
            });
        }
        let uses = history
            .applications
            .iter()
            .filter(|application| application.rule(&history.recipe).name == *rule)
            .count();
        let when = if applications == before_step {
            "as its step finds it"
        } else {
            "at this point of the timeline"
        };
        ui.colored_label(
            if uses > 0 { ACCENT } else { FAINT },
            format!("Applied {} in this level", counted(uses, "time")),
        );
        let (mut lit, spec) = (Lit::default(), document.outline().rule(rule).cloned().unwrap_or_default());
        match self.search.as_ref().map(|search| &search.fits) {
            Some(Ok(fits)) => {
                let more = if fits.len() == MOST_MATCHES { " or more" } else { "" };
                ui.colored_label(GOOD, format!("Matches in the graph {when}: {}{more}", fits.len()));
                ui.horizontal(|ui| {
                    ui.selectable_value(&mut self.match_shown, None, "All");
                    if ui
                        .selectable_label(self.match_shown.is_some(), "One by one")
                        .on_hover_text("Click again for the next")
                        .clicked()
                    {
                        self.match_shown = Some(self.match_shown.map_or(0, |shown| shown + 1));
                    }
                });
                let one = self.match_shown.map(|shown| &fits[shown % fits.len()]);
                lit = Lit::of(one.map_or(fits, std::slice::from_ref));
                lit.labels.extend(
                    one.into_iter()
                        .flat_map(|fit| fit.rooms.iter().cloned().zip(spec.rooms(Pane::Condition))),
                );
            }
            Some(Err(misfit)) => drop(
                ui.colored_label(BAD, format!("No match in the graph {when}: {}", blame(misfit, &spec).1)),
            ),
            None => {}
        }
        level.graph(ui, &builder.made, Some(applications), &lit);
    }
}

/// The part of the condition that is at fault, and why in words.
fn blame(misfit: &Misfit, rule: &RuleSpec) -> (Option<Part>, String) {
    let name = |slot: usize| rule.rooms(Pane::Condition).into_iter().nth(slot).unwrap_or_default();
    let passage = |Ends { from, to }: Ends| {
        let edge = rule
            .edges(Pane::Condition)
            .iter()
            .position(|edge| edge.from == name(from.0) && edge.to == name(to.0));
        (edge.map(|edge| Part::Passage(Pane::Condition, edge)), format!("{} > {}", name(from.0), name(to.0)))
    };
    match misfit {
        Misfit::Room(slot, lack) => (
            Some(Part::Room(Pane::Condition, name(slot.0))),
            format!("for {}, no room {lack}.", name(slot.0)),
        ),
        Misfit::Passage(ends, lack) => {
            (passage(*ends).0, format!("for {}, no passage {lack}.", passage(*ends).1))
        }
        Misfit::Shape(ends) => {
            (passage(*ends).0, format!("no rooms that fit the rest are joined as {} asks.", passage(*ends).1))
        }
        Misfit::Crowd => (None, "too few rooms fit for each to be a different one.".to_owned()),
        Misfit::Unless => (None, "the condition fits, but an Unless fits around it every time.".to_owned()),
    }
}

fn heading(ui: &mut egui::Ui, rule: &mut RuleSpec, outline: &Outline) {
    let is_own =
        outline.recipe.iter().flat_map(|recipe| &recipe.value.rules).any(|own| own.name == rule.name);
    ui.horizontal(|ui| {
        if is_own {
            let renamed = name_field(ui, "Rule name", rule.name.as_str(), 130.0)
                .filter(|name| outline.rule(name).is_none());
            rule.name = renamed.map_or(rule.name.clone(), |name| name.as_str().into());
        } else {
            ui.label(RichText::new(rule.name.as_str()).size(15.0));
            ui.colored_label(FAINT, "(shared)").on_hover_text(
                "Every recipe that uses it will change. Duplicate it to have a copy of your own.",
            );
        }
        on_the_right(ui, |ui| {
            if ui
                .button("Add unless")
                .on_hover_text("A graph that voids a match if it fits around it")
                .clicked()
            {
                rule.unless.push(PatternSpec::default());
                rule.add_room(Pane::Unless(rule.unless.len() - 1));
            }
            if ui
                .button("Add target")
                .on_hover_text("Another thing for a match to become, starting as a copy of the last")
                .clicked()
            {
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
