//! Levels in your own Bevy game. It needs the feature `plugin`, and none of Undercroft's own game.
//!
//! Add [`LevelPlugin`], and [`SceneryPlugin`] if the level is to be seen. Then spawn a [`LevelSource`].
//!
#![doc = concat!("```no_run\n", include_str!("../../examples/markers.rs"), "```")]
//!
//! The level is spawned beneath that entity, so it moves and is despawned with it:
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
