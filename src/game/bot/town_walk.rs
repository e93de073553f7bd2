//! Walks the careful bot through the town, to the open entrance that is nearest to where the team spawned.

use bevy::prelude::*;

use super::careful::{CarefulBot, TownRoute};
use crate::game::simulation::{
    player::movement::InterpolatedPlayerMovement,
    shared::{current_level::CurrentLevel, intent::PlayerIntent, run_state::RunState},
};

/// A point of the route counts as reached once the bot is within this distance of it.
const WAYPOINT_REACHED_METRES: f32 = 0.7;
/// The bot searches for a new route when the next point is further away than this.
const OFF_ROUTE_METRES: f32 = 3.0;
/// The smallest number of steps between two searches for a route.
const REPLAN_INTERVAL_STEPS: u32 = 60;

/// While this resource exists, bots in the town walk to this position instead of to an entrance.
#[derive(Resource)]
pub(crate) struct BotDestination(pub Vec3);

pub(super) fn steer_bots_in_town(
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    destination: Option<Res<BotDestination>>,
    mut bots: Query<(&mut TownRoute, &InterpolatedPlayerMovement, &mut PlayerIntent), With<CarefulBot>>,
) {
    let Some(surface) = &dungeon.surface else { return };
    for (mut route, motion, mut intent) in &mut bots {
        let offset_to = |point: &Vec3| (*point - motion.feet).xz();
        let needs_route = route.0.last().is_none_or(|next| offset_to(next).length() > OFF_ROUTE_METRES);
        if needs_route && run.ticks.is_multiple_of(REPLAN_INTERVAL_STEPS) {
            let end = destination.as_ref().map_or(surface.look_target, |destination| destination.0);
            route.0 = surface.town.find_route(motion.feet, end).into_iter().flatten().rev().collect();
        }

        while route.0.pop_if(|next| offset_to(next).length() < WAYPOINT_REACHED_METRES).is_some() {}
        intent.movement = route.0.last().map_or(Vec2::ZERO, |next| offset_to(next).normalize_or_zero());
    }
}
