//! Chooses a template for each room, and how much space it needs around it.

use std::sync::Arc;

use rand::RngExt;

use super::Setback;
use crate::{
    Content,
    content::rooms::{Mechanism, Shapes, Template},
    mission::{Direction, Link, Mission, Via, Ways},
    names::{Kind, PassageId, RoomId, TemplateName},
    seed::{Random, pick_weighted},
};

/// A room whose shape is known but whose place is not.
pub(super) struct Site {
    pub template: TemplateName,
    pub shapes: Arc<Shapes>,
    pub mirrored: bool,
    pub storey: i32,
    /// The passage that leaves by the template's own mechanism.
    pub guarded: Option<PassageId>,
    /// The least number of cells between it and another room.
    pub margin: i32,
}

impl Site {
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
    let mechanisms = 2 * i32::from(link.gates.collapses) + i32::from(link.gates.is_one_way());
    let mechanisms = if from.guarded == Some(id) { 0 } else { mechanisms };
    (stairs + mechanisms + if link.via == Via::Subway { SUBWAY } else { 0 }).max(1)
}

/// Whether rooms of this kind have a template of their own. Others are built as plain rooms.
pub(crate) fn has_template(content: &Content, kind: &Kind) -> bool {
    content.templates.iter().any(|template| template.weight > 0 && template.kinds.contains(kind))
}

pub(super) fn choose(
    content: &Content,
    mission: &Mission,
    ways: &Ways,
    storeys: &[i32],
    random: &mut Random,
) -> Result<Vec<Site>, Setback> {
    let top = storeys.iter().copied().max().unwrap_or(0);
    let plain = Kind::from(Kind::ROOM);
    let mut settled_storeys = Vec::new();
    let mut sites: Vec<Site> = Vec::with_capacity(storeys.len());
    for (room, &storey) in mission.room_ids().zip(storeys) {
        let doors = ways.from(room).len();
        let exit = guarded_exit(mission, ways, room, storeys);
        // A gallery belongs to the storey above, so each storey first gets a room without one.
        let gallery_fits = storey < top && settled_storeys.contains(&storey);
        let neighbours: Vec<_> = ways
            .from(room)
            .iter()
            .filter_map(|way| sites.get(way.to.index()))
            .map(|site| &site.template)
            .collect();
        let mut pick = |kind: &Kind, mechanism: Option<Mechanism>, repeat: bool| {
            let weight = |template: &Template| {
                let shape = template.shapes.drawn();
                let fits = shape.mechanism() == mechanism
                    && template.kinds.contains(kind)
                    && shape.doors.len() >= sites_for(doors - usize::from(mechanism.is_some()))
                    && (gallery_fits || !shape.has_gallery())
                    && (repeat || !neighbours.contains(&&template.name));
                if fits { template.weight } else { 0 }
            };
            let template = &content.templates[pick_weighted(random, content.templates.iter().map(weight))?];
            Some((template, template.shapes.clone()))
        };
        let (kind, mechanism) = (&mission.room(room).kind, exit.map(|(_, mechanism)| mechanism));
        let wishes = [(kind, mechanism), (kind, None), (&plain, None)];
        let picked = wishes.into_iter().find_map(|(kind, mechanism)| {
            pick(kind, mechanism, false).or_else(|| pick(kind, mechanism, true))
        });
        let stretched = || {
            content
                .templates
                .iter()
                .find_map(|template| Some((template, Arc::new(template.stretched(sites_for(doors))?))))
        };
        let (template, shapes) = picked.or_else(stretched).ok_or_else(|| {
            let name = &mission.room(room).name;
            Setback::Unbuildable(format!(
                "no template has doors for the {doors} passages of room {name}, and none may stretch"
            ))
        })?;
        if !shapes.drawn().has_gallery() && !settled_storeys.contains(&storey) {
            settled_storeys.push(storey);
        }
        let has_stairs = ways.from(room).iter().any(|way| storeys[way.to.index()] != storey);
        sites.push(Site {
            template: template.name.clone(),
            mirrored: random.random(),
            storey,
            guarded: exit.filter(|_| shapes.drawn().guard.is_some()).map(|(passage, _)| passage),
            margin: margin_for(doors).max(1 + i32::from(has_stairs)),
            shapes,
        });
    }
    Ok(sites)
}

/// Door sites to have for this many doors, so that the last corridors still have a choice.
fn sites_for(doors: usize) -> usize {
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
