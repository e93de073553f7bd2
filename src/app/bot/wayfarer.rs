//! The bot in the town: it walks to the entrance that is nearest to where the party came in.

use bevy::prelude::*;
use serde::Serialize;

use super::{
    Careful, Manner, Report,
    autoplay::{finish, report},
};
use crate::{
    Error, Request,
    app::simulation::{
        dungeon::Dungeon,
        expedition::Expedition,
        gait::Motion,
        generation::{self, Commission, Generation},
        headless,
        party::Own,
        player::Intent,
        run::{Ending, Run},
        surface::{Outing, Travel},
    },
    order::Order,
    town,
    world::Site,
};

/// It makes for the first point of its route that is this far away, and looks for another route if that is this far.
const LEAD: f32 = 0.7;
const ASTRAY: f32 = 3.0;
/// Steps between two searches for a route.
const RETRY: u32 = 60;

/// Where a bot walks to, in place of an entrance.
#[derive(Resource)]
pub(in crate::app) struct Destination(pub Vec3);

/// The rest of its route, the end first.
#[derive(Component, Default)]
pub(super) struct Trek(Vec<Vec3>);

/// What a report adds for an expedition.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Journey {
    pub entrance: Site,
    pub depth: u32,
    pub walk_seconds: f64,
    /// Whether it stood in front of that entrance again.
    pub returned: bool,
}

pub(super) fn wander(
    (dungeon, run, destination): (Res<Dungeon>, Res<Run>, Option<Res<Destination>>),
    mut bots: Query<(&mut Trek, &Motion, &mut Intent), With<Careful>>,
) {
    let Some(surface) = &dungeon.surface else { return };
    for (mut trek, motion, mut intent) in &mut bots {
        let gap = |point: &Vec3| (*point - motion.feet).xz();
        if trek.0.last().is_none_or(|next| gap(next).length() > ASTRAY) && run.ticks.is_multiple_of(RETRY) {
            let end = destination.as_ref().map_or(surface.outlook, |destination| destination.0);
            trek.0 = surface.town.route(motion.feet, end).into_iter().flatten().rev().collect();
        }
        while trek.0.pop_if(|next| gap(next).length() < LEAD).is_some() {}
        intent.travel = trek.0.last().map_or(Vec2::ZERO, |next| gap(next).normalize_or_zero());
    }
}

/// A plugin that has a host's levels follow an outing.
pub(in crate::app) fn setting_out(
    order: &Order,
    request: &Request,
) -> impl Fn(&mut App) + Send + Sync + 'static {
    let commission = Commission { order: order.clone(), request: request.clone() };
    move |app| {
        _ = app.insert_resource(commission.clone()).init_resource::<Outing>().add_plugins(generation::plugin)
    }
}

/// Walks to an entrance, plays its dungeon, and comes back up. The report is of that dungeon, if it got there.
pub(crate) fn go_and_return(order: &Order, request: &Request, manner: Manner) -> Result<Report, Error> {
    let town = Dungeon::town(order, request, Outing::default())?;
    let app = &mut headless::app(town, manner.expedition(), (manner.plugin(), setting_out(order, request)));
    while !app.world().resource::<Outing>().is_below {
        headless::advance(app, 10);
        if let Some(report) = report(app.world()) {
            return Ok(report);
        }
    }
    await_level(app)?;
    let (mut report, mut journey) = (finish(app), Journey::so_far(app.world()));
    if come_up(app.world_mut()) {
        await_level(app)?;
        headless::advance(app, 10);
        journey.iter_mut().for_each(|journey| journey.returned = is_back(app.world_mut()));
    }
    report.journey = journey;
    Ok(report)
}

/// The clock stands still meanwhile, so that a run does not depend on how fast the machine is.
fn await_level(app: &mut App) -> Result<(), Error> {
    app.update();
    while app.world().resource::<Generation>().is_busy()
        && app.world().resource::<Generation>().error.is_none()
    {
        std::thread::sleep(std::time::Duration::from_millis(1));
        app.update();
    }
    app.world().resource::<Generation>().error.clone().map_or(Ok(()), Err)
}

/// Sets off for the surface if the run was won, and returns whether it was.
pub(super) fn come_up(world: &mut World) -> bool {
    let is_won = world.resource::<Run>().ending == Some(Ending::Extracted);
    is_won.then(|| world.trigger(Travel(None))).is_some()
}

pub(super) fn is_back(world: &mut World) -> bool {
    let Some(entrance) = world.resource::<Dungeon>().surface.as_ref().and_then(|it| it.outing.entrance)
    else {
        return false;
    };
    let mut players = world.query_filtered::<&Motion, With<Own>>();
    players.iter(world).any(|own| own.grounded && own.feet.distance(town::middle(entrance)) < town::BLOCK)
}

impl Journey {
    /// `None` unless the party is in a dungeon beneath the town.
    pub(super) fn so_far(world: &World) -> Option<Self> {
        let (entrance, expedition) =
            (world.get_resource::<Outing>()?.entrance?, world.resource::<Expedition>());
        let walk_seconds = (f64::from(expedition.earlier.seconds) * 10.0).round() / 10.0;
        Some(Self { entrance, depth: expedition.depth + 1, walk_seconds, returned: false })
    }
}
