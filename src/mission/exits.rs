//! What a room's kind does to the passages that leave it.

use serde::Deserialize;

use super::{Direction, KeyMint, Mission, Way, Ways};
use crate::names::{Key, Kind, RoomId};

/// What becomes of the passages drawn out of a room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub(crate) enum Exits {
    #[default]
    Open,
    OneWay,
    Collapsing,
    /// Unless one of them is locked already, those that do not lead to the room's key need it.
    Locked,
}

/// What a kind means for play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Behaviour {
    pub exits: Exits,
    /// The room gets a fresh key unless it was given one.
    pub holds_key: bool,
}

impl Mission {
    /// Turns the rooms' kinds into gates and keys.
    pub fn apply_kinds(&mut self, behaviour: impl Fn(&Kind) -> Behaviour, mint: &mut KeyMint) {
        let behaviours: Vec<Behaviour> = self.rooms.iter().map(|room| behaviour(&room.kind)).collect();
        let mut gated = vec![false; self.rooms.len()];
        for link in &mut self.passages {
            gated[link.from.index()] |= link.gates.iter().any(|gate| gate.is_locked());
            match behaviours[link.from.index()].exits {
                Exits::OneWay => link.gates.back = None,
                Exits::Collapsing => link.gates.collapses = true,
                Exits::Open | Exits::Locked => {}
            }
        }
        let mut spare: Vec<RoomId> = (self.room_ids())
            .filter(|&room| behaviours[room.index()].holds_key && self.room(room).keys.is_empty())
            .collect();
        spare.iter().for_each(|room| self.rooms[room.index()].keys.push(mint.mint()));
        let mut ways = None;
        for lock in self.room_ids() {
            if behaviours[lock.index()].exits == Exits::Locked && !gated[lock.index()] {
                let ways = ways.get_or_insert_with(|| self.ways());
                let holder = take_nearest(ways, lock, &mut spare);
                let key = holder.map_or_else(|| mint.mint(), |holder| self.room(holder).keys[0].clone());
                self.lock_ways_on(ways, lock, holder, &key);
            }
        }
    }

    /// A way "leads to the key" if the drawn arrows get there without the lock or the goal. In a
    /// loop through the start every way does, so then routes through the start do not count.
    fn lock_ways_on(&mut self, ways: &Ways, lock: RoomId, holder: Option<RoomId>, key: &Key) {
        let not_leading = |barred: &[RoomId]| -> Vec<Way> {
            let leading =
                ways.walk(holder, |way| way.direction == Direction::Back && !barred.contains(&way.to));
            let on = ways.from(lock).iter().filter(|way| way.direction == Direction::Forward);
            on.filter(|way| leading.hops(way.to).is_none()).copied().collect()
        };
        let mut locked = not_leading(&[lock, self.goal]);
        if locked.is_empty() {
            locked = not_leading(&[lock, self.goal, self.start]);
        }
        for way in locked {
            if let Some(gate) = &mut self.passages[way.passage.index()].gates.forward {
                gate.needs.push(key.clone());
            }
        }
    }
}

/// Takes the spare key room nearest to `lock` out of `spare`.
fn take_nearest(ways: &Ways, lock: RoomId, spare: &mut Vec<RoomId>) -> Option<RoomId> {
    let around = ways.walk([lock], |_| true);
    let nearest = (0..spare.len()).min_by_key(|&at| around.hops(spare[at]).unwrap_or(u32::MAX))?;
    Some(spare.remove(nearest))
}
