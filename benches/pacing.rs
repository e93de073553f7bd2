//! Pacing's error and cost over 100 default levels, beside the genetic algorithm at equal time.
//! `docs/pacing.md` has the method.

use std::{hint::black_box, time::Instant};

use undercroft::{
    Blueprint, Content, Error, Generated, Request, generate,
    pacing_trial::{Search, Trial},
};

const LEVELS: u64 = 100;
/// The genetic algorithm is run with each, and its best is shown.
const POPULATIONS: [u32; 4] = [10, 20, 40, 80];
/// Each time is the least of this many.
const REPEATS: usize = 3;

/// Milliseconds a level, and what the work gave.
fn timed<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut once = || {
        let start = Instant::now();
        let result = black_box(work());
        (start.elapsed().as_secs_f64() * 1000.0 / LEVELS as f64, result)
    };
    (1..REPEATS).fold(once(), |best, _| std::cmp::min_by(best, once(), |a, b| a.0.total_cmp(&b.0)))
}

fn levels(content: &Content, pacing: &str) -> Result<Vec<Generated>, Error> {
    let blueprint = Blueprint::recipe(content, "default")?;
    let level = |seed| {
        let mut request = Request::new(seed);
        request.pacing = Some(pacing.to_owned());
        generate(content, &blueprint, &request)
    };
    (1..=LEVELS).map(level).collect()
}

/// One search's time, and its errors in percent.
struct Outcome {
    milliseconds: f64,
    mean: f64,
    worst_level: f64,
}

fn run(content: &Content, trials: &mut [Trial], search: Search) -> Outcome {
    let (milliseconds, errors) =
        timed(|| trials.iter_mut().map(|trial| 100.0 * trial.error(content, search)).collect::<Vec<_>>());
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    Outcome { milliseconds, mean, worst_level: errors.into_iter().fold(0.0, f64::max) }
}

fn compare(name: &str, content: &Content, mut trials: Vec<Trial>) {
    let show = |search: String, Outcome { milliseconds, mean, worst_level }: &Outcome| {
        println!("{name:<12}{search:<22}{milliseconds:>8.2}{mean:>12.2}%{worst_level:>12.2}%");
    };
    show("random".to_owned(), &run(content, &mut trials, Search::Random));
    let local = run(content, &mut trials, Search::Local);
    show("local".to_owned(), &local);
    let genetic = POPULATIONS.map(|population| {
        // The generations are raised until it takes at least as long.
        let mut generations = 1;
        loop {
            let outcome = run(content, &mut trials, Search::Genetic { population, generations });
            if outcome.milliseconds >= local.milliseconds {
                return (format!("genetic, {population} by {generations}"), outcome);
            }
            generations =
                (f64::from(generations) * 1.02 * local.milliseconds / outcome.milliseconds).ceil() as u32;
        }
    });
    genetic
        .into_iter()
        .min_by(|a, b| a.1.mean.total_cmp(&b.1.mean))
        .into_iter()
        .for_each(|(search, outcome)| show(search, &outcome));
}

fn main() -> Result<(), Error> {
    let content = Content::built_in();
    println!("{:<12}{:<22}{:>8}{:>13}{:>13}", "targets", "search", "ms", "mean error", "worst level");
    let trials =
        |pacing| Ok::<Vec<_>, Error>(levels(&content, pacing)?.into_iter().map(Trial::from).collect());
    let mut reachable = trials("rising")?;
    reachable.iter_mut().for_each(|trial| trial.aim_at_reachable_targets(&content));
    compare("reachable", &content, reachable);
    for preset in ["rising", "waves", "storm"] {
        compare(preset, &content, trials(preset)?);
    }
    let (unpaced, _) = timed(|| levels(&content, "none"));
    for preset in ["rising", "waves", "storm"] {
        let (paced, _) = timed(|| levels(&content, preset));
        println!(
            "{preset}: {paced:.2} ms a level against {unpaced:.2} unpaced, so pacing costs {:.1} generations",
            paced / unpaced - 1.0
        );
    }
    Ok(())
}
