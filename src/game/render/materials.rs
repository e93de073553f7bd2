//! Creates materials and their textures on first use, and shares them between meshes.

use std::collections::BTreeMap;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::ActiveGraphicsSettings;
use crate::{
    base::colour::Colour,
    content::{
        model::{PbrMaterial, ProceduralTexture},
        themes::{SurfaceFinish, Theme},
    },
    game::simulation::shared::scene::LevelDespawned,
    geometry::{ThemeMaterialSlot, scenery::materials::SurfaceMaterial},
    plugin::{
        assets::MaterialCache,
        images::{TextureChannelUse, to_bevy_image},
    },
};

pub(super) use crate::geometry::scenery::materials::{BONE_COLOUR, METAL_COLOUR, WOOD_COLOUR};

/// The factor by which a glowing material's colour is brightened.
const GLOW_BRIGHTNESS: f32 = 2.0;

/// How a material is lit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MaterialShading {
    /// Lit only by the light that is baked into the mesh's vertex colours.
    Baked,
    /// Lit by the scene's directional and ambient light. Used for things that move.
    Lit,
    /// Drawn in its own colour, whatever the light.
    Unlit,
    /// Unlit, and brightened by [`GLOW_BRIGHTNESS`].
    Glowing,
}

/// Everything that distinguishes one cached material from another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MaterialKey {
    shading: MaterialShading,
    pattern: Option<ProceduralTexture>,
    colour: [u8; 3],
}

/// The materials and textures that have been created so far. The materials are dropped with the level, and
/// the textures are kept.
#[derive(Resource, Default)]
struct LevelMaterialCache {
    materials: BTreeMap<MaterialKey, Handle<StandardMaterial>>,
    textures: BTreeMap<ProceduralTexture, Option<Handle<Image>>>,
    /// The materials of designers' glTF scenes.
    scene_materials: MaterialCache,
}

/// Returns handles to materials, and creates each material the first time that it is asked for.
#[derive(SystemParam)]
pub(super) struct MaterialFactory<'w> {
    cache: ResMut<'w, LevelMaterialCache>,
    graphics: Res<'w, ActiveGraphicsSettings>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<LevelMaterialCache>().add_observer(clear_materials);
}

fn clear_materials(_: On<LevelDespawned>, mut cache: ResMut<LevelMaterialCache>) {
    cache.materials = default();
    cache.scene_materials = default();
}

impl MaterialFactory<'_> {
    /// Returns the material that a theme gives one kind of surface.
    pub fn surface(&mut self, theme: &Theme, surface: ThemeMaterialSlot) -> Handle<StandardMaterial> {
        match surface.themed_material(theme) {
            SurfaceMaterial::Textured(SurfaceFinish(pattern, colour)) => self.get_or_create(MaterialKey {
                shading: MaterialShading::Baked,
                pattern: Some(pattern),
                colour: colour.0,
            }),
            SurfaceMaterial::Bright(colour) => self.untextured(MaterialShading::Unlit, colour),
            SurfaceMaterial::Glowing(colour) => self.untextured(MaterialShading::Glowing, colour),
        }
    }

    /// Returns the material for a part of a designer's scene, whose lamplight is baked into its vertices.
    ///
    /// Bevy draws glass, and maps other than the colour map, only on a lit material. Such a material is
    /// also lit by the directional light, and is brightened to match the unlit surfaces around it.
    pub fn scene_material(&mut self, paint: &PbrMaterial) -> Handle<StandardMaterial> {
        /// Roughly the fraction of its own colour that a lit surface shows under the scene's light.
        const LIT_BRIGHTNESS: f32 = 0.7;
        self.cache.scene_materials.material(paint, (&mut self.materials, &mut self.images), |material| {
            if paint.transmission > 0.0 {
                return material;
            }
            if paint.detail_maps().next().is_some() && !paint.is_unlit {
                let brightened = (paint.colour / LIT_BRIGHTNESS).with_w(paint.colour.w);
                return StandardMaterial { base_color: LinearRgba::from_vec4(brightened).into(), ..material };
            }
            let glowing = material.base_color.to_linear() + material.emissive.with_alpha(0.0);
            StandardMaterial { unlit: true, base_color: glowing.into(), ..material }
        })
    }

    pub fn untextured(&mut self, shading: MaterialShading, colour: Colour) -> Handle<StandardMaterial> {
        self.get_or_create(MaterialKey { shading, pattern: None, colour: colour.0 })
    }

    fn get_or_create(&mut self, key: MaterialKey) -> Handle<StandardMaterial> {
        if let Some(material) = self.cache.materials.get(&key) {
            return material.clone();
        }

        let mut colour = Color::from(Colour(key.colour)).to_linear();
        if key.shading == MaterialShading::Glowing {
            colour = (colour * GLOW_BRIGHTNESS).with_alpha(1.0);
        }
        let texture = key.pattern.and_then(|pattern| self.pattern_texture(pattern));
        let material = self.materials.add(StandardMaterial {
            base_color: colour.into(),
            base_color_texture: texture,
            unlit: key.shading != MaterialShading::Lit,
            perceptual_roughness: 0.85,
            reflectance: 0.2,
            ..default()
        });
        self.cache.materials.insert(key, material.clone());
        material
    }

    /// Returns a pattern's texture, and creates it on first use. Returns `None` if it cannot be created.
    fn pattern_texture(&mut self, pattern: ProceduralTexture) -> Option<Handle<Image>> {
        let create = || {
            let texture = to_bevy_image(
                &ProceduralTexture::into(pattern),
                TextureChannelUse::Colours,
                self.graphics.anisotropy,
            )?;
            Some(self.images.add(texture))
        };
        self.cache.textures.entry(pattern).or_insert_with(create).clone()
    }
}
