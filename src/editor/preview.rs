//! Builds the room editor's 3D preview: a small level that shows one room template in its four rotations.

use crate::{
    Cell, Content, Level, Passage, Room, Seed, Zone,
    base::{
        ids::{RoomId, ZoneId},
        parsing::FormatVersion,
    },
    content::rooms::{DoorSite, OneWayExitMechanism, RoomTemplate},
    generator::furnish_room,
    level::mission::{MissionPassage, MissionRoom, PassageGates},
};

/// The space between neighbouring copies of the template in the preview.
const GAP_CELLS: i32 = 6;
/// How many of the preview level's rooms show the template. They come first. The other rooms are single cells
/// that give each passage an end and the player somewhere to start.
pub(crate) const PREVIEW_ROTATIONS: usize = 4;

/// A level that shows one room template in each rotation, with the places where the template allows a door.
pub(crate) struct TemplatePreviewLevel {
    pub level: Level,
    pub door_sites: Vec<DoorSite>,
}

/// Lays out a template's four rotations in a two-by-two grid. Returns `None` if the template yields no shape.
pub(crate) fn build_template_preview(
    content: &Content,
    template: &RoomTemplate,
) -> Option<TemplatePreviewLevel> {
    let rng = &mut Seed::default().streams().rng();
    let shapes = template.make_shapes(0, rng)?;
    let size = shapes.as_drawn().bounds.size();
    let theme = template.themes.first().cloned().unwrap_or_default();
    let spacing = size.x.max(size.z) + GAP_CELLS;

    let mut rooms = Vec::new();
    let mut passages = Vec::new();
    let mut door_sites = Vec::new();
    let mut stub_cells = Vec::new();
    for (turns, shape) in (0..).zip(shapes.rotations(false)) {
        let id = RoomId::new(rooms.len());
        let origin = Cell::new(turns % 2 * spacing, 0, turns / 2 * spacing);
        let node = MissionRoom {
            kind: template.kinds.first().cloned().unwrap_or_default(),
            ..MissionRoom::default()
        };
        let room = furnish_room(&node, shape, origin, content.themes.get(&theme), &mut rng.clone());
        rooms.push(Room {
            zone: Some(ZoneId::new(0)),
            template: template.name.clone(),
            scene: template.scene_placement(turns as usize),
            ..room
        });
        door_sites.extend(shape.doors.iter().map(|door| door.moved(origin)));

        // A template's bridge, ledge or well is built as part of the passage that it guards, so the preview
        // needs such a passage, which leads to a one-cell room.
        if let Some(guard) = &shape.mechanism_exit {
            let door = guard.door.moved(origin);
            let cells = guard.cells.iter().map(|&cell| cell + origin).collect();
            let (gates, drop_cells, bridge_cells) = match guard.mechanism {
                OneWayExitMechanism::Bridge => {
                    (PassageGates { collapses: true, ..PassageGates::default() }, Vec::new(), cells)
                }
                OneWayExitMechanism::Ledge | OneWayExitMechanism::Well => {
                    (PassageGates { back: None, ..PassageGates::default() }, cells, Vec::new())
                }
            };
            let link = MissionPassage::new(id, RoomId::new(PREVIEW_ROTATIONS + stub_cells.len()), gates);
            let end = door.outside_cell().step(door.heading);
            passages.push(Passage::new(
                &link,
                vec![door.cell, door.outside_cell(), end],
                drop_cells,
                bridge_cells,
            ));
            stub_cells.push(end);
        }
    }

    // The last room, which is both the start and the goal, is one cell above the middle of the grid.
    stub_cells.push(Cell::new(spacing - GAP_CELLS / 2, 2, spacing - GAP_CELLS / 2));
    for cell in stub_cells {
        rooms.push(Room { cells: vec![cell], floor: vec![cell], ..Room::default() });
    }
    let last_room = RoomId::new(rooms.len() - 1);

    let level = Level {
        format: FormatVersion,
        seed: Seed::default(),
        start: last_room,
        goal: last_room,
        rooms,
        passages,
        windows: Vec::new(),
        zones: vec![Zone { name: template.name.to_string(), theme, shade: 0, landmark: None }],
        patrols: Vec::new(),
    };
    Some(TemplatePreviewLevel { level, door_sites })
}
