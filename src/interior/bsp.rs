//! Binary space partitioning: random splits down to a least size, a chamber in each leaf, and a
//! tunnel between the two halves of every split.

use serde::{Deserialize, Serialize};

use super::{Field, Parameter, between, chance};
use crate::{
    grid::{Bounds, Cell},
    seed::Random,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Bsp {
    /// No split leaves a part narrower than this.
    min_leaf: u32,
    /// No chamber is narrower than this, unless its leaf is.
    min_chamber: u32,
}

impl Default for Bsp {
    fn default() -> Self {
        Self { min_leaf: 4, min_chamber: 3 }
    }
}

impl Bsp {
    pub(super) fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::new("min_leaf", &mut self.min_leaf, 1..=32),
            Parameter::new("min_chamber", &mut self.min_chamber, 1..=32),
        ]
    }

    pub(super) fn carve(&self, field: &mut Field, random: &mut Random) {
        self.fill(field, field.bounds, random);
    }

    /// Fills a part of the field, and returns the middle of each chamber in it.
    fn fill(&self, field: &mut Field, part: Bounds, random: &mut Random) -> Vec<Cell> {
        let Some(halves) = self.split(part, random) else {
            let mut span = |low: i32, high: i32| {
                let length = between(random, (self.min_chamber as i32).min(high - low + 1), high - low + 1);
                let start = between(random, low, high + 1 - length);
                [start, start + length - 1]
            };
            let (xs, zs) = (span(part.min.x, part.max.x), span(part.min.z, part.max.z));
            let chamber = Bounds::around([0, 1].map(|end| Cell::new(xs[end], 0, zs[end])));
            field.dig_box(chamber);
            return vec![chamber.middle()];
        };
        let [one, other] = halves.map(|half| self.fill(field, half, random));
        let pairs = one.iter().flat_map(|&a| other.iter().map(move |&b| [a, b]));
        if let Some([from, to]) = pairs.min_by_key(|[a, b]| a.plan_distance(*b)) {
            field.dig_tunnel(from, to);
        }
        [one, other].concat()
    }

    /// Two halves with a line of rock between them, if the part is large enough.
    fn split(&self, part: Bounds, random: &mut Random) -> Option<[Bounds; 2]> {
        let Bounds { min, max } = part;
        let least = self.min_leaf as i32;
        let [wide, deep] = [part.size().x, part.size().z].map(|side| side > 2 * least);
        if wide && (!deep || chance(random, 50)) {
            let x = between(random, min.x + least, max.x - least);
            Some([
                Bounds { min, max: Cell { x: x - 1, ..max } },
                Bounds { min: Cell { x: x + 1, ..min }, max },
            ])
        } else if deep {
            let z = between(random, min.z + least, max.z - least);
            Some([
                Bounds { min, max: Cell { z: z - 1, ..max } },
                Bounds { min: Cell { z: z + 1, ..min }, max },
            ])
        } else {
            None
        }
    }
}
