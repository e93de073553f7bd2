//! Writes materials, textures, samplers and images into a glTF document, each once.

use std::io;

use gltf::json::{
    self, Index,
    extensions::material as extensions,
    material::{
        AlphaCutoff, AlphaMode, EmissiveFactor, NormalTexture, OcclusionTexture, PbrBaseColorFactor,
        PbrMetallicRoughness, StrengthFactor,
    },
    texture::{Info, MagFilter, MinFilter, WrappingMode},
    validation::Checked::Valid,
};
use image::RgbaImage;

use super::document::{GltfBuilder, intern};
use crate::{
    content::model::{
        EncodedImage, MaterialOpacity, MipmapFilter, PbrMaterial, TextureFilter, TextureMap, TextureSampler,
        TextureSource, TextureWrapMode,
    },
    geometry::scenery::patterns,
};

/// The materials, textures, images and samplers that a glTF document already has. Each list is in the same
/// order as the document's own.
#[derive(Default)]
pub(super) struct WrittenGltfMaterials {
    materials: Vec<PbrMaterial>,
    textures: Vec<(TextureSource, TextureSampler)>,
    images: Vec<TextureSource>,
    samplers: Vec<TextureSampler>,
}

impl GltfBuilder {
    pub(super) fn add_material(&mut self, paint: &PbrMaterial) -> io::Result<Index<json::Material>> {
        let (index, is_new) = intern(&mut self.materials.materials, paint);
        if !is_new {
            return Ok(Index::new(index));
        }
        let (mode, alpha_cutoff) = match paint.opacity {
            MaterialOpacity::Opaque => (AlphaMode::Opaque, None),
            MaterialOpacity::CutOut(below) => (AlphaMode::Mask, Some(AlphaCutoff(below))),
            MaterialOpacity::Blended => (AlphaMode::Blend, None),
        };
        let glow_strength = paint.emissive.max_element().max(1.0);
        let material = json::Material {
            name: Some(paint.name.clone()),
            pbr_metallic_roughness: PbrMetallicRoughness {
                base_color_factor: PbrBaseColorFactor(paint.colour.into()),
                base_color_texture: self.texture_info(&paint.colour_map)?,
                metallic_factor: StrengthFactor(paint.metallic),
                roughness_factor: StrengthFactor(paint.roughness),
                metallic_roughness_texture: self.texture_info(&paint.metallic_roughness_map)?,
                ..Default::default()
            },
            normal_texture: self.texture_info(&paint.normal_map)?.map(|Info { index, tex_coord, .. }| {
                NormalTexture { index, tex_coord, scale: paint.normal_scale, extensions: None, extras: None }
            }),
            occlusion_texture: self.texture_info(&paint.occlusion_map)?.map(
                |Info { index, tex_coord, .. }| {
                    let strength = StrengthFactor(paint.occlusion_strength);
                    OcclusionTexture { index, tex_coord, strength, extensions: None, extras: None }
                },
            ),
            emissive_factor: EmissiveFactor((paint.emissive / glow_strength).into()),
            emissive_texture: self.texture_info(&paint.emissive_map)?,
            alpha_mode: Valid(mode),
            alpha_cutoff,
            double_sided: paint.is_double_sided,
            extensions: self.material_extensions(paint, glow_strength)?,
            extras: None,
        };
        Ok(self.root.push(material))
    }

    fn material_extensions(
        &mut self,
        paint: &PbrMaterial,
        glow_strength: f32,
    ) -> io::Result<Option<extensions::Material>> {
        let mut all: Option<extensions::Material> = None;
        // glTF allows no other extension of a material beside this one.
        if paint.is_unlit {
            self.use_extension("KHR_materials_unlit");
            all.get_or_insert_default().unlit = Some(extensions::Unlit {});
            return Ok(all);
        }
        if glow_strength > 1.0 {
            self.use_extension("KHR_materials_emissive_strength");
            let emissive_strength = extensions::EmissiveStrengthFactor(glow_strength);
            all.get_or_insert_default().emissive_strength =
                Some(extensions::EmissiveStrength { emissive_strength });
        }
        if paint.transmission > 0.0 {
            self.use_extension("KHR_materials_transmission");
            all.get_or_insert_default().transmission = Some(extensions::Transmission {
                transmission_factor: extensions::TransmissionFactor(paint.transmission),
                transmission_texture: self.texture_info(&paint.transmission_map)?,
                extras: None,
            });
        }
        if paint.index_of_refraction != PbrMaterial::DEFAULT_INDEX_OF_REFRACTION {
            self.use_extension("KHR_materials_ior");
            let ior = extensions::IndexOfRefraction(paint.index_of_refraction);
            all.get_or_insert_default().ior = Some(extensions::Ior { ior, extras: None });
        }
        Ok(all)
    }

    fn texture_info(&mut self, map: &Option<TextureMap>) -> io::Result<Option<Info>> {
        let Some(TextureMap { texture, sampler, uv_set }) = map else { return Ok(None) };
        let (index, is_new) = intern(&mut self.materials.textures, &(texture.clone(), *sampler));
        if is_new {
            let source = self.add_image(texture)?;
            let sampler = (*sampler != TextureSampler::default()).then(|| self.add_sampler(*sampler));
            self.root.push(json::Texture { source, sampler, name: None, extensions: None, extras: None });
        }
        Ok(Some(Info { index: Index::new(index), tex_coord: *uv_set as u32, extensions: None, extras: None }))
    }

    fn add_image(&mut self, texture: &TextureSource) -> io::Result<Index<json::Image>> {
        let (index, is_new) = intern(&mut self.materials.images, texture);
        if !is_new {
            return Ok(Index::new(index));
        }
        let (name, EncodedImage { bytes, media_type }) = match texture {
            TextureSource::Picture(picture) => (None, picture.clone()),
            &TextureSource::Pattern(pattern) => {
                let side = patterns::TEXTURE_SIZE_PIXELS as u32;
                let pixels = RgbaImage::from_raw(side, side, patterns::render_pattern(pattern).concat());
                let picture = pixels.as_ref().and_then(EncodedImage::encode);
                (
                    Some(format!("{pattern:?}")),
                    picture.ok_or_else(|| io::Error::other("a texture has no size"))?,
                )
            }
        };
        let buffer_view = Some(self.add_buffer_view(&bytes, None));
        let mime_type = Some(json::image::MimeType(media_type.into()));
        Ok(self.root.push(json::Image {
            buffer_view,
            mime_type,
            name,
            uri: None,
            extensions: None,
            extras: None,
        }))
    }

    fn add_sampler(&mut self, sampler: TextureSampler) -> Index<json::texture::Sampler> {
        let (index, is_new) = intern(&mut self.materials.samplers, &sampler);
        if !is_new {
            return Index::new(index);
        }
        let magnify = match sampler.magnify {
            TextureFilter::Nearest => MagFilter::Nearest,
            TextureFilter::Linear => MagFilter::Linear,
        };
        let minify = match (sampler.minify, sampler.mipmaps) {
            (TextureFilter::Nearest, MipmapFilter::Unused) => MinFilter::Nearest,
            (TextureFilter::Linear, MipmapFilter::Unused) => MinFilter::Linear,
            (TextureFilter::Nearest, MipmapFilter::Nearest) => MinFilter::NearestMipmapNearest,
            (TextureFilter::Linear, MipmapFilter::Nearest) => MinFilter::LinearMipmapNearest,
            (TextureFilter::Nearest, MipmapFilter::Linear) => MinFilter::NearestMipmapLinear,
            (TextureFilter::Linear, MipmapFilter::Linear) => MinFilter::LinearMipmapLinear,
        };
        let [wrap_s, wrap_t] = sampler.wrap.map(|wrap| match wrap {
            TextureWrapMode::Repeat => Valid(WrappingMode::Repeat),
            TextureWrapMode::Mirror => Valid(WrappingMode::MirroredRepeat),
            TextureWrapMode::Clamp => Valid(WrappingMode::ClampToEdge),
        });
        self.root.push(json::texture::Sampler {
            mag_filter: Some(Valid(magnify)),
            min_filter: Some(Valid(minify)),
            wrap_s,
            wrap_t,
            ..Default::default()
        })
    }
}
