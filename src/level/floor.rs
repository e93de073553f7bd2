//! Works out which of a room's floor cells a player can step between, and whether the floor is connected.

use rustc_hash::FxHashSet;

use super::Stair;
use crate::base::grid::{Cell, Heading};

/// The cells that are one step from `cell`, whether or not they are floor. A flight of stairs can be entered
/// and left only at its ends.
pub(crate) fn step_neighbours(cell: Cell, stairs: &[Stair]) -> impl Iterator<Item = Cell> {
    let on_stairs = |cell: Cell| stairs.iter().any(|stair| stair.foot == cell || stair.shaft() == cell);
    let adjacent = Heading::ALL.map(|heading| cell.step(heading));
    let on_the_flat = adjacent.into_iter().filter(move |&next| !on_stairs(cell) && !on_stairs(next));

    let stair_links = stairs.iter().flat_map(|stair| {
        [[stair.bottom(), stair.foot], [stair.foot, stair.shaft()], [stair.shaft(), stair.top()]]
    });
    let by_stairs = stair_links.filter_map(move |link| match link {
        [lower, upper] if cell == lower => Some(upper),
        [lower, upper] if cell == upper => Some(lower),
        _ => None,
    });
    on_the_flat.chain(by_stairs)
}

/// Finds a floor cell that a player cannot walk to from the first floor cell.
pub(crate) fn find_unreachable_floor(floor: &[Cell], stairs: &[Stair]) -> Option<Cell> {
    find_unconnected_cell(floor, |cell| step_neighbours(cell, stairs))
}

/// Flood-fills `floor` from its first cell through `neighbours`, and returns the first cell that is not
/// reached.
pub(super) fn find_unconnected_cell<I: Iterator<Item = Cell>>(
    floor: &[Cell],
    neighbours: impl Fn(Cell) -> I,
) -> Option<Cell> {
    let mut unvisited: FxHashSet<Cell> = floor.iter().copied().collect();
    let mut pending: Vec<Cell> = floor.first().and_then(|first| unvisited.take(first)).into_iter().collect();

    while let Some(cell) = pending.pop() {
        pending.extend(neighbours(cell).filter(|next| unvisited.remove(next)));
    }
    floor.iter().copied().find(|cell| unvisited.contains(cell))
}
