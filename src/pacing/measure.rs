//! The formulas of Harisa and Tai, "Pacing-based Procedural Dungeon Level Generation" (2022).

use std::ops::{Add, Sub};

use super::Floor;
use crate::{
    content::{
        game::Object,
        pacing::{Aspects, Factor, Scales},
    },
    grid::CELL_METRES,
};

/// A distance that is divided by counts as at least this many tiles.
const NEAREST: f32 = 0.5;
/// What each broken constraint takes off the fitness.
const PENALTY: f32 = 0.1;

/// The sums over a room's objects that do not depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub enemies: f32,
    pub obstacles: f32,
    pub treasures: f32,
    enemy_damage: f32,
    enemy_reach: f32,
    enemy_speed: f32,
    obstacle_damage: f32,
    obstacle_nearness: f32,
    detours: f32,
}

impl Tally {
    /// One object at this many steps from the paths.
    pub fn of(object: Object, distance: u32) -> Self {
        let distance = distance as f32;
        match object {
            Object::Enemy { damage, range, speed } => {
                let range = range / CELL_METRES;
                let enemy_reach = range / (distance - range).abs().max(NEAREST);
                Self {
                    enemies: 1.0,
                    enemy_damage: damage,
                    enemy_reach,
                    enemy_speed: speed,
                    ..Self::default()
                }
            }
            Object::Obstacle { damage } => Self {
                obstacles: 1.0,
                obstacle_damage: damage,
                obstacle_nearness: 1.0 / distance.max(NEAREST),
                ..Self::default()
            },
            Object::Treasure => Self { treasures: 1.0, detours: distance, ..Self::default() },
        }
    }

    #[inline(always)]
    fn with(self, other: Self, sign: f32) -> Self {
        Self {
            enemies: self.enemies + sign * other.enemies,
            obstacles: self.obstacles + sign * other.obstacles,
            treasures: self.treasures + sign * other.treasures,
            enemy_damage: self.enemy_damage + sign * other.enemy_damage,
            enemy_reach: self.enemy_reach + sign * other.enemy_reach,
            enemy_speed: self.enemy_speed + sign * other.enemy_speed,
            obstacle_damage: self.obstacle_damage + sign * other.obstacle_damage,
            obstacle_nearness: self.obstacle_nearness + sign * other.obstacle_nearness,
            detours: self.detours + sign * other.detours,
        }
    }
}

impl Add for Tally {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(other, 1.0)
    }
}

impl Sub for Tally {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(other, -1.0)
    }
}

/// Measures fillings of one room.
#[derive(Clone, Copy)]
pub(super) struct Gauge<'a> {
    scales: &'a Scales,
    player_speed: f32,
    paths: f32,
    connections: f32,
    on_paths: f32,
    passable: f32,
}

/// It is 0 with nothing to take the mean of, since the sum is too.
#[inline(always)]
fn mean(sum: f32, count: f32) -> f32 {
    sum / if count > 1.0 { count } else { 1.0 }
}

impl<'a> Gauge<'a> {
    pub fn new(floor: &Floor, scales: &'a Scales, player_speed: f32) -> Self {
        let [paths, connections, on_paths, passable] =
            [floor.exits.len(), floor.connections, floor.on_paths, floor.tiles.len()]
                .map(|count| count.max(1) as f32);
        Self { scales, player_speed, paths, connections, on_paths, passable }
    }

    #[inline(always)]
    pub fn threat(&self, tally: &Tally) -> f32 {
        self.scales.weighed(Factor::EnemyDamage, tally.enemy_damage)
            + self.scales.weighed(Factor::ObstacleDamage, tally.obstacle_damage)
            + self.scales.weighed(Factor::EnemyReach, tally.enemy_reach)
            + self.scales.weighed(Factor::ObstacleNearness, tally.obstacle_nearness)
            + self.scales.weighed(Factor::EnemySpeed, tally.enemy_speed)
    }

    #[inline(always)]
    pub fn impetus(&self, tally: &Tally) -> f32 {
        let in_the_way = tally.enemies + tally.obstacles + self.on_paths;
        self.scales.weighed(Factor::Pace, self.player_speed / in_the_way)
            + self.scales.weighed(Factor::Directness, 1.0 / self.connections)
            + self.scales.weighed(Factor::Openness, (self.passable - in_the_way) / self.passable)
            + self.scales.weighed(Factor::Detours, tally.detours)
    }

    #[inline(always)]
    pub fn tempo(&self, tally: &Tally, gaps: f32) -> f32 {
        let objects = tally.enemies + tally.obstacles + tally.treasures;
        self.scales.weighed(Factor::Density, objects / self.on_paths)
            + self.scales.weighed(Factor::MeanEnemyReach, mean(tally.enemy_reach, tally.enemies))
            + self
                .scales
                .weighed(Factor::MeanObstacleNearness, mean(tally.obstacle_nearness, tally.obstacles))
            + self.scales.weighed(Factor::MeanDetour, mean(tally.detours, tally.treasures))
            + self.scales.weighed(
                Factor::Closeness,
                (self.paths + objects) / if gaps > NEAREST { gaps } else { NEAREST },
            )
    }

    #[inline(always)]
    pub fn aspects(&self, tally: &Tally, gaps: f32) -> Aspects {
        Aspects { threat: self.threat(tally), impetus: self.impetus(tally), tempo: self.tempo(tally, gaps) }
    }
}

/// What a miss is divided by to give the error.
pub(super) fn unit(target: f32) -> f32 {
    if target == 0.0 { 1.0 } else { target }
}

/// The miss as a share of the target, or as it is where the target is 0.
pub(crate) fn error(measured: f32, target: f32) -> f32 {
    (measured - target).abs() / unit(target)
}

pub(crate) fn errors(measured: Aspects, target: Aspects) -> Aspects {
    Aspects::from_fn(|aspect| error(measured[aspect], target[aspect]))
}

pub(crate) fn mean_error(measured: Aspects, target: Aspects) -> f32 {
    errors(measured, target).sum() / 3.0
}

/// The weights add up to 1.
pub(super) fn fitness(measured: Aspects, target: Aspects, weights: Aspects, broken: usize) -> f32 {
    let met = Aspects::from_fn(|aspect| weights[aspect] * (1.0 - (target[aspect] - measured[aspect]).abs()));
    met.sum() - PENALTY * broken as f32
}
