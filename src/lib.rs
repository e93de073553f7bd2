//! Cyclic 3D dungeons from graph rules, proven free of softlocks.
//!
//! Load [`Content`], pick a [`Blueprint`], and call [`generate`] with a [`Request`] to get a [`Level`].
//! With `default-features = false` the crate has no game engine in it. The feature `plugin` adds the
//! module of that name, which spawns levels in a Bevy game.

// Some code serves only the game or only the service. The default build is the one that finds dead code.
#![cfg_attr(not(all(feature = "game", feature = "service")), allow(dead_code, unused_imports))]

mod address;
#[cfg(any(feature = "game", feature = "service"))]
mod allowance;
mod analysis;
#[cfg(feature = "game")]
mod app;
mod cli;
mod colour;
mod constraints;
mod content;
#[cfg(feature = "game")]
mod design;
mod error;
mod export;
mod generator;
mod geometry;
mod grid;
mod input;
mod interior;
mod level;
mod limits;
mod mission;
mod model;
mod names;
mod order;
mod output;
mod pacing;
#[cfg(feature = "game")]
mod parcel;
mod playtest;
#[cfg(feature = "plugin")]
pub mod plugin;
mod raster;
#[cfg(any(feature = "game", feature = "service"))]
mod remote;
mod scenery;
mod seed;
#[cfg(feature = "service")]
mod service;
mod share;
#[cfg(test)]
mod testing;
#[cfg(feature = "game")]
mod town;
pub mod world;

/// Serving [worlds](world) to WebSocket clients from a program of your own.
#[cfg(feature = "service")]
pub mod live {
    pub use crate::service::worlds::{Ask, Change, Hooks, Host, Patch, Reply};
}

#[cfg(feature = "game")]
#[doc(hidden)]
pub use app::benchmark;
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use content::Content;
pub use error::Error;
pub use generator::{Blueprint, Generated, Request, generate};
pub use grid::Cell;
pub use input::Problems;
pub use level::{FoundKey, Level, Marker, Neighbour, Passage, Patrol, Room, RoomPacing, RouteStep, Zone};
pub use mission::{Gate, solver::Verdict};
pub use names::{
    Key, Kind, MarkerKind, PassageId, PropName, RoomId, RoomName, Tag, TemplateName, ThemeName, ZoneId,
};
#[doc(hidden)]
pub use pacing::trial as pacing_trial;
pub use seed::Seed;
#[cfg(feature = "lambda")]
#[doc(hidden)]
pub use service::run_lambda;
