//! Divides a mission into zones, about one for each cycle, and gives each zone a theme, a name and a
//! landmark.

use std::cmp::Reverse;

use crate::{
    Content, Zone,
    base::{
        ids::{RoomId, ThemeName, ZoneId},
        seed::{SeededRng, shuffle},
    },
    level::mission::{Adjacency, DirectedPassage, Mission, PassageDirection},
};

/// A room at least this many passages from every zone starts a new zone, so that long branches vary in look
/// too.
const NEW_ZONE_DISTANCE: u32 = 4;

/// A level's zones, and the zone that each room belongs to.
#[derive(Clone)]
pub(super) struct ZoneAssignment {
    pub zones: Vec<Zone>,
    pub room_zones: Vec<ZoneId>,
}

impl ZoneAssignment {
    pub fn zone_of(&self, room: RoomId) -> &Zone {
        &self.zones[self.room_zones[room.index()].index()]
    }
}

/// Divides a mission into zones, making at most as many as there are landmarks. An empty `themes` allows
/// every theme that is meant for zones.
pub(super) fn divide_into_zones(
    content: &Content,
    mission: &Mission,
    themes: &[ThemeName],
    rng: &mut SeededRng,
) -> ZoneAssignment {
    let mut landmarks: Vec<_> = content.props.landmarks().cloned().collect();
    let mut themes = if themes.is_empty() {
        content.themes.default_zone_themes().cloned().collect()
    } else {
        themes.to_vec()
    };
    shuffle(rng, &mut landmarks);
    shuffle(rng, &mut themes);
    let room_zones = assign_rooms_to_zones(mission, &mission.adjacency(), landmarks.len().max(1));

    let first_name = crate::base::seed::random_index(rng, 1 << 16);
    let theme_count = themes.len().max(1);
    let zone = |index: usize| {
        // When the themes run out they are reused, each time in a new shade.
        let theme_index = index % theme_count;
        let shade = index / theme_count;
        let theme = themes.get(theme_index).cloned().unwrap_or_default();

        let names = &content.themes.get(&theme).names;
        let name_count = names.len().max(1);
        let name =
            names.get((first_name + theme_index + shade) % name_count).map_or(theme.as_str(), |name| name);
        let name = match shade / name_count {
            0 => name.to_owned(),
            reuses => format!("{name} {}", reuses + 1),
        };
        Zone { name, theme, shade: shade as u32, landmark: landmarks.get(index).cloned() }
    };

    let count = room_zones.iter().max().map_or(0, |last| last.index() + 1);
    ZoneAssignment { zones: (0..count).map(zone).collect(), room_zones }
}

/// Returns each room's zone. A room on several cycles joins the shortest, and a room on none joins the
/// nearest zone.
fn assign_rooms_to_zones(mission: &Mission, adjacency: &Adjacency, max_zones: usize) -> Vec<ZoneId> {
    let mut room_zones: Vec<Option<usize>> = vec![None; mission.rooms.len()];
    let mut zone_sizes: Vec<usize> = Vec::new();
    for cycle in find_cycles(mission, adjacency, max_zones) {
        let mut members: Vec<RoomId> =
            cycle.iter().copied().filter(|room| room_zones[room.index()].is_none()).collect();
        if members.is_empty() {
            // Every room of this cycle is on a shorter cycle too, so take one room from the largest such
            // zone.
            let size = |room: &RoomId| room_zones[room.index()].map_or(0, |zone| zone_sizes[zone]);
            members.extend(cycle.iter().copied().max_by_key(size).filter(|room| size(room) > 1));
        }
        for room in &members {
            if let Some(earlier) = room_zones[room.index()].replace(zone_sizes.len()) {
                zone_sizes[earlier] -= 1;
            }
        }
        if !members.is_empty() {
            zone_sizes.push(members.len());
        }
    }

    let mut zone_count = zone_sizes.len();
    if zone_count == 0 {
        room_zones[mission.start.index()] = Some(0);
        zone_count = 1;
    }

    // Start a zone at the most remote room until none is far from a zone. The rest then join the nearest.
    loop {
        let walk = adjacency
            .breadth_first(mission.room_ids().filter(|room| room_zones[room.index()].is_some()), |_| true);
        let remote = walk
            .order
            .last()
            .filter(|&&room| zone_count < max_zones && walk.hops(room) >= Some(NEW_ZONE_DISTANCE));
        let Some(remote) = remote else {
            for edge in walk.order.iter().filter_map(|&room| walk.arrival(room)) {
                room_zones[edge.to.index()] = room_zones[edge.from.index()];
            }
            return room_zones.into_iter().map(|zone| ZoneId::new(zone.unwrap_or(0))).collect();
        };
        room_zones[remote.index()] = Some(zone_count);
        zone_count += 1;
    }
}

/// Finds up to `max_cycles` independent cycles, and returns the rooms of each, shortest cycle first. Each
/// cycle is closed by a chord, which is a passage outside the breadth-first spanning tree.
fn find_cycles(mission: &Mission, adjacency: &Adjacency, max_cycles: usize) -> Vec<Vec<RoomId>> {
    let tree = adjacency.breadth_first([mission.start], |_| true);
    let mut usable = vec![false; mission.passages.len()];
    for edge in tree.order.iter().filter_map(|&room| tree.arrival(room)) {
        usable[edge.passage.index()] = true;
    }

    let is_chord = |edge: &&DirectedPassage| {
        edge.direction == PassageDirection::Forward && !usable[edge.passage.index()]
    };
    let mut chords: Vec<DirectedPassage> = adjacency.all().iter().filter(is_chord).copied().collect();
    // If there are too many chords, keep a selection that is spread evenly from the start to the far end.
    chords.sort_by_key(|chord| Reverse(tree.hops(chord.from)));
    let stride = chords.len().div_ceil(max_cycles).max(1);

    let mut found: Vec<Vec<RoomId>> = Vec::new();
    for chord in chords.into_iter().step_by(stride).rev() {
        let path =
            adjacency.breadth_first([chord.from], |edge| usable[edge.passage.index()]).path_to(chord.to);
        found.push(path.iter().map(|edge| edge.to).chain([chord.from]).collect());
        usable[chord.passage.index()] = true;
    }
    found.sort_by_key(Vec::len);
    found
}
