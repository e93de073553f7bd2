use std::collections::BTreeSet;

use glam::Mat4;
use serde_json::{Value, json};

use super::*;
use crate::{
    content::scene::tests as staged,
    testing::{built_in, content, generated, request},
};

/// A node as another engine reads it.
struct Seen {
    name: String,
    extras: Value,
    place: Mat4,
    /// In the level's metres.
    triangles: Vec<[Vec3; 3]>,
    materials: Vec<String>,
    is_lamp: bool,
}

fn import(bytes: &[u8]) -> Vec<Seen> {
    let file = gltf::Gltf::from_slice(bytes).unwrap();
    let mut waiting: Vec<_> =
        file.default_scene().unwrap().nodes().map(|node| (node, Mat4::IDENTITY)).collect();
    let mut seen = Vec::new();
    while let Some((node, parent)) = waiting.pop() {
        let place = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        waiting.extend(node.children().map(|child| (child, place)));
        let (mut triangles, mut materials) = (Vec::new(), Vec::new());
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            let reader = primitive.reader(|_| file.blob.as_deref());
            let points: Vec<Vec3> =
                reader.read_positions().unwrap().map(|at| place.transform_point3(at.into())).collect();
            let indices: Vec<u32> = reader.read_indices().unwrap().into_u32().collect();
            triangles.extend(indices.chunks(3).map(|three| [0, 1, 2].map(|at| points[three[at] as usize])));
            materials.push(primitive.material().name().unwrap().to_owned());
        }
        let extras =
            node.extras().as_ref().map_or(Value::Null, |raw| serde_json::from_str(raw.get()).unwrap());
        let (name, is_lamp) = (node.name().unwrap().to_owned(), node.light().is_some());
        seen.push(Seen { name, extras, place, triangles, materials, is_lamp });
    }
    seen
}

fn of_type<'a>(nodes: &'a [Seen], kind: &'a str) -> impl Iterator<Item = &'a Seen> + Clone {
    nodes.iter().filter(move |node| node.extras["type"] == kind)
}

/// Whether a triangle faces up, lies over or under the point, and is within a storey of it.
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
        let level = generated(&built_in(recipe), &request(3, storeys)).level;
        let bytes = scene(&level, content()).unwrap();
        assert!(bytes == scene(&level, content()).unwrap());
        let nodes = import(&bytes);
        kinds.extend(nodes.iter().filter_map(|node| node.extras["type"].as_str().map(String::from)));
        assert_eq!(nodes.iter().map(|node| &node.name).collect::<BTreeSet<_>>().len(), nodes.len());
        assert_eq!(of_type(&nodes, "room").count(), level.rooms.len());
        assert_eq!(of_type(&nodes, "passage").count(), level.openings().count());
        assert_eq!(
            of_type(&nodes, "bridge").count(),
            level.passages.iter().filter(|it| it.collapses).count()
        );
        assert_eq!(
            of_type(&nodes, "marker").count(),
            level.rooms.iter().map(|room| room.markers.len()).sum::<usize>()
        );

        let room_at = |node: &Seen, point: Vec3| json!(level.room_at(node.place.transform_point3(point)));
        assert!(of_type(&nodes, "marker").all(|marker| room_at(marker, Vec3::ZERO) == marker.extras["room"]));
        let lit: BTreeSet<_> =
            nodes.iter().filter(|it| it.is_lamp).filter_map(|it| room_at(it, Vec3::ZERO).as_u64()).collect();
        assert_eq!(lit.len(), level.rooms.len());
        for gate in of_type(&nodes, "gate") {
            assert_eq!(room_at(gate, Vec3::Z), gate.extras["room"]);
            let passage = level.passage(serde_json::from_value(gate.extras["passage"].clone()).unwrap());
            let own =
                if gate.extras["room"] == json!(passage.from) { &passage.forward } else { &passage.back };
            assert_eq!(gate.extras["gate"], json!(own));
            let leaf =
                nodes.iter().find(|node| node.name == format!("{} collision-colonly", gate.name)).unwrap();
            let inward = gate.place.inverse();
            assert!(
                leaf.triangles.iter().flatten().all(|&corner| inward.transform_point3(corner).z.abs() < 0.2)
            );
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
    let nodes = import(&scene(&level, &content).unwrap());
    let gilded = nodes.iter().filter(|node| node.materials.iter().any(|name| name == "Gold")).count();
    assert!(gilded > 0 && gilded == 2 * level.rooms.iter().filter(|room| room.scene.is_some()).count());
}

#[test]
fn a_level_past_the_limit_is_refused() {
    let mut level = generated(&built_in("tutorial"), &request(1, 1)).level;
    level.rooms.resize(limits::GLB_ROOMS + 1, Default::default());
    assert!(scene(&level, content()).unwrap_err().to_string().contains("at most 1000 rooms"));
}

#[test]
fn a_designers_material_is_written_with_its_maps_sampler_and_extensions() {
    let content = staged::content_showing(&staged::shrine_with_every_map());
    let file = gltf::Gltf::from_slice(&scene(&staged::level(&content, 1), &content).unwrap()).unwrap();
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
