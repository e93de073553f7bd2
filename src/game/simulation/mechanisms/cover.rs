//! Objects that give cover: breakable crates, and wrecked cars, some of which have an alarm.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    base::{grid::Heading, ids::MarkerKind, seed::random_index},
    game::simulation::{
        enemies::HordeSpawner,
        player::location::Player,
        shared::{
            current_level::CurrentLevel,
            enemy_components::AudibleNoise,
            health::{DealDamage, Health, HealthDepleted},
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::{GameRng, RunState},
            scene::{FENCE_GROUPS, ObjectSpawnRequest, SpawnMarkerQuery, compound_collider},
            schedule::{SimulationSet, TICK_RATE},
        },
    },
    geometry::{
        ConvexSolid, FloorKind, SolidShape, ThemeMaterialSlot, cell_at, cell_centre, heading_vector,
        player_blocker,
    },
};

/// The length of a crate's edges, in metres.
pub(crate) const CRATE_SIDE: f32 = 1.0;
/// The distance in metres from the middle of a cell to the middle of its crate, along each horizontal axis.
/// It leaves room to walk through the cell.
const CRATE_OFFSET: f32 = 1.34;
/// The width, height and length of a wrecked car, in metres.
pub(crate) const WRECK_SIZE: Vec3 = Vec3::new(1.8, 1.3, 3.7);
/// How long a car alarm rings.
const SIREN_SECONDS: f32 = 14.0;
/// The number of steps between the sounds of a ringing car alarm.
const SIREN_INTERVAL_STEPS: u32 = 60;

/// Marks a crate that can be shot to pieces, and may drop an item.
#[derive(Component)]
pub(crate) struct BreakableCrate;

/// A wrecked car that serves as cover.
#[derive(Component)]
pub(crate) struct WreckedCar {
    pub heading: Heading,
}

/// The state of a wrecked car's alarm. Shooting or touching the car sets the alarm off, which summons a
/// horde.
#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum CarAlarm {
    Armed,
    /// The alarm has been ringing since this step of the run.
    Ringing(u32),
    /// The alarm has finished ringing, and cannot be set off again.
    Spent,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_cover)
        .add_observer(break_crate)
        .add_systems(FixedUpdate, update_car_alarms.in_set(SimulationSet::Interactions));
}

/// Turns a new crate or wreck marker into that object, with a collider and a fence that keeps players off its
/// top.
fn spawn_cover(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, transform) = markers.get(added.entity)?;
    let cell = cell_at(transform.translation);
    let Some(tile) = dungeon.tiles.at(cell) else { return Ok(()) };

    // The rotation depends only on the seed and the cell, so that guests and their host agree on it.
    let quarter_turns = || {
        let streams = dungeon.level().seed.streams().named("cover");
        random_index(&mut streams.nth(cell.x as u64).nth(cell.z as u64).rng(), 4)
    };

    let mut entity = commands.entity(added.entity);
    let (base, size, heading) = if marker.kind == *MarkerKind::CRATE {
        let wall_count =
            |side: &Heading| [*side, side.right()].iter().filter(|&&side| !tile.is_open(side)).count();
        // The crate goes in the corner of the cell that has the most walls.
        let mut sides = Heading::ALL;
        sides.rotate_left(quarter_turns());
        let side = sides.into_iter().max_by_key(wall_count).unwrap_or(Heading::North);
        entity.insert((BreakableCrate, Health::new(dungeon.game().rules.crates.health)));
        let corner = cell_centre(cell) + (heading_vector(side) + heading_vector(side.right())) * CRATE_OFFSET;
        (corner, Vec3::splat(CRATE_SIDE), side)
    } else if marker.kind.is_wreck() {
        let heading = tile.walls().next().unwrap_or(Heading::ALL[quarter_turns()]).right();
        entity
            .insert(WreckedCar { heading })
            .insert_if(CarAlarm::Armed, || marker.kind == *MarkerKind::ALARMED_WRECK);
        // A level file may put a wreck on walkable floor. Such a wreck gets no collider, so that it cannot
        // block the way.
        if tile.footing != FloorKind::Occupied {
            return Ok(());
        }
        (cell_centre(cell), WRECK_SIZE, heading)
    } else {
        return Ok(());
    };

    let body = ConvexSolid::new(SolidShape::Block, ThemeMaterialSlot::Metal, base, size, heading);
    let fence_bundle = (
        Transform::default(),
        FENCE_GROUPS,
        compound_collider(&[player_blocker(&dungeon.tiles, body)], base),
    );
    entity
        .insert((Transform::from_translation(base), compound_collider(&[body], base)))
        .with_child(fence_bundle);
    Ok(())
}

fn break_crate(
    destroyed: On<HealthDepleted>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    mut rng: ResMut<GameRng>,
    crates: Query<(&ObjectSpawnRequest, &Transform), With<BreakableCrate>>,
    mut events: NoticeAndEffectWriters,
) {
    let Ok((marker, transform)) = crates.get(destroyed.0) else { return };
    events.play_effect(EffectKind::CrateBroken, transform.translation + Vec3::Y * CRATE_SIDE / 2.0);
    if let Some(item) = dungeon.game().rules.crates.holds.draw(&mut rng).filter(|item| !item.is_empty()) {
        commands.spawn((ObjectSpawnRequest::new(item, marker.room), *transform));
    }
    commands.entity(destroyed.0).despawn();
}

fn update_car_alarms(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    mut alarms: Query<(Entity, &Transform, &mut CarAlarm)>,
    players: Query<&Transform, With<Player>>,
    mut damage_events: MessageReader<DealDamage>,
    mut noises: MessageWriter<AudibleNoise>,
    mut events: NoticeAndEffectWriters,
) {
    let rules = &dungeon.game().rules.alarm;
    let damaged: Vec<Entity> = damage_events.read().map(|hit| hit.victim).collect();
    for (entity, transform, mut alarm) in &mut alarms {
        let is_touched =
            || players.iter().any(|player| player.translation.distance(transform.translation) < rules.reach);
        if *alarm == CarAlarm::Armed && (damaged.contains(&entity) || is_touched()) {
            *alarm = CarAlarm::Ringing(run.ticks);
            commands.spawn(HordeSpawner::new(rules.horde.clone()));
            events.notify(NoticeKind::AlarmRaised);
        }

        let CarAlarm::Ringing(since) = *alarm else { continue };
        let ringing_steps = run.ticks - since;
        if ringing_steps as f32 > SIREN_SECONDS * TICK_RATE as f32 {
            *alarm = CarAlarm::Spent;
        } else if ringing_steps.is_multiple_of(SIREN_INTERVAL_STEPS) {
            events.play_effect(EffectKind::Siren, transform.translation);
            if let Some(node) = dungeon.navigation.node_under(transform.translation, &dungeon.tiles) {
                noises.write(AudibleNoise { nav_node: node, range_metres: rules.noise });
            }
        }
    }
}
