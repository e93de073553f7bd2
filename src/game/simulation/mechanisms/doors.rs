//! Doors. A door opens when a player approaches with the keys that its gate needs, and never closes again.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::keys::LeverPulled;
use crate::{
    Gate,
    base::ids::PassageId,
    game::simulation::{
        player::location::PlayerLocation,
        shared::{
            current_level::CurrentLevel,
            multiplayer::{PlayerSlot, RemotePlayer},
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::TeamProgress,
            scene::{DespawnWithLevel, PopulateLevel, compound_collider},
            schedule::SimulationSet,
        },
    },
    geometry::{PassageDoor, passage_doors},
    level::RoomOrPassage,
};

/// A door opens for a player within this distance, unless opening it spends a key or reveals a secret.
const OPEN_RANGE_METRES: f32 = 3.0;
/// How near a player must come to spend a key on a door, or to discover that a wall is a secret door.
const TOUCH_RANGE_METRES: f32 = 1.4;

/// The door at one end of a passage. The doors at both ends open together.
#[derive(Component)]
#[require(DespawnWithLevel)]
pub(crate) struct OpenableDoor {
    pub passage: PassageId,
    pub doorway: PassageDoor,
    pub open: bool,
    /// Whether a player at the door has already been told that it will not open, so that the notice is not
    /// repeated.
    has_refused_player: bool,
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_doors).add_observer(open_lever_doors).add_systems(
        FixedUpdate,
        (
            report_locked_doors.in_set(SimulationSet::Predicted),
            open_doors.in_set(SimulationSet::Interactions),
            sync_doors.in_set(SimulationSet::SyncLevel).run_if(resource_changed::<TeamProgress>),
        ),
    );
}

fn spawn_doors(
    _: On<PopulateLevel>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
) {
    for (id, passage) in dungeon.level().passages_and_windows_with_ids() {
        for doorway in passage_doors(passage) {
            let transform = Transform::from_translation(doorway.position);
            let is_open = progress.opened.contains(&id);
            let leaf = compound_collider(&[doorway.collider()], doorway.position);
            commands
                .spawn((
                    transform,
                    OpenableDoor { passage: id, doorway, open: is_open, has_refused_player: false },
                ))
                .insert_if(leaf, || !is_open);
        }
    }
}

/// Opens the doors that a pulled lever unlocks, however far away they are. A passage whose gates differ by
/// direction still waits for a player, because opening it would open both directions.
fn open_lever_doors(
    lever: On<LeverPulled>,
    dungeon: Res<CurrentLevel>,
    mut progress: ResMut<TeamProgress>,
    doors: Query<&OpenableDoor>,
) {
    for door in &doors {
        let passage = dungeon.level().passage_or_window(door.passage);
        let gate =
            passage.forward.as_ref().filter(|gate| passage.forward == passage.back && gate.spends.is_empty());
        if gate.is_some_and(|gate| gate.needs.contains(&lever.0) && gate.opens_for(&progress.keys)) {
            progress.opened.insert(door.passage);
        }
    }
}

impl OpenableDoor {
    /// Whether a player is in `space` and within `range` metres of the door.
    fn is_player_within(
        &self,
        range: f32,
        space: RoomOrPassage,
        (transform, location): (&Transform, &PlayerLocation),
    ) -> bool {
        location.space == space && transform.translation.distance(self.doorway.position) < range
    }

    /// The door's gate, if the team holds the keys that open it.
    fn usable_gate(&self, progress: &TeamProgress) -> Option<&Gate> {
        self.doorway.gate.as_ref().filter(|gate| gate.opens_for(&progress.keys))
    }
}

/// Sends a notice when a local player walks up to a door that they cannot open.
fn report_locked_doors(
    progress: Res<TeamProgress>,
    mut doors: Query<&mut OpenableDoor>,
    players: Query<(&PlayerSlot, (&Transform, &PlayerLocation)), Without<RemotePlayer>>,
    mut events: NoticeAndEffectWriters,
) {
    for mut door in doors.iter_mut().filter(|door| !door.open) {
        let refused_player = players
            .iter()
            .find(|&(_, player)| {
                door.is_player_within(OPEN_RANGE_METRES, RoomOrPassage::Room(door.doorway.room), player)
            })
            .filter(|_| door.usable_gate(&progress).is_none());
        if let Some((&slot, _)) = refused_player
            && !door.has_refused_player
        {
            events.notify_about(slot, NoticeKind::DoorRefused(door.doorway.gate.clone()));
        }
        door.has_refused_player = refused_player.is_some();
    }
}

/// Records a passage as opened when a player is at one of its doors and can open it, and spends the keys that
/// its gate costs.
fn open_doors(
    mut progress: ResMut<TeamProgress>,
    doors: Query<&OpenableDoor>,
    players: Query<(&Transform, &PlayerLocation)>,
    mut events: NoticeAndEffectWriters,
) {
    for door in doors.iter().filter(|door| !door.open) {
        let is_player_within =
            |range, space| players.iter().any(|player| door.is_player_within(range, space, player));
        let opens_from_behind = door.doorway.opens_from_behind
            && is_player_within(OPEN_RANGE_METRES, RoomOrPassage::Passage(door.passage));
        let gate = door.usable_gate(&progress).filter(|gate| {
            let range = if gate.spends.is_empty() && gate.is_locked() {
                OPEN_RANGE_METRES
            } else {
                TOUCH_RANGE_METRES
            };
            is_player_within(range, RoomOrPassage::Room(door.doorway.room))
        });
        if !opens_from_behind && gate.is_none() {
            continue;
        }
        // If players reach both ends of a passage in the same step, its keys are spent only once.
        if progress.opened.contains(&door.passage) {
            continue;
        }

        if !opens_from_behind && let Some(gate) = gate {
            gate.spend_keys(&mut progress.keys);
        }
        progress.opened.insert(door.passage);

        let ends = || doors.iter().filter(|other| other.passage == door.passage);
        let is_secret = ends().any(|end| end.doorway.is_secret());
        events.notify(if is_secret { NoticeKind::FoundSecret } else { NoticeKind::DoorOpened });
        for end in ends() {
            events.play_effect(EffectKind::Door, end.doorway.position);
        }
    }
}

/// Removes the colliders of the doors that the team's progress lists as opened.
fn sync_doors(
    mut commands: Commands,
    progress: Res<TeamProgress>,
    mut doors: Query<(Entity, &mut OpenableDoor)>,
) {
    for (entity, mut door) in &mut doors {
        if !door.open && progress.opened.contains(&door.passage) {
            door.open = true;
            commands.entity(entity).remove::<Collider>();
        }
    }
}
