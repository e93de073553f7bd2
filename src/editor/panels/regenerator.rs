//! Regenerates the level from the editor's document on a background thread. A newer edit cancels the job for
//! an older one.

use std::sync::{Arc, atomic::AtomicBool};

use super::level::LevelOverlayData;
use crate::{
    Error, Request,
    base::background_job::BackgroundJob,
    editor::{
        document::EditorDocument,
        layout_trace::{LayoutTrace, LayoutTraceRecorder},
    },
    game::simulation::shared::current_level::CurrentLevel,
    generator::{
        level_source::{LevelSourcePaths, LoadedLevelSource},
        rewrite::RewriteProvenance,
    },
};

/// How many cancelled jobs may still be running before a new job has to wait for them to stop.
const MAX_CANCELLED_JOBS: usize = 2;

/// A level that the editor shows, with the inputs that it was generated from and a record of its generation.
pub(crate) struct EditorLevel {
    pub dungeon: CurrentLevel,
    pub source_paths: LevelSourcePaths,
    pub source: LoadedLevelSource,
    pub request: Request,
    /// Each step of the layout and of corridor digging, for the timeline.
    pub(super) trace: LayoutTrace,
    /// Which rule application made each room and passage.
    pub(super) origins: RewriteProvenance,
    pub(super) overlay_data: LevelOverlayData,
    /// How many unsound levels the generator threw away for this seed.
    pub(super) rejected_count: usize,
    /// Whether this level is one that the generator threw away as unsound.
    pub(super) is_rejected: bool,
}

impl EditorLevel {
    /// Returns whether the level's rooms can be moved and pinned, which needs a sound level that the editor
    /// laid out itself.
    pub(super) fn accepts_overrides(&self) -> bool {
        !self.trace.frames.is_empty() && !self.is_rejected
    }

    /// Wraps a level whose layout was not recorded, such as one that the game generated.
    pub fn without_trace(
        dungeon: CurrentLevel,
        source_paths: LevelSourcePaths,
        source: LoadedLevelSource,
        request: Request,
    ) -> Self {
        let origins =
            dungeon.generated.history.as_ref().map(|history| history.provenance()).unwrap_or_default();
        let overlay_data = LevelOverlayData::new(&dungeon);
        Self {
            dungeon,
            source_paths,
            source,
            request,
            trace: LayoutTrace::default(),
            origins,
            overlay_data,
            rejected_count: 0,
            is_rejected: false,
        }
    }
}

/// What one background regeneration produced. An unsound level may come together with an error.
#[derive(Default)]
struct RegenerationResult {
    /// The parsed content, or `None` if it could not be read.
    source: Option<LoadedLevelSource>,
    level: Option<EditorLevel>,
    error: Option<Error>,
}

/// The state of the editor that a regeneration job was started for. A different key calls for a new job.
#[derive(Clone, Copy, PartialEq)]
struct RegenerationInputs {
    revision: u64,
    content_revision: u64,
    wants_rejected: bool,
}

/// Keeps the editor's level in step with its document, by regenerating it in the background after each edit.
pub(crate) struct LevelRegenerator {
    /// The most recent level that was generated. It stays on show while the document gives no level.
    pub current: Arc<EditorLevel>,
    /// The most recent content that could be read, whether or not it gave a level.
    pub(super) source: LoadedLevelSource,
    /// Why the document in its current state gives no sound level.
    pub(super) error: Option<Error>,
    /// Whether to show an unsound level that the generator threw away, in place of the one that it kept.
    pub(super) wants_rejected: bool,
    /// The document's content revision that `source` was read from.
    source_revision: Option<u64>,
    /// Whether no job has finished yet, so that `current` is still the level that was passed to `new`.
    awaits_first_result: bool,
    /// The key of the running or last finished job, or `None` if a job has yet to be started.
    started_for: Option<RegenerationInputs>,
    job: Option<BackgroundJob<RegenerationResult>>,
    /// Jobs that have been cancelled, but whose threads have not yet stopped.
    cancelled_jobs: Vec<BackgroundJob<RegenerationResult>>,
}

impl LevelRegenerator {
    pub fn new(level: EditorLevel) -> Self {
        let source = level.source.clone();
        Self {
            current: Arc::new(level),
            source,
            error: None,
            wants_rejected: false,
            source_revision: None,
            awaits_first_result: true,
            started_for: None,
            job: None,
            cancelled_jobs: Vec::new(),
        }
    }

    /// Returns whether a regeneration is running or waiting to start.
    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.started_for.is_none()
    }

    /// Forgets which revisions have been generated. Call this when the document is replaced by another one.
    pub(super) fn reset(&mut self) {
        self.source_revision = None;
        self.started_for = None;
        self.job = None;
    }

    /// Collects a finished job's result, and starts a new job if the document has changed. Call this each
    /// frame.
    pub fn update(&mut self, document: &EditorDocument) {
        let key = RegenerationInputs {
            revision: document.revision(),
            content_revision: document.content_revision(),
            wants_rejected: self.wants_rejected,
        };
        if let Some(job) = self.job.take_if(|job| !job.is_running()) {
            let result = job.finish().unwrap_or_else(|| RegenerationResult {
                error: Some(Error::CannotBuild("generation crashed".to_owned())),
                ..RegenerationResult::default()
            });
            self.apply_result(result);
        }
        if self.started_for == Some(key) {
            return;
        }

        self.started_for = None;
        if let Some(outdated) = self.job.take() {
            outdated.cancel();
            self.cancelled_jobs.push(outdated);
        }
        self.cancelled_jobs.retain(BackgroundJob::is_running);
        if self.cancelled_jobs.len() > MAX_CANCELLED_JOBS {
            return;
        }

        // The content is parsed again only if it has changed.
        let cached_source = (self.source_revision == Some(key.content_revision)).then(|| self.source.clone());
        let read_source = document.level_source_loader();
        let source_paths = document.source_paths();
        let request = document.current().request.clone();
        self.started_for = Some(key);
        self.job =
            Some(BackgroundJob::start(move |cancelled| match cached_source.map_or_else(read_source, Ok) {
                Ok(source) => generate_level(source, source_paths, request, key.wants_rejected, cancelled),
                Err(error) => RegenerationResult { error: Some(error), ..RegenerationResult::default() },
            }));
    }

    fn apply_result(&mut self, result: RegenerationResult) {
        self.error = result.error;
        let is_first = std::mem::take(&mut self.awaits_first_result);
        if let Some(source) = result.source {
            self.source = source;
            self.source_revision = self.started_for.map(|key| key.content_revision);
        }

        if let Some(mut level) = result.level {
            // A level that came from the game is generated again only to record its trace. Keeping the old
            // `CurrentLevel` lets the run in it carry on.
            let old = &self.current.dungeon;
            if is_first
                && level.dungeon.level() == old.level()
                && level.dungeon.content.fingerprint == old.content.fingerprint
            {
                level.dungeon = old.clone();
            }
            self.current = Arc::new(level);
        }
    }
}

/// Generates a level and records its trace. If no attempt is sound, the first unsound level is returned along
/// with the error, to show the designer what went wrong.
fn generate_level(
    source: LoadedLevelSource,
    source_paths: LevelSourcePaths,
    request: Request,
    wants_rejected: bool,
    cancelled: Arc<AtomicBool>,
) -> RegenerationResult {
    let mut recorder = LayoutTraceRecorder::new(cancelled);
    let result = source.generate(&request, &mut recorder);
    let error = result.as_ref().err().cloned();
    let rejected_count = recorder.rejections;

    let unsound = recorder.first_rejected.filter(|_| wants_rejected || error.is_some());
    let is_rejected = unsound.is_some();
    let sound = result.ok().map(|generated| (generated, recorder.trace));
    let level = unsound.or(sound).map(|(generated, trace)| {
        let dungeon = if is_rejected {
            CurrentLevel::new(source.content.clone(), generated)?
        } else {
            CurrentLevel::from_generated(&source, &request, generated)?
        };
        let untraced = EditorLevel::without_trace(dungeon, source_paths, source.clone(), request);
        Ok(EditorLevel { trace, rejected_count, is_rejected, ..untraced })
    });

    match level.transpose() {
        Ok(level) => RegenerationResult { source: Some(source), level, error },
        Err(error) => RegenerationResult { source: Some(source), level: None, error: Some(error) },
    }
}
