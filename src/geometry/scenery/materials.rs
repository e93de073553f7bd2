//! Chooses the material for each kind of surface in a theme.

use crate::{
    base::colour::Colour,
    content::{
        model::{PbrMaterial, ProceduralTexture},
        themes::{SurfaceFinish, Theme},
    },
    geometry::ThemeMaterialSlot,
};

pub(crate) const WOOD_COLOUR: Colour = Colour([0xb0, 0x7c, 0x4e]);
pub(crate) const METAL_COLOUR: Colour = Colour([0x55, 0x58, 0x62]);
pub(crate) const BONE_COLOUR: Colour = Colour([0xe4, 0xdf, 0xcf]);

/// How a surface looks in a theme, described without reference to any renderer.
pub(crate) enum SurfaceMaterial {
    /// The surface has a tinted pattern, and is lit normally.
    Textured(SurfaceFinish),
    /// The surface shows this colour however dark its surroundings are.
    Bright(Colour),
    /// The surface glows in this colour, as a lamp does.
    Glowing(Colour),
}

impl ThemeMaterialSlot {
    /// Returns the material that this kind of surface has in a theme.
    pub fn themed_material(self, theme: &Theme) -> SurfaceMaterial {
        SurfaceMaterial::Textured(match self {
            Self::Floor => theme.floor,
            Self::Wall => theme.wall,
            Self::Ceiling => theme.ceiling,
            Self::Trim | Self::Beam => theme.trim,
            Self::Accent => SurfaceFinish(ProceduralTexture::Plaster, theme.accent),
            Self::Wood => SurfaceFinish(ProceduralTexture::Planks, WOOD_COLOUR),
            Self::Metal => SurfaceFinish(ProceduralTexture::Plaster, METAL_COLOUR),
            Self::Bone => SurfaceFinish(ProceduralTexture::Plaster, BONE_COLOUR),
            Self::Shine => return SurfaceMaterial::Bright(theme.accent),
            Self::Glow => return SurfaceMaterial::Glowing(theme.light),
        })
    }

    /// Whether this kind of surface would hide the level from a camera above it.
    pub fn is_roof(self) -> bool {
        matches!(self, Self::Ceiling | Self::Beam)
    }
}

impl From<SurfaceMaterial> for PbrMaterial {
    fn from(material: SurfaceMaterial) -> Self {
        let emissive = |name: &str, colour: Colour, strength: f32| Self {
            emissive: colour.to_linear() * strength,
            ..Self::matte(format!("{name} {colour}"), colour.to_linear())
        };
        match material {
            SurfaceMaterial::Textured(SurfaceFinish(pattern, colour)) => Self {
                colour_map: Some(pattern.into()),
                ..Self::matte(format!("{pattern:?} {colour}"), colour.to_linear())
            },
            SurfaceMaterial::Bright(colour) => emissive("Shine", colour, 0.6),
            SurfaceMaterial::Glowing(colour) => emissive("Glow", colour, 1.0),
        }
    }
}
