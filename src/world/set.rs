//! A set of a world's blocks, by their positions in its list.

use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct BlockSet(u128);

const _: () = assert!(crate::limits::BLOCKS <= u128::BITS as usize);

impl BlockSet {
    pub const ALL: Self = Self(u128::MAX);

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
        let rests = std::iter::successors(Some(self.0), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
    }
}

impl FromIterator<usize> for BlockSet {
    fn from_iter<I: IntoIterator<Item = usize>>(blocks: I) -> Self {
        blocks.into_iter().fold(Self::default(), |set, block| set | Self::only(block))
    }
}

impl BitAnd for BlockSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for BlockSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for BlockSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
