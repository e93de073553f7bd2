//! Fills a finished level's rooms to match curves of threat, impetus and tempo. `docs/pacing.md` has the method.

mod board;
mod brief;
mod chain;
mod floor;
mod genetic;
mod local;
mod measure;
mod progress;
#[cfg(test)]
mod tests;
pub mod trial;

pub(crate) use brief::{Brief, Filling, Reach};
use chain::Taken;
use floor::Floor;
use measure::mean_error;
pub(crate) use measure::{error, errors};
use progress::Arrival;

use crate::{
    Content, Level, Room, RoomPacing,
    content::pacing::{Aspect, Aspects, Preset},
    grid::Cell,
    mission::{Way, solver::Proof},
    names::{MarkerKind, RoomId, Tag},
    seed::{Streams, shuffle},
};

/// The candidates that a room offers, at the most.
pub(crate) const CANDIDATES: usize = 5;
/// Numbers in a level file are rounded to this many parts of 1.
const PARTS: f32 = 10_000.0;

/// A brief for each room. `free` has the cells of each that hold nothing and lead to no door.
pub(crate) fn briefs(
    content: &Content,
    preset: &Preset,
    (level, proof): (&Level, &Proof),
    free: Vec<Vec<Cell>>,
    streams: Streams,
) -> Vec<Brief> {
    let mission = level.mission();
    let ways = mission.ways();
    let arrivals = progress::arrivals(&mission, &ways, proof);
    let brief = |((id, arrival), mut free): ((RoomId, Arrival), Vec<Cell>)| {
        let (room, streams) = (level.room(id), streams.nth(id.index() as u64));
        if free.len() > Taken::MOST {
            shuffle(&mut streams.named("free").random(), &mut free);
            free.truncate(Taken::MOST);
        }
        free.sort_unstable();
        let mut target = preset.at(arrival.progress);
        for (_, shift) in content.scales.tags.iter().filter(|(tag, _)| bears(level, room, ways.from(id), tag))
        {
            target = Aspects::from_fn(|aspect| target[aspect] + shift[aspect]);
        }
        let is_safe = id == level.start;
        if is_safe {
            target.threat = 0.0;
        }
        Brief {
            progress: arrival.progress,
            target: rounded(Aspects::from_fn(|aspect| target[aspect].clamp(0.0, 1.0))).into(),
            floor: floor_of(level, id, ways.from(id), arrival),
            fixed: room.markers.clone(),
            free,
            is_safe,
            woken_by: room.markers.iter().find_map(|marker| marker.woken_by),
            method: preset.search,
            streams,
        }
    };
    mission.room_ids().zip(arrivals).zip(free).map(brief).collect()
}

impl Brief {
    /// Puts one of its candidates in the room, or the last if there are fewer.
    pub fn fill(&self, content: &Content, room: &mut Room, candidate: u8) {
        if let Some(filling) =
            self.candidates(content).take(CANDIDATES.min(usize::from(candidate) + 1)).last()
        {
            room.markers.extend(filling.markers);
            room.pacing =
                Some(RoomPacing { target: rounded(self.target), measured: rounded(filling.measured) });
        }
    }
}

/// The mean over a level's rooms, if it is paced.
pub(crate) fn level_error(level: &Level) -> Option<f32> {
    let errors = level
        .rooms
        .iter()
        .filter_map(|room| room.pacing)
        .map(|pacing| mean_error(pacing.measured.into(), pacing.target.into()));
    let count = errors.clone().count();
    (count > 0).then(|| errors.sum::<f32>() / count as f32)
}

fn rounded(aspects: Aspects) -> [f32; 3] {
    Aspect::ALL.map(|aspect| (aspects[aspect] * PARTS).round() / PARTS)
}

/// Whether the room has the tag, or an arc with it runs through the room or ends there blindly.
fn bears(level: &Level, room: &Room, ways: &[Way], tag: &Tag) -> bool {
    let tagged = ways.iter().filter(|way| level.opening(way.passage).tags.contains(tag)).count();
    room.tags.contains(tag) || tagged >= ways.len().clamp(1, 2)
}

fn floor_of(level: &Level, id: RoomId, ways: &[Way], arrival: Arrival) -> Floor {
    let room = level.room(id);
    let marked =
        |kind: &str| room.markers.iter().find(|marker| marker.kind == *kind).map(|marker| marker.cell);
    let door =
        |way: &Way| level.opening(way.passage).doors().find(|&(own, _)| own == id).map(|(_, cell)| cell);
    let way_in = arrival.by.map(Way::reversed);
    let entrance = way_in.as_ref().and_then(door).or_else(|| marked(MarkerKind::PLAYER));
    let doors = ways.iter().filter(|&&way| Some(way) != way_in).filter_map(door);
    let mut exits: Vec<Cell> = doors.chain(marked(MarkerKind::GOAL)).collect();
    if exits.is_empty() {
        exits.push(marked(MarkerKind::KEY).unwrap_or_else(|| room.middle()));
    }
    Floor::new(room, entrance.unwrap_or_else(|| room.middle()), exits, ways.len())
}
