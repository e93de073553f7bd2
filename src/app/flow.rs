//! From screen to screen: starting, pausing and ending runs, descending, and keeping the score.

use bevy::prelude::*;

use super::{
    Mode,
    bot::Careful,
    profile::{
        Stored,
        scores::{Score, Scores},
    },
    screenshot::Saved,
    simulation::{
        arms::Arsenal,
        dungeon::Dungeon,
        expedition::{Expedition, Kit},
        generation::{Commission, Generation},
        player::Player,
        run::{Ending, Run, Suspended},
        scene::{LevelReady, Restart},
        vitals::Medkits,
    },
    ui::Watched,
};
use crate::Seed;

/// Seconds from the end of a run to its results, so that a last shot does not press a button.
const AFTERMATH: f32 = 1.2;

/// What a menu can ask for.
#[derive(Event, Clone, Debug, PartialEq)]
pub(super) enum Choice {
    /// A new expedition from this seed.
    Begin(Seed),
    Descend,
    /// Ends the expedition and goes to the main menu.
    Leave,
}

/// While this exists, a bot plays the level in the sandbox.
#[derive(Resource)]
pub(super) struct Demonstration {
    /// Seconds of the game in each real one.
    pub speed: f32,
}

/// An expedition is over, and its score is not yet among the best. It is entered on leaving the
/// results in any way but down.
#[derive(Resource)]
struct Unbanked(Score);

/// The expedition has been into the sandbox, where anything can be changed, so it sets no record.
#[derive(Resource)]
pub(super) struct Practice;

pub(super) fn plugin(app: &mut App) {
    app.add_observer(obey)
        .add_observer(|_: On<LevelReady>, mut commands: Commands| commands.run_system_cached(cast_bot))
        .add_systems(OnEnter(Mode::Designing), begin_practice)
        .add_systems(OnExit(Mode::Designing), |mut commands: Commands| {
            commands.remove_resource::<Demonstration>()
        })
        .add_systems(OnExit(Mode::Results), bank)
        .add_systems(Last, bank.run_if(on_message::<AppExit>))
        .add_systems(
            Update,
            (
                (|mut commands: Commands| commands.trigger(Restart)).run_if(casting_changed),
                pace,
                replay.run_if(state_changed::<Mode>.and_then(in_state(Mode::Playing))),
                conclude.run_if(in_state(Mode::Playing)),
                await_level.run_if(in_state(Mode::Loading)),
            )
                .chain(),
        );
}

/// The kit is given up too, because the sandbox may load content with other weapons.
fn begin_practice(mut commands: Commands, mut expedition: ResMut<Expedition>) {
    commands.insert_resource(Practice);
    expedition.kit = None;
}

fn casting_changed(demonstration: Option<Res<Demonstration>>, bots: Query<(), With<Careful>>) -> bool {
    demonstration.is_some() == bots.is_empty()
}

fn cast_bot(
    mut commands: Commands,
    demonstration: Option<Res<Demonstration>>,
    player: Single<Entity, With<Player>>,
) {
    commands.entity(*player).insert_if(Careful::default(), || demonstration.is_some());
}

/// The run goes on only while someone is playing it. For a screenshot it takes its first steps, and stops.
fn pace(
    mut commands: Commands,
    mode: Res<State<Mode>>,
    demonstration: Option<Res<Demonstration>>,
    mut time: ResMut<Time<Virtual>>,
    (run, screenshot): (Res<Run>, Option<Res<Saved>>),
) {
    time.set_relative_speed(demonstration.as_ref().map_or(1.0, |demonstration| demonstration.speed));
    let is_posed = screenshot.is_some() && run.ticks > 0;
    if *mode.get() == Mode::Playing && !is_posed || demonstration.is_some() {
        commands.remove_resource::<Suspended>();
    } else {
        commands.insert_resource(Suspended);
    }
}

/// Coming back from the sandbox to a run that is over starts it again.
fn replay(mut commands: Commands, run: Res<Run>) {
    if run.ending.is_some() {
        commands.trigger(Restart);
    }
}

fn conclude(
    mut commands: Commands,
    time: Res<Time>,
    (run, expedition, dungeon, watched): (Res<Run>, Res<Expedition>, Res<Dungeon>, Res<Watched>),
    practice: Option<Res<Practice>>,
    mut waited: Local<f32>,
) {
    *waited = if run.ending.is_some() { *waited + time.delta_secs() } else { 0.0 };
    if *waited < AFTERMATH {
        return;
    }
    let tally = expedition.tally(&run);
    if !expedition.peaceful && practice.is_none() {
        commands.insert_resource(Unbanked(Score {
            points: expedition.score(&run),
            seed: expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed).to_string(),
            source: watched.subject_name(),
            levels: expedition.depth + 1,
            seconds: tally.seconds as u32,
            kills: tally.kills,
            survived: run.ending == Some(Ending::Extracted),
        }));
    }
    commands.set_state(Mode::Results);
}

fn bank(mut commands: Commands, unbanked: Option<Res<Unbanked>>, mut scores: ResMut<Stored<Scores>>) {
    if let Some(unbanked) = unbanked {
        scores.reread();
        scores.enter(unbanked.0.clone());
        scores.save();
        commands.remove_resource::<Unbanked>();
    }
}

fn obey(
    choice: On<Choice>,
    mut commands: Commands,
    (run, dungeon): (Res<Run>, Res<Dungeon>),
    mut expedition: ResMut<Expedition>,
    mut commission: ResMut<Commission>,
    player: Single<(&Arsenal, &Medkits)>,
) {
    match choice.event() {
        Choice::Begin(seed) => {
            *expedition = Expedition::new(expedition.peaceful);
            commission.request.seed = seed.clone();
            commands.remove_resource::<Practice>();
            commands.set_state(Mode::Loading);
        }
        Choice::Descend => {
            let kit = Kit { arsenal: player.0.clone(), medkits: *player.1 };
            commission.request.seed = expedition.descend(&run, &dungeon.level().seed, kit);
            commands.remove_resource::<Unbanked>();
            commands.set_state(Mode::Loading);
        }
        Choice::Leave => {
            *expedition = Expedition::new(expedition.peaceful);
            commission.request.seed = Seed::random();
            commands.set_state(Mode::Menu);
        }
    }
}

/// If the level cannot be made, the main menu says why.
fn await_level(mut commands: Commands, generation: Res<Generation>) {
    if !generation.is_busy() {
        commands.set_state(if generation.error.is_some() { Mode::Menu } else { Mode::Playing });
    }
}
