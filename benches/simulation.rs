//! The time of a simulation step with 100 enemies hunting. `docs/performance.md` has the method.

use std::time::Instant;

use undercroft::{BenchmarkArena, Error, Request};

const HUNTERS: usize = 100;
const SEEDS: u64 = 8;
const TICKS: usize = 1200;
/// The first steps, which add the level to the physics world.
const LOADING: usize = 30;

fn main() -> Result<(), Error> {
    let mut means = Vec::new();
    for rooms in [28, 280] {
        let (mut times, mut fewest) = (Vec::new(), usize::MAX);
        for seed in 1..=SEEDS {
            let mut request = Request::new(seed);
            request.rooms = Some(rooms);
            let mut arena = BenchmarkArena::new(&request, HUNTERS)?;
            (0..LOADING).for_each(|_| arena.tick());
            for _ in 0..TICKS {
                let start = Instant::now();
                arena.tick();
                times.push(start.elapsed().as_secs_f64() * 1000.0);
                fewest = fewest.min(arena.hunters());
            }
        }
        times.sort_by(f64::total_cmp);
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        let [median, high, longest] = [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        println!(
            "{rooms} rooms, at least {fewest} hunting: mean {mean:.2} ms, median {median:.2}, 99th percentile {high:.2}, longest {longest:.2}"
        );
        means.push(mean);
    }
    println!("ten times the rooms: {:.2} times the mean", means[1] / means[0]);
    Ok(())
}
