//! Bots. They write a player's intent and nothing else, so they can do only what a person can.

mod autoplay;
mod careful;
mod careless;
mod gunnery;
mod pilot;
mod referee;
#[cfg(test)]
mod tests;
mod together;
pub(super) mod wayfarer;

pub(crate) use autoplay::{Logbook, Manner, Report, autoplay};
use bevy::prelude::*;
pub(super) use careful::Careful;
pub(crate) use referee::Outcome;
pub(crate) use together::Together;
pub(crate) use wayfarer::go_and_return;

use super::simulation::Tick;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (gunnery::shoot, careful::run_errands, careful::walk, careless::blunder, wayfarer::wander)
            .chain()
            .in_set(Tick::Decide),
    );
}
