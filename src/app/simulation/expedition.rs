//! A series of runs, each a level deeper, and its score.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    arms::Arsenal,
    party::Seat,
    run::{Ending, Run},
    vitals::{Health, Medkits},
};
use crate::Seed;

#[derive(Resource, Clone, Default)]
pub(in crate::app) struct Expedition {
    /// No enemies come, and nothing does harm.
    pub peaceful: bool,
    /// The levels that have been left behind.
    pub depth: u32,
    /// What was won in them.
    pub earlier: Tally,
    /// The seed of the first level, once it has been left.
    pub first_seed: Option<Seed>,
    /// What each player came down with.
    pub kits: BTreeMap<Seat, Kit>,
    /// A second player has been in it.
    pub is_shared: bool,
}

#[derive(Clone)]
pub(in crate::app) struct Kit {
    pub arsenal: Arsenal,
    pub medkits: Medkits,
    /// The health that they lack.
    pub wounds: f32,
}

impl Kit {
    pub fn of((arsenal, &medkits, health): (&Arsenal, &Medkits, &Health)) -> Self {
        Self { arsenal: arsenal.clone(), medkits, wounds: health.full - health.now }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Tally {
    pub seconds: f32,
    pub kills: u32,
    pub bounty: u32,
    pub loot: u32,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Expedition>();
}

impl Expedition {
    pub fn new(peaceful: bool) -> Self {
        Self { peaceful, ..default() }
    }

    /// What a number is multiplied by down here, if each level adds this share.
    pub fn scale(&self, share: f32) -> f32 {
        1.0 + share * self.depth as f32
    }

    /// The whole expedition so far.
    pub fn tally(&self, run: &Run) -> Tally {
        Tally {
            seconds: self.earlier.seconds + run.seconds(),
            kills: self.earlier.kills.saturating_add(run.kills),
            bounty: self.earlier.bounty.saturating_add(run.bounty),
            loot: self.earlier.loot.saturating_add(run.loot),
        }
    }

    /// Kills always count. Loot counts only once it has been brought out.
    pub fn score(&self, run: &Run) -> u32 {
        let Tally { bounty, loot, .. } = self.tally(run);
        bounty.saturating_add(if run.ending == Some(Ending::Extracted) { loot } else { 0 })
    }

    /// Keeps what was won and carried in the level with this seed, and returns the seed of the first.
    pub fn move_on(&mut self, run: &Run, seed: &Seed, kits: impl IntoIterator<Item = (Seat, Kit)>) -> Seed {
        self.earlier = self.tally(run);
        self.kits = kits.into_iter().map(|(seat, kit)| (seat, Kit { wounds: 0.0, ..kit })).collect();
        self.first_seed.get_or_insert_with(|| seed.clone()).clone()
    }

    /// Goes one level down from the one with this seed, and returns the seed of the next.
    pub fn descend(&mut self, run: &Run, seed: &Seed, kits: impl IntoIterator<Item = (Seat, Kit)>) -> Seed {
        let first = self.move_on(run, seed, kits);
        self.depth += 1;
        format!("{first}/{}", self.depth + 1).as_str().into()
    }
}
