//! What it takes to cross a passage.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::names::Key;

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
    /// Whether anyone may pass at any time.
    pub fn is_open(&self) -> bool {
        !self.is_locked() && !self.latched
    }

    /// Whether it asks for a key.
    pub fn is_locked(&self) -> bool {
        self.keys().next().is_some()
    }

    /// The keys that it needs or spends.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &Key> + Clone {
        self.needs.iter().chain(&self.spends)
    }

    /// Whether someone with these keys can open it.
    pub(crate) fn opens_for(&self, bag: &[Key]) -> bool {
        let count = |keys: &[Key], key: &Key| keys.iter().filter(|&other| other == key).count();
        let holds_all = |keys: &[Key]| keys.iter().all(|key| count(bag, key) >= count(keys, key));
        !self.latched && holds_all(&self.needs) && holds_all(&self.spends)
    }

    /// Takes the keys that it spends out of the bag.
    pub(crate) fn charge(&self, bag: &mut Vec<Key>) {
        for key in &self.spends {
            if let Some(held) = bag.iter().position(|other| other == key) {
                bag.remove(held);
            }
        }
    }
}

/// One of the two ways through a passage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Back,
}

/// The rules of a whole passage. A direction with no gate cannot be walked at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gates {
    pub forward: Option<Gate>,
    pub back: Option<Gate>,
    pub collapses: bool,
}

impl Default for Gates {
    fn default() -> Self {
        Self { forward: Some(Gate::default()), back: Some(Gate::default()), collapses: false }
    }
}

impl Gates {
    pub const WINDOW: Self = Self { forward: None, back: None, collapses: false };

    pub fn toward(&self, direction: Direction) -> Option<&Gate> {
        match direction {
            Direction::Forward => self.forward.as_ref(),
            Direction::Back => self.back.as_ref(),
        }
    }

    /// The gates that exist.
    pub fn iter(&self) -> impl Iterator<Item = &Gate> + Clone {
        self.forward.iter().chain(&self.back)
    }

    pub fn is_one_way(&self) -> bool {
        self.forward.is_some() != self.back.is_some()
    }

    /// Whether it can only be seen through.
    pub fn is_window(&self) -> bool {
        self.iter().next().is_none()
    }

    /// Whether it has a door: a lock or a latch in either direction.
    pub fn has_door(&self) -> bool {
        self.iter().any(|gate| !gate.is_open())
    }

    /// Whether it is a plain corridor, open both ways for good.
    pub fn is_plain(&self) -> bool {
        self.iter().count() == 2 && !self.collapses && !self.has_door()
    }
}
