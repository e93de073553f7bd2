//! Checks a client's level request against the loaded content, and generates the level for it.

use serde_json::value::RawValue;

use super::{
    fitness::PathLengthAndBranchDepth,
    http_error::HttpError,
    store::{InterchangeableLevelGroup, SerialisedLevel},
};
use crate::{
    Blueprint, Content, Error,
    base::{
        ids::normalise_name,
        limits,
        parsing::{Diagnostic, suggestion_hint},
    },
    content::pacing::PacingPresets,
    generator::{BlueprintData, GenerationObserver, generate_observed},
    service::api::{LevelId, LevelRequest},
};

/// How many random seeds are tried for a request that gives no seed, since a recipe may fail on some seeds.
const MAX_SEED_ATTEMPTS: usize = 3;

/// A client's level request that has been validated, with the recipe to generate it from.
pub(super) struct ValidatedLevelRequest {
    pub request: LevelRequest,
    /// The group of stored levels that this request may be answered from, and that its new level is stored
    /// in.
    pub family: InterchangeableLevelGroup,
    blueprint: Blueprint,
}

impl ValidatedLevelRequest {
    /// Validates a request. Recipes and pacing curves are looked up only by name, so that a client cannot
    /// make the service read a file.
    pub fn new(content: &Content, request: LevelRequest) -> Result<Self, Diagnostic> {
        let name = normalise_name(request.recipe.as_deref().unwrap_or(Content::DEFAULT_RECIPE));
        let recipe = content.recipes.get(&name).ok_or_else(|| {
            Diagnostic::new("the service has no recipe of that name")
                .with_hint(suggestion_hint(&name, content.recipe_names()))
        })?;
        let pacing = normalise_name(
            request.pacing.as_deref().or(recipe.pacing.as_deref()).unwrap_or(PacingPresets::NONE),
        );
        content.pacing_presets.get(&pacing)?;

        if request.rooms.is_some_and(|rooms| rooms > limits::MAX_SERVED_ROOMS) {
            return Err(Diagnostic::new(format!(
                "`rooms` is past the service's limit of {}",
                limits::MAX_SERVED_ROOMS
            )));
        }
        if request.avoid.as_ref().is_some_and(|ids| ids.len() > limits::MAX_AVOIDED_LEVELS) {
            return Err(Diagnostic::new(format!(
                "`avoid` is past the limit of {} ids",
                limits::MAX_AVOIDED_LEVELS
            )));
        }
        let blueprint = Blueprint(BlueprintData::Recipe(recipe.clone()));
        request.to_request().validate(&blueprint)?;

        let rooms = request.rooms.unwrap_or_default();
        let storeys = request.storeys.unwrap_or_default();
        let name = format!(
            "{}/{}/{name}/{pacing}/{rooms}/{storeys}",
            env!("CARGO_PKG_VERSION"),
            content.short_hash()
        );
        let family = InterchangeableLevelGroup {
            name,
            is_shaped: request.main_path.or(request.branch_depth).is_some(),
        };
        Ok(Self { request, family, blueprint })
    }

    /// Generates a level for the request, and serialises it to JSON.
    pub fn generate_level(
        &self,
        content: &Content,
        observer: &mut dyn GenerationObserver,
    ) -> Result<SerialisedLevel, HttpError> {
        /// The space reserved in a response for the fields other than the level.
        const RESPONSE_OVERHEAD_BYTES: usize = 1024;

        let mut spare_seeds = if self.request.seed.is_some() { 0 } else { MAX_SEED_ATTEMPTS - 1 };
        let level = loop {
            match generate_observed(content, &self.blueprint, &self.request.to_request(), observer) {
                Err(Error::CannotBuild(_)) if spare_seeds > 0 && !observer.is_cancelled() => spare_seeds -= 1,
                result => break result?.level,
            }
        };

        let json: Box<RawValue> =
            serde_json::value::to_raw_value(&level).map_err(|_| HttpError::internal())?;

        if json.get().len() + RESPONSE_OVERHEAD_BYTES > limits::MAX_RESPONSE_BYTES {
            let limit = limits::MAX_RESPONSE_BYTES >> 20;
            return Err(HttpError::too_large(format!("the level is larger than the limit of {limit} MiB")));
        }
        Ok(SerialisedLevel {
            id: LevelId::of(json.get().as_bytes()),
            dimensions: PathLengthAndBranchDepth::measure(&level),
            json,
        })
    }
}
