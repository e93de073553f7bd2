//! The image that the 3D camera draws into. It follows the space that the interface gives it.

use bevy::{
    camera::{Hdr, RenderTarget},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::cluster::ClusterConfig,
    post_process::bloom::Bloom,
    prelude::*,
    render::render_resource::{Extent3d, TextureFormat},
    window::WindowMode,
};

use super::{Graphics, Quality};
use crate::app::profile::{Stored, settings::Settings};

const LARGEST_SIDE: f32 = 8192.0;

#[derive(Resource)]
pub(in crate::app) struct Canvas {
    pub image: Handle<Image>,
    /// The pixels of the window that show it.
    pub shown_size: Vec2,
}

/// The camera that looks at the level.
#[derive(Component)]
pub(in crate::app) struct Eye;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, set_up).add_systems(
        PreUpdate,
        (
            resize,
            suit_quality.run_if(resource_changed::<Graphics>),
            suit_screen.run_if(resource_changed::<Stored<Settings>>),
        ),
    );
}

fn set_up(mut commands: Commands, window: Single<&Window>, mut images: ResMut<Assets<Image>>) {
    let image = images.add(Image::new_target_texture(64, 64, TextureFormat::Rgba8UnormSrgb, None));
    commands.spawn((
        Eye,
        Camera3d::default(),
        Camera { order: -1, ..default() },
        RenderTarget::Image(image.clone().into()),
        // Lamplight is baked into the meshes, already within range.
        Tonemapping::None,
        ClusterConfig::Single,
        DistanceFog::default(),
    ));
    commands.insert_resource(Canvas { image, shown_size: window.physical_size().as_vec2() });
}

fn suit_quality(mut commands: Commands, graphics: Res<Graphics>, eye: Single<Entity, With<Eye>>) {
    let mut eye = commands.entity(*eye);
    match graphics.quality {
        Quality::Low => eye.remove::<(Hdr, Bloom)>().insert((Msaa::Off, DebandDither::Disabled)),
        Quality::High => eye.insert((
            Msaa::Sample4,
            DebandDither::Enabled,
            Hdr,
            Bloom { intensity: 0.12, ..Bloom::NATURAL },
        )),
    };
}

fn suit_screen(settings: Res<Stored<Settings>>, mut window: Single<&mut Window>) {
    window.mode = if settings.fullscreen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Current)
    } else {
        WindowMode::Windowed
    };
}

fn resize(
    canvas: Res<Canvas>,
    graphics: Res<Graphics>,
    mut images: ResMut<Assets<Image>>,
    mut eye: Single<&mut Projection, With<Eye>>,
) {
    let size = (canvas.shown_size * graphics.render_scale)
        .round()
        .clamp(Vec2::splat(16.0), Vec2::splat(LARGEST_SIDE))
        .as_uvec2();
    if images.get(&canvas.image).is_some_and(|image| image.size() != size)
        && let Some(mut image) = images.get_mut(&canvas.image)
    {
        image.resize(Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 });
        // The camera takes up its target's new size only when something about it changes.
        eye.set_changed();
    }
}
