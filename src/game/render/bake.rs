//! Bakes lamplight, with shadows, into the vertex colours of the meshes of a room or passage.
//!
//! Baked light costs nothing to draw, however many lamps there are, and never leaks through a wall.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::lamp_cache::LampCache;
use crate::{
    base::grid::Heading,
    content::model::{MeshPart, TriangleMesh},
    game::simulation::shared::current_level::BuiltLevel,
    geometry::{
        self, CEILING_HEIGHT, CELL_SIZE, ConvexSolid, FloorKind, Lamp, LevelTileMap, PlacedRoomScene,
        QuadFace, ThemeMaterialSlot, cell_at, cell_centre, face_normal, heading_vector,
        scenery::{LAMP_RANGE_METRES, theme_lamp_colour},
    },
    level::RoomOrPassage,
};

/// The distance between the vertices at which light is computed.
const LIGHT_SPACING_METRES: f32 = 1.34;
/// The brightness of a lamp, as a multiple of its colour.
const LAMP_POWER: f32 = 3.4;
/// The distance at which a lamp's light has fallen to half.
const HALF_BRIGHTNESS_METRES: f32 = 1.9;
/// How far from a corner its ambient occlusion reaches.
const CORNER_SHADE_METRES: f32 = 1.6;
/// Baked light approaches this value and never exceeds it, so that a lamp does not overexpose the wall behind
/// it.
const MAX_BRIGHTNESS: f32 = 2.6;

/// The level of detail at which a room or passage is meshed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MeshDetail {
    /// The structure with its trim and props, in baked lamplight.
    Full,
    /// Only the bare structure, in flat light. Used for the overview of a very large level, and as a
    /// placeholder.
    Plain,
}

/// A lamp's position and linear colour, as an input to baking.
struct LightBakeLamp {
    at: Vec3,
    colour: Vec3,
}

/// Computes the light at points in one room or passage, from its ambient colour and the lamps in and next to
/// it.
struct LightBaker<'a> {
    tiles: &'a LevelTileMap,
    ambient: Vec3,
    lights: Vec<LightBakeLamp>,
}

/// Builds one mesh for each kind of surface in a room or passage.
pub(super) fn architecture_meshes(
    built: &BuiltLevel,
    lamps: &LampCache,
    space: RoomOrPassage,
    detail: MeshDetail,
) -> Vec<(ThemeMaterialSlot, Mesh)> {
    let level = built.level();
    match detail {
        MeshDetail::Plain => {
            let solids = geometry::structural_solids(level, &built.tiles, space);
            meshes_by_surface(&solids, |builder, _, face| add_flat_lit_face(builder, face))
        }
        MeshDetail::Full => {
            let architecture = geometry::visible_geometry(level, &built.tiles, &built.content, space);
            lamps.store(space, architecture.lamps);
            lit_meshes(built, lamps, space, &architecture.solids)
        }
    }
}

/// Builds one mesh for each kind of surface in these solids, lit by the lamps in and next to a room or
/// passage.
pub(super) fn lit_meshes(
    built: &BuiltLevel,
    lamps: &LampCache,
    space: RoomOrPassage,
    solids: &[ConvexSolid],
) -> Vec<(ThemeMaterialSlot, Mesh)> {
    let baker = LightBaker::new(built, lamps, space);
    meshes_by_surface(solids, |builder, surface, face| {
        let facing = face_normal(face);
        let middle = face.iter().sum::<Vec3>() / 4.0;
        match surface {
            ThemeMaterialSlot::Glow => builder.add_lit_face(face, f32::INFINITY, |_| Vec3::ONE),
            ThemeMaterialSlot::Shine => {
                builder.add_lit_face(face, f32::INFINITY, |_| {
                    Vec3::splat(1.7 + 0.5 * facing.x + 0.3 * facing.z)
                });
            }
            ThemeMaterialSlot::Floor | ThemeMaterialSlot::Wall | ThemeMaterialSlot::Ceiling
                if !baker.is_indoors(face) =>
            {
                add_flat_lit_face(builder, face);
            }
            // Each sample is moved inward, so a vertex on a cell's border is lit as part of its face's cell.
            _ => builder.add_lit_face(face, LIGHT_SPACING_METRES, |point| {
                baker.light_at(point.move_towards(middle, 0.15) + facing * 0.03, facing)
            }),
        }
    })
}

/// Bakes light into the glTF scene that a designer has given a room. The result is empty if there is no such
/// scene.
pub(super) fn scene_parts(built: &BuiltLevel, lamps: &LampCache, space: RoomOrPassage) -> Vec<MeshPart> {
    /// A part that subdividing would give more triangles than this is lit only at its original vertices.
    const MAX_TRIANGLES: usize = 200_000;

    let Some(staged) = PlacedRoomScene::for_room(built.level(), &built.content, space) else {
        return Vec::new();
    };
    let baker = LightBaker::new(built, lamps, space);
    let bake_part = |part: MeshPart| {
        let material = &part.material;
        let glows_all_over = material.emissive != Vec3::ZERO && material.emissive_map.is_none();
        if glows_all_over || material.is_unlit || material.transmission > 0.0 {
            return part;
        }

        let mut triangles = part.triangles.subdivided(LIGHT_SPACING_METRES, MAX_TRIANGLES);
        let TriangleMesh { positions, normals, colours, .. } = &mut triangles;
        for ((&point, &facing), colour) in positions.iter().zip(&*normals).zip(colours) {
            *colour *= baker.light_at(baker.nudge_into_open_air(point + facing * 0.03), facing).extend(1.0);
        }
        MeshPart { triangles, ..part }
    };
    staged.mesh_parts().map(bake_part).collect()
}

/// Builds one mesh for each kind of surface, by calling `add_face` for every face of the solids.
pub(super) fn meshes_by_surface(
    solids: &[ConvexSolid],
    add_face: impl Fn(&mut TriangleMesh, ThemeMaterialSlot, QuadFace),
) -> Vec<(ThemeMaterialSlot, Mesh)> {
    let mut builders: BTreeMap<ThemeMaterialSlot, TriangleMesh> = BTreeMap::new();
    for solid in solids {
        let builder = builders.entry(solid.surface).or_default();
        for face in solid.faces() {
            add_face(builder, solid.surface, face);
        }
    }
    builders.into_iter().map(|(surface, builder)| (surface, builder.into())).collect()
}

/// Adds a face whose brightness depends only on the direction that it faces.
fn add_flat_lit_face(builder: &mut TriangleMesh, face: QuadFace) {
    let facing = face_normal(face);
    builder.add_lit_face(face, f32::INFINITY, |_| Vec3::splat(0.4 + 0.35 * facing.y + 0.08 * facing.x));
}

impl<'a> LightBaker<'a> {
    /// Gathers the lamps in and next to a room or passage.
    fn new(built: &'a BuiltLevel, lamps: &LampCache, space: RoomOrPassage) -> Self {
        let mut lights = Vec::new();
        for source in built.neighbours(space).chain([space]) {
            let colour = theme_lamp_colour(&built.theme(source)) * LAMP_POWER;
            for Lamp { position } in lamps.get_or_build(built, source) {
                lights.push(LightBakeLamp { at: position, colour });
            }
        }
        Self { tiles: &built.tiles, ambient: built.theme(space).ambient.to_linear(), lights }
    }

    /// Returns a nearby point that is in open air, or else the same point. A scene's corners and walls may
    /// lie just outside the room's floor plan.
    fn nudge_into_open_air(&self, point: Vec3) -> Vec3 {
        const NUDGES: [f32; 3] = [0.0, 0.4, -0.4];
        let nudges = NUDGES
            .into_iter()
            .flat_map(|x| NUDGES.into_iter().flat_map(move |z| NUDGES.map(|y| Vec3::new(x, y, z))));
        nudges.map(|nudge| point + nudge).find(|&near| self.tiles.is_open_air(near)).unwrap_or(point)
    }

    /// Whether any part of the face can be seen from inside the level.
    fn is_indoors(&self, face @ [a, b, c, d]: QuadFace) -> bool {
        let fractions = |length: f32| {
            let count = (length / CELL_SIZE).ceil().max(1.0);
            (0..count as u32).map(move |nth| (nth as f32 + 0.5) / count)
        };
        let mut samples = fractions(a.distance(b))
            .flat_map(|u| fractions(a.distance(d)).map(move |v| a.lerp(b, u).lerp(d.lerp(c, u), v)));
        samples.any(|point| self.tiles.is_open_air(point + face_normal(face) * 0.03))
    }

    /// Returns the linear colour of the light at a point on a surface whose normal is `facing`.
    fn light_at(&self, point: Vec3, facing: Vec3) -> Vec3 {
        let shade = self.ambient_occlusion(point, facing);
        let mut total = self.ambient * (0.9 + 0.2 * facing.y + 0.08 * facing.x);
        for light in &self.lights {
            let (toward, distance) = (light.at - point).normalize_and_length();
            let strength = (1.0 - distance / LAMP_RANGE_METRES).max(0.0)
                / (1.0 + (distance / HALF_BRIGHTNESS_METRES).powi(2));
            // A face that points away from the lamp still gets some light, to imitate bounced light.
            let strength = strength * (0.2 + 0.8 * facing.dot(toward)).max(0.08);
            if strength > 0.002 && self.tiles.has_line_of_sight(point, light.at) {
                total += light.colour * strength;
            }
        }

        let total = total * shade * 1.6;
        total / (1.0 + total.max_element() / MAX_BRIGHTNESS)
    }

    /// Returns a factor from 0 to 1 that darkens a point near an adjoining wall, floor or ceiling, or deep in
    /// a pit.
    fn ambient_occlusion(&self, point: Vec3, facing: Vec3) -> f32 {
        let cell = cell_at(point);
        let Some(tile) = self.tiles.at(cell) else { return 1.0 };
        let offset = point - cell_centre(cell);

        // Each of the cell's bounding planes is its outward normal and its distance from the cell's origin.
        let is_rock = |side| self.tiles.at(cell.step(side)).is_some_and(|next| next.is_rock());
        let walls = Heading::ALL.into_iter().filter(|&side| !tile.is_open(side) || is_rock(side));
        let planes = walls
            .map(|side| (heading_vector(side), CELL_SIZE / 2.0))
            .chain(tile.has_slab().then_some((Vec3::NEG_Y, 0.0)))
            .chain(tile.has_ceiling.then_some((Vec3::Y, CEILING_HEIGHT)));

        let perpendicular = planes.filter(|(outward, _)| outward.dot(facing).abs() < 0.5);
        let corners: f32 = perpendicular
            .map(|(outward, at)| {
                0.5.lerp(1.0, ((at - offset.dot(outward)) / CORNER_SHADE_METRES).clamp(0.0, 1.0))
            })
            .product();
        let pit = if tile.footing == FloorKind::Pit {
            (offset.y / CEILING_HEIGHT).clamp(0.15, 1.0).powi(2)
        } else {
            1.0
        };
        corners * pit
    }
}
