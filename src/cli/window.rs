//! The commands that open a window: `undercroft play`, `undercroft design`, and `undercroft` with no
//! subcommand.

use std::path::PathBuf;

use clap::Args;

use super::{CommandError, coop_args::CoopArgs, level_args::LevelArgs, print_stderr, print_warnings};
use crate::{
    Request, Seed,
    app::LaunchOptions,
    base::{
        ids::RoomId,
        parsing::{Diagnostic, extension},
        service_url::ServiceUrl,
    },
    editor::panels::PlaytestReplay,
    game::{
        self, AppMode,
        playtest::TesterSession,
        render::GraphicsQuality,
        screenshot::ScreenshotOptions,
        simulation::{
            run::remote_levels::RemoteLevelProvider,
            shared::{current_level::CurrentLevel, town_state::TownProgress},
        },
    },
    generator::level_source::{LevelSourcePaths, LoadedLevelSource},
    playtest::{
        manifest,
        pack::{RESULTS_FOLDER, STUDY_FILE, current_executable},
        study::LoadedStudy,
    },
};

/// Plays a level
#[derive(Args)]
#[command(
    after_help = "Examples:\n  undercroft play --seed 42\n  undercroft play --seed 42 --screenshot room.png --room 3\n  undercroft play --host 0.0.0.0:7717 --players 2\n  undercroft play --join 192.168.1.20:7717 --name Guest"
)]
pub(super) struct PlayCommand {
    #[command(flatten)]
    window: WindowArgs,
    /// Takes the screenshot from inside this room, counted from 0
    #[arg(long, value_name = "N", requires = "screenshot")]
    room: Option<usize>,
    /// Starts in the town above the dungeons. The seed is the town's
    #[arg(long, conflicts_with_all = ["room", "join"])]
    expedition: bool,
    /// Takes levels from this level service, and makes them here if it fails or is slow
    #[arg(long, value_name = "URL", conflicts_with_all = ["graph", "map", "level", "code", "join"])]
    service: Option<ServiceUrl>,
    #[command(flatten)]
    level: LevelArgs,
    #[command(flatten)]
    team: CoopArgs,
}

/// Opens the sandbox, to change a recipe and see the level change
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft design --content mine --storeys 3", mut_arg("join", |join| join.hide(true)))]
pub(super) struct DesignCommand {
    #[command(flatten)]
    window: WindowArgs,
    /// Shows a run from this results file, in its own level
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "recipe", "graph", "map", "level", "code", "rooms", "storeys", "main_path", "branch_depth", "pacing"])]
    replay: Option<PathBuf>,
    /// Which of the file's runs to show [default: 1]
    #[arg(long, value_name = "N", requires = "replay")]
    run: Option<usize>,
    /// The time in the run at which to start
    #[arg(long, value_name = "SECONDS", requires = "replay")]
    at: Option<f32>,
    #[command(flatten)]
    level: LevelArgs,
    #[command(flatten)]
    team: CoopArgs,
}

/// The flags that `play` and `design` share: the window's size and graphics, screenshots, and peaceful mode.
#[derive(Args, Default)]
struct WindowArgs {
    /// Saves a fully drawn frame to this PNG file, and exits
    #[arg(long, value_name = "FILE", conflicts_with = "side")]
    screenshot: Option<PathBuf>,
    /// The window's size [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = parse_window_size)]
    window: Option<[u32; 2]>,
    /// The graphics quality [default: as in the settings]
    #[arg(long, ignore_case = true)]
    quality: Option<GraphicsQuality>,
    /// The 3D view's resolution as a share of the window's, 0.1 to 2 [default: set by the quality]
    #[arg(long, value_name = "SHARE", value_parser = parse_render_scale)]
    render_scale: Option<f32>,
    /// No enemies come, and nothing does harm
    #[arg(long)]
    peaceful: bool,
}

fn parse_window_size(text: &str) -> Result<[u32; 2], String> {
    let side = |side: &str| side.trim().parse().ok().filter(|side| (240..=8192).contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "write it as 1280x720, with each side from 240 to 8192".to_owned())
}

fn parse_render_scale(text: &str) -> Result<f32, String> {
    text.parse()
        .ok()
        .filter(|scale| (0.1..=2.0).contains(scale))
        .ok_or_else(|| "use a number from 0.1 to 2".to_owned())
}

impl PlayCommand {
    pub fn run(self) -> Result<(), CommandError> {
        let mut launch = if self.team.is_joining() {
            self.window.launch_generated(
                AppMode::Loading,
                self.level.source_paths(),
                self.level.load_source()?,
                Request::new(Seed::random()),
            )?
        } else if self.expedition {
            let source = self.level.load_source()?;
            let request = self.level.request();
            let level_supplier =
                self.service.map(|url| RemoteLevelProvider::new(url, &source)).transpose()?;
            // One level is generated and discarded, so that an impossible recipe fails now and not at the
            // first entrance.
            source.generate(&request, &mut ())?;
            let town = CurrentLevel::town(&source, &request, TownProgress::default())?;
            LaunchOptions {
                level_supplier,
                ..self.window.launch_with_level(
                    town,
                    AppMode::Playing,
                    self.level.source_paths(),
                    source,
                    request,
                )?
            }
        } else {
            self.window.launch_from_service(AppMode::Playing, &self.level, self.service)?
        };

        let rooms = launch.first_level.level().rooms.len();
        if let Some(room) = self.room.filter(|&room| room >= rooms) {
            return Err(Diagnostic::new(format!(
                "there is no room {room}: this level has rooms 0 to {}",
                rooms - 1
            ))
            .into());
        }
        if let Some(screenshot) = &mut launch.screenshot {
            screenshot.room = self.room.map(RoomId::new);
        }
        connect_and_run(launch, self.team)
    }
}

impl DesignCommand {
    pub fn run(self) -> Result<(), CommandError> {
        if self.team.is_joining() {
            return Err(Diagnostic::new("only a host can design")
                .with_hint("join with `undercroft play --join`")
                .into());
        }
        let Some(path) = &self.replay else {
            let launch = self.window.launch_generated(
                AppMode::Editing,
                self.level.source_paths(),
                self.level.load_source()?,
                self.level.request(),
            )?;
            return connect_and_run(launch, self.team);
        };

        let replay = PlaytestReplay::open(path, self.run, self.at)?;
        let inputs = LevelSourcePaths { subject: replay.subject(), ..self.level.source_paths() };
        let launch = self.window.launch_generated(
            AppMode::Editing,
            inputs.clone(),
            inputs.load()?,
            replay.request(),
        )?;
        connect_and_run(LaunchOptions { replay: Some(replay), ..launch }, self.team)
    }
}

/// Runs when no subcommand is given. In a playtest build it starts the study that lies beside the executable,
/// and otherwise it opens the main menu.
pub(super) fn run_default(service: Option<ServiceUrl>) -> Result<(), CommandError> {
    let executable = current_executable().ok();
    if let Some(executable) = &executable {
        manifest::check_unpacked(executable)?;
    }
    match executable.map(|path| path.with_file_name(STUDY_FILE)).filter(|study| study.is_file()) {
        Some(study) => run_study(LoadedStudy::read(&study, None)?, study.with_file_name(RESULTS_FOLDER)),
        None => {
            let level = LevelArgs::default();
            Ok(crate::app::run(WindowArgs::default().launch_from_service(AppMode::Menu, &level, service)?)?)
        }
    }
}

/// Opens the window on a playtest study, whose results are written to the folder `results`.
pub(super) fn run_study(plan: LoadedStudy, results: PathBuf) -> Result<(), CommandError> {
    // The level shown behind the study's first page has a seed of its own, so that it gives away none of the
    // study's levels.
    let inputs = LevelSourcePaths::default();
    let backdrop = Request::new("backdrop");
    let launch = WindowArgs::default().launch_generated(
        AppMode::StudyPage,
        inputs.clone(),
        inputs.load()?,
        backdrop,
    )?;
    Ok(crate::app::run(LaunchOptions {
        tester_session: Some(TesterSession::new(plan, vec![results])),
        ..launch
    })?)
}

/// Hosts or joins a co-op game if the flags ask for one, and then opens the window.
fn connect_and_run(launch: LaunchOptions, team: CoopArgs) -> Result<(), CommandError> {
    let connection =
        team.open_connection((&launch.level_source, &launch.request), 1, game::saved_player_name)?;
    Ok(crate::app::run(LaunchOptions { connection, ..launch })?)
}

impl WindowArgs {
    /// Generates the first level and makes the launch options. The level is generated before the window
    /// opens, so that an error in it is printed and sets the exit status.
    fn launch_generated(
        self,
        mode: AppMode,
        inputs: LevelSourcePaths,
        source: LoadedLevelSource,
        request: Request,
    ) -> Result<LaunchOptions, CommandError> {
        let first_level = CurrentLevel::generate(&source, &request)?;
        self.launch_with_level(first_level, mode, inputs, source, request)
    }

    /// Makes the launch options, taking the first level from the level service if one is given.
    fn launch_from_service(
        self,
        mode: AppMode,
        level: &LevelArgs,
        service: Option<ServiceUrl>,
    ) -> Result<LaunchOptions, CommandError> {
        let inputs = level.source_paths();
        let source = level.load_source()?;
        let Some(url) = service else { return self.launch_generated(mode, inputs, source, level.request()) };

        let supplier = RemoteLevelProvider::new(url, &source)?;
        let request = level.quiet_request();
        if !level.has_seed() {
            supplier.mark_seed_as_random(&request.seed);
        }
        let first_level = supplier.fetch_or_generate(&source, &request)?;
        let request = Request { seed: first_level.level().seed.clone(), ..request };

        if let Some(notice) = supplier.fallback_notice() {
            print_stderr(format_args!("warning: {notice}"));
        }
        print_stderr(format_args!("seed {}", request.seed));
        Ok(LaunchOptions {
            level_supplier: Some(supplier),
            ..self.launch_with_level(first_level, mode, inputs, source, request)?
        })
    }

    /// Makes the launch options for a first level that is already built, and prints that level's warnings.
    fn launch_with_level(
        self,
        first_level: CurrentLevel,
        mode: AppMode,
        source_paths: LevelSourcePaths,
        source: LoadedLevelSource,
        request: Request,
    ) -> Result<LaunchOptions, CommandError> {
        if let Some(path) = self.screenshot.as_ref().filter(|path| extension(path) != "png") {
            return Err(Diagnostic::new("a screenshot is saved as a .png file")
                .in_file(path.display())
                .into());
        }
        print_warnings(first_level.generated.warnings.clone());
        Ok(LaunchOptions {
            mode,
            source_paths,
            level_source: source,
            request,
            first_level,
            peaceful: self.peaceful,
            window_size: self.window.unwrap_or([1280, 720]),
            quality: self.quality.or(self.screenshot.is_some().then_some(GraphicsQuality::High)),
            render_scale: self.render_scale,
            screenshot: self.screenshot.map(|path| ScreenshotOptions { path, room: None }),
            connection: None,
            level_supplier: None,
            tester_session: None,
            replay: None,
        })
    }
}
