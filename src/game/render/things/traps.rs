//! Draws and animates spike plates and flame vents.

use bevy::prelude::*;

use crate::{
    base::colour::Colour,
    game::{
        render::{
            materials::{BONE_COLOUR, METAL_COLOUR, MaterialShading},
            mesh_spawner::{MeshSpawner, block, prism, space_at},
        },
        simulation::{
            mechanisms::traps::{TRAP_RADIUS, Trap, TrapKind, TrapPhase},
            shared::current_level::CurrentLevel,
        },
    },
    geometry::ConvexSolid,
};

const FIRE: Colour = Colour([0xff, 0x6a, 0x14]);
const EMBER: Colour = Colour([0xff, 0xc8, 0x50]);
const RUST: Colour = Colour([0x8a, 0x3a, 0x2c]);

/// Marks the spikes or flames of a trap's model, which rise when the trap strikes.
#[derive(Component)]
struct RisingTrapPart;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (spawn_trap_models, animate_traps));
}

fn offset_solid(solid: ConvexSolid, x: f32, z: f32) -> ConvexSolid {
    ConvexSolid { base: solid.base + Vec3::new(x, 0.0, z), ..solid }
}

fn spawn_trap_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    traps: Query<(Entity, &Trap, &Transform), Added<Trap>>,
) {
    for (entity, trap, transform) in &traps {
        let rising = spawner.spawn_pivot(
            entity,
            space_at(&dungeon, transform),
            (RisingTrapPart, Transform::from_scale(Vec3::new(1.0, 0.01, 1.0))),
        );
        let side = 2.0 * TRAP_RADIUS;
        if trap.kind == TrapKind::Spikes {
            let grid = || (0..25).map(|nth| [nth % 5, nth / 5].map(|index| (index as f32 - 2.0) * 0.56));
            spawner.spawn_solids(entity, MaterialShading::Lit, RUST, [block([0.0; 3], [side, 0.03, side])]);
            spawner.spawn_solids(
                entity,
                MaterialShading::Lit,
                METAL_COLOUR,
                [block([0.0; 3], [side - 0.25, 0.04, side - 0.25])],
            );
            spawner.spawn_solids(
                entity,
                MaterialShading::Unlit,
                Colour([0; 3]),
                grid().map(|[x, z]| offset_solid(prism(6, 1.0, 0.0, [0.3, 0.05]), x, z)),
            );
            spawner.spawn_solids(
                rising,
                MaterialShading::Lit,
                BONE_COLOUR,
                grid().map(|[x, z]| offset_solid(prism(4, 0.0, 0.0, [0.22, 1.1]), x, z)),
            );
        } else {
            spawner.spawn_solids(
                entity,
                MaterialShading::Lit,
                METAL_COLOUR,
                [prism(10, 0.9, 0.0, [side, 0.05])]
                    .into_iter()
                    .chain((-2..=2).map(|bar| block([bar as f32 * 0.36, 0.0, 0.0], [0.2, 0.1, 1.9]))),
            );
            spawner.spawn_solids(entity, MaterialShading::Unlit, FIRE, [prism(10, 1.0, 0.0, [2.0, 0.07])]);
            let tongue = |nth: usize| {
                let out = Vec2::from_angle(nth as f32 * 0.9) * 0.85;
                offset_solid(prism(5, 0.0, 0.0, [0.8, 1.5 + 0.45 * (nth * 2 % 3) as f32]), out.x, out.y)
            };
            spawner.spawn_solids(rising, MaterialShading::Glowing, FIRE, (0..7).map(tongue));
            spawner.spawn_solids(rising, MaterialShading::Glowing, EMBER, [prism(6, 0.0, 0.0, [1.3, 3.4])]);
        }
    }
}

fn animate_traps(
    time: Res<Time>,
    traps: Query<&Trap>,
    mut parts: Query<(&ChildOf, &InheritedVisibility, &mut Transform), With<RisingTrapPart>>,
) {
    for (trap, _, mut transform) in parts.iter_mut().filter(|(_, visible, _)| visible.get()) {
        let Ok(Trap { kind, phase, .. }) = traps.get(trap.parent()) else { continue };
        let height = match (kind, phase) {
            (_, TrapPhase::Dormant) | (TrapKind::Flames, TrapPhase::Resting) => 0.01,
            (_, TrapPhase::Resting) => 0.2,
            (_, TrapPhase::Warning) => 0.32,
            (_, TrapPhase::Striking) => 1.0,
        };
        transform.scale.y.smooth_nudge(&height, 28.0, time.delta_secs());
        if *kind == TrapKind::Flames {
            transform.rotate_y(5.0 * time.delta_secs());
        }
    }
}
