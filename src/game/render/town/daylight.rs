//! Bakes a low sun, its shadows and the street lamps into the vertex colours of a town block, and builds the
//! sky dome.

use std::{collections::BTreeMap, sync::Arc};

use bevy::prelude::*;

use crate::{
    content::themes::Theme,
    game::{render::bake::meshes_by_surface, simulation::shared::current_level::BuiltLevel},
    geometry::{
        ConvexSolid, SolidShape, ThemeMaterialSlot, face_normal,
        scenery::{LAMP_RANGE_METRES, theme_lamp_colour},
        town::{BoundingBox, BuiltTownBlock},
    },
    level::RoomOrPassage,
    world::{Region, Site},
};

/// The direction toward the sun. The sun is high enough that no shadow is longer than a block.
const SUN_DIRECTION: Vec3 = Vec3::new(-0.64, 0.6, 0.48);
const SUN_POWER: f32 = 1.5;
const SKY_POWER: f32 = 1.7;
const LAMP_POWER: f32 = 2.6;
/// The distance between the vertices at which light is computed.
const LIGHT_SPACING_METRES: f32 = 1.0;

/// Builds one lit mesh for each kind of surface in the town block at `site`. Lamps and shadows come from that
/// block and the eight around it, whose lots are taken from `spawned_lots` where possible.
pub(super) fn block_meshes(
    built: &BuiltLevel,
    site: Site,
    lot: &BuiltTownBlock,
    spawned_lots: &BTreeMap<Site, Arc<BuiltTownBlock>>,
) -> Vec<(ThemeMaterialSlot, Mesh)> {
    let Some(surface) = &built.surface else { return Vec::new() };
    let sky_theme = built.theme(RoomOrPassage::Room(built.level().start));
    let ambient = sky_theme.ambient.to_linear() * SKY_POWER;
    let sun = sky_theme.light.to_linear() * SUN_POWER;

    // A closed entrance is spawned without its shining parts. They still cast shadows, so its lot is rebuilt.
    let is_open = |other: Site| !surface.progress.closed_entrances.contains(&other);
    let lot_at = |other: Site| match spawned_lots.get(&other) {
        Some(spawned) if is_open(other) => Arc::clone(spawned),
        _ => Arc::new(surface.town.build_block(other)),
    };

    let mut lamps: Vec<(Vec3, Vec3)> = Vec::new();
    let mut shadow_boxes: Vec<BoundingBox> = Vec::new();
    for other in Region::around(site, 1).sites() {
        let nearby = lot_at(other);
        if is_open(other) {
            let colour = theme_lamp_colour(&nearby.theme) * LAMP_POWER;
            lamps.extend(nearby.built.lamps.iter().map(|lamp| (lamp.position, colour)));
        }
        let is_sunward = other.x <= site.x && other.z >= site.z;
        if is_sunward {
            shadow_boxes.extend(nearby.built.solids.iter().filter_map(shadow_box));
        }
    }

    let light_at = |point: Vec3, facing: Vec3| {
        // Walls darken toward the ground, and a stairwell darkens toward its bottom.
        let openness =
            if facing.y > 0.9 { 1.0 + 0.25 * point.y.min(0.0) } else { 0.7 + 0.15 * point.y.min(2.0) };
        let mut total = ambient * (1.0 + 0.25 * facing.y) * openness.max(0.25);

        let from = point + facing * 0.05;
        let is_shadowed = || shadow_boxes.iter().any(|&shadow_box| blocks_the_sun(shadow_box, from));
        if facing.dot(SUN_DIRECTION) > 0.0 && point.y > -0.1 && !is_shadowed() {
            total += sun * facing.dot(SUN_DIRECTION);
        }

        for &(at, colour) in &lamps {
            let (toward, distance) = (at - point).normalize_and_length();
            let strength = (1.0 - distance / LAMP_RANGE_METRES).max(0.0) / (1.0 + distance * distance / 5.0);
            total += colour * strength * facing.dot(toward).max(0.05);
        }
        total
    };
    meshes_by_surface(&lot.built.solids, |triangles, surface, face| match (surface, face_normal(face)) {
        (ThemeMaterialSlot::Glow | ThemeMaterialSlot::Shine, _) => {
            triangles.add_lit_face(face, f32::INFINITY, |_| Vec3::splat(1.2));
        }
        // The ground's underside is never seen, so it gets no triangles.
        (_, facing) if facing.y < -0.9 && face[0].y <= 0.0 => {}
        (_, facing) => triangles.add_lit_face(face, LIGHT_SPACING_METRES, |point| light_at(point, facing)),
    })
}

/// Returns the box that casts a solid's shadow, or `None` if the solid is too small for its shadow to show on
/// the lit vertices.
fn shadow_box(solid: &ConvexSolid) -> Option<BoundingBox> {
    let BoundingBox { min, max } = BoundingBox::around([solid])
        .filter(|extent| extent.max.y > 0.5 && solid.size.x.max(solid.size.z) > 0.8)?;
    // The box of a prism or cone is narrowed, so that it does not shadow the solid's own sunny side.
    let inset = match solid.form {
        SolidShape::Prism { .. } => (max - min).with_y(0.0) * 0.2,
        _ => Vec3::ZERO,
    };
    Some(BoundingBox { min: min + inset, max: max - inset })
}

/// Whether the ray from a point to the sun enters the box, by the slab method. A point inside the box lies on
/// the solid that the box approximates, and is not shadowed by it.
fn blocks_the_sun(BoundingBox { min, max }: BoundingBox, point: Vec3) -> bool {
    let to_min = (min - point) / SUN_DIRECTION;
    let to_max = (max - point) / SUN_DIRECTION;
    let enters = to_min.min(to_max).max_element();
    let leaves = to_min.max(to_max).min_element();
    0.0 < enters && enters < leaves
}

/// Builds the sky dome. Its lower part has the fog's colour, up to the height of the tallest things that fade
/// into the fog.
pub(super) fn sky_dome(theme: &Theme) -> Mesh {
    const RADIUS: f32 = 300.0;
    let dome = Sphere::new(RADIUS).mesh().uv(96, 48);
    let colour = |&point: &[f32; 3]| {
        let direction = Vec3::from(point) / RADIUS;
        let height = ((direction.y - 0.14) / 0.6).clamp(0.0, 1.0);
        let glow = direction.dot(SUN_DIRECTION).max(0.0);
        let sunlight = theme.light.to_linear() * (0.5 * glow.powi(10) * height + 1.5 * glow.powi(500));
        let gradient =
            theme.fog.to_linear().lerp(theme.ambient.to_linear() * 0.6, height.sqrt() * height.sqrt().sqrt());
        (gradient + sunlight).extend(1.0)
    };
    let points =
        dome.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|points| points.as_float3()).unwrap_or_default();
    let colours: Vec<Vec4> = points.iter().map(colour).collect();
    dome.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colours)
}
