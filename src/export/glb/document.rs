//! Assembles a glTF document's buffer, meshes and lights, and packs them into a .glb file.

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

use super::materials::WrittenGltfMaterials;
use crate::{
    content::model::{PbrMaterial, TriangleMesh, UvSet},
    geometry::scenery::{LAMP_CANDELA, LAMP_RANGE_METRES},
};

const LIGHTS_EXTENSION: &str = "KHR_lights_punctual";

/// A glTF document that is being written, with its JSON and its binary buffer.
#[derive(Default)]
pub(super) struct GltfBuilder {
    pub root: Root,
    pub materials: WrittenGltfMaterials,
    binary: Vec<u8>,
    /// The colour of each light, in the order of the document's list of lights.
    light_colours: Vec<Vec3>,
}

/// Adds a value to a list unless it is already there. Returns the value's index, and whether it was added.
pub(super) fn intern<T: Clone + PartialEq>(list: &mut Vec<T>, value: &T) -> (u32, bool) {
    if let Some(index) = list.iter().position(|known| known == value) {
        return (index as u32, false);
    }
    list.push(value.clone());
    ((list.len() - 1) as u32, true)
}

impl GltfBuilder {
    pub fn add_node(&mut self, node: json::Node) -> Index<json::Node> {
        self.root.push(node)
    }

    pub fn add_mesh(&mut self, name: String, primitives: Vec<Primitive>) -> Index<json::Mesh> {
        self.root.push(json::Mesh {
            name: Some(name),
            primitives,
            weights: None,
            extensions: None,
            extras: None,
        })
    }

    /// Writes a mesh's vertices, indices and material, with positions relative to `origin`. Returns the glTF
    /// primitive that refers to them.
    pub fn add_primitive(
        &mut self,
        triangles: &TriangleMesh,
        origin: Vec3,
        paint: &PbrMaterial,
    ) -> io::Result<Primitive> {
        let TriangleMesh { positions, normals, tangents, colours, indices, .. } = triangles;
        let uvs = |set| {
            triangles
                .uvs(set)
                .iter()
                .filter(|_| paint.uses_uv_set(set))
                .flat_map(|uv| uv.to_array())
                .collect()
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
                (Valid(semantic), self.add_accessor(&bytes, kind, ComponentType::F32))
            })
            .collect();

        // glTF requires the bounds of the positions.
        let accessor = &mut self.root.accessors[attributes[&Valid(Semantic::Positions)].value()];
        accessor.min = positions.iter().copied().reduce(Vec3::min).map(|corner| corner.to_array().into());
        accessor.max = positions.iter().copied().reduce(Vec3::max).map(|corner| corner.to_array().into());

        // glTF reserves the largest 16-bit index, so a mesh that would need it gets 32-bit indices.
        let kind =
            if positions.len() < usize::from(u16::MAX) { ComponentType::U16 } else { ComponentType::U32 };
        let bytes: Vec<u8> =
            indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(kind.size())).collect();
        Ok(Primitive {
            attributes,
            indices: Some(self.add_accessor(&bytes, Type::Scalar, kind)),
            material: Some(self.add_material(paint)?),
            mode: Valid(Mode::Triangles),
            targets: None,
            extensions: None,
            extras: None,
        })
    }

    /// Returns the node extension that makes a node a point light of this colour. Lamps of one colour share a
    /// light.
    pub fn add_lamp(&mut self, colour: Vec3) -> extensions::scene::Node {
        let light = Index::new(intern(&mut self.light_colours, &colour).0);
        extensions::scene::Node {
            khr_lights_punctual: Some(punctual::KhrLightsPunctual { light }),
            ..Default::default()
        }
    }

    /// Returns the bytes of the .glb file, whose scene has `level` as its root node.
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
            range: Some(LAMP_RANGE_METRES),
            name: Some("Lamp".to_owned()),
            spot: None,
            extensions: None,
            extras: None,
        };
        if !self.light_colours.is_empty() {
            let lights = extensions::root::KhrLightsPunctual {
                lights: self.light_colours.iter().map(light).collect(),
            };
            root.extensions =
                Some(extensions::root::Root { khr_lights_punctual: Some(lights), ..Default::default() });
            root.extensions_used.push(LIGHTS_EXTENSION.to_owned());
        }

        let text = root.to_vec()?;
        if text.len() + self.binary.len() > i32::MAX as usize {
            return Err(io::Error::other("a .glb file cannot hold this much"));
        }
        // `Glb::to_vec` computes the length itself.
        let header = Header { magic: *b"glTF", version: 2, length: 0 };
        Glb { header, json: text.into(), bin: Some(self.binary.into()) }.to_vec().map_err(io::Error::other)
    }

    /// Lists a glTF extension in the document's `extensionsUsed`, unless it is listed already.
    pub fn use_extension(&mut self, name: &str) {
        intern(&mut self.root.extensions_used, &name.to_owned());
    }

    /// Appends bytes to the binary buffer, aligned to four bytes, and adds a buffer view of them.
    pub fn add_buffer_view(&mut self, bytes: &[u8], target: Option<Target>) -> Index<View> {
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

    /// Adds a buffer view and an accessor for vertex data, or for indices if `kind` is scalar.
    fn add_accessor(
        &mut self,
        bytes: &[u8],
        kind: Type,
        component_type: ComponentType,
    ) -> Index<json::Accessor> {
        let target = if kind == Type::Scalar { Target::ElementArrayBuffer } else { Target::ArrayBuffer };
        let view = self.add_buffer_view(bytes, Some(target));
        self.root.push(json::Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            count: (bytes.len() / (kind.multiplicity() * component_type.size())).into(),
            component_type: Valid(GenericComponentType(component_type)),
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
