//! `undercroft play`, `undercroft design`, and what starts with no command.

use std::path::PathBuf;

use clap::Args;

use super::{Failure, level_args::LevelArgs, note, team_args::TeamArgs, warn};
use crate::{
    Request, Seed,
    address::ServiceUrl,
    app::{self, Dungeon, Launch, Mode, Outing, Quality, Replay, Screenshot, Sitting, Supplier},
    input::{Problem, extension},
    names::RoomId,
    order::{Inputs, Order},
    playtest::{
        manifest,
        pack::{RESULTS_FOLDER, STUDY_FILE, this_executable},
        study::Plan,
    },
};

/// Plays a level
#[derive(Args)]
#[command(
    after_help = "Examples:\n  undercroft play --seed 42\n  undercroft play --seed 42 --screenshot room.png --room 3\n  undercroft play --host 0.0.0.0:7717 --players 2\n  undercroft play --join 192.168.1.20:7717 --name Guest"
)]
pub(super) struct Play {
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
    team: TeamArgs,
}

/// Opens the sandbox, to change a recipe and see the level change
#[derive(Args)]
#[command(after_help = "Example:\n  undercroft design --content mine --storeys 3", mut_arg("join", |join| join.hide(true)))]
pub(super) struct Design {
    #[command(flatten)]
    window: WindowArgs,
    /// Shows a run from this results file, in its own level
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "recipe", "graph", "map", "level", "code", "rooms", "storeys", "main_path", "branch_depth", "pacing"])]
    replay: Option<PathBuf>,
    /// Which of the file's runs to show [default: 1]
    #[arg(long, value_name = "N", requires = "replay")]
    run: Option<usize>,
    /// The second of it to start at
    #[arg(long, value_name = "SECONDS", requires = "replay")]
    at: Option<f32>,
    #[command(flatten)]
    level: LevelArgs,
    #[command(flatten)]
    team: TeamArgs,
}

#[derive(Args, Default)]
struct WindowArgs {
    /// Saves a fully drawn frame to this PNG file, and exits
    #[arg(long, value_name = "FILE", conflicts_with = "side")]
    screenshot: Option<PathBuf>,
    /// The window's size [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = window_size)]
    window: Option<[u32; 2]>,
    /// How much the picture may cost [default: as in the settings]
    #[arg(long, ignore_case = true)]
    quality: Option<Quality>,
    /// The 3D view's resolution as a share of the window's, 0.1 to 2 [default: set by the quality]
    #[arg(long, value_name = "SHARE", value_parser = render_scale)]
    render_scale: Option<f32>,
    /// No enemies come, and nothing does harm
    #[arg(long)]
    peaceful: bool,
}

fn window_size(text: &str) -> Result<[u32; 2], String> {
    let side = |side: &str| side.trim().parse().ok().filter(|side| (240..=8192).contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "write it as 1280x720, with each side from 240 to 8192".to_owned())
}

fn render_scale(text: &str) -> Result<f32, String> {
    text.parse()
        .ok()
        .filter(|scale| (0.1..=2.0).contains(scale))
        .ok_or_else(|| "use a number from 0.1 to 2".to_owned())
}

impl Play {
    pub fn run(self) -> Result<(), Failure> {
        let mut launch = if self.team.joins() {
            self.window.launch(
                Mode::Loading,
                self.level.inputs(),
                self.level.order()?,
                Request::new(Seed::random()),
            )?
        } else if self.expedition {
            let (order, request) = (self.level.order()?, self.level.request());
            let supplier = self.service.map(|url| Supplier::new(url, &order)).transpose()?;
            // A recipe that cannot be met is better refused now than at the first entrance.
            order.fill(&request, &mut ())?;
            let town = Dungeon::town(&order, &request, Outing::default())?;
            Launch {
                supplier,
                ..self.window.launch_in(town, Mode::Playing, self.level.inputs(), order, request)?
            }
        } else {
            self.window.launch_served(Mode::Playing, &self.level, self.service)?
        };
        let rooms = launch.dungeon.level().rooms.len();
        if let Some(room) = self.room.filter(|&room| room >= rooms) {
            return Err(Problem::new(format!(
                "there is no room {room}: this level has rooms 0 to {}",
                rooms - 1
            ))
            .into());
        }
        launch.screenshot.iter_mut().for_each(|screenshot| screenshot.room = self.room.map(RoomId::new));
        open(launch, self.team)
    }
}

impl Design {
    pub fn run(self) -> Result<(), Failure> {
        if self.team.joins() {
            return Err(Problem::new("only a host can design")
                .hint("join with `undercroft play --join`")
                .into());
        }
        let Some(path) = &self.replay else {
            let launch = self.window.launch(
                Mode::Designing,
                self.level.inputs(),
                self.level.order()?,
                self.level.request(),
            )?;
            return open(launch, self.team);
        };
        let replay = Replay::open(path, self.run, self.at)?;
        let inputs = Inputs { subject: replay.subject(), ..self.level.inputs() };
        let launch = self.window.launch(Mode::Designing, inputs.clone(), inputs.read()?, replay.request())?;
        open(Launch { replay: Some(replay), ..launch }, self.team)
    }
}

/// In a playtest build, the study that lies beside the executable. Otherwise the menu.
pub(super) fn unprompted(service: Option<ServiceUrl>) -> Result<(), Failure> {
    let executable = this_executable().ok();
    if let Some(executable) = &executable {
        manifest::check_unpacked(executable)?;
    }
    match executable.map(|path| path.with_file_name(STUDY_FILE)).filter(|study| study.is_file()) {
        Some(study) => take_study(Plan::read(&study, None)?, study.with_file_name(RESULTS_FOLDER)),
        None => {
            let level = LevelArgs::default();
            Ok(app::run(WindowArgs::default().launch_served(Mode::Menu, &level, service)?)?)
        }
    }
}

pub(super) fn take_study(plan: Plan, results: PathBuf) -> Result<(), Failure> {
    // What is behind the first page must be none of the study's levels.
    let (inputs, backdrop) = (Inputs::default(), Request::new("backdrop"));
    let launch = WindowArgs::default().launch(Mode::Asking, inputs.clone(), inputs.read()?, backdrop)?;
    Ok(app::run(Launch { sitting: Some(Sitting::new(plan, vec![results])), ..launch })?)
}

fn open(launch: Launch, team: TeamArgs) -> Result<(), Failure> {
    let link = team.open((&launch.order, &launch.request), 1, app::chosen_name)?;
    Ok(app::run(Launch { link, ..launch })?)
}

impl WindowArgs {
    /// Whatever is wrong with the first level is better said here, with an exit status.
    fn launch(self, mode: Mode, inputs: Inputs, order: Order, request: Request) -> Result<Launch, Failure> {
        let dungeon = Dungeon::generate(&order, &request)?;
        self.launch_in(dungeon, mode, inputs, order, request)
    }

    fn launch_served(
        self,
        mode: Mode,
        level: &LevelArgs,
        service: Option<ServiceUrl>,
    ) -> Result<Launch, Failure> {
        let (inputs, order) = (level.inputs(), level.order()?);
        let Some(url) = service else { return self.launch(mode, inputs, order, level.request()) };
        let (supplier, request) = (Supplier::new(url, &order)?, level.quiet_request());
        if !level.has_seed() {
            supplier.leave_open(&request.seed);
        }
        let dungeon = supplier.dungeon(&order, &request)?;
        let request = Request { seed: dungeon.level().seed.clone(), ..request };
        supplier.notice().iter().for_each(|notice| note(format_args!("warning: {notice}")));
        note(format_args!("seed {}", request.seed));
        Ok(Launch { supplier: Some(supplier), ..self.launch_in(dungeon, mode, inputs, order, request)? })
    }

    fn launch_in(
        self,
        dungeon: Dungeon,
        mode: Mode,
        inputs: Inputs,
        order: Order,
        request: Request,
    ) -> Result<Launch, Failure> {
        if let Some(path) = self.screenshot.as_ref().filter(|path| extension(path) != "png") {
            return Err(Problem::new("a screenshot is saved as a .png file").in_file(path.display()).into());
        }
        warn(dungeon.generated.warnings.clone());
        Ok(Launch {
            mode,
            inputs,
            order,
            request,
            dungeon,
            peaceful: self.peaceful,
            window: self.window.unwrap_or([1280, 720]),
            quality: self.quality.or(self.screenshot.is_some().then_some(Quality::High)),
            render_scale: self.render_scale,
            screenshot: self.screenshot.map(|path| Screenshot { path, room: None }),
            link: None,
            supplier: None,
            sitting: None,
            replay: None,
        })
    }
}
