//! Measures a room's threat, impetus and tempo, with the formulas of Harisa and Tai, "Pacing-based Procedural
//! Dungeon Level Generation" (2022).

use std::ops::{Add, Sub};

use super::RoomEntranceToExitPaths;
use crate::{
    base::grid::CELL_METRES,
    content::{
        game::PacingObjectStats,
        pacing::{PacingFactor, PacingSettings, PacingValues},
    },
};

/// A distance that a formula divides by counts as at least this many tiles, which avoids division by zero.
const MIN_DIVISOR_TILES: f32 = 0.5;
/// The amount that each broken limit subtracts from a filling's fitness.
const BROKEN_LIMIT_PENALTY: f32 = 0.1;

/// The counts and sums over a room's objects that the pacing formulas use. None depends on the objects'
/// order, so an object can be added or subtracted by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct RoomObjectTotals {
    pub enemies: f32,
    pub obstacles: f32,
    pub treasures: f32,
    enemy_damage: f32,
    /// The sum over enemies of `range / abs(distance - range)`, where `distance` is to the player's paths.
    enemy_reach: f32,
    enemy_speed: f32,
    obstacle_damage: f32,
    /// The sum over obstacles of one over the distance to the player's paths.
    obstacle_nearness: f32,
    /// The sum over treasures of the distance to the player's paths.
    detours: f32,
}

impl RoomObjectTotals {
    /// The sums for one object that is `distance` steps from the player's paths.
    pub fn of_object(object: PacingObjectStats, distance: u32) -> Self {
        let distance = distance as f32;
        match object {
            PacingObjectStats::Enemy { damage, range, speed } => {
                let range = range / CELL_METRES;
                let enemy_reach = range / (distance - range).abs().max(MIN_DIVISOR_TILES);
                Self {
                    enemies: 1.0,
                    enemy_damage: damage,
                    enemy_reach,
                    enemy_speed: speed,
                    ..Self::default()
                }
            }
            PacingObjectStats::Obstacle { damage } => Self {
                obstacles: 1.0,
                obstacle_damage: damage,
                obstacle_nearness: 1.0 / distance.max(MIN_DIVISOR_TILES),
                ..Self::default()
            },
            PacingObjectStats::Treasure => Self { treasures: 1.0, detours: distance, ..Self::default() },
        }
    }

    #[inline(always)]
    fn add_signed(self, other: Self, sign: f32) -> Self {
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

impl Add for RoomObjectTotals {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.add_signed(other, 1.0)
    }
}

impl Sub for RoomObjectTotals {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add_signed(other, -1.0)
    }
}

/// Computes threat, impetus and tempo for one room, from the sums over its objects.
#[derive(Clone, Copy)]
pub(super) struct PacingCalculator<'a> {
    scales: &'a PacingSettings,
    player_speed: f32,
    path_count: f32,
    connections: f32,
    tiles_on_paths: f32,
    walkable_tiles: f32,
}

/// The mean of `count` values that add up to `sum`, or 0 if there are none.
#[inline(always)]
fn mean(sum: f32, count: f32) -> f32 {
    sum / if count > 1.0 { count } else { 1.0 }
}

impl<'a> PacingCalculator<'a> {
    pub fn new(floor: &RoomEntranceToExitPaths, scales: &'a PacingSettings, player_speed: f32) -> Self {
        let at_least_one = |count: usize| count.max(1) as f32;
        Self {
            scales,
            player_speed,
            path_count: at_least_one(floor.exits.len()),
            connections: at_least_one(floor.connections),
            tiles_on_paths: at_least_one(floor.tiles_on_paths),
            walkable_tiles: at_least_one(floor.tiles.len()),
        }
    }

    #[inline(always)]
    pub fn threat(&self, sums: &RoomObjectTotals) -> f32 {
        self.scales.contribution(PacingFactor::EnemyDamage, sums.enemy_damage)
            + self.scales.contribution(PacingFactor::ObstacleDamage, sums.obstacle_damage)
            + self.scales.contribution(PacingFactor::EnemyReach, sums.enemy_reach)
            + self.scales.contribution(PacingFactor::ObstacleNearness, sums.obstacle_nearness)
            + self.scales.contribution(PacingFactor::EnemySpeed, sums.enemy_speed)
    }

    #[inline(always)]
    pub fn impetus(&self, sums: &RoomObjectTotals) -> f32 {
        let in_the_way = sums.enemies + sums.obstacles + self.tiles_on_paths;
        self.scales.contribution(PacingFactor::Pace, self.player_speed / in_the_way)
            + self.scales.contribution(PacingFactor::Directness, 1.0 / self.connections)
            + self.scales.contribution(
                PacingFactor::Openness,
                (self.walkable_tiles - in_the_way) / self.walkable_tiles,
            )
            + self.scales.contribution(PacingFactor::Detours, sums.detours)
    }

    #[inline(always)]
    pub fn tempo(&self, sums: &RoomObjectTotals, gaps: f32) -> f32 {
        let objects = sums.enemies + sums.obstacles + sums.treasures;
        let mean_obstacle_nearness = mean(sums.obstacle_nearness, sums.obstacles);
        let closeness =
            (self.path_count + objects) / if gaps > MIN_DIVISOR_TILES { gaps } else { MIN_DIVISOR_TILES };
        self.scales.contribution(PacingFactor::Density, objects / self.tiles_on_paths)
            + self.scales.contribution(PacingFactor::MeanEnemyReach, mean(sums.enemy_reach, sums.enemies))
            + self.scales.contribution(PacingFactor::MeanObstacleNearness, mean_obstacle_nearness)
            + self.scales.contribution(PacingFactor::MeanDetour, mean(sums.detours, sums.treasures))
            + self.scales.contribution(PacingFactor::Closeness, closeness)
    }

    #[inline(always)]
    pub fn aspects(&self, sums: &RoomObjectTotals, gaps: f32) -> PacingValues {
        PacingValues { threat: self.threat(sums), impetus: self.impetus(sums), tempo: self.tempo(sums, gaps) }
    }
}

/// The number that a difference from `target` is divided by to give the error: the target itself, or 1 if it
/// is 0.
pub(super) fn error_divisor(target: f32) -> f32 {
    if target == 0.0 { 1.0 } else { target }
}

/// The difference between a measured value and its target, as a share of the target. If the target is 0, the
/// plain difference is returned.
pub(crate) fn relative_error(measured: f32, target: f32) -> f32 {
    (measured - target).abs() / error_divisor(target)
}

pub(crate) fn relative_errors(measured: PacingValues, target: PacingValues) -> PacingValues {
    PacingValues::from_fn(|aspect| relative_error(measured[aspect], target[aspect]))
}

pub(crate) fn mean_error(measured: PacingValues, target: PacingValues) -> f32 {
    relative_errors(measured, target).sum() / 3.0
}

/// The weighted mean of each aspect's closeness to its target, less a penalty for each broken limit. The
/// weights must add up to 1.
pub(super) fn fitness(
    measured: PacingValues,
    target: PacingValues,
    weights: PacingValues,
    broken_limits: usize,
) -> f32 {
    let closeness =
        PacingValues::from_fn(|aspect| weights[aspect] * (1.0 - (target[aspect] - measured[aspect]).abs()));
    closeness.sum() - BROKEN_LIMIT_PENALTY * broken_limits as f32
}
