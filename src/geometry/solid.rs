//! The simple shapes that everything is built from.

use glam::{Vec2, Vec3};

use super::direction;
use crate::{content::props::Surface, grid::Heading};

/// A shape standing on `base`, its depth running along `heading`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Solid {
    pub form: Form,
    /// The middle of its underside.
    pub base: Vec3,
    /// Width, height and depth.
    pub size: Vec3,
    pub heading: Heading,
    pub surface: Surface,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Block,
    /// A wedge that rises along its heading. It collides as a ramp, and is drawn as steps.
    Steps,
    /// An upside-down wedge, deepest along its heading: half of an arch.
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

/// Four corners, counter-clockwise from outside. A triangle repeats its last.
pub(crate) type Face = [Vec3; 4];

impl Solid {
    pub fn new(form: Form, surface: Surface, base: Vec3, size: Vec3, heading: Heading) -> Self {
        Self { form, base, size, heading, surface }
    }

    /// A block between two opposite corners.
    pub fn between(surface: Surface, one: Vec3, other: Vec3) -> Self {
        let (min, max) = (one.min(other), one.max(other));
        Self::new(Form::Block, surface, min.midpoint(max).with_y(min.y), max - min, Heading::North)
    }

    /// A point given as shares of the size: -0.5 to 0.5 to the right, 0 to 1 up, -0.5 to 0.5 ahead.
    fn point(&self, right: f32, up: f32, ahead: f32) -> Vec3 {
        let across = direction(self.heading.right()) * right * self.size.x;
        self.base + across + Vec3::Y * up * self.size.y + direction(self.heading) * ahead * self.size.z
    }

    /// Its outline at either end, each counter-clockwise as seen from beyond the second.
    fn rings(&self) -> [Vec<Vec3>; 2] {
        const SQUARE: [[f32; 2]; 4] = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
        let square =
            |up: fn(f32) -> f32| SQUARE.map(|[right, ahead]| self.point(right, up(ahead), ahead)).to_vec();
        match self.form {
            Form::Block => [square(|_| 0.0), square(|_| 1.0)],
            Form::Steps => [square(|_| 0.0), square(|ahead| ahead + 0.5)],
            Form::Bracket => [square(|ahead| 0.5 - ahead), square(|_| 1.0)],
            Form::Prism { sides, taper } => [(0.0, 1.0), (1.0, taper)].map(|(up, scale)| {
                spokes(sides).map(|spoke| self.point(spoke.x * scale, up, spoke.y * scale)).collect()
            }),
            Form::Pipe { sides } => [0.5, -0.5]
                .map(|ahead| spokes(sides).map(|spoke| self.point(spoke.x, spoke.y + 0.5, ahead)).collect()),
        }
    }

    /// The corners of the convex shape to collide with.
    pub fn hull(&self) -> Vec<Vec3> {
        self.rings().concat()
    }

    /// The faces to draw.
    pub fn faces(&self) -> Vec<Face> {
        if self.form == Form::Steps {
            return self.steps().flat_map(|step| step.faces()).collect();
        }
        self.hull_faces()
    }

    /// The faces of the shape to collide with.
    pub fn hull_faces(&self) -> Vec<Face> {
        let [bottom, top] = self.rings();
        let count = bottom.len();
        let sides =
            (0..count).map(|at| [bottom[at], bottom[(at + 1) % count], top[(at + 1) % count], top[at]]);
        let fan =
            |ring: &[Vec3], at: usize| [0, at, at + 1, (at + 2).min(count - 1)].map(|corner| ring[corner]);
        let reversed: Vec<Vec3> = bottom.iter().rev().copied().collect();
        let caps = (1..count - 1).step_by(2).flat_map(|at| [fan(&top, at), fan(&reversed, at)]);
        sides.chain(caps).filter(|&face| normal(face) != Vec3::ZERO).collect()
    }

    /// Blocks whose treads straddle the slope, so that feet neither float nor sink by much.
    fn steps(&self) -> impl Iterator<Item = Self> {
        const RISER: f32 = 0.25;
        let count = (self.size.y / RISER).round().max(1.0);
        (0..count as u32).map(move |step| {
            let along = (step as f32 + 0.5) / count;
            let size = self.size * Vec3::new(1.0, along, 1.0 / count);
            Self { form: Form::Block, base: self.point(0.0, 0.0, along - 0.5), size, ..*self }
        })
    }
}

/// The corners of a regular polygon that is one unit across.
fn spokes(sides: u8) -> impl Iterator<Item = Vec2> {
    (0..sides).map(move |side| {
        Vec2::from_angle((f32::from(side) + 0.5) / f32::from(sides) * std::f32::consts::TAU) / 2.0
    })
}

/// The way that a face looks; zero if it has no area.
pub(crate) fn normal([a, b, c, d]: Face) -> Vec3 {
    let normal = (c - a).cross(d - b);
    if normal.length_squared() < 1e-9 { Vec3::ZERO } else { normal.normalize() }
}
