//! The components, resources and messages that every feature of the simulation shares.

pub(crate) mod current_level;
pub(crate) mod enemy_components;
pub(crate) mod expedition;
pub(crate) mod health;
pub(crate) mod intent;
pub(crate) mod inventory;
pub(crate) mod multiplayer;
pub(crate) mod notices;
pub(crate) mod run_state;
pub(crate) mod scene;
pub(crate) mod schedule;
pub(crate) mod town_state;
