//! Sites and regions of a world, and the square and hexagonal grids that they lie on.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    base::{limits, parsing::Diagnostic},
};

/// The position of one block in a world. `x` runs east and `z` south.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "[i32; 2]", into = "[i32; 2]")]
pub struct Site {
    /// The column, which increases to the east.
    pub x: i32,
    /// The row, which increases to the south.
    pub z: i32,
}

impl Site {
    /// The site in this column and row.
    pub const fn new(x: i32, z: i32) -> Self {
        Self { x, z }
    }
}

impl From<[i32; 2]> for Site {
    fn from([x, z]: [i32; 2]) -> Self {
        Self { x, z }
    }
}

impl From<Site> for [i32; 2] {
    fn from(site: Site) -> Self {
        [site.x, site.z]
    }
}

/// A rectangle of sites that includes both of its corners. As text, a region is written `X0,Z0,X1,Z1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "[i64; 4]", into = "[i32; 4]")]
pub struct Region {
    pub(crate) min: Site,
    pub(crate) max: Site,
}

impl Region {
    /// The region that holds every valid site.
    pub(crate) const ALL: Self = Self::around(Site::new(0, 0), limits::MAX_SITE_COORDINATE);

    /// Makes a region from its north-west and south-east corners. Fails if the corners are out of order, or
    /// if a coordinate is beyond 2,000,000,000 in either direction.
    pub fn new(min: Site, max: Site) -> Result<Self, Error> {
        Ok(Self::try_from([min.x, min.z, max.x, max.z].map(i64::from)).map_err(Diagnostic::new)?)
    }

    /// The region's north-west and south-east corners.
    pub fn corners(self) -> [Site; 2] {
        [self.min, self.max]
    }

    /// The region's sites, row by row.
    pub fn sites(self) -> impl Iterator<Item = Site> + Clone {
        (self.min.z..=self.max.z).flat_map(move |z| (self.min.x..=self.max.x).map(move |x| Site { x, z }))
    }

    /// Whether a site is inside the region.
    pub fn contains(self, site: Site) -> bool {
        (self.min.x..=self.max.x).contains(&site.x) && (self.min.z..=self.max.z).contains(&site.z)
    }

    /// The region's width and height in sites.
    pub fn size(self) -> [u64; 2] {
        [self.max.x.abs_diff(self.min.x), self.max.z.abs_diff(self.min.z)].map(|span| u64::from(span) + 1)
    }

    /// The square that extends `reach` sites from `site` in each direction.
    pub(crate) const fn around(site: Site, reach: i32) -> Self {
        Self { min: site, max: site }.widened(reach)
    }

    /// A region of this width and height around the origin. A side of even length has its extra site to the
    /// west or the north.
    pub(crate) fn centred_on_origin([width, height]: [u32; 2]) -> Self {
        let [x, z] = [width, height].map(|side| side.clamp(1, 2 * limits::MAX_SITE_COORDINATE as u32 + 1));
        Self {
            min: Site::new(-((x / 2) as i32), -((z / 2) as i32)),
            max: Site::new(((x - 1) / 2) as i32, ((z - 1) / 2) as i32),
        }
    }

    pub(crate) const fn widened(self, by: i32) -> Self {
        Self {
            min: Site::new(self.min.x - by, self.min.z - by),
            max: Site::new(self.max.x + by, self.max.z + by),
        }
    }

    pub(crate) fn area(self) -> u64 {
        self.size().iter().product()
    }

    pub(crate) fn overlap(self, other: Self) -> Option<Self> {
        let min = Site::new(self.min.x.max(other.min.x), self.min.z.max(other.min.z));
        let max = Site::new(self.max.x.min(other.max.x), self.max.z.min(other.max.z));
        (min.x <= max.x && min.z <= max.z).then_some(Self { min, max })
    }

    /// The index of a site in the order of [`Self::sites`]. The site must be inside the region.
    pub(crate) fn index(self, site: Site) -> usize {
        (site.z - self.min.z) as usize * self.size()[0] as usize + (site.x - self.min.x) as usize
    }
}

impl TryFrom<[i64; 4]> for Region {
    type Error = String;
    fn try_from(numbers: [i64; 4]) -> Result<Self, String> {
        let [x0, z0, x1, z1] = numbers.map(|number| number as i32);
        if numbers.iter().any(|number| number.unsigned_abs() > limits::MAX_SITE_COORDINATE as u64) {
            Err(format!("a coordinate is past the limit of {} either way", limits::MAX_SITE_COORDINATE))
        } else if x0 > x1 || z0 > z1 {
            Err("a region is X0,Z0,X1,Z1, with X0 at most X1 and Z0 at most Z1".to_owned())
        } else {
            Ok(Self { min: Site::new(x0, z0), max: Site::new(x1, z1) })
        }
    }
}

impl From<Region> for [i32; 4] {
    fn from(Region { min, max }: Region) -> Self {
        [min.x, min.z, max.x, max.z]
    }
}

impl FromStr for Region {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<i64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        let four = numbers.and_then(|numbers| <[i64; 4]>::try_from(numbers).ok());
        four.ok_or("a region is four whole numbers, as in -10,-10,10,10")?.try_into()
    }
}

/// The shape of a world's sites, which decides the neighbours that each site has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Grid {
    /// Square sites with four neighbours. In distances, a diagonal step counts as one.
    #[default]
    Square,
    /// Hexagonal sites with points to the north and south. Odd rows lie half a site to the east.
    Hexagonal,
}

/// A side of a square or hexagonal block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockSide {
    North,
    NorthEast,
    East,
    SouthEast,
    South,
    SouthWest,
    West,
    NorthWest,
}

impl fmt::Display for BlockSide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]
                [*self as usize],
        )
    }
}

impl Grid {
    /// The sides of a site in clockwise order, so that opposite sides are half of the list apart.
    pub(crate) fn sides(self) -> &'static [BlockSide] {
        use BlockSide::*;
        match self {
            Self::Square => &[North, East, South, West],
            Self::Hexagonal => &[NorthEast, East, SouthEast, SouthWest, West, NorthWest],
        }
    }

    /// How far row `z` is shifted to the east, in half sites.
    fn row_shift(self, z: i32) -> i32 {
        if self == Self::Hexagonal { z & 1 } else { 0 }
    }

    /// The neighbours of a site, in the order of [`Self::sides`].
    pub(crate) fn neighbours(self, Site { x, z }: Site) -> impl Iterator<Item = Site> {
        // On a hexagonal grid, these are the columns of the diagonal neighbours.
        let east = x + self.row_shift(z);
        let west = east - 1;
        self.sides().iter().map(move |side| match side {
            BlockSide::North => Site::new(x, z - 1),
            BlockSide::NorthEast => Site::new(east, z - 1),
            BlockSide::East => Site::new(x + 1, z),
            BlockSide::SouthEast => Site::new(east, z + 1),
            BlockSide::South => Site::new(x, z + 1),
            BlockSide::SouthWest => Site::new(west, z + 1),
            BlockSide::West => Site::new(x - 1, z),
            BlockSide::NorthWest => Site::new(west, z - 1),
        })
    }

    /// The columns of row `z` that are within `steps` of a site. The row itself must be within `steps` of the
    /// site.
    pub(crate) fn columns_within(self, site: Site, steps: i32, z: i32) -> RangeInclusive<i32> {
        // The reach and the offset are both in half sites.
        let reach = if self == Self::Hexagonal { 2 * steps - (z - site.z).abs() } else { 2 * steps };
        let offset = self.row_shift(site.z) - self.row_shift(z);
        site.x + (offset - reach) / 2..=site.x + (offset + reach) / 2
    }

    /// The greatest share of sites that can be chosen so that no two are within `steps` of each other.
    pub(crate) fn max_packing_density(self, steps: u32) -> f64 {
        let square = f64::from(steps + 1).powi(2);
        1.0 / if self == Self::Hexagonal { (0.75 * square).ceil() } else { square }
    }

    /// The height of a row, as a share of a site's width.
    pub(crate) fn row_height(self) -> f64 {
        if self == Self::Hexagonal { 0.75f64.sqrt() } else { 1.0 }
    }

    /// The centre of a site on a map, measured in site widths.
    pub(crate) fn map_position(self, site: Site) -> [f64; 2] {
        [f64::from(site.x) + f64::from(self.row_shift(site.z)) / 2.0, f64::from(site.z) * self.row_height()]
    }

    /// The corners of a polygon on a map that encloses every site within `steps` of `site`.
    #[cfg(feature = "game")]
    pub(crate) fn outline(self, site: Site, steps: u32) -> Vec<[f64; 2]> {
        let corners: &[[f64; 2]] = match self {
            Self::Square => &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
            Self::Hexagonal => &[[-0.5, -1.0], [0.5, -1.0], [1.0, 0.0], [0.5, 1.0], [-0.5, 1.0], [-1.0, 0.0]],
        };
        let [x, y] = self.map_position(site);
        let reach = f64::from(steps) + 0.5;
        corners
            .iter()
            .map(|[across, down]| [x + across * reach, y + down * reach * self.row_height()])
            .collect()
    }

    /// The site under a point on a map. The point is measured in site widths.
    pub(crate) fn site_at(self, [x, y]: [f64; 2]) -> Site {
        let nearest_in_row = |z: i32| Site::new((x - f64::from(self.row_shift(z)) / 2.0).round() as i32, z);
        let distance_squared = |site| {
            let [centre_x, centre_y] = self.map_position(site);
            (centre_x - x).powi(2) + (centre_y - y).powi(2)
        };

        let row = (y / self.row_height()).floor() as i32;
        let north = nearest_in_row(row);
        let south = nearest_in_row(row.saturating_add(1));
        if distance_squared(north) <= distance_squared(south) { north } else { south }
    }
}
