//! Converts between world positions and screen points, for both the 3D view and the map.

use std::collections::BTreeSet;

use bevy::math::{Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use bevy_egui::egui::{self, Pos2, Rect, Stroke};

use crate::{
    Cell,
    base::grid::CellBounds,
    game::simulation::shared::current_level::CurrentLevel,
    geometry::{CELL_SIZE, FloorKind, STOREY_HEIGHT, cell_at, cell_centre},
    level::RoomOrPassage,
};

/// Projects world positions, in metres, onto a rectangle of the screen, and screen points back into the
/// world.
pub(crate) struct ScreenProjection {
    pub clip_from_world: Mat4,
    /// The rectangle of the screen that the view fills, in egui points.
    pub area: Rect,
}

impl ScreenProjection {
    /// Makes an orthographic top-down projection that fits `bounds` into `area`, with north up.
    pub fn from_above(bounds: CellBounds, area: Rect) -> Self {
        let min = cell_centre(bounds.min) - CELL_SIZE;
        let max = cell_centre(bounds.max) + CELL_SIZE;
        let size = Vec2::new(area.width(), area.height()).max(Vec2::ONE);
        let scale = 2.0 * (size / (max - min).xz()).min_element() / size;
        let top_down = Mat4::from_cols(Vec4::X * scale.x, Vec4::Z * 0.001, Vec4::NEG_Y * scale.y, Vec4::W);
        Self { clip_from_world: top_down * Mat4::from_translation(-min.midpoint(max)), area }
    }

    /// Returns where a world position appears on the screen, or `None` if it is behind the camera.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        let clip = self.clip_from_world * point.extend(1.0);
        (clip.w > 0.1)
            .then(|| self.area.center() + egui::vec2(clip.x, -clip.y) / clip.w * self.area.size() / 2.0)
    }

    /// Casts a ray through a screen point, and returns the world position where it meets a storey's floor.
    pub fn raycast_floor(&self, screen_point: Pos2, storey: i32) -> Option<Vec3> {
        let ndc = (screen_point - self.area.center()) / self.area.size() * 2.0;
        let unproject =
            |depth: f32| self.clip_from_world.inverse().project_point3(Vec3::new(ndc.x, -ndc.y, depth));
        let near = unproject(1.0);
        let far = unproject(0.01);

        let floor_height = storey as f32 * STOREY_HEIGHT;
        let fraction = (floor_height - near.y) / (far.y - near.y);
        let hit = near.lerp(far, fraction).with_y(floor_height);
        (fraction > 0.0 && hit.abs().max_element() < 1e7).then_some(hit)
    }

    /// Returns the topmost visible floor cell under a screen point, with the room or passage that it is in.
    pub fn pick(
        &self,
        screen_point: Pos2,
        dungeon: &CurrentLevel,
        hidden: &BTreeSet<RoomOrPassage>,
    ) -> Option<(RoomOrPassage, Cell)> {
        (dungeon.bounds.min.y..=dungeon.bounds.max.y).rev().take(64).find_map(|storey| {
            let cell = cell_at(self.raycast_floor(screen_point, storey)?);
            let tile = dungeon
                .tiles
                .at(cell)
                .filter(|tile| !hidden.contains(&tile.space) && tile.footing != FloorKind::Air)?;
            Some((tile.space, cell))
        })
    }

    /// Draws a line through world positions, leaving out the parts that are behind the camera or off the
    /// screen.
    pub fn draw_line(&self, painter: &egui::Painter, points: impl IntoIterator<Item = Vec3>, stroke: Stroke) {
        let points: Vec<Option<Pos2>> = points.into_iter().map(|point| self.project(point)).collect();
        for section in points.split(Option::is_none) {
            let run: Vec<Pos2> = section.iter().flatten().copied().collect();
            if run.len() > 1 && Rect::from_points(&run).intersects(self.area) {
                painter.line(run, stroke);
            }
        }
    }

    /// Returns the four corners of a horizontal rectangle, followed by the first again to close the outline.
    pub fn rectangle_outline(middle: Vec3, size: Vec2) -> [Vec3; 5] {
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, z]| middle + Vec3::new(x * size.x, 0.0, z * size.y) / 2.0)
    }
}
