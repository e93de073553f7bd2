//! The hint: arrows on the floor that lead toward the objective.

use bevy::prelude::*;

use super::{
    materials::Shading,
    workshop::{Piece, Workshop, prism},
};
use crate::{
    app::simulation::{dungeon::Dungeon, guide::Guide, scene::InLevel},
    colour::Colour,
    grid::Heading,
    level::geometry::{CELL, Solid, SpotId, direction},
};

/// The spots ahead that have arrows.
const LENGTH: usize = 9;

#[derive(Component)]
#[require(InLevel, Visibility)]
struct Arrow;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, lay);
}

fn lay(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    guide: Single<&Guide>,
    arrows: Query<Entity, With<Arrow>>,
    mut laid: Local<Vec<SpotId>>,
) {
    let ahead = if guide.consulted { &guide.path[..guide.path.len().min(LENGTH)] } else { &[] };
    if *laid == ahead {
        return;
    }
    *laid = ahead.to_vec();
    arrows.iter().for_each(|arrow| workshop.commands.entity(arrow).despawn());
    for step in ahead.windows(2).filter_map(|pair| dungeon.navigation.step(pair[0], pair[1])) {
        let (spot, along) = (&dungeon.navigation[step.from], direction(step.heading).xz());
        for metres in [0.0, CELL / 2.0 - 0.1] {
            let [tail, at] = [metres - 0.5, metres].map(|metres| spot.ground(along * metres) + Vec3::Y * 0.2);
            let arrow = workshop
                .commands
                .spawn((Arrow, Transform::from_translation(at).looking_to(at - tail, Vec3::Y)))
                .id();
            // A prism of three sides has a corner on its left.
            let head = Solid {
                heading: Heading::East,
                size: Vec3::new(0.7, 0.03, 0.42),
                ..prism(3, 1.0, 0.0, [1.0; 2])
            };
            workshop.model(arrow, Shading::Glowing, &[Piece(Colour::HINT, head)]);
        }
    }
}
