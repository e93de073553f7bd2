//! Carves an interior by agent-based digging. A blind digger is a drunkard's walk that leaves chambers along
//! its path. A look-ahead digger is a depth-first search that digs only where nothing would overlap.

use serde::{Deserialize, Serialize};

use super::{InteriorGrid, InteriorParameter, random_between, roll_percent};
use crate::base::{
    grid::{Cell, CellBounds, Heading},
    seed::{SeededRng, random_index},
};

/// How many steps the blind digger may take for each cell of the grid.
const MAX_STEPS_PER_CELL: usize = 20;

/// The settings for carving an interior with an agent that digs tunnels and chambers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DiggerSettings {
    /// Whether the digger digs only where a tunnel and its chamber would touch nothing already dug.
    pub look_ahead: bool,
    /// The digger stops when this percentage of the cells is open.
    open: u32,
    /// What each step of a blind digger adds to its percent chance of turning. Turning resets the chance.
    turn: u32,
    /// What each step of a blind digger adds to its percent chance of digging a chamber. Digging one resets
    /// the chance.
    chamber: u32,
    min_chamber: u32,
    max_chamber: u32,
    /// The longest tunnel, in cells, that a look-ahead digger makes between two chambers.
    max_tunnel: u32,
}

impl Default for DiggerSettings {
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

impl DiggerSettings {
    pub(super) fn parameters(&mut self) -> Vec<InteriorParameter<'_>> {
        vec![
            InteriorParameter::new("open", &mut self.open, 1..=90),
            InteriorParameter::new("turn", &mut self.turn, 0..=100),
            InteriorParameter::new("chamber", &mut self.chamber, 0..=100),
            InteriorParameter::new("min_chamber", &mut self.min_chamber, 1..=16),
            InteriorParameter::new("max_chamber", &mut self.max_chamber, 1..=16),
            InteriorParameter::new("max_tunnel", &mut self.max_tunnel, 1..=16),
        ]
    }

    pub(super) fn carve(&self, field: &mut InteriorGrid, random: &mut SeededRng) {
        if self.look_ahead {
            self.dig_looking_ahead(field, random);
        } else {
            self.dig_blind(field, random);
        }
    }

    fn has_dug_enough(&self, field: &InteriorGrid) -> bool {
        field.open_cells().count() * 100 >= field.bounds.cells().count() * self.open as usize
    }

    /// The bounds of a chamber of random size, centred on a cell.
    fn random_chamber_at(&self, middle: Cell, random: &mut SeededRng) -> CellBounds {
        let width = random_between(random, self.min_chamber as i32, self.max_chamber as i32);
        let depth = random_between(random, self.min_chamber as i32, self.max_chamber as i32);
        let min = middle - Cell::new(width / 2, 0, depth / 2);
        CellBounds { min, max: min + Cell::new(width - 1, 0, depth - 1) }
    }

    /// Walks at random from the middle of the grid, digging every cell on the way and an occasional chamber.
    fn dig_blind(&self, field: &mut InteriorGrid, random: &mut SeededRng) {
        let mut position = field.middle();
        let mut heading = Heading::ALL[random_index(random, 4)];
        let mut turn_percent = self.turn;
        let mut chamber_percent = self.chamber;
        field.set_open(position, true);

        for _ in 0..MAX_STEPS_PER_CELL * field.bounds.cells().count() {
            if roll_percent(random, turn_percent) || !field.bounds.contains(position.step(heading)) {
                heading = if roll_percent(random, 50) { heading.left() } else { heading.right() };
                turn_percent = 0;
                if self.has_dug_enough(field) {
                    return;
                }
                continue;
            }

            position = position.step(heading);
            field.set_open(position, true);
            if roll_percent(random, chamber_percent) {
                field.dig_box(self.random_chamber_at(position, random));
                chamber_percent = 0;
            }
            turn_percent += self.turn;
            chamber_percent += self.chamber;
        }
    }

    /// Digs a tunnel and a new chamber from the latest chamber for as long as they fit, and backtracks when
    /// they do not. Returns the chambers.
    pub(super) fn dig_looking_ahead(
        &self,
        field: &mut InteriorGrid,
        random: &mut SeededRng,
    ) -> Vec<CellBounds> {
        /// How many random tunnels are tried from one chamber before the digger backtracks.
        const ATTEMPTS_PER_CHAMBER: usize = 24;

        let mut chambers = vec![self.random_chamber_at(field.middle(), random)];
        field.dig_box(chambers[0]);

        let mut trail = chambers.clone();
        while let Some(&last) = trail.last().filter(|_| !self.has_dug_enough(field)) {
            let Some([tunnel, chamber]) =
                (0..ATTEMPTS_PER_CHAMBER).find_map(|_| self.propose_extension(field, last, random))
            else {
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

    /// Picks a random tunnel out of the chamber `from`, with a new chamber at its end. Returns the bounds of
    /// both, or `None` if they would leave the grid or touch anything already dug.
    fn propose_extension(
        &self,
        field: &InteriorGrid,
        from: CellBounds,
        random: &mut SeededRng,
    ) -> Option<[CellBounds; 2]> {
        let heading = Heading::ALL[random_index(random, 4)];
        let length = random_between(random, 1, self.max_tunnel as i32) as usize;
        let ray = std::iter::successors(Some(from.middle()), |cell| Some(cell.step(heading)));
        let tunnel: Vec<Cell> = ray.filter(|&cell| !from.contains(cell)).take(length).collect();

        let tunnel_end = *tunnel.last()?;
        let mut chamber = self.random_chamber_at(tunnel_end, random);
        while chamber.contains(tunnel_end) {
            chamber = chamber.translated(heading.offset());
        }

        let in_bounds = field.bounds.contains(chamber.min)
            && field.bounds.contains(chamber.max)
            && field.bounds.contains(tunnel[0]);
        let beside_tunnel =
            tunnel.iter().flat_map(|&cell| [cell, cell.step(heading.left()), cell.step(heading.right())]);
        let fits =
            in_bounds && !beside_tunnel.chain(chamber.widened(1).cells()).any(|cell| field.is_open(cell));
        fits.then(|| [CellBounds::around(tunnel), chamber])
    }
}
