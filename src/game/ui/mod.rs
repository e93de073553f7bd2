//! The game's menus, heads-up display (HUD) and maps, drawn with egui over the 3D view.

mod hud;
mod map;
mod menus;
mod nearest_entrance;
pub(crate) mod style;
mod wording;

use bevy::{
    camera::visibility::RenderLayers, core_pipeline::tonemapping::Tonemapping, ecs::system::SystemParam,
    prelude::*,
};
use bevy_egui::{
    EguiContexts, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass,
    EguiTextureHandle, PrimaryEguiContext, egui,
};

use super::{
    AppMode, input::InputDevices, profile::bindings::InputButton, render::canvas::SceneRenderTarget,
};

/// The gamepad buttons that work the menus, each with the key that egui is told was pressed.
const GAMEPAD_MENU_KEYS: [(GamepadButton, egui::Key); 6] = [
    (GamepadButton::DPadUp, egui::Key::ArrowUp),
    (GamepadButton::DPadDown, egui::Key::ArrowDown),
    (GamepadButton::DPadLeft, egui::Key::ArrowLeft),
    (GamepadButton::DPadRight, egui::Key::ArrowRight),
    (GamepadButton::South, egui::Key::Enter),
    (GamepadButton::East, egui::Key::Escape),
];

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins(EguiPlugin::default())
        .add_systems(Startup, spawn_ui_camera)
        .add_systems(
            PreUpdate,
            filter_egui_input
                .after(bevy::input::InputSystems)
                .after(EguiPreUpdateSet::ProcessInput)
                .before(EguiPreUpdateSet::BeginPass),
        )
        .add_systems(
            EguiPrimaryContextPass,
            (style::apply_theme.run_if(run_once), draw_3d_view.run_if(not(in_state(AppMode::Editing)))),
        )
        .add_plugins((hud::plugin, map::plugin, menus::plugin, nearest_entrance::plugin));
}

/// Spawns a 2D camera for egui alone, because egui stays bound to the first camera that it is given.
fn spawn_ui_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    commands.spawn((PrimaryEguiContext, Camera2d, RenderLayers::none(), Msaa::Off, Tonemapping::None));
}

/// Removes the input events that egui should not see, and adds key presses for the gamepad's menu buttons.
///
/// egui gets no input during play, or while the player is choosing a new button for an action.
fn filter_egui_input(
    mode: Res<State<AppMode>>,
    rebinding: Option<Res<menus::PendingRebind>>,
    devices: InputDevices,
    mut input: Single<&mut EguiInput>,
) {
    if *mode.get() == AppMode::Playing || rebinding.is_some() {
        input.events.clear();
        return;
    }

    // In the editor, Tab switches to playing, and must not also move the keyboard focus.
    if *mode.get() == AppMode::Editing {
        input.events.retain(|event| !matches!(event, egui::Event::Key { key: egui::Key::Tab, .. }));
    }

    for (button, key) in GAMEPAD_MENU_KEYS {
        if devices.just_pressed(InputButton::Pad(button)) {
            let key_event = |pressed| egui::Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: default(),
            };
            input.events.extend([key_event(true), key_event(false)]);
        }
    }
}

/// A system parameter with the egui context and the off-screen image that the 3D view is rendered to.
#[derive(SystemParam)]
pub(crate) struct ScreenUiParams<'w, 's> {
    pub contexts: EguiContexts<'w, 's>,
    pub canvas: ResMut<'w, SceneRenderTarget>,
}

impl ScreenUiParams<'_, '_> {
    /// Returns an egui `Ui` that covers the whole window, on the background layer.
    pub fn root_ui(&mut self) -> Result<egui::Ui> {
        let context = self.contexts.ctx_mut()?;
        let builder =
            egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
        Ok(egui::Ui::new(context.clone(), "window".into(), builder))
    }
}

/// Draws the rendered 3D view across the whole window, and tells the renderer how many pixels that covers.
fn draw_3d_view(mut screen: ScreenUiParams) -> Result {
    let ui = screen.root_ui()?;
    let area = ui.max_rect();
    let full_uv = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0));
    let texture = screen.contexts.add_image(EguiTextureHandle::Weak(screen.canvas.image.id()));
    ui.painter().image(texture, area, full_uv, egui::Color32::WHITE);

    screen.canvas.shown_size = Vec2::new(area.width(), area.height()) * ui.pixels_per_point();
    Ok(())
}
