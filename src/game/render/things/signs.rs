//! Draws the signs over a subway's stairs, which name the zone that the subway leads to.

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    base::raster::{escape_xml, rasterise},
    game::{
        render::culling::VisibleWithRoom,
        simulation::shared::{
            current_level::CurrentLevel,
            scene::{DespawnWithLevel, LevelStarted},
        },
    },
    geometry::{heading_vector, subway_signs},
    level::RoomOrPassage,
};

const SIGN_SIZE_METRES: Vec2 = Vec2::new(2.9, 0.725);
const SIGN_SIZE_PIXELS: UVec2 = UVec2::new(384, 96);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn_signs);
}

fn spawn_signs(
    _: On<LevelStarted>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let level = dungeon.level();
    let board = meshes.add(Rectangle::from_size(SIGN_SIZE_METRES));
    let mut materials_by_zone = std::collections::BTreeMap::new();
    for (id, passage) in level.passages_and_windows_with_ids() {
        for sign in subway_signs(passage) {
            let Some(zone) = level.zone_of(sign.leads_to) else { continue };
            let material = materials_by_zone.entry(&zone.name).or_insert_with(|| {
                let texture =
                    sign_texture(&zone.name, dungeon.theme(RoomOrPassage::Room(sign.leads_to)).accent)
                        .map(|image| images.add(image));
                materials.add(StandardMaterial { base_color_texture: texture, unlit: true, ..default() })
            });
            let at =
                Transform::from_translation(sign.position).looking_to(-heading_vector(sign.facing), Vec3::Y);
            commands.spawn((
                DespawnWithLevel,
                VisibleWithRoom(RoomOrPassage::Passage(id)),
                Mesh3d(board.clone()),
                MeshMaterial3d(material.clone()),
                at,
            ));
        }
    }
}

/// Draws the face of a sign that names a zone. Returns `None` if the SVG cannot be rasterised.
fn sign_texture(name: &str, accent: crate::base::colour::Colour) -> Option<Image> {
    let UVec2 { x: width, y: height } = SIGN_SIZE_PIXELS;
    let font_size = (480 / name.chars().count().max(1)).min(34);
    let svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="Hack">
        <rect width="100%" height="100%" fill="#f2c21a"/><rect x="4" y="4" width="376" height="88" fill="#14181c"/>
        <circle cx="42" cy="48" r="28" fill="{accent}"/><path d="M35 28h14v20h11l-18 21l-18-21h11z" fill="#fff"/>
        <text x="80" y="34" font-size="20" fill="#f2c21a">SUBWAY TO</text>
        <text x="80" y="72" font-size="{font_size}" fill="#fff" stroke="#fff" stroke-width="0.8">{}</text></svg>"##,
        escape_xml(name)
    );
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    Some(Image::new(
        size,
        TextureDimension::D2,
        rasterise(&svg).ok()?.take(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    ))
}
