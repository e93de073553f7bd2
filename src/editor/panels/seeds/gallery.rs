//! The Seeds tab's gallery of thumbnails, which can be sorted, filtered, pinned and opened.

use bevy_egui::egui::{self, Color32, Rect, Stroke, vec2};

use super::{SeedSampleBatch, metric_menu};
use crate::{
    editor::{
        document::EditorDocument,
        panels::widgets::{number_field, with_accessible_name},
        seed_batch::{LevelMetric, SeedSummary},
    },
    game::ui::style::{ACCENT, BACKGROUND, FOREGROUND, MUTED},
};

/// The space that one thumbnail takes in a card, in egui points.
const THUMBNAIL_SIZE: egui::Vec2 = vec2(150.0, 112.0);
/// The height of the caption under a card's thumbnails, in egui points.
const CAPTION_HEIGHT: f32 = 22.0;

/// How the Seeds tab's gallery of level thumbnails is sorted and filtered.
pub(super) struct SeedGallery {
    sort_metric: LevelMetric,
    descending: bool,
    filter_metric: LevelMetric,
    /// The inclusive range of `filter_metric` to show, or `None` to show every seed.
    filter_range: Option<[u32; 2]>,
    only_pinned: bool,
}

impl Default for SeedGallery {
    fn default() -> Self {
        Self {
            sort_metric: LevelMetric::Cycles,
            descending: true,
            filter_metric: LevelMetric::MainPath,
            filter_range: None,
            only_pinned: false,
        }
    }
}

impl SeedGallery {
    /// Draws a card for each seed that passes the filter. With a `baseline`, each card shows the level both
    /// before and after the edit.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        current: &mut SeedSampleBatch,
        mut baseline: Option<&mut SeedSampleBatch>,
        pinned: &mut Vec<String>,
        document: &mut EditorDocument,
    ) {
        let shown = self.sorted_indices(&current.survey.summaries, pinned);
        ui.horizontal(|ui| {
            self.show_toolbar(ui, &current.survey.summaries);
            let suffix = if baseline.is_some() { ", each before and after" } else { "" };
            ui.colored_label(MUTED, format!("{} shown{suffix}", shown.len()));
        });

        let card = card_size(baseline.is_some());
        let columns =
            (((ui.available_width() - 8.0) / (card.x + ui.spacing().item_spacing.x)) as usize).max(1);
        let row_count = shown.len().div_ceil(columns);
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, card.y, row_count, |ui, rows| {
            for row in shown.chunks(columns).skip(rows.start).take(rows.len()) {
                ui.horizontal(|ui| {
                    for &index in row {
                        self.show_card(ui, index, current, baseline.as_deref_mut(), pinned, document);
                    }
                });
            }
        });
    }

    /// Returns the survey indices of the seeds that pass the filter, sorted with the pinned ones first.
    fn sorted_indices(&self, samples: &[SeedSummary], pinned: &[String]) -> Vec<u64> {
        let is_pinned = |sample: &SeedSummary| pinned.contains(&sample.seed.to_string());
        let mut shown: Vec<&SeedSummary> = samples
            .iter()
            .filter(|sample| {
                self.filter_range
                    .is_none_or(|[min, max]| (min..=max).contains(&sample.metric(self.filter_metric)))
            })
            .filter(|sample| !self.only_pinned || is_pinned(sample))
            .collect();

        let sign: i64 = if self.descending { -1 } else { 1 };
        shown.sort_by_cached_key(|sample| {
            (!is_pinned(sample), i64::from(sample.metric(self.sort_metric)) * sign)
        });
        shown.into_iter().map(|sample| sample.index).collect()
    }

    /// Draws the card of the seed at `index` in the survey, and opens that seed if the card is clicked.
    fn show_card(
        &self,
        ui: &mut egui::Ui,
        index: u64,
        current: &mut SeedSampleBatch,
        baseline: Option<&mut SeedSampleBatch>,
        pinned: &mut Vec<String>,
        document: &mut EditorDocument,
    ) {
        let (area, response) = ui.allocate_exact_size(card_size(baseline.is_some()), egui::Sense::click());
        let seed = current.request.seed.plus(index);
        let border_colour = if document.current().request.seed == seed {
            ACCENT
        } else if response.hovered() {
            MUTED
        } else {
            Color32::TRANSPARENT
        };
        let border = Stroke::new(1.5, border_colour);
        ui.painter().rect(
            area,
            4,
            BACKGROUND.lerp_to_gamma(FOREGROUND, 0.05),
            border,
            egui::StrokeKind::Inside,
        );

        let old_value =
            baseline.map(|baseline| draw_thumbnail(ui, baseline, index, area.min, self.sort_metric));
        let new_value = draw_thumbnail(
            ui,
            current,
            index,
            area.right_top() - vec2(THUMBNAIL_SIZE.x, 0.0),
            self.sort_metric,
        );
        let value = match old_value {
            Some(old_value) => format!("{old_value} to {new_value}"),
            None => new_value,
        };
        ui.painter_at(area).text(
            area.left_bottom() + vec2(6.0, -4.0),
            egui::Align2::LEFT_BOTTOM,
            format!("Seed {seed}   {} {value}", self.sort_metric.name().to_lowercase()),
            egui::FontId::proportional(12.0),
            FOREGROUND,
        );
        show_pin_button(ui, area, seed.to_string(), pinned);

        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Open seed {seed}"))
        });
        let response = response.on_hover_ui(|ui| {
            if let Some(sample) = current.sample_at(index) {
                show_metrics(ui, sample);
            }
        });
        if response.clicked() {
            document.change(|state| state.request.seed = seed);
        }
    }

    /// Draws the controls for sorting and filtering.
    fn show_toolbar(&mut self, ui: &mut egui::Ui, samples: &[SeedSummary]) {
        metric_menu(ui, "Sort by", &mut self.sort_metric);
        if ui.button(if self.descending { "Most first" } else { "Least first" }).clicked() {
            self.descending = !self.descending;
        }

        ui.separator();
        let old_metric = self.filter_metric;
        let mut is_filtering = self.filter_range.is_some();
        let is_toggled = ui.checkbox(&mut is_filtering, "Filter").changed();
        if is_filtering {
            metric_menu(ui, "on", &mut self.filter_metric);
        }
        // A new filter starts with a range that lets every seed through.
        if is_toggled || old_metric != self.filter_metric {
            let values = || samples.iter().map(|sample| sample.metric(self.filter_metric));
            self.filter_range =
                is_filtering.then(|| [values().min().unwrap_or(0), values().max().unwrap_or(0)]);
        }
        for (word, end) in ["from", "to"].into_iter().zip(self.filter_range.iter_mut().flatten()) {
            ui.label(word);
            ui.add(number_field(end, u32::MAX));
        }
        ui.checkbox(&mut self.only_pinned, "Pinned only");
    }
}

impl SeedSampleBatch {
    /// Returns the result for the seed at `index` in the survey, or `None` if it has given no level so far.
    fn sample_at(&self, index: u64) -> Option<&SeedSummary> {
        let position = self.survey.summaries.binary_search_by_key(&index, |sample| sample.index).ok()?;
        Some(&self.survey.summaries[position])
    }
}

/// Returns the size of a seed's card, which is twice as wide when it also shows the baseline's thumbnail.
fn card_size(has_baseline: bool) -> egui::Vec2 {
    let thumbnails = if has_baseline { 2.0 } else { 1.0 };
    vec2(THUMBNAIL_SIZE.x * thumbnails, THUMBNAIL_SIZE.y + CAPTION_HEIGHT)
}

/// Draws the thumbnail of the seed at `index`, with its top left at `corner`. Returns that level's value of
/// `metric` as text for the caption.
fn draw_thumbnail(
    ui: &egui::Ui,
    batch: &mut SeedSampleBatch,
    index: u64,
    corner: egui::Pos2,
    metric: LevelMetric,
) -> String {
    let Some(SeedSummary { thumbnail, .. }) = batch.sample_at(index) else { return "none".to_owned() };
    let texture = batch.textures.get(&index).cloned().unwrap_or_else(|| {
        let pixels =
            thumbnail.pixels.iter().map(|pixel| pixel.map_or(Color32::TRANSPARENT, Color32::from)).collect();
        ui.ctx().load_texture(
            "thumbnail",
            egui::ColorImage::new(thumbnail.size, pixels),
            egui::TextureOptions::NEAREST,
        )
    });

    let area = Rect::from_min_size(corner, THUMBNAIL_SIZE).shrink(5.0);
    let size = texture.size_vec2() * (area.size() / texture.size_vec2()).min_elem();
    ui.painter().image(
        texture.id(),
        Rect::from_center_size(area.center(), size),
        Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0)),
        Color32::WHITE,
    );

    batch.textures.insert(index, texture);
    batch.sample_at(index).map(|sample| sample.metric(metric).to_string()).unwrap_or_default()
}

/// Draws the star in a card's corner, which pins or unpins the seed when clicked.
fn show_pin_button(ui: &egui::Ui, card: Rect, seed: String, pinned: &mut Vec<String>) {
    let area = Rect::from_min_size(card.right_top() - vec2(22.0, 0.0), egui::Vec2::splat(22.0));
    let is_pinned = pinned.contains(&seed);
    let icon = if is_pinned { "★" } else { "☆" };
    let colour = if is_pinned { ACCENT } else { MUTED };
    ui.painter().text(
        area.center(),
        egui::Align2::CENTER_CENTER,
        icon,
        egui::FontId::proportional(15.0),
        colour,
    );

    let button = ui.interact(area, ui.id().with(&seed), egui::Sense::CLICK);
    if with_accessible_name(button, &format!("Pin seed {seed}")).clicked() {
        if is_pinned {
            pinned.retain(|other| *other != seed);
        } else {
            pinned.push(seed);
        }
    }
}

fn show_metrics(ui: &mut egui::Ui, sample: &SeedSummary) {
    ui.label(LevelMetric::ALL.map(|(metric, name)| format!("{name}: {}", sample.metric(metric))).join("\n"));
}
