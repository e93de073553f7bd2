//! Gates, which are the conditions for crossing a passage: keys to hold, keys to spend, and latches.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::ids::Key;

/// The conditions for crossing a passage in one direction for the first time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gate {
    /// Keys to hold, as many of each as it lists.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<Key>,
    /// Keys that are used up.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spends: Vec<Key>,
    /// Whether it opens only from the other side.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub latched: bool,
}

impl Gate {
    /// Whether the gate has no lock and no latch, so that any player may pass at any time.
    pub fn is_open(&self) -> bool {
        !self.is_locked() && !self.latched
    }

    /// Whether the gate needs or spends any key.
    pub fn is_locked(&self) -> bool {
        self.keys().next().is_some()
    }

    /// The keys that the gate needs, followed by those that it spends.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &Key> + Clone {
        self.needs.iter().chain(&self.spends)
    }

    /// Whether a player who holds these keys can open the gate.
    #[cfg(any(feature = "game", test))]
    pub(crate) fn opens_for(&self, held_keys: &[Key]) -> bool {
        let count = |keys: &[Key], key: &Key| keys.iter().filter(|&other| other == key).count();
        let holds_all = |keys: &[Key]| keys.iter().all(|key| count(held_keys, key) >= count(keys, key));
        !self.latched && holds_all(&self.needs) && holds_all(&self.spends)
    }

    /// Removes the keys that the gate spends from those that the player holds.
    #[cfg(any(feature = "game", test))]
    pub(crate) fn spend_keys(&self, held_keys: &mut Vec<Key>) {
        for key in &self.spends {
            if let Some(index) = held_keys.iter().position(|other| other == key) {
                held_keys.remove(index);
            }
        }
    }
}

/// A direction through a passage. `Forward` leads from its `from` room to its `to` room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassageDirection {
    Forward,
    Back,
}

/// The rules for crossing a passage in both directions. A direction whose gate is `None` cannot be walked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PassageGates {
    pub forward: Option<Gate>,
    pub back: Option<Gate>,
    /// Whether the passage is a bridge that falls after it has been crossed once.
    pub collapses: bool,
}

impl Default for PassageGates {
    fn default() -> Self {
        Self { forward: Some(Gate::default()), back: Some(Gate::default()), collapses: false }
    }
}

impl PassageGates {
    /// The gates of a window, which cannot be passed in either direction.
    pub const WINDOW: Self = Self { forward: None, back: None, collapses: false };

    pub fn toward(&self, direction: PassageDirection) -> Option<&Gate> {
        match direction {
            PassageDirection::Forward => self.forward.as_ref(),
            PassageDirection::Back => self.back.as_ref(),
        }
    }

    /// The gates of the directions that can be walked.
    pub fn iter(&self) -> impl Iterator<Item = &Gate> + Clone {
        self.forward.iter().chain(&self.back)
    }

    pub fn is_one_way(&self) -> bool {
        self.forward.is_some() != self.back.is_some()
    }

    /// Whether the passage is a window, which can be seen through but not passed in either direction.
    pub fn is_window(&self) -> bool {
        self.iter().next().is_none()
    }

    /// Whether the passage has a door, which means a lock or a latch in either direction.
    pub fn has_door(&self) -> bool {
        self.iter().any(|gate| !gate.is_open())
    }

    /// Whether the passage is a plain corridor, which is always open in both directions.
    pub fn is_plain(&self) -> bool {
        self.iter().count() == 2 && !self.collapses && !self.has_door()
    }
}
