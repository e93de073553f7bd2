//! A designer's manual overrides for one level: rerolled stages, moved rooms, pinned templates and chosen
//! pacing candidates.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{GenerationRetryReason, unplaced_rooms::UnplacedRoom};
use crate::{
    Content,
    base::{
        ids::{RoomName, TemplateName},
        seed::SeedStreams,
    },
    content::rooms::RoomShape,
    level::mission::{Adjacency, Mission},
};

/// A stage of generation that can be run again with new random numbers, leaving earlier stages unchanged.
/// Share codes store the variants by position, so do not reorder them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum RerollStage {
    Templates,
    Layout,
    Furnishing,
}

/// How far the designer has moved a room, in cells east (`x`) and south (`z`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoomOffset {
    pub x: i16,
    pub z: i16,
}

/// A designer's manual changes to one generated level.
///
/// Rooms are identified by their names in the graph, and a name that the level lacks is ignored. Share codes
/// store the fields by position, so do not reorder them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ManualLevelOverrides {
    /// How many times each stage has been rerolled.
    rolls: BTreeMap<RerollStage, u32>,
    /// The template that each pinned room must use.
    pub pins: BTreeMap<RoomName, TemplateName>,
    /// The offset of each moved room from where the generator put it.
    pub shifts: BTreeMap<RoomName, RoomOffset>,
    /// For each room, the index of the pacing candidate to fill it with. A room that is not listed gets the
    /// first.
    pub picks: BTreeMap<RoomName, u8>,
}

impl ManualLevelOverrides {
    /// Gives a stage new random numbers. This clears the chosen pacing candidates, and also the room offsets
    /// if the layout will change.
    #[cfg(any(feature = "game", test))]
    pub fn reroll(&mut self, stage: RerollStage) {
        let count = self.rolls.entry(stage).or_default();
        *count = count.wrapping_add(1);
        self.picks.clear();
        if stage <= RerollStage::Layout {
            self.shifts.clear();
        }
    }

    /// Chooses which pacing candidate fills a room. Candidate 0 is the default, and is not stored.
    #[cfg(any(feature = "game", test))]
    pub fn pick_candidate(&mut self, room: &RoomName, candidate: u8) {
        self.picks.remove(room);
        if candidate > 0 {
            self.picks.insert(room.clone(), candidate);
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn moves_or_pins_rooms(&self) -> bool {
        !self.pins.is_empty() || !self.shifts.is_empty()
    }

    pub(super) fn rerolls_layout(&self) -> bool {
        self.rolls.keys().any(|&stage| stage <= RerollStage::Layout)
    }

    /// The random streams for a stage: `streams` unchanged, or a different branch of it for each reroll.
    pub(super) fn streams_for(&self, streams: SeedStreams, stage: RerollStage) -> SeedStreams {
        self.rolls.get(&stage).map_or(streams, |&count| streams.named("roll").nth(count.into()))
    }

    /// Returns a copy of the rooms in which the pinned templates replace the chosen ones.
    pub(super) fn apply_pins(
        &self,
        content: &Content,
        mission: &Mission,
        adjacency: &Adjacency,
        rooms: &[UnplacedRoom],
        streams: SeedStreams,
    ) -> Result<Vec<UnplacedRoom>, GenerationRetryReason> {
        let mut rooms = rooms.to_vec();
        for (id, room) in mission.room_ids().zip(&mut rooms) {
            let name = &mission.room(id).name;
            let Some(pin) = self.pins.get(name).filter(|&pin| *pin != room.template) else { continue };
            let unusable = |reason| GenerationRetryReason::PinnedTemplateUnusable {
                room: name.clone(),
                template: pin.clone(),
                reason,
            };
            let template = content
                .templates
                .iter()
                .find(|template| template.name == *pin)
                .ok_or(unusable("there is no such template"))?;

            let mechanism = template.drawn_shape().and_then(RoomShape::mechanism);
            let exit = room.mechanism_exit.filter(|&(_, needed)| Some(needed) == mechanism);
            if mechanism.is_some() && exit.is_none() {
                return Err(unusable("the room has no way out for its bridge, ledge or well"));
            }

            let doors = adjacency.edges_from(id).len() - usize::from(exit.is_some());
            let shapes = template.make_shapes(doors, &mut streams.named("pin").named(name.as_str()).rng());
            room.shapes = shapes
                .filter(|shapes| shapes.as_drawn().doors.len() >= doors)
                .ok_or(unusable("it has too few door sites"))?;
            room.template = pin.clone();
            room.guarded_passage = exit.map(|(passage, _)| passage);
        }
        Ok(rooms)
    }
}
