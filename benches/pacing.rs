//! Measures the error and the cost of pacing over 100 default levels, and compares it with a genetic
//! algorithm that is given the same time. `docs/pacing.md` describes the method.

use std::{hint::black_box, time::Instant};

use undercroft::{
    Blueprint, Content, Error, Generated, Request, generate,
    internal::pacing_benchmark::{PacingAlgorithm, PacingBenchmark},
};

const LEVEL_COUNT: u64 = 100;
/// The population sizes that the genetic algorithm is tried with. Only the best result is printed.
const POPULATIONS: [u32; 4] = [10, 20, 40, 80];
/// How many times each measurement is repeated. The shortest time is reported.
const REPEATS: usize = 3;

/// Runs `work` several times, and returns its shortest time in milliseconds for each level, with its result.
fn time_per_level<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut once = || {
        let start = Instant::now();
        let result = black_box(work());
        (start.elapsed().as_secs_f64() * 1000.0 / LEVEL_COUNT as f64, result)
    };
    (1..REPEATS).fold(once(), |best, _| std::cmp::min_by(best, once(), |a, b| a.0.total_cmp(&b.0)))
}

fn generate_levels(content: &Content, pacing: &str) -> Result<Vec<Generated>, Error> {
    let blueprint = Blueprint::recipe(content, "default")?;
    let level = |seed| {
        let mut request = Request::new(seed);
        request.pacing = Some(pacing.to_owned());
        generate(content, &blueprint, &request)
    };
    (1..=LEVEL_COUNT).map(level).collect()
}

/// One pacing algorithm's time for each level, and its errors in percent.
struct PacingMeasurement {
    milliseconds: f64,
    mean_error: f64,
    worst_level_error: f64,
}

fn measure_algorithm(
    content: &Content,
    trials: &mut [PacingBenchmark],
    search: PacingAlgorithm,
) -> PacingMeasurement {
    let (milliseconds, errors) = time_per_level(|| {
        trials.iter_mut().map(|trial| 100.0 * trial.mean_error(content, search)).collect::<Vec<_>>()
    });
    let mean_error = errors.iter().sum::<f64>() / errors.len() as f64;
    PacingMeasurement { milliseconds, mean_error, worst_level_error: errors.into_iter().fold(0.0, f64::max) }
}

/// Prints a table row for each of random filling, local search and the best genetic algorithm.
fn compare_algorithms(name: &str, content: &Content, mut trials: Vec<PacingBenchmark>) {
    let print_row =
        |search: String,
         PacingMeasurement { milliseconds, mean_error, worst_level_error }: &PacingMeasurement| {
            println!(
                "{name:<12}{search:<22}{milliseconds:>8.2}{mean_error:>12.2}%{worst_level_error:>12.2}%"
            );
        };
    print_row("random".to_owned(), &measure_algorithm(content, &mut trials, PacingAlgorithm::Random));
    let local = measure_algorithm(content, &mut trials, PacingAlgorithm::Local);
    print_row("local".to_owned(), &local);

    let genetic = POPULATIONS.map(|population| {
        // The number of generations is raised until the genetic algorithm takes at least as long as local
        // search.
        let mut generations = 1;
        loop {
            let outcome =
                measure_algorithm(content, &mut trials, PacingAlgorithm::Genetic { population, generations });
            if outcome.milliseconds >= local.milliseconds {
                return (format!("genetic, {population} by {generations}"), outcome);
            }
            generations =
                (f64::from(generations) * 1.02 * local.milliseconds / outcome.milliseconds).ceil() as u32;
        }
    });
    if let Some((name, best)) = genetic.into_iter().min_by(|a, b| a.1.mean_error.total_cmp(&b.1.mean_error)) {
        print_row(name, &best);
    }
}

fn main() -> Result<(), Error> {
    let content = Content::built_in();
    println!("{:<12}{:<22}{:>8}{:>13}{:>13}", "targets", "search", "ms", "mean error", "worst level");
    let trials = |pacing| {
        Ok::<Vec<_>, Error>(
            generate_levels(&content, pacing)?.into_iter().map(PacingBenchmark::from).collect(),
        )
    };
    let mut reachable = trials("rising")?;
    for trial in &mut reachable {
        trial.aim_at_reachable_targets(&content);
    }
    compare_algorithms("reachable", &content, reachable);
    for preset in ["rising", "waves", "storm"] {
        compare_algorithms(preset, &content, trials(preset)?);
    }

    let (unpaced, _) = time_per_level(|| generate_levels(&content, "none"));
    for preset in ["rising", "waves", "storm"] {
        let (paced, _) = time_per_level(|| generate_levels(&content, preset));
        println!(
            "{preset}: {paced:.2} ms a level against {unpaced:.2} unpaced, so pacing costs {:.1} generations",
            paced / unpaced - 1.0
        );
    }
    Ok(())
}
