//! Chooses a template for each room, and how much space it needs around it.

use std::sync::Arc;

use rand::RngExt;

use super::{Setback, chooser::Chooser, zones::Zoning};
use crate::{
    Content,
    content::rooms::{Mechanism, Shape, Shapes, Template},
    grid::{Bounds, Cell},
    mission::{Direction, Link, Mission, Via, Ways},
    names::{Kind, PassageId, RoomId, TemplateName},
    seed::Random,
};

/// A room whose shape is known but whose place is not.
#[derive(Clone)]
pub(super) struct Site {
    pub template: TemplateName,
    pub shapes: Arc<Shapes>,
    pub mirrored: bool,
    pub storey: i32,
    /// The way out that a template's mechanism could stand for.
    pub exit: Option<(PassageId, Mechanism)>,
    /// The passage that leaves by the template's own mechanism.
    pub guarded: Option<PassageId>,
    /// The least number of cells between it and another room.
    pub margin: i32,
}

impl Site {
    /// The template name of a room that was built without a template.
    pub const PLAIN_HALL: &str = "(plain hall)";

    /// A room with one of the [`Shapes::plain_hall`] shapes, for when no template will do.
    pub fn plain_hall(shapes: Arc<Shapes>, storey: i32) -> Self {
        let template = Self::PLAIN_HALL.into();
        Self { template, shapes, mirrored: false, storey, exit: None, guarded: None, margin: 1 }
    }

    /// Its box as drawn, from its storey up.
    pub fn bounds(&self) -> Bounds {
        let bounds = self.shapes.drawn().bounds;
        bounds.moved(Cell::new(0, self.storey - bounds.min.y, 0))
    }

    /// Half of its mean width, in cells.
    pub fn radius(&self) -> f32 {
        let size = self.shapes.drawn().bounds.size();
        (size.x + size.z) as f32 / 4.0
    }
}

/// The fewest cells, seen from above, that a passage needs between its two doors.
pub(super) fn least_gap(id: PassageId, link: &Link, sites: &[Site]) -> i32 {
    /// Two flights of stairs and a stretch of tunnel.
    const SUBWAY: i32 = 6;
    let (from, to) = (&sites[link.from.index()], &sites[link.to.index()]);
    let falls = link.gates.is_one_way() && to.storey < from.storey;
    let stairs = 2 * ((from.storey - to.storey).abs() - i32::from(falls));
    let mechanisms =
        2 * i32::from(link.gates.collapses) + i32::from(link.gates.is_one_way()) * (2 - i32::from(falls));
    let mechanisms = if from.guarded == Some(id) { 0 } else { mechanisms };
    (stairs + mechanisms + if link.via == Via::Subway { SUBWAY } else { 0 }).max(1)
}

/// Whether rooms of this kind have a template of their own. Others are built as plain rooms.
pub(crate) fn has_template(content: &Content, kind: &Kind) -> bool {
    content.templates.iter().any(|template| template.weight > 0 && template.kinds.contains(kind))
}

/// How a template is judged to have enough door sites for a room.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DoorFit {
    /// Every door site counts. The levels of released recipes depend on this being tried first.
    AllSites,
    /// Only sites that can all be used at once count. The busiest rooms choose first, before their
    /// neighbours' constraints rule large templates out, and a room that nothing fits is a plain hall.
    IndependentSites,
}

/// What a room asks of a template.
#[derive(Clone, Copy)]
struct Wish<'a> {
    kind: &'a Kind,
    mechanism: Option<Mechanism>,
    stretching: bool,
    /// Whether a neighbour's template will do.
    repeats: bool,
}

pub(super) fn choose(
    content: &Content,
    mission: &Mission,
    ways: &Ways,
    zoning: &Zoning,
    storeys: &[i32],
    fit: DoorFit,
    random: &mut Random,
) -> Result<Vec<Site>, Setback> {
    let top = storeys.iter().copied().max().unwrap_or(0);
    let plain = Kind::from(Kind::ROOM);
    let mut chooser = Chooser::new(content, ways, storeys.len());
    let mut settled_storeys = Vec::new();
    // Rooms with a purpose have the fewest templates, so they choose first.
    let mut order: Vec<RoomId> = mission.room_ids().collect();
    order.sort_by_key(|&room| mission.room(room).kind == plain);
    if fit == DoorFit::IndependentSites {
        order.sort_by_key(|&room| std::cmp::Reverse(margin_for(ways.from(room).len())));
    }
    let usable_sites = |template: &Template| match fit {
        DoorFit::AllSites => template.door_sites(),
        DoorFit::IndependentSites => template.independent_door_sites(),
    };

    let mut sites = Vec::with_capacity(storeys.len());
    for room in order {
        let (storey, doors, theme) =
            (storeys[room.index()], ways.from(room).len(), &zoning.zone_of(room).theme);
        let exit = guarded_exit(mission, ways, room, storeys);
        // A gallery belongs to the storey above, so each storey first gets a room without one.
        let gallery_fits = storey < top && settled_storeys.contains(&storey);
        let has_window = ways.from(room).iter().any(|way| mission.passage(way.passage).gates.is_window());
        let suits = |template: &Template, wish: Wish| {
            let doors_needed = sites_for(doors - usize::from(wish.mechanism.is_some()));
            // Beneath other storeys a plain room is tall only for a gallery, which leaves space for rooms above.
            let may_be_tall = storey == top || *wish.kind != plain;
            let is_low = |shape: &Shape| shape.bounds.max.y == 0 || shape.has_gallery();
            template.kinds.contains(wish.kind)
                && template.drawn().and_then(Shape::mechanism) == wish.mechanism
                && (template.themes.is_empty() || template.themes.contains(theme))
                && (usable_sites(template) >= doors_needed || (wish.stretching && template.can_stretch()))
                && template.drawn().map_or(!has_window, |shape| gallery_fits || !shape.has_gallery())
                && (may_be_tall || template.drawn().is_some_and(is_low))
        };

        let own_kind = &mission.room(room).kind;
        // A start or goal of another kind is built as a start or goal, if no template of that kind fits.
        let end_kind = [(mission.start, Kind::START), (mission.goal, Kind::GOAL)]
            .into_iter()
            .find(|&(end, _)| end == room && ![Kind::START, Kind::GOAL].contains(&own_kind.as_str()))
            .map(|(_, kind)| Kind::from(kind));
        let mechanism = exit.map(|(_, mechanism)| mechanism);
        let any = Wish { kind: &plain, mechanism: None, stretching: true, repeats: false };
        let of_kinds = [own_kind].into_iter().chain(&end_kind).flat_map(|kind| {
            let bare = Wish { kind, stretching: false, ..any };
            [Wish { mechanism, ..bare }, bare, Wish { stretching: true, ..bare }]
        });
        let mut wishes =
            of_kinds.chain([Wish { stretching: false, ..any }, any, Wish { repeats: true, ..any }]);
        let chosen = wishes
            .find_map(|wish| chooser.pick(room, wish.repeats, |template| suits(template, wish), random))
            .and_then(|template| Some((template, template.shapes(sites_for(doors), random)?)));

        let has_doors = |shape: &Shape| {
            fit == DoorFit::AllSites
                || shape.independent_doors() + usize::from(shape.guard.is_some()) >= doors
        };
        let Some((template, shapes)) = chosen.filter(|(_, shapes)| has_doors(shapes.drawn())) else {
            if fit == DoorFit::AllSites {
                return Err(Setback::NoTemplate { room: mission.room(room).name.clone(), doors });
            }
            let side = doors.div_ceil(2).max(3);
            let hall = Site::plain_hall(Arc::new(Shapes::plain_hall(side, side)), storey);
            sites.push((room, Site { exit, margin: margin_for(doors), ..hall }));
            continue;
        };
        if !shapes.drawn().has_gallery() && !settled_storeys.contains(&storey) {
            settled_storeys.push(storey);
        }

        let site = Site {
            template: template.name.clone(),
            // A scene's lettering would be mirrored too.
            mirrored: random.random::<bool>() && template.scene.is_none(),
            storey,
            exit,
            guarded: exit.filter(|_| shapes.drawn().guard.is_some()).map(|(passage, _)| passage),
            margin: margin_for(doors),
            shapes,
        };
        sites.push((room, site));
    }
    sites.sort_by_key(|&(room, _)| room);
    Ok(sites.into_iter().map(|(_, site)| site).collect())
}

/// Door sites to have for this many doors, so that the last corridors still have a choice.
pub(super) fn sites_for(doors: usize) -> usize {
    doors + doors / 3
}

/// The more corridors leave a room, the more lanes they need around it.
fn margin_for(doors: usize) -> i32 {
    match doors {
        0..=4 => 1,
        5..=6 => 2,
        _ => 1 + doors.isqrt() as i32,
    }
}

/// The room's first way out that a mechanism inside it could stand for.
fn guarded_exit(
    mission: &Mission,
    ways: &Ways,
    room: RoomId,
    storeys: &[i32],
) -> Option<(PassageId, Mechanism)> {
    ways.from(room).iter().filter(|way| way.direction == Direction::Forward).find_map(|way| {
        let gates = &mission.passage(way.passage).gates;
        let mechanism = match (gates.collapses, gates.is_one_way()) {
            // A door comes before the mechanism, so that nobody is caught between the two.
            _ if gates.has_door() => return None,
            (true, false) => Mechanism::Bridge,
            (false, true) if storeys[way.to.index()] < storeys[room.index()] => Mechanism::Well,
            (false, true) => Mechanism::Ledge,
            _ => return None,
        };
        Some((way.passage, mechanism))
    })
}
