//! One tester's way through a study: consent, then runs and their questions, then the file to send back.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use rand::RngExt;

use super::{Aids, Courier, Recording};
use crate::{
    RoomId, Seed,
    app::{
        Mode,
        simulation::{
            dungeon::Dungeon, expedition::Expedition, gait::Motion, party::Own, player::Whereabouts,
            run::Run, scene::Restart,
        },
    },
    input::{Problem, extension},
    level::Space,
    playtest::{
        journal::Journal,
        record::{Answer, Deed, Line, Outcome, Session},
        results::{Played, Results},
        study::{Moment, Plan},
    },
};

/// The questions on a room are asked of every this many new rooms.
const ROOMS_BETWEEN: usize = 3;

#[derive(Resource)]
pub(crate) struct Sitting {
    pub(in crate::app) plan: Plan,
    /// Where results may go, the best first.
    pub(in crate::app) folders: Vec<PathBuf>,
    pub(in crate::app) page: Page,
    /// The runs that have been begun.
    pub(in crate::app) runs: u32,
    /// The last run in the latest file of this study, from when the game was last open.
    pub(in crate::app) earlier: Option<Played>,
    /// If the study uploads its results.
    pub(in crate::app) courier: Option<Courier>,
    lot: u32,
    rooms_asked: u32,
    /// The room to ask about on leaving it.
    watched: Option<RoomId>,
    rooms_seen: usize,
}

/// What is shown while the mode is `Asking`.
pub(in crate::app) enum Page {
    Consent,
    Survey(Survey),
    /// The note on a problem.
    Problem(String),
    /// Between runs.
    Ready,
    /// Why it cannot go on, and what to try again.
    Trouble(String, Step),
    Thanks,
}

pub(in crate::app) struct Survey {
    pub after: Moment,
    /// One for each question.
    pub answers: Vec<Answer>,
    pub shown: usize,
}

/// What the tester does next. It takes effect at the start of the next frame.
#[derive(Message, Clone, Copy)]
pub(in crate::app) enum Step {
    /// With the number that they were given, if any.
    Agree(Option<u32>),
    Resume,
    Play,
    ReportProblem,
    GiveUp,
    /// The run has ended.
    Conclude,
    /// Leaves a survey or a note.
    Done,
    /// Makes way for another tester.
    HandOver,
}

impl Sitting {
    pub fn new(plan: Plan, folders: Vec<PathBuf>) -> Self {
        let (page, earlier, courier) = (Page::Consent, None, plan.study.upload.clone().map(Courier::new));
        Self {
            plan,
            folders,
            page,
            runs: 0,
            earlier,
            courier,
            lot: 0,
            rooms_asked: 0,
            watched: None,
            rooms_seen: 0,
        }
    }

    pub(in crate::app) fn can_resume(&self) -> bool {
        self.earlier
            .as_ref()
            .is_some_and(|Played { run, .. }| run.number < self.plan.study.runs || !run.is_surveyed)
    }

    fn look_back(&mut self) {
        let files = self.folders.iter().flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
        let mut files: Vec<_> = files.filter(|file| extension(&file.path()) == "jsonl").collect();
        files.sort_by_key(|file| std::cmp::Reverse(file.metadata().and_then(|about| about.modified()).ok()));
        let is_ours = |Played { session, .. }: &Played| {
            session.study.as_ref() == Some(&self.plan.study)
                && session.content == self.plan.content.short_hash()
        };
        let mut ours =
            files.iter().filter_map(|file| Results::read(&file.path()).ok()?.played.pop()).filter(is_ours);
        let latest = ours.next();
        // Their testers agreed to this when they began.
        if let Some(courier) = &self.courier {
            latest.iter().for_each(|played| courier.take(&played.path));
            ours.for_each(|played| courier.take(&played.path));
        }
        self.earlier = latest;
    }

    fn enrol(&mut self, number: Option<u32>) -> Result<Journal, Problem> {
        let mut chance = Seed::random().streams().named(&Seed::random().to_string()).random();
        (self.lot, self.runs) =
            (number.map_or_else(|| chance.random(), |number| number.saturating_sub(1)), 0);
        let session = Session::new(format!("{:012x}", chance.random::<u64>() >> 16), &self.plan.content);
        let session = Session { lot: self.lot, study: Some(self.plan.study.clone()), ..session };
        let create = |folder: &Path| Journal::create(folder, session.clone());
        let nowhere = Err(Problem::new("there is no folder for the results"));
        self.folders.iter().fold(nowhere, |journal, folder| journal.or_else(|_| create(folder)))
    }

    /// The questions, with any answers that were given before. `None` if there are none to ask.
    fn survey(&self, room: Option<RoomId>, t: f32, given: &[Answer]) -> Option<Page> {
        let after = if room.is_some() { Moment::Room } else { Moment::Run };
        let answer = |id: &str| {
            let blank = || Answer { t, question: id.to_owned(), room, value: None, comment: String::new() };
            given.iter().find(|answer| answer.question == id).cloned().unwrap_or_else(blank)
        };
        let answers: Vec<Answer> =
            self.plan.study.questions(after).map(|question| answer(question.id.as_str())).collect();
        (!answers.is_empty()).then_some(Page::Survey(Survey { after, answers, shown: 0 }))
    }

    fn after_survey(&self, journal: &mut Journal) -> Page {
        journal.write(&Line::Surveyed {});
        if self.runs < self.plan.study.runs { Page::Ready } else { Page::Thanks }
    }

    /// A run that was cut short is not played again, since the tester knows its level. It is still asked about.
    fn resume(&mut self) -> Result<Option<Journal>, Problem> {
        let Some(Played { path, session, run, .. }) = &self.earlier else { return Ok(None) };
        let mut journal = Journal::resume(path)?;
        (self.lot, self.runs) = (session.lot, run.number);
        let survey =
            if run.is_surveyed { Some(Page::Ready) } else { self.survey(None, run.seconds, &run.answers) };
        self.page = survey.unwrap_or_else(|| self.after_survey(&mut journal));
        self.earlier = None;
        Ok(Some(journal))
    }

    fn play(&mut self, commands: &mut Commands) -> Result<(), crate::Error> {
        let (condition, seed) = self.plan.study.assign(self.lot, self.runs);
        let (order, request) = self.plan.order(condition, seed.cloned().unwrap_or_else(Seed::random));
        let dungeon = Dungeon::generate(&order, &request)?;
        (self.runs, self.rooms_asked, self.watched, self.rooms_seen) = (self.runs + 1, 0, None, 0);
        commands.insert_resource(dungeon.clone());
        commands.insert_resource(Expedition::new(condition.peaceful));
        commands.insert_resource(Aids { map: condition.map, hint: condition.hint });
        commands.trigger(Restart);
        let (number, name) = (self.runs, condition.name.to_string());
        commands
            .queue(move |world: &mut World| world.resource_mut::<Recording>().begin(number, &name, &dungeon));
        Ok(())
    }
}

pub(in crate::app) fn plugin(app: &mut App) {
    let sits = resource_exists::<Sitting>;
    app.init_resource::<Aids>()
        .add_message::<Step>()
        .add_systems(Startup, (|mut sitting: ResMut<Sitting>| sitting.look_back()).run_if(sits))
        .add_systems(PreUpdate, (watch_rooms.run_if(in_state(Mode::Playing)), take_step).chain().run_if(sits))
        .add_systems(Update, time_the_map.run_if(resource_exists::<Recording>));
}

fn take_step(
    mut commands: Commands,
    mut steps: MessageReader<Step>,
    (mut sitting, mut recording): (ResMut<Sitting>, Option<ResMut<Recording>>),
    (run, expedition): (Res<Run>, Res<Expedition>),
    player: Single<&Motion, With<Own>>,
) {
    let Some(&step) = steps.read().last() else { return };
    let mut mode = Mode::Asking;
    let trouble = |cause: String| Page::Trouble(cause, step);
    match (step, recording.as_deref_mut()) {
        (Step::Agree(number), _) => match sitting.enrol(number) {
            Ok(journal) => {
                commands.insert_resource(Recording::new(journal));
                commands.write_message(Step::Play);
            }
            Err(problem) => sitting.page = trouble(problem.to_string()),
        },
        (Step::Resume, _) => match sitting.resume() {
            Ok(journal) => {
                journal.into_iter().for_each(|journal| commands.insert_resource(Recording::new(journal)))
            }
            Err(problem) => sitting.page = trouble(problem.to_string()),
        },
        (Step::HandOver, _) => {
            commands.remove_resource::<Recording>();
            (sitting.page, sitting.earlier) = (Page::Consent, None);
        }
        (_, None) => return,
        (Step::Play, _) => match sitting.play(&mut commands) {
            Ok(()) => mode = Mode::Playing,
            // The cause may name the recipe, which a tester has to be able to pass on.
            Err(error) => sitting.page = trouble(error.to_string()),
        },
        (Step::ReportProblem, Some(recording)) => {
            recording.note_problem(&run, player.feet);
            sitting.page = Page::Problem(String::new());
        }
        (Step::GiveUp | Step::Conclude, Some(recording)) => {
            // A run that has ended by itself has had its ending written.
            recording.end(&run, player.feet, Outcome::GaveUp, expedition.score(&run));
            sitting.page = sitting
                .survey(None, run.seconds(), &[])
                .unwrap_or_else(|| sitting.after_survey(&mut recording.journal));
        }
        (Step::Done, Some(recording)) => match sitting.page {
            Page::Survey(Survey { after: Moment::Run, .. }) => {
                sitting.page = sitting.after_survey(&mut recording.journal)
            }
            Page::Survey(_) | Page::Problem(_) => mode = Mode::Playing,
            _ => {}
        },
    }
    if let Some((courier, recording)) = sitting.courier.as_ref().zip(recording) {
        courier.take(&recording.journal.path);
    }
    commands.set_state(mode);
}

/// A room is asked about as it is left, in a fight or not: waiting for quiet would leave out the worst rooms.
fn watch_rooms(
    mut commands: Commands,
    mut sitting: ResMut<Sitting>,
    (dungeon, run): (Res<Dungeon>, Res<Run>),
    player: Single<(&Whereabouts, &Motion), With<Own>>,
) {
    let (whereabouts, motion) = *player;
    let is_due = run.visited.len() >= ROOMS_BETWEEN * (sitting.rooms_asked as usize + 1)
        && sitting.rooms_asked < sitting.plan.study.rooms_asked;
    let is_new = std::mem::replace(&mut sitting.rooms_seen, run.visited.len()) < run.visited.len();
    match (sitting.watched, whereabouts.space) {
        (None, Space::Room(room)) if is_due && is_new && room != dungeon.level().goal => {
            sitting.watched = Some(room)
        }
        (Some(room), space) if space != Space::Room(room) && motion.grounded && run.ending.is_none() => {
            (sitting.watched, sitting.rooms_asked) = (None, sitting.rooms_asked + 1);
            if let Some(page) = sitting.survey(Some(room), run.seconds(), &[]) {
                sitting.page = page;
                commands.set_state(Mode::Asking);
            }
        }
        _ => {}
    }
}

fn time_the_map(
    (time, mode, run): (Res<Time<Real>>, Res<State<Mode>>, Res<Run>),
    mut recording: ResMut<Recording>,
    mut opened: Local<Option<f32>>,
) {
    match (*opened, *mode.get() == Mode::Map) {
        (None, true) => {
            *opened = Some(time.elapsed_secs());
            recording.note(&run, |t| Line::Did { t, what: Deed::Map });
        }
        (Some(since), false) => {
            *opened = None;
            recording.note(&run, |t| Line::Map {
                t,
                seconds: ((time.elapsed_secs() - since) * 10.0).round() / 10.0,
            });
        }
        _ => {}
    }
}
