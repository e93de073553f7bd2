//! Remembers a press of fire until a simulation step has seen it.
//!
//! Above 60 frames a second some frames run no step, so a tap that lasts one frame could fall between two.

use bevy::prelude::*;

use super::InputActionState;
use crate::game::profile::bindings::InputAction;

#[derive(Resource, Default)]
pub(super) struct FireButtonLatch {
    has_unseen_press: bool,
}

impl FireButtonLatch {
    /// Whether the next step should fire. Call it once a frame.
    pub fn should_fire(&mut self, controls: &InputActionState) -> bool {
        self.has_unseen_press |= controls.just_pressed(InputAction::Fire);
        self.has_unseen_press || controls.pressed(InputAction::Fire)
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<FireButtonLatch>().add_systems(FixedLast, forget_press);
}

fn forget_press(mut trigger: ResMut<FireButtonLatch>) {
    trigger.has_unseen_press = false;
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use bevy::{
        input::{ButtonState, InputPlugin, mouse::MouseButtonInput},
        time::{TimePlugin, TimeUpdateStrategy},
    };

    use super::*;

    #[derive(Resource, Default)]
    struct FireInputTestCounter {
        now: bool,
        steps: u32,
    }

    #[test]
    fn a_tap_of_one_frame_fires_for_one_step_at_240_frames_a_second() {
        let mut app = App::new();
        crate::game::profile::insert_resources(&mut app, false);
        let read = |controls: InputActionState,
                    mut trigger: ResMut<FireButtonLatch>,
                    mut firing: ResMut<FireInputTestCounter>| {
            firing.now = trigger.should_fire(&controls);
        };
        app.add_plugins((TimePlugin, InputPlugin, crate::game::input::wheel::plugin, plugin))
            .insert_resource(Time::<Fixed>::from_hz(60.0))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 240))
            .init_resource::<FireInputTestCounter>()
            .add_systems(RunFixedMainLoop, read.in_set(RunFixedMainLoopSystems::BeforeFixedMainLoop))
            .add_systems(FixedUpdate, |mut firing: ResMut<FireInputTestCounter>| {
                firing.steps += u32::from(firing.now);
            });

        // Nine frames apart, the taps fall on each of the four frames of a step.
        for taps in 1..=8 {
            for state in [ButtonState::Pressed, ButtonState::Released] {
                let window = Entity::PLACEHOLDER;
                app.world_mut().write_message(MouseButtonInput { button: MouseButton::Left, state, window });
            }
            for _ in 0..9 {
                app.update();
            }
            assert_eq!(app.world().resource::<FireInputTestCounter>().steps, taps);
        }
    }
}
