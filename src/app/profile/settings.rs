//! `settings.ron`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, de::Error};

use super::bindings::Bindings;
use crate::{
    app::Quality,
    input::{Format, above_zero, up_to},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::app) struct Settings {
    format: Format,
    /// What the usual speed of turning is multiplied by, for the mouse and for a stick.
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub mouse_sensitivity: f32,
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub stick_sensitivity: f32,
    pub invert_y: bool,
    /// Whether the right stick moves and the left one looks.
    pub swap_sticks: bool,
    /// In degrees, from top to bottom.
    #[serde(deserialize_with = "field_of_view")]
    pub field_of_view: f32,
    #[serde(deserialize_with = "up_to::<1, _>")]
    pub volume: f32,
    /// `None` to choose by the graphics adapter.
    pub quality: Option<Quality>,
    pub fullscreen: bool,
    pub hint: bool,
    /// For co-op: what to be called, and the address that was last joined. A password is never kept.
    pub name: String,
    pub last_host: String,
    pub bindings: Bindings,
}

impl Settings {
    pub const FIELD_OF_VIEW: RangeInclusive<f32> = 45.0..=100.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: Format,
            mouse_sensitivity: 1.0,
            stick_sensitivity: 1.0,
            invert_y: false,
            swap_sticks: false,
            field_of_view: 62.0,
            volume: 0.7,
            quality: None,
            fullscreen: false,
            hint: false,
            name: String::new(),
            last_host: String::new(),
            bindings: Bindings::default(),
        }
    }
}

fn field_of_view<'de, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    let (degrees, range) = (f32::deserialize(input)?, Settings::FIELD_OF_VIEW);
    let refusal =
        || D::Error::custom(format!("{degrees} is out of range: use {} to {}", range.start(), range.end()));
    range.contains(&degrees).then_some(degrees).ok_or_else(refusal)
}
