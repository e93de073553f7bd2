//! A bit set of a world's blocks.

use std::ops::{BitAnd, BitOr, Sub};

/// A set of a world's blocks. Bit `n` stands for the block at index `n` in the world's list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct WorldBlockSet(u128);

const _: () = assert!(crate::base::limits::MAX_WORLD_BLOCKS <= u128::BITS as usize);

impl WorldBlockSet {
    pub const ALL: Self = Self(u128::MAX);

    /// The set that holds just this block.
    pub fn only(block: usize) -> Self {
        Self(1 << block)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, block: usize) -> bool {
        self.0 >> block & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        // Each step clears the lowest set bit.
        let remaining = std::iter::successors(Some(self.0), |&bits| Some(bits & bits.wrapping_sub(1)));
        remaining.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
    }
}

impl FromIterator<usize> for WorldBlockSet {
    fn from_iter<I: IntoIterator<Item = usize>>(blocks: I) -> Self {
        blocks.into_iter().fold(Self::default(), |set, block| set | Self::only(block))
    }
}

impl BitAnd for WorldBlockSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for WorldBlockSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for WorldBlockSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
