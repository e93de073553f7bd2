//! Draws crates and wrecked cars.

use bevy::prelude::*;

use crate::{
    base::{colour::Colour, grid::Heading},
    game::{
        render::{
            materials::{METAL_COLOUR, MaterialShading, WOOD_COLOUR},
            mesh_spawner::{ColouredModelSolid, MeshSpawner, block, piece, space_at},
        },
        simulation::{
            mechanisms::cover::{BreakableCrate, CRATE_SIDE, CarAlarm, WRECK_SIZE, WreckedCar},
            shared::current_level::CurrentLevel,
        },
    },
    geometry::{ConvexSolid, SolidShape, cell_at, heading_vector},
};

const BATTEN: Colour = Colour([0x74, 0x4c, 0x2c]);
const RUST: Colour = Colour([0x7a, 0x40, 0x28]);
const TYRE: Colour = Colour([0x1c, 0x1c, 0x20]);
const GLASS: Colour = Colour([0x18, 0x26, 0x30]);
/// The colours of wrecked cars that have no alarm.
const FADED_PAINTS: [Colour; 3] =
    [Colour([0x5a, 0x74, 0x86]), Colour([0x86, 0x82, 0x62]), Colour([0x58, 0x70, 0x58])];
/// The colour of a car that has an alarm, so that the player can tell it from the rest.
const ALARMED_PAINT: Colour = Colour([0xc8, 0x2c, 0x28]);
const INDICATOR: Colour = Colour([0xff, 0x98, 0x20]);

/// Marks the blinking lights of a car that has an alarm, and holds the car's entity.
#[derive(Component)]
struct CarAlarmLights(Entity);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (spawn_crate_models, spawn_wreck_models, blink_alarm_lights));
}

fn spawn_crate_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    crates: Query<(Entity, &Transform), Added<BreakableCrate>>,
) {
    for (entity, at) in &crates {
        let body = spawner.spawn_pivot(
            entity,
            space_at(&dungeon, at),
            Transform::from_scale(Vec3::splat(CRATE_SIDE)),
        );
        let posts = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|[x, z]| piece(BATTEN, [0.44 * x, 0.0, 0.44 * z], [0.14, 1.0, 0.14]));
        let bands = [0.0, 0.43, 0.85].map(|up| piece(BATTEN, [0.0, up, 0.0], [0.97, 0.11, 0.97]));
        let boards = [piece(WOOD_COLOUR, [0.0; 3], [0.92, 0.98, 0.92])];
        spawner.spawn_model(body, MaterialShading::Lit, &[&boards[..], &posts, &bands].concat());
    }
}

fn spawn_wreck_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    wrecks: Query<(Entity, &WreckedCar, &Transform, Has<CarAlarm>), Added<WreckedCar>>,
) {
    let Vec3 { x: width, y: height, z: length } = WRECK_SIZE;
    for (entity, wreck, at, is_alarmed) in &wrecks {
        let cell = cell_at(at.translation);
        let paint = if is_alarmed {
            ALARMED_PAINT
        } else {
            FADED_PAINTS[(cell.x + 2 * cell.z).rem_euclid(3) as usize]
        };
        // The car is tilted so that it sags onto the corner that has lost its wheel.
        let mut tilted =
            Transform::from_xyz(0.0, -0.04, 0.0).looking_to(heading_vector(wreck.heading), Vec3::Y);
        tilted.rotation *= Quat::from_euler(EulerRot::XYZ, -0.03, 0.0, 0.06);
        let body = spawner.spawn_pivot(entity, space_at(&dungeon, at), tilted);

        let wheel = |[x, z]: [f32; 2]| {
            let round = block([x * (width / 2.0 - 0.1), 0.0, z * 1.15], [0.66, 0.66, 0.26]);
            ColouredModelSolid(
                TYRE,
                ConvexSolid { form: SolidShape::Pipe { sides: 10 }, heading: Heading::East, ..round },
            )
        };
        let pillar = |[x, z]: [f32; 2]| piece(paint, [x * (width / 2.0 - 0.16), 0.82, z], [0.1, 0.44, 0.12]);
        let mut pieces = vec![
            piece(paint, [0.0, 0.28, 0.0], [width - 0.08, 0.54, length - 0.2]),
            piece(GLASS, [0.0, 0.82, 0.25], [width - 0.3, 0.42, 1.7]),
            piece(paint, [0.0, height - 0.07, 0.25], [width - 0.2, 0.07, 1.84]),
            piece(RUST, [0.2, 0.82, -1.15], [1.0, 0.05, 0.8]),
            piece(RUST, [0.0, 0.34, 0.5], [width - 0.05, 0.22, 0.7]),
            piece(METAL_COLOUR, [0.0, 0.26, 0.0], [width - 0.16, 0.16, length]),
            piece(TYRE, [0.0, 0.5, 0.1 - length / 2.0], [0.8, 0.2, 0.04]),
        ];
        pieces.extend([[1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(wheel));
        pieces.extend([-0.58, 0.3, 1.08].into_iter().flat_map(|z| [[-1.0, z], [1.0, z]]).map(pillar));
        spawner.spawn_model(body, MaterialShading::Lit, &pieces);

        if is_alarmed {
            let lamp = |[x, z]: [f32; 2]| {
                piece(INDICATOR, [x * 0.7, 0.54, z * (length / 2.0 - 0.16)], [0.38, 0.2, 0.2])
            };
            let lights = spawner.spawn_model(
                body,
                MaterialShading::Glowing,
                &[[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(lamp),
            );
            spawner.commands.entity(lights).insert(CarAlarmLights(entity));
        }
    }
}

fn blink_alarm_lights(
    time: Res<Time>,
    alarms: Query<&CarAlarm>,
    mut lights: Query<(&CarAlarmLights, &mut Visibility)>,
) {
    for (CarAlarmLights(wreck), mut visibility) in &mut lights {
        let is_lit = match alarms.get(*wreck) {
            Ok(CarAlarm::Armed) => time.elapsed_secs_wrapped() % 1.4 < 0.5,
            Ok(CarAlarm::Ringing(_)) => time.elapsed_secs_wrapped() % 0.3 < 0.15,
            _ => false,
        };
        visibility.set_if_neq(if is_lit { Visibility::Inherited } else { Visibility::Hidden });
    }
}
