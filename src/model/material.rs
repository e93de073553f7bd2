//! Materials and textures, in glTF's metallic-roughness terms.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use serde::Deserialize;

/// A generated texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum Pattern {
    Bricks,
    Blocks,
    Flagstones,
    Tiles,
    Plates,
    Planks,
    Rock,
    Plaster,
}

/// A material. Its colours are linear, and each map multiplies the value that it goes with.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Paint {
    pub name: String,
    pub colour: Vec4,
    pub colour_map: Option<TextureMap>,
    /// The light that it emits, which may be above 1.
    pub glow: Vec3,
    pub glow_map: Option<TextureMap>,
    pub metallic: f32,
    pub roughness: f32,
    /// Roughness is in its green channel, and metalness in its blue.
    pub metallic_roughness_map: Option<TextureMap>,
    pub normal_map: Option<TextureMap>,
    pub normal_scale: f32,
    pub occlusion_map: Option<TextureMap>,
    pub occlusion_strength: f32,
    /// The share of light that passes through, as it does through glass.
    pub transmission: f32,
    pub transmission_map: Option<TextureMap>,
    pub index_of_refraction: f32,
    pub opacity: Opacity,
    pub is_double_sided: bool,
    pub is_unlit: bool,
}

impl Paint {
    /// The index of refraction of a glTF material that states none.
    pub const DEFAULT_REFRACTION: f32 = 1.5;

    pub fn matte(name: String, colour: Vec3) -> Self {
        Self {
            name,
            colour: colour.extend(1.0),
            colour_map: None,
            glow: Vec3::ZERO,
            glow_map: None,
            metallic: 0.0,
            roughness: 0.85,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            transmission: 0.0,
            transmission_map: None,
            index_of_refraction: Self::DEFAULT_REFRACTION,
            opacity: Opacity::Opaque,
            is_double_sided: false,
            is_unlit: false,
        }
    }

    /// Its maps other than the colour map.
    pub fn detail_maps(&self) -> impl Iterator<Item = &TextureMap> {
        let Self { glow_map, metallic_roughness_map, normal_map, occlusion_map, transmission_map, .. } = self;
        [glow_map, metallic_roughness_map, normal_map, occlusion_map, transmission_map].into_iter().flatten()
    }

    /// Whether any of its maps is laid on by this set of texture coordinates.
    pub fn uses(&self, uv_set: UvSet) -> bool {
        self.colour_map.iter().chain(self.detail_maps()).any(|map| map.uv_set == uv_set)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Opacity {
    Opaque,
    /// Gone where its alpha is below this.
    CutOut(f32),
    Blended,
}

/// A texture, and how it is laid on a mesh.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextureMap {
    pub texture: Texture,
    pub sampler: Sampler,
    pub uv_set: UvSet,
}

impl From<Pattern> for TextureMap {
    fn from(pattern: Pattern) -> Self {
        Self { texture: Texture::Pattern(pattern), sampler: Sampler::default(), uv_set: UvSet::First }
    }
}

/// One of a mesh's two sets of texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UvSet {
    First,
    Second,
}

/// How a texture is filtered, and what lies beyond its edges. By default it is smoothed and repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    pub mipmaps: Mipmaps,
    /// Across and down.
    pub wrap: [Wrap; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Filter {
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Mipmaps {
    Unused,
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Texture {
    Pattern(Pattern),
    Picture(Picture),
}

/// A PNG or JPEG file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    pub bytes: Arc<[u8]>,
    pub media_type: &'static str,
}

impl Picture {
    /// `None` if the bytes do not start and end as either kind of file does.
    pub fn new(bytes: Arc<[u8]>) -> Option<Self> {
        let (media_type, end): (_, &[u8]) = match *bytes {
            [0x89, b'P', b'N', b'G', ..] => ("image/png", b"IEND"),
            [0xff, 0xd8, 0xff, ..] => ("image/jpeg", &[0xff, 0xd9]),
            _ => return None,
        };
        bytes.windows(end.len()).rev().any(|part| part == end).then_some(Self { bytes, media_type })
    }

    pub fn encode(pixels: &image::RgbaImage) -> Option<Self> {
        let mut png = std::io::Cursor::new(Vec::new());
        pixels.write_to(&mut png, image::ImageFormat::Png).ok()?;
        Self::new(png.into_inner().into())
    }

    /// `None` if the file is damaged.
    pub fn decode(&self) -> Option<image::RgbaImage> {
        Some(image::load_from_memory(&self.bytes).ok()?.into_rgba8())
    }
}
