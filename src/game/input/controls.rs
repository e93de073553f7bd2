//! Reads the keyboard, mouse and gamepads, and maps them to actions through the player's bindings.

use bevy::{ecs::system::SystemParam, input::mouse::AccumulatedMouseMotion, prelude::*};

use super::wheel::ScrollWheelButtons;
use crate::game::profile::{
    FileBackedResource,
    bindings::{InputAction, InputButton},
    settings::UserSettings,
};

/// How far the view turns for each unit of motion that the mouse reports.
const MOUSE_RADIANS_PER_COUNT: f32 = 0.0025;
/// How fast the view turns while a look key is held.
const KEY_RADIANS_PER_SECOND: f32 = 2.2;
/// How fast the view turns while the look stick is pushed all the way.
const STICK_RADIANS_PER_SECOND: f32 = 3.4;
/// The fraction of a stick's travel, around its centre, that is ignored.
const DEAD_ZONE: f32 = 0.15;

/// The raw state of the keyboard, the mouse and all gamepads.
#[derive(SystemParam)]
pub(crate) struct InputDevices<'w, 's> {
    pub keys: Res<'w, ButtonInput<KeyCode>>,
    mouse: Res<'w, ButtonInput<MouseButton>>,
    motion: Res<'w, AccumulatedMouseMotion>,
    wheel: Res<'w, ScrollWheelButtons>,
    gamepads: Query<'w, 's, &'static Gamepad>,
}

impl InputDevices<'_, '_> {
    /// The buttons that were pressed in this frame, on any device.
    pub fn just_pressed_buttons(&self) -> impl Iterator<Item = InputButton> {
        (self.keys.get_just_pressed().map(|&key| InputButton::Key(key)))
            .chain(self.mouse.get_just_pressed().map(|&button| InputButton::Mouse(button)))
            .chain(
                self.gamepads
                    .iter()
                    .flat_map(Gamepad::get_just_pressed)
                    .map(|&button| InputButton::Pad(button)),
            )
            .chain(self.wheel.pressed)
    }

    pub fn just_pressed(&self, button: InputButton) -> bool {
        self.just_pressed_buttons().any(|pressed| pressed == button)
    }

    /// Whether a button is held. A tap that starts and ends within one slow frame also counts.
    fn pressed(&self, button: InputButton) -> bool {
        self.just_pressed(button)
            || match button {
                InputButton::Key(key) => self.keys.pressed(key),
                InputButton::Mouse(button) => self.mouse.pressed(button),
                InputButton::Pad(button) => self.gamepads.iter().any(|pad| pad.pressed(button)),
                InputButton::WheelUp | InputButton::WheelDown => false,
            }
    }

    /// The tilt of the right or the left stick, summed over all gamepads, with the dead zone removed.
    /// Positive x is right and positive y is down.
    fn stick(&self, right: bool) -> Vec2 {
        let tilt: Vec2 =
            self.gamepads.iter().map(|pad| if right { pad.right_stick() } else { pad.left_stick() }).sum();
        let push = ((tilt.length() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
        tilt.normalize_or_zero() * Vec2::new(push, -push)
    }
}

/// The state of the game's actions, such as fire and jump, read through the player's bindings.
#[derive(SystemParam)]
pub(crate) struct InputActionState<'w, 's> {
    pub devices: InputDevices<'w, 's>,
    pub settings: Res<'w, FileBackedResource<UserSettings>>,
}

impl InputActionState<'_, '_> {
    fn bound_buttons(&self, action: InputAction) -> impl Iterator<Item = InputButton> {
        let binding = self.settings.bindings.get(action);
        binding.desk.into_iter().chain(binding.pad)
    }

    /// Whether any button that is bound to the action is held.
    pub fn pressed(&self, action: InputAction) -> bool {
        self.bound_buttons(action).any(|button| self.devices.pressed(button))
    }

    /// Whether any button that is bound to the action was pressed in this frame.
    pub fn just_pressed(&self, action: InputAction) -> bool {
        self.bound_buttons(action).any(|button| self.devices.just_pressed(button))
    }

    /// Combines the actions for left, right, up and down into one vector, with positive y down.
    fn axes(&self, actions: [InputAction; 4]) -> Vec2 {
        let [left, right, up, down] = actions.map(|action| f32::from(self.pressed(action)));
        Vec2::new(right - left, down - up)
    }

    /// The movement that the player asks for, at most 1 long. Positive x is right and positive y is back.
    pub fn movement(&self) -> Vec2 {
        let keys =
            self.axes([InputAction::Left, InputAction::Right, InputAction::Forward, InputAction::Back]);
        (keys + self.devices.stick(self.settings.swap_sticks)).clamp_length_max(1.0)
    }

    /// How far to turn the view, in radians right and down, in a frame that lasts `seconds`.
    pub fn look_delta(&self, seconds: f32) -> Vec2 {
        let settings = &self.settings;
        let keys = self.axes([
            InputAction::LookLeft,
            InputAction::LookRight,
            InputAction::LookUp,
            InputAction::LookDown,
        ]);
        let stick = self.devices.stick(!settings.swap_sticks);
        // The stick's tilt is squared, so that a small push gives fine aim.
        let turn = self.devices.motion.delta * MOUSE_RADIANS_PER_COUNT * settings.mouse_sensitivity
            + stick * stick.length() * STICK_RADIANS_PER_SECOND * settings.stick_sensitivity * seconds;
        turn * Vec2::new(1.0, if settings.invert_y { -1.0 } else { 1.0 })
            + keys * KEY_RADIANS_PER_SECOND * seconds
    }
}

#[cfg(test)]
mod tests {
    use bevy::ecs::system::RunSystemOnce;

    use super::*;

    fn app_with_gamepad(pad: Gamepad, adjust: impl FnOnce(&mut UserSettings)) -> App {
        let mut app = App::new();
        app.add_plugins(bevy::input::InputPlugin).init_resource::<ScrollWheelButtons>();
        crate::game::profile::insert_resources(&mut app, false);
        adjust(&mut app.world_mut().resource_mut::<FileBackedResource<UserSettings>>());
        app.world_mut().spawn(pad);
        app
    }

    #[test]
    fn sticks_move_and_look_and_can_be_swapped_and_inverted() {
        let read = |adjust: fn(&mut UserSettings)| {
            let mut pad = Gamepad::default();
            pad.analog_mut().set(GamepadAxis::LeftStickY, 1.0);
            pad.analog_mut().set(GamepadAxis::RightStickX, DEAD_ZONE / 2.0);
            app_with_gamepad(pad, adjust)
                .world_mut()
                .run_system_once(|controls: InputActionState| [controls.movement(), controls.look_delta(1.0)])
                .unwrap()
        };
        assert_eq!(read(|_| ()), [Vec2::NEG_Y, Vec2::ZERO]);
        assert_eq!(
            read(|settings| settings.swap_sticks = true),
            [Vec2::ZERO, Vec2::NEG_Y * STICK_RADIANS_PER_SECOND]
        );
        assert_eq!(
            read(|settings| {
                settings.swap_sticks = true;
                settings.invert_y = true;
            })[1],
            Vec2::Y * STICK_RADIANS_PER_SECOND
        );
    }

    #[test]
    fn a_rebound_button_does_its_new_job_and_not_its_old_one() {
        let mut pad = Gamepad::default();
        pad.digital_mut().press(GamepadButton::South);
        let mut app = app_with_gamepad(pad, |settings| {
            settings.bindings.bind(InputAction::Fire, InputButton::Pad(GamepadButton::South));
        });
        let held = |controls: InputActionState| {
            InputAction::all().filter(|&action| controls.pressed(action)).collect::<Vec<_>>()
        };
        assert_eq!(app.world_mut().run_system_once(held).unwrap(), [InputAction::Fire]);
    }
}
