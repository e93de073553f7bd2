//! The game and the sandbox, as Bevy plugins.
//!
//! `simulation` runs with no window, and `bot` plays it. `view` draws it, `sound` voices it, `ui`
//! puts menus and panels over that, and `input` turns a person's controls into the player's intent.
//! `net` joins it to other machines, and `playtest` records it.

pub mod benchmark;
mod bot;
mod flow;
mod input;
mod net;
mod playtest;
mod profile;
mod screenshot;
mod simulation;
mod sound;
mod ui;
mod view;

use std::io::Write;

use bevy::{log::LogPlugin, prelude::*, render::RenderPlugin};
pub(crate) use bot::{Logbook, Manner, Outcome, Report, Together, autoplay, go_and_return};
pub(crate) use net::{Link, Role, SPEEDS, Venture, plain};
pub(crate) use playtest::Sitting;
pub(crate) use screenshot::Screenshot;
pub(crate) use simulation::{dungeon::Dungeon, supplier::Supplier, surface::Outing};
use simulation::{
    expedition::Expedition,
    generation::{self, Commission},
};
pub(crate) use ui::Replay;
pub(crate) use view::Quality;

use crate::{
    Request,
    input::Problem,
    order::{Inputs, Order},
};

/// netcode logs an error for every stray datagram.
const QUIET: &str = "renetcode=off";

/// What the window shows.
#[derive(States, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Menu,
    /// Waits for the level that a menu asked for.
    Loading,
    Playing,
    /// Typing a line to the team, while the game goes on.
    Chatting,
    Map,
    Paused,
    Results,
    /// One of a study's pages.
    Asking,
    Designing,
}

impl Mode {
    /// Whether the player is in a run, with or without something open over it.
    fn is_in_run(self) -> bool {
        matches!(self, Self::Playing | Self::Chatting | Self::Map | Self::Paused)
    }
}

/// How the app starts.
pub(crate) struct Launch {
    pub mode: Mode,
    pub inputs: Inputs,
    pub order: Order,
    pub request: Request,
    /// The level that the order and the request gave.
    pub dungeon: Dungeon,
    pub peaceful: bool,
    pub window: [u32; 2],
    /// `None` to go by the settings.
    pub quality: Option<Quality>,
    pub render_scale: Option<f32>,
    pub screenshot: Option<Screenshot>,
    /// A game to host or to join.
    pub link: Option<Link>,
    /// Where levels come from, if not from here.
    pub supplier: Option<Supplier>,
    /// A study to take.
    pub sitting: Option<Sitting>,
    /// A recorded run for the sandbox to show.
    pub replay: Option<Replay>,
}

/// The name that the user has chosen to play under.
pub(crate) fn chosen_name() -> String {
    profile::settings(true).name.clone()
}

/// Opens the window, and returns when it closes.
pub(crate) fn run(launch: Launch) -> Result<(), Problem> {
    let named = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !named("DISPLAY") && !named("WAYLAND_DISPLAY") {
        let problem = Problem::new("there is no display to open a window on");
        return Err(problem.hint("run under `xvfb-run`, or draw a map with `undercroft generate -o map.png`"));
    }
    explain_startup_panics();
    sound::hush_device_errors();

    let window = Window { title: "Undercroft".to_owned(), resolution: launch.window.into(), ..default() };
    let mut app = App::new();
    // A screenshot is the same for everyone.
    profile::open(&mut app, launch.screenshot.is_none());
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), ..default() })
            .set(LogPlugin { level: bevy::log::Level::ERROR, filter: QUIET.to_owned(), ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: launch.screenshot.is_some(), ..default() }),
    )
    .insert_state(launch.mode)
    .insert_resource(Commission { order: launch.order, request: launch.request })
    .insert_resource(flow::Provenance(launch.inputs))
    .insert_resource(view::Preferences { quality: launch.quality, render_scale: launch.render_scale })
    .add_plugins((simulation::plugin, generation::plugin, bot::plugin, net::plugin, flow::plugin))
    .add_plugins((playtest::recorder, playtest::sitting))
    .add_plugins((view::plugin, sound::plugin, ui::plugin, input::plugin))
    .insert_resource(launch.dungeon.clone())
    .insert_resource(Expedition::new(launch.peaceful));
    if let Some(mut sitting) = launch.sitting {
        // A build may have been unpacked where it cannot write.
        sitting.folders.extend(app.world().resource::<profile::DataFolder>().file("results"));
        app.insert_resource(sitting);
    }
    launch.dungeon.surface.iter().for_each(|surface| _ = app.insert_resource(surface.outing.clone()));
    launch.supplier.into_iter().for_each(|supplier| _ = app.insert_resource(supplier));
    launch.replay.into_iter().for_each(|replay| _ = app.insert_resource(replay));
    launch.link.into_iter().for_each(|link| link.apply(app.world_mut()));
    let saved = launch.screenshot.map(|screenshot| screenshot.arrange(&mut app));
    match app.run() {
        AppExit::Success => saved.map_or(Ok(()), |saved| saved.outcome()),
        AppExit::Error(_) => Err(Problem::new("the window closed after an error")),
    }
}

/// Bevy panics when it finds no display server or no graphics adapter, and offers no way to ask first.
fn explain_startup_panics() {
    const CAUSES: [(&str, &str, &str); 3] = [
        ("event loop", "the display cannot be opened", "check DISPLAY or WAYLAND_DISPLAY"),
        (
            "Unable to find a GPU",
            "there is no graphics adapter",
            "install a Vulkan driver; mesa-vulkan-drivers has one that needs no GPU",
        ),
        ("xkbcommon", "a keyboard library is missing", "install libxkbcommon-x11-0"),
    ];
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let text = panic.payload_as_str().unwrap_or_default();
        match CAUSES.iter().find(|(sign, ..)| text.contains(sign)) {
            Some(&(_, message, hint)) => {
                _ = writeln!(std::io::stderr(), "{}", Problem::new(message).hint(hint));
                std::process::exit(2);
            }
            None => usual(panic),
        }
    }));
}
