//! Draws the mission graph, with each room where the level has it.

use std::collections::BTreeMap;

use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, vec2};

use super::{
    super::style::{ACCENT, FAINT, INK, PAPER},
    Timeline,
};
use crate::{
    app::simulation::dungeon::Dungeon,
    mission::{KeyLooks, Link, Mission, Node, Via},
    names::{RoomName, listed},
};

const LARGEST_NODE: f32 = 11.0;
/// Nodes with a smaller radius than this get no text.
const READABLE: f32 = 6.0;
const SUBWAY: Color32 = Color32::from_rgb(0x39, 0xc6, 0xc0);
const PLANKS: Color32 = Color32::from_rgb(0xc9, 0x8a, 0x4b);

pub(super) fn show(ui: &mut egui::Ui, dungeon: &Dungeon, timeline: &Timeline) {
    let mission = timeline.mission(dungeon);
    ui.horizontal_wrapped(|ui| {
        let kinds: std::collections::BTreeSet<_> = mission.rooms.iter().map(|room| &room.kind).collect();
        for kind in kinds {
            ui.add(
                egui::Label::new(
                    egui::RichText::new(format!("⏺ {kind}"))
                        .color(Color32::from(dungeon.content.kinds.colour(kind))),
                )
                .extend(),
            );
        }
    });
    let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::hover());
    let (points, scale) = layout(dungeon, mission, response.rect.shrink(LARGEST_NODE + 6.0));
    let radius = (2.0 * scale).clamp(1.5, LARGEST_NODE);
    for (at, link) in mission.passages.iter().enumerate() {
        let built = std::ptr::eq(mission, &dungeon.mission).then(|| &dungeon.level().passages[at]);
        let subway = link.via == Via::Subway || built.is_some_and(|passage| passage.is_subway());
        passage(
            &painter,
            &dungeon.key_looks,
            link,
            [points[link.from.index()], points[link.to.index()]],
            radius,
            subway,
        );
    }
    for window in &mission.windows {
        let ends = [window.from, window.to].map(|room| points[room.index()]);
        painter.extend(Shape::dotted_line(&ends, ACCENT, 5.0, 1.2));
    }
    for (room, &at) in mission.rooms.iter().zip(&points) {
        let ring = if timeline.fresh.contains(&room.name) {
            Stroke::new(3.0, ACCENT)
        } else {
            Stroke::new(1.0, PAPER)
        };
        painter.circle(at, radius, dungeon.content.kinds.colour(&room.kind), ring);
        if radius >= READABLE {
            painter.text(
                at,
                Align2::CENTER_CENTER,
                &room.name,
                FontId::proportional(radius + 2.0),
                Color32::BLACK,
            );
        }
        for (nth, key) in room.keys.iter().enumerate() {
            painter.circle(
                at + vec2(1.0 + nth as f32, -1.0) * radius * 0.8,
                radius / 2.2,
                dungeon.key_looks.of(key).colour,
                Stroke::new(1.0, PAPER),
            );
        }
    }
    let pointed = response
        .hover_pos()
        .and_then(|pointer| points.iter().position(|point| point.distance(pointer) < radius + 2.0));
    if let Some(at) = pointed {
        response.on_hover_text_at_pointer(describe(&mission.rooms[at]));
    }
}

fn describe(room: &Node) -> String {
    let keys = (!room.keys.is_empty()).then(|| format!("\nKeys: {}", listed(&room.keys)));
    let tags = (!room.tags.is_empty()).then(|| format!("\nTags: {}", listed(&room.tags)));
    format!("Room {}: {}{}{}", room.name, room.kind, keys.unwrap_or_default(), tags.unwrap_or_default())
}

/// Where to draw each room, and the pixels that a cell takes. Storeys are drawn one under another.
fn layout(dungeon: &Dungeon, mission: &Mission, area: Rect) -> (Vec<Pos2>, f32) {
    let depth = dungeon.bounds.size().z as f32;
    let built: Vec<Pos2> = dungeon
        .middles
        .iter()
        .map(|cell| Pos2::new(cell.x as f32, cell.z as f32 - 0.8 * depth * cell.y as f32))
        .collect();
    let extent = Rect::from_points(&built).expand(0.5);
    let scale = (area.size() / extent.size()).min_elem().max(0.0);
    let points = if std::ptr::eq(mission, &dungeon.mission) {
        built
    } else {
        let by_name: BTreeMap<&RoomName, Pos2> =
            dungeon.level().rooms.iter().map(|room| &room.name).zip(built).collect();
        let ways = mission.ways();
        // A room that a later rule deletes has no place in the level, so it goes beside a neighbour.
        let place = |room| {
            let known = |room| by_name.get(&mission.room(room).name).copied();
            let beside = || ways.from(room).iter().find_map(|way| known(way.to)).unwrap_or(extent.center());
            known(room)
                .unwrap_or_else(|| extent.clamp(beside() + egui::Vec2::angled(room.index() as f32) * 5.0))
        };
        mission.room_ids().map(place).collect()
    };
    (points.iter().map(|&point| area.center() + (point - extent.center()) * scale).collect(), scale)
}

fn passage(
    painter: &egui::Painter,
    looks: &KeyLooks,
    link: &Link,
    [from, to]: [Pos2; 2],
    radius: f32,
    subway: bool,
) {
    let colour = match () {
        () if link.gates.collapses => PLANKS,
        () if subway => SUBWAY,
        () => FAINT,
    };
    let stroke = Stroke::new((radius / 5.0).max(1.0), colour);
    if subway || link.gates.collapses {
        painter.extend(Shape::dashed_line(&[from, to], stroke, 5.0, 3.0));
    } else {
        painter.line_segment([from, to], stroke);
    }
    let (middle, ahead) = (from.lerp(to, 0.5), (to - from).normalized() * radius * 0.6);
    if let Some(gate) = link.gates.iter().find(|gate| !gate.is_open()) {
        let colour = gate.keys().next().map_or(INK, |key| looks.of(key).colour.into());
        painter.rect_filled(Rect::from_center_size(middle, egui::Vec2::splat(radius * 0.9)), 1.0, colour);
    } else if link.gates.is_one_way() {
        let corners = vec![middle + ahead, middle - ahead + ahead.rot90(), middle - ahead - ahead.rot90()];
        painter.add(Shape::convex_polygon(corners, ACCENT, Stroke::NONE));
    }
}
