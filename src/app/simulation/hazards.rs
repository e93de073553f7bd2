//! Traps and patrollers. Being caught sends a player back to where they entered the room.

use bevy::prelude::*;

use super::{
    Tick,
    generation::Dungeon,
    player::{Place, Player, Whereabouts},
    run::{Happening, Run},
    scene::{InLevel, Populate, SpawnMarker},
};
use crate::{
    level::geometry::{Footing, STOREY, cell_at, centre},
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
const PATROL_SPEED: f32 = 3.4;
const PATROL_REACH: f32 = 1.1;
/// Seconds after being caught in which a player cannot be caught again.
const GRACE: f32 = 1.5;

/// What caught a player.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Threat {
    Spikes,
    Flames,
    Patroller,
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

#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct Patroller {
    round: Vec<Vec3>,
    next: usize,
}

/// When a player was last caught, by the run's clock.
#[derive(Component)]
struct Caught(f32);

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn)
        .add_systems(FixedUpdate, ((work_traps, patrol), catch).chain().in_set(Tick::React));
}

fn spawn(
    _: On<Populate>,
    mut commands: Commands,
    dungeon: Res<Dungeon>,
    markers: Query<(Entity, &SpawnMarker)>,
) {
    for (entity, marker) in &markers {
        let threat = match marker.kind.as_str() {
            MarkerKind::SPIKES => Threat::Spikes,
            MarkerKind::FLAMES => Threat::Flames,
            _ => continue,
        };
        let phase = if marker.woken_by.is_some() { Phase::Dormant } else { Phase::Resting };
        commands.entity(entity).insert(Trap { threat, phase, woken_by: marker.woken_by, pressed: None });
    }
    for patrol in &dungeon.level().patrols {
        let ground = |&cell| match dungeon.tiles.at(cell)?.footing {
            Footing::Air => None,
            Footing::Stair { upper, .. } => {
                Some(centre(cell) + Vec3::Y * STOREY * (0.25 + 0.5 * f32::from(upper)))
            }
            _ => Some(centre(cell)),
        };
        let round: Vec<Vec3> = patrol.cells.iter().filter_map(ground).collect();
        if let Some(&first) = round.first() {
            commands.spawn((Patroller { round, next: 0 }, Transform::from_translation(first)));
        }
    }
}

impl Trap {
    fn covers(&self, offset: Vec3) -> bool {
        match self.threat {
            Threat::Flames => offset.xz().length() < TRAP_REACH && (-0.5..FLAME_HEIGHT).contains(&offset.y),
            _ => offset.xz().abs().max_element() < TRAP_REACH && (-0.5..SPIKE_HEIGHT).contains(&offset.y),
        }
    }
}

fn work_traps(
    run: Res<Run>,
    mut traps: Query<(&mut Trap, &Transform)>,
    players: Query<&Transform, With<Player>>,
    mut happenings: MessageWriter<Happening>,
) {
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
            ((run.seconds + turn) % period - FLAME_REST, FLAME_WARNING, FLAME_SECONDS)
        } else {
            trap.pressed.take_if(|pressed| run.seconds - *pressed > SPIKE_DELAY + SPIKE_SECONDS);
            if players.iter().any(|player| trap.covers(player.translation - at.translation)) {
                trap.pressed.get_or_insert(run.seconds);
            }
            (trap.pressed.map_or(-1.0, |pressed| run.seconds - pressed), SPIKE_DELAY, SPIKE_SECONDS)
        };
        trap.phase = match since {
            since if !(0.0..=warning + striking).contains(&since) => Phase::Resting,
            since if since < warning => Phase::Warning,
            _ => Phase::Striking,
        };
    }
    if woke {
        happenings.write(Happening::TrapsWoke);
    }
}

fn patrol(time: Res<Time>, mut patrollers: Query<(&mut Patroller, &mut Transform)>) {
    for (mut patroller, mut at) in &mut patrollers {
        let target = patroller.round[patroller.next];
        at.translation = at.translation.move_towards(target, PATROL_SPEED * time.delta_secs());
        if at.translation == target {
            patroller.next = (patroller.next + 1) % patroller.round.len();
        }
    }
}

fn catch(
    mut commands: Commands,
    mut run: ResMut<Run>,
    players: Query<(Entity, &Transform, &Whereabouts, Option<&Caught>)>,
    traps: Query<(&Trap, &Transform)>,
    patrollers: Query<&Transform, With<Patroller>>,
    mut happenings: MessageWriter<Happening>,
) {
    for (entity, player, whereabouts, caught) in &players {
        let struck = traps.iter().find(|(trap, at)| {
            trap.phase == Phase::Striking && trap.covers(player.translation - at.translation)
        });
        let met = patrollers.iter().any(|at| at.translation.distance(player.translation) < PATROL_REACH);
        let threat = struck.map(|(trap, _)| trap.threat).or(met.then_some(Threat::Patroller));
        if let Some(threat) = threat.filter(|_| caught.is_none_or(|caught| run.seconds - caught.0 > GRACE)) {
            run.times_caught += 1;
            commands.entity(entity).insert(Caught(run.seconds));
            commands.trigger(Place { entity, cell: whereabouts.entrance });
            happenings.write(Happening::Caught(threat));
        }
    }
}
