//! Chooses a template for each room, and the margin of free space that the room needs around it.

use std::sync::Arc;

use rand::RngExt;

use super::{GenerationRetryReason, template_chooser::TemplateChooser, zones::ZoneAssignment};
use crate::{
    Content,
    base::{
        grid::{Cell, CellBounds},
        ids::{Kind, PassageId, RoomId, TemplateName},
        seed::SeededRng,
    },
    content::rooms::{OneWayExitMechanism, RoomOrientations, RoomShape, RoomTemplate},
    level::mission::{Adjacency, CorridorRouteKind, Mission, MissionPassage, PassageDirection},
};

/// A room that has a template and a storey, but no position or rotation yet.
#[derive(Clone)]
pub(super) struct UnplacedRoom {
    pub template: TemplateName,
    pub shapes: Arc<RoomOrientations>,
    pub mirrored: bool,
    pub storey: i32,
    /// The outgoing passage whose gate a bridge, ledge or well inside the room could provide, and which of
    /// those it needs.
    pub mechanism_exit: Option<(PassageId, OneWayExitMechanism)>,
    /// The passage that leaves through the template's own bridge, ledge or well, if it has one.
    pub guarded_passage: Option<PassageId>,
    /// The fewest cells between this room and any other.
    pub margin: i32,
}

impl UnplacedRoom {
    /// The template name of a room that was built without a template.
    pub const PLAIN_HALL: &str = "(plain hall)";

    /// A room with one of the [`RoomOrientations::plain_hall`] shapes, for when no template fits.
    pub fn plain_hall(shapes: Arc<RoomOrientations>, storey: i32) -> Self {
        let template = Self::PLAIN_HALL.into();
        Self {
            template,
            shapes,
            mirrored: false,
            storey,
            mechanism_exit: None,
            guarded_passage: None,
            margin: 1,
        }
    }

    /// The room's unrotated bounds, with their bottom on the room's storey.
    pub fn bounds(&self) -> CellBounds {
        let bounds = self.shapes.as_drawn().bounds;
        bounds.translated(Cell::new(0, self.storey - bounds.min.y, 0))
    }

    /// Half of the mean of the room's width and depth, in cells.
    pub fn radius(&self) -> f32 {
        let size = self.shapes.as_drawn().bounds.size();
        (size.x + size.z) as f32 / 4.0
    }
}

/// The fewest cells, seen from above, that a passage needs between its two doors for stairs, bridges and
/// drops.
pub(super) fn min_door_gap(id: PassageId, passage: &MissionPassage, rooms: &[UnplacedRoom]) -> i32 {
    /// The cells that a subway needs for two flights of stairs and a stretch of tunnel.
    const SUBWAY_CELLS: i32 = 6;

    let from = &rooms[passage.from.index()];
    let to = &rooms[passage.to.index()];
    let drops_a_storey = passage.gates.is_one_way() && to.storey < from.storey;

    let stair_cells = 2 * ((from.storey - to.storey).abs() - i32::from(drops_a_storey));
    let bridge_cells = 2 * i32::from(passage.gates.collapses);
    let drop_cells = i32::from(passage.gates.is_one_way()) * (2 - i32::from(drops_a_storey));
    let mechanism_cells = if from.guarded_passage == Some(id) { 0 } else { bridge_cells + drop_cells };
    let subway_cells = if passage.via == CorridorRouteKind::Subway { SUBWAY_CELLS } else { 0 };
    (stair_cells + mechanism_cells + subway_cells).max(1)
}

/// Whether any template is meant for rooms of this kind. A kind without one is built as a plain room.
pub(crate) fn has_template(content: &Content, kind: &Kind) -> bool {
    content.templates.iter().any(|template| template.weight > 0 && template.kinds.contains(kind))
}

/// Which of a template's door sites are counted when deciding whether it has enough for a room.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DoorSiteCountMode {
    /// Every door site counts. The levels of released recipes depend on this being tried first.
    AllSites,
    /// Only sites that can all be used at once count. The busiest rooms choose first, before their
    /// neighbours' constraints rule large templates out, and a room that nothing fits is a plain hall.
    IndependentSites,
}

/// The requirements for one search among the templates. A room tries several queries, from strict to loose.
#[derive(Clone, Copy)]
struct RoomTemplateQuery<'a> {
    kind: &'a Kind,
    /// The bridge, ledge or well that the template must have. `None` requires that it has none.
    mechanism: Option<OneWayExitMechanism>,
    /// Whether a template with too few door sites is accepted if it can be stretched.
    allow_stretching: bool,
    /// Whether a template that a neighbouring room uses is accepted.
    allow_repeats: bool,
}

/// Chooses a template, a mirroring and a margin for every room of a mission. The result is indexed by room.
pub(super) fn choose_templates(
    content: &Content,
    mission: &Mission,
    adjacency: &Adjacency,
    zoning: &ZoneAssignment,
    storeys: &[i32],
    door_fit: DoorSiteCountMode,
    rng: &mut SeededRng,
) -> Result<Vec<UnplacedRoom>, GenerationRetryReason> {
    let top_storey = storeys.iter().copied().max().unwrap_or(0);
    let plain = Kind::from(Kind::ROOM);
    let usable_door_sites = |template: &RoomTemplate| match door_fit {
        DoorSiteCountMode::AllSites => template.door_site_count(),
        DoorSiteCountMode::IndependentSites => template.independent_door_site_count(),
    };

    // Rooms of a special kind have the fewest templates, so they choose before plain rooms.
    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_key(|&room| mission.room(room).kind == plain);
    if door_fit == DoorSiteCountMode::IndependentSites {
        order.sort_by_key(|&room| std::cmp::Reverse(margin_for(adjacency.edges_from(room).len())));
    }

    let mut chooser = TemplateChooser::new(content, adjacency, storeys.len());
    let mut storeys_allowing_galleries = Vec::new();
    let mut rooms = Vec::with_capacity(storeys.len());
    for room in order {
        let storey = storeys[room.index()];
        let doors = adjacency.edges_from(room).len();
        let theme = &zoning.zone_of(room).theme;
        let mechanism_exit = find_mechanism_exit(mission, adjacency, room, storeys);
        // A gallery belongs to the storey above, so each storey first gets a room without one.
        let gallery_fits = storey < top_storey && storeys_allowing_galleries.contains(&storey);
        let has_window =
            adjacency.edges_from(room).iter().any(|edge| mission.passage(edge.passage).gates.is_window());
        let suits = |template: &RoomTemplate, query: RoomTemplateQuery| {
            let sites_needed = door_sites_needed(doors - usize::from(query.mechanism.is_some()));
            // Beneath other storeys, a plain room may be tall only if it has a gallery. That leaves space for
            // the rooms above.
            let may_be_tall = storey == top_storey || *query.kind != plain;
            let is_low_or_has_gallery = |shape: &RoomShape| shape.bounds.max.y == 0 || shape.has_gallery();
            template.kinds.contains(query.kind)
                && template.drawn_shape().and_then(RoomShape::mechanism) == query.mechanism
                && (template.themes.is_empty() || template.themes.contains(theme))
                && (usable_door_sites(template) >= sites_needed
                    || (query.allow_stretching && template.can_stretch()))
                && template.drawn_shape().map_or(!has_window, |shape| gallery_fits || !shape.has_gallery())
                && (may_be_tall || template.drawn_shape().is_some_and(is_low_or_has_gallery))
        };

        let own_kind = &mission.room(room).kind;
        let fallback_kind = start_or_goal_kind(mission, room);
        let kinds = [own_kind].into_iter().chain(&fallback_kind);
        let mechanism = mechanism_exit.map(|(_, mechanism)| mechanism);
        let chosen = template_queries(kinds, &plain, mechanism)
            .into_iter()
            .find_map(|query| {
                chooser.pick_template(room, query.allow_repeats, |template| suits(template, query), rng)
            })
            .and_then(|template| Some((template, template.make_shapes(door_sites_needed(doors), rng)?)));

        let has_enough_doors = |shape: &RoomShape| {
            door_fit == DoorSiteCountMode::AllSites
                || shape.independent_door_count() + usize::from(shape.mechanism_exit.is_some()) >= doors
        };
        let Some((template, shapes)) = chosen.filter(|(_, shapes)| has_enough_doors(shapes.as_drawn()))
        else {
            if door_fit == DoorSiteCountMode::AllSites {
                return Err(GenerationRetryReason::NoTemplate {
                    room: mission.room(room).name.clone(),
                    doors,
                });
            }
            let side = doors.div_ceil(2).max(3);
            let hall = UnplacedRoom::plain_hall(Arc::new(RoomOrientations::plain_hall(side, side)), storey);
            rooms.push((room, UnplacedRoom { mechanism_exit, margin: margin_for(doors), ..hall }));
            continue;
        };
        if !shapes.as_drawn().has_gallery() && !storeys_allowing_galleries.contains(&storey) {
            storeys_allowing_galleries.push(storey);
        }

        let unplaced = UnplacedRoom {
            template: template.name.clone(),
            // A template with a glTF scene is never mirrored, because any lettering in it would be too.
            mirrored: rng.random::<bool>() && template.scene.is_none(),
            storey,
            mechanism_exit,
            guarded_passage: mechanism_exit
                .filter(|_| shapes.as_drawn().mechanism_exit.is_some())
                .map(|(passage, _)| passage),
            margin: margin_for(doors),
            shapes,
        };
        rooms.push((room, unplaced));
    }

    rooms.sort_by_key(|&(room, _)| room);
    Ok(rooms.into_iter().map(|(_, unplaced)| unplaced).collect())
}

/// The kind `start` or `goal`, for a start or goal room that has some other kind. Such a room is built as a
/// start or goal if no template of its own kind fits.
fn start_or_goal_kind(mission: &Mission, room: RoomId) -> Option<Kind> {
    let own_kind = &mission.room(room).kind;
    if [Kind::START, Kind::GOAL].contains(&own_kind.as_str()) {
        None
    } else if room == mission.start {
        Some(Kind::from(Kind::START))
    } else if room == mission.goal {
        Some(Kind::from(Kind::GOAL))
    } else {
        None
    }
}

/// The template queries for one room, from the most specific to the loosest: each of `kinds` in turn, and
/// then plain rooms.
fn template_queries<'a>(
    kinds: impl Iterator<Item = &'a Kind>,
    plain: &'a Kind,
    mechanism: Option<OneWayExitMechanism>,
) -> Vec<RoomTemplateQuery<'a>> {
    let basic = |kind: &'a Kind| RoomTemplateQuery {
        kind,
        mechanism: None,
        allow_stretching: false,
        allow_repeats: false,
    };

    let mut queries = Vec::new();
    for kind in kinds {
        queries.push(RoomTemplateQuery { mechanism, ..basic(kind) });
        queries.push(basic(kind));
        queries.push(RoomTemplateQuery { allow_stretching: true, ..basic(kind) });
    }
    queries.push(basic(plain));
    queries.push(RoomTemplateQuery { allow_stretching: true, ..basic(plain) });
    queries.push(RoomTemplateQuery { allow_stretching: true, allow_repeats: true, ..basic(plain) });
    queries
}

/// The door sites that a room with this many doors should have. The spare ones leave the last corridors a
/// choice.
pub(super) fn door_sites_needed(doors: usize) -> usize {
    doors + doors / 3
}

/// The margin, in cells, for a room with this many doors. More corridors need more lanes around the room.
fn margin_for(doors: usize) -> i32 {
    match doors {
        0..=4 => 1,
        5..=6 => 2,
        _ => 1 + doors.isqrt() as i32,
    }
}

/// Finds the room's first outgoing passage whose gate could be a bridge, ledge or well inside the room.
fn find_mechanism_exit(
    mission: &Mission,
    adjacency: &Adjacency,
    room: RoomId,
    storeys: &[i32],
) -> Option<(PassageId, OneWayExitMechanism)> {
    adjacency.edges_from(room).iter().filter(|edge| edge.direction == PassageDirection::Forward).find_map(
        |edge| {
            let gates = &mission.passage(edge.passage).gates;
            let mechanism = match (gates.collapses, gates.is_one_way()) {
                // A door must come before the mechanism, so that no player is trapped between the two.
                _ if gates.has_door() => return None,
                (true, false) => OneWayExitMechanism::Bridge,
                (false, true) if storeys[edge.to.index()] < storeys[room.index()] => {
                    OneWayExitMechanism::Well
                }
                (false, true) => OneWayExitMechanism::Ledge,
                _ => return None,
            };
            Some((edge.passage, mechanism))
        },
    )
}
