//! Draws keys, levers, items, and the beacons of the goal and its decoy.

use bevy::prelude::*;

use crate::{
    base::colour::Colour,
    content::game::items::{ItemKind, PickupEffect},
    game::{
        render::{
            figures::gun_model,
            materials::{METAL_COLOUR, MaterialShading, WOOD_COLOUR},
            mesh_spawner::{ColouredModelSolid, MeshSpawner, block, piece, prism, ring_of_studs, space_at},
        },
        simulation::{
            mechanisms::{
                items::{DecoyGoal, ItemPickup},
                keys::KeyPickup,
            },
            run::extraction::ExtractionBeacon,
            shared::current_level::CurrentLevel,
        },
    },
    geometry::cell_at,
};

const GOLD: Colour = Colour([0xff, 0xc0, 0x38]);
/// The colour of the glow around loot, ammunition and beacons.
const AMBER: Colour = Colour([0xe8, 0x94, 0x22]);
const OLIVE: Colour = Colour([0x5c, 0x6e, 0x38]);
const RED: Colour = Colour([0xe8, 0x30, 0x30]);
const WEAPON_HALO: Colour = Colour([0x70, 0xc0, 0xff]);
/// How far from upright a lever rests, in radians, to one side before it is pulled and to the other side
/// after.
const LEVER_ANGLE: f32 = 0.7;

/// Makes a model spin slowly, and bob around this height in metres.
#[derive(Component)]
#[require(Transform)]
struct SpinAndBobAnimation(f32);

/// Marks the part of a lever's model that swings when the lever is pulled.
#[derive(Component)]
struct LeverArm;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        (
            spawn_key_models,
            spawn_item_models,
            spawn_beacon_models,
            outline_extraction_zone,
            animate_hovering,
            animate_levers,
        ),
    );
}

fn spawn_key_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    keys: Query<(Entity, &KeyPickup, &Transform), Added<KeyPickup>>,
) {
    for (entity, loose, at) in &keys {
        let look = dungeon.key_looks.style_of(&loose.key);
        let space = space_at(&dungeon, at);
        if loose.is_lever {
            let arm = spawner.spawn_pivot(
                entity,
                space,
                (
                    LeverArm,
                    Transform::from_xyz(0.0, 0.45, 0.0).with_rotation(Quat::from_rotation_z(LEVER_ANGLE)),
                ),
            );
            spawner.spawn_solids(
                entity,
                MaterialShading::Lit,
                METAL_COLOUR,
                [prism(8, 0.8, 0.0, [1.5, 0.2]), block([0.0, 0.2, 0.0], [0.8, 0.45, 0.45])],
            );
            spawner.spawn_solids(
                arm,
                MaterialShading::Lit,
                WOOD_COLOUR,
                [block([0.0, 0.0, 0.0], [0.12, 1.1, 0.12])],
            );
            spawner.spawn_emblem(arm, look, Vec3::Y * 1.3, [0.55, 0.16]);
        } else {
            let key = spawner.spawn_pivot(entity, space, SpinAndBobAnimation(0.8));
            let blade = [[0.0, 0.0, 0.1, 0.75], [0.15, 0.02, 0.2, 0.09], [0.12, 0.2, 0.14, 0.09]];
            spawner.spawn_solids(
                key,
                MaterialShading::Unlit,
                look.colour,
                blade.map(|[x, y, width, height]| block([x, y, 0.0], [width, height, 0.08])),
            );
            spawner.spawn_emblem(key, look, Vec3::Y * 0.92, [0.6, 0.1]);
            spawner.spawn_solids(
                entity,
                MaterialShading::Glowing,
                look.colour,
                [prism(12, 1.0, 0.0, [1.3, 0.04])],
            );
            spawner.spawn_solids(
                entity,
                MaterialShading::Lit,
                METAL_COLOUR,
                [prism(12, 0.9, 0.0, [1.15, 0.09])],
            );
        }
    }
}

fn spawn_item_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    items: Query<(Entity, &ItemPickup, &Transform), Added<ItemPickup>>,
) {
    for (entity, &ItemPickup(item), at) in &items {
        let (height, halo, shading, pieces) = match item {
            ItemKind::Weapon(weapon) => {
                (1.0, WEAPON_HALO, MaterialShading::Lit, gun_model(dungeon.game().items.weapons[weapon].form))
            }
            ItemKind::Pickup(PickupEffect::Ammo) => {
                let rounds = [-0.16, 0.0, 0.16].map(|x| piece(GOLD, [x, 0.3, 0.0], [0.08, 0.2, 0.08]));
                let case = [
                    piece(OLIVE, [0.0; 3], [0.6, 0.3, 0.32]),
                    piece(GOLD, [0.0, 0.1, 0.0], [0.62, 0.07, 0.34]),
                ];
                (0.35, AMBER, MaterialShading::Unlit, [&case[..], &rounds].concat())
            }
            ItemKind::Pickup(PickupEffect::Medkit) => {
                let cross = [
                    piece(RED, [0.0, 0.06, 0.0], [0.1, 0.3, 0.22]),
                    piece(RED, [0.0, 0.16, 0.0], [0.3, 0.1, 0.23]),
                ];
                (
                    0.35,
                    RED,
                    MaterialShading::Unlit,
                    [&cross[..], &[piece(Colour::WHITE, [0.0; 3], [0.56, 0.42, 0.2])]].concat(),
                )
            }
            ItemKind::Pickup(PickupEffect::Coins(_)) => {
                let ingots = [[-0.1, 0.0], [0.1, 0.0], [0.0, 0.11]]
                    .map(|[x, up]| piece(GOLD, [x, up, 0.0], [0.16, 0.1, 0.38]));
                (0.35, AMBER, MaterialShading::Lit, ingots.to_vec())
            }
            ItemKind::Pickup(PickupEffect::Treasure(_)) => {
                let chest = [
                    piece(WOOD_COLOUR, [0.0; 3], [1.1, 0.55, 0.7]),
                    piece(WOOD_COLOUR, [0.0, 0.55, 0.36], [1.1, 0.6, 0.1]),
                    piece(METAL_COLOUR, [-0.38, 0.0, 0.0], [0.1, 0.57, 0.74]),
                    piece(METAL_COLOUR, [0.38, 0.0, 0.0], [0.1, 0.57, 0.74]),
                    ColouredModelSolid(GOLD, prism(7, 0.3, 0.55, [0.62, 0.22])),
                ];
                spawner.spawn_model(entity, MaterialShading::Lit, &chest);
                let gem = [prism(6, 25.0, 0.0, [0.012, 0.2]), prism(6, 0.5, 0.2, [0.3, 0.1])];
                (
                    1.0,
                    AMBER,
                    MaterialShading::Glowing,
                    gem.map(|solid| ColouredModelSolid(AMBER, solid)).to_vec(),
                )
            }
        };

        let scale =
            Transform::from_scale(Vec3::splat(if matches!(item, ItemKind::Weapon(_)) { 1.6 } else { 1.0 }));
        let hovering =
            spawner.spawn_pivot(entity, space_at(&dungeon, at), (SpinAndBobAnimation(height), scale));
        spawner.spawn_model(hovering, shading, &pieces);
        spawner.spawn_model(entity, MaterialShading::Glowing, &ring_of_studs(halo, 0.6).collect::<Vec<_>>());
    }
}

fn spawn_beacon_models(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    beacons: Query<(Entity, &Transform), Or<(Added<ExtractionBeacon>, Added<DecoyGoal>)>>,
) {
    for (entity, at) in &beacons {
        // The crystal hovers above the heads of the players who stand in the extraction zone.
        let crystal = spawner.spawn_pivot(entity, space_at(&dungeon, at), SpinAndBobAnimation(2.3));
        spawner.spawn_solids(
            crystal,
            MaterialShading::Glowing,
            AMBER,
            [prism(4, 30.0, 0.0, [0.03, 0.7]), prism(4, 0.0, 0.7, [0.9, 0.9])],
        );
        spawner.spawn_solids(entity, MaterialShading::Lit, METAL_COLOUR, [prism(12, 0.92, 0.0, [3.4, 0.08])]);
        spawner.spawn_solids(
            entity,
            MaterialShading::Glowing,
            AMBER,
            [prism(12, 1.0, 0.0, [3.55, 0.03]), prism(12, 1.0, 0.0, [1.0, 0.1])],
        );
    }
}

/// Marks a beacon whose extraction zone has been outlined on the floor.
#[derive(Component)]
struct HasExtractionZoneOutline;

/// Draws a ring around the beacon, within its room, once the extraction has been called.
fn outline_extraction_zone(
    mut spawner: MeshSpawner,
    dungeon: Res<CurrentLevel>,
    beacon: Single<(Entity, &ExtractionBeacon, &Transform), Without<HasExtractionZoneOutline>>,
) {
    let (entity, beacon, at) = *beacon;
    if beacon.seconds_left.is_none() {
        return;
    }

    let is_in_room = |ColouredModelSolid(_, stud): &ColouredModelSolid| {
        dungeon
            .tiles
            .at(cell_at(at.translation + stud.base))
            .is_some_and(|tile| tile.space == space_at(&dungeon, at))
    };
    let studs: Vec<ColouredModelSolid> =
        ring_of_studs(AMBER, dungeon.game().rules.extraction.radius).filter(is_in_room).collect();
    spawner.commands.entity(entity).insert(HasExtractionZoneOutline);
    if !studs.is_empty() {
        spawner.spawn_model(entity, MaterialShading::Glowing, &studs);
    }
}

fn animate_hovering(
    time: Res<Time>,
    mut models: Query<(&SpinAndBobAnimation, &InheritedVisibility, &mut Transform)>,
) {
    let seconds = time.elapsed_secs_wrapped();
    for (SpinAndBobAnimation(height), _, mut transform) in
        models.iter_mut().filter(|(_, visible, _)| visible.get())
    {
        transform.translation.y = height + 0.1 * (2.0 * seconds).sin();
        transform.rotation = Quat::from_rotation_y(1.4 * seconds);
    }
}

fn animate_levers(
    time: Res<Time>,
    unpulled: Query<(), With<KeyPickup>>,
    mut levers: Query<(&ChildOf, &mut Transform), With<LeverArm>>,
) {
    for (_, mut arm) in levers.iter_mut().filter(|(base, _)| !unpulled.contains(base.parent())) {
        arm.rotation.smooth_nudge(&Quat::from_rotation_z(-LEVER_ANGLE), 10.0, time.delta_secs());
    }
}
