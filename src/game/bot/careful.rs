//! The bot that plays to win. It follows the route guide, picks up nearby items, revives teammates, and backs
//! away from enemies in a fight.

use bevy::prelude::*;

use super::{aiming::BotAim, path_following};
use crate::{
    game::simulation::{
        mechanisms::{
            items::ItemPickup,
            traps::{Trap, TrapKind, TrapPhase},
        },
        player::location::PlayerLocation,
        run::{
            extraction::ExtractionBeacon,
            guide::{RouteGuide, RoutePlanner},
            revival::DownedPlayer,
        },
        shared::{
            health::{Health, Medkits},
            intent::PlayerIntent,
            inventory::WeaponInventory,
            run_state::RunState,
        },
    },
    geometry::{FloorKind, NavNodeId},
    level::RoomOrPassage,
};

/// The number of steps between the bot's searches for something to pick up.
const PICKUP_SCAN_INTERVAL_STEPS: u32 = 20;
/// How far the bot leaves its route to fetch an item or revive a teammate.
const MAX_DETOUR_METRES: f32 = 22.0;
/// How long the bot tries to reach an item before it gives up.
const DETOUR_TIMEOUT_SECONDS: f32 = 12.0;
/// The bot backs away from a hunting enemy within this distance.
const RETREAT_RANGE_METRES: f32 = 6.0;
/// The bot stops to fight a hunting enemy within this distance.
const ENGAGE_RANGE_METRES: f32 = 14.0;
/// How long the bot stands and shoots at one target before it walks on, even if the target is still alive.
const MAX_STANDOFF_SECONDS: f32 = 10.0;

/// Add this to a player to have them controlled by the bot that plays to win.
#[derive(Component, Default)]
#[require(BotAim, TownRoute)]
pub(crate) struct CarefulBot {
    detour: Option<BotDetour>,
    /// The items that the bot failed to reach in time, and no longer tries to fetch.
    ignored_items: Vec<Entity>,
}

/// A bot's trip away from its route, to fetch an item or revive a teammate.
struct BotDetour {
    /// The pickup to fetch, or the downed player to revive.
    target: Entity,
    position: Vec3,
    path: Vec<NavNodeId>,
    /// When the detour began, in seconds since the run began.
    start_time: f32,
}

/// The remaining points of a bot's route through the town, in reverse order, so that the next point is last.
#[derive(Component, Default)]
pub(super) struct TownRoute(pub Vec<Vec3>);

/// Whether the bot may go to a navigation node. Any node is allowed until the extraction countdown starts,
/// and after that only the nodes in the extraction zone.
fn is_in_bounds(
    planner: &RoutePlanner,
    (transform, beacon): (&Transform, &ExtractionBeacon),
    node: NavNodeId,
) -> bool {
    let dungeon = &planner.dungeon;
    let node = &dungeon.navigation[node];
    beacon.seconds_left.is_none()
        || node.space == RoomOrPassage::Room(dungeon.level().goal)
            && node.ground_centre().distance(transform.translation) < dungeon.game().rules.extraction.radius
}

/// Drops each bot's detour when it is finished or impossible, and looks for a new one.
pub(super) fn update_detours(
    run: Res<RunState>,
    planner: RoutePlanner,
    beacon: Single<(&Transform, &ExtractionBeacon)>,
    targets: Query<(Entity, Option<&ItemPickup>, &Transform), Or<(With<ItemPickup>, With<DownedPlayer>)>>,
    players: Query<&WeaponInventory>,
    mut bots: Query<
        (&mut CarefulBot, &Transform, &PlayerLocation, &WeaponInventory, &Medkits),
        Without<DownedPlayer>,
    >,
) {
    let dungeon = &planner.dungeon;
    let navigation = &dungeon.navigation;
    for (mut bot, transform, location, arsenal, &medkits) in &mut bots {
        let CarefulBot { detour, ignored_items: ignored } = &mut *bot;
        let is_wanted = |target: Entity| {
            let is_useful = |pickup: &ItemPickup| {
                pickup.is_useful_to(arsenal, medkits, dungeon.game())
                    && (pickup.is_new_weapon_for(arsenal)
                        || !players.iter().any(|other| pickup.is_new_weapon_for(other)))
            };
            targets.get(target).is_ok_and(|(_, pickup, _)| pickup.is_none_or(is_useful))
        };
        let path_to = |point: Vec3| {
            let end = navigation.node_under(point, &dungeon.tiles)?;
            let is_near = |node| {
                navigation[node].ground_centre().distance(point) < MAX_DETOUR_METRES
                    && is_in_bounds(&planner, *beacon, node)
            };
            navigation.find_path(
                location.nav_node,
                |step| planner.reversible_cost(step).filter(|_| is_near(step.to)),
                |node| node == end,
            )
        };

        // An item that takes too long to reach is ignored from then on, but a downed player is tried again.
        if let Some(expired) =
            detour.take_if(|detour| run.seconds() - detour.start_time > DETOUR_TIMEOUT_SECONDS)
            && !players.contains(expired.target)
        {
            ignored.push(expired.target);
        }

        if let Some(current) = detour.as_mut() {
            let mut has_path = path_following::trim_path(&mut current.path, location.nav_node);
            if !has_path && let Some(path) = path_to(current.position) {
                current.path = path;
                has_path = true;
            }
            if !is_wanted(current.target) || !has_path {
                *detour = None;
            }
        }

        if detour.is_none()
            && run.ticks.is_multiple_of(PICKUP_SCAN_INTERVAL_STEPS)
            && navigation[location.nav_node].bridge.is_none()
        {
            let in_range = targets.iter().filter(|&(target, _, target_transform)| {
                target_transform.translation.distance(transform.translation) < MAX_DETOUR_METRES
                    && is_wanted(target)
                    && !ignored.contains(&target)
            });
            let detours = in_range.filter_map(|(target, _, target_transform)| {
                Some(BotDetour {
                    target,
                    position: target_transform.translation,
                    path: path_to(target_transform.translation)?,
                    start_time: run.seconds(),
                })
            });
            // Downed players come first, and then the shortest path.
            *detour = detours.min_by_key(|detour| (!players.contains(detour.target), detour.path.len()));
        }
    }
}

/// The neighbouring node that is safest from `threats`, or `None` if no neighbour is safer than `from`.
fn find_retreat_node(
    planner: &RoutePlanner,
    beacon: (&Transform, &ExtractionBeacon),
    from: NavNodeId,
    threats: &[Vec3],
) -> Option<NavNodeId> {
    let navigation = &planner.dungeon.navigation;
    let danger = |node: NavNodeId| {
        threats
            .iter()
            .map(|threat| threat.distance_squared(navigation[node].ground_centre()).max(1.0).recip())
            .sum::<f32>()
    };
    let exits = navigation[from].exits().filter(|step| {
        planner.reversible_cost(step).is_some()
            && !planner.traps.contains_key(&navigation[step.to].cell)
            && is_in_bounds(planner, beacon, step.to)
    });
    let safest = exits.map(|step| step.to).min_by(|&a, &b| danger(a).total_cmp(&danger(b)));
    safest.filter(|&node| danger(node) < danger(from))
}

/// Writes each bot's movement and healing intent. Fighting comes first, then a detour, and then the route to
/// the goal.
pub(super) fn steer_careful_bots(
    run: Res<RunState>,
    planner: RoutePlanner,
    beacon: Single<(&Transform, &ExtractionBeacon)>,
    traps: Query<&Trap>,
    mut bots: Query<(
        &CarefulBot,
        &BotAim,
        &Transform,
        &PlayerLocation,
        &Health,
        &mut RouteGuide,
        &mut PlayerIntent,
    )>,
) {
    let navigation = &planner.dungeon.navigation;
    let trap_at = |node: NavNodeId| {
        let trap = traps.get(*planner.traps.get(&navigation[node].cell)?).ok();
        trap.filter(|trap| trap.phase != TrapPhase::Dormant)
    };
    for (bot, aim, transform, &PlayerLocation { nav_node: node, .. }, health, mut guide, mut intent) in
        &mut bots
    {
        guide.wants_path = true;
        intent.heal = health.max - health.current
            >= planner.dungeon.game().rules.player.medkit_heals.min(health.max / 2.0);

        let threat_distance =
            aim.threats.first().map_or(f32::MAX, |threat| threat.distance(transform.translation));
        let can_stand = trap_at(node).is_none() && !matches!(navigation[node].footing, FloorKind::Bridge(_));
        let is_engaged = can_stand
            && threat_distance < ENGAGE_RANGE_METRES
            && is_in_bounds(&planner, *beacon, node)
            && aim.target.is_some_and(|target| {
                threat_distance < RETREAT_RANGE_METRES
                    || run.seconds() - target.chosen_at < MAX_STANDOFF_SECONDS
            });
        let retreat_node = if threat_distance < RETREAT_RANGE_METRES {
            find_retreat_node(&planner, *beacon, node, &aim.threats)
        } else {
            None
        };
        let combat_path: Vec<NavNodeId> = [node].into_iter().chain(retreat_node).collect();
        let (path, end) = match &bot.detour {
            _ if is_engaged => (&combat_path, None),
            Some(detour) => (&detour.path, Some(detour.position)),
            None => (&guide.path, None),
        };

        let trap_ahead = path.get(1).and_then(|&next| trap_at(next));
        let must_wait = can_stand && trap_ahead.is_some_and(|trap| trap.phase != TrapPhase::Resting);
        intent.movement = path_following::steer_along_path(
            navigation,
            if must_wait { &path[..1] } else { path },
            transform.translation,
            end.filter(|_| !must_wait),
        );
        intent.sprint = !is_engaged;
        // The bot holds its fire near spikes, because firing slows a sprint to a walk, which is too slow to
        // clear them.
        intent.fire &= trap_ahead.or(trap_at(node)).is_none_or(|trap| trap.kind != TrapKind::Spikes);
    }
}
