//! The left panel's list of a recipe's steps and their rules, which can be added, reordered, copied, switched
//! off and weighted.

use bevy_egui::egui::{self, RichText};

use super::{
    rules::RuleEditorSelection,
    style::MUTED,
    widgets::{
        MAX_WEIGHT, menu_item, name_field, number_field, popup_menu, right_aligned, with_accessible_name,
    },
};
use crate::{
    base::limits,
    content::grammar::{
        RecipeStepRepetition, RoomCountRange,
        syntax::{RecipeSpec, RecipeStepSpec, RewriteRuleSpec},
    },
    editor::{
        document::{EditorDocument, ParsedContentFiles},
        rule_graphs::first_unused_name,
    },
};

/// The largest number of rule applications that a step's range can be set to.
const MAX_STEP_REPEATS: u32 = 200;

/// An edit to the list of steps, or to a step's list of rules, chosen from a row's menu.
#[derive(Clone, Copy)]
enum RecipeListEdit {
    MoveUp,
    MoveDown,
    Duplicate,
    Remove,
}

/// Shows a menu item for each [`RecipeListEdit`]. Returns the one that was clicked.
fn list_edit_menu(ui: &mut egui::Ui) -> Option<RecipeListEdit> {
    let edits = [
        ("Move up", RecipeListEdit::MoveUp),
        ("Move down", RecipeListEdit::MoveDown),
        ("Duplicate", RecipeListEdit::Duplicate),
        ("Remove", RecipeListEdit::Remove),
    ];
    let mut clicked = None;
    for (label, edit) in edits {
        if menu_item(ui, label) {
            clicked = Some(edit);
        }
    }
    clicked
}

impl RecipeListEdit {
    /// Applies this edit to the item at `index`. `copy` makes the new item when the edit is `Duplicate`.
    fn apply<T>(self, list: &mut Vec<T>, index: usize, copy: impl FnOnce(&[T]) -> T) {
        match self {
            Self::MoveUp => list.swap(index, index.saturating_sub(1)),
            Self::MoveDown if index + 1 < list.len() => list.swap(index, index + 1),
            Self::MoveDown => {}
            Self::Duplicate => list.insert(index + 1, copy(list)),
            Self::Remove => {
                list.remove(index);
            }
        }
    }
}

/// The state of the list of recipe steps while it is drawn for one frame.
struct StepListPanel<'a> {
    outline: &'a ParsedContentFiles,
    /// The rule that is open in the rule editor, which the list highlights.
    opened: Option<&'a RuleEditorSelection>,
    /// The rule that the designer asked to open in this frame.
    to_open: Option<RuleEditorSelection>,
    /// The rules that were created in this frame, which have yet to be added to the recipe.
    new_rules: Vec<RewriteRuleSpec>,
}

/// Draws the recipe's steps and writes any edits to the document. Returns what the designer asked to open in
/// the rule editor.
pub(super) fn show(
    ui: &mut egui::Ui,
    document: &mut EditorDocument,
    opened: Option<&RuleEditorSelection>,
) -> Option<RuleEditorSelection> {
    let outline = document.parsed_files().clone();
    let recipe_file = outline.recipe.clone()?;
    let mut recipe = recipe_file.value.clone();
    let mut panel = StepListPanel { outline: &outline, opened, to_open: None, new_rules: Vec::new() };

    ui.horizontal(|ui| {
        let start_graph = ui
            .selectable_label(opened == Some(&RuleEditorSelection::StartGraph), "Start graph")
            .on_hover_text("The graph before any step");
        if start_graph.clicked() {
            panel.to_open = Some(RuleEditorSelection::StartGraph);
        }
        right_aligned(ui, |ui| room_count_fields(ui, &mut recipe));
    });

    let names: Vec<String> = recipe.steps.iter().map(|step| step.name.to_string()).collect();
    let is_taken = |name: &str| names.iter().any(|taken| taken == name);
    let has_size = recipe.rooms.is_some();
    let mut pending_edit = None;
    for (index, step) in recipe.steps.iter_mut().enumerate() {
        if let Some(edit) = ui.push_id(index, |ui| panel.show_step(ui, step, has_size, is_taken)).inner {
            pending_edit = Some((index, edit));
        }
    }
    if let Some((index, edit)) = pending_edit {
        edit.apply(&mut recipe.steps, index, |steps| RecipeStepSpec {
            name: first_unused_name(&names[index], is_taken).as_str().into(),
            ..steps[index].clone()
        });
    }

    let add_step =
        ui.button("Add step").on_hover_text("It goes before the steps that fill the level to its size");
    if add_step.clicked() {
        let fills_level = |step: &&RecipeStepSpec| {
            matches!(step.times, RecipeStepRepetition::UntilPercent(_) | RecipeStepRepetition::UntilRooms(_))
        };
        let index = recipe.steps.len() - recipe.steps.iter().rev().take_while(fills_level).count();
        let step = RecipeStepSpec {
            name: first_unused_name("step", is_taken).as_str().into(),
            ..RecipeStepSpec::default()
        };
        recipe.steps.insert(index, step);
    }

    recipe.rules.append(&mut panel.new_rules);
    document.set_file_value(&recipe_file, &recipe);
    panel.to_open
}

/// Shows the fields for the recipe's range of room counts, if the recipe has one.
fn room_count_fields(ui: &mut egui::Ui, recipe: &mut RecipeSpec) {
    if let Some(RoomCountRange(min, max)) = &mut recipe.rooms {
        ui.label("rooms");
        range_fields(ui, min, max, limits::MAX_ROOMS as u32);
    }
}

/// Shows a minimum and a maximum in a right-to-left layout. Moving one past the other takes the other along.
fn range_fields(ui: &mut egui::Ui, min: &mut u32, max: &mut u32, limit: u32) {
    if ui.add(number_field(max, limit)).on_hover_text("The most").changed() {
        *min = (*min).min(*max);
    }
    if ui.add(number_field(min, limit)).on_hover_text("The fewest").changed() {
        *max = (*max).max(*min);
    }
}

impl StepListPanel<'_> {
    /// Draws one step with its rules. Returns the edit that was chosen from the step's menu.
    fn show_step(
        &mut self,
        ui: &mut egui::Ui,
        step: &mut RecipeStepSpec,
        has_size: bool,
        is_taken: impl Fn(&str) -> bool,
    ) -> Option<RecipeListEdit> {
        let mut chosen_edit = None;
        let mut enabled = step.enabled.unwrap_or(true);
        let name = step.name.to_string();

        ui.add_space(2.0);
        ui.horizontal(|ui| {
            right_aligned(ui, |ui| {
                popup_menu(ui, "…", &format!("Change the step {name}"), |ui| {
                    let renamed = ui.horizontal(|ui| name_field(ui, "Name", &name, 120.0)).inner;
                    if let Some(new_name) = renamed.filter(|name| !is_taken(name)) {
                        step.name = new_name.as_str().into();
                    }
                    chosen_edit = list_edit_menu(ui);
                });
                popup_menu(ui, "+", &format!("Add a rule to {name}"), |ui| self.show_add_rule_menu(ui, step));
                repeat_menu(ui, &mut step.times, has_size);
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    if ui.checkbox(&mut enabled, RichText::new(&name).strong()).changed() {
                        step.enabled = (!enabled).then_some(false);
                    }
                });
            });
        });
        ui.add_enabled_ui(enabled, |ui| ui.indent("rules", |ui| self.show_rules(ui, step)));
        chosen_edit
    }

    /// Fills the menu that adds a new or an existing rule to a step.
    fn show_add_rule_menu(&mut self, ui: &mut egui::Ui, step: &mut RecipeStepSpec) {
        if menu_item(ui, "New rule") {
            let name = self.add_rule(RewriteRuleSpec::blank("new-rule"), step);
            step.rules.0.push((name.as_str().into(), 1));
        }
        ui.separator();

        let recipe_rules = self.outline.recipe.iter().flat_map(|recipe| &recipe.value.rules);
        let rules_by_name: std::collections::BTreeMap<&str, &RewriteRuleSpec> =
            self.outline.shared_rules().chain(recipe_rules).map(|rule| (rule.name.as_str(), rule)).collect();
        egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for (name, rule) in rules_by_name {
                let is_in_step = step.rules.0.iter().any(|(other, _)| other.as_str() == name);
                if !is_in_step && ui.button(name).on_hover_text(&rule.about).clicked() {
                    step.rules.0.push((name.into(), 1));
                    ui.close();
                }
            }
        });
    }

    /// Adds a rule to the recipe under an unused name, and asks for it to be opened. Returns that name.
    fn add_rule(&mut self, rule: RewriteRuleSpec, step: &RecipeStepSpec) -> String {
        let name = first_unused_name(rule.name.as_str(), |name| self.outline.find_rule(name).is_some());
        self.new_rules.push(RewriteRuleSpec { name: name.as_str().into(), ..rule });
        self.to_open = Some(RuleEditorSelection::Rule { step: step.name.to_string(), rule: name.clone() });
        name
    }

    /// Draws a row for each of a step's rules, with its checkbox, its weight and its menu.
    fn show_rules(&mut self, ui: &mut egui::Ui, step: &mut RecipeStepSpec) {
        if step.rules.0.is_empty() {
            ui.colored_label(MUTED, "No rules yet: use +");
        }

        let mut pending_edit: Option<(usize, RecipeListEdit)> = None;
        for (index, (name, weight)) in step.rules.0.iter_mut().enumerate() {
            let this_rule = RuleEditorSelection::Rule { step: step.name.to_string(), rule: name.to_string() };
            ui.horizontal(|ui| {
                let mut enabled = step.off.iter().all(|off| off.as_str() != name.as_str());
                if with_accessible_name(ui.checkbox(&mut enabled, ""), &format!("Use {name}")).changed() {
                    step.off.retain(|off| off.as_str() != name.as_str());
                    if !enabled {
                        step.off.push(name.clone());
                    }
                }

                let about = self
                    .outline
                    .find_rule(name.as_str())
                    .map(|rule| &*rule.about)
                    .filter(|about| !about.is_empty());
                let label = ui
                    .selectable_label(self.opened == Some(&this_rule), name.as_str())
                    .on_hover_text(about.unwrap_or("Edit this rule"));
                if label.clicked() {
                    self.to_open = Some(this_rule);
                }

                right_aligned(ui, |ui| {
                    popup_menu(ui, "…", &format!("Change the rule {name}"), |ui| {
                        if let Some(edit) = list_edit_menu(ui) {
                            pending_edit = Some((index, edit));
                        }
                    });
                    ui.add(number_field(weight, MAX_WEIGHT).prefix("×"))
                        .on_hover_text("Its weight among the step's rules");
                });
            });
        }

        let Some((index, edit)) = pending_edit else { return };
        let (name, weight) = step.rules.0[index].clone();
        let copy_name = matches!(edit, RecipeListEdit::Duplicate).then(|| {
            let original = self.outline.find_rule(name.as_str()).cloned();
            self.add_rule(original.unwrap_or_else(|| RewriteRuleSpec::blank(name.as_str())), step)
        });
        edit.apply(&mut step.rules.0, index, |_| (copy_name.unwrap_or_default().as_str().into(), weight));
        step.off.retain(|off| step.rules.0.iter().any(|(name, _)| name.as_str() == off.as_str()));
    }
}

/// Shows the menu for how often a step applies a rule. A share of the level's size is offered only if the
/// recipe has a size.
fn repeat_menu(ui: &mut egui::Ui, times: &mut RecipeStepRepetition, has_size: bool) {
    let summary = match *times {
        RecipeStepRepetition::Once => "once".to_owned(),
        RecipeStepRepetition::Between(min, max) => format!("{min}–{max}"),
        RecipeStepRepetition::UntilNoMatch => "all".to_owned(),
        RecipeStepRepetition::UntilRooms(rooms) => format!("to {rooms}"),
        RecipeStepRepetition::UntilPercent(percent) => format!("to {percent}%"),
    };
    popup_menu(ui, &summary, "How often the step applies a rule", |ui| {
        let kinds = [
            (RecipeStepRepetition::Once, "Once"),
            (RecipeStepRepetition::Between(1, 3), "A number of times"),
            (RecipeStepRepetition::UntilNoMatch, "Until none matches"),
            (RecipeStepRepetition::UntilRooms(30), "Until there are so many rooms"),
            (RecipeStepRepetition::UntilPercent(100), "Until a share of the level's size"),
        ];
        for (kind, name) in kinds {
            if !has_size && matches!(kind, RecipeStepRepetition::UntilPercent(_)) {
                continue;
            }
            let is_current = std::mem::discriminant(&kind) == std::mem::discriminant(times);
            if ui.radio(is_current, name).clicked() && !is_current {
                *times = kind;
            }
        }
        ui.horizontal(|ui| {
            right_aligned(ui, |ui| match times {
                RecipeStepRepetition::Between(min, max) => range_fields(ui, min, max, MAX_STEP_REPEATS),
                RecipeStepRepetition::UntilRooms(rooms) => {
                    ui.add(number_field(rooms, limits::MAX_ROOMS as u32));
                }
                RecipeStepRepetition::UntilPercent(percent) => {
                    ui.add(number_field(percent, 100).suffix("%"));
                }
                RecipeStepRepetition::Once | RecipeStepRepetition::UntilNoMatch => {}
            });
        });
    });
}
