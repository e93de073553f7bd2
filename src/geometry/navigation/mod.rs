//! Where one can walk: a spot for each cell of ground, and the steps between them.

mod mesh;
mod search;

use std::ops::Index;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
pub(crate) use search::{Flow, Reached};

use super::{CELL, Footing, LEDGE, STOREY, Tiles, cell_at, centre, direction, doorways, shell::LIP};
use crate::{
    Level, Passage,
    grid::{Cell, Heading},
    level::{Space, floor_links},
    mission::Progress,
    names::PassageId,
};

/// How near to a wall or an edge [`Navigation::slide`] lets a body's middle come.
const MARGIN: f32 = 0.7;

#[derive(Debug, Default)]
pub(crate) struct Navigation {
    spots: Vec<Spot>,
    ids: FxHashMap<Cell, SpotId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SpotId(u32);

/// A cell that can be walked in.
#[derive(Debug)]
pub(crate) struct Spot {
    pub cell: Cell,
    pub space: Space,
    pub footing: Footing,
    /// The passage whose bridge it is a part of.
    pub bridge: Option<PassageId>,
    exits: [Option<Step>; 4],
    entrances: Vec<Step>,
}

/// A move from one spot to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub from: SpotId,
    pub to: SpotId,
    pub heading: Heading,
    /// The passage whose door stands in the way until it is opened.
    pub door: Option<PassageId>,
    /// The passage whose ledge or well it goes down.
    pub fall: Option<PassageId>,
}

impl Spot {
    pub fn exit(&self, side: Heading) -> Option<&Step> {
        self.exits[side as usize].as_ref()
    }

    pub fn exits(&self) -> impl Iterator<Item = &Step> {
        self.exits.iter().flatten()
    }

    /// The point on its ground that is `offset` from the middle, as x and z.
    pub fn ground(&self, offset: Vec2) -> Vec3 {
        let along = |heading| offset.dot(direction(heading).xz()) + CELL / 2.0;
        let rise = match self.footing {
            Footing::Stair { heading, upper } => (f32::from(upper) + along(heading) / CELL) * STOREY / 2.0,
            Footing::Ledge(heading) => (along(heading) / (CELL - LIP)).min(1.0) * LEDGE,
            _ => 0.0,
        };
        centre(self.cell) + Vec3::new(offset.x, rise, offset.y)
    }

    pub fn middle(&self) -> Vec3 {
        self.ground(Vec2::ZERO)
    }

    /// From its middle to a point, as x and z.
    pub fn offset(&self, point: Vec3) -> Vec2 {
        (point - centre(self.cell)).xz()
    }

    fn can_leave(&self, side: Heading) -> bool {
        match self.footing {
            Footing::Ledge(heading) => side == heading.opposite(),
            Footing::Deck(heading) => side == heading || side == heading.opposite(),
            _ => true,
        }
    }
}

impl Index<SpotId> for Navigation {
    type Output = Spot;
    fn index(&self, id: SpotId) -> &Spot {
        &self.spots[id.0 as usize]
    }
}

impl Navigation {
    pub fn new(level: &Level, tiles: &Tiles) -> Self {
        let walkable =
            tiles.spaces().flat_map(|space| tiles.of(space)).filter(|(_, tile)| tile.is_walkable());
        let spots: Vec<Spot> = walkable
            .map(|(cell, tile)| Spot {
                cell,
                space: tile.space,
                footing: tile.footing,
                bridge: None,
                exits: [None; 4],
                entrances: Vec::new(),
            })
            .collect();
        let ids = (0..).zip(&spots).map(|(id, spot)| (spot.cell, SpotId(id))).collect();
        let mut navigation = Self { spots, ids };
        for [one, other] in neighbours(level, tiles) {
            let can_leave = |from: Cell, to: Cell| {
                let side = from.heading_to(Cell { y: from.y, ..to });
                navigation.at(from).zip(side).is_some_and(|(id, side)| navigation[id].can_leave(side))
            };
            if can_leave(one, other) && can_leave(other, one) {
                navigation.join(one, other, None);
                navigation.join(other, one, None);
            }
        }
        for (id, passage) in PassageId::all(level.passages.len()).zip(&level.passages) {
            navigation.add_mechanisms(id, passage, tiles);
        }
        for step in navigation.spots.iter().flat_map(Spot::exits).copied().collect::<Vec<_>>() {
            navigation.spots[step.to.0 as usize].entrances.push(step);
        }
        navigation
    }

    pub fn at(&self, cell: Cell) -> Option<SpotId> {
        self.ids.get(&cell).copied()
    }

    /// The spot that someone standing at a point is on, or beside if a prop takes up that cell.
    pub fn under(&self, feet: Vec3, tiles: &Tiles) -> Option<SpotId> {
        let mut cell = cell_at(feet);
        while tiles.at(cell)?.footing == Footing::Air {
            cell = cell.below();
        }
        self.at(cell).or_else(|| {
            let tile = tiles.at(cell).filter(|tile| tile.footing != Footing::Pit)?;
            let sides = Heading::ALL.into_iter().filter(|&side| tile.is_open(side));
            let beside = sides.filter_map(|side| self.at(cell.step(side)));
            let distance = |id: SpotId| self[id].middle().distance(feet);
            beside
                .filter(|&id| self[id].footing == Footing::Floor)
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        })
    }

    /// Whether a step can be taken now: its door is open and its bridge still stands.
    pub fn is_open(&self, step: &Step, progress: &Progress) -> bool {
        step.door.is_none_or(|door| progress.opened.contains(&door))
            && self[step.to].bridge.is_none_or(|bridge| !progress.collapsed.contains(&bridge))
    }

    /// The passage that a step commits one to, by going down its drop or onto its bridge.
    pub fn commitment(&self, step: &Step) -> Option<PassageId> {
        step.fall.or(self[step.to].bridge.filter(|_| self[step.from].bridge != self[step.to].bridge))
    }

    /// Moves a body from a spot toward a point no more than a cell away, as far as the ground goes.
    pub fn slide(&self, from: SpotId, toward: Vec3, progress: &Progress) -> (SpotId, Vec3) {
        let walkable = |id: SpotId, side| {
            self[id].exit(side).filter(|step| step.fall.is_none() && self.is_open(step, progress))
        };
        let offset = self[from].offset(toward);
        let leaves = Heading::ALL.into_iter().filter(|&side| offset.dot(direction(side).xz()) > CELL / 2.0);
        let id = leaves.filter_map(|side| walkable(from, side)).next().map_or(from, |step| step.to);
        let [north, east, south, west] =
            Heading::ALL.map(|side| CELL / 2.0 - if walkable(id, side).is_some() { 0.0 } else { MARGIN });
        (id, self[id].ground(self[id].offset(toward).clamp(-Vec2::new(west, north), Vec2::new(east, south))))
    }

    fn join(&mut self, from: Cell, to: Cell, fall: Option<PassageId>) {
        if let (Some(heading), Some(from), Some(to)) =
            (from.heading_to(Cell { y: from.y, ..to }), self.at(from), self.at(to))
        {
            self.spots[from.0 as usize].exits[heading as usize] =
                Some(Step { from, to, heading, door: None, fall });
        }
    }

    fn add_mechanisms(&mut self, id: PassageId, passage: &Passage, tiles: &Tiles) {
        for deck in passage.bridge.iter().filter_map(|cell| self.ids.get(cell)) {
            self.spots[deck.0 as usize].bridge = Some(id);
        }
        if let Some((top, tile)) =
            passage.drop.iter().max_by_key(|cell| cell.y).and_then(|&top| Some((top, tiles.at(top)?)))
        {
            if let Footing::Ledge(heading) = tile.footing {
                self.join(top, top.step(heading), Some(id));
            } else {
                for side in Heading::ALL.into_iter().filter(|&side| tile.is_open(side)) {
                    self.join(top.step(side), top.below(), Some(id));
                }
            }
        }
        for doorway in doorways(passage) {
            let inside = cell_at(doorway.at - direction(doorway.heading));
            for (cell, side) in
                [(inside, doorway.heading), (inside.step(doorway.heading), doorway.heading.opposite())]
            {
                if let Some(step) =
                    self.at(cell).and_then(|at| self.spots[at.0 as usize].exits[side as usize].as_mut())
                {
                    step.door = Some(id);
                }
            }
        }
    }
}

/// Pairs of cells that may be one step apart.
fn neighbours<'a>(level: &'a Level, tiles: &'a Tiles) -> impl Iterator<Item = [Cell; 2]> {
    let in_rooms = level.rooms.iter().flat_map(move |room| {
        let links =
            room.floor.iter().flat_map(|&cell| floor_links(cell, &room.stairs).map(move |next| [cell, next]));
        links.filter(|&[cell, next]| {
            tiles.at(cell).map(|tile| tile.space) == tiles.at(next).map(|tile| tile.space)
        })
    });
    // The air over a flight's upper half stands for the flight itself.
    let underfoot = |cell: Cell| match tiles.at(cell.below()).map(|tile| tile.footing) {
        Some(Footing::Stair { upper: true, .. }) => cell.below(),
        _ => cell,
    };
    let in_passages = level.passages.iter().flat_map(|passage| passage.cells.windows(2));
    in_rooms.chain(in_passages.map(move |pair| [underfoot(pair[0]), underfoot(pair[1])]))
}
