//! Materials, made on first use and shared.

use std::collections::BTreeMap;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Graphics, patterns};
use crate::{
    app::simulation::scene::Cleared,
    colour::Colour,
    content::themes::{Finish, Pattern, Theme},
    level::geometry::Surface,
};

pub(super) const WOOD: Colour = Colour([0xb0, 0x7c, 0x4e]);
pub(super) const METAL: Colour = Colour([0x55, 0x58, 0x62]);
pub(super) const BONE: Colour = Colour([0xe4, 0xdf, 0xcf]);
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
    textures: BTreeMap<Pattern, Handle<Image>>,
}

#[derive(SystemParam)]
pub(super) struct Materials<'w> {
    made: ResMut<'w, Made>,
    graphics: Res<'w, Graphics>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Made>().add_observer(|_: On<Cleared>, mut made: ResMut<Made>| made.materials.clear());
}

impl Materials<'_> {
    /// The material of a piece of architecture.
    pub fn surface(&mut self, theme: &Theme, surface: Surface) -> Handle<StandardMaterial> {
        let Finish(pattern, colour) = match surface {
            Surface::Floor => theme.floor,
            Surface::Wall => theme.wall,
            Surface::Ceiling => theme.ceiling,
            Surface::Trim | Surface::Beam => theme.trim,
            Surface::Accent => Finish(Pattern::Plaster, theme.accent),
            Surface::Wood => Finish(Pattern::Planks, WOOD),
            Surface::Metal => Finish(Pattern::Plaster, METAL),
            Surface::Bone => Finish(Pattern::Plaster, BONE),
            Surface::Shine => {
                return self.get(Recipe { shading: Shading::Bright, pattern: None, colour: theme.accent.0 });
            }
            Surface::Glow => return self.plain(Shading::Glowing, theme.light),
        };
        self.get(Recipe { shading: Shading::Baked, pattern: Some(pattern), colour: colour.0 })
    }

    pub fn plain(&mut self, shading: Shading, colour: Colour) -> Handle<StandardMaterial> {
        self.get(Recipe { shading, pattern: None, colour: colour.0 })
    }

    fn get(&mut self, recipe: Recipe) -> Handle<StandardMaterial> {
        let Made { materials, textures } = &mut *self.made;
        let make = || {
            let colour = Color::from(Colour(recipe.colour)).to_linear();
            let texture = |pattern| {
                textures
                    .entry(pattern)
                    .or_insert_with(|| self.images.add(patterns::texture(pattern, self.graphics.anisotropy)))
                    .clone()
            };
            self.materials.add(StandardMaterial {
                base_color: if recipe.shading == Shading::Glowing {
                    (colour * GLOW).with_alpha(1.0)
                } else {
                    colour
                }
                .into(),
                base_color_texture: recipe.pattern.map(texture),
                unlit: recipe.shading != Shading::Lit,
                perceptual_roughness: 0.85,
                reflectance: 0.2,
                ..default()
            })
        };
        materials.entry(recipe).or_insert_with(make).clone()
    }
}
