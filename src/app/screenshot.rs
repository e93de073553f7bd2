//! `--screenshot`: waits for a fully drawn frame, saves it and exits.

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
    Mode,
    simulation::{dungeon::Dungeon, gait::Motion, party::Own, player::Place, scene::LevelReady},
    view::{
        Meshing,
        camera::{Look, doors_of},
    },
};
use crate::{
    Cell,
    geometry::{Footing, centre},
    input::Problem,
    names::RoomId,
    output::PendingFile,
};

/// Frames from the last mesh being made until it, its texture and the interface are all on screen.
/// Pipelines compile in step with the frame while a screenshot is pending.
const SETTLING_FRAMES: u32 = 6;

pub(crate) struct Screenshot {
    pub path: PathBuf,
    /// The room to stand in.
    pub room: Option<RoomId>,
}

/// How saving went, once the app has ended.
#[derive(Resource, Clone)]
pub(super) struct Saved {
    path: PathBuf,
    result: Arc<OnceLock<std::io::Result<()>>>,
}

impl Saved {
    pub fn outcome(&self) -> Result<(), Problem> {
        let message = match self.result.get() {
            Some(Ok(())) => return Ok(()),
            Some(Err(error)) => format!("cannot write the file: {error}"),
            None => "the window closed before the screenshot was taken".to_owned(),
        };
        Err(Problem::new(message).in_file(self.path.display()))
    }
}

#[derive(Resource)]
struct Viewpoint(RoomId);

impl Screenshot {
    pub(super) fn arrange(self, app: &mut App) -> Saved {
        let saved = Saved { path: self.path, result: Arc::default() };
        app.insert_resource(saved.clone())
            .add_systems(Last, capture)
            // Losing the focus would otherwise put the pause menu in the picture.
            .add_systems(PreUpdate, |mut next: ResMut<NextState<Mode>>| next.reset());
        if let Some(room) = self.room {
            app.insert_resource(Viewpoint(room)).add_observer(|_: On<LevelReady>, mut commands: Commands| {
                commands.run_system_cached(enter_room)
            });
        }
        saved
    }
}

/// Stands the player before the room's most notable opening, or else by a door, looking across it.
fn enter_room(
    mut commands: Commands,
    viewpoint: Res<Viewpoint>,
    dungeon: Res<Dungeon>,
    player: Single<Entity, With<Own>>,
) {
    let (level, room) = (dungeon.level(), dungeon.level().room(viewpoint.0));
    let is_floor = |cell: &Cell| {
        room.floor.contains(cell)
            && cell.y == room.storey()
            && dungeon.tiles.at(*cell).is_some_and(|tile| tile.footing == Footing::Floor)
    };
    let notable = level.openings().filter(|passage| passage.from == viewpoint.0);
    let notable =
        notable.filter(|passage| !passage.gates().is_plain() || passage.is_secret() || passage.is_subway());
    let before_opening = notable.max_by_key(|passage| passage.is_window()).and_then(|passage| {
        let (door, outside) = (Cell { y: room.storey(), ..passage.cells[0] }, passage.cells[1]);
        let inward = outside.heading_to(passage.cells[0])?;
        let line = std::iter::successors(Some(door), |cell| Some(cell.step(inward))).take(5);
        Some((line.skip_while(|cell| !is_floor(cell)).take_while(is_floor).take(3).last()?, centre(outside)))
    });
    let (cell, target) = before_opening.unwrap_or_else(|| {
        let middle = room.cells.iter().map(|&cell| centre(cell)).sum::<Vec3>() / room.cells.len() as f32;
        let door = doors_of(level, viewpoint.0)
            .filter(is_floor)
            .max_by_key(|&cell| centre(cell).distance(middle) as i32);
        (door.unwrap_or(room.middle()), middle)
    });
    commands.trigger(Place { entity: *player, cell });
    // At the far edge of the cell there is space behind the player for the camera.
    let ahead = (target - centre(cell)).with_y(0.0).normalize_or_zero();
    let feet = centre(cell) + ahead * 1.5;
    commands.entity(*player).insert((Transform::from_translation(feet), Motion::standing(feet)));
    commands.insert_resource(Look::toward(centre(cell), target));
}

fn capture(
    mut commands: Commands,
    meshing: Query<(), With<Meshing>>,
    mut eye: Single<&mut Camera, With<Camera3d>>,
    mut settled: Local<u32>,
) {
    // On a software renderer, drawing would take the processor away from meshing.
    eye.is_active = meshing.is_empty();
    *settled = if meshing.is_empty() { *settled + 1 } else { 0 };
    if *settled == SETTLING_FRAMES {
        commands.spawn(screenshot::Screenshot::primary_window()).observe(save);
    }
}

fn save(captured: On<ScreenshotCaptured>, saved: Res<Saved>, mut exit: MessageWriter<AppExit>) {
    saved.result.get_or_init(|| PendingFile::save(&saved.path, &png(&captured.image, u32::MAX)?));
    exit.write(AppExit::Success);
}

/// A captured frame as a PNG that is at most this wide.
pub(super) fn png(frame: &Image, widest: u32) -> std::io::Result<Vec<u8>> {
    let picture = frame.clone().try_into_dynamic().map_err(std::io::Error::other)?;
    let picture =
        if picture.width() > widest { picture.thumbnail(widest, picture.height()) } else { picture }
            .to_rgb8();
    let opaque = picture.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2], u8::MAX]).collect();
    let pixmap =
        IntSize::from_wh(picture.width(), picture.height()).and_then(|size| Pixmap::from_vec(opaque, size));
    pixmap
        .ok_or_else(|| std::io::Error::other("the frame is empty"))?
        .encode_png()
        .map_err(std::io::Error::other)
}
