//! A designer's changes to one level: stages rolled again, rooms moved, templates pinned and fillings picked.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Setback, sites::Site};
use crate::{
    Content,
    content::rooms::Shape,
    mission::{Mission, Ways},
    names::{RoomName, TemplateName},
    seed::Streams,
};

/// A part of generation that can be rolled again, leaving those before it as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Roll {
    Templates,
    Layout,
    Furnishing,
}

/// Cells east and south.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shift {
    pub x: i16,
    pub z: i16,
}

/// Rooms are named as in the graph. A name that the level lacks is passed over.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Steering {
    rolls: BTreeMap<Roll, u32>,
    pub pins: BTreeMap<RoomName, TemplateName>,
    /// From where the generator put each.
    pub shifts: BTreeMap<RoomName, Shift>,
    /// Which of its candidates pacing fills each with, counted from 0.
    pub picks: BTreeMap<RoomName, u8>,
}

impl Steering {
    /// Rolls a stage again. Moves and picks are given up with what they were made in.
    pub fn reroll(&mut self, roll: Roll) {
        let count = self.rolls.entry(roll).or_default();
        *count = count.wrapping_add(1);
        self.picks.clear();
        if roll <= Roll::Layout {
            self.shifts.clear();
        }
    }

    pub fn pick(&mut self, room: &RoomName, candidate: u8) {
        self.picks.remove(room);
        self.picks.extend((candidate > 0).then(|| (room.clone(), candidate)));
    }

    pub fn is_idle(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn touches_rooms(&self) -> bool {
        !self.pins.is_empty() || !self.shifts.is_empty()
    }

    pub(super) fn rolls_layout(&self) -> bool {
        self.rolls.keys().any(|&roll| roll <= Roll::Layout)
    }

    /// The streams for a stage.
    pub(super) fn streams(&self, streams: Streams, roll: Roll) -> Streams {
        self.rolls.get(&roll).map_or(streams, |&count| streams.named("roll").nth(count.into()))
    }

    /// The sites with the pinned templates in place of the chosen ones.
    pub(super) fn pinned(
        &self,
        content: &Content,
        mission: &Mission,
        ways: &Ways,
        sites: &[Site],
        streams: Streams,
    ) -> Result<Vec<Site>, Setback> {
        let mut sites = sites.to_vec();
        for (room, site) in mission.room_ids().zip(&mut sites) {
            let name = &mission.room(room).name;
            let Some(pin) = self.pins.get(name).filter(|&pin| *pin != site.template) else { continue };
            let unfit = |reason| Setback::Pinned { room: name.clone(), template: pin.clone(), reason };
            let template = content
                .templates
                .iter()
                .find(|template| template.name == *pin)
                .ok_or(unfit("there is no such template"))?;
            let (mechanism, doors) = (template.drawn().and_then(Shape::mechanism), ways.from(room).len());
            let exit = site.exit.filter(|&(_, own)| Some(own) == mechanism);
            if mechanism.is_some() && exit.is_none() {
                return Err(unfit("the room has no way out for its bridge, ledge or well"));
            }
            let doors = doors - usize::from(exit.is_some());
            let shapes = template.shapes(doors, &mut streams.named("pin").named(name.as_str()).random());
            site.shapes = shapes
                .filter(|shapes| shapes.drawn().doors.len() >= doors)
                .ok_or(unfit("it has too few door sites"))?;
            (site.template, site.guarded) = (pin.clone(), exit.map(|(passage, _)| passage));
        }
        Ok(sites)
    }
}
