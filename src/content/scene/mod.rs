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
use mesh::MeshMorphAndSkinPose;

use super::model::MeshPart;
use crate::base::{
    grid::{CELL_METRES, CellBounds, STOREY_METRES},
    limits,
    parsing::{Diagnostic, SourceFile, SpannedText},
    prose::format_list,
};

/// The metres by which a scene may stick out of its room, as a thick wall does, without a warning.
const MAX_OVERHANG_METRES: f32 = 1.0;

/// A scene with its nodes flattened, in metres from the middle of its room's floor.
#[derive(Debug, Default)]
pub(crate) struct RoomScene {
    pub file: String,
    pub parts: Vec<MeshPart>,
    /// The positions of the scene's lights.
    pub lights: Vec<Vec3>,
    /// Warnings about what was lost in reading the scene, and about the scene sticking out of its room.
    pub warnings: Vec<Diagnostic>,
}

impl RoomScene {
    /// Reads the `.glb` or `.gltf` file that `source` names as `file`, for a room with these bounds.
    pub fn read(source: &SourceFile, file: &SpannedText, room: CellBounds) -> Result<Self, Diagnostic> {
        let unusable = |Diagnostic { message, hint, .. }| {
            let hint = hint.unwrap_or_else(|| "export it as glTF 2.0, uncompressed".to_owned());
            source.diagnostic_for(file, format!("the scene cannot be used: {message}")).with_hint(hint)
        };
        let mut gltf = GltfFile::open(source, file.as_str()).map_err(unusable)?;
        let mut scene = Self::flatten(&mut gltf).map_err(unusable)?;
        scene.file = file.to_string();

        if let Some(overhang) = scene.describe_overhang(room) {
            let hint = "one unit is a metre, a cell is 4 m, and the origin is the middle of the room's floor";
            scene
                .warnings
                .push(source.diagnostic_for(file, format!("the scene `{file}` {overhang}")).with_hint(hint));
        }
        if !gltf.dropped_features.is_empty() {
            let message =
                format!("the scene `{file}` is shown without {}", format_list(&gltf.dropped_features));
            scene
                .warnings
                .push(source.diagnostic_for(file, message).with_hint("export it without what is not shown"));
        }
        Ok(scene)
    }

    fn flatten(file: &mut GltfFile) -> Result<Self, Diagnostic> {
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
            let mesh = file.look_up(mesh, "mesh")?.clone();
            let joints = node.skin.map(|skin| file.joint_matrices(skin, &transforms)).transpose()?;
            // A skinned mesh is placed by its joints alone.
            let instances = if joints.is_some() { vec![Affine3A::IDENTITY] } else { file.instances(placed)? };
            let pose = MeshMorphAndSkinPose {
                morph_weights: node.weights.as_deref().or(mesh.weights.as_deref()).unwrap_or_default(),
                joints: joints.as_deref().unwrap_or_default(),
            };

            for primitive in &mesh.primitives {
                let material = match materials.entry(primitive.material) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(file.read_material(primitive.material)?),
                };
                let Some(triangles) = file.read_primitive(primitive, material, &pose)? else { continue };
                for (nth, &instance) in instances.iter().enumerate() {
                    if nth > 0 {
                        file.count_elements(1 + triangles.indices.len())?;
                        file.count_elements(3 * triangles.positions.len())?;
                    }
                    let triangles = triangles.clone().transformed(instance);
                    scene.add_part(MeshPart {
                        material: material.pbr.clone(),
                        triangles,
                        is_roof: placed.is_roof,
                    });
                }
            }
        }
        scene.check().map(|()| scene)
    }

    /// Adds a mesh part to the scene, merging it into any part that is drawn in the same way.
    fn add_part(&mut self, part: MeshPart) {
        if part.triangles.indices.is_empty() {
            return;
        }
        match self.parts.iter_mut().find(|own| own.is_roof == part.is_roof && own.material == part.material) {
            Some(own) => own.triangles.append(part.triangles),
            None => self.parts.push(part),
        }
    }

    fn vertices(&self) -> impl Iterator<Item = Vec3> {
        self.parts.iter().flat_map(|patch| &patch.triangles.positions).copied()
    }

    fn check(&self) -> Result<(), Diagnostic> {
        const MAX_EXTENT_METRES: f32 = limits::MAX_TEMPLATE_SIDE_CELLS as f32 * CELL_METRES;
        let mut points = self.vertices().chain(self.lights.iter().copied());
        if self.parts.is_empty() {
            Err(Diagnostic::new("it has no triangles"))
        } else if !points.all(|point| point.abs().cmple(Vec3::splat(MAX_EXTENT_METRES)).all()) {
            Err(Diagnostic::new(format!("it reaches over {MAX_EXTENT_METRES} m from its origin"))
                .with_hint("one unit is a metre"))
        } else {
            Ok(())
        }
    }

    /// How the scene sticks out of its room, as the rest of a sentence about it. `None` if it does not.
    fn describe_overhang(&self, room: CellBounds) -> Option<String> {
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
        (beyond > MAX_OVERHANG_METRES).then(|| {
            let own = measures(max - min);
            let rooms = measures(room_size);
            format!("is {own}, and sticks out by {} m from its room, which is {rooms}", tenths(beyond))
        })
    }
}
