//! Describes a level for use in another game: meshes, colliders, lights, markers and gates, in metres. The
//! glTF export and the Bevy plugin both build on this description, so their results agree.

mod faces;
pub(crate) mod materials;
pub(crate) mod patterns;

use std::collections::BTreeMap;

use glam::Vec3;

use crate::{
    Content, Error, Level, Marker,
    content::{
        model::{MeshPart, TriangleMesh},
        themes::Theme,
    },
    geometry::{self, ConvexSolid, LevelTileMap, PassageDoor, PlacedRoomScene, ThemeMaterialSlot},
    level::RoomOrPassage,
};

/// The luminous intensity of a lamp, in candela.
pub(crate) const LAMP_CANDELA: f32 = 800.0;
/// The distance at which a lamp's light is cut off.
pub(crate) const LAMP_RANGE_METRES: f32 = 13.0;
/// The fraction of white that is mixed into a lamp's colour. Fully saturated light would hide the colours of
/// the surfaces.
const LAMP_WHITE_FRACTION: f32 = 0.3;

/// The meshes, colliders, lamps, markers and doors of one room, passage or window.
pub(crate) struct SceneryPart {
    pub space: RoomOrPassage,
    /// The centre of a room's floor, or of a passage's first cell.
    pub origin: Vec3,
    pub body: CollidableModel,
    /// The position of each lamp, in the level's coordinates.
    pub lamps: Vec<Vec3>,
    /// The colour of the lamps, in linear RGB.
    pub lamp_colour: Vec3,
    pub markers: Vec<Marker>,
    pub doors: Vec<DoorModel>,
    /// The passage's collapsing bridge, if it has one.
    pub bridge: Option<BridgeModel>,
}

/// The meshes to draw and the solids to collide with for a room, passage, door or bridge.
pub(crate) struct CollidableModel {
    pub mesh_parts: Vec<MeshPart>,
    pub colliders: Vec<ConvexSolid>,
}

/// A shut door in a passage, with its meshes and collider.
pub(crate) struct DoorModel {
    pub doorway: PassageDoor,
    pub body: CollidableModel,
}

/// The deck of a collapsing bridge, with its meshes and collider.
pub(crate) struct BridgeModel {
    pub origin: Vec3,
    pub body: CollidableModel,
}

/// Returns the colour of a theme's lamps, in linear RGB.
pub(crate) fn theme_lamp_colour(theme: &Theme) -> Vec3 {
    theme.light.to_linear().lerp(Vec3::ONE, LAMP_WHITE_FRACTION)
}

/// Builds the scenery of a level lazily: first the rooms, then the passages, then the windows. Fails if the
/// level does not pass the walkability check.
pub(crate) fn build_parts<'a>(
    level: &'a Level,
    content: &'a Content,
) -> Result<impl Iterator<Item = SceneryPart> + 'a, Error> {
    level.check_walkable().map_err(Error::CannotBuild)?;
    let tiles = LevelTileMap::new(level);
    let rooms = crate::RoomId::all(level.rooms.len()).map(RoomOrPassage::Room);
    let spaces = rooms.chain(level.passages_and_windows_with_ids().map(|(id, _)| RoomOrPassage::Passage(id)));
    Ok(spaces.map(move |space| build_part(level, &tiles, content, space)))
}

fn build_part(level: &Level, tiles: &LevelTileMap, content: &Content, space: RoomOrPassage) -> SceneryPart {
    let theme = geometry::tinted_theme(level, content, space);
    let built = geometry::visible_geometry(level, tiles, content, space);
    let colliders = geometry::collision_shapes(level, tiles, content, space).solids;
    let mut body = CollidableModel::new(&theme, built.solids, colliders);
    if let Some(scene) = PlacedRoomScene::for_room(level, content, space) {
        body.mesh_parts.extend(scene.mesh_parts());
    }

    let part = SceneryPart {
        space,
        origin: Vec3::ZERO,
        body,
        lamps: built.lamps.iter().map(|lamp| lamp.position).collect(),
        lamp_colour: theme_lamp_colour(&theme),
        markers: Vec::new(),
        doors: Vec::new(),
        bridge: None,
    };
    match space {
        RoomOrPassage::Room(id) => SceneryPart {
            origin: geometry::cell_centre(level.room(id).central_floor_cell()),
            markers: level.room(id).all_markers(id == level.start, id == level.goal),
            ..part
        },
        RoomOrPassage::Passage(id) => {
            let passage = level.passage_or_window(id);
            let build_bridge = |deck: ConvexSolid| BridgeModel {
                origin: deck.base,
                body: CollidableModel::new(&theme, [deck], vec![deck]),
            };
            SceneryPart {
                origin: geometry::cell_centre(passage.cells[0]),
                doors: geometry::passage_doors(passage)
                    .map(|doorway| build_door(level, content, doorway))
                    .collect(),
                bridge: geometry::bridge_deck(passage).map(build_bridge),
                ..part
            }
        }
    }
}

/// Builds a door as a false wall if it is secret, and as metal bars otherwise.
fn build_door(level: &Level, content: &Content, doorway: PassageDoor) -> DoorModel {
    let theme = geometry::tinted_theme(level, content, RoomOrPassage::Room(doorway.room));
    let solids = if doorway.is_secret() {
        geometry::false_wall(&doorway, &theme)
    } else {
        geometry::door_bars(doorway.position, doorway.heading).collect()
    };
    DoorModel { body: CollidableModel::new(&theme, solids, vec![doorway.collider()]), doorway }
}

impl CollidableModel {
    /// Creates a model with one mesh for each kind of surface among the `drawn` solids.
    fn new(theme: &Theme, drawn: impl IntoIterator<Item = ConvexSolid>, colliders: Vec<ConvexSolid>) -> Self {
        let mut surfaces: BTreeMap<ThemeMaterialSlot, TriangleMesh> = BTreeMap::new();
        for solid in drawn {
            for face in solid.faces() {
                surfaces.entry(solid.surface).or_default().add_face(face);
            }
        }

        let mesh_part = |(surface, triangles): (ThemeMaterialSlot, _)| MeshPart {
            material: surface.themed_material(theme).into(),
            triangles,
            is_roof: surface.is_roof(),
        };
        Self { mesh_parts: surfaces.into_iter().map(mesh_part).collect(), colliders }
    }
}
