//! The Level tab, which shows the level in 3D, as a map and as a graph, with one selection for all three.

mod graph;
mod inspector;
mod map;
mod overlays;
mod projection;
mod replay;
mod timeline;
mod viewport;

use std::collections::BTreeSet;

use bevy_egui::egui::{self, RichText};
use overlays::OverlayToggles;
use replay::PlaytestReplayAction;
use timeline::GenerationTimeline;

use super::{
    regenerator::{EditorLevel, LevelRegenerator},
    rules::RuleEditorSelection,
    state::EditorFrameContext,
    style::{BAD, GOOD, MUTED},
};
use crate::{
    Cell, Level, RoomId, RoomName, Verdict, base::prose::format_count, editor::document::EditorDocument,
    generator::RoomOffset, geometry::cell_at, level::RoomOrPassage,
};

pub(super) use graph::RuleMatchHighlights;
pub(super) use overlays::LevelOverlayData;
pub(super) use projection::ScreenProjection;
pub(crate) use replay::PlaytestReplay;
pub(super) use viewport::{control_camera, show_3d};

/// How far a room can be dragged from where the generator put it, in cells along each axis. The limit exists
/// because a corridor to the room must still be dug.
const MAX_SHIFT_CELLS: i32 = 200;

/// The room or passage that the designer has selected. Rooms are identified by name, so that the selection
/// still holds in an earlier graph and after the level is regenerated.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum SelectedRoomOrPassage {
    Room(RoomName),
    /// A passage, identified by the rooms that it leads from and to.
    Passage([RoomName; 2]),
}

impl SelectedRoomOrPassage {
    fn from_space(level: &Level, space: RoomOrPassage) -> Self {
        match space {
            RoomOrPassage::Room(id) => Self::Room(level.room(id).name.clone()),
            RoomOrPassage::Passage(id) => {
                let passage = level.passage_or_window(id);
                Self::Passage([passage.from, passage.to].map(|room| level.room(room).name.clone()))
            }
        }
    }

    /// Looks up the selected room or passage in `level`. Returns `None` if the level does not have it.
    fn find_in(&self, level: &Level) -> Option<RoomOrPassage> {
        let rooms = RoomId::all(level.rooms.len()).map(RoomOrPassage::Room);
        let passages = level.passages_and_windows_with_ids().map(|(id, _)| RoomOrPassage::Passage(id));
        rooms.chain(passages).find(|&space| Self::from_space(level, space) == *self)
    }
}

/// A rule or a room template that the designer clicked in the Level tab, to be opened in its own tab.
pub(super) enum OpenInTabRequest {
    Rule(RuleEditorSelection),
    Template(String),
}

/// A room that the designer is dragging to a new place, on the map or in the 3D view.
#[derive(Clone, Copy)]
struct RoomDrag {
    room: RoomId,
    /// The cell that was under the pointer when the drag began.
    start_cell: Cell,
    /// How far the room has been dragged, in cells east and south.
    offset: Cell,
}

/// The state of the editor's Level tab. The Rule and Pacing tabs share its selection, and the Rule tab its
/// timeline.
#[derive(Default)]
pub(super) struct LevelTabState {
    pub timeline: GenerationTimeline,
    pub selected: Option<SelectedRoomOrPassage>,
    /// What the designer asked to open in another tab. The editor takes it later in the same frame.
    pub open_request: Option<OpenInTabRequest>,
    pub replay: Option<PlaytestReplay>,
    overlays: OverlayToggles,
    drag: Option<RoomDrag>,
}

impl LevelTabState {
    /// Resets the timeline and cancels any drag if the level has been regenerated.
    pub fn sync_with_level(&mut self, current: &EditorLevel) {
        if self.timeline.sync_with_level(current) {
            self.drag = None;
        }
    }

    /// Switches the document to the level of the run that is being replayed.
    pub fn open_replay_level(&self, document: &mut EditorDocument) {
        if let Some(replay) = &self.replay {
            document.change(|state| {
                state.subject = replay.subject();
                state.request = replay.request();
            });
        }
    }

    /// The rooms and passages to leave out of the 3D view and the map.
    pub fn hidden_spaces(&self, current: &EditorLevel) -> BTreeSet<RoomOrPassage> {
        self.timeline.hidden_spaces(current)
    }

    /// Shows whether the level is sound, its numbers of rooms and cycles, and the generator's warnings.
    pub fn show_verdict(&self, ui: &mut egui::Ui, regenerator: &mut LevelRegenerator) {
        let current = regenerator.current.clone();
        let dungeon = &current.dungeon;
        let verdict = dungeon.generated.verdict();

        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let colour = if verdict == Verdict::Sound { GOOD } else { BAD };
            ui.label(RichText::new(verdict.to_string()).size(15.0).color(colour)).on_hover_ui(|ui| {
                ui.label(dungeon.generated.proof.summary(&dungeon.mission));
            });
            let rooms = dungeon.level().rooms.len();
            let cycles = dungeon.mission.cycles();
            ui.label(format!("{}, {}", format_count(rooms, "room"), format_count(cycles, "cycle")));
            if regenerator.is_busy() {
                ui.spinner();
            }
        });

        if regenerator.error.is_none() && (current.rejected_count > 0 || regenerator.wants_rejected) {
            let label = format!("Show an unsound try ({} thrown away)", current.rejected_count);
            ui.checkbox(&mut regenerator.wants_rejected, label).on_hover_text(
                "The recipe can make unsound graphs. Each is thrown away, and the seed is tried again.",
            );
        }

        let warnings = &dungeon.generated.warnings;
        let (shown, hidden) = warnings.split_at(warnings.len().min(2));
        for warning in shown {
            ui.add(egui::Label::new(RichText::new(warning).size(11.0).color(BAD)).wrap());
        }
        if !hidden.is_empty() {
            let more = RichText::new(format!("and {} more", hidden.len())).size(11.0).color(BAD);
            ui.label(more).on_hover_text(hidden.join("\n\n"));
        }
    }

    /// Draws the right panel of the Level tab: the graph, the map, and the details of the selection.
    pub fn show_side_panel(
        &mut self,
        ui: &mut egui::Ui,
        document: &mut EditorDocument,
        current: &EditorLevel,
        frame: &mut EditorFrameContext,
    ) {
        const HINT: &str = "\nClick a room or a passage in the graph, the map or the 3D view. Drag the selected room to move it.";
        egui::Panel::bottom("selection").exact_size(150.0).frame(egui::Frame::NONE).show(ui, |ui| {
            if let Some(selected) = self.selected.clone() {
                self.show_inspector(ui, &selected, document, current, frame);
            } else {
                ui.colored_label(MUTED, HINT);
            }
        });

        let map_height = ui.available_height() / 2.0;
        egui::Panel::bottom("map").exact_size(map_height).frame(egui::Frame::NONE).show(ui, |ui| {
            let (response, painter) = ui.allocate_painter(ui.available_size(), egui::Sense::click_and_drag());
            let projection = ScreenProjection::from_above(current.dungeon.bounds, response.rect.shrink(6.0));
            map::draw(&painter, &projection, current, &self.hidden_spaces(current));
            self.handle_pointer(&response, &projection, document, current);
            self.draw_overlays(&painter, &projection, current, false);
            if let Some(replay) = &self.replay {
                replay.draw(&painter, &projection, current, false);
            }
        });

        self.show_graph(ui, current, None, &RuleMatchHighlights::default());
    }

    /// Selects the room or passage that is clicked, and moves the selected room when it is dragged. Returns
    /// whether a room is being dragged.
    fn handle_pointer(
        &mut self,
        view: &egui::Response,
        projection: &ScreenProjection,
        document: &mut EditorDocument,
        current: &EditorLevel,
    ) -> bool {
        let level = current.dungeon.level();
        let Some(pointer) = view.interact_pointer_pos() else { return false };
        if view.clicked() {
            let picked = projection.pick(pointer, &current.dungeon, &self.hidden_spaces(current));
            self.selected = picked.map(|(space, _)| SelectedRoomOrPassage::from_space(level, space));
        }

        if view.drag_started_by(egui::PointerButton::Primary) && current.accepts_overrides() {
            let pressed_at = view.ctx.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            self.drag = match projection.pick(pressed_at, &current.dungeon, &self.hidden_spaces(current)) {
                Some((space @ RoomOrPassage::Room(room), start_cell))
                    if self.selected == Some(SelectedRoomOrPassage::from_space(level, space)) =>
                {
                    Some(RoomDrag { room, start_cell, offset: Cell::default() })
                }
                _ => None,
            };
        }

        let Some(drag) = &mut self.drag else { return false };
        if let Some(point) = projection.raycast_floor(pointer, drag.start_cell.y) {
            drag.offset = cell_at(point) - drag.start_cell;
        }

        if view.drag_stopped()
            && let Some(drag) = self.drag.take()
            && drag.offset != Cell::default()
        {
            let add_clamped = |shift: i16, offset: i32| {
                (i32::from(shift) + offset).clamp(-MAX_SHIFT_CELLS, MAX_SHIFT_CELLS) as i16
            };
            let name = &level.room(drag.room).name;
            let old = current.request.overrides.shifts.get(name).copied().unwrap_or_default();
            let shift =
                RoomOffset { x: add_clamped(old.x, drag.offset.x), z: add_clamped(old.z, drag.offset.z) };
            document.change(|state| {
                state.request.overrides.shifts.insert(name.clone(), shift);
            });
        }
        true
    }
}
