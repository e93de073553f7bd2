//! Level seeds, and the independent streams of random numbers that are derived from a seed.

use std::{fmt, hash::BuildHasher, str::FromStr};

use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use serde::{Deserialize, Serialize, de};

/// The random number generator behind every seeded choice. It names one algorithm, unlike `StdRng`, so its
/// output is the same in every release.
pub(crate) type SeededRng = Xoshiro256PlusPlus;

/// The value that determines a generated level: any signed or unsigned 64-bit number, or any text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed(SeedValue);

/// A seed as the user gave it. An `i128` holds both the signed and the unsigned 64-bit range.
#[derive(Clone, Debug, PartialEq, Eq)]
enum SeedValue {
    Number(i128),
    Text(String),
}

impl Seed {
    /// Returns a new random seed of at most nine digits, which is short enough to read aloud.
    pub fn random() -> Self {
        Self::from(std::hash::RandomState::new().hash_one(()) % 1_000_000_000)
    }

    /// Returns the seed that comes `offset` places after this one in a batch. The seed 7 is followed by 8 and
    /// 9, and `cave` by `cave+1` and `cave+2`.
    pub fn plus(&self, offset: u64) -> Self {
        match &self.0 {
            SeedValue::Number(number) => match number + i128::from(offset) {
                sum if sum < 0 => Self(SeedValue::Number(sum)),
                sum => Self::from(sum as u64),
            },
            SeedValue::Text(_) if offset == 0 => self.clone(),
            SeedValue::Text(text) => Self(SeedValue::Text(format!("{text}+{offset}"))),
        }
    }

    /// The root of this seed's random streams.
    pub(crate) fn streams(&self) -> SeedStreams {
        match &self.0 {
            SeedValue::Number(number) => SeedStreams(*number as u64).nth(u64::from(*number < 0)),
            SeedValue::Text(text) => SeedStreams(0).named(text),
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
        Self(SeedValue::Number(number.into()))
    }
}

impl From<&str> for Seed {
    fn from(text: &str) -> Self {
        let text = text.trim();
        let number = text.parse::<u64>().map(i128::from).or_else(|_| text.parse::<i64>().map(i128::from));
        Self(number.map_or_else(|_| SeedValue::Text(text.to_owned()), SeedValue::Number))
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
            SeedValue::Number(number) => number.fmt(f),
            SeedValue::Text(text) => text.fmt(f),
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
        struct SeedVisitor;
        impl de::Visitor<'_> for SeedVisitor {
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
                Ok(Seed(SeedValue::Number(number.into())))
            }
        }
        deserializer.deserialize_any(SeedVisitor)
    }
}

/// A node in a tree of independent random number streams derived from one seed. Each step of generation draws
/// from its own stream, so editing one step does not change the random numbers of the others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeedStreams(u64);

impl SeedStreams {
    /// Derives the child stream with this name.
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.nth(u64::MAX), |streams, byte| streams.nth(byte.into()))
    }

    /// Derives the child stream with this number.
    pub fn nth(self, number: u64) -> Self {
        Self(split_mix_64(split_mix_64(self.0).wrapping_add(number)))
    }

    /// Creates a random number generator at the start of this stream.
    pub fn rng(self) -> SeededRng {
        SeededRng::seed_from_u64(self.0)
    }
}

/// Hashes a number with one round of SplitMix64.
fn split_mix_64(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

/// Returns a random index in `0..count`. The index is drawn as a `u32` so that 32-bit and 64-bit machines get
/// the same one.
pub(crate) fn random_index(rng: &mut SeededRng, count: usize) -> usize {
    rand::RngExt::random_range(rng, 0..count as u32) as usize
}

/// Shuffles the items with the Fisher-Yates algorithm, in the same way on every machine.
pub(crate) fn shuffle<T>(rng: &mut SeededRng, items: &mut [T]) {
    for index in 1..items.len() {
        items.swap(index, random_index(rng, index + 1));
    }
}

/// Returns a random index, with a probability in proportion to its weight, or `None` if all weights are zero.
pub(crate) fn weighted_index(
    rng: &mut SeededRng,
    weights: impl Iterator<Item = u32> + Clone,
) -> Option<usize> {
    let total: u64 = weights.clone().map(u64::from).sum();
    if total == 0 {
        return None;
    }

    let mut remaining: u64 = rand::RngExt::random_range(rng, 0..total);
    for (index, weight) in weights.map(u64::from).enumerate() {
        if remaining < weight {
            return Some(index);
        }
        remaining -= weight;
    }
    None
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
    fn a_negative_seed_differs_from_the_unsigned_seed_with_the_same_bits() {
        assert_ne!(Seed::from("-1").streams().0, Seed::from(u64::MAX).streams().0);
    }

    /// `rand` may change its distributions in a minor release, which would change every level.
    #[test]
    fn draws_are_pinned() {
        let mut rng = Seed::from("undercroft").streams().named("test").rng();
        let picks = [10, 1000, 3].map(|count| random_index(&mut rng, count));
        let weighted = [(); 4].map(|()| weighted_index(&mut rng, [1, 0, 5, 2].into_iter()).unwrap());
        insta::assert_snapshot!(format!("{picks:?} {weighted:?}"));
    }
}
