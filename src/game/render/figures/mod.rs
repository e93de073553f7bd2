//! Spawns the animated figures that draw players and enemies. A figure is a separate entity from the body
//! that it draws, so that it can move smoothly between simulation steps.

mod animation;
mod models;

use bevy::prelude::*;
use models::{CharacterModel, HIP_HEIGHT, SHOULDER_HEIGHT};

use super::{
    architecture::is_plain_overview, culling::VisibleRoomsAndPassages, materials::MaterialShading,
    mesh_spawner::MeshSpawner,
};
use crate::{
    content::game::items::WeaponAppearance,
    game::{
        AppMode,
        simulation::{
            enemies::Enemy,
            shared::{
                current_level::CurrentLevel,
                inventory::WeaponInventory,
                multiplayer::{LocalPlayer, PlayerSlot},
                scene::DespawnWithLevel,
            },
        },
    },
};
pub(super) use models::{BILE, gun_model};

/// The position of the hands that hold a gun level, relative to the gun's pivot between the shoulders.
const HANDS_OFFSET: Vec3 = Vec3::new(0.2, 0.0, -0.55);

/// The jointed model that draws one player or enemy, and its animation state.
#[derive(Component)]
#[require(DespawnWithLevel, Visibility)]
pub(super) struct AnimatedCharacter {
    /// The simulated player or enemy that this figure draws. A dead enemy's figure outlives it, in order to
    /// fall over.
    body: Entity,
    trunk: Entity,
    legs: [Entity; 2],
    arms: [Entity; 2],
    /// The meshes that flash when an enemy is hit.
    flashing_parts: Vec<Entity>,
    /// The angle by which the trunk leans forward, in radians.
    stoop: f32,
    /// The angle by which the arms are raised to hunt or to hold a gun, in radians.
    arm_raise: f32,
    /// The position in the walk cycle, in radians.
    walk_phase: f32,
    /// The time since the enemy was last hit, or the player last fired.
    seconds_since_jolt: f32,
    /// The time since the body died, or `None` while it is alive.
    seconds_dead: Option<f32>,
}

/// The gun that a player's figure holds.
#[derive(Component)]
pub(super) struct HeldGunModel {
    pub slot: PlayerSlot,
    /// The joint that swings the gun up and down.
    pivot: Entity,
    /// An entity at the gun's muzzle, where tracers start.
    pub muzzle: Entity,
    /// The kind of gun that is shown, or `None` until the first model is spawned.
    firearm: Option<WeaponAppearance>,
}

/// Marks the local player's figure, which the camera follows.
#[derive(Component)]
pub(super) struct CameraTarget;

/// Marks a player or enemy whose figure has been spawned.
#[derive(Component)]
struct HasCharacterModel;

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
                spawn_player_figures,
                spawn_enemy_figures,
                update_gun_models,
                animation::react_to_hits_and_shots,
                animation::animate_players,
                animation::animate_enemies,
                animation::animate_deaths,
            )
                .chain(),
        );
}

impl MeshSpawner<'_, '_> {
    fn spawn_joint(&mut self, parent: Entity, at: Vec3) -> Entity {
        self.commands.spawn((Transform::from_translation(at), Visibility::Inherited, ChildOf(parent))).id()
    }

    /// Spawns a figure for a player or enemy, and returns the figure's root and trunk entities.
    fn spawn_figure(&mut self, body: Entity, model: &CharacterModel, at: Transform) -> [Entity; 2] {
        let root = self.commands.spawn((at, Visibility::Inherited)).id();
        let mut flashing_parts = Vec::new();
        let mut spawn_part = |spawner: &mut Self, parent, pieces, at: Vec3| {
            let part = spawner.spawn_model(parent, MaterialShading::Lit, pieces);
            spawner.commands.entity(part).insert(Transform::from_translation(at));
            flashing_parts.push(part);
            part
        };

        let trunk = spawn_part(self, root, &model.trunk, Vec3::Y * HIP_HEIGHT);
        self.spawn_model(trunk, MaterialShading::Glowing, &model.glowing);
        let legs = [-1.0, 1.0]
            .map(|side| spawn_part(self, root, &model.leg, Vec3::new(0.13 * side, HIP_HEIGHT, 0.0)));
        let arms = [-1.0, 1.0].map(|side| {
            spawn_part(self, trunk, &model.arm, Vec3::new(model.shoulder_offset * side, SHOULDER_HEIGHT, 0.0))
        });

        self.commands.entity(root).insert(AnimatedCharacter {
            body,
            trunk,
            legs,
            arms,
            flashing_parts,
            stoop: model.stoop,
            arm_raise: model.arm_raise,
            // The phase depends on the position, so that a crowd does not walk in step.
            walk_phase: at.translation.x + at.translation.z,
            seconds_since_jolt: 1.0,
            seconds_dead: None,
        });
        self.commands.entity(body).insert(HasCharacterModel);
        [root, trunk]
    }
}

fn spawn_player_figures(
    mut spawner: MeshSpawner,
    look: Res<super::camera::LookDirection>,
    players: Query<(Entity, &PlayerSlot, &Transform, Has<LocalPlayer>), Without<HasCharacterModel>>,
) {
    for (player, &slot, at, is_local) in &players {
        let [root, trunk] = spawner.spawn_figure(
            player,
            &models::player_model(slot.colour()),
            at.with_rotation(look.yaw_rotation()),
        );
        let pivot = spawner.spawn_joint(trunk, Vec3::Y * SHOULDER_HEIGHT);
        spawner
            .commands
            .entity(root)
            .insert(HeldGunModel { slot, pivot, muzzle: pivot, firearm: None })
            .insert_if(CameraTarget, || is_local);
    }
}

/// Spawns each enemy's figure when its room or passage is first drawn.
fn spawn_enemy_figures(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    visible: Res<VisibleRoomsAndPassages>,
    mode: Res<State<AppMode>>,
    enemies: Query<(Entity, &Enemy, &Transform), Without<HasCharacterModel>>,
) {
    if is_plain_overview(&dungeon, *mode.get()) || dungeon.is_changed() || mode.is_changed() {
        return;
    }
    for (entity, enemy, at) in &enemies {
        if !visible.contains(&dungeon.navigation[enemy.nav_node].space) {
            continue;
        }
        let enemy_type = &dungeon.game().enemies[enemy.enemy_type];
        let model = models::enemy_model(enemy_type.body, enemy_type.colour);
        let facing = at.looking_to(Vec3::new(enemy.facing.x, 0.0, enemy.facing.y), Vec3::Y);
        spawner.spawn_figure(entity, &model, facing.with_scale(Vec3::splat(enemy_type.size)));
    }
}

/// Replaces the gun in a figure's hands when its player switches weapon.
fn update_gun_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    arsenals: Query<&WeaponInventory>,
    mut figures: Query<(&AnimatedCharacter, &mut HeldGunModel)>,
) {
    for (figure, mut held) in &mut figures {
        let Ok(arsenal) = arsenals.get(figure.body) else { continue };
        let firearm = dungeon.game().items.weapons[arsenal.equipped_gun().weapon].form;
        if held.firearm.replace(firearm) != Some(firearm) {
            let pieces = gun_model(firearm);
            let length = pieces.iter().map(|piece| piece.1.size.z / 2.0 - piece.1.base.z).fold(0.0, f32::max);
            spawner.commands.entity(held.pivot).despawn_children();
            let hands = spawner.spawn_joint(held.pivot, HANDS_OFFSET + Vec3::Y * 0.06);
            spawner.spawn_model(hands, MaterialShading::Lit, &pieces);
            held.muzzle = spawner.spawn_joint(hands, Vec3::new(0.0, 0.07, -length));
        }
    }
}
