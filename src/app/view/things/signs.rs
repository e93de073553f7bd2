//! Signs over the stairs of a subway, naming the zone that it leads to.

use bevy::{
    asset::RenderAssetUsages,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    app::{
        simulation::{
            dungeon::Dungeon,
            scene::{InLevel, LevelReady},
        },
        view::sight::SeenWith,
    },
    geometry::{direction, signs},
    level::Space,
    raster::{escaped, rasterise},
};

const METRES: Vec2 = Vec2::new(2.9, 0.725);
const PIXELS: UVec2 = UVec2::new(384, 96);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(hang);
}

fn hang(
    _: On<LevelReady>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let level = dungeon.level();
    let board = meshes.add(Rectangle::from_size(METRES));
    let mut by_name = std::collections::BTreeMap::new();
    for (id, passage) in level.numbered_openings() {
        for sign in signs(passage) {
            let Some(zone) = level.zone_of(sign.leads_to) else { continue };
            let material = by_name.entry(&zone.name).or_insert_with(|| {
                let texture = lettering(&zone.name, dungeon.theme(Space::Room(sign.leads_to)).accent)
                    .map(|image| images.add(image));
                materials.add(StandardMaterial { base_color_texture: texture, unlit: true, ..default() })
            });
            let at = Transform::from_translation(sign.at).looking_to(-direction(sign.facing), Vec3::Y);
            commands.spawn((
                InLevel,
                SeenWith(Space::Passage(id)),
                Mesh3d(board.clone()),
                MeshMaterial3d(material.clone()),
                at,
            ));
        }
    }
}

fn lettering(name: &str, accent: crate::colour::Colour) -> Option<Image> {
    let UVec2 { x: width, y: height } = PIXELS;
    let size = (480 / name.chars().count().max(1)).min(34);
    let svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="Hack">
        <rect width="100%" height="100%" fill="#f2c21a"/><rect x="4" y="4" width="376" height="88" fill="#14181c"/>
        <circle cx="42" cy="48" r="28" fill="{accent}"/><path d="M35 28h14v20h11l-18 21l-18-21h11z" fill="#fff"/>
        <text x="80" y="34" font-size="20" fill="#f2c21a">SUBWAY TO</text>
        <text x="80" y="72" font-size="{size}" fill="#fff" stroke="#fff" stroke-width="0.8">{}</text></svg>"##,
        escaped(name)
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
