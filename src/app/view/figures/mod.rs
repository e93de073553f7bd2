//! The drawn bodies of players and enemies. They move smoothly between simulation steps.

mod builds;
mod poses;

use bevy::prelude::*;
pub(super) use builds::{BILE, gun};
use builds::{Build, HIPS, SHOULDERS};

use super::{architecture::is_plain, materials::Shading, sight::InSight, workshop::Workshop};
use crate::{
    app::{
        Mode,
        simulation::{
            arms::Arsenal,
            dungeon::Dungeon,
            enemies::Enemy,
            party::{Own, Seat},
            scene::InLevel,
        },
    },
    content::game::items::Firearm,
};

/// From the trunk's hips to the hands that hold a gun level.
const HANDS: Vec3 = Vec3::new(0.2, 0.0, -0.55);

#[derive(Component)]
#[require(InLevel, Visibility)]
pub(super) struct Figure {
    /// The player or enemy that it stands for. The figure outlasts it, to fall over.
    subject: Entity,
    trunk: Entity,
    legs: [Entity; 2],
    arms: [Entity; 2],
    /// The meshes that flash when it is hit.
    flesh: Vec<Entity>,
    stoop: f32,
    reach: f32,
    /// Radians of its walk cycle.
    phase: f32,
    /// Seconds since it was last hit, or last fired.
    jolted: f32,
    /// Seconds since it died.
    dead: Option<f32>,
}

/// What a player's figure holds.
#[derive(Component)]
pub(super) struct Armed {
    pub seat: Seat,
    /// The joint that swings it up and down.
    pivot: Entity,
    /// Where its muzzle is.
    pub muzzle: Entity,
    form: Option<Firearm>,
}

/// The figure that the camera follows.
#[derive(Component)]
pub(super) struct Followed;

/// It has a figure.
#[derive(Component)]
struct Dressed;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(GlobalAmbientLight { brightness: 420.0, ..default() })
        .add_systems(Startup, |mut commands: Commands| {
            let light =
                DirectionalLight { illuminance: 1900.0, color: Color::srgb(1.0, 0.93, 0.82), ..default() };
            commands.spawn((light, Transform::default().looking_to(Vec3::new(-0.4, -1.0, -0.6), Vec3::Y)));
        })
        .add_systems(
            Update,
            (
                dress_players,
                dress_enemies,
                arm,
                poses::jolt,
                poses::pose_players,
                poses::pose_enemies,
                poses::topple,
            )
                .chain(),
        );
}

impl Workshop<'_, '_> {
    fn joint(&mut self, parent: Entity, at: Vec3) -> Entity {
        self.commands.spawn((Transform::from_translation(at), Visibility::Inherited, ChildOf(parent))).id()
    }

    /// Returns the figure's root and its trunk.
    fn figure(&mut self, subject: Entity, build: &Build, at: Transform) -> [Entity; 2] {
        let root = self.commands.spawn((at, Visibility::Inherited)).id();
        let mut flesh = Vec::new();
        let mut part = |workshop: &mut Self, parent, pieces, at: Vec3| {
            let part = workshop.model(parent, Shading::Lit, pieces);
            workshop.commands.entity(part).insert(Transform::from_translation(at));
            flesh.push(part);
            part
        };
        let trunk = part(self, root, &build.trunk, Vec3::Y * HIPS);
        self.model(trunk, Shading::Glowing, &build.lights);
        let legs = [-1.0, 1.0].map(|side| part(self, root, &build.leg, Vec3::new(0.13 * side, HIPS, 0.0)));
        let arms = [-1.0, 1.0]
            .map(|side| part(self, trunk, &build.arm, Vec3::new(build.breadth * side, SHOULDERS, 0.0)));
        let (stoop, reach, phase) = (build.stoop, build.reach, at.translation.x + at.translation.z);
        self.commands.entity(root).insert(Figure {
            subject,
            trunk,
            legs,
            arms,
            flesh,
            stoop,
            reach,
            phase,
            jolted: 1.0,
            dead: None,
        });
        self.commands.entity(subject).insert(Dressed);
        [root, trunk]
    }
}

fn dress_players(
    mut workshop: Workshop,
    look: Res<super::camera::Look>,
    players: Query<(Entity, &Seat, &Transform, Has<Own>), Without<Dressed>>,
) {
    for (player, &seat, at, is_own) in &players {
        let [root, trunk] =
            workshop.figure(player, &builds::player(seat.colour()), at.with_rotation(look.heading()));
        let pivot = workshop.joint(trunk, Vec3::Y * SHOULDERS);
        workshop
            .commands
            .entity(root)
            .insert(Armed { seat, pivot, muzzle: pivot, form: None })
            .insert_if(Followed, || is_own);
    }
}

fn dress_enemies(
    mut workshop: Workshop,
    (dungeon, in_sight, mode): (Res<Dungeon>, Res<InSight>, Res<State<Mode>>),
    enemies: Query<(Entity, &Enemy, &Transform), Without<Dressed>>,
) {
    if is_plain(&dungeon, *mode.get()) || dungeon.is_changed() || mode.is_changed() {
        return;
    }
    for (entity, enemy, at) in
        enemies.iter().filter(|(_, enemy, _)| in_sight.contains(&dungeon.navigation[enemy.spot].space))
    {
        let breed = &dungeon.game().enemies[enemy.breed];
        let facing = at.looking_to(Vec3::new(enemy.facing.x, 0.0, enemy.facing.y), Vec3::Y);
        workshop.figure(
            entity,
            &builds::enemy(breed.body, breed.colour),
            facing.with_scale(Vec3::splat(breed.size)),
        );
    }
}

fn arm(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    arsenals: Query<&Arsenal>,
    mut figures: Query<(&Figure, &mut Armed)>,
) {
    for (figure, mut armed) in &mut figures {
        let Ok(arsenal) = arsenals.get(figure.subject) else { continue };
        let form = dungeon.game().items.weapons[arsenal.gun().weapon].form;
        if armed.form.replace(form) != Some(form) {
            let pieces = gun(form);
            let length = pieces.iter().map(|piece| piece.1.size.z / 2.0 - piece.1.base.z).fold(0.0, f32::max);
            workshop.commands.entity(armed.pivot).despawn_children();
            let hands = workshop.joint(armed.pivot, HANDS + Vec3::Y * 0.06);
            workshop.model(hands, Shading::Lit, &pieces);
            armed.muzzle = workshop.joint(hands, Vec3::new(0.0, 0.07, -length));
        }
    }
}
