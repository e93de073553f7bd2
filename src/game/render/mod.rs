//! Renders the simulation into an image, which the interface then shows.

mod architecture;
mod bake;
pub(crate) mod camera;
pub(crate) mod canvas;
pub(crate) mod culling;
mod effects;
mod figures;
mod hint_arrows;
mod lamp_cache;
mod materials;
mod mesh_spawner;
pub(crate) mod overview;
#[cfg(test)]
mod tests;
mod things;
mod town;
mod window_size;

pub(super) use architecture::MeshingTask;
use bevy::{prelude::*, render::renderer::RenderAdapterInfo};

use super::profile::{FileBackedResource, settings::UserSettings};
use crate::base::colour::Colour;

/// The graphics preset, which trades the picture's quality for speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum GraphicsQuality {
    /// Half resolution, a shorter view, and no smoothing or glow
    Low,
    /// Full resolution, with smoothed edges and glowing lamps
    High,
}

/// The graphics options from the command line, which take priority over the saved settings.
#[derive(Resource, Default)]
pub(crate) struct GraphicsOverrides {
    pub quality: Option<GraphicsQuality>,
    pub render_scale: Option<f32>,
}

/// The graphics settings in use. Each comes from the command line, else from the saved settings, else from a
/// default that suits the graphics adapter.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(crate) struct ActiveGraphicsSettings {
    quality: GraphicsQuality,
    /// The size of the rendered image, as a multiple of the size at which it is shown.
    render_scale: f32,
    /// The level of anisotropic filtering. It is 1 (off) on a software renderer, because Mesa's can take
    /// minutes over one frame with it on.
    anisotropy: u16,
}

impl FromWorld for ActiveGraphicsSettings {
    fn from_world(world: &mut World) -> Self {
        let adapter = world.get_resource::<RenderAdapterInfo>();
        // Bevy does not export the type of `device_type`, so its debug text is compared.
        let is_software = adapter.is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
        let overrides = world.resource::<GraphicsOverrides>();
        let quality = overrides
            .quality
            .or(world.resource::<FileBackedResource<UserSettings>>().quality)
            .unwrap_or(if is_software { GraphicsQuality::Low } else { GraphicsQuality::High });
        Self {
            quality,
            anisotropy: if quality == GraphicsQuality::High && !is_software { 8 } else { 1 },
            render_scale: overrides.render_scale.unwrap_or(if quality == GraphicsQuality::Low {
                0.5
            } else {
                1.0
            }),
        }
    }
}

impl ActiveGraphicsSettings {
    /// The distance in metres at which the fog hides everything.
    fn view_distance(self) -> f32 {
        if self.quality == GraphicsQuality::Low { 48.0 } else { 72.0 }
    }
}

pub(crate) fn plugin(app: &mut App) {
    // The default settings depend on the graphics adapter, which is known only once the renderer has started.
    app.add_systems(PreStartup, |world: &mut World| {
        world.init_resource::<ActiveGraphicsSettings>();
    })
    .add_systems(
        First,
        refresh_graphics_settings.run_if(resource_changed::<FileBackedResource<UserSettings>>),
    )
    .add_plugins((
        canvas::plugin,
        window_size::plugin,
        camera::plugin,
        culling::plugin,
        materials::plugin,
        mesh_spawner::plugin,
        lamp_cache::plugin,
    ))
    .add_plugins((
        architecture::plugin,
        figures::plugin,
        things::plugin,
        effects::plugin,
        hint_arrows::plugin,
        town::plugin,
    ));
}

fn refresh_graphics_settings(world: &mut World) {
    let graphics = ActiveGraphicsSettings::from_world(world);
    world.resource_mut::<ActiveGraphicsSettings>().set_if_neq(graphics);
}

impl From<Colour> for Color {
    fn from(Colour([red, green, blue]): Colour) -> Self {
        Self::srgb_u8(red, green, blue)
    }
}
