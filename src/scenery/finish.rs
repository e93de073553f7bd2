//! What each surface is made of in a theme.

use crate::{
    colour::Colour,
    content::themes::{Finish, Theme},
    geometry::Surface,
    model::{Paint, Pattern},
};

pub(crate) const WOOD: Colour = Colour([0xb0, 0x7c, 0x4e]);
pub(crate) const METAL: Colour = Colour([0x55, 0x58, 0x62]);
pub(crate) const BONE: Colour = Colour([0xe4, 0xdf, 0xcf]);

pub(crate) enum Coat {
    Textured(Finish),
    /// Its own colour, whatever the light.
    Bright(Colour),
    Glowing(Colour),
}

impl Surface {
    pub fn coat(self, theme: &Theme) -> Coat {
        Coat::Textured(match self {
            Self::Floor => theme.floor,
            Self::Wall => theme.wall,
            Self::Ceiling => theme.ceiling,
            Self::Trim | Self::Beam => theme.trim,
            Self::Accent => Finish(Pattern::Plaster, theme.accent),
            Self::Wood => Finish(Pattern::Planks, WOOD),
            Self::Metal => Finish(Pattern::Plaster, METAL),
            Self::Bone => Finish(Pattern::Plaster, BONE),
            Self::Shine => return Coat::Bright(theme.accent),
            Self::Glow => return Coat::Glowing(theme.light),
        })
    }

    /// Whether it would hide the level from above.
    pub fn is_roof(self) -> bool {
        matches!(self, Self::Ceiling | Self::Beam)
    }
}

impl From<Coat> for Paint {
    fn from(coat: Coat) -> Self {
        let shining = |name: &str, colour: Colour, share: f32| Self {
            glow: colour.linear() * share,
            ..Self::matte(format!("{name} {colour}"), colour.linear())
        };
        match coat {
            Coat::Textured(Finish(pattern, colour)) => Self {
                colour_map: Some(pattern.into()),
                ..Self::matte(format!("{pattern:?} {colour}"), colour.linear())
            },
            Coat::Bright(colour) => shining("Shine", colour, 0.6),
            Coat::Glowing(colour) => shining("Glow", colour, 1.0),
        }
    }
}
