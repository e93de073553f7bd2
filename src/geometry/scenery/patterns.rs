//! Generates greyscale textures procedurally. Each texture covers one cell and tiles seamlessly.

use glam::{FloatExt, IVec2, Vec2};

use crate::content::model::ProceduralTexture;

/// The width and height of each generated texture.
pub(crate) const TEXTURE_SIZE_PIXELS: usize = 256;

/// Returns a pattern's sRGBA pixels, row by row.
pub(crate) fn render_pattern(pattern: ProceduralTexture) -> Vec<[u8; 4]> {
    let uv = |pixel: usize| {
        (Vec2::new((pixel % TEXTURE_SIZE_PIXELS) as f32, (pixel / TEXTURE_SIZE_PIXELS) as f32) + 0.5)
            / TEXTURE_SIZE_PIXELS as f32
    };
    let greys = (0..TEXTURE_SIZE_PIXELS * TEXTURE_SIZE_PIXELS)
        .map(|pixel| (pattern_brightness(pattern, uv(pixel)).clamp(0.0, 1.0) * 255.0) as u8);
    greys.map(|grey| [grey, grey, grey, 255]).collect()
}

/// Returns a pattern's brightness, from about 0 to 1, at a texture coordinate.
fn pattern_brightness(pattern: ProceduralTexture, uv: Vec2) -> f32 {
    let grain = 0.05 * value_noise(uv, 8) + 0.03 * value_noise(uv, 32);
    grain
        + match pattern {
            ProceduralTexture::Bricks => brick_brightness(uv, Vec2::new(6.0, 14.0), 0.5, 0.14, 0.6),
            ProceduralTexture::Blocks => brick_brightness(uv, Vec2::new(3.0, 6.0), 0.5, 0.1, 0.62),
            ProceduralTexture::Tiles => brick_brightness(uv, Vec2::splat(8.0), 0.0, 0.05, 0.66),
            ProceduralTexture::Planks => {
                brick_brightness(uv, Vec2::new(1.0, 10.0), 0.3, 0.14, 0.5)
                    + 0.05 * value_noise(uv * Vec2::new(1.0, 16.0), 4)
            }
            ProceduralTexture::Plates => {
                let to_rivet = (((uv * 2.0).fract() - 0.5).abs() - 0.42).length();
                brick_brightness(uv, Vec2::splat(2.0), 0.0, 0.07, 0.55)
                    - if to_rivet < 0.022 { 0.25 } else { 0.0 }
            }
            ProceduralTexture::Flagstones => cobble_brightness(uv, 4, 0.1, 0.62),
            ProceduralTexture::Rock => cobble_brightness(uv, 3, 0.16, 0.76) + 0.07 * value_noise(uv, 4),
            ProceduralTexture::Plaster => 0.9 + 0.04 * value_noise(uv, 4),
        }
}

/// Returns the brightness of a pattern of rectangles in rows. Every other row is shifted by `stagger` times a
/// rectangle's width.
fn brick_brightness(uv: Vec2, counts: Vec2, stagger: f32, variation: f32, joint_brightness: f32) -> f32 {
    let row = (uv.y * counts.y).floor();
    let scaled = uv * counts + Vec2::X * stagger * (row % 2.0);
    let to_edge = ((0.5 - (scaled.fract() - 0.5).abs()) / counts).min_element();
    stone_brightness(
        to_edge,
        variation * hash(scaled.floor().as_ivec2() % counts.as_ivec2(), 0),
        joint_brightness,
    )
}

/// Returns the brightness of a pattern of irregular stones, which are the Voronoi cells of scattered points.
fn cobble_brightness(uv: Vec2, count: i32, variation: f32, joint_brightness: f32) -> f32 {
    let scaled = uv * count as f32;
    let mut stones: [(f32, IVec2); 9] = std::array::from_fn(|neighbour| {
        let cell = scaled.floor().as_ivec2() + IVec2::new(neighbour as i32 % 3 - 1, neighbour as i32 / 3 - 1);
        let wrapped = cell.rem_euclid(IVec2::splat(count));
        let stone_centre = cell.as_vec2() + 0.5 + 0.35 * Vec2::new(hash(wrapped, 1), hash(wrapped, 2));
        (scaled.distance(stone_centre), wrapped)
    });
    stones.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (nearest_distance, nearest_stone) = stones[0];
    let (second_distance, _) = stones[1];
    let to_edge = (second_distance - nearest_distance) / 2.0 / count as f32;
    stone_brightness(to_edge, variation * hash(nearest_stone, 0), joint_brightness)
}

/// Returns the brightness of a stone's face, which fades into that of the mortar joint near the stone's edge.
fn stone_brightness(to_edge: f32, tone: f32, joint_brightness: f32) -> f32 {
    joint_brightness.lerp(0.88 + tone * 0.7, (to_edge / 0.007).clamp(0.0, 1.0))
        - 0.05 * (1.0 - to_edge / 0.025).max(0.0)
}

/// Returns smooth noise from -1 to 1, with `count` bumps across the texture.
fn value_noise(uv: Vec2, count: i32) -> f32 {
    let scaled = uv * count as f32;
    let corner = |x, y| hash((scaled.floor().as_ivec2() + IVec2::new(x, y)) % count, count as u32);
    let ease = scaled.fract() * scaled.fract() * (3.0 - 2.0 * scaled.fract());
    corner(0, 0).lerp(corner(1, 0), ease.x).lerp(corner(0, 1).lerp(corner(1, 1), ease.x), ease.y)
}

/// Hashes a grid cell and a salt to a number from -1 to 1 that looks random.
fn hash(cell: IVec2, salt: u32) -> f32 {
    let mixed = [cell.x as u32, cell.y as u32, salt].iter().fold(0x9E37_79B9u32, |mixed, part| {
        let mixed = (mixed ^ part).wrapping_mul(0x85EB_CA6B);
        mixed ^ (mixed >> 15)
    });
    (mixed >> 8) as f32 / (1 << 23) as f32 - 1.0
}
