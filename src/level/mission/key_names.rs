//! Generates unique names for keys.

use std::{collections::BTreeSet, sync::Arc};

use crate::base::{colour::KEY_COLOURS, ids::Key};

/// Generates unique key names: `red`, `blue` and so on, and then `red 2`, `blue 2` once the colours run out.
#[derive(Clone, Debug, Default)]
pub(crate) struct DoorKeyNameGenerator {
    names_used: usize,
    reserved: Arc<BTreeSet<Key>>,
}

impl DoorKeyNameGenerator {
    /// Creates a generator that skips the `reserved` names, which the designer already uses.
    pub fn avoiding(reserved: BTreeSet<Key>) -> Self {
        Self { names_used: 0, reserved: Arc::new(reserved) }
    }

    pub fn next_key(&mut self) -> Key {
        loop {
            let (colour, _) = KEY_COLOURS[self.names_used % KEY_COLOURS.len()];
            let key = match self.names_used / KEY_COLOURS.len() {
                0 => Key::from(colour),
                round => Key::from(&*format!("{colour} {}", round + 1)),
            };
            self.names_used += 1;
            if !self.reserved.contains(&key) {
                return key;
            }
        }
    }
}
