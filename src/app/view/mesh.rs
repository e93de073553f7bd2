//! Turns faces into a mesh.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use crate::level::geometry::{CELL, Face, normal};

#[derive(Default)]
pub(super) struct MeshBuilder {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colours: Vec<Vec4>,
    indices: Vec<u32>,
}

impl MeshBuilder {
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

    pub fn build(self) -> Mesh {
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.uvs)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colours)
            .with_inserted_indices(Indices::U32(self.indices))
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
