//! Packs a player's intent into a few bytes for the network. Any bytes unpack to an intent that real controls
//! could give, so a guest cannot cheat with an out-of-range value.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::game::simulation::shared::intent::{PlayerIntent, WeaponSwitch};

/// One simulation step of a player's input, quantised for sending over the network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PackedInput {
    /// The movement along x and z, in units of 1 / [`STICK_SCALE`].
    travel: [i8; 2],
    /// The aim's angle about the vertical, where [`ANGLE_SCALE`] is half a turn.
    #[serde(with = "postcard::fixint::le")]
    yaw: i16,
    /// The aim's angle above the horizontal, where [`ANGLE_SCALE`] is straight up.
    #[serde(with = "postcard::fixint::le")]
    pitch: i16,
    /// One bit each for sprint, jump, steady, fire, reload and heal, from the lowest bit up.
    buttons: u8,
    draw: Option<WeaponSwitch>,
}

/// The packed value of a stick that is pushed all the way.
const STICK_SCALE: f32 = i8::MAX as f32;
/// The packed value of the largest yaw or pitch.
const ANGLE_SCALE: f32 = i16::MAX as f32;

impl From<PlayerIntent> for PackedInput {
    fn from(
        PlayerIntent { movement, sprint, jump, aim, aim_down_sights, fire, reload, heal, switch_weapon }: PlayerIntent,
    ) -> Self {
        let buttons = [sprint, jump, aim_down_sights, fire, reload, heal];
        Self {
            travel: movement.clamp_length_max(1.0).to_array().map(|push| (push * STICK_SCALE).round() as i8),
            yaw: (f32::atan2(aim.z, aim.x) / PI * ANGLE_SCALE).round() as i16,
            pitch: (aim.y.clamp(-1.0, 1.0).asin() / FRAC_PI_2 * ANGLE_SCALE).round() as i16,
            buttons: buttons.into_iter().rfold(0, |bits, is_down| bits << 1 | u8::from(is_down)),
            draw: switch_weapon,
        }
    }
}

impl From<PackedInput> for PlayerIntent {
    fn from(PackedInput { travel, yaw, pitch, buttons, draw: switch_weapon }: PackedInput) -> Self {
        let [sprint, jump, aim_down_sights, fire, reload, heal] =
            std::array::from_fn(|bit| buttons >> bit & 1 == 1);
        let around = Vec2::from_angle(f32::from(yaw) / ANGLE_SCALE * PI);
        let up = Vec2::from_angle(f32::from(pitch) / ANGLE_SCALE * FRAC_PI_2);
        Self {
            movement: Vec2::from(travel.map(|push| f32::from(push) / STICK_SCALE)).clamp_length_max(1.0),
            aim: Dir3::new(Vec3::new(around.x * up.x, up.y, around.y * up.x)).unwrap_or(Dir3::NEG_Z),
            sprint,
            jump,
            aim_down_sights,
            fire,
            reload,
            heal,
            switch_weapon,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::proptest_config(500))]
        #[test]
        fn any_packed_input_is_a_possible_intent_and_survives_repacking(travel: [i8; 2], yaw: i16, pitch in -32000i16..32000, buttons in 0u8..64) {
            let intent = PlayerIntent::from(PackedInput { travel, yaw, pitch, buttons, draw: Some(WeaponSwitch::Next) });
            prop_assert!(intent.movement.length() < 1.0001);
            let again = PlayerIntent::from(PackedInput::from(intent));
            prop_assert!(again.aim.distance(*intent.aim) < 0.001 && again.movement.distance(intent.movement) < 0.01);
            prop_assert_eq!((PackedInput::from(again).buttons, again.switch_weapon), (buttons, Some(WeaponSwitch::Next)));
        }
    }
}
