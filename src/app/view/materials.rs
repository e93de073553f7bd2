//! Materials, made on first use and shared.

use std::collections::BTreeMap;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::Graphics;
pub(super) use crate::scenery::finish::{BONE, METAL, WOOD};
use crate::{
    app::simulation::scene::Cleared,
    colour::Colour,
    content::themes::{Finish, Theme},
    geometry::Surface,
    model::{Paint, Pattern},
    plugin::{
        assets::Palette,
        images::{PixelData, image},
    },
    scenery::finish::Coat,
};

/// How much brighter than white a glowing surface is.
const GLOW: f32 = 2.0;

/// How a material takes light.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shading {
    /// From the colours of its vertices.
    Baked,
    /// From the scene's one light, for things that move.
    Lit,
    /// Its own colour, whatever the light.
    Bright,
    Glowing,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Recipe {
    shading: Shading,
    pattern: Option<Pattern>,
    colour: [u8; 3],
}

#[derive(Resource, Default)]
struct Made {
    materials: BTreeMap<Recipe, Handle<StandardMaterial>>,
    textures: BTreeMap<Pattern, Option<Handle<Image>>>,
    /// Those of designers' scenes.
    palette: Palette,
}

#[derive(SystemParam)]
pub(super) struct Materials<'w> {
    made: ResMut<'w, Made>,
    graphics: Res<'w, Graphics>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Made>()
        .add_observer(|_: On<Cleared>, mut made: ResMut<Made>| (made.materials, made.palette) = default());
}

impl Materials<'_> {
    /// The material of a piece of architecture.
    pub fn surface(&mut self, theme: &Theme, surface: Surface) -> Handle<StandardMaterial> {
        match surface.coat(theme) {
            Coat::Textured(Finish(pattern, colour)) => {
                self.get(Recipe { shading: Shading::Baked, pattern: Some(pattern), colour: colour.0 })
            }
            Coat::Bright(colour) => self.plain(Shading::Bright, colour),
            Coat::Glowing(colour) => self.plain(Shading::Glowing, colour),
        }
    }

    /// The material of a patch of a designer's scene, whose lamplight is baked into its vertices.
    ///
    /// Bevy draws glass, and maps other than the colour map, only on a lit material. Such a material is
    /// also lit by the scene's one light, and is brightened to match the unlit surfaces around it.
    pub fn painted(&mut self, paint: &Paint) -> Handle<StandardMaterial> {
        /// About how much of its own colour a surface shows under the scene's light.
        const SCENE_LIGHT: f32 = 0.7;
        self.made.palette.material(paint, (&mut self.materials, &mut self.images), |material| {
            if paint.transmission > 0.0 {
                return material;
            }
            if paint.detail_maps().next().is_some() && !paint.is_unlit {
                let brightened = (paint.colour / SCENE_LIGHT).with_w(paint.colour.w);
                return StandardMaterial { base_color: LinearRgba::from_vec4(brightened).into(), ..material };
            }
            let glowing = material.base_color.to_linear() + material.emissive.with_alpha(0.0);
            StandardMaterial { unlit: true, base_color: glowing.into(), ..material }
        })
    }

    pub fn plain(&mut self, shading: Shading, colour: Colour) -> Handle<StandardMaterial> {
        self.get(Recipe { shading, pattern: None, colour: colour.0 })
    }

    fn get(&mut self, recipe: Recipe) -> Handle<StandardMaterial> {
        let Made { materials, textures, .. } = &mut *self.made;
        let make = || {
            let colour = Color::from(Colour(recipe.colour)).to_linear();
            let texture = |pattern| {
                textures
                    .entry(pattern)
                    .or_insert_with(|| {
                        Some(self.images.add(image(
                            &Pattern::into(pattern),
                            PixelData::Colours,
                            self.graphics.anisotropy,
                        )?))
                    })
                    .clone()
            };
            self.materials.add(StandardMaterial {
                base_color: if recipe.shading == Shading::Glowing {
                    (colour * GLOW).with_alpha(1.0)
                } else {
                    colour
                }
                .into(),
                base_color_texture: recipe.pattern.and_then(texture),
                unlit: recipe.shading != Shading::Lit,
                perceptual_roughness: 0.85,
                reflectance: 0.2,
                ..default()
            })
        };
        materials.entry(recipe).or_insert_with(make).clone()
    }
}
