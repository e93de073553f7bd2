//! Draws the mission graph, with each room where the level has it.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, vec2};

use super::{LevelView, Selected, overlays::SUBWAY};
use crate::{
    app::{
        Dungeon,
        ui::{
            sandbox::builder::Made,
            style::{ACCENT, FAINT, GOOD, INK, PAPER},
        },
    },
    generator::rewrite::Fit,
    mission::{KeyLooks, Link, Mission, Node, Via},
    names::{RoomName, listed},
};

const LARGEST_NODE: f32 = 11.0;
/// Nodes with a smaller radius than this get no text.
const READABLE: f32 = 6.0;

const PLANKS: Color32 = Color32::from_rgb(0xc9, 0x8a, 0x4b);

/// The parts of the graph that a rule matches.
#[derive(Default)]
pub(in crate::app::ui::sandbox) struct Lit {
    rooms: BTreeSet<RoomName>,
    passages: BTreeSet<[RoomName; 2]>,
    /// The rule's names for rooms.
    pub labels: BTreeMap<RoomName, String>,
}

impl Lit {
    pub fn of(fits: &[Fit]) -> Self {
        let (rooms, passages) =
            (fits.iter().flat_map(|fit| &fit.rooms), fits.iter().flat_map(|fit| &fit.passages));
        Self {
            rooms: rooms.cloned().collect(),
            passages: passages.cloned().collect(),
            labels: BTreeMap::new(),
        }
    }
}

impl LevelView {
    /// Fills `ui` with the graph after some applications, or else with that at the timeline's position.
    pub fn graph(&mut self, ui: &mut egui::Ui, made: &Made, applications: Option<usize>, lit: &Lit) {
        let (dungeon, scrubbed) = (&made.dungeon, self.timeline.applications(made));
        let mission = self.timeline.mission(made, applications.or(scrubbed));
        let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::CLICK);
        let (points, scale) = layout(dungeon, mission, response.rect.shrink(LARGEST_NODE + 6.0));
        let radius = (2.2 * scale).clamp(1.5, LARGEST_NODE);
        let names = |link: &Link| [link.from, link.to].map(|room| mission.room(room).name.clone());
        let ends = |link: &Link| [link.from, link.to].map(|room| points[room.index()]);
        for (at, link) in mission.passages.iter().enumerate() {
            let is_selected = self.selected == Some(Selected::Passage(names(link)));
            if is_selected || lit.passages.contains(&names(link)) {
                painter.line_segment(ends(link), Stroke::new(5.0, if is_selected { ACCENT } else { GOOD }));
            }
            let built = std::ptr::eq(mission, &dungeon.mission).then(|| &dungeon.level().passages[at]);
            let subway = link.via == Via::Subway || built.is_some_and(|passage| passage.is_subway());
            passage(&painter, &dungeon.key_looks, link, ends(link), radius, subway);
        }
        mission
            .windows
            .iter()
            .for_each(|window| painter.extend(Shape::dotted_line(&ends(window), ACCENT, 5.0, 1.2)));
        for (room, &at) in mission.rooms.iter().zip(&points) {
            let ring = match () {
                () if self.selected == Some(Selected::Room(room.name.clone())) => Stroke::new(3.0, ACCENT),
                () if lit.rooms.contains(&room.name) => Stroke::new(3.0, GOOD),
                () if scrubbed.is_some() && made.origins.rooms.get(&room.name).copied() == scrubbed => {
                    Stroke::new(2.5, INK)
                }
                () => Stroke::new(1.0, PAPER),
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
                let colour = dungeon.key_looks.of(key).colour;
                painter.circle(
                    at + vec2(1.0 + nth as f32, -1.0) * radius * 0.8,
                    radius / 2.2,
                    colour,
                    Stroke::new(1.0, PAPER),
                );
            }
            if let Some(label) = lit.labels.get(&room.name) {
                painter.text(
                    at - vec2(0.0, radius + 3.0),
                    Align2::CENTER_BOTTOM,
                    label,
                    FontId::proportional(15.0),
                    GOOD,
                );
            }
        }

        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else { return };
        let room = points
            .iter()
            .position(|point| point.distance(pointer) < radius + 2.0)
            .map(|at| &mission.rooms[at]);
        let is_under = |link: &&Link| {
            let [from, to] = ends(link);
            from.lerp(
                to,
                ((pointer - from).dot(to - from) / (to - from).length_sq().max(1.0)).clamp(0.0, 1.0),
            )
            .distance(pointer)
                < 5.0
        };
        if response.clicked() {
            let passage = mission
                .passages
                .iter()
                .chain(&mission.windows)
                .find(is_under)
                .map(|link| Selected::Passage(names(link)));
            self.selected = room.map(|room| Selected::Room(room.name.clone())).or(passage);
        }
        room.into_iter().for_each(|room| drop(response.clone().on_hover_text_at_pointer(describe(room))));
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
