//! Builds the Bevy app from the game's and the editor's plugins, and opens the window.

use std::io::Write;

use bevy::{log::LogPlugin, prelude::*, render::RenderPlugin};

use crate::{
    Request,
    base::parsing::Diagnostic,
    editor::panels::PlaytestReplay,
    game::{
        AppMode, audio, bot, flow, input,
        net::{self, CoopTransport},
        playtest::{self, TesterSession},
        profile,
        render::{self, GraphicsQuality},
        screenshot::ScreenshotOptions,
        simulation::{
            self,
            run::{generation, remote_levels::RemoteLevelProvider},
            shared::{
                current_level::{CurrentLevel, RequestedLevel},
                expedition::Expedition,
            },
        },
        ui,
    },
    generator::level_source::{LevelSourcePaths, LoadedLevelSource},
};

/// Turns off the log of the `renetcode` crate, which reports an error for every stray datagram.
const LOG_FILTER: &str = "renetcode=off";

/// Everything that the command line passes to the windowed app: its first mode and level, and its options.
pub(crate) struct LaunchOptions {
    pub mode: AppMode,
    pub source_paths: LevelSourcePaths,
    pub level_source: LoadedLevelSource,
    pub request: Request,
    /// The level that the app starts in, which has already been built.
    pub first_level: CurrentLevel,
    pub peaceful: bool,
    /// The window's width and height in pixels.
    pub window_size: [u32; 2],
    /// The graphics quality, or `None` to use the player's saved setting.
    pub quality: Option<GraphicsQuality>,
    pub render_scale: Option<f32>,
    pub screenshot: Option<ScreenshotOptions>,
    /// The open network connection, if a co-op game is to be hosted or joined.
    pub connection: Option<CoopTransport>,
    /// The level service to take levels from, or `None` to generate them locally.
    pub level_supplier: Option<RemoteLevelProvider>,
    /// The playtest study that the player is to take, if there is one.
    pub tester_session: Option<TesterSession>,
    /// A recorded run for the sandbox to show.
    pub replay: Option<PlaytestReplay>,
}

/// Opens the window, and returns when it closes.
pub(crate) fn run(launch: LaunchOptions) -> Result<(), Diagnostic> {
    let is_set = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
        let problem = Diagnostic::new("there is no display to open a window on");
        return Err(
            problem.with_hint("run under `xvfb-run`, or draw a map with `undercroft generate -o map.png`")
        );
    }
    explain_startup_panics();
    audio::silence_alsa_errors();

    let window =
        Window { title: "Undercroft".to_owned(), resolution: launch.window_size.into(), ..default() };
    let mut app = App::new();
    // A screenshot ignores the player's saved profile, so that it looks the same on every machine.
    profile::insert_resources(&mut app, launch.screenshot.is_none());
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), ..default() })
            .set(LogPlugin { level: bevy::log::Level::ERROR, filter: LOG_FILTER.to_owned(), ..default() })
            .set(RenderPlugin { synchronous_pipeline_compilation: launch.screenshot.is_some(), ..default() }),
    )
    .insert_state(launch.mode)
    .insert_resource(RequestedLevel { source: launch.level_source, request: launch.request })
    .insert_resource(flow::CurrentLevelPaths(launch.source_paths))
    .insert_resource(render::GraphicsOverrides { quality: launch.quality, render_scale: launch.render_scale })
    .add_plugins((simulation::plugin, generation::plugin, bot::systems::plugin, net::plugin, flow::plugin))
    .add_plugins((playtest::recorder_plugin, playtest::study_plugin))
    .add_plugins((render::plugin, audio::plugin, ui::plugin, crate::editor::panels::plugin, input::plugin))
    .insert_resource(launch.first_level.clone())
    .insert_resource(Expedition::new(launch.peaceful));

    if let Some(mut session) = launch.tester_session {
        // The player's data folder is a fallback for results, since a playtest build may be in a read-only
        // folder.
        session.results_folders.extend(app.world().resource::<profile::UserDataFolder>().path_of("results"));
        app.insert_resource(session);
    }
    if let Some(surface) = &launch.first_level.surface {
        app.insert_resource(surface.progress.clone());
    }
    if let Some(supplier) = launch.level_supplier {
        app.insert_resource(supplier);
    }
    if let Some(replay) = launch.replay {
        app.insert_resource(replay);
    }
    if let Some(connection) = launch.connection {
        connection.apply(app.world_mut());
    }

    let capture = launch.screenshot.map(|screenshot| screenshot.add_to_app(&mut app));
    match app.run() {
        AppExit::Success => capture.map_or(Ok(()), |capture| capture.outcome()),
        AppExit::Error(_) => Err(Diagnostic::new("the window closed after an error")),
    }
}

/// Installs a panic hook that turns Bevy's start-up panics into error messages. Bevy panics when it finds no
/// display server or no graphics adapter, and offers no way to check first.
fn explain_startup_panics() {
    /// For each known panic: a part of its text, the error message to print instead, and a hint.
    const KNOWN_PANICS: [(&str, &str, &str); 3] = [
        ("event loop", "the display cannot be opened", "check DISPLAY or WAYLAND_DISPLAY"),
        (
            "Unable to find a GPU",
            "there is no graphics adapter",
            "install a Vulkan driver; mesa-vulkan-drivers has one that needs no GPU",
        ),
        ("xkbcommon", "a keyboard library is missing", "install libxkbcommon-x11-0"),
    ];

    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let text = panic.payload_as_str().unwrap_or_default();
        match KNOWN_PANICS.iter().find(|(fragment, ..)| text.contains(fragment)) {
            Some(&(_, message, hint)) => {
                _ = writeln!(std::io::stderr(), "{}", Diagnostic::new(message).with_hint(hint));
                std::process::exit(2);
            }
            None => default_hook(panic),
        }
    }));
}
