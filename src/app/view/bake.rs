//! Bakes lamplight, with shadows, into the vertices of a space's meshes.
//!
//! Baked light costs nothing to draw, however many lamps there are, and never leaks through a wall.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::{
    app::simulation::dungeon::Built,
    geometry::{
        self, CELL, Face, Footing, HEADROOM, Lamp, Solid, Staged, Surface, Tiles, cell_at, centre, direction,
        normal,
    },
    grid::Heading,
    level::Space,
    model::{Patch, Triangles},
    scenery::{LAMP_RANGE, lamplight},
};

/// Metres between the points at which light is worked out.
const SPACING: f32 = 1.34;
const LAMP_POWER: f32 = 3.4;
/// The distance at which a lamp is half as bright.
const HALF_LIGHT: f32 = 1.9;
/// How far from a corner its shade reaches.
const CORNER_SHADE: f32 = 1.6;
/// Light approaches this and never passes it, so a lamp does not burn out the wall behind it.
const BRIGHTEST: f32 = 2.6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Full,
    /// Bare structure in flat light, for the overview of a very large level.
    Plain,
}

struct Light {
    at: Vec3,
    colour: Vec3,
}

struct Lighting<'a> {
    tiles: &'a Tiles,
    ambient: Vec3,
    lights: Vec<Light>,
}

/// One mesh for each surface of a space.
pub(super) fn meshes(built: &Built, space: Space, detail: Detail) -> Vec<(Surface, Mesh)> {
    let (level, tiles) = (built.level(), &built.tiles);
    match detail {
        Detail::Plain => {
            by_surface(&geometry::structure(level, tiles, space), |builder, _, face| add_flat(builder, face))
        }
        Detail::Full => {
            lit(built, space, &geometry::architecture(level, tiles, &built.content, space).solids)
        }
    }
}

/// One mesh for each surface of these solids, lit by the lamps in and next to a space.
pub(super) fn lit(built: &Built, space: Space, solids: &[Solid]) -> Vec<(Surface, Mesh)> {
    let lighting = Lighting::around(built, space);
    by_surface(solids, |builder, surface, face| {
        let (facing, middle) = (normal(face), face.iter().sum::<Vec3>() / 4.0);
        match surface {
            Surface::Glow => builder.add(face, f32::INFINITY, |_| Vec3::ONE),
            Surface::Shine => {
                builder.add(face, f32::INFINITY, |_| Vec3::splat(1.7 + 0.5 * facing.x + 0.3 * facing.z))
            }
            Surface::Floor | Surface::Wall | Surface::Ceiling if !lighting.is_indoors(face) => {
                add_flat(builder, face)
            }
            // A vertex on a cell's border is lit as part of the cell that its face lies in.
            _ => builder.add(face, SPACING, |point| {
                lighting.at(point.move_towards(middle, 0.15) + facing * 0.03, facing)
            }),
        }
    })
}

/// The patches of the designer's scene that shows a space, if one does.
pub(super) fn scene(built: &Built, space: Space) -> Vec<Patch> {
    /// A patch that would need more triangles than this is lit at its own vertices alone.
    const MOST: usize = 200_000;
    let Some(staged) = Staged::of(built.level(), &built.content, space) else { return Vec::new() };
    let lighting = Lighting::around(built, space);
    let lit = |patch: Patch| {
        let paint = &patch.paint;
        let glows_all_over = paint.glow != Vec3::ZERO && paint.glow_map.is_none();
        if glows_all_over || paint.is_unlit || paint.transmission > 0.0 {
            return patch;
        }
        let mut triangles = patch.triangles.subdivided(SPACING, MOST);
        let Triangles { positions, normals, colours, .. } = &mut triangles;
        for ((&point, &facing), colour) in positions.iter().zip(&*normals).zip(colours) {
            *colour *= lighting.at(lighting.indoors(point + facing * 0.03), facing).extend(1.0);
        }
        Patch { triangles, ..patch }
    };
    staged.patches().map(lit).collect()
}

pub(super) fn by_surface(
    solids: &[Solid],
    add: impl Fn(&mut Triangles, Surface, Face),
) -> Vec<(Surface, Mesh)> {
    let mut builders: BTreeMap<Surface, Triangles> = BTreeMap::new();
    for solid in solids {
        let builder = builders.entry(solid.surface).or_default();
        solid.faces().into_iter().for_each(|face| add(builder, solid.surface, face));
    }
    builders.into_iter().map(|(surface, builder)| (surface, builder.into())).collect()
}

fn add_flat(builder: &mut Triangles, face: Face) {
    let facing = normal(face);
    builder.add(face, f32::INFINITY, |_| Vec3::splat(0.4 + 0.35 * facing.y + 0.08 * facing.x));
}

impl<'a> Lighting<'a> {
    /// The lamps in and next to a space.
    fn around(built: &'a Built, space: Space) -> Self {
        let lights = built.beside(space).chain([space]).flat_map(|source| {
            let colour = lamplight(&built.theme(source)) * LAMP_POWER;
            let lamps = geometry::architecture(built.level(), &built.tiles, &built.content, source).lamps;
            lamps.into_iter().map(move |Lamp { at }| Light { at, colour })
        });
        Self { tiles: &built.tiles, ambient: built.theme(space).ambient.linear(), lights: lights.collect() }
    }

    /// A point in the open near this one. A scene's corners and walls may lie just outside its plan.
    fn indoors(&self, point: Vec3) -> Vec3 {
        const NUDGES: [f32; 3] = [0.0, 0.4, -0.4];
        let nudges = NUDGES
            .into_iter()
            .flat_map(|x| NUDGES.into_iter().flat_map(move |z| NUDGES.map(|y| Vec3::new(x, y, z))));
        nudges.map(|nudge| point + nudge).find(|&near| self.tiles.is_open_air(near)).unwrap_or(point)
    }

    /// Whether any of the face can be seen from inside the level.
    fn is_indoors(&self, face @ [a, b, c, d]: Face) -> bool {
        let shares = |length: f32| {
            let count = (length / CELL).ceil().max(1.0);
            (0..count as u32).map(move |nth| (nth as f32 + 0.5) / count)
        };
        let mut samples = shares(a.distance(b))
            .flat_map(|u| shares(a.distance(d)).map(move |v| a.lerp(b, u).lerp(d.lerp(c, u), v)));
        samples.any(|point| self.tiles.is_open_air(point + normal(face) * 0.03))
    }

    fn at(&self, point: Vec3, facing: Vec3) -> Vec3 {
        let shade = self.corner_shade(point, facing);
        let mut total = self.ambient * (0.9 + 0.2 * facing.y + 0.08 * facing.x);
        for light in &self.lights {
            let (toward, distance) = (light.at - point).normalize_and_length();
            let strength = (1.0 - distance / LAMP_RANGE).max(0.0) / (1.0 + (distance / HALF_LIGHT).powi(2));
            // Some light reaches faces that look away, standing in for what bounces.
            let strength = strength * (0.2 + 0.8 * facing.dot(toward)).max(0.08);
            if strength > 0.002 && self.tiles.line_is_clear(point, light.at) {
                total += light.colour * strength;
            }
        }
        let total = total * shade * 1.6;
        total / (1.0 + total.max_element() / BRIGHTEST)
    }

    /// Darkens a point that is near another wall, a floor or a ceiling, and the depths of a pit.
    fn corner_shade(&self, point: Vec3, facing: Vec3) -> f32 {
        let cell = cell_at(point);
        let Some(tile) = self.tiles.at(cell) else { return 1.0 };
        let offset = point - centre(cell);
        let is_rock = |side| self.tiles.at(cell.step(side)).is_some_and(|next| next.is_rock());
        let sides = Heading::ALL.into_iter().filter(|&side| !tile.is_open(side) || is_rock(side));
        let planes = sides.map(|side| (direction(side), CELL / 2.0));
        let planes = planes
            .chain(tile.has_slab().then_some((Vec3::NEG_Y, 0.0)))
            .chain(tile.has_ceiling.then_some((Vec3::Y, HEADROOM)));
        let meeting = planes.filter(|(outward, _)| outward.dot(facing).abs() < 0.5);
        let corners: f32 = meeting
            .map(|(outward, at)| 0.5.lerp(1.0, ((at - offset.dot(outward)) / CORNER_SHADE).clamp(0.0, 1.0)))
            .product();
        corners
            * if tile.footing == Footing::Pit { (offset.y / HEADROOM).clamp(0.15, 1.0).powi(2) } else { 1.0 }
    }
}
