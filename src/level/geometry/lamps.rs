//! Lamps, placed from the shape of a space so that none is left dark.

use glam::Vec3;

use super::{Architecture, Footing, Form, HEADROOM, Solid, Surface, Tiles, centre, trim::WallFace};
use crate::{
    grid::{Cell, Heading},
    level::Space,
};

/// A source of light in the colour of its space's lamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lamp {
    pub at: Vec3,
}

/// No place to stand is more steps than this from a lamp.
const REACH: i32 = 1;

pub(super) fn add(tiles: &Tiles, space: Space, built: &mut Architecture) {
    let mut lit: Vec<Cell> = Vec::new();
    let trodden = tiles.of(space).filter(|(_, tile)| tile.is_walkable());
    // Walls first, since a lamp on a wall shows more of the room than one overhead.
    for on_walls in [true, false] {
        for (cell, tile) in trodden.clone() {
            if lit.iter().rev().take(64).any(|lamp| lamp.y == cell.y && lamp.plan_distance(cell) <= REACH) {
                continue;
            }
            let rise = match tile.footing {
                Footing::Stair { upper, .. } => 1.2 + 2.5 * f32::from(upper),
                Footing::Ledge(_) => 0.8,
                _ => 0.0,
            };
            match WallFace::around(tiles, cell, tile).next() {
                Some(face) if on_walls => sconce(face, 2.5 + rise, built),
                None if !on_walls && rise == 0.0 => pendant(tiles, cell, built),
                _ => continue,
            }
            lit.push(cell);
        }
    }
}

fn prism(surface: Surface, base: Vec3, width: f32, height: f32, taper: f32) -> Solid {
    Solid::new(
        Form::Prism { sides: 6, taper },
        surface,
        base,
        Vec3::new(width, height, width),
        Heading::North,
    )
}

fn sconce(face: WallFace, height: f32, built: &mut Architecture) {
    let at = |up: f32| face.point(0.0, height + up, 0.3);
    built.solids.extend([
        face.block(Surface::Metal, 0.0, height - 0.45, Vec3::new(0.14, 0.6, 0.06)),
        face.block(Surface::Metal, 0.0, height - 0.22, Vec3::new(0.07, 0.07, 0.3)),
        prism(Surface::Metal, at(-0.2), 0.14, 0.2, 2.4),
        prism(Surface::Glow, at(0.0), 0.26, 0.36, 0.75),
        prism(Surface::Metal, at(0.36), 0.32, 0.12, 0.2),
    ]);
    built.lamps.push(Lamp { at: face.point(0.0, height + 0.1, 0.9) });
}

fn pendant(tiles: &Tiles, cell: Cell, built: &mut Architecture) {
    const HEIGHT: f32 = 3.2;
    let column = std::iter::successors(Some(cell), |cell| Some(cell.above()));
    let roofed = |&cell: &Cell| {
        tiles.at(cell).is_none_or(|tile| tile.has_ceiling)
            || tiles.at(cell.above()).is_some_and(|tile| tile.has_slab())
    };
    let ceiling = column.into_iter().find(roofed).map_or(0.0, |top| centre(top).y) + HEADROOM;
    let at = |up: f32| centre(cell) + Vec3::Y * (HEIGHT + up);
    built.solids.extend([
        prism(Surface::Glow, at(0.0), 0.3, 0.3, 1.6),
        prism(Surface::Metal, at(0.3), 0.8, 0.22, 0.15),
        prism(Surface::Metal, at(0.5), 0.05, ceiling + 0.3 - at(0.5).y, 1.0),
    ]);
    built.lamps.push(Lamp { at: at(-0.3) });
}
