//! The result of a bot's run, in the form that `autoplay --json` prints.

use bevy::prelude::*;
use serde::Serialize;

use super::referee::{BotOutcome, BotReferee, RefereeRuling};
use crate::{
    RoomId, Seed,
    content::pacing::PacingValues,
    game::simulation::shared::{
        current_level::CurrentLevel, expedition::Expedition, run_state::RunState, schedule::TICK_RATE,
        town_state::TownProgress,
    },
    world::Site,
};

/// The result of one bot's run through one level.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct BotReport {
    pub seed: Seed,
    pub level_hash: String,
    pub outcome: BotOutcome,
    /// The length of the run in simulated time.
    pub seconds: f64,
    pub rooms_visited: usize,
    pub kills: u32,
    pub score: u32,
    /// A description of the defect that the bot found in the level, if it found one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
    /// The rooms that the bot entered. It is empty unless the level has pacing and the bot played alone
    /// against enemies.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visits: Vec<RoomDamageReport>,
    #[serde(flatten)]
    pub team: Option<CoopReport>,
    #[serde(flatten)]
    pub journey: Option<TownTripReport>,
}

/// A room that a bot entered: the threat that the pacing model measured for it, and the damage that the bot
/// took there.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct RoomDamageReport {
    pub room: RoomId,
    pub threat: f32,
    pub damage: f32,
}

/// The extra fields of a [`BotReport`] for a co-op game.
#[derive(Debug, Default, PartialEq, Serialize)]
pub(crate) struct CoopReport {
    /// The number of players in the level at the end of the run.
    pub players: usize,
    /// The largest number of enemies that were hunting at the same time.
    pub most_hunters: usize,
    /// The number of bytes that a guest received during this run. It is `None` for a host.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_received: Option<u64>,
    /// How many times the host corrected a guest's predicted movement during this run. It is `None` for a
    /// host.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrections: Option<u32>,
}

/// The extra fields of a [`BotReport`] for an expedition that starts in the town.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct TownTripReport {
    /// The entrance that the bot went down.
    pub entrance: Site,
    /// The depth of the dungeon beneath the entrance, counted from 1.
    pub depth: u32,
    /// The simulated time that the expedition had taken when the bot went down the entrance.
    pub walk_seconds: f64,
    /// Whether the bot came back up and stood in front of the same entrance.
    pub returned: bool,
}

/// Builds the report of the current run. Returns `None` until the referee has decided the outcome.
pub(super) fn build_report(world: &World) -> Option<BotReport> {
    let RefereeRuling { outcome, defect, ticks } = world.resource::<BotReferee>().ruling.clone()?;
    let level = world.resource::<CurrentLevel>().level();
    let run = world.resource::<RunState>();
    let visit = |&room: &RoomId| {
        let threat = PacingValues::from(level.room(room).pacing?.measured).threat;
        Some(RoomDamageReport { room, threat, damage: run.damage_by_room.get(&room).copied().unwrap_or(0.0) })
    };
    let expedition = world.resource::<Expedition>();
    let is_solo_combat = !expedition.peaceful && !expedition.is_coop;

    Some(BotReport {
        visits: run.visited.iter().filter(|_| is_solo_combat).filter_map(visit).collect(),
        seed: level.seed.clone(),
        level_hash: level.short_hash(),
        outcome,
        seconds: (f64::from(ticks) / TICK_RATE * 10.0).round() / 10.0,
        rooms_visited: run.visited.len(),
        kills: run.kills,
        score: expedition.score(run),
        fault: defect,
        team: None,
        journey: None,
    })
}

impl TownTripReport {
    /// Describes the trip so far. Returns `None` unless the team has gone down one of the town's entrances.
    pub(super) fn for_current_trip(world: &World) -> Option<Self> {
        let entrance = world.get_resource::<TownProgress>()?.entrance?;
        let expedition = world.resource::<Expedition>();
        let walk_seconds = (f64::from(expedition.earlier_totals.seconds) * 10.0).round() / 10.0;
        Some(Self { entrance, depth: expedition.depth + 1, walk_seconds, returned: false })
    }
}
