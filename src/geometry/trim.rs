//! Skirting, pilasters, beams and arches. None of it collides, so all of it is shallow or overhead.

use glam::Vec3;

use super::{
    CELL, Doorway, Footing, Form, HEADROOM, SLAB, STOREY, Solid, Surface, Tile, Tiles, WALL, cell_at, centre,
    decor::dice, direction, props::Stance, shell::PILLAR,
};
use crate::{
    Level,
    content::themes::Theme,
    grid::{Cell, Heading},
    level::Space,
};

const HALF: f32 = CELL / 2.0;

/// A place on a wall to hang things from.
#[derive(Clone, Copy)]
pub(super) struct WallFace {
    /// The middle of the wall's foot.
    foot: Vec3,
    /// From the cell toward the wall.
    pub side: Heading,
}

impl WallFace {
    pub fn new(cell: Cell, side: Heading, thickness: f32) -> Self {
        Self { foot: centre(cell) + direction(side) * (HALF - thickness), side }
    }

    /// The faces of the walls and of the rock around a cell.
    pub fn around(tiles: &Tiles, cell: Cell, tile: &Tile) -> impl Iterator<Item = Self> {
        Heading::ALL.into_iter().filter_map(move |side| {
            let is_rock = tiles.at(cell.step(side)).is_some_and(Tile::is_rock);
            (!tile.is_open(side) || is_rock)
                .then(|| Self::new(cell, side, if tile.is_open(side) { 0.0 } else { WALL }))
        })
    }

    /// A point to the right along the wall, up it, and out from it.
    pub fn point(self, right: f32, up: f32, out: f32) -> Vec3 {
        self.foot + direction(self.side.right()) * right + Vec3::Y * up - direction(self.side) * out
    }

    /// The stance of a prop that hangs here, raised by `rise`.
    pub fn stance(self, rise: f32) -> Stance {
        Stance { origin: self.point(0.0, rise, 0.0), facing: self.side.opposite() }
    }

    /// A block with its back against the wall.
    pub fn block(self, surface: Surface, right: f32, up: f32, size: Vec3) -> Solid {
        Solid::new(Form::Block, surface, self.point(right, up, size.z / 2.0), size, self.side)
    }
}

pub(super) fn add(level: &Level, tiles: &Tiles, space: Space, theme: &Theme, solids: &mut Vec<Solid>) {
    for (cell, tile) in tiles.of(space) {
        match tile.footing {
            Footing::Pillar { .. } => pillar_ends(cell, tile, solids),
            Footing::Rock | Footing::Pit => {}
            _ => WallFace::around(tiles, cell, tile)
                .for_each(|face| dress_wall(face, cell, tile, theme, solids)),
        }
        if tile.has_ceiling && !tile.is_rock() {
            if theme.rough { stalactites(cell, solids) } else { beams(cell, tile, solids) }
        }
    }
    if let Space::Passage(id) = space
        && !super::doorways(level.opening(id)).any(|doorway| doorway.is_secret())
    {
        let cells = &level.opening(id).cells;
        let last = cells.len() - 1;
        // A passage with no cell of its own has one opening, not two.
        for [room, outside] in [[0, 1], [last, last - 1]].into_iter().take(last) {
            let ledged = [room, outside]
                .iter()
                .any(|&at| tiles.at(cells[at]).is_some_and(|tile| matches!(tile.footing, Footing::Ledge(_))));
            cells[room]
                .heading_to(cells[outside])
                .into_iter()
                .for_each(|out| arch(cells[room], out, ledged, solids));
        }
    }
}

/// A stretch of wall to hide a doorway, with a crack that gives it away.
pub(crate) fn false_wall(doorway: &Doorway, theme: &Theme) -> Vec<Solid> {
    let cell = cell_at(doorway.at - direction(doorway.heading));
    let face = WallFace::new(cell, doorway.heading, WALL);
    let size = Vec3::new(CELL - 2.0 * WALL, STOREY - SLAB, WALL);
    let mut solids =
        vec![Solid::new(Form::Block, Surface::Wall, face.point(0.0, 0.0, -WALL / 2.0), size, face.side)];
    if !theme.rough {
        masonry(face, &Tile::plain(doorway.room), &mut solids);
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
        face.block(Surface::Glow, right, up, Vec3::new(width * 0.6 + 0.01, height, 0.04))
    }));
    solids
}

fn dress_wall(face: WallFace, cell: Cell, tile: &Tile, theme: &Theme, solids: &mut Vec<Solid>) {
    if !theme.rough {
        return masonry(face, tile, solids);
    }
    // Ribs of rock, with a gap in the middle for a lamp.
    for (salt, right) in [(0, -1.3), (8, 1.3), (16, -0.5)] {
        let roll = |nth: u32| (dice(cell, salt + nth + face.side as u32 * 32) % 100) as f32 / 100.0;
        let height = if salt == 16 { 0.6 + roll(0) } else { STOREY - 0.01 * roll(0) - SLAB };
        let (size, taper) = (
            Vec3::new(1.0 + 0.5 * roll(1), height, 0.55),
            if salt == 16 { 0.4 } else { 0.5 + 0.5 * roll(2) },
        );
        let base = face.point(right, if tile.has_slab() { 0.0 } else { -SLAB }, 0.2);
        solids.push(Solid::new(Form::Prism { sides: 5, taper }, Surface::Trim, base, size, face.side));
    }
}

fn stalactites(cell: Cell, solids: &mut Vec<Solid>) {
    for salt in [0, 8, 16] {
        let roll = |nth: u32| (dice(cell, salt + nth) % 100) as f32 / 100.0;
        let length = 0.4 + 0.9 * roll(0);
        let tip = centre(cell) + Vec3::new(2.8 * roll(1) - 1.4, HEADROOM - length, 2.8 * roll(2) - 1.4);
        solids.push(Solid::new(
            Form::Prism { sides: 5, taper: 25.0 + 20.0 * roll(3) },
            Surface::Beam,
            tip,
            Vec3::new(0.02, length, 0.02),
            Heading::North,
        ));
    }
}

fn masonry(face: WallFace, tile: &Tile, solids: &mut Vec<Solid>) {
    // Strips that meet in a corner differ by a hair, so that their faces do not coincide.
    let hair = 0.004 * (face.side as u8 % 2) as f32;
    let length = CELL - 2.0 * WALL;
    let top = if tile.has_ceiling { HEADROOM } else { STOREY - SLAB };
    if matches!(tile.footing, Footing::Floor | Footing::Stand) {
        solids.push(face.block(Surface::Trim, 0.0, 0.0, Vec3::new(length, 0.45 + hair, 0.1)));
        solids.push(face.block(Surface::Accent, 0.0, 1.25 + hair, Vec3::new(length, 0.14, 0.03)));
    }
    if tile.has_ceiling {
        solids.push(face.block(Surface::Trim, 0.0, top - 0.4 - hair, Vec3::new(length, 0.38, 0.14)));
    }
    let bottom = if tile.has_slab() { 0.0 } else { 0.01 + hair - SLAB };
    // Half a pilaster at each end makes a whole one with the next cell's.
    for end in [-1.0, 1.0] {
        let width = 0.28 + hair;
        solids.push(face.block(
            Surface::Trim,
            end * (HALF - width / 2.0 - 0.002),
            bottom,
            Vec3::new(width, top - bottom - 0.01 - hair, 0.18),
        ));
    }
}

fn beams(cell: Cell, tile: &Tile, solids: &mut Vec<Solid>) {
    for (side, depth) in [(Heading::East, 0.34), (Heading::South, 0.26)] {
        if tile.is_open(side) {
            let base = centre(cell) + direction(side) * HALF + Vec3::Y * (HEADROOM - depth);
            solids.push(Solid::new(
                Form::Block,
                Surface::Beam,
                base,
                Vec3::new(CELL - 0.01, depth, 0.4),
                side,
            ));
        }
    }
}

fn pillar_ends(cell: Cell, tile: &Tile, solids: &mut Vec<Solid>) {
    let mut collar = |up: f32, width: f32, taper: f32| {
        let size = Vec3::new(PILLAR * width, 0.6, PILLAR * width);
        solids.push(Solid::new(
            Form::Prism { sides: 8, taper },
            Surface::Wall,
            centre(cell) + Vec3::Y * up,
            size,
            Heading::North,
        ));
    };
    if tile.has_slab() {
        collar(0.0, 1.25, 0.85);
    }
    if tile.has_ceiling {
        collar(HEADROOM - 0.61, 1.05, 1.35);
    }
}

/// The frame round the opening on one side of a cell. Over a ledge it has no head to duck under.
fn arch(cell: Cell, out: Heading, ledged: bool, solids: &mut Vec<Solid>) {
    const JAMB: f32 = 0.36;
    const DEPTH: f32 = 0.8;
    const SPRING: f32 = 3.0;
    const LINTEL: f32 = 3.75;
    // It reaches past the ceiling, whose edge would show in a tall room.
    let top = STOREY - SLAB - 0.03;
    let middle = centre(cell) + direction(out) * HALF;
    for side in [out.left(), out.right()] {
        let beside = |metres: f32, up: f32| middle + direction(side) * metres + Vec3::Y * up;
        solids.push(Solid::new(
            Form::Block,
            Surface::Trim,
            beside(HALF - JAMB / 2.0 + 0.05, 0.01),
            Vec3::new(JAMB + 0.1, top, DEPTH),
            out,
        ));
        if !ledged {
            let size = Vec3::new(DEPTH - 0.1, LINTEL - SPRING, 0.9);
            solids.push(Solid::new(
                Form::Bracket,
                Surface::Trim,
                beside(HALF - JAMB - 0.45, SPRING),
                size,
                side,
            ));
        }
    }
    if !ledged {
        let over =
            |surface, up: f32, size| Solid::new(Form::Block, surface, middle + Vec3::Y * up, size, out);
        solids.push(over(Surface::Trim, LINTEL, Vec3::new(CELL - 2.0 * JAMB, top - LINTEL, DEPTH - 0.1)));
        solids.push(over(Surface::Accent, LINTEL - 0.12, Vec3::new(0.55, 0.62, DEPTH + 0.06)));
    }
}
