//! Spike plates and flame vents. They hurt players, and any enemy that is lured across them.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    Tick,
    dungeon::Dungeon,
    enemies::Enemy,
    neighbourhood::Nearby,
    news::{Act, Happening, News},
    player::Player,
    run::Run,
    scene::{Cleared, Markers, SpawnMarker},
    vitals::Hurt,
};
use crate::{
    Cell,
    geometry::cell_at,
    names::{MarkerKind, RoomId},
};

/// Half the side of a plate of spikes, and the radius of a column of flame.
pub(in crate::app) const TRAP_REACH: f32 = 1.5;
const SPIKE_HEIGHT: f32 = 0.7;
const FLAME_HEIGHT: f32 = 3.5;
/// Seconds from a plate being stepped on to its spikes rising. A sprint or a jump clears it in time.
const SPIKE_DELAY: f32 = 0.42;
const SPIKE_SECONDS: f32 = 0.9;
/// A vent rests, then glows as a warning, then burns.
const FLAME_REST: f32 = 1.3;
const FLAME_WARNING: f32 = 0.6;
const FLAME_SECONDS: f32 = 1.1;
/// Seconds after being struck in which no trap strikes the same body again.
const GRACE: f32 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Threat {
    Spikes,
    Flames,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Phase {
    Dormant,
    Resting,
    Warning,
    Striking,
}

#[derive(Component)]
pub(in crate::app) struct Trap {
    pub threat: Threat,
    pub phase: Phase,
    woken_by: Option<RoomId>,
    /// When its plate was last stepped on, by the run's clock.
    pressed: Option<f32>,
}

/// The trap in each cell that has one.
#[derive(Resource, Default, Deref)]
pub(in crate::app) struct Traps(FxHashMap<Cell, Entity>);

/// When a trap last struck a body, by the run's clock.
#[derive(Component)]
struct Stung(f32);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Traps>()
        .add_observer(|_: On<Cleared>, mut traps: ResMut<Traps>| traps.0.clear())
        .add_observer(spawn)
        .add_systems(FixedUpdate, (cycle, strike).chain().in_set(Tick::Foresee));
}

fn spawn(
    added: On<Add, SpawnMarker>,
    mut commands: Commands,
    mut traps: ResMut<Traps>,
    markers: Markers,
) -> Result {
    let (marker, at) = markers.get(added.entity)?;
    let threat = match marker.kind.as_str() {
        MarkerKind::SPIKES => Threat::Spikes,
        MarkerKind::FLAMES => Threat::Flames,
        _ => return Ok(()),
    };
    let phase = if marker.woken_by.is_some() { Phase::Dormant } else { Phase::Resting };
    commands.entity(added.entity).insert(Trap { threat, phase, woken_by: marker.woken_by, pressed: None });
    traps.0.insert(cell_at(at.translation), added.entity);
    Ok(())
}

impl Trap {
    fn covers(&self, offset: Vec3) -> bool {
        match self.threat {
            Threat::Flames => offset.xz().length() < TRAP_REACH && (-0.5..FLAME_HEIGHT).contains(&offset.y),
            Threat::Spikes => {
                offset.xz().abs().max_element() < TRAP_REACH && (-0.5..SPIKE_HEIGHT).contains(&offset.y)
            }
        }
    }
}

fn cycle(run: Res<Run>, mut traps: Query<(&mut Trap, &Transform)>, mut news: News) {
    let mut woke = false;
    for (mut trap, at) in &mut traps {
        if trap.woken_by.is_some_and(|room| !run.looted.contains(&room)) {
            continue;
        }
        woke |= trap.phase == Phase::Dormant;
        let (since, warning, striking) = if trap.threat == Threat::Flames {
            // Neighbouring vents take turns, so there is always a way through.
            let period = FLAME_REST + FLAME_WARNING + FLAME_SECONDS;
            let cell = cell_at(at.translation);
            let turn = (cell.x + cell.z).rem_euclid(2) as f32 * period / 2.0;
            ((run.seconds() + turn) % period - FLAME_REST, FLAME_WARNING, FLAME_SECONDS)
        } else {
            trap.pressed.take_if(|pressed| run.seconds() - *pressed > SPIKE_DELAY + SPIKE_SECONDS);
            (trap.pressed.map_or(-1.0, |pressed| run.seconds() - pressed), SPIKE_DELAY, SPIKE_SECONDS)
        };
        let phase = match since {
            since if !(0.0..=warning + striking).contains(&since) => Phase::Resting,
            since if since < warning => Phase::Warning,
            _ => Phase::Striking,
        };
        if (trap.threat, trap.phase, phase) == (Threat::Spikes, Phase::Warning, Phase::Striking) {
            news.cue(Act::Spikes, at.translation);
        }
        trap.phase = phase;
    }
    if woke {
        news.tell(Happening::TrapsWoke);
    }
}

fn strike(
    mut commands: Commands,
    (dungeon, run, cells): (Res<Dungeon>, Res<Run>, Res<Traps>),
    bodies: Query<(Entity, &Transform, Option<&Enemy>, Option<&Stung>), Or<(With<Player>, With<Nearby>)>>,
    mut traps: Query<(&mut Trap, &Transform)>,
    mut hurts: MessageWriter<Hurt>,
) {
    // An enemy that is left in peace knows where to tread.
    for (victim, body, _, stung) in
        bodies.iter().filter(|(_, _, enemy, _)| enemy.is_none_or(Enemy::is_hunting))
    {
        let Some((mut trap, at)) =
            cells.get(&cell_at(body.translation)).and_then(|&trap| traps.get_mut(trap).ok())
        else {
            continue;
        };
        if trap.phase == Phase::Dormant || !trap.covers(body.translation - at.translation) {
            continue;
        }
        trap.pressed.get_or_insert(run.seconds());
        if trap.phase == Phase::Striking && stung.is_none_or(|stung| run.seconds() - stung.0 > GRACE) {
            let damage = &dungeon.game().rules.traps;
            let amount = if trap.threat == Threat::Spikes { damage.spikes } else { damage.flames };
            hurts.write(Hurt { victim, amount, from: at.translation, by: None });
            commands.entity(victim).insert(Stung(run.seconds()));
        }
    }
}
