//! Records the local player's route and actions in a playtest results file, whether a human or a bot plays.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::{
    RoomId,
    game::simulation::{
        player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
        run::guide::RouteGuide,
        shared::{
            current_level::CurrentLevel,
            expedition::Expedition,
            multiplayer::LocalPlayer,
            notices::{EffectCue, EffectKind, GameNotice, NoticeKind},
            run_state::{RunEnding, RunState},
            schedule::{STEP_SECONDS, SimulationSet},
        },
    },
    geometry::{CELL_SIZE, STOREY_HEIGHT},
    level::RoomOrPassage,
    playtest::{
        record::{
            FractionalCellPosition, PlaytestResultsLine, ROUTE_INTERVAL_SECONDS, RecordedAction,
            RecordedOutcome,
        },
        results_writer::PlaytestResultsWriter,
    },
};

/// The size of a grid cell along each axis. Recorded positions are measured in cells.
const METRES_PER_CELL: Vec3 = Vec3::new(CELL_SIZE, STOREY_HEIGHT, CELL_SIZE);

/// The open playtest results file. While this resource exists, the player's runs are recorded in it.
#[derive(Resource)]
pub(crate) struct PlaytestRecording {
    pub writer: PlaytestResultsWriter,
    /// The state of the run that is being recorded, or `None` between runs.
    current_run: Option<LastRecordedRunState>,
}

/// The state of the run as of the last recorded step. Each new step is compared with it, so that only changes
/// are written to the results file.
#[derive(Default)]
struct LastRecordedRunState {
    ticks: u32,
    space: Option<RoomOrPassage>,
    /// The last room that the player was in, which stays the same while they are in a passage.
    last_room: Option<RoomId>,
    /// How many times the player has visited each room.
    visits: BTreeMap<RoomId, u32>,
    kills: u32,
    damage: f32,
    was_airborne: bool,
    had_hint: bool,
}

impl LastRecordedRunState {
    /// Notes that the player has entered a room, and returns which visit to the room this is, counted from 1.
    /// Stepping out into a passage and straight back in does not count as a new visit.
    fn count_visit(&mut self, room: RoomId) -> u32 {
        let visits = self.visits.entry(room).or_default();
        if self.last_room.replace(room) != Some(room) {
            *visits += 1;
        }
        *visits
    }
}

/// Converts a recorded position, which is in cells, to a point in the level in metres.
pub(crate) fn recorded_position_in_metres(recorded: FractionalCellPosition) -> Vec3 {
    Vec3::from(recorded.0) * METRES_PER_CELL
}

/// Converts a point in metres to a position for the results file, rounded to a hundredth of a cell.
fn position_to_record(feet: Vec3) -> FractionalCellPosition {
    let cells = (feet / METRES_PER_CELL * 100.0).round() / 100.0;
    // Adding zero turns -0 into 0.
    FractionalCellPosition((cells + Vec3::ZERO).into())
}

/// Returns the seconds since the run began, rounded to a hundredth for the results file.
fn timestamp(run: &RunState) -> f32 {
    (run.seconds() * 100.0).round() / 100.0
}

impl PlaytestRecording {
    pub fn new(writer: PlaytestResultsWriter) -> Self {
        Self { writer, current_run: None }
    }

    /// Starts recording a run. Call this after the level has been spawned and before its first
    /// simulation step.
    pub fn begin_run(&mut self, number: u32, condition: &str, dungeon: &CurrentLevel) {
        let level = dungeon.level();
        self.writer.write(&PlaytestResultsLine::Run {
            number,
            condition: condition.to_owned(),
            level_hash: level.short_hash(),
            level: Box::new(level.clone()),
        });
        self.current_run = Some(LastRecordedRunState::default());
    }

    /// Writes the line that `make_line` builds from the run's current time. Does nothing between runs.
    pub fn write_during_run(&mut self, run: &RunState, make_line: impl FnOnce(f32) -> PlaytestResultsLine) {
        if self.current_run.is_some() {
            self.writer.write(&make_line(timestamp(run)));
        }
    }

    /// Writes the time and place of a problem that the tester reports, even if the run has just ended.
    pub fn write_problem_report(&mut self, run: &RunState, feet: Vec3) {
        self.writer.write(&PlaytestResultsLine::Problem { t: timestamp(run), at: position_to_record(feet) });
    }

    /// Writes the run's last position and its outcome. Does nothing if the run's end has already
    /// been written.
    pub fn end_run(&mut self, run: &RunState, feet: Vec3, outcome: RecordedOutcome, score: u32) {
        self.write_during_run(run, |t| PlaytestResultsLine::At { t, at: position_to_record(feet) });
        self.write_during_run(run, |t| PlaytestResultsLine::End { t, outcome, score });
        self.current_run = None;
    }
}

pub(crate) fn recorder_plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        record_step.after(SimulationSet::SyncLevel).run_if(resource_exists::<PlaytestRecording>),
    );
}

/// Returns the action to record for a sound or visual effect, if the effect is of a kind that is recorded.
fn action_for_cue(cue: &EffectCue) -> Option<RecordedAction> {
    match cue.kind {
        EffectKind::Shot(_) => Some(RecordedAction::Shot),
        EffectKind::Reload => Some(RecordedAction::Reload),
        EffectKind::Heal => Some(RecordedAction::Heal),
        _ => None,
    }
}

/// Returns the action to record for a game notice, if the notice is of a kind that is recorded.
fn action_for_notice(notice: &NoticeKind) -> Option<RecordedAction> {
    Some(match notice {
        NoticeKind::TookKey(_) | NoticeKind::PulledLever => RecordedAction::Key,
        NoticeKind::TookWeapon(_)
        | NoticeKind::TookAmmo
        | NoticeKind::TookMedkit
        | NoticeKind::TookLoot(_) => RecordedAction::Item,
        NoticeKind::DoorOpened => RecordedAction::Door,
        NoticeKind::DoorRefused(_) => RecordedAction::Refused,
        NoticeKind::FoundSecret => RecordedAction::Secret,
        NoticeKind::BridgeCollapsed => RecordedAction::Bridge,
        NoticeKind::FellInPit => RecordedAction::Pit,
        NoticeKind::AlarmRaised => RecordedAction::Alarm,
        NoticeKind::ExtractionCalled => RecordedAction::Beacon,
        NoticeKind::LeftLevel(_) => RecordedAction::LeftLevel,
        _ => return None,
    })
}

/// Writes what happened in this simulation step: any room entered, a sample of the route if one is due,
/// damage taken, the player's actions, and the end of the run.
fn record_step(
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    mut recording: ResMut<PlaytestRecording>,
    player: Single<(&InterpolatedPlayerMovement, &PlayerLocation, &RouteGuide), With<LocalPlayer>>,
    mut notices: MessageReader<GameNotice>,
    mut cues: MessageReader<EffectCue>,
) {
    // The messages are read even between runs, so that old ones are not recorded in the next run.
    let mut actions: Vec<RecordedAction> = cues.read().filter_map(action_for_cue).collect();
    actions.extend(notices.read().filter_map(|notice| action_for_notice(&notice.kind)));

    let (motion, location, guide) = *player;
    let recording = &mut *recording;
    let writer = &mut recording.writer;
    let Some(last) = recording.current_run.as_mut().filter(|last| last.ticks < run.ticks) else { return };
    last.ticks = run.ticks;
    let t = timestamp(&run);

    if last.space != Some(location.space) {
        last.space = Some(location.space);
        let room = match location.space {
            RoomOrPassage::Room(room) => Some(room),
            RoomOrPassage::Passage(id) => {
                if dungeon.level().passage_or_window(id).is_subway() {
                    actions.push(RecordedAction::Subway);
                }
                None
            }
        };
        let visit = room.map(|room| last.count_visit(room));
        writer.write(&PlaytestResultsLine::Entered { t, room, visit });
    }

    let ticks_between_samples = (ROUTE_INTERVAL_SECONDS / STEP_SECONDS).round() as u32;
    if (run.ticks - 1).is_multiple_of(ticks_between_samples) {
        writer.write(&PlaytestResultsLine::At { t, at: position_to_record(motion.feet) });
    }

    let damage = run.damage - last.damage;
    last.damage = run.damage;
    if damage > 0.0 {
        writer.write(&PlaytestResultsLine::Hurt { t, damage });
    }

    if !last.was_airborne && motion.velocity.y > 0.0 {
        actions.push(RecordedAction::Jump);
    }
    if !last.had_hint && guide.wants_path {
        actions.push(RecordedAction::Hint);
    }
    actions.extend((last.kills..run.kills).map(|_| RecordedAction::Kill));
    last.was_airborne = !motion.grounded;
    last.had_hint = guide.wants_path;
    last.kills = run.kills;
    for action in actions {
        writer.write(&PlaytestResultsLine::Did { t, what: action });
    }

    if let Some(ending) = run.ending {
        let outcome =
            if ending == RunEnding::Extracted { RecordedOutcome::Extracted } else { RecordedOutcome::Died };
        recording.end_run(&run, motion.feet, outcome, expedition.score(&run));
    }
}
