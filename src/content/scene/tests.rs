//! Tests of reading glTF scenes, and of showing them in rooms.

use std::fs;

use base64::{Engine, engine::general_purpose::STANDARD};
use glam::{Vec2, Vec4};
use gltf::json::mesh::Mode;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{mesh::triangle_list, *};
use crate::{
    Blueprint, Cell, Content, Level, Request, RoomId,
    base::parsing::AttachedFiles,
    content::model::{
        EncodedImage, MipmapFilter, TextureFilter, TextureMap, TextureSampler, TextureSource,
        TextureWrapMode, UvSet,
    },
    geometry::{self, scenery},
    level::RoomOrPassage,
    testing::{dot_blueprint, proptest_config},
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
    let png =
        crate::base::raster::rasterise(r#"<svg xmlns="http://www.w3.org/2000/svg" width="3" height="5"/>"#);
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
    content_showing(&shrine())
}

pub(crate) fn content_showing(scene: &Value) -> Content {
    let folder = tempfile::tempdir().unwrap();
    let rooms = folder.path().join("assets/rooms");
    fs::create_dir_all(rooms.join("art")).unwrap();
    fs::write(rooms.join("mine.ron"), ROOMS).unwrap();
    fs::write(rooms.join("art/Shrine é.gltf"), format!("\u{feff}{scene:#}")).unwrap();
    fs::write(rooms.join("art/its data.bin"), numbers()).unwrap();
    Content::from_folder(folder.path()).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn level(content: &Content, seed: u64) -> Level {
    let ring: Blueprint = dot_blueprint(r#"s [label="s"]; t [label="t"]; s -- a -- b -- t -- c -- s"#);
    crate::generate(content, &ring, &Request::new(seed)).unwrap().level
}

fn read(bytes: Vec<u8>) -> Result<RoomScene, String> {
    let files =
        AttachedFiles::from([("a.gltf".into(), bytes.into()), ("its data.bin".into(), numbers().into())]);
    let room = CellBounds { min: Cell::default(), max: Cell::new(2, 0, 1) };
    RoomScene::read(
        &SourceFile::new("rooms.ron", String::new()).with_bundled_files(files),
        &"a.gltf".into(),
        room,
    )
    .map_err(|it| it.message)
}

fn edited(pointer: &str, value: Value) -> Result<RoomScene, String> {
    let mut scene = shrine();
    let (parent, field) = pointer.rsplit_once('/').unwrap();
    scene.pointer_mut(parent).unwrap()[field] = value;
    read(scene.to_string().into_bytes())
}

fn binary() -> Vec<u8> {
    let mut scene = shrine();
    scene["buffers"][0] = json!({"byteLength": 40});
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let json = scene.to_string().into_bytes().into();
    let bin = Some(numbers().into());
    gltf::binary::Glb { header, json, bin }.to_vec().unwrap()
}

#[test]
fn both_kinds_of_file_flatten_to_the_same_triangles() {
    for bytes in [shrine().to_string().into_bytes(), binary()] {
        let RoomScene { parts, lights, .. } = read(bytes).unwrap();
        let [floor, roof] = &parts[..] else { panic!("{parts:?}") };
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
            !floor.is_roof
                && roof.is_roof
                && floor.material.name == "Gold"
                && floor.material.colour_map.is_some()
        );
    }
}

#[test]
fn what_other_exporters_write_is_read_as_they_mean_it() {
    let floor = |scene: Result<RoomScene, String>| scene.unwrap().parts.remove(0);
    let plain = floor(read(binary())).triangles;
    for (pointer, value) in [
        ("/scenes", json!([{"nodes": [0]}, {"name": "Spare"}])),
        (
            "/animations",
            json!([{"channels": [{"sampler": 0, "target": {"path": "pointer"}}], "samplers": []}]),
        ),
        ("/meshes/0/primitives/0/mode", json!(5)),
        ("/scenes", json!([])),
        ("/accessors/0/count", json!(3.0)),
        ("/nodes/0/name", json!("Fireproof floor")),
    ] {
        let patch = floor(edited(pointer, value));
        assert!(patch.triangles == plain && !patch.is_roof, "{pointer}");
    }
    assert_eq!(triangle_list(vec![0, 1, 2, 3], Mode::TriangleStrip), [0, 1, 2, 2, 1, 3]);
    assert_eq!(triangle_list(vec![0, 1, 2, 3], Mode::TriangleFan), [0, 1, 2, 0, 2, 3]);

    let mut tiled = shrine();
    tiled["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_1"] = 0.into();
    let by = json!({"scale": [8, 8], "offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2});
    tiled["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] =
        json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": by}});
    let uvs = floor(read(tiled.to_string().into_bytes())).triangles.uvs;
    assert!(uvs[2].abs_diff_eq(Vec2::new(0.0, -7.0), 1e-4), "{uvs:?}");
}

/// Adds an accessor of floats in a buffer of its own, and returns its index.
fn add_floats(scene: &mut Value, element_type: &str, count: usize, floats: &[f32]) -> usize {
    let bytes: Vec<u8> = floats.iter().copied().flat_map(f32::to_le_bytes).collect();
    let mut push = |list: &str, value: Value| {
        let list = scene[list].as_array_mut().unwrap();
        list.push(value);
        list.len() - 1
    };
    let uri = format!("data:application/octet-stream;base64,{}", STANDARD.encode(&bytes));
    let buffer = push("buffers", json!({"uri": uri, "byteLength": bytes.len()}));
    let view = push("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}));
    push(
        "accessors",
        json!({"bufferView": view, "componentType": 5126, "count": count, "type": element_type}),
    )
}

/// The first patch of the shrine after an edit.
fn floor_after(edit: impl FnOnce(&mut Value)) -> MeshPart {
    let mut scene = shrine();
    scene["nodes"][0]["translation"] = json!([0, 0, 0]);
    edit(&mut scene);
    read(scene.to_string().into_bytes()).unwrap().parts.remove(0)
}

#[test]
fn sparse_data_morphs_skins_and_instances_put_vertices_where_gltf_says() {
    let sparse = |scene: &mut Value| {
        let values = add_floats(scene, "VEC3", 1, &[0.0, 0.0, 2.0]);
        let indices = json!({"bufferView": 0, "byteOffset": 37, "componentType": 5121});
        let values = json!({"bufferView": scene["accessors"][values]["bufferView"]});
        scene["accessors"][0]["sparse"] = json!({"count": 1, "indices": indices, "values": values});
    };
    assert_eq!(floor_after(sparse).triangles.positions, [Vec3::ZERO, 2.0 * Vec3::Z, Vec3::X]);
    let over_zeros = floor_after(|scene| {
        sparse(scene);
        scene["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    });
    assert_eq!(over_zeros.triangles.positions, [Vec3::ZERO, 2.0 * Vec3::Z, Vec3::ZERO]);

    let morphed = floor_after(|scene| {
        scene["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": 0}]);
        scene["meshes"][0]["weights"] = json!([0.5]);
    });
    assert_eq!(morphed.triangles.positions[2], 1.5 * Vec3::X);

    let skinned = floor_after(|scene| {
        let bind = glam::Mat4::from_translation(Vec3::NEG_Y).to_cols_array();
        scene["skins"] = json!([{"joints": [1], "inverseBindMatrices": add_floats(scene, "MAT4", 1, &bind)}]);
        scene["nodes"][0]["skin"] = 0.into();
        let joints = add_floats(scene, "VEC4", 3, &[0.0; 12]);
        let weights = add_floats(scene, "VEC4", 3, &[1.0, 0.0, 0.0, 0.0].repeat(3));
        scene["meshes"][0]["primitives"][0]["attributes"] =
            json!({"POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights});
    });
    assert_eq!(skinned.triangles.positions[2], Vec3::new(1.0, 2.0, 0.0));

    let instanced = floor_after(|scene| {
        scene["nodes"][0]["extensions"] =
            json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}});
    });
    let first_corners: Vec<Vec3> = instanced.triangles.positions.into_iter().step_by(3).collect();
    assert_eq!(first_corners, [Vec3::ZERO, Vec3::Z, Vec3::X]);
}

/// The shrine with every map, a sampler, glass and a strong glow.
pub(crate) fn shrine_with_every_map() -> Value {
    let mut scene = shrine();
    let uvs = add_floats(&mut scene, "VEC2", 3, &[0.0, 0.0, 0.0, 1.0, 1.0, 0.0]);
    scene["meshes"][0]["primitives"][0]["attributes"] =
        json!({"POSITION": 0, "TEXCOORD_0": uvs, "TEXCOORD_1": 0});
    scene["samplers"] = json!([{"magFilter": 9728, "minFilter": 9729, "wrapS": 33071, "wrapT": 33648}]);
    scene["textures"] = json!([{"source": 0, "sampler": 0}, {"source": 0}]);
    scene["materials"][0] = json!({
        "name": "Gold",
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}},
        "normalTexture": {"index": 1, "scale": 0.5},
        "occlusionTexture": {"index": 1, "texCoord": 1, "strength": 0.25},
        "emissiveTexture": {"index": 1},
        "emissiveFactor": [1, 0.5, 0],
        "extensions": {
            "KHR_materials_emissive_strength": {"emissiveStrength": 4},
            "KHR_materials_transmission": {"transmissionFactor": 0.75, "transmissionTexture": {"index": 1}},
            "KHR_materials_ior": {"ior": 1.25},
        },
    });
    scene
}

#[test]
fn a_material_keeps_its_maps_and_its_sampler() {
    let MeshPart { material, triangles, .. } = floor_after(|scene| *scene = shrine_with_every_map());
    let wrap = [TextureWrapMode::Clamp, TextureWrapMode::Mirror];
    let sampler = TextureSampler {
        magnify: TextureFilter::Nearest,
        minify: TextureFilter::Linear,
        mipmaps: MipmapFilter::Unused,
        wrap,
    };
    assert_eq!(material.colour_map.as_ref().unwrap().sampler, sampler);
    assert_eq!(material.detail_maps().count(), 5);
    assert_eq!(material.occlusion_map.unwrap().uv_set, UvSet::Second);
    assert_eq!((material.emissive, material.transmission), (Vec3::new(4.0, 2.0, 0.0), 0.75));
    // u runs east and v south, so the top of the picture is north, which is the normal crossed with the tangent.
    assert_eq!(triangles.tangents, [Vec4::X + Vec4::W; 3]);
    assert_eq!(triangles.second_uvs[2], Vec2::X);
}

#[test]
fn specular_glossiness_becomes_metallic_roughness() {
    let converted = |surface: Value, pixels: &image::RgbaImage| {
        let png = STANDARD.encode(EncodedImage::encode(pixels).unwrap().bytes);
        let patch = floor_after(|scene| {
            scene["images"][0]["uri"] = format!("data:image/png;base64,{png}").into();
            scene["materials"][0] = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": surface}});
        });
        patch.material
    };
    let gold_then_black = image::RgbaImage::from_raw(2, 1, vec![255, 200, 90, 255, 0, 0, 0, 51]).unwrap();

    let surface = json!({"diffuseFactor": [0.5, 0.2, 0.1, 1], "diffuseTexture": {"index": 0},
        "specularFactor": [0, 0, 0], "glossinessFactor": 0.25});
    let clay = converted(surface, &gold_then_black);
    assert_eq!((clay.colour, clay.metallic, clay.roughness), (Vec4::new(0.5, 0.2, 0.1, 1.0), 0.0, 0.75));
    assert!(clay.colour_map.is_some());

    let surface = json!({"diffuseFactor": [0, 0, 1, 1], "specularGlossinessTexture": {"index": 0}});
    let inlaid = converted(surface, &gold_then_black);
    let pixels = |map: Option<TextureMap>| match map.unwrap().texture {
        TextureSource::Picture(picture) => picture.decode().unwrap().into_raw(),
        TextureSource::Pattern(_) => panic!("a scene has no patterns"),
    };
    assert_eq!(pixels(inlaid.colour_map), [255, 200, 90, 255, 0, 0, 255, 255]);
    assert_eq!(pixels(inlaid.metallic_roughness_map), [0, 0, 255, 255, 0, 204, 0, 255]);
}

#[test]
fn what_is_lost_or_sticks_out_of_the_room_is_named() {
    assert_eq!(read(binary()).unwrap().warnings, []);
    let lines = json!([{"attributes": {"POSITION": 0}}, {"attributes": {"POSITION": 0}, "mode": 3}]);
    for (pointer, value, expected) in [
        ("/animations", json!([{}]), "without its animations"),
        ("/cameras", json!([{}]), "without its cameras"),
        (
            "/extensionsUsed",
            json!(["KHR_materials_sheen", "KHR_materials_ior"]),
            "without the extension KHR_materials_sheen;",
        ),
        ("/meshes/0/primitives", lines, "without its points and lines"),
        ("/textures", json!([{}]), "textures with no PNG"),
        (
            "/nodes/0/scale",
            json!([100, 1, 1]),
            "is 100 m wide, 4 m deep and 4 m high, and sticks out by 90 m",
        ),
        (
            "/nodes/0/translation",
            json!([0, -3, 0]),
            "by 3 m from its room, which is 12 m wide, 8 m deep and 5 m high",
        ),
    ] {
        let warnings: Vec<String> =
            edited(pointer, value).unwrap().warnings.iter().map(Diagnostic::to_warning).collect();
        assert!(warnings.len() == 1 && warnings[0].contains(expected), "{pointer}: {warnings:?}");
    }
}

#[test]
fn a_scene_turns_with_its_room_and_its_unused_door_sites_are_walled_up() {
    let content = content();
    let mut facings = std::collections::BTreeSet::new();
    for seed in 0..30 {
        let level = level(&content, seed);
        let parts: Vec<_> = scenery::build_parts(&level, &content).unwrap().collect();
        let tiles = geometry::LevelTileMap::new(&level);
        for (id, room) in RoomId::all(level.rooms.len()).zip(&level.rooms) {
            assert_eq!(room.scene.is_some(), room.template == *"shrine");
            let Some(staging) = &room.scene else { continue };
            let part = &parts[id.index()];
            facings.insert(staging.facing);
            let relic = Vec3::from(room.markers.iter().find(|it| it.kind == *"relic").unwrap().cell.centre());
            let gold = part.body.mesh_parts.iter().find(|patch| patch.material.name == "Gold").unwrap();
            assert!(gold.triangles.positions[0].distance(relic) < 1e-3, "seed {seed}");
            assert!(part.lamps[0].distance(relic + 3.0 * Vec3::Y) < 1e-3);

            let drawn = geometry::visible_geometry(&level, &tiles, &content, RoomOrPassage::Room(id)).solids;
            let count = |surface| {
                drawn.iter().filter(|solid| solid.surface == surface && solid.size.x == 4.0).count()
            };
            let sites = content.template(&room.template).unwrap().door_site_count();
            assert_eq!(
                [count(geometry::ThemeMaterialSlot::Wall), count(geometry::ThemeMaterialSlot::Floor)],
                [sites - 2, 0]
            );
            assert!(
                part.body.colliders.iter().any(|solid| solid.surface == geometry::ThemeMaterialSlot::Floor)
            );
        }
        let again: Level = serde_json::from_str(&serde_json::to_string(&level).unwrap()).unwrap();
        assert_eq!(again, level);
        // Other content builds the rooms from their cells.
        let mut plain = scenery::build_parts(&level, crate::testing::content())
            .unwrap()
            .flat_map(|part| part.body.mesh_parts);
        assert!(plain.all(|patch| patch.material.name != "Gold"));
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
        (
            "/extensionsRequired",
            json!(["KHR_materials_clearcoat"]),
            "requires the extension KHR_materials_clearcoat",
        ),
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
    #![proptest_config(proptest_config(3000))]
    #[test]
    fn a_damaged_file_is_refused_or_gives_whole_triangles(
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![b'0'..=b'9', any::<u8>()]), 1..3),
        is_anywhere: bool,
    ) {
        static WHOLE: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(binary);
        let mut bytes = WHOLE.clone();
        let places: Vec<usize> = (0..bytes.len()).filter(|&at| is_anywhere || bytes[at].is_ascii_digit()).collect();
        for (at, byte) in &edits {
            bytes[*at.get(&places)] = *byte;
        }
        for MeshPart { triangles, .. } in read(bytes).into_iter().flat_map(|scene| scene.parts) {
            prop_assert!(triangles.indices.iter().all(|&index| triangles.normals[index as usize].is_normalized()));
        }
    }
}
