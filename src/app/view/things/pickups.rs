//! Keys, levers, items, and the beacons of the goal and its decoy.

use bevy::prelude::*;

use crate::{
    app::{
        simulation::{
            dungeon::Dungeon,
            extraction::Beacon,
            items::{Decoy, Loose},
            keys::LooseKey,
        },
        view::{
            figures::gun,
            materials::{METAL, Shading, WOOD},
            workshop::{Piece, Workshop, block, piece, prism, ring, space_at},
        },
    },
    colour::Colour,
    content::game::items::{Item, Pickup},
    geometry::cell_at,
};

const GOLD: Colour = Colour([0xff, 0xc0, 0x38]);
/// What glows as gold does.
const AMBER: Colour = Colour([0xe8, 0x94, 0x22]);
const OLIVE: Colour = Colour([0x5c, 0x6e, 0x38]);
const RED: Colour = Colour([0xe8, 0x30, 0x30]);
const ARMOURY: Colour = Colour([0x70, 0xc0, 0xff]);
/// Radians from upright at which a lever rests, one way or the other.
const THROW: f32 = 0.7;

/// Turns slowly and bobs about this height.
#[derive(Component)]
#[require(Transform)]
struct Hovering(f32);

#[derive(Component)]
struct Lever;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (dress_keys, dress_items, dress_beacons, mark_zone, hover, throw_levers));
}

fn dress_keys(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    keys: Query<(Entity, &LooseKey, &Transform), Added<LooseKey>>,
) {
    for (entity, loose, at) in &keys {
        let (look, space) = (dungeon.key_looks.of(&loose.key), space_at(&dungeon, at));
        if loose.is_lever {
            let arm = workshop.mount(
                entity,
                space,
                (Lever, Transform::from_xyz(0.0, 0.45, 0.0).with_rotation(Quat::from_rotation_z(THROW))),
            );
            workshop.part(
                entity,
                Shading::Lit,
                METAL,
                [prism(8, 0.8, 0.0, [1.5, 0.2]), block([0.0, 0.2, 0.0], [0.8, 0.45, 0.45])],
            );
            workshop.part(arm, Shading::Lit, WOOD, [block([0.0, 0.0, 0.0], [0.12, 1.1, 0.12])]);
            workshop.emblem(arm, look, Vec3::Y * 1.3, [0.55, 0.16]);
        } else {
            let key = workshop.mount(entity, space, Hovering(0.8));
            let blade = [[0.0, 0.0, 0.1, 0.75], [0.15, 0.02, 0.2, 0.09], [0.12, 0.2, 0.14, 0.09]];
            workshop.part(
                key,
                Shading::Bright,
                look.colour,
                blade.map(|[x, y, width, height]| block([x, y, 0.0], [width, height, 0.08])),
            );
            workshop.emblem(key, look, Vec3::Y * 0.92, [0.6, 0.1]);
            workshop.part(entity, Shading::Glowing, look.colour, [prism(12, 1.0, 0.0, [1.3, 0.04])]);
            workshop.part(entity, Shading::Lit, METAL, [prism(12, 0.9, 0.0, [1.15, 0.09])]);
        }
    }
}

fn dress_items(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    items: Query<(Entity, &Loose, &Transform), Added<Loose>>,
) {
    for (entity, &Loose(item), at) in &items {
        let (height, halo, shading, pieces) = match item {
            Item::Weapon(weapon) => {
                (1.0, ARMOURY, Shading::Lit, gun(dungeon.game().items.weapons[weapon].form))
            }
            Item::Pickup(Pickup::Ammo) => {
                let rounds = [-0.16, 0.0, 0.16].map(|x| piece(GOLD, [x, 0.3, 0.0], [0.08, 0.2, 0.08]));
                let case = [
                    piece(OLIVE, [0.0; 3], [0.6, 0.3, 0.32]),
                    piece(GOLD, [0.0, 0.1, 0.0], [0.62, 0.07, 0.34]),
                ];
                (0.35, AMBER, Shading::Bright, [&case[..], &rounds].concat())
            }
            Item::Pickup(Pickup::Medkit) => {
                let cross = [
                    piece(RED, [0.0, 0.06, 0.0], [0.1, 0.3, 0.22]),
                    piece(RED, [0.0, 0.16, 0.0], [0.3, 0.1, 0.23]),
                ];
                (
                    0.35,
                    RED,
                    Shading::Bright,
                    [&cross[..], &[piece(Colour::WHITE, [0.0; 3], [0.56, 0.42, 0.2])]].concat(),
                )
            }
            Item::Pickup(Pickup::Coins(_)) => {
                let ingots = [[-0.1, 0.0], [0.1, 0.0], [0.0, 0.11]]
                    .map(|[x, up]| piece(GOLD, [x, up, 0.0], [0.16, 0.1, 0.38]));
                (0.35, AMBER, Shading::Lit, ingots.to_vec())
            }
            Item::Pickup(Pickup::Treasure(_)) => {
                let chest = [
                    piece(WOOD, [0.0; 3], [1.1, 0.55, 0.7]),
                    piece(WOOD, [0.0, 0.55, 0.36], [1.1, 0.6, 0.1]),
                    piece(METAL, [-0.38, 0.0, 0.0], [0.1, 0.57, 0.74]),
                    piece(METAL, [0.38, 0.0, 0.0], [0.1, 0.57, 0.74]),
                    Piece(GOLD, prism(7, 0.3, 0.55, [0.62, 0.22])),
                ];
                workshop.model(entity, Shading::Lit, &chest);
                let gem = [prism(6, 25.0, 0.0, [0.012, 0.2]), prism(6, 0.5, 0.2, [0.3, 0.1])];
                (1.0, AMBER, Shading::Glowing, gem.map(|solid| Piece(AMBER, solid)).to_vec())
            }
        };
        let scale =
            Transform::from_scale(Vec3::splat(if matches!(item, Item::Weapon(_)) { 1.6 } else { 1.0 }));
        let hovering = workshop.mount(entity, space_at(&dungeon, at), (Hovering(height), scale));
        workshop.model(hovering, shading, &pieces);
        workshop.model(entity, Shading::Glowing, &ring(halo, 0.6).collect::<Vec<_>>());
    }
}

fn dress_beacons(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    beacons: Query<(Entity, &Transform), Or<(Added<Beacon>, Added<Decoy>)>>,
) {
    for (entity, at) in &beacons {
        // It hangs clear of whoever holds the zone beneath it.
        let crystal = workshop.mount(entity, space_at(&dungeon, at), Hovering(2.3));
        workshop.part(
            crystal,
            Shading::Glowing,
            AMBER,
            [prism(4, 30.0, 0.0, [0.03, 0.7]), prism(4, 0.0, 0.7, [0.9, 0.9])],
        );
        workshop.part(entity, Shading::Lit, METAL, [prism(12, 0.92, 0.0, [3.4, 0.08])]);
        workshop.part(
            entity,
            Shading::Glowing,
            AMBER,
            [prism(12, 1.0, 0.0, [3.55, 0.03]), prism(12, 1.0, 0.0, [1.0, 0.1])],
        );
    }
}

/// A beacon whose zone is drawn.
#[derive(Component)]
struct Marked;

fn mark_zone(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    beacon: Single<(Entity, &Beacon, &Transform), Without<Marked>>,
) {
    let (entity, beacon, at) = *beacon;
    if beacon.left.is_some() {
        let is_in_room = |Piece(_, stud): &Piece| {
            dungeon
                .tiles
                .at(cell_at(at.translation + stud.base))
                .is_some_and(|tile| tile.space == space_at(&dungeon, at))
        };
        let studs: Vec<Piece> =
            ring(AMBER, dungeon.game().rules.extraction.radius).filter(is_in_room).collect();
        workshop.commands.entity(entity).insert(Marked);
        if !studs.is_empty() {
            workshop.model(entity, Shading::Glowing, &studs);
        }
    }
}

fn hover(time: Res<Time>, mut things: Query<(&Hovering, &InheritedVisibility, &mut Transform)>) {
    let seconds = time.elapsed_secs_wrapped();
    for (Hovering(height), _, mut transform) in things.iter_mut().filter(|(_, visible, _)| visible.get()) {
        transform.translation.y = height + 0.1 * (2.0 * seconds).sin();
        transform.rotation = Quat::from_rotation_y(1.4 * seconds);
    }
}

fn throw_levers(
    time: Res<Time>,
    unpulled: Query<(), With<LooseKey>>,
    mut levers: Query<(&ChildOf, &mut Transform), With<Lever>>,
) {
    for (_, mut arm) in levers.iter_mut().filter(|(base, _)| !unpulled.contains(base.parent())) {
        arm.rotation.smooth_nudge(&Quat::from_rotation_z(-THROW), 10.0, time.delta_secs());
    }
}
