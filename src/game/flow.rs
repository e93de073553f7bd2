//! Switches between screens: starts, pauses and ends runs, descends to the next level, and saves high scores.

use bevy::prelude::*;

use super::{
    AppMode,
    bot::careful::CarefulBot,
    net::{ConnectedGuest, lobby::Lobby},
    playtest::{TesterAction, TesterSession},
    profile::{
        FileBackedResource,
        scores::{HighScoreEntry, HighScores},
    },
    screenshot::ScreenshotResult,
    simulation::{
        run::{
            generation::LevelGenerationTask, remote_levels::RemoteLevelProvider, revival::DownedPlayer,
            town::EnterOrLeaveDungeon,
        },
        shared::{
            current_level::{CurrentLevel, RequestedLevel},
            expedition::{Expedition, Loadout},
            health::{ActivePlayer, Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::{LocalPlayer, PlayerSlot, RunningAsGuest, has_authority},
            run_state::{MidLevelStart, RunEnding, RunState, SimulationPaused},
            scene::{LevelStarted, QueueLevelRestart, RestartLevel},
            town_state::TownProgress,
        },
    },
};
use crate::{Seed, generator::level_source::LevelSourcePaths};

/// The delay between the end of a run and the results screen, so that a last shot does not click a button.
const RESULTS_DELAY_SECONDS: f32 = 1.2;
/// How long guests see their results before the level restarts, while their host is in the editor.
const GUEST_RESTART_DELAY_SECONDS: f32 = 8.0;

/// Triggered by the menus and the editor to start, continue or end an expedition. `handle_menu_choice`
/// updates the expedition and changes the screen.
#[derive(Event, Clone, Debug, PartialEq)]
pub(crate) enum ExpeditionMenuAction {
    /// Starts a new expedition from this seed.
    Start(Seed),
    /// Starts a new expedition from a random seed.
    StartRandom,
    /// Goes one level deeper, or back up to the town if the expedition started there.
    Descend,
    /// Ends the expedition, requests a new random level and goes to the main menu.
    EndExpedition,
    /// Resets the expedition and goes to the main menu, keeping the current level.
    MainMenu,
}

/// The file paths and the recipe name that the current level is generated from.
#[derive(Resource)]
pub(crate) struct CurrentLevelPaths(pub LevelSourcePaths);

/// While this resource exists, a bot plays the level in the editor.
#[derive(Resource)]
pub(crate) struct BotDemo {
    /// The playback speed, in game seconds per real second.
    pub speed: f32,
}

/// The score of a finished run that is not yet in the high-score table. The score is saved when the player
/// leaves the results screen, unless they continue the expedition.
#[derive(Resource)]
struct PendingScore(HighScoreEntry);

/// While this resource exists, the expedition sets no high score, because the player has opened the editor,
/// where anything can be changed.
#[derive(Resource)]
pub(crate) struct PracticeMode;

pub(crate) fn plugin(app: &mut App) {
    app.add_observer(handle_menu_choice)
        .add_observer(|_: On<LevelStarted>, mut commands: Commands| {
            commands.run_system_cached(attach_demo_bot);
        })
        .add_systems(OnEnter(AppMode::Editing), enter_practice_mode)
        .add_systems(OnExit(AppMode::Editing), leave_editor)
        .add_systems(OnExit(AppMode::Results), save_pending_score)
        .add_systems(Last, save_pending_score.run_if(on_message::<AppExit>).after(bevy::window::ExitSystems))
        .add_systems(
            PreUpdate,
            (
                (|mut commands: Commands| commands.trigger(RestartLevel)).run_if(is_bot_demo_toggled),
                (|mut commands: Commands| commands.trigger(ExpeditionMenuAction::EndExpedition))
                    .run_if(resource_removed::<RunningAsGuest>),
            ),
        )
        .add_systems(
            Update,
            (
                update_pause_and_speed,
                show_results.run_if(|mode: Res<State<AppMode>>| mode.is_in_run()),
                (deactivate_player_in_editor, finish_loading.run_if(in_state(AppMode::Loading)))
                    .run_if(has_authority),
                sync_guest_screen.run_if(not(has_authority)),
                restart_for_guests
                    .run_if(in_state(AppMode::Editing).and_then(any_with_component::<ConnectedGuest>)),
            )
                .chain(),
        );
}

/// Turns off high scores when the editor opens. The players' loadouts are discarded too, because the editor
/// may load content with different weapons.
fn enter_practice_mode(mut commands: Commands, mut expedition: ResMut<Expedition>) {
    commands.insert_resource(PracticeMode);
    expedition.loadouts.clear();
}

/// Whether a bot demo has been started or stopped since the player was spawned.
fn is_bot_demo_toggled(demo: Option<Res<BotDemo>>, bots: Query<(), With<CarefulBot>>) -> bool {
    demo.is_some() == bots.is_empty()
}

/// Gives control of the local player to a bot, if a bot demo is on.
fn attach_demo_bot(
    mut commands: Commands,
    demo: Option<Res<BotDemo>>,
    player: Single<Entity, With<LocalPlayer>>,
) {
    commands.entity(*player).insert_if(CarefulBot::default(), || demo.is_some());
}

/// Sets the game's speed, and pauses the simulation unless the user, a bot or another machine is playing. For
/// a screenshot, the simulation takes its first steps and then pauses.
fn update_pause_and_speed(
    mut commands: Commands,
    mode: Res<State<AppMode>>,
    demo: Option<Res<BotDemo>>,
    mut time: ResMut<Time<Virtual>>,
    run: Res<RunState>,
    screenshot: Option<Res<ScreenshotResult>>,
    lobby: Option<Res<Lobby>>,
    as_guest: Option<Res<RunningAsGuest>>,
    guests: Query<(), With<ConnectedGuest>>,
) {
    if lobby.is_none() {
        time.set_relative_speed(demo.as_ref().map_or(1.0, |demo| demo.speed));
    }

    let is_frozen_for_screenshot = screenshot.is_some() && run.ticks > 0;
    let is_user_playing = matches!(**mode, AppMode::Playing | AppMode::Chatting) && !is_frozen_for_screenshot;
    let are_guests_playing = !guests.is_empty() && !matches!(**mode, AppMode::Menu | AppMode::Loading);
    if is_user_playing || demo.is_some() || as_guest.is_some() || are_guests_playing {
        commands.remove_resource::<SimulationPaused>();
    } else {
        commands.insert_resource(SimulationPaused);
    }
}

/// Takes the local player out of play while the editor is open, so that guests can play on without their
/// host.
fn deactivate_player_in_editor(
    mut commands: Commands,
    mode: Res<State<AppMode>>,
    demo: Option<Res<BotDemo>>,
    player: Single<(Entity, Has<ActivePlayer>), (With<LocalPlayer>, Without<DownedPlayer>)>,
) {
    let (entity, is_active) = *player;
    let should_be_active = *mode.get() != AppMode::Editing || demo.is_some();
    if is_active && !should_be_active {
        commands.entity(entity).try_remove::<ActivePlayer>();
    } else if !is_active && should_be_active {
        commands.entity(entity).try_insert(ActivePlayer);
    }
}

/// Restarts a finished run after a delay. A host in the editor has no results screen to restart it from.
fn restart_for_guests(
    time: Res<Time>,
    run: Res<RunState>,
    mut restarts: MessageWriter<QueueLevelRestart>,
    mut seconds_since_end: Local<f32>,
) {
    *seconds_since_end = if run.ending.is_some() { *seconds_since_end + time.delta_secs() } else { 0.0 };
    if *seconds_since_end > GUEST_RESTART_DELAY_SECONDS {
        restarts.write(QueueLevelRestart);
    }
}

/// Keeps a guest on the loading screen until the host has spawned a player for it.
fn sync_guest_screen(
    mut commands: Commands,
    mode: Res<State<AppMode>>,
    player: Query<(), With<LocalPlayer>>,
) {
    let is_loading = *mode.get() == AppMode::Loading;
    let has_player = !player.is_empty();
    if is_loading && has_player {
        commands.set_state(AppMode::Playing);
    } else if !is_loading && !has_player {
        commands.set_state(AppMode::Loading);
    }
}

/// Restarts the level when the editor closes, if the run has ended or a bot was playing it. With a
/// [`MidLevelStart`], a restart is already on its way.
fn leave_editor(
    mut commands: Commands,
    run: Res<RunState>,
    demo: Option<Res<BotDemo>>,
    start_point: Option<Res<MidLevelStart>>,
) {
    commands.remove_resource::<BotDemo>();
    if (run.ending.is_some() || demo.is_some()) && start_point.is_none() {
        commands.trigger(RestartLevel);
    }
}

/// Shortly after a run ends, records its score as pending and shows the results screen. In a playtest study,
/// the study moves on instead.
fn show_results(
    mut commands: Commands,
    time: Res<Time>,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    dungeon: Res<CurrentLevel>,
    source_paths: Res<CurrentLevelPaths>,
    practice: Option<Res<PracticeMode>>,
    tester_session: Option<Res<TesterSession>>,
    town_progress: Option<Res<TownProgress>>,
    mut seconds_since_end: Local<f32>,
) {
    *seconds_since_end = if run.ending.is_some() { *seconds_since_end + time.delta_secs() } else { 0.0 };
    if *seconds_since_end < RESULTS_DELAY_SECONDS {
        return;
    }
    if tester_session.is_some() {
        commands.write_message(TesterAction::FinishRun);
        return;
    }

    let tally = expedition.totals(&run);
    if !expedition.peaceful && !expedition.is_coop && practice.is_none() {
        commands.insert_resource(PendingScore(HighScoreEntry {
            points: expedition.score(&run),
            seed: expedition.first_seed.as_ref().unwrap_or(&dungeon.level().seed).to_string(),
            source: if town_progress.is_some() {
                format!("town, {}", source_paths.0.name())
            } else {
                source_paths.0.name()
            },
            levels: expedition.depth + 1,
            seconds: tally.seconds as u32,
            kills: tally.kills,
            survived: run.ending == Some(RunEnding::Extracted),
        }));
    }
    commands.set_state(AppMode::Results);
}

fn save_pending_score(
    mut commands: Commands,
    pending: Option<Res<PendingScore>>,
    mut scores: ResMut<FileBackedResource<HighScores>>,
) {
    if let Some(pending) = pending {
        scores.reload();
        scores.add_score(pending.0.clone());
        scores.save();
        commands.remove_resource::<PendingScore>();
    }
}

fn handle_menu_choice(
    choice: On<ExpeditionMenuAction>,
    mut commands: Commands,
    run: Res<RunState>,
    dungeon: Res<CurrentLevel>,
    supplier: Option<Res<RemoteLevelProvider>>,
    mut expedition: ResMut<Expedition>,
    town_progress: Option<ResMut<TownProgress>>,
    mut requested: ResMut<RequestedLevel>,
    players: Query<(&PlayerSlot, (&WeaponInventory, &Medkits, &Health))>,
) {
    let random_seed = || {
        let seed = Seed::random();
        if let Some(supplier) = &supplier {
            supplier.mark_seed_as_random(&seed);
        }
        seed
    };

    match choice.event() {
        ExpeditionMenuAction::StartRandom => commands.trigger(ExpeditionMenuAction::Start(random_seed())),
        ExpeditionMenuAction::Start(seed) => {
            if let Some(mut town_progress) = town_progress {
                *town_progress = TownProgress::default();
                requested.request.overrides = default();
            }
            *expedition = Expedition::new(expedition.peaceful);
            requested.reseed(seed.clone());
            if requested.request.overrides.is_empty() {
                commands.remove_resource::<PracticeMode>();
            }
            commands.set_state(AppMode::Loading);
        }
        ExpeditionMenuAction::Descend if town_progress.is_some() => {
            commands.trigger(EnterOrLeaveDungeon(None));
            commands.remove_resource::<PendingScore>();
            commands.set_state(AppMode::Loading);
        }
        ExpeditionMenuAction::Descend => {
            let loadouts =
                players.iter().map(|(&slot, equipment)| (slot, Loadout::from_components(equipment)));
            requested.reseed(expedition.descend(&run, &dungeon.level().seed, loadouts));
            commands.remove_resource::<PendingScore>();
            commands.set_state(AppMode::Loading);
        }
        ExpeditionMenuAction::MainMenu => {
            *expedition = Expedition { is_coop: expedition.is_coop, ..Expedition::new(expedition.peaceful) };
            commands.set_state(AppMode::Menu);
        }
        ExpeditionMenuAction::EndExpedition => {
            commands.remove_resource::<TownProgress>();
            *expedition = Expedition::new(expedition.peaceful);
            requested.reseed(random_seed());
            commands.set_state(AppMode::Menu);
        }
    }
}

/// Starts play once the level has been generated. If generation failed, returns to the main menu, which shows
/// the error.
fn finish_loading(mut commands: Commands, generation: Res<LevelGenerationTask>) {
    if generation.is_busy() {
        return;
    }
    if generation.error.is_some() {
        commands.remove_resource::<TownProgress>();
        commands.set_state(AppMode::Menu);
    } else {
        commands.set_state(AppMode::Playing);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Request,
        game::{
            profile,
            simulation::{
                run::generation,
                tests::harness::{TestGame, unstocked_source},
            },
        },
        testing::dot_blueprint,
    };

    fn new_game() -> TestGame {
        let plugins = |app: &mut App| {
            profile::insert_resources(app, false);
            app.add_message::<AppExit>()
                .add_plugins(bevy::state::app::StatesPlugin)
                .insert_state(AppMode::Playing);
            app.insert_resource(RequestedLevel {
                source: unstocked_source(dot_blueprint("a -- z")),
                request: Request::new(7),
            });
            app.insert_resource(CurrentLevelPaths(default())).add_plugins((generation::plugin, plugin));
        };
        TestGame::with_plugins(dot_blueprint("a -- z"), Request::new(7), false, plugins)
    }

    fn update_until_mode(game: &mut TestGame, mode: AppMode) {
        let frame = bevy::time::TimeUpdateStrategy::ManualDuration(std::time::Duration::from_millis(100));
        game.app.insert_resource(frame);
        let reached = (0..100_000).any(|_| {
            game.app.update();
            std::thread::yield_now();
            *game.app.world().resource::<State<AppMode>>() == mode
        });
        assert!(reached, "{mode:?}");
    }

    /// Ends the run with 100 loot and 10 points for kills, makes a choice on the results screen, and returns
    /// the high scores.
    fn end_run(
        game: &mut TestGame,
        ending: RunEnding,
        choice: ExpeditionMenuAction,
        next: AppMode,
    ) -> Vec<HighScoreEntry> {
        let mut run = game.app.world_mut().resource_mut::<RunState>();
        run.loot = 100;
        run.kill_points = 10;
        run.ending = Some(ending);

        update_until_mode(game, AppMode::Results);
        game.app.world_mut().trigger(choice);
        game.app.world_mut().flush();
        update_until_mode(game, next);
        game.app.world().resource::<FileBackedResource<HighScores>>().best.clone()
    }

    #[test]
    fn a_score_is_entered_once_when_the_expedition_ends() {
        for (ending, points) in [(RunEnding::Extracted, 220), (RunEnding::Died, 20)] {
            let mut game = new_game();
            assert_eq!(
                end_run(&mut game, RunEnding::Extracted, ExpeditionMenuAction::Descend, AppMode::Playing),
                []
            );
            assert_eq!(game.app.world().resource::<CurrentLevel>().level().seed.to_string(), "7/2");
            let [score] = &end_run(&mut game, ending, ExpeditionMenuAction::EndExpedition, AppMode::Menu)[..]
            else {
                panic!("{ending:?}")
            };
            assert_eq!((score.points, &*score.seed, score.levels), (points, "7", 2));
        }
    }

    #[test]
    fn a_run_that_has_been_in_the_sandbox_sets_no_score() {
        let mut game = new_game();
        for mode in [AppMode::Editing, AppMode::Playing] {
            game.app.world_mut().resource_mut::<NextState<AppMode>>().set(mode);
            update_until_mode(&mut game, mode);
        }
        assert_eq!(
            end_run(&mut game, RunEnding::Extracted, ExpeditionMenuAction::Start(8.into()), AppMode::Playing),
            []
        );
        assert_eq!(
            end_run(&mut game, RunEnding::Extracted, ExpeditionMenuAction::EndExpedition, AppMode::Menu)
                .len(),
            1
        );
    }
}
