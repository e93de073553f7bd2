//! Tracers, muzzle flashes, spit and flying debris.

use bevy::prelude::*;
use rand::RngExt;

use super::{
    figures::{Armed, BILE},
    materials::{Shading, WOOD},
    workshop::{Piece, Workshop, piece, prism, ring},
};
use crate::{
    Seed,
    app::simulation::{
        dungeon::Dungeon,
        enemies::{Enemy, Glob, Stance},
        news::{Act, Cue},
        run::is_under_way,
        scene::InLevel,
    },
    colour::Colour,
    content::game::enemies::Style,
    seed::Random,
};

const FLASH: Colour = Colour([0xff, 0xd8, 0x80]);
const BLOOD: Colour = Colour([0x9c, 0x16, 0x12]);
const DUST: Colour = Colour([0x8c, 0x84, 0x78]);
const MENDING: Colour = Colour([0x60, 0xf0, 0x90]);
const DANGER: Colour = Colour([0xff, 0x40, 0x20]);
const GRAVITY: f32 = 14.0;
const MOST_AT_ONCE: usize = 300;

/// Something that is gone after a moment. It is drawn at least once, however slow the frames are.
#[derive(Component)]
#[require(InLevel, Visibility)]
struct Fleeting {
    seconds_left: f32,
    /// Debris falls and shrinks; the rest stays as it is.
    velocity: Option<Vec3>,
}

/// The ring that shows where this enemy is about to slam.
#[derive(Component)]
#[require(InLevel, Visibility)]
struct Omen(Entity);

/// Looks have their own chance, so that they cannot change a run.
#[derive(Resource, Deref, DerefMut)]
struct Scatter(Random);

/// A spray of debris.
struct Burst {
    colour: Colour,
    shading: Shading,
    count: usize,
    size: f32,
    speed: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(Scatter(Seed::default().streams().random())).add_systems(
        Update,
        (fade, (burst, trace, dress_globs, forebode), interpolate_globs.run_if(is_under_way)).chain(),
    );
}

fn burst(
    mut workshop: Workshop,
    mut scatter: ResMut<Scatter>,
    mut cues: MessageReader<Cue>,
    alive: Query<(), With<Fleeting>>,
) {
    let mut room_left = MOST_AT_ONCE.saturating_sub(alive.iter().len());
    for cue in cues.read() {
        let debris = |colour, count, size, speed| Burst { colour, shading: Shading::Lit, count, size, speed };
        let sparks = |colour, count, size, speed| Burst {
            shading: Shading::Glowing,
            ..debris(colour, count, size, speed)
        };
        let Burst { colour, shading, count, size, speed } = match cue.act {
            Act::Ricochet => sparks(FLASH, 3, 0.05, 3.0),
            Act::Wound { headshot, .. } => debris(BLOOD, if headshot { 9 } else { 4 }, 0.1, 2.6),
            Act::Splash => sparks(BILE, 10, 0.1, 3.0),
            Act::Slam => debris(DUST, 26, 0.24, 9.0),
            Act::Splinter => debris(WOOD, 14, 0.26, 3.6),
            Act::Heal => sparks(MENDING, 14, 0.07, 4.0),
            Act::Chime => sparks(FLASH, 16, 0.07, 4.5),
            _ => continue,
        };
        for _ in 0..count.min(room_left) {
            let along = Vec3::from_array([(); 3].map(|()| scatter.random_range(-1.0..1.0)));
            let fleeting = Fleeting {
                seconds_left: scatter.random_range(0.3..0.6),
                velocity: Some((along + Vec3::Y * 0.7) * speed),
            };
            let at = Transform::from_translation(cue.at + along * size * 2.0)
                .looking_to(along, Vec3::Y)
                .with_scale(Vec3::splat(size));
            let speck = workshop.commands.spawn((fleeting, at)).id();
            workshop.model(speck, shading, &[piece(colour, [0.0, -0.5, 0.0], [1.0; 3])]);
        }
        room_left = room_left.saturating_sub(count);
    }
}

fn trace(
    mut workshop: Workshop,
    mut cues: MessageReader<Cue>,
    figures: Query<&Armed>,
    joints: Query<&GlobalTransform>,
) {
    let mut flashed = Vec::new();
    for cue in cues.read() {
        let (Act::Tracer, Some(shooter)) = (cue.act, cue.who) else { continue };
        let muzzle = figures.iter().find(|armed| armed.seat == shooter).map(|armed| armed.muzzle);
        let Some(from) = muzzle.and_then(|muzzle| joints.get(muzzle).ok()).map(GlobalTransform::translation)
        else {
            continue;
        };
        let aimed = Transform::from_translation(from).looking_at(cue.at, Vec3::Y);
        let mut show = |at: Transform, pieces: &[Piece]| {
            let streak = workshop.commands.spawn((Fleeting { seconds_left: 0.04, velocity: None }, at)).id();
            workshop.model(streak, Shading::Glowing, pieces);
        };
        show(
            aimed.with_scale(Vec3::new(1.0, 1.0, from.distance(cue.at))),
            &[piece(FLASH, [0.0, -0.008, -0.5], [0.016, 0.016, 1.0])],
        );
        if !flashed.contains(&shooter) {
            flashed.push(shooter);
            let forward =
                aimed.with_rotation(aimed.rotation * Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
            show(
                forward,
                &[
                    Piece(FLASH, prism(5, 6.0, 0.0, [0.04, 0.1])),
                    Piece(FLASH, prism(5, 0.0, 0.1, [0.24, 0.3])),
                ],
            );
        }
    }
}

fn dress_globs(mut workshop: Workshop, globs: Query<Entity, Added<Glob>>) {
    for glob in &globs {
        workshop.commands.entity(glob).insert(Visibility::Inherited);
        workshop.model(
            glob,
            Shading::Glowing,
            &[Piece(BILE, prism(6, 3.0, -0.2, [0.14, 0.2])), Piece(BILE, prism(6, 0.33, 0.0, [0.42, 0.2]))],
        );
    }
}

/// Draws each glob between where it was in the last two simulation steps.
fn interpolate_globs(
    time: Res<Time<Fixed>>,
    globs: Query<(&Glob, &Children)>,
    mut models: Query<&mut Transform>,
) {
    for (glob, children) in &globs {
        let mut models = models.iter_many_mut(children);
        while let Some(mut model) = models.fetch_next() {
            model.translation = glob.last_step * (time.overstep_fraction() - 1.0);
        }
    }
}

fn forebode(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    enemies: Query<(Entity, &Enemy, &Transform, Ref<Stance>)>,
    omens: Query<(Entity, &Omen)>,
) {
    let winds_up = |stance: &Stance| matches!(stance, Stance::WindingUp { .. });
    for (omen, _) in
        omens.iter().filter(|(_, omen)| !enemies.get(omen.0).is_ok_and(|(.., stance)| winds_up(&stance)))
    {
        workshop.commands.entity(omen).despawn();
    }
    for (entity, enemy, at, _) in
        enemies.iter().filter(|(.., stance)| stance.is_changed() && winds_up(stance))
    {
        if let Style::Slam { radius } = dungeon.game().enemies[enemy.breed].attack.style {
            let omen = workshop.commands.spawn((Omen(entity), *at)).id();
            workshop.model(omen, Shading::Glowing, &ring(DANGER, radius).collect::<Vec<_>>());
        }
    }
}

fn fade(mut commands: Commands, time: Res<Time>, mut things: Query<(Entity, &mut Fleeting, &mut Transform)>) {
    let seconds = time.delta_secs();
    for (entity, mut fleeting, mut transform) in &mut things {
        fleeting.seconds_left -= seconds;
        let left = fleeting.seconds_left;
        if left <= 0.0 {
            commands.entity(entity).despawn();
        } else if let Some(velocity) = &mut fleeting.velocity {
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
    fn a_glob_is_drawn_part_of_the_way_through_its_last_step() {
        let mut world = World::new();
        let mut time = Time::<Fixed>::from_hz(10.0);
        time.accumulate_overstep(std::time::Duration::from_millis(25));
        world.insert_resource(time);
        let mut glob = Glob::default();
        glob.last_step = 2.0 * Vec3::X;
        let glob = world.spawn(glob).id();
        let model = world.spawn((Transform::default(), ChildOf(glob))).id();

        world.run_system_once(interpolate_globs).unwrap();
        assert!(world.get::<Transform>(model).unwrap().translation.abs_diff_eq(-1.5 * Vec3::X, 1e-5));
    }
}
