//! Draws a rule's graphs side by side, and lets the designer add, move, link and select their rooms.

use std::collections::HashMap;

use bevy::math::Vec2;
use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, pos2, vec2};

use super::{RuleGraphElement, captions, layout};
use crate::{
    content::{RoomKinds, grammar::syntax::RewriteRuleSpec},
    editor::{
        panels::widgets::{weight_field, with_accessible_name},
        rule_graphs::RuleGraphId,
    },
    game::ui::style::{ACCENT, BACKGROUND, BAD, FOREGROUND, MUTED},
};

/// The size of the pane for a rule's condition or an Unless graph, in canvas units.
const CONDITION_PANE_SIZE: egui::Vec2 = vec2(250.0, 400.0);
/// The size of the pane for one of a rule's targets, in canvas units.
const TARGET_PANE_SIZE: egui::Vec2 = vec2(400.0, 400.0);
const PANE_GAP: f32 = 26.0;
const HEADING_HEIGHT: f32 = 32.0;
const ROOM_RADIUS: f32 = 17.0;

/// The pannable, zoomable canvas on which a rule's graphs are edited, with its room positions and selection.
#[derive(Default)]
pub(super) struct RuleCanvas {
    /// The part of the canvas that is in view, or `None` until the designer pans or zooms.
    view: Option<Rect>,
    /// Where each room is drawn, by its pane and its name, from (0, 0) to (1, 1) within the pane.
    positions: HashMap<(RuleGraphId, String), Vec2>,
    pub selected: Option<RuleGraphElement>,
    /// Whether the next click on a room adds a passage to it from the selected room.
    pub is_linking: bool,
}

impl RuleGraphId {
    pub(super) fn title(self) -> String {
        match self {
            Self::Condition => "Find".to_owned(),
            Self::Unless(index) => format!("Unless {}", index + 1),
            Self::Target(index) => format!("Target {}", index + 1),
        }
    }

    /// The pane's rectangle on the canvas. The condition and the Unless graphs form the left column, and the
    /// targets the right one.
    fn canvas_rect(self) -> Rect {
        let row = |index: usize| index as f32 * (TARGET_PANE_SIZE.y + PANE_GAP);
        match self {
            Self::Condition => Rect::from_min_size(Pos2::ZERO, CONDITION_PANE_SIZE),
            Self::Unless(index) => Rect::from_min_size(pos2(0.0, row(index + 1)), CONDITION_PANE_SIZE),
            Self::Target(index) => {
                Rect::from_min_size(pos2(CONDITION_PANE_SIZE.x + PANE_GAP, row(index)), TARGET_PANE_SIZE)
            }
        }
    }

    /// The part of the pane within which the centres of its rooms are kept.
    fn room_bounds(self) -> Rect {
        self.canvas_rect().with_min_y(self.canvas_rect().min.y + HEADING_HEIGHT).shrink(2.6 * ROOM_RADIUS)
    }
}

impl RuleCanvas {
    /// Draws the rule's panes and applies the designer's edits to `rule`. `failing` is the room or passage to
    /// mark as the reason that the rule has no match. The start graph has no condition, so `is_start` hides
    /// that pane.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        rule: &mut RewriteRuleSpec,
        kinds: &RoomKinds,
        failing: Option<&RuleGraphElement>,
        is_start: bool,
    ) {
        let first_row = if is_start {
            RuleGraphId::Target(0).canvas_rect()
        } else {
            RuleGraphId::Condition.canvas_rect().union(RuleGraphId::Target(0).canvas_rect())
        };
        // The default view includes the top of any second row of panes, so that the designer can see that it
        // is there.
        let extra_height = if rule.graph_ids().count() > 2 { PANE_GAP + HEADING_HEIGHT } else { 0.0 };
        let mut view = self.view.unwrap_or(first_row.with_max_y(first_row.max.y + extra_height).expand(6.0));

        let scene = egui::Scene::new().zoom_range(0.2..=2.0).show(ui, &mut view, |ui| {
            for pane in rule.graph_ids().filter(|&pane| !is_start || pane != RuleGraphId::Condition) {
                // A pane may have been removed earlier in this loop.
                if rule.graph_ids().any(|other| other == pane) {
                    self.show_pane_heading(ui, rule, pane, is_start);
                    self.show_graph(ui, rule, pane, kinds, failing);
                }
            }
        });
        if scene.response.changed() {
            self.view = Some(view);
        }
    }

    /// Resets the view, and forgets the rooms' positions so that they are laid out again.
    pub fn reset_layout(&mut self) {
        self.view = None;
        self.positions = HashMap::new();
    }

    /// Moves a room's stored positions to its new name, so that renaming it does not move it.
    pub fn rename_room(&mut self, old: &str, new: &str) {
        let renamed = self.positions.drain().map(|((pane, name), position)| {
            ((pane, if name == old { new.to_owned() } else { name }), position)
        });
        self.positions = renamed.collect();
    }

    /// Puts a new room between two others, and a little to one side.
    pub fn place_between(&mut self, pane: RuleGraphId, room: &str, ends: [&str; 2]) {
        let [from, to] =
            ends.map(|end| self.positions.get(&(pane, end.to_owned())).copied().unwrap_or_default());
        let taken = self
            .positions
            .iter()
            .filter(|((other_pane, _), _)| *other_pane == pane)
            .map(|(_, &position)| position);
        let position = layout::position_beside_passage([from, to], &taken.collect::<Vec<_>>());
        self.positions.insert((pane, room.to_owned()), position);
    }

    /// Draws a pane's background and its heading, with the buttons that add a room and remove the pane.
    fn show_pane_heading(
        &mut self,
        ui: &mut egui::Ui,
        rule: &mut RewriteRuleSpec,
        pane: RuleGraphId,
        is_start: bool,
    ) {
        let area = pane.canvas_rect();
        ui.painter().rect(
            area,
            6,
            BACKGROUND.lerp_to_gamma(FOREGROUND, 0.045),
            Stroke::new(1.0, MUTED.gamma_multiply(0.3)),
            egui::StrokeKind::Inside,
        );
        if matches!(pane, RuleGraphId::Target(_)) && !is_start {
            ui.painter().arrow(
                area.left_center() - vec2(PANE_GAP - 4.0, 0.0),
                vec2(PANE_GAP - 8.0, 0.0),
                Stroke::new(2.0, MUTED),
            );
        }

        let heading_row = egui::UiBuilder::new()
            .id_salt(pane)
            .max_rect(area.with_max_y(area.min.y + HEADING_HEIGHT).shrink2(vec2(8.0, 4.0)));
        ui.scope_builder(heading_row.layout(egui::Layout::left_to_right(egui::Align::Center)), |ui| {
            ui.strong(if is_start { "Start graph".to_owned() } else { pane.title() });
            if with_accessible_name(ui.button("+ Room"), &format!("Add a room to {}", pane.title())).clicked()
            {
                self.selected = Some(RuleGraphElement::Room(pane, rule.add_room(pane)));
            }

            let has_other_targets = rule.into.len() > 1;
            if let Some(target) = rule.target_mut(pane).filter(|_| has_other_targets) {
                weight_field(ui, &mut target.weight).on_hover_text("Its weight among the targets");
            }
            let file = rule
                .pattern(pane)
                .map_or_else(|| rule.target(pane)?.file.clone(), |pattern| pattern.file.clone());
            if let Some(file) = file {
                ui.colored_label(MUTED, format!("and all of {file}"));
            }

            let is_removable = matches!(pane, RuleGraphId::Unless(_))
                || (matches!(pane, RuleGraphId::Target(_)) && has_other_targets);
            if is_removable
                && with_accessible_name(ui.button("Remove"), &format!("Remove {}", pane.title())).clicked()
            {
                match pane {
                    RuleGraphId::Unless(index) => {
                        rule.unless.remove(index);
                    }
                    RuleGraphId::Target(index) => {
                        rule.into.remove(index);
                    }
                    RuleGraphId::Condition => {}
                }
                self.selected = None;
                self.positions.clear();
            }
        });
    }

    /// Returns where each room of a pane is on the canvas. A pane is laid out once, and rooms that are added
    /// later go wherever there is space.
    fn room_points(&mut self, rule: &RewriteRuleSpec, pane: RuleGraphId, rooms: &[String]) -> Vec<Pos2> {
        let key = |room: &String| (pane, room.clone());
        if !rooms.iter().any(|room| self.positions.contains_key(&key(room))) {
            self.positions.extend(rooms.iter().map(key).zip(layout::lay_out_graph(rooms, &rule.edges(pane))));
        }
        for room in rooms {
            if !self.positions.contains_key(&key(room)) {
                let taken: Vec<Vec2> =
                    rooms.iter().filter_map(|room| self.positions.get(&key(room))).copied().collect();
                self.positions.insert(key(room), layout::find_free_position(&taken));
            }
        }
        rooms
            .iter()
            .map(|room| pane.room_bounds().lerp_inside(self.positions[&key(room)].to_array()))
            .collect()
    }

    /// Moves a room to a point on the canvas, keeping it inside its pane.
    fn move_room(&mut self, pane: RuleGraphId, room: &str, point: Pos2) {
        let bounds = pane.room_bounds();
        let fraction = (bounds.clamp(point) - bounds.min) / bounds.size();
        self.positions.insert((pane, room.to_owned()), Vec2::new(fraction.x, fraction.y));
    }

    /// Draws one pane's rooms and passages, and handles the clicks and drags on them.
    fn show_graph(
        &mut self,
        ui: &mut egui::Ui,
        rule: &mut RewriteRuleSpec,
        pane: RuleGraphId,
        kinds: &RoomKinds,
        failing: Option<&RuleGraphElement>,
    ) {
        let below_heading = pane.canvas_rect().with_min_y(pane.canvas_rect().min.y + HEADING_HEIGHT);
        let background = ui.interact(below_heading, ui.id().with((pane, "ground")), Sense::CLICK);
        if let Some(pointer) = background.interact_pointer_pos().filter(|_| background.double_clicked()) {
            let room = rule.add_room(pane);
            self.move_room(pane, &room, pointer);
            self.selected = Some(RuleGraphElement::Room(pane, room));
        } else if background.clicked() {
            self.selected = None;
            self.is_linking = false;
        }

        let rooms = rule.room_names(pane);
        let points = self.room_points(rule, pane, &rooms);
        self.show_passages(ui, rule, pane, &rooms, &points, failing);

        for (room, &centre) in rooms.iter().zip(&points) {
            let element = RuleGraphElement::Room(pane, room.clone());
            let area = Rect::from_center_size(centre, egui::Vec2::splat(2.0 * ROOM_RADIUS));
            let response = ui.interact(area, ui.id().with((pane, room)), Sense::click_and_drag());
            let response = with_accessible_name(response, &format!("{}: room {room}", pane.title()));

            // Dragging with the right button links the room to another, and any other drag moves it.
            let is_link_drag = response.dragged_by(egui::PointerButton::Secondary)
                || response.drag_stopped_by(egui::PointerButton::Secondary);
            match response.interact_pointer_pos() {
                Some(pointer) if is_link_drag => {
                    ui.painter().line_segment([centre, pointer], Stroke::new(2.0, ACCENT));
                    let under_pointer =
                        points.iter().position(|point| point.distance(pointer) < 1.5 * ROOM_RADIUS);
                    if response.drag_stopped()
                        && let Some(index) = under_pointer
                    {
                        self.add_passage(rule, pane, [room, &rooms[index]]);
                    }
                }
                Some(pointer) if response.dragged() => self.move_room(pane, room, pointer),
                _ => {}
            }

            if response.clicked() {
                let wants_link = self.is_linking || ui.input(|input| input.modifiers.shift);
                match self.selected.replace(element.clone()) {
                    Some(RuleGraphElement::Room(from_pane, from)) if from_pane == pane && wants_link => {
                        self.add_passage(rule, pane, [&from, room]);
                    }
                    _ => self.is_linking = false,
                }
            }

            let appearance = captions::room_appearance(rule, pane, room, kinds);
            draw_room(ui.painter(), centre, room, &appearance, self.highlight_colour(&element, failing));
        }
    }

    /// Draws a pane's passages as arrows, each with a dot that selects it. `points` holds the centre of each
    /// of `rooms`.
    fn show_passages(
        &mut self,
        ui: &egui::Ui,
        rule: &RewriteRuleSpec,
        pane: RuleGraphId,
        rooms: &[String],
        points: &[Pos2],
        failing: Option<&RuleGraphElement>,
    ) {
        let edges = rule.edges(pane);
        let point_of = |name: &String| rooms.iter().position(|room| room == name).map(|index| points[index]);
        for (index, edge) in edges.iter().enumerate() {
            let Some(from) = point_of(&edge.from) else { continue };
            let Some(to) = point_of(&edge.to) else { continue };
            let element = RuleGraphElement::Passage(pane, index);

            // Passages between the same two rooms are bent apart, so that each can be seen and clicked.
            let earlier_parallels = edges[..index]
                .iter()
                .filter(|other| {
                    [&other.from, &other.to].iter().all(|end| [&edge.from, &edge.to].contains(end))
                })
                .count();
            let middle =
                from.lerp(to, 0.5) + (to - from).normalized().rot90() * 26.0 * earlier_parallels as f32;

            let handle_area = Rect::from_center_size(middle, egui::Vec2::splat(20.0));
            let handle = ui.interact(handle_area, ui.id().with((pane, index)), Sense::CLICK);
            let plain_colour = if handle.hovered() { FOREGROUND } else { MUTED };
            let colour = self.highlight_colour(&element, failing).unwrap_or(plain_colour);
            draw_arrow(
                ui.painter(),
                [from, middle, to],
                colour,
                &captions::passage_caption(rule, pane, edge),
            );
            if with_accessible_name(handle, &format!("{}: passage {} > {}", pane.title(), edge.from, edge.to))
                .clicked()
            {
                self.selected = Some(element);
                self.is_linking = false;
            }
        }
    }

    /// Returns the colour for a room or passage that is selected, or that keeps the rule from matching.
    fn highlight_colour(
        &self,
        element: &RuleGraphElement,
        failing: Option<&RuleGraphElement>,
    ) -> Option<Color32> {
        if self.selected.as_ref() == Some(element) {
            Some(ACCENT)
        } else if failing == Some(element) {
            Some(BAD)
        } else {
            None
        }
    }

    /// Adds a passage between two different rooms and selects it. Linking mode ends either way.
    fn add_passage(&mut self, rule: &mut RewriteRuleSpec, pane: RuleGraphId, [from, to]: [&String; 2]) {
        self.is_linking = false;
        if from != to {
            rule.add_edge(pane, [from.clone(), to.clone()]);
            self.selected = Some(RuleGraphElement::Passage(pane, rule.edges(pane).len() - 1));
        }
    }
}

/// Draws a room as a circle with its name inside and its caption below. A room that the condition matches has
/// a ring.
fn draw_room(
    painter: &egui::Painter,
    centre: Pos2,
    name: &str,
    appearance: &captions::RuleRoomAppearance,
    highlight: Option<Color32>,
) {
    let ring = match highlight {
        Some(colour) => Stroke::new(3.5, colour),
        None => Stroke::new(if appearance.is_matched { 2.0 } else { 0.0 }, FOREGROUND),
    };
    painter.circle(centre, ROOM_RADIUS, appearance.colour, ring);

    let font_size = if name.chars().count() > 3 { 10.5 } else { 15.0 };
    let text_colour = if appearance.colour.intensity() > 0.35 { Color32::BLACK } else { FOREGROUND };
    painter.text(centre, Align2::CENTER_CENTER, name, FontId::proportional(font_size), text_colour);
    draw_caption(
        painter,
        centre + vec2(0.0, ROOM_RADIUS + 3.0),
        Align2::CENTER_TOP,
        &appearance.caption,
        FOREGROUND,
    );
}

/// Draws text on a dark backing, or nothing if the text is empty.
fn draw_caption(painter: &egui::Painter, position: Pos2, anchor: Align2, text: &str, colour: Color32) {
    if !text.is_empty() {
        let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(11.5), colour);
        let area = anchor.anchor_size(position, galley.size());
        painter.rect_filled(area.expand(1.0), 3, BACKGROUND.gamma_multiply(0.8));
        painter.galley(area.min, galley, colour);
    }
}

/// Draws a passage as an arrow that bends at `middle`, where it has a dot and its caption.
fn draw_arrow(painter: &egui::Painter, [from, middle, to]: [Pos2; 3], colour: Color32, caption: &str) {
    let ahead = (to - middle).normalized();
    let stroke = Stroke::new(2.0, colour);
    let tip = to - ahead * (ROOM_RADIUS + 2.0);
    painter.line(vec![from, middle, tip - ahead * 4.0], stroke);
    painter.add(egui::Shape::convex_polygon(
        vec![tip, tip - ahead * 11.0 + ahead.rot90() * 5.5, tip - ahead * 11.0 - ahead.rot90() * 5.5],
        colour,
        Stroke::NONE,
    ));
    painter.circle_filled(middle, 4.0, colour);
    draw_caption(painter, middle - vec2(0.0, 7.0), Align2::CENTER_BOTTOM, caption, ACCENT);
}
