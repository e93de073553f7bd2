//! The player's character: its collision shape, movement and location, and the damage that it takes.

pub(crate) mod body;
pub(crate) mod damage;
pub(crate) mod location;
pub(crate) mod movement;
