//! Keeps a level winnable in co-op, by teleporting players who are cut off from the goal.
//!
//! A level's proof of solvability assumes one player, who cannot be on both sides of a bridge or a drop. This
//! module runs the solver for each player, whenever its answer may have changed.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::guide::RoutePlanner;
use crate::{
    Cell,
    game::simulation::{
        player::location::{Player, PlayerLocation, TeleportPlayer},
        shared::{
            expedition::Expedition,
            health::ActivePlayer,
            multiplayer::PlayerSlot,
            notices::{NoticeAndEffectWriters, NoticeKind},
            run_state::{RunState, TeamProgress},
            schedule::SimulationSet,
        },
    },
    level::RoomOrPassage,
};

/// The delay between a player being cut off from the goal and being teleported to a teammate.
const REGROUP_DELAY_SECONDS: f32 = 3.0;

/// The result of the last check of whether a player can still reach the goal.
#[derive(Component, Default)]
struct GoalReachability {
    /// The room or passage that the player was in at the last check.
    checked_from: Option<RoomOrPassage>,
    /// When the player was found to have no route to the goal, in seconds since the run began.
    cut_off_since: Option<f32>,
}

/// A system parameter that finds a safe cell beside a player's teammates.
#[derive(SystemParam)]
pub(crate) struct SafeCellNearTeamFinder<'w, 's> {
    pub planner: RoutePlanner<'w>,
    players: Query<'w, 's, (Entity, &'static PlayerLocation, Has<ActivePlayer>)>,
}

impl SafeCellNearTeamFinder<'_, '_> {
    /// A floor cell where one of this player's teammates last stood, and from which the goal can be reached.
    /// Active teammates are preferred.
    pub fn safe_cell_by_teammate(&self, player: Entity) -> Option<Cell> {
        let mut teammates: Vec<_> =
            self.players.iter().filter(|&(teammate, ..)| teammate != player).collect();
        teammates.sort_by_key(|&(.., is_active)| !is_active);
        let can_reach_goal = |&cell: &Cell| {
            self.planner
                .dungeon
                .navigation
                .node_at(cell)
                .is_some_and(|node| self.planner.can_reach_goal(node))
        };
        teammates.into_iter().map(|(_, location, _)| location.last_ground).find(can_reach_goal)
    }
}

pub(crate) fn plugin(app: &mut App) {
    let is_coop = |expedition: Res<Expedition>| expedition.is_coop;
    app.register_required_components::<Player, GoalReachability>()
        .add_systems(FixedUpdate, regroup_players.run_if(is_coop).in_set(SimulationSet::ResolveDamage));
}

/// Teleports each player who is cut off from the goal to a teammate. If every player is cut off, restores the
/// bridges and the spent keys, and moves the team to the start.
fn regroup_players(
    mut commands: Commands,
    team: SafeCellNearTeamFinder,
    run: Res<RunState>,
    mut players: Query<(Entity, &PlayerSlot, &PlayerLocation, &mut GoalReachability)>,
    mut events: NoticeAndEffectWriters,
) {
    let RoutePlanner { dungeon, progress, .. } = &team.planner;
    let now = run.seconds();

    let mut is_anyone_stranded = false;
    for (entity, &slot, location, mut reachability) in &mut players {
        let has_moved = reachability.checked_from.replace(location.space) != Some(location.space);
        let is_due = reachability.cut_off_since.is_some_and(|since| now - since > REGROUP_DELAY_SECONDS);
        if !has_moved && !is_due && !progress.is_changed() {
            continue;
        }

        if team.planner.can_reach_goal(location.nav_node) {
            reachability.cut_off_since = None;
        } else if reachability.cut_off_since.is_none() {
            reachability.cut_off_since = Some(now);
            events.notify_about(slot, NoticeKind::CutOff);
        } else if is_due && let Some(cell) = team.safe_cell_by_teammate(entity) {
            *reachability = GoalReachability::default();
            commands.trigger(TeleportPlayer { entity, cell });
            events.notify_about(slot, NoticeKind::Regrouped);
        } else if is_due {
            reachability.cut_off_since = Some(now);
            is_anyone_stranded = true;
        }
    }

    if !is_anyone_stranded || players.iter().any(|(.., reachability)| reachability.cut_off_since.is_none()) {
        return;
    }
    let restored = progress.with_keys_and_bridges_restored(&dungeon.mission);
    if restored.route_to_goal(&dungeon.mission, dungeon.level().start).is_some() {
        commands.insert_resource(TeamProgress(restored));
        for (entity, ..) in &players {
            commands.trigger(TeleportPlayer { entity, cell: dungeon.start_cell() });
        }
        events.notify(NoticeKind::ProgressRestored);
    }
}
