//! The game, as Bevy plugins.
//!
//! `simulation` holds the rules and runs with no window, and `bot` plays the game automatically. `render`
//! draws the game, `audio` plays its sounds, `ui` adds the menus and the HUD, and `input` turns the keyboard,
//! mouse and gamepad into the player's intent. `net` adds co-op, `playtest` records runs, `profile` stores
//! the user's settings and scores, and `flow` switches between screens.

pub(crate) mod audio;
pub(crate) mod bot;
pub(crate) mod flow;
pub(crate) mod input;
pub(crate) mod net;
pub(crate) mod playtest;
pub(crate) mod profile;
pub(crate) mod render;
pub(crate) mod screenshot;
pub(crate) mod simulation;
pub(crate) mod ui;

use bevy::prelude::*;

/// The screen that the window is showing.
#[derive(States, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AppMode {
    Menu,
    /// Waiting for the requested level to be generated, or for the host to let this guest in.
    Loading,
    Playing,
    /// Typing a chat message to the team, while the game continues.
    Chatting,
    Map,
    Paused,
    Results,
    /// Showing a page of a playtest study, such as its questions.
    StudyPage,
    /// Showing the level editor.
    Editing,
}

impl AppMode {
    /// Whether the player is in a run, including while the chat, the map or the pause menu is open.
    pub fn is_in_run(self) -> bool {
        matches!(self, Self::Playing | Self::Chatting | Self::Map | Self::Paused)
    }
}

/// Reads the player's name from the user's settings file.
pub(crate) fn saved_player_name() -> String {
    profile::load_settings(true).name.clone()
}
