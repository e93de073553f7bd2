//! Has every guest make each level that the host spawns, and holds its run until they have.

use std::time::Duration;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_replicon::prelude::*;

use super::{
    Duty, Guest, Hosting,
    inbox::Inbox,
    seating::{Cloakroom, Dismiss},
};
use crate::{
    app::{
        net::{
            Company,
            link::Offence,
            protocol::{Briefing, Dispatch, Hashes, Round, to},
        },
        simulation::{
            dungeon::Dungeon,
            expedition::Expedition,
            party::{Elsewhere, Enter},
            run::{Held, Run},
            scene::Cleared,
        },
    },
    parcel::Parcel,
};

/// The time that a guest has to fetch and make a level.
const PATIENCE: Duration = Duration::from_secs(90);
/// How long the others wait for it. After that it joins late.
const HEAD_START: Duration = Duration::from_secs(10);

/// How far a guest has got with the level. One briefing is out at a time, so a designer who drags a
/// slider does not bury a guest in levels.
#[derive(Clone, Copy, Default)]
pub(super) enum Stage {
    #[default]
    Unbriefed,
    /// By the real clock.
    Briefed {
        round: Round,
        hashes: Hashes,
        since: Duration,
    },
    Playing {
        player: Entity,
        has_concluded: bool,
    },
}

impl Stage {
    pub fn player(self) -> Option<Entity> {
        if let Self::Playing { player, .. } = self { Some(player) } else { None }
    }
}

impl Guest {
    /// Whether it is in the level and has yet to see the run end.
    pub fn is_playing(&self) -> bool {
        matches!(self.stage, Stage::Playing { has_concluded: false, .. })
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(turn_over).add_systems(FixedFirst, hold.run_if(resource_exists::<Hosting>)).add_systems(
        PostUpdate,
        (introduce.run_if(resource_exists_and_changed::<Company>), brief).chain().in_set(Duty::Write),
    );
}

fn turn_over(_: On<Cleared>, mut hosting: If<ResMut<Hosting>>, mut guests: Query<&mut Guest>) {
    (hosting.round.0, hosting.round_began) = (hosting.round.0 + 1, None);
    for mut guest in guests.iter_mut().filter(|guest| guest.stage.player().is_some()) {
        guest.stage = Stage::Unbriefed;
    }
}

fn hold(
    mut commands: Commands,
    (time, run, dungeon): (Res<Time<Real>>, Res<Run>, Res<Dungeon>),
    mut hosting: ResMut<Hosting>,
    guests: Query<&Guest>,
) {
    let ready = guests.iter().filter(|guest| guest.stage.player().is_some()).count();
    let is_early = time.elapsed() - *hosting.round_began.get_or_insert(time.elapsed()) < HEAD_START;
    let waits = ready + 1 < hosting.wanted.into() || is_early && ready < guests.iter().len();
    if run.ticks == 0 && dungeon.origin.is_some() && waits {
        commands.insert_resource(Held);
    } else {
        hosting.wanted = 1;
        commands.remove_resource::<Held>();
    }
}

fn introduce(
    company: Res<Company>,
    guests: Query<(Entity, &Guest)>,
    mut dispatches: MessageWriter<ToClients<Dispatch>>,
) {
    for (entity, guest) in &guests {
        dispatches.write(to(entity, Dispatch::Company(Company { own: guest.seat, ..company.clone() })));
    }
}

fn brief(
    mut commands: Commands,
    (time, hosting, dungeon, expedition): (Res<Time<Real>>, Res<Hosting>, Res<Dungeon>, Res<Expedition>),
    mut guests: Query<(Entity, &mut Guest)>,
    mut dispatches: MessageWriter<ToClients<Dispatch>>,
) {
    for (entity, mut guest) in &mut guests {
        let reason = match (guest.stage, &dungeon.origin) {
            (Stage::Briefed { since, .. }, _) if time.elapsed() - since > PATIENCE => {
                format!("the level was not made within {} seconds", PATIENCE.as_secs())
            }
            (Stage::Unbriefed, Some(origin)) => match Parcel::pack(&origin.order, &origin.request) {
                Err(problem) => problem.message,
                Ok(parcel) => {
                    let (round, hashes) = (hosting.round, Hashes::of(&dungeon));
                    let Expedition { peaceful, depth, earlier, .. } = *expedition;
                    let first_seed = expedition.first_seed.as_ref().map(ToString::to_string);
                    let outing = dungeon.surface.as_ref().map(|surface| surface.outing.clone());
                    let briefing =
                        Briefing { round, parcel, hashes, peaceful, depth, earlier, first_seed, outing };
                    dispatches.write(to(entity, Dispatch::Briefing(Box::new(briefing))));
                    guest.stage = Stage::Briefed { round, hashes, since: time.elapsed() };
                    continue;
                }
            },
            _ => continue,
        };
        commands.trigger(Dismiss { entity, reason });
    }
}

/// Lets guests into the level.
#[derive(SystemParam)]
pub(super) struct Usher<'w, 's> {
    pub commands: Commands<'w, 's>,
    pub hosting: Res<'w, Hosting>,
    cloakroom: ResMut<'w, Cloakroom>,
}

impl Usher<'_, '_> {
    /// Takes a guest's answer to its briefing. The error is why it has to go.
    pub fn receive(&mut self, guest: &mut Guest, answered: Round, theirs: Hashes) -> Result<(), String> {
        let (round, hashes) = match guest.stage {
            Stage::Briefed { round, hashes, .. } if round == answered => (round, hashes),
            _ => return Err(Offence::Malformed.to_string()),
        };
        hashes.difference(theirs).map_or(Ok(()), Err)?;
        guest.stage = Stage::Unbriefed;
        if round == self.hosting.round {
            let player = self.commands.spawn((Elsewhere::default(), Inbox::default())).id();
            let kit = self.cloakroom.claim(&guest.asked_for);
            self.commands.trigger(Enter { entity: player, seat: guest.seat, kit, cell: None });
            guest.stage = Stage::Playing { player, has_concluded: false };
        }
        Ok(())
    }
}
