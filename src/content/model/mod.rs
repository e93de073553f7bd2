//! Triangles and their materials, in the form that a scene file, glTF export and Bevy all share.

mod material;

use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec4, Vec4Swizzles};
pub(crate) use material::{
    EncodedImage, MaterialOpacity, MipmapFilter, PbrMaterial, ProceduralTexture, TextureFilter, TextureMap,
    TextureSampler, TextureSource, TextureWrapMode, UvSet,
};

/// A mesh. Each list of vertex attributes is as long as `positions`, or is empty if the mesh lacks it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TriangleMesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// The tangents for a normal map. `w` is 1 or -1, and says which way the bitangent points.
    pub tangents: Vec<Vec4>,
    pub uvs: Vec<Vec2>,
    pub second_uvs: Vec<Vec2>,
    /// Vertex colours, in linear RGBA.
    pub colours: Vec<Vec4>,
    /// Three vertex indices for each triangle, counter-clockwise when seen from outside.
    pub indices: Vec<u32>,
}

impl TriangleMesh {
    pub fn uvs(&self, set: UvSet) -> &[Vec2] {
        match set {
            UvSet::First => &self.uvs,
            UvSet::Second => &self.second_uvs,
        }
    }

    pub fn transformed(mut self, by: Affine3A) -> Self {
        let for_normals: Mat3A = by.matrix3.inverse().transpose();
        let is_mirrored = by.matrix3.determinant() < 0.0;
        for point in &mut self.positions {
            *point = by.transform_point3(*point);
        }
        for normal in &mut self.normals {
            *normal = (for_normals * *normal).normalize_or(Vec3::Y);
        }
        for tangent in &mut self.tangents {
            let side = if (tangent.w < 0.0) == is_mirrored { 1.0 } else { -1.0 };
            *tangent = by.transform_vector3(tangent.xyz()).normalize_or(Vec3::X).extend(side);
        }
        if is_mirrored {
            self.indices.reverse();
        }
        self
    }

    /// Adds the triangles of a mesh that has the same attributes.
    pub fn append(&mut self, other: Self) {
        let Self { positions, normals, tangents, uvs, second_uvs, colours, indices } = other;
        self.indices.extend(indices.iter().map(|index| index + self.positions.len() as u32));
        self.positions.extend(positions);
        self.normals.extend(normals);
        self.tangents.extend(tangents);
        self.uvs.extend(uvs);
        self.second_uvs.extend(second_uvs);
        self.colours.extend(colours);
    }

    /// Gives each vertex the normal of its face, for a mesh that has no normals. No vertex is then shared.
    pub fn flat_shaded(self) -> Self {
        let mut flat = Self::default();
        for &vertex in &self.indices {
            flat.push_blended_vertex(&self, [vertex as usize; 3], Vec3::X);
        }
        let normal = |corners: &[Vec3]| (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        flat.normals = flat.positions.chunks_exact(3).flat_map(|corners| [normal(corners); 3]).collect();
        flat.indices = (0..flat.positions.len() as u32).collect();
        flat
    }

    /// Adds a vertex that is a weighted mean of three vertices of `source`.
    fn push_blended_vertex(&mut self, source: &Self, vertices: [usize; 3], weights: Vec3) {
        fn blend<T>(values: &[T], [a, b, c]: [usize; 3], weights: Vec3) -> Option<T>
        where
            T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>,
        {
            (!values.is_empty())
                .then(|| values[a] * weights.x + values[b] * weights.y + values[c] * weights.z)
        }
        self.positions.extend(blend(&source.positions, vertices, weights));
        self.normals.extend(blend(&source.normals, vertices, weights));
        self.tangents.extend(blend(&source.tangents, vertices, weights));
        self.uvs.extend(blend(&source.uvs, vertices, weights));
        self.second_uvs.extend(blend(&source.second_uvs, vertices, weights));
        self.colours.extend(blend(&source.colours, vertices, weights));
    }

    /// Subdivides the mesh so that no edge is longer than `spacing`. The mesh is returned unchanged if that
    /// would take more than `max_triangles`.
    #[cfg(any(feature = "game", test))]
    pub fn subdivided(self, spacing: f32, max_triangles: usize) -> Self {
        let corners = |three: &[u32]| [0, 1, 2].map(|at| three[at] as usize);
        let cuts = |three: &[u32]| {
            let [a, b, c] = corners(three).map(|corner| self.positions[corner]);
            (a.distance(b).max(b.distance(c)).max(c.distance(a)) / spacing).ceil().max(1.0) as u32
        };
        if self.indices.chunks_exact(3).map(|three| cuts(three).pow(2) as usize).sum::<usize>()
            > max_triangles
        {
            return self;
        }
        let mut fine = Self::default();
        for three in self.indices.chunks_exact(3) {
            let cuts = cuts(three);
            for (row, column) in (0..=cuts).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                let weights = [cuts - row, row - column, column].map(|share| share as f32 / cuts as f32);
                let here = fine.positions.len() as u32;
                fine.push_blended_vertex(&self, corners(three), weights.into());
                if row < cuts {
                    fine.indices.extend([here, here + row + 1, here + row + 2]);
                    if column < row {
                        fine.indices.extend([here, here + row + 2, here + 1]);
                    }
                }
            }
        }
        fine
    }
}

/// The triangles of a model that share one material.
#[derive(Clone, Debug)]
pub(crate) struct MeshPart {
    pub material: PbrMaterial,
    pub triangles: TriangleMesh,
    /// Whether this part would hide its room from a camera above.
    pub is_roof: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twice the mesh's area, as a vector in the direction that its triangles face.
    fn area(triangles: &TriangleMesh) -> Vec3 {
        let corners = |three: &[u32]| [0, 1, 2].map(|at| triangles.positions[three[at] as usize]);
        triangles.indices.chunks(3).map(corners).map(|[a, b, c]| (b - a).cross(c - a)).sum()
    }

    #[test]
    fn triangles_keep_their_area_and_their_side_when_cut_up_or_mirrored() {
        let one = TriangleMesh {
            positions: vec![Vec3::ZERO, 4.0 * Vec3::X, 3.0 * Vec3::Y],
            normals: vec![Vec3::Z; 3],
            uvs: vec![Vec2::ZERO; 3],
            colours: vec![Vec4::ONE; 3],
            indices: vec![0, 1, 2],
            ..TriangleMesh::default()
        };
        let fine = one.clone().subdivided(1.0, 25);
        assert!(fine.indices.len() == 75 && area(&fine).abs_diff_eq(12.0 * Vec3::Z, 1e-4));
        assert_eq!(one.clone().subdivided(1.0, 24), one);
        let mirrored = one.transformed(Affine3A::from_scale(Vec3::new(1.0, 1.0, -1.0)));
        assert_eq!((area(&mirrored), mirrored.normals[0]), (-12.0 * Vec3::Z, -Vec3::Z));
    }
}
