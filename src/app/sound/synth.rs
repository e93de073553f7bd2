//! Makes every sound from tones and filtered noise.

use std::{f32::consts::TAU, sync::Arc};

use rand::RngExt;

use crate::Seed;

pub(super) const SAMPLE_RATE: u32 = 22_050;

#[derive(Clone, Copy)]
pub(super) enum Wave {
    Sine,
    Saw,
    Square,
    /// Its pitch is that above which it is muffled.
    Noise,
}

/// One layer of a sound. It glides from its first pitch to its second, in hertz, as it dies away.
#[derive(Clone, Copy)]
pub(super) struct Voice {
    wave: Wave,
    pitch: [f32; 2],
    seconds: f32,
    level: f32,
    delay: f32,
    /// Seconds to reach its full level.
    attack: f32,
    /// Hertz at which it wavers.
    waver: f32,
}

impl Wave {
    pub const fn voice(self, pitch: [f32; 2], seconds: f32, level: f32) -> Voice {
        Voice { wave: self, pitch, seconds, level, delay: 0.0, attack: 0.002, waver: 0.0 }
    }
}

impl Voice {
    pub const fn after(self, delay: f32) -> Self {
        Self { delay, ..self }
    }

    pub const fn swelling(self, attack: f32) -> Self {
        Self { attack, ..self }
    }

    pub const fn wavering(self, waver: f32) -> Self {
        Self { waver, ..self }
    }
}

/// The samples of some voices together, each between -1 and 1.
pub(super) fn render(voices: &[Voice]) -> Arc<[f32]> {
    let samples_in = |seconds: f32| (seconds * SAMPLE_RATE as f32) as usize;
    let mut mixed =
        vec![
            0.0;
            voices.iter().map(|voice| samples_in(voice.delay) + samples_in(voice.seconds)).max().unwrap_or(0)
        ];
    let mut random = Seed::default().streams().random();
    for voice in voices {
        let (mut phase, mut muffled, length) = (0.0f32, 0.0f32, samples_in(voice.seconds));
        for (nth, sample) in mixed[samples_in(voice.delay)..][..length].iter_mut().enumerate() {
            let (share, seconds) = (nth as f32 / length as f32, nth as f32 / SAMPLE_RATE as f32);
            let waver = 1.0 + 0.12 * (TAU * voice.waver * seconds).sin();
            let step =
                voice.pitch[0] * (voice.pitch[1] / voice.pitch[0]).powf(share) * waver / SAMPLE_RATE as f32;
            phase = (phase + step).fract();
            // Every wave is muffled a little above its pitch, which takes the edge off it.
            let (raw, cutoff) = match voice.wave {
                Wave::Sine => ((TAU * phase).sin(), 8.0),
                Wave::Saw => (2.0 * phase - 1.0, 6.0),
                Wave::Square => ((0.5 - phase).signum(), 4.0),
                Wave::Noise => (random.random_range(-2.0..2.0), 1.0),
            };
            muffled += (raw - muffled) * (1.0 - (-TAU * step * cutoff).exp());
            *sample += muffled * voice.level * (seconds / voice.attack).min(1.0) * (1.0 - share).powi(2);
        }
    }
    mixed.into_iter().map(f32::tanh).collect()
}
