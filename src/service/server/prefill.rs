//! Fills a store with levels before any client asks for them, and prunes it to its maximum size.

use rayon::prelude::*;

use super::{
    LevelStoreSettings, build_runtime,
    level_job::ValidatedLevelRequest,
    store::{ServiceDatabase, StoreError},
};
use crate::{Content, Error, base::parsing::Diagnostic, service::api::LevelRequest};

/// The maximum number of levels that are generated in parallel and held in memory before they are stored.
const LEVELS_PER_BATCH: u32 = 64;
/// How many times prefilling recounts and tops up the store before it gives up on a store that is too small.
const MAX_PASSES: u32 = 100;

/// What a run of `undercroft prefill` did to the store.
#[derive(Default)]
pub(crate) struct PrefillSummary {
    /// The number of levels that were generated and stored.
    pub added: u32,
    /// The number of levels in the store afterwards.
    pub total_stored: u32,
    /// The reasons why some requests got fewer levels than were asked for.
    pub errors: Vec<String>,
}

/// Generates levels until the store has, for every request, `each` levels that match it exactly.
pub(crate) fn prefill(
    settings: &LevelStoreSettings,
    requests: Vec<LevelRequest>,
    each: u32,
) -> Result<PrefillSummary, Error> {
    let wanted = requests.len() as u64 * u64::from(each);
    let cap = settings.max_levels;
    if wanted > cap.into() {
        let problem = Diagnostic::new(format!("that is {wanted} levels, and the store keeps {cap}"));
        return Err(problem.with_hint("raise --max-levels, here and for `serve`").into());
    }

    let content = Content::load(settings.content.as_deref())?;
    let jobs = requests
        .into_iter()
        .map(|request| ValidatedLevelRequest::new(&content, request))
        .collect::<Result<Vec<_>, _>>()?;
    build_runtime()?.block_on(async {
        let store = ServiceDatabase::open(settings).await?;
        let summary = top_up_store(&store, &content, &jobs, each).await;
        store.close().await;
        summary.map_err(|error| {
            Diagnostic::new(format!("cannot use the store: {error}")).in_file(store.name()).into()
        })
    })
}

/// Prunes the store, and then adds each job's missing levels until a whole pass adds none.
async fn top_up_store(
    store: &ServiceDatabase,
    content: &Content,
    jobs: &[ValidatedLevelRequest],
    each: u32,
) -> Result<PrefillSummary, StoreError> {
    let mut summary = PrefillSummary::default();
    store.prune().await?;

    // Several passes may be needed, because in a full store new levels evict old ones that were already
    // counted.
    let mut jobs: Vec<&ValidatedLevelRequest> = jobs.iter().collect();
    for _ in 0..MAX_PASSES {
        let added_before = summary.added;
        let mut feasible_jobs = Vec::new();
        for job in jobs {
            if add_missing_levels(store, content, job, each, &mut summary).await? {
                feasible_jobs.push(job);
            }
        }
        if summary.added == added_before {
            return Ok(PrefillSummary { total_stored: store.count_all().await?, ..summary });
        }
        jobs = feasible_jobs;
    }

    summary.errors.push("levels are pushed out as fast as they are added; raise --max-levels".to_owned());
    Ok(PrefillSummary { total_stored: store.count_all().await?, ..summary })
}

/// Generates and stores levels until the store has `each` for this job. Returns `false` if generation failed.
async fn add_missing_levels(
    store: &ServiceDatabase,
    content: &Content,
    job: &ValidatedLevelRequest,
    each: u32,
    summary: &mut PrefillSummary,
) -> Result<bool, StoreError> {
    let mut missing = each.saturating_sub(store.count_matching(&job.family, &job.request).await?);
    while missing > 0 {
        let batch =
            (0..missing.min(LEVELS_PER_BATCH)).into_par_iter().map(|_| job.generate_level(content, &mut ()));
        let levels = match batch.collect::<Result<Vec<_>, _>>() {
            Ok(levels) => levels,
            Err(error) => {
                summary.errors.push(error.body.error);
                return Ok(false);
            }
        };
        for level in &levels {
            store.insert_level(&job.family, level).await?;
            missing -= 1;
            summary.added += 1;
        }
    }
    Ok(true)
}
