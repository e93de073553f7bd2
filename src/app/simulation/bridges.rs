//! Bridges collapse once crossed, and a pit puts a player back where they last stood.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    Tick,
    dungeon::Dungeon,
    gait::Motion,
    news::{Act, Happening, News},
    party::Seat,
    player::{Place, Whereabouts},
    revival::Standing,
    run::Progress,
    scene::{InLevel, Populate, collider},
    vitals::Hurt,
};
use crate::{
    Cell,
    geometry::{CELL, Footing, Solid, centre, deck, direction},
    names::PassageId,
};

/// How far past the end of a bridge a player must stand for it to fall.
const CLEAR: f32 = 0.7;
/// A bridge that has been crossed still bears a friend who is this near to where that began.
const FOLLOWING: f32 = 12.0;

#[derive(Component)]
#[require(InLevel)]
pub(in crate::app) struct Bridge {
    pub deck: Solid,
    pub collapsed: bool,
    passage: PassageId,
    cells: Vec<Cell>,
    /// The ground that it was first crossed from.
    crossed_from: Option<Vec3>,
}

/// A player who has stepped onto a bridge, and not yet off it.
#[derive(Component)]
struct Crossing {
    bridge: Entity,
    /// The ground that they stepped on from.
    from: Cell,
}

impl Bridge {
    /// Metres from the middle of the deck, along it.
    fn along(&self, point: Vec3) -> f32 {
        (point - self.deck.base).dot(direction(self.deck.heading))
    }

    /// Whether the point is off the end that leads into the passage. Every other edge is the room's.
    fn is_beyond(&self, point: Vec3) -> bool {
        self.along(point) > self.deck.size.z / 2.0
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(spawn)
        .add_observer(|place: On<Place>, mut commands: Commands| {
            commands.entity(place.entity).remove::<Crossing>();
        })
        .add_systems(
            FixedUpdate,
            (
                (step_on, step_off, collapse, rescue).chain().in_set(Tick::React),
                follow.in_set(Tick::Settle).run_if(resource_changed::<Progress>),
            ),
        );
}

fn spawn(_: On<Populate>, mut commands: Commands, dungeon: Res<Dungeon>, progress: Res<Progress>) {
    for (id, passage) in dungeon.level().numbered_openings() {
        if let Some(deck) = deck(passage) {
            let collapsed = progress.collapsed.contains(&id);
            raise(
                &mut commands,
                Bridge { deck, collapsed, passage: id, cells: passage.bridge.clone(), crossed_from: None },
            );
        }
    }
}

fn raise(commands: &mut Commands, bridge: Bridge) {
    let Bridge { deck, collapsed, .. } = bridge;
    commands
        .spawn((bridge, Transform::from_translation(deck.base)))
        .insert_if(collider(&[deck], deck.base), || !collapsed);
}

fn follow(mut commands: Commands, progress: Res<Progress>, mut bridges: Query<(Entity, &mut Bridge)>) {
    for (entity, mut bridge) in &mut bridges {
        match (bridge.collapsed, progress.collapsed.contains(&bridge.passage)) {
            (false, true) => {
                bridge.collapsed = true;
                commands.entity(entity).remove::<Collider>();
            }
            (true, false) => {
                commands.entity(entity).despawn();
                raise(
                    &mut commands,
                    Bridge { collapsed: false, cells: bridge.cells.clone(), crossed_from: None, ..*bridge },
                );
            }
            _ => {}
        }
    }
}

fn step_on(
    mut commands: Commands,
    players: Query<(Entity, &Whereabouts), Without<Crossing>>,
    bridges: Query<(Entity, &Bridge)>,
) {
    for (player, whereabouts) in
        players.iter().filter(|(_, whereabouts)| matches!(whereabouts.footing, Footing::Deck(_)))
    {
        if let Some((bridge, _)) =
            bridges.iter().find(|(_, bridge)| !bridge.collapsed && bridge.cells.contains(&whereabouts.cell))
        {
            commands.entity(player).insert(Crossing { bridge, from: whereabouts.last_ground });
        }
    }
}

fn step_off(
    mut commands: Commands,
    players: Query<(Entity, &Transform, &Motion, &Whereabouts, &Crossing)>,
    mut bridges: Query<&mut Bridge>,
) {
    for (player, at, motion, whereabouts, crossing) in &players {
        let Ok(mut bridge) = bridges.get_mut(crossing.bridge) else { continue };
        let to_deck = |cell: &Cell| (at.translation - centre(*cell)).xz().abs().max_element() - CELL / 2.0;
        let is_clear = bridge.cells.iter().all(|cell| to_deck(cell) > CLEAR);
        if !motion.grounded || !is_clear || matches!(whereabouts.footing, Footing::Air | Footing::Pit) {
            continue;
        }
        commands.entity(player).remove::<Crossing>();
        if bridge.is_beyond(at.translation) != bridge.is_beyond(centre(crossing.from)) {
            bridge.crossed_from.get_or_insert(centre(crossing.from));
        }
    }
}

fn collapse(
    bridges: Query<(Entity, &Bridge)>,
    players: Query<(&Transform, Option<&Crossing>, Has<Standing>), With<Seat>>,
    mut progress: ResMut<Progress>,
    mut news: News,
) {
    for (entity, bridge) in &bridges {
        let Some(from) = bridge.crossed_from.filter(|_| !bridge.collapsed) else { continue };
        let is_needed = players.iter().any(|(at, crossing, stands)| {
            let follows = bridge.is_beyond(at.translation) == bridge.is_beyond(from)
                && at.translation.distance(from) < FOLLOWING;
            crossing.is_some_and(|crossing| crossing.bridge == entity) || stands && follows
        });
        if !is_needed {
            progress.collapsed.insert(bridge.passage);
            news.tell(Happening::BridgeCollapsed);
            news.cue(Act::Collapse, bridge.deck.base);
        }
    }
}

fn rescue(
    mut commands: Commands,
    players: Query<(Entity, &Seat, &Motion, &Whereabouts, Option<&Crossing>)>,
    dungeon: Res<Dungeon>,
    mut hurts: MessageWriter<Hurt>,
    mut news: News,
) {
    for (entity, &seat, motion, whereabouts, crossing) in &players {
        if whereabouts.footing == Footing::Pit && motion.grounded {
            commands.trigger(Place {
                entity,
                cell: crossing.map_or(whereabouts.last_ground, |crossing| crossing.from),
            });
            news.tell_of(seat, Happening::FellInPit);
            let amount = dungeon.game().rules.traps.pit;
            hurts.write(Hurt { victim: entity, amount, from: centre(whereabouts.cell), by: None });
        }
    }
}
