//! Synthesises every sound from oscillators and low-pass filtered noise.

use std::{f32::consts::TAU, sync::Arc};

use rand::RngExt;

use crate::Seed;

/// The number of samples in each second of a synthesised sound.
pub(super) const SAMPLE_RATE: u32 = 22_050;

#[derive(Clone, Copy)]
pub(super) enum Waveform {
    Sine,
    Saw,
    Square,
    /// White noise, for which the pitch is the cutoff of the low-pass filter.
    Noise,
}

/// One layer of a synthesised sound: a waveform that glides from one pitch to another as it fades out.
#[derive(Clone, Copy)]
pub(super) struct SynthVoice {
    wave: Waveform,
    /// The pitch at the start and at the end, in hertz.
    pitch: [f32; 2],
    seconds: f32,
    amplitude: f32,
    /// The seconds from the start of the sound to the start of this voice.
    delay: f32,
    /// The seconds that the voice takes to reach its full amplitude.
    attack: f32,
    /// The frequency of the vibrato, or zero for none.
    vibrato_hz: f32,
}

impl Waveform {
    pub const fn voice(self, pitch: [f32; 2], seconds: f32, amplitude: f32) -> SynthVoice {
        SynthVoice { wave: self, pitch, seconds, amplitude, delay: 0.0, attack: 0.002, vibrato_hz: 0.0 }
    }
}

impl SynthVoice {
    pub const fn with_delay(self, delay: f32) -> Self {
        Self { delay, ..self }
    }

    pub const fn with_attack(self, attack: f32) -> Self {
        Self { attack, ..self }
    }

    pub const fn with_vibrato(self, vibrato_hz: f32) -> Self {
        Self { vibrato_hz, ..self }
    }
}

/// Mixes the voices into mono samples, which are soft-clipped to between -1 and 1.
pub(super) fn render(voices: &[SynthVoice]) -> Arc<[f32]> {
    let samples_in = |seconds: f32| (seconds * SAMPLE_RATE as f32) as usize;
    let end_of = |voice: &SynthVoice| samples_in(voice.delay) + samples_in(voice.seconds);
    let mut mixed = vec![0.0_f32; voices.iter().map(end_of).max().unwrap_or(0)];
    let mut random = Seed::default().streams().rng();

    for voice in voices {
        let length = samples_in(voice.seconds);
        let mut phase = 0.0_f32;
        let mut filtered = 0.0_f32;
        for (index, sample) in mixed[samples_in(voice.delay)..][..length].iter_mut().enumerate() {
            let progress = index as f32 / length as f32;
            let seconds = index as f32 / SAMPLE_RATE as f32;
            let vibrato = 1.0 + 0.12 * (TAU * voice.vibrato_hz * seconds).sin();
            let pitch = voice.pitch[0] * (voice.pitch[1] / voice.pitch[0]).powf(progress) * vibrato;
            let step = pitch / SAMPLE_RATE as f32;
            phase = (phase + step).fract();

            // A one-pole low-pass filter softens each waveform. Its cutoff is a multiple of the pitch.
            let (raw, cutoff) = match voice.wave {
                Waveform::Sine => ((TAU * phase).sin(), 8.0),
                Waveform::Saw => (2.0 * phase - 1.0, 6.0),
                Waveform::Square => ((0.5 - phase).signum(), 4.0),
                Waveform::Noise => (random.random_range(-2.0..2.0), 1.0),
            };
            filtered += (raw - filtered) * (1.0 - (-TAU * step * cutoff).exp());
            *sample +=
                filtered * voice.amplitude * (seconds / voice.attack).min(1.0) * (1.0 - progress).powi(2);
        }
    }
    mixed.into_iter().map(f32::tanh).collect()
}
