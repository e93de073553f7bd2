//! The time of a simulation step with 100 enemies hunting, and from an edit in the sandbox to its level;
//! the memory of a long walk through the town. `docs/performance.md` has the method.

mod memory;

use std::time::Instant;

use undercroft::{
    Error, Request,
    benchmark::{Arena, Hike, Workbench},
};

const HUNTERS: usize = 100;
const SEEDS: u64 = 8;
const EDITS: u32 = 200;
const TICKS: usize = 1200;
/// The first steps, which add the level to the physics world.
const LOADING: usize = 30;

/// Prints some milliseconds, and returns their mean.
fn report(name: &str, mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    let mean = times.iter().sum::<f64>() / times.len() as f64;
    let [median, high, longest] = [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!(
        "{name}: mean {mean:.2} ms, median {median:.2}, 99th percentile {high:.2}, longest {longest:.2}"
    );
    mean
}

fn main() -> Result<(), Error> {
    let mut hike = Hike::new(1)?;
    for kilometres in [1.0, 5.0, 10.0, 20.0] {
        match hike.reach(1000.0 * kilometres) {
            Some(entities) => {
                println!("after {kilometres} km: {entities} entities, {:.1} MB", memory::megabytes())
            }
            None => println!("stuck before {kilometres} km"),
        }
    }
    drop(hike);

    let mut means = Vec::new();
    for rooms in [28, 280] {
        let (mut times, mut fewest) = (Vec::new(), usize::MAX);
        for seed in 1..=SEEDS {
            let mut request = Request::new(seed);
            request.rooms = Some(rooms);
            let mut arena = Arena::new(&request, HUNTERS)?;
            (0..LOADING).for_each(|_| arena.tick());
            for _ in 0..TICKS {
                let start = Instant::now();
                arena.tick();
                times.push(start.elapsed().as_secs_f64() * 1000.0);
                fewest = fewest.min(arena.hunters());
            }
        }
        means.push(report(&format!("step in {rooms} rooms, at least {fewest} hunting"), times));
    }
    println!("ten times the rooms: {:.2} times the mean", means[1] / means[0]);

    let mut workbench = Workbench::new()?;
    let timed = |nth: u32| {
        let start = Instant::now();
        workbench.edit(nth.into(), 1 + nth % 2);
        start.elapsed().as_secs_f64() * 1000.0
    };
    report("from an edit to its level spawned", (1..=EDITS).map(timed).collect());
    Ok(())
}
