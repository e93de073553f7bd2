//! A designer's glTF scene, which a template may name to be shown in place of generated geometry.

mod accessors;
mod file;
mod material;
mod mesh;
mod nodes;
mod specular_glossiness;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::{BTreeMap, btree_map::Entry};

use file::GltfFile;
use glam::{Affine3A, Vec3};
use mesh::Pose;

use crate::{
    grid::{Bounds, CELL_METRES, STOREY_METRES},
    input::{Problem, Source, Text},
    limits,
    model::Patch,
    names::listed,
};

/// The metres by which a scene may stick out of its room, as a thick wall does, without a warning.
const OVERHANG: f32 = 1.0;

/// A scene with its nodes flattened, in metres from the middle of its room's floor.
#[derive(Debug, Default)]
pub(crate) struct Scene {
    pub file: String,
    pub patches: Vec<Patch>,
    /// Where its lights are.
    pub lights: Vec<Vec3>,
    /// What was lost in reading it, and whether it sticks out of its room.
    pub warnings: Vec<Problem>,
}

impl Scene {
    /// Reads the `.glb` or `.gltf` file that `source` names as `file`, for a room with these bounds.
    pub fn read(source: &Source, file: &Text, room: Bounds) -> Result<Self, Problem> {
        let unusable = |Problem { message, hint, .. }| {
            let hint = hint.unwrap_or_else(|| "export it as glTF 2.0, uncompressed".to_owned());
            source.problem_with(file, format!("the scene cannot be used: {message}")).hint(hint)
        };
        let mut gltf = GltfFile::open(source, file.as_str()).map_err(unusable)?;
        let mut scene = Self::flatten(&mut gltf).map_err(unusable)?;
        scene.file = file.to_string();

        if let Some(overhang) = scene.overhang(room) {
            let hint = "one unit is a metre, a cell is 4 m, and the origin is the middle of the room's floor";
            scene
                .warnings
                .push(source.problem_with(file, format!("the scene `{file}` {overhang}")).hint(hint));
        }
        if !gltf.lost.is_empty() {
            let message = format!("the scene `{file}` is shown without {}", listed(&gltf.lost));
            scene
                .warnings
                .push(source.problem_with(file, message).hint("export it without what is not shown"));
        }
        Ok(scene)
    }

    fn flatten(file: &mut GltfFile) -> Result<Self, Problem> {
        let nodes = file.placed_nodes()?;
        let transforms = nodes.iter().map(|placed| (placed.index, placed.transform)).collect();
        let mut materials = BTreeMap::new();
        let mut scene = Self::default();
        for placed in &nodes {
            let node = &placed.node;
            if node.extensions.as_ref().is_some_and(|all| all.khr_lights_punctual.is_some()) {
                scene.lights.push(placed.transform.translation.into());
            }
            let Some(mesh) = node.mesh else { continue };
            let mesh = file.at(mesh, "mesh")?.clone();
            let joints = node.skin.map(|skin| file.joint_matrices(skin, &transforms)).transpose()?;
            // A skinned mesh is placed by its joints alone.
            let instances = if joints.is_some() { vec![Affine3A::IDENTITY] } else { file.instances(placed)? };
            let pose = Pose {
                morph_weights: node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default(),
                joints: joints.as_deref().unwrap_or_default(),
            };

            for primitive in &mesh.primitives {
                let material = match materials.entry(primitive.material) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(file.material(primitive.material)?),
                };
                let Some(triangles) = file.triangles(primitive, material, &pose)? else { continue };
                for (nth, &instance) in instances.iter().enumerate() {
                    if nth > 0 {
                        file.count_elements(1 + triangles.indices.len())?;
                        file.count_elements(3 * triangles.positions.len())?;
                    }
                    let triangles = triangles.clone().transformed(instance);
                    scene.add(Patch { paint: material.paint.clone(), triangles, is_roof: placed.is_roof });
                }
            }
        }
        scene.check().map(|()| scene)
    }

    /// Joins a patch to any that is drawn in the same way.
    fn add(&mut self, patch: Patch) {
        match self.patches.iter_mut().find(|own| own.is_roof == patch.is_roof && own.paint == patch.paint) {
            _ if patch.triangles.indices.is_empty() => {}
            Some(own) => own.triangles.append(patch.triangles),
            None => self.patches.push(patch),
        }
    }

    fn vertices(&self) -> impl Iterator<Item = Vec3> {
        self.patches.iter().flat_map(|patch| &patch.triangles.positions).copied()
    }

    fn check(&self) -> Result<(), Problem> {
        const REACH: f32 = limits::TEMPLATE_SIDE as f32 * CELL_METRES;
        let mut points = self.vertices().chain(self.lights.iter().copied());
        if self.patches.is_empty() {
            Err(Problem::new("it has no triangles"))
        } else if !points.all(|point| point.abs().cmple(Vec3::splat(REACH)).all()) {
            Err(Problem::new(format!("it reaches over {REACH} m from its origin"))
                .hint("one unit is a metre"))
        } else {
            Ok(())
        }
    }

    /// How the scene sticks out of its room, as the rest of a sentence about it. `None` if it does not.
    fn overhang(&self, room: Bounds) -> Option<String> {
        let cells = room.size();
        let room_size = Vec3::new(cells.x as f32, cells.y as f32, cells.z as f32)
            * Vec3::new(CELL_METRES, STOREY_METRES, CELL_METRES);
        let room_min = (room_size / -2.0).with_y(room.min.y as f32 * STOREY_METRES);
        let min = self.vertices().reduce(Vec3::min)?;
        let max = self.vertices().reduce(Vec3::max)?;

        let beyond = (room_min - min).max(max - room_min - room_size).max_element();
        let tenths = |metres: f32| (metres * 10.0).round() / 10.0;
        let measures = |size: Vec3| {
            format!("{} m wide, {} m deep and {} m high", tenths(size.x), tenths(size.z), tenths(size.y))
        };
        (beyond > OVERHANG).then(|| {
            let (own, rooms) = (measures(max - min), measures(room_size));
            format!("is {own}, and sticks out by {} m from its room, which is {rooms}", tenths(beyond))
        })
    }
}
