//! An expedition, which is a series of runs that each go one level deeper, and its score.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    health::{Health, Medkits},
    inventory::WeaponInventory,
    multiplayer::PlayerSlot,
    run_state::{RunEnding, RunState},
};
use crate::Seed;

/// The state that carries over from one level to the next: the depth, the score and the players' equipment.
#[derive(Resource, Clone, Default)]
pub(crate) struct Expedition {
    /// Whether enemies are turned off and players take no damage.
    pub peaceful: bool,
    /// The number of levels above the current one, so 0 in the first level.
    pub depth: u32,
    /// The totals from the levels that have been completed.
    pub earlier_totals: ExpeditionTotals,
    /// The seed of the first level, or `None` while the team is still in that level.
    pub first_seed: Option<Seed>,
    /// The equipment that each player brought from the previous level.
    pub loadouts: BTreeMap<PlayerSlot, Loadout>,
    /// Whether a second player has joined at any point in the expedition.
    pub is_coop: bool,
}

/// The weapons, medkits and injuries that a player enters a level with.
#[derive(Clone)]
pub(crate) struct Loadout {
    pub arsenal: WeaponInventory,
    pub medkits: Medkits,
    /// How far the player's health is below its maximum.
    pub missing_health: f32,
}

impl Loadout {
    pub fn from_components((arsenal, &medkits, health): (&WeaponInventory, &Medkits, &Health)) -> Self {
        Self { arsenal: arsenal.clone(), medkits, missing_health: health.max - health.current }
    }
}

/// The time, kills and points added up over the levels of an expedition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExpeditionTotals {
    pub seconds: f32,
    pub kills: u32,
    pub kill_points: u32,
    pub loot: u32,
}

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Expedition>();
}

impl Expedition {
    pub fn new(peaceful: bool) -> Self {
        Self { peaceful, ..default() }
    }

    /// The multiplier at the current depth for a quantity that grows by a fixed fraction of its base value
    /// with each level.
    pub fn depth_multiplier(&self, increase_per_level: f32) -> f32 {
        1.0 + increase_per_level * self.depth as f32
    }

    /// The totals of the completed levels plus the current run.
    pub fn totals(&self, run: &RunState) -> ExpeditionTotals {
        ExpeditionTotals {
            seconds: self.earlier_totals.seconds + run.seconds(),
            kills: self.earlier_totals.kills.saturating_add(run.kills),
            kill_points: self.earlier_totals.kill_points.saturating_add(run.kill_points),
            loot: self.earlier_totals.loot.saturating_add(run.loot),
        }
    }

    /// The expedition's score. Points for kills always count, but loot counts only if the run ended in an
    /// extraction.
    pub fn score(&self, run: &RunState) -> u32 {
        let ExpeditionTotals { kill_points, loot, .. } = self.totals(run);
        kill_points.saturating_add(if run.ending == Some(RunEnding::Extracted) { loot } else { 0 })
    }

    /// Adds a finished run to the totals, and stores the players' loadouts with full health. `seed` is the
    /// seed of the finished level. Returns the seed of the expedition's first level.
    pub fn finish_level(
        &mut self,
        run: &RunState,
        seed: &Seed,
        loadouts: impl IntoIterator<Item = (PlayerSlot, Loadout)>,
    ) -> Seed {
        self.earlier_totals = self.totals(run);
        self.loadouts = loadouts
            .into_iter()
            .map(|(slot, loadout)| (slot, Loadout { missing_health: 0.0, ..loadout }))
            .collect();
        self.first_seed.get_or_insert_with(|| seed.clone()).clone()
    }

    /// Finishes the level that has this seed and goes one level deeper. Returns the next level's seed.
    pub fn descend(
        &mut self,
        run: &RunState,
        seed: &Seed,
        loadouts: impl IntoIterator<Item = (PlayerSlot, Loadout)>,
    ) -> Seed {
        let first = self.finish_level(run, seed, loadouts);
        self.depth += 1;
        format!("{first}/{}", self.depth + 1).as_str().into()
    }
}
