//! Turns a prop's parts into solids at a place in the level.

use glam::Vec3;

use super::{Architecture, Form, Lamp, Solid, Surface, direction};
use crate::{
    content::props::{Metres, Part, Prop},
    grid::Heading,
};

const ROUND: Form = Form::Pipe { sides: 10 };
/// What is above this does not widen a prop's obstacle.
const HEAD_HEIGHT: f32 = 2.0;

/// Where a prop's origin is, and which way is ahead for it.
#[derive(Clone, Copy)]
pub(crate) struct Stance {
    pub origin: Vec3,
    pub facing: Heading,
}

impl Stance {
    fn offset(self, [right, up, ahead]: Metres) -> Vec3 {
        direction(self.facing.right()) * right + Vec3::Y * up + direction(self.facing) * ahead
    }

    fn moved(self, by: Vec3) -> Self {
        Self { origin: self.origin + by, ..self }
    }

    fn solids(self, parts: &[Part], solids: &mut Vec<Solid>) {
        let solid = |form, surface, at, size: Metres| {
            Solid::new(form, surface, self.origin + self.offset(at), size.into(), self.facing)
        };
        for part in parts {
            match *part {
                Part::Box(surface, at, size) => solids.push(solid(Form::Block, surface, at, size)),
                Part::Column(surface, at, size, sides, taper) => {
                    solids.push(solid(Form::Prism { sides, taper }, surface, at, size))
                }
                Part::Pipe(surface, at, size) => solids.push(solid(ROUND, surface, at, size)),
                Part::Bar(surface, at, [length, height, depth]) => {
                    solids.push(Solid {
                        heading: self.facing.right(),
                        ..solid(ROUND, surface, at, [depth, height, length])
                    });
                }
                Part::Mirror(ref inner) => {
                    let first = solids.len();
                    self.solids(inner, solids);
                    let right = direction(self.facing.right());
                    for at in first..solids.len() {
                        let solid = solids[at];
                        solids.push(Solid {
                            base: solid.base - right * 2.0 * (solid.base - self.origin).dot(right),
                            ..solid
                        });
                    }
                }
                Part::Ring(count, radius, ref inner) => (0..count).for_each(|nth| {
                    let (across, along) =
                        (f32::from(nth) / f32::from(count) * std::f32::consts::TAU).sin_cos();
                    self.moved(self.offset([across * radius, 0.0, -along * radius])).solids(inner, solids);
                }),
                Part::Row(count, step, ref inner) => {
                    (0..count)
                        .for_each(|nth| self.moved(self.offset(step) * f32::from(nth)).solids(inner, solids));
                }
            }
        }
    }

    /// Adds the prop's shapes and its light.
    pub fn build(self, prop: &Prop, built: &mut Architecture) {
        self.solids(&prop.parts, &mut built.solids);
        built.lamps.extend(prop.light.map(|at| Lamp { at: self.origin + self.offset(at) }));
    }

    /// One simple shape to collide with in place of the prop's many.
    pub fn obstacle(self, prop: &Prop) -> Solid {
        let mut solids = Vec::new();
        self.solids(&prop.parts, &mut solids);
        let corners = solids.iter().flat_map(Solid::hull).map(|corner| corner - self.origin);
        let top = corners.clone().fold(0.1, |top, corner| corner.y.max(top));
        let reach = corners
            .filter(|corner| corner.y < HEAD_HEIGHT)
            .fold(Vec3::splat(0.2), |reach, corner| reach.max(corner.abs()));
        let size = (2.1 * reach).min(Vec3::splat(super::CELL)).with_y(top);
        Solid::new(Form::Prism { sides: 8, taper: 1.0 }, Surface::Trim, self.origin, size, Heading::North)
    }
}
