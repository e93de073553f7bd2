//! Turns a wish into something that the loaded content can make, and makes it.

use serde_json::value::RawValue;

use super::{
    fitness::Figures,
    refusal::Refusal,
    store::{Family, Item},
};
use crate::{
    Blueprint, Content, Error,
    content::pacing::Presets,
    generator::{Observer, Origin, generate_observed},
    input::{Problem, suggest},
    limits,
    names::folded,
    remote::api::{LevelId, Wish},
};

/// Random seeds that are tried for a wish that has none, since a recipe may fail on one.
const SEEDS_TRIED: usize = 3;

/// A wish that has been checked.
pub(super) struct Job {
    pub wish: Wish,
    pub family: Family,
    blueprint: Blueprint,
}

impl Job {
    /// Recipes and curves are looked up by name alone: a wish never leads to a file.
    pub fn new(content: &Content, wish: Wish) -> Result<Self, Problem> {
        let name = folded(wish.recipe.as_deref().unwrap_or(Content::DEFAULT_RECIPE));
        let recipe = content.recipes.get(&name).ok_or_else(|| {
            Problem::new("the service has no recipe of that name")
                .hint(suggest(&name, content.recipe_names()))
        })?;
        let pacing = folded(wish.pacing.as_deref().or(recipe.pacing.as_deref()).unwrap_or(Presets::NONE));
        content.presets.get(&pacing)?;
        if wish.rooms.is_some_and(|rooms| rooms > limits::SERVED_ROOMS) {
            return Err(Problem::new(format!(
                "`rooms` is past the service's limit of {}",
                limits::SERVED_ROOMS
            )));
        }
        if wish.avoid.as_ref().is_some_and(|ids| ids.len() > limits::AVOIDED) {
            return Err(Problem::new(format!("`avoid` is past the limit of {} ids", limits::AVOIDED)));
        }
        let blueprint = Blueprint(Origin::Recipe(recipe.clone()));
        wish.request().check(&blueprint)?;
        let [rooms, storeys] = [wish.rooms, wish.storeys].map(Option::unwrap_or_default);
        let name = format!(
            "{}/{}/{name}/{pacing}/{rooms}/{storeys}",
            env!("CARGO_PKG_VERSION"),
            content.short_hash()
        );
        let family = Family { name, is_shaped: wish.main_path.or(wish.branch_depth).is_some() };
        Ok(Self { wish, family, blueprint })
    }

    pub fn make(&self, content: &Content, observer: &mut dyn Observer) -> Result<Item, Refusal> {
        let mut spare_seeds = if self.wish.seed.is_some() { 0 } else { SEEDS_TRIED - 1 };
        let level = loop {
            match generate_observed(content, &self.blueprint, &self.wish.request(), observer) {
                Err(Error::CannotBuild(_)) if spare_seeds > 0 && !observer.is_cancelled() => spare_seeds -= 1,
                result => break result?.level,
            }
        };
        let json: Box<RawValue> = serde_json::value::to_raw_value(&level).map_err(|_| Refusal::crashed())?;
        /// For what an answer holds besides its level.
        const WRAPPING: usize = 1024;
        if json.get().len() + WRAPPING > limits::ANSWER_BYTES {
            let limit = limits::ANSWER_BYTES >> 20;
            return Err(Refusal::too_large(format!("the level is larger than the limit of {limit} MiB")));
        }
        Ok(Item { id: LevelId::of(json.get().as_bytes()), figures: Figures::of(&level), json })
    }
}
