//! Adds the faces of solids to a triangle mesh, with normals and texture coordinates.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::{
    content::model::TriangleMesh,
    geometry::{CELL_SIZE, QuadFace, face_normal},
};

impl TriangleMesh {
    /// Adds a face as one or two triangles, without vertex colours.
    pub fn add_face(&mut self, face: QuadFace) {
        let first = self.positions.len() as u32;
        let outward = face_normal(face);
        self.positions.extend(face);
        self.normals.extend([outward; 4]);
        self.uvs.extend(face.map(|corner| projected_uv(corner, outward)));

        let triangles = [[0, 1, 2], [0, 2, 3]].into_iter();
        let has_area = |triangle: &[u32; 3]| {
            (0..3).all(|edge| face[triangle[edge] as usize] != face[triangle[(edge + 1) % 3] as usize])
        };
        self.indices.extend(triangles.filter(has_area).flatten().map(|corner| first + corner));
    }

    /// Adds a face as a grid of quads about `spacing` metres across at most. `light` gives the colour of each
    /// vertex from its position.
    #[cfg(feature = "game")]
    pub fn add_lit_face(&mut self, face: QuadFace, spacing: f32, light: impl Fn(Vec3) -> Vec3) {
        let [a, b, c, d] = face;
        let outward = face_normal(face);
        let quad_count = |length: f32| (length / spacing - 0.1).ceil().max(1.0) as u32;
        let columns = quad_count(a.distance(b));
        let rows = quad_count(a.distance(d));
        let first = self.positions.len() as u32;

        for row in 0..=rows {
            for column in 0..=columns {
                let u = column as f32 / columns as f32;
                let v = row as f32 / rows as f32;
                let point = a.lerp(b, u).lerp(d.lerp(c, u), v);
                self.positions.push(point);
                self.normals.push(outward);
                self.uvs.push(projected_uv(point, outward));
                self.colours.push(light(point).extend(1.0));

                if row < rows && column < columns {
                    let corner = first + row * (columns + 1) + column;
                    let offsets = [0, 1, columns + 2, 0, columns + 2, columns + 1];
                    self.indices.extend(offsets.map(|offset| corner + offset));
                }
            }
        }
    }
}

/// Projects a world position to texture coordinates, so that patterns continue from one box to the next.
fn projected_uv(point: Vec3, normal: Vec3) -> Vec2 {
    let flat = match normal.abs().max_position() {
        0 => Vec2::new(point.z + CELL_SIZE / 2.0, -point.y),
        1 => point.xz() + CELL_SIZE / 2.0,
        _ => Vec2::new(point.x + CELL_SIZE / 2.0, -point.y),
    };
    flat / CELL_SIZE
}
