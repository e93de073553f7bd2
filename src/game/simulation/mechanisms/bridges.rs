//! Collapsing bridges and the pits beneath them. A bridge collapses once it has been crossed, and a player
//! who falls into a pit is returned to solid ground.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use crate::{
    Cell,
    base::ids::PassageId,
    game::simulation::{
        player::{
            location::{PlayerLocation, TeleportPlayer},
            movement::InterpolatedPlayerMovement,
        },
        shared::{
            current_level::CurrentLevel,
            health::{ActivePlayer, DealDamage},
            multiplayer::PlayerSlot,
            notices::{EffectKind, NoticeAndEffectWriters, NoticeKind},
            run_state::TeamProgress,
            scene::{DespawnWithLevel, PopulateLevel, compound_collider},
            schedule::SimulationSet,
        },
    },
    geometry::{CELL_SIZE, ConvexSolid, FloorKind, bridge_deck, cell_centre, heading_vector},
};

/// How far from a bridge's cells a player must stand to count as having stepped off it.
const CLEARANCE_METRES: f32 = 0.7;
/// A crossed bridge stays up while a teammate on the near side is within this distance of where the crossing
/// began.
const FOLLOWER_RANGE_METRES: f32 = 12.0;

/// A bridge over a pit, which collapses once the players have crossed it.
#[derive(Component)]
#[require(DespawnWithLevel)]
pub(crate) struct CollapsingBridge {
    pub deck: ConvexSolid,
    pub collapsed: bool,
    passage: PassageId,
    cells: Vec<Cell>,
    /// The position from which the bridge was first crossed, or `None` if nobody has crossed it.
    crossed_from: Option<Vec3>,
}

/// Present on a player who has stepped onto a bridge and has not yet stepped off it.
#[derive(Component)]
struct PlayerOnBridge {
    bridge: Entity,
    /// The floor cell from which the player stepped onto the bridge.
    from: Cell,
}

impl CollapsingBridge {
    /// The signed distance in metres from the middle of the deck to `point`, measured along the bridge.
    fn distance_along(&self, point: Vec3) -> f32 {
        (point - self.deck.base).dot(heading_vector(self.deck.heading))
    }

    /// Whether `point` is past the end of the bridge that leads into the passage. Every other edge of the
    /// bridge belongs to the room.
    fn is_on_passage_side(&self, point: Vec3) -> bool {
        self.distance_along(point) > self.deck.size.z / 2.0
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(spawn_bridges)
        .add_observer(|teleport: On<TeleportPlayer>, mut commands: Commands| {
            commands.entity(teleport.entity).remove::<PlayerOnBridge>();
        })
        .add_systems(
            FixedUpdate,
            (
                (start_crossings, finish_crossings, collapse_bridges, rescue_from_pits)
                    .chain()
                    .in_set(SimulationSet::Interactions),
                sync_bridges.in_set(SimulationSet::SyncLevel).run_if(resource_changed::<TeamProgress>),
            ),
        );
}

fn spawn_bridges(
    _: On<PopulateLevel>,
    mut commands: Commands,
    dungeon: Res<CurrentLevel>,
    progress: Res<TeamProgress>,
) {
    for (id, passage) in dungeon.level().passages_and_windows_with_ids() {
        if let Some(deck) = bridge_deck(passage) {
            let collapsed = progress.collapsed.contains(&id);
            spawn_bridge(
                &mut commands,
                CollapsingBridge {
                    deck,
                    collapsed,
                    passage: id,
                    cells: passage.bridge.clone(),
                    crossed_from: None,
                },
            );
        }
    }
}

fn spawn_bridge(commands: &mut Commands, bridge: CollapsingBridge) {
    let CollapsingBridge { deck, collapsed, .. } = bridge;
    commands
        .spawn((bridge, Transform::from_translation(deck.base)))
        .insert_if(compound_collider(&[deck], deck.base), || !collapsed);
}

/// Removes the colliders of bridges that the team's progress lists as collapsed, and rebuilds the bridges
/// that it no longer lists.
fn sync_bridges(
    mut commands: Commands,
    progress: Res<TeamProgress>,
    mut bridges: Query<(Entity, &mut CollapsingBridge)>,
) {
    for (entity, mut bridge) in &mut bridges {
        let should_be_collapsed = progress.collapsed.contains(&bridge.passage);
        if should_be_collapsed && !bridge.collapsed {
            bridge.collapsed = true;
            commands.entity(entity).remove::<Collider>();
        } else if !should_be_collapsed && bridge.collapsed {
            commands.entity(entity).despawn();
            let rebuilt = CollapsingBridge {
                collapsed: false,
                cells: bridge.cells.clone(),
                crossed_from: None,
                ..*bridge
            };
            spawn_bridge(&mut commands, rebuilt);
        }
    }
}

fn start_crossings(
    mut commands: Commands,
    players: Query<(Entity, &PlayerLocation), Without<PlayerOnBridge>>,
    bridges: Query<(Entity, &CollapsingBridge)>,
) {
    for (player, location) in &players {
        if !matches!(location.footing, FloorKind::Bridge(_)) {
            continue;
        }
        let underfoot =
            bridges.iter().find(|(_, bridge)| !bridge.collapsed && bridge.cells.contains(&location.cell));
        if let Some((bridge, _)) = underfoot {
            commands.entity(player).insert(PlayerOnBridge { bridge, from: location.last_ground });
        }
    }
}

/// Ends a player's crossing once they stand clear of the bridge, and marks the bridge as crossed if they left
/// it on the other side.
fn finish_crossings(
    mut commands: Commands,
    players: Query<(Entity, &Transform, &InterpolatedPlayerMovement, &PlayerLocation, &PlayerOnBridge)>,
    mut bridges: Query<&mut CollapsingBridge>,
) {
    for (player, transform, motion, location, crossing) in &players {
        let Ok(mut bridge) = bridges.get_mut(crossing.bridge) else { continue };
        let distance_to_cell = |cell: &Cell| {
            (transform.translation - cell_centre(*cell)).xz().abs().max_element() - CELL_SIZE / 2.0
        };
        let is_clear = bridge.cells.iter().all(|cell| distance_to_cell(cell) > CLEARANCE_METRES);
        if !motion.grounded || !is_clear || matches!(location.footing, FloorKind::Air | FloorKind::Pit) {
            continue;
        }

        commands.entity(player).remove::<PlayerOnBridge>();
        if bridge.is_on_passage_side(transform.translation)
            != bridge.is_on_passage_side(cell_centre(crossing.from))
        {
            bridge.crossed_from.get_or_insert(cell_centre(crossing.from));
        }
    }
}

/// Collapses each crossed bridge once no player is on it or close behind.
fn collapse_bridges(
    bridges: Query<(Entity, &CollapsingBridge)>,
    players: Query<(&Transform, Option<&PlayerOnBridge>, Has<ActivePlayer>), With<PlayerSlot>>,
    mut progress: ResMut<TeamProgress>,
    mut events: NoticeAndEffectWriters,
) {
    for (entity, bridge) in &bridges {
        let Some(from) = bridge.crossed_from.filter(|_| !bridge.collapsed) else { continue };
        let is_needed = players.iter().any(|(transform, crossing, is_active)| {
            let is_close_behind = bridge.is_on_passage_side(transform.translation)
                == bridge.is_on_passage_side(from)
                && transform.translation.distance(from) < FOLLOWER_RANGE_METRES;
            crossing.is_some_and(|crossing| crossing.bridge == entity) || is_active && is_close_behind
        });
        if !is_needed {
            progress.collapsed.insert(bridge.passage);
            events.notify(NoticeKind::BridgeCollapsed);
            events.play_effect(EffectKind::BridgeCollapse, bridge.deck.base);
        }
    }
}

/// Damages each player who has landed in a pit, and teleports them back to solid ground.
fn rescue_from_pits(
    mut commands: Commands,
    players: Query<(
        Entity,
        &PlayerSlot,
        &InterpolatedPlayerMovement,
        &PlayerLocation,
        Option<&PlayerOnBridge>,
    )>,
    dungeon: Res<CurrentLevel>,
    mut damage_events: MessageWriter<DealDamage>,
    mut events: NoticeAndEffectWriters,
) {
    for (entity, &slot, motion, location, crossing) in &players {
        if location.footing == FloorKind::Pit && motion.grounded {
            let cell = crossing.map_or(location.last_ground, |crossing| crossing.from);
            commands.trigger(TeleportPlayer { entity, cell });
            events.notify_about(slot, NoticeKind::FellInPit);
            let amount = dungeon.game().rules.traps.pit;
            damage_events.write(DealDamage {
                victim: entity,
                amount,
                origin: cell_centre(location.cell),
                attacker: None,
            });
        }
    }
}
