//! A guest's turns. The host takes each exactly once, so that it comes to the same place as the guest
//! did, and no faster than the clock allows.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_replicon::prelude::*;

use super::{Duty, Guest, Hosting, seating::Dismiss};
use crate::{
    allowance::Allowance,
    app::{
        net::{
            Company,
            bidding::Bidding,
            link::Offence,
            protocol::{Moves, WINDOW},
        },
        simulation::{
            TICK_RATE, Tick,
            party::Elsewhere,
            player::{Intent, Turns},
        },
    },
};

/// Turns by the real clock: a little more than a guest makes, as no two clocks agree.
const PACE: Allowance = Allowance::new(WINDOW as f32, TICK_RATE as f32 * 1.03);
/// For each this many turns that wait, one more is taken in a step. Fewer even out a network's jitter.
const BACKLOG: usize = 5;
const MOST_IN_A_STEP: usize = 4;
/// Steps with no turn after which the player stands and falls by itself.
const STARVED: u32 = 30;

#[derive(Component)]
pub(super) struct Inbox {
    /// The turns that have been taken.
    pub taken: u32,
    waiting: VecDeque<Waiting>,
    pace: Allowance,
    starved: u32,
}

struct Waiting {
    bidding: Bidding,
    /// The step at which the guest saw the enemies.
    seen: u32,
}

impl Default for Inbox {
    fn default() -> Self {
        Self { taken: 0, waiting: default(), pace: PACE, starved: 0 }
    }
}

impl Inbox {
    fn accept(&mut self, Moves { first, seen, turns, .. }: &Moves) -> Result<(), Offence> {
        if turns.len() > WINDOW {
            return Err(Offence::Oversized);
        }
        // A guest leaves out only what it has been told was taken.
        let known = self.taken.checked_sub(*first).ok_or(Offence::Malformed)? as usize + self.waiting.len();
        for (nth, &bidding) in turns.iter().enumerate().skip(known) {
            self.waiting
                .push_back(Waiting { bidding, seen: seen.saturating_sub((turns.len() - 1 - nth) as u32) });
        }
        Ok(())
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(PreUpdate, collect.in_set(Duty::Read))
        .add_systems(FixedUpdate, deal.in_set(Tick::Relay).run_if(resource_exists::<Hosting>));
}

fn collect(
    mut commands: Commands,
    (time, company, hosting): (Res<Time<Real>>, Res<Company>, Res<Hosting>),
    mut moves: MessageReader<FromClient<Moves>>,
    guests: Query<&Guest>,
    mut inboxes: Query<&mut Inbox>,
) {
    inboxes.iter_mut().for_each(|mut inbox| inbox.pace.pass(time.delta_secs() * f32::from(company.speed)));
    for FromClient { client_id, message } in moves.read().filter(|moves| moves.round == hosting.round) {
        if let Some(entity) = client_id.entity()
            && let Some(player) = guests.get(entity).ok().and_then(|guest| guest.stage.player())
            && let Ok(Err(offence)) = inboxes.get_mut(player).map(|mut inbox| inbox.accept(message))
        {
            commands.trigger(Dismiss::for_offence(entity, offence));
        }
    }
}

fn deal(hosting: Res<Hosting>, mut players: Query<(&mut Inbox, &mut Turns, &mut Intent, &mut Elsewhere)>) {
    for (mut inbox, mut turns, mut intent, mut elsewhere) in &mut players {
        let Inbox { taken, waiting, pace, starved } = &mut *inbox;
        turns.clear();
        for _ in 0..MOST_IN_A_STEP.min(1 + waiting.len() / BACKLOG) {
            let Some(Waiting { bidding, seen }) = waiting.pop_front_if(|_| pace.take()) else { break };
            turns.push(bidding.into());
            *taken += 1;
            elsewhere.lag = hosting.steps.saturating_sub(seen) as usize;
        }
        *starved = if turns.is_empty() { starved.saturating_add(1) } else { 0 };
        turns.extend((*starved > STARVED && pace.take()).then(|| intent.idle()));
        *intent = turns.last().copied().unwrap_or(*intent);
    }
}
