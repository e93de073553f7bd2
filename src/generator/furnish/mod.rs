//! Turns placed rooms and dug passages into the level, with its props, markers and patrols.

mod dressing;
mod patrols;
mod stocking;

use super::{place::Placed, zones::Zoning};
use crate::{
    Content, Level, Marker, Passage, Room, Seed,
    content::{rooms::Shape, themes::Theme},
    grid::{Cell, Heading},
    input::Format,
    level::{Furniture, Stair},
    mission::{Mission, Node},
    seed::{Random, Streams, pick},
};

/// A room with so few free cells needs them all to meet its pacing.
const KEPT_FOR_PACING: usize = 6;

/// What a level is made from.
pub(super) struct Parts<'a> {
    pub mission: &'a Mission,
    pub zoning: Zoning,
    pub placed: &'a [Placed<'a>],
    /// The mission's passages, then its windows.
    pub dug: Vec<Passage>,
    /// Whether pacing will place the things in its palette, so that the stock does not.
    pub is_paced: bool,
}

pub(super) fn furnish(content: &Content, parts: Parts, seed: &Seed, streams: Streams) -> Level {
    let random = &mut streams.named("furnish").random();
    let Parts { mission, zoning, placed, mut dug, is_paced } = parts;
    let rooms = mission.room_ids().zip(placed).map(|(id, &placed)| {
        let theme = content.themes.get(&zoning.zone_of(id).theme);
        let room = furnished(mission.room(id), placed.shape(), placed.origin, theme, random);
        let (template, zone) = (placed.site.template.clone(), Some(zoning.of_room[id.index()]));
        let scene = content.template(&template).and_then(|template| template.staging(placed.turns));
        Room {
            markers: room.all_markers(id == mission.start, id == mission.goal),
            template,
            zone,
            scene,
            ..room
        }
    });
    let (rooms, windows) = (rooms.collect(), dug.split_off(mission.passages.len()));
    let (start, goal) = (mission.start, mission.goal);
    let mut level = Level {
        format: Format,
        seed: seed.clone(),
        start,
        goal,
        rooms,
        passages: dug,
        windows,
        zones: zoning.zones,
        patrols: Vec::new(),
    };
    let openings = dressing::openings(&level);
    dressing::dress(&mut level, mission, &openings, &content.kinds, random);
    let lines =
        (0..).zip(&content.stock).filter(|(_, line)| !(is_paced && content.scales.places(&line.marker)));
    stocking::stock(
        &mut level,
        mission,
        &openings,
        lines,
        if is_paced { KEPT_FOR_PACING } else { 0 },
        streams.named("stock"),
    );
    level.patrols = patrols::routes(&level);
    level
}

/// The cells of each room that hold nothing, and are neither a door's nor a mechanism's.
pub(super) fn free_floor(level: &Level) -> Vec<Vec<Cell>> {
    level
        .rooms
        .iter()
        .zip(dressing::openings(level))
        .map(|(room, openings)| dressing::free_cells(room, &openings))
        .collect()
}

/// A room of this shape with its furniture, and as yet no template or zone.
pub(crate) fn furnished(
    node: &Node,
    shape: &Shape,
    origin: Cell,
    theme: &Theme,
    random: &mut Random,
) -> Room {
    let moved = |cells: &[Cell]| cells.iter().map(|&cell| cell + origin).collect();
    // Two kinds of furniture in turn make a room look furnished on purpose.
    let kinds = [(); 2].map(|()| theme.furniture.get(pick(random, theme.furniture.len().max(1))));
    let furniture = shape.stands.iter().zip(kinds.iter().cycle()).filter_map(|(&cell, &kind)| {
        let inward = |heading: &Heading| {
            (
                !shape.floor.contains(&cell.step(*heading)),
                cell.step(*heading).plan_distance(shape.bounds.middle()),
            )
        };
        Some(Furniture {
            kind: kind?.clone(),
            cell: cell + origin,
            facing: Heading::ALL.into_iter().min_by_key(inward)?,
        })
    });
    Room {
        name: node.name.clone(),
        kind: node.kind.clone(),
        template: Default::default(),
        cells: moved(&shape.cells),
        floor: moved(&shape.floor),
        keys: node.keys.clone(),
        tags: node.tags.clone(),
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
