//! A run from start to finish: generating the level, spawning, guiding and reviving players, and the
//! extraction.

pub(crate) mod clock;
pub(crate) mod extraction;
pub(crate) mod generation;
pub(crate) mod guide;
pub(crate) mod regrouping;
pub(crate) mod remote_levels;
pub(crate) mod revival;
pub(crate) mod spawning;
pub(crate) mod town;
