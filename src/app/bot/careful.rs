//! The bot that plays to win: it follows the hint, picks up what is near, helps friends up, and gives ground in a fight.

use bevy::prelude::*;

use super::{gunnery::Gunner, pilot};
use crate::{
    app::simulation::{
        arms::Arsenal,
        extraction::Beacon,
        guide::{Guide, Terrain},
        items::Loose,
        player::{Intent, Whereabouts},
        revival::Downed,
        run::Run,
        traps::{Phase, Threat, Trap},
        vitals::{Health, Medkits},
    },
    geometry::{Footing, SpotId},
    level::Space,
};

/// Steps between looks for something to pick up.
const BROWSE: u32 = 20;
/// It goes this many metres out of its way for an item, and gives up on one after these seconds.
const DETOUR: f32 = 22.0;
const PATIENCE: f32 = 12.0;
/// It backs away from an enemy this near, and stands its ground against one that is this near.
const TOO_CLOSE: f32 = 6.0;
const ENGAGED: f32 = 14.0;
/// Seconds after which it walks on, though what it shoots at is not dead.
const STANDOFF: f32 = 10.0;

#[derive(Component, Default)]
#[require(Gunner, super::wayfarer::Trek)]
pub(in crate::app) struct Careful {
    errand: Option<Errand>,
    /// The items that it could not get.
    shunned: Vec<Entity>,
}

struct Errand {
    /// Or a friend who is down.
    item: Entity,
    at: Vec3,
    path: Vec<SpotId>,
    /// By the run's clock.
    since: f32,
}

/// Whether a spot is somewhere to be: anywhere until the extraction is called, then in its zone.
fn is_in_bounds(terrain: &Terrain, (at, beacon): (&Transform, &Beacon), spot: SpotId) -> bool {
    let (dungeon, spot) = (&terrain.dungeon, &terrain.dungeon.navigation[spot]);
    beacon.left.is_none()
        || spot.space == Space::Room(dungeon.level().goal)
            && spot.middle().distance(at.translation) < dungeon.game().rules.extraction.radius
}

pub(super) fn run_errands(
    run: Res<Run>,
    terrain: Terrain,
    beacon: Single<(&Transform, &Beacon)>,
    targets: Query<(Entity, Option<&Loose>, &Transform), Or<(With<Loose>, With<Downed>)>>,
    players: Query<&Arsenal>,
    mut bots: Query<(&mut Careful, &Transform, &Whereabouts, &Arsenal, &Medkits), Without<Downed>>,
) {
    let (dungeon, navigation) = (&terrain.dungeon, &terrain.dungeon.navigation);
    for (mut bot, at, whereabouts, arsenal, &medkits) in &mut bots {
        let Careful { errand, shunned } = &mut *bot;
        let is_wanted = |item: Entity| {
            let suits = |loose: &Loose| {
                loose.suits(arsenal, medkits, dungeon.game())
                    && (loose.is_lacked_by(arsenal) || !players.iter().any(|other| loose.is_lacked_by(other)))
            };
            targets.get(item).is_ok_and(|(_, loose, _)| loose.is_none_or(suits))
        };
        let path_to = |point: Vec3| {
            let end = navigation.under(point, &dungeon.tiles)?;
            let is_near = |spot| {
                navigation[spot].middle().distance(point) < DETOUR && is_in_bounds(&terrain, *beacon, spot)
            };
            navigation.path(
                whereabouts.spot,
                |step| terrain.stroll(step).filter(|_| is_near(step.to)),
                |spot| spot == end,
            )
        };
        shunned.extend(
            errand
                .take_if(|errand| run.seconds() - errand.since > PATIENCE)
                .map(|errand| errand.item)
                .filter(|&item| !players.contains(item)),
        );
        errand.take_if(|errand| {
            let has_way = pilot::catch_up(&mut errand.path, whereabouts.spot)
                || path_to(errand.at).map(|path| errand.path = path).is_some();
            !is_wanted(errand.item) || !has_way
        });
        if errand.is_none()
            && run.ticks.is_multiple_of(BROWSE)
            && navigation[whereabouts.spot].bridge.is_none()
        {
            let in_reach = targets.iter().filter(|&(item, _, lying)| {
                lying.translation.distance(at.translation) < DETOUR
                    && is_wanted(item)
                    && !shunned.contains(&item)
            });
            let errands = in_reach.filter_map(|(item, _, lying)| {
                Some(Errand {
                    item,
                    at: lying.translation,
                    path: path_to(lying.translation)?,
                    since: run.seconds(),
                })
            });
            *errand = errands.min_by_key(|errand| (!players.contains(errand.item), errand.path.len()));
        }
    }
}

/// The next spot that is farther from the threats, if there is one.
fn retreat(
    terrain: &Terrain,
    beacon: (&Transform, &Beacon),
    from: SpotId,
    threats: &[Vec3],
) -> Option<SpotId> {
    let navigation = &terrain.dungeon.navigation;
    let danger = |spot: SpotId| {
        threats
            .iter()
            .map(|threat| threat.distance_squared(navigation[spot].middle()).max(1.0).recip())
            .sum::<f32>()
    };
    let ways = navigation[from].exits().filter(|step| {
        terrain.stroll(step).is_some()
            && !terrain.traps.contains_key(&navigation[step.to].cell)
            && is_in_bounds(terrain, beacon, step.to)
    });
    let safest = ways.map(|step| step.to).min_by(|&a, &b| danger(a).total_cmp(&danger(b)));
    safest.filter(|&spot| danger(spot) < danger(from))
}

pub(super) fn walk(
    run: Res<Run>,
    terrain: Terrain,
    beacon: Single<(&Transform, &Beacon)>,
    traps: Query<&Trap>,
    mut bots: Query<(&Careful, &Gunner, &Transform, &Whereabouts, &Health, &mut Guide, &mut Intent)>,
) {
    let navigation = &terrain.dungeon.navigation;
    let trap_at = |spot: SpotId| {
        let trap = traps.get(*terrain.traps.get(&navigation[spot].cell)?).ok();
        trap.filter(|trap| trap.phase != Phase::Dormant)
    };
    for (bot, gunner, at, &Whereabouts { spot, .. }, health, mut guide, mut intent) in &mut bots {
        guide.consulted = true;
        intent.heal = health.full - health.now
            >= terrain.dungeon.game().rules.player.medkit_heals.min(health.full / 2.0);
        let nearest = gunner.threats.first().map_or(f32::MAX, |threat| threat.distance(at.translation));
        let can_stand = trap_at(spot).is_none() && !matches!(navigation[spot].footing, Footing::Deck(_));
        let is_engaged = can_stand
            && nearest < ENGAGED
            && is_in_bounds(&terrain, *beacon, spot)
            && gunner.mark.is_some_and(|mark| nearest < TOO_CLOSE || run.seconds() - mark.since < STANDOFF);
        let refuge =
            (nearest < TOO_CLOSE).then(|| retreat(&terrain, *beacon, spot, &gunner.threats)).flatten();
        let fighting: Vec<SpotId> = [spot].into_iter().chain(refuge).collect();
        let (path, end) = match &bot.errand {
            _ if is_engaged => (&fighting, None),
            Some(errand) => (&errand.path, Some(errand.at)),
            None => (&guide.path, None),
        };
        let ahead = path.get(1).and_then(|&next| trap_at(next));
        let must_wait = can_stand && ahead.is_some_and(|trap| trap.phase != Phase::Resting);
        intent.travel = pilot::follow(
            navigation,
            if must_wait { &path[..1] } else { path },
            at.translation,
            end.filter(|_| !must_wait),
        );
        intent.sprint = !is_engaged;
        // Spikes rise too fast for a walk, and firing slows a sprint to one.
        intent.fire &= ahead.or(trap_at(spot)).is_none_or(|trap| trap.threat != Threat::Spikes);
    }
}
