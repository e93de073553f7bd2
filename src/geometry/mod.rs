//! Converts a level's grid of cells into shapes in metres. Meshes, colliders and navigation are all made from
//! these shapes.
//!
//! A cell's floor is at `y = cell.y * STOREY_HEIGHT`, and its centre is at `x = cell.x * CELL_SIZE`, `z =
//! cell.z * CELL_SIZE`. Everything built for a cell stays inside that cell, so the walls of neighbouring
//! cells never overlap.

mod coordinates;
mod decor;
mod mechanisms;
#[cfg(feature = "game")]
mod navigation;
mod props;
mod room_scene;
pub(crate) mod scenery;
mod solid;
mod structure;
#[cfg(test)]
mod tests;
mod tiles;
#[cfg(feature = "game")]
pub(crate) mod town;
mod trim;

use glam::{Quat, Vec3};

use self::decor::RoomDecorator;
use crate::{
    Content,
    base::grid::{Cell, Heading},
    content::themes::{Theme, ThemeLibrary},
    level::{Level, RoomOrPassage},
};

#[cfg(any(feature = "game", test))]
pub(crate) use mechanisms::subway_signs;
pub(crate) use mechanisms::{PassageDoor, bridge_deck, door_bars, passage_doors};
#[cfg(feature = "game")]
pub(crate) use navigation::{FloodDirection, NavEdge, NavGraph, NavNode, NavNodeId, ReachedNavNode};
pub(crate) use room_scene::PlacedRoomScene;
pub(crate) use solid::{ConvexSolid, QuadFace, SolidShape, face_normal};
pub(crate) use tiles::{FloorKind, LevelTile, LevelTileMap};

pub(crate) use trim::false_wall;

pub(crate) use self::props::PropPlacement;
pub(crate) use crate::content::props::ThemeMaterialSlot;

/// The length of a cell's side, in metres.
pub(crate) const CELL_SIZE: f32 = crate::base::grid::CELL_METRES;
/// The height from one floor to the next, in metres. Stairs climb it in two cells, at 32 degrees.
pub(crate) const STOREY_HEIGHT: f32 = crate::base::grid::STOREY_METRES;
/// The thickness of a floor slab, in metres.
pub(crate) const SLAB_THICKNESS: f32 = 0.4;
/// The height of a ceiling above its floor, in metres.
pub(crate) const CEILING_HEIGHT: f32 = 4.3;
/// The thickness of a wall, in metres.
pub(crate) const WALL_THICKNESS: f32 = 0.12;
/// The height of a one-way drop's ledge, in metres. It is too high to jump onto, and low enough that a player
/// standing on it fits under the ceiling.
pub(crate) const LEDGE_HEIGHT: f32 = 2.0;

/// Returns the centre of a cell's floor, in metres.
pub(crate) fn cell_centre(cell: Cell) -> Vec3 {
    Vec3::new(cell.x as f32 * CELL_SIZE, cell.y as f32 * STOREY_HEIGHT, cell.z as f32 * CELL_SIZE)
}

/// Returns the cell that contains a point. A floor slab belongs to the cell above it.
pub(crate) fn cell_at(point: Vec3) -> Cell {
    let along = |metres: f32| (metres / CELL_SIZE + 0.5).floor() as i32;
    Cell::new(along(point.x), ((point.y + SLAB_THICKNESS) / STOREY_HEIGHT).floor() as i32, along(point.z))
}

/// Returns the horizontal unit vector that points along a heading.
pub(crate) fn heading_vector(heading: Heading) -> Vec3 {
    let offset = heading.offset();
    Vec3::new(offset.x as f32, 0.0, offset.z as f32)
}

/// Returns the rotation that points negative z along a heading.
pub(crate) fn heading_rotation(heading: Heading) -> Quat {
    Quat::from_rotation_y(-std::f32::consts::FRAC_PI_2 * f32::from(heading as u8))
}

/// The solids to draw and the lamps to light for a room, passage, prop or town block. Doors and bridges are
/// not included.
#[derive(Debug, Default)]
pub(crate) struct VisibleGeometry {
    pub solids: Vec<ConvexSolid>,
    pub lamps: Vec<Lamp>,
}

/// A point light. Its colour comes from the theme of the room or passage that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lamp {
    pub position: Vec3,
}

/// Returns the theme of a room or passage, and the number of earlier zones that have the same theme. A
/// passage takes the theme of the room that it starts in, unless it is a subway.
fn theme_and_shade<'a>(level: &Level, content: &'a Content, space: RoomOrPassage) -> (&'a Theme, u32) {
    let room = match space {
        RoomOrPassage::Room(room) => room,
        RoomOrPassage::Passage(id) if level.passage_or_window(id).is_subway() => {
            return (content.themes.get(&ThemeLibrary::SUBWAY.into()), 0);
        }
        RoomOrPassage::Passage(id) => level.passage_or_window(id).from,
    };
    let zone = level.zone_of(room);
    let theme_name = zone.map(|zone| zone.theme.clone()).unwrap_or_default();
    (content.themes.get(&theme_name), zone.map_or(0, |zone| zone.shade))
}

/// Returns the theme of a room or passage, with its hues shifted so that zones which share a theme look
/// different.
pub(crate) fn tinted_theme(level: &Level, content: &Content, space: RoomOrPassage) -> Theme {
    /// How far the hue is rotated for each earlier zone with the same theme.
    const HUE_SHIFT_DEGREES: f32 = 137.5;
    let (theme, shade) = theme_and_shade(level, content, space);
    let mut theme = theme.clone();
    if shade > 0 {
        for (colour, share) in [(&mut theme.accent, 1.0), (&mut theme.light, 0.7), (&mut theme.wall.1, 0.5)] {
            *colour = colour.hue_shifted(HUE_SHIFT_DEGREES * shade as f32, share);
        }
    }
    theme
}

/// Builds the floors, walls, ceilings and stairs of a room or passage.
pub(crate) fn structural_solids(
    level: &Level,
    tiles: &LevelTileMap,
    space: RoomOrPassage,
) -> Vec<ConvexSolid> {
    structure::build_structure(level, tiles, space)
}

/// The shapes to collide with in one room or passage.
#[cfg_attr(not(feature = "game"), expect(dead_code, reason = "the `game` feature reads these fields"))]
pub(crate) struct CollisionShapes {
    /// The floors, walls, ceilings, stairs and furniture, which stop both players and shots.
    pub solids: Vec<ConvexSolid>,
    /// An invisible box around each piece of furniture, which stops players but not shots.
    pub player_blockers: Vec<ConvexSolid>,
}

/// Builds the collision shapes of a room or passage.
pub(crate) fn collision_shapes(
    level: &Level,
    tiles: &LevelTileMap,
    content: &Content,
    space: RoomOrPassage,
) -> CollisionShapes {
    let furniture_solids: Vec<ConvexSolid> =
        placed_props(level, content, space).map(|(placement, prop)| placement.prop_collider(prop)).collect();
    let player_blockers: Vec<ConvexSolid> =
        furniture_solids.iter().map(|&solid| player_blocker(tiles, solid)).collect();

    let mut solids = structural_solids(level, tiles, space);
    for (&solid, blocker) in furniture_solids.iter().zip(&player_blockers) {
        // A tall prop is cut off at the ceiling, so that it does not reach through a gallery's floor.
        let height = solid.size.y.min(blocker.size.y);
        solids.push(ConvexSolid { size: solid.size.with_y(height), ..solid });
    }
    CollisionShapes { solids, player_blockers }
}

/// Returns a box around a solid that reaches the ceiling, so that a player cannot stand on the solid and jump
/// from there onto a ledge.
///
/// If the solid has a cell to itself, the box also extends to every side that does not lead to floor. That
/// leaves no gap behind the solid for a player to drop into from a ledge or a stair.
pub(crate) fn player_blocker(tiles: &LevelTileMap, solid: ConvexSolid) -> ConvexSolid {
    let cell = cell_at(solid.base);
    let footing = |cell| tiles.at(cell).map(|tile| tile.footing);
    let is_open_above = |cell: &Cell| {
        tiles.at(*cell).is_some_and(|tile| !tile.has_ceiling) && footing(cell.above()) == Some(FloorKind::Air)
    };
    let open_storeys =
        std::iter::successors(Some(cell), |cell| Some(cell.above())).take_while(is_open_above).count();

    let [north, east, south, west] = Heading::ALL.map(|side| {
        let leads_to_floor = tiles.at(cell).is_some_and(|tile| tile.is_open(side))
            && footing(cell.step(side)) == Some(FloorKind::Floor);
        let solid_reach = solid
            .hull()
            .iter()
            .map(|&corner| (corner - solid.base).dot(heading_vector(side)))
            .fold(0.0, f32::max);
        if leads_to_floor || footing(cell) != Some(FloorKind::Occupied) {
            solid_reach
        } else {
            CELL_SIZE / 2.0
        }
    });
    let top = open_storeys as f32 * STOREY_HEIGHT + CEILING_HEIGHT;
    ConvexSolid::from_corners(
        solid.surface,
        solid.base - Vec3::new(west, 0.0, north),
        solid.base + Vec3::new(east, top, south),
    )
}

/// Builds everything that is drawn for a room or passage, except for the meshes of a designer's scene.
pub(crate) fn visible_geometry(
    level: &Level,
    tiles: &LevelTileMap,
    content: &Content,
    space: RoomOrPassage,
) -> VisibleGeometry {
    let (theme, _) = theme_and_shade(level, content, space);
    let decorator = RoomDecorator { tiles, props: &content.props, theme, space };
    let mut built = VisibleGeometry::default();

    if let Some(scene) = PlacedRoomScene::for_room(level, content, space) {
        built.solids.extend(scene.unused_door_walls(tiles));
        built.lamps.extend(scene.lamps());
        if built.lamps.is_empty() {
            decorator.add_lamps(&mut built);
        }
    } else {
        built.solids = structural_solids(level, tiles, space);
        trim::add_trim(level, tiles, space, theme, &mut built.solids);
        let markers = level.as_room(space).into_iter().flat_map(|room| &room.markers);
        let marker_cells: Vec<Cell> = markers.map(|marker| marker.cell).collect();
        decorator.decorate(&marker_cells, &mut built);
    }

    for (placement, prop) in placed_props(level, content, space) {
        placement.add_prop(prop, &mut built);
    }
    built
}

/// Lists the props in a room, each with its placement. Props that the content does not define are skipped.
fn placed_props<'a>(
    level: &'a Level,
    content: &'a Content,
    space: RoomOrPassage,
) -> impl Iterator<Item = (PropPlacement, &'a crate::content::props::Prop)> {
    let placed = level.as_room(space).into_iter().flat_map(|room| &room.props);
    placed.filter_map(|prop| {
        Some((
            PropPlacement { origin: cell_centre(prop.cell), facing: prop.facing },
            content.props.get(&prop.kind)?,
        ))
    })
}

impl Level {
    /// Returns the room that `space` refers to, or `None` if it refers to a passage.
    fn as_room(&self, space: RoomOrPassage) -> Option<&crate::Room> {
        if let RoomOrPassage::Room(id) = space { Some(self.room(id)) } else { None }
    }
}
