//! Stocks a store ahead of its clients, and prunes it to its cap.

use rayon::prelude::*;

use super::{
    StoreSettings,
    catalogue::Job,
    runtime,
    store::{Down, Store},
};
use crate::{Content, Error, input::Problem, remote::api::Wish};

/// Levels that are held in memory at once.
const BATCH: u32 = 64;
const PASSES: u32 = 100;

#[derive(Default)]
pub(crate) struct Stocktake {
    pub added: u32,
    pub held: u32,
    /// Why some wishes got fewer levels than were asked for.
    pub shortfalls: Vec<String>,
}

/// Tops the store up until it has `each` levels that meet each wish exactly.
pub(crate) fn prefill(settings: &StoreSettings, wishes: Vec<Wish>, each: u32) -> Result<Stocktake, Error> {
    let (wanted, cap) = (wishes.len() as u64 * u64::from(each), settings.max_levels);
    if wanted > cap.into() {
        let problem = Problem::new(format!("that is {wanted} levels, and the store keeps {cap}"));
        return Err(problem.hint("raise --max-levels, here and for `serve`").into());
    }
    let content = Content::load(settings.content.as_deref())?;
    let jobs = wishes.into_iter().map(|wish| Job::new(&content, wish)).collect::<Result<Vec<_>, _>>()?;
    runtime()?.block_on(async {
        let store = Store::open(settings).await?;
        let stocktake = top_up(&store, &content, &jobs, each).await;
        store.close().await;
        stocktake.map_err(|down| {
            Problem::new(format!("cannot use the store: {down}")).in_file(store.name()).into()
        })
    })
}

async fn top_up(store: &Store, content: &Content, jobs: &[Job], each: u32) -> Result<Stocktake, Down> {
    let mut stocktake = Stocktake::default();
    store.prune().await?;
    // In a full store new levels push out old ones, which may have been counted already.
    let mut jobs: Vec<&Job> = jobs.iter().collect();
    for _ in 0..PASSES {
        let (before, mut possible) = (stocktake.added, Vec::new());
        for job in jobs {
            possible.extend(stock(store, content, job, each, &mut stocktake).await?.then_some(job));
        }
        if stocktake.added == before {
            return Ok(Stocktake { held: store.count_all().await?, ..stocktake });
        }
        jobs = possible;
    }
    stocktake
        .shortfalls
        .push("levels are pushed out as fast as they are added; raise --max-levels".to_owned());
    Ok(Stocktake { held: store.count_all().await?, ..stocktake })
}

/// Whether the job's levels could be made.
async fn stock(
    store: &Store,
    content: &Content,
    job: &Job,
    each: u32,
    stocktake: &mut Stocktake,
) -> Result<bool, Down> {
    let mut missing = each.saturating_sub(store.count(&job.family, &job.wish).await?);
    while missing > 0 {
        let batch = (0..missing.min(BATCH)).into_par_iter().map(|_| job.make(content, &mut ()));
        let made = batch.collect::<Result<Vec<_>, _>>();
        let Ok(items) = made.map_err(|refusal| stocktake.shortfalls.push(refusal.complaint.error)) else {
            return Ok(false);
        };
        for item in &items {
            store.keep(&job.family, item).await?;
            (missing, stocktake.added) = (missing - 1, stocktake.added + 1);
        }
    }
    Ok(true)
}
