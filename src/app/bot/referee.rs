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
        expedition::Expedition,
        extraction::Beacon,
        guide::{Guide, Objective},
        news::{Happening, Headline},
        party::Own,
        player::Whereabouts,
        run::{Ending, Progress, Run},
        scene::Cleared,
    },
    geometry::{Footing, SpotId, Step},
    level::Space,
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
    /// The spot that the bot last stood on, and the last room whose floor that was.
    spot: Option<SpotId>,
    room: Option<RoomId>,
    /// The passages whose gate it has stood before with the right keys, and those it has crossed.
    unlocked: BTreeSet<PassageId>,
    crossed: BTreeSet<PassageId>,
    /// The ground covered since it last gained anything, and the last time that it did either.
    covered: FxHashSet<SpotId>,
    advanced: f32,
}

pub(super) fn plugin(app: &mut App) {
    let is_open = |referee: Res<Referee>| referee.ruling.is_none();
    app.init_resource::<Referee>()
        .add_observer(|_: On<Cleared>, mut referee: ResMut<Referee>| *referee = default())
        .add_systems(FixedUpdate, watch.after(Tick::Settle).run_if(is_open));
}

impl Referee {
    /// Rules against a level in which there has been nothing to watch.
    pub fn expect_a_start(&mut self) {
        if self.covered.is_empty() && self.ruling.is_none() {
            let fault = Some("has no floor to start on, or no beacon".to_owned());
            self.ruling = Some(Ruling { outcome: Outcome::Stuck, fault, ticks: 0 });
        }
    }

    /// Follows the bot to a spot, and returns what was wrong with getting there.
    fn follow(&mut self, dungeon: &Dungeon, progress: &Progress, to: SpotId) -> Option<String> {
        let here = &dungeon.navigation[to];
        if let Some(from) = self.spot.replace(to).filter(|&from| from != to)
            && !self.could_walk(dungeon, progress, [from, to])
        {
            let from = &dungeon.navigation[from];
            return Some(format!(
                "got past something shut, from {} in {} to {} in {}",
                from.cell, from.space, here.cell, here.space
            ));
        }
        let Space::Room(room) = here.space else { return None };
        let opens = |way: &Way| dungeon.mission.gate(*way).is_some_and(|gate| gate.opens_for(&progress.keys));
        self.unlocked.extend(dungeon.ways_from(room).filter(opens).map(|way| way.passage));
        // A room's bridge and the bottom of its well can be reached from beyond.
        if here.footing != Footing::Floor || here.cell.y < dungeon.level().room(room).storey() {
            return None;
        }
        let from = self.room.replace(room).filter(|&from| from != room)?;
        let is_allowed = |way: &Way| {
            let is_gone =
                dungeon.mission.passage(way.passage).gates.collapses && self.crossed.contains(&way.passage);
            way.to == room
                && dungeon.mission.gate(*way).is_some()
                && self.unlocked.contains(&way.passage)
                && !is_gone
        };
        // Of two passages between the same rooms, a bridge was taken only if it has now fallen.
        let way = dungeon.ways_from(from).filter(is_allowed).max_by_key(|way| {
            dungeon.mission.passage(way.passage).gates.collapses == progress.collapsed.contains(&way.passage)
        });
        self.crossed.extend(way.map(|way| way.passage));
        way.is_none().then(|| format!("got past something shut, from room {from} to room {room}"))
    }

    /// Whether the rules let one walk between two spots, without leaving the spaces that they are in.
    fn could_walk(&self, dungeon: &Dungeon, progress: &Progress, [from, to]: [SpotId; 2]) -> bool {
        let navigation = &dungeon.navigation;
        let is_allowed = |step: &Step| {
            let (leaves, enters) = (navigation[step.from].space, navigation[step.to].space);
            let is_locked_out = match (leaves, enters) {
                (Space::Room(room), Space::Passage(id)) => {
                    dungeon
                        .ways_from(room)
                        .any(|way| way.passage == id && dungeon.mission.gate(way).is_some())
                        && !self.unlocked.contains(&id)
                }
                _ => false,
            };
            let has_fallen =
                navigation[step.to].bridge.is_some_and(|bridge| progress.collapsed.contains(&bridge));
            [navigation[from].space, navigation[to].space].contains(&enters) && !is_locked_out && !has_fallen
        };
        navigation.path(from, |step| is_allowed(step).then_some(1), |spot| spot == to).is_some()
    }
}

fn watch(
    (dungeon, progress, run, expedition): (Res<Dungeon>, Res<Progress>, Res<Run>, Res<Expedition>),
    mut referee: ResMut<Referee>,
    bot: Single<(&Transform, &Whereabouts, &Guide), With<Own>>,
    beacon: Single<&Beacon>,
    mut headlines: MessageReader<Headline>,
) {
    let (at, whereabouts, guide) = *bot;
    if progress.is_changed() {
        referee.covered.clear();
    }
    if referee.covered.insert(whereabouts.spot) || beacon.held && beacon.left.is_some() {
        referee.advanced = run.seconds();
    }
    let left = headlines.read().find_map(|headline| match headline.what {
        Happening::LeftLevel(point) => Some(format!("left the level at {point:.1}")),
        _ => None,
    });
    // In a team, friends open gates, and one who is cut off is moved.
    let is_alone = !expedition.is_shared;
    let trespass =
        left.or_else(|| is_alone.then(|| referee.follow(&dungeon, &progress, whereabouts.spot)).flatten());
    let place = || format!("at {:.1} in {}", at.translation, whereabouts.space);
    let (outcome, fault) = match run.ending {
        _ if trespass.is_some() => (Outcome::Fell, trespass),
        Some(Ending::Extracted) => (Outcome::Extracted, None),
        Some(Ending::Died) => (Outcome::Died, None),
        None if is_alone && run.ticks > 0 && guide.objective() == Objective::Lost => {
            (Outcome::Stuck, Some(format!("has no way to the goal {}", place())))
        }
        None if run.seconds() - referee.advanced > STALLED => {
            (Outcome::Stuck, Some(format!("gets no further {}", place())))
        }
        None => return,
    };
    referee.ruling = Some(Ruling { outcome, fault, ticks: run.ticks });
}
