//! Tests that read an exported .glb file back, as another engine would, and compare it with the level.

use std::collections::BTreeSet;

use glam::Mat4;
use serde_json::{Value, json};

use super::*;
use crate::{
    content::scene::tests as staged,
    testing::{built_in_blueprint, content, generate_level, request},
};

/// A glTF node as another engine would read it.
struct ImportedGltfNode {
    name: String,
    extras: Value,
    world_transform: Mat4,
    /// The node's triangles, in the level's coordinates.
    triangles: Vec<[Vec3; 3]>,
    materials: Vec<String>,
    is_lamp: bool,
}

fn import_nodes(bytes: &[u8]) -> Vec<ImportedGltfNode> {
    let file = gltf::Gltf::from_slice(bytes).unwrap();
    let mut pending: Vec<_> =
        file.default_scene().unwrap().nodes().map(|node| (node, Mat4::IDENTITY)).collect();
    let mut imported = Vec::new();
    while let Some((node, parent)) = pending.pop() {
        let world_transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        pending.extend(node.children().map(|child| (child, world_transform)));

        let mut triangles = Vec::new();
        let mut materials = Vec::new();
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            let reader = primitive.reader(|_| file.blob.as_deref());
            let points: Vec<Vec3> = reader
                .read_positions()
                .unwrap()
                .map(|at| world_transform.transform_point3(at.into()))
                .collect();
            let indices: Vec<u32> = reader.read_indices().unwrap().into_u32().collect();
            triangles.extend(indices.chunks(3).map(|three| [0, 1, 2].map(|at| points[three[at] as usize])));
            materials.push(primitive.material().name().unwrap().to_owned());
        }

        let extras =
            node.extras().as_ref().map_or(Value::Null, |raw| serde_json::from_str(raw.get()).unwrap());
        let name = node.name().unwrap().to_owned();
        let is_lamp = node.light().is_some();
        imported.push(ImportedGltfNode { name, extras, world_transform, triangles, materials, is_lamp });
    }
    imported
}

/// Lists the nodes whose extras have this `type`.
fn of_type<'a>(
    nodes: &'a [ImportedGltfNode],
    kind: &'a str,
) -> impl Iterator<Item = &'a ImportedGltfNode> + Clone {
    nodes.iter().filter(move |node| node.extras["type"] == kind)
}

/// Whether a triangle faces up, contains the point as seen from above, and spans the point's height.
fn is_ground([a, b, c]: [Vec3; 3], point: Vec3) -> bool {
    let is_inside =
        [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| (to - from).cross(point - from).y >= -1e-3);
    is_inside
        && (b - a).cross(c - a).y > 1e-3
        && a.y.min(b.y).min(c.y) <= point.y + 0.01
        && a.y.max(b.y).max(c.y) >= point.y - 0.01
}

#[test]
fn a_scene_holds_the_whole_level_where_the_level_file_has_it() {
    let mut kinds = BTreeSet::new();
    for (recipe, storeys) in [("default", 1), ("tower", 3), ("metro", 1)] {
        let level = generate_level(&built_in_blueprint(recipe), &request(3, storeys)).level;
        let bytes = encode_glb(&level, content()).unwrap();
        assert!(bytes == encode_glb(&level, content()).unwrap());
        let nodes = import_nodes(&bytes);
        kinds.extend(nodes.iter().filter_map(|node| node.extras["type"].as_str().map(String::from)));
        assert_eq!(nodes.iter().map(|node| &node.name).collect::<BTreeSet<_>>().len(), nodes.len());
        assert_eq!(of_type(&nodes, "room").count(), level.rooms.len());
        assert_eq!(of_type(&nodes, "passage").count(), level.passages_and_windows().count());
        assert_eq!(
            of_type(&nodes, "bridge").count(),
            level.passages.iter().filter(|passage| passage.collapses).count()
        );
        assert_eq!(
            of_type(&nodes, "marker").count(),
            level.rooms.iter().map(|room| room.markers.len()).sum::<usize>()
        );

        let room_at = |node: &ImportedGltfNode, point: Vec3| {
            json!(level.room_at(node.world_transform.transform_point3(point)))
        };
        assert!(of_type(&nodes, "marker").all(|marker| room_at(marker, Vec3::ZERO) == marker.extras["room"]));
        let lit: BTreeSet<_> = nodes
            .iter()
            .filter(|node| node.is_lamp)
            .filter_map(|lamp| room_at(lamp, Vec3::ZERO).as_u64())
            .collect();
        assert_eq!(lit.len(), level.rooms.len());
        for gate in of_type(&nodes, "gate") {
            assert_eq!(room_at(gate, Vec3::Z), gate.extras["room"]);
            let passage = level.passage(serde_json::from_value(gate.extras["passage"].clone()).unwrap());
            let expected_gate =
                if gate.extras["room"] == json!(passage.from) { &passage.forward } else { &passage.back };
            assert_eq!(gate.extras["gate"], json!(expected_gate));
            let collider =
                nodes.iter().find(|node| node.name == format!("{} collision-colonly", gate.name)).unwrap();
            let world_to_gate = gate.world_transform.inverse();
            for &corner in collider.triangles.iter().flatten() {
                assert!(world_to_gate.transform_point3(corner).z.abs() < 0.2);
            }
        }
        let solid: Vec<_> = of_type(&nodes, "collision").flat_map(|node| &node.triangles).collect();
        for cell in level.rooms.iter().flat_map(|room| &room.floor) {
            assert!(
                solid.iter().any(|&&triangle| is_ground(triangle, cell.centre().into())),
                "{recipe}: {cell}"
            );
        }
    }
    assert_eq!(
        Vec::from_iter(kinds),
        ["bridge", "ceiling", "collision", "gate", "level", "marker", "passage", "room"]
    );
}

#[test]
fn a_designers_scene_is_written_into_its_rooms() {
    let content = staged::content();
    let level = staged::level(&content, 1);
    let nodes = import_nodes(&encode_glb(&level, &content).unwrap());
    let gold_nodes = nodes.iter().filter(|node| node.materials.iter().any(|name| name == "Gold")).count();
    assert!(
        gold_nodes > 0 && gold_nodes == 2 * level.rooms.iter().filter(|room| room.scene.is_some()).count()
    );
}

#[test]
fn a_level_past_the_limit_is_refused() {
    let mut level = generate_level(&built_in_blueprint("tutorial"), &request(1, 1)).level;
    level.rooms.resize(limits::MAX_GLB_ROOMS + 1, Default::default());
    assert!(encode_glb(&level, content()).unwrap_err().to_string().contains("at most 1000 rooms"));
}

#[test]
fn a_designers_material_is_written_with_its_maps_sampler_and_extensions() {
    let content = staged::content_showing(&staged::shrine_with_every_map());
    let file = gltf::Gltf::from_slice(&encode_glb(&staged::level(&content, 1), &content).unwrap()).unwrap();
    let mut primitives = file.meshes().flat_map(|mesh| mesh.primitives());
    let primitive = primitives.find(|primitive| primitive.material().name() == Some("Gold")).unwrap();
    for semantic in [gltf::Semantic::Tangents, gltf::Semantic::TexCoords(0), gltf::Semantic::TexCoords(1)] {
        assert!(primitive.get(&semantic).is_some(), "{semantic:?}");
    }

    let material = primitive.material();
    let surface = material.pbr_metallic_roughness();
    let sampler = surface.base_color_texture().unwrap().texture().sampler();
    assert_eq!(sampler.mag_filter(), Some(gltf::texture::MagFilter::Nearest));
    assert_eq!(sampler.wrap_t(), gltf::texture::WrappingMode::MirroredRepeat);
    assert!(surface.metallic_roughness_texture().is_some() && material.emissive_texture().is_some());
    assert_eq!(material.normal_texture().unwrap().scale(), 0.5);
    let occlusion = material.occlusion_texture().unwrap();
    assert_eq!((occlusion.tex_coord(), occlusion.strength()), (1, 0.25));
    assert_eq!((material.emissive_factor(), material.emissive_strength()), ([1.0, 0.5, 0.0], Some(4.0)));
    assert_eq!((material.transmission().unwrap().transmission_factor(), material.ior()), (0.75, Some(1.25)));
    assert!(file.extensions_used().any(|name| name == "KHR_materials_transmission"));
}
