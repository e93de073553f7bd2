//! Assigns a colour and an emblem to each key of a level. The doors that a key opens show the same ones.

use std::collections::{BTreeMap, BTreeSet};

use super::{Gate, Mission};
use crate::base::{
    colour::{Colour, KEY_COLOURS},
    ids::Key,
};

/// A symbol on a key and its doors, which lets players tell keys apart without relying on colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeyEmblem {
    Circle,
    Triangle,
    Square,
    Cross,
    Diamond,
    Star,
    Bars,
    Dots,
}

const EMBLEMS: [KeyEmblem; 8] = {
    use KeyEmblem::*;
    [Circle, Triangle, Square, Cross, Diamond, Star, Bars, Dots]
};

/// The colour and the emblem that identify one key and its doors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DoorKeyStyle {
    pub colour: Colour,
    pub emblem: KeyEmblem,
}

/// The colour and the emblem of every key in a level. Up to eight keys differ in both, and up to 64 differ in
/// at least one.
#[derive(Debug)]
pub(crate) struct DoorKeyStyles(BTreeMap<Key, usize>);

impl DoorKeyStyles {
    pub fn new(mission: &Mission) -> Self {
        let gate_keys = mission.passages.iter().flat_map(|passage| passage.gates.iter().flat_map(Gate::keys));
        let keys: BTreeSet<&Key> =
            mission.rooms.iter().flat_map(|room| &room.keys).chain(gate_keys).collect();

        // Keys that are named after a colour get that colour first. The other keys take the styles that remain.
        let colour_in_name = |key: &Key| {
            KEY_COLOURS.iter().position(|(colour, _)| key.as_str().split(' ').next() == Some(colour))
        };
        let (coloured, others): (Vec<&Key>, Vec<&Key>) =
            keys.into_iter().partition(|key| colour_in_name(key).is_some());

        let mut taken = BTreeSet::new();
        let mut styles = BTreeMap::new();
        for key in coloured.into_iter().chain(others) {
            let (first, stride) = colour_in_name(key).map_or((0, 1), |colour| (colour, KEY_COLOURS.len()));
            let style = (first..).step_by(stride).find(|&style| taken.insert(style)).unwrap_or(first);
            styles.insert(key.clone(), style);
        }
        Self(styles)
    }

    pub fn style_of(&self, key: &Key) -> DoorKeyStyle {
        let style = self.0.get(key).copied().unwrap_or(0);
        let round = style / KEY_COLOURS.len();
        let colour = style % KEY_COLOURS.len();
        DoorKeyStyle { colour: KEY_COLOURS[colour].1, emblem: EMBLEMS[(colour + round) % EMBLEMS.len()] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_differ_in_colour_and_shape_whatever_they_are_called() {
        let mission = crate::testing::mission_from_dot("a [label=\"K,I,k,S1,S9,key:red,key:blue\"]");
        let styles = DoorKeyStyles::new(&mission);
        let all = mission.rooms[0].keys.iter().map(|key| styles.style_of(key));
        assert_eq!(all.clone().map(|style| style.colour.0).collect::<BTreeSet<_>>().len(), 7);
        assert_eq!(all.map(|style| style.emblem).collect::<BTreeSet<_>>().len(), 7);
        assert_eq!(styles.style_of(&"blue".into()).colour, KEY_COLOURS[1].1);
    }
}
