//! Takes one tester through a playtest study: consent, then each run and its survey, then the results file.

use std::{cmp::Reverse, path::PathBuf};

use bevy::prelude::*;
use rand::RngExt;

use super::{NavigationAids, PlaytestRecording, ResultsUploader};
use crate::{
    RoomId, Seed,
    base::parsing::{Diagnostic, extension},
    game::{
        AppMode,
        simulation::{
            player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
            shared::{
                current_level::CurrentLevel, expedition::Expedition, multiplayer::LocalPlayer,
                run_state::RunState, scene::RestartLevel,
            },
        },
    },
    level::RoomOrPassage,
    playtest::{
        record::{PlaytestResultsLine, PlaytestSessionHeader, RecordedAction, RecordedOutcome, SurveyAnswer},
        results::{PlaytestResultsFile, TesterRun},
        results_writer::PlaytestResultsWriter,
        study::{LoadedStudy, QuestionTiming},
    },
};

/// A survey about a room is due once for every this many rooms that the tester discovers.
const ROOMS_PER_ROOM_SURVEY: usize = 3;

/// One tester's progress through a playtest study. The resource exists only when the game is running a study.
#[derive(Resource)]
pub(crate) struct TesterSession {
    pub(crate) plan: LoadedStudy,
    /// The folders in which the results file may be created, in order of preference.
    pub(crate) results_folders: Vec<PathBuf>,
    pub(crate) page: PlaytestStudyPage,
    /// How many runs the tester has started.
    pub(crate) runs_started: u32,
    /// The last run in this study's newest results file from before the game started, which may be resumed.
    pub(crate) previous_run: Option<TesterRun>,
    /// The background uploader, if the study uploads its results.
    pub(crate) uploader: Option<ResultsUploader>,
    /// The number that selects the order in which this tester plays the study's conditions and seeds.
    assignment_number: u32,
    /// How many rooms the tester has been asked about in this run.
    rooms_surveyed: u32,
    /// The room that the tester will be asked about when they leave it.
    room_to_survey: Option<RoomId>,
    /// How many rooms the tester had visited in the previous frame.
    rooms_seen: usize,
}

/// The page of a playtest study that is shown whenever the tester is not playing a run.
pub(crate) enum PlaytestStudyPage {
    Consent,
    Survey(SurveyInProgress),
    /// The tester is reporting a problem. The string is the note that they are typing.
    ProblemReport(String),
    /// The tester is between runs, and can start the next.
    BetweenRuns,
    /// An action failed. The fields are the error's text and the action to try again.
    Failed(String, TesterAction),
    Thanks,
}

/// A survey that the tester is filling in: their answers so far, and the question that they are on.
pub(crate) struct SurveyInProgress {
    /// Whether the survey follows a whole run or one room.
    pub timing: QuestionTiming,
    /// One answer for each question, which is blank until the tester fills it in.
    pub answers: Vec<SurveyAnswer>,
    /// The index of the question that is on screen.
    pub current_question: usize,
}

/// A message that moves a playtest study on. The menus, the F8 key and the end of a run send it, and the
/// [`TesterSession`] carries it out at the start of the next frame.
#[derive(Message, Clone, Copy)]
pub(crate) enum TesterAction {
    /// A new tester consents, with the tester number that they were given if the study uses numbers.
    Agree(Option<u32>),
    /// A returning tester continues from their earlier results file.
    Resume,
    StartRun,
    ReportProblem,
    GiveUp,
    /// The run has ended in extraction or death, so its survey is due.
    FinishRun,
    /// The tester has finished a survey or a problem report.
    ClosePage,
    /// The study returns to its consent page for another tester.
    NextTester,
}

impl TesterSession {
    pub fn new(plan: LoadedStudy, results_folders: Vec<PathBuf>) -> Self {
        let uploader = plan.study.upload.clone().map(ResultsUploader::new);
        Self {
            plan,
            results_folders,
            page: PlaytestStudyPage::Consent,
            runs_started: 0,
            previous_run: None,
            uploader,
            assignment_number: 0,
            rooms_surveyed: 0,
            room_to_survey: None,
            rooms_seen: 0,
        }
    }

    /// Whether an earlier tester left this study with runs still to play, or with a survey unanswered.
    pub(crate) fn can_resume(&self) -> bool {
        self.previous_run
            .as_ref()
            .is_some_and(|previous| previous.run.number < self.plan.study.runs || !previous.run.is_surveyed)
    }

    /// Finds this study's existing results files, so that the newest can be resumed and all can be uploaded.
    fn find_earlier_results(&mut self) {
        let mut files: Vec<_> = self
            .results_folders
            .iter()
            .flat_map(|folder| folder.read_dir().into_iter().flatten().flatten())
            .filter(|file| extension(&file.path()) == "jsonl")
            .collect();
        files.sort_by_key(|file| Reverse(file.metadata().and_then(|metadata| metadata.modified()).ok()));

        let is_of_this_study = |played: &TesterRun| {
            played.session.study.as_ref() == Some(&self.plan.study)
                && played.session.content == self.plan.content.short_hash()
        };
        let mut last_runs = files
            .iter()
            .filter_map(|file| PlaytestResultsFile::read(&file.path()).ok()?.runs.pop())
            .filter(is_of_this_study);
        let newest = last_runs.next();

        // The testers who made these files consented to their upload when they began the study.
        if let Some(uploader) = &self.uploader {
            if let Some(played) = &newest {
                uploader.start_upload(&played.path);
            }
            for played in last_runs {
                uploader.start_upload(&played.path);
            }
        }
        self.previous_run = newest;
    }

    /// Gives a new tester a random identifier, and creates their results file in the first folder
    /// that allows it.
    fn enrol_tester(&mut self, tester_number: Option<u32>) -> Result<PlaytestResultsWriter, Diagnostic> {
        let mut rng = Seed::random().streams().named(&Seed::random().to_string()).rng();
        self.assignment_number =
            tester_number.map_or_else(|| rng.random(), |number| number.saturating_sub(1));
        self.runs_started = 0;

        let tester_id = format!("{:012x}", rng.random::<u64>() >> 16);
        let header = PlaytestSessionHeader::new(tester_id, &self.plan.content);
        let header = PlaytestSessionHeader {
            lot: self.assignment_number,
            study: Some(self.plan.study.clone()),
            ..header
        };

        let mut last_error = Diagnostic::new("there is no folder for the results");
        for folder in &self.results_folders {
            match PlaytestResultsWriter::create(folder.as_path(), header.clone()) {
                Ok(writer) => return Ok(writer),
                Err(error) => last_error = error,
            }
        }
        Err(last_error)
    }

    /// Returns the survey about a room, or about the whole run if `room` is `None`, filled in with any
    /// `earlier_answers`. Returns `None` if the study has no such questions.
    fn survey_page(
        &self,
        room: Option<RoomId>,
        run_seconds: f32,
        earlier_answers: &[SurveyAnswer],
    ) -> Option<PlaytestStudyPage> {
        let timing = if room.is_some() { QuestionTiming::Room } else { QuestionTiming::Run };
        let answer_to = |id: &str| {
            let blank = || SurveyAnswer {
                t: run_seconds,
                question: id.to_owned(),
                room,
                value: None,
                comment: String::new(),
            };
            earlier_answers.iter().find(|answer| answer.question == id).cloned().unwrap_or_else(blank)
        };
        let answers: Vec<SurveyAnswer> =
            self.plan.study.questions_after(timing).map(|question| answer_to(question.id.as_str())).collect();
        (!answers.is_empty()).then_some(PlaytestStudyPage::Survey(SurveyInProgress {
            timing,
            answers,
            current_question: 0,
        }))
    }

    /// Records that a run's survey is complete, and returns the page to show next.
    fn finish_run_survey(&self, writer: &mut PlaytestResultsWriter) -> PlaytestStudyPage {
        writer.write(&PlaytestResultsLine::Surveyed {});
        if self.runs_started < self.plan.study.runs {
            PlaytestStudyPage::BetweenRuns
        } else {
            PlaytestStudyPage::Thanks
        }
    }

    /// Reopens the earlier tester's results file, if there is one, and goes to the page that they
    /// had reached.
    ///
    /// A run that was cut short is not played again, because the tester now knows its level, but its survey
    /// is still shown.
    fn resume(&mut self) -> Result<Option<PlaytestResultsWriter>, Diagnostic> {
        let Some(TesterRun { path, session, run, .. }) = &self.previous_run else { return Ok(None) };
        let mut writer = PlaytestResultsWriter::resume(path)?;
        self.assignment_number = session.lot;
        self.runs_started = run.number;

        let page = if run.is_surveyed {
            Some(PlaytestStudyPage::BetweenRuns)
        } else {
            self.survey_page(None, run.seconds, &run.answers)
        };
        self.page = page.unwrap_or_else(|| self.finish_run_survey(&mut writer));
        self.previous_run = None;
        Ok(Some(writer))
    }

    /// Generates and spawns the level for the tester's next run, and starts recording that run.
    fn start_run(&mut self, commands: &mut Commands) -> Result<(), crate::Error> {
        let (condition, seed) = self.plan.study.assign_run(self.assignment_number, self.runs_started);
        let (source, request) =
            self.plan.level_request(condition, seed.cloned().unwrap_or_else(Seed::random));
        let dungeon = CurrentLevel::generate(&source, &request)?;

        self.runs_started += 1;
        self.rooms_surveyed = 0;
        self.room_to_survey = None;
        self.rooms_seen = 0;

        commands.insert_resource(dungeon.clone());
        commands.insert_resource(Expedition::new(condition.peaceful));
        commands.insert_resource(NavigationAids { map: condition.map, hint: condition.hint });
        commands.trigger(RestartLevel);

        let run_number = self.runs_started;
        let condition_name = condition.name.to_string();
        commands.queue(move |world: &mut World| {
            world.resource_mut::<PlaytestRecording>().begin_run(run_number, &condition_name, &dungeon);
        });
        Ok(())
    }
}

pub(crate) fn study_plugin(app: &mut App) {
    let is_in_study = resource_exists::<TesterSession>;
    app.init_resource::<NavigationAids>()
        .add_message::<TesterAction>()
        .add_systems(
            Startup,
            (|mut session: ResMut<TesterSession>| session.find_earlier_results()).run_if(is_in_study),
        )
        .add_systems(
            PreUpdate,
            (trigger_room_surveys.run_if(in_state(AppMode::Playing)), apply_tester_action)
                .chain()
                .run_if(is_in_study),
        )
        .add_systems(Update, record_map_use.run_if(resource_exists::<PlaytestRecording>));
}

/// Carries out the tester's latest action, and then either shows a page of the study or returns to the game.
fn apply_tester_action(
    mut commands: Commands,
    mut actions: MessageReader<TesterAction>,
    mut session: ResMut<TesterSession>,
    mut recording: Option<ResMut<PlaytestRecording>>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    player: Single<&InterpolatedPlayerMovement, With<LocalPlayer>>,
) {
    let Some(&action) = actions.read().last() else { return };
    let error_page = |cause: String| PlaytestStudyPage::Failed(cause, action);

    let mut next_mode = AppMode::StudyPage;
    match (action, recording.as_deref_mut()) {
        (TesterAction::Agree(tester_number), _) => match session.enrol_tester(tester_number) {
            Ok(writer) => {
                commands.insert_resource(PlaytestRecording::new(writer));
                commands.write_message(TesterAction::StartRun);
            }
            Err(error) => session.page = error_page(error.to_string()),
        },
        (TesterAction::Resume, _) => match session.resume() {
            Ok(Some(writer)) => commands.insert_resource(PlaytestRecording::new(writer)),
            Ok(None) => {}
            Err(error) => session.page = error_page(error.to_string()),
        },
        (TesterAction::NextTester, _) => {
            commands.remove_resource::<PlaytestRecording>();
            session.page = PlaytestStudyPage::Consent;
            session.previous_run = None;
        }
        // The remaining actions all need an open results file.
        (_, None) => return,
        (TesterAction::StartRun, _) => match session.start_run(&mut commands) {
            Ok(()) => next_mode = AppMode::Playing,
            // The error is shown in full even if it names the recipe, because the tester must pass it on.
            Err(error) => session.page = error_page(error.to_string()),
        },
        (TesterAction::ReportProblem, Some(recording)) => {
            recording.write_problem_report(&run, player.feet);
            session.page = PlaytestStudyPage::ProblemReport(String::new());
        }
        (TesterAction::GiveUp | TesterAction::FinishRun, Some(recording)) => {
            // If the run ended in extraction or death, its outcome is already recorded and this
            // writes nothing.
            recording.end_run(&run, player.feet, RecordedOutcome::GaveUp, expedition.score(&run));
            session.page = session
                .survey_page(None, run.seconds(), &[])
                .unwrap_or_else(|| session.finish_run_survey(&mut recording.writer));
        }
        (TesterAction::ClosePage, Some(recording)) => match session.page {
            PlaytestStudyPage::Survey(SurveyInProgress { timing: QuestionTiming::Run, .. }) => {
                session.page = session.finish_run_survey(&mut recording.writer);
            }
            PlaytestStudyPage::Survey(_) | PlaytestStudyPage::ProblemReport(_) => {
                next_mode = AppMode::Playing;
            }
            _ => {}
        },
    }

    if let Some((uploader, recording)) = session.uploader.as_ref().zip(recording) {
        uploader.start_upload(&recording.writer.path);
    }
    commands.set_state(next_mode);
}

/// Picks some of the rooms that the tester discovers, and shows a survey about each as the tester leaves it.
///
/// The survey appears even during a fight, because waiting for a quiet moment would leave out the
/// hardest rooms.
fn trigger_room_surveys(
    mut commands: Commands,
    mut session: ResMut<TesterSession>,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    player: Single<(&PlayerLocation, &InterpolatedPlayerMovement), With<LocalPlayer>>,
) {
    let (location, motion) = *player;
    let rooms_visited = run.visited.len();
    let is_survey_due = rooms_visited >= ROOMS_PER_ROOM_SURVEY * (session.rooms_surveyed as usize + 1)
        && session.rooms_surveyed < session.plan.study.rooms_asked;
    let is_in_new_room = session.rooms_seen < rooms_visited;
    session.rooms_seen = rooms_visited;

    match (session.room_to_survey, location.space) {
        (None, RoomOrPassage::Room(room))
            if is_survey_due && is_in_new_room && room != dungeon.level().goal =>
        {
            session.room_to_survey = Some(room);
        }
        (Some(room), space)
            if space != RoomOrPassage::Room(room) && motion.grounded && run.ending.is_none() =>
        {
            session.room_to_survey = None;
            session.rooms_surveyed += 1;
            if let Some(page) = session.survey_page(Some(room), run.seconds(), &[]) {
                session.page = page;
                commands.set_state(AppMode::StudyPage);
            }
        }
        _ => {}
    }
}

/// Records when the player opens the full map, and how long it stays open.
fn record_map_use(
    time: Res<Time<Real>>,
    mode: Res<State<AppMode>>,
    run: Res<RunState>,
    mut recording: ResMut<PlaytestRecording>,
    mut opened_at: Local<Option<f32>>,
) {
    let is_open = *mode.get() == AppMode::Map;
    match *opened_at {
        None if is_open => {
            *opened_at = Some(time.elapsed_secs());
            recording.write_during_run(&run, |t| PlaytestResultsLine::Did { t, what: RecordedAction::Map });
        }
        Some(start) if !is_open => {
            *opened_at = None;
            let seconds = ((time.elapsed_secs() - start) * 10.0).round() / 10.0;
            recording.write_during_run(&run, |t| PlaytestResultsLine::Map { t, seconds });
        }
        _ => {}
    }
}
