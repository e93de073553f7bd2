//! A bot in a co-op game, with no window. It keeps to the clock, as the others do.

use std::time::{Duration, Instant};

use bevy::{prelude::*, state::app::StatesPlugin, time::TimeUpdateStrategy};
use serde::Serialize;

use super::{
    Manner, Report,
    autoplay::report,
    wayfarer::{self, Journey},
};
use crate::app::{
    net::{self, Company, Guest, Hosting, Link, Parted, Traffic, Utterance, Visit},
    simulation::{
        dungeon::Dungeon,
        enemies::Enemy,
        headless,
        neighbourhood::Nearby,
        news::{Happening, Headline},
        party::{Own, Seat},
        run::{Progress, Run},
    },
};
use crate::names::counted;

/// By the game's clock. A frame costs more than a step, so there are fewer of them.
const FRAME: Duration = Duration::from_millis(33);
/// How long a host waits for its players, and for them to hear how a run ended.
const GATHERING: Duration = Duration::from_secs(300);
const LAST_WORD: Duration = Duration::from_secs(10);

/// What a report adds in co-op.
#[derive(Debug, Default, PartialEq, Serialize)]
pub(crate) struct Teamplay {
    /// Those who were in the level at the end.
    players: usize,
    /// The most enemies that were hunting at once.
    most_hunters: usize,
    /// For a guest: what it received in this run, and how often the host corrected its movement.
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes_received: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    corrections: Option<u32>,
}

/// Lines for whoever is watching.
#[derive(Resource, Default)]
struct Log(Vec<String>);

#[derive(Resource, Default)]
struct MostHunters(usize);

pub(crate) struct Together {
    app: App,
    manner: Manner,
    next_frame: Instant,
    /// The traffic before this run.
    earlier: Traffic,
}

impl Together {
    /// A guest's `dungeon` is only something to stand in until it has the host's.
    pub fn new(link: Link, dungeon: Dungeon, manner: Manner) -> Self {
        let origin = dungeon.origin.as_ref().filter(|_| dungeon.surface.is_some());
        let outing = origin.map(|origin| wayfarer::setting_out(&origin.order, &origin.request));
        let outing = move |app: &mut App| outing.iter().for_each(|plugin| plugin(app));
        let mut app = headless::app(
            dungeon.clone(),
            manner.expedition(),
            (StatesPlugin, net::plugin, manner.plugin(), plugin, outing),
        );
        link.apply(app.insert_resource(TimeUpdateStrategy::Automatic).world_mut());
        Self { app, manner, next_frame: Instant::now(), earlier: default() }
    }

    /// Has a host go on to another level.
    pub fn load(&mut self, dungeon: Dungeon) {
        headless::load(&mut self.app, dungeon, self.manner.expedition());
    }

    /// Has a guest wait for the host's next level, and returns whether there is one.
    pub fn follow(&mut self, tell: &dyn Fn(&str)) -> Result<bool, String> {
        while report(self.app.world()).is_some() || self.app.world().resource::<Dungeon>().surface.is_some() {
            match self.frame(tell) {
                Err(reason) if reason == net::HOST_LEFT => return Ok(false),
                result => result?,
            }
        }
        Ok(true)
    }

    /// Plays until the run ends. The error says why the game ended first.
    pub fn play(&mut self, tell: &dyn Fn(&str)) -> Result<Report, String> {
        let began = Instant::now();
        let mut report = loop {
            self.frame(tell)?;
            if let Some(report) = report(self.app.world()) {
                break report;
            }
            let wanted = self.app.world().get_resource::<Hosting>().map_or(1, |hosting| hosting.wanted);
            if wanted > 1 && began.elapsed() > GATHERING {
                return Err(format!(
                    "{wanted} players did not gather within {} seconds",
                    GATHERING.as_secs()
                ));
            }
        };
        report.team = Some(self.teamplay());
        let ended = Instant::now();
        while self.count::<Guest>(Guest::is_playing) > 0 && ended.elapsed() < LAST_WORD {
            self.frame(tell)?;
        }
        report.journey = Journey::so_far(self.app.world());
        if let Some(journey) = report.journey.as_mut().filter(|_| wayfarer::come_up(self.app.world_mut())) {
            // The run is held until the guests have come up too.
            let is_under_way = |world: &World| {
                world.resource::<Dungeon>().surface.is_some() && world.resource::<Run>().ticks > 0
            };
            while !is_under_way(self.app.world()) {
                self.frame(tell)?;
            }
            journey.returned = wayfarer::is_back(self.app.world_mut());
            let arrived = Instant::now();
            while arrived.elapsed() < LAST_WORD / 5
                && self.app.world().resource::<Dungeon>().surface.is_some()
            {
                self.frame(tell)?;
            }
        }
        Ok(report)
    }

    fn count<C: Component>(&mut self, counts: impl Fn(&C) -> bool) -> usize {
        let world = self.app.world_mut();
        world.query::<&C>().iter(world).filter(|component| counts(component)).count()
    }

    fn teamplay(&mut self) -> Teamplay {
        let now = self.app.world().get_resource::<Visit>().map(|visit| visit.traffic);
        let earlier = std::mem::replace(&mut self.earlier, now.unwrap_or_default());
        Teamplay {
            players: self.count::<Seat>(|_| true),
            most_hunters: std::mem::take(&mut self.app.world_mut().resource_mut::<MostHunters>().0),
            bytes_received: now.map(|now| now.bytes_received - earlier.bytes_received),
            corrections: now.map(|now| now.corrections - earlier.corrections),
        }
    }

    fn frame(&mut self, tell: &dyn Fn(&str)) -> Result<(), String> {
        std::thread::sleep(self.next_frame.saturating_duration_since(Instant::now()));
        let speed = self.app.world().get_resource::<Company>().map_or(1, |company| company.speed);
        self.next_frame = Instant::now() + FRAME / speed.into();
        self.app.update();
        let world = self.app.world_mut();
        world.resource_mut::<Log>().0.drain(..).for_each(|line| tell(&line));
        world.remove_resource::<Parted>().map_or(Ok(()), |parted| Err(parted.0))
    }
}

fn plugin(app: &mut App) {
    app.init_resource::<Log>()
        .init_resource::<MostHunters>()
        .add_systems(Last, (narrate, count_hunters, arrive.run_if(resource_exists::<Visit>)));
}

fn narrate(
    mut log: ResMut<Log>,
    mut utterances: MessageReader<Utterance>,
    mut headlines: MessageReader<Headline>,
) {
    log.0.extend(utterances.read().map(|utterance| utterance.text.clone()));
    let worded = |headline: &Headline| match headline.what {
        Happening::DoorOpened => Some("a door opened"),
        Happening::BridgeCollapsed => Some("a bridge fell"),
        Happening::ExtractionCalled => Some("the extraction was called"),
        Happening::WentDown => Some("a player went down"),
        Happening::Revived => Some("a player was revived"),
        Happening::Regrouped => Some("a player was brought back to the team"),
        Happening::Forgiven => Some("nobody had a way on, so the team is back at the start"),
        _ => None,
    };
    log.0.extend(headlines.read().filter_map(worded).map(str::to_owned));
}

fn arrive(
    mut log: ResMut<Log>,
    (run, progress, dungeon): (Res<Run>, Res<Progress>, Res<Dungeon>),
    _: Single<(), Added<Own>>,
) {
    if let Some(surface) = &dungeon.surface {
        return log
            .0
            .push(format!("in the town, with {} done", counted(surface.outing.done.len(), "dungeon")));
    }
    log.0.push(format!(
        "in the level at {:.0} s: keys {}, doors open {}, bridges down {}",
        run.seconds(),
        progress.keys.len(),
        progress.opened.len(),
        progress.collapsed.len()
    ));
}

fn count_hunters(mut most: ResMut<MostHunters>, enemies: Query<&Enemy, With<Nearby>>) {
    most.0 = most.0.max(enemies.iter().filter(|enemy| enemy.is_hunting()).count());
}
