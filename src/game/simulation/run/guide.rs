//! Uses the mission solver to work out each player's next objective and the path to it. The in-game hint and
//! the bots both follow the result.

use std::collections::VecDeque;

use bevy::prelude::*;

use crate::{
    base::ids::{MarkerKind, PassageId, RoomId},
    game::simulation::{
        mechanisms::traps::TrapsByCell,
        player::location::{Player, PlayerLocation},
        shared::{
            current_level::CurrentLevel, multiplayer::RemotePlayer, run_state::TeamProgress,
            schedule::SimulationSet,
        },
    },
    geometry::{FloorKind, NavEdge, NavNodeId, passage_doors},
    level::{
        RoomOrPassage,
        mission::{DirectedPassage, solver::SolverMove},
    },
};

/// The pathfinding cost of moving from one navigation node to the next.
const STEP_COST: u32 = 1;
/// The extra pathfinding cost of entering a cell that has a trap.
const TRAP_COST: u32 = 4;
/// The extra pathfinding cost of going through a secret door that is still closed.
const SECRET_DOOR_COST: u32 = 12;
/// The extra pathfinding cost of taking a drop or a collapsing bridge that is not part of the plan.
const UNPLANNED_ONE_WAY_COST: u32 = 10_000;

/// A player's planned route to the level's goal.
#[derive(Component, Default)]
pub(crate) struct RouteGuide {
    /// The remaining moves of the solver's solution, apart from plain walking. It is empty if there is no
    /// solution.
    waypoints: VecDeque<RouteWaypoint>,
    /// Whether the hint or a bot is using `path`, which is computed only while this is set.
    pub wants_path: bool,
    /// The navigation nodes from the player's own node to the next waypoint.
    pub path: Vec<NavNodeId>,
    /// The node from which a solution was last sought, so that a failed search is not repeated from there.
    last_search_node: Option<NavNodeId>,
}

/// One stage of a player's planned route to the goal.
#[derive(Clone, Copy, Debug, PartialEq)]
enum RouteWaypoint {
    /// Take the keys of this room, or pull its levers.
    Keys(RoomId),
    /// Go through a passage that is locked, is one-way or collapses.
    Cross(DirectedPassage),
    /// Go to the extraction beacon.
    Beacon,
}

/// What a player should do next to finish the level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlayerObjective {
    /// Take the keys of this room, or pull its levers.
    Keys(RoomId),
    /// Go to the extraction beacon.
    Beacon,
    /// The solver finds no route from the player's position to the goal.
    NoRoute,
}

/// A system parameter for finding routes through the level, given its current doors, bridges and traps.
#[derive(bevy::ecs::system::SystemParam)]
pub(crate) struct RoutePlanner<'w> {
    pub dungeon: Res<'w, CurrentLevel>,
    pub progress: Res<'w, TeamProgress>,
    pub traps: Res<'w, TrapsByCell>,
}

impl RoutePlanner<'_> {
    /// The cost of a step, or `None` if the step is blocked or takes a drop or a collapsing bridge.
    pub fn reversible_cost(&self, step: &NavEdge) -> Option<u32> {
        self.step_cost(step, None).filter(|&cost| cost < UNPLANNED_ONE_WAY_COST)
    }

    /// The cost of a step, or `None` if a locked door or a collapsed bridge blocks it. The door of the
    /// `planned` passage counts as open.
    pub fn step_cost(&self, step: &NavEdge, planned: Option<PassageId>) -> Option<u32> {
        let navigation = &self.dungeon.navigation;
        let closed_door =
            step.door.filter(|&door| !self.progress.opened.contains(&door) && Some(door) != planned);
        let is_collapsed =
            navigation[step.to].bridge.is_some_and(|bridge| self.progress.collapsed.contains(&bridge));
        if is_collapsed || closed_door.is_some_and(|door| self.is_locked(door)) {
            return None;
        }

        let mut cost = STEP_COST;
        if self.traps.contains_key(&navigation[step.to].cell) {
            cost += TRAP_COST;
        }
        if closed_door.is_some() {
            cost += SECRET_DOOR_COST;
        }
        if navigation.one_way_passage(step).is_some_and(|passage| Some(passage) != planned) {
            cost += UNPLANNED_ONE_WAY_COST;
        }
        Some(cost)
    }

    /// Whether a passage is still closed by a door other than a secret one.
    fn is_locked(&self, id: PassageId) -> bool {
        !self.progress.opened.contains(&id)
            && passage_doors(self.dungeon.level().passage_or_window(id)).any(|door| !door.is_secret())
    }

    /// The room that the solver should start from for a player on `node`: the room whose middle is cheapest
    /// to walk to. For a player who has gone over a ledge, that is the room beyond the ledge.
    fn solver_room(&self, node: NavNodeId) -> Option<RoomId> {
        let room_at = |node: NavNodeId| match self.dungeon.navigation[node].space {
            RoomOrPassage::Room(room)
                if self.dungeon.room_centres[room.index()] == self.dungeon.navigation[node].cell =>
            {
                Some(room)
            }
            _ => None,
        };
        let path = self.dungeon.navigation.find_path(
            node,
            |step| self.step_cost(step, None),
            |node| room_at(node).is_some(),
        )?;
        room_at(*path.last()?)
    }

    /// Whether the solver finds a route from a navigation node to the goal.
    pub(crate) fn can_reach_goal(&self, from: NavNodeId) -> bool {
        self.plan_waypoints(from).is_some()
    }

    /// Solves the level from a navigation node. Returns `None` if the solver finds no route to the goal.
    fn plan_waypoints(&self, from: NavNodeId) -> Option<VecDeque<RouteWaypoint>> {
        let mission = &self.dungeon.mission;
        let to_waypoint = |solver_move| match solver_move {
            SolverMove::TakeKeys(room) => Some(RouteWaypoint::Keys(room)),
            SolverMove::Cross(way) => {
                let gates = &mission.passage(way.passage).gates;
                (gates.collapses || gates.is_one_way() || self.is_locked(way.passage))
                    .then_some(RouteWaypoint::Cross(way))
            }
        };
        let moves = self.progress.route_to_goal(mission, self.solver_room(from)?)?;
        Some(moves.into_iter().filter_map(to_waypoint).chain([RouteWaypoint::Beacon]).collect())
    }

    fn path_to_waypoint(&self, from: NavNodeId, waypoint: RouteWaypoint) -> Option<Vec<NavNodeId>> {
        let dungeon = &self.dungeon;
        let (end, planned) = match waypoint {
            RouteWaypoint::Keys(room) => (dungeon.marker_node(room, MarkerKind::KEY)?, None),
            RouteWaypoint::Cross(way) => {
                (dungeon.navigation.node_at(dungeon.room_centres[way.to.index()])?, Some(way.passage))
            }
            RouteWaypoint::Beacon => (dungeon.marker_node(dungeon.level().goal, MarkerKind::GOAL)?, None),
        };
        dungeon.navigation.find_path(from, |step| self.step_cost(step, planned), |node| node == end)
    }

    /// Whether a path takes a drop or a collapsing bridge that its waypoint does not call for.
    fn takes_unplanned_one_way(&self, path: &[NavNodeId], waypoint: RouteWaypoint) -> bool {
        let navigation = &self.dungeon.navigation;
        let mut one_way_passages = path
            .windows(2)
            .filter_map(|pair| navigation.one_way_passage(navigation.edge_between(pair[0], pair[1])?));
        one_way_passages
            .any(|passage| !matches!(waypoint, RouteWaypoint::Cross(way) if way.passage == passage))
    }
}

impl RouteGuide {
    /// The first few nodes of the path. A hint shows no more than these, so that it does not reveal the map.
    pub fn hint(&self) -> &[NavNodeId] {
        const MAX_HINT_NODES: usize = 9;
        &self.path[..if self.wants_path { self.path.len().min(MAX_HINT_NODES) } else { 0 }]
    }

    pub fn objective(&self) -> PlayerObjective {
        let objective = |waypoint: &RouteWaypoint| match *waypoint {
            RouteWaypoint::Keys(room) => Some(PlayerObjective::Keys(room)),
            RouteWaypoint::Cross(_) => None,
            RouteWaypoint::Beacon => Some(PlayerObjective::Beacon),
        };
        self.waypoints.iter().find_map(objective).unwrap_or(PlayerObjective::NoRoute)
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.register_required_components::<Player, RouteGuide>();
    app.add_systems(FixedUpdate, update_route_guides.in_set(SimulationSet::SyncLevel));
}

/// Advances each local player's route as they walk. The route is planned again only when the team's progress
/// changes or the plan cannot be followed, because alternating between two plans could send a player round in
/// a circle.
fn update_route_guides(
    planner: RoutePlanner,
    mut players: Query<(&PlayerLocation, &mut RouteGuide), Without<RemotePlayer>>,
) {
    for (&PlayerLocation { nav_node: node, .. }, mut guide) in &mut players {
        // A player with no plan needs a new one whenever their node changes: they have just spawned, or they
        // were cut off from the goal and may have been teleported.
        let needs_plan = guide.waypoints.is_empty() && guide.last_search_node.replace(node) != Some(node);
        let RouteGuide { waypoints, wants_path, path, .. } = &mut *guide;
        let here = &planner.dungeon.navigation[node];
        if planner.progress.is_changed() || needs_plan {
            *waypoints = planner.plan_waypoints(node).unwrap_or_default();
            path.clear();
        }

        let has_arrived = |waypoint: &mut RouteWaypoint| {
            matches!(*waypoint, RouteWaypoint::Cross(way) if here.space == RoomOrPassage::Room(way.to)
                && here.footing == FloorKind::Floor
                && here.cell.y >= planner.dungeon.level().room(way.to).storey())
        };
        if waypoints.pop_front_if(has_arrived).is_some() {
            path.clear();
        }

        if let Some(reached) = path.iter().position(|&ahead| ahead == node) {
            path.drain(..reached);
        } else if *wants_path && let Some(&waypoint) = waypoints.front() {
            let planned = planner
                .path_to_waypoint(node, waypoint)
                .filter(|path| !planner.takes_unplanned_one_way(path, waypoint));
            let replan = || {
                *waypoints = planner.plan_waypoints(node).unwrap_or_default();
                planner.path_to_waypoint(node, *waypoints.front()?)
            };
            *path = planned.or_else(replan).unwrap_or(vec![node]);
        } else {
            path.clear();
        }
    }
}
