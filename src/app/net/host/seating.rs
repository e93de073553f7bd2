//! Guests come in, are given a seat, and leave or are sent away.

use std::time::Duration;

use bevy::prelude::*;
use bevy_replicon::{prelude::*, shared::backend::connected_client::NetworkId};
use bevy_replicon_renet::RenetServer;

use super::{Duty, remarks::CHATTER, rounds::Stage};
use crate::{
    allowance::Allowance,
    app::{
        net::{
            Company,
            link::{Greeting, Listener},
            protocol::{Dispatch, Talk, to, to_all, version},
            words,
        },
        simulation::{
            arms::Arsenal,
            expedition::Kit,
            party::Seat,
            scene::Cleared,
            vitals::{Health, Medkits},
        },
    },
    limits,
};

/// Someone who joins under the name of a guest who has been silent this long takes their place.
const GONE_QUIET: Duration = Duration::from_secs(3);
/// The time that a farewell is given to arrive.
const LINGER: Duration = Duration::from_secs(1);

/// A connection that has a seat.
#[derive(Component)]
pub(in crate::app) struct Guest {
    pub(super) seat: Seat,
    name: String,
    /// The name that it asked for, which it is known by if it comes back.
    pub(super) asked_for: String,
    pub(super) stage: Stage,
    pub(super) chatter: Allowance,
    is_dismissed: bool,
}

/// What those who have left this run had with them, the latest last.
#[derive(Resource, Default)]
pub(super) struct Cloakroom(Vec<Peg>);

struct Peg {
    name: String,
    kit: Kit,
}

impl Cloakroom {
    pub fn claim(&mut self, name: &str) -> Option<Kit> {
        Some(self.0.remove(self.0.iter().rposition(|peg| peg.name == name)?).kit)
    }
}

/// Sends a connection away, with the reason.
#[derive(EntityEvent)]
pub(super) struct Dismiss {
    pub entity: Entity,
    pub reason: String,
}

/// Triggered by the lobby when the host removes the guest in this seat. The guest is told why.
#[derive(Event)]
pub(in crate::app) struct RemoveGuest(pub Seat);

/// When it was sent away, by the real clock.
#[derive(Component)]
pub(super) struct Dismissed(Duration);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Cloakroom>()
        .add_observer(|_: On<Cleared>, mut cloakroom: ResMut<Cloakroom>| cloakroom.0.clear())
        .add_observer(remove_guest)
        .add_observer(dismiss)
        .add_observer(unseat)
        .add_systems(PreUpdate, (admit, hang_up).in_set(Duty::Screen));
}

/// One a frame, so that each finds the seats as the last left them.
pub(super) fn admit(
    mut commands: Commands,
    listener: Res<Listener>,
    mut company: ResMut<Company>,
    newcomers: Query<(Entity, &NetworkId), (Without<Guest>, Without<Dismissed>)>,
    guests: Query<(Entity, &NetworkId, &Guest)>,
    mut talk: MessageWriter<ToClients<Talk>>,
) {
    let Some((entity, id)) = newcomers.iter().next() else { return };
    let Greeting { version: theirs, name } = listener.greeting(id.get());
    let name = words::name(&name);
    let former = guests
        .iter()
        .find(|(_, id, guest)| guest.asked_for == name && listener.silence(id.get()) > GONE_QUIET);
    let seat = Seat::all().find(|seat| !company.names.contains_key(seat));
    let (entity, reason) = match (former, seat) {
        _ if theirs != version() => (
            entity,
            format!("the host has version {}, and the guest has {}", version(), words::plain(&theirs, 40)),
        ),
        (Some((former, ..)), _) => (former, "the same player has joined again".to_owned()),
        (None, None) => (entity, format!("the game is full, with {} players", limits::PLAYERS)),
        (None, Some(seat)) => {
            let stem: String = name.chars().take(limits::NAME - 2).collect();
            let asked_for = name.clone();
            let mut spellings =
                [name].into_iter().chain((2..=limits::PLAYERS).map(|nth| format!("{stem} {nth}")));
            let name =
                spellings.find(|name| company.names.values().all(|taken| taken != name)).unwrap_or_default();
            talk.write(to_all(Talk::Notice(format!("{name} joined"))));
            company.names.insert(seat, name.clone());
            let guest =
                Guest { seat, name, asked_for, stage: default(), chatter: CHATTER, is_dismissed: false };
            commands.entity(entity).insert((guest, AuthorizedClient));
            return;
        }
    };
    commands.trigger(Dismiss { entity, reason });
}

fn remove_guest(removal: On<RemoveGuest>, mut commands: Commands, guests: Query<(Entity, &Guest)>) {
    if let Some((entity, _)) = guests.iter().find(|(_, guest)| guest.seat == removal.0) {
        commands.trigger(Dismiss { entity, reason: "the host removed this player".to_owned() });
    }
}

fn dismiss(
    dismiss: On<Dismiss>,
    mut commands: Commands,
    time: Res<Time<Real>>,
    mut listener: ResMut<Listener>,
    mut connections: Query<(&NetworkId, Option<&mut Guest>), Without<Dismissed>>,
    (mut dispatches, mut talk): (MessageWriter<ToClients<Dispatch>>, MessageWriter<ToClients<Talk>>),
) {
    let Dismiss { entity, ref reason } = *dismiss.event();
    let Ok((id, guest)) = connections.get_mut(entity) else { return };
    let notice = match guest {
        Some(mut guest) => {
            guest.is_dismissed = true;
            format!("{} was dropped: {reason}", guest.name)
        }
        None => format!("{} could not join: {reason}", words::name(&listener.greeting(id.get()).name)),
    };
    listener.mute(id.get());
    dispatches.write(to(entity, Dispatch::Farewell(reason.clone())));
    talk.write(ToClients { targets: SendTargets::AllExcept(entity.into()), message: Talk::Notice(notice) });
    commands.entity(entity).remove::<Guest>().insert(Dismissed(time.elapsed()));
}

fn hang_up(
    time: Res<Time<Real>>,
    mut server: ResMut<RenetServer>,
    dismissed: Query<(&NetworkId, &Dismissed)>,
) {
    for (id, _) in dismissed.iter().filter(|(_, since)| time.elapsed() - since.0 > LINGER) {
        server.disconnect(id.get());
    }
}

/// Keys are the party's, so only a kit leaves with a guest.
fn unseat(
    removed: On<Remove, Guest>,
    mut commands: Commands,
    (company, mut cloakroom): (Option<ResMut<Company>>, ResMut<Cloakroom>),
    guests: Query<&Guest>,
    players: Query<(&Arsenal, &Medkits, &Health)>,
    mut talk: MessageWriter<ToClients<Talk>>,
) -> Result {
    /// More than would ever come and go in a run.
    const PEGS: usize = 64;
    let guest = guests.get(removed.entity)?;
    if let Some(player) = guest.stage.player() {
        let kit = players.get(player).ok().filter(|_| cloakroom.0.len() < PEGS);
        cloakroom.0.extend(kit.map(|kit| Peg { name: guest.asked_for.clone(), kit: Kit::of(kit) }));
        commands.entity(player).try_despawn();
    }
    if let Some(mut company) = company {
        company.names.remove(&guest.seat);
        talk.write_batch((!guest.is_dismissed).then(|| to_all(Talk::Notice(format!("{} left", guest.name)))));
    }
    Ok(())
}
