//! Measures three things: the memory used on a long walk through the town, the time of a simulation step with
//! 100 enemies hunting, and the time from an edit in the sandbox to its spawned level. `docs/performance.md`
//! describes the method.

mod memory;

use std::time::Instant;

use undercroft::{
    Error, Request,
    internal::benchmark::{CombatBenchmark, EditLatencyBenchmark, TownWalkBenchmark},
};

/// The number of enemies that are sent after the player.
const HUNTERS: usize = 100;
const SEED_COUNT: u64 = 8;
const EDIT_COUNT: u32 = 200;
/// The number of simulation steps that are timed in each level.
const TIMED_STEPS: usize = 1200;
/// The number of steps that are run before timing starts, because they add the level to the physics world.
const WARM_UP_STEPS: usize = 30;

/// Prints the mean and some percentiles of times in milliseconds, and returns the mean.
fn print_timings(name: &str, mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    let mean = times.iter().sum::<f64>() / times.len() as f64;
    let [median, p99, longest] = [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!("{name}: mean {mean:.2} ms, median {median:.2}, 99th percentile {p99:.2}, longest {longest:.2}");
    mean
}

fn main() -> Result<(), Error> {
    let mut walk = TownWalkBenchmark::new(1)?;
    for kilometres in [1.0, 5.0, 10.0, 20.0] {
        match walk.walk_east_to(1000.0 * kilometres) {
            Some(entities) => {
                println!(
                    "after {kilometres} km: {entities} entities, {:.1} MB",
                    memory::resident_megabytes()
                );
            }
            None => println!("stuck before {kilometres} km"),
        }
    }
    drop(walk);

    let mut means = Vec::new();
    for rooms in [28, 280] {
        let mut times = Vec::new();
        let mut fewest = usize::MAX;
        for seed in 1..=SEED_COUNT {
            let mut request = Request::new(seed);
            request.rooms = Some(rooms);
            let mut arena = CombatBenchmark::new(&request, HUNTERS)?;
            for _ in 0..WARM_UP_STEPS {
                arena.tick();
            }
            for _ in 0..TIMED_STEPS {
                let start = Instant::now();
                arena.tick();
                times.push(start.elapsed().as_secs_f64() * 1000.0);
                fewest = fewest.min(arena.hunter_count());
            }
        }
        means.push(print_timings(&format!("step in {rooms} rooms, at least {fewest} hunting"), times));
    }
    println!("ten times the rooms: {:.2} times the mean", means[1] / means[0]);

    let mut workbench = EditLatencyBenchmark::new()?;
    let time_edit = |nth: u32| {
        let start = Instant::now();
        workbench.edit(nth.into(), 1 + nth % 2);
        start.elapsed().as_secs_f64() * 1000.0
    };
    print_timings("from an edit to its level spawned", (1..=EDIT_COUNT).map(time_edit).collect());
    Ok(())
}
