//! Short-lived visual effects: tracers, muzzle flashes, debris, enemy projectiles and slam warnings.

use bevy::prelude::*;
use rand::RngExt;

use super::{
    figures::{BILE, HeldGunModel},
    materials::{MaterialShading, WOOD_COLOUR},
    mesh_spawner::{ColouredModelSolid, MeshSpawner, piece, prism, ring_of_studs},
};
use crate::{
    Seed,
    base::{colour::Colour, seed::SeededRng},
    content::game::enemies::AttackStyle,
    game::simulation::{
        enemies::{AttackPhase, Enemy, SpitProjectile},
        shared::{
            current_level::CurrentLevel,
            notices::{EffectCue, EffectKind},
            run_state::is_run_active,
            scene::DespawnWithLevel,
        },
    },
};

const FLASH: Colour = Colour([0xff, 0xd8, 0x80]);
const BLOOD: Colour = Colour([0x9c, 0x16, 0x12]);
const DUST: Colour = Colour([0x8c, 0x84, 0x78]);
const HEALING: Colour = Colour([0x60, 0xf0, 0x90]);
const DANGER: Colour = Colour([0xff, 0x40, 0x20]);
/// The downward acceleration of debris, in metres a second squared.
const GRAVITY: f32 = 14.0;
const MAX_PARTICLES: usize = 300;

/// A particle, tracer or flash that is despawned when its time runs out. It is drawn for at least one frame,
/// however slow frames are.
#[derive(Component)]
#[require(DespawnWithLevel, Visibility)]
struct ShortLivedEffect {
    seconds_left: f32,
    /// The velocity of a piece of debris, which falls and shrinks. An effect with `None` stays still.
    velocity: Option<Vec3>,
}

/// A ring on the floor that shows where this enemy is about to slam.
#[derive(Component)]
#[require(DespawnWithLevel, Visibility)]
struct SlamWarning(Entity);

/// Random numbers for visual effects. They are separate from the gameplay's, so that effects cannot change a
/// run.
#[derive(Resource, Deref, DerefMut)]
struct VisualEffectsRng(SeededRng);

/// Describes a spray of debris or sparks. `size` is in metres, and `speed` in metres a second.
struct ParticleBurst {
    colour: Colour,
    shading: MaterialShading,
    count: usize,
    size: f32,
    speed: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(VisualEffectsRng(Seed::default().streams().rng())).add_systems(
        Update,
        (
            age_effects,
            (spawn_particles, spawn_tracers, spawn_projectile_models, update_slam_warnings),
            interpolate_projectile_models.run_if(is_run_active),
        )
            .chain(),
    );
}

fn spawn_particles(
    mut spawner: MeshSpawner,
    mut rng: ResMut<VisualEffectsRng>,
    mut cues: MessageReader<EffectCue>,
    alive: Query<(), With<ShortLivedEffect>>,
) {
    let mut budget = MAX_PARTICLES.saturating_sub(alive.iter().len());
    for cue in cues.read() {
        let debris = |colour, count, size, speed| ParticleBurst {
            colour,
            shading: MaterialShading::Lit,
            count,
            size,
            speed,
        };
        let sparks = |colour, count, size, speed| ParticleBurst {
            shading: MaterialShading::Glowing,
            ..debris(colour, count, size, speed)
        };
        let ParticleBurst { colour, shading, count, size, speed } = match cue.kind {
            EffectKind::Ricochet => sparks(FLASH, 3, 0.05, 3.0),
            EffectKind::EnemyHit { headshot, .. } => debris(BLOOD, if headshot { 9 } else { 4 }, 0.1, 2.6),
            EffectKind::Splash => sparks(BILE, 10, 0.1, 3.0),
            EffectKind::Slam => debris(DUST, 26, 0.24, 9.0),
            EffectKind::CrateBroken => debris(WOOD_COLOUR, 14, 0.26, 3.6),
            EffectKind::Heal => sparks(HEALING, 14, 0.07, 4.0),
            EffectKind::Chime => sparks(FLASH, 16, 0.07, 4.5),
            _ => continue,
        };

        for _ in 0..count.min(budget) {
            let direction = Vec3::from_array([(); 3].map(|()| rng.random_range(-1.0..1.0)));
            let effect = ShortLivedEffect {
                seconds_left: rng.random_range(0.3..0.6),
                velocity: Some((direction + Vec3::Y * 0.7) * speed),
            };
            let at = Transform::from_translation(cue.position + direction * size * 2.0)
                .looking_to(direction, Vec3::Y)
                .with_scale(Vec3::splat(size));
            let particle = spawner.commands.spawn((effect, at)).id();
            spawner.spawn_model(particle, shading, &[piece(colour, [0.0, -0.5, 0.0], [1.0; 3])]);
        }
        budget = budget.saturating_sub(count);
    }
}

/// Draws a line from the shooter's muzzle for each pellet, and a flash at the muzzle.
fn spawn_tracers(
    mut spawner: MeshSpawner,
    mut cues: MessageReader<EffectCue>,
    guns: Query<&HeldGunModel>,
    joints: Query<&GlobalTransform>,
) {
    let mut flashed = Vec::new();
    for cue in cues.read() {
        let (EffectKind::Tracer, Some(shooter)) = (cue.kind, cue.player) else { continue };
        let muzzle = guns.iter().find(|gun| gun.slot == shooter).map(|gun| gun.muzzle);
        let Some(from) = muzzle.and_then(|muzzle| joints.get(muzzle).ok()).map(GlobalTransform::translation)
        else {
            continue;
        };

        let aimed = Transform::from_translation(from).looking_at(cue.position, Vec3::Y);
        let mut show = |at: Transform, pieces: &[ColouredModelSolid]| {
            let streak =
                spawner.commands.spawn((ShortLivedEffect { seconds_left: 0.04, velocity: None }, at)).id();
            spawner.spawn_model(streak, MaterialShading::Glowing, pieces);
        };
        show(
            aimed.with_scale(Vec3::new(1.0, 1.0, from.distance(cue.position))),
            &[piece(FLASH, [0.0, -0.008, -0.5], [0.016, 0.016, 1.0])],
        );

        // A shotgun fires several pellets at once, but has only one muzzle flash.
        if !flashed.contains(&shooter) {
            flashed.push(shooter);
            let forward =
                aimed.with_rotation(aimed.rotation * Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
            show(
                forward,
                &[
                    ColouredModelSolid(FLASH, prism(5, 6.0, 0.0, [0.04, 0.1])),
                    ColouredModelSolid(FLASH, prism(5, 0.0, 0.1, [0.24, 0.3])),
                ],
            );
        }
    }
}

fn spawn_projectile_models(mut spawner: MeshSpawner, projectiles: Query<Entity, Added<SpitProjectile>>) {
    for projectile in &projectiles {
        spawner.commands.entity(projectile).insert(Visibility::Inherited);
        spawner.spawn_model(
            projectile,
            MaterialShading::Glowing,
            &[
                ColouredModelSolid(BILE, prism(6, 3.0, -0.2, [0.14, 0.2])),
                ColouredModelSolid(BILE, prism(6, 0.33, 0.0, [0.42, 0.2])),
            ],
        );
    }
}

/// Draws each projectile between its positions in the last two simulation steps.
fn interpolate_projectile_models(
    time: Res<Time<Fixed>>,
    projectiles: Query<(&SpitProjectile, &Children)>,
    mut models: Query<&mut Transform>,
) {
    for (projectile, children) in &projectiles {
        let mut models = models.iter_many_mut(children);
        while let Some(mut model) = models.fetch_next() {
            model.translation = projectile.last_step * (time.overstep_fraction() - 1.0);
        }
    }
}

fn update_slam_warnings(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    enemies: Query<(Entity, &Enemy, &Transform, Ref<AttackPhase>)>,
    warnings: Query<(Entity, &SlamWarning)>,
) {
    let is_winding_up = |stance: &AttackPhase| matches!(stance, AttackPhase::WindingUp { .. });
    for (warning, &SlamWarning(enemy)) in &warnings {
        if !enemies.get(enemy).is_ok_and(|(.., stance)| is_winding_up(&stance)) {
            spawner.commands.entity(warning).despawn();
        }
    }

    for (entity, enemy, at, stance) in &enemies {
        if stance.is_changed()
            && is_winding_up(&stance)
            && let AttackStyle::Slam { radius } = dungeon.game().enemies[enemy.enemy_type].attack.style
        {
            let warning = spawner.commands.spawn((SlamWarning(entity), *at)).id();
            spawner.spawn_model(
                warning,
                MaterialShading::Glowing,
                &ring_of_studs(DANGER, radius).collect::<Vec<_>>(),
            );
        }
    }
}

/// Moves and shrinks debris, and despawns the effects whose time has run out.
fn age_effects(
    mut commands: Commands,
    time: Res<Time>,
    mut effects: Query<(Entity, &mut ShortLivedEffect, &mut Transform)>,
) {
    let seconds = time.delta_secs();
    for (entity, mut effect, mut transform) in &mut effects {
        effect.seconds_left -= seconds;
        let left = effect.seconds_left;
        if left <= 0.0 {
            commands.entity(entity).despawn();
        } else if let Some(velocity) = &mut effect.velocity {
            velocity.y -= GRAVITY * seconds;
            transform.translation += *velocity * seconds;
            transform.scale *= (left / (left + seconds)).sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::ecs::system::RunSystemOnce;

    use super::*;

    #[test]
    fn a_projectile_is_drawn_part_of_the_way_through_its_last_step() {
        let mut world = World::new();
        let mut time = Time::<Fixed>::from_hz(10.0);
        time.accumulate_overstep(std::time::Duration::from_millis(25));
        world.insert_resource(time);
        let mut projectile = SpitProjectile::default();
        projectile.last_step = 2.0 * Vec3::X;
        let projectile = world.spawn(projectile).id();
        let model = world.spawn((Transform::default(), ChildOf(projectile))).id();

        world.run_system_once(interpolate_projectile_models).unwrap();
        assert!(world.get::<Transform>(model).unwrap().translation.abs_diff_eq(-1.5 * Vec3::X, 1e-5));
    }
}
