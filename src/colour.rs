//! Colours shared by maps and the game.

use std::fmt;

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
