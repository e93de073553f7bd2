//! Triangles and their materials, in the form that a scene file, glTF export and Bevy all share.

use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec4};
use serde::Deserialize;

/// A generated texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) enum Pattern {
    Bricks,
    Blocks,
    Flagstones,
    Tiles,
    Plates,
    Planks,
    Rock,
    Plaster,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Triangles {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// Linear. Empty if the vertices have none.
    pub colours: Vec<Vec4>,
    /// Counter-clockwise from outside.
    pub indices: Vec<u32>,
}

impl Triangles {
    pub fn transformed(mut self, by: Affine3A) -> Self {
        let for_normals: Mat3A = by.matrix3.inverse().transpose();
        self.positions.iter_mut().for_each(|point| *point = by.transform_point3(*point));
        self.normals.iter_mut().for_each(|normal| *normal = (for_normals * *normal).normalize_or(Vec3::Y));
        if by.matrix3.determinant() < 0.0 {
            self.indices.reverse();
        }
        self
    }

    /// The same with no side longer than `spacing`, unless that would take more than `most` triangles.
    /// The vertices must have colours.
    pub fn subdivided(self, spacing: f32, most: usize) -> Self {
        let corners = |three: &[u32]| [0, 1, 2].map(|at| three[at] as usize);
        let cuts = |three: &[u32]| {
            let [a, b, c] = corners(three).map(|corner| self.positions[corner]);
            (a.distance(b).max(b.distance(c)).max(c.distance(a)) / spacing).ceil().max(1.0) as u32
        };
        if self.indices.chunks_exact(3).map(|three| cuts(three).pow(2) as usize).sum::<usize>() > most {
            return self;
        }
        let mut fine = Self::default();
        for three in self.indices.chunks_exact(3) {
            let ([a, b, c], cuts) = (corners(three), cuts(three));
            for (row, column) in (0..=cuts).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                let [to_a, to_b, to_c] =
                    [cuts - row, row - column, column].map(|share| share as f32 / cuts as f32);
                let here = fine.positions.len() as u32;
                fine.positions
                    .push(self.positions[a] * to_a + self.positions[b] * to_b + self.positions[c] * to_c);
                fine.normals.push(self.normals[a] * to_a + self.normals[b] * to_b + self.normals[c] * to_c);
                fine.uvs.push(self.uvs[a] * to_a + self.uvs[b] * to_b + self.uvs[c] * to_c);
                fine.colours.push(self.colours[a] * to_a + self.colours[b] * to_b + self.colours[c] * to_c);
                if row < cuts {
                    fine.indices.extend([here, here + row + 1, here + row + 2]);
                    fine.indices.extend(
                        (column < row).then_some([here, here + row + 2, here + 1]).into_iter().flatten(),
                    );
                }
            }
        }
        fine
    }
}

/// Triangles of one material.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub paint: Paint,
    pub triangles: Triangles,
    /// Whether it would hide its room from above.
    pub is_roof: bool,
}

/// A material, in glTF's metallic and rough terms. Its colours are linear.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Paint {
    pub name: String,
    pub colour: Vec4,
    pub texture: Option<Texture>,
    pub glow: Vec3,
    pub metallic: f32,
    pub roughness: f32,
    pub opacity: Opacity,
    pub is_double_sided: bool,
}

impl Paint {
    pub fn matte(name: String, colour: Vec3) -> Self {
        Self {
            name,
            colour: colour.extend(1.0),
            texture: None,
            glow: Vec3::ZERO,
            metallic: 0.0,
            roughness: 0.85,
            opacity: Opacity::Opaque,
            is_double_sided: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Opacity {
    Opaque,
    /// Gone where its alpha is below this.
    CutOut(f32),
    Blended,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Texture {
    Pattern(Pattern),
    Picture(Picture),
}

/// A PNG or JPEG file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    pub bytes: Arc<[u8]>,
    pub media_type: &'static str,
}

impl Picture {
    /// `None` if the bytes do not start and end as either kind of file does.
    pub fn new(bytes: Arc<[u8]>) -> Option<Self> {
        let (media_type, end): (_, &[u8]) = match *bytes {
            [0x89, b'P', b'N', b'G', ..] => ("image/png", b"IEND"),
            [0xff, 0xd8, 0xff, ..] => ("image/jpeg", &[0xff, 0xd9]),
            _ => return None,
        };
        bytes.windows(end.len()).rev().any(|part| part == end).then_some(Self { bytes, media_type })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twice the area, along the way that the triangles face.
    fn area(triangles: &Triangles) -> Vec3 {
        let corners = |three: &[u32]| [0, 1, 2].map(|at| triangles.positions[three[at] as usize]);
        triangles.indices.chunks(3).map(corners).map(|[a, b, c]| (b - a).cross(c - a)).sum()
    }

    #[test]
    fn triangles_keep_their_area_and_their_side_when_cut_up_or_mirrored() {
        let one = Triangles {
            positions: vec![Vec3::ZERO, 4.0 * Vec3::X, 3.0 * Vec3::Y],
            normals: vec![Vec3::Z; 3],
            uvs: vec![Vec2::ZERO; 3],
            colours: vec![Vec4::ONE; 3],
            indices: vec![0, 1, 2],
        };
        let fine = one.clone().subdivided(1.0, 25);
        assert!(fine.indices.len() == 75 && area(&fine).abs_diff_eq(12.0 * Vec3::Z, 1e-4));
        assert_eq!(one.clone().subdivided(1.0, 24), one);
        let mirrored = one.transformed(Affine3A::from_scale(Vec3::new(1.0, 1.0, -1.0)));
        assert_eq!((area(&mirrored), mirrored.normals[0]), (-12.0 * Vec3::Z, -Vec3::Z));
    }
}
