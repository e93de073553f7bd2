//! Newtypes for the names and indices in a level, so that one sort cannot be mistaken for another.

use std::{fmt, sync::Arc};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

/// Defines a newtype for a name, which is a string that is cheap to clone.
macro_rules! name {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[serde(transparent)]
        #[schemars(inline)]
        pub struct $name(Arc<str>);

        impl $name {
            /// The name as text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl PartialEq<str> for $name {
            fn eq(&self, text: &str) -> bool {
                *self.0 == *text
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}

/// Defines a newtype for an index into one of a level's lists.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[serde(transparent)]
        #[schemars(inline)]
        pub struct $name(u32);

        impl $name {
            /// Creates the id of the item at this index in its list.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The index of the item in its list.
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// Every id in a list of `count` items, in order.
            pub(crate) fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count).map(Self::new)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

name!(
    /// A room's name in the graph it came from.
    RoomName
);
name!(
    /// What a room is for: `start`, `lock`, or any kind that a designer adds.
    Kind
);
name!(
    /// The name that a key shares with the gates it opens.
    Key
);
name!(
    /// A free label on a room or passage.
    Tag
);
name!(
    /// The name of a room template.
    TemplateName
);
name!(
    /// What to spawn at a marker: `player`, `key`, `lamp`, or any name that a template uses.
    MarkerKind
);
name!(
    /// The name of a theme: a set of materials and lights.
    ThemeName
);
name!(
    /// The name of a prop: a piece of furniture, a lamp or a landmark.
    PropName
);
index!(
    /// A position in a level's list of zones.
    ZoneId
);
index!(
    /// A position in a level's list of rooms.
    RoomId
);
index!(
    /// A position in a level's list of passages.
    PassageId
);

impl Kind {
    pub(crate) const START: &str = "start";
    pub(crate) const GOAL: &str = "goal";
    pub(crate) const ROOM: &str = "room";
    pub(crate) const LOCK: &str = "lock";
    pub(crate) const KEY: &str = "key";
    pub(crate) const BRIDGE: &str = "bridge";
    pub(crate) const DROP: &str = "drop";
    /// The room kinds that exist whatever content is loaded. A kind's index here is its `type` number in a
    /// node-list file.
    pub(crate) const BUILT_IN: [&str; 7] =
        [Self::START, Self::GOAL, Self::ROOM, Self::LOCK, Self::KEY, Self::BRIDGE, Self::DROP];

    /// Returns the standard spelling of a built-in room kind, ignoring letter case and surrounding spaces.
    /// Any other kind is returned unchanged, because another program may read it.
    pub(crate) fn canonical(&self) -> Self {
        canonical_spelling(&Self::BUILT_IN, self.as_str()).into()
    }
}

/// The tags that the generator or the game acts on by name. `rules/kinds.ron` gives meaning to more.
impl Tag {
    /// Either of these tags on a passage hides it behind false walls. `b` is the Video Game Level Corpus's
    /// label for such a passage.
    pub(crate) const SECRET: [&str; 2] = ["secret", "b"];
    /// The tag for passages that a patrolling enemy walks along.
    pub(crate) const PATROL: &str = "patrol";
    /// The tag for a room whose keys are levers, which open their gates from a distance.
    pub(crate) const SWITCH: &str = "switch";
    /// The tag for a room whose traps are inactive until something is taken from the nearest room that is
    /// tagged [`Self::ALARM`].
    pub(crate) const DORMANT: &str = "dormant";
    /// The tag for a room in which taking something activates the traps of [`Self::DORMANT`] rooms.
    pub(crate) const ALARM: &str = "alarm";
    /// Every tag that has a meaning in the code.
    pub(crate) const BUILT_IN: [&str; 6] =
        [Self::SECRET[0], Self::SECRET[1], Self::PATROL, Self::SWITCH, Self::DORMANT, Self::ALARM];
}

impl MarkerKind {
    pub(crate) const TREASURE: &str = "treasure";
    pub(crate) const DECOY: &str = "decoy";
    pub(crate) const SPIKES: &str = "spikes";
    pub(crate) const FLAMES: &str = "flames";
    pub(crate) const PLAYER: &str = "player";
    pub(crate) const GOAL: &str = "goal";
    pub(crate) const KEY: &str = "key";
    pub(crate) const CRATE: &str = "crate";
    pub(crate) const WRECK: &str = "wreck";
    pub(crate) const ALARMED_WRECK: &str = "alarmed-wreck";
    /// The marker kind for an enemy that walks a patrol route.
    pub(crate) const PATROLLER: &str = "patroller";
    /// Every marker kind that has a meaning in the code.
    pub(crate) const BUILT_IN: [&str; 11] = [
        Self::TREASURE,
        Self::DECOY,
        Self::SPIKES,
        Self::FLAMES,
        Self::PLAYER,
        Self::GOAL,
        Self::KEY,
        Self::CRATE,
        Self::WRECK,
        Self::ALARMED_WRECK,
        Self::PATROLLER,
    ];

    /// Returns the standard spelling of a built-in marker kind, ignoring letter case and surrounding spaces.
    /// Any other kind is returned unchanged, because another program may read it.
    pub(crate) fn canonical(&self) -> Self {
        canonical_spelling(&Self::BUILT_IN, self.as_str()).into()
    }

    /// Whether the marker is for a wrecked car, which takes up its whole cell.
    pub(crate) fn is_wreck(&self) -> bool {
        [Self::WRECK, Self::ALARMED_WRECK].contains(&self.as_str())
    }
}

/// Returns the word that equals `name` apart from letter case and surrounding spaces, or else `name` itself.
fn canonical_spelling<'a>(words: &[&'a str], name: &'a str) -> &'a str {
    words.iter().find(|word| word.eq_ignore_ascii_case(name.trim())).unwrap_or(&name)
}

/// Converts a name to the form used for look-ups: lower case and Unicode NFC. NFC is needed because macOS
/// stores the accents in file names apart from their letters.
pub(crate) fn normalise_name(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_lowercase().nfc().collect() }
}
