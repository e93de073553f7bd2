//! Spike plates and flame vents.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{
            dungeon::Dungeon,
            traps::{Phase, TRAP_REACH, Threat, Trap},
        },
        view::{
            materials::{BONE, METAL, Shading},
            workshop::{Workshop, block, prism, space_at},
        },
    },
    colour::Colour,
    geometry::Solid,
};

const FIRE: Colour = Colour([0xff, 0x6a, 0x14]);
const EMBER: Colour = Colour([0xff, 0xc8, 0x50]);

const RUST: Colour = Colour([0x8a, 0x3a, 0x2c]);

/// The part of a trap that rises.
#[derive(Component)]
struct Sting;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (dress_traps, sting));
}

fn at(solid: Solid, x: f32, z: f32) -> Solid {
    Solid { base: solid.base + Vec3::new(x, 0.0, z), ..solid }
}

fn dress_traps(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    traps: Query<(Entity, &Trap, &Transform), Added<Trap>>,
) {
    for (entity, trap, place) in &traps {
        let sting = workshop.mount(
            entity,
            space_at(&dungeon, place),
            (Sting, Transform::from_scale(Vec3::new(1.0, 0.01, 1.0))),
        );
        let side = 2.0 * TRAP_REACH;
        if trap.threat == Threat::Spikes {
            let grid = || (0..25).map(|nth| [nth % 5, nth / 5].map(|at| (at as f32 - 2.0) * 0.56));
            workshop.part(entity, Shading::Lit, RUST, [block([0.0; 3], [side, 0.03, side])]);
            workshop.part(entity, Shading::Lit, METAL, [block([0.0; 3], [side - 0.25, 0.04, side - 0.25])]);
            workshop.part(
                entity,
                Shading::Bright,
                Colour([0; 3]),
                grid().map(|[x, z]| at(prism(6, 1.0, 0.0, [0.3, 0.05]), x, z)),
            );
            workshop.part(
                sting,
                Shading::Lit,
                BONE,
                grid().map(|[x, z]| at(prism(4, 0.0, 0.0, [0.22, 1.1]), x, z)),
            );
        } else {
            workshop.part(
                entity,
                Shading::Lit,
                METAL,
                [prism(10, 0.9, 0.0, [side, 0.05])]
                    .into_iter()
                    .chain((-2..=2).map(|bar| block([bar as f32 * 0.36, 0.0, 0.0], [0.2, 0.1, 1.9]))),
            );
            workshop.part(entity, Shading::Bright, FIRE, [prism(10, 1.0, 0.0, [2.0, 0.07])]);
            let tongue = |nth: usize| {
                let out = Vec2::from_angle(nth as f32 * 0.9) * 0.85;
                at(prism(5, 0.0, 0.0, [0.8, 1.5 + 0.45 * (nth * 2 % 3) as f32]), out.x, out.y)
            };
            workshop.part(sting, Shading::Glowing, FIRE, (0..7).map(tongue));
            workshop.part(sting, Shading::Glowing, EMBER, [prism(6, 0.0, 0.0, [1.3, 3.4])]);
        }
    }
}

fn sting(
    time: Res<Time>,
    traps: Query<&Trap>,
    mut stings: Query<(&ChildOf, &InheritedVisibility, &mut Transform), With<Sting>>,
) {
    for (trap, _, mut sting) in stings.iter_mut().filter(|(_, visible, _)| visible.get()) {
        let Ok(Trap { threat, phase, .. }) = traps.get(trap.parent()) else { continue };
        let height = match (threat, phase) {
            (_, Phase::Dormant) | (Threat::Flames, Phase::Resting) => 0.01,
            (_, Phase::Resting) => 0.2,
            (_, Phase::Warning) => 0.32,
            (_, Phase::Striking) => 1.0,
        };
        sting.scale.y.smooth_nudge(&height, 28.0, time.delta_secs());
        if *threat == Threat::Flames {
            sting.rotate_y(5.0 * time.delta_secs());
        }
    }
}
