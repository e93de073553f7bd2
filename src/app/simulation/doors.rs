//! Doors open for a player who meets their gate, and never close again.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    keys::Switched,
    news::{Act, Happening, News},
    player::{Player, Whereabouts},
    run::Progress,
    scene::{InLevel, Populate, collider},
};
use crate::{
    level::{
        Space,
        geometry::{CELL, Doorway, Form, HEADROOM, Solid, Surface, doorways},
    },
    names::PassageId,
};

/// A door opens for a player this near, except that it takes walking right up to one to spend a
/// key on it or to find that it is a false wall.
const REACH: f32 = 3.0;
const TOUCH: f32 = 1.4;
const THICKNESS: f32 = 0.3;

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
    app.add_observer(spawn).add_observer(switch).add_systems(FixedUpdate, open.in_set(Tick::React));
}

fn spawn(_: On<Populate>, mut commands: Commands, dungeon: Res<Dungeon>, progress: Res<Progress>) {
    for (id, passage) in dungeon.level().numbered_openings() {
        for doorway in doorways(passage) {
            let leaf = Solid::new(
                Form::Block,
                Surface::Metal,
                doorway.at,
                Vec3::new(CELL, HEADROOM, THICKNESS),
                doorway.heading,
            );
            let at = Transform::from_translation(doorway.at);
            let (open, leaf) = (progress.opened.contains(&id), collider(&[leaf], doorway.at));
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
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    mut progress: ResMut<Progress>,
    mut doors: Query<(Entity, &mut Door)>,
) {
    for (entity, mut door) in &mut doors {
        let passage = dungeon.level().opening(door.passage);
        let gate =
            passage.forward.as_ref().filter(|gate| passage.forward == passage.back && gate.spends.is_empty());
        if gate.is_some_and(|gate| gate.needs.contains(&switched.0) && gate.opens_for(&progress.keys)) {
            progress.opened.insert(door.passage);
            door.open = true;
            commands.entity(entity).remove::<Collider>();
        }
    }
}

fn open(
    mut commands: Commands,
    mut progress: ResMut<Progress>,
    mut doors: Query<(Entity, &mut Door)>,
    players: Query<(&Transform, &Whereabouts), With<Player>>,
    mut news: News,
) {
    let mut opened = Vec::new();
    for (_, mut door) in doors.iter_mut().filter(|(_, door)| !door.open) {
        let Doorway { room, at, gate, opens_from_behind, .. } = &door.doorway;
        let within = |reach: f32, space: Space| {
            players.iter().any(|(player, whereabouts)| {
                whereabouts.space == space && player.translation.distance(*at) < reach
            })
        };
        let in_front = within(REACH, Space::Room(*room));
        let usable = gate.as_ref().filter(|gate| gate.opens_for(&progress.keys));
        if *opens_from_behind && within(REACH, Space::Passage(door.passage)) {
            opened.push(door.passage);
        } else if let Some(gate) = usable.filter(|gate| {
            in_front && (gate.spends.is_empty() && gate.is_locked() || within(TOUCH, Space::Room(*room)))
        }) {
            gate.charge(&mut progress.keys);
            opened.push(door.passage);
        }
        let refusing = in_front && usable.is_none();
        if refusing && !door.refusing {
            news.tell(Happening::Refused(gate.clone()));
        }
        door.refusing = refusing;
    }
    for passage in opened {
        progress.opened.insert(passage);
        let secret = doors.iter().any(|(_, door)| door.passage == passage && door.doorway.is_secret());
        news.tell(if secret { Happening::FoundSecret } else { Happening::DoorOpened });
        for (entity, mut door) in doors.iter_mut().filter(|(_, door)| door.passage == passage) {
            news.cue(Act::Door, door.doorway.at);
            door.open = true;
            commands.entity(entity).remove::<Collider>();
        }
    }
}
