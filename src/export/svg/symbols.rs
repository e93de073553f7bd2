//! The SVG elements for a map's symbols, lines and text, drawn at pixel positions.

use crate::base::{colour::Colour, raster::escape_xml};

pub(super) const BACKGROUND_COLOUR: &str = "#14161c";
pub(super) const FOREGROUND_COLOUR: &str = "#e8e6df";
pub(super) const CORRIDOR_COLOUR: &str = "#aab0bd";

/// An x and y position on the map, in pixels from the top left.
pub(super) type PixelPoint = [i32; 2];

/// An icon that is drawn on one cell of an exported map. Keys, levers and locks carry their RGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MapSymbol {
    Key([u8; 3]),
    Lever([u8; 3]),
    Lock([u8; 3]),
    Latch,
    /// A one-way drop, drawn as an arrow that points in this direction on the page.
    Drop(PixelPoint),
    Bridge,
    Stairs,
    Spikes,
    Flames,
    DormantTrap,
    Treasure,
    Beacon,
    Decoy,
    Landmark,
}

/// A kind of line that is drawn between cells on an exported map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MapLineStyle {
    Corridor,
    Subway,
    Secret,
    Window,
    Patrol,
}

impl MapSymbol {
    /// Returns the symbol's name in the legend.
    pub fn legend_name(self) -> &'static str {
        match self {
            Self::Key(_) => "key",
            Self::Lever(_) => "lever",
            Self::Lock(_) => "locked door",
            Self::Latch => "latched door",
            Self::Drop(_) => "one-way drop",
            Self::Bridge => "falling bridge",
            Self::Stairs => "stairs",
            Self::Spikes => "spikes",
            Self::Flames => "flames",
            Self::DormantTrap => "dormant trap",
            Self::Treasure => "treasure",
            Self::Beacon => "beacon",
            Self::Decoy => "false beacon",
            Self::Landmark => "landmark",
        }
    }

    /// Returns the SVG element that draws the symbol centred on a point.
    pub fn to_svg(self, [x, y]: PixelPoint) -> String {
        const STAR_PATH: &str = "m0-8l2 6l6 2l-6 2l-2 6l-2-6l-6-2l6-2z";
        let (outline, fill) = match self {
            Self::Key(colour) => {
                ("m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0".to_owned(), Colour(colour).to_string())
            }
            Self::Lever(colour) => ("m-6 6v-4h3l5-9l4 2l-4 7h4v4z".to_owned(), Colour(colour).to_string()),
            Self::Lock(colour) => ("m-6-6h12v12h-12z".to_owned(), Colour(colour).to_string()),
            Self::Latch => ("m-6-6h12v12h-12z".to_owned(), FOREGROUND_COLOUR.to_owned()),
            Self::Drop([dx, dy]) => {
                let corner = |[ahead, aside]: PixelPoint| {
                    format!("{} {}", x + ahead * dx - aside * dy, y + ahead * dy + aside * dx)
                };
                (format!("M{}z", [[7, 0], [-5, 7], [-5, -7]].map(corner).join("L")), "#ffd166".to_owned())
            }
            Self::Bridge => ("m-7-7h14v14h-14z".to_owned(), "#c98a4b".to_owned()),
            Self::Stairs => ("m-6 6v-4h4v-4h4v-4h4v12z".to_owned(), FOREGROUND_COLOUR.to_owned()),
            Self::Spikes => ("m-6 4l2-8l2 6l2-6l2 6l2-6l2 8z".to_owned(), "#ff6b6b".to_owned()),
            Self::Flames => ("m0-7l5 8l-2 5h-6l-2-5z".to_owned(), "#ff9a3c".to_owned()),
            Self::DormantTrap => ("m-4-4h8v8h-8z".to_owned(), "#7d5a66".to_owned()),
            Self::Treasure => ("m0-6l6 6l-6 6l-6-6z".to_owned(), "#ffe27a".to_owned()),
            Self::Beacon => (STAR_PATH.to_owned(), "#fff3b0".to_owned()),
            Self::Decoy => (STAR_PATH.to_owned(), "#8d8774".to_owned()),
            Self::Landmark => ("m-5 6l3-10l2-3l2 3l3 10z".to_owned(), "#ffffff".to_owned()),
        };
        format!("<path d=\"M{x} {y}{outline}\" fill=\"{fill}\" stroke=\"{BACKGROUND_COLOUR}\"/>")
    }
}

impl MapLineStyle {
    /// Returns the line's name in the legend, or `None` if the line needs no legend entry.
    pub fn legend_name(self) -> Option<&'static str> {
        match self {
            Self::Corridor => None,
            Self::Subway => Some("subway"),
            Self::Secret => Some("secret passage"),
            Self::Window => Some("window"),
            Self::Patrol => Some("patrol"),
        }
    }

    /// Returns the SVG element that draws line segments in this style.
    pub fn to_svg(self, segments: &[[PixelPoint; 2]]) -> String {
        let (colour, width, dashes) = match self {
            Self::Corridor => (CORRIDOR_COLOUR, 8, "none"),
            Self::Subway => ("#39c6c0", 5, "5 3"),
            Self::Secret => ("#c9a0ff", 6, "2 3"),
            Self::Window => ("#ffd24a", 12, "1 3"),
            Self::Patrol => ("#ff5a5a", 2, "none"),
        };
        let path: String =
            segments.iter().map(|[[x, y], [to_x, to_y]]| format!("M{x} {y}L{to_x} {to_y}")).collect();
        let cap = if dashes == "none" { "square" } else { "butt" };
        format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\" stroke-linecap=\"{cap}\"/>"
        )
    }
}

/// Returns an SVG `text` element, with its text escaped. `anchor` is the value of `text-anchor`.
pub(super) fn svg_text([x, y]: PixelPoint, size: i32, anchor: &str, text: &str) -> String {
    format!(
        "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{FOREGROUND_COLOUR}\">{}</text>",
        escape_xml(text)
    )
}
