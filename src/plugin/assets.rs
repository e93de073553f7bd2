//! Bevy's meshes, images and materials from the engine-free ones. The game draws with these too.

use bevy::{
    asset::RenderAssetUsages,
    image::{CompressedImageFormats, ImageAddressMode, ImageSampler, ImageSamplerDescriptor, ImageType},
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    model::{Opacity, Paint, Texture, Triangles},
    scenery::patterns,
};

impl From<Triangles> for Mesh {
    fn from(Triangles { positions, normals, uvs, colours, indices }: Triangles) -> Self {
        let mut mesh = Self::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Self::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Self::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Self::ATTRIBUTE_UV_0, uvs)
            .with_inserted_indices(Indices::U32(indices));
        if !colours.is_empty() {
            mesh.insert_attribute(Self::ATTRIBUTE_COLOR, colours);
        }
        mesh
    }
}

/// Materials and their textures, each made once.
#[derive(Default)]
pub(crate) struct Palette {
    materials: Vec<(Paint, Handle<StandardMaterial>)>,
    textures: Vec<(Texture, Option<Handle<Image>>)>,
}

impl Palette {
    /// `adjusted` has the last word on a new material.
    pub fn material(
        &mut self,
        paint: &Paint,
        (materials, images): (&mut Assets<StandardMaterial>, &mut Assets<Image>),
        adjusted: impl FnOnce(StandardMaterial) -> StandardMaterial,
    ) -> Handle<StandardMaterial> {
        /// How much brighter than white a full glow is.
        const GLOW: f32 = 2.0;
        let textures = &mut self.textures;
        cached(&mut self.materials, paint, || {
            let mut made = |texture| cached(textures, texture, || Some(images.add(image(texture, 1)?)));
            materials.add(adjusted(StandardMaterial {
                base_color: LinearRgba::from_vec4(paint.colour).into(),
                base_color_texture: paint.texture.as_ref().and_then(&mut made),
                emissive: LinearRgba::from_vec3(paint.glow * GLOW),
                metallic: paint.metallic,
                perceptual_roughness: paint.roughness,
                alpha_mode: match paint.opacity {
                    Opacity::Opaque => AlphaMode::Opaque,
                    Opacity::CutOut(below) => AlphaMode::Mask(below),
                    Opacity::Blended => AlphaMode::Blend,
                },
                double_sided: paint.is_double_sided,
                cull_mode: StandardMaterial::default().cull_mode.filter(|_| !paint.is_double_sided),
                ..default()
            }))
        })
    }
}

fn cached<K: Clone + PartialEq, V: Clone>(cache: &mut Vec<(K, V)>, key: &K, make: impl FnOnce() -> V) -> V {
    let at = cache.iter().position(|(known, _)| known == key).unwrap_or_else(|| {
        cache.push((key.clone(), make()));
        cache.len() - 1
    });
    cache[at].1.clone()
}

/// A repeating texture with all of its mipmaps. `None` for a picture that cannot be decoded.
pub(crate) fn image(texture: &Texture, anisotropy_clamp: u16) -> Option<Image> {
    let largest = match texture {
        &Texture::Pattern(pattern) => {
            Mip { size: UVec2::splat(patterns::SIDE as u32), bytes: patterns::pixels(pattern).concat() }
        }
        Texture::Picture(picture) => {
            let (kind, formats) = (ImageType::MimeType(picture.media_type), CompressedImageFormats::NONE);
            let image = Image::from_buffer(&picture.bytes, kind, formats, true, default(), default()).ok()?;
            let (size, pixels) =
                (image.size(), (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| (x, y))));
            let pixel = |(x, y)| image.get_color_at(x, y).unwrap_or_default().to_srgba().to_u8_array();
            let is_plain = image.texture_descriptor.format == TextureFormat::Rgba8UnormSrgb;
            Mip { size, bytes: if is_plain { image.data.clone()? } else { pixels.flat_map(pixel).collect() } }
        }
    };
    let size = Extent3d { width: largest.size.x, height: largest.size.y, depth_or_array_layers: 1 };
    let mips: Vec<Mip> = std::iter::successors(Some(largest), Mip::halved).collect();
    let mut image = Image::new_uninit(
        size,
        TextureDimension::D2,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    );
    image.texture_descriptor.mip_level_count = mips.len() as u32;
    image.data = Some(mips.into_iter().flat_map(|mip| mip.bytes).collect());
    image.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        address_mode_u: ImageAddressMode::Repeat,
        address_mode_v: ImageAddressMode::Repeat,
        anisotropy_clamp,
        ..ImageSamplerDescriptor::linear()
    });
    Some(image)
}

/// One size of a texture, with four bytes a pixel.
struct Mip {
    size: UVec2,
    bytes: Vec<u8>,
}

impl Mip {
    fn halved(&self) -> Option<Self> {
        let size = (self.size / 2).max(UVec2::ONE);
        let mean = |byte: u32| {
            let corner = 2 * UVec2::new(byte / 4 % size.x, byte / 4 / size.x);
            let four =
                [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| (corner + step).min(self.size - 1));
            let bytes =
                four.map(|at| u32::from(self.bytes[(4 * (at.y * self.size.x + at.x) + byte % 4) as usize]));
            ((bytes.iter().sum::<u32>() + 2) / 4) as u8
        };
        (size != self.size).then(|| Self { size, bytes: (0..4 * size.x * size.y).map(mean).collect() })
    }
}
