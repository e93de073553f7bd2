//! Bots that play the game, to test levels and to demonstrate them. A bot only writes its player's intent, so
//! it can do nothing that a human player cannot.

mod aiming;
pub(crate) mod autoplay;
pub(crate) mod careful;
mod careless;
mod coop;
mod path_following;
mod referee;
pub(crate) mod report;
pub(crate) mod systems;
#[cfg(test)]
mod tests;
pub(crate) mod town_trip;
pub(crate) mod town_walk;

pub(crate) use coop::CoopBot;
pub(crate) use referee::BotOutcome;
pub(crate) use town_trip::play_town_trip;
