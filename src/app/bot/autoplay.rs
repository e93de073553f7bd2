//! One bot's run through one level, with no window.

use std::path::Path;

use bevy::prelude::*;
use serde::Serialize;

use super::{
    Careful,
    careless::Careless,
    referee::{self, Outcome, Referee, Ruling},
    together::Teamplay,
    wayfarer::Journey,
};
use crate::{
    Error, Request, RoomId, Seed,
    app::playtest::{self, Recording},
    app::simulation::{
        TICK_RATE,
        dungeon::Dungeon,
        expedition::Expedition,
        gait::Motion,
        headless,
        party::{Arrived, Own},
        run::Run,
    },
    content::pacing::Aspects,
    order::Order,
    playtest::{
        journal::Journal,
        record::{self, Line, Session},
    },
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
    /// The rooms that it entered, if the level is paced, and it was alone and could be hurt.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub visits: Vec<Visit>,
    #[serde(flatten)]
    pub team: Option<Teamplay>,
    #[serde(flatten)]
    pub journey: Option<Journey>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Visit {
    pub room: RoomId,
    pub threat: f32,
    pub damage: f32,
}

/// Where a bot's runs are recorded, and the condition that they count under.
#[derive(Clone, Copy)]
pub(crate) struct Logbook<'a> {
    pub folder: &'a Path,
    pub condition: &'a str,
}

pub(crate) fn autoplay(
    order: &Order,
    request: &Request,
    manner: Manner,
    logbook: Option<Logbook>,
) -> Result<Report, Error> {
    let dungeon = Dungeon::generate(order, request)?;
    let mut app = begin(dungeon.clone(), manner);
    let Some(Logbook { folder, condition }) = logbook else { return Ok(finish(&mut app)) };

    // The same run gets the same name, so that recording it again does not count it twice.
    let (bot, level) = (format!("{manner:?}").to_lowercase(), dungeon.level().short_hash());
    let tester = blake3::hash(format!("{bot} {level} {} {condition}", order.content.fingerprint).as_bytes())
        .to_hex()[..12]
        .to_owned();
    let session = Session { bot: Some(bot), ..Session::new(tester, &order.content) };
    let mut recording = Recording::new(Journal::create(folder, session)?);
    recording.begin(1, condition, &dungeon);
    let report = finish(app.insert_resource(recording));
    let world = app.world_mut();
    let feet = world
        .query_filtered::<&Motion, With<Own>>()
        .iter(world)
        .next()
        .map_or(Vec3::ZERO, |motion| motion.feet);
    world.resource_scope(|world, mut recording: Mut<Recording>| {
        // A fault of the level is written as a tester would report it.
        if let Some(fault) = &report.fault {
            recording.note_problem(world.resource(), feet);
            recording.journal.write(&Line::Note { text: format!("The bot {fault}") });
            recording.end(world.resource(), feet, record::Outcome::GaveUp, report.score);
        }
        Ok(recording.journal.whole_or_removed().map(|()| report)?)
    })
}

impl Manner {
    pub(super) fn expedition(self) -> Expedition {
        Expedition::new(self != Self::Fighting)
    }

    /// A plugin that has a bot play this machine's player in every level, under a referee.
    pub(super) fn plugin(self) -> impl Fn(&mut App) + Send + Sync + 'static {
        let cast = move |_: On<Arrived>, mut commands: Commands, player: Single<Entity, With<Own>>| {
            match self {
                Self::Careless => commands.entity(*player).insert(Careless::default()),
                Self::Fighting | Self::Peaceful => commands.entity(*player).insert(Careful::default()),
            };
        };
        move |app| {
            _ = app.add_plugins((super::plugin, referee::plugin, playtest::recorder)).add_observer(cast)
        }
    }
}

pub(super) fn begin(dungeon: Dungeon, manner: Manner) -> App {
    headless::app(dungeon, manner.expedition(), manner.plugin())
}

pub(super) fn finish(app: &mut App) -> Report {
    loop {
        headless::advance(app, TICK_RATE as u32);
        app.world_mut().resource_mut::<Referee>().expect_a_start();
        if let Some(report) = report(app.world()) {
            return report;
        }
    }
}

/// `None` until the referee has ruled.
pub(super) fn report(world: &World) -> Option<Report> {
    let Ruling { outcome, fault, ticks } = world.resource::<Referee>().ruling.clone()?;
    let (level, run) = (world.resource::<Dungeon>().level(), world.resource::<Run>());
    let visit = |&room: &RoomId| {
        let threat = Aspects::from(level.room(room).pacing?.measured).threat;
        Some(Visit { room, threat, damage: run.wounds.get(&room).copied().unwrap_or(0.0) })
    };
    let expedition = world.resource::<Expedition>();
    let is_hostile = !expedition.peaceful && !expedition.is_shared;
    Some(Report {
        visits: run.visited.iter().filter(|_| is_hostile).filter_map(visit).collect(),
        seed: level.seed.clone(),
        level_hash: level.short_hash(),
        outcome,
        seconds: (f64::from(ticks) / TICK_RATE * 10.0).round() / 10.0,
        rooms_visited: run.visited.len(),
        kills: run.kills,
        score: expedition.score(run),
        fault,
        team: None,
        journey: None,
    })
}
