//! A player's weapons: switching, reloading and firing.

use bevy::prelude::*;
use rand::RngExt;

use super::{
    Tick,
    ballistics::{Ballistics, Struck},
    dungeon::Dungeon,
    enemies::Noise,
    news::{Act, News},
    player::{CHEST, Intent, Whereabouts},
    run::{Dice, Run},
    vitals::Hurt,
};
use crate::content::game::{Id, Roster, items::Weapon};

/// Seconds to draw another weapon.
const DRAW: f32 = 0.3;
/// The share of its spread that a weapon keeps when the player takes aim.
pub(in crate::app) const STEADIED: f32 = 0.55;

/// The weapons that a player carries. There is always at least one.
#[derive(Component, Clone)]
pub(in crate::app) struct Arsenal {
    pub guns: Vec<Gun>,
    held: usize,
    /// Seconds until it can fire.
    cooling: f32,
    /// Seconds until the magazine is in.
    pub reloading: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Gun {
    pub weapon: Id<Weapon>,
    pub loaded: u32,
    /// `None` if it never runs out.
    pub spare: Option<u32>,
}

/// Which weapon to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Draw {
    Slot(usize),
    Next,
    Previous,
}

impl Gun {
    fn new(weapon: Id<Weapon>, weapons: &Roster<Weapon>) -> Self {
        let Weapon { magazine, reserve, .. } = weapons[weapon];
        Self { weapon, loaded: magazine, spare: reserve.map(|reserve| reserve.per_box.min(reserve.most)) }
    }

    pub fn is_spent(self) -> bool {
        self.loaded == 0 && self.spare == Some(0)
    }

    /// Its spare rounds after a box more.
    fn restocked(self, weapons: &Roster<Weapon>) -> Option<u32> {
        self.spare
            .zip(weapons[self.weapon].reserve)
            .map(|(spare, reserve)| (spare + reserve.per_box).min(reserve.most))
    }
}

impl Arsenal {
    pub fn new(weapon: Id<Weapon>, weapons: &Roster<Weapon>) -> Self {
        Self { guns: vec![Gun::new(weapon, weapons)], held: 0, cooling: 0.0, reloading: None }
    }

    pub fn gun(&self) -> Gun {
        self.guns[self.held]
    }

    pub fn has(&self, weapon: Id<Weapon>) -> bool {
        self.guns.iter().any(|gun| gun.weapon == weapon)
    }

    /// Adds a new weapon and draws it.
    pub(super) fn take(&mut self, weapon: Id<Weapon>, weapons: &Roster<Weapon>) {
        self.guns.push(Gun::new(weapon, weapons));
        self.draw(self.guns.len() - 1);
    }

    pub fn wants_ammo(&self, weapons: &Roster<Weapon>) -> bool {
        self.guns.iter().any(|gun| gun.restocked(weapons) > gun.spare)
    }

    pub(super) fn restock(&mut self, weapons: &Roster<Weapon>) {
        self.guns.iter_mut().for_each(|gun| gun.spare = gun.restocked(weapons));
    }

    fn draw(&mut self, slot: usize) {
        if slot != self.held && slot < self.guns.len() {
            (self.held, self.cooling, self.reloading) = (slot, self.cooling.max(DRAW), None);
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, (handle, fire).chain().in_set(Tick::React));
}

fn handle(
    time: Res<Time>,
    dungeon: Res<Dungeon>,
    mut players: Query<(&Transform, &mut Intent, &mut Arsenal)>,
    mut news: News,
) {
    for (at, mut intent, mut arsenal) in &mut players {
        let (held, count) = (arsenal.held, arsenal.guns.len());
        let slot = match intent.draw.take() {
            Some(Draw::Slot(slot)) => slot,
            Some(Draw::Next) => (held + 1) % count,
            Some(Draw::Previous) => (held + count - 1) % count,
            None if intent.fire && arsenal.gun().is_spent() => {
                arsenal.guns.iter().rposition(|gun| !gun.is_spent()).unwrap_or(held)
            }
            None => held,
        };
        arsenal.draw(slot);

        let Arsenal { guns, held, cooling, reloading } = &mut *arsenal;
        let gun = &mut guns[*held];
        let weapon = &dungeon.game().items.weapons[gun.weapon];
        let rounds = (weapon.magazine - gun.loaded).min(gun.spare.unwrap_or(u32::MAX));
        let wanted = std::mem::take(&mut intent.reload) || gun.loaded == 0;
        // What is left over counts toward the next shot, so that a rate of fire does not round to whole steps.
        *cooling = cooling.max(0.0) - time.delta_secs();
        *reloading = match *reloading {
            Some(left) if left > time.delta_secs() => Some(left - time.delta_secs()),
            Some(_) => {
                gun.loaded += rounds;
                gun.spare = gun.spare.map(|spare| spare - rounds);
                None
            }
            None if wanted && rounds > 0 => {
                news.cue(Act::Reload, at.translation);
                Some(weapon.reload)
            }
            None => None,
        };
    }
}

fn fire(
    (dungeon, run): (Res<Dungeon>, Res<Run>),
    mut dice: ResMut<Dice>,
    ballistics: Ballistics,
    mut players: Query<(Entity, &Transform, &Whereabouts, &Intent, &mut Arsenal)>,
    (mut hurts, mut noises): (MessageWriter<Hurt>, MessageWriter<Noise>),
    mut news: News,
) {
    for (shooter, at, whereabouts, intent, mut arsenal) in &mut players {
        let ready = arsenal.cooling <= 0.0 && arsenal.reloading.is_none() && arsenal.gun().loaded > 0;
        // The walls of a new level are not in the physics world until it has stepped once.
        if !intent.fire || !ready || run.ticks == 0 {
            continue;
        }
        let (held, weapon) = (arsenal.held, &dungeon.game().items.weapons[arsenal.gun().weapon]);
        arsenal.guns[held].loaded -= 1;
        arsenal.cooling += weapon.interval;
        let from = at.translation + Vec3::Y * CHEST;
        news.cue(Act::Shot(weapon.form), from);
        noises.write(Noise { spot: whereabouts.spot, metres: weapon.noise });

        let spread = weapon.spread.to_radians() * if intent.steady { STEADIED } else { 1.0 };
        let (across, up) = intent.aim.any_orthonormal_pair();
        for _ in 0..weapon.pellets {
            let stray = Vec2::from_angle(dice.random_range(0.0..std::f32::consts::TAU))
                * spread.tan()
                * dice.random::<f32>().sqrt();
            let along = Dir3::new(*intent.aim + across * stray.x + up * stray.y).unwrap_or(intent.aim);
            let impact = ballistics.cast(Ray3d::new(from, along), weapon.range);
            news.cue(Act::Tracer { shooter }, impact.point);
            let (victim, act, factor) = match impact.struck {
                Struck::Nothing => continue,
                Struck::Solid(solid) => (solid, Act::Ricochet, 1.0),
                Struck::Enemy { victim, headshot } => {
                    let factor = if headshot { dungeon.game().rules.player.headshot } else { 1.0 };
                    (victim, Act::Wound { victim, headshot }, factor)
                }
            };
            news.cue(act, impact.point);
            hurts.write(Hurt { victim, amount: weapon.damage * factor, from, by: Some(shooter) });
        }
    }
}
