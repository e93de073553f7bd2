//! Health, damage and healing.

use bevy::prelude::*;

use serde::{Deserialize, Serialize};

use super::{
    Tick,
    dungeon::Dungeon,
    expedition::Expedition,
    news::{Act, News},
    party::Seat,
    player::{Turns, Whereabouts},
    revival::Standing,
    run::Run,
};
use crate::level::Space;

#[derive(Component, Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Health {
    pub now: f32,
    pub full: f32,
}

impl Health {
    pub fn new(full: f32) -> Self {
        Self { now: full, full }
    }

    pub fn share(self) -> f32 {
        self.now / self.full
    }
}

#[derive(Component, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Medkits(pub u32);

/// When a player was last hurt, by the run's clock.
#[derive(Component, Default)]
pub(super) struct Reeling(Option<f32>);

/// Damage to deal at the end of this step.
#[derive(Message, Clone, Copy)]
pub(in crate::app) struct Hurt {
    pub victim: Entity,
    pub amount: f32,
    /// Where it came from.
    pub from: Vec3,
    /// The player who did it.
    pub by: Option<Entity>,
}

/// Something other than a player has lost the last of its health.
#[derive(EntityEvent)]
pub(super) struct Destroyed(pub Entity);

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Hurt>()
        .add_systems(FixedUpdate, (heal.in_set(Tick::React), deal.in_set(Tick::Resolve)));
}

fn heal(
    dungeon: Res<Dungeon>,
    mut players: Query<(&Transform, &Turns, &mut Health, &mut Medkits)>,
    mut news: News,
) {
    for (at, turns, mut health, mut medkits) in &mut players {
        if turns.iter().any(|turn| turn.heal) && medkits.0 > 0 && health.now < health.full {
            medkits.0 -= 1;
            health.now = (health.now + dungeon.game().rules.player.medkit_heals).min(health.full);
            news.cue(Act::Heal, at.translation);
        }
    }
}

pub(super) fn deal(
    mut commands: Commands,
    (dungeon, expedition): (Res<Dungeon>, Res<Expedition>),
    mut run: ResMut<Run>,
    mut hurts: MessageReader<Hurt>,
    mut victims: Query<(&mut Health, Option<(&mut Reeling, &Seat, &Whereabouts, Has<Standing>)>)>,
    mut news: News,
) {
    for hurt in hurts.read() {
        let Ok((mut health, player)) = victims.get_mut(hurt.victim) else { continue };
        let is_spared = player.as_ref().is_some_and(|(reeling, .., stands)| {
            expedition.peaceful
                || !stands
                || reeling.0.is_some_and(|since| run.seconds() - since < dungeon.game().rules.player.grace)
        });
        if health.now <= 0.0 || hurt.amount <= 0.0 || is_spared {
            continue;
        }
        health.now = (health.now - hurt.amount).max(0.0);
        if let Some((mut reeling, &seat, whereabouts, _)) = player {
            reeling.0 = Some(run.seconds());
            run.damage += hurt.amount;
            if let Space::Room(room) = whereabouts.space {
                *run.wounds.entry(room).or_default() += hurt.amount;
            }
            news.cue_of(seat, Act::Pain, hurt.from);
        } else if health.now == 0.0 {
            commands.trigger(Destroyed(hurt.victim));
        }
    }
}
