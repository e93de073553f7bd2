//! Draws the simulation into an image, which the interface then shows.

mod architecture;
mod bake;
pub(super) mod camera;
pub(super) mod canvas;
mod effects;
mod figures;
mod materials;
pub(super) mod overview;
pub(super) mod sight;
#[cfg(test)]
mod tests;
mod things;
mod town;
mod trail;
mod window_size;
mod workshop;

pub(super) use architecture::Meshing;
use bevy::{prelude::*, render::renderer::RenderAdapterInfo};

use super::profile::{Stored, settings::Settings};
use crate::colour::Colour;

/// How much the picture may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum Quality {
    /// Half resolution, a shorter view, and no smoothing or glow
    Low,
    /// Full resolution, with smoothed edges and glowing lamps
    High,
}

/// What the command line asked for, which comes before the settings.
#[derive(Resource, Default)]
pub(super) struct Preferences {
    pub quality: Option<Quality>,
    pub render_scale: Option<f32>,
}

/// What is in force.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(super) struct Graphics {
    quality: Quality,
    render_scale: f32,
    /// Mesa's software renderer can take minutes over one frame with anisotropic filtering.
    anisotropy: u16,
}

impl FromWorld for Graphics {
    fn from_world(world: &mut World) -> Self {
        let adapter = world.get_resource::<RenderAdapterInfo>();
        // Bevy does not export the type of this field.
        let software = adapter.is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
        let preferences = world.resource::<Preferences>();
        let quality = preferences
            .quality
            .or(world.resource::<Stored<Settings>>().quality)
            .unwrap_or(if software { Quality::Low } else { Quality::High });
        Self {
            quality,
            anisotropy: if quality == Quality::High && !software { 8 } else { 1 },
            render_scale: preferences.render_scale.unwrap_or(if quality == Quality::Low { 0.5 } else { 1.0 }),
        }
    }
}

impl Graphics {
    /// Metres at which the fog hides everything.
    fn view_distance(self) -> f32 {
        if self.quality == Quality::Low { 48.0 } else { 72.0 }
    }
}

pub(super) fn plugin(app: &mut App) {
    // The adapter is known only once the renderer has started.
    app.add_systems(PreStartup, |world: &mut World| {
        world.init_resource::<Graphics>();
    })
    .add_systems(First, follow_settings.run_if(resource_changed::<Stored<Settings>>))
    .add_plugins((
        canvas::plugin,
        window_size::plugin,
        camera::plugin,
        sight::plugin,
        materials::plugin,
        workshop::plugin,
    ))
    .add_plugins((
        architecture::plugin,
        figures::plugin,
        things::plugin,
        effects::plugin,
        trail::plugin,
        town::plugin,
    ));
}

fn follow_settings(world: &mut World) {
    let graphics = Graphics::from_world(world);
    world.resource_mut::<Graphics>().set_if_neq(graphics);
}

impl From<Colour> for Color {
    fn from(Colour([red, green, blue]): Colour) -> Self {
        Self::srgb_u8(red, green, blue)
    }
}
