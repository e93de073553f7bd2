//! Crates that break, and wrecked cars, some of which have an alarm.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Tick,
    dungeon::Dungeon,
    enemies::{Horde, Noise},
    news::{Act, Happening, News},
    player::Player,
    run::{Dice, Run},
    scene::{FENCES, Markers, SpawnMarker, collider},
    vitals::{Destroyed, Health, Hurt},
};
use crate::{
    geometry::{Footing, Form, Solid, Surface, cell_at, centre, direction, fence},
    grid::Heading,
    names::MarkerKind,
    seed::pick,
};

pub(in crate::app) const CRATE_SIDE: f32 = 1.0;
/// From the middle of a cell to that of its crate, along each axis. A way through the cell stays clear.
const CRATE_CORNER: f32 = 1.34;
/// Width, height and length.
pub(in crate::app) const WRECK_SIZE: Vec3 = Vec3::new(1.8, 1.3, 3.7);
const SIREN_SECONDS: f32 = 14.0;
/// Steps between one wail and the next.
const WAIL: u32 = 60;

#[derive(Component)]
pub(in crate::app) struct Crate;

#[derive(Component)]
pub(in crate::app) struct Wreck {
    pub heading: Heading,
}

#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Alarm {
    Armed,
    /// Since this step of the run.
    Ringing(u32),
    Spent,
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn).add_observer(shatter).add_systems(FixedUpdate, ring.in_set(Tick::React));
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    markers: Markers,
) -> Result {
    let (marker, at) = markers.get(added.entity)?;
    let cell = cell_at(at.translation);
    let Some(tile) = dungeon.tiles.at(cell) else { return Ok(()) };
    // The cell alone decides, so that a guest puts it where its host did.
    let turn = || {
        let streams = dungeon.level().seed.streams().named("cover");
        pick(&mut streams.nth(cell.x as u64).nth(cell.z as u64).random(), 4)
    };
    let mut entity = commands.entity(added.entity);
    let (base, size, heading) = if marker.kind == *MarkerKind::CRATE {
        let walls =
            |side: &Heading| [*side, side.right()].iter().filter(|&&side| !tile.is_open(side)).count();
        let mut sides = Heading::ALL;
        sides.rotate_left(turn());
        let side = sides.into_iter().max_by_key(walls).unwrap_or(Heading::North);
        entity.insert((Crate, Health::new(dungeon.game().rules.crates.health)));
        (
            centre(cell) + (direction(side) + direction(side.right())) * CRATE_CORNER,
            Vec3::splat(CRATE_SIDE),
            side,
        )
    } else if marker.kind.is_wreck() {
        let heading = tile.walls().next().unwrap_or(Heading::ALL[turn()]).right();
        entity
            .insert(Wreck { heading })
            .insert_if(Alarm::Armed, || marker.kind == *MarkerKind::ALARMED_WRECK);
        // One that a level file leaves on the floor must not block it.
        if tile.footing != Footing::Stand {
            return Ok(());
        }
        (centre(cell), WRECK_SIZE, heading)
    } else {
        return Ok(());
    };
    let body = Solid::new(Form::Block, Surface::Metal, base, size, heading);
    let fence = (Transform::default(), FENCES, collider(&[fence(&dungeon.tiles, body)], base));
    entity.insert((Transform::from_translation(base), collider(&[body], base))).with_child(fence);
    Ok(())
}

fn shatter(
    destroyed: On<Destroyed>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    mut dice: ResMut<Dice>,
    crates: Query<(&SpawnMarker, &Transform), With<Crate>>,
    mut news: News,
) {
    let Ok((marker, at)) = crates.get(destroyed.0) else { return };
    news.cue(Act::Splinter, at.translation + Vec3::Y * CRATE_SIDE / 2.0);
    if let Some(item) = dungeon.game().rules.crates.holds.draw(&mut dice).filter(|item| !item.is_empty()) {
        commands.spawn((SpawnMarker::new(item, marker.room), *at));
    }
    commands.entity(destroyed.0).despawn();
}

fn ring(
    mut commands: Commands,
    (dungeon, run): (Res<Dungeon>, Res<Run>),
    mut alarms: Query<(Entity, &Transform, &mut Alarm)>,
    players: Query<&Transform, With<Player>>,
    (mut hurts, mut noises): (MessageReader<Hurt>, MessageWriter<Noise>),
    mut news: News,
) {
    let rules = &dungeon.game().rules.alarm;
    let shot: Vec<Entity> = hurts.read().map(|hurt| hurt.victim).collect();
    for (entity, at, mut alarm) in &mut alarms {
        let touched =
            || players.iter().any(|player| player.translation.distance(at.translation) < rules.reach);
        if *alarm == Alarm::Armed && (shot.contains(&entity) || touched()) {
            *alarm = Alarm::Ringing(run.ticks);
            commands.spawn(Horde::new(rules.horde.clone()));
            news.tell(Happening::AlarmRaised);
        }
        let Alarm::Ringing(since) = *alarm else { continue };
        if (run.ticks - since) as f32 > SIREN_SECONDS * super::TICK_RATE as f32 {
            *alarm = Alarm::Spent;
        } else if (run.ticks - since).is_multiple_of(WAIL) {
            news.cue(Act::Siren, at.translation);
            let spot = dungeon.navigation.under(at.translation, &dungeon.tiles);
            noises.write_batch(spot.map(|spot| Noise { spot, metres: rules.noise }));
        }
    }
}
