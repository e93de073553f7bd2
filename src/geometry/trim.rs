//! Builds decorative trim: skirting, pilasters, beams and arches. Trim has no colliders, so it is all either
//! shallow or overhead.

use glam::Vec3;

use super::{
    CEILING_HEIGHT, CELL_SIZE, ConvexSolid, FloorKind, LevelTile, LevelTileMap, PassageDoor, SLAB_THICKNESS,
    STOREY_HEIGHT, SolidShape, ThemeMaterialSlot, WALL_THICKNESS, cell_at, cell_centre, decor::cell_hash,
    heading_vector, props::PropPlacement, structure::PILLAR_WIDTH,
};
use crate::{
    Level,
    base::grid::{Cell, Heading},
    content::themes::Theme,
    level::RoomOrPassage,
};

const HALF_CELL: f32 = CELL_SIZE / 2.0;

/// The inner face of one wall of a cell, to which trim and props are attached.
#[derive(Clone, Copy)]
pub(super) struct WallFace {
    /// The centre of the face's bottom edge.
    base: Vec3,
    /// The direction from the cell toward the wall.
    pub side: Heading,
}

impl WallFace {
    pub fn new(cell: Cell, side: Heading, thickness: f32) -> Self {
        Self { base: cell_centre(cell) + heading_vector(side) * (HALF_CELL - thickness), side }
    }

    /// Returns the faces of the walls and of the solid rock around a cell.
    pub fn around(tiles: &LevelTileMap, cell: Cell, tile: &LevelTile) -> impl Iterator<Item = Self> {
        Heading::ALL.into_iter().filter_map(move |side| {
            let is_rock = tiles.at(cell.step(side)).is_some_and(LevelTile::is_rock);
            let thickness = if tile.is_open(side) { 0.0 } else { WALL_THICKNESS };
            (!tile.is_open(side) || is_rock).then(|| Self::new(cell, side, thickness))
        })
    }

    /// Returns the point that is the given metres to the right along the wall, up the wall and out from it.
    pub fn point(self, right: f32, up: f32, out: f32) -> Vec3 {
        self.base + heading_vector(self.side.right()) * right + Vec3::Y * up - heading_vector(self.side) * out
    }

    /// Returns the placement of a prop that hangs on this wall, raised by `rise` metres.
    pub fn prop_placement(self, rise: f32) -> PropPlacement {
        PropPlacement { origin: self.point(0.0, rise, 0.0), facing: self.side.opposite() }
    }

    /// Returns a block with its back against the wall.
    pub fn block(self, surface: ThemeMaterialSlot, right: f32, up: f32, size: Vec3) -> ConvexSolid {
        ConvexSolid::new(SolidShape::Block, surface, self.point(right, up, size.z / 2.0), size, self.side)
    }
}

/// Appends the trim for the walls, pillars, ceilings and doorways of a room or passage.
pub(super) fn add_trim(
    level: &Level,
    tiles: &LevelTileMap,
    space: RoomOrPassage,
    theme: &Theme,
    solids: &mut Vec<ConvexSolid>,
) {
    for (cell, tile) in tiles.in_space(space) {
        match tile.footing {
            FloorKind::Pillar { .. } => add_pillar_ends(cell, tile, solids),
            FloorKind::Rock | FloorKind::Pit => {}
            _ => {
                for face in WallFace::around(tiles, cell, tile) {
                    add_wall_trim(face, cell, tile, theme, solids);
                }
            }
        }
        if tile.has_ceiling && !tile.is_rock() {
            if theme.rough {
                add_stalactites(cell, solids);
            } else {
                add_beams(cell, tile, solids);
            }
        }
    }

    if let RoomOrPassage::Passage(id) = space
        && !super::passage_doors(level.passage_or_window(id)).any(|doorway| doorway.is_secret())
    {
        let cells = &level.passage_or_window(id).cells;
        let last = cells.len() - 1;
        // A passage between two rooms that touch has no cell of its own, so it gets one arch instead of two.
        for [inside, outside] in [[0, 1], [last, last - 1]].into_iter().take(last) {
            let has_ledge = [inside, outside].iter().any(|&index| {
                tiles.at(cells[index]).is_some_and(|tile| matches!(tile.footing, FloorKind::Ledge(_)))
            });
            if let Some(out) = cells[inside].heading_to(cells[outside]) {
                add_arch(cells[inside], out, has_ledge, solids);
            }
        }
    }
}

/// Builds a stretch of wall that hides a secret door, with a glowing crack as a hint to the player.
pub(crate) fn false_wall(doorway: &PassageDoor, theme: &Theme) -> Vec<ConvexSolid> {
    let cell = cell_at(doorway.position - heading_vector(doorway.heading));
    let face = WallFace::new(cell, doorway.heading, WALL_THICKNESS);
    let size = Vec3::new(CELL_SIZE - 2.0 * WALL_THICKNESS, STOREY_HEIGHT - SLAB_THICKNESS, WALL_THICKNESS);
    let mut solids = vec![ConvexSolid::new(
        SolidShape::Block,
        ThemeMaterialSlot::Wall,
        face.point(0.0, 0.0, -WALL_THICKNESS / 2.0),
        size,
        face.side,
    )];
    if !theme.rough {
        add_masonry(face, &LevelTile::walled_floor(doorway.room), &mut solids);
    }

    let cracks = [
        [0.0, 0.45, 0.07, 0.6],
        [0.2, 1.0, 0.45, 0.06],
        [0.4, 1.0, 0.08, 0.75],
        [0.1, 1.7, 0.65, 0.06],
        [-0.2, 1.7, 0.07, 0.7],
        [-0.45, 2.35, 0.55, 0.05],
        [-0.7, 2.35, 0.05, 0.6],
    ];
    solids.extend(cracks.map(|[right, up, width, height]| {
        face.block(ThemeMaterialSlot::Glow, right, up, Vec3::new(width * 0.6 + 0.01, height, 0.04))
    }));
    solids
}

/// Appends the trim for one wall: masonry, or ribs of rock if the theme is rough.
fn add_wall_trim(face: WallFace, cell: Cell, tile: &LevelTile, theme: &Theme, solids: &mut Vec<ConvexSolid>) {
    if !theme.rough {
        add_masonry(face, tile, solids);
        return;
    }

    // Two tall ribs of rock and a short one leave a gap in the middle of the wall for a lamp.
    for (salt, right) in [(0, -1.3), (8, 1.3), (16, -0.5)] {
        let roll = |index: u32| (cell_hash(cell, salt + index + face.side as u32 * 32) % 100) as f32 / 100.0;
        let is_short = salt == 16;
        let height = if is_short { 0.6 + roll(0) } else { STOREY_HEIGHT - 0.01 * roll(0) - SLAB_THICKNESS };
        let size = Vec3::new(1.0 + 0.5 * roll(1), height, 0.55);
        let taper = if is_short { 0.4 } else { 0.5 + 0.5 * roll(2) };
        let base = face.point(right, if tile.has_slab() { 0.0 } else { -SLAB_THICKNESS }, 0.2);
        solids.push(ConvexSolid::new(
            SolidShape::Prism { sides: 5, taper },
            ThemeMaterialSlot::Trim,
            base,
            size,
            face.side,
        ));
    }
}

fn add_stalactites(cell: Cell, solids: &mut Vec<ConvexSolid>) {
    for salt in [0, 8, 16] {
        let roll = |index: u32| (cell_hash(cell, salt + index) % 100) as f32 / 100.0;
        let length = 0.4 + 0.9 * roll(0);
        let tip =
            cell_centre(cell) + Vec3::new(2.8 * roll(1) - 1.4, CEILING_HEIGHT - length, 2.8 * roll(2) - 1.4);
        solids.push(ConvexSolid::new(
            SolidShape::Prism { sides: 5, taper: 25.0 + 20.0 * roll(3) },
            ThemeMaterialSlot::Beam,
            tip,
            Vec3::new(0.02, length, 0.02),
            Heading::North,
        ));
    }
}

/// Appends a wall's skirting, accent stripe, cornice and pilasters.
fn add_masonry(face: WallFace, tile: &LevelTile, solids: &mut Vec<ConvexSolid>) {
    // Strips that meet in a corner differ by 4 mm, so that their faces do not z-fight.
    let nudge = 0.004 * (face.side as u8 % 2) as f32;
    let length = CELL_SIZE - 2.0 * WALL_THICKNESS;
    let top = if tile.has_ceiling { CEILING_HEIGHT } else { STOREY_HEIGHT - SLAB_THICKNESS };

    if matches!(tile.footing, FloorKind::Floor | FloorKind::Occupied) {
        solids.push(face.block(ThemeMaterialSlot::Trim, 0.0, 0.0, Vec3::new(length, 0.45 + nudge, 0.1)));
        solids.push(face.block(ThemeMaterialSlot::Accent, 0.0, 1.25 + nudge, Vec3::new(length, 0.14, 0.03)));
    }
    if tile.has_ceiling {
        solids.push(face.block(
            ThemeMaterialSlot::Trim,
            0.0,
            top - 0.4 - nudge,
            Vec3::new(length, 0.38, 0.14),
        ));
    }

    let bottom = if tile.has_slab() { 0.0 } else { 0.01 + nudge - SLAB_THICKNESS };
    // Each end of the wall gets half a pilaster, which joins up with the half in the next cell.
    for end in [-1.0, 1.0] {
        let width = 0.28 + nudge;
        solids.push(face.block(
            ThemeMaterialSlot::Trim,
            end * (HALF_CELL - width / 2.0 - 0.002),
            bottom,
            Vec3::new(width, top - bottom - 0.01 - nudge, 0.18),
        ));
    }
}

/// Appends ceiling beams along a cell's east and south edges, where those have no wall.
fn add_beams(cell: Cell, tile: &LevelTile, solids: &mut Vec<ConvexSolid>) {
    for (side, depth) in [(Heading::East, 0.34), (Heading::South, 0.26)] {
        if tile.is_open(side) {
            let base =
                cell_centre(cell) + heading_vector(side) * HALF_CELL + Vec3::Y * (CEILING_HEIGHT - depth);
            solids.push(ConvexSolid::new(
                SolidShape::Block,
                ThemeMaterialSlot::Beam,
                base,
                Vec3::new(CELL_SIZE - 0.01, depth, 0.4),
                side,
            ));
        }
    }
}

/// Appends a base where a pillar meets the floor, and a capital where it meets the ceiling.
fn add_pillar_ends(cell: Cell, tile: &LevelTile, solids: &mut Vec<ConvexSolid>) {
    let mut add_collar = |up: f32, width: f32, taper: f32| {
        let size = Vec3::new(PILLAR_WIDTH * width, 0.6, PILLAR_WIDTH * width);
        solids.push(ConvexSolid::new(
            SolidShape::Prism { sides: 8, taper },
            ThemeMaterialSlot::Wall,
            cell_centre(cell) + Vec3::Y * up,
            size,
            Heading::North,
        ));
    };
    if tile.has_slab() {
        add_collar(0.0, 1.25, 0.85);
    }
    if tile.has_ceiling {
        add_collar(CEILING_HEIGHT - 0.61, 1.05, 1.35);
    }
}

/// Appends the frame around the opening on one side of a cell. Over a ledge the frame has no top, which a
/// player would have to duck under.
fn add_arch(cell: Cell, out: Heading, has_ledge: bool, solids: &mut Vec<ConvexSolid>) {
    const JAMB_WIDTH: f32 = 0.36;
    const ARCH_DEPTH: f32 = 0.8;
    const BRACKET_BASE_HEIGHT: f32 = 3.0;
    const LINTEL_BASE_HEIGHT: f32 = 3.75;
    // The arch reaches above the passage's ceiling, whose edge would otherwise show in a tall room.
    let top = STOREY_HEIGHT - SLAB_THICKNESS - 0.03;
    let middle = cell_centre(cell) + heading_vector(out) * HALF_CELL;

    for side in [out.left(), out.right()] {
        let beside = |metres: f32, up: f32| middle + heading_vector(side) * metres + Vec3::Y * up;
        solids.push(ConvexSolid::new(
            SolidShape::Block,
            ThemeMaterialSlot::Trim,
            beside(HALF_CELL - JAMB_WIDTH / 2.0 + 0.05, 0.01),
            Vec3::new(JAMB_WIDTH + 0.1, top, ARCH_DEPTH),
            out,
        ));
        if !has_ledge {
            let size = Vec3::new(ARCH_DEPTH - 0.1, LINTEL_BASE_HEIGHT - BRACKET_BASE_HEIGHT, 0.9);
            solids.push(ConvexSolid::new(
                SolidShape::Bracket,
                ThemeMaterialSlot::Trim,
                beside(HALF_CELL - JAMB_WIDTH - 0.45, BRACKET_BASE_HEIGHT),
                size,
                side,
            ));
        }
    }

    if !has_ledge {
        let over = |surface, up: f32, size| {
            ConvexSolid::new(SolidShape::Block, surface, middle + Vec3::Y * up, size, out)
        };
        solids.push(over(
            ThemeMaterialSlot::Trim,
            LINTEL_BASE_HEIGHT,
            Vec3::new(CELL_SIZE - 2.0 * JAMB_WIDTH, top - LINTEL_BASE_HEIGHT, ARCH_DEPTH - 0.1),
        ));
        solids.push(over(
            ThemeMaterialSlot::Accent,
            LINTEL_BASE_HEIGHT - 0.12,
            Vec3::new(0.55, 0.62, ARCH_DEPTH + 0.06),
        ));
    }
}
