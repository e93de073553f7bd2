//! Draws over the 3D view and the map: the optional overlays, the selection, and the unfinished layout that
//! the timeline is showing.

use std::{collections::BTreeSet, sync::OnceLock};

use bevy::math::{Vec2, Vec3};
use bevy_egui::egui::{self, Align2, Color32, FontId, Stroke};

use super::{LevelTabState, ScreenProjection, timeline::GenerationTimelinePosition};
use crate::{
    Cell,
    base::{colour::Colour, grid::Heading, ids::MarkerKind},
    editor::panels::regenerator::EditorLevel,
    game::{
        simulation::shared::current_level::CurrentLevel,
        ui::style::{ACCENT, BACKGROUND, BAD, FOREGROUND, GOOD, MUTED},
    },
    geometry::{CELL_SIZE, STOREY_HEIGHT, cell_at, cell_centre, heading_vector},
    level::{
        RoomOrPassage,
        mission::{
            DirectedPassage, MissionProgress, PassageDirection,
            solver::{SolverMove, SoundnessProof},
        },
    },
};

pub(super) const SUBWAY_COLOUR: Color32 = Color32::from_rgb(0x39, 0xc6, 0xc0);
/// The most visible cells that the grid overlay or the navigation mesh overlay draws in one frame.
const MAX_OVERLAY_CELLS: usize = 4000;

/// Which of the Level tab's optional overlays are switched on.
#[derive(Default)]
pub(super) struct OverlayToggles {
    grid: bool,
    navigation: bool,
    route: bool,
    keys: bool,
    subways: bool,
}

impl OverlayToggles {
    pub fn show_buttons(&mut self, ui: &mut egui::Ui) {
        for (is_on, name, tooltip) in [
            (&mut self.grid, "Grid", "The 4 m cells"),
            (&mut self.navigation, "Mesh", "The navigation mesh, as it is with every door open"),
            (&mut self.route, "Route", "The solver's way from the start to the goal"),
            (&mut self.keys, "Keys", "The order in which that way takes keys and opens locks"),
            (&mut self.subways, "Subways", "The passages that run beneath the rest"),
        ] {
            ui.toggle_value(is_on, name).on_hover_text(tooltip);
        }
    }
}

/// A key that the solver's route picks up, or a lock that it opens, which the Keys overlay shows as a number.
struct KeyOrLockBadge {
    position: Vec3,
    colour: Colour,
    is_lock: bool,
}

/// The world positions that the overlays draw for one level: the solver's route, its keys and locks, and the
/// navigation mesh.
pub(crate) struct LevelOverlayData {
    /// The route that solves the level, or that leads into its softlock.
    route: Vec<Vec3>,
    /// The keys and locks along the route, in the order that it reaches them.
    badges: Vec<KeyOrLockBadge>,
    /// The doors that the player can never get through, in an unsound level.
    barred_doors: Vec<Vec3>,
    /// The quads of the navigation mesh, which are computed the first time that they are drawn.
    navigation_quads: OnceLock<Vec<[Vec3; 4]>>,
}

impl LevelOverlayData {
    /// Follows the solver's moves through the level, cell by cell.
    pub fn new(dungeon: &CurrentLevel) -> Self {
        let level = dungeon.level();
        let proof = &dungeon.generated.proof;
        let marker_cell =
            |room, kind| dungeon.marker_node(room, kind).map(|node| dungeon.navigation[node].cell);
        let cells_of = |way: DirectedPassage| {
            let mut cells = level.passage_or_window(way.passage).cells.clone();
            if way.direction == PassageDirection::Back {
                cells.reverse();
            }
            cells
        };

        let mut cells: Vec<Cell> = marker_cell(level.start, MarkerKind::PLAYER).into_iter().collect();
        let mut badges = Vec::new();
        let mut opened = BTreeSet::new();
        // This closure extends the route across `room` to the first cell of `onward`, and then along
        // `onward`.
        let mut walk = |room, onward: Vec<Cell>| {
            let across = cells
                .last()
                .zip(onward.first())
                .and_then(|(&from, &to)| level.room(room).shortest_path(from, to));
            cells.extend(across.into_iter().flatten().chain(onward));
        };

        for &solver_move in proof.moves() {
            match solver_move {
                SolverMove::TakeKeys(room) => {
                    let key_cell = marker_cell(room, MarkerKind::KEY);
                    if let Some((cell, key)) = key_cell.zip(level.room(room).keys.first()) {
                        let colour = dungeon.key_looks.style_of(key).colour;
                        badges.push(KeyOrLockBadge { position: cell_centre(cell), colour, is_lock: false });
                    }
                    walk(room, key_cell.into_iter().collect());
                }
                SolverMove::Cross(way) => {
                    // A lock gets a badge only the first time that the route goes through it.
                    if let Some(key) = dungeon.mission.gate(way).and_then(|gate| gate.keys().next())
                        && opened.insert(way.passage)
                    {
                        let colour = dungeon.key_looks.style_of(key).colour;
                        badges.push(KeyOrLockBadge {
                            position: cell_centre(cells_of(way)[1]),
                            colour,
                            is_lock: true,
                        });
                    }
                    walk(way.from, cells_of(way));
                }
            }
        }
        if let SoundnessProof::Sound { .. } = proof {
            walk(level.goal, marker_cell(level.goal, MarkerKind::GOAL).into_iter().collect());
        }
        cells.dedup();

        let barred = match proof {
            SoundnessProof::Unwinnable { blocked: barred }
            | SoundnessProof::UnreachableRoom { blocked: barred, .. } => {
                barred.iter().map(|&way| cell_centre(cells_of(way)[1])).collect()
            }
            _ => Vec::new(),
        };
        Self {
            route: cells.into_iter().map(cell_centre).collect(),
            badges,
            barred_doors: barred,
            navigation_quads: OnceLock::new(),
        }
    }

    /// Returns the quads of the navigation mesh as it is with every door open.
    fn navigation_quads(&self, dungeon: &CurrentLevel) -> &[[Vec3; 4]] {
        self.navigation_quads.get_or_init(|| {
            let nodes = dungeon
                .tiles
                .spaces()
                .flat_map(|space| dungeon.tiles.in_space(space))
                .filter_map(|(cell, _)| dungeon.navigation.node_at(cell));
            let all_open = MissionProgress {
                opened: dungeon.level().passages_and_windows_with_ids().map(|(id, _)| id).collect(),
                ..MissionProgress::default()
            };
            let polygons = dungeon.navigation.build_nav_mesh(&nodes.collect(), &all_open);
            polygons.quads.iter().map(|quad| quad.map(|vertex| polygons.vertices[vertex])).collect()
        })
    }
}

/// Draws a short text on a round or square plate. Nothing is drawn if `position` is `None`.
fn draw_badge(
    painter: &egui::Painter,
    position: Option<egui::Pos2>,
    text: &str,
    colour: Color32,
    is_square: bool,
) {
    let Some(position) = position else { return };
    let galley = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), Color32::BLACK);
    let text_area = Align2::CENTER_CENTER.anchor_size(position, galley.size());
    let plate_size = egui::vec2(text_area.width() + 8.0, 18.0).max(egui::Vec2::splat(18.0));
    let plate = egui::Rect::from_center_size(position, plate_size);
    let corner_radius = if is_square { 1 } else { 9 };

    painter.rect(plate, corner_radius, colour, Stroke::new(1.5, BACKGROUND), egui::StrokeKind::Outside);
    painter.galley(text_area.min, galley, Color32::BLACK);
}

impl LevelTabState {
    /// Draws the timeline's current stage and the selection over a view of the level. `is_large` is true for
    /// the 3D view, and false for the map, which is too small for the detailed overlays.
    pub(super) fn draw_overlays(
        &self,
        painter: &egui::Painter,
        projection: &ScreenProjection,
        current: &EditorLevel,
        is_large: bool,
    ) {
        match self.timeline.moment(current) {
            GenerationTimelinePosition::Rewriting(_) => {}
            GenerationTimelinePosition::Layout(frame) => {
                draw_layout_frame(painter, projection, current, frame, is_large);
                return;
            }
            GenerationTimelinePosition::Digging(count) => {
                // A corridor that is ripped up later has no mesh in the level, so every corridor is drawn as
                // a line.
                for (is_latest, passage) in super::timeline::corridors_after(current, count) {
                    let stroke =
                        if is_latest { Stroke::new(3.5, ACCENT) } else { Stroke::new(1.5, FOREGROUND) };
                    projection.draw_line(
                        painter,
                        passage.cells.iter().map(|&cell| cell_centre(cell)),
                        stroke,
                    );
                }
            }
            GenerationTimelinePosition::Finished => {
                self.draw_enabled_overlays(painter, projection, current, is_large);
            }
        }

        let Some(space) =
            self.selected.as_ref().and_then(|selected| selected.find_in(current.dungeon.level()))
        else {
            return;
        };
        draw_outline(painter, projection, &current.dungeon, space, Cell::default(), ACCENT);
        if let Some(drag) = self.drag {
            draw_outline(painter, projection, &current.dungeon, space, drag.offset, GOOD);
        }
    }

    /// Draws the overlays that are switched on over the finished level.
    fn draw_enabled_overlays(
        &self,
        painter: &egui::Painter,
        projection: &ScreenProjection,
        current: &EditorLevel,
        is_large: bool,
    ) {
        let dungeon = &current.dungeon;
        let hidden = self.hidden_spaces(current);
        let is_visible = |point: Vec3| {
            projection.project(point).is_some_and(|on_screen| projection.area.contains(on_screen))
                && dungeon.tiles.at(cell_at(point)).is_some_and(|tile| !hidden.contains(&tile.space))
        };

        if is_large && self.overlays.grid {
            let middles = dungeon
                .tiles
                .spaces()
                .flat_map(|space| dungeon.tiles.in_space(space))
                .filter(|(_, tile)| tile.has_slab())
                .map(|(cell, _)| cell_centre(cell));
            let stroke = Stroke::new(1.0, FOREGROUND.gamma_multiply(0.3));
            for middle in middles.filter(|&middle| is_visible(middle)).take(MAX_OVERLAY_CELLS) {
                projection.draw_line(
                    painter,
                    ScreenProjection::rectangle_outline(middle, Vec2::splat(CELL_SIZE)),
                    stroke,
                );
            }
        }

        if is_large && self.overlays.navigation {
            let colour = Color32::from(Colour::HINT);
            let quads = current.overlay_data.navigation_quads(dungeon);
            for quad in
                quads.iter().filter(|quad| is_visible(quad[0].midpoint(quad[2]))).take(MAX_OVERLAY_CELLS)
            {
                let corners = quad.iter().filter_map(|&corner| projection.project(corner)).collect();
                painter.add(egui::Shape::convex_polygon(
                    corners,
                    colour.gamma_multiply(0.3),
                    Stroke::new(0.7, colour),
                ));
            }
        }

        if self.overlays.subways {
            for subway in dungeon.level().passages.iter().filter(|passage| passage.is_subway()) {
                projection.draw_line(
                    painter,
                    subway.cells.iter().map(|&cell| cell_centre(cell)),
                    Stroke::new(4.0, SUBWAY_COLOUR),
                );
            }
        }

        self.draw_solver_route(painter, projection, current, is_large);
    }

    /// Draws the solver's route, its keys and locks, and any doors that bar the way. The route into a
    /// softlock is drawn even if its overlays are switched off.
    fn draw_solver_route(
        &self,
        painter: &egui::Painter,
        projection: &ScreenProjection,
        current: &EditorLevel,
        is_large: bool,
    ) {
        let data = &current.overlay_data;
        let is_softlock = matches!(current.dungeon.generated.proof, SoundnessProof::Softlock { .. });
        if is_softlock || self.overlays.route {
            let width = if is_large { 3.0 } else { 1.8 };
            let colour = if is_softlock { BAD } else { GOOD };
            projection.draw_line(painter, data.route.iter().copied(), Stroke::new(width + 2.0, BACKGROUND));
            projection.draw_line(painter, data.route.iter().copied(), Stroke::new(width, colour));
        }

        if is_large && (is_softlock || self.overlays.keys) {
            for (index, key_or_lock) in data.badges.iter().enumerate() {
                let number = (index + 1).to_string();
                let position = projection.project(key_or_lock.position);
                draw_badge(painter, position, &number, key_or_lock.colour.into(), key_or_lock.is_lock);
            }
        }

        let stuck = data.route.last().filter(|_| is_softlock).map(|&end| (end, "stuck"));
        for (position, word) in data.barred_doors.iter().map(|&door| (door, "barred")).chain(stuck) {
            draw_badge(painter, projection.project(position), if is_large { word } else { "×" }, BAD, true);
        }
    }
}

/// Draws the rooms as boxes where they were at one frame of the layout, with straight lines for their
/// passages.
fn draw_layout_frame(
    painter: &egui::Painter,
    projection: &ScreenProjection,
    current: &EditorLevel,
    frame: usize,
    with_names: bool,
) {
    let footprints = &current.trace.frames[frame].rooms;
    let dungeon = &current.dungeon;
    let middle = |room: usize| {
        let footprint = &footprints[room];
        Vec3::new(
            footprint.centre.x * CELL_SIZE,
            footprint.storey as f32 * STOREY_HEIGHT,
            footprint.centre.y * CELL_SIZE,
        )
    };

    for passage in &dungeon.level().passages {
        let ends = [passage.from, passage.to].map(|room| middle(room.index()));
        projection.draw_line(painter, ends, Stroke::new(1.5, MUTED));
    }

    for (index, room) in dungeon.level().rooms.iter().enumerate() {
        let colour = Color32::from(dungeon.content.kinds.colour(&room.kind));
        let border = ScreenProjection::rectangle_outline(middle(index), footprints[index].size * CELL_SIZE);
        let corners = border[..4].iter().filter_map(|&corner| projection.project(corner)).collect();
        painter.add(egui::Shape::convex_polygon(
            corners,
            colour.gamma_multiply(0.4),
            Stroke::new(1.0, colour),
        ));
        if with_names
            && footprints.len() < 200
            && let Some(position) = projection.project(middle(index))
        {
            painter.text(position, Align2::CENTER_CENTER, &room.name, FontId::proportional(12.0), FOREGROUND);
        }
    }
}

/// Draws a room's border, moved by `offset` cells, or a line along a passage.
fn draw_outline(
    painter: &egui::Painter,
    projection: &ScreenProjection,
    dungeon: &CurrentLevel,
    space: RoomOrPassage,
    offset: Cell,
    colour: Color32,
) {
    let room = match space {
        RoomOrPassage::Room(id) => dungeon.level().room(id),
        RoomOrPassage::Passage(id) => {
            let points = dungeon.level().passage_or_window(id).cells.iter().map(|&cell| cell_centre(cell));
            projection.draw_line(painter, points, Stroke::new(4.0, colour));
            return;
        }
    };

    for &cell in room.cells.iter().filter(|cell| cell.y == room.storey()) {
        for side in Heading::ALL {
            let is_border = dungeon.tiles.at(cell.step(side)).is_none_or(|tile| tile.space != space);
            if is_border {
                let ends = [side.left(), side.right()].map(|end| {
                    cell_centre(cell + offset)
                        + (heading_vector(side) + heading_vector(end)) * CELL_SIZE / 2.0
                });
                projection.draw_line(painter, ends, Stroke::new(2.5, colour));
            }
        }
    }
}
