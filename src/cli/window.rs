//! `undercroft play`, `undercroft design`, and the menu.

use std::path::PathBuf;

use clap::Args;

use super::{Failure, level_args::LevelArgs, note, team_args::TeamArgs};
use crate::{
    Request, Seed,
    app::{self, Dungeon, Launch, Mode, Quality, Screenshot},
    input::{Problem, extension},
    names::RoomId,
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
        let mode = if self.team.joins() { Mode::Loading } else { Mode::Playing };
        open(mode, self.window, (&self.level, self.team), self.room)
    }
}

impl Design {
    pub fn run(self) -> Result<(), Failure> {
        if self.team.joins() {
            return Err(Problem::new("only a host can design")
                .hint("join with `undercroft play --join`")
                .into());
        }
        open(Mode::Designing, self.window, (&self.level, self.team), None)
    }
}

pub(super) fn menu() -> Result<(), Failure> {
    open(Mode::Menu, WindowArgs::default(), (&LevelArgs::default(), TeamArgs::default()), None)
}

fn open(
    mode: Mode,
    window: WindowArgs,
    (level, team): (&LevelArgs, TeamArgs),
    room: Option<usize>,
) -> Result<(), Failure> {
    if let Some(path) = window.screenshot.as_ref().filter(|path| extension(path) != "png") {
        return Err(Problem::new("a screenshot is saved as a .png file").in_file(path.display()).into());
    }
    let inputs = level.inputs();
    let order = level.order()?;
    let request = if team.joins() { Request::new(Seed::random()) } else { level.request() };
    // Whatever is wrong with the first level is better said here, with an exit status.
    let dungeon = Dungeon::generate(&order, &request)?;
    let generated = &dungeon.generated;
    generated.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let rooms = generated.level.rooms.len();
    if let Some(room) = room.filter(|&room| room >= rooms) {
        return Err(Problem::new(format!(
            "there is no room {room}: this level has rooms 0 to {}",
            rooms - 1
        ))
        .into());
    }
    let still = window.screenshot.is_some();
    Ok(app::run(Launch {
        link: team.open((&order, &request), 1, app::chosen_name)?,
        mode,
        inputs,
        order,
        request,
        dungeon,
        peaceful: window.peaceful,
        window: window.window.unwrap_or([1280, 720]),
        quality: window.quality.or(still.then_some(Quality::High)),
        render_scale: window.render_scale,
        screenshot: window.screenshot.map(|path| Screenshot { path, room: room.map(RoomId::new) }),
    })?)
}
