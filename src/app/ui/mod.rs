//! Menus, the heads-up display and the sandbox, drawn with egui over the 3D view.

mod hud;
mod map;
mod menus;

mod sandbox;
mod style;
mod wording;

use bevy::{
    camera::visibility::RenderLayers, core_pipeline::tonemapping::Tonemapping, ecs::system::SystemParam,
    prelude::*,
};
use bevy_egui::{
    EguiContexts, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass,
    EguiTextureHandle, PrimaryEguiContext, egui,
};
pub(crate) use sandbox::Replay;
pub(super) use sandbox::{Builder, Made};

use super::{Mode, input::Devices, profile::bindings::Button, view::canvas::Canvas};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(EguiPlugin::default())
        .add_systems(Startup, spawn_camera)
        .add_systems(
            PreUpdate,
            filter_input
                .after(bevy::input::InputSystems)
                .after(EguiPreUpdateSet::ProcessInput)
                .before(EguiPreUpdateSet::BeginPass),
        )
        .add_systems(
            EguiPrimaryContextPass,
            (style::apply.run_if(run_once), fill_window.run_if(not(in_state(Mode::Designing)))),
        )
        .add_plugins((hud::plugin, map::plugin, menus::plugin, sandbox::plugin));
}

/// egui binds to one camera for good, so it gets its own.
fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    commands.spawn((PrimaryEguiContext, Camera2d, RenderLayers::none(), Msaa::Off, Tonemapping::None));
}

/// In play, and while a button is being bound, egui gets no input. In the sandbox Tab switches modes
/// and must not also move the focus. A gamepad works the menus as the arrow keys, Enter and Esc do.
fn filter_input(
    mode: Res<State<Mode>>,
    rebinding: Option<Res<menus::Rebinding>>,
    devices: Devices,
    mut input: Single<&mut EguiInput>,
) {
    use {
        GamepadButton::{DPadDown, DPadLeft, DPadRight, DPadUp, East, South},
        egui::Key,
    };
    if *mode.get() == Mode::Playing || rebinding.is_some() {
        input.events.clear();
        return;
    }
    input.events.retain(|event| {
        *mode.get() != Mode::Designing || !matches!(event, egui::Event::Key { key: Key::Tab, .. })
    });
    let keys = [
        (DPadUp, Key::ArrowUp),
        (DPadDown, Key::ArrowDown),
        (DPadLeft, Key::ArrowLeft),
        (DPadRight, Key::ArrowRight),
        (South, Key::Enter),
        (East, Key::Escape),
    ];
    for (_, key) in keys.into_iter().filter(|&(button, _)| devices.is_fresh(Button::Pad(button))) {
        let event = |pressed| egui::Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: default(),
        };
        input.events.extend([event(true), event(false)]);
    }
}

/// The egui context, and the 3D view to show in it.
#[derive(SystemParam)]
struct Screen<'w, 's> {
    contexts: EguiContexts<'w, 's>,
    canvas: ResMut<'w, Canvas>,
}

impl Screen<'_, '_> {
    /// A user interface that covers the window.
    fn root(&mut self) -> Result<egui::Ui> {
        let context = self.contexts.ctx_mut()?;
        let builder =
            egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
        Ok(egui::Ui::new(context.clone(), "window".into(), builder))
    }
}

fn fill_window(mut screen: Screen) -> Result {
    let ui = screen.root()?;
    let (area, whole) = (ui.max_rect(), egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0)));
    let texture = screen.contexts.add_image(EguiTextureHandle::Weak(screen.canvas.image.id()));
    ui.painter().image(texture, area, whole, egui::Color32::WHITE);
    screen.canvas.shown_size = Vec2::new(area.width(), area.height()) * ui.pixels_per_point();
    Ok(())
}
