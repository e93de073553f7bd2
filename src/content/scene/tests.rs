use std::fs;

use base64::{Engine, engine::general_purpose::STANDARD};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::{
    Blueprint, Content, Level, Request, RoomId, geometry,
    input::Attached,
    level::Space,
    scenery,
    testing::{graph, seeded},
};

/// Three cells by two, with a marker in its north-west corner.
const ROOMS: &str = r#"(markers: {"x": "relic"}, templates: [
    (name: "shrine", kinds: ["room"], weight: 100000, scene: "art/Shrine é.gltf", plan: ["x+.", "..+"]),
])"#;

/// One triangle that lies flat and faces up.
fn numbers() -> Vec<u8> {
    let corners = [0.0f32, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0].into_iter().flat_map(f32::to_le_bytes);
    corners.chain([0, 1, 2, 0]).collect()
}

/// The triangle at the marker and again as a roof, and a lamp over the marker.
fn shrine() -> Value {
    let png = crate::raster::rasterise(r#"<svg xmlns="http://www.w3.org/2000/svg" width="3" height="5"/>"#);
    let png = STANDARD.encode(png.unwrap().encode_png().unwrap());
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 2]}],
        "nodes": [
            {"mesh": 0, "translation": [-4, 0, -2], "children": [1]},
            {"translation": [0, 3, 0], "extensions": {"KHR_lights_punctual": {"light": 0}}},
            {"name": "Roof.001", "mesh": 0, "matrix": [2, 0, 0, 0, 0, -1, 0, 0, 0, 0, 2, 0, 0, 4, 0, 1]},
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}],
        "materials": [{"name": "Gold", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0}],
        "images": [{"uri": format!("data:image/png;base64,{png}")}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 36, "componentType": 5121, "count": 3, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 40}],
        "buffers": [{"uri": "its%20data.bin", "byteLength": 40}],
    })
}

/// Content whose every plain room is the shrine.
pub(crate) fn content() -> Content {
    let folder = tempfile::tempdir().unwrap();
    let rooms = folder.path().join("assets/rooms");
    fs::create_dir_all(rooms.join("art")).unwrap();
    fs::write(rooms.join("mine.ron"), ROOMS).unwrap();
    fs::write(rooms.join("art/Shrine é.gltf"), format!("\u{feff}{:#}", shrine())).unwrap();
    fs::write(rooms.join("art/its data.bin"), numbers()).unwrap();
    Content::from_folder(folder.path()).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn level(content: &Content, seed: u64) -> Level {
    let ring: Blueprint = graph(r#"s [label="s"]; t [label="t"]; s -- a -- b -- t -- c -- s"#);
    crate::generate(content, &ring, &Request::new(seed)).unwrap().level
}

fn read(bytes: Vec<u8>) -> Result<Scene, String> {
    let files = Attached::from([("a.gltf".into(), bytes.into()), ("its data.bin".into(), numbers().into())]);
    Scene::read(&Source::new("rooms.ron", String::new()).enclosing(files), &"a.gltf".into())
        .map_err(|it| it.message)
}

fn edited(pointer: &str, value: Value) -> Result<Scene, String> {
    let mut scene = shrine();
    let (parent, field) = pointer.rsplit_once('/').unwrap();
    scene.pointer_mut(parent).unwrap()[field] = value;
    read(scene.to_string().into_bytes())
}

fn binary() -> Vec<u8> {
    let mut scene = shrine();
    scene["buffers"][0] = json!({"byteLength": 40});
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let (json, bin) = (scene.to_string().into_bytes().into(), Some(numbers().into()));
    gltf::binary::Glb { header, json, bin }.to_vec().unwrap()
}

#[test]
fn both_kinds_of_file_flatten_to_the_same_triangles() {
    for bytes in [shrine().to_string().into_bytes(), binary()] {
        let Scene { patches, lights, .. } = read(bytes).unwrap();
        let [floor, roof] = &patches[..] else { panic!("{patches:?}") };
        assert_eq!(lights, [Vec3::new(-4.0, 3.0, -2.0)]);
        assert_eq!(
            (floor.triangles.positions[1], floor.triangles.normals[1]),
            (Vec3::new(-4.0, 0.0, -1.0), Vec3::Y)
        );
        assert_eq!(
            (roof.triangles.positions[1], roof.triangles.normals[1]),
            (Vec3::new(0.0, 4.0, 2.0), -Vec3::Y)
        );
        assert!(
            !floor.is_roof && roof.is_roof && floor.paint.name == "Gold" && floor.paint.texture.is_some()
        );
    }
}

#[test]
fn what_other_exporters_write_is_read_as_they_mean_it() {
    let floor = |scene: Result<Scene, String>| scene.unwrap().patches.remove(0);
    let plain = floor(read(binary())).triangles;
    for (pointer, value) in [
        ("/scenes", json!([{"nodes": [0]}, {"name": "Spare"}])),
        (
            "/animations",
            json!([{"channels": [{"sampler": 0, "target": {"path": "pointer"}}], "samplers": []}]),
        ),
        ("/meshes/0/primitives/0/mode", json!(5)),
        ("/nodes/0/name", json!("Fireproof floor")),
    ] {
        let patch = floor(edited(pointer, value));
        assert!(patch.triangles == plain && !patch.is_roof, "{pointer}");
    }
    assert_eq!(separated(vec![0, 1, 2, 3], Valid(Mode::TriangleStrip)), [0, 1, 2, 2, 1, 3]);
    assert_eq!(separated(vec![0, 1, 2, 3], Valid(Mode::TriangleFan)), [0, 1, 2, 0, 2, 3]);

    let mut tiled = shrine();
    tiled["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = 0.into();
    let by = json!({"scale": [8, 8], "offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2});
    tiled["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] =
        json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": by}});
    let uvs = floor(read(tiled.to_string().into_bytes())).triangles.uvs;
    assert!(uvs[2].abs_diff_eq(Vec2::new(0.0, -7.0), 1e-4), "{uvs:?}");
}

#[test]
fn a_scene_turns_with_its_room_and_its_unused_door_sites_are_walled_up() {
    let (content, mut facings) = (content(), std::collections::BTreeSet::new());
    for seed in 0..30 {
        let level = level(&content, seed);
        let (parts, tiles): (Vec<_>, _) =
            (scenery::parts(&level, &content).unwrap().collect(), geometry::Tiles::new(&level));
        for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
            assert_eq!(room.scene.is_some(), room.template == *"shrine");
            let (Some(staging), part) = (&room.scene, &parts[id.index()]) else { continue };
            facings.insert(staging.facing);
            let relic = Vec3::from(room.markers.iter().find(|it| it.kind == *"relic").unwrap().cell.centre());
            let gold = part.body.patches.iter().find(|patch| patch.paint.name == "Gold").unwrap();
            assert!(gold.triangles.positions[0].distance(relic) < 1e-3, "seed {seed}");
            assert!(part.lamps[0].distance(relic + 3.0 * Vec3::Y) < 1e-3);

            let drawn = geometry::architecture(&level, &tiles, &content, Space::Room(id)).solids;
            let count = |surface| {
                drawn.iter().filter(|solid| solid.surface == surface && solid.size.x == 4.0).count()
            };
            let sites = content.template(&room.template).unwrap().door_sites();
            assert_eq!([count(geometry::Surface::Wall), count(geometry::Surface::Floor)], [sites - 2, 0]);
            assert!(part.body.obstacles.iter().any(|solid| solid.surface == geometry::Surface::Floor));
        }
        let again: Level = serde_json::from_str(&serde_json::to_string(&level).unwrap()).unwrap();
        assert_eq!(again, level);
        // Other content builds the rooms from their cells.
        let mut plain =
            scenery::parts(&level, crate::testing::content()).unwrap().flat_map(|part| part.body.patches);
        assert!(plain.all(|patch| patch.paint.name != "Gold"));
    }
    assert_eq!(facings.len(), 4);
}

#[test]
fn a_scene_that_cannot_be_used_is_refused_with_the_cause() {
    for (pointer, value, expected) in [
        ("/nodes/1/children", json!([0]), "a node inside itself"),
        ("/nodes/0/mesh", json!(7), "no mesh 7"),
        ("/nodes/0/scale", json!([1000, 1, 1]), "reaches over 256 m"),
        ("/accessors/0/count", json!(4), "cut off"),
        ("/accessors/0/count", json!(u64::MAX), "over 500000"),
        ("/accessors/0/count", json!(2), "do not match"),
        ("/buffers/0/uri", json!("/etc/data.bin"), "not a path from its own folder"),
        ("/buffers/0/uri", json!("other.bin"), "not sent along"),
        ("/images/0/uri", json!("its%20data.bin"), "not a whole PNG"),
        ("/images/0/uri", json!("data:;base64,iVBORw0KGgoAAAANSUhEUgAAAAMAAAAFCAYAAAA="), "not a whole PNG"),
        ("/scenes/0/nodes", json!([1]), "no triangles"),
        ("/extensionsRequired", json!(["KHR_draco_mesh_compression"]), "KHR_draco"),
    ] {
        let message = edited(pointer, value).unwrap_err();
        assert!(message.contains(expected), "{pointer}: {message}");
    }
    for (fields, expected) in
        [("", "cannot read the file"), ("stretch: true,", "cannot stretch or be carved")]
    {
        let rooms = format!(
            r#"(templates: [(name: "a", kinds: ["room"], {fields} scene: "a.glb", plan: ["++", "++"])])"#
        );
        let error = crate::testing::content_with(&[("assets/rooms/mine.ron", &rooms)]).unwrap_err();
        assert!(error.contains(expected) && error.contains("mine.ron:1"), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]
    #[test]
    fn a_damaged_file_is_refused_or_gives_whole_triangles(
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![b'0'..=b'9', any::<u8>()]), 1..3),
        is_anywhere: bool,
    ) {
        static WHOLE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(binary);
        let mut bytes = WHOLE.clone();
        let places: Vec<usize> = (0..bytes.len()).filter(|&at| is_anywhere || bytes[at].is_ascii_digit()).collect();
        edits.iter().for_each(|(at, byte)| bytes[*at.get(&places)] = *byte);
        for Patch { triangles, .. } in read(bytes).into_iter().flat_map(|scene| scene.patches) {
            prop_assert!(triangles.indices.iter().all(|&index| triangles.normals[index as usize].is_normalized()));
        }
    }
}
