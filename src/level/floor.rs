//! Which of a room's floor cells a player can step between.

use rustc_hash::FxHashSet;

use super::Stair;
use crate::grid::{Cell, Heading};

/// The cells one step from `cell`, floor or not. Stairs are entered and left only at their ends.
pub(crate) fn floor_links(cell: Cell, stairs: &[Stair]) -> impl Iterator<Item = Cell> {
    let on_stairs = |cell: Cell| stairs.iter().any(|stair| stair.foot == cell || stair.shaft() == cell);
    let level = Heading::ALL.map(|heading| cell.step(heading));
    let flights = stairs.iter().flat_map(|stair| {
        [[stair.bottom(), stair.foot], [stair.foot, stair.shaft()], [stair.shaft(), stair.top()]]
    });
    let climbing = flights.filter_map(move |[a, b]| (cell == a).then_some(b).or((cell == b).then_some(a)));
    level.into_iter().filter(move |&next| !on_stairs(cell) && !on_stairs(next)).chain(climbing)
}

/// A floor cell that cannot be walked to from the first, if there is one.
pub(crate) fn cut_off_floor(floor: &[Cell], stairs: &[Stair]) -> Option<Cell> {
    unreached(floor, |cell| floor_links(cell, stairs))
}

/// A cell that steps within `floor` do not reach from the first, if there is one.
pub(super) fn unreached<I: Iterator<Item = Cell>>(floor: &[Cell], steps: impl Fn(Cell) -> I) -> Option<Cell> {
    let mut left: FxHashSet<Cell> = floor.iter().copied().collect();
    let mut pending: Vec<Cell> = floor.first().and_then(|first| left.take(first)).into_iter().collect();
    while let Some(cell) = pending.pop() {
        pending.extend(steps(cell).filter(|next| left.remove(next)));
    }
    floor.iter().copied().find(|cell| left.contains(cell))
}
