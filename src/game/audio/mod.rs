//! Plays a sound for each of the simulation's effect cues, panned and attenuated by where it happens. With no
//! audio device the game runs silently.

mod effects;
mod synth;

use std::{num::NonZero, sync::Arc, time::Duration};

use bevy::{
    audio::{AddAudioSource, ChannelCount, SampleRate, Source},
    prelude::*,
};
use effects::SoundEffect;
use rustc_hash::FxHashMap;
use synth::SAMPLE_RATE;

use super::{
    profile::{FileBackedResource, settings::UserSettings},
    render::camera::LookDirection,
    simulation::{
        enemies::Enemy,
        player::{location::CHEST_HEIGHT, movement::InterpolatedPlayerMovement},
        shared::{
            current_level::CurrentLevel,
            enemy_components::AwakeEnemy,
            multiplayer::LocalPlayer,
            notices::EffectCue,
            run_state::{RunState, SimulationPaused},
        },
    },
};

/// The distance at which a sound has half its volume.
const HALF_VOLUME_METRES: f32 = 9.0;
/// The distance beyond which a sound is not heard.
const AUDIBLE_RANGE_METRES: f32 = 55.0;
/// The factor by which a sound is quieter when a wall is between it and the player.
const OCCLUDED_GAIN: f32 = 0.4;
const MAX_PLAYING_SOUNDS: usize = 24;
/// The distance that the player walks from one footstep sound to the next.
const FOOTSTEP_METRES: f32 = 2.0;
/// The time between the idle growls that tell the player that enemies are near.
const GROWL_INTERVAL_SECONDS: f32 = 1.7;

/// One playback of a sound effect: its mono samples, with a gain for each stereo channel.
#[derive(Asset, TypePath, Clone)]
struct PannedSoundClip {
    samples: Arc<[f32]>,
    /// The gains of the left and the right channel.
    gains: [f32; 2],
    rate: SampleRate,
    /// How many samples have been played, counting each channel's separately.
    played: usize,
}

impl Iterator for PannedSoundClip {
    type Item = f32;
    fn next(&mut self) -> Option<f32> {
        let sample = self.samples.get(self.played / 2)? * self.gains[self.played % 2];
        self.played += 1;
        Some(sample)
    }
}

impl Source for PannedSoundClip {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        const { NonZero::new(2).unwrap() }
    }

    fn sample_rate(&self) -> SampleRate {
        self.rate
    }

    fn total_duration(&self) -> Option<Duration> {
        Some(Duration::from_secs_f32(self.samples.len() as f32 / self.rate.get() as f32))
    }
}

impl Decodable for PannedSoundClip {
    type Decoder = Self;
    fn decoder(&self) -> Self {
        self.clone()
    }
}

/// When to despawn a playing sound, on the real-time clock. A timer is needed because, with no audio device,
/// playback never finishes.
#[derive(Component)]
struct SoundExpiry(Duration);

/// Sent for each effect cue, footstep and growl. `play_sounds` then plays the effect from this position.
#[derive(Message, Clone, Copy)]
struct PlaySound {
    effect: SoundEffect,
    at: Vec3,
}

pub(crate) fn plugin(app: &mut App) {
    let ambient = (queue_footsteps, queue_idle_growls).run_if(not(resource_exists::<SimulationPaused>));
    app.add_audio_source::<PannedSoundClip>()
        .add_message::<PlaySound>()
        .add_systems(Update, (queue_cue_sounds, ambient, play_sounds, despawn_finished_sounds).chain());
}

/// Stops ALSA from writing a page of errors to standard error when it finds no sound card. Call this before
/// Bevy looks for an audio device.
pub(crate) fn silence_alsa_errors() {
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
}

/// The left and right gains of a sound at this offset from a listener who faces along -z.
fn stereo_gains(offset: Vec3) -> [f32; 2] {
    let metres = offset.length();
    // A very close sound is barely panned, and no sound is panned so far that one channel is silent.
    let right = 0.85 * offset.x / metres.max(2.0);
    let loudness = HALF_VOLUME_METRES / (HALF_VOLUME_METRES + metres)
        * (1.0 - (metres / AUDIBLE_RANGE_METRES).powi(4)).max(0.0);
    [1.0 - right, 1.0 + right].map(|power| (power / 2.0).sqrt() * loudness)
}

fn queue_cue_sounds(mut cues: MessageReader<EffectCue>, mut sounds: MessageWriter<PlaySound>) {
    for cue in cues.read() {
        if let Some(effect) = SoundEffect::from_effect_kind(cue.kind) {
            sounds.write(PlaySound { effect, at: cue.position });
        }
    }
}

fn queue_footsteps(
    player: Single<(&Transform, &InterpolatedPlayerMovement), With<LocalPlayer>>,
    mut last_step: Local<Vec3>,
    mut sounds: MessageWriter<PlaySound>,
) {
    let (at, motion) = *player;
    if motion.grounded && last_step.distance(at.translation) > FOOTSTEP_METRES {
        *last_step = at.translation;
        sounds.write(PlaySound { effect: SoundEffect::Footstep, at: at.translation });
    }
}

/// Makes one of the awake enemies growl in each [`GROWL_INTERVAL_SECONDS`].
fn queue_idle_growls(
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    enemies: Query<(&Enemy, &Transform), With<AwakeEnemy>>,
    mut last_interval: Local<usize>,
    mut sounds: MessageWriter<PlaySound>,
) {
    let interval = (run.seconds() / GROWL_INTERVAL_SECONDS) as usize;
    if std::mem::replace(&mut *last_interval, interval) != interval
        && let Some((enemy, at)) = enemies.iter().nth(interval * 7 % enemies.iter().count().max(1))
    {
        sounds.write(PlaySound {
            effect: SoundEffect::Growl(dungeon.game().enemies[enemy.enemy_type].body),
            at: at.translation + Vec3::Y,
        });
    }
}

fn play_sounds(
    mut commands: Commands,
    time: Res<Time<Real>>,
    dungeon: Res<CurrentLevel>,
    settings: Res<FileBackedResource<UserSettings>>,
    look: Res<LookDirection>,
    player: Single<&Transform, With<LocalPlayer>>,
    playing: Query<(), With<SoundExpiry>>,
    mut sounds: MessageReader<PlaySound>,
    mut clips: ResMut<Assets<PannedSoundClip>>,
    mut rendered: Local<FxHashMap<SoundEffect, Arc<[f32]>>>,
) {
    let listener = player.translation + Vec3::Y * CHEST_HEIGHT;
    let mut started = Vec::new();
    for &PlaySound { effect, at } in sounds.read() {
        // An effect starts at most once in a frame, so that a shotgun's pellets make a single impact sound.
        if started.contains(&effect)
            || playing.iter().len() + started.len() >= MAX_PLAYING_SOUNDS
            || at.distance(listener) > AUDIBLE_RANGE_METRES
        {
            continue;
        }
        started.push(effect);
        let is_clear = dungeon.tiles.has_line_of_sight(listener, at.move_towards(listener, 0.5));
        let volume = settings.volume.powi(2) * if is_clear { 1.0 } else { OCCLUDED_GAIN };
        // The sample rate is varied slightly, so that a repeated sound does not have exactly the same pitch.
        let rate = SAMPLE_RATE - 600 + time.elapsed().subsec_micros() % 1200;
        let clip = PannedSoundClip {
            samples: rendered.entry(effect).or_insert_with(|| synth::render(&effect.voices())).clone(),
            gains: stereo_gains(look.yaw_rotation().inverse() * (at - listener)).map(|gain| gain * volume),
            rate: NonZero::new(rate).unwrap_or(NonZero::<u32>::MIN),
            played: 0,
        };
        let until = time.elapsed() + clip.total_duration().unwrap_or_default() + Duration::from_millis(500);
        commands.spawn((AudioPlayer(clips.add(clip)), SoundExpiry(until)));
    }
}

fn despawn_finished_sounds(
    mut commands: Commands,
    time: Res<Time<Real>>,
    playing: Query<(Entity, &SoundExpiry)>,
) {
    for (entity, expiry) in &playing {
        if time.elapsed() > expiry.0 {
            commands.entity(entity).despawn();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::game::{enemies::EnemyAppearance, items::WeaponAppearance};

    #[test]
    fn a_sound_is_louder_on_its_own_side_and_fades_to_nothing() {
        let [left, right] = stereo_gains(Vec3::X * 5.0);
        assert!(right > 2.0 * left && left > 0.0);
        assert_eq!(stereo_gains(Vec3::NEG_X * 5.0), [right, left]);
        let ahead = [0.0, 5.0, 30.0, AUDIBLE_RANGE_METRES].map(|metres| stereo_gains(Vec3::NEG_Z * metres));
        assert!(
            ahead.iter().all(|[left, right]| left == right)
                && ahead.is_sorted_by(|near, far| near[0] > far[0])
        );
        assert_eq!(ahead[3], [0.0; 2]);
    }

    #[test]
    fn effects_are_audible_and_start_and_end_without_a_click() {
        for effect in [
            SoundEffect::Shot(WeaponAppearance::Shotgun),
            SoundEffect::Growl(EnemyAppearance::Brute),
            SoundEffect::Siren,
            SoundEffect::Chime,
            SoundEffect::Footstep,
        ] {
            let samples = synth::render(&effect.voices());
            let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!((0.05..=1.0).contains(&peak), "{effect:?}: {peak}");
            assert!(samples[0].abs() < 0.01 && samples[samples.len() - 1].abs() < 0.01, "{effect:?}");
        }
    }
}
