//! The level in metres. Meshes, colliders and navigation are all made from this one description.
//!
//! A cell's floor is at `y = cell.y * STOREY`, and its centre at `cell.x * CELL`, `cell.z * CELL`.
//! Everything built for a cell stays inside it, so neighbours never fight over a wall.

mod decor;
mod mechanisms;
mod navigation;
mod places;
mod props;
mod shell;
mod solid;
mod staged;
#[cfg(test)]
mod tests;
mod tiles;
mod trim;

use glam::{Quat, Vec3};

pub(crate) use mechanisms::{Doorway, deck, doorways, grate, signs};
pub(crate) use navigation::{Flow, Navigation, Reached, Spot, SpotId, Step};
pub(crate) use solid::{Face, Form, Solid, normal};
pub(crate) use staged::Staged;
pub(crate) use tiles::{Footing, Tile, Tiles};

pub(crate) use trim::false_wall;

use self::decor::Decorator;
pub(crate) use self::props::Stance;
pub(crate) use crate::content::props::Surface;
use crate::{
    Content,
    content::themes::{Theme, Themes},
    grid::{Cell, Heading},
    level::{Level, Space},
};

/// The side of a cell.
pub(crate) const CELL: f32 = crate::grid::CELL_METRES;
/// From one floor to the next. Stairs climb it in two cells, at 32 degrees.
pub(crate) const STOREY: f32 = crate::grid::STOREY_METRES;
/// The thickness of a floor.
pub(crate) const SLAB: f32 = 0.4;
/// From a floor to its ceiling.
pub(crate) const HEADROOM: f32 = 4.3;
pub(crate) const WALL: f32 = 0.12;
/// The height of a drop's ledge: above any jump, and low enough to stand on.
pub(crate) const LEDGE: f32 = 2.0;

/// The middle of a cell's floor.
pub(crate) fn centre(cell: Cell) -> Vec3 {
    Vec3::new(cell.x as f32 * CELL, cell.y as f32 * STOREY, cell.z as f32 * CELL)
}

/// The cell that a point is in. A floor slab belongs to the cell above it.
pub(crate) fn cell_at(point: Vec3) -> Cell {
    let along = |metres: f32| (metres / CELL + 0.5).floor() as i32;
    Cell::new(along(point.x), ((point.y + SLAB) / STOREY).floor() as i32, along(point.z))
}

pub(crate) fn direction(heading: Heading) -> Vec3 {
    let offset = heading.offset();
    Vec3::new(offset.x as f32, 0.0, offset.z as f32)
}

/// The rotation that points negative z along a heading.
pub(crate) fn turn(heading: Heading) -> Quat {
    Quat::from_rotation_y(-std::f32::consts::FRAC_PI_2 * f32::from(heading as u8))
}

/// What one room or passage is built of, apart from its doors and bridge.
#[derive(Debug, Default)]
pub(crate) struct Architecture {
    pub solids: Vec<Solid>,
    pub lamps: Vec<Lamp>,
}

/// A source of light in the colour of its space's lamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lamp {
    pub at: Vec3,
}

/// The theme of a space, and how many zones before its own have that theme too. A passage looks
/// like the room that it starts in, unless it is a subway.
fn theme_of<'a>(level: &Level, content: &'a Content, space: Space) -> (&'a Theme, u32) {
    let room = match space {
        Space::Room(room) => room,
        Space::Passage(id) if level.opening(id).is_subway() => {
            return (content.themes.get(&Themes::SUBWAY.into()), 0);
        }
        Space::Passage(id) => level.opening(id).from,
    };
    let zone = level.zone_of(room);
    (
        content.themes.get(&zone.map(|zone| zone.theme.clone()).unwrap_or_default()),
        zone.map_or(0, |zone| zone.shade),
    )
}

/// The theme of a space, with the colours of its own zone.
pub(crate) fn tinted_theme(level: &Level, content: &Content, space: Space) -> Theme {
    /// Degrees round the colour wheel for each earlier zone with the same theme.
    const SHIFT: f32 = 137.5;
    let (theme, shade) = theme_of(level, content, space);
    let mut theme = theme.clone();
    if shade > 0 {
        for (colour, share) in [(&mut theme.accent, 1.0), (&mut theme.light, 0.7), (&mut theme.wall.1, 0.5)] {
            *colour = colour.turned(SHIFT * shade as f32, share);
        }
    }
    theme
}

/// The floors, walls, ceilings and stairs of a space.
pub(crate) fn structure(level: &Level, tiles: &Tiles, space: Space) -> Vec<Solid> {
    shell::build(level, tiles, space)
}

/// What there is to collide with in a space.
pub(crate) struct Obstacles {
    /// Its structure and its furniture, which stop players and shots.
    pub solids: Vec<Solid>,
    /// One around each piece of furniture, which stops players alone.
    pub fences: Vec<Solid>,
}

pub(crate) fn obstacles(level: &Level, tiles: &Tiles, content: &Content, space: Space) -> Obstacles {
    let furniture: Vec<Solid> =
        furniture(level, content, space).map(|(stance, prop)| stance.obstacle(prop)).collect();
    let fences: Vec<Solid> = furniture.iter().map(|&solid| fence(tiles, solid)).collect();
    // A tall prop must not reach through a gallery's floor.
    let furniture = furniture
        .iter()
        .zip(&fences)
        .map(|(&solid, fence)| Solid { size: solid.size.with_y(solid.size.y.min(fence.size.y)), ..solid });
    Obstacles { solids: structure(level, tiles, space).into_iter().chain(furniture).collect(), fences }
}

/// A box around a solid, as high as the ceiling: on top of it a player would have ledges within a
/// jump. In a cell of its own it also reaches every side that is not floor, so that there is no nook
/// behind it to drop into from a ledge or a stair.
pub(crate) fn fence(tiles: &Tiles, solid: Solid) -> Solid {
    let cell = cell_at(solid.base);
    let footing = |cell| tiles.at(cell).map(|tile| tile.footing);
    let is_open_above = |cell: &Cell| {
        tiles.at(*cell).is_some_and(|tile| !tile.has_ceiling) && footing(cell.above()) == Some(Footing::Air)
    };
    let storeys =
        std::iter::successors(Some(cell), |cell| Some(cell.above())).take_while(is_open_above).count();
    let [north, east, south, west] = Heading::ALL.map(|side| {
        let is_by_floor = tiles.at(cell).is_some_and(|tile| tile.is_open(side))
            && footing(cell.step(side)) == Some(Footing::Floor);
        let own =
            solid.hull().iter().map(|&corner| (corner - solid.base).dot(direction(side))).fold(0.0, f32::max);
        if is_by_floor || footing(cell) != Some(Footing::Stand) { own } else { CELL / 2.0 }
    });
    let top = storeys as f32 * STOREY + HEADROOM;
    Solid::between(
        solid.surface,
        solid.base - Vec3::new(west, 0.0, north),
        solid.base + Vec3::new(east, top, south),
    )
}

/// All that is drawn of a space, apart from a designer's scene.
pub(crate) fn architecture(level: &Level, tiles: &Tiles, content: &Content, space: Space) -> Architecture {
    let (theme, _) = theme_of(level, content, space);
    let (decorator, mut built) =
        (Decorator { tiles, props: &content.props, theme, space }, Architecture::default());
    if let Some(staged) = Staged::of(level, content, space) {
        built.solids.extend(staged.plugs(tiles));
        built.lamps.extend(staged.lamps());
        if built.lamps.is_empty() {
            decorator.lamps(&mut built);
        }
    } else {
        built.solids = structure(level, tiles, space);
        trim::add(level, tiles, space, theme, &mut built.solids);
        let markers = level.as_room(space).into_iter().flat_map(|room| &room.markers);
        decorator.decorate(&markers.map(|marker| marker.cell).collect::<Vec<_>>(), &mut built);
    }
    furniture(level, content, space).for_each(|(stance, prop)| stance.build(prop, &mut built));
    built
}

/// A prop that this content does not know is left out.
fn furniture<'a>(
    level: &'a Level,
    content: &'a Content,
    space: Space,
) -> impl Iterator<Item = (Stance, &'a crate::content::props::Prop)> {
    let placed = level.as_room(space).into_iter().flat_map(|room| &room.props);
    placed.filter_map(|prop| {
        Some((Stance { origin: centre(prop.cell), facing: prop.facing }, content.props.get(&prop.kind)?))
    })
}

impl Level {
    fn as_room(&self, space: Space) -> Option<&crate::Room> {
        if let Space::Room(id) = space { Some(self.room(id)) } else { None }
    }
}
