//! Fresh names for keys.

use std::{collections::BTreeSet, sync::Arc};

use crate::{colour::KEY_COLOURS, names::Key};

/// Hands out `red`, `blue`, … and, once the colours run out, `red 2`, `blue 2`, ….
#[derive(Clone, Debug, Default)]
pub(crate) struct KeyMint {
    minted: usize,
    reserved: Arc<BTreeSet<Key>>,
}

impl KeyMint {
    /// A mint that never repeats a name that the designer uses.
    pub fn avoiding(reserved: BTreeSet<Key>) -> Self {
        Self { minted: 0, reserved: Arc::new(reserved) }
    }

    pub fn mint(&mut self) -> Key {
        loop {
            let (colour, _) = KEY_COLOURS[self.minted % KEY_COLOURS.len()];
            let key = match self.minted / KEY_COLOURS.len() {
                0 => Key::from(colour),
                round => Key::from(&*format!("{colour} {}", round + 1)),
            };
            self.minted += 1;
            if !self.reserved.contains(&key) {
                return key;
            }
        }
    }
}
