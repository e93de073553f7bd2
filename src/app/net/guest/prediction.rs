//! The guest's own player takes each turn at once. When the host says where some turn left it, and
//! that is not where it was here, the turns since are taken again from there.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{Visit, doubles::DoubleOf, playback::Playback};
use crate::app::{
    net::{
        bidding::Bidding,
        protocol::{Moves, WINDOW},
        wire::{Person, Walker},
    },
    simulation::{
        Tick,
        arms::Arsenal,
        dungeon::Dungeon,
        gait::{Gait, Motion, Surroundings},
        player::{Intent, Turns},
    },
};

/// Metres, and metres a second, by which the host may differ without a correction.
const TOLERANCE: f32 = 0.01;
/// A correction of up to these metres is smoothed over. A larger one is a move to another place.
const LONGEST_SLIP: f32 = 4.0;

#[derive(Component)]
pub(super) struct Foresight {
    /// The turns that the host has taken.
    taken: u32,
    ahead: VecDeque<Guess>,
}

struct Guess {
    bidding: Bidding,
    /// The gait that the turn began from.
    from: Gait,
}

impl Foresight {
    pub fn after(walker: &Walker) -> Self {
        Self { taken: walker.taken, ahead: default() }
    }

    pub fn turns_ahead(&self) -> usize {
        self.ahead.len()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        FixedUpdate,
        (reconcile, note).chain().in_set(Tick::Relay).run_if(resource_exists::<Visit>),
    )
    .add_systems(
        PostUpdate,
        send.before(ClientSystems::Send).run_if(resource_exists_and_changed::<Playback>),
    );
}

fn reconcile(
    (dungeon, mut visit): (Res<Dungeon>, ResMut<Visit>),
    surroundings: Surroundings,
    player: Single<(&DoubleOf, &mut Foresight, &mut Motion, &mut Arsenal)>,
    reports: Query<(&Walker, &Person), Or<(Changed<Walker>, Changed<Person>)>>,
) {
    let (original, mut foresight, mut motion, mut arsenal) = player.into_inner();
    let (Ok((walker, person)), Foresight { taken, ahead }) = (reports.get(original.0), &mut *foresight)
    else {
        return;
    };
    ahead.drain(..ahead.len().min(walker.taken.saturating_sub(*taken) as usize));
    *taken = walker.taken;
    let allowed =
        |bidding: Bidding| if person.stands { bidding.into() } else { Intent::from(bidding).idle() };

    *arsenal = person.arsenal.clone();
    for guess in &*ahead {
        arsenal.work(&allowed(guess.bidding), &dungeon.game().items.weapons);
    }

    let guessed = ahead.front().map_or(motion.gait, |guess| guess.from);
    if guessed.feet.distance(walker.gait.feet) < TOLERANCE
        && guessed.velocity.distance(walker.gait.velocity) < TOLERANCE
    {
        return;
    }
    visit.traffic.corrections += 1;
    let gait = ahead.iter_mut().fold(walker.gait, |gait, guess| {
        guess.from = gait;
        surroundings.step(gait, &allowed(guess.bidding))
    });
    let slip = motion.feet + motion.slip - gait.feet;
    (motion.gait, motion.slip) = (gait, if slip.length() < LONGEST_SLIP { slip } else { Vec3::ZERO });
}

/// The turn is taken as the host will read it. A guest that is too far ahead waits.
fn note(player: Single<(&mut Foresight, &Motion, &mut Turns)>) {
    let (mut foresight, motion, mut turns) = player.into_inner();
    turns.truncate(WINDOW - foresight.ahead.len());
    for turn in turns.iter_mut() {
        let bidding = Bidding::from(*turn);
        foresight.ahead.push_back(Guess { bidding, from: motion.gait });
        *turn = bidding.into();
    }
}

fn send(
    visit: Res<Visit>,
    playback: Res<Playback>,
    foresight: Single<&Foresight>,
    mut moves: MessageWriter<Moves>,
) {
    if let Some(round) = visit.round.filter(|_| !foresight.ahead.is_empty()) {
        let turns = foresight.ahead.iter().map(|guess| guess.bidding).collect();
        moves.write(Moves { round, first: foresight.taken, seen: playback.now as u32, turns });
    }
}
