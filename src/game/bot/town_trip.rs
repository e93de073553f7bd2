//! Has a bot make a round trip from the town: down an entrance, through its dungeon, and back up.

use bevy::prelude::*;

use super::{
    autoplay::{BotPlayStyle, play_to_end},
    report::{BotReport, TownTripReport, build_report},
};
use crate::{
    Error, Request,
    game::simulation::{
        headless,
        player::movement::InterpolatedPlayerMovement,
        run::{
            generation::{self, LevelGenerationTask},
            town::EnterOrLeaveDungeon,
        },
        shared::{
            current_level::{CurrentLevel, RequestedLevel},
            multiplayer::LocalPlayer,
            run_state::{RunEnding, RunState},
            town_state::TownProgress,
        },
    },
    generator::level_source::LoadedLevelSource,
    geometry::town,
};

/// A plugin that starts an expedition in the town, and generates each level as the team goes down or comes
/// up.
pub(crate) fn town_trip_plugin(
    order: &LoadedLevelSource,
    request: &Request,
) -> impl Fn(&mut App) + Send + Sync + 'static {
    let requested = RequestedLevel { source: order.clone(), request: request.clone() };
    move |app| {
        app.insert_resource(requested.clone())
            .init_resource::<TownProgress>()
            .add_plugins(generation::plugin);
    }
}

/// Has a bot walk to an entrance, play its dungeon, and come back up. The report describes that dungeon, or
/// the town if the bot never reached an entrance.
pub(crate) fn play_town_trip(
    order: &LoadedLevelSource,
    request: &Request,
    manner: BotPlayStyle,
) -> Result<BotReport, Error> {
    let town = CurrentLevel::town(order, request, TownProgress::default())?;
    let app = &mut headless::build_app(
        town,
        manner.new_expedition(),
        (manner.plugin(), town_trip_plugin(order, request)),
    );
    while !app.world().resource::<TownProgress>().is_underground {
        headless::advance(app, 10);
        if let Some(report) = build_report(app.world()) {
            return Ok(report);
        }
    }

    wait_for_level(app)?;
    let mut report = play_to_end(app);
    let mut journey = TownTripReport::for_current_trip(app.world());

    if return_to_town_if_won(app.world_mut()) {
        wait_for_level(app)?;
        headless::advance(app, 10);
        if let Some(journey) = &mut journey {
            journey.returned = is_back_at_entrance(app.world_mut());
        }
    }
    report.journey = journey;
    Ok(report)
}

/// Blocks until the requested level has been generated. The simulation does not advance meanwhile, so that
/// the result does not depend on the machine's speed.
fn wait_for_level(app: &mut App) -> Result<(), Error> {
    app.update();
    while app.world().resource::<LevelGenerationTask>().is_busy()
        && app.world().resource::<LevelGenerationTask>().error.is_none()
    {
        std::thread::sleep(std::time::Duration::from_millis(1));
        app.update();
    }
    app.world().resource::<LevelGenerationTask>().error.clone().map_or(Ok(()), Err)
}

/// Sends the team back up to the town if the run was won, and returns whether it was.
pub(super) fn return_to_town_if_won(world: &mut World) -> bool {
    let is_won = world.resource::<RunState>().ending == Some(RunEnding::Extracted);
    if is_won {
        world.trigger(EnterOrLeaveDungeon(None));
    }
    is_won
}

/// Whether the local player is standing in the town, within one block of the entrance that they went down.
pub(super) fn is_back_at_entrance(world: &mut World) -> bool {
    let Some(entrance) =
        world.resource::<CurrentLevel>().surface.as_ref().and_then(|surface| surface.progress.entrance)
    else {
        return false;
    };
    let mut players = world.query_filtered::<&InterpolatedPlayerMovement, With<LocalPlayer>>();
    players.iter(world).any(|motion| {
        motion.grounded && motion.feet.distance(town::block_centre(entrance)) < town::TOWN_BLOCK_SIZE
    })
}
