//! Crates and wrecked cars.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{
            cover::{Alarm, CRATE_SIDE, Crate, WRECK_SIZE, Wreck},
            dungeon::Dungeon,
        },
        view::{
            materials::{METAL, Shading, WOOD},
            workshop::{Piece, Workshop, block, piece, space_at},
        },
    },
    colour::Colour,
    geometry::{Form, Solid, cell_at, direction},
    grid::Heading,
};

const BATTEN: Colour = Colour([0x74, 0x4c, 0x2c]);
const RUST: Colour = Colour([0x7a, 0x40, 0x28]);
const TYRE: Colour = Colour([0x1c, 0x1c, 0x20]);
const GLASS: Colour = Colour([0x18, 0x26, 0x30]);
const FADED: [Colour; 3] =
    [Colour([0x5a, 0x74, 0x86]), Colour([0x86, 0x82, 0x62]), Colour([0x58, 0x70, 0x58])];
/// A car with an alarm is this colour, so that it can be told from the rest.
const ALARMED: Colour = Colour([0xc8, 0x2c, 0x28]);
const INDICATOR: Colour = Colour([0xff, 0x98, 0x20]);

/// The lights of a car with an alarm.
#[derive(Component)]
struct Blinkers(Entity);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (dress_crates, dress_wrecks, blink));
}

fn dress_crates(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    crates: Query<(Entity, &Transform), Added<Crate>>,
) {
    for (entity, at) in &crates {
        let body =
            workshop.mount(entity, space_at(&dungeon, at), Transform::from_scale(Vec3::splat(CRATE_SIDE)));
        let posts = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|[x, z]| piece(BATTEN, [0.44 * x, 0.0, 0.44 * z], [0.14, 1.0, 0.14]));
        let bands = [0.0, 0.43, 0.85].map(|up| piece(BATTEN, [0.0, up, 0.0], [0.97, 0.11, 0.97]));
        workshop.model(
            body,
            Shading::Lit,
            &[&[piece(WOOD, [0.0; 3], [0.92, 0.98, 0.92])][..], &posts, &bands].concat(),
        );
    }
}

fn dress_wrecks(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    wrecks: Query<(Entity, &Wreck, &Transform, Has<Alarm>), Added<Wreck>>,
) {
    let Vec3 { x: width, y: height, z: length } = WRECK_SIZE;
    for (entity, wreck, at, is_alarmed) in &wrecks {
        let cell = cell_at(at.translation);
        let paint = if is_alarmed { ALARMED } else { FADED[(cell.x + 2 * cell.z).rem_euclid(3) as usize] };
        // It sags onto the corner that has lost its wheel.
        let mut stance = Transform::from_xyz(0.0, -0.04, 0.0).looking_to(direction(wreck.heading), Vec3::Y);
        stance.rotation *= Quat::from_euler(EulerRot::XYZ, -0.03, 0.0, 0.06);
        let body = workshop.mount(entity, space_at(&dungeon, at), stance);
        let wheel = |[x, z]: [f32; 2]| {
            let round = block([x * (width / 2.0 - 0.1), 0.0, z * 1.15], [0.66, 0.66, 0.26]);
            Piece(TYRE, Solid { form: Form::Pipe { sides: 10 }, heading: Heading::East, ..round })
        };
        let pillar = |[x, z]: [f32; 2]| piece(paint, [x * (width / 2.0 - 0.16), 0.82, z], [0.1, 0.44, 0.12]);
        let mut pieces = vec![
            piece(paint, [0.0, 0.28, 0.0], [width - 0.08, 0.54, length - 0.2]),
            piece(GLASS, [0.0, 0.82, 0.25], [width - 0.3, 0.42, 1.7]),
            piece(paint, [0.0, height - 0.07, 0.25], [width - 0.2, 0.07, 1.84]),
            piece(RUST, [0.2, 0.82, -1.15], [1.0, 0.05, 0.8]),
            piece(RUST, [0.0, 0.34, 0.5], [width - 0.05, 0.22, 0.7]),
            piece(METAL, [0.0, 0.26, 0.0], [width - 0.16, 0.16, length]),
            piece(TYRE, [0.0, 0.5, 0.1 - length / 2.0], [0.8, 0.2, 0.04]),
        ];
        pieces.extend([[1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(wheel));
        pieces.extend([-0.58, 0.3, 1.08].into_iter().flat_map(|z| [[-1.0, z], [1.0, z]]).map(pillar));
        workshop.model(body, Shading::Lit, &pieces);
        if is_alarmed {
            let lamp = |[x, z]: [f32; 2]| {
                piece(INDICATOR, [x * 0.7, 0.54, z * (length / 2.0 - 0.16)], [0.38, 0.2, 0.2])
            };
            let lights = workshop.model(
                body,
                Shading::Glowing,
                &[[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(lamp),
            );
            workshop.commands.entity(lights).insert(Blinkers(entity));
        }
    }
}

fn blink(time: Res<Time>, alarms: Query<&Alarm>, mut lights: Query<(&Blinkers, &mut Visibility)>) {
    for (Blinkers(wreck), mut visibility) in &mut lights {
        let is_lit = match alarms.get(*wreck) {
            Ok(Alarm::Armed) => time.elapsed_secs_wrapped() % 1.4 < 0.5,
            Ok(Alarm::Ringing(_)) => time.elapsed_secs_wrapped() % 0.3 < 0.15,
            _ => false,
        };
        visibility.set_if_neq(if is_lit { Visibility::Inherited } else { Visibility::Hidden });
    }
}
