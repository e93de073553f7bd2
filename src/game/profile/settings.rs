//! The player's settings, which are saved as `settings.ron`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, de::Error};

use super::bindings::InputBindings;
use crate::{
    base::parsing::{FormatVersion, above_zero, up_to},
    game::render::GraphicsQuality,
};

/// The player's options for controls, graphics, sound and co-op, as they are saved in `settings.ron`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct UserSettings {
    format: FormatVersion,
    /// A multiplier for how fast the mouse turns the view.
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub mouse_sensitivity: f32,
    /// A multiplier for how fast a gamepad's stick turns the view.
    #[serde(deserialize_with = "above_zero::<10, _>")]
    pub stick_sensitivity: f32,
    pub invert_y: bool,
    /// Whether the right stick moves the player and the left stick turns the view.
    pub swap_sticks: bool,
    /// The camera's vertical field of view, in degrees.
    #[serde(deserialize_with = "deserialize_field_of_view")]
    pub field_of_view: f32,
    /// The volume of all sound, from 0 to 1.
    #[serde(deserialize_with = "up_to::<1, _>")]
    pub volume: f32,
    /// The graphics quality, or `None` to choose one that suits the graphics adapter.
    pub quality: Option<GraphicsQuality>,
    pub fullscreen: bool,
    /// Whether the game shows the way to the objective.
    pub hint: bool,
    /// The player's name in co-op games.
    pub name: String,
    /// The address of the co-op host that the player last joined. The host's password is never saved.
    pub last_host: String,
    pub bindings: InputBindings,
}

impl UserSettings {
    /// The vertical fields of view that the player may choose, in degrees.
    pub const FIELD_OF_VIEW_RANGE: RangeInclusive<f32> = 45.0..=100.0;
}

impl Default for UserSettings {
    fn default() -> Self {
        Self {
            format: FormatVersion,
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
            bindings: InputBindings::default(),
        }
    }
}

fn deserialize_field_of_view<'de, D: Deserializer<'de>>(input: D) -> Result<f32, D::Error> {
    let degrees = f32::deserialize(input)?;
    let range = UserSettings::FIELD_OF_VIEW_RANGE;
    if !range.contains(&degrees) {
        let message = format!("{degrees} is out of range: use {} to {}", range.start(), range.end());
        return Err(D::Error::custom(message));
    }
    Ok(degrees)
}
