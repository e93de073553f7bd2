//! Watches a bot's run and says how it ended. It judges gates by the mission's rules, not by the
//! game's doors, so that a fault in those shows.

use std::{collections::BTreeSet, fmt};

use bevy::prelude::*;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::{
    app::simulation::{
        Tick,
        dungeon::Dungeon,
        extraction::Beacon,
        guide::{Guide, Objective},
        news::Happening,
        player::Whereabouts,
        run::{Ending, Progress, Run},
    },
    level::{Space, geometry::SpotId},
    mission::Way,
    names::{PassageId, RoomId},
};

/// Seconds with no new ground covered and nothing gained, after which a bot is stuck.
const STALLED: f32 = 120.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Extracted,
    Died,
    Stuck,
    /// It left the level, or got past a gate that was shut.
    Fell,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone)]
pub(super) struct Ruling {
    pub outcome: Outcome,
    /// What went wrong with the level, and where.
    pub fault: Option<String>,
    pub ticks: u32,
}

#[derive(Resource, Default)]
pub(super) struct Referee {
    pub ruling: Option<Ruling>,
    /// The last room that the bot was in, and the passage that it has entered since.
    room: Option<RoomId>,
    passage: Option<PassageId>,
    /// The passages whose gate it has stood before with the right keys, and those it has crossed.
    unlocked: BTreeSet<PassageId>,
    crossed: BTreeSet<PassageId>,
    /// The ground covered since it last gained anything, and the last time that it did either.
    covered: FxHashSet<SpotId>,
    advanced: f32,
}

pub(super) fn plugin(app: &mut App) {
    let is_open = |referee: Res<Referee>| referee.ruling.is_none();
    app.init_resource::<Referee>().add_systems(FixedUpdate, watch.after(Tick::Resolve).run_if(is_open));
}

impl Referee {
    /// Follows the bot from space to space, and returns what was wrong with the last move.
    fn follow(&mut self, dungeon: &Dungeon, progress: &Progress, space: Space) -> Option<String> {
        let to = match space {
            Space::Passage(id) => {
                let (opening, room) = (dungeon.level().opening(id), self.room?);
                let is_connected =
                    self.passage.is_none_or(|last| last == id) && [opening.from, opening.to].contains(&room);
                self.passage = Some(id);
                return (opening.is_window() || !is_connected)
                    .then(|| format!("got into passage {id} from room {room}"));
            }
            Space::Room(room) => room,
        };
        let (from, through) = (self.room.replace(to), self.passage.take());
        let mut fault = None;
        if let Some(from) = from.filter(|&from| from != to) {
            let is_taken = |way: &Way| way.to == to && through.is_none_or(|id| id == way.passage);
            let is_allowed = |way: &Way| {
                dungeon.mission.gate(*way).is_some()
                    && self.unlocked.contains(&way.passage)
                    && !(dungeon.mission.passage(way.passage).gates.collapses
                        && self.crossed.contains(&way.passage))
            };
            match dungeon.ways_from(from).filter(is_taken).find(is_allowed) {
                Some(way) => drop(self.crossed.insert(way.passage)),
                None => fault = Some(format!("got from room {from} to room {to} past a gate that was shut")),
            }
        }
        let opens = |way: &Way| dungeon.mission.gate(*way).is_some_and(|gate| gate.opens_for(&progress.keys));
        self.unlocked.extend(dungeon.ways_from(to).filter(opens).map(|way| way.passage));
        fault
    }
}

fn watch(
    (dungeon, progress, run): (Res<Dungeon>, Res<Progress>, Res<Run>),
    mut referee: ResMut<Referee>,
    bot: Single<(&Transform, &Whereabouts, &Guide)>,
    beacon: Single<&Beacon>,
    mut happenings: MessageReader<Happening>,
) {
    let (at, whereabouts, guide) = *bot;
    if progress.is_changed() {
        referee.covered.clear();
    }
    if referee.covered.insert(whereabouts.spot) || beacon.held && beacon.left.is_some() {
        referee.advanced = run.seconds();
    }
    let left = happenings.read().find_map(|happening| match happening {
        Happening::LeftLevel(point) => Some(format!("left the level at {point:.1}")),
        _ => None,
    });
    let trespass = left.or_else(|| referee.follow(&dungeon, &progress, whereabouts.space));
    let place = || format!("at {:.1} in {}", at.translation, whereabouts.space);
    let (outcome, fault) = match run.ending {
        _ if trespass.is_some() => (Outcome::Fell, trespass),
        Some(Ending::Extracted) => (Outcome::Extracted, None),
        Some(Ending::Died) => (Outcome::Died, None),
        None if guide.objective() == Objective::Lost => {
            (Outcome::Stuck, Some(format!("has no way to the goal {}", place())))
        }
        None if run.seconds() - referee.advanced > STALLED => {
            (Outcome::Stuck, Some(format!("gets no further {}", place())))
        }
        None => return,
    };
    referee.ruling = Some(Ruling { outcome, fault, ticks: run.ticks });
}
