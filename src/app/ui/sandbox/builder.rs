//! Turns the document into a level off the main thread. A newer edit cancels an older one.

use std::sync::{Arc, atomic::AtomicBool};

use super::level::Annotations;
use crate::{
    Error, Request,
    app::simulation::dungeon::Dungeon,
    design::{
        document::Document,
        job::Job,
        trace::{Recorder, Trace},
    },
    generator::rewrite::Origins,
    order::{Inputs, Order},
};

/// Cancelled jobs that may be winding down before a new one has to wait for them.
const MOST_STRAGGLERS: usize = 2;

/// A level, with what it was made from and how.
pub(in crate::app) struct Made {
    pub dungeon: Dungeon,
    pub inputs: Inputs,
    pub order: Order,
    pub request: Request,
    pub(super) trace: Trace,
    pub(super) origins: Origins,
    pub(super) annotations: Annotations,
    /// The levels that this seed gave first and that were thrown away as unsound.
    pub(super) rejections: usize,
    /// Whether it is one of those.
    pub(super) is_rejected: bool,
}

impl Made {
    /// Whether it was laid out here, so that its rooms can be moved and pinned.
    pub(super) fn is_steerable(&self) -> bool {
        !self.trace.frames.is_empty() && !self.is_rejected
    }

    /// A level whose making was not watched.
    pub fn unwatched(dungeon: Dungeon, inputs: Inputs, order: Order, request: Request) -> Self {
        let origins = dungeon.generated.history.as_ref().map(|history| history.origins()).unwrap_or_default();
        let annotations = Annotations::of(&dungeon);
        Self {
            dungeon,
            inputs,
            order,
            request,
            trace: Trace::default(),
            origins,
            annotations,
            rejections: 0,
            is_rejected: false,
        }
    }
}

#[derive(Default)]
struct Outcome {
    order: Option<Order>,
    made: Option<Made>,
    error: Option<Error>,
}

/// What a job is for.
#[derive(Clone, Copy, PartialEq)]
struct Goal {
    revision: u64,
    content_revision: u64,
    rejected: bool,
}

pub(in crate::app) struct Builder {
    /// The last good level.
    pub made: Arc<Made>,
    /// The last content that could be read, whether or not it gave a level.
    pub(super) order: Order,
    /// Why the document as it stands gives no level.
    pub(super) error: Option<Error>,
    /// Whether to show an unsound level that the seed threw away, in place of the one that it kept.
    pub(super) wants_rejected: bool,
    /// The document's content revision that `order` is of.
    order_revision: Option<u64>,
    /// Whether `made` is still the level that it was given.
    is_fresh: bool,
    started: Option<Goal>,
    job: Option<Job<Outcome>>,
    stragglers: Vec<Job<Outcome>>,
}

impl Builder {
    pub fn new(made: Made) -> Self {
        let (order, made) = (made.order.clone(), Arc::new(made));
        Self {
            made,
            order,
            error: None,
            wants_rejected: false,
            order_revision: None,
            is_fresh: true,
            started: None,
            job: None,
            stragglers: Vec::new(),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.started.is_none()
    }

    /// Forgets what it has built, for a document that is not the one that it has followed.
    pub(super) fn start_over(&mut self) {
        (self.order_revision, self.started, self.job) = (None, None, None);
    }

    /// Call it each frame.
    pub fn follow(&mut self, document: &Document) {
        let goal = Goal {
            revision: document.revision(),
            content_revision: document.content_revision(),
            rejected: self.wants_rejected,
        };
        if let Some(job) = self.job.take_if(|job| !job.is_running()) {
            self.take(job.finish().unwrap_or_else(|| Outcome {
                error: Some(Error::CannotBuild("generation crashed".to_owned())),
                ..Outcome::default()
            }));
        }
        if self.started == Some(goal) {
            return;
        }
        self.started = None;
        self.stragglers.extend(self.job.take().inspect(Job::cancel));
        self.stragglers.retain(Job::is_running);
        if self.stragglers.len() <= MOST_STRAGGLERS {
            let known = (self.order_revision == Some(goal.content_revision)).then(|| self.order.clone());
            let (read, inputs, request) =
                (document.order(), document.inputs(), document.now().request.clone());
            self.started = Some(goal);
            self.job = Some(Job::start(move |cancelled| match known.map_or_else(read, Ok) {
                Ok(order) => build(order, inputs, request, goal.rejected, cancelled),
                Err(error) => Outcome { error: Some(error), ..Outcome::default() },
            }));
        }
    }

    fn take(&mut self, Outcome { order, made, error }: Outcome) {
        self.error = error;
        let is_first = std::mem::take(&mut self.is_fresh);
        if let Some(order) = order {
            (self.order, self.order_revision) = (order, self.started.map(|goal| goal.content_revision));
        }
        if let Some(mut made) = made {
            // A level that came from the game is made again for its trace. It stays the same dungeon, so the run goes on.
            let old = &self.made.dungeon;
            if is_first
                && made.dungeon.level() == old.level()
                && made.dungeon.content.fingerprint == old.content.fingerprint
            {
                made.dungeon = old.clone();
            }
            self.made = Arc::new(made);
        }
    }
}

/// If no level is sound, the first that is not comes with the error, to show the designer why.
fn build(
    order: Order,
    inputs: Inputs,
    request: Request,
    rejected: bool,
    cancelled: Arc<AtomicBool>,
) -> Outcome {
    let mut recorder = Recorder::new(cancelled);
    let result = order.fill(&request, &mut recorder);
    let (error, rejections) = (result.as_ref().err().cloned(), recorder.rejections);
    let unsound = recorder.rejected.filter(|_| rejected || error.is_some());
    let is_rejected = unsound.is_some();
    let made =
        unsound.or(result.ok().map(|generated| (generated, recorder.trace))).map(|(generated, trace)| {
            let dungeon = if is_rejected {
                Dungeon::new(order.content.clone(), generated)?
            } else {
                Dungeon::ordered(&order, &request, generated)?
            };
            Ok(Made {
                trace,
                rejections,
                is_rejected,
                ..Made::unwatched(dungeon, inputs, order.clone(), request)
            })
        });
    match made.transpose() {
        Ok(made) => Outcome { order: Some(order), made, error },
        Err(error) => Outcome { order: Some(order), made: None, error: Some(error) },
    }
}
