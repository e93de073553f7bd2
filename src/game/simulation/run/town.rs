//! Runs the town: streams its blocks in around each player, and takes the team down its entrances and back
//! up.
//!
//! While the team is above ground, the current level is a placeholder of one buried room that nobody enters.
//! The rest of the simulation and the network code therefore need no special handling for the town.

use std::{collections::BTreeSet, sync::Arc};

use bevy::prelude::*;

use crate::{
    game::simulation::{
        player::movement::InterpolatedPlayerMovement,
        shared::{
            current_level::{CurrentLevel, RequestedLevel},
            expedition::{Expedition, Loadout},
            health::{Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::PlayerSlot,
            notices::{NoticeAndEffectWriters, NoticeKind},
            run_state::RunState,
            scene::{DespawnWithLevel, PopulateLevel, compound_collider},
            schedule::{STEP_SECONDS, SimulationSet},
            town_state::{TownProgress, TownVisitState},
        },
    },
    geometry::{
        ThemeMaterialSlot as Material,
        town::{self, BuiltTownBlock},
    },
    world::{Region, Site},
};

/// The town's blocks are spawned within this many blocks of a player.
const LOAD_RADIUS_BLOCKS: i32 = 5;
/// A block of the town is despawned once it is more than this many blocks from every player.
const UNLOAD_RADIUS_BLOCKS: i32 = 7;
/// A player within this distance of an entrance's middle is standing in the entrance.
const ENTRANCE_RADIUS_METRES: f32 = 1.9;
/// The team goes down an entrance once every player is within this distance of its middle.
const GATHER_RADIUS_METRES: f32 = 12.0;

/// One block of the town that has been spawned.
#[derive(Component)]
#[require(DespawnWithLevel, Transform)]
pub(crate) struct TownBlock {
    pub site: Site,
    pub lot: Arc<BuiltTownBlock>,
}

/// Triggered to take the team down the entrance at a site, or with `None` to bring them back up to the town.
/// `use_entrance` stores the players' loadouts and requests the next level.
#[derive(Event)]
pub(crate) struct EnterOrLeaveDungeon(pub Option<Site>);

pub(crate) fn is_above_ground(dungeon: Res<CurrentLevel>) -> bool {
    dungeon.surface.is_some()
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_initial_blocks).add_observer(use_entrance).add_systems(
        FixedUpdate,
        (
            enter_when_gathered.in_set(SimulationSet::Interactions),
            stream_blocks.in_set(SimulationSet::SyncLevel),
        )
            .run_if(is_above_ground),
    );
}

fn spawn_block(commands: &mut Commands, surface: &TownVisitState, site: Site) {
    let mut lot = surface.town.build_block(site);
    let middle = town::block_centre(site);
    if surface.progress.closed_entrances.contains(&site) {
        // A closed entrance loses its glow and its lamps.
        lot.built.solids.retain(|solid| solid.surface != Material::Shine);
        lot.built.lamps.clear();
    }

    let obstacles: Vec<_> = lot.colliders().copied().collect();
    let mut block =
        commands.spawn((TownBlock { site, lot: Arc::new(lot) }, Transform::from_translation(middle)));
    if !obstacles.is_empty() {
        block.insert(compound_collider(&obstacles, middle));
    }
}

fn spawn_initial_blocks(_: On<PopulateLevel>, mut commands: Commands, dungeon: Res<CurrentLevel>) {
    let Some(surface) = &dungeon.surface else { return };
    for site in Region::around(town::site_at(surface.spawn_point), LOAD_RADIUS_BLOCKS).sites() {
        spawn_block(&mut commands, surface, site);
    }
}

/// Spawns the blocks near the players and despawns the distant ones, whenever a player enters another block.
fn stream_blocks(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    players: Query<&InterpolatedPlayerMovement>,
    blocks: Query<(Entity, &TownBlock)>,
    mut previous_sites: Local<Vec<Site>>,
) {
    let Some(surface) = &dungeon.surface else { return };
    let sites: Vec<Site> = players.iter().map(|player| town::site_at(player.feet)).collect();
    let is_up_to_date = sites == *previous_sites && !dungeon.is_changed();
    if sites.is_empty() || is_up_to_date {
        return;
    }

    let mut missing: BTreeSet<Site> =
        sites.iter().flat_map(|&site| Region::around(site, LOAD_RADIUS_BLOCKS).sites()).collect();
    for (entity, block) in &blocks {
        missing.remove(&block.site);
        if !sites.iter().any(|&site| Region::around(site, UNLOAD_RADIUS_BLOCKS).contains(block.site)) {
            commands.entity(entity).despawn();
        }
    }
    for site in missing {
        spawn_block(&mut commands, surface, site);
    }
    *previous_sites = sites;
}

/// Takes the team down when a player stands in an open entrance and the others have gathered. After a
/// timeout, the team goes down even if some players have not come.
fn enter_when_gathered(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    players: Query<(&PlayerSlot, &InterpolatedPlayerMovement)>,
    mut events: NoticeAndEffectWriters,
    mut waited: Local<f32>,
) {
    let Some(TownVisitState { town, progress: town_progress, .. }) = &dungeon.surface else { return };
    let is_within = |range: f32, site: Site, player: &InterpolatedPlayerMovement| {
        player.feet.xz().distance(town::block_centre(site).xz()) < range
    };
    let player_in_entrance = players
        .iter()
        .map(|(&slot, player)| (slot, town::site_at(player.feet), player))
        .find(|&(_, site, player)| {
            is_within(ENTRANCE_RADIUS_METRES, site, player)
                && player.grounded
                && town.is_entrance(site)
                && !town_progress.closed_entrances.contains(&site)
        });

    let seconds_waited = std::mem::take(&mut *waited);
    let Some((slot, site, _)) = player_in_entrance else { return };
    if seconds_waited > dungeon.game().rules.team.patience
        || players.iter().all(|(_, player)| is_within(GATHER_RADIUS_METRES, site, player))
    {
        commands.trigger(EnterOrLeaveDungeon(Some(site)));
        return;
    }

    if seconds_waited == 0.0 {
        events.notify_about(slot, NoticeKind::WaitingForTeam);
    }
    *waited = seconds_waited + STEP_SECONDS;
}

fn use_entrance(
    event: On<EnterOrLeaveDungeon>,
    mut town_progress: If<ResMut<TownProgress>>,
    mut requested: If<ResMut<RequestedLevel>>,
    run: Res<RunState>,
    mut expedition: ResMut<Expedition>,
    players: Query<(&PlayerSlot, (&WeaponInventory, &Medkits, &Health))>,
) {
    // The run continues for the few frames that the next level takes to generate, so the event can repeat.
    if town_progress.is_underground == event.0.is_some() {
        return;
    }

    let loadouts = players.iter().map(|(&slot, equipment)| (slot, Loadout::from_components(equipment)));
    expedition.finish_level(&run, &requested.request.seed, loadouts);
    if let Some(site) = event.0 {
        town_progress.entrance = Some(site);
        town_progress.is_underground = true;
        expedition.depth = town::depth_at(site);
    } else {
        expedition.depth = town_progress.return_to_surface(false);
    }
    requested.set_changed();
}
