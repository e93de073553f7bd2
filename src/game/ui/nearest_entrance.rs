//! Keeps track of the dungeon entrance that the HUD and the town's maps point the player to.
//!
//! The search covers thousands of town blocks, so it runs once for each block that the player enters.

use bevy::prelude::*;
use bevy_egui::EguiPostUpdateSet;

use crate::{
    game::simulation::shared::{current_level::CurrentLevel, multiplayer::LocalPlayer},
    geometry::town,
    world::Site,
};

/// The open dungeon entrance that was nearest to the local player when they entered their current town block.
#[derive(Resource, Default)]
pub(super) struct NearestEntrance {
    /// The entrance's block. `None` below ground, or if no open entrance is within the search's range.
    pub site: Option<Site>,
    /// The block that the player was in at the last search, or `None` if this level has not been searched.
    searched_from: Option<Site>,
}

pub(super) fn plugin(app: &mut App) {
    // The systems that draw the interface run in egui's `EndPass` set.
    app.init_resource::<NearestEntrance>()
        .add_systems(PostUpdate, update_nearest_entrance.before(EguiPostUpdateSet::EndPass));
}

fn update_nearest_entrance(
    level: Res<CurrentLevel>,
    player: Query<&Transform, With<LocalPlayer>>,
    mut nearest: ResMut<NearestEntrance>,
) {
    // The list of closed entrances is part of the level, so closing an entrance replaces the level too.
    if level.is_changed() {
        *nearest = NearestEntrance::default();
    }
    let Some(surface) = &level.surface else { return };
    let Ok(transform) = player.single() else { return };

    let block = town::site_at(transform.translation);
    if nearest.searched_from != Some(block) {
        nearest.searched_from = Some(block);
        nearest.site = surface.nearest_entrance(transform.translation);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request, game::simulation::shared::town_state::TownProgress,
        generator::level_source::LevelSourcePaths,
    };

    fn town_with_closed_entrances(closed_entrances: Vec<Site>) -> CurrentLevel {
        let source = LevelSourcePaths::default().load().unwrap();
        CurrentLevel::town(&source, &Request::new(1), TownProgress { closed_entrances, ..default() }).unwrap()
    }

    /// Moves the player, runs one frame, and returns the entrance that the interface would point to.
    fn nearest_after_moving(app: &mut App, player: Entity, position: Vec3) -> Option<Site> {
        app.world_mut().entity_mut(player).insert(Transform::from_translation(position));
        app.update();
        app.world().resource::<NearestEntrance>().site
    }

    #[test]
    fn the_search_is_repeated_only_in_another_block_or_level() {
        let mut app = App::new();
        app.insert_resource(town_with_closed_entrances(Vec::new())).add_plugins(plugin);
        let player = app.world_mut().spawn(LocalPlayer).id();
        let entrance = nearest_after_moving(&mut app, player, Vec3::ZERO).unwrap();

        // Erasing the answer shows whether a later frame searches again.
        app.world_mut().resource_mut::<NearestEntrance>().site = None;
        assert_eq!(nearest_after_moving(&mut app, player, Vec3::X), None);
        assert!(nearest_after_moving(&mut app, player, Vec3::X * town::TOWN_BLOCK_SIZE).is_some());
        assert_eq!(nearest_after_moving(&mut app, player, town::block_centre(entrance)), Some(entrance));

        app.insert_resource(town_with_closed_entrances(vec![entrance]));
        let next = nearest_after_moving(&mut app, player, town::block_centre(entrance));
        assert!(next.is_some_and(|site| site != entrance));
    }
}
