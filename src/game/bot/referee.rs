//! Watches a bot's run and decides its outcome.
//!
//! The referee checks each gate against the mission's rules and ignores the game's door entities, so that a
//! bug in the doors is detected.

use std::{collections::BTreeSet, fmt};

use bevy::prelude::*;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::{
    base::ids::{PassageId, RoomId},
    game::simulation::{
        player::location::PlayerLocation,
        run::{
            extraction::ExtractionBeacon,
            guide::{PlayerObjective, RouteGuide},
        },
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            multiplayer::LocalPlayer,
            notices::{GameNotice, NoticeKind},
            run_state::{RunEnding, RunState, TeamProgress},
            scene::LevelDespawned,
            schedule::SimulationSet,
        },
    },
    geometry::{FloorKind, NavEdge, NavNodeId},
    level::{RoomOrPassage, mission::DirectedPassage},
};

/// A bot counts as stuck after this long without reaching a new node or making any progress.
const STUCK_TIMEOUT_SECONDS: f32 = 120.0;

/// How a bot's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BotOutcome {
    Extracted,
    Died,
    /// The bot had no route to the goal, or stopped making progress.
    Stuck,
    /// The bot got outside the level, or got past a gate that was closed.
    Fell,
}

impl fmt::Display for BotOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The referee's decision on how and when a bot's run ended.
#[derive(Clone)]
pub(super) struct RefereeRuling {
    pub outcome: BotOutcome,
    /// A description of the defect that the bot found in the level, and where it is.
    pub defect: Option<String>,
    /// The length of the run, in simulation steps.
    pub ticks: u32,
}

/// Tracks a bot's movement through a level, to detect when it breaks the level's rules or gets stuck.
#[derive(Resource, Default)]
pub(super) struct BotReferee {
    pub ruling: Option<RefereeRuling>,
    /// The navigation node that the bot last stood on.
    last_node: Option<NavNodeId>,
    /// The last room whose floor the bot stood on.
    last_room: Option<RoomId>,
    /// The passages for which the bot has held the right keys while in the room before the gate.
    unlocked: BTreeSet<PassageId>,
    /// The passages that the bot has gone through.
    crossed: BTreeSet<PassageId>,
    /// The nodes that the bot has stood on since the team's progress last changed.
    visited_nodes: FxHashSet<NavNodeId>,
    /// When the bot last reached a new node or kept the extraction countdown running, in seconds since the
    /// run began.
    last_advance_time: f32,
}

pub(super) fn plugin(app: &mut App) {
    let is_undecided = |referee: Res<BotReferee>| referee.ruling.is_none();
    app.init_resource::<BotReferee>()
        .add_observer(|_: On<LevelDespawned>, mut referee: ResMut<BotReferee>| *referee = default())
        .add_systems(FixedUpdate, judge_run.after(SimulationSet::SyncLevel).run_if(is_undecided));
}

impl BotReferee {
    /// Rules that the bot is stuck if the referee has never seen it, which means that the level has no floor
    /// to start on or no beacon.
    pub fn fail_if_not_started(&mut self) {
        if self.visited_nodes.is_empty() && self.ruling.is_none() {
            let defect = Some("has no floor to start on, or no beacon".to_owned());
            self.ruling = Some(RefereeRuling { outcome: BotOutcome::Stuck, defect, ticks: 0 });
        }
    }

    /// Records that the bot is now on the node `to`. Returns a description of the violation if the level's
    /// rules did not allow it to get there.
    fn check_move(
        &mut self,
        dungeon: &CurrentLevel,
        progress: &TeamProgress,
        to: NavNodeId,
    ) -> Option<String> {
        let here = &dungeon.navigation[to];
        if let Some(from) = self.last_node.replace(to).filter(|&from| from != to)
            && !self.could_walk(dungeon, progress, from, to)
        {
            let from = &dungeon.navigation[from];
            return Some(format!(
                "got past something shut, from {} in {} to {} in {}",
                from.cell, from.space, here.cell, here.space
            ));
        }

        let RoomOrPassage::Room(room) = here.space else { return None };
        let opens = |way: &DirectedPassage| {
            dungeon.mission.gate(*way).is_some_and(|gate| gate.opens_for(&progress.keys))
        };
        self.unlocked.extend(dungeon.passages_from(room).filter(opens).map(|way| way.passage));
        // A bridge or the bottom of a well can be reached from the passage beyond, so standing there does not
        // count as entering the room.
        if here.footing != FloorKind::Floor || here.cell.y < dungeon.level().room(room).storey() {
            return None;
        }

        let from = self.last_room.replace(room).filter(|&from| from != room)?;
        let is_allowed = |way: &DirectedPassage| {
            let is_used_bridge =
                dungeon.mission.passage(way.passage).gates.collapses && self.crossed.contains(&way.passage);
            way.to == room
                && dungeon.mission.gate(*way).is_some()
                && self.unlocked.contains(&way.passage)
                && !is_used_bridge
        };
        // If two passages join the same rooms, assume that the bot took a bridge only if that bridge has now
        // collapsed.
        let way = dungeon.passages_from(from).filter(is_allowed).max_by_key(|way| {
            dungeon.mission.passage(way.passage).gates.collapses == progress.collapsed.contains(&way.passage)
        });
        let Some(way) = way else {
            return Some(format!("got past something shut, from room {from} to room {room}"));
        };
        self.crossed.insert(way.passage);
        None
    }

    /// Whether the rules allow a walk between two navigation nodes, staying within the rooms or passages that
    /// the two nodes are in.
    fn could_walk(
        &self,
        dungeon: &CurrentLevel,
        progress: &TeamProgress,
        from: NavNodeId,
        to: NavNodeId,
    ) -> bool {
        let navigation = &dungeon.navigation;
        let is_allowed = |step: &NavEdge| {
            let leaves = navigation[step.from].space;
            let enters = navigation[step.to].space;
            let is_locked_out = match (leaves, enters) {
                (RoomOrPassage::Room(room), RoomOrPassage::Passage(id)) => {
                    dungeon
                        .passages_from(room)
                        .any(|way| way.passage == id && dungeon.mission.gate(way).is_some())
                        && !self.unlocked.contains(&id)
                }
                _ => false,
            };
            let is_collapsed =
                navigation[step.to].bridge.is_some_and(|bridge| progress.collapsed.contains(&bridge));
            [navigation[from].space, navigation[to].space].contains(&enters)
                && !is_locked_out
                && !is_collapsed
        };
        navigation.find_path(from, |step| is_allowed(step).then_some(1), |node| node == to).is_some()
    }
}

/// Checks the bot's latest step, and makes a ruling once the run has ended, the bot is stuck, or it has
/// broken a rule.
fn judge_run(
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    mut referee: ResMut<BotReferee>,
    bot: Single<(&Transform, &PlayerLocation, &RouteGuide), With<LocalPlayer>>,
    beacon: Single<&ExtractionBeacon>,
    mut notices: MessageReader<GameNotice>,
) {
    let (transform, location, guide) = *bot;
    if progress.is_changed() {
        referee.visited_nodes.clear();
    }
    if referee.visited_nodes.insert(location.nav_node) || beacon.is_occupied && beacon.seconds_left.is_some()
    {
        referee.last_advance_time = run.seconds();
    }

    let left_level = notices.read().find_map(|notice| match notice.kind {
        NoticeKind::LeftLevel(point) => Some(format!("left the level at {point:.1}")),
        _ => None,
    });
    // Gates are checked only in a solo game, because in co-op teammates open gates and cut-off players are
    // teleported.
    let is_alone = !expedition.is_coop;
    let mut violation = left_level;
    if violation.is_none() && is_alone {
        violation = referee.check_move(&dungeon, &progress, location.nav_node);
    }

    let describe_position = || format!("at {:.1} in {}", transform.translation, location.space);
    let (outcome, defect) = match run.ending {
        _ if violation.is_some() => (BotOutcome::Fell, violation),
        Some(RunEnding::Extracted) => (BotOutcome::Extracted, None),
        Some(RunEnding::Died) => (BotOutcome::Died, None),
        None if is_alone && run.ticks > 0 && guide.objective() == PlayerObjective::NoRoute => {
            (BotOutcome::Stuck, Some(format!("has no way to the goal {}", describe_position())))
        }
        None if run.seconds() - referee.last_advance_time > STUCK_TIMEOUT_SECONDS => {
            (BotOutcome::Stuck, Some(format!("gets no further {}", describe_position())))
        }
        None => return,
    };
    referee.ruling = Some(RefereeRuling { outcome, defect, ticks: run.ticks });
}
