//! A player's weapons: switching, reloading and firing.

use bevy::prelude::*;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{
    STEP, Tick,
    ballistics::{Ballistics, Struck},
    dungeon::Dungeon,
    enemies::Noise,
    news::{Act, News},
    party::{Elsewhere, Seat, Visiting},
    player::{CHEST, Intent, Turns, Whereabouts},
    run::Dice,
    vitals::Hurt,
};
use crate::content::game::{Id, Roster, items::Weapon};

/// Seconds to draw another weapon.
const DRAW: f32 = 0.3;
/// The share of its spread that a weapon keeps when the player takes aim.
pub(in crate::app) const STEADIED: f32 = 0.55;

/// The weapons that a player carries. There is always at least one.
#[derive(Component, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Arsenal {
    pub guns: Vec<Gun>,
    held: usize,
    /// Seconds until it can fire.
    cooling: f32,
    /// Seconds until the magazine is in.
    pub reloading: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Gun {
    pub weapon: Id<Weapon>,
    pub loaded: u32,
    /// `None` if it never runs out.
    pub spare: Option<u32>,
}

/// Which weapon to draw.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Draw {
    Slot(usize),
    Next,
    Previous,
}

/// What a turn with a weapon comes to.
pub(in crate::app) enum Deed {
    Reload,
    Shot,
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

    /// Whether one that came from elsewhere could be made with these weapons.
    pub fn fits(&self, weapons: &Roster<Weapon>) -> bool {
        let fits = |gun: &Gun| {
            weapons.has(gun.weapon)
                && gun.loaded <= weapons[gun.weapon].magazine
                && gun.spare <= weapons[gun.weapon].reserve.map(|reserve| reserve.most)
        };
        self.held < self.guns.len()
            && self.guns.iter().all(fits)
            && [self.cooling, self.reloading.unwrap_or(0.0)].iter().all(|seconds| seconds.is_finite())
    }

    fn draw(&mut self, slot: usize) {
        if slot != self.held && slot < self.guns.len() {
            (self.held, self.cooling, self.reloading) = (slot, self.cooling.max(DRAW), None);
        }
    }

    /// Takes one turn.
    pub fn work(&mut self, intent: &Intent, weapons: &Roster<Weapon>) -> Option<Deed> {
        let (held, count) = (self.held, self.guns.len());
        self.draw(match intent.draw {
            Some(Draw::Slot(slot)) => slot,
            Some(Draw::Next) => (held + 1) % count,
            Some(Draw::Previous) => (held + count - 1) % count,
            None if intent.fire && self.gun().is_spent() => {
                self.guns.iter().rposition(|gun| !gun.is_spent()).unwrap_or(held)
            }
            None => held,
        });
        let gun = &mut self.guns[self.held];
        let weapon = &weapons[gun.weapon];
        let rounds = (weapon.magazine - gun.loaded).min(gun.spare.unwrap_or(u32::MAX));
        // What is left over counts toward the next shot, so that a rate of fire does not round to whole steps.
        self.cooling = self.cooling.max(0.0) - STEP;
        match self.reloading {
            Some(left) if left > STEP => self.reloading = Some(left - STEP),
            Some(_) => {
                gun.loaded += rounds;
                gun.spare = gun.spare.map(|spare| spare - rounds);
                self.reloading = None;
            }
            None if (intent.reload || gun.loaded == 0) && rounds > 0 => {
                self.reloading = Some(weapon.reload);
                return Some(Deed::Reload);
            }
            None => {}
        }
        let is_ready = self.cooling <= 0.0 && self.reloading.is_none() && gun.loaded > 0;
        (intent.fire && is_ready).then(|| {
            gun.loaded -= 1;
            self.cooling += weapon.interval;
            Deed::Shot
        })
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(FixedUpdate, fire.in_set(Tick::Foresee));
}

fn fire(
    (dungeon, visiting): (Res<Dungeon>, Option<Res<Visiting>>),
    mut dice: ResMut<Dice>,
    ballistics: Ballistics,
    mut players: Query<(Entity, &Seat, &Transform, &Whereabouts, &Turns, &mut Arsenal, Option<&Elsewhere>)>,
    (mut hurts, mut noises): (MessageWriter<Hurt>, MessageWriter<Noise>),
    mut news: News,
) {
    let game = dungeon.game();
    for (shooter, &seat, at, whereabouts, turns, mut arsenal, elsewhere) in &mut players {
        let (from, lag) = (at.translation + Vec3::Y * CHEST, elsewhere.map_or(0, |elsewhere| elsewhere.lag));
        for intent in turns.iter() {
            let Some(deed) = arsenal.work(intent, &game.items.weapons) else { continue };
            if let Deed::Reload = deed {
                news.cue_of(seat, Act::Reload, at.translation);
                continue;
            }
            let weapon = &game.items.weapons[arsenal.gun().weapon];
            news.cue_of(seat, Act::Shot(weapon.form), from);
            noises.write(Noise { spot: whereabouts.spot, metres: weapon.noise });
            for _ in 0..weapon.pellets {
                let ray = Ray3d::new(from, scatter(intent, weapon, &mut dice));
                let impact = ballistics.cast_earlier(ray, weapon.range, lag);
                news.cue_of(seat, Act::Tracer, impact.point);
                let (victim, act, factor) = match impact.struck {
                    Struck::Nothing => continue,
                    Struck::Solid(solid) => (solid, Act::Ricochet, 1.0),
                    // Only the host can say that a shot hit.
                    Struck::Enemy { .. } if visiting.is_some() => continue,
                    Struck::Enemy { victim, headshot } => {
                        let factor = if headshot { game.rules.player.headshot } else { 1.0 };
                        (victim, Act::Wound { victim, headshot }, factor)
                    }
                };
                news.cue_of(seat, act, impact.point);
                hurts.write(Hurt { victim, amount: weapon.damage * factor, from, by: Some(shooter) });
            }
        }
    }
}

/// The way that one pellet flies.
fn scatter(intent: &Intent, weapon: &Weapon, dice: &mut Dice) -> Dir3 {
    let spread = weapon.spread.to_radians() * if intent.steady { STEADIED } else { 1.0 };
    let (across, up) = intent.aim.any_orthonormal_pair();
    let stray = Vec2::from_angle(dice.random_range(0.0..std::f32::consts::TAU))
        * spread.tan()
        * dice.random::<f32>().sqrt();
    Dir3::new(*intent.aim + across * stray.x + up * stray.y).unwrap_or(intent.aim)
}
