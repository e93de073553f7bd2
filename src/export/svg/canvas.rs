//! The symbols of a map, drawn at pixel positions.

use crate::{colour::Colour, raster::escaped};

pub(super) const PAPER: &str = "#14161c";
pub(super) const INK: &str = "#e8e6df";
pub(super) const CORRIDOR: &str = "#aab0bd";

pub(super) type Point = [i32; 2];

/// A mark on one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    Key([u8; 3]),
    Lever([u8; 3]),
    Lock([u8; 3]),
    Latch,
    /// Pointing this way across the page.
    Drop(Point),
    Bridge,
    Stairs,
    Spikes,
    Flames,
    Dormant,
    Treasure,
    Beacon,
    Decoy,
    Landmark,
}

/// A kind of line between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Line {
    Corridor,
    Subway,
    Secret,
    Window,
    Patrol,
}

impl Symbol {
    pub fn meaning(self) -> &'static str {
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
            Self::Dormant => "dormant trap",
            Self::Treasure => "treasure",
            Self::Beacon => "beacon",
            Self::Decoy => "false beacon",
            Self::Landmark => "landmark",
        }
    }

    pub fn at(self, [x, y]: Point) -> String {
        const STAR: &str = "m0-8l2 6l6 2l-6 2l-2 6l-2-6l-6-2l6-2z";
        let (outline, fill) = match self {
            Self::Key(colour) => {
                ("m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0".to_owned(), Colour(colour).to_string())
            }
            Self::Lever(colour) => ("m-6 6v-4h3l5-9l4 2l-4 7h4v4z".to_owned(), Colour(colour).to_string()),
            Self::Lock(colour) => ("m-6-6h12v12h-12z".to_owned(), Colour(colour).to_string()),
            Self::Latch => ("m-6-6h12v12h-12z".to_owned(), INK.to_owned()),
            Self::Drop([dx, dy]) => {
                let corner = |[ahead, aside]: Point| {
                    format!("{} {}", x + ahead * dx - aside * dy, y + ahead * dy + aside * dx)
                };
                (format!("M{}z", [[7, 0], [-5, 7], [-5, -7]].map(corner).join("L")), "#ffd166".to_owned())
            }
            Self::Bridge => ("m-7-7h14v14h-14z".to_owned(), "#c98a4b".to_owned()),
            Self::Stairs => ("m-6 6v-4h4v-4h4v-4h4v12z".to_owned(), INK.to_owned()),
            Self::Spikes => ("m-6 4l2-8l2 6l2-6l2 6l2-6l2 8z".to_owned(), "#ff6b6b".to_owned()),
            Self::Flames => ("m0-7l5 8l-2 5h-6l-2-5z".to_owned(), "#ff9a3c".to_owned()),
            Self::Dormant => ("m-4-4h8v8h-8z".to_owned(), "#7d5a66".to_owned()),
            Self::Treasure => ("m0-6l6 6l-6 6l-6-6z".to_owned(), "#ffe27a".to_owned()),
            Self::Beacon => (STAR.to_owned(), "#fff3b0".to_owned()),
            Self::Decoy => (STAR.to_owned(), "#8d8774".to_owned()),
            Self::Landmark => ("m-5 6l3-10l2-3l2 3l3 10z".to_owned(), "#ffffff".to_owned()),
        };
        format!("<path d=\"M{x} {y}{outline}\" fill=\"{fill}\" stroke=\"{PAPER}\"/>")
    }
}

impl Line {
    /// `None` if it needs no explaining.
    pub fn meaning(self) -> Option<&'static str> {
        [None, Some("subway"), Some("secret passage"), Some("window"), Some("patrol")][self as usize]
    }

    pub fn along(self, stretches: &[[Point; 2]]) -> String {
        let (colour, width, dashes) = match self {
            Self::Corridor => (CORRIDOR, 8, "none"),
            Self::Subway => ("#39c6c0", 5, "5 3"),
            Self::Secret => ("#c9a0ff", 6, "2 3"),
            Self::Window => ("#ffd24a", 12, "1 3"),
            Self::Patrol => ("#ff5a5a", 2, "none"),
        };
        let path: String =
            stretches.iter().map(|[[x, y], [to_x, to_y]]| format!("M{x} {y}L{to_x} {to_y}")).collect();
        let cap = if dashes == "none" { "square" } else { "butt" };
        format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\" stroke-linecap=\"{cap}\"/>"
        )
    }
}

pub(super) fn text([x, y]: Point, size: i32, anchor: &str, text: &str) -> String {
    format!(
        "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{INK}\">{}</text>",
        escaped(text)
    )
}
