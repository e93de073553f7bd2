//! What is drawn over the 3D view and the map: the overlays, the selection, and the layout in the making.

use std::{collections::BTreeSet, sync::OnceLock};

use bevy::math::{Vec2, Vec3};
use bevy_egui::egui::{self, Align2, Color32, FontId, Stroke};

use super::{Lens, LevelView, timeline::Moment};
use crate::{
    Cell,
    app::{
        Dungeon,
        ui::{
            sandbox::builder::Made,
            style::{ACCENT, BAD, FAINT, GOOD, INK, PAPER},
        },
    },
    colour::Colour,
    geometry::{CELL, STOREY, cell_at, centre, direction},
    grid::Heading,
    level::Space,
    mission::{
        Direction, Progress, Way,
        solver::{Move, Proof},
    },
    names::MarkerKind,
};

pub(super) const SUBWAY: Color32 = Color32::from_rgb(0x39, 0xc6, 0xc0);
/// The cells that the grid and the navigation mesh are drawn for, nearest the middle of the view first.
const MOST_CELLS: usize = 4000;

#[derive(Default)]
pub(super) struct Overlays {
    grid: bool,
    navigation: bool,
    route: bool,
    keys: bool,
    subways: bool,
}

impl Overlays {
    pub fn toggles(&mut self, ui: &mut egui::Ui) {
        for (shown, name, about) in [
            (&mut self.grid, "Grid", "The 4 m cells"),
            (&mut self.navigation, "Mesh", "The navigation mesh, as it is with every door open"),
            (&mut self.route, "Route", "The solver's way from the start to the goal"),
            (&mut self.keys, "Keys", "The order in which that way takes keys and opens locks"),
            (&mut self.subways, "Subways", "The passages that run beneath the rest"),
        ] {
            ui.toggle_value(shown, name).on_hover_text(about);
        }
    }
}

/// A key that the route takes, or a lock that it opens.
struct Milestone {
    at: Vec3,
    colour: Colour,
    is_lock: bool,
}

/// What the proof looks like on the ground.
pub(in crate::app) struct Annotations {
    /// The solution, or the way into a softlock.
    route: Vec<Vec3>,
    milestones: Vec<Milestone>,
    /// The doors past which an unsound level cannot be played.
    barred: Vec<Vec3>,
    quads: OnceLock<Vec<[Vec3; 4]>>,
}

impl Annotations {
    pub fn of(dungeon: &Dungeon) -> Self {
        let (level, proof) = (dungeon.level(), &dungeon.generated.proof);
        let marker = |room, kind| dungeon.spot_of(room, kind).map(|spot| dungeon.navigation[spot].cell);
        let cells_of = |way: Way| {
            let mut cells = level.opening(way.passage).cells.clone();
            if way.direction == Direction::Back {
                cells.reverse();
            }
            cells
        };
        let (mut cells, mut milestones, mut opened): (Vec<Cell>, _, _) =
            (marker(level.start, MarkerKind::PLAYER).into_iter().collect(), Vec::new(), BTreeSet::new());
        let mut walk = |room, onward: Vec<Cell>| {
            let across =
                cells.last().zip(onward.first()).and_then(|(&from, &to)| level.room(room).path(from, to));
            cells.extend(across.into_iter().flatten().chain(onward));
        };
        for &choice in proof.moves() {
            match choice {
                Move::Take(room) => {
                    let (at, keys) = (marker(room, MarkerKind::KEY), &level.room(room).keys);
                    milestones.extend(at.zip(keys.first()).map(|(at, key)| Milestone {
                        at: centre(at),
                        colour: dungeon.key_looks.of(key).colour,
                        is_lock: false,
                    }));
                    walk(room, at.into_iter().collect());
                }
                Move::Cross(way) => {
                    let key = dungeon
                        .mission
                        .gate(way)
                        .and_then(|gate| gate.keys().next())
                        .filter(|_| opened.insert(way.passage));
                    milestones.extend(key.map(|key| Milestone {
                        at: centre(cells_of(way)[1]),
                        colour: dungeon.key_looks.of(key).colour,
                        is_lock: true,
                    }));
                    walk(way.from, cells_of(way));
                }
            }
        }
        if let Proof::Sound { .. } = proof {
            walk(level.goal, marker(level.goal, MarkerKind::GOAL).into_iter().collect());
        }
        cells.dedup();
        let barred = match proof {
            Proof::Unwinnable { barred } | Proof::UnreachableRoom { barred, .. } => {
                barred.iter().map(|&way| centre(cells_of(way)[1])).collect()
            }
            _ => Vec::new(),
        };
        Self { route: cells.into_iter().map(centre).collect(), milestones, barred, quads: OnceLock::new() }
    }

    fn quads(&self, dungeon: &Dungeon) -> &[[Vec3; 4]] {
        self.quads.get_or_init(|| {
            let spots = dungeon
                .tiles
                .spaces()
                .flat_map(|space| dungeon.tiles.of(space))
                .filter_map(|(cell, _)| dungeon.navigation.at(cell));
            let all_open = Progress {
                opened: dungeon.level().numbered_openings().map(|(id, _)| id).collect(),
                ..Progress::default()
            };
            let polygons = dungeon.navigation.polygons(&spots.collect(), &all_open);
            polygons.quads.iter().map(|quad| quad.map(|vertex| polygons.vertices[vertex])).collect()
        })
    }
}

fn badge(painter: &egui::Painter, at: Option<egui::Pos2>, text: &str, colour: Color32, is_square: bool) {
    let Some(at) = at else { return };
    let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), Color32::BLACK);
    let area = Align2::CENTER_CENTER.anchor_size(at, galley.size());
    let plate =
        egui::Rect::from_center_size(at, egui::vec2(area.width() + 8.0, 18.0).max(egui::Vec2::splat(18.0)));
    painter.rect(
        plate,
        if is_square { 1 } else { 9 },
        colour,
        Stroke::new(1.5, PAPER),
        egui::StrokeKind::Outside,
    );
    painter.galley(area.min, galley, Color32::BLACK);
}

impl LevelView {
    /// The map is too small for the overlays that are `fine`.
    pub(super) fn annotate(&self, painter: &egui::Painter, lens: &Lens, made: &Made, fine: bool) {
        match self.timeline.moment(made) {
            Moment::Rewriting(_) => {}
            Moment::Layout(frame) => return sketch(painter, lens, made, frame, fine),
            Moment::Digging(count) => {
                // A corridor that is ripped up later is not in the level, so all are drawn as lines.
                for (is_latest, passage) in super::timeline::standing(made, count) {
                    lens.line(
                        painter,
                        passage.cells.iter().map(|&cell| centre(cell)),
                        if is_latest { Stroke::new(3.5, ACCENT) } else { Stroke::new(1.5, INK) },
                    );
                }
            }
            Moment::Finished => self.overlays(painter, lens, made, fine),
        }
        let Some(space) = self.selected.as_ref().and_then(|selected| selected.space(made.dungeon.level()))
        else {
            return;
        };
        outline(painter, lens, &made.dungeon, space, Cell::default(), ACCENT);
        self.drag.into_iter().for_each(|drag| outline(painter, lens, &made.dungeon, space, drag.by, GOOD));
    }

    fn overlays(&self, painter: &egui::Painter, lens: &Lens, made: &Made, fine: bool) {
        let (dungeon, notes, concealed) = (&made.dungeon, &made.annotations, self.concealed(made));
        let is_shown = |point: Vec3| {
            lens.project(point).is_some_and(|at| lens.area.contains(at))
                && dungeon.tiles.at(cell_at(point)).is_some_and(|tile| !concealed.contains(&tile.space))
        };
        if fine && self.overlays.grid {
            let cells = dungeon
                .tiles
                .spaces()
                .flat_map(|space| dungeon.tiles.of(space))
                .filter(|(_, tile)| tile.has_slab());
            for middle in
                cells.map(|(cell, _)| centre(cell)).filter(|&middle| is_shown(middle)).take(MOST_CELLS)
            {
                lens.line(
                    painter,
                    Lens::corners(middle, Vec2::splat(CELL)),
                    Stroke::new(1.0, INK.gamma_multiply(0.3)),
                );
            }
        }
        if fine && self.overlays.navigation {
            for quad in notes
                .quads(dungeon)
                .iter()
                .filter(|quad| is_shown(quad[0].midpoint(quad[2])))
                .take(MOST_CELLS)
            {
                let corners = quad.iter().filter_map(|&corner| lens.project(corner)).collect();
                painter.add(egui::Shape::convex_polygon(
                    corners,
                    Color32::from(Colour::HINT).gamma_multiply(0.3),
                    Stroke::new(0.7, Color32::from(Colour::HINT)),
                ));
            }
        }
        for subway in
            dungeon.level().passages.iter().filter(|passage| self.overlays.subways && passage.is_subway())
        {
            lens.line(painter, subway.cells.iter().map(|&cell| centre(cell)), Stroke::new(4.0, SUBWAY));
        }
        let is_softlock = matches!(dungeon.generated.proof, Proof::Softlock { .. });
        if is_softlock || self.overlays.route {
            let width = if fine { 3.0 } else { 1.8 };
            lens.line(painter, notes.route.iter().copied(), Stroke::new(width + 2.0, PAPER));
            lens.line(
                painter,
                notes.route.iter().copied(),
                Stroke::new(width, if is_softlock { BAD } else { GOOD }),
            );
        }
        for (nth, milestone) in
            (1..).zip(&notes.milestones).filter(|_| fine && (is_softlock || self.overlays.keys))
        {
            badge(
                painter,
                lens.project(milestone.at),
                &nth.to_string(),
                milestone.colour.into(),
                milestone.is_lock,
            );
        }
        let stuck = notes.route.last().filter(|_| is_softlock).map(|&end| (end, "stuck"));
        for (at, word) in notes.barred.iter().map(|&door| (door, "barred")).chain(stuck) {
            badge(painter, lens.project(at), if fine { word } else { "×" }, BAD, true);
        }
    }
}

/// The rooms' boxes at one step of laying them out, with straight lines for their passages.
fn sketch(painter: &egui::Painter, lens: &Lens, made: &Made, frame: usize, with_names: bool) {
    let (rooms, dungeon) = (&made.trace.frames[frame].rooms, &made.dungeon);
    let middle = |room: usize| {
        Vec3::new(
            rooms[room].middle.x * CELL,
            rooms[room].storey as f32 * STOREY,
            rooms[room].middle.y * CELL,
        )
    };
    for passage in &dungeon.level().passages {
        lens.line(
            painter,
            [passage.from, passage.to].map(|room| middle(room.index())),
            Stroke::new(1.5, FAINT),
        );
    }
    for (at, room) in dungeon.level().rooms.iter().enumerate() {
        let colour = Color32::from(dungeon.content.kinds.colour(&room.kind));
        let corners = Lens::corners(middle(at), rooms[at].size * CELL)[..4]
            .iter()
            .filter_map(|&corner| lens.project(corner))
            .collect();
        painter.add(egui::Shape::convex_polygon(
            corners,
            colour.gamma_multiply(0.4),
            Stroke::new(1.0, colour),
        ));
        if let Some(at) = lens.project(middle(at)).filter(|_| with_names && rooms.len() < 200) {
            painter.text(at, Align2::CENTER_CENTER, &room.name, FontId::proportional(12.0), INK);
        }
    }
}

/// A room's border or a passage's course, moved by some cells.
fn outline(painter: &egui::Painter, lens: &Lens, dungeon: &Dungeon, space: Space, by: Cell, colour: Color32) {
    let room = match space {
        Space::Room(id) => dungeon.level().room(id),
        Space::Passage(id) => {
            return lens.line(
                painter,
                dungeon.level().opening(id).cells.iter().map(|&cell| centre(cell)),
                Stroke::new(4.0, colour),
            );
        }
    };
    for (cell, side) in room
        .cells
        .iter()
        .filter(|cell| cell.y == room.storey())
        .flat_map(|&cell| Heading::ALL.map(|side| (cell, side)))
    {
        if dungeon.tiles.at(cell.step(side)).is_none_or(|tile| tile.space != space) {
            let ends = [side.left(), side.right()]
                .map(|end| centre(cell + by) + (direction(side) + direction(end)) * CELL / 2.0);
            lens.line(painter, ends, Stroke::new(2.5, colour));
        }
    }
}
