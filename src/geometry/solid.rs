//! The convex shapes that levels and props are built from: blocks, wedges, prisms and pipes.

use glam::{Vec2, Vec3};

use super::heading_vector;
use crate::{base::grid::Heading, content::props::ThemeMaterialSlot};

/// A convex 3D shape with a position, a size and a surface. It stands on `base`, and its depth runs along
/// `heading`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ConvexSolid {
    pub form: SolidShape,
    /// The centre of the shape's underside, in metres.
    pub base: Vec3,
    /// The width, height and depth, in metres.
    pub size: Vec3,
    pub heading: Heading,
    pub surface: ThemeMaterialSlot,
}

/// The kinds of shape that a [`ConvexSolid`] can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SolidShape {
    Block,
    /// A wedge that rises along its heading. It collides as a ramp, and is drawn as steps.
    Steps,
    /// An upside-down wedge that is thickest at the end that its heading points to. It forms half of an arch.
    Bracket,
    /// A column whose top is `taper` times as wide as its base.
    Prism {
        sides: u8,
        taper: f32,
    },
    /// A round bar that lies along its heading.
    Pipe {
        sides: u8,
    },
}

/// The four corners of a flat face, counter-clockwise as seen from outside. A triangle repeats its last
/// corner.
pub(crate) type QuadFace = [Vec3; 4];

impl ConvexSolid {
    pub fn new(
        form: SolidShape,
        surface: ThemeMaterialSlot,
        base: Vec3,
        size: Vec3,
        heading: Heading,
    ) -> Self {
        Self { form, base, size, heading, surface }
    }

    /// Creates an axis-aligned block from two opposite corners.
    pub fn from_corners(surface: ThemeMaterialSlot, one: Vec3, other: Vec3) -> Self {
        let min = one.min(other);
        let max = one.max(other);
        Self::new(SolidShape::Block, surface, min.midpoint(max).with_y(min.y), max - min, Heading::North)
    }

    /// Converts fractions of the solid's size to a point in metres. `right` and `ahead` run from -0.5 to 0.5,
    /// and `up` runs from 0 to 1.
    fn relative_point(&self, right: f32, up: f32, ahead: f32) -> Vec3 {
        let across = heading_vector(self.heading.right()) * right * self.size.x;
        self.base + across + Vec3::Y * up * self.size.y + heading_vector(self.heading) * ahead * self.size.z
    }

    /// Returns the outlines of the solid's two ends. Both run counter-clockwise as seen from beyond the
    /// second end.
    fn end_outlines(&self) -> [Vec<Vec3>; 2] {
        const SQUARE: [[f32; 2]; 4] = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
        let square = |up: fn(f32) -> f32| {
            SQUARE.map(|[right, ahead]| self.relative_point(right, up(ahead), ahead)).to_vec()
        };
        match self.form {
            SolidShape::Block => [square(|_| 0.0), square(|_| 1.0)],
            SolidShape::Steps => [square(|_| 0.0), square(|ahead| ahead + 0.5)],
            SolidShape::Bracket => [square(|ahead| 0.5 - ahead), square(|_| 1.0)],
            SolidShape::Prism { sides, taper } => [(0.0, 1.0), (1.0, taper)].map(|(up, scale)| {
                polygon_corners(sides)
                    .map(|corner| self.relative_point(corner.x * scale, up, corner.y * scale))
                    .collect()
            }),
            SolidShape::Pipe { sides } => [0.5, -0.5].map(|ahead| {
                polygon_corners(sides)
                    .map(|corner| self.relative_point(corner.x, corner.y + 0.5, ahead))
                    .collect()
            }),
        }
    }

    /// Returns the corners of the solid's convex hull, for collisions.
    pub fn hull(&self) -> Vec<Vec3> {
        self.end_outlines().concat()
    }

    /// Returns the faces to draw. A stair wedge is drawn as separate steps.
    pub fn faces(&self) -> Vec<QuadFace> {
        if self.form == SolidShape::Steps {
            return self.step_blocks().flat_map(|step| step.faces()).collect();
        }
        self.hull_faces()
    }

    /// Returns the faces of the solid's convex hull, leaving out any that have no area.
    pub fn hull_faces(&self) -> Vec<QuadFace> {
        let [bottom, top] = self.end_outlines();
        let count = bottom.len();
        let sides = (0..count)
            .map(|index| [bottom[index], bottom[(index + 1) % count], top[(index + 1) % count], top[index]]);

        // Each end is covered by a fan of quads that share the outline's first corner.
        let fan = |outline: &[Vec3], index: usize| {
            [0, index, index + 1, (index + 2).min(count - 1)].map(|corner| outline[corner])
        };
        let reversed: Vec<Vec3> = bottom.iter().rev().copied().collect();
        let caps = (1..count - 1).step_by(2).flat_map(|index| [fan(&top, index), fan(&reversed, index)]);

        sides.chain(caps).filter(|&face| face_normal(face) != Vec3::ZERO).collect()
    }

    /// Splits a stair wedge into one block for each step. Each tread is centred on the collision ramp, so
    /// that feet neither float nor sink by much.
    fn step_blocks(&self) -> impl Iterator<Item = Self> {
        const STEP_HEIGHT_METRES: f32 = 0.25;
        let count = (self.size.y / STEP_HEIGHT_METRES).round().max(1.0);
        (0..count as u32).map(move |step| {
            let along = (step as f32 + 0.5) / count;
            let size = self.size * Vec3::new(1.0, along, 1.0 / count);
            Self { form: SolidShape::Block, base: self.relative_point(0.0, 0.0, along - 0.5), size, ..*self }
        })
    }
}

/// Returns the corners of a regular polygon that fits a circle one unit across.
fn polygon_corners(sides: u8) -> impl Iterator<Item = Vec2> {
    (0..sides).map(move |side| {
        Vec2::from_angle((f32::from(side) + 0.5) / f32::from(sides) * std::f32::consts::TAU) / 2.0
    })
}

/// Returns the unit normal of a face, or zero if the face has no area.
pub(crate) fn face_normal([a, b, c, d]: QuadFace) -> Vec3 {
    let cross = (c - a).cross(d - b);
    if cross.length_squared() < 1e-9 { Vec3::ZERO } else { cross.normalize() }
}
