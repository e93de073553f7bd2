//! Draws the top-down map of the level, with each room in the colour of its kind.

use std::collections::BTreeSet;

use bevy::math::Vec3;
use bevy_egui::egui::{self, Color32};

use super::{ScreenProjection, overlays::SUBWAY_COLOUR};
use crate::{
    base::grid::CellBounds,
    editor::panels::regenerator::EditorLevel,
    game::ui::style::{BACKGROUND, MUTED},
    geometry::{CELL_SIZE, cell_centre},
    level::RoomOrPassage,
};

/// A level with more rooms than this is drawn as one box per room with no corridors, rather than cell by
/// cell.
const MAX_DETAILED_ROOMS: usize = 300;

/// Draws every room and passage that is not in `hidden`.
pub(super) fn draw(
    painter: &egui::Painter,
    projection: &ScreenProjection,
    current: &EditorLevel,
    hidden: &BTreeSet<RoomOrPassage>,
) {
    let dungeon = &current.dungeon;
    let level = dungeon.level();

    let mut boxes: Vec<(CellBounds, Color32)> = Vec::new();
    for space in dungeon.tiles.spaces().filter(|space| !hidden.contains(space)) {
        let (cells, colour) = match space {
            RoomOrPassage::Room(id) => {
                let room = level.room(id);
                (&room.floor[..], Color32::from(dungeon.content.kinds.colour(&room.kind)))
            }
            RoomOrPassage::Passage(id) => {
                let passage = level.passage_or_window(id);
                let colour =
                    if passage.is_subway() { SUBWAY_COLOUR } else { BACKGROUND.lerp_to_gamma(MUTED, 0.5) };
                (passage.corridor(), colour)
            }
        };
        if level.rooms.len() <= MAX_DETAILED_ROOMS {
            boxes.extend(cells.iter().map(|&cell| (CellBounds::around([cell]), colour)));
        } else if matches!(space, RoomOrPassage::Room(_)) {
            boxes.push((CellBounds::around(cells.iter().copied()), colour));
        }
    }
    boxes.sort_by_key(|(bounds, _)| bounds.min.y);

    let top_storey = boxes.last().map_or(0, |(bounds, _)| bounds.min.y);
    let half_cell = Vec3::splat(CELL_SIZE / 2.0);
    let mut mesh = egui::Mesh::default();
    for (CellBounds { min, max }, colour) in boxes {
        // Lower storeys are drawn dimmer.
        let dimming = (0.15 + 0.17 * (top_storey - min.y) as f32).min(0.75);
        if let Some(corner) = projection.project(cell_centre(min) - half_cell)
            && let Some(opposite) = projection.project(cell_centre(max) + half_cell)
        {
            mesh.add_colored_rect(
                egui::Rect::from_two_pos(corner, opposite),
                colour.lerp_to_gamma(BACKGROUND, dimming),
            );
        }
    }
    painter.add(mesh);
}
