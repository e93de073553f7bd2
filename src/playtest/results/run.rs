//! Rebuilds one playtest run from the lines of a results file, and computes measures of it.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::{
    Level, RoomId,
    base::grid::CellBounds,
    playtest::{
        record::{
            FractionalCellPosition, PlaytestResultsLine, RecordedAction, RecordedOutcome, SurveyAnswer,
        },
        study::{PlaytestStudy, QuestionTiming},
    },
};

/// The upper limit on recorded seconds and damage. A line with a value this large is treated as damaged.
const MAX_RECORDED_VALUE: f32 = 1e6;

/// Everything that was recorded about one playtest run.
#[derive(Clone, Debug)]
pub(crate) struct RecordedRun {
    /// The run's number among the tester's runs, counted from 1.
    pub number: u32,
    pub condition: String,
    pub level_hash: String,
    pub level: Box<Level>,
    pub route: Vec<PlayerPositionSample>,
    pub visits: Vec<RecordedRoomVisit>,
    pub actions: Vec<RecordedAction>,
    pub damage: f32,
    pub map_seconds: f32,
    pub seconds: f32,
    /// How the run ended, or `None` if the game was closed or crashed first.
    pub outcome: Option<RecordedOutcome>,
    pub score: u32,
    pub answers: Vec<SurveyAnswer>,
    /// Whether the tester saw all of the questions that follow the run.
    pub is_surveyed: bool,
    pub problems: Vec<ReportedProblem>,
    /// The number of lines of the results file that were accepted for this run.
    pub line_count: usize,
    bounds: CellBounds,
    /// Whether the player was in a room, and not a passage, as of the last line.
    is_in_room: bool,
    /// Whether the last `problem` line was accepted, so that a picture or a note can be attached to it.
    has_valid_problem: bool,
}

/// The player's position at one moment of a recorded run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlayerPositionSample {
    /// The time on the run's clock, in seconds.
    pub t: f32,
    pub position: FractionalCellPosition,
}

/// One visit to a room in a recorded run, from entering the room to leaving it for a different one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordedRoomVisit {
    pub room: RoomId,
    /// The time on the run's clock at which the player entered the room, in seconds.
    pub entered_at: f32,
    pub seconds: f32,
    /// Whether the player had been in this room before.
    pub is_return: bool,
    pub damage: f32,
    pub action_count: u32,
    /// The horizontal distance that the player covered during the visit.
    pub cells_walked: f32,
}

/// A problem that a tester reported during a run.
#[derive(Clone, Debug)]
pub(crate) struct ReportedProblem {
    /// When and where the tester reported the problem.
    pub sample: PlayerPositionSample,
    pub note: String,
    /// A screenshot, as a PNG in Base64.
    pub picture: Option<String>,
}

impl RecordedRun {
    pub fn new(number: u32, condition: String, level_hash: String, level: Box<Level>) -> Self {
        Self {
            number,
            condition,
            level_hash,
            bounds: level.bounds(),
            level,
            route: Vec::new(),
            visits: Vec::new(),
            actions: Vec::new(),
            damage: 0.0,
            map_seconds: 0.0,
            seconds: 0.0,
            outcome: None,
            score: 0,
            answers: Vec::new(),
            is_surveyed: false,
            problems: Vec::new(),
            line_count: 1,
            is_in_room: false,
            has_valid_problem: false,
        }
    }

    /// Applies the next line of the results file to the run. Returns `None` if the line does not fit the run
    /// or the study.
    pub(super) fn add_line(
        &mut self,
        line: PlaytestResultsLine,
        study: Option<&PlaytestStudy>,
    ) -> Option<()> {
        let in_range = |number: f32| (0.0..MAX_RECORDED_VALUE).contains(&number).then_some(number);
        // Gameplay lines after the end of the run are refused. They belong to the next run, whose first line
        // must have been lost.
        let is_gameplay = matches!(
            line,
            PlaytestResultsLine::At { .. }
                | PlaytestResultsLine::Entered { .. }
                | PlaytestResultsLine::Hurt { .. }
                | PlaytestResultsLine::Did { .. }
                | PlaytestResultsLine::End { .. }
        );
        if self.is_surveyed || self.outcome.is_some() && is_gameplay {
            return None;
        }

        match line {
            PlaytestResultsLine::At { t, at } => {
                let sample = self.checked_sample(t, at)?;
                let cells = self.route.last().map_or(0.0, |last| last.position.distance(at));
                if let Some(visit) = self.current_visit() {
                    visit.cells_walked += cells;
                }
                self.route.push(sample);
            }
            PlaytestResultsLine::Entered { t, room, visit } => {
                if let Some(room) = room {
                    self.check_room_exists(room)?;
                }
                self.set_clock(t)?;
                if let Some(room) = room
                    && self.visits.last().is_none_or(|last| last.room != room)
                {
                    self.visits.push(RecordedRoomVisit {
                        room,
                        entered_at: t,
                        seconds: 0.0,
                        is_return: visit > Some(1),
                        damage: 0.0,
                        action_count: 0,
                        cells_walked: 0.0,
                    });
                }
                self.is_in_room = room.is_some();
            }
            PlaytestResultsLine::Hurt { t, damage } => {
                self.set_clock(t)?;
                in_range(damage)?;
                self.damage += damage;
                if let Some(visit) = self.current_visit() {
                    visit.damage += damage;
                }
            }
            PlaytestResultsLine::Did { t, what } => {
                self.set_clock(t)?;
                self.actions.push(what);
                if let Some(visit) = self.current_visit() {
                    visit.action_count += 1;
                }
            }
            PlaytestResultsLine::Map { seconds, .. } => self.map_seconds += in_range(seconds)?,
            PlaytestResultsLine::End { t, outcome, score } => {
                self.set_clock(t)?;
                self.outcome = Some(outcome);
                self.score = score;
            }
            PlaytestResultsLine::Answer(answer) => {
                let after = if answer.room.is_some() { QuestionTiming::Room } else { QuestionTiming::Run };
                let question =
                    study?.questions_after(after).find(|question| question.id.as_str() == answer.question)?;
                let is_option = |value| (1..=question.answer.options().len()).contains(&usize::from(value));
                if let Some(room) = answer.room {
                    self.check_room_exists(room)?;
                }
                in_range(answer.t)?;
                if !answer.value.is_none_or(is_option) {
                    return None;
                }

                self.answers.retain(|old| (&old.question, old.room) != (&answer.question, answer.room));
                self.answers.push(answer);
            }
            PlaytestResultsLine::Surveyed {} => self.is_surveyed = true,
            PlaytestResultsLine::Problem { t, at } => {
                let sample = self.checked_sample(t, at);
                self.has_valid_problem = sample.is_some();
                self.problems.push(ReportedProblem { sample: sample?, note: String::new(), picture: None });
            }
            PlaytestResultsLine::Picture { .. } | PlaytestResultsLine::Note { .. }
                if !self.has_valid_problem =>
            {
                return None;
            }
            PlaytestResultsLine::Picture { png } => {
                STANDARD.decode(&png).ok().filter(|bytes| bytes.starts_with(b"\x89PNG"))?;
                self.problems.last_mut()?.picture = Some(png);
            }
            PlaytestResultsLine::Note { text } => self.problems.last_mut()?.note = text,
            PlaytestResultsLine::Session(_) | PlaytestResultsLine::Run { .. } => return None,
        }
        self.line_count += 1;
        Some(())
    }

    /// Returns `None` if the run's level has no such room.
    fn check_room_exists(&self, room: RoomId) -> Option<()> {
        (room.index() < self.level.rooms.len()).then_some(())
    }

    /// Returns the visit in progress, or `None` while the player is in a passage.
    fn current_visit(&mut self) -> Option<&mut RecordedRoomVisit> {
        self.visits.last_mut().filter(|_| self.is_in_room)
    }

    /// Sets the run's clock and the length of the current visit. Returns `None` if `t` is out of range. The
    /// clock may go backwards, so that the next line corrects a damaged time.
    fn set_clock(&mut self, t: f32) -> Option<()> {
        self.seconds = Some(t).filter(|t| (0.0..MAX_RECORDED_VALUE).contains(t))?;
        if let Some(visit) = self.current_visit() {
            visit.seconds = (t - visit.entered_at).max(0.0);
        }
        Some(())
    }

    /// Sorts the route by time, and drops samples from after the end of the run. Call this once every line
    /// has been added.
    pub(super) fn sort_route(&mut self) {
        self.route.retain(|sample| sample.t <= self.seconds);
        self.route.sort_by(|a, b| a.t.total_cmp(&b.t));
    }

    /// Sets the clock and returns a route sample, or returns `None` if the position or the time is
    /// implausible.
    fn checked_sample(&mut self, t: f32, position: FractionalCellPosition) -> Option<PlayerPositionSample> {
        /// How many cells or storeys outside the level's bounds a player can plausibly be, in a pit or after
        /// falling through a hole.
        const MAX_CELLS_OUTSIDE: f32 = 3.0;
        let min: [i32; 3] = self.bounds.min.into();
        let max: [i32; 3] = self.bounds.max.into();
        let is_near = |axis: usize| {
            (min[axis] as f32 - MAX_CELLS_OUTSIDE..=max[axis] as f32 + MAX_CELLS_OUTSIDE)
                .contains(&position.0[axis])
        };
        if !(0..3).all(is_near) {
            return None;
        }
        self.set_clock(t)?;
        Some(PlayerPositionSample { t, position })
    }

    /// Returns how many times the player did an action.
    pub fn count_action(&self, action: RecordedAction) -> usize {
        self.actions.iter().filter(|&&other| other == action).count()
    }

    /// Returns the number of different rooms that the player entered.
    pub fn rooms_seen(&self) -> usize {
        self.visits.iter().filter(|visit| !visit.is_return).count()
    }

    /// Returns the fraction of room visits that were returns to a room seen before, or `None` if there were
    /// no visits.
    pub fn backtracking(&self) -> Option<f64> {
        (!self.visits.is_empty())
            .then(|| (self.visits.len() - self.rooms_seen()) as f64 / self.visits.len() as f64)
    }

    /// Returns when and where the player died, if the run ended in death.
    pub fn death(&self) -> Option<PlayerPositionSample> {
        self.route.last().copied().filter(|_| self.outcome == Some(RecordedOutcome::Died))
    }

    /// Returns the room that the run ended in, or `None` if it ended in a passage.
    pub fn last_room(&self) -> Option<RoomId> {
        self.visits.last().filter(|_| self.is_in_room).map(|visit| visit.room)
    }
}
