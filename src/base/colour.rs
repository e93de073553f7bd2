//! Colours shared by maps and the game.

use std::fmt;

use glam::{Mat3, Vec2, Vec3};
use serde::Deserialize;

/// An sRGB colour, written `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Colour(pub [u8; 3]);

/// The names that generated keys are given, in order, each with its colour.
pub(crate) const KEY_COLOURS: [(&str, Colour); 8] = [
    ("red", Colour([0xf0, 0x4a, 0x42])),
    ("blue", Colour([0x3f, 0x8c, 0xff])),
    ("green", Colour([0x46, 0xd1, 0x60])),
    ("yellow", Colour([0xff, 0xd9, 0x3b])),
    ("violet", Colour([0xb4, 0x6b, 0xff])),
    ("orange", Colour([0xff, 0x92, 0x2b])),
    ("cyan", Colour([0x3b, 0xe3, 0xe8])),
    ("pink", Colour([0xff, 0x82, 0xc0])),
];

impl Colour {
    #[cfg(feature = "game")]
    pub const WHITE: Self = Self([0xff; 3]);
    /// The colour of the route hint, both on the floor and on the map.
    #[cfg(feature = "game")]
    pub const HINT: Self = Self([0x5c, 0xe0, 0xff]);

    /// Converts the colour to linear RGB, with each channel from 0 to 1.
    pub fn to_linear(self) -> Vec3 {
        let decode = |byte: u8| match f32::from(byte) / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        };
        self.0.map(decode).into()
    }

    pub fn from_linear(linear: Vec3) -> Self {
        Self(linear.to_array().map(|channel| (srgb_from_linear(channel) * 255.0).round() as u8))
    }

    /// Rotates the colour's hue by `degrees` in the Oklab colour space, and blends the result with the
    /// original. A `share` of 0 gives the original colour, and 1 the fully rotated one.
    pub fn hue_shifted(self, degrees: f32, share: f32) -> Self {
        // These are Björn Ottosson's Oklab matrices. They are written row by row, so they are transposed
        // before use.
        const RGB_TO_LMS: Mat3 = Mat3::from_cols_array_2d(&[
            [0.412_221_46, 0.536_332_55, 0.051_445_995],
            [0.211_903_5, 0.680_699_5, 0.107_396_96],
            [0.088_302_46, 0.281_718_85, 0.629_978_7],
        ]);
        const LMS_TO_OKLAB: Mat3 = Mat3::from_cols_array_2d(&[
            [0.210_454_26, 0.793_617_8, -0.004_072_047],
            [1.977_998_5, -2.428_592_2, 0.450_593_7],
            [0.025_904_037, 0.782_771_77, -0.808_675_77],
        ]);
        let to_cones = RGB_TO_LMS.transpose();
        let to_lab = LMS_TO_OKLAB.transpose();

        let lab = to_lab * (to_cones * self.to_linear()).map(f32::cbrt);
        let hue = Vec2::from_angle(degrees.to_radians()).rotate(Vec2::new(lab.y, lab.z));
        let rotated = to_cones.inverse() * (to_lab.inverse() * Vec3::new(lab.x, hue.x, hue.y)).powf(3.0);

        let mixed = Vec3::from(self.0.map(f32::from)).lerp(rotated.map(srgb_from_linear) * 255.0, share);
        Self(mixed.to_array().map(|channel| channel.round() as u8))
    }
}

fn srgb_from_linear(channel: f32) -> f32 {
    if channel <= 0.003_130_8 { channel.max(0.0) * 12.92 } else { 1.055 * channel.powf(1.0 / 2.4) - 0.055 }
}

impl TryFrom<String> for Colour {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.trim().strip_prefix('#').filter(|hex| hex.len() == 6 && !hex.starts_with('+'));
        let [_, red, green, blue] = digits
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .ok_or_else(|| format!("`{text}` is not a colour of the form \"#rrggbb\""))?
            .to_be_bytes();
        Ok(Self([red, green, blue]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_hue_rotation_keeps_every_colour_and_any_rotation_keeps_grey() {
        for (_, colour) in KEY_COLOURS {
            assert_eq!([colour.hue_shifted(360.0, 1.0), colour.hue_shifted(90.0, 0.0)], [colour; 2]);
        }
        assert_eq!(Colour([128; 3]).hue_shifted(137.5, 1.0), Colour([128; 3]));
        let Colour([red, green, _]) = KEY_COLOURS[0].1.hue_shifted(137.5, 1.0);
        assert!(green > red + 100, "red turns to green");
    }
}
