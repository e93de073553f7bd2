//! Names and indices, each with a type of its own so that they cannot be mixed up.

use std::{fmt, sync::Arc};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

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

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[serde(transparent)]
        #[schemars(inline)]
        pub struct $name(u32);

        impl $name {
            /// The id at this position in the list.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the list.
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids of a list of this length.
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
    /// The kinds that every content has, in the order of a node list's types.
    pub(crate) const FIXED: [&str; 7] =
        [Self::START, Self::GOAL, Self::ROOM, Self::LOCK, Self::KEY, Self::BRIDGE, Self::DROP];

    /// One of those as it is usually spelt. Any other stays as it is, because another program may read it.
    pub(crate) fn usual(&self) -> Self {
        spelt_as_one_of(&Self::FIXED, self.as_str()).into()
    }
}

/// The tags that the generator or the game acts on by name. `rules/kinds.ron` gives meaning to more.
impl Tag {
    /// On a passage: false walls hide it. `b` is the Video Game Level Corpus's label for this.
    pub(crate) const SECRET: [&str; 2] = ["secret", "b"];
    /// On passages: a patroller walks them.
    pub(crate) const PATROL: &str = "patrol";
    /// On a room: its keys are levers, which open their gates from afar.
    pub(crate) const SWITCH: &str = "switch";
    /// On a room: its traps sleep until something is taken from the nearest room with [`Self::ALARM`].
    pub(crate) const DORMANT: &str = "dormant";
    pub(crate) const ALARM: &str = "alarm";
    pub(crate) const FIXED: [&str; 6] =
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
    /// The enemy that walks a patrol.
    pub(crate) const PATROLLER: &str = "patroller";
    pub(crate) const FIXED: [&str; 11] = [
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

    /// One of the above as it is usually spelt. Any other stays as it is, because another program may read it.
    pub(crate) fn usual(&self) -> Self {
        spelt_as_one_of(&Self::FIXED, self.as_str()).into()
    }

    /// Whether it is a car, which takes up its whole cell.
    pub(crate) fn is_wreck(&self) -> bool {
        [Self::WRECK, Self::ALARMED_WRECK].contains(&self.as_str())
    }
}

fn spelt_as_one_of<'a>(words: &[&'a str], name: &'a str) -> &'a str {
    words.iter().find(|word| word.eq_ignore_ascii_case(name.trim())).unwrap_or(&name)
}

/// A name as it is looked up: in lower case, and with each accent joined to its letter, which macOS keeps apart.
pub(crate) fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_lowercase().nfc().collect() }
}

/// "1 room", "2 rooms".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How often each item comes, in the order that they first come.
pub(crate) fn tally<T: Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> indexmap::IndexMap<T, usize> {
    let mut counts = indexmap::IndexMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

/// Joins items for a sentence, cutting a long list short: "a, b and c", "a, b and 7 more".
pub(crate) fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    const MOST: usize = 8;
    let mut words: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if words.len() > MOST {
        let rest = words.split_off(MOST - 1).len();
        words.push(format!("{rest} more"));
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} and {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}
