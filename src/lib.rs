//! Cyclic 3D dungeons from graph rules, proven free of softlocks.
//!
//! Load [`Content`], pick a [`Blueprint`], and call [`generate`] with a [`Request`] to get a [`Level`].
//! With `default-features = false` the crate has no game engine in it. The feature `plugin` adds the
//! module of that name, which spawns levels in a Bevy game.

#[cfg(feature = "game")]
mod app;
mod base;
mod cli;
mod content;
#[cfg(feature = "game")]
mod editor;
mod export;
#[cfg(feature = "game")]
mod game;
mod generator;
mod geometry;
mod level;
mod playtest;
#[cfg(feature = "plugin")]
pub mod plugin;
#[cfg(any(feature = "game", feature = "service"))]
mod service;
#[cfg(test)]
mod testing;
pub mod world;

/// Serving [worlds](world) to WebSocket clients from a program of your own.
#[cfg(feature = "service")]
pub mod live {
    pub use crate::service::server::worlds::{Ask, Change, Hooks, Host, Patch, Reply};
}

pub use base::error::Error;
pub use base::grid::Cell;
pub use base::ids::{
    Key, Kind, MarkerKind, PassageId, PropName, RoomId, RoomName, Tag, TemplateName, ThemeName, ZoneId,
};
pub use base::parsing::Problems;
pub use base::seed::Seed;
pub use content::Content;
pub use generator::{Blueprint, Generated, Request, generate};
pub use level::mission::{Gate, solver::Verdict};
pub use level::{FoundKey, Level, Marker, Neighbour, Passage, Patrol, Room, RoomPacing, RouteStep, Zone};

/// Entry points for this package's own programs and benchmarks. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::run as run_command_line;
    #[cfg(feature = "game")]
    pub use crate::editor::benchmark;
    pub use crate::generator::pacing::benchmark as pacing_benchmark;
    #[cfg(feature = "lambda")]
    pub use crate::service::server::run_lambda;
}
