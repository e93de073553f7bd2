//! Converts a specular-glossiness material to metallic-roughness, which is all that most engines now read.
//!
//! A surface of base colour `b` and metalness `m` has the specular colour `lerp(0.04, b, m)`, and the diffuse
//! colour `b * 0.96 * (1 - m) / (1 - specular)`. Eliminating `b` leaves a quadratic equation for `m`.

use glam::{Vec3, Vec4, Vec4Swizzles};
use image::{Rgba, RgbaImage};

use super::file::{GltfFile, damaged_image_error};
use crate::{
    base::{colour::Colour, parsing::Diagnostic},
    content::model::{EncodedImage, PbrMaterial, TextureMap, TextureSource},
};

/// The share of light that a surface that is not metal reflects head-on.
const DIELECTRIC_SPECULAR: f32 = 0.04;

/// A material's factors, or its values at one pixel. Colours are linear.
#[derive(Clone, Copy)]
pub(super) struct SpecularGlossiness {
    pub diffuse: Vec4,
    pub specular: Vec3,
    pub glossiness: f32,
}

struct MetallicRoughness {
    colour: Vec4,
    metallic: f32,
    roughness: f32,
}

impl SpecularGlossiness {
    /// Sets the colour, metalness and roughness of `paint`, and their maps.
    pub fn apply(
        self,
        diffuse_map: Option<TextureMap>,
        specular_map: Option<TextureMap>,
        paint: &mut PbrMaterial,
        file: &mut GltfFile,
    ) -> Result<(), Diagnostic> {
        let Some(specular_map) = specular_map else {
            MetallicRoughness {
                colour: paint.colour,
                metallic: paint.metallic,
                roughness: paint.roughness,
            } = self.to_metallic_roughness();
            paint.colour_map = diffuse_map;
            return Ok(());
        };
        // The two maps are combined pixel by pixel, so they must be laid on in the same way.
        if diffuse_map.as_ref().is_some_and(|map| map.uv_set != specular_map.uv_set) {
            file.dropped_features
                .insert("a specular map with other texture coordinates than its diffuse map".to_owned());
            return Self { specular: Vec3::ZERO, ..self }.apply(diffuse_map, None, paint, file);
        }

        let white = RgbaImage::from_pixel(1, 1, Rgba([u8::MAX; 4]));
        let diffuse = diffuse_map.as_ref().map_or(Ok(white), decode)?;
        let specular = decode(&specular_map)?;
        let width = diffuse.width().max(specular.width());
        let height = diffuse.height().max(specular.height());
        file.count_bytes(width as usize * height as usize)?;

        let to_linear: [f32; 256] = std::array::from_fn(|byte| Colour([byte as u8; 3]).to_linear().x);
        let sample = |image: &RgbaImage, x: u32, y: u32| {
            let Rgba([red, green, blue, alpha]) =
                image[(x * image.width() / width, y * image.height() / height)];
            Vec3::from([red, green, blue].map(|byte| to_linear[usize::from(byte)]))
                .extend(f32::from(alpha) / 255.0)
        };
        let mut colours = RgbaImage::new(width, height);
        let mut finishes = RgbaImage::new(width, height);
        for (x, y, colour_pixel) in colours.enumerate_pixels_mut() {
            let specular = sample(&specular, x, y);
            let here = Self {
                diffuse: self.diffuse * sample(&diffuse, x, y),
                specular: self.specular * specular.xyz(),
                glossiness: self.glossiness * specular.w,
            };
            let MetallicRoughness { colour, metallic, roughness } = here.to_metallic_roughness();
            let Colour([red, green, blue]) = Colour::from_linear(colour.xyz());
            *colour_pixel = Rgba([red, green, blue, to_byte(colour.w)]);
            finishes[(x, y)] = Rgba([0.0, roughness, metallic, 1.0].map(to_byte));
        }

        paint.colour = Vec4::ONE;
        paint.metallic = 1.0;
        paint.roughness = 1.0;
        paint.colour_map = Some(with_pixels(diffuse_map.as_ref().unwrap_or(&specular_map), &colours)?);
        paint.metallic_roughness_map = Some(with_pixels(&specular_map, &finishes)?);
        Ok(())
    }

    fn to_metallic_roughness(self) -> MetallicRoughness {
        let roughness = 1.0 - self.glossiness;
        let specular = brightness(self.specular);
        if specular <= DIELECTRIC_SPECULAR {
            return MetallicRoughness { colour: self.diffuse, metallic: 0.0, roughness };
        }

        let diffuse = self.diffuse.xyz() * (1.0 - self.specular.max_element()) / (1.0 - DIELECTRIC_SPECULAR);
        let a = DIELECTRIC_SPECULAR;
        let b = brightness(diffuse) + specular - 2.0 * DIELECTRIC_SPECULAR;
        let c = DIELECTRIC_SPECULAR - specular;
        let metallic = (((b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a)).clamp(0.0, 1.0);

        // The diffuse colour gives the better base colour for a dielectric, and the specular colour for a metal.
        let from_diffuse = diffuse / (1.0 - metallic).max(1e-4);
        let from_specular = (self.specular - DIELECTRIC_SPECULAR * (1.0 - metallic)) / metallic.max(1e-4);
        let colour = from_diffuse.lerp(from_specular, metallic * metallic).clamp(Vec3::ZERO, Vec3::ONE);
        MetallicRoughness { colour: colour.extend(self.diffuse.w), metallic, roughness }
    }
}

/// How bright a colour looks.
fn brightness(colour: Vec3) -> f32 {
    (colour * colour).dot(Vec3::new(0.299, 0.587, 0.114)).sqrt()
}

fn to_byte(share: f32) -> u8 {
    (share * 255.0).round() as u8
}

fn decode(map: &TextureMap) -> Result<RgbaImage, Diagnostic> {
    let TextureSource::Picture(picture) = &map.texture else { return Err(damaged_image_error()) };
    picture.decode().ok_or_else(damaged_image_error)
}

/// A map that is laid on as `like` is, with other pixels.
fn with_pixels(like: &TextureMap, pixels: &RgbaImage) -> Result<TextureMap, Diagnostic> {
    let picture = EncodedImage::encode(pixels).ok_or_else(damaged_image_error)?;
    Ok(TextureMap { texture: TextureSource::Picture(picture), ..*like })
}
