//! Reads a glTF primitive into triangles, in the pose that its morph targets and its skin give it.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};
use gltf::json::{
    self, Index,
    mesh::{Mode, Primitive, Semantic},
    validation::Checked::Valid,
};

use super::{file::GltfFile, material::SceneMaterial};
use crate::{
    input::Problem,
    model::{Triangles, UvSet},
};

/// What a node does to the vertices of its mesh.
pub(super) struct Pose<'a> {
    pub morph_weights: &'a [f32],
    /// Empty if the node has no skin.
    pub joints: &'a [Mat4],
}

fn mismatch() -> Problem {
    Problem::new("a mesh's vertices and indices do not match")
}

/// Reads the attributes of one primitive, each of which must have a value for every vertex.
struct Attributes<'a, 'f> {
    file: &'a mut GltfFile<'f>,
    primitive: &'a Primitive,
    vertices: usize,
}

impl Attributes<'_, '_> {
    /// Empty if there is no accessor.
    fn read(&mut self, accessor: Option<Index<json::Accessor>>) -> Result<Vec<Vec4>, Problem> {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        Some(self.file.vectors(accessor)?).filter(|values| values.len() == self.vertices).ok_or_else(mismatch)
    }

    /// Empty if the primitive does not have the attribute.
    fn get(&mut self, semantic: Semantic) -> Result<Vec<Vec4>, Problem> {
        self.read(self.primitive.attributes.get(&Valid(semantic)).copied())
    }

    fn morph(&mut self, triangles: &mut Triangles, weights: &[f32]) -> Result<(), Problem> {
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

    /// Linear blend skinning.
    fn skin(&mut self, triangles: &mut Triangles, joints: &[Mat4]) -> Result<(), Problem> {
        let mut blends = vec![Mat4::ZERO; self.vertices];
        for set in 0.. {
            let indices = self.get(Semantic::Joints(set))?;
            let weights = self.get(Semantic::Weights(set))?;
            if indices.is_empty() {
                break;
            }
            for ((blend, indices), weights) in blends.iter_mut().zip(indices).zip(weights) {
                for (index, weight) in indices.to_array().into_iter().zip(weights.to_array()) {
                    *blend += *joints.get(index as usize).ok_or_else(mismatch)? * weight;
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
    /// `None` for a primitive that has no surface to draw.
    pub fn triangles(
        &mut self,
        primitive: &Primitive,
        material: &SceneMaterial,
        pose: &Pose,
    ) -> Result<Option<Triangles>, Problem> {
        let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) = primitive.mode else {
            self.lost.insert("its points and lines".to_owned());
            return Ok(None);
        };
        let Some(&positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else { return Ok(None) };
        let positions = self.vectors(positions)?;
        let vertices = positions.len();

        let corners = match primitive.indices {
            Some(accessor) => self.vectors(accessor)?.iter().map(|index| index.x as u32).collect(),
            None => (0..vertices as u32).collect(),
        };
        let indices = triangle_list(corners, mode);
        if !indices.len().is_multiple_of(3) || indices.iter().any(|&index| index as usize >= vertices) {
            return Err(mismatch());
        }

        let mut attributes = Attributes { file: self, primitive, vertices };
        let mut uv_sets = [vec![Vec2::ZERO; vertices], Vec::new()];
        for (uvs, mapping) in uv_sets.iter_mut().zip(&material.uv_mappings) {
            let written = attributes.get(Semantic::TexCoords(mapping.set))?;
            *uvs = written.iter().map(|uv| mapping.transform.transform_point2(uv.xy())).collect();
            uvs.resize(vertices, Vec2::ZERO);
        }
        let [uvs, second_uvs] = uv_sets;
        let mut colours = attributes.get(Semantic::Colors(0))?;
        colours.resize(vertices, Vec4::ONE);
        let normals: Vec<Vec3> = attributes.get(Semantic::Normals)?.into_iter().map(Vec4::truncate).collect();
        let needs_tangents = material.paint.normal_map.is_some() && !normals.is_empty();
        let mut triangles = Triangles {
            positions: positions.into_iter().map(Vec4::truncate).collect(),
            tangents: if needs_tangents { attributes.get(Semantic::Tangents)? } else { Vec::new() },
            normals,
            uvs,
            second_uvs,
            colours: colours.iter().map(|colour| colour.clamp(Vec4::ZERO, Vec4::ONE)).collect(),
            indices,
        };

        attributes.morph(&mut triangles, pose.morph_weights)?;
        if !pose.joints.is_empty() {
            attributes.skin(&mut triangles, pose.joints)?;
        }
        if triangles.normals.is_empty() {
            triangles = triangles.flat_shaded();
        }
        if let Some(map) = material.paint.normal_map.as_ref().filter(|_| triangles.tangents.is_empty()) {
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
fn generate_tangents(triangles: &mut Triangles, uv_set: UvSet) {
    triangles.tangents = vec![Vec4::X + Vec4::W; triangles.positions.len()];
    // It fails only for a mesh with no triangles.
    _ = bevy_mikktspace::generate_tangents(&mut TangentGeometry { triangles, uv_set });
}

struct TangentGeometry<'a> {
    triangles: &'a mut Triangles,
    uv_set: UvSet,
}

impl TangentGeometry<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.triangles.indices[3 * face + corner] as usize
    }
}

impl bevy_mikktspace::Geometry for TangentGeometry<'_> {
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
