//! The 3D camera and the image that it renders into. The image is resized to fit the area that the interface
//! shows it in.

use bevy::{
    camera::{Hdr, RenderTarget},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::cluster::ClusterConfig,
    post_process::bloom::Bloom,
    prelude::*,
    render::render_resource::{Extent3d, TextureFormat},
    window::WindowMode,
};

use super::{ActiveGraphicsSettings, GraphicsQuality};
use crate::game::profile::{FileBackedResource, settings::UserSettings};

const MAX_SIDE_PIXELS: f32 = 8192.0;

/// The image that the 3D camera renders into, and that the interface shows.
#[derive(Resource)]
pub(crate) struct SceneRenderTarget {
    pub image: Handle<Image>,
    /// The size at which the interface shows the image, in the window's physical pixels.
    pub shown_size: Vec2,
}

/// Marks the 3D camera that renders the level.
#[derive(Component)]
pub(crate) struct SceneCamera;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn_camera).add_systems(
        PreUpdate,
        (
            resize_render_target,
            apply_quality.run_if(resource_changed::<ActiveGraphicsSettings>),
            apply_fullscreen_setting.run_if(resource_changed::<FileBackedResource<UserSettings>>),
        ),
    );
}

fn spawn_camera(mut commands: Commands, window: Single<&Window>, mut images: ResMut<Assets<Image>>) {
    let image = images.add(Image::new_target_texture(64, 64, TextureFormat::Rgba8UnormSrgb, None));
    commands.spawn((
        SceneCamera,
        Camera3d::default(),
        Camera { order: -1, ..default() },
        RenderTarget::Image(image.clone().into()),
        // No tonemapping is needed, because the baked lamplight is already compressed into range.
        Tonemapping::None,
        ClusterConfig::Single,
        DistanceFog::default(),
    ));
    commands.insert_resource(SceneRenderTarget { image, shown_size: window.physical_size().as_vec2() });
}

fn apply_quality(
    mut commands: Commands,
    graphics: Res<ActiveGraphicsSettings>,
    camera: Single<Entity, With<SceneCamera>>,
) {
    let mut camera = commands.entity(*camera);
    match graphics.quality {
        GraphicsQuality::Low => camera.remove::<(Hdr, Bloom)>().insert((Msaa::Off, DebandDither::Disabled)),
        GraphicsQuality::High => camera.insert((
            Msaa::Sample4,
            DebandDither::Enabled,
            Hdr,
            Bloom { intensity: 0.12, ..Bloom::NATURAL },
        )),
    };
}

fn apply_fullscreen_setting(
    settings: Res<FileBackedResource<UserSettings>>,
    mut window: Single<&mut Window>,
) {
    window.mode = if settings.fullscreen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Current)
    } else {
        WindowMode::Windowed
    };
}

fn resize_render_target(
    target: Res<SceneRenderTarget>,
    graphics: Res<ActiveGraphicsSettings>,
    mut images: ResMut<Assets<Image>>,
    mut camera: Single<&mut Projection, With<SceneCamera>>,
) {
    let size = (target.shown_size * graphics.render_scale)
        .round()
        .clamp(Vec2::splat(16.0), Vec2::splat(MAX_SIDE_PIXELS))
        .as_uvec2();
    if images.get(&target.image).is_some_and(|image| image.size() != size)
        && let Some(mut image) = images.get_mut(&target.image)
    {
        image.resize(Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 });
        // Bevy reads the target's new size only when one of the camera's components is marked as changed.
        camera.set_changed();
    }
}
