//! A level as another game takes it: meshes, shapes to collide with, lights, markers and gates, in metres.
//! glTF export and the Bevy plugin both lay this out, so they agree.

mod faces;
pub(crate) mod finish;
pub(crate) mod patterns;

use std::collections::BTreeMap;

use glam::Vec3;

use crate::{
    Content, Error, Level, Marker,
    content::themes::Theme,
    geometry::{self, Doorway, Solid, Staged, Surface, Tiles},
    level::Space,
    model::{Patch, Triangles},
};

/// The brightness of a lamp in candela, and the metres that it reaches.
pub(crate) const LAMP_CANDELA: f32 = 800.0;
pub(crate) const LAMP_RANGE: f32 = 13.0;
/// How far lamplight is mixed with white. At full strength it would drown every other colour.
const PALENESS: f32 = 0.3;

/// One room, passage or window.
pub(crate) struct Part {
    pub space: Space,
    /// The middle of a room's floor, or of a passage's first cell.
    pub origin: Vec3,
    pub body: Body,
    pub lamps: Vec<Vec3>,
    /// Linear.
    pub light: Vec3,
    pub markers: Vec<Marker>,
    pub doors: Vec<Door>,
    /// The deck that collapses.
    pub bridge: Option<Bridge>,
}

/// Something to see and to collide with.
pub(crate) struct Body {
    pub patches: Vec<Patch>,
    pub obstacles: Vec<Solid>,
}

pub(crate) struct Door {
    pub doorway: Doorway,
    pub body: Body,
}

pub(crate) struct Bridge {
    pub origin: Vec3,
    pub body: Body,
}

/// The linear colour of a theme's lamplight.
pub(crate) fn lamplight(theme: &Theme) -> Vec3 {
    theme.light.linear().lerp(Vec3::ONE, PALENESS)
}

/// The rooms, then the passages, then the windows. Each is built as it is asked for.
pub(crate) fn parts<'a>(
    level: &'a Level,
    content: &'a Content,
) -> Result<impl Iterator<Item = Part> + 'a, Error> {
    level.check_walkable().map_err(Error::CannotBuild)?;
    let tiles = Tiles::new(level);
    let rooms = crate::RoomId::all(level.rooms.len()).map(Space::Room);
    let spaces = rooms.chain(level.numbered_openings().map(|(id, _)| Space::Passage(id)));
    Ok(spaces.map(move |space| part(level, &tiles, content, space)))
}

fn part(level: &Level, tiles: &Tiles, content: &Content, space: Space) -> Part {
    let (theme, built) =
        (geometry::tinted_theme(level, content, space), geometry::architecture(level, tiles, content, space));
    let mut body = Body::new(&theme, built.solids, geometry::obstacles(level, tiles, content, space).solids);
    body.patches.extend(Staged::of(level, content, space).iter().flat_map(Staged::patches));
    let (lamps, light) = (built.lamps.iter().map(|lamp| lamp.at).collect(), lamplight(&theme));
    let (markers, doors, bridge) = Default::default();
    let part = Part { space, origin: Vec3::ZERO, body, lamps, light, markers, doors, bridge };
    match space {
        Space::Room(id) => Part {
            origin: geometry::centre(level.room(id).middle()),
            markers: level.room(id).all_markers(id == level.start, id == level.goal),
            ..part
        },
        Space::Passage(id) => {
            let passage = level.opening(id);
            let bridge =
                |deck: Solid| Bridge { origin: deck.base, body: Body::new(&theme, [deck], vec![deck]) };
            Part {
                origin: geometry::centre(passage.cells[0]),
                doors: geometry::doorways(passage).map(|doorway| door(level, content, doorway)).collect(),
                bridge: geometry::deck(passage).map(bridge),
                ..part
            }
        }
    }
}

fn door(level: &Level, content: &Content, doorway: Doorway) -> Door {
    let theme = geometry::tinted_theme(level, content, Space::Room(doorway.room));
    let solids = match doorway.is_secret() {
        true => geometry::false_wall(&doorway, &theme),
        false => geometry::grate(doorway.at, doorway.heading).collect(),
    };
    Door { body: Body::new(&theme, solids, vec![doorway.leaf()]), doorway }
}

impl Body {
    fn new(theme: &Theme, drawn: impl IntoIterator<Item = Solid>, obstacles: Vec<Solid>) -> Self {
        let mut surfaces: BTreeMap<Surface, Triangles> = BTreeMap::new();
        for solid in drawn {
            solid
                .faces()
                .into_iter()
                .for_each(|face| surfaces.entry(solid.surface).or_default().add_plain(face));
        }
        let patch = |(surface, triangles): (Surface, _)| Patch {
            paint: surface.coat(theme).into(),
            triangles,
            is_roof: surface.is_roof(),
        };
        Self { patches: surfaces.into_iter().map(patch).collect(), obstacles }
    }
}
