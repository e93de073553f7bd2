//! Builds the town above the dungeons, in metres: the props on each block, and the dungeon entrances.

mod route;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{ConvexSolid, PropPlacement, ThemeMaterialSlot, VisibleGeometry, heading_vector};
use crate::{
    Content, PropName, Seed,
    base::{
        grid::Heading,
        seed::{SeededRng, random_index},
    },
    content::{themes::Theme, town::TownBlockLook},
    world::{Region, Site, World},
};

/// The length of a town block's side, in metres.
pub(crate) const TOWN_BLOCK_SIZE: f32 = 16.0;
/// The name of the theme that colours the sky, the sun and bare ground.
pub(crate) const SKY_THEME: &str = "dusk";
/// Dungeons start one level deeper for every this many blocks from the town's origin.
const BLOCKS_PER_DEPTH: u32 = 12;
/// The radius, in blocks, of the search for the nearest dungeon entrance.
const ENTRANCE_SEARCH_BLOCKS: i32 = 30;
/// A solid whose base is at least this many metres above the ground has no collider.
const OVERHEAD_HEIGHT: f32 = 2.3;
/// A solid that is less than this many metres tall is a marking on the ground, and has no collider.
const MIN_COLLIDER_HEIGHT: f32 = 0.1;

/// The town of one seed, whose blocks are built on demand.
#[derive(Clone)]
pub(crate) struct TownGeometry {
    pub world: World,
    content: Arc<Content>,
}

/// The solids, lamps and theme of one town block.
pub(crate) struct BuiltTownBlock {
    pub built: VisibleGeometry,
    pub theme: Theme,
}

/// An axis-aligned bounding box, in metres.
#[derive(Clone, Copy)]
pub(crate) struct BoundingBox {
    pub min: Vec3,
    pub max: Vec3,
}

impl BoundingBox {
    /// Returns the bounding box of some solids, or `None` if there are none.
    pub fn around<'a>(solids: impl IntoIterator<Item = &'a ConvexSolid>) -> Option<Self> {
        let corners =
            solids.into_iter().flat_map(ConvexSolid::hull).map(|corner| Self { min: corner, max: corner });
        corners.reduce(|a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    /// Whether the two boxes are less than `metres` apart along both x and z. Height is ignored.
    fn is_within(self, metres: f32, other: Self) -> bool {
        (self.min.xz() - metres).cmplt(other.max.xz()).all()
            && (other.min.xz() - metres).cmplt(self.max.xz()).all()
    }
}

/// Returns the centre of a town block's ground, in metres.
pub(crate) fn block_centre(site: Site) -> Vec3 {
    Vec3::new(site.x as f32, 0.0, site.z as f32) * TOWN_BLOCK_SIZE
}

/// Returns the town block that contains a point. Coordinates are clamped to a limit that no player can walk
/// to.
pub(crate) fn site_at(point: Vec3) -> Site {
    const MAX_BLOCK_COORDINATE: i32 = 1_000_000;
    point
        .xz()
        .to_array()
        .map(|metres| {
            ((metres / TOWN_BLOCK_SIZE).round() as i32).clamp(-MAX_BLOCK_COORDINATE, MAX_BLOCK_COORDINATE)
        })
        .into()
}

/// Returns the starting depth of the dungeon beneath an entrance, which grows with distance from the origin.
pub(crate) fn depth_at(site: Site) -> u32 {
    site.x.unsigned_abs().max(site.z.unsigned_abs()) / BLOCKS_PER_DEPTH
}

/// Returns the seed of the dungeon beneath an entrance.
pub(crate) fn seed_at(town: &Seed, site: Site) -> Seed {
    format!("{town}@{},{}", site.x, site.z).as_str().into()
}

impl BuiltTownBlock {
    /// Lists the block's solids that a player collides with.
    pub fn colliders(&self) -> impl Iterator<Item = &ConvexSolid> {
        self.built
            .solids
            .iter()
            .filter(|solid| solid.base.y < OVERHEAD_HEIGHT && solid.size.y >= MIN_COLLIDER_HEIGHT)
    }
}

impl TownGeometry {
    pub fn new(content: Arc<Content>, seed: Seed) -> Self {
        Self { world: content.town(seed), content }
    }

    /// Returns the themes and props for a kind of block, given its index in the world's list of blocks.
    pub fn block_look(&self, block: usize) -> &TownBlockLook {
        &self.content.town.looks[block]
    }

    pub fn is_entrance(&self, site: Site) -> bool {
        self.world.block_index_at(site, 0).is_some_and(|block| self.block_look(block).entrance)
    }

    /// Finds the dungeon entrance nearest to a point, leaving out the `closed` ones.
    pub fn nearest_entrance(&self, point: Vec3, closed: &[Site]) -> Option<Site> {
        let nearby = self.world.blocks(Region::around(site_at(point), ENTRANCE_SEARCH_BLOCKS), 0).ok()?;
        let is_open = |site: &Site| {
            nearby.block_index_at(*site).is_some_and(|block| self.block_look(block).entrance)
                && !closed.contains(site)
        };
        nearby
            .region()
            .sites()
            .filter(is_open)
            .min_by_key(|&site| block_centre(site).distance_squared(point) as u64)
    }

    /// Returns the direction that a block's main prop faces.
    pub fn front_heading(&self, site: Site) -> Heading {
        let fixed_facing = self
            .world
            .block_index_at(site, 0)
            .and_then(|block| self.world.spec().blocks[block].facing.first());
        fixed_facing.map_or_else(
            || Heading::ALL[random_index(&mut self.block_rng("front", site), 4)],
            |&facing| facing.into(),
        )
    }

    /// Returns an unobstructed point near the middle of a block's front edge.
    pub fn free_ground_in_front(&self, site: Site) -> Vec3 {
        self.free_ground(
            block_centre(site) + heading_vector(self.front_heading(site)) * (TOWN_BLOCK_SIZE / 2.0 - 1.0),
        )
    }

    /// Returns a random number generator that depends only on the town's seed, the block and `purpose`.
    fn block_rng(&self, purpose: &str, site: Site) -> SeededRng {
        site.streams(self.world.seed().streams().named(purpose)).rng()
    }

    /// Builds one town block. A site with no block becomes solid rock, so that a town with bounds has a wall
    /// around it.
    pub fn build_block(&self, site: Site) -> BuiltTownBlock {
        let random = &mut self.block_rng("lot", site);
        let origin = block_centre(site);
        let half = Vec3::new(TOWN_BLOCK_SIZE, 0.0, TOWN_BLOCK_SIZE) / 2.0;
        let slab = |surface, top: f32| {
            ConvexSolid::from_corners(surface, origin - half - Vec3::Y, origin + half + Vec3::Y * top)
        };
        let theme = |name| self.content.themes.get(name).clone();
        let Some(block) = self.world.block_index_at(site, 0) else {
            return BuiltTownBlock {
                built: VisibleGeometry {
                    solids: vec![slab(ThemeMaterialSlot::Trim, 7.0)],
                    lamps: Vec::new(),
                },
                theme: theme(&SKY_THEME.into()),
            };
        };

        let look = self.block_look(block);
        let mut built = VisibleGeometry::default();
        let mut footprints = Vec::new();
        let pick_prop = |names: &[PropName], random: &mut SeededRng| {
            names.get(random_index(random, names.len().max(1))).cloned()
        };

        // The block gets one prop for each direction that it faces, and then its main prop.
        let side_props =
            self.world.spec().blocks[block].facing.iter().take(4).map(|&way| (&look.each_way, way.into()));
        for (names, facing) in side_props.chain([(&look.one_of, self.front_heading(site))]) {
            let prop = pick_prop(names, random)
                .map(|name| self.build_prop(&name, PropPlacement { origin, facing }))
                .unwrap_or_default();
            footprints.extend(BoundingBox::around(
                prop.solids.iter().filter(|solid| solid.base.y < OVERHEAD_HEIGHT),
            ));
            built.solids.extend(prop.solids);
            built.lamps.extend(prop.lamps);
        }

        for name in &look.scatter {
            if let Some(prop) = self.scatter_prop(name, origin, &mut footprints, random) {
                built.solids.extend(prop.solids);
                built.lamps.extend(prop.lamps);
            }
        }
        if !look.entrance || look.one_of.is_empty() {
            built.solids.push(slab(ThemeMaterialSlot::Floor, 0.0));
        }

        let sky = SKY_THEME.into();
        let theme_name = look.themes.get(random_index(random, look.themes.len().max(1))).unwrap_or(&sky);
        BuiltTownBlock { built, theme: theme(theme_name) }
    }

    /// Builds the named prop. The result is empty if the content does not define the prop.
    fn build_prop(&self, name: &PropName, placement: PropPlacement) -> VisibleGeometry {
        let mut built = VisibleGeometry::default();
        if let Some(prop) = self.content.props.get(name) {
            placement.add_prop(prop, &mut built);
        }
        built
    }

    /// Builds a prop at a random position on a block, and adds its bounding box to `footprints`. The prop
    /// keeps far enough from other props and from the block's edge for a player to walk between them. Returns
    /// `None` if no such position is found.
    fn scatter_prop(
        &self,
        name: &PropName,
        block_middle: Vec3,
        footprints: &mut Vec<BoundingBox>,
        random: &mut SeededRng,
    ) -> Option<VisibleGeometry> {
        const MAX_ATTEMPTS: usize = 5;
        const MIN_GAP_METRES: f32 = 1.6;
        let random_offset = |random: &mut SeededRng| {
            (random_index(random, 1001) as f32 / 1000.0 - 0.5) * (TOWN_BLOCK_SIZE - MIN_GAP_METRES)
        };

        for _ in 0..MAX_ATTEMPTS {
            let x = random_offset(random);
            let z = random_offset(random);
            let facing = Heading::ALL[random_index(random, 4)];
            let prop =
                self.build_prop(name, PropPlacement { origin: block_middle + Vec3::new(x, 0.0, z), facing });

            let Some(footprint) =
                BoundingBox::around(prop.solids.iter().filter(|solid| solid.base.y < OVERHEAD_HEIGHT))
            else {
                continue;
            };
            let reach =
                (footprint.min - block_middle).xz().abs().max((footprint.max - block_middle).xz().abs());
            let fits = reach.cmple(Vec2::splat((TOWN_BLOCK_SIZE - MIN_GAP_METRES) / 2.0)).all()
                && !footprints.iter().any(|&other| footprint.is_within(MIN_GAP_METRES, other));
            if fits {
                footprints.push(footprint);
                return Some(prop);
            }
        }
        None
    }
}
