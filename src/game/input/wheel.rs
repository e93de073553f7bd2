//! Turns scrolling into presses of the wheel's two buttons.
//!
//! A mouse wheel reports a whole line for each notch. A trackpad reports a little in every frame, and goes
//! on after the fingers lift, so one swipe has to count as one press.

use bevy::{
    input::{
        InputSystems,
        mouse::{AccumulatedMouseScroll, MouseScrollUnit},
    },
    prelude::*,
};

use crate::game::profile::bindings::InputButton;

/// How far a swipe goes before it counts.
const PIXELS_PER_PRESS: f32 = 40.0;
/// A swipe is over after this many seconds with no scrolling.
const SWIPE_GAP_SECONDS: f32 = 0.15;
/// The fewest seconds between presses. Some systems report a trackpad as a wheel that spins fast.
const MIN_PRESS_GAP_SECONDS: f32 = 0.1;

#[derive(Resource, Default)]
pub(crate) struct ScrollWheelButtons {
    /// The button that went down in this frame.
    pub pressed: Option<InputButton>,
    /// How far the present swipe has gone, in presses, with up being positive.
    swipe: f32,
    /// The seconds without scrolling after which the present touchpad swipe is over.
    swipe_seconds_left: f32,
    /// The seconds until scrolling may count as another button press.
    cooldown: f32,
}

impl ScrollWheelButtons {
    fn update(&mut self, scroll: &AccumulatedMouseScroll, seconds: f32) {
        let scrolled = match scroll.unit {
            MouseScrollUnit::Line => scroll.delta.y,
            MouseScrollUnit::Pixel => scroll.delta.y / PIXELS_PER_PRESS,
        };
        self.pressed = None;
        self.cooldown -= seconds;
        if scrolled == 0.0 {
            self.swipe_seconds_left -= seconds;
            return;
        }

        let is_notch = scroll.unit == MouseScrollUnit::Line && scrolled.fract() == 0.0;
        if is_notch || self.swipe_seconds_left <= 0.0 || scrolled * self.swipe < 0.0 {
            self.swipe = 0.0;
        }
        let had_counted = self.swipe.abs() >= 1.0;
        self.swipe += scrolled;
        self.swipe_seconds_left = SWIPE_GAP_SECONDS;
        if !had_counted && self.swipe.abs() >= 1.0 && self.cooldown <= 0.0 {
            self.pressed = Some(if scrolled > 0.0 { InputButton::WheelUp } else { InputButton::WheelDown });
            self.cooldown = MIN_PRESS_GAP_SECONDS;
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<ScrollWheelButtons>().add_systems(PreUpdate, read_wheel.after(InputSystems));
}

fn read_wheel(
    time: Res<Time<Real>>,
    scroll: Res<AccumulatedMouseScroll>,
    mut wheel: ResMut<ScrollWheelButtons>,
) {
    wheel.update(&scroll, time.delta_secs());
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The presses that these amounts give, one scrolled a frame at 60 frames a second.
    fn presses(unit: MouseScrollUnit, frames: &[&[f32]]) -> Vec<InputButton> {
        let mut wheel = ScrollWheelButtons::default();
        let mut pressed = Vec::new();
        for scrolled in frames.concat() {
            wheel.update(&AccumulatedMouseScroll { unit, delta: Vec2::Y * scrolled }, 1.0 / 60.0);
            pressed.extend(wheel.pressed);
        }
        pressed
    }

    #[test]
    fn a_swipe_is_one_press_and_so_is_each_notch() {
        use InputButton::{WheelDown, WheelUp};
        use MouseScrollUnit::{Line, Pixel};
        assert_eq!(presses(Pixel, &[&[12.0; 60]]), [WheelUp]);
        assert_eq!(
            presses(Line, &[&[0.3; 60], &[0.0; 12], &[0.3; 20], &[-0.3; 20]]),
            [WheelUp, WheelUp, WheelDown]
        );
        assert_eq!(presses(Pixel, &[&[2.0; 5], &[0.0; 12], &[2.0; 15]]), []);
        assert_eq!(presses(Line, &[&[-1.0], &[0.0; 7], &[-1.0]]), [WheelDown, WheelDown]);
        assert!(presses(Line, &[&[1.0; 60]]).len() <= 10);
    }
}
