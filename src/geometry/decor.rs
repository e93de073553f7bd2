//! Lamps, hangings and litter, placed from the shape of a space so that none is left dark or bare.
//!
//! Choices are hashed from the cell. They change nothing in play, so they use no random stream.

use glam::Vec3;

use super::{
    Architecture, Footing, Form, HEADROOM, Solid, Surface, Tile, Tiles, centre, props::Stance, trim::WallFace,
};
use crate::{
    content::{props::Props, themes::Theme},
    grid::{Cell, Heading},
    level::Space,
    names::PropName,
};

/// The most steps from a cell to a lamp: for cells by a wall, and for the rest.
const WALL_REACH: i32 = 2;
const OPEN_REACH: i32 = 1;
/// The height at which a hanging lamp's chain starts.
const HOOK: f32 = 3.65;
/// Chances in a hundred.
const HANGINGS: u32 = 55;
const LITTER: u32 = 30;

pub(super) struct Decorator<'a> {
    pub tiles: &'a Tiles,
    pub props: &'a Props,
    pub theme: &'a Theme,
    pub space: Space,
}

/// A number that looks random, and is the same whenever it is asked for.
pub(super) fn dice(cell: Cell, salt: u32) -> u32 {
    [cell.x, cell.y, cell.z].iter().fold(salt.wrapping_mul(0x9E37_79B9), |mixed, &part| {
        let mixed = (mixed ^ part as u32).wrapping_mul(0x85EB_CA6B);
        mixed ^ (mixed >> 15)
    }) >> 4
}

impl Decorator<'_> {
    /// `marked` are the cells where something is spawned.
    pub fn decorate(&self, marked: &[Cell], built: &mut Architecture) {
        let lamp_walls = self.lamps(built);
        for (cell, tile) in self.tiles.of(self.space).filter(|(_, tile)| tile.footing == Footing::Floor) {
            for face in WallFace::around(self.tiles, cell, tile)
                .filter(|face| !lamp_walls.contains(&(cell, face.side)))
            {
                self.sometimes(
                    &self.theme.hangings,
                    HANGINGS,
                    dice(cell, face.side as u32),
                    face.stance(0.0),
                    built,
                );
            }
            let straight = [Heading::North, Heading::East]
                .into_iter()
                .find(|&along| tile.walls().all(|wall| wall != along && wall != along.opposite()));
            match (self.space, straight, &self.theme.runner) {
                (Space::Passage(_), Some(facing), Some(runner)) => {
                    self.build(runner, Stance { origin: centre(cell), facing }, built)
                }
                _ if marked.contains(&cell) => {}
                _ => {
                    let stance =
                        Stance { origin: centre(cell), facing: Heading::ALL[dice(cell, 5) as usize % 4] };
                    self.sometimes(&self.theme.litter, LITTER, dice(cell, 4), stance, built);
                }
            }
        }
    }

    fn build(&self, name: &PropName, stance: Stance, built: &mut Architecture) {
        self.props.get(name).into_iter().for_each(|prop| stance.build(prop, built));
    }

    fn sometimes(
        &self,
        names: &[PropName],
        percent: u32,
        dice: u32,
        stance: Stance,
        built: &mut Architecture,
    ) {
        if dice % 100 < percent && !names.is_empty() {
            self.build(&names[dice as usize / 100 % names.len()], stance, built);
        }
    }

    /// Returns the walls that got a lamp.
    pub fn lamps(&self, built: &mut Architecture) -> Vec<(Cell, Heading)> {
        let (mut lit, mut walls): (Vec<Cell>, _) = (Vec::new(), Vec::new());
        let [on_wall, hanging] = &self.theme.lamps;
        let trodden = self.tiles.of(self.space).filter(|(_, tile)| tile.is_walkable());
        // Walls first, since a lamp on a wall shows more of the room than one overhead.
        for (reach, (cell, tile)) in [WALL_REACH, OPEN_REACH]
            .into_iter()
            .flat_map(|reach| trodden.clone().map(move |tile| (reach, tile)))
        {
            if lit.iter().any(|lamp| lamp.y == cell.y && lamp.plan_distance(cell) <= reach) {
                continue;
            }
            let rise = match tile.footing {
                Footing::Stair { upper, .. } => 0.9 + 2.5 * f32::from(upper),
                Footing::Ledge(_) => 0.6,
                _ => 0.0,
            };
            match WallFace::around(self.tiles, cell, tile).next() {
                Some(face) if reach == WALL_REACH => {
                    self.build(on_wall, face.stance(rise), built);
                    walls.push((cell, face.side));
                }
                None if reach == OPEN_REACH && rise == 0.0 => self.hang(hanging, cell, tile, built),
                _ => continue,
            }
            lit.push(cell);
        }
        walls
    }

    fn hang(&self, lamp: &PropName, cell: Cell, tile: &Tile, built: &mut Architecture) {
        let above = self.tiles.at(cell.above()).filter(|above| !tile.has_ceiling && !above.has_slab());
        // In a tall room it hangs higher, to light the vault and clear the view.
        let lift = if above.is_some() { 2.0 } else { 0.0 };
        let ceiling = centre(if above.is_some() { cell.above() } else { cell }).y + HEADROOM + 0.3;
        let hook = centre(cell) + Vec3::Y * (HOOK + lift);
        self.build(lamp, Stance { origin: centre(cell) + Vec3::Y * lift, facing: Heading::North }, built);
        built.solids.push(Solid::new(
            Form::Block,
            Surface::Metal,
            hook,
            Vec3::new(0.05, ceiling - hook.y, 0.05),
            Heading::North,
        ));
    }
}
