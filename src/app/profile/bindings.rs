//! Which keys and buttons do what.

use std::{collections::BTreeMap, fmt};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(in crate::app) enum Action {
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Button {
    Key(KeyCode),
    Mouse(MouseButton),
    WheelUp,
    WheelDown,
    Pad(GamepadButton),
}

/// What an action is on: at the desk, and on a gamepad.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::app) struct Binding {
    pub desk: Option<Button>,
    pub pad: Option<Button>,
}

/// Only what differs from the usual is kept, so an action that a later release adds has its keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(in crate::app) struct Bindings(BTreeMap<Action, Binding>);

const USUAL: [(Action, Button, Option<GamepadButton>); 23] = {
    use {Action::*, Button::*};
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

impl Action {
    pub fn all() -> impl Iterator<Item = Self> {
        USUAL.iter().map(|&(action, ..)| action)
    }
}

impl Binding {
    fn slot(&mut self, on_pad: bool) -> &mut Option<Button> {
        if on_pad { &mut self.pad } else { &mut self.desk }
    }
}

impl Button {
    /// These always pause, open the sandbox, show the frame rate and report a problem in a playtest.
    pub const FIXED: [Self; 5] = [
        Self::Key(KeyCode::Escape),
        Self::Key(KeyCode::Tab),
        Self::Key(KeyCode::F3),
        Self::Key(KeyCode::F8),
        Self::Pad(GamepadButton::Start),
    ];

    pub fn is_on_pad(self) -> bool {
        matches!(self, Self::Pad(_))
    }
}

impl Bindings {
    pub fn of(&self, action: Action) -> Binding {
        let (_, desk, pad) = USUAL[action as usize];
        self.0.get(&action).copied().unwrap_or(Binding { desk: Some(desk), pad: pad.map(Button::Pad) })
    }

    /// An action that had the button gets this one's in exchange, so none is left without.
    pub fn bind(&mut self, action: Action, button: Button) {
        let freed = *self.of(action).slot(button.is_on_pad());
        for other in Action::all() {
            let mut binding = self.of(other);
            let slot = binding.slot(button.is_on_pad());
            if other == action || *slot == Some(button) {
                *slot = if other == action { Some(button) } else { freed };
                self.0.insert(other, binding);
            }
        }
    }
}

/// `NextWeapon` as "Next weapon".
fn spaced(name: impl fmt::Debug) -> String {
    let mut words = String::new();
    for letter in format!("{name:?}").chars() {
        let starts_word = letter.is_uppercase() && words.ends_with(char::is_lowercase);
        words.extend(starts_word.then_some(' ').into_iter().chain([if starts_word {
            letter.to_ascii_lowercase()
        } else {
            letter
        }]));
    }
    words
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&spaced(self))
    }
}

impl fmt::Display for Button {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match *self {
            Self::Key(key) => {
                let name = format!("{key:?}");
                name.strip_prefix("Key")
                    .or(name.strip_prefix("Digit"))
                    .map_or_else(|| spaced(key), str::to_owned)
            }
            Self::Mouse(button) => format!("{button:?} click"),
            Self::WheelUp | Self::WheelDown => spaced(self),
            Self::Pad(GamepadButton::LeftTrigger) => "Left bumper".to_owned(),
            Self::Pad(GamepadButton::RightTrigger) => "Right bumper".to_owned(),
            Self::Pad(button) => spaced(button).trim_end_matches('2').replace("DPad", "D-pad"),
        })
    }
}
