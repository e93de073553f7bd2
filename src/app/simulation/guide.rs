//! What each player should do next and the way there, from the solver. The hint and the bots read it.

use std::collections::VecDeque;

use bevy::prelude::*;

use super::{Tick, dungeon::Dungeon, party::Elsewhere, player::Whereabouts, run::Progress, traps::Traps};
use crate::{
    geometry::{Footing, SpotId, Step, doorways},
    level::Space,
    mission::{Way, solver::Move},
    names::{MarkerKind, PassageId, RoomId},
};

/// What a step costs, and what is added for a trap, a false wall, and a drop or bridge that is not
/// in the plan.
const STEP: u32 = 1;
const TRAP: u32 = 4;
const SECRET: u32 = 12;
const UNPLANNED: u32 = 10_000;

#[derive(Component, Default)]
pub(in crate::app) struct Guide {
    /// The moves of the solution that are more than walking. Empty if there is no solution.
    stops: VecDeque<Stop>,
    /// Whether anyone wants `path`. It is worked out only if so.
    pub consulted: bool,
    /// The spots to the next stop, the player's own first.
    pub path: Vec<SpotId>,
    /// The spot that it last looked for a solution from, while it had none.
    from: Option<SpotId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stop {
    Keys(RoomId),
    Cross(Way),
    Beacon,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Objective {
    /// Take the keys of this room, or pull its levers.
    Keys(RoomId),
    Beacon,
    /// The solver finds no way to the goal from here.
    Lost,
}

/// What it costs to walk the level as it stands.
#[derive(bevy::ecs::system::SystemParam)]
pub(in crate::app) struct Terrain<'w> {
    pub dungeon: Res<'w, Dungeon>,
    pub progress: Res<'w, Progress>,
    pub traps: Res<'w, Traps>,
}

impl Terrain<'_> {
    /// The cost of a step that changes nothing and can be taken back.
    pub fn stroll(&self, step: &Step) -> Option<u32> {
        self.cost(step, None).filter(|&cost| cost < UNPLANNED)
    }

    /// The cost of any step that needs no key, or that belongs to the `planned` passage.
    pub fn cost(&self, step: &Step, planned: Option<PassageId>) -> Option<u32> {
        let navigation = &self.dungeon.navigation;
        let shut = step.door.filter(|&door| !self.progress.opened.contains(&door) && Some(door) != planned);
        let has_fallen =
            navigation[step.to].bridge.is_some_and(|bridge| self.progress.collapsed.contains(&bridge));
        if has_fallen || shut.is_some_and(|door| self.is_locked(door)) {
            return None;
        }
        let extras = [
            (TRAP, self.traps.contains_key(&navigation[step.to].cell)),
            (SECRET, shut.is_some()),
            (UNPLANNED, navigation.commitment(step).is_some_and(|passage| Some(passage) != planned)),
        ];
        Some(STEP + extras.iter().map(|&(cost, applies)| cost * u32::from(applies)).sum::<u32>())
    }

    /// Whether a passage has a shut door that is more than a false wall.
    fn is_locked(&self, id: PassageId) -> bool {
        !self.progress.opened.contains(&id)
            && doorways(self.dungeon.level().opening(id)).any(|door| !door.is_secret())
    }

    /// The room that a spot belongs to as far as the solver goes. Past a ledge it is the room beyond.
    fn room_ahead(&self, spot: SpotId) -> Option<RoomId> {
        let room_at = |spot: SpotId| match self.dungeon.navigation[spot].space {
            Space::Room(room) if self.dungeon.middles[room.index()] == self.dungeon.navigation[spot].cell => {
                Some(room)
            }
            _ => None,
        };
        let path = self.dungeon.navigation.path(
            spot,
            |step| self.cost(step, None),
            |spot| room_at(spot).is_some(),
        )?;
        room_at(*path.last()?)
    }

    /// Whether the solver knows a way from a spot to the goal.
    pub(super) fn leads_to_goal(&self, from: SpotId) -> bool {
        self.plan(from).is_some()
    }

    fn plan(&self, from: SpotId) -> Option<VecDeque<Stop>> {
        let mission = &self.dungeon.mission;
        let stop = |choice| match choice {
            Move::Take(room) => Some(Stop::Keys(room)),
            Move::Cross(way) => {
                let gates = &mission.passage(way.passage).gates;
                (gates.collapses || gates.is_one_way() || self.is_locked(way.passage))
                    .then_some(Stop::Cross(way))
            }
        };
        let moves = self.progress.way_on(mission, self.room_ahead(from)?)?;
        Some(moves.into_iter().filter_map(stop).chain([Stop::Beacon]).collect())
    }

    fn path(&self, from: SpotId, stop: Stop) -> Option<Vec<SpotId>> {
        let dungeon = &self.dungeon;
        let (end, planned) = match stop {
            Stop::Keys(room) => (dungeon.spot_of(room, MarkerKind::KEY)?, None),
            Stop::Cross(way) => (dungeon.navigation.at(dungeon.middles[way.to.index()])?, Some(way.passage)),
            Stop::Beacon => (dungeon.spot_of(dungeon.level().goal, MarkerKind::GOAL)?, None),
        };
        dungeon.navigation.path(from, |step| self.cost(step, planned), |spot| spot == end)
    }

    /// Whether a path takes a drop or a bridge that its stop does not call for.
    fn strays(&self, path: &[SpotId], stop: Stop) -> bool {
        let navigation = &self.dungeon.navigation;
        let mut commitments =
            path.windows(2).filter_map(|pair| navigation.commitment(navigation.step(pair[0], pair[1])?));
        commitments.any(|passage| !matches!(stop, Stop::Cross(way) if way.passage == passage))
    }
}

impl Guide {
    /// The start of the path. A hint shows no more, so that it does not draw the map for the player.
    pub fn hint(&self) -> &[SpotId] {
        const SHOWN: usize = 9;
        &self.path[..if self.consulted { self.path.len().min(SHOWN) } else { 0 }]
    }

    pub fn objective(&self) -> Objective {
        let objective = |stop: &Stop| match *stop {
            Stop::Keys(room) => Some(Objective::Keys(room)),
            Stop::Cross(_) => None,
            Stop::Beacon => Some(Objective::Beacon),
        };
        self.stops.iter().find_map(objective).unwrap_or(Objective::Lost)
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, advise.in_set(Tick::Settle));
}

/// The plan is made anew only when something has changed for good, or when it cannot be followed.
/// Two plans could otherwise send a player round in a circle.
fn advise(terrain: Terrain, mut players: Query<(&Whereabouts, &mut Guide), Without<Elsewhere>>) {
    for (&Whereabouts { spot, .. }, mut guide) in &mut players {
        // A player who has just come in has no plan, and one who was cut off may have been moved.
        let is_adrift = guide.stops.is_empty() && guide.from.replace(spot) != Some(spot);
        let Guide { stops, consulted, path, .. } = &mut *guide;
        let here = &terrain.dungeon.navigation[spot];
        if terrain.progress.is_changed() || is_adrift {
            *stops = terrain.plan(spot).unwrap_or_default();
            path.clear();
        }
        let has_arrived = |stop: &mut Stop| {
            matches!(*stop, Stop::Cross(way) if here.space == Space::Room(way.to)
                && here.footing == Footing::Floor
                && here.cell.y >= terrain.dungeon.level().room(way.to).storey())
        };
        if stops.pop_front_if(has_arrived).is_some() {
            path.clear();
        }
        if let Some(reached) = path.iter().position(|&ahead| ahead == spot) {
            path.drain(..reached);
        } else if let Some(&stop) = stops.front().filter(|_| *consulted) {
            let planned = terrain.path(spot, stop).filter(|path| !terrain.strays(path, stop));
            let afresh = || {
                *stops = terrain.plan(spot).unwrap_or_default();
                terrain.path(spot, *stops.front()?)
            };
            *path = planned.or_else(afresh).unwrap_or(vec![spot]);
        } else {
            path.clear();
        }
    }
}
