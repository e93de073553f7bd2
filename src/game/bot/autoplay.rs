//! Has a bot play one level with no window, and optionally records the run as a playtest session.

use std::path::Path;

use bevy::prelude::*;

use super::{
    careful::CarefulBot,
    careless::CarelessMovementBot,
    referee::{self, BotReferee},
    report::{BotReport, build_report},
};
use crate::{
    Error, Request,
    game::{
        playtest::{self, PlaytestRecording},
        simulation::{
            headless,
            player::movement::InterpolatedPlayerMovement,
            run::spawning::LocalPlayerSpawned,
            shared::{
                current_level::CurrentLevel, expedition::Expedition, multiplayer::LocalPlayer,
                schedule::TICK_RATE,
            },
        },
    },
    generator::level_source::LoadedLevelSource,
    playtest::{
        record::{self, PlaytestResultsLine, PlaytestSessionHeader},
        results_writer::PlaytestResultsWriter,
    },
};

/// How a bot plays a level. The variants' names are written to playtest records.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BotPlayStyle {
    /// The careful bot plays with enemies and damage turned on.
    Fighting,
    /// The careful bot plays with no enemies and no damage.
    Peaceful,
    /// The careless bot looks for holes in the level, with no enemies and no damage.
    Careless,
}

/// The folder that a bot's runs are recorded in, and the study condition that they are counted under.
#[derive(Clone, Copy)]
pub(crate) struct BotRecordingOptions<'a> {
    pub folder: &'a Path,
    pub condition: &'a str,
}

/// Generates the requested level, has a bot play it to the end, and returns the result.
pub(crate) fn autoplay(
    order: &LoadedLevelSource,
    request: &Request,
    manner: BotPlayStyle,
    recording_options: Option<BotRecordingOptions>,
) -> Result<BotReport, Error> {
    let dungeon = CurrentLevel::generate(order, request)?;
    let mut app = build_bot_app(dungeon.clone(), manner);
    let Some(BotRecordingOptions { folder, condition }) = recording_options else {
        return Ok(play_to_end(&mut app));
    };

    // The tester ID is a hash of the run's settings, so that recording a run again does not count it twice.
    let bot = format!("{manner:?}").to_lowercase();
    let level = dungeon.level().short_hash();
    let hash = blake3::hash(format!("{bot} {level} {} {condition}", order.content.fingerprint).as_bytes());
    let tester = hash.to_hex()[..12].to_owned();
    let session =
        PlaytestSessionHeader { bot: Some(bot), ..PlaytestSessionHeader::new(tester, &order.content) };
    let mut recording = PlaytestRecording::new(PlaytestResultsWriter::create(folder, session)?);
    recording.begin_run(1, condition, &dungeon);

    let report = play_to_end(app.insert_resource(recording));
    let world = app.world_mut();
    let feet = world
        .query_filtered::<&InterpolatedPlayerMovement, With<LocalPlayer>>()
        .iter(world)
        .next()
        .map_or(Vec3::ZERO, |motion| motion.feet);
    world.resource_scope(|world, mut recording: Mut<PlaytestRecording>| {
        // A defect in the level is recorded in the same way as a human tester's problem report.
        if let Some(fault) = &report.fault {
            recording.write_problem_report(world.resource(), feet);
            recording.writer.write(&PlaytestResultsLine::Note { text: format!("The bot {fault}") });
            recording.end_run(world.resource(), feet, record::RecordedOutcome::GaveUp, report.score);
        }
        Ok(recording.writer.remove_if_incomplete().map(|()| report)?)
    })
}

impl BotPlayStyle {
    pub(super) fn new_expedition(self) -> Expedition {
        Expedition::new(self != Self::Fighting)
    }

    /// A plugin that gives control of the local player to a bot in every level, and adds the referee and the
    /// playtest recorder.
    pub(super) fn plugin(self) -> impl Fn(&mut App) + Send + Sync + 'static {
        let attach_bot = move |_: On<LocalPlayerSpawned>,
                               mut commands: Commands,
                               player: Single<Entity, With<LocalPlayer>>| {
            match self {
                Self::Careless => commands.entity(*player).insert(CarelessMovementBot::default()),
                Self::Fighting | Self::Peaceful => commands.entity(*player).insert(CarefulBot::default()),
            };
        };
        move |app| {
            app.add_plugins((super::systems::plugin, referee::plugin, playtest::recorder_plugin))
                .add_observer(attach_bot);
        }
    }
}

pub(super) fn build_bot_app(dungeon: CurrentLevel, manner: BotPlayStyle) -> App {
    headless::build_app(dungeon, manner.new_expedition(), manner.plugin())
}

/// Steps the simulation until the referee decides that the run is over.
pub(super) fn play_to_end(app: &mut App) -> BotReport {
    loop {
        headless::advance(app, TICK_RATE as u32);
        app.world_mut().resource_mut::<BotReferee>().fail_if_not_started();
        if let Some(report) = build_report(app.world()) {
            return report;
        }
    }
}
