//! Measures the level service's latency, fitness and repeated levels under each of its nine named fetch
//! policies. `docs/service.md` describes the method.

use std::{
    collections::BTreeSet,
    error::Error,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
    time::Instant,
};

use serde::Deserialize;
use serde_json::{Value, json};

const PROGRAM: &str = env!("CARGO_BIN_EXE_undercroft");
/// The number of requests for each pair of main path and branch depth.
const REQUESTS_PER_SHAPE: usize = 10;

/// The fields of the service's response to a level request that this benchmark uses.
#[derive(Deserialize)]
struct LevelResponseSummary {
    source: String,
    fitness: f64,
    id: String,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let prefilled = folder.path().join("stock.sqlite");
    let prefill_args =
        ["prefill", "--main-path", "2..10", "--branch-depth", "1..5", "--each", "10", "--store"];
    if !Command::new(PROGRAM).args(prefill_args).arg(&prefilled).status()?.success() {
        return Err("the store was not filled".into());
    }

    println!(
        "| Policy | Fetched | Median ms | 95th percentile ms | Mean fitness | Repeats | Repeats with `avoid` |"
    );
    println!("|---|---|---|---|---|---|---|");
    for policy in ["generate", "mix", "fetch"]
        .iter()
        .flat_map(|verb| ["loose", "close", "exact"].map(|fit| format!("{verb}-{fit}")))
    {
        let run_trial = |avoids: bool| {
            let store = folder.path().join(format!("{policy}-{avoids}.sqlite"));
            std::fs::copy(&prefilled, &store)?;
            let mut server = Command::new(PROGRAM);
            let mut server = server
                .args(["serve", "--listen", "127.0.0.1:0", "--store"])
                .arg(store)
                .stderr(Stdio::piped())
                .spawn()?;
            let mut log = BufReader::new(server.stderr.take().ok_or("no log")?).lines();
            let listening: Value = serde_json::from_str(&log.next().ok_or("no log")??)?;
            std::thread::spawn(|| log.count());

            let result = request_levels(listening["url"].as_str().ok_or("no address")?, &policy, avoids);
            server.kill().and_then(|()| server.wait())?;
            result
        };
        let mut plain = run_trial(false)?;
        let avoiding = run_trial(true)?;

        let count = plain.responses.len();
        let percent = |part: usize, trial: &PolicyTrial| 100 * part / trial.responses.len();
        plain.milliseconds.sort_by(f64::total_cmp);
        println!(
            "| `{policy}` | {}% | {:.1} | {:.1} | {:.2} | {}% | {}% |",
            percent(plain.responses.iter().filter(|answer| answer.source == "fetched").count(), &plain),
            plain.milliseconds[count / 2],
            plain.milliseconds[count * 95 / 100],
            plain.responses.iter().map(|answer| answer.fitness).sum::<f64>() / count as f64,
            percent(plain.repeats(), &plain),
            percent(avoiding.repeats(), &avoiding),
        );
    }
    Ok(())
}

/// The responses that the service gave under one fetch policy, and the time that each took.
#[derive(Default)]
struct PolicyTrial {
    responses: Vec<LevelResponseSummary>,
    milliseconds: Vec<f64>,
}

impl PolicyTrial {
    /// Counts the responses whose level had already been returned earlier.
    fn repeats(&self) -> usize {
        self.responses.len() - self.responses.iter().map(|answer| &answer.id).collect::<BTreeSet<_>>().len()
    }
}

/// Requests levels of every shape under one policy. With `avoids`, each request lists the levels received so
/// far.
fn request_levels(url: &str, policy: &str, avoids: bool) -> Result<PolicyTrial, Box<dyn Error>> {
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let mut trial = PolicyTrial::default();
    for (main_path, branch_depth) in (2..=10).flat_map(|path| (1..=5).map(move |depth| (path, depth))) {
        for _ in 0..REQUESTS_PER_SHAPE {
            let avoid: Vec<&str> =
                trial.responses.iter().filter(|_| avoids).map(|answer| answer.id.as_str()).collect();
            let request = json!({"main_path": main_path, "branch_depth": branch_depth, "policy": policy, "avoid": avoid});
            let body = request.to_string();
            let start = Instant::now();
            let text = agent.post(format!("{url}/v1/levels")).send(body)?.into_body().read_to_string()?;
            trial.milliseconds.push(start.elapsed().as_secs_f64() * 1000.0);
            trial.responses.push(serde_json::from_str(&text)?);
        }
    }
    Ok(trial)
}
