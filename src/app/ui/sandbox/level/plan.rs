//! The map of the level, with each room in the colour of its kind.

use std::collections::BTreeSet;

use bevy::math::Vec3;
use bevy_egui::egui::{self, Color32};

use super::{Lens, overlays::SUBWAY};
use crate::{
    app::ui::{
        sandbox::builder::Made,
        style::{FAINT, PAPER},
    },
    geometry::{CELL, centre},
    grid::Bounds,
    level::Space,
};

/// A level with more rooms than this is drawn as a box for each.
const DETAILED: usize = 300;

pub(super) fn draw(painter: &egui::Painter, lens: &Lens, made: &Made, concealed: &BTreeSet<Space>) {
    let (dungeon, level) = (&made.dungeon, made.dungeon.level());
    let mut boxes: Vec<(Bounds, Color32)> = Vec::new();
    for space in dungeon.tiles.spaces().filter(|space| !concealed.contains(space)) {
        let (cells, colour) = match space {
            Space::Room(id) => {
                (&level.room(id).floor[..], dungeon.content.kinds.colour(&level.room(id).kind).into())
            }
            Space::Passage(id) => (
                level.opening(id).corridor(),
                if level.opening(id).is_subway() { SUBWAY } else { PAPER.lerp_to_gamma(FAINT, 0.5) },
            ),
        };
        match space {
            _ if level.rooms.len() <= DETAILED => {
                boxes.extend(cells.iter().map(|&cell| (Bounds::around([cell]), colour)))
            }
            Space::Room(_) => boxes.push((Bounds::around(cells.iter().copied()), colour)),
            Space::Passage(_) => {}
        }
    }
    boxes.sort_by_key(|(bounds, _)| bounds.min.y);
    let (top, mut mesh, half) =
        (boxes.last().map_or(0, |(bounds, _)| bounds.min.y), egui::Mesh::default(), Vec3::splat(CELL / 2.0));
    for (Bounds { min, max }, colour) in boxes {
        // Lower storeys are dimmer.
        let colour = colour.lerp_to_gamma(PAPER, (0.15 + 0.17 * (top - min.y) as f32).min(0.75));
        if let Some((one, other)) = lens.project(centre(min) - half).zip(lens.project(centre(max) + half)) {
            mesh.add_colored_rect(egui::Rect::from_two_pos(one, other), colour);
        }
    }
    painter.add(mesh);
}
