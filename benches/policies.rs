//! Latency, fitness and repeats under the service's nine policies. `docs/service.md` has the method.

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
const REQUESTS: usize = 10;

#[derive(Deserialize)]
struct Answer {
    source: String,
    fitness: f64,
    id: String,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let stock = folder.path().join("stock.sqlite");
    let shapes = ["prefill", "--main-path", "2..10", "--branch-depth", "1..5", "--each", "10", "--store"];
    if !Command::new(PROGRAM).args(shapes).arg(&stock).status()?.success() {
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
        let trial = |avoids: bool| {
            let store = folder.path().join(format!("{policy}-{avoids}.sqlite"));
            std::fs::copy(&stock, &store)?;
            let mut server = Command::new(PROGRAM);
            let mut server = server
                .args(["serve", "--listen", "127.0.0.1:0", "--store"])
                .arg(store)
                .stderr(Stdio::piped())
                .spawn()?;
            let mut log = BufReader::new(server.stderr.take().ok_or("no log")?).lines();
            let listening: Value = serde_json::from_str(&log.next().ok_or("no log")??)?;
            std::thread::spawn(|| log.count());
            let asked = ask(listening["url"].as_str().ok_or("no address")?, &policy, avoids);
            server.kill().and_then(|()| server.wait())?;
            asked
        };
        let (mut plain, avoiding) = (trial(false)?, trial(true)?);
        let (count, percent) = (plain.answers.len(), |some: usize, of: &Trial| 100 * some / of.answers.len());
        plain.milliseconds.sort_by(f64::total_cmp);
        println!(
            "| `{policy}` | {}% | {:.1} | {:.1} | {:.2} | {}% | {}% |",
            percent(plain.answers.iter().filter(|answer| answer.source == "fetched").count(), &plain),
            plain.milliseconds[count / 2],
            plain.milliseconds[count * 95 / 100],
            plain.answers.iter().map(|answer| answer.fitness).sum::<f64>() / count as f64,
            percent(plain.repeats(), &plain),
            percent(avoiding.repeats(), &avoiding),
        );
    }
    Ok(())
}

#[derive(Default)]
struct Trial {
    answers: Vec<Answer>,
    milliseconds: Vec<f64>,
}

impl Trial {
    fn repeats(&self) -> usize {
        self.answers.len() - self.answers.iter().map(|answer| &answer.id).collect::<BTreeSet<_>>().len()
    }
}

fn ask(url: &str, policy: &str, avoids: bool) -> Result<Trial, Box<dyn Error>> {
    let (agent, mut trial) =
        (ureq::Agent::config_builder().proxy(None).build().new_agent(), Trial::default());
    for (main_path, branch_depth) in (2..=10).flat_map(|path| (1..=5).map(move |depth| (path, depth))) {
        for _ in 0..REQUESTS {
            let avoid: Vec<&str> =
                trial.answers.iter().filter(|_| avoids).map(|answer| answer.id.as_str()).collect();
            let wish = json!({"main_path": main_path, "branch_depth": branch_depth, "policy": policy, "avoid": avoid});
            let (wish, began) = (wish.to_string(), Instant::now());
            let text = agent.post(format!("{url}/v1/levels")).send(wish)?.into_body().read_to_string()?;
            trial.milliseconds.push(began.elapsed().as_secs_f64() * 1000.0);
            trial.answers.push(serde_json::from_str(&text)?);
        }
    }
    Ok(trial)
}
