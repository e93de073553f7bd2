//! Measures the time to generate a million blocks near the origin and far from it, and the memory used on a
//! long walk. It measures the town, and any world files given after `--`. `docs/world.md` describes the
//! method.

mod memory;

use std::{hint::black_box, time::Instant};

use undercroft::{
    Content, Error,
    world::{Region, Site, World},
};

/// The side, in sites, of the square region that is timed.
const REGION_SIDE: i32 = 1000;
/// How many times each region is generated. The shortest time is reported, and each repeat has its own seed
/// so that it cannot reuse cached blocks.
const REPEATS: u64 = 5;

fn square_around(middle: Site, side: i32) -> Result<Region, Error> {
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
                black_box(world.blocks(square_around(Site::new(x, 0), 16)?, 0)?);
            }
            if [1000, 10_000, 100_000, 1_000_000].contains(&x) {
                print!(" {x} blocks, {:.1};", memory::resident_megabytes());
            }
        }
        println!();
    }

    for (name, world) in &worlds {
        for distance in [0, 1_000_000, 1_000_000_000] {
            let region = square_around(Site::new(distance, distance), REGION_SIDE)?;
            let mut shortest = f64::MAX;
            for seed in 0..REPEATS {
                let start = Instant::now();
                black_box(world.with_seed(seed).blocks(region, 0)?);
                shortest = shortest.min(start.elapsed().as_secs_f64());
            }
            println!("{name}: a million blocks, {distance} from the origin, in {shortest:.3} s");
        }
    }
    Ok(())
}
