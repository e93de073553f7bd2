//! Plays the simulation's cues, each from where it happens. With no audio device nothing is heard.

mod effects;
mod synth;

use std::{num::NonZero, sync::Arc, time::Duration};

use bevy::{
    audio::{AddAudioSource, ChannelCount, SampleRate, Source},
    prelude::*,
};
use effects::Effect;
use rustc_hash::FxHashMap;
use synth::SAMPLE_RATE;

use super::{
    profile::{Stored, settings::Settings},
    simulation::{
        dungeon::Dungeon,
        enemies::Enemy,
        gait::Motion,
        neighbourhood::Nearby,
        news::Cue,
        party::Own,
        player::CHEST,
        run::{Run, Suspended},
    },
    view::camera::Look,
};

/// Metres at which a sound is half as loud, and past which it is not heard.
const HALF_LOUD: f32 = 9.0;
const EARSHOT: f32 = 55.0;
/// What is left of a sound that comes through a wall.
const THROUGH_A_WALL: f32 = 0.4;
const MOST_AT_ONCE: usize = 24;
/// Metres from one footstep to the next.
const STRIDE: f32 = 2.0;
/// Seconds between the moans by which a player hears what is near.
const MOAN: f32 = 1.7;

/// One playing of an effect.
#[derive(Asset, TypePath, Clone)]
struct Clip {
    samples: Arc<[f32]>,
    /// Left and right.
    gains: [f32; 2],
    rate: SampleRate,
    /// Counting both channels.
    played: usize,
}

impl Iterator for Clip {
    type Item = f32;
    fn next(&mut self) -> Option<f32> {
        let sample = self.samples.get(self.played / 2)? * self.gains[self.played % 2];
        self.played += 1;
        Some(sample)
    }
}

impl Source for Clip {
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

impl Decodable for Clip {
    type Decoder = Self;
    fn decoder(&self) -> Self {
        self.clone()
    }
}

/// A clip is despawned by the clock, because with no device it would never finish.
#[derive(Component)]
struct Until(Duration);

#[derive(Message, Clone, Copy)]
struct Sound {
    effect: Effect,
    at: Vec3,
}

pub(super) fn plugin(app: &mut App) {
    let ambient = (tread, moan).run_if(not(resource_exists::<Suspended>));
    app.add_audio_source::<Clip>()
        .add_message::<Sound>()
        .add_systems(Update, (voice_cues, ambient, play, expire).chain());
}

/// ALSA writes a page to standard error when it finds no sound card. This must run before Bevy looks for one.
pub(super) fn hush_device_errors() {
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
}

/// The left and right gains of a sound at this offset from a listener who faces along -z.
fn gains(offset: Vec3) -> [f32; 2] {
    let metres = offset.length();
    // What is close by is all around, and no ear is ever left with nothing.
    let right = 0.85 * offset.x / metres.max(2.0);
    let loudness = HALF_LOUD / (HALF_LOUD + metres) * (1.0 - (metres / EARSHOT).powi(4)).max(0.0);
    [1.0 - right, 1.0 + right].map(|share| (share / 2.0).sqrt() * loudness)
}

fn voice_cues(mut cues: MessageReader<Cue>, mut sounds: MessageWriter<Sound>) {
    sounds
        .write_batch(cues.read().filter_map(|cue| Some(Sound { effect: Effect::of(cue.act)?, at: cue.at })));
}

fn tread(
    player: Single<(&Transform, &Motion), With<Own>>,
    mut last_step: Local<Vec3>,
    mut sounds: MessageWriter<Sound>,
) {
    let (at, motion) = *player;
    if motion.grounded && last_step.distance(at.translation) > STRIDE {
        *last_step = at.translation;
        sounds.write(Sound { effect: Effect::Footstep, at: at.translation });
    }
}

fn moan(
    (dungeon, run): (Res<Dungeon>, Res<Run>),
    enemies: Query<(&Enemy, &Transform), With<Nearby>>,
    mut moans: Local<usize>,
    mut sounds: MessageWriter<Sound>,
) {
    let due = (run.seconds() / MOAN) as usize;
    if std::mem::replace(&mut *moans, due) != due
        && let Some((enemy, at)) = enemies.iter().nth(due * 7 % enemies.iter().count().max(1))
    {
        sounds.write(Sound {
            effect: Effect::Growl(dungeon.game().enemies[enemy.breed].body),
            at: at.translation + Vec3::Y,
        });
    }
}

fn play(
    mut commands: Commands,
    (time, dungeon, settings, look): (Res<Time<Real>>, Res<Dungeon>, Res<Stored<Settings>>, Res<Look>),
    (player, playing): (Single<&Transform, With<Own>>, Query<(), With<Until>>),
    mut sounds: MessageReader<Sound>,
    mut clips: ResMut<Assets<Clip>>,
    mut rendered: Local<FxHashMap<Effect, Arc<[f32]>>>,
) {
    let (ears, mut started) = (player.translation + Vec3::Y * CHEST, Vec::new());
    for &Sound { effect, at } in sounds.read() {
        // Nine pellets make one noise.
        if started.contains(&effect)
            || playing.iter().len() + started.len() >= MOST_AT_ONCE
            || at.distance(ears) > EARSHOT
        {
            continue;
        }
        started.push(effect);
        let is_clear = dungeon.tiles.line_is_clear(ears, at.move_towards(ears, 0.5));
        let volume = settings.volume.powi(2) * if is_clear { 1.0 } else { THROUGH_A_WALL };
        // No two in a row have quite the same pitch.
        let rate = SAMPLE_RATE - 600 + time.elapsed().subsec_micros() % 1200;
        let clip = Clip {
            samples: rendered.entry(effect).or_insert_with(|| synth::render(&effect.voices())).clone(),
            gains: gains(look.heading().inverse() * (at - ears)).map(|gain| gain * volume),
            rate: NonZero::new(rate).unwrap_or(NonZero::<u32>::MIN),
            played: 0,
        };
        let until = time.elapsed() + clip.total_duration().unwrap_or_default() + Duration::from_millis(500);
        commands.spawn((AudioPlayer(clips.add(clip)), Until(until)));
    }
}

fn expire(mut commands: Commands, time: Res<Time<Real>>, playing: Query<(Entity, &Until)>) {
    playing
        .iter()
        .filter(|(_, until)| time.elapsed() > until.0)
        .for_each(|(entity, _)| commands.entity(entity).despawn());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::game::{enemies::Body, items::Firearm};

    #[test]
    fn a_sound_is_louder_on_its_own_side_and_fades_to_nothing() {
        let [left, right] = gains(Vec3::X * 5.0);
        assert!(right > 2.0 * left && left > 0.0);
        assert_eq!(gains(Vec3::NEG_X * 5.0), [right, left]);
        let ahead = [0.0, 5.0, 30.0, EARSHOT].map(|metres| gains(Vec3::NEG_Z * metres));
        assert!(
            ahead.iter().all(|[left, right]| left == right)
                && ahead.is_sorted_by(|near, far| near[0] > far[0])
        );
        assert_eq!(ahead[3], [0.0; 2]);
    }

    #[test]
    fn effects_are_audible_and_start_and_end_without_a_click() {
        for effect in [
            Effect::Shot(Firearm::Shotgun),
            Effect::Growl(Body::Brute),
            Effect::Siren,
            Effect::Chime,
            Effect::Footstep,
        ] {
            let samples = synth::render(&effect.voices());
            let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!((0.05..=1.0).contains(&peak), "{effect:?}: {peak}");
            assert!(samples[0].abs() < 0.01 && samples[samples.len() - 1].abs() < 0.01, "{effect:?}");
        }
    }
}
