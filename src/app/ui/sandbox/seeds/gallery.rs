//! Thumbnails of the surveyed seeds, to sort, filter, pin and open.

use bevy_egui::egui::{self, Color32, Rect, Stroke, vec2};

use super::{Batch, metric_menu};
use crate::{
    app::ui::{
        sandbox::widgets::{named, number},
        style::{ACCENT, FAINT, INK, PAPER},
    },
    design::{
        document::Document,
        survey::{Metric, Specimen},
    },
};

const PICTURE: egui::Vec2 = vec2(150.0, 112.0);
const CAPTION: f32 = 22.0;

pub(super) struct Gallery {
    sort: Metric,
    descending: bool,
    filter: Metric,
    /// `None` to show all.
    range: Option<[u32; 2]>,
    only_pinned: bool,
}

impl Default for Gallery {
    fn default() -> Self {
        Self {
            sort: Metric::Cycles,
            descending: true,
            filter: Metric::MainPath,
            range: None,
            only_pinned: false,
        }
    }
}

impl Gallery {
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        now: &mut Batch,
        mut before: Option<&mut Batch>,
        pinned: &mut Vec<String>,
        document: &mut Document,
    ) {
        let specimens = &now.survey.specimens;
        let is_pinned = |specimen: &Specimen| pinned.contains(&specimen.seed.to_string());
        let mut shown: Vec<&Specimen> = (specimens.iter())
            .filter(|specimen| {
                self.range.is_none_or(|[least, most]| (least..=most).contains(&specimen.get(self.filter)))
            })
            .filter(|specimen| !self.only_pinned || is_pinned(specimen))
            .collect();
        shown.sort_by_cached_key(|specimen| {
            (!is_pinned(specimen), i64::from(specimen.get(self.sort)) * if self.descending { -1 } else { 1 })
        });
        let shown: Vec<u64> = shown.into_iter().map(|specimen| specimen.nth).collect();
        ui.horizontal(|ui| {
            self.bar(ui, specimens);
            ui.colored_label(
                FAINT,
                format!(
                    "{} shown{}",
                    shown.len(),
                    if before.is_some() { ", each before and after" } else { "" }
                ),
            );
        });

        let card = vec2(PICTURE.x * if before.is_some() { 2.0 } else { 1.0 }, PICTURE.y + CAPTION);
        let across =
            (((ui.available_width() - 8.0) / (card.x + ui.spacing().item_spacing.x)) as usize).max(1);
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            card.y,
            shown.len().div_ceil(across),
            |ui, rows| {
                for row in shown.chunks(across).skip(rows.start).take(rows.len()) {
                    ui.horizontal(|ui| {
                        for &nth in row {
                            let (area, response) = ui.allocate_exact_size(card, egui::Sense::click());
                            let seed = now.request.seed.plus(nth);
                            let is_open = document.now().request.seed == seed;
                            let edge = Stroke::new(
                                1.5,
                                if is_open {
                                    ACCENT
                                } else if response.hovered() {
                                    FAINT
                                } else {
                                    Color32::TRANSPARENT
                                },
                            );
                            ui.painter().rect(
                                area,
                                4,
                                PAPER.lerp_to_gamma(INK, 0.05),
                                edge,
                                egui::StrokeKind::Inside,
                            );
                            let earlier = before
                                .as_deref_mut()
                                .map(|before| picture(ui, before, nth, area.min, self.sort));
                            let later =
                                picture(ui, now, nth, area.right_top() - vec2(PICTURE.x, 0.0), self.sort);
                            let value = earlier.into_iter().chain([later]).collect::<Vec<_>>().join(" to ");
                            let caption =
                                format!("Seed {seed}   {} {value}", self.sort.name().to_lowercase());
                            ui.painter_at(area).text(
                                area.left_bottom() + vec2(6.0, -4.0),
                                egui::Align2::LEFT_BOTTOM,
                                caption,
                                egui::FontId::proportional(12.0),
                                INK,
                            );
                            star(ui, area, seed.to_string(), pinned);
                            response.widget_info(|| {
                                egui::WidgetInfo::labeled(
                                    egui::WidgetType::Button,
                                    true,
                                    format!("Open seed {seed}"),
                                )
                            });
                            if response
                                .on_hover_ui(|ui| {
                                    now.specimen(nth).into_iter().for_each(|specimen| facts(ui, specimen))
                                })
                                .clicked()
                            {
                                document.change(|edition| edition.request.seed = seed);
                            }
                        }
                    });
                }
            },
        );
    }

    fn bar(&mut self, ui: &mut egui::Ui, specimens: &[Specimen]) {
        metric_menu(ui, "Sort by", &mut self.sort);
        self.descending ^= ui.button(if self.descending { "Most first" } else { "Least first" }).clicked();
        ui.separator();
        let (filter, mut filters) = (self.filter, self.range.is_some());
        let toggled = ui.checkbox(&mut filters, "Filter").changed();
        if filters {
            metric_menu(ui, "on", &mut self.filter);
        }
        if toggled || filter != self.filter {
            let values = || specimens.iter().map(|specimen| specimen.get(self.filter));
            self.range = filters.then(|| [values().min().unwrap_or(0), values().max().unwrap_or(0)]);
        }
        for (word, end) in ["from", "to"].into_iter().zip(self.range.iter_mut().flatten()) {
            ui.label(word);
            ui.add(number(end, u32::MAX));
        }
        ui.checkbox(&mut self.only_pinned, "Pinned only");
    }
}

impl Batch {
    fn specimen(&self, nth: u64) -> Option<&Specimen> {
        self.survey
            .specimens
            .binary_search_by_key(&nth, |specimen| specimen.nth)
            .ok()
            .map(|at| &self.survey.specimens[at])
    }
}

/// Draws a thumbnail, and returns the specimen's value in words.
fn picture(ui: &egui::Ui, batch: &mut Batch, nth: u64, corner: egui::Pos2, metric: Metric) -> String {
    let Some(Specimen { thumbnail, .. }) = batch.specimen(nth) else { return "none".to_owned() };
    let texture = batch.textures.get(&nth).cloned().unwrap_or_else(|| {
        let pixels =
            thumbnail.pixels.iter().map(|pixel| pixel.map_or(Color32::TRANSPARENT, Color32::from)).collect();
        ui.ctx().load_texture(
            "thumbnail",
            egui::ColorImage::new(thumbnail.size, pixels),
            egui::TextureOptions::NEAREST,
        )
    });
    let area = Rect::from_min_size(corner, PICTURE).shrink(5.0);
    let size = texture.size_vec2() * (area.size() / texture.size_vec2()).min_elem();
    ui.painter().image(
        texture.id(),
        Rect::from_center_size(area.center(), size),
        Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0)),
        Color32::WHITE,
    );
    batch.textures.insert(nth, texture);
    batch.specimen(nth).map(|specimen| specimen.get(metric).to_string()).unwrap_or_default()
}

fn star(ui: &egui::Ui, card: Rect, seed: String, pinned: &mut Vec<String>) {
    let (area, is_pinned) = (
        Rect::from_min_size(card.right_top() - vec2(22.0, 0.0), egui::Vec2::splat(22.0)),
        pinned.contains(&seed),
    );
    let (face, colour) = if is_pinned { ("★", ACCENT) } else { ("☆", FAINT) };
    ui.painter().text(
        area.center(),
        egui::Align2::CENTER_CENTER,
        face,
        egui::FontId::proportional(15.0),
        colour,
    );
    if named(ui.interact(area, ui.id().with(&seed), egui::Sense::CLICK), &format!("Pin seed {seed}"))
        .clicked()
    {
        pinned.retain(|other| *other != seed);
        pinned.extend((!is_pinned).then_some(seed));
    }
}

fn facts(ui: &mut egui::Ui, specimen: &Specimen) {
    ui.label(Metric::ALL.map(|(metric, name)| format!("{name}: {}", specimen.get(metric))).join("\n"));
}
