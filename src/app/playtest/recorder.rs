//! Writes down what the player does, whether that is a person or a bot.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::{
    RoomId,
    app::simulation::{
        STEP, Tick,
        dungeon::Dungeon,
        expedition::Expedition,
        gait::Motion,
        guide::Guide,
        news::{Act, Cue, Happening, Headline},
        party::Own,
        player::Whereabouts,
        run::{Ending, Run},
    },
    geometry::{CELL, STOREY},
    level::Space,
    playtest::{
        journal::Journal,
        record::{Deed, Line, Outcome, Position, ROUTE_INTERVAL},
    },
};

const METRES: Vec3 = Vec3::new(CELL, STOREY, CELL);

/// While this exists, results are being written.
#[derive(Resource)]
pub(in crate::app) struct Recording {
    pub journal: Journal,
    /// `None` between runs.
    take: Option<Take>,
}

/// What has been written of the run that is under way.
#[derive(Default)]
struct Take {
    ticks: u32,
    space: Option<Space>,
    last_room: Option<RoomId>,
    visits: BTreeMap<RoomId, u32>,
    kills: u32,
    damage: f32,
    was_airborne: bool,
    had_hint: bool,
}

/// A point of a recorded route, in the level.
pub(in crate::app) fn metres(at: Position) -> Vec3 {
    Vec3::from(at.0) * METRES
}

/// To the hundredth of a cell. Adding zero turns -0 into 0.
fn position(feet: Vec3) -> Position {
    Position(((feet / METRES * 100.0).round() / 100.0 + Vec3::ZERO).into())
}

/// To the hundredth of a second.
fn clock(run: &Run) -> f32 {
    (run.seconds() * 100.0).round() / 100.0
}

impl Recording {
    pub fn new(journal: Journal) -> Self {
        Self { journal, take: None }
    }

    /// Call it once the level has been spawned, before its first step.
    pub fn begin(&mut self, number: u32, condition: &str, dungeon: &Dungeon) {
        let (level, condition) = (dungeon.level(), condition.to_owned());
        self.journal.write(&Line::Run {
            number,
            condition,
            level_hash: level.short_hash(),
            level: Box::new(level.clone()),
        });
        self.take = Some(Take::default());
    }

    /// Writes a line of the run that is under way, given its time.
    pub fn note(&mut self, run: &Run, line: impl FnOnce(f32) -> Line) {
        if self.take.is_some() {
            self.journal.write(&line(clock(run)));
        }
    }

    /// One can be reported just after a run has ended too.
    pub fn note_problem(&mut self, run: &Run, feet: Vec3) {
        self.journal.write(&Line::Problem { t: clock(run), at: position(feet) });
    }

    pub fn end(&mut self, run: &Run, feet: Vec3, outcome: Outcome, score: u32) {
        self.note(run, |t| Line::At { t, at: position(feet) });
        self.note(run, |t| Line::End { t, outcome, score });
        self.take = None;
    }
}

pub(in crate::app) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, record.after(Tick::Settle).run_if(resource_exists::<Recording>));
}

fn deed_of(happening: &Happening) -> Option<Deed> {
    Some(match happening {
        Happening::TookKey(_) | Happening::PulledLever => Deed::Key,
        Happening::TookWeapon(_) | Happening::TookAmmo | Happening::TookMedkit | Happening::TookLoot(_) => {
            Deed::Item
        }
        Happening::DoorOpened => Deed::Door,
        Happening::Refused(_) => Deed::Refused,
        Happening::FoundSecret => Deed::Secret,
        Happening::BridgeCollapsed => Deed::Bridge,
        Happening::FellInPit => Deed::Pit,
        Happening::AlarmRaised => Deed::Alarm,
        Happening::ExtractionCalled => Deed::Beacon,
        Happening::LeftLevel(_) => Deed::LeftLevel,
        _ => return None,
    })
}

fn record(
    (dungeon, run, expedition): (Res<Dungeon>, Res<Run>, Res<Expedition>),
    mut recording: ResMut<Recording>,
    player: Single<(&Motion, &Whereabouts, &Guide), With<Own>>,
    (mut headlines, mut cues): (MessageReader<Headline>, MessageReader<Cue>),
) {
    let acted = |cue: &Cue| match cue.act {
        Act::Shot(_) => Some(Deed::Shot),
        Act::Reload => Some(Deed::Reload),
        Act::Heal => Some(Deed::Heal),
        _ => None,
    };
    let mut deeds: Vec<Deed> = cues
        .read()
        .filter_map(acted)
        .chain(headlines.read().filter_map(|headline| deed_of(&headline.what)))
        .collect();
    let (Recording { journal, take }, (motion, whereabouts, guide)) = (&mut *recording, *player);
    let Some(take) = take.as_mut().filter(|take| take.ticks < run.ticks) else { return };
    let t = clock(&run);
    take.ticks = run.ticks;

    if take.space.replace(whereabouts.space) != Some(whereabouts.space) {
        let room = match whereabouts.space {
            Space::Room(room) => Some(room),
            Space::Passage(id) => {
                deeds.extend(dungeon.level().opening(id).is_subway().then_some(Deed::Subway));
                None
            }
        };
        // Stepping out of a door and back is no new visit.
        let visit = room.map(|room| {
            let visits = take.visits.entry(room).or_default();
            *visits += u32::from(take.last_room.replace(room) != Some(room));
            *visits
        });
        journal.write(&Line::Entered { t, room, visit });
    }
    if (run.ticks - 1).is_multiple_of((ROUTE_INTERVAL / STEP).round() as u32) {
        journal.write(&Line::At { t, at: position(motion.feet) });
    }
    let damage = run.damage - std::mem::replace(&mut take.damage, run.damage);
    if damage > 0.0 {
        journal.write(&Line::Hurt { t, damage });
    }
    let jumped = !std::mem::replace(&mut take.was_airborne, !motion.grounded) && motion.velocity.y > 0.0;
    let asked_the_way = !std::mem::replace(&mut take.had_hint, guide.consulted) && guide.consulted;
    deeds.extend(jumped.then_some(Deed::Jump).into_iter().chain(asked_the_way.then_some(Deed::Hint)));
    deeds.extend((std::mem::replace(&mut take.kills, run.kills)..run.kills).map(|_| Deed::Kill));
    deeds.into_iter().for_each(|what| journal.write(&Line::Did { t, what }));

    if let Some(ending) = run.ending {
        let outcome = if ending == Ending::Extracted { Outcome::Extracted } else { Outcome::Died };
        recording.end(&run, motion.feet, outcome, expedition.score(&run));
    }
}
