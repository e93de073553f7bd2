//! Health, damage and healing.

use bevy::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    expedition::Expedition,
    news::{Act, News},
    player::{Intent, Whereabouts},
    run::{Ending, Run},
};
use crate::level::Space;

#[derive(Component, Clone, Copy, Debug)]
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

#[derive(Component, Clone, Copy)]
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
    mut players: Query<(&Transform, &mut Intent, &mut Health, &mut Medkits)>,
    mut news: News,
) {
    for (at, mut intent, mut health, mut medkits) in &mut players {
        if std::mem::take(&mut intent.heal) && medkits.0 > 0 && health.now < health.full {
            medkits.0 -= 1;
            health.now = (health.now + dungeon.game().rules.player.medkit_heals).min(health.full);
            news.cue(Act::Heal, at.translation);
        }
    }
}

fn deal(
    mut commands: Commands,
    (dungeon, expedition): (Res<Dungeon>, Res<Expedition>),
    mut run: ResMut<Run>,
    mut hurts: MessageReader<Hurt>,
    mut victims: Query<(&mut Health, Option<&mut Reeling>, Option<&Whereabouts>)>,
    mut news: News,
) {
    for hurt in hurts.read() {
        let Ok((mut health, reeling, whereabouts)) = victims.get_mut(hurt.victim) else { continue };
        let is_spared = reeling.as_ref().is_some_and(|reeling| {
            expedition.peaceful
                || reeling.0.is_some_and(|since| run.seconds() - since < dungeon.game().rules.player.grace)
        });
        if health.now <= 0.0 || hurt.amount <= 0.0 || is_spared {
            continue;
        }
        health.now = (health.now - hurt.amount).max(0.0);
        if let Some(mut reeling) = reeling {
            reeling.0 = Some(run.seconds());
            if let Some(Space::Room(room)) = whereabouts.map(|at| at.space) {
                *run.wounds.entry(room).or_default() += hurt.amount;
            }
            news.cue(Act::Pain, hurt.from);
            run.ending = run.ending.or((health.now == 0.0).then_some(Ending::Died));
        } else if health.now == 0.0 {
            commands.trigger(Destroyed(hurt.victim));
        }
    }
}
