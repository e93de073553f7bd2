//! The keyboard, mouse and gamepads, read through the user's bindings.

use bevy::{ecs::system::SystemParam, input::mouse::AccumulatedMouseMotion, prelude::*};

use super::wheel::Wheel;
use crate::app::profile::{
    Stored,
    bindings::{Action, Button},
    settings::Settings,
};

/// Radians for each count that the mouse reports, and radians a second for a key and for a stick.
const MOUSE_TURN: f32 = 0.0025;
const KEY_TURN: f32 = 2.2;
const STICK_TURN: f32 = 3.4;
/// The share of a stick's travel that does nothing.
const DEAD_ZONE: f32 = 0.15;

#[derive(SystemParam)]
pub(in crate::app) struct Devices<'w, 's> {
    pub keys: Res<'w, ButtonInput<KeyCode>>,
    mouse: Res<'w, ButtonInput<MouseButton>>,
    motion: Res<'w, AccumulatedMouseMotion>,
    wheel: Res<'w, Wheel>,
    pads: Query<'w, 's, &'static Gamepad>,
}

impl Devices<'_, '_> {
    /// The buttons that went down in this frame.
    pub fn fresh(&self) -> impl Iterator<Item = Button> {
        (self.keys.get_just_pressed().map(|&key| Button::Key(key)))
            .chain(self.mouse.get_just_pressed().map(|&button| Button::Mouse(button)))
            .chain(self.pads.iter().flat_map(Gamepad::get_just_pressed).map(|&button| Button::Pad(button)))
            .chain(self.wheel.pressed)
    }

    pub fn is_fresh(&self, button: Button) -> bool {
        self.fresh().any(|fresh| fresh == button)
    }

    /// A tap that starts and ends within one slow frame still counts.
    fn is_down(&self, button: Button) -> bool {
        self.is_fresh(button)
            || match button {
                Button::Key(key) => self.keys.pressed(key),
                Button::Mouse(button) => self.mouse.pressed(button),
                Button::Pad(button) => self.pads.iter().any(|pad| pad.pressed(button)),
                Button::WheelUp | Button::WheelDown => false,
            }
    }

    /// Right and down.
    fn stick(&self, right: bool) -> Vec2 {
        let tilt: Vec2 =
            self.pads.iter().map(|pad| if right { pad.right_stick() } else { pad.left_stick() }).sum();
        let push = ((tilt.length() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0);
        tilt.normalize_or_zero() * Vec2::new(push, -push)
    }
}

#[derive(SystemParam)]
pub(in crate::app) struct Controls<'w, 's> {
    pub devices: Devices<'w, 's>,
    pub settings: Res<'w, Stored<Settings>>,
}

impl Controls<'_, '_> {
    fn buttons(&self, action: Action) -> impl Iterator<Item = Button> {
        let binding = self.settings.bindings.of(action);
        binding.desk.into_iter().chain(binding.pad)
    }

    pub fn holds(&self, action: Action) -> bool {
        self.buttons(action).any(|button| self.devices.is_down(button))
    }

    pub fn starts(&self, action: Action) -> bool {
        self.buttons(action).any(|button| self.devices.is_fresh(button))
    }

    fn axes(&self, actions: [Action; 4]) -> Vec2 {
        let [left, right, up, down] = actions.map(|action| f32::from(self.holds(action)));
        Vec2::new(right - left, down - up)
    }

    /// Right and back, at most 1 long.
    pub fn travel(&self) -> Vec2 {
        let keys = self.axes([Action::Left, Action::Right, Action::Forward, Action::Back]);
        (keys + self.devices.stick(self.settings.swap_sticks)).clamp_length_max(1.0)
    }

    /// Radians to turn right and down in a frame of these seconds.
    pub fn turn(&self, seconds: f32) -> Vec2 {
        let settings = &self.settings;
        let keys = self.axes([Action::LookLeft, Action::LookRight, Action::LookUp, Action::LookDown]);
        // Squared, so that a small push aims finely.
        let stick = self.devices.stick(!settings.swap_sticks);
        let turn = self.devices.motion.delta * MOUSE_TURN * settings.mouse_sensitivity
            + stick * stick.length() * STICK_TURN * settings.stick_sensitivity * seconds;
        turn * Vec2::new(1.0, if settings.invert_y { -1.0 } else { 1.0 }) + keys * KEY_TURN * seconds
    }
}

#[cfg(test)]
mod tests {
    use bevy::ecs::system::RunSystemOnce;

    use super::*;

    fn desk(pad: Gamepad, adjust: impl FnOnce(&mut Settings)) -> App {
        let mut app = App::new();
        app.add_plugins(bevy::input::InputPlugin).init_resource::<Wheel>();
        crate::app::profile::open(&mut app, false);
        adjust(&mut app.world_mut().resource_mut::<Stored<Settings>>());
        app.world_mut().spawn(pad);
        app
    }

    #[test]
    fn sticks_move_and_look_and_can_be_swapped_and_inverted() {
        let read = |adjust: fn(&mut Settings)| {
            let mut pad = Gamepad::default();
            pad.analog_mut().set(GamepadAxis::LeftStickY, 1.0);
            pad.analog_mut().set(GamepadAxis::RightStickX, DEAD_ZONE / 2.0);
            desk(pad, adjust)
                .world_mut()
                .run_system_once(|controls: Controls| [controls.travel(), controls.turn(1.0)])
                .unwrap()
        };
        assert_eq!(read(|_| ()), [Vec2::NEG_Y, Vec2::ZERO]);
        assert_eq!(read(|settings| settings.swap_sticks = true), [Vec2::ZERO, Vec2::NEG_Y * STICK_TURN]);
        assert_eq!(
            read(|settings| (settings.swap_sticks, settings.invert_y) = (true, true))[1],
            Vec2::Y * STICK_TURN
        );
    }

    #[test]
    fn a_rebound_button_does_its_new_job_and_not_its_old_one() {
        let mut pad = Gamepad::default();
        pad.digital_mut().press(GamepadButton::South);
        let mut app =
            desk(pad, |settings| settings.bindings.bind(Action::Fire, Button::Pad(GamepadButton::South)));
        let held =
            |controls: Controls| Action::all().filter(|&action| controls.holds(action)).collect::<Vec<_>>();
        assert_eq!(app.world_mut().run_system_once(held).unwrap(), [Action::Fire]);
    }
}
