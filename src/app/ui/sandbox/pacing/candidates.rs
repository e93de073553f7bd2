//! The selected room: how far each aspect can go in it, and its fillings to preview and apply.

use std::collections::BTreeMap;

use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Sense, Stroke, vec2};

use super::{PacingEditor, chart::colour, selected_room, study};
use crate::{
    Cell, Content, Marker,
    app::ui::{
        sandbox::{builder::Made, level::LevelView, widgets::on_the_right},
        style::{ACCENT, BAD, FAINT, INK, PAPER},
    },
    content::{game::Object, pacing::Aspect},
    design::document::Document,
    grid::Bounds,
    pacing::{Brief, Filling, Reach},
};

const TILE: Color32 = Color32::from_rgb(0x2e, 0x32, 0x3c);
const PATH: Color32 = Color32::from_rgb(0x4a, 0x52, 0x66);
const PLAN_HEIGHT: f32 = 190.0;

impl PacingEditor {
    /// The right panel of the tab.
    pub fn side(&mut self, ui: &mut egui::Ui, document: &mut Document, made: &Made, level: &LevelView) {
        ui.set_min_width(ui.available_width());
        let Some(id) = selected_room(level, made) else {
            return drop(
                ui.colored_label(FAINT, "\nEach dot is a room. Click one to see other ways to fill it."),
            );
        };
        let (room, brief) = (made.dungeon.level().room(id), &made.dungeon.generated.briefs[id.index()]);
        ui.horizontal(|ui| {
            ui.colored_label(ACCENT, format!("Room {}", room.name));
            ui.colored_label(FAINT, format!("{}, {:.0}% of the way", room.template, 100.0 * brief.progress));
        });
        let Some(study) = self.room.result(&made.dungeon, id, study::room) else {
            // The room or the level is another.
            self.previewed = None;
            return drop(ui.spinner());
        };
        let Some(last) = study.candidates.len().checked_sub(1) else { return };
        let applied =
            made.request.steering.picks.get(&room.name).map_or(0, |&pick| usize::from(pick).min(last));
        let shown = self.previewed.unwrap_or(applied).min(last);
        plan(ui, brief, &study.candidates[shown], &made.dungeon.content);
        for (aspect, reach) in Aspect::ALL.into_iter().zip(&study.reach) {
            gauge(ui, aspect, reach, brief.target[aspect], study.candidates[shown].measured[aspect]);
        }
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (nth, candidate) in study.candidates.iter().enumerate() {
                ui.horizontal(|ui| {
                    let label = ui.selectable_label(nth == shown, format!("Candidate {}", nth + 1));
                    if label
                        .on_hover_text(format!("Fitness {:.3}. Click to preview it.", candidate.fitness))
                        .clicked()
                    {
                        self.previewed = Some(nth);
                    }
                    ui.label(format!("{:.1}% off", 100.0 * candidate.error));
                    on_the_right(ui, |ui| {
                        if nth == applied {
                            ui.colored_label(FAINT, "in the level");
                        } else if nth == shown && ui.button("Apply").clicked() {
                            document.change(|edition| edition.request.steering.pick(&room.name, nth as u8));
                        }
                    });
                });
                ui.label(egui::RichText::new(contents(candidate)).size(11.0).color(FAINT));
            }
        });
    }
}

fn contents(filling: &Filling) -> String {
    let mut counts = BTreeMap::new();
    filling.markers.iter().for_each(|marker| *counts.entry(&marker.kind).or_insert(0) += 1);
    let parts: Vec<_> = counts.into_iter().map(|(kind, count)| format!("{kind} ×{count}")).collect();
    if parts.is_empty() { "nothing added".to_owned() } else { parts.join(", ") }
}

/// The room from above, with its paths. What it holds whatever the pacing is drawn hollow.
fn plan(ui: &mut egui::Ui, brief: &Brief, filling: &Filling, content: &Content) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), PLAN_HEIGHT), Sense::hover());
    let bounds = Bounds::around(brief.floor.tiles.iter().map(|tile| tile.cell));
    let cells = vec2(bounds.size().x as f32, bounds.size().z as f32);
    let side = (response.rect.size() / cells).min_elem().min(44.0);
    let tile_at = |cell: Cell| {
        let from_corner = vec2((cell.x - bounds.min.x) as f32, (cell.z - bounds.min.z) as f32);
        Rect::from_min_size(
            response.rect.center() + (from_corner - cells / 2.0) * side,
            egui::Vec2::splat(side),
        )
    };
    for tile in &brief.floor.tiles {
        painter.rect_filled(tile_at(tile.cell).shrink(0.5), 0, if tile.distance == 0 { PATH } else { TILE });
    }
    let font = FontId::proportional(side * 0.32);
    let ends = brief.floor.exits.iter().map(|&cell| (cell, "out")).chain([(brief.floor.entrance, "in")]);
    for (cell, word) in ends.collect::<BTreeMap<_, _>>() {
        painter.text(tile_at(cell).center(), Align2::CENTER_CENTER, word, font.clone(), INK);
    }
    let markers = || {
        brief
            .fixed
            .iter()
            .map(|marker| (marker, true))
            .chain(filling.markers.iter().map(|marker| (marker, false)))
    };
    for (Marker { kind, cell, .. }, is_fixed) in markers() {
        let ink = match content.game.object(kind) {
            Some(Object::Enemy { .. }) => BAD,
            Some(object @ Object::Obstacle { .. }) if object.does_harm() => colour(Aspect::Threat),
            Some(Object::Obstacle { .. }) => FAINT,
            Some(Object::Treasure) => ACCENT,
            None => continue,
        };
        let (middle, initials) = (tile_at(*cell).center(), kind.as_str().chars().take(2).collect::<String>());
        painter.circle(middle, side * 0.36, if is_fixed { PAPER } else { ink }, Stroke::new(1.5, ink));
        painter.text(
            middle,
            Align2::CENTER_CENTER,
            initials,
            font.clone(),
            if is_fixed { ink } else { Color32::BLACK },
        );
    }
    if let Some((marker, is_fixed)) =
        response.hover_pos().and_then(|at| markers().find(|(marker, _)| tile_at(marker.cell).contains(at)))
    {
        response.on_hover_text_at_pointer(format!(
            "{}{}",
            marker.kind,
            if is_fixed { ", which pacing does not move" } else { "" }
        ));
    }
}

/// A bar from 0 to 1, lit where the room can reach, with a line for the target and a dot for the measure.
fn gauge(ui: &mut egui::Ui, aspect: Aspect, reach: &Reach, target: f32, measured: f32) {
    ui.horizontal(|ui| {
        ui.colored_label(colour(aspect), format!("{aspect:?}"));
        ui.label(format!("{measured:.2} for {target:.2}"));
        if study::is_out_of(reach, target) {
            on_the_right(ui, |ui| ui.colored_label(BAD, "out of reach"));
        }
    });
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 10.0), Sense::hover());
    let bar = response.rect.shrink2(vec2(4.0, 2.0));
    let x = |value: f32| bar.left() + bar.width() * value;
    painter.rect_filled(bar, 2, TILE);
    painter.rect_filled(
        Rect::from_x_y_ranges(x(*reach.range.start())..=x(*reach.range.end()), bar.y_range()),
        2,
        colour(aspect).gamma_multiply(0.5),
    );
    painter.vline(x(target), response.rect.y_range(), Stroke::new(2.0, ACCENT));
    painter.circle_filled(egui::pos2(x(measured), bar.center().y), 3.0, INK);
    response.on_hover_text(format!(
        "This room can go from {:.2} to {:.2}",
        reach.range.start(),
        reach.range.end()
    ));
}
