//! Generates levels for many seeds on background threads, and keeps a thumbnail and measurements of each, so
//! that a designer can compare them.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering},
        mpsc,
    },
};

use crate::{
    Generated, Request, Seed,
    base::colour::Colour,
    generator::{analysis::SeedGenerationRecord, level_source::LoadedLevelSource},
};

/// The greatest length of either side of a level's thumbnail.
const MAX_THUMBNAIL_PIXELS: i32 = 96;
const CORRIDOR_COLOUR: Colour = Colour([0x55, 0x5b, 0x6a]);
const SUBWAY_COLOUR: Colour = Colour([0x2b, 0x8f, 0x8a]);

/// A measurement of a generated level, by which the editor compares seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LevelMetric {
    Rooms,
    Cycles,
    /// The fewest passages from the start to the goal.
    MainPath,
    /// The most passages from any room to the main path.
    BranchDepth,
    /// The number of moves in the solver's solution.
    SolutionMoves,
    Keys,
    Subways,
    /// The total length of all corridors, in cells.
    CorridorCells,
    /// The length of the longest corridor, in cells.
    LongestCorridor,
    /// The number of enemy markers and patrols.
    Enemies,
    /// How far the level's pacing is from its target curves, as a percentage.
    PacingError,
    /// The number of graphs and layouts that the generator discarded before this level.
    Retries,
}

impl LevelMetric {
    /// Every metric with its label, in the order of the variants.
    pub const ALL: [(Self, &str); 12] = [
        (Self::Rooms, "Rooms"),
        (Self::Cycles, "Cycles"),
        (Self::MainPath, "Main path"),
        (Self::BranchDepth, "Branch depth"),
        (Self::SolutionMoves, "Moves to solve"),
        (Self::Keys, "Keys"),
        (Self::Subways, "Subways"),
        (Self::CorridorCells, "Corridor cells"),
        (Self::LongestCorridor, "Longest corridor"),
        (Self::Enemies, "Enemies"),
        (Self::PacingError, "Pacing error %"),
        (Self::Retries, "Retries"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// A small picture of a level as seen from above.
pub(crate) struct LevelThumbnail {
    /// The picture's width and height, in pixels.
    pub size: [usize; 2],
    /// The pixels, row by row. A pixel with no room or corridor is `None`.
    pub pixels: Vec<Option<Colour>>,
}

/// The thumbnail and measurements of the level that one seed generates.
pub(crate) struct SeedSummary {
    pub seed: Seed,
    /// How many seeds this one is past the first seed of its batch.
    pub index: u64,
    pub thumbnail: LevelThumbnail,
    metrics: [u32; LevelMetric::ALL.len()],
    /// How many times each rule was applied, by the rule's name.
    pub rule_counts: BTreeMap<String, u32>,
}

impl SeedSummary {
    pub fn metric(&self, metric: LevelMetric) -> u32 {
        self.metrics[metric as usize]
    }

    /// Generates the level for a request and summarises it. Returns the error's text if generation fails.
    fn generate(source: &LoadedLevelSource, request: &Request, index: u64) -> Result<Self, String> {
        let mut generated = None;
        let sample = SeedGenerationRecord::record(&source.content, |observer| {
            source.generate(request, observer).inspect(|result| generated = Some(result.clone()))
        });
        let Some((measures, generated)) = sample.measurements().zip(generated) else {
            return Err(sample.error().map(ToString::to_string).unwrap_or_default());
        };

        let rooms = &generated.level.rooms;
        let is_enemy = |kind: &str| source.content.game.enemies.find(kind).is_some();
        let measure = |metric| match metric {
            LevelMetric::Rooms => measures.rooms,
            LevelMetric::Cycles => measures.cycles,
            LevelMetric::MainPath => measures.main_path.unwrap_or(0) as usize,
            LevelMetric::BranchDepth => measures.branch_depth.unwrap_or(0) as usize,
            LevelMetric::SolutionMoves => generated.proof.moves().len(),
            LevelMetric::Keys => rooms.iter().map(|room| room.keys.len()).sum(),
            LevelMetric::Subways => measures.subways,
            LevelMetric::CorridorCells => measures.corridor_lengths.iter().sum(),
            LevelMetric::LongestCorridor => measures.corridor_lengths.iter().copied().max().unwrap_or(0),
            LevelMetric::Enemies => {
                let markers = rooms.iter().flat_map(|room| &room.markers);
                markers.filter(|marker| is_enemy(marker.kind.as_str())).count()
                    + generated.level.patrols.len()
            }
            LevelMetric::PacingError => measures.pacing_error_percent.unwrap_or(0.0).round() as usize,
            LevelMetric::Retries => sample.retries(),
        };
        let metrics = LevelMetric::ALL.map(|(metric, _)| measure(metric) as u32);

        let mut rule_counts: BTreeMap<String, u32> = BTreeMap::new();
        if let Some(history) = &generated.history {
            for application in &history.applications {
                *rule_counts.entry(application.rule(&history.recipe).name.clone()).or_default() += 1;
            }
        }

        Ok(Self {
            seed: request.seed.clone(),
            index,
            thumbnail: draw_thumbnail(&generated, source),
            metrics,
            rule_counts,
        })
    }
}

fn draw_thumbnail(generated: &Generated, source: &LoadedLevelSource) -> LevelThumbnail {
    let level = &generated.level;
    let bounds = level.bounds();
    let cells_per_pixel = 1 + (bounds.size().x.max(bounds.size().z) - 1) / MAX_THUMBNAIL_PIXELS;
    let pixels_for = |cells: i32| (1 + (cells - 1) / cells_per_pixel) as usize;
    let width = pixels_for(bounds.size().x);
    let height = pixels_for(bounds.size().z);

    let corridors = level.passages.iter().map(|passage| {
        (passage.corridor(), if passage.is_subway() { SUBWAY_COLOUR } else { CORRIDOR_COLOUR })
    });
    let rooms = level.rooms.iter().map(|room| (&room.floor[..], source.content.kinds.colour(&room.kind)));

    let mut pixels = vec![None; width * height];
    for (cells, colour) in corridors.chain(rooms) {
        for &cell in cells {
            let offset = cell - bounds.min;
            let row = (offset.z / cells_per_pixel) as usize;
            let column = (offset.x / cells_per_pixel) as usize;
            pixels[row * width + column] = Some(colour);
        }
    }
    LevelThumbnail { size: [width, height], pixels }
}

/// A batch of consecutive seeds whose levels are generated and summarised on background threads. Dropping the
/// batch stops the threads.
pub(crate) struct SeedBatch {
    /// The summaries that have been collected so far, in the order of their seeds.
    pub summaries: Vec<SeedSummary>,
    /// The error message for each seed that failed to generate a level.
    pub failures: Vec<String>,
    /// How many seeds the batch has in all.
    pub seed_count: u64,
    /// The channel from the worker threads, or `None` once they have finished or been cancelled. The mutex
    /// only makes the batch `Sync`.
    results: Option<Mutex<mpsc::Receiver<Result<SeedSummary, String>>>>,
    cancelled: Arc<AtomicBool>,
}

impl SeedBatch {
    /// Starts generating `count` consecutive seeds, beginning with the request's. One processor core is left
    /// free for the interface, if there is more than one.
    pub fn start(source: &LoadedLevelSource, request: &Request, count: u64) -> Self {
        let (sender, receiver) = mpsc::channel();
        let cancelled = Arc::<AtomicBool>::default();
        let next_index = Arc::<AtomicU64>::default();

        let threads = std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).max(1));
        for _ in 0..threads {
            let source = source.clone();
            let request = request.clone();
            let sender = sender.clone();
            let cancelled = cancelled.clone();
            let next_index = next_index.clone();
            std::thread::spawn(move || {
                loop {
                    let index = next_index.fetch_add(1, Ordering::Relaxed);
                    if index >= count || cancelled.load(Ordering::Relaxed) {
                        break;
                    }
                    let seed_request = Request { seed: request.seed.plus(index), ..request.clone() };
                    if sender.send(SeedSummary::generate(&source, &seed_request, index)).is_err() {
                        break;
                    }
                }
            });
        }

        Self {
            summaries: Vec::new(),
            failures: Vec::new(),
            seed_count: count,
            results: Some(Mutex::new(receiver)),
            cancelled,
        }
    }

    /// Receives the results that the threads have finished since the last call, without waiting for more.
    pub fn receive_results(&mut self) {
        while let Some(receiver) = self.results.as_mut().and_then(|results| results.get_mut().ok()) {
            let received = receiver.try_recv();
            match received {
                Ok(Ok(summary)) => {
                    let position = self.summaries.partition_point(|other| other.index < summary.index);
                    self.summaries.insert(position, summary);
                }
                Ok(Err(reason)) => self.failures.push(reason),
                Err(mpsc::TryRecvError::Empty) => return,
                Err(mpsc::TryRecvError::Disconnected) => self.results = None,
            }
        }
    }

    pub fn is_running(&self) -> bool {
        self.results.is_some()
    }

    /// Stops the threads, and keeps the results that have already been received.
    pub fn cancel(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.results = None;
    }
}

impl Drop for SeedBatch {
    fn drop(&mut self) {
        self.cancel();
    }
}
