//! The careful bot's aiming and shooting, with a reaction time and an aim error that imitate a human player.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use rand::RngExt;

use crate::{
    content::game::items::WeaponType,
    game::simulation::{
        enemies::Enemy,
        mechanisms::cover::{BreakableCrate, CRATE_SIDE},
        player::location::CHEST_HEIGHT,
        shared::{
            current_level::CurrentLevel,
            enemy_components::{AwakeEnemy, Hitbox},
            intent::{PlayerIntent, WeaponSwitch},
            inventory::{CarriedGun, WeaponInventory},
            run_state::{GameRng, RunState},
        },
        weapons::ballistics::{HitTarget, ShotCaster, has_line_of_sight},
    },
};

/// The number of steps between the bot's searches for a target.
const TARGET_SCAN_INTERVAL_STEPS: u32 = 10;
/// The furthest that the bot shoots at an enemy that is hunting, in metres.
const HUNTING_ENEMY_RANGE: f32 = 20.0;
/// The furthest that the bot shoots at an enemy that is not hunting, in metres.
const UNAWARE_ENEMY_RANGE: f32 = 14.0;
/// The furthest that the bot shoots at a crate, in metres.
const CRATE_RANGE: f32 = 8.0;
/// The delay between the bot choosing a target and firing at it.
const REACTION_SECONDS: f32 = 0.3;
/// How fast the bot turns its aim, in radians per second.
const TURN_SPEED: f32 = 7.0;
/// The largest random error in the bot's aim along each axis, in radians.
const MAX_AIM_ERROR: f32 = 0.045;
/// The bot fires only when its aim is within this many radians of the direction that it is turning to.
const MAX_FIRING_ANGLE: f32 = 0.08;
/// The bot switches weapon only if the other one would do more than this multiple of the current one's
/// damage.
const WEAPON_SWITCH_THRESHOLD: f32 = 1.4;

/// A bot's current target, its aim error, and the enemies that threaten it.
#[derive(Component, Default)]
pub(super) struct BotAim {
    pub target: Option<BotTarget>,
    /// A random offset that is added to the aim direction, and redrawn at each search for a target.
    error: Vec3,
    /// The positions of the hunting enemies that the bot can see, nearest first.
    pub threats: Vec<Vec3>,
}

/// The enemy or crate that a bot is shooting at.
#[derive(Clone, Copy)]
pub(super) struct BotTarget {
    entity: Entity,
    /// When the bot chose this target, in seconds since the run began.
    pub chosen_at: f32,
}

/// A system parameter that finds the enemies and crates that a bot can shoot at.
#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct BotTargetFinder<'w, 's> {
    physics: ReadRapierContext<'w, 's>,
    caster: ShotCaster<'w, 's>,
    enemies: Query<'w, 's, (Entity, &'static Transform, &'static Hitbox, &'static Enemy), With<AwakeEnemy>>,
    crates: Query<'w, 's, (Entity, &'static Transform), With<BreakableCrate>>,
}

impl BotTargetFinder<'_, '_> {
    /// The point to aim at on an enemy or a crate, or `None` if the entity is gone or asleep.
    fn aim_point(&self, entity: Entity) -> Option<Vec3> {
        if let Ok((_, transform, hitbox, _)) = self.enemies.get(entity) {
            return Some(transform.translation + Vec3::Y * hitbox.height * 0.6);
        }
        let (_, transform) = self.crates.get(entity).ok()?;
        Some(transform.translation + Vec3::Y * CRATE_SIDE / 2.0)
    }

    /// The enemies in range that can be seen from `eye`, nearest first. Each comes with its position and
    /// whether it is hunting.
    fn visible_enemies(&self, eye: Vec3) -> Result<Vec<(Entity, Vec3, bool)>> {
        let physics = self.physics.single()?;
        let mut seen: Vec<_> = self
            .enemies
            .iter()
            .filter(|&(entity, transform, _, enemy)| {
                let range = if enemy.is_hunting() { HUNTING_ENEMY_RANGE } else { UNAWARE_ENEMY_RANGE };
                transform.translation.distance(eye) < range
                    && self
                        .aim_point(entity)
                        .is_some_and(|aim_point| has_line_of_sight(&physics, eye, aim_point))
            })
            .map(|(entity, transform, _, enemy)| (entity, transform.translation, enemy.is_hunting()))
            .collect();
        seen.sort_by(|a, b| a.1.distance(eye).total_cmp(&b.1.distance(eye)));
        Ok(seen)
    }

    /// A crate in range that a shot from `eye` would hit.
    fn visible_crate(&self, eye: Vec3) -> Option<Entity> {
        let is_exposed = |&entity: &Entity| {
            let direction = self.aim_point(entity).and_then(|aim_point| Dir3::new(aim_point - eye).ok());
            direction.is_some_and(|direction| {
                self.caster.cast(Ray3d::new(eye, direction), CRATE_RANGE).target == HitTarget::Solid(entity)
            })
        };
        let near =
            self.crates.iter().filter(|(_, transform)| transform.translation.distance(eye) < CRATE_RANGE);
        near.map(|(entity, _)| entity).find(is_exposed)
    }
}

/// Estimates a gun's damage per second against a target `metres` away, allowing for misses and reloads.
fn damage_per_second(gun: CarriedGun, weapon: &WeaponType, metres: f32) -> f32 {
    let hit_chance = (0.5 / (metres * (weapon.spread.to_radians().tan() + MAX_AIM_ERROR))).powi(2).min(1.0);
    let shots_per_second =
        weapon.magazine as f32 / (weapon.magazine as f32 * weapon.interval + weapon.reload);
    if gun.is_out_of_ammo() || metres > weapon.range {
        0.0
    } else {
        weapon.damage * weapon.pellets as f32 * hit_chance * shots_per_second
    }
}

/// Chooses each bot's target and weapon, turns its aim towards the target, and fires. A bot with no target
/// reloads.
pub(super) fn aim_and_shoot(
    time: Res<Time>,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    mut rng: ResMut<GameRng>,
    targets: BotTargetFinder,
    mut bots: Query<(&Transform, &WeaponInventory, &mut BotAim, &mut PlayerIntent)>,
) -> Result {
    let weapons = &dungeon.game().items.weapons;
    for (transform, arsenal, mut aim, mut intent) in &mut bots {
        let eye = transform.translation + Vec3::Y * CHEST_HEIGHT;
        if run.ticks % TARGET_SCAN_INTERVAL_STEPS == TARGET_SCAN_INTERVAL_STEPS - 1 {
            let seen = targets.visible_enemies(eye)?;
            aim.threats =
                seen.iter().filter(|&&(.., is_hunting)| is_hunting).map(|&(_, feet, _)| feet).collect();
            let chosen = seen.first().map(|&(entity, ..)| entity).or_else(|| targets.visible_crate(eye));
            let kept = aim.target.filter(|target| Some(target.entity) == chosen);
            aim.target = kept.or(chosen.map(|entity| BotTarget { entity, chosen_at: run.seconds() }));
            aim.error = Vec3::from_array([(); 3].map(|()| rng.random_range(-MAX_AIM_ERROR..MAX_AIM_ERROR)));
        }

        let Some((target, aim_point)) =
            aim.target.and_then(|target| Some((target, targets.aim_point(target.entity)?)))
        else {
            intent.fire = false;
            intent.reload = true;
            continue;
        };
        let wanted_direction = (aim_point - eye).normalize_or(*intent.aim) + aim.error;
        intent.aim = Dir3::new(intent.aim.rotate_towards(wanted_direction, TURN_SPEED * time.delta_secs()))
            .unwrap_or(intent.aim);
        intent.fire = (intent.fire || run.seconds() - target.chosen_at > REACTION_SECONDS)
            && intent.aim.angle_between(wanted_direction) < MAX_FIRING_ANGLE;

        let is_enemy = targets.enemies.contains(target.entity);
        // Limited ammunition is not spent on crates.
        let usefulness = |gun: CarriedGun| match gun.spare {
            Some(_) if !is_enemy => 0.0,
            _ => damage_per_second(gun, &weapons[gun.weapon], aim_point.distance(eye)),
        };
        let best =
            arsenal.guns.iter().enumerate().max_by(|a, b| usefulness(*a.1).total_cmp(&usefulness(*b.1)));
        intent.switch_weapon = best
            .filter(|(_, gun)| {
                usefulness(**gun) > usefulness(arsenal.equipped_gun()) * WEAPON_SWITCH_THRESHOLD
            })
            .map(|(slot, _)| WeaponSwitch::Slot(slot));
    }
    Ok(())
}
