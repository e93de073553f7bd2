//! From screen to screen: starting, pausing and ending runs, descending, and keeping the score.

use bevy::prelude::*;

use super::{
    Mode,
    bot::Careful,
    net::{Company, Guest},
    playtest::{Sitting, Step},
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
        party::{Own, Seat, Visiting, has_authority},
        revival::{Downed, Standing},
        run::{Ending, Outset, Run, Suspended},
        scene::{LevelReady, Restart, RestartSoon},
        supplier::Supplier,
        surface::{Outing, Travel},
        vitals::{Health, Medkits},
    },
};
use crate::{Seed, order::Inputs};

/// Seconds from the end of a run to its results, so that a last shot does not press a button.
const AFTERMATH: f32 = 1.2;
/// Seconds for which guests see their results while their host is in the sandbox.
const INTERVAL: f32 = 8.0;

/// What a menu can ask for.
#[derive(Event, Clone, Debug, PartialEq)]
pub(super) enum Choice {
    /// A new expedition from this seed.
    Begin(Seed),
    /// A new expedition from any seed.
    BeginAfresh,
    /// Goes a level deeper, or back up if the expedition goes by way of the town.
    Descend,
    /// Ends the expedition and goes to the main menu.
    Leave,
    /// Goes to the main menu, with the level as it is.
    Menu,
}

/// The files and names that the level comes from.
#[derive(Resource)]
pub(super) struct Provenance(pub Inputs);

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
        .add_systems(OnExit(Mode::Designing), leave_sandbox)
        .add_systems(OnExit(Mode::Results), bank)
        .add_systems(Last, bank.run_if(on_message::<AppExit>).after(bevy::window::ExitSystems))
        .add_systems(
            PreUpdate,
            (
                (|mut commands: Commands| commands.trigger(Restart)).run_if(casting_changed),
                (|mut commands: Commands| commands.trigger(Choice::Leave))
                    .run_if(resource_removed::<Visiting>),
            ),
        )
        .add_systems(
            Update,
            (
                pace,
                conclude.run_if(|mode: Res<State<Mode>>| mode.is_in_run()),
                (step_out, await_level.run_if(in_state(Mode::Loading))).run_if(has_authority),
                follow_host.run_if(not(has_authority)),
                go_again.run_if(in_state(Mode::Designing).and_then(any_with_component::<Guest>)),
            )
                .chain(),
        );
}

/// The kit is given up too, because the sandbox may load content with other weapons.
fn begin_practice(mut commands: Commands, mut expedition: ResMut<Expedition>) {
    commands.insert_resource(Practice);
    expedition.kits.clear();
}

fn casting_changed(demonstration: Option<Res<Demonstration>>, bots: Query<(), With<Careful>>) -> bool {
    demonstration.is_some() == bots.is_empty()
}

fn cast_bot(
    mut commands: Commands,
    demonstration: Option<Res<Demonstration>>,
    player: Single<Entity, With<Own>>,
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
    (company, visiting, guests): (Option<Res<Company>>, Option<Res<Visiting>>, Query<(), With<Guest>>),
) {
    if company.is_none() {
        time.set_relative_speed(demonstration.as_ref().map_or(1.0, |demonstration| demonstration.speed));
    }
    let is_posed = screenshot.is_some() && run.ticks > 0;
    let others_play =
        visiting.is_some() || !guests.is_empty() && !matches!(**mode, Mode::Menu | Mode::Loading);
    if matches!(**mode, Mode::Playing | Mode::Chatting) && !is_posed || demonstration.is_some() || others_play
    {
        commands.remove_resource::<Suspended>();
    } else {
        commands.insert_resource(Suspended);
    }
}

/// While a host is in the sandbox, its guests play on without it.
fn step_out(
    mut commands: Commands,
    (mode, demonstration): (Res<State<Mode>>, Option<Res<Demonstration>>),
    player: Single<(Entity, Has<Standing>), (With<Own>, Without<Downed>)>,
) {
    match (player.1, *mode.get() != Mode::Designing || demonstration.is_some()) {
        (true, false) => drop(commands.entity(player.0).try_remove::<Standing>()),
        (false, true) => drop(commands.entity(player.0).try_insert(Standing)),
        _ => {}
    }
}

/// A host in the sandbox sees no results, so its guests get the level again.
fn go_again(
    time: Res<Time>,
    run: Res<Run>,
    mut restarts: MessageWriter<RestartSoon>,
    mut waited: Local<f32>,
) {
    *waited = if run.ending.is_some() { *waited + time.delta_secs() } else { 0.0 };
    restarts.write_batch((*waited > INTERVAL).then_some(RestartSoon));
}

/// A guest plays whenever the host has a player for it, and waits when not.
fn follow_host(mut commands: Commands, mode: Res<State<Mode>>, player: Query<(), With<Own>>) {
    match (*mode.get() == Mode::Loading, player.is_empty()) {
        (true, false) => commands.set_state(Mode::Playing),
        (false, true) => commands.set_state(Mode::Loading),
        _ => {}
    }
}

/// A run that is over, or that was the bot's, starts again. One with an outset is about to.
fn leave_sandbox(
    mut commands: Commands,
    run: Res<Run>,
    demonstration: Option<Res<Demonstration>>,
    outset: Option<Res<Outset>>,
) {
    commands.remove_resource::<Demonstration>();
    if (run.ending.is_some() || demonstration.is_some()) && outset.is_none() {
        commands.trigger(Restart);
    }
}

fn conclude(
    mut commands: Commands,
    time: Res<Time>,
    (run, expedition, dungeon, provenance): (Res<Run>, Res<Expedition>, Res<Dungeon>, Res<Provenance>),
    (practice, sitting, outing): (Option<Res<Practice>>, Option<Res<Sitting>>, Option<Res<Outing>>),
    mut waited: Local<f32>,
) {
    *waited = if run.ending.is_some() { *waited + time.delta_secs() } else { 0.0 };
    if *waited < AFTERMATH {
        return;
    }
    if sitting.is_some() {
        commands.write_message(Step::Conclude);
        return;
    }
    let tally = expedition.tally(&run);
    if !expedition.peaceful && !expedition.is_shared && practice.is_none() {
        commands.insert_resource(Unbanked(Score {
            points: expedition.score(&run),
            seed: expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed).to_string(),
            source: if outing.is_some() {
                format!("town, {}", provenance.0.name())
            } else {
                provenance.0.name()
            },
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
    (run, dungeon, supplier): (Res<Run>, Res<Dungeon>, Option<Res<Supplier>>),
    (mut expedition, outing): (ResMut<Expedition>, Option<ResMut<Outing>>),
    mut commission: ResMut<Commission>,
    players: Query<(&Seat, (&Arsenal, &Medkits, &Health))>,
) {
    let any_seed = || {
        let seed = Seed::random();
        supplier.iter().for_each(|supplier| supplier.leave_open(&seed));
        seed
    };
    match choice.event() {
        Choice::BeginAfresh => commands.trigger(Choice::Begin(any_seed())),
        Choice::Begin(seed) => {
            if let Some(mut outing) = outing {
                (*outing, commission.request.steering) = default();
            }
            *expedition = Expedition::new(expedition.peaceful);
            commission.reseed(seed.clone());
            if commission.request.steering.is_idle() {
                commands.remove_resource::<Practice>();
            }
            commands.set_state(Mode::Loading);
        }
        Choice::Descend if outing.is_some() => {
            commands.trigger(Travel(None));
            commands.remove_resource::<Unbanked>();
            commands.set_state(Mode::Loading);
        }
        Choice::Descend => {
            let kits = players.iter().map(|(&seat, kit)| (seat, Kit::of(kit)));
            commission.reseed(expedition.descend(&run, &dungeon.level().seed, kits));
            commands.remove_resource::<Unbanked>();
            commands.set_state(Mode::Loading);
        }
        Choice::Menu => {
            *expedition =
                Expedition { is_shared: expedition.is_shared, ..Expedition::new(expedition.peaceful) };
            commands.set_state(Mode::Menu);
        }
        Choice::Leave => {
            commands.remove_resource::<Outing>();
            *expedition = Expedition::new(expedition.peaceful);
            commission.reseed(any_seed());
            commands.set_state(Mode::Menu);
        }
    }
}

/// If the level cannot be made, the main menu says why.
fn await_level(mut commands: Commands, generation: Res<Generation>) {
    match generation.error {
        _ if generation.is_busy() => {}
        Some(_) => {
            commands.remove_resource::<Outing>();
            commands.set_state(Mode::Menu);
        }
        None => commands.set_state(Mode::Playing),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request,
        app::{
            profile,
            simulation::{
                generation,
                tests::harness::{Game, unstocked},
            },
        },
        testing::graph,
    };

    fn game() -> Game {
        let plugins = |app: &mut App| {
            profile::open(app, false);
            app.add_message::<AppExit>()
                .add_plugins(bevy::state::app::StatesPlugin)
                .insert_state(Mode::Playing);
            app.insert_resource(Commission { order: unstocked(graph("a -- z")), request: Request::new(7) });
            app.insert_resource(Provenance(default())).add_plugins((generation::plugin, plugin));
        };
        Game::with(graph("a -- z"), Request::new(7), false, plugins)
    }

    fn reach(game: &mut Game, mode: Mode) {
        let frame = bevy::time::TimeUpdateStrategy::ManualDuration(std::time::Duration::from_millis(100));
        game.app.insert_resource(frame);
        let reached = (0..100_000).any(|_| {
            game.app.update();
            std::thread::yield_now();
            *game.app.world().resource::<State<Mode>>() == mode
        });
        assert!(reached, "{mode:?}");
    }

    /// Ends the run with 100 loot and 10 points for kills, and makes a choice on its results.
    fn end(game: &mut Game, ending: Ending, choice: Choice, next: Mode) -> Vec<Score> {
        let mut run = game.app.world_mut().resource_mut::<Run>();
        (run.loot, run.bounty, run.ending) = (100, 10, Some(ending));
        reach(game, Mode::Results);
        game.app.world_mut().trigger(choice);
        game.app.world_mut().flush();
        reach(game, next);
        game.app.world().resource::<Stored<Scores>>().best.clone()
    }

    #[test]
    fn a_score_is_entered_once_when_the_expedition_ends() {
        for (ending, points) in [(Ending::Extracted, 220), (Ending::Died, 20)] {
            let mut game = game();
            assert_eq!(end(&mut game, Ending::Extracted, Choice::Descend, Mode::Playing), []);
            assert_eq!(game.app.world().resource::<Dungeon>().level().seed.to_string(), "7/2");
            let [score] = &end(&mut game, ending, Choice::Leave, Mode::Menu)[..] else {
                panic!("{ending:?}")
            };
            assert_eq!((score.points, &*score.seed, score.levels), (points, "7", 2));
        }
    }

    #[test]
    fn a_run_that_has_been_in_the_sandbox_sets_no_score() {
        let mut game = game();
        for mode in [Mode::Designing, Mode::Playing] {
            game.app.world_mut().resource_mut::<NextState<Mode>>().set(mode);
            reach(&mut game, mode);
        }
        assert_eq!(end(&mut game, Ending::Extracted, Choice::Begin(8.into()), Mode::Playing), []);
        assert_eq!(end(&mut game, Ending::Extracted, Choice::Leave, Mode::Menu).len(), 1);
    }
}
