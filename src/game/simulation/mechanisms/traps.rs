//! Spike plates and flame vents. These traps damage players, and any hunting enemy that is lured across them.

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    Cell,
    base::ids::{MarkerKind, RoomId},
    game::simulation::{
        enemies::Enemy,
        player::location::Player,
        shared::{
            current_level::CurrentLevel,
            enemy_components::AwakeEnemy,
            health::DealDamage,
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::RunState,
            scene::{LevelDespawned, ObjectSpawnRequest, SpawnMarkerQuery},
            schedule::SimulationSet,
        },
    },
    geometry::cell_at,
};

/// Half the side of a spike plate, and the radius of a vent's column of flame, in metres.
pub(crate) const TRAP_RADIUS: f32 = 1.5;
/// How far above its plate a spike trap does damage, in metres.
const SPIKE_HEIGHT: f32 = 0.7;
/// How far above its vent a flame trap does damage, in metres.
const FLAME_HEIGHT: f32 = 3.5;
/// The delay between a plate being stepped on and its spikes rising. A sprint or a jump clears the plate in
/// time.
const SPIKE_DELAY_SECONDS: f32 = 0.42;
/// How long the spikes stay up.
const SPIKE_SECONDS: f32 = 0.9;
/// How long a flame vent is off in each cycle.
const FLAME_REST_SECONDS: f32 = 1.3;
/// How long a flame vent glows as a warning before it burns.
const FLAME_WARNING_SECONDS: f32 = 0.6;
/// How long a flame vent burns in each cycle.
const FLAME_SECONDS: f32 = 1.1;
/// How long a player or enemy is immune to all traps after one has hit them.
const TRAP_IMMUNITY_SECONDS: f32 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TrapKind {
    Spikes,
    Flames,
}

/// Where a trap is in its cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TrapPhase {
    /// The trap is switched off until the room that it guards has been looted.
    Dormant,
    /// The trap is active, but harmless for now.
    Resting,
    /// The trap is about to strike.
    Warning,
    /// The trap damages whoever is on it.
    Striking,
}

/// A spike plate or a flame vent in one cell of the floor.
#[derive(Component)]
pub(crate) struct Trap {
    pub kind: TrapKind,
    pub phase: TrapPhase,
    /// The room that must be looted before this trap becomes active.
    woken_by: Option<RoomId>,
    /// When the spike plate was stepped on, in seconds since the run began.
    pressed_at: Option<f32>,
}

/// The trap entity in each cell that has one.
#[derive(Resource, Default, Deref)]
pub(crate) struct TrapsByCell(FxHashMap<Cell, Entity>);

/// When a trap last damaged this player or enemy, in seconds since the run began.
#[derive(Component)]
struct LastTrapHitTime(f32);

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<TrapsByCell>()
        .add_observer(|_: On<LevelDespawned>, mut traps: ResMut<TrapsByCell>| traps.0.clear())
        .add_observer(spawn_trap)
        .add_systems(
            FixedUpdate,
            (update_trap_phases, apply_trap_damage).chain().in_set(SimulationSet::Predicted),
        );
}

fn spawn_trap(
    added: On<Add, ObjectSpawnRequest>,
    mut commands: Commands,
    mut traps: ResMut<TrapsByCell>,
    markers: SpawnMarkerQuery,
) -> Result {
    let (marker, transform) = markers.get(added.entity)?;
    let kind = match marker.kind.as_str() {
        MarkerKind::SPIKES => TrapKind::Spikes,
        MarkerKind::FLAMES => TrapKind::Flames,
        _ => return Ok(()),
    };
    let phase = if marker.woken_by.is_some() { TrapPhase::Dormant } else { TrapPhase::Resting };
    commands.entity(added.entity).insert(Trap { kind, phase, woken_by: marker.woken_by, pressed_at: None });
    traps.0.insert(cell_at(transform.translation), added.entity);
    Ok(())
}

impl Trap {
    /// Whether a point at `offset` from the trap is inside the volume that the trap damages.
    fn covers(&self, offset: Vec3) -> bool {
        match self.kind {
            TrapKind::Flames => {
                offset.xz().length() < TRAP_RADIUS && (-0.5..FLAME_HEIGHT).contains(&offset.y)
            }
            TrapKind::Spikes => {
                offset.xz().abs().max_element() < TRAP_RADIUS && (-0.5..SPIKE_HEIGHT).contains(&offset.y)
            }
        }
    }
}

fn update_trap_phases(
    run: Res<RunState>,
    mut traps: Query<(&mut Trap, &Transform)>,
    mut events: NoticeAndEffectWriters,
) {
    let mut any_activated = false;
    for (mut trap, transform) in &mut traps {
        if trap.woken_by.is_some_and(|room| !run.looted.contains(&room)) {
            continue;
        }
        any_activated |= trap.phase == TrapPhase::Dormant;

        // `elapsed` is the time since the trap's warning began, and is negative while the trap rests.
        let (elapsed, warning_seconds, strike_seconds) = if trap.kind == TrapKind::Flames {
            // Neighbouring vents are half a cycle apart, so there is always a way through.
            let period = FLAME_REST_SECONDS + FLAME_WARNING_SECONDS + FLAME_SECONDS;
            let cell = cell_at(transform.translation);
            let offset = (cell.x + cell.z).rem_euclid(2) as f32 * period / 2.0;
            ((run.seconds() + offset) % period - FLAME_REST_SECONDS, FLAME_WARNING_SECONDS, FLAME_SECONDS)
        } else {
            trap.pressed_at.take_if(|pressed| run.seconds() - *pressed > SPIKE_DELAY_SECONDS + SPIKE_SECONDS);
            (
                trap.pressed_at.map_or(-1.0, |pressed| run.seconds() - pressed),
                SPIKE_DELAY_SECONDS,
                SPIKE_SECONDS,
            )
        };
        let phase = if !(0.0..=warning_seconds + strike_seconds).contains(&elapsed) {
            TrapPhase::Resting
        } else if elapsed < warning_seconds {
            TrapPhase::Warning
        } else {
            TrapPhase::Striking
        };

        if trap.kind == TrapKind::Spikes && trap.phase == TrapPhase::Warning && phase == TrapPhase::Striking {
            events.play_effect(EffectKind::Spikes, transform.translation);
        }
        trap.phase = phase;
    }
    if any_activated {
        events.notify(NoticeKind::TrapsActivated);
    }
}

/// Presses the plates that players and hunting enemies stand on, and damages those caught by a striking trap.
fn apply_trap_damage(
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    traps_by_cell: Res<TrapsByCell>,
    bodies: Query<
        (Entity, &Transform, Option<&Enemy>, Option<&LastTrapHitTime>),
        Or<(With<Player>, With<AwakeEnemy>)>,
    >,
    mut traps: Query<(&mut Trap, &Transform)>,
    mut damage_events: MessageWriter<DealDamage>,
) {
    for (victim, body, enemy, last_hit) in &bodies {
        // An enemy sets off traps only while it is hunting.
        if enemy.is_some_and(|enemy| !enemy.is_hunting()) {
            continue;
        }
        let Some(&trap_entity) = traps_by_cell.get(&cell_at(body.translation)) else { continue };
        let Ok((mut trap, transform)) = traps.get_mut(trap_entity) else { continue };
        if trap.phase == TrapPhase::Dormant || !trap.covers(body.translation - transform.translation) {
            continue;
        }

        trap.pressed_at.get_or_insert(run.seconds());
        if trap.phase == TrapPhase::Striking
            && last_hit.is_none_or(|last_hit| run.seconds() - last_hit.0 > TRAP_IMMUNITY_SECONDS)
        {
            let damage = &dungeon.game().rules.traps;
            let amount = if trap.kind == TrapKind::Spikes { damage.spikes } else { damage.flames };
            damage_events.write(DealDamage { victim, amount, origin: transform.translation, attacker: None });
            commands.entity(victim).insert(LastTrapHitTime(run.seconds()));
        }
    }
}
