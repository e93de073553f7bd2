//! Makes Bevy images, with mipmaps and samplers, from engine-free textures.

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageAddressMode, ImageFilterMode, ImageSampler, ImageSamplerDescriptor},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use crate::{
    content::model::{
        MipmapFilter, TextureFilter, TextureMap, TextureSampler, TextureSource, TextureWrapMode,
    },
    geometry::scenery::patterns,
};

/// What a texture's pixels hold. Bevy's material has no field for a normal map's scale or for the strength
/// of occlusion, so those are applied to the pixels.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TextureChannelUse {
    Colours,
    Numbers,
    Normals { scale: f32 },
    Occlusion { strength: f32 },
}

impl TextureChannelUse {
    fn adjust(self, pixel: &mut [u8]) {
        match self {
            Self::Normals { scale } if scale != 1.0 => {
                let normal = Vec3::from([0, 1, 2].map(|channel| f32::from(pixel[channel]))) / 127.5 - 1.0;
                let normal = (normal * Vec3::new(scale, scale, 1.0)).normalize_or(Vec3::Z);
                pixel[..3].copy_from_slice(&((normal + 1.0) * 127.5).round().as_u8vec3().to_array());
            }
            Self::Occlusion { strength } => {
                pixel[0] = 255.0.lerp(f32::from(pixel[0]), strength).round() as u8;
            }
            _ => {}
        }
    }
}

/// Converts a texture to a Bevy image. Returns `None` for a picture that cannot be decoded.
pub(crate) fn to_bevy_image(
    map: &TextureMap,
    data: TextureChannelUse,
    anisotropy_clamp: u16,
) -> Option<Image> {
    let mut largest = match &map.texture {
        &TextureSource::Pattern(pattern) => MipLevel {
            size: UVec2::splat(patterns::TEXTURE_SIZE_PIXELS as u32),
            bytes: patterns::render_pattern(pattern).concat(),
        },
        TextureSource::Picture(picture) => {
            let pixels = picture.decode()?;
            MipLevel { size: pixels.dimensions().into(), bytes: pixels.into_raw() }
        }
    };
    for pixel in largest.bytes.chunks_exact_mut(4) {
        data.adjust(pixel);
    }

    let size = Extent3d { width: largest.size.x, height: largest.size.y, depth_or_array_layers: 1 };
    let mips: Vec<MipLevel> = match map.sampler.mipmaps {
        MipmapFilter::Unused => vec![largest],
        _ => std::iter::successors(Some(largest), MipLevel::halved).collect(),
    };
    let format = if data == TextureChannelUse::Colours {
        TextureFormat::Rgba8UnormSrgb
    } else {
        TextureFormat::Rgba8Unorm
    };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = mips.len() as u32;
    image.data = Some(mips.into_iter().flat_map(|mip| mip.bytes).collect());
    image.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        anisotropy_clamp,
        ..sampler_descriptor(map.sampler)
    });
    Some(image)
}

fn sampler_descriptor(sampler: TextureSampler) -> ImageSamplerDescriptor {
    let filter =
        |is_nearest: bool| if is_nearest { ImageFilterMode::Nearest } else { ImageFilterMode::Linear };
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        TextureWrapMode::Repeat => ImageAddressMode::Repeat,
        TextureWrapMode::Mirror => ImageAddressMode::MirrorRepeat,
        TextureWrapMode::Clamp => ImageAddressMode::ClampToEdge,
    });
    ImageSamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.magnify == TextureFilter::Nearest),
        min_filter: filter(sampler.minify == TextureFilter::Nearest),
        mipmap_filter: filter(sampler.mipmaps == MipmapFilter::Nearest),
        ..default()
    }
}

/// One size of a texture, with four bytes a pixel.
struct MipLevel {
    size: UVec2,
    bytes: Vec<u8>,
}

impl MipLevel {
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
