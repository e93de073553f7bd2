//! Times level generation without pacing on one thread, and compares it with a textbook force-directed layout
//! of the same graphs.
//!
//! Run it with `cargo bench --no-default-features --bench pipeline`. Graph files given after `--` are
//! measured as well.

mod memory;

use std::{hint::black_box, time::Instant};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use undercroft::{Blueprint, Content, Error, Level, Request, generate};

/// How many levels of each set the force-directed baseline lays out. It is too slow to lay out all of them.
const BASELINE_LEVELS: usize = 20;

/// Measurements in ascending order, from which percentiles are read.
struct SortedSamples(Vec<f64>);

impl SortedSamples {
    fn new(runs: impl Iterator<Item = f64>) -> Self {
        let mut times: Vec<f64> = runs.collect();
        times.sort_by(f64::total_cmp);
        Self(times)
    }

    fn percentile(&self, percent: usize) -> f64 {
        self.0[(self.0.len() * percent / 100).min(self.0.len() - 1)]
    }
}

/// Runs `work`, and returns its time in milliseconds with its result.
fn time_once<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64() * 1000.0, result)
}

/// Lays a level's graph out with a force-directed algorithm, as the baseline. It runs 50,000 rounds with a
/// repulsion of 5000/d² between all rooms, springs of length 2 and strength 0.1, and damping of 0.9.
fn textbook_layout(level: &Level) -> Vec<[f32; 2]> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut positions: Vec<[f32; 2]> =
        level.rooms.iter().map(|_| [(); 2].map(|()| rng.random_range(-50.0..50.0))).collect();
    let mut velocities = vec![[0.0f32; 2]; positions.len()];
    for _ in 0..50_000 {
        let mut apply_force = |a: usize, b: usize, strength: fn(f32) -> f32| {
            let apart = [0, 1].map(|axis| positions[a][axis] - positions[b][axis]);
            let distance = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(0.01);
            let force = strength(distance) / distance;
            for axis in 0..2 {
                velocities[a][axis] += apart[axis] * force;
                velocities[b][axis] -= apart[axis] * force;
            }
        };
        // Each pair is visited once, which is half the work of the usual double loop.
        for a in 0..level.rooms.len() {
            for b in 0..a {
                apply_force(a, b, |distance| 5000.0 / (distance * distance));
            }
        }
        for passage in &level.passages {
            apply_force(passage.from.index(), passage.to.index(), |distance| 0.1 * (2.0 - distance));
        }
        for (position, velocity) in positions.iter_mut().flatten().zip(velocities.iter_mut().flatten()) {
            *velocity *= 0.9;
            *position += *velocity;
        }
    }
    positions
}

/// Times one blueprint over `seeds` seeds, prints its row of the table, and returns its median time in
/// milliseconds.
fn measure(
    name: &str,
    content: &Content,
    blueprint: &Blueprint,
    rooms: Option<u32>,
    seeds: u64,
) -> Result<f64, Error> {
    let mut times = Vec::new();
    let mut compared = Vec::new();
    for seed in 1..=seeds {
        let mut request = Request::new(seed);
        request.rooms = rooms;
        request.pacing = Some("none".to_owned());
        let (time, generated) = time_once(|| generate(content, blueprint, &request));
        let level = generated?.level;
        times.push(time);
        if compared.len() < BASELINE_LEVELS && level.rooms.len() < 100 {
            compared.push((time, level));
        }
    }

    let mut ratios = Vec::new();
    let baseline = SortedSamples::new(compared.iter().map(|(time, level)| {
        let (baseline, _) = time_once(|| textbook_layout(level));
        ratios.push(baseline / time);
        baseline
    }));

    let times = SortedSamples::new(times.into_iter());
    let median = times.percentile(50);
    let p99 = times.percentile(99);
    print!("{name:<24}{seeds:>7}{median:>11.2}{p99:>11.2}{:>12.1}", p99 / median);
    if !ratios.is_empty() {
        print!(
            "{:>13.0}{:>10.0}x",
            baseline.percentile(50),
            SortedSamples::new(ratios.into_iter()).percentile(50)
        );
    }
    println!();
    Ok(median)
}

fn main() -> Result<(), Error> {
    let content = Content::built_in();
    println!(
        "{:<24}{:>7}{:>11}{:>11}{:>12}{:>13}{:>11}",
        "", "seeds", "median ms", "p99 ms", "p99/median", "baseline ms", "speed-up"
    );
    for name in content.recipe_names() {
        measure(name, &content, &Blueprint::recipe(&content, name)?, None, 2000)?;
    }

    let default = Blueprint::recipe(&content, "default")?;
    let mut medians = Vec::new();
    for (rooms, seeds) in [(25, 2000), (250, 300), (2500, 40)] {
        medians.push(measure(&format!("default, {rooms} rooms"), &content, &default, Some(rooms), seeds)?);
    }
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let name = std::path::Path::new(&path).file_name().unwrap_or_default().to_string_lossy();
        measure(&name, &content, &Blueprint::graph(&path)?, None, 300)?;
    }

    println!(
        "ten times the rooms takes {:.1} and then {:.1} times as long",
        medians[1] / medians[0],
        medians[2] / medians[1]
    );
    if let Some(peak) = memory::peak_kilobytes() {
        println!("peak memory: {peak} kB");
    }
    Ok(())
}
