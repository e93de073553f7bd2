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
        mesh::{Mode, Primitive, Semantic},
        validation::Checked::Valid,
    },
};

use super::materials::WrittenMaterials;
use crate::{
    model::{Paint, Triangles, UvSet},
    scenery::{LAMP_CANDELA, LAMP_RANGE},
};

const LIGHTS: &str = "KHR_lights_punctual";

#[derive(Default)]
pub(super) struct Document {
    pub root: Root,
    pub materials: WrittenMaterials,
    binary: Vec<u8>,
    /// The colours of the lights, in the order of the file's own list.
    lights: Vec<Vec3>,
}

/// The position of a value in a list, and whether it had to be added.
pub(super) fn interned<T: Clone + PartialEq>(list: &mut Vec<T>, value: &T) -> (u32, bool) {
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
        let Triangles { positions, normals, tangents, colours, indices, .. } = triangles;
        let uvs = |set| {
            triangles.uvs(set).iter().filter(|_| paint.uses(set)).flat_map(|uv| uv.to_array()).collect()
        };
        let positions: Vec<Vec3> = positions.iter().map(|&point| point - origin).collect();
        let attributes = [
            (Semantic::Positions, Type::Vec3, positions.iter().flat_map(Vec3::to_array).collect::<Vec<_>>()),
            (Semantic::Normals, Type::Vec3, normals.iter().flat_map(Vec3::to_array).collect()),
            (
                Semantic::Tangents,
                Type::Vec4,
                tangents.iter().flat_map(|tangent| tangent.to_array()).collect(),
            ),
            (Semantic::TexCoords(0), Type::Vec2, uvs(UvSet::First)),
            (Semantic::TexCoords(1), Type::Vec2, uvs(UvSet::Second)),
            (Semantic::Colors(0), Type::Vec4, colours.iter().flat_map(|colour| colour.to_array()).collect()),
        ];
        let used = attributes.into_iter().filter(|(_, _, numbers)| !numbers.is_empty());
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
        extensions::scene::Node {
            khr_lights_punctual: Some(punctual::KhrLightsPunctual { light }),
            ..Default::default()
        }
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
            root.extensions =
                Some(extensions::root::Root { khr_lights_punctual: Some(lights), ..Default::default() });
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

    pub fn use_extension(&mut self, name: &str) {
        interned(&mut self.root.extensions_used, &name.to_owned());
    }

    pub fn view(&mut self, bytes: &[u8], target: Option<Target>) -> Index<View> {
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
}
