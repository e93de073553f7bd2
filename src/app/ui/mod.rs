//! Menus, the heads-up display and the sandbox, drawn with egui over the 3D view.

mod hud;
mod menus;
mod reload;
mod sandbox;
mod style;

use bevy::{
    camera::visibility::RenderLayers, core_pipeline::tonemapping::Tonemapping, ecs::system::SystemParam,
    prelude::*,
};
use bevy_egui::{
    EguiContexts, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass,
    EguiTextureHandle, PrimaryEguiContext, egui,
};
pub(super) use reload::Watched;

use super::{Mode, view::canvas::Canvas};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(EguiPlugin::default())
        .add_systems(Startup, spawn_camera)
        .add_systems(
            PreUpdate,
            withhold_input.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass),
        )
        .add_systems(
            EguiPrimaryContextPass,
            (style::apply.run_if(run_once), fill_window.run_if(not(in_state(Mode::Designing)))),
        )
        .add_plugins((hud::plugin, menus::plugin, sandbox::plugin, reload::plugin));
}

/// egui binds to one camera for good, so it gets its own.
fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    commands.spawn((PrimaryEguiContext, Camera2d, RenderLayers::none(), Msaa::Off, Tonemapping::None));
}

/// Tab switches modes and must not also move egui's focus. In play egui gets no input at all.
fn withhold_input(mode: Res<State<Mode>>, mut input: Single<&mut EguiInput>) {
    let playing = *mode.get() == Mode::Playing;
    input.events.retain(|event| !playing && !matches!(event, egui::Event::Key { key: egui::Key::Tab, .. }));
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

    /// Shows the 3D view in all the space that `ui` has left.
    fn show_level(&mut self, ui: &mut egui::Ui) -> egui::Response {
        let (area, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::drag());
        let texture = self.contexts.add_image(EguiTextureHandle::Weak(self.canvas.image.id()));
        let whole = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0));
        ui.painter().image(texture, area, whole, egui::Color32::WHITE);
        self.canvas.shown_size = Vec2::new(area.width(), area.height()) * ui.pixels_per_point();
        response
    }
}

fn fill_window(mut screen: Screen) -> Result {
    let mut ui = screen.root()?;
    screen.show_level(&mut ui);
    Ok(())
}
