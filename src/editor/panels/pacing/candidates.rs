//! The Pacing tab's right panel: how far each aspect can go in the selected room, and the candidate ways to
//! fill it, which can be previewed and applied.

use std::collections::BTreeMap;

use bevy_egui::egui::{self, Align2, Color32, FontId, Rect, Sense, Stroke, vec2};

use super::{PacingEditor, analysis, chart::aspect_colour, selected_room};
use crate::{
    Cell, Content, Marker,
    base::grid::CellBounds,
    content::{game::PacingObjectStats, pacing::PacingAspect},
    editor::{
        document::EditorDocument,
        panels::{level::LevelTabState, regenerator::EditorLevel, widgets::right_aligned},
    },
    game::ui::style::{ACCENT, BACKGROUND, BAD, FOREGROUND, MUTED},
    generator::pacing::{ReachablePacingRange, RoomContentsCandidate, RoomPacingInputs},
};

const TILE_COLOUR: Color32 = Color32::from_rgb(0x2e, 0x32, 0x3c);
/// The colour of the tiles that lie on a path through the room.
const PATH_COLOUR: Color32 = Color32::from_rgb(0x4a, 0x52, 0x66);
/// The height of the room's floor plan, in egui points.
const PLAN_HEIGHT: f32 = 190.0;

impl PacingEditor {
    /// Draws the selected room's floor plan, a gauge for each aspect, and its list of candidates.
    pub fn show_side_panel(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        current: &EditorLevel,
        level_tab: &LevelTabState,
    ) {
        ui.set_min_width(ui.available_width());
        let Some(id) = selected_room(level_tab, current) else {
            ui.colored_label(MUTED, "\nEach dot is a room. Click one to see other ways to fill it.");
            return;
        };
        let room = current.dungeon.level().room(id);
        let brief = &current.dungeon.generated.pacing_tasks[id.index()];
        ui.horizontal(|ui| {
            ui.colored_label(ACCENT, format!("Room {}", room.name));
            ui.colored_label(MUTED, format!("{}, {:.0}% of the way", room.template, 100.0 * brief.progress));
        });

        let Some(analysis) = self.room_analysis.poll(&current.dungeon, id, analysis::analyse_room) else {
            // The selection or the level has changed, so the previewed candidate no longer applies.
            self.previewed = None;
            ui.spinner();
            return;
        };
        let Some(last) = analysis.candidates.len().checked_sub(1) else { return };
        let applied =
            current.request.overrides.picks.get(&room.name).map_or(0, |&pick| usize::from(pick).min(last));
        let shown = self.previewed.unwrap_or(applied).min(last);

        show_floor_plan(ui, brief, &analysis.candidates[shown], &current.dungeon.content);
        for (aspect, reach) in PacingAspect::ALL.into_iter().zip(&analysis.reach) {
            show_gauge(ui, aspect, reach, brief.target[aspect], analysis.candidates[shown].measured[aspect]);
        }
        ui.separator();

        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (index, candidate) in analysis.candidates.iter().enumerate() {
                ui.horizontal(|ui| {
                    let label = ui
                        .selectable_label(index == shown, format!("Candidate {}", index + 1))
                        .on_hover_text(format!("Fitness {:.3}. Click to preview it.", candidate.fitness));
                    if label.clicked() {
                        self.previewed = Some(index);
                    }
                    ui.label(format!("{:.1}% off", 100.0 * candidate.error));
                    right_aligned(ui, |ui| {
                        if index == applied {
                            ui.colored_label(MUTED, "in the level");
                        } else if index == shown && ui.button("Apply").clicked() {
                            document.change(|state| {
                                state.request.overrides.pick_candidate(&room.name, index as u8);
                            });
                        }
                    });
                });
                ui.label(egui::RichText::new(describe_contents(candidate)).size(11.0).color(MUTED));
            }
        });
    }
}

/// Lists how many of each kind of marker a candidate adds to the room.
fn describe_contents(filling: &RoomContentsCandidate) -> String {
    let mut counts = BTreeMap::new();
    for marker in &filling.markers {
        *counts.entry(&marker.kind).or_insert(0) += 1;
    }
    let parts: Vec<_> = counts.into_iter().map(|(kind, count)| format!("{kind} ×{count}")).collect();
    if parts.is_empty() { "nothing added".to_owned() } else { parts.join(", ") }
}

/// Draws the room from above with its paths and its markers. Markers that pacing does not move are drawn
/// hollow.
fn show_floor_plan(
    ui: &mut egui::Ui,
    brief: &RoomPacingInputs,
    filling: &RoomContentsCandidate,
    content: &Content,
) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), PLAN_HEIGHT), Sense::hover());
    let bounds = CellBounds::around(brief.paths.tiles.iter().map(|tile| tile.cell));
    let cells = vec2(bounds.size().x as f32, bounds.size().z as f32);
    let tile_size = (response.rect.size() / cells).min_elem().min(44.0);
    let tile_at = |cell: Cell| {
        let from_corner = vec2((cell.x - bounds.min.x) as f32, (cell.z - bounds.min.z) as f32);
        Rect::from_min_size(
            response.rect.center() + (from_corner - cells / 2.0) * tile_size,
            egui::Vec2::splat(tile_size),
        )
    };

    for tile in &brief.paths.tiles {
        painter.rect_filled(
            tile_at(tile.cell).shrink(0.5),
            0,
            if tile.distance == 0 { PATH_COLOUR } else { TILE_COLOUR },
        );
    }
    let font = FontId::proportional(tile_size * 0.32);
    let ends = brief.paths.exits.iter().map(|&cell| (cell, "out")).chain([(brief.paths.entrance, "in")]);
    for (cell, word) in ends.collect::<BTreeMap<_, _>>() {
        painter.text(tile_at(cell).center(), Align2::CENTER_CENTER, word, font.clone(), FOREGROUND);
    }

    let markers = || {
        let fixed = brief.fixed_markers.iter().map(|marker| (marker, true));
        let added = filling.markers.iter().map(|marker| (marker, false));
        fixed.chain(added)
    };
    for (Marker { kind, cell, .. }, is_fixed) in markers() {
        let marker_colour = match content.game.pacing_object(kind) {
            Some(PacingObjectStats::Enemy { .. }) => BAD,
            Some(object @ PacingObjectStats::Obstacle { .. }) if object.is_harmful() => {
                aspect_colour(PacingAspect::Threat)
            }
            Some(PacingObjectStats::Obstacle { .. }) => MUTED,
            Some(PacingObjectStats::Treasure) => ACCENT,
            None => continue,
        };
        let middle = tile_at(*cell).center();
        let initials: String = kind.as_str().chars().take(2).collect();
        let fill = if is_fixed { BACKGROUND } else { marker_colour };
        let text_colour = if is_fixed { marker_colour } else { Color32::BLACK };
        painter.circle(middle, tile_size * 0.36, fill, Stroke::new(1.5, marker_colour));
        painter.text(middle, Align2::CENTER_CENTER, initials, font.clone(), text_colour);
    }

    if let Some(pointer) = response.hover_pos()
        && let Some((marker, is_fixed)) = markers().find(|(marker, _)| tile_at(marker.cell).contains(pointer))
    {
        let note = if is_fixed { ", which pacing does not move" } else { "" };
        response.on_hover_text_at_pointer(format!("{}{note}", marker.kind));
    }
}

/// Draws one aspect as a bar from 0 to 1, coloured over the range that the room can reach, with a line for
/// the target and a dot for the measured value.
fn show_gauge(
    ui: &mut egui::Ui,
    aspect: PacingAspect,
    reach: &ReachablePacingRange,
    target: f32,
    measured: f32,
) {
    ui.horizontal(|ui| {
        ui.colored_label(aspect_colour(aspect), format!("{aspect:?}"));
        ui.label(format!("{measured:.2} for {target:.2}"));
        if analysis::is_out_of_reach(reach, target) {
            right_aligned(ui, |ui| ui.colored_label(BAD, "out of reach"));
        }
    });

    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 10.0), Sense::hover());
    let bar = response.rect.shrink2(vec2(4.0, 2.0));
    let x = |value: f32| bar.left() + bar.width() * value;
    painter.rect_filled(bar, 2, TILE_COLOUR);
    let reachable = Rect::from_x_y_ranges(x(*reach.range.start())..=x(*reach.range.end()), bar.y_range());
    painter.rect_filled(reachable, 2, aspect_colour(aspect).gamma_multiply(0.5));
    painter.vline(x(target), response.rect.y_range(), Stroke::new(2.0, ACCENT));
    painter.circle_filled(egui::pos2(x(measured), bar.center().y), 3.0, FOREGROUND);
    response.on_hover_text(format!(
        "This room can go from {:.2} to {:.2}",
        reach.range.start(),
        reach.range.end()
    ));
}
