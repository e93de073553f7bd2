//! The Seeds tab, which shows what the recipe generates over many seeds, before and after an edit.

mod charts;
mod gallery;

use std::{collections::BTreeMap, sync::Arc};

use bevy_egui::egui;
use gallery::SeedGallery;
use serde::{Deserialize, Serialize};

use super::{
    regenerator::LevelRegenerator,
    style::{BAD, MUTED},
    widgets::{menu_item, popup_menu, right_aligned},
};
use crate::{
    Content, Request,
    base::{limits, parsing::FormatVersion},
    editor::{
        document::EditorDocument,
        seed_batch::{LevelMetric, SeedBatch},
    },
    game::profile::{FileBackedResource, UserDataFolder},
};

/// Which gallery or chart the Seeds tab is showing.
#[derive(Clone, Copy, PartialEq)]
enum SeedsTabView {
    Gallery,
    Histogram,
    HeatMap,
    RuleUsage,
}

/// The contents of `favourites.ron`: the seeds that the designer has pinned, for each recipe.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FavouriteSeeds {
    format: FormatVersion,
    seeds: BTreeMap<String, Vec<String>>,
}

/// A survey of many seeds, with the content and the request that it was started for, and its thumbnails.
struct SeedSampleBatch {
    survey: SeedBatch,
    content: Arc<Content>,
    request: Request,
    /// The textures of the thumbnails that have been shown so far, by each seed's index in the survey.
    textures: BTreeMap<u64, egui::TextureHandle>,
}

/// The state of the editor's Seeds tab, which generates many seeds and compares them before and after an
/// edit.
pub(super) struct SeedsTabState {
    /// How many seeds to generate, starting from seed 1.
    seed_count: u64,
    view: SeedsTabView,
    /// The metrics on the heat map's two axes. The histogram shows the first.
    metrics: [LevelMetric; 2],
    gallery: SeedGallery,
    /// The survey of the document as it is now.
    current: Option<SeedSampleBatch>,
    /// A survey from before an edit, to compare the current one with.
    baseline: Option<SeedSampleBatch>,
    /// Whether `baseline` is kept through later edits, rather than replaced by each finished survey.
    holds_baseline: bool,
    favourites: FileBackedResource<FavouriteSeeds>,
}

fn metric_menu(ui: &mut egui::Ui, label: &str, metric: &mut LevelMetric) {
    ui.label(label);
    popup_menu(ui, &format!("{} ⏷", metric.name()), &format!("Choose the metric: {label}"), |ui| {
        for (option, name) in LevelMetric::ALL {
            if menu_item(ui, name) {
                *metric = option;
            }
        }
    });
}

impl SeedsTabState {
    pub fn new(folder: &UserDataFolder) -> Self {
        Self {
            seed_count: 200,
            view: SeedsTabView::Gallery,
            metrics: [LevelMetric::MainPath, LevelMetric::Cycles],
            gallery: SeedGallery::default(),
            current: None,
            baseline: None,
            holds_baseline: false,
            favourites: FileBackedResource::open(folder.path_of("favourites.ron")),
        }
    }

    /// Collects the survey's results, and restarts it after any change other than to the seed or the manual
    /// overrides. A survey that had stopped becomes the baseline.
    fn update_survey(&mut self, document: &EditorDocument, regenerator: &LevelRegenerator) {
        let request =
            Request { seed: 1.into(), overrides: Default::default(), ..document.current().request.clone() };
        let has_same_inputs = |batch: &SeedSampleBatch| {
            Arc::ptr_eq(&batch.content, &regenerator.source.content) && batch.request == request
        };
        let is_up_to_date = self
            .current
            .as_ref()
            .is_some_and(|batch| has_same_inputs(batch) && batch.survey.seed_count == self.seed_count);

        if !regenerator.is_busy() && !is_up_to_date {
            let previous =
                self.current.take().filter(|batch| !has_same_inputs(batch) && !batch.survey.is_running());
            self.baseline = if self.holds_baseline {
                self.baseline.take().or(previous)
            } else {
                previous.or(self.baseline.take())
            };
            let survey = SeedBatch::start(&regenerator.source, &request, self.seed_count);
            let content = regenerator.source.content.clone();
            self.current = Some(SeedSampleBatch { survey, content, request, textures: BTreeMap::new() });
        }

        if let Some(batch) = &mut self.current {
            batch.survey.receive_results();
        }
    }

    /// Draws the Seeds tab. Clicking a thumbnail or a square of the heat map opens its seed in the document.
    pub fn show(&mut self, ui: &mut egui::Ui, document: &mut EditorDocument, regenerator: &LevelRegenerator) {
        self.update_survey(document, regenerator);
        egui::CentralPanel::default_margins().show(ui, |ui| {
            ui.horizontal(|ui| self.show_toolbar(ui));
            ui.separator();

            let Some(current) = &mut self.current else { return };
            if let Some(reason) = current.survey.failures.first() {
                let text = format!("{} seeds gave no level. {reason}", current.survey.failures.len());
                ui.add(egui::Label::new(egui::RichText::new(text).color(BAD)).truncate());
            }

            let surveys: Vec<&SeedBatch> =
                self.baseline.iter().map(|baseline| &baseline.survey).chain([&current.survey]).collect();
            match self.view {
                SeedsTabView::Histogram => {
                    ui.horizontal(|ui| metric_menu(ui, "Levels by", &mut self.metrics[0]));
                    charts::show_histograms(ui, &surveys, self.metrics[0]);
                }
                SeedsTabView::HeatMap => {
                    ui.horizontal(|ui| {
                        metric_menu(ui, "Across", &mut self.metrics[0]);
                        metric_menu(ui, "Up", &mut self.metrics[1]);
                    });
                    if let Some(seed) = charts::show_heat_maps(ui, &surveys, self.metrics) {
                        document.change(|state| state.request.seed = seed);
                    }
                }
                SeedsTabView::RuleUsage => charts::show_rule_usage(ui, &surveys, regenerator.source.recipe()),
                SeedsTabView::Gallery => {
                    let name = document.source_paths().name();
                    let mut pinned = self.favourites.seeds.get(&name).cloned().unwrap_or_default();
                    self.gallery.show(ui, current, self.baseline.as_mut(), &mut pinned, document);

                    let saved = self.favourites.seeds.get(&name);
                    let has_changed = saved.map_or(!pinned.is_empty(), |saved| *saved != pinned);
                    if has_changed {
                        self.favourites.reload();
                        self.favourites.seeds.insert(name, pinned);
                        self.favourites.save();
                    }
                }
            }
        });
    }

    /// Draws the choice of view, the number of seeds, the survey's progress and the controls for the
    /// baseline.
    fn show_toolbar(&mut self, ui: &mut egui::Ui) {
        for (view, name) in [
            (SeedsTabView::Gallery, "Gallery"),
            (SeedsTabView::Histogram, "Histogram"),
            (SeedsTabView::HeatMap, "Heat map"),
            (SeedsTabView::RuleUsage, "Rule usage"),
        ] {
            ui.selectable_value(&mut self.view, view, name);
        }

        ui.separator();
        ui.label("Seeds 1 to");
        ui.add(
            egui::DragValue::new(&mut self.seed_count)
                .range(1..=limits::MAX_SURVEY_SEEDS)
                .update_while_editing(false),
        );
        if let Some(SeedSampleBatch { survey, .. }) = &mut self.current {
            let done = (survey.summaries.len() + survey.failures.len()) as u64;
            if survey.is_running() {
                let progress = done as f32 / survey.seed_count as f32;
                ui.add(egui::ProgressBar::new(progress).desired_width(120.0).text(done.to_string()));
                if ui.button("Cancel").clicked() {
                    survey.cancel();
                }
            } else if done == survey.seed_count {
                ui.colored_label(MUTED, format!("{done} done"));
            } else if ui.button(format!("Stopped at {done}: run again")).clicked() {
                self.current = None;
            }
        }

        right_aligned(ui, |ui| {
            if let Some(problem) = &self.favourites.error {
                ui.colored_label(BAD, "Favourites are not being saved").on_hover_text(problem.to_string());
            }
            if self.baseline.is_none() {
                ui.colored_label(MUTED, "Edit the recipe to compare before and after");
            } else if ui.button("Forget before").clicked() {
                self.baseline = None;
            } else {
                ui.checkbox(&mut self.holds_baseline, "Hold before")
                    .on_hover_text("Compare every later edit with this one too");
            }
        });
    }
}

#[cfg(test)]
#[test]
fn favourites_of_format_1_open_whole() {
    let source = crate::base::parsing::SourceFile::decode(
        "favourites.ron",
        include_bytes!("../../../../tests/samples/favourites-1.ron"),
    );
    assert_eq!(source.parse_ron::<FavouriteSeeds>().unwrap().seeds["mine/default"], ["7", "31"]);
}
