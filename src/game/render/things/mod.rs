//! The models and animations of a level's objects: doors, bridges, cover, traps, pickups and signs.

mod bridges;
mod cover;
mod doors;
mod emblems;
mod pickups;
mod signs;
mod traps;

use bevy::prelude::*;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((
        bridges::plugin,
        doors::plugin,
        cover::plugin,
        traps::plugin,
        pickups::plugin,
        signs::plugin,
    ));
}
