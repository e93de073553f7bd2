//! The sandbox's egui panels. [`Editor`] holds all of their state and needs only egui; the systems in this
//! file connect it to the Bevy app.

mod bot_controls;
mod files;
mod level;
mod map_parameters;
mod pacing;
mod regenerator;
mod request;
mod rooms;
mod rules;
mod seeds;
mod state;
mod steps;
#[cfg(test)]
mod tests;
mod widgets;
mod world;

use bevy::prelude::*;
use bevy_egui::{EguiPrimaryContextPass, EguiTextureHandle, egui};
use state::{Editor, EditorExitRequest, EditorFrameContext};

use crate::game::{
    AppMode,
    flow::{CurrentLevelPaths, ExpeditionMenuAction},
    profile::UserDataFolder,
    render::{canvas::SceneCamera, culling::HiddenInOverview, overview::OverviewCamera},
    simulation::{
        run::generation::LevelGenerationTask,
        shared::{
            current_level::{CurrentLevel, RequestedLevel},
            run_state::MidLevelStart,
            scene::RestartLevel,
        },
    },
    ui::{ScreenUiParams, style},
};
pub(crate) use level::PlaytestReplay;
pub(crate) use regenerator::{EditorLevel, LevelRegenerator};

/// The part of the window that the level's 3D view fills. The resource exists only while the Level tab is
/// open.
#[derive(Resource)]
struct LevelViewportRect(egui::Rect);

/// The level or room preview that the editor last had the app spawn.
#[derive(Resource)]
struct DisplayedLevel(CurrentLevel);

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins(bot_controls::plugin)
        .add_systems(OnEnter(AppMode::Editing), (enter_editor, hand_over_replay).chain())
        .add_systems(OnExit(AppMode::Editing), leave_editor)
        .add_systems(PreUpdate, sync_displayed_level.run_if(in_state(AppMode::Editing)))
        .add_systems(EguiPrimaryContextPass, show_editor.run_if(in_state(AppMode::Editing)));
}

/// Creates the editor on the first visit to the sandbox, and resumes it on later ones.
fn enter_editor(
    mut commands: Commands,
    requested: Res<RequestedLevel>,
    provenance: Res<CurrentLevelPaths>,
    dungeon: Res<CurrentLevel>,
    folder: Res<UserDataFolder>,
    editor: Option<ResMut<Editor>>,
) -> Result {
    commands.insert_resource(LevelGenerationTask::default());
    match editor {
        Some(mut editor) => editor.resume(&requested.request, &dungeon),
        None => {
            let editor = Editor::open(provenance.0.clone(), &requested, dungeon.clone(), folder.clone())
                .map_err(|problem| problem.to_string())?;
            commands.insert_resource(editor);
        }
    }
    commands.insert_resource(DisplayedLevel(dungeon.clone()));
    Ok(())
}

/// Moves the replay that the command line named, if there is one, into the editor's Level tab.
fn hand_over_replay(world: &mut World) {
    if let Some(replay) = world.remove_resource::<PlaytestReplay>()
        && let Some(mut editor) = world.get_resource_mut::<Editor>()
    {
        editor.level.replay = Some(replay);
    }
}

/// Spawns the level or room preview that the editor wants shown, and passes on which parts of it to hide. The
/// current run carries on unless the level has changed.
fn sync_displayed_level(
    mut commands: Commands,
    editor: Res<Editor>,
    mut displayed: ResMut<DisplayedLevel>,
    mut concealed: ResMut<HiddenInOverview>,
) {
    concealed.set_if_neq(HiddenInOverview(editor.hidden_spaces()));
    if displayed.0 != *editor.displayed_level() {
        displayed.0 = editor.displayed_level().clone();
        commands.insert_resource(displayed.0.clone());
        commands.trigger(RestartLevel);
    }
}

/// Hands the editor's level over to the game, in place of any room preview that is on display.
fn leave_editor(
    mut commands: Commands,
    editor: Res<Editor>,
    dungeon: Res<CurrentLevel>,
    run_start: Option<Res<MidLevelStart>>,
    mut requested: ResMut<RequestedLevel>,
    mut camera: Single<&mut Camera, With<SceneCamera>>,
) {
    let current = editor.current_level();
    *requested.bypass_change_detection() =
        RequestedLevel { source: current.source.clone(), request: current.request.clone() };
    commands.insert_resource(CurrentLevelPaths(current.source_paths.clone()));
    camera.is_active = true;

    if *dungeon != current.dungeon || run_start.is_some() {
        commands.insert_resource(current.dungeon.clone());
        commands.trigger(RestartLevel);
    }
}

/// Draws the editor's panels, then carries out what they asked of the app.
fn show_editor(
    mut commands: Commands,
    mut screen: ScreenUiParams,
    mut editor: ResMut<Editor>,
    mut overview: ResMut<OverviewCamera>,
    main_camera: Single<(&Transform, &Projection, &mut Camera), With<SceneCamera>>,
    mut was_view_shown: Local<bool>,
) -> Result {
    let mut ui = screen.root_ui()?;
    let (transform, projection, mut camera) = main_camera.into_inner();
    let mut frame = EditorFrameContext {
        texture: screen.contexts.add_image(EguiTextureHandle::Weak(screen.canvas.image.id())),
        clip_from_world: projection.get_clip_from_view() * transform.to_matrix().inverse(),
        overview: &mut overview,
        view_rect: None,
        action: None,
    };
    editor.show(&mut ui, &mut frame);

    if let Some(view) = frame.view_rect {
        screen.canvas.shown_size = Vec2::new(view.width(), view.height()) * ui.pixels_per_point();
    }
    // The camera is switched off in tabs that have no 3D view, so that rendering costs nothing there.
    let is_view_shown = frame.view_rect.is_some();
    if *was_view_shown != is_view_shown {
        *was_view_shown = is_view_shown;
        camera.is_active = is_view_shown;
    }
    match frame.view_rect.filter(|_| editor.is_level_tab_open()) {
        Some(view) => commands.insert_resource(LevelViewportRect(view)),
        None => commands.remove_resource::<LevelViewportRect>(),
    }

    match frame.action {
        Some(EditorExitRequest::Play(run_start)) => {
            if let Some(run_start) = run_start {
                commands.insert_resource(run_start);
            }
            commands.set_state(AppMode::Playing);
        }
        Some(EditorExitRequest::OpenMainMenu) => commands.trigger(ExpeditionMenuAction::MainMenu),
        None => {}
    }
    Ok(())
}
