//! Bakes a low sun, its shadows and the street lamps into a block's vertices, and paints the sky.

use bevy::prelude::*;

use crate::{
    app::{simulation::dungeon::Built, view::bake::by_surface},
    content::themes::Theme,
    geometry::{Form, Solid, Surface, normal},
    level::Space,
    scenery::{LAMP_RANGE, lamplight},
    town::{Extent, Lot},
    world::{Region, Site},
};

/// Toward the sun. It is high enough that no shadow is longer than a block.
const SUN: Vec3 = Vec3::new(-0.64, 0.6, 0.48);
const SUN_POWER: f32 = 1.5;
const SKY_POWER: f32 = 1.7;
const LAMP_POWER: f32 = 2.6;
/// Metres between the points at which light is worked out.
const SPACING: f32 = 1.0;

pub(super) fn meshes(built: &Built, site: Site, lot: &Lot) -> Vec<(Surface, Mesh)> {
    let (sky, Some(surface)) = (built.theme(Space::Room(built.level().start)), &built.surface) else {
        return Vec::new();
    };
    let is_lit = |next: &Site| !surface.outing.closed.contains(next);
    let around: Vec<_> = Region::around(site, 1).sites().map(|next| (next, surface.town.lot(next))).collect();
    let lamps = around.iter().filter(|(next, _)| is_lit(next)).flat_map(|(_, lot)| {
        lot.built.lamps.iter().map(|lamp| (lamp.at, lamplight(&lot.theme) * LAMP_POWER))
    });
    let sunward = around.iter().filter(|(next, _)| next.x <= site.x && next.z >= site.z);
    let shades: Vec<Extent> = sunward.flat_map(|(_, lot)| &lot.built.solids).filter_map(shade).collect();
    let (lamps, ambient, sun): (Vec<_>, _, _) =
        (lamps.collect(), sky.ambient.linear() * SKY_POWER, sky.light.linear() * SUN_POWER);

    let light = |point: Vec3, facing: Vec3| {
        // Walls darken toward the ground, and a stairwell toward its bottom.
        let openness =
            if facing.y > 0.9 { 1.0 + 0.25 * point.y.min(0.0) } else { 0.7 + 0.15 * point.y.min(2.0) };
        let mut total = ambient * (1.0 + 0.25 * facing.y) * openness.max(0.25);
        let from = point + facing * 0.05;
        if facing.dot(SUN) > 0.0 && point.y > -0.1 && !shades.iter().any(|&shade| blocks_the_sun(shade, from))
        {
            total += sun * facing.dot(SUN);
        }
        for &(at, colour) in &lamps {
            let (toward, distance) = (at - point).normalize_and_length();
            let strength = (1.0 - distance / LAMP_RANGE).max(0.0) / (1.0 + distance * distance / 5.0);
            total += colour * strength * facing.dot(toward).max(0.05);
        }
        total
    };
    by_surface(&lot.built.solids, |triangles, surface, face| match (surface, normal(face)) {
        (Surface::Glow | Surface::Shine, _) => triangles.add(face, f32::INFINITY, |_| Vec3::splat(1.2)),
        // The ground's underside is never seen.
        (_, facing) if facing.y < -0.9 && face[0].y <= 0.0 => {}
        (_, facing) => triangles.add(face, SPACING, |point| light(point, facing)),
    })
}

/// The box whose shadow a solid casts, if it is large enough to have one between two vertices.
fn shade(solid: &Solid) -> Option<Extent> {
    let Extent { min, max } =
        Extent::of([solid]).filter(|it| it.max.y > 0.5 && solid.size.x.max(solid.size.z) > 0.8)?;
    // Within a cone, so that it does not shade its own sunny side.
    let slack = match solid.form {
        Form::Prism { .. } => (max - min).with_y(0.0) * 0.2,
        _ => Vec3::ZERO,
    };
    Some(Extent { min: min + slack, max: max - slack })
}

/// A point inside the box is on what the box stands for, and is not shaded by it.
fn blocks_the_sun(Extent { min, max }: Extent, point: Vec3) -> bool {
    let [one, other] = [min, max].map(|corner| (corner - point) / SUN);
    let (enters, leaves) = (one.min(other).max_element(), one.max(other).min_element());
    0.0 < enters && enters < leaves
}

/// A dome that is the colour of the fog up to where the tallest things fade into it.
pub(super) fn sky(theme: &Theme) -> Mesh {
    const RADIUS: f32 = 300.0;
    let dome = Sphere::new(RADIUS).mesh().uv(96, 48);
    let colour = |&point: &[f32; 3]| {
        let way = Vec3::from(point) / RADIUS;
        let height = ((way.y - 0.14) / 0.6).clamp(0.0, 1.0);
        let glow = way.dot(SUN).max(0.0);
        let sunlight = theme.light.linear() * (0.5 * glow.powi(10) * height + 1.5 * glow.powi(500));
        (theme.fog.linear().lerp(theme.ambient.linear() * 0.6, height.sqrt() * height.sqrt().sqrt())
            + sunlight)
            .extend(1.0)
    };
    let points =
        dome.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|points| points.as_float3()).unwrap_or_default();
    let colours: Vec<Vec4> = points.iter().map(colour).collect();
    dome.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colours)
}
