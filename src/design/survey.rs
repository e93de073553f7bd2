//! Many seeds of one order, generated in the background: a thumbnail and some numbers for each.

use std::{
    collections::BTreeMap,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
        mpsc,
    },
};

use crate::{Generated, Request, Seed, analysis::Sample, colour::Colour, order::Order};

/// A thumbnail's longer side, in pixels, at the most.
const THUMBNAIL: i32 = 96;
const CORRIDOR: Colour = Colour([0x55, 0x5b, 0x6a]);
const SUBWAY: Colour = Colour([0x2b, 0x8f, 0x8a]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    Rooms,
    Cycles,
    MainPath,
    BranchDepth,
    Solution,
    Keys,
    Subways,
    AllCorridors,
    LongestCorridor,
    Enemies,
    PacingError,
    Retries,
}

impl Metric {
    pub const ALL: [(Self, &str); 12] = [
        (Self::Rooms, "Rooms"),
        (Self::Cycles, "Cycles"),
        (Self::MainPath, "Main path"),
        (Self::BranchDepth, "Branch depth"),
        (Self::Solution, "Moves to solve"),
        (Self::Keys, "Keys"),
        (Self::Subways, "Subways"),
        (Self::AllCorridors, "Corridor cells"),
        (Self::LongestCorridor, "Longest corridor"),
        (Self::Enemies, "Enemies"),
        (Self::PacingError, "Pacing error %"),
        (Self::Retries, "Retries"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// A level from above, row by row.
pub(crate) struct Thumbnail {
    pub size: [usize; 2],
    pub pixels: Vec<Option<Colour>>,
}

pub(crate) struct Specimen {
    pub seed: Seed,
    /// Its place among the seeds.
    pub nth: u64,
    pub thumbnail: Thumbnail,
    metrics: [u32; Metric::ALL.len()],
    /// How often each rule was applied.
    pub rules: BTreeMap<String, u32>,
}

impl Specimen {
    pub fn get(&self, metric: Metric) -> u32 {
        self.metrics[metric as usize]
    }

    fn take(order: &Order, request: &Request, nth: u64) -> Result<Self, String> {
        let mut kept = None;
        let sample = Sample::take(&order.content, |observer| {
            order.fill(request, observer).inspect(|generated| kept = Some(generated.clone()))
        });
        let (measures, generated) = sample
            .measures()
            .zip(kept)
            .ok_or_else(|| sample.error().map(ToString::to_string).unwrap_or_default())?;
        let rooms = &generated.level.rooms;
        let is_enemy = |kind: &str| order.content.game.enemies.find(kind).is_some();
        let value = |metric| match metric {
            Metric::Rooms => measures.rooms,
            Metric::Cycles => measures.cycles,
            Metric::MainPath => measures.main_path.unwrap_or(0) as usize,
            Metric::BranchDepth => measures.branch_depth.unwrap_or(0) as usize,
            Metric::Solution => generated.proof.moves().len(),
            Metric::Keys => rooms.iter().map(|room| room.keys.len()).sum(),
            Metric::Subways => measures.subways,
            Metric::AllCorridors => measures.corridors.iter().sum(),
            Metric::LongestCorridor => measures.corridors.iter().copied().max().unwrap_or(0),
            Metric::Enemies => {
                rooms
                    .iter()
                    .flat_map(|room| &room.markers)
                    .filter(|marker| is_enemy(marker.kind.as_str()))
                    .count()
                    + generated.level.patrols.len()
            }
            Metric::PacingError => measures.pacing_error_percent.unwrap_or(0.0).round() as usize,
            Metric::Retries => sample.retries(),
        };
        let mut rules = BTreeMap::new();
        if let Some(history) = &generated.history {
            history.applications.iter().for_each(|application| {
                *rules.entry(application.rule(&history.recipe).name.clone()).or_default() += 1
            });
        }
        let metrics = Metric::ALL.map(|(metric, _)| value(metric) as u32);
        Ok(Self { seed: request.seed.clone(), nth, thumbnail: thumbnail(&generated, order), metrics, rules })
    }
}

fn thumbnail(generated: &Generated, order: &Order) -> Thumbnail {
    let (level, bounds) = (&generated.level, generated.level.bounds());
    let scale = 1 + (bounds.size().x.max(bounds.size().z) - 1) / THUMBNAIL;
    let size = [bounds.size().x, bounds.size().z].map(|cells| (1 + (cells - 1) / scale) as usize);
    let corridors = level
        .passages
        .iter()
        .map(|passage| (passage.corridor(), if passage.is_subway() { SUBWAY } else { CORRIDOR }));
    let rooms = level.rooms.iter().map(|room| (&room.floor[..], order.content.kinds.colour(&room.kind)));
    let mut pixels = vec![None; size[0] * size[1]];
    for (cells, colour) in corridors.chain(rooms) {
        for offset in cells.iter().map(|&cell| cell - bounds.min) {
            pixels[(offset.z / scale) as usize * size[0] + (offset.x / scale) as usize] = Some(colour);
        }
    }
    Thumbnail { size, pixels }
}

/// Dropping it stops the work.
pub(crate) struct Survey {
    /// In the order of their seeds.
    pub specimens: Vec<Specimen>,
    /// Why each seed that gave no level did not.
    pub failures: Vec<String>,
    pub wanted: u64,
    results: Option<std::sync::Mutex<mpsc::Receiver<Result<Specimen, String>>>>,
    cancelled: Arc<AtomicBool>,
}

impl Survey {
    /// Starts on `count` seeds from the request's on. One core is left for the interface.
    pub fn start(order: &Order, request: &Request, count: u64) -> Self {
        let ((sender, results), cancelled, next) =
            (mpsc::channel(), Arc::<AtomicBool>::default(), Arc::<AtomicU64>::default());
        for _ in 0..std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).max(1)) {
            let (order, request, sender, cancelled, next) =
                (order.clone(), request.clone(), sender.clone(), cancelled.clone(), next.clone());
            std::thread::spawn(move || {
                let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                let mut seeds = seeds.take_while(|&nth| nth < count && !cancelled.load(Ordering::Relaxed));
                seeds.try_for_each(|nth| {
                    sender
                        .send(Specimen::take(
                            &order,
                            &Request { seed: request.seed.plus(nth), ..request.clone() },
                            nth,
                        ))
                        .ok()
                })
            });
        }
        Self {
            specimens: Vec::new(),
            failures: Vec::new(),
            wanted: count,
            results: Some(results.into()),
            cancelled,
        }
    }

    /// Takes in what has been finished since the last call.
    pub fn collect(&mut self) {
        while let Some(result) =
            self.results.as_mut().and_then(|results| results.get_mut().ok()).map(|results| results.try_recv())
        {
            match result {
                Ok(Ok(specimen)) => self
                    .specimens
                    .insert(self.specimens.partition_point(|other| other.nth < specimen.nth), specimen),
                Ok(Err(reason)) => self.failures.push(reason),
                Err(mpsc::TryRecvError::Empty) => return,
                Err(mpsc::TryRecvError::Disconnected) => self.results = None,
            }
        }
    }

    pub fn is_running(&self) -> bool {
        self.results.is_some()
    }

    /// Stops, and keeps what has been collected.
    pub fn cancel(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.results = None;
    }
}

impl Drop for Survey {
    fn drop(&mut self) {
        self.cancel();
    }
}
