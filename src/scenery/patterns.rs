//! Grey textures made from a few lines of arithmetic. Each covers one cell and tiles without a seam.

use glam::{FloatExt, IVec2, Vec2};

use crate::model::Pattern;

/// Pixels along each side.
pub(crate) const SIDE: usize = 256;

/// A pattern's sRGB pixels, row by row.
pub(crate) fn pixels(pattern: Pattern) -> Vec<[u8; 4]> {
    let at = |pixel: usize| (Vec2::new((pixel % SIDE) as f32, (pixel / SIDE) as f32) + 0.5) / SIDE as f32;
    let greys = (0..SIDE * SIDE).map(|pixel| (shade(pattern, at(pixel)).clamp(0.0, 1.0) * 255.0) as u8);
    greys.map(|grey| [grey, grey, grey, 255]).collect()
}

fn shade(pattern: Pattern, at: Vec2) -> f32 {
    let grain = 0.05 * noise(at, 8) + 0.03 * noise(at, 32);
    grain
        + match pattern {
            Pattern::Bricks => courses(at, Vec2::new(6.0, 14.0), 0.5, 0.14, 0.6),
            Pattern::Blocks => courses(at, Vec2::new(3.0, 6.0), 0.5, 0.1, 0.62),
            Pattern::Tiles => courses(at, Vec2::splat(8.0), 0.0, 0.05, 0.66),
            Pattern::Planks => {
                courses(at, Vec2::new(1.0, 10.0), 0.3, 0.14, 0.5) + 0.05 * noise(at * Vec2::new(1.0, 16.0), 4)
            }
            Pattern::Plates => {
                let to_rivet = (((at * 2.0).fract() - 0.5).abs() - 0.42).length();
                courses(at, Vec2::splat(2.0), 0.0, 0.07, 0.55) - if to_rivet < 0.022 { 0.25 } else { 0.0 }
            }
            Pattern::Flagstones => cobbles(at, 4, 0.1, 0.62),
            Pattern::Rock => cobbles(at, 3, 0.16, 0.76) + 0.07 * noise(at, 4),
            Pattern::Plaster => 0.9 + 0.04 * noise(at, 4),
        }
}

/// Rows of rectangles, every other row shifted by `stagger` of one.
fn courses(at: Vec2, counts: Vec2, stagger: f32, variation: f32, joint: f32) -> f32 {
    let row = (at.y * counts.y).floor();
    let place = at * counts + Vec2::X * stagger * (row % 2.0);
    let to_edge = ((0.5 - (place.fract() - 0.5).abs()) / counts).min_element();
    stone(to_edge, variation * hash(place.floor().as_ivec2() % counts.as_ivec2(), 0), joint)
}

/// Irregular stones: the cells around scattered points.
fn cobbles(at: Vec2, count: i32, variation: f32, joint: f32) -> f32 {
    let place = at * count as f32;
    let mut stones: [(f32, IVec2); 9] = std::array::from_fn(|around| {
        let cell = place.floor().as_ivec2() + IVec2::new(around as i32 % 3 - 1, around as i32 / 3 - 1);
        let stone = cell.rem_euclid(IVec2::splat(count));
        (place.distance(cell.as_vec2() + 0.5 + 0.35 * Vec2::new(hash(stone, 1), hash(stone, 2))), stone)
    });
    stones.sort_by(|a, b| a.0.total_cmp(&b.0));
    stone((stones[1].0 - stones[0].0) / 2.0 / count as f32, variation * hash(stones[0].1, 0), joint)
}

/// A stone's face, rounding off into the joint at its edge.
fn stone(to_edge: f32, tone: f32, joint: f32) -> f32 {
    joint.lerp(0.88 + tone * 0.7, (to_edge / 0.007).clamp(0.0, 1.0)) - 0.05 * (1.0 - to_edge / 0.025).max(0.0)
}

/// Smooth noise from -1 to 1 with `count` bumps across the texture.
fn noise(at: Vec2, count: i32) -> f32 {
    let place = at * count as f32;
    let corner = |x, y| hash((place.floor().as_ivec2() + IVec2::new(x, y)) % count, count as u32);
    let ease = place.fract() * place.fract() * (3.0 - 2.0 * place.fract());
    corner(0, 0).lerp(corner(1, 0), ease.x).lerp(corner(0, 1).lerp(corner(1, 1), ease.x), ease.y)
}

/// A number from -1 to 1 that looks random.
fn hash(cell: IVec2, salt: u32) -> f32 {
    let mixed = [cell.x as u32, cell.y as u32, salt].iter().fold(0x9E37_79B9u32, |mixed, part| {
        let mixed = (mixed ^ part).wrapping_mul(0x85EB_CA6B);
        mixed ^ (mixed >> 15)
    });
    (mixed >> 8) as f32 / (1 << 23) as f32 - 1.0
}
