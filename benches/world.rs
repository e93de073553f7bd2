//! The cost of a million blocks near the origin and far from it, and the memory of a long walk. World files
//! given after `--` are measured as well as the town. `docs/world.md` has the method.

mod memory;

use std::{hint::black_box, time::Instant};

use undercroft::{
    Content, Error,
    world::{Region, Site, World},
};

const SIDE: i32 = 1000;
/// Each time is the least of this many, each with a seed of its own so that nothing is kept from the last.
const REPEATS: u64 = 5;

fn square(middle: Site, side: i32) -> Result<Region, Error> {
    let min = Site::new(middle.x - side / 2, middle.z - side / 2);
    Region::new(min, Site::new(min.x + side - 1, min.z + side - 1))
}

fn main() -> Result<(), Error> {
    let mut worlds = vec![("town".to_owned(), Content::built_in().town(0))];
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        worlds.push((path.clone(), World::read(path)?));
    }
    for (name, world) in &worlds {
        print!("{name}: megabytes after a walk of");
        for x in 0..=1_000_000 {
            if x % 8 == 0 {
                black_box(world.blocks(square(Site::new(x, 0), 16)?, 0)?);
            }
            if [1000, 10_000, 100_000, 1_000_000].contains(&x) {
                print!(" {x} blocks, {:.1};", memory::megabytes());
            }
        }
        println!();
    }
    for (name, world) in &worlds {
        for away in [0, 1_000_000, 1_000_000_000] {
            let (region, mut least) = (square(Site::new(away, away), SIDE)?, f64::MAX);
            for seed in 0..REPEATS {
                let began = Instant::now();
                black_box(world.with_seed(seed).blocks(region, 0)?);
                least = least.min(began.elapsed().as_secs_f64());
            }
            println!("{name}: a million blocks, {away} from the origin, in {least:.3} s");
        }
    }
    Ok(())
}
