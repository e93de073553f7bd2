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

use crate::app::profile::bindings::Button;

/// How far a swipe goes before it counts.
const PIXELS_PER_PRESS: f32 = 40.0;
/// A swipe is over after this many seconds with no scrolling.
const SWIPE_GAP: f32 = 0.15;
/// The fewest seconds between presses. Some systems report a trackpad as a wheel that spins fast.
const PRESS_GAP: f32 = 0.1;

#[derive(Resource, Default)]
pub(in crate::app) struct Wheel {
    /// The button that went down in this frame.
    pub pressed: Option<Button>,
    /// How far the present swipe has gone, in presses, with up being positive.
    swipe: f32,
    /// Seconds until the swipe is over, and until there may be another press.
    swipe_left: f32,
    cooldown: f32,
}

impl Wheel {
    fn update(&mut self, scroll: &AccumulatedMouseScroll, seconds: f32) {
        let amount = match scroll.unit {
            MouseScrollUnit::Line => scroll.delta.y,
            MouseScrollUnit::Pixel => scroll.delta.y / PIXELS_PER_PRESS,
        };
        self.pressed = None;
        self.cooldown -= seconds;
        if amount == 0.0 {
            self.swipe_left -= seconds;
            return;
        }

        let is_notch = scroll.unit == MouseScrollUnit::Line && amount.fract() == 0.0;
        if is_notch || self.swipe_left <= 0.0 || amount * self.swipe < 0.0 {
            self.swipe = 0.0;
        }
        let had_counted = self.swipe.abs() >= 1.0;
        self.swipe += amount;
        self.swipe_left = SWIPE_GAP;
        if !had_counted && self.swipe.abs() >= 1.0 && self.cooldown <= 0.0 {
            self.pressed = Some(if amount > 0.0 { Button::WheelUp } else { Button::WheelDown });
            self.cooldown = PRESS_GAP;
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Wheel>().add_systems(PreUpdate, read_wheel.after(InputSystems));
}

fn read_wheel(time: Res<Time<Real>>, scroll: Res<AccumulatedMouseScroll>, mut wheel: ResMut<Wheel>) {
    wheel.update(&scroll, time.delta_secs());
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The presses that these amounts give, one amount a frame at 60 frames a second.
    fn presses(unit: MouseScrollUnit, frames: &[&[f32]]) -> Vec<Button> {
        let mut wheel = Wheel::default();
        let mut pressed = Vec::new();
        for amount in frames.concat() {
            wheel.update(&AccumulatedMouseScroll { unit, delta: Vec2::Y * amount }, 1.0 / 60.0);
            pressed.extend(wheel.pressed);
        }
        pressed
    }

    #[test]
    fn a_swipe_is_one_press_and_so_is_each_notch() {
        use Button::{WheelDown, WheelUp};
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
