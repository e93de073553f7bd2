//! Keeps a level sound for a team. The proof is for one player, who cannot be on both sides of a
//! bridge or a drop. Here the solver is asked for each player, whenever the answer may have changed.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    Tick,
    expedition::Expedition,
    guide::Terrain,
    news::{Happening, News},
    party::Seat,
    player::{Place, Player, Whereabouts},
    revival::Standing,
    run::{Progress, Run},
};
use crate::{Cell, level::Space};

/// Seconds from a player being cut off to their being moved.
const WARNING: f32 = 3.0;

/// What was last worked out about a player's way to the goal.
#[derive(Component, Default)]
struct Outlook {
    from: Option<Space>,
    /// By the run's clock.
    lost_since: Option<f32>,
}

#[derive(SystemParam)]
pub(super) struct Team<'w, 's> {
    pub terrain: Terrain<'w>,
    players: Query<'w, 's, (Entity, &'static Whereabouts, Has<Standing>)>,
}

impl Team<'_, '_> {
    /// Ground by one of this player's friends from which the goal can be reached.
    pub fn refuge(&self, player: Entity) -> Option<Cell> {
        let mut friends: Vec<_> = self.players.iter().filter(|&(friend, ..)| friend != player).collect();
        friends.sort_by_key(|&(.., stands)| !stands);
        let leads_on = |&cell: &Cell| {
            self.terrain.dungeon.navigation.at(cell).is_some_and(|spot| self.terrain.leads_to_goal(spot))
        };
        friends.into_iter().map(|(_, whereabouts, _)| whereabouts.last_ground).find(leads_on)
    }
}

pub(super) fn plugin(app: &mut App) {
    let is_shared = |expedition: Res<Expedition>| expedition.is_shared;
    app.register_required_components::<Player, Outlook>()
        .add_systems(FixedUpdate, regroup.run_if(is_shared).in_set(Tick::Resolve));
}

fn regroup(
    mut commands: Commands,
    team: Team,
    run: Res<Run>,
    mut players: Query<(Entity, &Seat, &Whereabouts, &mut Outlook)>,
    mut news: News,
) {
    let (Terrain { dungeon, progress, .. }, now) = (&team.terrain, run.seconds());
    let mut is_unhelped = false;
    for (entity, &seat, whereabouts, mut outlook) in &mut players {
        let has_moved = outlook.from.replace(whereabouts.space) != Some(whereabouts.space);
        let is_due = outlook.lost_since.is_some_and(|since| now - since > WARNING);
        if !has_moved && !is_due && !progress.is_changed() {
            continue;
        }
        if team.terrain.leads_to_goal(whereabouts.spot) {
            outlook.lost_since = None;
        } else if outlook.lost_since.is_none() {
            outlook.lost_since = Some(now);
            news.tell_of(seat, Happening::CutOff);
        } else if let Some(cell) = is_due.then(|| team.refuge(entity)).flatten() {
            *outlook = Outlook::default();
            commands.trigger(Place { entity, cell });
            news.tell_of(seat, Happening::Regrouped);
        } else if is_due {
            (outlook.lost_since, is_unhelped) = (Some(now), true);
        }
    }
    if !is_unhelped || players.iter().any(|(.., outlook)| outlook.lost_since.is_none()) {
        return;
    }
    let forgiven = progress.forgiven(&dungeon.mission);
    if forgiven.way_on(&dungeon.mission, dungeon.level().start).is_some() {
        commands.insert_resource(Progress(forgiven));
        players.iter().for_each(|(entity, ..)| commands.trigger(Place { entity, cell: dungeon.entrance() }));
        news.tell(Happening::Forgiven);
    }
}
