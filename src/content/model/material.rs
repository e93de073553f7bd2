//! Materials and textures, in glTF's metallic-roughness terms.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use serde::Deserialize;

/// A texture that the program generates, as opposed to one from an image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum ProceduralTexture {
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
pub(crate) struct PbrMaterial {
    pub name: String,
    pub colour: Vec4,
    pub colour_map: Option<TextureMap>,
    /// The light that the material emits, which may be above 1.
    pub emissive: Vec3,
    pub emissive_map: Option<TextureMap>,
    pub metallic: f32,
    pub roughness: f32,
    /// A map with roughness in its green channel and metalness in its blue.
    pub metallic_roughness_map: Option<TextureMap>,
    pub normal_map: Option<TextureMap>,
    pub normal_scale: f32,
    pub occlusion_map: Option<TextureMap>,
    pub occlusion_strength: f32,
    /// The share of light that passes through, as it does through glass.
    pub transmission: f32,
    pub transmission_map: Option<TextureMap>,
    pub index_of_refraction: f32,
    pub opacity: MaterialOpacity,
    pub is_double_sided: bool,
    pub is_unlit: bool,
}

impl PbrMaterial {
    /// The index of refraction of a glTF material that states none.
    pub const DEFAULT_INDEX_OF_REFRACTION: f32 = 1.5;

    pub fn matte(name: String, colour: Vec3) -> Self {
        Self {
            name,
            colour: colour.extend(1.0),
            colour_map: None,
            emissive: Vec3::ZERO,
            emissive_map: None,
            metallic: 0.0,
            roughness: 0.85,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            transmission: 0.0,
            transmission_map: None,
            index_of_refraction: Self::DEFAULT_INDEX_OF_REFRACTION,
            opacity: MaterialOpacity::Opaque,
            is_double_sided: false,
            is_unlit: false,
        }
    }

    /// The material's texture maps, other than its colour map.
    pub fn detail_maps(&self) -> impl Iterator<Item = &TextureMap> {
        let Self {
            emissive_map, metallic_roughness_map, normal_map, occlusion_map, transmission_map, ..
        } = self;
        [emissive_map, metallic_roughness_map, normal_map, occlusion_map, transmission_map]
            .into_iter()
            .flatten()
    }

    /// Whether any of the material's maps uses this set of texture coordinates.
    pub fn uses_uv_set(&self, uv_set: UvSet) -> bool {
        self.colour_map.iter().chain(self.detail_maps()).any(|map| map.uv_set == uv_set)
    }
}

/// How a material's alpha is used, which glTF calls its alpha mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MaterialOpacity {
    Opaque,
    /// The surface is invisible where its alpha is below this threshold, and opaque elsewhere.
    CutOut(f32),
    Blended,
}

/// A texture, and how it is laid on a mesh.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextureMap {
    pub texture: TextureSource,
    pub sampler: TextureSampler,
    pub uv_set: UvSet,
}

impl From<ProceduralTexture> for TextureMap {
    fn from(pattern: ProceduralTexture) -> Self {
        Self {
            texture: TextureSource::Pattern(pattern),
            sampler: TextureSampler::default(),
            uv_set: UvSet::First,
        }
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
pub(crate) struct TextureSampler {
    pub magnify: TextureFilter,
    pub minify: TextureFilter,
    pub mipmaps: MipmapFilter,
    /// How the texture wraps horizontally and vertically.
    pub wrap: [TextureWrapMode; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum TextureFilter {
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum MipmapFilter {
    Unused,
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum TextureWrapMode {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// Where a texture's pixels come from: a generated pattern or an image file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TextureSource {
    Pattern(ProceduralTexture),
    Picture(EncodedImage),
}

/// The bytes of a PNG or JPEG file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EncodedImage {
    pub bytes: Arc<[u8]>,
    pub media_type: &'static str,
}

impl EncodedImage {
    /// Wraps the bytes of an image file; `None` if they do not start and end as a PNG or JPEG file does.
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

    /// Decodes the image to pixels; `None` if the file is damaged.
    pub fn decode(&self) -> Option<image::RgbaImage> {
        Some(image::load_from_memory(&self.bytes).ok()?.into_rgba8())
    }
}
