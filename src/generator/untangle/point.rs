//! The 2D vector type that rooms are laid out with before they are snapped to the grid.
//!
//! Only `+ - * /` and `sqrt` are used, which IEEE 754 makes the same on every machine.

use std::ops;

/// A position or offset on the level's ground plan, in cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LayoutPoint {
    pub x: f32,
    pub z: f32,
}

impl LayoutPoint {
    pub fn length(self) -> f32 {
        (self.x * self.x + self.z * self.z).sqrt()
    }

    /// The 2D cross product, which is positive if `other` is clockwise of `self` as seen from above.
    pub fn cross(self, other: Self) -> f32 {
        self.x * other.z - self.z * other.x
    }
}

impl ops::Add for LayoutPoint {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, z: self.z + other.z }
    }
}

impl ops::Sub for LayoutPoint {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, z: self.z - other.z }
    }
}

impl ops::Mul<f32> for LayoutPoint {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, z: self.z * factor }
    }
}

impl ops::AddAssign for LayoutPoint {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl ops::SubAssign for LayoutPoint {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
