//! The interactive objects in a level: keys, doors, bridges, traps, cover and items.

pub(crate) mod bridges;
pub(crate) mod cover;
pub(crate) mod doors;
pub(crate) mod items;
pub(crate) mod keys;
pub(crate) mod traps;
