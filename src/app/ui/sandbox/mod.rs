//! The sandbox. [`Studio`] is the whole of it and needs only egui; this file joins it to the app.

mod builder;
mod demonstration;
mod files;
mod interior;
mod level;
mod pacing;
mod request;
mod rooms;
mod rules;
mod seeds;
mod steps;
mod studio;
#[cfg(test)]
mod tests;
mod widgets;
mod world;

use bevy::prelude::*;
use bevy_egui::{EguiPrimaryContextPass, EguiTextureHandle, egui};
pub(in crate::app) use builder::{Builder, Made};
pub(crate) use level::Replay;
use studio::{Stage, Studio, Wish};

use super::{Screen, style};
use crate::app::{
    Mode,
    flow::{Choice, Provenance},
    profile::DataFolder,
    simulation::{
        dungeon::Dungeon,
        generation::{Commission, Generation},
        run::Outset,
        scene::Restart,
    },
    view::{canvas::Eye, overview::Overview, sight::Concealed},
};

/// The part of the window that shows the level, while its tab is open.
#[derive(Resource)]
struct ViewArea(egui::Rect);

/// The level that the studio last had the app show.
#[derive(Resource)]
struct Staged(Dungeon);

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(demonstration::plugin)
        .add_systems(OnEnter(Mode::Designing), (enter, hand_over_replay).chain())
        .add_systems(OnExit(Mode::Designing), leave)
        .add_systems(PreUpdate, stage.run_if(in_state(Mode::Designing)))
        .add_systems(EguiPrimaryContextPass, show.run_if(in_state(Mode::Designing)));
}

fn enter(
    mut commands: Commands,
    (commission, provenance, dungeon, folder): (
        Res<Commission>,
        Res<Provenance>,
        Res<Dungeon>,
        Res<DataFolder>,
    ),
    studio: Option<ResMut<Studio>>,
) -> Result {
    commands.insert_resource(Generation::default());
    match studio {
        Some(mut studio) => studio.resume(&commission.request, &dungeon),
        None => commands.insert_resource(
            Studio::open(provenance.0.clone(), &commission, dungeon.clone(), folder.clone())
                .map_err(|problem| problem.to_string())?,
        ),
    }
    commands.insert_resource(Staged(dungeon.clone()));
    Ok(())
}

/// One that the command line named.
fn hand_over_replay(world: &mut World) {
    if let Some((replay, mut studio)) =
        world.remove_resource::<Replay>().zip(world.get_resource_mut::<Studio>())
    {
        studio.level.replay = Some(replay);
    }
}

/// Spawns what the studio wants seen. A run goes on if that is the level that it is in already.
fn stage(
    mut commands: Commands,
    studio: Res<Studio>,
    mut staged: ResMut<Staged>,
    mut concealed: ResMut<Concealed>,
) {
    concealed.set_if_neq(Concealed(studio.concealed()));
    if staged.0 != *studio.scene() {
        staged.0 = studio.scene().clone();
        commands.insert_resource(staged.0.clone());
        commands.trigger(Restart);
    }
}

/// The game takes over the studio's level, in place of any preview of a room.
fn leave(
    mut commands: Commands,
    (studio, dungeon, outset): (Res<Studio>, Res<Dungeon>, Option<Res<Outset>>),
    mut commission: ResMut<Commission>,
    mut eye: Single<&mut Camera, With<Eye>>,
) {
    let made = studio.made();
    *commission.bypass_change_detection() =
        Commission { order: made.order.clone(), request: made.request.clone() };
    commands.insert_resource(Provenance(made.inputs.clone()));
    eye.is_active = true;
    if *dungeon != made.dungeon || outset.is_some() {
        commands.insert_resource(made.dungeon.clone());
        commands.trigger(Restart);
    }
}

fn show(
    mut commands: Commands,
    mut screen: Screen,
    (mut studio, mut overview): (ResMut<Studio>, ResMut<Overview>),
    eye: Single<(&Transform, &Projection, &mut Camera), With<Eye>>,
    mut was_shown: Local<bool>,
) -> Result {
    let (mut ui, (at, projection, mut camera)) = (screen.root()?, eye.into_inner());
    let mut stage = Stage {
        texture: screen.contexts.add_image(EguiTextureHandle::Weak(screen.canvas.image.id())),
        clip_from_world: projection.get_clip_from_view() * at.to_matrix().inverse(),
        overview: &mut overview,
        view: None,
        wish: None,
    };
    studio.show(&mut ui, &mut stage);
    if let Some(view) = stage.view {
        screen.canvas.shown_size = Vec2::new(view.width(), view.height()) * ui.pixels_per_point();
    }
    // The 3D view costs nothing while a tab hides it.
    if std::mem::replace(&mut *was_shown, stage.view.is_some()) != stage.view.is_some() {
        camera.is_active = stage.view.is_some();
    }
    match stage.view.filter(|_| studio.shows_level()) {
        Some(view) => commands.insert_resource(ViewArea(view)),
        None => commands.remove_resource::<ViewArea>(),
    }
    match stage.wish {
        Some(Wish::Play(outset)) => {
            outset.into_iter().for_each(|outset| commands.insert_resource(outset));
            commands.set_state(Mode::Playing);
        }
        Some(Wish::Menu) => commands.trigger(Choice::Menu),
        None => {}
    }
    Ok(())
}
