//! A level that is one procedural interior and nothing else.

use crate::{
    Level, Marker, Room, Seed, Zone,
    content::maps::Map,
    grid::Cell,
    input::Format,
    names::{Kind, MarkerKind, RoomId, ZoneId},
};

/// The start and the goal are put about as far apart as the open ground allows.
pub(super) fn build(map: &Map, seed: &Seed) -> Level {
    let field = map.interior.carve(&mut seed.streams().named("map").random());
    let farthest = |from: Cell| field.flood(from).pop().unwrap_or(from);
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
        format: Format,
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
