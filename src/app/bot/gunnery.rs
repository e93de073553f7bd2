//! The careful bot's shooting, with the delay and the unsteady hand of a fair player.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use rand::RngExt;

use crate::{
    app::simulation::{
        arms::{Arsenal, Draw, Gun},
        ballistics::{Ballistics, Bulk, Struck, is_clear},
        cover::{CRATE_SIDE, Crate},
        dungeon::Dungeon,
        enemies::Enemy,
        neighbourhood::Nearby,
        player::{CHEST, Intent},
        run::{Dice, Run},
    },
    content::game::items::Weapon,
};

/// Steps between looks around.
const GLANCE: u32 = 10;
/// How far off it shoots at an enemy that hunts, at one that does not, and at a crate.
const FIGHTING_RANGE: f32 = 20.0;
const AMBUSH_RANGE: f32 = 14.0;
const CRATE_RANGE: f32 = 8.0;
/// Seconds from seeing something to firing at it.
const REACTION: f32 = 0.3;
/// Radians a second that it turns by, and radians that its hand strays by.
const TURN: f32 = 7.0;
const TREMOR: f32 = 0.045;
/// It fires when it is within this many radians of where it means to point.
const ON_TARGET: f32 = 0.08;
/// Another weapon must be this many times better to be worth drawing.
const WORTH_DRAWING: f32 = 1.4;

#[derive(Component, Default)]
pub(super) struct Gunner {
    pub mark: Option<Mark>,
    tremor: Vec3,
    /// The feet of the hunting enemies in view, nearest first.
    pub threats: Vec<Vec3>,
}

/// What it is shooting at.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    entity: Entity,
    /// By the run's clock.
    pub since: f32,
}

#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct Targets<'w, 's> {
    physics: ReadRapierContext<'w, 's>,
    ballistics: Ballistics<'w, 's>,
    enemies: Query<'w, 's, (Entity, &'static Transform, &'static Bulk, &'static Enemy), With<Nearby>>,
    crates: Query<'w, 's, (Entity, &'static Transform), With<Crate>>,
}

impl Targets<'_, '_> {
    fn middle(&self, entity: Entity) -> Option<Vec3> {
        let enemy =
            self.enemies.get(entity).map(|(_, at, bulk, _)| at.translation + Vec3::Y * bulk.height * 0.6);
        enemy
            .or_else(|_| self.crates.get(entity).map(|(_, at)| at.translation + Vec3::Y * CRATE_SIDE / 2.0))
            .ok()
    }

    /// The enemies in view, nearest first.
    fn enemies_from(&self, eye: Vec3) -> Result<Vec<(Entity, Vec3, bool)>> {
        let physics = self.physics.single()?;
        let mut seen: Vec<_> = (self.enemies.iter())
            .filter(|&(entity, at, _, enemy)| {
                at.translation.distance(eye) < if enemy.is_hunting() { FIGHTING_RANGE } else { AMBUSH_RANGE }
                    && self.middle(entity).is_some_and(|middle| is_clear(&physics, eye, middle))
            })
            .map(|(entity, at, _, enemy)| (entity, at.translation, enemy.is_hunting()))
            .collect();
        seen.sort_by(|a, b| a.1.distance(eye).total_cmp(&b.1.distance(eye)));
        Ok(seen)
    }

    fn crate_from(&self, eye: Vec3) -> Option<Entity> {
        let is_exposed = |&entity: &Entity| {
            let along = self.middle(entity).and_then(|middle| Dir3::new(middle - eye).ok());
            along.is_some_and(|along| {
                self.ballistics.cast(Ray3d::new(eye, along), CRATE_RANGE).struck == Struck::Solid(entity)
            })
        };
        let near = self.crates.iter().filter(|(_, at)| at.translation.distance(eye) < CRATE_RANGE);
        near.map(|(entity, _)| entity).find(is_exposed)
    }
}

/// The damage a second that a gun does to a body this far off.
fn bite(gun: Gun, weapon: &Weapon, metres: f32) -> f32 {
    let hitting = (0.5 / (metres * (weapon.spread.to_radians().tan() + TREMOR))).powi(2).min(1.0);
    let firing = weapon.magazine as f32 / (weapon.magazine as f32 * weapon.interval + weapon.reload);
    if gun.is_spent() || metres > weapon.range {
        0.0
    } else {
        weapon.damage * weapon.pellets as f32 * hitting * firing
    }
}

pub(super) fn shoot(
    (time, dungeon, run): (Res<Time>, Res<Dungeon>, Res<Run>),
    mut dice: ResMut<Dice>,
    targets: Targets,
    mut bots: Query<(&Transform, &Arsenal, &mut Gunner, &mut Intent)>,
) -> Result {
    let weapons = &dungeon.game().items.weapons;
    for (at, arsenal, mut gunner, mut intent) in &mut bots {
        let eye = at.translation + Vec3::Y * CHEST;
        if run.ticks % GLANCE == GLANCE - 1 {
            let seen = targets.enemies_from(eye)?;
            gunner.threats = seen.iter().filter(|&&(.., hunts)| hunts).map(|&(_, feet, _)| feet).collect();
            let chosen = seen.first().map(|&(entity, ..)| entity).or_else(|| targets.crate_from(eye));
            let kept = gunner.mark.filter(|mark| Some(mark.entity) == chosen);
            gunner.mark = kept.or(chosen.map(|entity| Mark { entity, since: run.seconds() }));
            gunner.tremor = Vec3::from_array([(); 3].map(|()| dice.random_range(-TREMOR..TREMOR)));
        }
        let Some((mark, middle)) = gunner.mark.and_then(|mark| Some((mark, targets.middle(mark.entity)?)))
        else {
            (intent.fire, intent.reload) = (false, true);
            continue;
        };
        let wanted = (middle - eye).normalize_or(*intent.aim) + gunner.tremor;
        intent.aim =
            Dir3::new(intent.aim.rotate_towards(wanted, TURN * time.delta_secs())).unwrap_or(intent.aim);
        intent.fire = (intent.fire || run.seconds() - mark.since > REACTION)
            && intent.aim.angle_between(wanted) < ON_TARGET;

        let is_enemy = targets.enemies.contains(mark.entity);
        let worth = |gun: Gun| match gun.spare {
            Some(_) if !is_enemy => 0.0,
            _ => bite(gun, &weapons[gun.weapon], middle.distance(eye)),
        };
        let best = arsenal.guns.iter().enumerate().max_by(|a, b| worth(*a.1).total_cmp(&worth(*b.1)));
        intent.draw = best
            .filter(|(_, gun)| worth(**gun) > worth(arsenal.gun()) * WORTH_DRAWING)
            .map(|(slot, _)| Draw::Slot(slot));
    }
    Ok(())
}
