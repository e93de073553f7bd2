//! Functions for serde's `deserialize_with` that check a number's range while it is parsed, so that the error
//! points at the number.

use serde::{Deserialize, Deserializer, de::Error};

/// Deserialises a number that is above 0 and at most `MAX`.
pub(crate) fn above_zero<'de, const MAX: u32, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    let value = f32::deserialize(input)?;
    if value > 0.0 && value <= MAX as f32 {
        Ok(value)
    } else {
        Err(D::Error::custom(format!("{value} is out of range: use a number above 0 and up to {MAX}")))
    }
}

/// Deserialises a number from 0 to `MAX` inclusive.
pub(crate) fn up_to<'de, const MAX: u32, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    let value = f32::deserialize(input)?;
    if (0.0..=MAX as f32).contains(&value) {
        Ok(value)
    } else {
        Err(D::Error::custom(format!("{value} is out of range: use a number from 0 to {MAX}")))
    }
}

/// Deserialises a whole number from `MIN` to `MAX` inclusive.
pub(crate) fn whole<'de, const MIN: u32, const MAX: u32, D: Deserializer<'de>>(
    input: D,
) -> Result<u32, D::Error> {
    let value = u32::deserialize(input)?;
    if (MIN..=MAX).contains(&value) {
        Ok(value)
    } else {
        Err(D::Error::custom(format!("{value} is out of range: use a whole number from {MIN} to {MAX}")))
    }
}
