//! Turns faces into triangles.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::{
    geometry::{CELL, Face, normal},
    model::Triangles,
};

impl Triangles {
    /// Adds a face with no colour of its own.
    pub fn add_plain(&mut self, face: Face) {
        let (first, normal) = (self.positions.len() as u32, normal(face));
        self.positions.extend(face);
        self.normals.extend([normal; 4]);
        self.uvs.extend(face.map(|corner| projected(corner, normal)));
        let halves = [[0, 1, 2], [0, 2, 3]].into_iter();
        let has_area =
            |half: &[u32; 3]| (0..3).all(|at| face[half[at] as usize] != face[half[(at + 1) % 3] as usize]);
        self.indices.extend(halves.filter(has_area).flatten().map(|corner| first + corner));
    }

    /// Adds a face as a grid of quads no longer than `spacing`, each vertex coloured by `light`.
    pub fn add(&mut self, face: Face, spacing: f32, light: impl Fn(Vec3) -> Vec3) {
        let ([a, b, c, d], normal) = (face, normal(face));
        let [across, down] =
            [a.distance(b), a.distance(d)].map(|length| (length / spacing - 0.1).ceil().max(1.0) as u32);
        let first = self.positions.len() as u32;
        for (row, column) in (0..=down).flat_map(|row| (0..=across).map(move |column| (row, column))) {
            let (u, v) = (column as f32 / across as f32, row as f32 / down as f32);
            let point = a.lerp(b, u).lerp(d.lerp(c, u), v);
            self.positions.push(point);
            self.normals.push(normal);
            self.uvs.push(projected(point, normal));
            self.colours.push(light(point).extend(1.0));
            if row < down && column < across {
                let corner = first + row * (across + 1) + column;
                self.indices
                    .extend([0, 1, across + 2, 0, across + 2, across + 1].map(|offset| corner + offset));
            }
        }
    }
}

/// Texture coordinates from the position in the world, so that patterns run on across boxes.
fn projected(point: Vec3, normal: Vec3) -> Vec2 {
    let flat = match normal.abs().max_position() {
        0 => Vec2::new(point.z + CELL / 2.0, -point.y),
        1 => point.xz() + CELL / 2.0,
        _ => Vec2::new(point.x + CELL / 2.0, -point.y),
    };
    flat / CELL
}
