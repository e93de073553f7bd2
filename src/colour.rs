//! Colours shared by maps and the game.

use std::fmt;

use glam::{Mat3, Vec2, Vec3};
use serde::Deserialize;

/// An sRGB colour, written `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Colour(pub [u8; 3]);

/// The names given to minted keys, in order, with their colours.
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
    pub const WHITE: Self = Self([0xff; 3]);
    /// The hint's, on the floor and on the map.
    pub const HINT: Self = Self([0x5c, 0xe0, 0xff]);

    pub fn linear(self) -> Vec3 {
        let decode = |byte: u8| match f32::from(byte) / 255.0 {
            dark if dark <= 0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        };
        self.0.map(decode).into()
    }

    pub fn from_linear(linear: Vec3) -> Self {
        Self(linear.to_array().map(|part| (srgb_from_linear(part) * 255.0).round() as u8))
    }

    /// Mixed with a share of itself as turned round the colour wheel of Oklab.
    pub fn turned(self, degrees: f32, share: f32) -> Self {
        // Björn Ottosson's matrices, a row in each column.
        const TO_CONES: Mat3 = Mat3::from_cols_array_2d(&[
            [0.412_221_46, 0.536_332_55, 0.051_445_995],
            [0.211_903_5, 0.680_699_5, 0.107_396_96],
            [0.088_302_46, 0.281_718_85, 0.629_978_7],
        ]);
        const TO_LAB: Mat3 = Mat3::from_cols_array_2d(&[
            [0.210_454_26, 0.793_617_8, -0.004_072_047],
            [1.977_998_5, -2.428_592_2, 0.450_593_7],
            [0.025_904_037, 0.782_771_77, -0.808_675_77],
        ]);
        let (to_cones, to_lab) = (TO_CONES.transpose(), TO_LAB.transpose());
        let lab = to_lab * (to_cones * self.linear()).map(f32::cbrt);
        let hue = Vec2::from_angle(degrees.to_radians()).rotate(Vec2::new(lab.y, lab.z));
        let linear = to_cones.inverse() * (to_lab.inverse() * Vec3::new(lab.x, hue.x, hue.y)).powf(3.0);
        let mixed = Vec3::from(self.0.map(f32::from)).lerp(linear.map(srgb_from_linear) * 255.0, share);
        Self(mixed.to_array().map(|part| part.round() as u8))
    }
}

fn srgb_from_linear(part: f32) -> f32 {
    if part <= 0.003_130_8 { part.max(0.0) * 12.92 } else { 1.055 * part.powf(1.0 / 2.4) - 0.055 }
}

impl TryFrom<String> for Colour {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.trim().strip_prefix('#').filter(|d| d.len() == 6 && !d.starts_with('+'));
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
    fn a_whole_turn_changes_no_colour_and_no_turn_changes_grey() {
        for (_, colour) in KEY_COLOURS {
            assert_eq!([colour.turned(360.0, 1.0), colour.turned(90.0, 0.0)], [colour; 2]);
        }
        assert_eq!(Colour([128; 3]).turned(137.5, 1.0), Colour([128; 3]));
        let Colour([red, green, _]) = KEY_COLOURS[0].1.turned(137.5, 1.0);
        assert!(green > red + 100, "red turns to green");
    }
}
