//! Turns placed rooms and routed corridors into a level, with its props, markers and patrols.

mod decoration;
mod patrols;
mod stocking;

use super::{place::PlacedRoom, zones::ZoneAssignment};
use crate::{
    Content, Level, Marker, Passage, Room, Seed,
    base::{
        grid::{Cell, Heading},
        parsing::FormatVersion,
        seed::{SeedStreams, SeededRng, random_index},
    },
    content::{rooms::RoomShape, themes::Theme},
    level::{
        Furniture, Stair,
        mission::{Mission, MissionRoom},
    },
};

/// A room with at most this many free cells needs them all to meet its pacing targets, so in a paced level it
/// is the last choice for stock.
const SMALL_ROOM_FREE_CELLS: usize = 6;

/// A finished layout of rooms and corridors, ready to be furnished.
pub(super) struct RoutedLayout<'a> {
    pub mission: &'a Mission,
    pub zoning: ZoneAssignment,
    pub placed: &'a [PlacedRoom<'a>],
    /// The mission's passages as routed, followed by its windows.
    pub passages: Vec<Passage>,
    /// Whether the level will be paced. If so, the stock leaves out the markers that pacing places.
    pub is_paced: bool,
}

/// Builds the level for a layout, and adds its furniture, landmarks, markers, stock and patrols.
pub(super) fn furnish_level(
    content: &Content,
    layout: RoutedLayout,
    seed: &Seed,
    streams: SeedStreams,
) -> Level {
    let rng = &mut streams.named("furnish").rng();
    let RoutedLayout { mission, zoning, placed, is_paced, .. } = layout;

    let mut rooms = Vec::with_capacity(placed.len());
    for (id, &placed) in mission.room_ids().zip(placed) {
        let theme = content.themes.get(&zoning.zone_of(id).theme);
        let room = furnish_room(mission.room(id), placed.shape(), placed.origin, theme, rng);
        let template = placed.unplaced.template.clone();
        let zone = Some(zoning.room_zones[id.index()]);
        let scene =
            content.template(&template).and_then(|template| template.scene_placement(placed.quarter_turns));
        let markers = room.all_markers(id == mission.start, id == mission.goal);
        rooms.push(Room { markers, template, zone, scene, ..room });
    }

    let mut passages = layout.passages;
    let windows = passages.split_off(mission.passages.len());
    let mut level = Level {
        format: FormatVersion,
        seed: seed.clone(),
        start: mission.start,
        goal: mission.goal,
        rooms,
        passages,
        windows,
        zones: zoning.zones,
        patrols: Vec::new(),
    };

    let openings = decoration::find_openings(&level);
    decoration::decorate_rooms(&mut level, mission, &openings, &content.kinds, rng);

    let entries = (0..)
        .zip(&content.stock)
        .filter(|(_, entry)| !(is_paced && content.pacing_settings.is_in_palette(&entry.marker)));
    let small_room_cells = if is_paced { SMALL_ROOM_FREE_CELLS } else { 0 };
    stocking::add_stock(&mut level, mission, &openings, entries, small_room_cells, streams.named("stock"));

    level.patrols = patrols::build_patrols(&level);
    level
}

/// For each room, the floor cells that hold nothing and are not needed by a door or a mechanism.
pub(super) fn free_cells_by_room(level: &Level) -> Vec<Vec<Cell>> {
    level
        .rooms
        .iter()
        .zip(decoration::find_openings(level))
        .map(|(room, openings)| decoration::free_cells(room, &openings))
        .collect()
}

/// Builds a room of the given shape with its furniture. The caller sets its template and zone.
pub(crate) fn furnish_room(
    mission_room: &MissionRoom,
    shape: &RoomShape,
    origin: Cell,
    theme: &Theme,
    rng: &mut SeededRng,
) -> Room {
    let moved = |cells: &[Cell]| cells.iter().map(|&cell| cell + origin).collect();

    // Alternating between just two kinds of furniture makes a room look furnished on purpose.
    let kinds = [(); 2].map(|()| theme.furniture.get(random_index(rng, theme.furniture.len().max(1))));
    let furniture = shape.furniture_cells.iter().zip(kinds.iter().cycle()).filter_map(|(&cell, &kind)| {
        // Furniture faces open floor if it can, and then the middle of the room.
        let facing_cost = |heading: &Heading| {
            (
                !shape.floor.contains(&cell.step(*heading)),
                cell.step(*heading).horizontal_distance(shape.bounds.middle()),
            )
        };
        Some(Furniture {
            kind: kind?.clone(),
            cell: cell + origin,
            facing: Heading::ALL.into_iter().min_by_key(facing_cost)?,
        })
    });

    Room {
        name: mission_room.name.clone(),
        kind: mission_room.kind.clone(),
        template: Default::default(),
        cells: moved(&shape.cells),
        floor: moved(&shape.floor),
        keys: mission_room.keys.clone(),
        tags: mission_room.tags.clone(),
        zone: None,
        pacing: None,
        scene: None,
        markers: shape
            .markers
            .iter()
            .map(|marker| Marker { cell: marker.cell + origin, ..marker.clone() })
            .collect(),
        props: furniture.collect(),
        pits: moved(&shape.pits),
        stairs: shape.stairs.iter().map(|stair| Stair { foot: stair.foot + origin, ..*stair }).collect(),
    }
}
