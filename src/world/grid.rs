//! Places in a world, and the square and hexagonal grids that they lie on.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{Error, input::Problem, limits};

/// A place for one block. `x` runs east and `z` south.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "[i32; 2]", into = "[i32; 2]")]
pub struct Site {
    /// Its column.
    pub x: i32,
    /// Its row.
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

/// A rectangle of sites, with both of its corners. It is written `X0,Z0,X1,Z1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "[i64; 4]", into = "[i32; 4]")]
pub struct Region {
    pub(crate) min: Site,
    pub(crate) max: Site,
}

impl Region {
    /// Every site that there is.
    pub(crate) const ALL: Self = Self::around(Site::new(0, 0), limits::SITE);

    /// From its north-west corner to its south-east one. No coordinate may be past 2,000,000,000 either way.
    pub fn new(min: Site, max: Site) -> Result<Self, Error> {
        Ok(Self::try_from([min.x, min.z, max.x, max.z].map(i64::from)).map_err(Problem::new)?)
    }

    /// Its north-west and south-east corners.
    pub fn corners(self) -> [Site; 2] {
        [self.min, self.max]
    }

    /// Its sites, row by row.
    pub fn sites(self) -> impl Iterator<Item = Site> + Clone {
        (self.min.z..=self.max.z).flat_map(move |z| (self.min.x..=self.max.x).map(move |x| Site { x, z }))
    }

    /// Whether a site is in it.
    pub fn contains(self, site: Site) -> bool {
        (self.min.x..=self.max.x).contains(&site.x) && (self.min.z..=self.max.z).contains(&site.z)
    }

    /// Its width and height in sites.
    pub fn size(self) -> [u64; 2] {
        [self.max.x.abs_diff(self.min.x), self.max.z.abs_diff(self.min.z)].map(|span| u64::from(span) + 1)
    }

    pub(crate) const fn around(site: Site, reach: i32) -> Self {
        Self { min: site, max: site }.widened(reach)
    }

    /// An even side has its one site more to the west or the north.
    pub(crate) fn about_origin([width, height]: [u32; 2]) -> Self {
        let [x, z] = [width, height].map(|side| side.clamp(1, 2 * limits::SITE as u32 + 1));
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

    /// The position of one of its sites among [`Self::sites`].
    pub(crate) fn index(self, site: Site) -> usize {
        (site.z - self.min.z) as usize * self.size()[0] as usize + (site.x - self.min.x) as usize
    }
}

impl TryFrom<[i64; 4]> for Region {
    type Error = String;
    fn try_from(numbers: [i64; 4]) -> Result<Self, String> {
        let [x0, z0, x1, z1] = numbers.map(|number| number as i32);
        if numbers.iter().any(|number| number.unsigned_abs() > limits::SITE as u64) {
            Err(format!("a coordinate is past the limit of {} either way", limits::SITE))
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

/// How sites lie beside each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Grid {
    /// Four sides. In distances a diagonal step counts as one.
    #[default]
    Square,
    /// Six sides, with points to the north and south. Odd rows lie half a site to the east.
    Hexagonal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    North,
    NorthEast,
    East,
    SouthEast,
    South,
    SouthWest,
    West,
    NorthWest,
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]
                [*self as usize],
        )
    }
}

impl Grid {
    /// Clockwise, so that each is half of the list away from its opposite.
    pub(crate) fn sides(self) -> &'static [Side] {
        use Side::*;
        match self {
            Self::Square => &[North, East, South, West],
            Self::Hexagonal => &[NorthEast, East, SouthEast, SouthWest, West, NorthWest],
        }
    }

    /// Half sites by which a row lies to the east.
    fn shift(self, z: i32) -> i32 {
        if self == Self::Hexagonal { z & 1 } else { 0 }
    }

    /// The neighbours of a site, in the order of [`Self::sides`].
    pub(crate) fn beside(self, Site { x, z }: Site) -> impl Iterator<Item = Site> {
        let (west, east) = (x + self.shift(z) - 1, x + self.shift(z));
        self.sides().iter().map(move |side| match side {
            Side::North => Site::new(x, z - 1),
            Side::NorthEast => Site::new(east, z - 1),
            Side::East => Site::new(x + 1, z),
            Side::SouthEast => Site::new(east, z + 1),
            Side::South => Site::new(x, z + 1),
            Side::SouthWest => Site::new(west, z + 1),
            Side::West => Site::new(x - 1, z),
            Side::NorthWest => Site::new(west, z - 1),
        })
    }

    /// The columns of row `z` that are within `steps` of a site. The row must be.
    pub(crate) fn within(self, site: Site, steps: i32, z: i32) -> RangeInclusive<i32> {
        let halves = if self == Self::Hexagonal { 2 * steps - (z - site.z).abs() } else { 2 * steps };
        let lean = self.shift(site.z) - self.shift(z);
        site.x + (lean - halves) / 2..=site.x + (lean + halves) / 2
    }

    /// The greatest share of sites that can have no two within `steps`.
    pub(crate) fn packing(self, steps: u32) -> f64 {
        let square = f64::from(steps + 1).powi(2);
        1.0 / if self == Self::Hexagonal { (0.75 * square).ceil() } else { square }
    }

    /// The height of a row, as a share of a site's width.
    pub(crate) fn row_height(self) -> f64 {
        if self == Self::Hexagonal { 0.75f64.sqrt() } else { 1.0 }
    }

    /// The middle of a site on a map, in sites' widths.
    pub(crate) fn middle(self, site: Site) -> [f64; 2] {
        [f64::from(site.x) + f64::from(self.shift(site.z)) / 2.0, f64::from(site.z) * self.row_height()]
    }

    /// The corners of a line on a map round all that is within `steps` of a site.
    pub(crate) fn outline(self, site: Site, steps: u32) -> Vec<[f64; 2]> {
        let corners: &[[f64; 2]] = match self {
            Self::Square => &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
            Self::Hexagonal => &[[-0.5, -1.0], [0.5, -1.0], [1.0, 0.0], [0.5, 1.0], [-0.5, 1.0], [-1.0, 0.0]],
        };
        let ([x, y], reach) = (self.middle(site), f64::from(steps) + 0.5);
        corners
            .iter()
            .map(|[across, down]| [x + across * reach, y + down * reach * self.row_height()])
            .collect()
    }

    /// The site under a point of a map.
    pub(crate) fn site_at(self, [x, y]: [f64; 2]) -> Site {
        let row = (y / self.row_height()).floor() as i32;
        let [one, other] = [row, row.saturating_add(1)]
            .map(|z| Site::new((x - f64::from(self.shift(z)) / 2.0).round() as i32, z));
        let gap = |site| {
            let [across, down] = self.middle(site);
            (across - x).powi(2) + (down - y).powi(2)
        };
        if gap(one) <= gap(other) { one } else { other }
    }
}
