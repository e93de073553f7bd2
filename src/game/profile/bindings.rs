//! The input bindings: which key, mouse button or gamepad button performs each of the player's actions.

use std::{collections::BTreeMap, fmt};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// Something that the player can do by pressing a button. The variants' names are shown on the settings page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum InputAction {
    Forward,
    Back,
    Left,
    Right,
    Sprint,
    Jump,
    Fire,
    Aim,
    Reload,
    Heal,
    NextWeapon,
    PreviousWeapon,
    FirstWeapon,
    SecondWeapon,
    ThirdWeapon,
    Map,
    Hint,
    LookLeft,
    LookRight,
    LookUp,
    LookDown,
    Ping,
    Chat,
}

/// A key, a mouse button, a turn of the mouse wheel or a gamepad button that an action can be bound to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum InputButton {
    Key(KeyCode),
    Mouse(MouseButton),
    WheelUp,
    WheelDown,
    Pad(GamepadButton),
}

/// The buttons that one action is bound to: one on the keyboard or mouse, and one on a gamepad.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ActionBinding {
    /// The action's key, mouse button or direction of the mouse wheel.
    pub desk: Option<InputButton>,
    pub pad: Option<InputButton>,
}

/// The player's bindings for all actions. Only the bindings that the player has changed are stored, so an
/// action that a later release adds gets its default buttons.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct InputBindings(BTreeMap<InputAction, ActionBinding>);

/// Each action with its default key or mouse button and its default gamepad button, in the order of
/// [`InputAction`]'s variants.
const DEFAULT_BINDINGS: [(InputAction, InputButton, Option<GamepadButton>); 23] = {
    use {InputAction::*, InputButton::*};
    [
        (Forward, Key(KeyCode::KeyW), None),
        (Back, Key(KeyCode::KeyS), None),
        (Left, Key(KeyCode::KeyA), None),
        (Right, Key(KeyCode::KeyD), None),
        (Sprint, Key(KeyCode::ShiftLeft), Some(GamepadButton::LeftThumb)),
        (Jump, Key(KeyCode::Space), Some(GamepadButton::South)),
        (Fire, Mouse(MouseButton::Left), Some(GamepadButton::RightTrigger2)),
        (Aim, Mouse(MouseButton::Right), Some(GamepadButton::LeftTrigger2)),
        (Reload, Key(KeyCode::KeyR), Some(GamepadButton::West)),
        (Heal, Key(KeyCode::KeyQ), Some(GamepadButton::North)),
        (NextWeapon, WheelDown, Some(GamepadButton::RightTrigger)),
        (PreviousWeapon, WheelUp, Some(GamepadButton::LeftTrigger)),
        (FirstWeapon, Key(KeyCode::Digit1), Some(GamepadButton::DPadLeft)),
        (SecondWeapon, Key(KeyCode::Digit2), Some(GamepadButton::DPadUp)),
        (ThirdWeapon, Key(KeyCode::Digit3), Some(GamepadButton::DPadRight)),
        (Map, Key(KeyCode::KeyM), Some(GamepadButton::Select)),
        (Hint, Key(KeyCode::KeyH), Some(GamepadButton::DPadDown)),
        (LookLeft, Key(KeyCode::ArrowLeft), None),
        (LookRight, Key(KeyCode::ArrowRight), None),
        (LookUp, Key(KeyCode::ArrowUp), None),
        (LookDown, Key(KeyCode::ArrowDown), None),
        (Ping, Key(KeyCode::KeyG), Some(GamepadButton::RightThumb)),
        (Chat, Key(KeyCode::KeyT), None),
    ]
};

impl InputAction {
    pub fn all() -> impl Iterator<Item = Self> {
        DEFAULT_BINDINGS.iter().map(|&(action, ..)| action)
    }
}

impl ActionBinding {
    fn button_mut(&mut self, is_gamepad: bool) -> &mut Option<InputButton> {
        if is_gamepad { &mut self.pad } else { &mut self.desk }
    }
}

impl InputButton {
    /// The buttons that cannot be rebound. Esc and Start pause, Tab opens the editor, F3 shows the frame
    /// rate, and F8 reports a problem in a playtest.
    pub const RESERVED: [Self; 5] = [
        Self::Key(KeyCode::Escape),
        Self::Key(KeyCode::Tab),
        Self::Key(KeyCode::F3),
        Self::Key(KeyCode::F8),
        Self::Pad(GamepadButton::Start),
    ];

    pub fn is_gamepad(self) -> bool {
        matches!(self, Self::Pad(_))
    }
}

impl InputBindings {
    /// Returns the buttons that the player has chosen for an action, or else its default buttons.
    pub fn get(&self, action: InputAction) -> ActionBinding {
        let (_, default_key, default_pad) = DEFAULT_BINDINGS[action as usize];
        let default_binding =
            ActionBinding { desk: Some(default_key), pad: default_pad.map(InputButton::Pad) };
        self.0.get(&action).copied().unwrap_or(default_binding)
    }

    /// Binds a button to an action. If another action had that button, the two actions swap buttons, so that
    /// the other action is not left unbound.
    pub fn bind(&mut self, action: InputAction, button: InputButton) {
        let old_button = *self.get(action).button_mut(button.is_gamepad());
        for other in InputAction::all() {
            let mut binding = self.get(other);
            let slot = binding.button_mut(button.is_gamepad());
            if other == action || *slot == Some(button) {
                *slot = if other == action { Some(button) } else { old_button };
                self.0.insert(other, binding);
            }
        }
    }
}

/// Turns a variant's name into words for the player to read: `NextWeapon` becomes "Next weapon".
fn sentence_case(name: impl fmt::Debug) -> String {
    let mut words = String::new();
    for letter in format!("{name:?}").chars() {
        let starts_word = letter.is_uppercase() && words.ends_with(char::is_lowercase);
        if starts_word {
            words.push(' ');
            words.push(letter.to_ascii_lowercase());
        } else {
            words.push(letter);
        }
    }
    words
}

impl fmt::Display for InputAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&sentence_case(self))
    }
}

impl fmt::Display for InputButton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match *self {
            Self::Key(key) => {
                let name = format!("{key:?}");
                name.strip_prefix("Key")
                    .or(name.strip_prefix("Digit"))
                    .map_or_else(|| sentence_case(key), str::to_owned)
            }
            Self::Mouse(button) => format!("{button:?} click"),
            Self::WheelUp | Self::WheelDown => sentence_case(self),
            Self::Pad(GamepadButton::LeftTrigger) => "Left bumper".to_owned(),
            Self::Pad(GamepadButton::RightTrigger) => "Right bumper".to_owned(),
            Self::Pad(button) => sentence_case(button).trim_end_matches('2').replace("DPad", "D-pad"),
        };
        f.pad(&label)
    }
}
