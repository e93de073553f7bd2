//! Generates a level off the main thread whenever the commission changes.

use std::sync::Arc;

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::scene::Restart;
use crate::{
    Content, Error, Generated, Level, Request,
    colour::Colour,
    content::themes::Theme,
    grid::{Bounds, Cell},
    level::{
        Space,
        geometry::{self, Navigation, Solid, Tiles},
    },
    mission::{KeyLooks, Mission, Ways},
    order::Order,
};

/// The level that is wanted. Changing it starts generation.
#[derive(Resource, Clone)]
pub(in crate::app) struct Commission {
    pub order: Order,
    pub request: Request,
}

/// The last level that was generated. It stays when a later commission fails.
#[derive(Resource, Clone, Deref)]
pub(in crate::app) struct Dungeon(Arc<Built>);

impl PartialEq for Dungeon {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A level with all that spawning it takes.
pub(in crate::app) struct Built {
    pub generated: Generated,
    pub mission: Mission,
    pub content: Arc<Content>,
    pub tiles: Tiles,
    pub bounds: Bounds,
    /// The middle of each room.
    pub middles: Vec<Cell>,
    pub key_looks: KeyLooks,
    ways: Ways,
    pub(super) structures: Vec<(Space, Vec<Solid>)>,
    pub(super) navigation: Navigation,
}

impl Built {
    pub fn level(&self) -> &Level {
        &self.generated.level
    }

    /// The theme of a space, with the colours of its own zone.
    pub fn theme(&self, space: Space) -> Theme {
        /// Degrees round the colour wheel for each earlier zone with the same theme.
        const SHIFT: f32 = 137.5;
        let (theme, shade) = geometry::theme_of(self.level(), &self.content, space);
        let shifted = |colour: Colour, share: f32| {
            let [red, green, blue] = colour.0;
            let (own, turned) = (
                Color::srgb_u8(red, green, blue),
                Color::srgb_u8(red, green, blue).rotate_hue(SHIFT * shade as f32),
            );
            Colour(own.mix(&turned, share).to_srgba().to_u8_array_no_alpha())
        };
        let mut theme = theme.clone();
        if shade > 0 {
            (theme.accent, theme.light, theme.wall.1) =
                (shifted(theme.accent, 1.0), shifted(theme.light, 0.7), shifted(theme.wall.1, 0.5));
        }
        theme
    }

    /// The spaces that open onto this one.
    pub fn beside(&self, space: Space) -> impl Iterator<Item = Space> {
        let (ways, ends) = match space {
            Space::Room(room) => (self.ways.from(room), None),
            Space::Passage(id) => {
                (&[][..], Some([self.level().opening(id).from, self.level().opening(id).to]))
            }
        };
        ways.iter().map(|way| Space::Passage(way.passage)).chain(ends.into_iter().flatten().map(Space::Room))
    }
}

#[derive(Resource, Default)]
pub(in crate::app) struct Generation {
    task: Option<Task<Result<Built, Error>>>,
    /// The commission changed while the task was running.
    outdated: bool,
    /// Why the latest commission gave no level.
    pub error: Option<Error>,
}

impl Generation {
    pub fn is_busy(&self) -> bool {
        self.task.is_some() || self.outdated
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Generation>().add_systems(Update, (collect, start).chain());
}

/// One task runs at a time, so that dragging a slider cannot queue up work.
fn start(commission: Res<Commission>, mut generation: ResMut<Generation>) {
    generation.outdated |= commission.is_changed();
    if generation.outdated && generation.task.is_none() {
        let commission = commission.clone();
        generation.task = Some(AsyncComputeTaskPool::get().spawn(async move { build(&commission) }));
        generation.outdated = false;
    }
}

fn collect(mut commands: Commands, mut generation: ResMut<Generation>) {
    let Some(result) = generation.task.as_mut().and_then(check_ready) else { return };
    generation.task = None;
    generation.error = result.as_ref().err().cloned();
    if let Ok(built) = result {
        commands.insert_resource(Dungeon(Arc::new(built)));
        commands.trigger(Restart);
    }
}

fn build(Commission { order, request }: &Commission) -> Result<Built, Error> {
    let generated = order.fill(request, &mut ())?;
    let level = &generated.level;
    level.check_walkable().map_err(Error::CannotBuild)?;
    let (tiles, mission) = (Tiles::new(level), level.mission());
    Ok(Built {
        structures: tiles
            .spaces()
            .map(|space| (space, geometry::obstacles(level, &tiles, &order.content, space)))
            .collect(),
        navigation: Navigation::new(level, &tiles),
        bounds: level.bounds(),
        middles: level.rooms.iter().map(|room| room.middle()).collect(),
        ways: mission.with_windows_as_passages().ways(),
        key_looks: KeyLooks::new(&mission),
        mission,
        content: order.content.clone(),
        tiles,
        generated,
    })
}
