//! One recorded run, and what can be worked out from it.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::{
    Level, RoomId,
    grid::Bounds,
    playtest::{
        record::{Answer, Deed, Line, Outcome, Position},
        study::{Moment, Study},
    },
};

/// No run lasts longer, and no blow is harder.
const LARGEST: f32 = 1e6;

#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// Counted from 1.
    pub number: u32,
    pub condition: String,
    pub level_hash: String,
    pub level: Box<Level>,
    pub route: Vec<Sighting>,
    pub stays: Vec<Stay>,
    pub deeds: Vec<Deed>,
    pub damage: f32,
    pub map_seconds: f32,
    pub seconds: f32,
    /// `None` if the game was closed or crashed.
    pub outcome: Option<Outcome>,
    pub score: u32,
    pub answers: Vec<Answer>,
    pub is_surveyed: bool,
    pub problems: Vec<Trouble>,
    /// How many lines were read of it.
    pub lines: usize,
    bounds: Bounds,
    is_in_room: bool,
    /// Whether the last problem could be read.
    is_reporting: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub t: f32,
    pub at: Position,
}

/// From coming into a room to leaving it for another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stay {
    pub room: RoomId,
    pub since: f32,
    pub seconds: f32,
    pub is_return: bool,
    pub damage: f32,
    pub deeds: u32,
    /// The ground covered, in cells.
    pub cells: f32,
}

/// A problem that a tester reported.
#[derive(Clone, Debug)]
pub(crate) struct Trouble {
    pub seen: Sighting,
    pub note: String,
    /// A PNG in Base64.
    pub picture: Option<String>,
}

impl Run {
    pub fn new(number: u32, condition: String, level_hash: String, level: Box<Level>) -> Self {
        Self {
            number,
            condition,
            level_hash,
            bounds: level.bounds(),
            level,
            route: Vec::new(),
            stays: Vec::new(),
            deeds: Vec::new(),
            damage: 0.0,
            map_seconds: 0.0,
            seconds: 0.0,
            outcome: None,
            score: 0,
            answers: Vec::new(),
            is_surveyed: false,
            problems: Vec::new(),
            lines: 1,
            is_in_room: false,
            is_reporting: false,
        }
    }

    /// Takes in the next line. `None` if it does not fit the run or the study.
    pub(super) fn add(&mut self, line: Line, study: Option<&Study>) -> Option<()> {
        let sane = |number: f32| (0.0..LARGEST).contains(&number).then_some(number);
        // Otherwise the next run, if its first line were lost, would be taken for this one.
        let is_play = matches!(
            line,
            Line::At { .. } | Line::Entered { .. } | Line::Hurt { .. } | Line::Did { .. } | Line::End { .. }
        );
        if self.is_surveyed || self.outcome.is_some() && is_play {
            return None;
        }
        match line {
            Line::At { t, at } => {
                let seen = self.sighting(t, at)?;
                let cells = self.route.last().map_or(0.0, |last| last.at.distance(at));
                self.stay().into_iter().for_each(|stay| stay.cells += cells);
                self.route.push(seen);
            }
            Line::Entered { t, room, visit } => {
                room.map_or(Some(()), |room| self.has(room))?;
                self.pass(t)?;
                let stay = |room| Stay {
                    room,
                    since: t,
                    seconds: 0.0,
                    is_return: visit > Some(1),
                    damage: 0.0,
                    deeds: 0,
                    cells: 0.0,
                };
                let is_another = |&room: &RoomId| self.stays.last().is_none_or(|last| last.room != room);
                self.stays.extend(room.filter(is_another).map(stay));
                self.is_in_room = room.is_some();
            }
            Line::Hurt { t, damage } => {
                sane(damage).and(self.pass(t))?;
                self.damage += damage;
                self.stay().into_iter().for_each(|stay| stay.damage += damage);
            }
            Line::Did { t, what } => {
                self.pass(t)?;
                self.deeds.push(what);
                self.stay().into_iter().for_each(|stay| stay.deeds += 1);
            }
            Line::Map { seconds, .. } => self.map_seconds += sane(seconds)?,
            Line::End { t, outcome, score } => {
                self.pass(t)?;
                (self.outcome, self.score) = (Some(outcome), score);
            }
            Line::Answer(answer) => {
                let after = if answer.room.is_some() { Moment::Room } else { Moment::Run };
                let question =
                    study?.questions(after).find(|question| question.id.as_str() == answer.question)?;
                let is_option = |value| (1..=question.answer.options().len()).contains(&usize::from(value));
                answer
                    .room
                    .map_or(Some(()), |room| self.has(room))
                    .and(sane(answer.t))
                    .filter(|_| answer.value.is_none_or(is_option))?;
                self.answers.retain(|old| (&old.question, old.room) != (&answer.question, answer.room));
                self.answers.push(answer);
            }
            Line::Surveyed {} => self.is_surveyed = true,
            Line::Problem { t, at } => {
                let seen = self.sighting(t, at);
                self.is_reporting = seen.is_some();
                self.problems.push(Trouble { seen: seen?, note: String::new(), picture: None });
            }
            Line::Picture { .. } | Line::Note { .. } if !self.is_reporting => return None,
            Line::Picture { png } => {
                STANDARD.decode(&png).ok().filter(|bytes| bytes.starts_with(b"\x89PNG"))?;
                self.problems.last_mut()?.picture = Some(png);
            }
            Line::Note { text } => self.problems.last_mut()?.note = text,
            Line::Session(_) | Line::Run { .. } => return None,
        }
        self.lines += 1;
        Some(())
    }

    fn has(&self, room: RoomId) -> Option<()> {
        (room.index() < self.level.rooms.len()).then_some(())
    }

    fn stay(&mut self) -> Option<&mut Stay> {
        self.stays.last_mut().filter(|_| self.is_in_room)
    }

    /// Sets the clock. The next line puts a wrong time right.
    fn pass(&mut self, t: f32) -> Option<()> {
        self.seconds = Some(t).filter(|t| (0.0..LARGEST).contains(t))?;
        self.stay().into_iter().for_each(|stay| stay.seconds = (t - stay.since).max(0.0));
        Some(())
    }

    /// Puts the route in order, once every line is in.
    pub(super) fn tidy(&mut self) {
        self.route.retain(|seen| seen.t <= self.seconds);
        self.route.sort_by(|a, b| a.t.total_cmp(&b.t));
    }

    fn sighting(&mut self, t: f32, at: Position) -> Option<Sighting> {
        /// Cells and storeys outside the level at which someone may still be, in a pit or through a hole.
        const MARGIN: f32 = 3.0;
        let (min, max): ([i32; 3], [i32; 3]) = (self.bounds.min.into(), self.bounds.max.into());
        let is_near =
            |axis: usize| (min[axis] as f32 - MARGIN..=max[axis] as f32 + MARGIN).contains(&at.0[axis]);
        (0..3).all(is_near).then(|| self.pass(t))?.map(|()| Sighting { t, at })
    }

    pub fn count(&self, deed: Deed) -> usize {
        self.deeds.iter().filter(|&&other| other == deed).count()
    }

    pub fn rooms_seen(&self) -> usize {
        self.stays.iter().filter(|stay| !stay.is_return).count()
    }

    /// The share of the times that it came into a room that were returns.
    pub fn backtracking(&self) -> Option<f64> {
        (!self.stays.is_empty())
            .then(|| (self.stays.len() - self.rooms_seen()) as f64 / self.stays.len() as f64)
    }

    /// Where it died, if it did.
    pub fn death(&self) -> Option<Sighting> {
        self.route.last().copied().filter(|_| self.outcome == Some(Outcome::Died))
    }

    /// The room that it ended in, unless that was a passage.
    pub fn last_room(&self) -> Option<RoomId> {
        self.stays.last().filter(|_| self.is_in_room).map(|stay| stay.room)
    }
}
