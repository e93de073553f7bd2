//! Lists the game's sound effects, and the synthesiser voices that each is made of.

use super::synth::{SynthVoice, Waveform::*};
use crate::{
    content::game::{enemies::EnemyAppearance, items::WeaponAppearance},
    game::simulation::shared::notices::EffectKind,
};

/// One of the game's synthesised sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SoundEffect {
    Shot(WeaponAppearance),
    Growl(EnemyAppearance),
    Death(EnemyAppearance),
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

impl SoundEffect {
    /// Returns the sound for a kind of effect cue, or `None` if that kind is silent.
    pub fn from_effect_kind(kind: EffectKind) -> Option<Self> {
        Some(match kind {
            EffectKind::Tracer => return None,
            EffectKind::Shot(firearm) => Self::Shot(firearm),
            EffectKind::Growl(body) => Self::Growl(body),
            EffectKind::Death(body) => Self::Death(body),
            EffectKind::Ricochet => Self::Ricochet,
            EffectKind::EnemyHit { headshot: false, .. } => Self::Wound,
            EffectKind::EnemyHit { headshot: true, .. } => Self::Headshot,
            EffectKind::PlayerHurt => Self::Pain,
            EffectKind::Swing => Self::Swing,
            EffectKind::Spit => Self::Spit,
            EffectKind::Splash => Self::Splash,
            EffectKind::Slam => Self::Slam,
            EffectKind::CrateBroken => Self::Splinter,
            EffectKind::Reload => Self::Reload,
            EffectKind::Heal => Self::Heal,
            EffectKind::Pickup => Self::Pickup,
            EffectKind::Chime => Self::Chime,
            EffectKind::Door => Self::Door,
            EffectKind::BridgeCollapse => Self::Collapse,
            EffectKind::Siren => Self::Siren,
            EffectKind::Spikes => Self::Spikes,
            EffectKind::Countdown => Self::Countdown,
            EffectKind::Ping => Self::Ping,
        })
    }

    /// The voices that are mixed to make this sound.
    pub fn voices(self) -> Vec<SynthVoice> {
        let voice_pitch = |body| match body {
            EnemyAppearance::Shambler => 95.0,
            EnemyAppearance::Runner => 260.0,
            EnemyAppearance::Spitter => 150.0,
            EnemyAppearance::Sentinel => 520.0,
            EnemyAppearance::Brute => 52.0,
        };
        let bang = |pitch: f32, seconds: f32| {
            vec![
                Noise.voice([5000.0, 700.0], seconds * 0.4, 0.9),
                Sine.voice([pitch, 45.0], seconds * 0.5, 0.8),
                Noise.voice([700.0, 200.0], seconds * 2.0, 0.3).with_delay(0.04),
            ]
        };
        let click = |delay| Noise.voice([4500.0, 2000.0], 0.04, 0.3).with_delay(delay);
        let notes = |pitches: &[f32], gap: f32, seconds: f32| {
            (0u8..)
                .zip(pitches)
                .map(|(nth, &pitch)| Sine.voice([pitch; 2], seconds, 0.28).with_delay(f32::from(nth) * gap))
                .collect()
        };

        match self {
            Self::Shot(WeaponAppearance::Pistol) => bang(240.0, 0.22),
            Self::Shot(WeaponAppearance::Rifle) => bang(180.0, 0.16),
            Self::Shot(WeaponAppearance::Shotgun) => {
                [bang(130.0, 0.5), vec![click(0.42), click(0.55)]].concat()
            }
            Self::Growl(body) => vec![
                Saw.voice([voice_pitch(body), voice_pitch(body) * 0.8], 0.9, 0.55)
                    .with_attack(0.15)
                    .with_vibrato(17.0),
                Noise.voice([voice_pitch(body) * 6.0; 2], 0.8, 0.25).with_attack(0.2),
            ],
            Self::Death(body) => vec![
                Saw.voice([voice_pitch(body) * 1.3, voice_pitch(body) * 0.4], 0.55, 0.45)
                    .with_attack(0.03)
                    .with_vibrato(11.0),
                Noise.voice([260.0, 90.0], 0.2, 0.9).with_delay(0.35),
            ],
            Self::Ricochet => vec![Noise.voice([3500.0, 1200.0], 0.06, 0.18)],
            Self::Wound => {
                vec![Noise.voice([1100.0, 250.0], 0.1, 0.7), Sine.voice([170.0, 80.0], 0.08, 0.4)]
            }
            Self::Headshot => {
                vec![Noise.voice([1600.0, 300.0], 0.1, 0.7), Sine.voice([1500.0, 1400.0], 0.12, 0.35)]
            }
            Self::Pain => vec![
                Saw.voice([190.0, 110.0], 0.25, 0.5).with_attack(0.02),
                Noise.voice([500.0, 120.0], 0.18, 0.9),
            ],
            Self::Swing => vec![Noise.voice([500.0, 2200.0], 0.2, 0.45).with_attack(0.08)],
            Self::Spit => vec![
                Noise.voice([3000.0, 900.0], 0.25, 0.4),
                Sine.voice([300.0, 700.0], 0.15, 0.3).with_vibrato(40.0),
            ],
            Self::Splash => vec![Noise.voice([2500.0, 500.0], 0.35, 0.4).with_vibrato(30.0)],
            Self::Slam => {
                vec![Sine.voice([90.0, 28.0], 0.7, 1.2), Noise.voice([600.0, 80.0], 0.8, 1.0)]
            }
            Self::Splinter => vec![Noise.voice([2200.0, 400.0], 0.3, 0.7), click(0.07), click(0.16)],
            Self::Reload => vec![
                click(0.0),
                click(0.3),
                click(0.75),
                Square.voice([300.0, 200.0], 0.05, 0.12).with_delay(0.75),
            ],
            Self::Heal => notes(&[392.0, 494.0, 587.0], 0.08, 0.35),
            Self::Pickup => notes(&[880.0, 1319.0], 0.05, 0.14),
            Self::Chime => notes(&[523.0, 659.0, 784.0, 1047.0], 0.09, 0.7),
            Self::Door => vec![
                Saw.voice([60.0, 48.0], 0.7, 0.4).with_attack(0.1).with_vibrato(24.0),
                Noise.voice([300.0, 90.0], 0.25, 1.0).with_delay(0.55),
            ],
            Self::Collapse => {
                vec![
                    Noise.voice([1500.0, 90.0], 1.4, 1.1).with_vibrato(9.0),
                    click(0.1),
                    click(0.35),
                    click(0.5),
                ]
            }
            Self::Siren => [0.0, 0.5]
                .map(|delay| Square.voice([620.0, 1150.0], 0.6, 0.5).with_attack(0.2).with_delay(delay))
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
