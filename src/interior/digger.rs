//! An agent that digs tunnels and chambers, either blindly or looking ahead so that nothing overlaps.

use serde::{Deserialize, Serialize};

use super::{Field, Parameter, between, chance};
use crate::{
    grid::{Bounds, Cell, Heading},
    seed::{Random, pick},
};

/// Steps that the blind digger may take for each cell of the field.
const STEPS_PER_CELL: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Digger {
    pub look_ahead: bool,
    /// It stops when this percentage of the ground is open.
    open: u32,
    /// Blind: what each step adds to the percent chance of turning, until it turns.
    turn: u32,
    /// Blind: the same for placing a chamber.
    chamber: u32,
    min_chamber: u32,
    max_chamber: u32,
    /// Looking ahead: the longest tunnel between two chambers.
    max_tunnel: u32,
}

impl Default for Digger {
    fn default() -> Self {
        Self {
            look_ahead: false,
            open: 45,
            turn: 5,
            chamber: 5,
            min_chamber: 3,
            max_chamber: 5,
            max_tunnel: 5,
        }
    }
}

impl Digger {
    pub(super) fn parameters(&mut self) -> Vec<Parameter<'_>> {
        vec![
            Parameter::new("open", &mut self.open, 1..=90),
            Parameter::new("turn", &mut self.turn, 0..=100),
            Parameter::new("chamber", &mut self.chamber, 0..=100),
            Parameter::new("min_chamber", &mut self.min_chamber, 1..=16),
            Parameter::new("max_chamber", &mut self.max_chamber, 1..=16),
            Parameter::new("max_tunnel", &mut self.max_tunnel, 1..=16),
        ]
    }

    pub(super) fn carve(&self, field: &mut Field, random: &mut Random) {
        if self.look_ahead {
            self.dig_ahead(field, random);
        } else {
            self.dig_blind(field, random);
        }
    }

    fn has_dug_enough(&self, field: &Field) -> bool {
        field.open_cells().count() * 100 >= field.bounds.cells().count() * self.open as usize
    }

    /// A chamber of random size about a cell.
    fn chamber_at(&self, middle: Cell, random: &mut Random) -> Bounds {
        let [width, depth] =
            [(); 2].map(|()| between(random, self.min_chamber as i32, self.max_chamber as i32));
        let min = middle - Cell::new(width / 2, 0, depth / 2);
        Bounds { min, max: min + Cell::new(width - 1, 0, depth - 1) }
    }

    fn dig_blind(&self, field: &mut Field, random: &mut Random) {
        let (mut at, mut heading) = (field.middle(), Heading::ALL[pick(random, 4)]);
        let (mut turn, mut chamber) = (self.turn, self.chamber);
        field.set(at, true);
        for _ in 0..STEPS_PER_CELL * field.bounds.cells().count() {
            if chance(random, turn) || !field.bounds.contains(at.step(heading)) {
                (heading, turn) = (if chance(random, 50) { heading.left() } else { heading.right() }, 0);
                if self.has_dug_enough(field) {
                    return;
                }
                continue;
            }
            at = at.step(heading);
            field.set(at, true);
            if chance(random, chamber) {
                field.dig_box(self.chamber_at(at, random));
                chamber = 0;
            }
            (turn, chamber) = (turn + self.turn, chamber + self.chamber);
        }
    }

    /// Digs on from the last chamber while a tunnel and a chamber fit, and backs up when none does.
    /// Returns the chambers.
    pub(super) fn dig_ahead(&self, field: &mut Field, random: &mut Random) -> Vec<Bounds> {
        /// Tunnels and chambers tried from one chamber before backing up.
        const TRIES: usize = 24;
        let mut chambers = vec![self.chamber_at(field.middle(), random)];
        field.dig_box(chambers[0]);
        let mut trail = chambers.clone();
        while let Some(&last) = trail.last().filter(|_| !self.has_dug_enough(field)) {
            let Some([tunnel, chamber]) = (0..TRIES).find_map(|_| self.plan_from(field, last, random)) else {
                trail.pop();
                continue;
            };
            field.dig_box(tunnel);
            field.dig_box(chamber);
            trail.push(chamber);
            chambers.push(chamber);
        }
        chambers
    }

    /// A random tunnel out of `from` with a chamber at its end, if they touch nothing already dug.
    fn plan_from(&self, field: &Field, from: Bounds, random: &mut Random) -> Option<[Bounds; 2]> {
        let heading = Heading::ALL[pick(random, 4)];
        let ray = std::iter::successors(Some(from.middle()), |cell| Some(cell.step(heading)));
        let tunnel: Vec<Cell> = ray
            .filter(|&cell| !from.contains(cell))
            .take(between(random, 1, self.max_tunnel as i32) as usize)
            .collect();
        let mut chamber = self.chamber_at(*tunnel.last()?, random);
        while chamber.contains(*tunnel.last()?) {
            chamber = chamber.moved(heading.offset());
        }
        let beside_tunnel =
            tunnel.iter().flat_map(|&cell| [cell, cell.step(heading.left()), cell.step(heading.right())]);
        let in_field = field.bounds.contains(chamber.min)
            && field.bounds.contains(chamber.max)
            && field.bounds.contains(tunnel[0]);
        let fits =
            in_field && !beside_tunnel.chain(chamber.widened(1).cells()).any(|cell| field.is_open(cell));
        fits.then(|| [Bounds::around(tunnel), chamber])
    }
}
