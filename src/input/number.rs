//! Readers for numbers that must lie in a range, so that the error points at the number.

use serde::{Deserialize, Deserializer, de::Error};

/// A number above 0 and up to `MOST`.
pub(crate) fn above_zero<'de, const MOST: u32, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    match f32::deserialize(input)? {
        value if value > 0.0 && value <= MOST as f32 => Ok(value),
        value => {
            Err(D::Error::custom(format!("{value} is out of range: use a number above 0 and up to {MOST}")))
        }
    }
}

/// A number from 0 to `MOST`.
pub(crate) fn up_to<'de, const MOST: u32, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    match f32::deserialize(input)? {
        value if (0.0..=MOST as f32).contains(&value) => Ok(value),
        value => Err(D::Error::custom(format!("{value} is out of range: use a number from 0 to {MOST}"))),
    }
}

/// A whole number from `LEAST` to `MOST`.
pub(crate) fn whole<'de, const LEAST: u32, const MOST: u32, D: Deserializer<'de>>(
    input: D,
) -> Result<u32, D::Error> {
    match u32::deserialize(input)? {
        value if (LEAST..=MOST).contains(&value) => Ok(value),
        value => Err(D::Error::custom(format!(
            "{value} is out of range: use a whole number from {LEAST} to {MOST}"
        ))),
    }
}
