//! The recipe's steps and their rules: adding, ordering, copying, switching off and weighting them.

use bevy_egui::egui::{self, RichText};

use super::{
    rules::Opened,
    style::FAINT,
    widgets::{MOST_WEIGHT, form, item, name_field, named, number, on_the_right},
};
use crate::{
    content::grammar::{
        Size, Times,
        syntax::{RecipeSpec, RuleSpec, StepSpec},
    },
    design::{
        document::{Document, Outline},
        graphs::unused,
    },
    limits,
};

const MOST_TIMES: u32 = 200;

/// What a row's menu asks for.
#[derive(Clone, Copy)]
enum Change {
    Up,
    Down,
    Duplicate,
    Remove,
}

fn changes(ui: &mut egui::Ui) -> Option<Change> {
    let all = [
        ("Move up", Change::Up),
        ("Move down", Change::Down),
        ("Duplicate", Change::Duplicate),
        ("Remove", Change::Remove),
    ];
    all.into_iter().filter(|(label, _)| item(ui, label)).last().map(|(_, change)| change)
}

impl Change {
    fn apply<T>(self, list: &mut Vec<T>, at: usize, copy: impl FnOnce(&[T]) -> T) {
        match self {
            Self::Up => list.swap(at, at.saturating_sub(1)),
            Self::Down if at + 1 < list.len() => list.swap(at, at + 1),
            Self::Down => {}
            Self::Duplicate => list.insert(at + 1, copy(list)),
            Self::Remove => drop(list.remove(at)),
        }
    }
}

struct Panel<'a> {
    outline: &'a Outline,
    opened: Option<&'a Opened>,
    wanted: Option<Opened>,
    /// The rules that have been made in this frame.
    made: Vec<RuleSpec>,
}

/// Returns what the designer wants opened in the rule editor.
pub(super) fn show(ui: &mut egui::Ui, document: &mut Document, opened: Option<&Opened>) -> Option<Opened> {
    let (outline, sheet) = (document.outline().clone(), document.outline().recipe.clone()?);
    let (mut recipe, mut panel) =
        (sheet.value.clone(), Panel { outline: &outline, opened, wanted: None, made: Vec::new() });
    ui.horizontal(|ui| {
        if ui
            .selectable_label(opened == Some(&Opened::Start), "Start graph")
            .on_hover_text("The graph before any step")
            .clicked()
        {
            panel.wanted = Some(Opened::Start);
        }
        on_the_right(ui, |ui| size(ui, &mut recipe));
    });
    let names: Vec<String> = recipe.steps.iter().map(|step| step.name.to_string()).collect();
    let is_taken = |name: &str| names.iter().any(|taken| taken == name);
    let (mut asked, sized) = (None, recipe.rooms.is_some());
    for (at, step) in recipe.steps.iter_mut().enumerate() {
        asked = ui
            .push_id(at, |ui| panel.step(ui, step, sized, is_taken))
            .inner
            .map(|change| (at, change))
            .or(asked);
    }
    if let Some((at, change)) = asked {
        change.apply(&mut recipe.steps, at, |steps| StepSpec {
            name: unused(&names[at], is_taken).as_str().into(),
            ..steps[at].clone()
        });
    }
    if ui
        .button("Add step")
        .on_hover_text("It goes before the steps that fill the level to its size")
        .clicked()
    {
        let fills = |step: &&StepSpec| matches!(step.times, Times::UntilPercent(_) | Times::UntilRooms(_));
        let at = recipe.steps.len() - recipe.steps.iter().rev().take_while(fills).count();
        recipe
            .steps
            .insert(at, StepSpec { name: unused("step", is_taken).as_str().into(), ..StepSpec::default() });
    }
    recipe.rules.append(&mut panel.made);
    document.write(&sheet, &recipe);
    panel.wanted
}

fn size(ui: &mut egui::Ui, recipe: &mut RecipeSpec) {
    if let Some(Size(least, most)) = &mut recipe.rooms {
        ui.label("rooms");
        range(ui, least, most, limits::ROOMS as u32);
    }
}

/// Two numbers that keep their order, drawn from right to left.
fn range(ui: &mut egui::Ui, least: &mut u32, most: &mut u32, limit: u32) {
    if ui.add(number(most, limit)).on_hover_text("The most").changed() {
        *least = (*least).min(*most);
    }
    if ui.add(number(least, limit)).on_hover_text("The fewest").changed() {
        *most = (*most).max(*least);
    }
}

impl Panel<'_> {
    fn step(
        &mut self,
        ui: &mut egui::Ui,
        step: &mut StepSpec,
        sized: bool,
        is_taken: impl Fn(&str) -> bool,
    ) -> Option<Change> {
        let (mut asked, mut enabled, name) = (None, step.enabled.unwrap_or(true), step.name.to_string());
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            on_the_right(ui, |ui| {
                form(ui, "…", &format!("Change the step {name}"), |ui| {
                    let renamed = ui.horizontal(|ui| name_field(ui, "Name", &name, 120.0)).inner;
                    step.name = renamed
                        .filter(|name| !is_taken(name))
                        .map_or(step.name.clone(), |name| name.as_str().into());
                    asked = changes(ui);
                });
                form(ui, "+", &format!("Add a rule to {name}"), |ui| self.additions(ui, step));
                times(ui, &mut step.times, sized);
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    if ui.checkbox(&mut enabled, RichText::new(&name).strong()).changed() {
                        step.enabled = (!enabled).then_some(false);
                    }
                });
            });
        });
        ui.add_enabled_ui(enabled, |ui| ui.indent("rules", |ui| self.rules(ui, step)));
        asked
    }

    fn additions(&mut self, ui: &mut egui::Ui, step: &mut StepSpec) {
        if item(ui, "New rule") {
            let name = self.add(RuleSpec::blank("new-rule"), step);
            step.rules.0.push((name.as_str().into(), 1));
        }
        ui.separator();
        let own = self.outline.recipe.iter().flat_map(|recipe| &recipe.value.rules);
        let known: std::collections::BTreeMap<&str, &RuleSpec> =
            self.outline.shared_rules().chain(own).map(|rule| (rule.name.as_str(), rule)).collect();
        egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for (name, rule) in known {
                if step.rules.0.iter().all(|(own, _)| own.as_str() != name)
                    && ui.button(name).on_hover_text(&rule.about).clicked()
                {
                    step.rules.0.push((name.into(), 1));
                    ui.close();
                }
            }
        });
    }

    /// Gives the recipe a rule of its own, under a name that is free, and opens it. Returns the name.
    fn add(&mut self, rule: RuleSpec, step: &StepSpec) -> String {
        let name = unused(rule.name.as_str(), |name| self.outline.rule(name).is_some());
        self.made.push(RuleSpec { name: name.as_str().into(), ..rule });
        self.wanted = Some(Opened::Rule { step: step.name.to_string(), rule: name.clone() });
        name
    }

    fn rules(&mut self, ui: &mut egui::Ui, step: &mut StepSpec) {
        let mut asked = None;
        if step.rules.0.is_empty() {
            ui.colored_label(FAINT, "No rules yet: use +");
        }
        for (at, (name, weight)) in step.rules.0.iter_mut().enumerate() {
            let this = Opened::Rule { step: step.name.to_string(), rule: name.to_string() };
            ui.horizontal(|ui| {
                let mut enabled = step.off.iter().all(|off| off.as_str() != name.as_str());
                if named(ui.checkbox(&mut enabled, ""), &format!("Use {name}")).changed() {
                    step.off.retain(|off| off.as_str() != name.as_str());
                    step.off.extend((!enabled).then(|| name.clone()));
                }
                let about = self
                    .outline
                    .rule(name.as_str())
                    .map(|rule| &*rule.about)
                    .filter(|about| !about.is_empty());
                if ui
                    .selectable_label(self.opened == Some(&this), name.as_str())
                    .on_hover_text(about.unwrap_or("Edit this rule"))
                    .clicked()
                {
                    self.wanted = Some(this);
                }
                on_the_right(ui, |ui| {
                    form(ui, "…", &format!("Change the rule {name}"), |ui| {
                        asked = changes(ui).map(|change| (at, change)).or(asked)
                    });
                    ui.add(number(weight, MOST_WEIGHT).prefix("×"))
                        .on_hover_text("Its weight among the step's rules");
                });
            });
        }
        let Some((at, change)) = asked else { return };
        let (name, weight) = step.rules.0[at].clone();
        let copy = matches!(change, Change::Duplicate).then(|| {
            self.add(
                self.outline.rule(name.as_str()).cloned().unwrap_or_else(|| RuleSpec::blank(name.as_str())),
                step,
            )
        });
        change.apply(&mut step.rules.0, at, |_| (copy.unwrap_or_default().as_str().into(), weight));
        step.off.retain(|off| step.rules.0.iter().any(|(name, _)| name.as_str() == off.as_str()));
    }
}

fn times(ui: &mut egui::Ui, times: &mut Times, sized: bool) {
    let face = match *times {
        Times::Once => "once".to_owned(),
        Times::Between(least, most) => format!("{least}–{most}"),
        Times::UntilNoMatch => "all".to_owned(),
        Times::UntilRooms(rooms) => format!("to {rooms}"),
        Times::UntilPercent(percent) => format!("to {percent}%"),
    };
    form(ui, &face, "How often the step applies a rule", |ui| {
        let kinds = [
            (Times::Once, "Once"),
            (Times::Between(1, 3), "A number of times"),
            (Times::UntilNoMatch, "Until none matches"),
            (Times::UntilRooms(30), "Until there are so many rooms"),
            (Times::UntilPercent(100), "Until a share of the level's size"),
        ];
        for (kind, name) in
            kinds.into_iter().filter(|(kind, _)| sized || !matches!(kind, Times::UntilPercent(_)))
        {
            let is_current = std::mem::discriminant(&kind) == std::mem::discriminant(times);
            if ui.radio(is_current, name).clicked() && !is_current {
                *times = kind;
            }
        }
        ui.horizontal(|ui| {
            on_the_right(ui, |ui| match times {
                Times::Between(least, most) => range(ui, least, most, MOST_TIMES),
                Times::UntilRooms(rooms) => drop(ui.add(number(rooms, limits::ROOMS as u32))),
                Times::UntilPercent(percent) => drop(ui.add(number(percent, 100).suffix("%"))),
                Times::Once | Times::UntilNoMatch => {}
            });
        });
    });
}
