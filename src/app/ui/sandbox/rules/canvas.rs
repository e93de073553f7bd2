//! Draws a rule's graphs side by side, and lets rooms be added, moved, linked and picked.

use std::collections::HashMap;

use bevy::math::Vec2;
use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, pos2, vec2};

use super::{Part, captions, layout};
use crate::{
    app::ui::{
        sandbox::widgets::{named, weight},
        style::{ACCENT, BAD, FAINT, INK, PAPER},
    },
    content::{Kinds, grammar::syntax::RuleSpec},
    design::graphs::Pane,
};

/// The size of a graph's pane, the gap between two, and the height of its heading.
const CONDITION: egui::Vec2 = vec2(250.0, 400.0);
const TARGET: egui::Vec2 = vec2(400.0, 400.0);
const GAP: f32 = 26.0;
const HEADING: f32 = 32.0;
const RADIUS: f32 = 17.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// The part of the scene that is in view.
    view: Option<Rect>,
    places: HashMap<(Pane, String), Vec2>,
    pub selected: Option<Part>,
    /// Whether the next room that is clicked is linked to from the selected one.
    pub linking: bool,
}

impl Pane {
    pub(super) fn title(self) -> String {
        match self {
            Self::Condition => "Find".to_owned(),
            Self::Unless(at) => format!("Unless {}", at + 1),
            Self::Target(at) => format!("Target {}", at + 1),
        }
    }

    fn area(self) -> Rect {
        let row = |at: usize| at as f32 * (TARGET.y + GAP);
        match self {
            Self::Condition => Rect::from_min_size(Pos2::ZERO, CONDITION),
            Self::Unless(at) => Rect::from_min_size(pos2(0.0, row(at + 1)), CONDITION),
            Self::Target(at) => Rect::from_min_size(pos2(CONDITION.x + GAP, row(at)), TARGET),
        }
    }

    /// Where the middles of its rooms may be.
    fn floor(self) -> Rect {
        self.area().with_min_y(self.area().min.y + HEADING).shrink(2.6 * RADIUS)
    }
}

impl Canvas {
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        rule: &mut RuleSpec,
        kinds: &Kinds,
        faulty: Option<&Part>,
        is_start: bool,
    ) {
        let first_row = if is_start {
            Pane::Target(0).area()
        } else {
            Pane::Condition.area().union(Pane::Target(0).area())
        };
        // The top of a second row shows, so that it is known to be there.
        let more = if rule.panes().count() > 2 { GAP + HEADING } else { 0.0 };
        let mut view = self.view.unwrap_or(first_row.with_max_y(first_row.max.y + more).expand(6.0));
        let scene = egui::Scene::new().zoom_range(0.2..=2.0).show(ui, &mut view, |ui| {
            for pane in rule.panes().filter(|&pane| !is_start || pane != Pane::Condition) {
                if rule.panes().any(|own| own == pane) {
                    self.heading(ui, rule, pane, is_start);
                    self.graph(ui, rule, pane, kinds, faulty);
                }
            }
        });
        self.view = if scene.response.changed() { Some(view) } else { self.view };
    }

    pub fn tidy(&mut self) {
        (self.view, self.places) = Default::default();
    }

    /// Keeps a renamed room where it was.
    pub fn rename(&mut self, old: &str, new: &str) {
        let renamed = self
            .places
            .drain()
            .map(|((pane, name), place)| ((pane, if name == old { new.to_owned() } else { name }), place));
        self.places = renamed.collect();
    }

    /// Puts a new room between two others, and a little to one side.
    pub fn place_between(&mut self, pane: Pane, room: &str, ends: [&str; 2]) {
        let [from, to] =
            ends.map(|end| self.places.get(&(pane, end.to_owned())).copied().unwrap_or_default());
        let taken = self.places.iter().filter(|((own, _), _)| *own == pane).map(|(_, &place)| place);
        let place = layout::beside([from, to], &taken.collect::<Vec<_>>());
        self.places.insert((pane, room.to_owned()), place);
    }

    fn heading(&mut self, ui: &mut egui::Ui, rule: &mut RuleSpec, pane: Pane, is_start: bool) {
        let area = pane.area();
        ui.painter().rect(
            area,
            6,
            PAPER.lerp_to_gamma(INK, 0.045),
            Stroke::new(1.0, FAINT.gamma_multiply(0.3)),
            egui::StrokeKind::Inside,
        );
        if matches!(pane, Pane::Target(_)) && !is_start {
            ui.painter().arrow(
                area.left_center() - vec2(GAP - 4.0, 0.0),
                vec2(GAP - 8.0, 0.0),
                Stroke::new(2.0, FAINT),
            );
        }
        let strip = egui::UiBuilder::new()
            .id_salt(pane)
            .max_rect(area.with_max_y(area.min.y + HEADING).shrink2(vec2(8.0, 4.0)));
        ui.scope_builder(strip.layout(egui::Layout::left_to_right(egui::Align::Center)), |ui| {
            ui.strong(if is_start { "Start graph".to_owned() } else { pane.title() });
            if named(ui.button("+ Room"), &format!("Add a room to {}", pane.title())).clicked() {
                self.selected = Some(Part::Room(pane, rule.add_room(pane)));
            }
            let has_others = rule.into.len() > 1;
            if let Some(target) = rule.target_mut(pane).filter(|_| has_others) {
                weight(ui, &mut target.weight).on_hover_text("Its weight among the targets");
            }
            let file = rule
                .pattern(pane)
                .map_or_else(|| rule.target(pane)?.file.clone(), |pattern| pattern.file.clone());
            file.into_iter().for_each(|file| drop(ui.colored_label(FAINT, format!("and all of {file}"))));
            let can_go = matches!(pane, Pane::Unless(_)) || matches!(pane, Pane::Target(_)) && has_others;
            if can_go && named(ui.button("Remove"), &format!("Remove {}", pane.title())).clicked() {
                match pane {
                    Pane::Unless(at) => drop(rule.unless.remove(at)),
                    Pane::Target(at) => drop(rule.into.remove(at)),
                    Pane::Condition => {}
                }
                self.selected = None;
                self.places.clear();
            }
        });
    }

    /// Where each room of a pane is. A pane is laid out once, and later rooms go where there is space.
    fn points(&mut self, rule: &RuleSpec, pane: Pane, rooms: &[String]) -> Vec<Pos2> {
        let key = |room: &String| (pane, room.clone());
        if !rooms.iter().any(|room| self.places.contains_key(&key(room))) {
            self.places.extend(rooms.iter().map(key).zip(layout::arrange(rooms, &rule.edges(pane))));
        }
        for room in rooms {
            if !self.places.contains_key(&key(room)) {
                let taken: Vec<Vec2> =
                    rooms.iter().filter_map(|room| self.places.get(&key(room))).copied().collect();
                self.places.insert(key(room), layout::free_place(&taken));
            }
        }
        rooms.iter().map(|room| pane.floor().lerp_inside(self.places[&key(room)].to_array())).collect()
    }

    fn put(&mut self, pane: Pane, room: &str, at: Pos2) {
        let share = (pane.floor().clamp(at) - pane.floor().min) / pane.floor().size();
        self.places.insert((pane, room.to_owned()), Vec2::new(share.x, share.y));
    }

    fn graph(
        &mut self,
        ui: &mut egui::Ui,
        rule: &mut RuleSpec,
        pane: Pane,
        kinds: &Kinds,
        faulty: Option<&Part>,
    ) {
        let ground = ui.interact(
            pane.area().with_min_y(pane.area().min.y + HEADING),
            ui.id().with((pane, "ground")),
            Sense::CLICK,
        );
        if let Some(at) = ground.interact_pointer_pos().filter(|_| ground.double_clicked()) {
            let room = rule.add_room(pane);
            self.put(pane, &room, at);
            self.selected = Some(Part::Room(pane, room));
        } else if ground.clicked() {
            (self.selected, self.linking) = (None, false);
        }
        let (rooms, edges) = (rule.rooms(pane), rule.edges(pane));
        let points = self.points(rule, pane, &rooms);
        let point = |name: &String| rooms.iter().position(|room| room == name).map(|at| points[at]);
        let outline = |part: &Part, selected: &Option<Part>| {
            [(selected.as_ref(), ACCENT), (faulty, BAD)]
                .into_iter()
                .find(|(own, _)| *own == Some(part))
                .map(|(_, colour)| colour)
        };
        for (nth, edge) in edges.iter().enumerate() {
            let (Some(from), Some(to), part) = (point(&edge.from), point(&edge.to), Part::Passage(pane, nth))
            else {
                continue;
            };
            // Passages between the same two rooms bow apart.
            let twins = edges[..nth]
                .iter()
                .filter(|other| {
                    [&other.from, &other.to].iter().all(|end| [&edge.from, &edge.to].contains(end))
                })
                .count();
            let middle = from.lerp(to, 0.5) + (to - from).normalized().rot90() * 26.0 * twins as f32;
            let handle = ui.interact(
                Rect::from_center_size(middle, egui::Vec2::splat(20.0)),
                ui.id().with((pane, nth)),
                Sense::CLICK,
            );
            let colour = outline(&part, &self.selected).unwrap_or(if handle.hovered() { INK } else { FAINT });
            arrow(ui.painter(), [from, middle, to], colour, &captions::passage(rule, pane, edge));
            if named(handle, &format!("{}: passage {} > {}", pane.title(), edge.from, edge.to)).clicked() {
                (self.selected, self.linking) = (Some(part), false);
            }
        }
        for (room, &at) in rooms.iter().zip(&points) {
            let part = Part::Room(pane, room.clone());
            let body = ui.interact(
                Rect::from_center_size(at, egui::Vec2::splat(2.0 * RADIUS)),
                ui.id().with((pane, room)),
                Sense::click_and_drag(),
            );
            let body = named(body, &format!("{}: room {room}", pane.title()));
            let links = body.dragged_by(egui::PointerButton::Secondary)
                || body.drag_stopped_by(egui::PointerButton::Secondary);
            match body.interact_pointer_pos() {
                Some(pointer) if links => {
                    ui.painter().line_segment([at, pointer], Stroke::new(2.0, ACCENT));
                    let under =
                        rooms.iter().zip(&points).find(|(_, point)| point.distance(pointer) < 1.5 * RADIUS);
                    under
                        .filter(|_| body.drag_stopped())
                        .into_iter()
                        .for_each(|(to, _)| self.link(rule, pane, [room, to]));
                }
                Some(pointer) if body.dragged() => self.put(pane, room, pointer),
                _ => {}
            }
            if body.clicked() {
                match self.selected.replace(part.clone()) {
                    Some(Part::Room(own, from))
                        if own == pane && (self.linking || ui.input(|input| input.modifiers.shift)) =>
                    {
                        self.link(rule, pane, [&from, room])
                    }
                    _ => self.linking = false,
                }
            }
            let look = captions::room(rule, pane, room, kinds);
            let ring = outline(&part, &self.selected)
                .map_or(Stroke::new(if look.is_matched { 2.0 } else { 0.0 }, INK), |colour| {
                    Stroke::new(3.5, colour)
                });
            ui.painter().circle(at, RADIUS, look.colour, ring);
            let (size, ink) = (
                if room.chars().count() > 3 { 10.5 } else { 15.0 },
                if look.colour.intensity() > 0.35 { Color32::BLACK } else { INK },
            );
            ui.painter().text(at, Align2::CENTER_CENTER, room, FontId::proportional(size), ink);
            label(ui.painter(), at + vec2(0.0, RADIUS + 3.0), Align2::CENTER_TOP, &look.caption, INK);
        }
    }

    fn link(&mut self, rule: &mut RuleSpec, pane: Pane, [from, to]: [&String; 2]) {
        self.linking = false;
        if from != to {
            rule.link(pane, [from.clone(), to.clone()]);
            self.selected = Some(Part::Passage(pane, rule.edges(pane).len() - 1));
        }
    }
}

fn label(painter: &egui::Painter, at: Pos2, anchor: Align2, text: &str, colour: Color32) {
    if !text.is_empty() {
        let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(11.5), colour);
        let area = anchor.anchor_size(at, galley.size());
        painter.rect_filled(area.expand(1.0), 3, PAPER.gamma_multiply(0.8));
        painter.galley(area.min, galley, colour);
    }
}

fn arrow(painter: &egui::Painter, [from, middle, to]: [Pos2; 3], colour: Color32, caption: &str) {
    let (ahead, stroke) = ((to - middle).normalized(), Stroke::new(2.0, colour));
    let tip = to - ahead * (RADIUS + 2.0);
    painter.line(vec![from, middle, tip - ahead * 4.0], stroke);
    painter.add(egui::Shape::convex_polygon(
        vec![tip, tip - ahead * 11.0 + ahead.rot90() * 5.5, tip - ahead * 11.0 - ahead.rot90() * 5.5],
        colour,
        Stroke::NONE,
    ));
    painter.circle_filled(middle, 4.0, colour);
    label(painter, middle - vec2(0.0, 7.0), Align2::CENTER_BOTTOM, caption, ACCENT);
}
