//! Adds the systems of every kind of bot to the simulation's schedule.

use bevy::prelude::*;

use super::{aiming, careful, careless, town_walk};
use crate::game::simulation::shared::schedule::SimulationSet;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (
            aiming::aim_and_shoot,
            careful::update_detours,
            careful::steer_careful_bots,
            careless::steer_careless_bots,
            town_walk::steer_bots_in_town,
        )
            .chain()
            .in_set(SimulationSet::BotInput),
    );
}
