//! Seeds, and the separate random streams drawn from one.

use std::{fmt, hash::BuildHasher, str::FromStr};

use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use serde::{Deserialize, Serialize, de};

/// The generator behind every random choice. It is a named one, so its output never changes.
pub(crate) type Random = Xoshiro256PlusPlus;

/// What a level is grown from: any 64-bit number, negative too, or any text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed(Written);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Written {
    Number(i128),
    Text(String),
}

impl Seed {
    /// A fresh seed, short enough to read out.
    pub fn random() -> Self {
        Self::from(std::hash::RandomState::new().hash_one(()) % 1_000_000_000)
    }

    /// The seed `offset` places on in a batch: 7, 8, 9, or `cave`, `cave+1`, `cave+2`.
    pub fn plus(&self, offset: u64) -> Self {
        match &self.0 {
            Written::Number(number) => match number + i128::from(offset) {
                sum if sum < 0 => Self(Written::Number(sum)),
                sum => Self::from(sum as u64),
            },
            Written::Text(_) if offset == 0 => self.clone(),
            Written::Text(text) => Self(Written::Text(format!("{text}+{offset}"))),
        }
    }

    /// The root of this seed's random streams.
    pub(crate) fn streams(&self) -> Streams {
        match &self.0 {
            Written::Number(number) => Streams(*number as u64).nth(u64::from(*number < 0)),
            Written::Text(text) => Streams(0).named(text),
        }
    }
}

impl Default for Seed {
    fn default() -> Self {
        Self::from(0)
    }
}

impl From<u64> for Seed {
    fn from(number: u64) -> Self {
        Self(Written::Number(number.into()))
    }
}

impl From<&str> for Seed {
    fn from(text: &str) -> Self {
        let text = text.trim();
        let number = text.parse::<u64>().map(i128::from).or_else(|_| text.parse::<i64>().map(i128::from));
        Self(number.map_or_else(|_| Written::Text(text.to_owned()), Written::Number))
    }
}

impl FromStr for Seed {
    type Err = std::convert::Infallible;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.into())
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Written::Number(number) => number.fmt(f),
            Written::Text(text) => text.fmt(f),
        }
    }
}

impl Serialize for Seed {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl schemars::JsonSchema for Seed {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Seed".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": ["string", "integer"], "description": "Any 64-bit number, or any text."})
    }
}

impl<'de> Deserialize<'de> for Seed {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Seed;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a seed: text or a whole number")
            }
            fn visit_str<E>(self, text: &str) -> Result<Seed, E> {
                Ok(text.into())
            }
            fn visit_u64<E>(self, number: u64) -> Result<Seed, E> {
                Ok(number.into())
            }
            fn visit_i64<E>(self, number: i64) -> Result<Seed, E> {
                Ok(Seed(Written::Number(number.into())))
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

/// A node in a tree of independent random streams, so that editing one step leaves the others alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Streams(u64);

impl Streams {
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.nth(u64::MAX), |streams, byte| streams.nth(byte.into()))
    }

    pub fn nth(self, number: u64) -> Self {
        Self(scramble(scramble(self.0).wrapping_add(number)))
    }

    pub fn random(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

/// One round of SplitMix64.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

/// A position in `0..count`. It is drawn as a `u32` so that 32-bit machines agree.
pub(crate) fn pick(random: &mut Random, count: usize) -> usize {
    rand::RngExt::random_range(random, 0..count as u32) as usize
}

pub(crate) fn shuffle<T>(random: &mut Random, items: &mut [T]) {
    (1..items.len()).for_each(|at| items.swap(at, pick(random, at + 1)));
}

/// The position of one weight, drawn in proportion to the weights; `None` if all are zero.
pub(crate) fn pick_weighted(
    random: &mut Random,
    weights: impl Iterator<Item = u32> + Clone,
) -> Option<usize> {
    let total: u64 = weights.clone().map(u64::from).sum();
    let mut left = (total > 0).then(|| rand::RngExt::random_range(random, 0..total))?;
    weights.map(u64::from).position(|weight| {
        let hit = left < weight;
        left = left.saturating_sub(weight);
        hit
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_normalised_and_anything_else_is_text() {
        let shown = |text: &str, offset| Seed::from(text).plus(offset).to_string();
        assert_eq!(shown(" 007 ", 1), "8");
        assert_eq!(shown("-2", 1), "-1");
        assert_eq!(shown("-2", 3), "1");
        assert_eq!(shown("18446744073709551615", 1), "0");
        assert_eq!(shown("18446744073709551616", 0), "18446744073709551616");
        assert_eq!(shown("grotte é", 2), "grotte é+2");
    }

    #[test]
    fn a_negative_seed_is_not_its_unsigned_twin() {
        assert_ne!(Seed::from("-1").streams().0, Seed::from(u64::MAX).streams().0);
    }

    /// `rand` may change its distributions in a minor release, which would change every level.
    #[test]
    fn draws_are_pinned() {
        let mut random = Seed::from("undercroft").streams().named("test").random();
        let picks = [10, 1000, 3].map(|count| pick(&mut random, count));
        let weighted = [(); 4].map(|()| pick_weighted(&mut random, [1, 0, 5, 2].into_iter()).unwrap());
        insta::assert_snapshot!(format!("{picks:?} {weighted:?}"));
    }
}
