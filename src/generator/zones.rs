//! Makes a zone of each cycle, and gives it a theme, a name and a landmark of its own.

use std::cmp::Reverse;

use crate::{
    Content, Zone,
    mission::{Direction, Mission, Way, Ways},
    names::{RoomId, ThemeName, ZoneId},
    seed::{Random, shuffle},
};

/// A room this many passages from every zone starts one of its own, so long branches change too.
const FARTHEST_FROM_A_ZONE: u32 = 4;

#[derive(Clone)]
pub(super) struct Zoning {
    pub zones: Vec<Zone>,
    pub of_room: Vec<ZoneId>,
}

impl Zoning {
    pub fn zone_of(&self, room: RoomId) -> &Zone {
        &self.zones[self.of_room[room.index()].index()]
    }
}

/// There are at most as many zones as landmarks. `themes` empty means all that zones may have.
pub(super) fn divide(
    content: &Content,
    mission: &Mission,
    themes: &[ThemeName],
    random: &mut Random,
) -> Zoning {
    let mut landmarks: Vec<_> = content.props.landmarks().cloned().collect();
    let mut themes =
        if themes.is_empty() { content.themes.for_zones().cloned().collect() } else { themes.to_vec() };
    shuffle(random, &mut landmarks);
    shuffle(random, &mut themes);
    let of_room = claim(mission, &mission.ways(), landmarks.len().max(1));

    let first_name = crate::seed::pick(random, 1 << 16);
    let zone = |nth: usize| {
        let (theme, shade) =
            (themes.get(nth % themes.len().max(1)).cloned().unwrap_or_default(), nth / themes.len().max(1));
        let names = &content.themes.get(&theme).names;
        let name = names
            .get((first_name + nth % themes.len().max(1) + shade) % names.len().max(1))
            .map_or(theme.as_str(), |name| name);
        let name = match shade / names.len().max(1) {
            0 => name.to_owned(),
            again => format!("{name} {}", again + 1),
        };
        Zone { name, theme, shade: shade as u32, landmark: landmarks.get(nth).cloned() }
    };
    let count = of_room.iter().max().map_or(0, |last| last.index() + 1);
    Zoning { zones: (0..count).map(zone).collect(), of_room }
}

/// Each room's zone. A room on several cycles goes to the shortest; one on none, to the nearest zone.
fn claim(mission: &Mission, ways: &Ways, most: usize) -> Vec<ZoneId> {
    let mut claims: Vec<Option<usize>> = vec![None; mission.rooms.len()];
    let mut sizes: Vec<usize> = Vec::new();
    for cycle in cycles(mission, ways, most) {
        let mut own: Vec<RoomId> =
            cycle.iter().copied().filter(|room| claims[room.index()].is_none()).collect();
        if own.is_empty() {
            // Every room of this cycle is on a shorter one too, so the largest of those gives one up.
            let size = |room: &RoomId| claims[room.index()].map_or(0, |zone| sizes[zone]);
            own.extend(cycle.iter().copied().max_by_key(size).filter(|room| size(room) > 1));
        }
        for room in &own {
            if let Some(earlier) = claims[room.index()].replace(sizes.len()) {
                sizes[earlier] -= 1;
            }
        }
        sizes.extend((!own.is_empty()).then_some(own.len()));
    }
    let mut count = sizes.len();
    if count == 0 {
        claims[mission.start.index()] = Some(0);
        count = 1;
    }
    loop {
        let walk = ways.walk(mission.room_ids().filter(|room| claims[room.index()].is_some()), |_| true);
        let remote =
            walk.order.last().filter(|&&room| count < most && walk.hops(room) >= Some(FARTHEST_FROM_A_ZONE));
        let Some(remote) = remote else {
            for way in walk.order.iter().filter_map(|&room| walk.arrival(room)) {
                claims[way.to.index()] = claims[way.from.index()];
            }
            return claims.into_iter().map(|zone| ZoneId::new(zone.unwrap_or(0))).collect();
        };
        claims[remote.index()] = Some(count);
        count += 1;
    }
}

/// The rooms of up to `most` independent cycles, shortest first.
fn cycles(mission: &Mission, ways: &Ways, most: usize) -> Vec<Vec<RoomId>> {
    let tree = ways.walk([mission.start], |_| true);
    let mut usable = vec![false; mission.passages.len()];
    tree.order
        .iter()
        .filter_map(|&room| tree.arrival(room))
        .for_each(|way| usable[way.passage.index()] = true);
    let is_chord = |way: &&Way| way.direction == Direction::Forward && !usable[way.passage.index()];
    let mut chords: Vec<Way> = ways.all().iter().filter(is_chord).copied().collect();
    // Where there are too many, those kept are spread from the start to the far end.
    chords.sort_by_key(|chord| Reverse(tree.hops(chord.from)));
    let stride = chords.len().div_ceil(most).max(1);
    let mut found: Vec<Vec<RoomId>> = Vec::new();
    for chord in chords.into_iter().step_by(stride).rev() {
        let round = ways.walk([chord.from], |way| usable[way.passage.index()]).ways_to(chord.to);
        found.push(round.iter().map(|way| way.to).chain([chord.from]).collect());
        usable[chord.passage.index()] = true;
    }
    found.sort_by_key(Vec::len);
    found
}
