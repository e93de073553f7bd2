//! An intent as it is sent. Whatever its bytes are, it asks for no more than a person's controls could.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::app::simulation::{arms::Draw, player::Intent};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Bidding {
    travel: [i8; 2],
    #[serde(with = "postcard::fixint::le")]
    yaw: i16,
    #[serde(with = "postcard::fixint::le")]
    pitch: i16,
    /// A bit for each of sprint, jump, steady, fire, reload and heal.
    buttons: u8,
    draw: Option<Draw>,
}

const STICK: f32 = i8::MAX as f32;
const DIAL: f32 = i16::MAX as f32;

impl From<Intent> for Bidding {
    fn from(Intent { travel, sprint, jump, aim, steady, fire, reload, heal, draw }: Intent) -> Self {
        let buttons = [sprint, jump, steady, fire, reload, heal];
        Self {
            travel: travel.clamp_length_max(1.0).to_array().map(|push| (push * STICK).round() as i8),
            yaw: (f32::atan2(aim.z, aim.x) / PI * DIAL).round() as i16,
            pitch: (aim.y.clamp(-1.0, 1.0).asin() / FRAC_PI_2 * DIAL).round() as i16,
            buttons: buttons.into_iter().rfold(0, |bits, is_down| bits << 1 | u8::from(is_down)),
            draw,
        }
    }
}

impl From<Bidding> for Intent {
    fn from(Bidding { travel, yaw, pitch, buttons, draw }: Bidding) -> Self {
        let [sprint, jump, steady, fire, reload, heal] = std::array::from_fn(|bit| buttons >> bit & 1 == 1);
        let (around, up) = (
            Vec2::from_angle(f32::from(yaw) / DIAL * PI),
            Vec2::from_angle(f32::from(pitch) / DIAL * FRAC_PI_2),
        );
        Self {
            travel: Vec2::from(travel.map(|push| f32::from(push) / STICK)).clamp_length_max(1.0),
            aim: Dir3::new(Vec3::new(around.x * up.x, up.y, around.y * up.x)).unwrap_or(Dir3::NEG_Z),
            sprint,
            jump,
            steady,
            fire,
            reload,
            heal,
            draw,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]
        #[test]
        fn any_bidding_is_a_possible_intent_and_survives_the_wire(travel: [i8; 2], yaw: i16, pitch in -32000i16..32000, buttons in 0u8..64) {
            let intent = Intent::from(Bidding { travel, yaw, pitch, buttons, draw: Some(Draw::Next) });
            prop_assert!(intent.travel.length() < 1.0001);
            let again = Intent::from(Bidding::from(intent));
            prop_assert!(again.aim.distance(*intent.aim) < 0.001 && again.travel.distance(intent.travel) < 0.01);
            prop_assert_eq!((Bidding::from(again).buttons, again.draw), (buttons, Some(Draw::Next)));
        }
    }
}
