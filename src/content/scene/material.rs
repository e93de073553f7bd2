//! Reads a glTF material, with its textures and samplers.

use glam::{Affine2, Vec3, Vec4};
use gltf::json::{
    self, Index,
    extensions::{material::PbrSpecularGlossiness, texture::TextureTransform},
    material::AlphaMode,
    texture::{Info, MagFilter, MinFilter, WrappingMode},
};
use serde_json::{Map, Value};

use super::{
    file::{GltfFile, require_valid},
    specular_glossiness::SpecularGlossiness,
};
use crate::{
    base::parsing::Diagnostic,
    content::model::{
        MaterialOpacity, MipmapFilter, PbrMaterial, TextureFilter, TextureMap, TextureSampler, TextureSource,
        TextureWrapMode, UvSet,
    },
};

/// The brightest glow that is kept, as a multiple of white.
const MAX_EMISSIVE_STRENGTH: f32 = 1000.0;

/// A material that was read from a glTF file, with the texture coordinates that its maps need.
pub(super) struct GltfMaterial {
    pub pbr: PbrMaterial,
    /// Where a mesh's first and second texture coordinates come from. Transforms are baked into them.
    pub uv_mappings: Vec<UvMapping>,
}

/// One of the file's sets of texture coordinates, moved, turned and scaled.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UvMapping {
    pub set: u32,
    pub transform: Affine2,
}

impl UvMapping {
    fn new(set: u32, transform: Option<&TextureTransform>) -> Self {
        let Some(by) = transform else { return Self { set, transform: Affine2::IDENTITY } };
        Self {
            set: by.tex_coord.unwrap_or(set),
            // Counter-clockwise on a picture whose v runs downward.
            transform: Affine2::from_scale_angle_translation(
                by.scale.0.into(),
                -by.rotation.0,
                by.offset.0.into(),
            ),
        }
    }

    /// The parser leaves the transform of a normal or occlusion map among its unknown extensions.
    fn with_extensions(set: u32, extensions: Option<&Map<String, Value>>) -> Self {
        let transform = extensions.and_then(|all| all.get("KHR_texture_transform"));
        Self::new(set, transform.and_then(|value| serde_json::from_str(&value.to_string()).ok()).as_ref())
    }
}

/// Reads the maps of one material, and gives each a set of texture coordinates.
struct TextureMapReader<'a, 'f> {
    file: &'a mut GltfFile<'f>,
    uv_mappings: Vec<UvMapping>,
}

impl TextureMapReader<'_, '_> {
    fn read_info(&mut self, info: Option<&Info>) -> Result<Option<TextureMap>, Diagnostic> {
        let Some(info) = info else { return Ok(None) };
        let transform = info.extensions.as_ref().and_then(|all| all.texture_transform.as_ref());
        self.read(info.index, UvMapping::new(info.tex_coord, transform))
    }

    fn read(
        &mut self,
        index: Index<json::Texture>,
        mapping: UvMapping,
    ) -> Result<Option<TextureMap>, Diagnostic> {
        let texture = self.file.look_up(index, "texture")?.clone();
        // This is the parser's index for a texture that has no image.
        if texture.source.value() == u32::MAX as usize {
            self.file.dropped_features.insert("textures with no PNG or JPEG image".to_owned());
            return Ok(None);
        }
        let position = self.uv_mappings.iter().position(|known| *known == mapping);
        let Some(&uv_set) = [UvSet::First, UvSet::Second].get(position.unwrap_or(self.uv_mappings.len()))
        else {
            self.file.dropped_features.insert("maps that need a third set of texture coordinates".to_owned());
            return Ok(None);
        };
        if position.is_none() {
            self.uv_mappings.push(mapping);
        }

        let sampler =
            texture.sampler.map(|index| convert_sampler(self.file.look_up(index, "sampler")?)).transpose()?;
        let picture = self.file.read_image(texture.source)?;
        Ok(Some(TextureMap {
            texture: TextureSource::Picture(picture),
            sampler: sampler.unwrap_or_default(),
            uv_set,
        }))
    }

    fn read_metallic_roughness(
        &mut self,
        material: &json::Material,
        paint: &mut PbrMaterial,
    ) -> Result<(), Diagnostic> {
        let surface = &material.pbr_metallic_roughness;
        paint.colour = surface.base_color_factor.0.map(clamp_to_unit).into();
        paint.colour_map = self.read_info(surface.base_color_texture.as_ref())?;
        paint.metallic = clamp_to_unit(surface.metallic_factor.0);
        paint.roughness = clamp_to_unit(surface.roughness_factor.0);
        paint.metallic_roughness_map = self.read_info(surface.metallic_roughness_texture.as_ref())?;
        Ok(())
    }

    fn read_specular_glossiness(
        &mut self,
        surface: &PbrSpecularGlossiness,
        paint: &mut PbrMaterial,
    ) -> Result<(), Diagnostic> {
        let factors = SpecularGlossiness {
            diffuse: Vec4::from(surface.diffuse_factor.0.map(clamp_to_unit)),
            specular: Vec3::from(surface.specular_factor.0.map(clamp_to_unit)),
            glossiness: clamp_to_unit(surface.glossiness_factor.0),
        };
        let diffuse_map = self.read_info(surface.diffuse_texture.as_ref())?;
        let specular_map = self.read_info(surface.specular_glossiness_texture.as_ref())?;
        factors.apply(diffuse_map, specular_map, paint, self.file)
    }

    fn read_details(&mut self, material: &json::Material, paint: &mut PbrMaterial) -> Result<(), Diagnostic> {
        let extensions = material.extensions.clone().unwrap_or_default();
        let strength = extensions.emissive_strength.map_or(1.0, |it| it.emissive_strength.0);
        paint.emissive = Vec3::from(material.emissive_factor.0.map(clamp_to_unit))
            * strength.clamp(0.0, MAX_EMISSIVE_STRENGTH);
        paint.emissive_map = self.read_info(material.emissive_texture.as_ref())?;

        if let Some(normal) = &material.normal_texture {
            let extensions = normal.extensions.as_ref().map(|all| &all.others);
            paint.normal_map =
                self.read(normal.index, UvMapping::with_extensions(normal.tex_coord, extensions))?;
            paint.normal_scale = normal.scale.clamp(-100.0, 100.0);
        }
        if let Some(occlusion) = &material.occlusion_texture {
            let extensions = occlusion.extensions.as_ref().map(|all| &all.others);
            let mapping = UvMapping::with_extensions(occlusion.tex_coord, extensions);
            paint.occlusion_map = self.read(occlusion.index, mapping)?;
            paint.occlusion_strength = clamp_to_unit(occlusion.strength.0);
        }
        if let Some(transmission) = &extensions.transmission {
            paint.transmission = clamp_to_unit(transmission.transmission_factor.0);
            paint.transmission_map = self.read_info(transmission.transmission_texture.as_ref())?;
        }
        if let Some(refraction) = extensions.ior {
            paint.index_of_refraction = refraction.ior.0.clamp(1.0, 10.0);
        }
        paint.is_unlit = extensions.unlit.is_some();
        Ok(())
    }
}

impl GltfFile<'_> {
    pub fn read_material(
        &mut self,
        index: Option<Index<json::Material>>,
    ) -> Result<GltfMaterial, Diagnostic> {
        let mut pbr = PbrMaterial::matte("unpainted".to_owned(), Vec3::splat(0.6));
        let Some(index) = index else { return Ok(GltfMaterial { pbr, uv_mappings: Vec::new() }) };
        let material = self.look_up(index, "material")?.clone();
        pbr.name = material.name.clone().unwrap_or_default();
        pbr.is_double_sided = material.double_sided;
        pbr.opacity = match require_valid(material.alpha_mode, "alpha mode")? {
            AlphaMode::Opaque => MaterialOpacity::Opaque,
            AlphaMode::Mask => {
                MaterialOpacity::CutOut(clamp_to_unit(material.alpha_cutoff.unwrap_or_default().0))
            }
            AlphaMode::Blend => MaterialOpacity::Blended,
        };

        let mut reader = TextureMapReader { file: self, uv_mappings: Vec::new() };
        match material.extensions.as_ref().and_then(|all| all.pbr_specular_glossiness.as_ref()) {
            Some(surface) => reader.read_specular_glossiness(surface, &mut pbr)?,
            None => reader.read_metallic_roughness(&material, &mut pbr)?,
        }
        reader.read_details(&material, &mut pbr)?;
        Ok(GltfMaterial { pbr, uv_mappings: reader.uv_mappings })
    }
}

fn clamp_to_unit(factor: f32) -> f32 {
    factor.clamp(0.0, 1.0)
}

fn convert_sampler(written: &json::texture::Sampler) -> Result<TextureSampler, Diagnostic> {
    let magnify = match written.mag_filter.map(|filter| require_valid(filter, "filter")).transpose()? {
        Some(MagFilter::Nearest) => TextureFilter::Nearest,
        Some(MagFilter::Linear) | None => TextureFilter::Linear,
    };
    let (minify, mipmaps) =
        match written.min_filter.map(|filter| require_valid(filter, "filter")).transpose()? {
            Some(MinFilter::Nearest) => (TextureFilter::Nearest, MipmapFilter::Unused),
            Some(MinFilter::Linear) => (TextureFilter::Linear, MipmapFilter::Unused),
            Some(MinFilter::NearestMipmapNearest) => (TextureFilter::Nearest, MipmapFilter::Nearest),
            Some(MinFilter::LinearMipmapNearest) => (TextureFilter::Linear, MipmapFilter::Nearest),
            Some(MinFilter::NearestMipmapLinear) => (TextureFilter::Nearest, MipmapFilter::Linear),
            Some(MinFilter::LinearMipmapLinear) | None => (TextureFilter::Linear, MipmapFilter::Linear),
        };
    let wrap = |mode| {
        require_valid(mode, "wrapping mode").map(|mode| match mode {
            WrappingMode::Repeat => TextureWrapMode::Repeat,
            WrappingMode::MirroredRepeat => TextureWrapMode::Mirror,
            WrappingMode::ClampToEdge => TextureWrapMode::Clamp,
        })
    };
    Ok(TextureSampler { magnify, minify, mipmaps, wrap: [wrap(written.wrap_s)?, wrap(written.wrap_t)?] })
}
