//! The bot that looks for holes. It runs and jumps at every wall, edge, window and shut door that
//! it can get to, and only then makes for the goal.

use bevy::prelude::*;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::pilot;
use crate::{
    app::simulation::{
        gait::Motion,
        guide::{Guide, Terrain},
        player::{Intent, Whereabouts},
        run::{Dice, Run},
    },
    geometry::{CELL, Footing, SpotId, Step, direction},
    grid::Heading,
    level::Space,
    seed::Random,
};

/// Tries at a wall or a prop, and at a gap: a door, a window, a rail, a ledge or a pit.
const AT_A_WALL: u8 = 1;
const AT_A_GAP: u8 = 3;
/// The most steps that each of those lasts.
const BRUSH: u32 = 30;
const ASSAULT: u32 = 75;
/// The most radians that it is off square by: along a wall, and at a gap.
const GLANCING: f32 = 1.1;
const SKEWED: f32 = 0.45;
/// Steps after which it tries any direction, if it has got itself into a nook and not moved.
const WEDGED: u32 = 50;
/// What it costs to go through a door that it has the key for.
const UNLOCKING: u32 = 5_000;

#[derive(Component, Default)]
pub(super) struct Careless {
    tries: FxHashMap<Edge, u8>,
    charge: Option<Charge>,
    /// To the nearest edge that is left to try.
    path: Vec<SpotId>,
    /// It can get to no such edge as things stand.
    exhausted: bool,
    /// Where it was when it last made sure that it was getting anywhere.
    last_seen: Vec3,
    /// The way that it is trying, to get out of a nook.
    escape: Option<Vec2>,
}

/// A side of a spot by which there is no way on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Edge {
    spot: SpotId,
    side: Heading,
}

struct Charge {
    edge: Edge,
    /// Where in the spot it starts its run-up, until it has got there.
    start: Option<Vec2>,
    along: Vec2,
    /// It keeps jumping from this far past the middle of the spot.
    takes_off: f32,
    steps_left: u32,
}

impl Edge {
    fn is_gap(self, terrain: &Terrain) -> bool {
        let dungeon = &terrain.dungeon;
        dungeon.tiles.at(dungeon.navigation[self.spot].cell).is_some_and(|tile| {
            let beyond = dungeon.tiles.at(dungeon.navigation[self.spot].cell.step(self.side));
            tile.is_open(self.side)
                && beyond.is_some_and(|beyond| {
                    !matches!(beyond.footing, Footing::Rock | Footing::Stand | Footing::Pillar { .. })
                })
        })
    }

    fn charge(self, terrain: &Terrain, random: &mut Random) -> Charge {
        let (ahead, is_gap) = (direction(self.side).xz(), self.is_gap(terrain));
        let skew = if is_gap { SKEWED } else { GLANCING };
        Charge {
            edge: self,
            start: is_gap.then(|| ahead.perp() * random.random_range(-1.0..1.0)),
            along: Vec2::from_angle(random.random_range(-skew..skew)).rotate(ahead),
            // Past the edge is the longest jump, and past that is none at all.
            takes_off: random.random_range(0.0..CELL * 0.65),
            steps_left: if is_gap { ASSAULT } else { BRUSH },
        }
    }
}

impl Careless {
    fn untried(&self, terrain: &Terrain, spot: SpotId) -> Option<Edge> {
        let navigation = &terrain.dungeon.navigation;
        Heading::ALL.into_iter().map(|side| Edge { spot, side }).find(|&edge| {
            navigation[spot].exit(edge.side).is_none_or(|step| !navigation.is_open(step, &terrain.progress))
                && self
                    .tries
                    .get(&edge)
                    .is_none_or(|&tries| tries < if edge.is_gap(terrain) { AT_A_GAP } else { AT_A_WALL })
        })
    }
}

/// It takes any way that it can, since a sound level forgives that.
fn cost(terrain: &Terrain, step: &Step) -> Option<u32> {
    terrain.cost(step, None).or_else(|| {
        let (passage, dungeon) = (step.door?, &terrain.dungeon);
        let opens = match dungeon.navigation[step.from].space {
            Space::Room(room) => {
                let way = dungeon.ways_from(room).find(|way| way.passage == passage)?;
                dungeon.mission.gate(way)?.opens_for(&terrain.progress.keys)
            }
            Space::Passage(_) => true,
        };
        terrain.cost(step, Some(passage)).filter(|_| opens).map(|cost| cost + UNLOCKING)
    })
}

pub(super) fn blunder(
    terrain: Terrain,
    run: Res<Run>,
    mut dice: ResMut<Dice>,
    mut bots: Query<(&mut Careless, &Transform, &Motion, &Whereabouts, &mut Guide, &mut Intent)>,
) {
    let navigation = &terrain.dungeon.navigation;
    for (mut bot, at, motion, &Whereabouts { spot, .. }, mut guide, mut intent) in &mut bots {
        if terrain.progress.is_changed() {
            bot.exhausted = false;
            bot.path.clear();
        }
        if bot.charge.is_none()
            && let Some(edge) = bot.untried(&terrain, spot)
        {
            *bot.tries.entry(edge).or_default() += 1;
            bot.charge = Some(edge.charge(&terrain, &mut dice));
            bot.path.clear();
        }
        intent.sprint = true;
        if let Some(charge) = &mut bot.charge {
            let offset = navigation[charge.edge.spot].offset(at.translation);
            charge
                .start
                .take_if(|start| motion.grounded && start.distance(offset) < 0.4 || spot != charge.edge.spot);
            intent.travel = charge.start.map_or(charge.along, |start| (start - offset).clamp_length_max(1.0));
            intent.jump =
                charge.start.is_none() && offset.dot(direction(charge.edge.side).xz()) > charge.takes_off;
            // The run-up counts too, so that something in its way cannot hold the bot for good.
            charge.steps_left -= 1;
            let ahead = direction(charge.edge.side);
            let is_stopped =
                motion.velocity.dot(ahead) > 3.0 && (at.translation - motion.stride()[0]).dot(ahead) < 0.01;
            if is_stopped && charge.start.is_none() && !charge.edge.is_gap(&terrain) {
                charge.steps_left = 0;
            }
            bot.charge.take_if(|charge| charge.steps_left == 0);
            continue;
        }
        let checks = run.ticks.is_multiple_of(WEDGED) && (!bot.exhausted || guide.path.len() > 1);
        if checks && std::mem::replace(&mut bot.last_seen, at.translation).distance(at.translation) < 1.0 {
            bot.escape = Some(Vec2::from_angle(dice.random_range(0.0..std::f32::consts::TAU)));
        }
        bot.escape.take_if(|_| run.ticks % WEDGED >= BRUSH);
        if let Some(along) = bot.escape {
            intent.travel = along;
            continue;
        }
        if !bot.exhausted && !pilot::catch_up(&mut bot.path, spot) {
            let path = navigation.path(
                spot,
                |step| cost(&terrain, step),
                |spot| bot.untried(&terrain, spot).is_some(),
            );
            (bot.exhausted, bot.path) = (path.is_none(), path.unwrap_or_default());
        }
        guide.consulted = bot.exhausted;
        intent.travel = pilot::follow(
            navigation,
            if bot.exhausted { &guide.path } else { &bot.path },
            at.translation,
            None,
        );
    }
}
