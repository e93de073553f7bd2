//! A designer's glTF scene, which a template may name to be shown in place of generated geometry.

mod data;
#[cfg(test)]
pub(crate) mod tests;

use data::{Data, Fault, valid};
use glam::{Affine2, Affine3A, Mat4, Quat, Vec2, Vec3, Vec4};
use gltf::json::{
    self, Index,
    material::AlphaMode,
    mesh::{Mode, Semantic},
    validation::Checked::{self, Valid},
};

use crate::{
    input::{Problem, Source, Text},
    limits,
    model::{Opacity, Paint, Patch, Texture, Triangles},
};

/// A scene with its nodes flattened, in metres from the middle of its room's floor.
#[derive(Debug, Default)]
pub(crate) struct Scene {
    pub file: String,
    pub patches: Vec<Patch>,
    /// Where its lights are.
    pub lights: Vec<Vec3>,
}

impl Scene {
    /// Reads the `.glb` or `.gltf` file that `file` names, relative to the file that names it.
    pub fn read(source: &Source, file: &Text) -> Result<Self, Problem> {
        let read = || Self::flatten(&mut Data::open(source, file.as_str())?);
        let scene = read().map_err(|Problem { message, hint, .. }| {
            let hint = hint.unwrap_or_else(|| "export it as glTF 2.0, uncompressed".to_owned());
            source.problem_with(file, format!("the scene cannot be used: {message}")).hint(hint)
        })?;
        Ok(Self { file: file.to_string(), ..scene })
    }

    fn flatten(data: &mut Data) -> Result<Self, Fault> {
        let roots = &data.at(data.root.scene.unwrap_or(Index::new(0)), "scene")?.nodes;
        let mut waiting: Vec<_> = roots.iter().rev().map(|&node| (node, Affine3A::IDENTITY, false)).collect();
        let (mut scene, mut nodes) = (Self::default(), waiting.len());
        while let Some((node, parent, is_in_roof)) = waiting.pop() {
            let node: json::Node = data.at(node, "node")?.clone();
            let (place, name) =
                (parent * transform(&node), node.name.as_deref().unwrap_or("").to_lowercase());
            let is_roof = is_in_roof
                || name
                    .split(|letter: char| !letter.is_alphabetic())
                    .any(|word| ["ceiling", "roof"].contains(&word));
            let children = node.children.as_deref().unwrap_or_default();
            nodes += children.len();
            if nodes > limits::SCENE_NODES {
                return Err(Fault::new(format!(
                    "it has over {} nodes, or a node inside itself",
                    limits::SCENE_NODES
                )));
            }
            waiting.extend(children.iter().rev().map(|&child| (child, place, is_roof)));
            let is_light = node.extensions.as_ref().is_some_and(|more| more.khr_lights_punctual.is_some());
            scene.lights.extend(is_light.then_some(Vec3::from(place.translation)));
            let mesh = node.mesh.map(|mesh| data.at(mesh, "mesh").cloned()).transpose()?;
            // Points and lines are left out.
            let primitives = mesh.iter().flat_map(|mesh| &mesh.primitives);
            for primitive in primitives.filter(|primitive| {
                matches!(primitive.mode, Valid(Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan))
            }) {
                let (paint, triangles) = (paint(data, primitive.material)?, triangles(data, primitive)?);
                scene.add(Patch { paint, triangles: triangles.transformed(place), is_roof });
            }
        }
        scene.check().map(|()| scene)
    }

    /// Joins it to any patch that is drawn in the same way.
    fn add(&mut self, patch: Patch) {
        let is_alike = |own: &&mut Patch| own.is_roof == patch.is_roof && own.paint == patch.paint;
        let Some(Patch { triangles: own, .. }) = self.patches.iter_mut().find(is_alike) else {
            return self.patches.extend((!patch.triangles.indices.is_empty()).then_some(patch));
        };
        let Triangles { positions, normals, uvs, colours, indices } = patch.triangles;
        own.indices.extend(indices.iter().map(|index| index + own.positions.len() as u32));
        own.positions.extend(positions);
        own.normals.extend(normals);
        own.uvs.extend(uvs);
        own.colours.extend(colours);
    }

    fn check(&self) -> Result<(), Fault> {
        const REACH: f32 = limits::TEMPLATE_SIDE as f32 * crate::grid::CELL_METRES;
        let mut points = self.patches.iter().flat_map(|patch| &patch.triangles.positions).chain(&self.lights);
        if self.patches.is_empty() {
            Err(Fault::new("it has no triangles"))
        } else if !points.all(|point| point.abs().cmple(Vec3::splat(REACH)).all()) {
            Err(Fault::new(format!("it reaches over {REACH} m from its origin")).hint("one unit is a metre"))
        } else {
            Ok(())
        }
    }
}

fn transform(node: &json::Node) -> Affine3A {
    let rotation = node.rotation.map_or(Vec4::W, |rotation| rotation.0.into());
    let in_parts = Affine3A::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from),
        Quat::from_vec4(rotation.normalize_or(Vec4::W)),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    );
    node.matrix.map_or(in_parts, |matrix| Affine3A::from_mat4(Mat4::from_cols_array(&matrix)))
}

/// The set of coordinates that a material's texture is laid on by, and how they are moved, turned and scaled.
fn mapping(data: &Data, material: Option<Index<json::Material>>) -> Result<(u32, Affine2), Fault> {
    let material = material.map(|material| data.at(material, "material")).transpose()?;
    let Some(texture) = material.and_then(|it| it.pbr_metallic_roughness.base_color_texture.as_ref()) else {
        return Ok((0, Affine2::IDENTITY));
    };
    Ok(match texture.extensions.as_ref().and_then(|more| more.texture_transform.as_ref()) {
        Some(by) => (
            by.tex_coord.unwrap_or(texture.tex_coord),
            // Counter-clockwise on a picture whose v runs downward.
            Affine2::from_scale_angle_translation(by.scale.0.into(), -by.rotation.0, by.offset.0.into()),
        ),
        None => (texture.tex_coord, Affine2::IDENTITY),
    })
}

/// A strip's or a fan's corners as those of separate triangles.
fn separated(corners: Vec<u32>, mode: Checked<Mode>) -> Vec<u32> {
    let each = (2..corners.len()).map(|last| match mode {
        Valid(Mode::TriangleFan) => [0, last - 1, last],
        _ => [last - 2 + last % 2, last - 1 - last % 2, last],
    });
    if mode == Valid(Mode::Triangles) { corners } else { each.flatten().map(|at| corners[at]).collect() }
}

fn triangles(data: &mut Data, primitive: &json::mesh::Primitive) -> Result<Triangles, Fault> {
    let (uv_set, mapping) = mapping(data, primitive.material)?;
    let mut attribute = |semantic| {
        primitive.attributes.get(&Valid(semantic)).map(|&accessor| data.vectors(accessor)).transpose()
    };
    let positions = attribute(Semantic::Positions)?.ok_or_else(|| Fault::new("a mesh has no positions"))?;
    let count = positions.len();
    let [normals, uvs, colours] =
        [Semantic::Normals, Semantic::TexCoords(uv_set), Semantic::Colors(0)].map(attribute);
    let (normals, uvs, colours) = (normals?, uvs?, colours?);
    let indices = primitive.indices.map(|accessor| data.vectors(accessor)).transpose()?;
    let indices: Vec<u32> = indices
        .map_or_else(|| (0..count as u32).collect(), |all| all.iter().map(|index| index.x as u32).collect());
    let indices = separated(indices, primitive.mode);
    if [&normals, &uvs, &colours].into_iter().flatten().any(|values| values.len() != count)
        || !indices.len().is_multiple_of(3)
        || indices.iter().any(|&index| index as usize >= count)
    {
        return Err(Fault::new("a mesh's vertices and indices do not match"));
    }
    // Without normals it is shaded flat, so no vertex can be shared.
    let (kept, indices) = match normals {
        Some(_) => ((0..count as u32).collect(), indices),
        None => (indices.clone(), (0..indices.len() as u32).collect()),
    };
    let picked = |values: Option<&Vec<Vec4>>, otherwise: Vec4| -> Vec<Vec4> {
        kept.iter().map(|&vertex| values.map_or(otherwise, |values| values[vertex as usize])).collect()
    };
    let positions: Vec<Vec3> = picked(Some(&positions), Vec4::ZERO).into_iter().map(Vec4::truncate).collect();
    let flat = |corners: &[Vec3]| [(corners[1] - corners[0]).cross(corners[2] - corners[0]); 3];
    Ok(Triangles {
        normals: match normals {
            Some(normals) => normals.into_iter().map(Vec4::truncate).collect(),
            None => positions.chunks_exact(3).flat_map(flat).collect(),
        },
        positions,
        uvs: picked(uvs.as_ref(), Vec4::ZERO)
            .iter()
            .map(|uv| mapping.transform_point2(Vec2::new(uv.x, uv.y)))
            .collect(),
        colours: picked(colours.as_ref(), Vec4::ONE)
            .iter()
            .map(|colour| colour.clamp(Vec4::ZERO, Vec4::ONE))
            .collect(),
        indices,
    })
}

fn paint(data: &mut Data, material: Option<Index<json::Material>>) -> Result<Paint, Fault> {
    let Some(material) = material else { return Ok(Paint::matte("unpainted".to_owned(), Vec3::splat(0.6))) };
    let material = data.at(material, "material")?.clone();
    let (surface, share) = (&material.pbr_metallic_roughness, |factor: f32| factor.clamp(0.0, 1.0));
    let picture = surface.base_color_texture.as_ref().map(|texture| data.picture(texture.index));
    Ok(Paint {
        name: material.name.clone().unwrap_or_default(),
        colour: surface.base_color_factor.0.map(share).into(),
        texture: picture.transpose()?.map(Texture::Picture),
        // A glow that is meant to be masked by a texture would cover everything.
        glow: if material.emissive_texture.is_some() {
            Vec3::ZERO
        } else {
            material.emissive_factor.0.map(share).into()
        },
        metallic: if surface.metallic_roughness_texture.is_some() {
            0.0
        } else {
            share(surface.metallic_factor.0)
        },
        roughness: share(surface.roughness_factor.0),
        opacity: match valid(material.alpha_mode, "alpha mode")? {
            AlphaMode::Opaque => Opacity::Opaque,
            AlphaMode::Mask => Opacity::CutOut(share(material.alpha_cutoff.unwrap_or_default().0)),
            AlphaMode::Blend => Opacity::Blended,
        },
        is_double_sided: material.double_sided,
    })
}
