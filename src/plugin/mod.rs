//! Spawns levels in your own Bevy game. This module needs the feature `plugin`, and uses none of Undercroft's
//! own game.
//!
//! Add [`LevelPlugin`], and [`SceneryPlugin`] if the level should be drawn. Then spawn a [`LevelSource`].
//!
#![doc = concat!("```no_run\n", include_str!("../../examples/markers.rs"), "```")]
//!
//! The level's parts are spawned as descendants of that entity, so they move and are despawned with it:
//!
//! | Entity | Parent | Also has |
//! |---|---|---|
//! | [`LevelRoom`], [`LevelPassage`] | The level | [`LevelCollider`] |
//! | [`LevelMarker`] | Its room | |
//! | [`LevelGate`], [`LevelBridge`] | Its passage | [`LevelCollider`] |
//!
//! Rooms and passages stand at the level's origin, so the transforms of their children are in the level's
//! metres. Nothing opens, falls or collides by itself: that is left to your game and its physics.

pub(crate) mod assets;
mod components;
pub(crate) mod images;
mod scenery;
mod spawning;
#[cfg(test)]
mod tests;

pub use components::{
    Ceiling, LevelBridge, LevelCollider, LevelFailed, LevelGate, LevelMarker, LevelPassage, LevelRoom,
    LevelSource, LevelSpawned, SpawnedLevel,
};
pub use scenery::SceneryPlugin;
pub use spawning::LevelPlugin;
