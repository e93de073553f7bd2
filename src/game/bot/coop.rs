//! Runs a bot as the host or a guest of a co-op game, with no window. The bot plays in real time, to stay in
//! step with the other machines.

use std::time::{Duration, Instant};

use bevy::{prelude::*, state::app::StatesPlugin, time::TimeUpdateStrategy};

use super::{
    autoplay::BotPlayStyle,
    report::{BotReport, CoopReport, TownTripReport, build_report},
    town_trip,
};
use crate::{
    base::prose::format_count,
    game::{
        net::{
            self, ChatLine, ConnectedGuest, CoopTransport, GuestNetworkStats, GuestSession, HostSession,
            lobby::{CoopDisconnectReason, Lobby},
        },
        simulation::{
            enemies::Enemy,
            headless,
            shared::{
                current_level::CurrentLevel,
                enemy_components::AwakeEnemy,
                multiplayer::{LocalPlayer, PlayerSlot},
                notices::{GameNotice, NoticeKind},
                run_state::{RunState, TeamProgress},
            },
        },
    },
};

/// The game time between frames. A frame costs more than a simulation step, so the bot runs fewer frames than
/// steps.
const FRAME_DURATION: Duration = Duration::from_millis(33);
/// How long a host waits for its guests to join.
const JOIN_TIMEOUT: Duration = Duration::from_secs(300);
/// How long a host waits for its guests to learn how a run ended.
const RESULT_DELIVERY_TIMEOUT: Duration = Duration::from_secs(10);

/// Lines about the game's events that are waiting to be printed for the user.
#[derive(Resource, Default)]
struct CoopBotLog(Vec<String>);

/// The largest number of enemies that have been hunting at the same time in this run.
#[derive(Resource, Default)]
struct PeakHuntingEnemyCount(usize);

/// A headless game in which a bot plays as the host or a guest of a co-op session.
pub(crate) struct CoopBot {
    app: App,
    play_style: BotPlayStyle,
    next_frame: Instant,
    /// The network traffic counters at the start of this run.
    earlier_traffic: GuestNetworkStats,
}

impl CoopBot {
    /// Starts hosting or joining a game. For a guest, `dungeon` is only a placeholder until the host's level
    /// arrives.
    pub fn new(link: CoopTransport, dungeon: CurrentLevel, play_style: BotPlayStyle) -> Self {
        let origin = dungeon.origin.as_ref().filter(|_| dungeon.surface.is_some());
        let town_plugin = origin.map(|origin| town_trip::town_trip_plugin(&origin.source, &origin.request));
        let optional_town_plugin = move |app: &mut App| {
            if let Some(add_town) = &town_plugin {
                add_town(app);
            }
        };

        let mut app = headless::build_app(
            dungeon.clone(),
            play_style.new_expedition(),
            (StatesPlugin, net::plugin, play_style.plugin(), plugin, optional_town_plugin),
        );
        link.apply(app.insert_resource(TimeUpdateStrategy::Automatic).world_mut());
        Self { app, play_style, next_frame: Instant::now(), earlier_traffic: default() }
    }

    /// Moves a host on to another level.
    pub fn load_level(&mut self, dungeon: CurrentLevel) {
        headless::load_level(&mut self.app, dungeon, self.play_style.new_expedition());
    }

    /// Makes a guest wait for the host's next dungeon. Returns `false` if the host leaves instead.
    pub fn wait_for_next_level(&mut self, print: &dyn Fn(&str)) -> Result<bool, String> {
        while build_report(self.app.world()).is_some()
            || self.app.world().resource::<CurrentLevel>().surface.is_some()
        {
            match self.run_frame(print) {
                Err(reason) if reason == net::lobby::HOST_LEFT_REASON => return Ok(false),
                result => result?,
            }
        }
        Ok(true)
    }

    /// Plays until the run ends, passing lines about its events to `print`. An error says why the session
    /// ended before the run did.
    pub fn play(&mut self, print: &dyn Fn(&str)) -> Result<BotReport, String> {
        let began = Instant::now();
        let mut report = loop {
            self.run_frame(print)?;
            if let Some(report) = build_report(self.app.world()) {
                break report;
            }
            let wanted =
                self.app.world().get_resource::<HostSession>().map_or(1, |hosting| hosting.required_players);
            if wanted > 1 && began.elapsed() > JOIN_TIMEOUT {
                return Err(format!(
                    "{wanted} players did not gather within {} seconds",
                    JOIN_TIMEOUT.as_secs()
                ));
            }
        };
        report.team = Some(self.take_coop_report());

        let ended = Instant::now();
        while self.count::<ConnectedGuest>(ConnectedGuest::is_playing) > 0
            && ended.elapsed() < RESULT_DELIVERY_TIMEOUT
        {
            self.run_frame(print)?;
        }

        report.journey = TownTripReport::for_current_trip(self.app.world());
        if let Some(journey) = &mut report.journey
            && town_trip::return_to_town_if_won(self.app.world_mut())
        {
            journey.returned = self.wait_for_town(print)?;
        }
        Ok(report)
    }

    /// Runs frames until the team is back in the town, and briefly after that. Returns whether the bot
    /// arrived in front of the entrance that it went down.
    fn wait_for_town(&mut self, print: &dyn Fn(&str)) -> Result<bool, String> {
        // The town's clock does not start until the guests have come up too.
        let has_town_started = |world: &World| {
            world.resource::<CurrentLevel>().surface.is_some() && world.resource::<RunState>().ticks > 0
        };
        while !has_town_started(self.app.world()) {
            self.run_frame(print)?;
        }
        let has_returned = town_trip::is_back_at_entrance(self.app.world_mut());

        let arrived = Instant::now();
        while arrived.elapsed() < RESULT_DELIVERY_TIMEOUT / 5
            && self.app.world().resource::<CurrentLevel>().surface.is_some()
        {
            self.run_frame(print)?;
        }
        Ok(has_returned)
    }

    fn count<C: Component>(&mut self, predicate: impl Fn(&C) -> bool) -> usize {
        let world = self.app.world_mut();
        world.query::<&C>().iter(world).filter(|component| predicate(component)).count()
    }

    /// Collects this run's co-op statistics, and resets the counters for the next run.
    fn take_coop_report(&mut self) -> CoopReport {
        let traffic = self.app.world().get_resource::<GuestSession>().map(|visit| visit.stats);
        let earlier = std::mem::replace(&mut self.earlier_traffic, traffic.unwrap_or_default());
        CoopReport {
            players: self.count::<PlayerSlot>(|_| true),
            most_hunters: std::mem::take(&mut self.app.world_mut().resource_mut::<PeakHuntingEnemyCount>().0),
            bytes_received: traffic.map(|traffic| traffic.bytes_received - earlier.bytes_received),
            corrections: traffic.map(|traffic| traffic.corrections - earlier.corrections),
        }
    }

    /// Sleeps until the next frame is due, runs it, and prints its log. An error says why the session ended.
    fn run_frame(&mut self, print: &dyn Fn(&str)) -> Result<(), String> {
        std::thread::sleep(self.next_frame.saturating_duration_since(Instant::now()));
        let speed = self.app.world().get_resource::<Lobby>().map_or(1, |lobby| lobby.speed);
        self.next_frame = Instant::now() + FRAME_DURATION / speed.into();

        self.app.update();
        let world = self.app.world_mut();
        for line in world.resource_mut::<CoopBotLog>().0.drain(..) {
            print(&line);
        }
        world.remove_resource::<CoopDisconnectReason>().map_or(Ok(()), |parted| Err(parted.0))
    }
}

fn plugin(app: &mut App) {
    app.init_resource::<CoopBotLog>().init_resource::<PeakHuntingEnemyCount>().add_systems(
        Last,
        (log_events, track_peak_hunters, log_arrival.run_if(resource_exists::<GuestSession>)),
    );
}

fn log_events(
    mut log: ResMut<CoopBotLog>,
    mut chat_messages: MessageReader<ChatLine>,
    mut notices: MessageReader<GameNotice>,
) {
    log.0.extend(chat_messages.read().map(|message| message.text.clone()));
    let describe = |notice: &GameNotice| match notice.kind {
        NoticeKind::DoorOpened => Some("a door opened"),
        NoticeKind::BridgeCollapsed => Some("a bridge fell"),
        NoticeKind::ExtractionCalled => Some("the extraction was called"),
        NoticeKind::PlayerDowned => Some("a player went down"),
        NoticeKind::Revived => Some("a player was revived"),
        NoticeKind::Regrouped => Some("a player was brought back to the team"),
        NoticeKind::ProgressRestored => Some("nobody had a way on, so the team is back at the start"),
        _ => None,
    };
    log.0.extend(notices.read().filter_map(describe).map(str::to_owned));
}

/// Logs the state of the level or the town when a guest's player appears in it.
fn log_arrival(
    mut log: ResMut<CoopBotLog>,
    run: Res<RunState>,
    progress: Res<TeamProgress>,
    dungeon: Res<CurrentLevel>,
    _: Single<(), Added<LocalPlayer>>,
) {
    if let Some(surface) = &dungeon.surface {
        log.0.push(format!(
            "in the town, with {} done",
            format_count(surface.progress.completed_depths.len(), "dungeon")
        ));
        return;
    }
    log.0.push(format!(
        "in the level at {:.0} s: keys {}, doors open {}, bridges down {}",
        run.seconds(),
        progress.keys.len(),
        progress.opened.len(),
        progress.collapsed.len()
    ));
}

fn track_peak_hunters(mut peak: ResMut<PeakHuntingEnemyCount>, enemies: Query<&Enemy, With<AwakeEnemy>>) {
    peak.0 = peak.0.max(enemies.iter().filter(|enemy| enemy.is_hunting()).count());
}
