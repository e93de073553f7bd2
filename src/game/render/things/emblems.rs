//! Draws emblems, which are the shapes that mark a key and the doors that it opens.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;

use crate::{
    base::grid::Heading,
    game::render::{
        materials::MaterialShading,
        mesh_spawner::{MeshSpawner, block, prism},
    },
    geometry::ConvexSolid,
    level::mission::{DoorKeyStyle, KeyEmblem},
};

impl MeshSpawner<'_, '_> {
    /// Spawns a key's emblem as an upright child of `parent`, centred on `middle` and facing along z.
    pub(super) fn spawn_emblem(
        &mut self,
        parent: Entity,
        look: DoorKeyStyle,
        middle: Vec3,
        [width, thickness]: [f32; 2],
    ) {
        let part = self.spawn_solids(parent, MaterialShading::Unlit, look.colour, emblem_solids(look.emblem));
        let upright = Transform::from_translation(middle).with_rotation(Quat::from_rotation_x(FRAC_PI_2));
        self.commands.entity(part).insert(upright.with_scale(Vec3::new(width, thickness, width)));
    }
}

/// The solids of an emblem that lies flat, in a unit cube around the origin.
fn emblem_solids(emblem: KeyEmblem) -> Vec<ConvexSolid> {
    let polygon =
        |sides, width: f32| ConvexSolid { heading: Heading::East, ..prism(sides, 1.0, -0.5, [width, 1.0]) };
    let bar = |x: f32, z: f32, width: f32, depth: f32| block([x, -0.5, z], [width, 1.0, depth]);
    match emblem {
        KeyEmblem::Circle => vec![polygon(18, 1.0)],
        KeyEmblem::Triangle => vec![polygon(3, 1.2)],
        KeyEmblem::Square => vec![bar(0.0, 0.0, 0.82, 0.82)],
        KeyEmblem::Cross => {
            vec![bar(0.0, 0.0, 1.0, 0.3), bar(0.0, 0.325, 0.3, 0.35), bar(0.0, -0.325, 0.3, 0.35)]
        }
        KeyEmblem::Diamond => [(Heading::East, -0.2), (Heading::West, 0.2)]
            .map(|(heading, z)| ConvexSolid { heading, base: Vec3::new(0.0, -0.5, z), ..polygon(3, 0.8) })
            .to_vec(),
        KeyEmblem::Star => vec![polygon(3, 1.15), ConvexSolid { heading: Heading::West, ..polygon(3, 1.15) }],
        KeyEmblem::Bars => [-0.36, 0.0, 0.36].map(|z| bar(0.0, z, 0.9, 0.2)).to_vec(),
        KeyEmblem::Dots => [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|[x, z]| ConvexSolid { base: Vec3::new(0.26 * x, -0.5, 0.26 * z), ..polygon(10, 0.44) })
            .to_vec(),
    }
}
