//! How the things in a level look and move.

mod bridges;
mod doors;
mod emblems;
mod hazards;
mod pickups;
mod signs;

use bevy::prelude::*;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((bridges::plugin, doors::plugin, hazards::plugin, pickups::plugin, signs::plugin));
}
