//! What each thing sounds like.

use super::synth::{Voice, Wave::*};
use crate::{
    app::simulation::news::Act,
    content::game::{enemies::Body, items::Firearm},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Shot(Firearm),
    Growl(Body),
    Death(Body),
    Ricochet,
    Wound,
    Headshot,
    Pain,
    Swing,
    Spit,
    Splash,
    Slam,
    Splinter,
    Reload,
    Heal,
    Pickup,
    Chime,
    Door,
    Collapse,
    Siren,
    Spikes,
    Countdown,
    Ping,
    Footstep,
}

impl Effect {
    pub fn of(act: Act) -> Option<Self> {
        Some(match act {
            Act::Tracer => return None,
            Act::Shot(firearm) => Self::Shot(firearm),
            Act::Growl(body) => Self::Growl(body),
            Act::Death(body) => Self::Death(body),
            Act::Ricochet => Self::Ricochet,
            Act::Wound { headshot: false, .. } => Self::Wound,
            Act::Wound { headshot: true, .. } => Self::Headshot,
            Act::Pain => Self::Pain,
            Act::Swing => Self::Swing,
            Act::Spit => Self::Spit,
            Act::Splash => Self::Splash,
            Act::Slam => Self::Slam,
            Act::Splinter => Self::Splinter,
            Act::Reload => Self::Reload,
            Act::Heal => Self::Heal,
            Act::Pickup => Self::Pickup,
            Act::Chime => Self::Chime,
            Act::Door => Self::Door,
            Act::Collapse => Self::Collapse,
            Act::Siren => Self::Siren,
            Act::Spikes => Self::Spikes,
            Act::Countdown => Self::Countdown,
            Act::Ping => Self::Ping,
        })
    }

    pub fn voices(self) -> Vec<Voice> {
        let throat = |body| match body {
            Body::Shambler => 95.0,
            Body::Runner => 260.0,
            Body::Spitter => 150.0,
            Body::Sentinel => 520.0,
            Body::Brute => 52.0,
        };
        let bang = |pitch: f32, seconds: f32| {
            vec![
                Noise.voice([5000.0, 700.0], seconds * 0.4, 0.9),
                Sine.voice([pitch, 45.0], seconds * 0.5, 0.8),
                Noise.voice([700.0, 200.0], seconds * 2.0, 0.3).after(0.04),
            ]
        };
        let click = |delay| Noise.voice([4500.0, 2000.0], 0.04, 0.3).after(delay);
        let notes = |pitches: &[f32], gap: f32, seconds: f32| {
            (0u8..)
                .zip(pitches)
                .map(|(nth, &pitch)| Sine.voice([pitch; 2], seconds, 0.28).after(f32::from(nth) * gap))
                .collect()
        };
        match self {
            Self::Shot(Firearm::Pistol) => bang(240.0, 0.22),
            Self::Shot(Firearm::Rifle) => bang(180.0, 0.16),
            Self::Shot(Firearm::Shotgun) => [bang(130.0, 0.5), vec![click(0.42), click(0.55)]].concat(),
            Self::Growl(body) => vec![
                Saw.voice([throat(body), throat(body) * 0.8], 0.9, 0.55).swelling(0.15).wavering(17.0),
                Noise.voice([throat(body) * 6.0; 2], 0.8, 0.25).swelling(0.2),
            ],
            Self::Death(body) => vec![
                Saw.voice([throat(body) * 1.3, throat(body) * 0.4], 0.55, 0.45).swelling(0.03).wavering(11.0),
                Noise.voice([260.0, 90.0], 0.2, 0.9).after(0.35),
            ],
            Self::Ricochet => vec![Noise.voice([3500.0, 1200.0], 0.06, 0.18)],
            Self::Wound => vec![Noise.voice([1100.0, 250.0], 0.1, 0.7), Sine.voice([170.0, 80.0], 0.08, 0.4)],
            Self::Headshot => {
                vec![Noise.voice([1600.0, 300.0], 0.1, 0.7), Sine.voice([1500.0, 1400.0], 0.12, 0.35)]
            }
            Self::Pain => vec![
                Saw.voice([190.0, 110.0], 0.25, 0.5).swelling(0.02),
                Noise.voice([500.0, 120.0], 0.18, 0.9),
            ],
            Self::Swing => vec![Noise.voice([500.0, 2200.0], 0.2, 0.45).swelling(0.08)],
            Self::Spit => vec![
                Noise.voice([3000.0, 900.0], 0.25, 0.4),
                Sine.voice([300.0, 700.0], 0.15, 0.3).wavering(40.0),
            ],
            Self::Splash => vec![Noise.voice([2500.0, 500.0], 0.35, 0.4).wavering(30.0)],
            Self::Slam => vec![Sine.voice([90.0, 28.0], 0.7, 1.2), Noise.voice([600.0, 80.0], 0.8, 1.0)],
            Self::Splinter => vec![Noise.voice([2200.0, 400.0], 0.3, 0.7), click(0.07), click(0.16)],
            Self::Reload => vec![
                click(0.0),
                click(0.3),
                click(0.75),
                Square.voice([300.0, 200.0], 0.05, 0.12).after(0.75),
            ],
            Self::Heal => notes(&[392.0, 494.0, 587.0], 0.08, 0.35),
            Self::Pickup => notes(&[880.0, 1319.0], 0.05, 0.14),
            Self::Chime => notes(&[523.0, 659.0, 784.0, 1047.0], 0.09, 0.7),
            Self::Door => vec![
                Saw.voice([60.0, 48.0], 0.7, 0.4).swelling(0.1).wavering(24.0),
                Noise.voice([300.0, 90.0], 0.25, 1.0).after(0.55),
            ],
            Self::Collapse => {
                vec![Noise.voice([1500.0, 90.0], 1.4, 1.1).wavering(9.0), click(0.1), click(0.35), click(0.5)]
            }
            Self::Siren => [0.0, 0.5]
                .map(|delay| Square.voice([620.0, 1150.0], 0.6, 0.5).swelling(0.2).after(delay))
                .to_vec(),
            Self::Spikes => {
                vec![Noise.voice([7000.0, 3000.0], 0.18, 0.35), Saw.voice([1800.0, 1700.0], 0.25, 0.12)]
            }
            Self::Countdown => notes(&[988.0], 0.0, 0.15),
            Self::Ping => notes(&[1175.0, 1568.0], 0.1, 0.3),
            Self::Footstep => vec![Noise.voice([420.0, 140.0], 0.09, 0.4)],
        }
    }
}
