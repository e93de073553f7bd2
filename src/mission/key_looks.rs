//! A colour and a shape for each key of a level, which its doors share.

use std::collections::{BTreeMap, BTreeSet};

use super::{Gate, Mission};
use crate::{
    colour::{Colour, KEY_COLOURS},
    names::Key,
};

/// A shape that tells keys apart without their colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Emblem {
    Circle,
    Triangle,
    Square,
    Cross,
    Diamond,
    Star,
    Bars,
    Dots,
}

const EMBLEMS: [Emblem; 8] = {
    use Emblem::*;
    [Circle, Triangle, Square, Cross, Diamond, Star, Bars, Dots]
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyLook {
    pub colour: Colour,
    pub emblem: Emblem,
}

/// Up to eight keys differ in both colour and shape, and up to 64 in at least one.
#[derive(Debug)]
pub(crate) struct KeyLooks(BTreeMap<Key, usize>);

impl KeyLooks {
    pub fn new(mission: &Mission) -> Self {
        let asked = mission.passages.iter().flat_map(|link| link.gates.iter().flat_map(Gate::keys));
        let keys: BTreeSet<&Key> = mission.rooms.iter().flat_map(|room| &room.keys).chain(asked).collect();
        // A key that is named after a colour gets it, and the rest take what is left.
        let named = |key: &Key| {
            KEY_COLOURS.iter().position(|(colour, _)| key.as_str().split(' ').next() == Some(colour))
        };
        let (coloured, plain): (Vec<&Key>, Vec<&Key>) =
            keys.into_iter().partition(|key| named(key).is_some());
        let mut taken = BTreeSet::new();
        let number = |key: &Key| {
            let (first, stride) = named(key).map_or((0, 1), |colour| (colour, KEY_COLOURS.len()));
            (key.clone(), (first..).step_by(stride).find(|&number| taken.insert(number)).unwrap_or(first))
        };
        Self(coloured.into_iter().chain(plain).map(number).collect())
    }

    pub fn of(&self, key: &Key) -> KeyLook {
        let number = self.0.get(key).copied().unwrap_or(0);
        let (round, colour) = (number / KEY_COLOURS.len(), number % KEY_COLOURS.len());
        KeyLook { colour: KEY_COLOURS[colour].1, emblem: EMBLEMS[(colour + round) % EMBLEMS.len()] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_differ_in_colour_and_shape_whatever_they_are_called() {
        let mission = crate::testing::drawn("a [label=\"K,I,k,S1,S9,key:red,key:blue\"]");
        let looks = KeyLooks::new(&mission);
        let all = mission.rooms[0].keys.iter().map(|key| looks.of(key));
        assert_eq!(all.clone().map(|look| look.colour.0).collect::<BTreeSet<_>>().len(), 7);
        assert_eq!(all.map(|look| look.emblem).collect::<BTreeSet<_>>().len(), 7);
        assert_eq!(looks.of(&"blue".into()).colour, KEY_COLOURS[1].1);
    }
}
