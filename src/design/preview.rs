//! A level that shows one template in its four rotations.

use crate::{
    Cell, Content, Level, Passage, Room, Seed, Zone,
    content::rooms::{Door, Mechanism, Template},
    generator::furnished,
    input::Format,
    mission::{Gates, Link, Node},
    names::{RoomId, ZoneId},
};

/// Cells between one rotation and the next.
const GAP: i32 = 6;
/// The level's first rooms. The rest are there only for passages and the player to have somewhere to be.
pub(crate) const ROTATIONS: usize = 4;

pub(crate) struct Preview {
    pub level: Level,
    pub door_sites: Vec<Door>,
}

pub(crate) fn preview(content: &Content, template: &Template) -> Option<Preview> {
    let random = &mut Seed::default().streams().random();
    let shapes = template.shapes(0, random)?;
    let (size, theme) = (shapes.drawn().bounds.size(), template.themes.first().cloned().unwrap_or_default());
    let pitch = size.x.max(size.z) + GAP;
    let (mut rooms, mut passages, mut door_sites, mut stubs) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (turns, shape) in (0..).zip(shapes.rotations(false)) {
        let (id, origin) = (RoomId::new(rooms.len()), Cell::new(turns % 2 * pitch, 0, turns / 2 * pitch));
        let node = Node { kind: template.kinds.first().cloned().unwrap_or_default(), ..Node::default() };
        let room = furnished(&node, shape, origin, content.themes.get(&theme), &mut random.clone());
        let (name, scene) = (template.name.clone(), template.staging(turns as usize));
        rooms.push(Room { zone: Some(ZoneId::new(0)), template: name, scene, ..room });
        door_sites.extend(shape.doors.iter().map(|door| door.moved(origin)));
        // A bridge, ledge or well is built by the passage that it guards.
        if let Some(guard) = &shape.guard {
            let (door, span) =
                (guard.door.moved(origin), guard.cells.iter().map(|&cell| cell + origin).collect());
            let (gates, drop, bridge) = match guard.mechanism {
                Mechanism::Bridge => (Gates { collapses: true, ..Gates::default() }, Vec::new(), span),
                Mechanism::Ledge | Mechanism::Well => {
                    (Gates { back: None, ..Gates::default() }, span, Vec::new())
                }
            };
            let (link, end) =
                (Link::new(id, RoomId::new(ROTATIONS + stubs.len()), gates), door.front().step(door.heading));
            passages.push(Passage::new(&link, vec![door.cell, door.front(), end], drop, bridge));
            stubs.push(end);
        }
    }
    stubs.push(Cell::new(pitch - GAP / 2, 2, pitch - GAP / 2));
    rooms.extend(stubs.into_iter().map(|cell| Room {
        cells: vec![cell],
        floor: vec![cell],
        ..Room::default()
    }));
    let last = RoomId::new(rooms.len() - 1);
    let zones = vec![Zone { name: template.name.to_string(), theme, shade: 0, landmark: None }];
    let (windows, patrols) = Default::default();
    let level = Level {
        format: Format,
        seed: Seed::default(),
        start: last,
        goal: last,
        rooms,
        passages,
        windows,
        zones,
        patrols,
    };
    Some(Preview { level, door_sites })
}
