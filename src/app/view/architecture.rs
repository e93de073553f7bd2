//! Gives the rooms and passages in sight their meshes, and takes them from the rest.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::{
    bake::{self, Detail},
    camera::is_overhead,
    sight::{self, InSight},
    workshop::Workshop,
};
use crate::{
    app::{
        Mode,
        simulation::{dungeon::Dungeon, scene::Structure},
    },
    geometry::Surface,
    level::Space,
    model::Patch,
};

/// The overview of a level with more rooms than this is drawn plain.
const DETAILED_OVERVIEW: usize = 120;

/// The meshes of a space are being made off the main thread.
#[derive(Component)]
pub(in crate::app) struct Meshing(pub(super) Task<Baked>);

pub(super) struct Baked {
    pub surfaces: Vec<(Surface, Mesh)>,
    pub scene: Vec<Patch>,
}

impl Baked {
    fn new(dungeon: &Dungeon, space: Space, detail: Detail) -> Self {
        let scene = if detail == Detail::Full { bake::scene(dungeon, space) } else { Vec::new() };
        Self { surfaces: bake::meshes(dungeon, space, detail), scene }
    }
}

/// The detail that a space has, or is being given.
#[derive(Component, PartialEq)]
struct Drawn(Detail);

/// A mesh that would hide the level from above.
#[derive(Component)]
struct Roof;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (order, attach, lift_roofs).chain().after(sight::survey).before(TransformSystems::Propagate),
    );
}

/// Whether only the bare structure is drawn.
pub(super) fn is_plain(dungeon: &Dungeon, mode: Mode) -> bool {
    mode == Mode::Designing && dungeon.level().rooms.len() > DETAILED_OVERVIEW
}

fn order(
    mut commands: Commands,
    mode: Res<State<Mode>>,
    dungeon: Res<Dungeon>,
    in_sight: Res<InSight>,
    structures: Query<(Entity, &Structure, Option<&Drawn>)>,
    respawned: Query<(), Added<Structure>>,
) {
    if respawned.is_empty() && !in_sight.is_changed() {
        return;
    }
    let plain = is_plain(&dungeon, *mode.get());
    for (entity, &Structure(space), drawn) in &structures {
        let wanted =
            in_sight.contains(&space).then_some(Drawn(if plain { Detail::Plain } else { Detail::Full }));
        match wanted {
            _ if wanted.as_ref() == drawn => {}
            Some(Drawn(detail)) => {
                let dungeon = dungeon.clone();
                let task =
                    AsyncComputeTaskPool::get().spawn(async move { Baked::new(&dungeon, space, detail) });
                commands.entity(entity).insert((Drawn(detail), Meshing(task), Visibility::Inherited));
            }
            None => {
                commands.entity(entity).remove::<(Drawn, Meshing)>().despawn_children();
            }
        }
    }
}

fn attach(
    mut workshop: Workshop,
    dungeon: Res<Dungeon>,
    mut waiting: Query<(Entity, &Structure, &Transform, &mut Meshing, Has<Children>)>,
) {
    for (entity, &Structure(space), at, mut meshing, drawn) in &mut waiting {
        let made = match check_ready(&mut meshing.0) {
            Some(made) => {
                workshop.commands.entity(entity).remove::<Meshing>().despawn_children();
                made
            }
            // The bare structure takes no time, and stands in so that a new level shows at once.
            None if !drawn && dungeon.level().rooms.len() <= DETAILED_OVERVIEW => {
                Baked::new(&dungeon, space, Detail::Plain)
            }
            None => continue,
        };
        let theme = dungeon.theme(space);
        let mut parts = Vec::new();
        for (surface, mesh) in made.surfaces {
            parts.push((surface.is_roof(), workshop.baked(entity, &theme, surface, mesh)));
        }
        parts.extend(made.scene.into_iter().map(|patch| (patch.is_roof, workshop.staged(entity, patch))));
        for (is_roof, part) in parts {
            let mut part = workshop.commands.entity(part);
            part.insert(Transform::from_translation(-at.translation)).insert_if(Roof, || is_roof);
        }
    }
}

fn lift_roofs(mode: Res<State<Mode>>, mut roofs: Query<&mut Visibility, With<Roof>>) {
    let wanted = if is_overhead(mode) { Visibility::Hidden } else { Visibility::Inherited };
    for mut visibility in &mut roofs {
        visibility.set_if_neq(wanted);
    }
}
