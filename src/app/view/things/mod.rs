//! How the things in a level look and move.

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
