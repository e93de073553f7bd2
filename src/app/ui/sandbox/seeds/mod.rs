//! The Seeds tab: what the recipe gives over many seeds, before and after an edit.

mod charts;
mod gallery;

use std::{collections::BTreeMap, sync::Arc};

use bevy_egui::egui;
use gallery::Gallery;
use serde::{Deserialize, Serialize};

use super::{
    builder::Builder,
    style::{BAD, FAINT},
    widgets::{form, item, on_the_right},
};
use crate::{
    Content, Request,
    app::profile::{DataFolder, Stored},
    design::{
        document::Document,
        survey::{Metric, Survey},
    },
    input::Format,
    limits,
};

#[derive(Clone, Copy, PartialEq)]
enum View {
    Gallery,
    Histogram,
    HeatMap,
    Rules,
}

/// `favourites.ron`: the seeds that are pinned, for each recipe.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Favourites {
    format: Format,
    seeds: BTreeMap<String, Vec<String>>,
}

/// A survey, with what it is of.
struct Batch {
    survey: Survey,
    content: Arc<Content>,
    request: Request,
    /// The thumbnails that have been shown, by their specimens' places.
    textures: BTreeMap<u64, egui::TextureHandle>,
}

pub(super) struct Seeds {
    count: u64,
    view: View,
    /// The metric of the histogram, and the two of the heat map.
    metrics: [Metric; 2],
    gallery: Gallery,
    now: Option<Batch>,
    before: Option<Batch>,
    /// Whether later edits leave `before` as it is.
    holds_before: bool,
    favourites: Stored<Favourites>,
}

fn metric_menu(ui: &mut egui::Ui, label: &str, metric: &mut Metric) {
    ui.label(label);
    form(ui, &format!("{} ⏷", metric.name()), &format!("Choose the metric: {label}"), |ui| {
        *metric = Metric::ALL
            .into_iter()
            .filter(|(_, name)| item(ui, name))
            .last()
            .map_or(*metric, |(chosen, _)| chosen);
    });
}

impl Seeds {
    pub fn new(folder: &DataFolder) -> Self {
        Self {
            count: 200,
            view: View::Gallery,
            metrics: [Metric::MainPath, Metric::Cycles],
            gallery: Gallery::default(),
            now: None,
            before: None,
            holds_before: false,
            favourites: Stored::open(folder.file("favourites.ron")),
        }
    }

    /// Starts again after any change but that of the seed. A survey that had finished becomes the one before.
    fn follow(&mut self, document: &Document, builder: &Builder) {
        let request =
            Request { seed: 1.into(), steering: Default::default(), ..document.now().request.clone() };
        let is_same =
            |batch: &Batch| Arc::ptr_eq(&batch.content, &builder.order.content) && batch.request == request;
        if !builder.is_busy()
            && !self.now.as_ref().is_some_and(|now| is_same(now) && now.survey.wanted == self.count)
        {
            let last = self.now.take().filter(|last| !is_same(last) && !last.survey.is_running());
            self.before =
                if self.holds_before { self.before.take().or(last) } else { last.or(self.before.take()) };
            let survey = Survey::start(&builder.order, &request, self.count);
            self.now = Some(Batch {
                survey,
                content: builder.order.content.clone(),
                request,
                textures: BTreeMap::new(),
            });
        }
        self.now.iter_mut().for_each(|now| now.survey.collect());
    }

    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut Document, builder: &Builder) {
        self.follow(document, builder);
        egui::CentralPanel::default_margins().show(ui, |ui| {
            ui.horizontal(|ui| self.bar(ui));
            ui.separator();
            let Some(now) = &mut self.now else { return };
            if let Some(reason) = now.survey.failures.first() {
                ui.add(
                    egui::Label::new(
                        egui::RichText::new(format!(
                            "{} seeds gave no level. {reason}",
                            now.survey.failures.len()
                        ))
                        .color(BAD),
                    )
                    .truncate(),
                );
            }
            let surveys: Vec<&Survey> =
                self.before.iter().map(|before| &before.survey).chain([&now.survey]).collect();
            match self.view {
                View::Histogram => {
                    ui.horizontal(|ui| metric_menu(ui, "Levels by", &mut self.metrics[0]));
                    charts::histograms(ui, &surveys, self.metrics[0]);
                }
                View::HeatMap => {
                    ui.horizontal(|ui| {
                        ["Across", "Up"]
                            .into_iter()
                            .zip(&mut self.metrics)
                            .for_each(|(label, metric)| metric_menu(ui, label, metric))
                    });
                    if let Some(seed) = charts::heat_maps(ui, &surveys, self.metrics) {
                        document.change(|edition| edition.request.seed = seed);
                    }
                }
                View::Rules => charts::rule_usage(ui, &surveys, builder.order.recipe()),
                View::Gallery => {
                    let name = document.inputs().name();
                    let mut pinned = self.favourites.seeds.get(&name).cloned().unwrap_or_default();
                    self.gallery.show(ui, now, self.before.as_mut(), &mut pinned, document);
                    if self.favourites.seeds.get(&name).map_or(!pinned.is_empty(), |kept| *kept != pinned) {
                        self.favourites.reread();
                        self.favourites.seeds.insert(name, pinned);
                        self.favourites.save();
                    }
                }
            }
        });
    }

    fn bar(&mut self, ui: &mut egui::Ui) {
        for (view, name) in [
            (View::Gallery, "Gallery"),
            (View::Histogram, "Histogram"),
            (View::HeatMap, "Heat map"),
            (View::Rules, "Rule usage"),
        ] {
            ui.selectable_value(&mut self.view, view, name);
        }
        ui.separator();
        ui.label("Seeds 1 to");
        ui.add(egui::DragValue::new(&mut self.count).range(1..=limits::SURVEY).update_while_editing(false));
        if let Some(Batch { survey, .. }) = &mut self.now {
            let done = (survey.specimens.len() + survey.failures.len()) as u64;
            if survey.is_running() {
                ui.add(
                    egui::ProgressBar::new(done as f32 / survey.wanted as f32)
                        .desired_width(120.0)
                        .text(done.to_string()),
                );
                if ui.button("Cancel").clicked() {
                    survey.cancel();
                }
            } else if done == survey.wanted {
                ui.colored_label(FAINT, format!("{done} done"));
            } else if ui.button(format!("Stopped at {done}: run again")).clicked() {
                self.now = None;
            }
        }
        on_the_right(ui, |ui| {
            if let Some(problem) = &self.favourites.problem {
                ui.colored_label(BAD, "Favourites are not being saved").on_hover_text(problem.to_string());
            }
            if self.before.is_none() {
                ui.colored_label(FAINT, "Edit the recipe to compare before and after");
            } else if ui.button("Forget before").clicked() {
                self.before = None;
            } else {
                ui.checkbox(&mut self.holds_before, "Hold before")
                    .on_hover_text("Compare every later edit with this one too");
            }
        });
    }
}

#[cfg(test)]
#[test]
fn favourites_of_format_1_open_whole() {
    let source = crate::input::Source::decode(
        "favourites.ron",
        include_bytes!("../../../../../tests/samples/favourites-1.ron"),
    );
    assert_eq!(source.ron::<Favourites>().unwrap().seeds["mine/default"], ["7", "31"]);
}
