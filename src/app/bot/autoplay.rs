//! One bot's run through one level, with no window.

use bevy::prelude::*;
use serde::Serialize;

use super::{
    Careful,
    careless::Careless,
    referee::{self, Outcome, Referee, Ruling},
};
use crate::{
    Error, Request, RoomId, Seed,
    app::simulation::{
        TICK_RATE, dungeon::Dungeon, expedition::Expedition, headless, player::Player, run::Run,
    },
    content::pacing::Aspects,
    order::Order,
};

/// How a level is played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Manner {
    Fighting,
    Peaceful,
    /// In peace, looking for holes.
    Careless,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Report {
    pub seed: Seed,
    pub level_hash: String,
    pub outcome: Outcome,
    /// By the game's clock.
    pub seconds: f64,
    pub rooms_visited: usize,
    pub kills: u32,
    pub score: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
    /// The rooms that it entered, if the level is paced and it could be hurt.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visits: Vec<Visit>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Visit {
    pub room: RoomId,
    pub threat: f32,
    pub damage: f32,
}

pub(crate) fn autoplay(order: &Order, request: &Request, manner: Manner) -> Result<Report, Error> {
    Ok(finish(&mut begin(Dungeon::generate(order, request)?, manner)))
}

pub(super) fn begin(dungeon: Dungeon, manner: Manner) -> App {
    let mut app =
        headless::app(dungeon, Expedition::new(manner != Manner::Fighting), (super::plugin, referee::plugin));
    let world = app.world_mut();
    for player in world.query_filtered::<Entity, With<Player>>().iter(world).collect::<Vec<_>>() {
        match manner {
            Manner::Careless => world.entity_mut(player).insert(Careless::default()),
            Manner::Fighting | Manner::Peaceful => world.entity_mut(player).insert(Careful::default()),
        };
    }
    app
}

pub(super) fn finish(app: &mut App) -> Report {
    let Ruling { outcome, fault, ticks } = loop {
        headless::advance(app, TICK_RATE as u32);
        if let Some(ruling) = &app.world().resource::<Referee>().ruling {
            break ruling.clone();
        }
    };
    let world = app.world();
    let (level, run) = (world.resource::<Dungeon>().level(), world.resource::<Run>());
    let visit = |&room: &RoomId| {
        let threat = Aspects::from(level.room(room).pacing?.measured).threat;
        Some(Visit { room, threat, damage: run.wounds.get(&room).copied().unwrap_or(0.0) })
    };
    let is_hostile = !world.resource::<Expedition>().peaceful;
    Report {
        visits: run.visited.iter().filter(|_| is_hostile).filter_map(visit).collect(),
        seed: level.seed.clone(),
        level_hash: level.fingerprint().to_hex()[..16].to_owned(),
        outcome,
        seconds: (f64::from(ticks) / TICK_RATE * 10.0).round() / 10.0,
        rooms_visited: run.visited.len(),
        kills: run.kills,
        score: world.resource::<Expedition>().score(run),
        fault,
    }
}
