//! Converts engine-independent meshes and materials to Bevy's. The plugin and Undercroft's own game both use
//! these conversions.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology, UvChannel},
    prelude::*,
};

use super::images::{TextureChannelUse, to_bevy_image};
use crate::content::model::{MaterialOpacity, PbrMaterial, TextureMap, TriangleMesh, UvSet};

impl From<TriangleMesh> for Mesh {
    fn from(
        TriangleMesh { positions, normals, tangents, uvs, second_uvs, colours, indices }: TriangleMesh,
    ) -> Self {
        let mut mesh = Self::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Self::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Self::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Self::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(indices));
        if !tangents.is_empty() {
            mesh.insert_attribute(Self::ATTRIBUTE_TANGENT, tangents);
        }
        if !second_uvs.is_empty() {
            mesh.insert_attribute(Self::ATTRIBUTE_UV_1, second_uvs);
        }
        if !colours.is_empty() {
            mesh.insert_attribute(Self::ATTRIBUTE_COLOR, colours);
        }
        mesh
    }
}

/// A cache of Bevy materials and their textures, so that each is created only once.
#[derive(Default)]
pub(crate) struct MaterialCache {
    materials: Vec<(PbrMaterial, Handle<StandardMaterial>)>,
    textures: Vec<((TextureMap, TextureChannelUse), Option<Handle<Image>>)>,
}

impl MaterialCache {
    /// Returns the Bevy material for a [`PbrMaterial`], creating it on first use. `adjusted` may change a new
    /// material before it is added.
    pub fn material(
        &mut self,
        paint: &PbrMaterial,
        (materials, images): (&mut Assets<StandardMaterial>, &mut Assets<Image>),
        adjusted: impl FnOnce(StandardMaterial) -> StandardMaterial,
    ) -> Handle<StandardMaterial> {
        let mut texture = |map: &Option<TextureMap>, data: TextureChannelUse| {
            let map = map.as_ref()?;
            get_or_insert_with(&mut self.textures, &(map.clone(), data), || {
                Some(images.add(to_bevy_image(map, data, 1)?))
            })
        };
        get_or_insert_with(&mut self.materials, paint, || {
            materials.add(adjusted(standard_material(paint, &mut texture)))
        })
    }
}

fn standard_material(
    paint: &PbrMaterial,
    mut texture: impl FnMut(&Option<TextureMap>, TextureChannelUse) -> Option<Handle<Image>>,
) -> StandardMaterial {
    /// How much brighter than white a full glow is.
    const GLOW_INTENSITY: f32 = 2.0;
    let channel = |map: &Option<TextureMap>| match map {
        Some(TextureMap { uv_set: UvSet::Second, .. }) => UvChannel::Uv1,
        _ => UvChannel::Uv0,
    };
    let occlusion = TextureChannelUse::Occlusion { strength: paint.occlusion_strength };
    StandardMaterial {
        base_color: LinearRgba::from_vec4(paint.colour).into(),
        base_color_texture: texture(&paint.colour_map, TextureChannelUse::Colours),
        base_color_channel: channel(&paint.colour_map),
        emissive: LinearRgba::from_vec3(paint.emissive * GLOW_INTENSITY),
        emissive_texture: texture(&paint.emissive_map, TextureChannelUse::Colours),
        emissive_channel: channel(&paint.emissive_map),
        metallic: paint.metallic,
        perceptual_roughness: paint.roughness,
        metallic_roughness_texture: texture(&paint.metallic_roughness_map, TextureChannelUse::Numbers),
        metallic_roughness_channel: channel(&paint.metallic_roughness_map),
        normal_map_texture: texture(
            &paint.normal_map,
            TextureChannelUse::Normals { scale: paint.normal_scale },
        ),
        normal_map_channel: channel(&paint.normal_map),
        occlusion_texture: texture(&paint.occlusion_map, occlusion),
        occlusion_channel: channel(&paint.occlusion_map),
        specular_transmission: paint.transmission,
        ior: paint.index_of_refraction,
        unlit: paint.is_unlit,
        alpha_mode: match paint.opacity {
            MaterialOpacity::Opaque => AlphaMode::Opaque,
            MaterialOpacity::CutOut(below) => AlphaMode::Mask(below),
            MaterialOpacity::Blended => AlphaMode::Blend,
        },
        double_sided: paint.is_double_sided,
        cull_mode: StandardMaterial::default().cull_mode.filter(|_| !paint.is_double_sided),
        ..default()
    }
}

fn get_or_insert_with<K: Clone + PartialEq, V: Clone>(
    cache: &mut Vec<(K, V)>,
    key: &K,
    make: impl FnOnce() -> V,
) -> V {
    let at = cache.iter().position(|(known, _)| known == key).unwrap_or_else(|| {
        cache.push((key.clone(), make()));
        cache.len() - 1
    });
    cache[at].1.clone()
}
