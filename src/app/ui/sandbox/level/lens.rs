//! From the level's metres to points on the screen and back, for the 3D view and the map alike.

use std::collections::BTreeSet;

use bevy::math::{Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use bevy_egui::egui::{self, Pos2, Rect, Stroke};

use crate::{
    Cell,
    app::Dungeon,
    geometry::{CELL, Footing, STOREY, cell_at, centre},
    grid::Bounds,
    level::Space,
};

pub(in crate::app::ui::sandbox) struct Lens {
    pub clip_from_world: Mat4,
    pub area: Rect,
}

impl Lens {
    /// Fits some cells into an area, with north up.
    pub fn from_above(bounds: Bounds, area: Rect) -> Self {
        let [min, max] = [centre(bounds.min) - CELL, centre(bounds.max) + CELL];
        let size = Vec2::new(area.width(), area.height()).max(Vec2::ONE);
        let scale = 2.0 * (size / (max - min).xz()).min_element() / size;
        let turned = Mat4::from_cols(Vec4::X * scale.x, Vec4::Z * 0.001, Vec4::NEG_Y * scale.y, Vec4::W);
        Self { clip_from_world: turned * Mat4::from_translation(-min.midpoint(max)), area }
    }

    /// `None` behind the camera.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let clip = self.clip_from_world * point.extend(1.0);
        (clip.w > 0.1)
            .then(|| self.area.center() + egui::vec2(clip.x, -clip.y) / clip.w * self.area.size() / 2.0)
    }

    /// The point on a storey's floor that is seen at a place on the screen.
    pub fn on_storey(&self, at: Pos2, storey: i32) -> Option<Vec3> {
        let flat = (at - self.area.center()) / self.area.size() * 2.0;
        let [near, far] = [1.0, 0.01]
            .map(|depth| self.clip_from_world.inverse().project_point3(Vec3::new(flat.x, -flat.y, depth)));
        let share = (storey as f32 * STOREY - near.y) / (far.y - near.y);
        Some(near.lerp(far, share).with_y(storey as f32 * STOREY))
            .filter(|point| share > 0.0 && point.abs().max_element() < 1e7)
    }

    /// The topmost floor that is seen at a place on the screen.
    pub fn pick(&self, at: Pos2, dungeon: &Dungeon, concealed: &BTreeSet<Space>) -> Option<(Space, Cell)> {
        (dungeon.bounds.min.y..=dungeon.bounds.max.y).rev().take(64).find_map(|storey| {
            let cell = cell_at(self.on_storey(at, storey)?);
            let tile = dungeon
                .tiles
                .at(cell)
                .filter(|tile| !concealed.contains(&tile.space) && tile.footing != Footing::Air)?;
            Some((tile.space, cell))
        })
    }

    /// Draws a line through some points, leaving out what is off the screen.
    pub fn line(&self, painter: &egui::Painter, points: impl IntoIterator<Item = Vec3>, stroke: Stroke) {
        let points: Vec<Option<Pos2>> = points.into_iter().map(|point| self.project(point)).collect();
        for run in points.split(Option::is_none).map(|run| run.iter().flatten().copied().collect::<Vec<_>>())
        {
            if run.len() > 1 && Rect::from_points(&run).intersects(self.area) {
                painter.line(run, stroke);
            }
        }
    }

    /// The corners of a level rectangle, and the first again.
    pub fn corners(middle: Vec3, size: Vec2) -> [Vec3; 5] {
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, z]| middle + Vec3::new(x * size.x, 0.0, z * size.y) / 2.0)
    }
}
