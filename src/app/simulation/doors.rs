//! Doors open for a player who meets their gate, and never close again.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    keys::Switched,
    news::{Act, Happening, News},
    party::{Elsewhere, Seat},
    player::Whereabouts,
    run::Progress,
    scene::{InLevel, Populate, collider},
};
use crate::{
    Gate,
    geometry::{Doorway, doorways},
    level::Space,
    names::PassageId,
};

/// A door opens for a player this near, except that it takes walking right up to one to spend a
/// key on it or to find that it is a false wall.
const REACH: f32 = 3.0;
const TOUCH: f32 = 1.4;

#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct Door {
    pub passage: PassageId,
    pub doorway: Doorway,
    pub open: bool,
    /// Someone is at it who has been told that it will not open.
    refusing: bool,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_observer(switch).add_systems(
        FixedUpdate,
        (
            refuse.in_set(Tick::Foresee),
            open.in_set(Tick::React),
            follow.in_set(Tick::Settle).run_if(resource_changed::<Progress>),
        ),
    );
}

fn spawn(_: On<Populate>, mut commands: Commands, dungeon: Res<Dungeon>, progress: Res<Progress>) {
    for (id, passage) in dungeon.level().numbered_openings() {
        for doorway in doorways(passage) {
            let at = Transform::from_translation(doorway.at);
            let (open, leaf) = (progress.opened.contains(&id), collider(&[doorway.leaf()], doorway.at));
            commands
                .spawn((at, Door { passage: id, doorway, open, refusing: false }))
                .insert_if(leaf, || !open);
        }
    }
}

/// A lever opens its gates from afar. One that differs by direction still waits for a player,
/// because opening it opens both directions.
fn switch(
    switched: On<Switched>,
    dungeon: Res<Dungeon>,
    mut progress: ResMut<Progress>,
    doors: Query<&Door>,
) {
    for door in &doors {
        let passage = dungeon.level().opening(door.passage);
        let gate =
            passage.forward.as_ref().filter(|gate| passage.forward == passage.back && gate.spends.is_empty());
        if gate.is_some_and(|gate| gate.needs.contains(&switched.0) && gate.opens_for(&progress.keys)) {
            progress.opened.insert(door.passage);
        }
    }
}

impl Door {
    fn is_within(&self, reach: f32, space: Space, (at, whereabouts): (&Transform, &Whereabouts)) -> bool {
        whereabouts.space == space && at.translation.distance(self.doorway.at) < reach
    }

    /// Its gate, if the party's keys open that.
    fn usable_gate(&self, progress: &Progress) -> Option<&Gate> {
        self.doorway.gate.as_ref().filter(|gate| gate.opens_for(&progress.keys))
    }
}

fn refuse(
    progress: Res<Progress>,
    mut doors: Query<&mut Door>,
    players: Query<(&Seat, (&Transform, &Whereabouts)), Without<Elsewhere>>,
    mut news: News,
) {
    for mut door in doors.iter_mut().filter(|door| !door.open) {
        let visitor = (players.iter())
            .find(|&(_, player)| door.is_within(REACH, Space::Room(door.doorway.room), player))
            .filter(|_| door.usable_gate(&progress).is_none());
        if let Some((&seat, _)) = visitor.filter(|_| !door.refusing) {
            news.tell_of(seat, Happening::Refused(door.doorway.gate.clone()));
        }
        door.refusing = visitor.is_some();
    }
}

fn open(
    mut progress: ResMut<Progress>,
    doors: Query<&Door>,
    players: Query<(&Transform, &Whereabouts)>,
    mut news: News,
) {
    for door in doors.iter().filter(|door| !door.open) {
        let within = |reach, space| players.iter().any(|player| door.is_within(reach, space, player));
        let from_behind = door.doorway.opens_from_behind && within(REACH, Space::Passage(door.passage));
        let gate = door.usable_gate(&progress).filter(|gate| {
            let reach = if gate.spends.is_empty() && gate.is_locked() { REACH } else { TOUCH };
            within(reach, Space::Room(door.doorway.room))
        });
        // Friends at its two ends pay for a passage once.
        if !from_behind && gate.is_none() || progress.opened.contains(&door.passage) {
            continue;
        }
        gate.filter(|_| !from_behind).into_iter().for_each(|gate| gate.charge(&mut progress.keys));
        progress.opened.insert(door.passage);
        let ends = || doors.iter().filter(|other| other.passage == door.passage);
        let is_secret = ends().any(|end| end.doorway.is_secret());
        news.tell(if is_secret { Happening::FoundSecret } else { Happening::DoorOpened });
        ends().for_each(|end| news.cue(Act::Door, end.doorway.at));
    }
}

fn follow(mut commands: Commands, progress: Res<Progress>, mut doors: Query<(Entity, &mut Door)>) {
    for (entity, mut door) in &mut doors {
        if !door.open && progress.opened.contains(&door.passage) {
            door.open = true;
            commands.entity(entity).remove::<Collider>();
        }
    }
}
