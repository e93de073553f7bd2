//! The town in play: streamed in around each player, with entrances that lead down and back.
//!
//! While a party is above ground, its level is one buried room that nobody is ever in. So the rest of the
//! simulation, and the network, need know nothing of the town.

use std::{collections::BTreeSet, sync::Arc};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    STEP, Tick,
    arms::Arsenal,
    dungeon::Dungeon,
    expedition::{Expedition, Kit},
    gait::Motion,
    generation::Commission,
    news::{Happening, News},
    party::Seat,
    run::Run,
    scene::{InLevel, Populate, collider},
    vitals::{Health, Medkits},
};
use crate::{
    Cell, Content, Level, Request, Room, RoomId, Seed, Zone, ZoneId,
    geometry::Surface as Material,
    input::{Format, Problem},
    town::{self, Lot, Town},
    world::{Grid, Region, Site},
};

/// Blocks around a player that are there, and those beyond which they are dropped.
const KEPT: i32 = 5;
const DROPPED: i32 = 7;
/// Metres from an entrance's middle within which a player is in it, and within which friends count as there.
const THRESHOLD: f32 = 1.9;
const GATHERED: f32 = 12.0;

/// While this exists, the expedition goes by way of the town. The commission's seed is the town's.
#[derive(Resource, Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outing {
    /// The entrance that was last gone down.
    pub entrance: Option<Site>,
    pub is_below: bool,
    /// Those whose dungeons are done, or could not be made.
    pub closed: Vec<Site>,
    /// The depths of those that are done.
    pub done: Vec<u32>,
    /// Whether the last entrance led nowhere.
    pub has_caved_in: bool,
}

/// The town that a party is in.
pub(crate) struct Surface {
    pub town: Town,
    pub outing: Outing,
    /// Where they come in, and the way that they look.
    pub arrival: Vec3,
    pub outlook: Vec3,
}

/// One block of the town.
#[derive(Component)]
#[require(InLevel, Transform)]
pub(in crate::app) struct Plot {
    pub site: Site,
    pub lot: Arc<Lot>,
}

/// Takes the party down an entrance, or with `None` up from where it is.
#[derive(Event)]
pub(in crate::app) struct Travel(pub Option<Site>);

impl Outing {
    /// What to generate for the dungeon that the party is in; `None` above ground.
    pub fn below(&self, request: &Request) -> Option<Request> {
        let entrance = self.entrance.filter(|_| self.is_below)?;
        Some(Request { seed: town::seed_at(&request.seed, entrance), ..request.clone() })
    }

    /// Closes the entrance that the party is beneath, and returns the deepest dungeon that it has done.
    pub fn come_up(&mut self, has_caved_in: bool) -> u32 {
        self.closed.extend(self.entrance);
        self.done.extend(self.entrance.filter(|_| !has_caved_in).map(town::depth_at));
        (self.is_below, self.has_caved_in) = (false, has_caved_in);
        self.done.iter().copied().max().unwrap_or(0)
    }
}

impl Surface {
    pub(super) fn new(content: Arc<Content>, seed: Seed, outing: Outing) -> Result<Self, Problem> {
        let town = Town::new(content, seed);
        if town.world.grid() != Grid::Square {
            return Err(Problem::new("only a square grid can be played on").in_file("assets/town.ron"));
        }
        // This keeps what a host has sent within the town's limits.
        let site = town::site_at(town::middle(outing.entrance.unwrap_or_default()));
        let arrival = town.forecourt(site);
        let outlook = town.nearest_entrance(arrival, &outing.closed).map_or(Vec3::ZERO, town::middle);
        Ok(Self { town, outing, arrival, outlook })
    }

    pub(super) fn buried_room(&self) -> Level {
        let (cells, only) = (vec![Cell::new(0, -100, 0)], RoomId::new(0));
        let room = Room { floor: cells.clone(), cells, zone: Some(ZoneId::new(0)), ..default() };
        let zone = Zone { name: "The Surface".to_owned(), theme: town::SKY.into(), shade: 0, landmark: None };
        let (seed, (passages, windows, patrols)) = (self.town.world.seed().clone(), default());
        Level {
            format: Format,
            seed,
            start: only,
            goal: only,
            rooms: vec![room],
            passages,
            windows,
            zones: vec![zone],
            patrols,
        }
    }

    pub fn nearest_entrance(&self, point: Vec3) -> Option<Site> {
        self.town.nearest_entrance(point, &self.outing.closed)
    }
}

pub(in crate::app) fn is_above_ground(dungeon: Res<Dungeon>) -> bool {
    dungeon.surface.is_some()
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(lay_out).add_observer(travel).add_systems(
        FixedUpdate,
        (delve.in_set(Tick::React), stream.in_set(Tick::Settle)).run_if(is_above_ground),
    );
}

fn spawn(commands: &mut Commands, surface: &Surface, site: Site) {
    let (mut lot, middle) = (surface.town.lot(site), town::middle(site));
    if surface.outing.closed.contains(&site) {
        lot.built.solids.retain(|solid| solid.surface != Material::Shine);
        lot.built.lamps.clear();
    }
    let obstacles: Vec<_> = lot.obstacles().copied().collect();
    let mut plot = commands.spawn((Plot { site, lot: Arc::new(lot) }, Transform::from_translation(middle)));
    (!obstacles.is_empty()).then(|| plot.insert(collider(&obstacles, middle)));
}

fn lay_out(_: On<Populate>, mut commands: Commands, dungeon: Res<Dungeon>) {
    if let Some(surface) = &dungeon.surface {
        Region::around(town::site_at(surface.arrival), KEPT)
            .sites()
            .for_each(|site| spawn(&mut commands, surface, site));
    }
}

fn stream(
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    players: Query<&Motion>,
    plots: Query<(Entity, &Plot)>,
    mut last: Local<Vec<Site>>,
) {
    let sites: Vec<Site> = players.iter().map(|player| town::site_at(player.feet)).collect();
    let Some(surface) =
        dungeon.surface.as_ref().filter(|_| !sites.is_empty() && (sites != *last || dungeon.is_changed()))
    else {
        return;
    };
    let mut wanted: BTreeSet<Site> =
        sites.iter().flat_map(|&site| Region::around(site, KEPT).sites()).collect();
    for (entity, plot) in &plots {
        wanted.remove(&plot.site);
        if !sites.iter().any(|&site| Region::around(site, DROPPED).contains(plot.site)) {
            commands.entity(entity).despawn();
        }
    }
    wanted.into_iter().for_each(|site| spawn(&mut commands, surface, site));
    *last = sites;
}

/// A team goes down together. If someone does not come, the one who waits in the entrance takes them along.
fn delve(
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    players: Query<(&Seat, &Motion)>,
    mut news: News,
    mut waited: Local<f32>,
) {
    let Some(Surface { town, outing, .. }) = &dungeon.surface else { return };
    let within =
        |reach: f32, site: Site, player: &Motion| player.feet.xz().distance(town::middle(site).xz()) < reach;
    let inside = players.iter().map(|(&seat, player)| (seat, town::site_at(player.feet), player)).find(
        |&(_, site, player)| {
            within(THRESHOLD, site, player)
                && player.grounded
                && town.is_entrance(site)
                && !outing.closed.contains(&site)
        },
    );
    let before = std::mem::take(&mut *waited);
    let Some((seat, site, _)) = inside else { return };
    if before > dungeon.game().rules.team.patience
        || players.iter().all(|(_, player)| within(GATHERED, site, player))
    {
        return commands.trigger(Travel(Some(site)));
    }
    if before == 0.0 {
        news.tell_of(seat, Happening::AwaitsTeam);
    }
    *waited = before + STEP;
}

fn travel(
    travel: On<Travel>,
    (mut outing, mut commission): (If<ResMut<Outing>>, If<ResMut<Commission>>),
    (run, mut expedition): (Res<Run>, ResMut<Expedition>),
    players: Query<(&Seat, (&Arsenal, &Medkits, &Health))>,
) {
    // The run goes on for the few frames that the next level takes.
    if outing.is_below == travel.0.is_some() {
        return;
    }
    expedition.move_on(
        &run,
        &commission.request.seed,
        players.iter().map(|(&seat, kit)| (seat, Kit::of(kit))),
    );
    match travel.0 {
        Some(site) => {
            (outing.entrance, outing.is_below, expedition.depth) = (Some(site), true, town::depth_at(site))
        }
        None => expedition.depth = outing.come_up(false),
    }
    commission.set_changed();
}
