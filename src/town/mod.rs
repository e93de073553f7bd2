//! The town above the dungeons, in metres: what stands on each block, and where its entrances are.

mod route;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::{
    Content, PropName, Seed,
    content::{themes::Theme, town::Look},
    geometry::{Architecture, Solid, Stance, Surface, direction},
    grid::Heading,
    seed::{Random, pick},
    world::{Region, Site, World},
};

/// The side of a block.
pub(crate) const BLOCK: f32 = 16.0;
/// The theme of the sky, the sun and bare ground.
pub(crate) const SKY: &str = "dusk";
/// Blocks from the origin for each level of depth that the dungeons gain.
const BLOCKS_A_DEPTH: u32 = 12;
/// Blocks within which an entrance is looked for.
const LOOKOUT: i32 = 30;
/// What starts higher than this is not collided with, and what is flatter than this is paint.
const OVERHEAD: f32 = 2.3;
const PAINT: f32 = 0.1;

#[derive(Clone)]
pub(crate) struct Town {
    pub world: World,
    content: Arc<Content>,
}

/// One block as built.
pub(crate) struct Lot {
    pub built: Architecture,
    pub theme: Theme,
}

/// An upright box.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub min: Vec3,
    pub max: Vec3,
}

impl Extent {
    pub fn of<'a>(solids: impl IntoIterator<Item = &'a Solid>) -> Option<Self> {
        let corners =
            solids.into_iter().flat_map(Solid::hull).map(|corner| Self { min: corner, max: corner });
        corners.reduce(|a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    /// As seen from above.
    fn is_within(self, metres: f32, other: Self) -> bool {
        (self.min.xz() - metres).cmplt(other.max.xz()).all()
            && (other.min.xz() - metres).cmplt(self.max.xz()).all()
    }
}

/// The middle of a block's ground.
pub(crate) fn middle(site: Site) -> Vec3 {
    Vec3::new(site.x as f32, 0.0, site.z as f32) * BLOCK
}

/// The block that a point is in. Nobody can walk as far as the limit.
pub(crate) fn site_at(point: Vec3) -> Site {
    const FARTHEST: i32 = 1_000_000;
    point.xz().to_array().map(|metres| ((metres / BLOCK).round() as i32).clamp(-FARTHEST, FARTHEST)).into()
}

/// The levels of depth that the dungeon beneath an entrance starts with.
pub(crate) fn depth_at(site: Site) -> u32 {
    site.x.unsigned_abs().max(site.z.unsigned_abs()) / BLOCKS_A_DEPTH
}

/// The seed of the dungeon beneath an entrance.
pub(crate) fn seed_at(town: &Seed, site: Site) -> Seed {
    format!("{town}@{},{}", site.x, site.z).as_str().into()
}

impl Lot {
    pub fn obstacles(&self) -> impl Iterator<Item = &Solid> {
        self.built.solids.iter().filter(|solid| solid.base.y < OVERHEAD && solid.size.y >= PAINT)
    }
}

impl Town {
    pub fn new(content: Arc<Content>, seed: Seed) -> Self {
        Self { world: content.town(seed), content }
    }

    pub fn look(&self, block: usize) -> &Look {
        &self.content.town.looks[block]
    }

    pub fn is_entrance(&self, site: Site) -> bool {
        self.world.index_at(site, 0).is_some_and(|block| self.look(block).entrance)
    }

    pub fn nearest_entrance(&self, point: Vec3, closed: &[Site]) -> Option<Site> {
        let near = self.world.blocks(Region::around(site_at(point), LOOKOUT), 0).ok()?;
        let is_open = |site: &Site| {
            near.index_at(*site).is_some_and(|it| self.look(it).entrance) && !closed.contains(site)
        };
        near.region().sites().filter(is_open).min_by_key(|&site| middle(site).distance_squared(point) as u64)
    }

    /// The way that a block's main prop faces.
    pub fn front(&self, site: Site) -> Heading {
        let given =
            self.world.index_at(site, 0).and_then(|block| self.world.spec().blocks[block].facing.first());
        given.map_or_else(|| Heading::ALL[pick(&mut self.random("front", site), 4)], |&facing| facing.into())
    }

    /// Free ground in front of a block's middle.
    pub fn forecourt(&self, site: Site) -> Vec3 {
        self.free_ground(middle(site) + direction(self.front(site)) * (BLOCK / 2.0 - 1.0))
    }

    fn random(&self, purpose: &str, site: Site) -> Random {
        site.streams(self.world.seed().streams().named(purpose)).random()
    }

    /// Void is a block of rock, so that a town with bounds has a wall round it.
    pub fn lot(&self, site: Site) -> Lot {
        let (random, origin, half) =
            (&mut self.random("lot", site), middle(site), Vec3::new(BLOCK, 0.0, BLOCK) / 2.0);
        let slab = |surface, top: f32| {
            Solid::between(surface, origin - half - Vec3::Y, origin + half + Vec3::Y * top)
        };
        let theme = |name| self.content.themes.get(name).clone();
        let Some(block) = self.world.index_at(site, 0) else {
            return Lot {
                built: Architecture { solids: vec![slab(Surface::Trim, 7.0)], lamps: Vec::new() },
                theme: theme(&SKY.into()),
            };
        };
        let (look, mut built, mut taken) = (self.look(block), Architecture::default(), Vec::new());
        let one =
            |names: &[PropName], random: &mut Random| names.get(pick(random, names.len().max(1))).cloned();
        let ways =
            self.world.spec().blocks[block].facing.iter().take(4).map(|&way| (&look.each_way, way.into()));
        for (names, facing) in ways.chain([(&look.one_of, self.front(site))]) {
            let prop = one(names, random)
                .map(|name| self.prop(&name, Stance { origin, facing }))
                .unwrap_or_default();
            taken.extend(Extent::of(prop.solids.iter().filter(|solid| solid.base.y < OVERHEAD)));
            built.solids.extend(prop.solids);
            built.lamps.extend(prop.lamps);
        }
        for prop in look.scatter.iter().filter_map(|name| self.scattered(name, origin, &mut taken, random)) {
            built.solids.extend(prop.solids);
            built.lamps.extend(prop.lamps);
        }
        built.solids.extend((!look.entrance || look.one_of.is_empty()).then(|| slab(Surface::Floor, 0.0)));
        let sky = SKY.into();
        Lot { built, theme: theme(look.themes.get(pick(random, look.themes.len().max(1))).unwrap_or(&sky)) }
    }

    fn prop(&self, name: &PropName, stance: Stance) -> Architecture {
        let mut built = Architecture::default();
        self.content.props.get(name).into_iter().for_each(|prop| stance.build(prop, &mut built));
        built
    }

    /// Scattered props keep far enough from each other and from the block's edge to be walked between.
    fn scattered(
        &self,
        name: &PropName,
        middle: Vec3,
        taken: &mut Vec<Extent>,
        random: &mut Random,
    ) -> Option<Architecture> {
        const TRIES: usize = 5;
        const GAP: f32 = 1.6;
        (0..TRIES).find_map(|_| {
            let [x, z] = [(); 2].map(|()| (pick(random, 1001) as f32 / 1000.0 - 0.5) * (BLOCK - GAP));
            let prop = self.prop(
                name,
                Stance { origin: middle + Vec3::new(x, 0.0, z), facing: Heading::ALL[pick(random, 4)] },
            );
            let foot = Extent::of(prop.solids.iter().filter(|solid| solid.base.y < OVERHEAD))?;
            let reach = (foot.min - middle).xz().abs().max((foot.max - middle).xz().abs());
            let fits = reach.cmple(Vec2::splat((BLOCK - GAP) / 2.0)).all()
                && !taken.iter().any(|&other| foot.is_within(GAP, other));
            fits.then(|| taken.push(foot)).map(|()| prop)
        })
    }
}
