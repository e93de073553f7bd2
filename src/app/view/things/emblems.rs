//! The shapes that a key shares with its doors.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;

use crate::{
    app::view::{
        materials::Shading,
        workshop::{Workshop, block, prism},
    },
    geometry::Solid,
    grid::Heading,
    mission::{Emblem, KeyLook},
};

impl Workshop<'_, '_> {
    /// Stands a key's emblem on `parent`, facing along z. `size` is its width, and then its thickness.
    pub(super) fn emblem(
        &mut self,
        parent: Entity,
        look: KeyLook,
        middle: Vec3,
        [width, thickness]: [f32; 2],
    ) {
        let part = self.part(parent, Shading::Bright, look.colour, lying(look.emblem));
        let upright = Transform::from_translation(middle).with_rotation(Quat::from_rotation_x(FRAC_PI_2));
        self.commands.entity(part).insert(upright.with_scale(Vec3::new(width, thickness, width)));
    }
}

/// The emblem in a unit cube about the origin, to be seen from above.
fn lying(emblem: Emblem) -> Vec<Solid> {
    let polygon =
        |sides, width: f32| Solid { heading: Heading::East, ..prism(sides, 1.0, -0.5, [width, 1.0]) };
    let bar = |x: f32, z: f32, width: f32, depth: f32| block([x, -0.5, z], [width, 1.0, depth]);
    match emblem {
        Emblem::Circle => vec![polygon(18, 1.0)],
        Emblem::Triangle => vec![polygon(3, 1.2)],
        Emblem::Square => vec![bar(0.0, 0.0, 0.82, 0.82)],
        Emblem::Cross => {
            vec![bar(0.0, 0.0, 1.0, 0.3), bar(0.0, 0.325, 0.3, 0.35), bar(0.0, -0.325, 0.3, 0.35)]
        }
        Emblem::Diamond => [(Heading::East, -0.2), (Heading::West, 0.2)]
            .map(|(heading, z)| Solid { heading, base: Vec3::new(0.0, -0.5, z), ..polygon(3, 0.8) })
            .to_vec(),
        Emblem::Star => vec![polygon(3, 1.15), Solid { heading: Heading::West, ..polygon(3, 1.15) }],
        Emblem::Bars => [-0.36, 0.0, 0.36].map(|z| bar(0.0, z, 0.9, 0.2)).to_vec(),
        Emblem::Dots => [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|[x, z]| Solid { base: Vec3::new(0.26 * x, -0.5, 0.26 * z), ..polygon(10, 0.44) })
            .to_vec(),
    }
}
