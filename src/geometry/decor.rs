//! Places lamps, wall hangings and floor litter in rooms and passages, so that none is dark or bare.
//!
//! Each choice is made by hashing the cell's coordinates. Decorations do not affect gameplay, so they draw
//! nothing from the seeded random streams.

use glam::Vec3;

use super::{
    CEILING_HEIGHT, ConvexSolid, FloorKind, LevelTile, LevelTileMap, SolidShape, ThemeMaterialSlot,
    VisibleGeometry, cell_centre, props::PropPlacement, trim::WallFace,
};
use crate::{
    base::{
        grid::{Cell, Heading},
        ids::PropName,
    },
    content::{props::PropLibrary, themes::Theme},
    level::RoomOrPassage,
};

/// A cell beside a wall gets a wall lamp unless there is already a lamp within this many cells.
const WALL_LAMP_REACH_CELLS: i32 = 2;
/// A cell away from the walls gets a hanging lamp unless there is already a lamp within this many cells.
const HANGING_LAMP_REACH_CELLS: i32 = 1;
/// The height above the floor at which a hanging lamp joins its chain, in metres.
const LAMP_HOOK_HEIGHT: f32 = 3.65;
/// The percentage of walls without a lamp that get a wall hanging.
const HANGING_PERCENT: u32 = 55;
/// The percentage of free floor cells that get litter.
const LITTER_PERCENT: u32 = 30;

/// Adds a theme's lamps, wall hangings and litter to one room or passage.
pub(super) struct RoomDecorator<'a> {
    pub tiles: &'a LevelTileMap,
    pub props: &'a PropLibrary,
    pub theme: &'a Theme,
    pub space: RoomOrPassage,
}

/// Hashes a cell and a salt to a number that looks random but is the same on every call.
pub(super) fn cell_hash(cell: Cell, salt: u32) -> u32 {
    [cell.x, cell.y, cell.z].iter().fold(salt.wrapping_mul(0x9E37_79B9), |mixed, &part| {
        let mixed = (mixed ^ part as u32).wrapping_mul(0x85EB_CA6B);
        mixed ^ (mixed >> 15)
    }) >> 4
}

impl RoomDecorator<'_> {
    /// Adds lamps, wall hangings, litter and corridor runners. `marker_cells` are the cells in which
    /// something is spawned, and they get no litter.
    pub fn decorate(&self, marker_cells: &[Cell], built: &mut VisibleGeometry) {
        let lamp_walls = self.add_lamps(built);
        for (cell, tile) in
            self.tiles.in_space(self.space).filter(|(_, tile)| tile.footing == FloorKind::Floor)
        {
            let bare_walls = WallFace::around(self.tiles, cell, tile)
                .filter(|face| !lamp_walls.contains(&(cell, face.side)));
            for face in bare_walls {
                let roll = cell_hash(cell, face.side as u32);
                self.maybe_add_prop(
                    &self.theme.hangings,
                    HANGING_PERCENT,
                    roll,
                    face.prop_placement(0.0),
                    built,
                );
            }

            let straight_heading = [Heading::North, Heading::East]
                .into_iter()
                .find(|&along| tile.walls().all(|wall| wall != along && wall != along.opposite()));
            match (self.space, straight_heading, &self.theme.runner) {
                (RoomOrPassage::Passage(_), Some(facing), Some(runner)) => {
                    self.add_prop(runner, PropPlacement { origin: cell_centre(cell), facing }, built);
                }
                _ if marker_cells.contains(&cell) => {}
                _ => {
                    let facing = Heading::ALL[cell_hash(cell, 5) as usize % 4];
                    let placement = PropPlacement { origin: cell_centre(cell), facing };
                    self.maybe_add_prop(
                        &self.theme.litter,
                        LITTER_PERCENT,
                        cell_hash(cell, 4),
                        placement,
                        built,
                    );
                }
            }
        }
    }

    /// Adds the named prop, if the content defines it.
    fn add_prop(&self, name: &PropName, placement: PropPlacement, built: &mut VisibleGeometry) {
        if let Some(prop) = self.props.get(name) {
            placement.add_prop(prop, built);
        }
    }

    /// Adds one of the named props with a probability of `percent` in 100. The hash `roll` decides both
    /// whether to add a prop and which one.
    fn maybe_add_prop(
        &self,
        names: &[PropName],
        percent: u32,
        roll: u32,
        placement: PropPlacement,
        built: &mut VisibleGeometry,
    ) {
        if roll % 100 < percent && !names.is_empty() {
            self.add_prop(&names[roll as usize / 100 % names.len()], placement, built);
        }
    }

    /// Adds wall lamps and hanging lamps, and returns the walls that got a lamp.
    pub fn add_lamps(&self, built: &mut VisibleGeometry) -> Vec<(Cell, Heading)> {
        let mut lamp_cells: Vec<Cell> = Vec::new();
        let mut lamp_walls = Vec::new();
        let [wall_lamp, hanging_lamp] = &self.theme.lamps;

        // Wall lamps are placed first, because a lamp on a wall shows more of the room than one overhead.
        for reach in [WALL_LAMP_REACH_CELLS, HANGING_LAMP_REACH_CELLS] {
            for (cell, tile) in self.tiles.in_space(self.space).filter(|(_, tile)| tile.is_walkable()) {
                if lamp_cells.iter().any(|lamp| lamp.y == cell.y && lamp.horizontal_distance(cell) <= reach) {
                    continue;
                }
                let rise = match tile.footing {
                    FloorKind::Stair { upper, .. } => 0.9 + 2.5 * f32::from(upper),
                    FloorKind::Ledge(_) => 0.6,
                    _ => 0.0,
                };
                match WallFace::around(self.tiles, cell, tile).next() {
                    Some(face) if reach == WALL_LAMP_REACH_CELLS => {
                        self.add_prop(wall_lamp, face.prop_placement(rise), built);
                        lamp_walls.push((cell, face.side));
                    }
                    None if reach == HANGING_LAMP_REACH_CELLS && rise == 0.0 => {
                        self.add_hanging_lamp(hanging_lamp, cell, tile, built);
                    }
                    _ => continue,
                }
                lamp_cells.push(cell);
            }
        }
        lamp_walls
    }

    /// Adds a hanging lamp to a cell, with a chain up to the ceiling.
    fn add_hanging_lamp(&self, lamp: &PropName, cell: Cell, tile: &LevelTile, built: &mut VisibleGeometry) {
        let above = self.tiles.at(cell.above()).filter(|above| !tile.has_ceiling && !above.has_slab());
        // In a tall room the lamp hangs higher, to light the ceiling and keep out of the player's view.
        let lift = if above.is_some() { 2.0 } else { 0.0 };
        let ceiling = cell_centre(if above.is_some() { cell.above() } else { cell }).y + CEILING_HEIGHT + 0.3;
        let hook = cell_centre(cell) + Vec3::Y * (LAMP_HOOK_HEIGHT + lift);
        self.add_prop(
            lamp,
            PropPlacement { origin: cell_centre(cell) + Vec3::Y * lift, facing: Heading::North },
            built,
        );
        built.solids.push(ConvexSolid::new(
            SolidShape::Block,
            ThemeMaterialSlot::Metal,
            hook,
            Vec3::new(0.05, ceiling - hook.y, 0.05),
            Heading::North,
        ));
    }
}
