//! Converts a prop's parts into solids at a position in the level.

use glam::Vec3;

use super::{ConvexSolid, Lamp, SolidShape, ThemeMaterialSlot, VisibleGeometry, heading_vector};
use crate::{
    base::grid::Heading,
    content::props::{Prop, PropPart, VectorMetres},
};

/// The shape used for a prop's pipes and bars.
const PIPE_SHAPE: SolidShape = SolidShape::Pipe { sides: 10 };
/// Parts of a prop that are above this height, in metres, do not widen its collider.
const HEAD_HEIGHT: f32 = 2.0;

/// The position of a prop's origin in the level, and the direction that the prop faces.
#[derive(Clone, Copy)]
pub(crate) struct PropPlacement {
    pub origin: Vec3,
    pub facing: Heading,
}

impl PropPlacement {
    /// Converts an offset from the prop's own axes (right, up, ahead) to the level's axes.
    fn rotate_offset(self, [right, up, ahead]: VectorMetres) -> Vec3 {
        heading_vector(self.facing.right()) * right + Vec3::Y * up + heading_vector(self.facing) * ahead
    }

    fn translated(self, by: Vec3) -> Self {
        Self { origin: self.origin + by, ..self }
    }

    /// Appends the solids for `parts` to `solids`, expanding mirrors, rings and rows.
    fn add_parts(self, parts: &[PropPart], solids: &mut Vec<ConvexSolid>) {
        let solid = |form, surface, at, size: VectorMetres| {
            ConvexSolid::new(form, surface, self.origin + self.rotate_offset(at), size.into(), self.facing)
        };
        for part in parts {
            match *part {
                PropPart::Box(surface, at, size) => solids.push(solid(SolidShape::Block, surface, at, size)),
                PropPart::Column(surface, at, size, sides, taper) => {
                    solids.push(solid(SolidShape::Prism { sides, taper }, surface, at, size));
                }
                PropPart::Pipe(surface, at, size) => solids.push(solid(PIPE_SHAPE, surface, at, size)),
                PropPart::Bar(surface, at, [length, height, depth]) => {
                    solids.push(ConvexSolid {
                        heading: self.facing.right(),
                        ..solid(PIPE_SHAPE, surface, at, [depth, height, length])
                    });
                }
                PropPart::Mirror(ref inner) => {
                    let first = solids.len();
                    self.add_parts(inner, solids);
                    let right = heading_vector(self.facing.right());
                    for index in first..solids.len() {
                        let solid = solids[index];
                        solids.push(ConvexSolid {
                            base: solid.base - right * 2.0 * (solid.base - self.origin).dot(right),
                            ..solid
                        });
                    }
                }
                PropPart::Ring(count, radius, ref inner) => {
                    for index in 0..count {
                        let angle = f32::from(index) / f32::from(count) * std::f32::consts::TAU;
                        let (across, along) = angle.sin_cos();
                        self.translated(self.rotate_offset([across * radius, 0.0, -along * radius]))
                            .add_parts(inner, solids);
                    }
                }
                PropPart::Row(count, step, ref inner) => {
                    for index in 0..count {
                        self.translated(self.rotate_offset(step) * f32::from(index)).add_parts(inner, solids);
                    }
                }
            }
        }
    }

    /// Adds a prop's solids and its light to `built`, at this placement.
    pub fn add_prop(self, prop: &Prop, built: &mut VisibleGeometry) {
        self.add_parts(&prop.parts, &mut built.solids);
        if let Some(light) = prop.light {
            built.lamps.push(Lamp { position: self.origin + self.rotate_offset(light) });
        }
    }

    /// Returns one eight-sided prism that stands in for all of a prop's parts in collisions.
    pub fn prop_collider(self, prop: &Prop) -> ConvexSolid {
        let mut solids = Vec::new();
        self.add_parts(&prop.parts, &mut solids);

        let corners = solids.iter().flat_map(ConvexSolid::hull).map(|corner| corner - self.origin);
        let top = corners.clone().fold(0.1, |top, corner| corner.y.max(top));
        let reach = corners
            .filter(|corner| corner.y < HEAD_HEIGHT)
            .fold(Vec3::splat(0.2), |reach, corner| reach.max(corner.abs()));
        let size = (2.1 * reach).min(Vec3::splat(super::CELL_SIZE)).with_y(top);
        ConvexSolid::new(
            SolidShape::Prism { sides: 8, taper: 1.0 },
            ThemeMaterialSlot::Trim,
            self.origin,
            size,
            Heading::North,
        )
    }
}
