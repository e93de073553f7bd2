//! Builds a whole map: a level that consists of a single procedural room, such as a cave.

use crate::{
    Level, Marker, Room, Seed, Zone,
    base::{
        grid::Cell,
        ids::{Kind, MarkerKind, RoomId, ZoneId},
        parsing::FormatVersion,
    },
    content::maps::CarvedLevelDefinition,
};

/// Builds the level for a map, with the start and the goal about as far apart as the open floor allows.
pub(super) fn build_map_level(map: &CarvedLevelDefinition, seed: &Seed) -> Level {
    let field = map.interior.carve(&mut seed.streams().named("map").rng());
    let farthest = |from: Cell| field.flood_fill(from).pop().unwrap_or(from);
    let start = farthest(field.open_cells().next().unwrap_or_default());
    let markers = [(MarkerKind::PLAYER, start), (MarkerKind::GOAL, farthest(start))];

    let room = Room {
        name: "0".into(),
        kind: Kind::START.into(),
        template: map.name.as_str().into(),
        cells: field.bounds.cells().filter(|&cell| field.is_exposed(cell)).collect(),
        floor: field.open_cells().collect(),
        zone: Some(ZoneId::new(0)),
        markers: markers.map(|(kind, cell)| Marker::new(kind.into(), cell)).to_vec(),
        ..Room::default()
    };
    Level {
        format: FormatVersion,
        seed: seed.clone(),
        start: RoomId::new(0),
        goal: RoomId::new(0),
        rooms: vec![room],
        passages: Vec::new(),
        windows: Vec::new(),
        zones: vec![Zone { name: map.name.clone(), theme: map.theme.clone(), shade: 0, landmark: None }],
        patrols: Vec::new(),
    }
}
