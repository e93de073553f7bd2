//! The bot that looks for holes in a level's collision. It sprints and jumps at every wall, edge, window and
//! closed door that it can reach, and only then heads for the goal.

use bevy::prelude::*;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::path_following;
use crate::{
    base::{grid::Heading, seed::SeededRng},
    game::simulation::{
        player::{location::PlayerLocation, movement::InterpolatedPlayerMovement},
        run::guide::{RouteGuide, RoutePlanner},
        shared::{
            intent::PlayerIntent,
            run_state::{GameRng, RunState},
        },
    },
    geometry::{CELL_SIZE, FloorKind, NavEdge, NavNodeId, heading_vector},
    level::RoomOrPassage,
};

/// How many times the bot charges at each wall or prop.
const WALL_ATTEMPTS: u8 = 1;
/// How many times the bot charges at each gap: a door, a window, a rail, a ledge or a pit.
const GAP_ATTEMPTS: u8 = 3;
/// The longest that a charge at a wall lasts. An attempt to get unstuck lasts this long too.
const MAX_WALL_CHARGE_STEPS: u32 = 30;
/// The longest that a charge at a gap lasts.
const MAX_GAP_CHARGE_STEPS: u32 = 75;
/// The largest angle from head-on at which the bot charges a wall, in radians.
const MAX_WALL_CHARGE_ANGLE: f32 = 1.1;
/// The largest angle from head-on at which the bot charges a gap, in radians.
const MAX_GAP_CHARGE_ANGLE: f32 = 0.45;
/// The number of steps between checks that the bot is still moving. If it is stuck, it runs in a random
/// direction.
const STUCK_CHECK_INTERVAL_STEPS: u32 = 50;
/// The extra pathfinding cost of going through a locked door that the bot has the key for.
const UNLOCK_COST: u32 = 5_000;

/// Add this to a player to have them controlled by the bot that runs into every wall and gap in search of
/// holes.
#[derive(Component, Default)]
pub(super) struct CarelessMovementBot {
    /// How many times the bot has charged at each edge.
    attempts: FxHashMap<BlockedNavNodeSide, u8>,
    charge: Option<BotBlockedEdgeAttempt>,
    /// The path to the nearest edge that still has attempts left.
    path: Vec<NavNodeId>,
    /// Whether no edge with attempts left can be reached. It is reset when the team's progress changes.
    has_tried_everything: bool,
    /// The bot's position at the last check for being stuck.
    last_checked_position: Vec3,
    /// The random direction that the bot is running in to get unstuck.
    escape_direction: Option<Vec2>,
}

/// A side of a navigation node that has no open exit, and so should stop a player.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BlockedNavNodeSide {
    nav_node: NavNodeId,
    side: Heading,
}

/// One attempt by the careless bot to sprint and jump through a blocked edge.
struct BotBlockedEdgeAttempt {
    edge: BlockedNavNodeSide,
    /// The point that the bot lines up at before charging, as an offset from the node's middle. It is `None`
    /// once the bot is charging.
    start: Option<Vec2>,
    /// The direction of the charge, as world x and z.
    direction: Vec2,
    /// The bot jumps repeatedly once it is this many metres past the node's middle.
    jump_distance: f32,
    steps_left: u32,
}

impl BlockedNavNodeSide {
    /// Whether there is open space beyond this edge, and not a wall, a prop or a pillar.
    fn is_gap(self, planner: &RoutePlanner) -> bool {
        let dungeon = &planner.dungeon;
        let cell = dungeon.navigation[self.nav_node].cell;
        let is_open = dungeon.tiles.at(cell).is_some_and(|tile| tile.is_open(self.side));
        let beyond = dungeon.tiles.at(cell.step(self.side));
        is_open
            && beyond.is_some_and(|tile| {
                !matches!(tile.footing, FloorKind::Rock | FloorKind::Occupied | FloorKind::Pillar { .. })
            })
    }

    fn random_charge(self, planner: &RoutePlanner, rng: &mut SeededRng) -> BotBlockedEdgeAttempt {
        let ahead = heading_vector(self.side).xz();
        let is_gap = self.is_gap(planner);
        let max_angle = if is_gap { MAX_GAP_CHARGE_ANGLE } else { MAX_WALL_CHARGE_ANGLE };
        BotBlockedEdgeAttempt {
            edge: self,
            start: is_gap.then(|| ahead.perp() * rng.random_range(-1.0..1.0)),
            direction: Vec2::from_angle(rng.random_range(-max_angle..max_angle)).rotate(ahead),
            // The range extends beyond the edge of the cell, so that it covers both the longest possible jump
            // and running off with no jump.
            jump_distance: rng.random_range(0.0..CELL_SIZE * 0.65),
            steps_left: if is_gap { MAX_GAP_CHARGE_STEPS } else { MAX_WALL_CHARGE_STEPS },
        }
    }
}

impl CarelessMovementBot {
    /// A blocked edge of `node` that still has attempts left.
    fn next_edge_to_try(&self, planner: &RoutePlanner, node: NavNodeId) -> Option<BlockedNavNodeSide> {
        let navigation = &planner.dungeon.navigation;
        Heading::ALL.into_iter().map(|side| BlockedNavNodeSide { nav_node: node, side }).find(|&edge| {
            let is_blocked = navigation[node]
                .exit(edge.side)
                .is_none_or(|step| !navigation.is_open(step, &planner.progress));
            let max_attempts = || if edge.is_gap(planner) { GAP_ATTEMPTS } else { WALL_ATTEMPTS };
            is_blocked && self.attempts.get(&edge).is_none_or(|&attempts| attempts < max_attempts())
        })
    }
}

/// The cost of a step for the careless bot, which also goes through any locked door that it can open. A sound
/// level stays winnable whichever doors are opened.
fn careless_step_cost(planner: &RoutePlanner, step: &NavEdge) -> Option<u32> {
    planner.step_cost(step, None).or_else(|| {
        let passage = step.door?;
        let dungeon = &planner.dungeon;
        let opens = match dungeon.navigation[step.from].space {
            RoomOrPassage::Room(room) => {
                let way = dungeon.passages_from(room).find(|way| way.passage == passage)?;
                dungeon.mission.gate(way)?.opens_for(&planner.progress.keys)
            }
            RoomOrPassage::Passage(_) => true,
        };
        planner.step_cost(step, Some(passage)).filter(|_| opens).map(|cost| cost + UNLOCK_COST)
    })
}

/// Writes each careless bot's intent. The bot charges at an edge of its node, frees itself if it is stuck, or
/// walks to the next edge, and finally to the goal.
pub(super) fn steer_careless_bots(
    planner: RoutePlanner,
    run: Res<RunState>,
    mut rng: ResMut<GameRng>,
    mut bots: Query<(
        &mut CarelessMovementBot,
        &Transform,
        &InterpolatedPlayerMovement,
        &PlayerLocation,
        &mut RouteGuide,
        &mut PlayerIntent,
    )>,
) {
    let navigation = &planner.dungeon.navigation;
    for (mut bot, transform, motion, &PlayerLocation { nav_node: node, .. }, mut guide, mut intent) in
        &mut bots
    {
        if planner.progress.is_changed() {
            bot.has_tried_everything = false;
            bot.path.clear();
        }
        if bot.charge.is_none()
            && let Some(edge) = bot.next_edge_to_try(&planner, node)
        {
            *bot.attempts.entry(edge).or_default() += 1;
            bot.charge = Some(edge.random_charge(&planner, &mut rng));
            bot.path.clear();
        }

        intent.sprint = true;
        if let Some(charge) = &mut bot.charge {
            let offset = navigation[charge.edge.nav_node].offset_to(transform.translation);
            let is_lined_up = charge.start.is_some_and(|start| {
                motion.grounded && start.distance(offset) < 0.4 || node != charge.edge.nav_node
            });
            if is_lined_up {
                charge.start = None;
            }
            intent.movement =
                charge.start.map_or(charge.direction, |start| (start - offset).clamp_length_max(1.0));
            intent.jump = charge.start.is_none()
                && offset.dot(heading_vector(charge.edge.side).xz()) > charge.jump_distance;

            // The steps spent lining up count too, so that an obstacle cannot hold the bot up for ever.
            charge.steps_left -= 1;
            let ahead = heading_vector(charge.edge.side);
            let is_stopped = motion.velocity.dot(ahead) > 3.0
                && (transform.translation - motion.drawn_positions()[0]).dot(ahead) < 0.01;
            if is_stopped && charge.start.is_none() && !charge.edge.is_gap(&planner) {
                charge.steps_left = 0;
            }
            if charge.steps_left == 0 {
                bot.charge = None;
            }
            continue;
        }

        let is_stuck_check_due = run.ticks.is_multiple_of(STUCK_CHECK_INTERVAL_STEPS)
            && (!bot.has_tried_everything || guide.path.len() > 1);
        if is_stuck_check_due
            && std::mem::replace(&mut bot.last_checked_position, transform.translation)
                .distance(transform.translation)
                < 1.0
        {
            bot.escape_direction = Some(Vec2::from_angle(rng.random_range(0.0..std::f32::consts::TAU)));
        }
        if run.ticks % STUCK_CHECK_INTERVAL_STEPS >= MAX_WALL_CHARGE_STEPS {
            bot.escape_direction = None;
        }
        if let Some(escape_direction) = bot.escape_direction {
            intent.movement = escape_direction;
            continue;
        }

        if !bot.has_tried_everything && !path_following::trim_path(&mut bot.path, node) {
            let path = navigation.find_path(
                node,
                |step| careless_step_cost(&planner, step),
                |node| bot.next_edge_to_try(&planner, node).is_some(),
            );
            bot.has_tried_everything = path.is_none();
            bot.path = path.unwrap_or_default();
        }
        guide.wants_path = bot.has_tried_everything;
        intent.movement = path_following::steer_along_path(
            navigation,
            if bot.has_tried_everything { &guide.path } else { &bot.path },
            transform.translation,
            None,
        );
    }
}
