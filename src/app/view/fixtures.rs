//! How keys, doors, bridges and the goal look and move.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    materials::{METAL, Materials, Shading, WOOD},
    mesh::MeshBuilder,
    sight::SeenWith,
};
use crate::{
    app::simulation::{bridges::Bridge, doors::Door, generation::Dungeon, keys::LooseKey, run::Goal},
    colour::Colour,
    grid::Heading,
    level::{
        Space,
        geometry::{CELL, Form, HEADROOM, STOREY, Solid, Surface, cell_at, direction},
    },
};

const GOLD: Colour = Colour([0xff, 0xc8, 0x4a]);
const BARE_DOOR: Colour = Colour([0xb8, 0xb4, 0xa8]);
const DOOR_SPEED: f32 = 7.0;

/// Builds the visible parts of things.
#[derive(SystemParam)]
pub(super) struct Workshop<'w, 's> {
    pub commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Materials<'w>,
}

impl Workshop<'_, '_> {
    /// Gives `parent` a child that draws these solids.
    pub fn part(
        &mut self,
        parent: Entity,
        shading: Shading,
        colour: Colour,
        solids: impl IntoIterator<Item = Solid>,
    ) -> Entity {
        let (mesh, material) =
            (self.meshes.add(MeshBuilder::of(solids)), self.materials.plain(shading, colour));
        self.commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), ChildOf(parent))).id()
    }

    /// Gives `thing` a child to hang moving parts on, and shows it with the space.
    fn mount(&mut self, thing: Entity, space: Space, parts: impl Bundle) -> Entity {
        self.commands.entity(thing).insert(SeenWith(space));
        self.commands.spawn((parts, Visibility::Inherited, ChildOf(thing))).id()
    }
}

pub(super) fn block(base: [f32; 3], size: [f32; 3]) -> Solid {
    Solid::new(Form::Block, Surface::Metal, base.into(), size.into(), Heading::North)
}

fn prism(sides: u8, taper: f32, base: f32, [width, height]: [f32; 2]) -> Solid {
    Solid { form: Form::Prism { sides, taper }, ..block([0.0, base, 0.0], [width, height, width]) }
}

/// Turns slowly and bobs about this height.
#[derive(Component)]
#[require(Transform)]
struct Hovering(f32);

/// The part of a door that sinks into the floor.
#[derive(Component)]
struct Leaf;

/// A part of a bridge, with its speed once it falls.
#[derive(Component)]
struct Plank {
    falling: f32,
    tumble: f32,
}

pub(super) fn plugin(app: &mut App) {
    let dress = (dress_keys, dress_doors, dress_bridges, dress_goal).run_if(resource_exists::<Dungeon>);
    app.add_systems(Update, (dress, hover, lower_doors, drop_planks));
}

fn space_at(dungeon: &Dungeon, at: &Transform) -> Space {
    dungeon.tiles.at(cell_at(at.translation)).map_or(Space::Room(dungeon.level().start), |tile| tile.space)
}

fn dress_keys(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    keys: Query<(Entity, &LooseKey, &Transform), Added<LooseKey>>,
) {
    for (entity, LooseKey(key), at) in &keys {
        let mount = workshop.mount(entity, space_at(&dungeon, at), Hovering(0.9));
        let bow = [
            [-0.2, 0.55, 0.09, 0.42],
            [0.2, 0.55, 0.09, 0.42],
            [0.0, 0.55, 0.32, 0.09],
            [0.0, 0.88, 0.32, 0.09],
        ];
        let blade = [[0.0, 0.0, 0.1, 0.55], [0.15, 0.02, 0.2, 0.09], [0.12, 0.2, 0.14, 0.09]];
        let bars = bow
            .into_iter()
            .chain(blade)
            .map(|[x, y, width, height]| block([x, y, 0.0], [width, height, 0.09]));
        workshop.part(mount, Shading::Glowing, Colour::of_key(key), bars);
    }
}

fn dress_doors(mut workshop: Workshop, doors: Query<(Entity, &Door), Added<Door>>) {
    for (entity, Door { doorway, .. }) in &doors {
        let facing = Transform::default().looking_to(direction(doorway.heading), Vec3::Y);
        let leaf = workshop.mount(entity, Space::Room(doorway.room), (Leaf, facing));
        let bars = (-4..=4).map(|bar| block([bar as f32 * 0.38, 0.0, 0.0], [0.1, HEADROOM, 0.1]));
        let rails = [0.3, 1.9, 3.3].map(|up| block([0.0, up, 0.0], [CELL - 0.4, 0.16, 0.16]));
        workshop.part(
            leaf,
            Shading::Lit,
            METAL,
            bars.chain(rails).chain([block([0.0, 1.35, 0.0], [1.25, 1.25, 0.2])]),
        );
        match doorway.gate.iter().flat_map(|gate| gate.keys()).next() {
            Some(key) => workshop.part(
                leaf,
                Shading::Glowing,
                Colour::of_key(key),
                [block([0.0, 1.6, 0.0], [0.75, 0.75, 0.26])],
            ),
            None => workshop.part(leaf, Shading::Lit, BARE_DOOR, [block([0.0, 1.8, -0.15], [2.6, 0.3, 0.2])]),
        };
    }
}

fn dress_bridges(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    bridges: Query<(Entity, &Bridge, &Transform), Added<Bridge>>,
) {
    const SECTION: f32 = 1.0;
    for (entity, Bridge { deck, .. }, at) in &bridges {
        for section in 0..(deck.size.z / SECTION) as u32 {
            let along = direction(deck.heading) * ((section as f32 + 0.5) * SECTION - deck.size.z / 2.0);
            let place = Transform::from_translation(along).looking_to(direction(deck.heading), Vec3::Y);
            let tumble = (section * 7 % 5) as f32 - 2.0;
            let plank =
                workshop.mount(entity, space_at(&dungeon, at), (Plank { falling: tumble, tumble }, place));
            let boards = [-0.25, 0.25].map(|z| {
                block([z * tumble * 0.08, 0.08, z], [deck.size.x + z * 0.3, deck.size.y - 0.08, 0.44])
            });
            workshop.part(plank, Shading::Lit, WOOD, boards);
            workshop.part(
                plank,
                Shading::Lit,
                METAL,
                [-0.9, 0.9].map(|x| block([x, -0.1, 0.0], [0.18, 0.18, SECTION])),
            );
        }
    }
}

fn dress_goal(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    goals: Query<(Entity, &Transform), Added<Goal>>,
) {
    for (entity, at) in &goals {
        let mount = workshop.mount(entity, space_at(&dungeon, at), Hovering(1.2));
        workshop.part(
            mount,
            Shading::Glowing,
            GOLD,
            [prism(4, 40.0, 0.0, [0.03, 0.8]), prism(4, 0.0, 0.8, [1.2, 1.1])],
        );
        workshop.part(entity, Shading::Lit, METAL, [prism(12, 0.92, 0.0, [3.4, 0.08])]);
        workshop.part(
            entity,
            Shading::Glowing,
            GOLD,
            [prism(12, 1.0, 0.0, [3.55, 0.03]), prism(12, 1.0, 0.0, [1.0, 0.1])],
        );
    }
}

fn hover(time: Res<Time>, mut things: Query<(&Hovering, &mut Transform)>) {
    let seconds = time.elapsed_secs_wrapped();
    for (Hovering(height), mut transform) in &mut things {
        transform.translation.y = height + 0.1 * (2.0 * seconds).sin();
        transform.rotation = Quat::from_rotation_y(1.4 * seconds);
    }
}

/// An open door folds down into its threshold; sliding would poke it into the storey beneath.
fn lower_doors(
    time: Res<Time>,
    doors: Query<&Door>,
    mut leaves: Query<(&ChildOf, &mut Transform), With<Leaf>>,
) {
    const FOLDED: f32 = 0.01;
    for (door, mut leaf) in &mut leaves {
        if leaf.scale.y > FOLDED && doors.get(door.parent()).is_ok_and(|door| door.open) {
            leaf.scale.y = (leaf.scale.y - DOOR_SPEED / HEADROOM * time.delta_secs()).max(FOLDED);
        }
    }
}

fn drop_planks(
    time: Res<Time>,
    bridges: Query<&Bridge>,
    mut planks: Query<(&ChildOf, &mut Plank, &mut Transform)>,
) {
    const LANDED: f32 = 0.6 - STOREY;
    for (bridge, mut plank, mut transform) in &mut planks {
        if transform.translation.y > LANDED
            && bridges.get(bridge.parent()).is_ok_and(|bridge| bridge.collapsed)
        {
            plank.falling += 14.0 * time.delta_secs();
            transform.translation.y =
                (transform.translation.y - plank.falling.max(0.0) * time.delta_secs()).max(LANDED);
            transform.rotate_local_z(plank.tumble * 0.25 * time.delta_secs());
        }
    }
}
