//! Implements `--screenshot`: waits for a fully drawn frame, saves it as a PNG and exits.

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use bevy::{
    prelude::*,
    render::view::screenshot::{self, ScreenshotCaptured},
};
use resvg::tiny_skia::{IntSize, Pixmap};

use super::{
    AppMode,
    render::{
        MeshingTask,
        camera::{LookDirection, door_cells},
    },
    simulation::{
        player::{location::TeleportPlayer, movement::InterpolatedPlayerMovement},
        shared::{current_level::CurrentLevel, multiplayer::LocalPlayer, scene::LevelStarted},
    },
};
use crate::{
    Cell,
    base::{atomic_file::AtomicFile, ids::RoomId, parsing::Diagnostic},
    geometry::{FloorKind, cell_centre},
};

/// The number of frames from the last mesh being built until that mesh, its texture and the interface are all
/// on screen. Pipelines compile synchronously while a screenshot is pending, so they need no extra frames.
const SETTLING_FRAMES: u32 = 6;

/// The screenshot that the command line asked for.
pub(crate) struct ScreenshotOptions {
    pub path: PathBuf,
    /// The room to take the screenshot in, or `None` for where the player starts.
    pub room: Option<RoomId>,
}

/// Holds the result of saving the screenshot. Clones share the result, so it can be read after the app exits.
#[derive(Resource, Clone)]
pub(crate) struct ScreenshotResult {
    path: PathBuf,
    result: Arc<OnceLock<std::io::Result<()>>>,
}

/// The room that the screenshot is taken in.
#[derive(Resource)]
struct ScreenshotRoom(RoomId);

impl ScreenshotResult {
    /// Returns an error if the screenshot could not be written or was never taken.
    pub fn outcome(&self) -> Result<(), Diagnostic> {
        let message = match self.result.get() {
            Some(Ok(())) => return Ok(()),
            Some(Err(error)) => format!("cannot write the file: {error}"),
            None => "the window closed before the screenshot was taken".to_owned(),
        };
        Err(Diagnostic::new(message).in_file(self.path.display()))
    }
}

impl ScreenshotOptions {
    /// Adds the systems that take the screenshot, and returns a handle to the result.
    pub(crate) fn add_to_app(self, app: &mut App) -> ScreenshotResult {
        let saved = ScreenshotResult { path: self.path, result: Arc::default() };
        app.insert_resource(saved.clone())
            .add_systems(Last, capture_when_settled)
            // Cancel every change of screen, or losing the focus would put the pause menu in the picture.
            .add_systems(PreUpdate, |mut next: ResMut<NextState<AppMode>>| next.reset());
        if let Some(room) = self.room {
            app.insert_resource(ScreenshotRoom(room)).add_observer(
                |_: On<LevelStarted>, mut commands: Commands| {
                    commands.run_system_cached(place_player_for_screenshot);
                },
            );
        }
        saved
    }
}

/// Places the player in the screenshot's room, facing a window or a gated, secret or subway passage. If the
/// room has none, the player stands at a door and looks across the room.
fn place_player_for_screenshot(
    mut commands: Commands,
    viewpoint: Res<ScreenshotRoom>,
    dungeon: Res<CurrentLevel>,
    player: Single<Entity, With<LocalPlayer>>,
) {
    let level = dungeon.level();
    let room = level.room(viewpoint.0);
    let is_floor = |cell: &Cell| {
        room.floor.contains(cell)
            && cell.y == room.storey()
            && dungeon.tiles.at(*cell).is_some_and(|tile| tile.footing == FloorKind::Floor)
    };

    let notable_opening = level
        .passages_and_windows()
        .filter(|passage| passage.from == viewpoint.0)
        .filter(|passage| !passage.gates().is_plain() || passage.is_secret() || passage.is_subway())
        .max_by_key(|passage| passage.is_window());
    let view_of_opening = notable_opening.and_then(|passage| {
        let door = Cell { y: room.storey(), ..passage.cells[0] };
        let outside = passage.cells[1];
        let inward = outside.heading_to(passage.cells[0])?;
        let line = std::iter::successors(Some(door), |cell| Some(cell.step(inward))).take(5);
        let cell = line.skip_while(|cell| !is_floor(cell)).take_while(is_floor).take(3).last()?;
        Some((cell, cell_centre(outside)))
    });
    let (cell, target) = view_of_opening.unwrap_or_else(|| {
        let middle = room.cells.iter().map(|&cell| cell_centre(cell)).sum::<Vec3>() / room.cells.len() as f32;
        let door = door_cells(level, viewpoint.0)
            .filter(is_floor)
            .max_by_key(|&cell| cell_centre(cell).distance(middle) as i32);
        (door.unwrap_or(room.central_floor_cell()), middle)
    });

    commands.trigger(TeleportPlayer { entity: *player, cell });
    // The player stands at the far edge of the cell, which leaves space behind them for the camera.
    let ahead = (target - cell_centre(cell)).with_y(0.0).normalize_or_zero();
    let feet = cell_centre(cell) + ahead * 1.5;
    commands
        .entity(*player)
        .insert((Transform::from_translation(feet), InterpolatedPlayerMovement::standing(feet)));
    commands.insert_resource(LookDirection::toward(cell_centre(cell), target));
}

/// Requests the screenshot a few frames after the level's meshes have all been built.
fn capture_when_settled(
    mut commands: Commands,
    meshing: Query<(), With<MeshingTask>>,
    mut camera: Single<&mut Camera, With<Camera3d>>,
    mut settled_frames: Local<u32>,
) {
    // The camera is off during meshing, because a software renderer would compete for the processor.
    camera.is_active = meshing.is_empty();
    *settled_frames = if meshing.is_empty() { *settled_frames + 1 } else { 0 };
    if *settled_frames == SETTLING_FRAMES {
        commands.spawn(screenshot::Screenshot::primary_window()).observe(save_and_exit);
    }
}

fn save_and_exit(
    captured: On<ScreenshotCaptured>,
    saved: Res<ScreenshotResult>,
    mut exit: MessageWriter<AppExit>,
) {
    saved.result.get_or_init(|| AtomicFile::save(&saved.path, &encode_png(&captured.image, u32::MAX)?));
    exit.write(AppExit::Success);
}

/// Encodes a captured frame as a PNG, scaled down if it is more than `max_width` pixels wide.
pub(crate) fn encode_png(frame: &Image, max_width: u32) -> std::io::Result<Vec<u8>> {
    let mut picture = frame.clone().try_into_dynamic().map_err(std::io::Error::other)?;
    if picture.width() > max_width {
        picture = picture.thumbnail(max_width, picture.height());
    }
    let picture = picture.to_rgb8();

    let opaque = picture.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2], u8::MAX]).collect();
    let pixmap =
        IntSize::from_wh(picture.width(), picture.height()).and_then(|size| Pixmap::from_vec(opaque, size));
    pixmap
        .ok_or_else(|| std::io::Error::other("the frame is empty"))?
        .encode_png()
        .map_err(std::io::Error::other)
}
