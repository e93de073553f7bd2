//! Draws the mission graph, with each room's node placed where the room lies in the level.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, vec2};

use super::{LevelTabState, SelectedRoomOrPassage, overlays::SUBWAY_COLOUR};
use crate::{
    base::{ids::RoomName, prose::format_list},
    editor::panels::regenerator::EditorLevel,
    game::{
        simulation::shared::current_level::CurrentLevel,
        ui::style::{ACCENT, BACKGROUND, FOREGROUND, GOOD, MUTED},
    },
    generator::rewrite::NamedRuleMatch,
    level::mission::{CorridorRouteKind, DoorKeyStyles, Mission, MissionPassage, MissionRoom},
};

/// The largest radius of a room's circle, in egui points.
const MAX_NODE_RADIUS: f32 = 11.0;
/// A room's circle shows the room's name only if its radius is at least this many points.
const MIN_LABELLED_RADIUS: f32 = 6.0;

const BRIDGE_COLOUR: Color32 = Color32::from_rgb(0xc9, 0x8a, 0x4b);

/// The rooms and passages to highlight in the mission graph, because the open rule matches them.
#[derive(Default)]
pub(crate) struct RuleMatchHighlights {
    rooms: BTreeSet<RoomName>,
    passages: BTreeSet<[RoomName; 2]>,
    /// The name that the rule gives to each matched room, by the room's name in the graph.
    pub labels: BTreeMap<RoomName, String>,
}

impl RuleMatchHighlights {
    pub fn from_matches(matches: &[NamedRuleMatch]) -> Self {
        Self {
            rooms: matches.iter().flat_map(|found| &found.rooms).cloned().collect(),
            passages: matches.iter().flat_map(|found| &found.passages).cloned().collect(),
            labels: BTreeMap::new(),
        }
    }
}

impl LevelTabState {
    /// Fills `ui` with the mission graph, and selects the room or passage that is clicked in it. The graph is
    /// the one after `applications` rule applications, or for `None` the one at the timeline's position.
    pub fn show_graph(
        &mut self,
        ui: &mut egui::Ui,
        current: &EditorLevel,
        applications: Option<usize>,
        highlights: &RuleMatchHighlights,
    ) {
        let dungeon = &current.dungeon;
        let timeline_applications = self.timeline.application_count(current);
        let mission = self.timeline.mission_after(current, applications.or(timeline_applications));
        let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::CLICK);
        let (points, scale) = node_positions(dungeon, mission, response.rect.shrink(MAX_NODE_RADIUS + 6.0));
        let radius = (2.2 * scale).clamp(1.5, MAX_NODE_RADIUS);
        let names = |link: &MissionPassage| [link.from, link.to].map(|room| mission.room(room).name.clone());
        let ends = |link: &MissionPassage| [link.from, link.to].map(|room| points[room.index()]);

        for (index, link) in mission.passages.iter().enumerate() {
            let is_selected = self.selected == Some(SelectedRoomOrPassage::Passage(names(link)));
            if is_selected || highlights.passages.contains(&names(link)) {
                painter.line_segment(ends(link), Stroke::new(5.0, if is_selected { ACCENT } else { GOOD }));
            }
            // Only the finished graph's passages line up with those of the level.
            let built = std::ptr::eq(mission, &dungeon.mission).then(|| &dungeon.level().passages[index]);
            let is_subway =
                link.via == CorridorRouteKind::Subway || built.is_some_and(|passage| passage.is_subway());
            draw_passage(&painter, &dungeon.key_looks, link, ends(link), radius, is_subway);
        }
        for window in &mission.windows {
            painter.extend(Shape::dotted_line(&ends(window), ACCENT, 5.0, 1.2));
        }

        for (room, &centre) in mission.rooms.iter().zip(&points) {
            let is_just_made = timeline_applications.is_some()
                && current.origins.rooms.get(&room.name).copied() == timeline_applications;
            let ring = if self.selected == Some(SelectedRoomOrPassage::Room(room.name.clone())) {
                Stroke::new(3.0, ACCENT)
            } else if highlights.rooms.contains(&room.name) {
                Stroke::new(3.0, GOOD)
            } else if is_just_made {
                Stroke::new(2.5, FOREGROUND)
            } else {
                Stroke::new(1.0, BACKGROUND)
            };
            draw_room(&painter, dungeon, room, centre, radius, ring);
            if let Some(label) = highlights.labels.get(&room.name) {
                let above = centre - vec2(0.0, radius + 3.0);
                painter.text(above, Align2::CENTER_BOTTOM, label, FontId::proportional(15.0), GOOD);
            }
        }

        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else { return };
        let hovered_room = points
            .iter()
            .position(|point| point.distance(pointer) < radius + 2.0)
            .map(|index| &mission.rooms[index]);
        if response.clicked() {
            let clicked_passage = mission
                .passages
                .iter()
                .chain(&mission.windows)
                .find(|&link| distance_to_segment(pointer, ends(link)) < 5.0)
                .map(|link| SelectedRoomOrPassage::Passage(names(link)));
            self.selected =
                hovered_room.map(|room| SelectedRoomOrPassage::Room(room.name.clone())).or(clicked_passage);
        }
        if let Some(room) = hovered_room {
            response.on_hover_text_at_pointer(room_tooltip(room));
        }
    }
}

fn distance_to_segment(point: Pos2, [from, to]: [Pos2; 2]) -> f32 {
    let fraction = (point - from).dot(to - from) / (to - from).length_sq().max(1.0);
    from.lerp(to, fraction.clamp(0.0, 1.0)).distance(point)
}

/// Draws a room as a circle in the colour of its kind, with its name and a dot for each key that it holds.
fn draw_room(
    painter: &egui::Painter,
    dungeon: &CurrentLevel,
    room: &MissionRoom,
    centre: Pos2,
    radius: f32,
    ring: Stroke,
) {
    painter.circle(centre, radius, dungeon.content.kinds.colour(&room.kind), ring);
    if radius >= MIN_LABELLED_RADIUS {
        let font = FontId::proportional(radius + 2.0);
        painter.text(centre, Align2::CENTER_CENTER, &room.name, font, Color32::BLACK);
    }
    for (index, key) in room.keys.iter().enumerate() {
        let colour = dungeon.key_looks.style_of(key).colour;
        let dot = centre + vec2(1.0 + index as f32, -1.0) * radius * 0.8;
        painter.circle(dot, radius / 2.2, colour, Stroke::new(1.0, BACKGROUND));
    }
}

fn room_tooltip(room: &MissionRoom) -> String {
    let mut text = format!("Room {}: {}", room.name, room.kind);
    if !room.keys.is_empty() {
        text.push_str(&format!("\nKeys: {}", format_list(&room.keys)));
    }
    if !room.tags.is_empty() {
        text.push_str(&format!("\nTags: {}", format_list(&room.tags)));
    }
    text
}

/// Returns where in `area` to draw each room, and the scale in egui points per cell. Each storey is drawn
/// below the one above it.
fn node_positions(dungeon: &CurrentLevel, mission: &Mission, area: Rect) -> (Vec<Pos2>, f32) {
    let depth = dungeon.bounds.size().z as f32;
    let built: Vec<Pos2> = dungeon
        .room_centres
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
        let adjacency = mission.adjacency();
        // A room that a later rule deletes has no position in the level, so it is drawn beside a neighbour.
        let place = |room| {
            let position_of = |room| by_name.get(&mission.room(room).name).copied();
            position_of(room).unwrap_or_else(|| {
                let neighbour = adjacency.edges_from(room).iter().find_map(|way| position_of(way.to));
                let offset = egui::Vec2::angled(room.index() as f32) * 5.0;
                extent.clamp(neighbour.unwrap_or(extent.center()) + offset)
            })
        };
        mission.room_ids().map(place).collect()
    };

    let on_screen = points.iter().map(|&point| area.center() + (point - extent.center()) * scale).collect();
    (on_screen, scale)
}

/// Draws a passage as a line, dashed for a bridge or a subway, with a square for a door or a triangle for a
/// drop.
fn draw_passage(
    painter: &egui::Painter,
    key_looks: &DoorKeyStyles,
    link: &MissionPassage,
    [from, to]: [Pos2; 2],
    radius: f32,
    is_subway: bool,
) {
    let colour = if link.gates.collapses {
        BRIDGE_COLOUR
    } else if is_subway {
        SUBWAY_COLOUR
    } else {
        MUTED
    };
    let stroke = Stroke::new((radius / 5.0).max(1.0), colour);
    if is_subway || link.gates.collapses {
        painter.extend(Shape::dashed_line(&[from, to], stroke, 5.0, 3.0));
    } else {
        painter.line_segment([from, to], stroke);
    }

    let middle = from.lerp(to, 0.5);
    let ahead = (to - from).normalized() * radius * 0.6;
    if let Some(gate) = link.gates.iter().find(|gate| !gate.is_open()) {
        let colour = gate.keys().next().map_or(FOREGROUND, |key| key_looks.style_of(key).colour.into());
        painter.rect_filled(Rect::from_center_size(middle, egui::Vec2::splat(radius * 0.9)), 1.0, colour);
    } else if link.gates.is_one_way() {
        let corners = vec![middle + ahead, middle - ahead + ahead.rot90(), middle - ahead - ahead.rot90()];
        painter.add(Shape::convex_polygon(corners, ACCENT, Stroke::NONE));
    }
}
