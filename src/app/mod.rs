//! The game and the sandbox, as Bevy plugins.
//!
//! `simulation` runs with no window. `view` draws it, `ui` puts menus and panels over that, and
//! `input` turns the keyboard and mouse into the player's intent.

mod input;
mod screenshot;
mod simulation;
mod ui;
mod view;

use bevy::{log::LogPlugin, prelude::*, render::RenderPlugin};
pub(crate) use screenshot::Screenshot;
use simulation::generation::Commission;
pub(crate) use view::Quality;

use crate::{
    Request,
    input::Problem,
    order::{Inputs, Order},
};

/// What the window shows.
#[derive(States, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Menu,
    Playing,
    Paused,
    Results,
    Designing,
}

/// How the app starts.
pub(crate) struct Launch {
    pub mode: Mode,
    pub inputs: Inputs,
    pub order: Order,
    pub request: Request,
    pub window: [u32; 2],
    /// `None` to choose by the graphics adapter.
    pub quality: Option<Quality>,
    pub render_scale: Option<f32>,
    pub screenshot: Option<Screenshot>,
}

/// Opens the window, and returns when it closes.
pub(crate) fn run(launch: Launch) -> Result<(), Problem> {
    let named = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !named("DISPLAY") && !named("WAYLAND_DISPLAY") {
        let problem = Problem::new("there is no display to open a window on");
        return Err(problem.hint("run under `xvfb-run`, or draw a map with `undercroft generate -o map.png`"));
    }
    explain_startup_panics();

    let window = Window { title: "Undercroft".to_owned(), resolution: launch.window.into(), ..default() };
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), ..default() })
            .set(LogPlugin { level: bevy::log::Level::ERROR, ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: launch.screenshot.is_some(), ..default() }),
    )
    .insert_state(launch.mode)
    .insert_resource(Commission { order: launch.order, request: launch.request })
    .insert_resource(ui::Watched::new(launch.inputs))
    .insert_resource(view::Preferences { quality: launch.quality, render_scale: launch.render_scale })
    .add_plugins((simulation::plugin, view::plugin, ui::plugin, input::plugin));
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
                eprintln!("{}", Problem::new(message).hint(hint));
                std::process::exit(2);
            }
            None => usual(panic),
        }
    }));
}
