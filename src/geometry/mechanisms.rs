//! Works out the positions and shapes of a passage's doors, bridge and subway signs.

use glam::Vec3;

use super::{
    CEILING_HEIGHT, CELL_SIZE, ConvexSolid, SolidShape, ThemeMaterialSlot, cell_centre, heading_vector,
};
use crate::{
    Gate, Passage,
    base::{
        grid::{Cell, Heading},
        ids::RoomId,
    },
};

/// The width of a bridge, in metres.
const DECK_WIDTH: f32 = 2.6;
const DECK_THICKNESS: f32 = 0.2;

/// A door across one end of a passage. Each end has its own door, so that a player meets the gate before any
/// bridge or drop, whichever way they go.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PassageDoor {
    /// The room at this end of the passage.
    pub room: RoomId,
    /// The centre of the door's threshold, in metres.
    pub position: Vec3,
    /// The direction from the room into the passage.
    pub heading: Heading,
    /// What a player needs to open the door from the room, or `None` if it cannot be opened from there.
    pub gate: Option<Gate>,
    /// Whether a player can reach the door from inside the passage, which opens it.
    pub opens_from_behind: bool,
}

impl PassageDoor {
    /// Whether the door is only a false wall, which opens for any player who walks into it.
    pub fn is_secret(&self) -> bool {
        self.gate.as_ref().is_some_and(Gate::is_open)
    }

    /// Returns the box that blocks the doorway while the door is shut.
    pub fn collider(&self) -> ConvexSolid {
        const THICKNESS: f32 = 0.3;
        ConvexSolid::new(
            SolidShape::Block,
            ThemeMaterialSlot::Metal,
            self.position,
            Vec3::new(CELL_SIZE, CEILING_HEIGHT, THICKNESS),
            self.heading,
        )
    }
}

/// Builds the metal bars of a door that stands at `position`, across `heading`.
pub(crate) fn door_bars(position: Vec3, heading: Heading) -> impl Iterator<Item = ConvexSolid> {
    let piece = move |right: f32, up: f32, size: [f32; 3]| {
        let base = position + heading_vector(heading.right()) * right + Vec3::Y * up;
        ConvexSolid::new(SolidShape::Block, ThemeMaterialSlot::Metal, base, size.into(), heading)
    };
    let bars = (-4..=4).map(move |bar| piece(bar as f32 * 0.38, 0.0, [0.07, CEILING_HEIGHT, 0.07]));
    bars.chain([0.3, 0.9, 3.3].map(|up| piece(0.0, up, [CELL_SIZE - 0.4, 0.14, 0.14])))
}

/// A sign over the stairs down to a subway, which says where the subway leads.
#[cfg(any(feature = "game", test))]
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct SubwaySign {
    pub position: Vec3,
    /// The direction from the sign toward a player who is reading it.
    pub facing: Heading,
    pub leads_to: RoomId,
}

/// Returns a sign for each end of a subway from which it can be entered. Other passages have no signs.
#[cfg(any(feature = "game", test))]
pub(crate) fn subway_signs(passage: &Passage) -> impl Iterator<Item = SubwaySign> {
    const SIGN_HEIGHT: f32 = 3.35;
    /// How far the sign hangs from the top step, in metres. This keeps it clear of the arch where stairs
    /// start at a door.
    const DISTANCE_FROM_TOP_STEP: f32 = 0.48;
    let stairs: Vec<_> = passage.stairs().flatten().filter(|_| passage.is_subway()).collect();
    let ends = [
        (stairs.first().copied(), &passage.forward, passage.to),
        (stairs.last().copied(), &passage.back, passage.from),
    ];
    ends.into_iter().filter(|(_, gate, _)| gate.is_some()).filter_map(|(stair, _, leads_to)| {
        let stair = stair?;
        let top = stair.top();
        let facing = stair.heading;
        Some(SubwaySign {
            position: cell_centre(top) - heading_vector(facing) * (CELL_SIZE / 2.0 - DISTANCE_FROM_TOP_STEP)
                + Vec3::Y * SIGN_HEIGHT,
            facing,
            leads_to,
        })
    })
}

/// Returns the doors at the ends of a passage. An end has a door if its gate is not open, if it is the way
/// into a secret passage, or if the passage cannot be entered from either end.
pub(crate) fn passage_doors(passage: &Passage) -> impl Iterator<Item = PassageDoor> {
    let last = passage.cells.len() - 1;
    let ends = [
        (passage.from, [0, 1], &passage.forward, &passage.back),
        (passage.to, [last, last - 1], &passage.back, &passage.forward),
    ];
    ends.into_iter().filter_map(|(room, cells, gate, far_gate)| {
        let [inside, outside]: [Cell; 2] = cells.map(|index| passage.cells[index]);
        let heading = inside.heading_to(outside)?;
        let has_door =
            gate.as_ref().map_or(far_gate.is_none(), |gate| !gate.is_open() || passage.is_secret());
        let position = cell_centre(inside) + heading_vector(heading) * CELL_SIZE / 2.0;
        has_door.then(|| PassageDoor {
            room,
            position,
            heading,
            gate: gate.clone(),
            opens_from_behind: far_gate.is_some(),
        })
    })
}

/// Returns the deck of a passage's bridge, if the passage has one.
pub(crate) fn bridge_deck(passage: &Passage) -> Option<ConvexSolid> {
    let heading = passage.heading_through(&passage.bridge)?;
    let middle = cell_centre(*passage.bridge.first()?).midpoint(cell_centre(*passage.bridge.last()?));
    let size = Vec3::new(DECK_WIDTH, DECK_THICKNESS, passage.bridge.len() as f32 * CELL_SIZE);
    Some(ConvexSolid::new(
        SolidShape::Block,
        ThemeMaterialSlot::Wood,
        middle - Vec3::Y * DECK_THICKNESS,
        size,
        heading,
    ))
}
