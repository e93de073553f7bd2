//! A glTF document that is being written: its buffer, meshes, materials and lights.

use std::io;

use glam::Vec3;
use gltf::{
    binary::{Glb, Header},
    json::{
        self, Index, Root,
        accessor::{ComponentType, GenericComponentType, Type},
        buffer::{Target, View},
        extensions::{self, scene::khr_lights_punctual as punctual},
        material::{
            AlphaCutoff, AlphaMode, EmissiveFactor, PbrBaseColorFactor, PbrMetallicRoughness, StrengthFactor,
        },
        mesh::{Mode, Primitive, Semantic},
        validation::Checked::Valid,
    },
};
use resvg::tiny_skia::{IntSize, Pixmap};

use crate::{
    model::{Opacity, Paint, Picture, Texture, Triangles},
    scenery::{LAMP_CANDELA, LAMP_RANGE, patterns},
};

const LIGHTS: &str = "KHR_lights_punctual";

/// Each of its lists of paints, textures and lights is in the order of the file's own.
#[derive(Default)]
pub(super) struct Document {
    root: Root,
    binary: Vec<u8>,
    paints: Vec<Paint>,
    textures: Vec<Texture>,
    lights: Vec<Vec3>,
}

/// The position of a value in a list, and whether it had to be added.
fn interned<T: Clone + PartialEq>(list: &mut Vec<T>, value: &T) -> (u32, bool) {
    let found = list.iter().position(|known| known == value);
    list.extend(found.is_none().then(|| value.clone()));
    (found.unwrap_or(list.len() - 1) as u32, found.is_none())
}

impl Document {
    pub fn node(&mut self, node: json::Node) -> Index<json::Node> {
        self.root.push(node)
    }

    pub fn mesh(&mut self, name: String, primitives: Vec<Primitive>) -> Index<json::Mesh> {
        self.root.push(json::Mesh {
            name: Some(name),
            primitives,
            weights: None,
            extensions: None,
            extras: None,
        })
    }

    /// The triangles as seen from `origin`.
    pub fn primitive(&mut self, triangles: &Triangles, origin: Vec3, paint: &Paint) -> io::Result<Primitive> {
        let Triangles { positions, normals, uvs, colours, indices } = triangles;
        let positions: Vec<Vec3> = positions.iter().map(|&point| point - origin).collect();
        let attributes = [
            (Semantic::Positions, Type::Vec3, positions.iter().flat_map(Vec3::to_array).collect::<Vec<_>>()),
            (Semantic::Normals, Type::Vec3, normals.iter().flat_map(Vec3::to_array).collect()),
            (Semantic::TexCoords(0), Type::Vec2, uvs.iter().flat_map(|uv| uv.to_array()).collect()),
            (Semantic::Colors(0), Type::Vec4, colours.iter().flat_map(|colour| colour.to_array()).collect()),
        ];
        let used = attributes.into_iter().filter(|(semantic, _, numbers)| {
            !numbers.is_empty() && (*semantic != Semantic::TexCoords(0) || paint.texture.is_some())
        });
        let attributes: std::collections::BTreeMap<_, _> = used
            .map(|(semantic, kind, numbers)| {
                let bytes: Vec<u8> = numbers.into_iter().flat_map(f32::to_le_bytes).collect();
                (Valid(semantic), self.accessor(&bytes, kind, ComponentType::F32))
            })
            .collect();
        let accessor = &mut self.root.accessors[attributes[&Valid(Semantic::Positions)].value()];
        [accessor.min, accessor.max] = [Vec3::min, Vec3::max]
            .map(|end| positions.iter().copied().reduce(end).map(|at| at.to_array().into()));

        // The largest short index is reserved.
        let kind =
            if positions.len() < usize::from(u16::MAX) { ComponentType::U16 } else { ComponentType::U32 };
        let bytes: Vec<u8> =
            indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(kind.size())).collect();
        Ok(Primitive {
            attributes,
            indices: Some(self.accessor(&bytes, Type::Scalar, kind)),
            material: Some(self.material(paint)?),
            mode: Valid(Mode::Triangles),
            targets: None,
            extensions: None,
            extras: None,
        })
    }

    /// What makes a node a lamp of this colour.
    pub fn lamp(&mut self, colour: Vec3) -> extensions::scene::Node {
        let light = Index::new(interned(&mut self.lights, &colour).0);
        extensions::scene::Node { khr_lights_punctual: Some(punctual::KhrLightsPunctual { light }) }
    }

    pub fn finish(mut self, level: Index<json::Node>) -> io::Result<Vec<u8>> {
        let root = &mut self.root;
        root.asset.generator = Some(format!("Undercroft {}", env!("CARGO_PKG_VERSION")));
        root.scene =
            Some(root.push(json::Scene { name: None, nodes: vec![level], extensions: None, extras: None }));
        let byte_length = self.binary.len().into();
        root.push(json::Buffer { byte_length, name: None, uri: None, extensions: None, extras: None });
        let light = |colour: &Vec3| punctual::Light {
            type_: Valid(punctual::Type::Point),
            color: colour.to_array(),
            intensity: LAMP_CANDELA,
            range: Some(LAMP_RANGE),
            name: Some("Lamp".to_owned()),
            spot: None,
            extensions: None,
            extras: None,
        };
        if !self.lights.is_empty() {
            let lights =
                extensions::root::KhrLightsPunctual { lights: self.lights.iter().map(light).collect() };
            root.extensions = Some(extensions::root::Root { khr_lights_punctual: Some(lights) });
            root.extensions_used.push(LIGHTS.to_owned());
        }
        let text = root.to_vec()?;
        if text.len() + self.binary.len() > i32::MAX as usize {
            return Err(io::Error::other("a .glb file cannot hold this much"));
        }
        // The writer works the length out.
        let header = Header { magic: *b"glTF", version: 2, length: 0 };
        Glb { header, json: text.into(), bin: Some(self.binary.into()) }.to_vec().map_err(io::Error::other)
    }

    fn view(&mut self, bytes: &[u8], target: Option<Target>) -> Index<View> {
        let start = self.binary.len().next_multiple_of(4);
        self.binary.resize(start, 0);
        self.binary.extend(bytes);
        self.root.push(View {
            buffer: Index::new(0),
            byte_offset: Some(start.into()),
            byte_length: bytes.len().into(),
            byte_stride: None,
            target: target.map(Valid),
            name: None,
            extensions: None,
            extras: None,
        })
    }

    fn accessor(&mut self, bytes: &[u8], kind: Type, number: ComponentType) -> Index<json::Accessor> {
        let target = if kind == Type::Scalar { Target::ElementArrayBuffer } else { Target::ArrayBuffer };
        let view = self.view(bytes, Some(target));
        self.root.push(json::Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            count: (bytes.len() / (kind.multiplicity() * number.size())).into(),
            component_type: Valid(GenericComponentType(number)),
            type_: Valid(kind),
            normalized: false,
            min: None,
            max: None,
            sparse: None,
            name: None,
            extensions: None,
            extras: None,
        })
    }

    fn material(&mut self, paint: &Paint) -> io::Result<Index<json::Material>> {
        let (index, is_new) = interned(&mut self.paints, paint);
        if !is_new {
            return Ok(Index::new(index));
        }
        let texture = paint.texture.as_ref().map(|texture| self.texture(texture)).transpose()?;
        let (mode, alpha_cutoff) = match paint.opacity {
            Opacity::Opaque => (AlphaMode::Opaque, None),
            Opacity::CutOut(below) => (AlphaMode::Mask, Some(AlphaCutoff(below))),
            Opacity::Blended => (AlphaMode::Blend, None),
        };
        let info = |index| json::texture::Info { index, tex_coord: 0, extensions: None, extras: None };
        Ok(self.root.push(json::Material {
            name: Some(paint.name.clone()),
            pbr_metallic_roughness: PbrMetallicRoughness {
                base_color_factor: PbrBaseColorFactor(paint.colour.into()),
                base_color_texture: texture.map(info),
                metallic_factor: StrengthFactor(paint.metallic),
                roughness_factor: StrengthFactor(paint.roughness),
                ..Default::default()
            },
            emissive_factor: EmissiveFactor(paint.glow.into()),
            alpha_mode: Valid(mode),
            alpha_cutoff,
            double_sided: paint.is_double_sided,
            ..Default::default()
        }))
    }

    fn texture(&mut self, texture: &Texture) -> io::Result<Index<json::Texture>> {
        let (index, is_new) = interned(&mut self.textures, texture);
        if !is_new {
            return Ok(Index::new(index));
        }
        let (name, Picture { bytes, media_type }) = match texture {
            Texture::Picture(picture) => (None, picture.clone()),
            &Texture::Pattern(pattern) => {
                let size = IntSize::from_wh(patterns::SIDE as u32, patterns::SIDE as u32);
                let pixmap = size.and_then(|size| Pixmap::from_vec(patterns::pixels(pattern).concat(), size));
                let picture = pixmap.and_then(|pixmap| Picture::new(pixmap.encode_png().ok()?.into()));
                (
                    Some(format!("{pattern:?}")),
                    picture.ok_or_else(|| io::Error::other("a texture has no size"))?,
                )
            }
        };
        let (buffer_view, mime_type) =
            (Some(self.view(&bytes, None)), Some(json::image::MimeType(media_type.into())));
        let source = self.root.push(json::Image {
            buffer_view,
            mime_type,
            name,
            uri: None,
            extensions: None,
            extras: None,
        });
        Ok(self.root.push(json::Texture {
            source,
            sampler: None,
            name: None,
            extensions: None,
            extras: None,
        }))
    }
}
