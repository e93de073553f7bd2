//! Where a passage's doors, bridge and signs are.

use glam::Vec3;

use super::{CELL, Form, HEADROOM, Solid, Surface, centre, direction};
use crate::{
    Gate, Passage,
    grid::{Cell, Heading},
    names::RoomId,
};

/// The width of a bridge.
const DECK_WIDTH: f32 = 2.6;
const DECK_THICKNESS: f32 = 0.2;

/// A door across one end of a passage. Each end has its own, so that a gate is met before any
/// bridge or drop, whichever way a player goes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Doorway {
    pub room: RoomId,
    /// The middle of its threshold.
    pub at: Vec3,
    /// From the room into the passage.
    pub heading: Heading,
    /// What it takes to open it from the room; `None` if nothing does.
    pub gate: Option<Gate>,
    /// Whether anyone can come at it from behind, which opens it.
    pub opens_from_behind: bool,
}

impl Doorway {
    /// Whether it is only a false wall, which opens for anyone who walks into it.
    pub fn is_secret(&self) -> bool {
        self.gate.as_ref().is_some_and(Gate::is_open)
    }

    /// What is collided with while it is shut.
    pub fn leaf(&self) -> Solid {
        const THICKNESS: f32 = 0.3;
        Solid::new(Form::Block, Surface::Metal, self.at, Vec3::new(CELL, HEADROOM, THICKNESS), self.heading)
    }
}

/// The bars of a door that stands at `at`, across `heading`.
pub(crate) fn grate(at: Vec3, heading: Heading) -> impl Iterator<Item = Solid> {
    let piece = move |right: f32, up: f32, size: [f32; 3]| {
        let base = at + direction(heading.right()) * right + Vec3::Y * up;
        Solid::new(Form::Block, Surface::Metal, base, size.into(), heading)
    };
    let bars = (-4..=4).map(move |bar| piece(bar as f32 * 0.38, 0.0, [0.07, HEADROOM, 0.07]));
    bars.chain([0.3, 0.9, 3.3].map(|up| piece(0.0, up, [CELL - 0.4, 0.14, 0.14])))
}

/// A sign over the stairs down to a subway.
pub(crate) struct Sign {
    pub at: Vec3,
    /// Toward those who come to read it.
    pub facing: Heading,
    pub leads_to: RoomId,
}

/// The signs at each end of a subway that it can be entered from.
pub(crate) fn signs(passage: &Passage) -> impl Iterator<Item = Sign> {
    const HEIGHT: f32 = 3.35;
    /// Clear of the arch, for stairs that start at a door.
    const FROM_THE_TOP_STEP: f32 = 0.48;
    let stairs: Vec<_> = passage.stairs().flatten().filter(|_| passage.is_subway()).collect();
    let ends = [
        (stairs.first().copied(), &passage.forward, passage.to),
        (stairs.last().copied(), &passage.back, passage.from),
    ];
    ends.into_iter().filter(|(_, gate, _)| gate.is_some()).filter_map(|(stair, _, leads_to)| {
        let (top, facing) = (stair?.top(), stair?.heading);
        Some(Sign {
            at: centre(top) - direction(facing) * (CELL / 2.0 - FROM_THE_TOP_STEP) + Vec3::Y * HEIGHT,
            facing,
            leads_to,
        })
    })
}

pub(crate) fn doorways(passage: &Passage) -> impl Iterator<Item = Doorway> {
    let last = passage.cells.len() - 1;
    let ends = [
        (passage.from, [0, 1], &passage.forward, &passage.back),
        (passage.to, [last, last - 1], &passage.back, &passage.forward),
    ];
    ends.into_iter().filter_map(|(room, cells, gate, far_gate)| {
        let [inside, outside]: [Cell; 2] = cells.map(|at| passage.cells[at]);
        let heading = inside.heading_to(outside)?;
        let shut = gate.as_ref().map_or(far_gate.is_none(), |gate| !gate.is_open() || passage.is_secret());
        let at = centre(inside) + direction(heading) * CELL / 2.0;
        shut.then(|| Doorway { room, at, heading, gate: gate.clone(), opens_from_behind: far_gate.is_some() })
    })
}

/// The deck of the passage's bridge, if it has one.
pub(crate) fn deck(passage: &Passage) -> Option<Solid> {
    let heading = passage.heading_through(&passage.bridge)?;
    let middle = centre(*passage.bridge.first()?).midpoint(centre(*passage.bridge.last()?));
    let size = Vec3::new(DECK_WIDTH, DECK_THICKNESS, passage.bridge.len() as f32 * CELL);
    Some(Solid::new(Form::Block, Surface::Wood, middle - Vec3::Y * DECK_THICKNESS, size, heading))
}
