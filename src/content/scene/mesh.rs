//! Reads a glTF primitive into triangles, in the pose that its morph targets and its skin give it.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};
use gltf::json::{
    self, Index,
    mesh::{Mode, Primitive, Semantic},
    validation::Checked::Valid,
};

use super::{file::GltfFile, material::GltfMaterial};
use crate::{
    base::parsing::Diagnostic,
    content::model::{TriangleMesh, UvSet},
};

/// What a node does to the vertices of its mesh.
pub(super) struct MeshMorphAndSkinPose<'a> {
    pub morph_weights: &'a [f32],
    /// The matrix of each joint; empty if the node has no skin.
    pub joints: &'a [Mat4],
}

fn mismatch_error() -> Diagnostic {
    Diagnostic::new("a mesh's vertices and indices do not match")
}

/// Reads the attributes of one primitive, each of which must have a value for every vertex.
struct VertexAttributeReader<'a, 'f> {
    file: &'a mut GltfFile<'f>,
    primitive: &'a Primitive,
    vertex_count: usize,
}

impl VertexAttributeReader<'_, '_> {
    /// Reads one value for each vertex from an accessor; empty if there is no accessor.
    fn read(&mut self, accessor: Option<Index<json::Accessor>>) -> Result<Vec<Vec4>, Diagnostic> {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        Some(self.file.read_vectors(accessor)?)
            .filter(|values| values.len() == self.vertex_count)
            .ok_or_else(mismatch_error)
    }

    /// Reads one of the primitive's attributes; empty if the primitive does not have it.
    fn read_attribute(&mut self, semantic: Semantic) -> Result<Vec<Vec4>, Diagnostic> {
        self.read(self.primitive.attributes.get(&Valid(semantic)).copied())
    }

    fn apply_morph_targets(
        &mut self,
        triangles: &mut TriangleMesh,
        weights: &[f32],
    ) -> Result<(), Diagnostic> {
        let targets = self.primitive.targets.iter().flatten();
        for (target, &weight) in targets.zip(weights).filter(|&(_, &weight)| weight != 0.0) {
            for (position, offset) in triangles.positions.iter_mut().zip(self.read(target.positions)?) {
                *position += weight * offset.xyz();
            }
            for (normal, offset) in triangles.normals.iter_mut().zip(self.read(target.normals)?) {
                *normal += weight * offset.xyz();
            }
            for (tangent, offset) in triangles.tangents.iter_mut().zip(self.read(target.tangents)?) {
                *tangent += weight * offset.with_w(0.0);
            }
        }
        Ok(())
    }

    /// Poses the vertices by linear blend skinning.
    fn apply_skin(&mut self, triangles: &mut TriangleMesh, joints: &[Mat4]) -> Result<(), Diagnostic> {
        let mut blends = vec![Mat4::ZERO; self.vertex_count];
        for set in 0.. {
            let indices = self.read_attribute(Semantic::Joints(set))?;
            let weights = self.read_attribute(Semantic::Weights(set))?;
            if indices.is_empty() {
                break;
            }
            for ((blend, indices), weights) in blends.iter_mut().zip(indices).zip(weights) {
                for (index, weight) in indices.to_array().into_iter().zip(weights.to_array()) {
                    *blend += *joints.get(index as usize).ok_or_else(mismatch_error)? * weight;
                }
            }
        }

        for (vertex, blend) in blends.into_iter().enumerate().filter(|(_, blend)| *blend != Mat4::ZERO) {
            let turn = Mat3::from_mat4(blend);
            triangles.positions[vertex] = (blend * triangles.positions[vertex].extend(1.0)).xyz();
            if let Some(normal) = triangles.normals.get_mut(vertex) {
                *normal = turn * *normal;
            }
            if let Some(tangent) = triangles.tangents.get_mut(vertex) {
                *tangent = (turn * tangent.xyz()).extend(tangent.w);
            }
        }
        Ok(())
    }
}

impl GltfFile<'_> {
    /// Reads a primitive as a posed mesh; `None` if it has no surface to draw.
    pub fn read_primitive(
        &mut self,
        primitive: &Primitive,
        material: &GltfMaterial,
        pose: &MeshMorphAndSkinPose,
    ) -> Result<Option<TriangleMesh>, Diagnostic> {
        let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) = primitive.mode else {
            self.dropped_features.insert("its points and lines".to_owned());
            return Ok(None);
        };
        let Some(&positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else { return Ok(None) };
        let positions = self.read_vectors(positions)?;
        let vertex_count = positions.len();

        let corners = match primitive.indices {
            Some(accessor) => self.read_vectors(accessor)?.iter().map(|index| index.x as u32).collect(),
            None => (0..vertex_count as u32).collect(),
        };
        let indices = triangle_list(corners, mode);
        if !indices.len().is_multiple_of(3) || indices.iter().any(|&index| index as usize >= vertex_count) {
            return Err(mismatch_error());
        }

        let mut attributes = VertexAttributeReader { file: self, primitive, vertex_count };
        let mut uv_sets = [vec![Vec2::ZERO; vertex_count], Vec::new()];
        for (uvs, mapping) in uv_sets.iter_mut().zip(&material.uv_mappings) {
            let written = attributes.read_attribute(Semantic::TexCoords(mapping.set))?;
            *uvs = written.iter().map(|uv| mapping.transform.transform_point2(uv.xy())).collect();
            uvs.resize(vertex_count, Vec2::ZERO);
        }
        let [uvs, second_uvs] = uv_sets;
        let mut colours = attributes.read_attribute(Semantic::Colors(0))?;
        colours.resize(vertex_count, Vec4::ONE);
        let normals: Vec<Vec3> =
            attributes.read_attribute(Semantic::Normals)?.into_iter().map(Vec4::truncate).collect();
        let needs_tangents = material.pbr.normal_map.is_some() && !normals.is_empty();
        let mut triangles = TriangleMesh {
            positions: positions.into_iter().map(Vec4::truncate).collect(),
            tangents: if needs_tangents {
                attributes.read_attribute(Semantic::Tangents)?
            } else {
                Vec::new()
            },
            normals,
            uvs,
            second_uvs,
            colours: colours.iter().map(|colour| colour.clamp(Vec4::ZERO, Vec4::ONE)).collect(),
            indices,
        };

        attributes.apply_morph_targets(&mut triangles, pose.morph_weights)?;
        if !pose.joints.is_empty() {
            attributes.apply_skin(&mut triangles, pose.joints)?;
        }
        if triangles.normals.is_empty() {
            triangles = triangles.flat_shaded();
        }
        if let Some(map) = material.pbr.normal_map.as_ref().filter(|_| triangles.tangents.is_empty()) {
            generate_tangents(&mut triangles, map.uv_set);
        }
        Ok(Some(triangles))
    }
}

/// A strip's or a fan's corners as those of separate triangles.
pub(super) fn triangle_list(corners: Vec<u32>, mode: Mode) -> Vec<u32> {
    let triangle = |last: usize| match mode {
        Mode::TriangleFan => [0, last - 1, last],
        _ => [last - 2 + last % 2, last - 1 - last % 2, last],
    };
    match mode {
        Mode::Triangles => corners,
        _ => (2..corners.len()).flat_map(triangle).map(|at| corners[at]).collect(),
    }
}

/// glTF asks for MikkTSpace tangents where a mesh with a normal map has none.
fn generate_tangents(triangles: &mut TriangleMesh, uv_set: UvSet) {
    triangles.tangents = vec![Vec4::X + Vec4::W; triangles.positions.len()];
    // Generating tangents fails only for a mesh with no triangles.
    _ = bevy_mikktspace::generate_tangents(&mut MikkTSpaceMesh { triangles, uv_set });
}

/// Presents a mesh to the MikkTSpace tangent generator.
struct MikkTSpaceMesh<'a> {
    triangles: &'a mut TriangleMesh,
    uv_set: UvSet,
}

impl MikkTSpaceMesh<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.triangles.indices[3 * face + corner] as usize
    }
}

impl bevy_mikktspace::Geometry for MikkTSpaceMesh<'_> {
    fn num_faces(&self) -> usize {
        self.triangles.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.triangles.normals[self.vertex(face, corner)].normalize_or(Vec3::Y).into()
    }

    /// MikkTSpace has v running up the picture, and glTF has it running down.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.triangles.uvs(self.uv_set)[self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, tangent: Option<bevy_mikktspace::TangentSpace>, face: usize, corner: usize) {
        if let Some(tangent) = tangent {
            let vertex = self.vertex(face, corner);
            self.triangles.tangents[vertex] = tangent.tangent_encoded().into();
        }
    }
}
