//! Fetches the game's levels from a level service, and generates them locally if that fails.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bevy::prelude::*;

use crate::{
    Content, Error, Generated, Request, Seed, Verdict,
    base::{limits, parsing::Diagnostic, service_url::ServiceUrl},
    game::simulation::shared::current_level::CurrentLevel,
    generator::level_source::{BlueprintOrLevel, LoadedLevelSource},
    service::{
        api::{LevelId, LevelRequest},
        client::ServiceClient,
    },
};

/// How long to wait for the level service before generating the level locally.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(2);

/// Fetches levels from a level service for the game, falling back to local generation. Clones share their
/// state.
#[derive(Resource, Clone)]
pub(crate) struct RemoteLevelProvider {
    client: Arc<ServiceClient>,
    /// The content that the game was started with. Once the editor has changed the content, levels are
    /// generated locally.
    content: Arc<Content>,
    recipe: String,
    state: Arc<Mutex<RemoteLevelProviderState>>,
}

/// What a [`RemoteLevelProvider`] remembers between requests.
#[derive(Default)]
struct RemoteLevelProviderState {
    /// A seed that was picked at random and not by the user, so the service may answer with any level.
    random_seed: Option<Seed>,
    /// The level that the service last chose for a random seed. It is kept for replays, because its seed
    /// alone might not reproduce it.
    cached_level: Option<CurrentLevel>,
    /// The levels received so far, newest first, which the service is asked not to send again.
    recent_levels: VecDeque<LevelId>,
    fallback_notice: Option<String>,
}

impl RemoteLevelProvider {
    pub fn new(url: ServiceUrl, order: &LoadedLevelSource) -> Result<Self, Diagnostic> {
        let recipe = order.content_recipe_name().filter(|_| order.content.added_pacing.is_empty());
        let recipe = recipe.ok_or_else(|| {
            Diagnostic::new("a service is asked for recipes and pacing by name, and cannot be given a file")
        })?;
        let client = Arc::new(ServiceClient::new(url, REQUEST_TIMEOUT));
        Ok(Self { client, content: order.content.clone(), recipe: recipe.to_owned(), state: default() })
    }

    /// Lets the service answer the next request for this seed with a level of its own choice.
    pub fn mark_seed_as_random(&self, seed: &Seed) {
        self.lock_state().random_seed = Some(seed.clone());
    }

    /// A message that says why the last level was generated locally, if the service failed to provide it.
    pub fn fallback_notice(&self) -> Option<String> {
        self.lock_state().fallback_notice.clone()
    }

    /// Fetches the requested level. The level is generated locally if the service fails, if the content or
    /// the recipe has changed, or if the request has manual overrides.
    pub fn fetch_or_generate(
        &self,
        order: &LoadedLevelSource,
        request: &Request,
    ) -> Result<CurrentLevel, Error> {
        let is_unmodified =
            Arc::ptr_eq(&order.content, &self.content) && order.content_recipe_name() == Some(&self.recipe);
        self.lock_state().fallback_notice = None;
        if !is_unmodified || !request.overrides.is_empty() {
            return CurrentLevel::generate(order, request);
        }

        self.fetch(request).or_else(|reason| {
            self.lock_state().fallback_notice =
                Some(format!("The level service {reason}. This level was made here."));
            CurrentLevel::generate(order, request)
        })
    }

    /// Asks the service for a level, and checks that it is sound. An error is a phrase that completes the
    /// sentence "The level service ...".
    fn fetch(&self, request: &Request) -> Result<CurrentLevel, String> {
        let level_request = {
            let mut state = self.lock_state();
            if let Some(cached) = &state.cached_level
                && cached.level().seed == request.seed
            {
                return Ok(cached.clone());
            }
            let accepts_any_level = state.random_seed.take_if(|seed| *seed == request.seed).is_some();
            let level_request = LevelRequest::from_request(
                &self.recipe,
                request,
                (!accepts_any_level).then(|| request.seed.clone()),
            );
            LevelRequest {
                avoid: accepts_any_level.then(|| state.recent_levels.iter().copied().collect()),
                ..level_request
            }
        };

        let (id, level) = self.client.request_level(&level_request).map_err(|error| error.to_string())?;
        let generated = Generated::from_level(level.clone());
        if ![Verdict::Sound, Verdict::Undecided].contains(&generated.verdict()) {
            return Err(format!("sent a level that is not sound ({})", generated.verdict()));
        }

        // The level is stored whole and sent to guests that way, because their own recipe might not reproduce
        // it.
        let order = LoadedLevelSource {
            content: self.content.clone(),
            blueprint_or_level: BlueprintOrLevel::Stored(Arc::new(level)),
        };
        let dungeon = CurrentLevel::from_generated(&order, request, generated)
            .map_err(|_| "sent a level that cannot be walked".to_owned())?;

        let mut state = self.lock_state();
        state.recent_levels.push_front(id);
        state.recent_levels.truncate(limits::MAX_AVOIDED_LEVELS);
        if level_request.seed.is_none() {
            state.cached_level = Some(dungeon.clone());
        }
        Ok(dungeon)
    }

    fn lock_state(&self) -> MutexGuard<'_, RemoteLevelProviderState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::{
        Level,
        generator::level_source::LevelSourcePaths,
        testing::{MockService, built_in_blueprint, dot_blueprint, generate_level},
    };

    fn level_response(level: &Level) -> Option<(u16, String)> {
        let body = json!({"source": "fetched", "fitness": 1, "id": level.short_hash(), "level": level});
        Some((200, body.to_string()))
    }

    #[test]
    fn a_random_seed_accepts_any_level_from_the_service_except_those_already_seen() {
        let service_level = generate_level(&built_in_blueprint("tutorial"), &Request::new(5)).level;
        let service = MockService::new(vec![level_response(&service_level); 3]);
        let order = LevelSourcePaths::default().load().unwrap();
        let supplier = RemoteLevelProvider::new(service.url.clone(), &order).unwrap();
        for (seed, accepts_any_level) in [(1, true), (5, false), (2, true), (3, false)] {
            if accepts_any_level {
                supplier.mark_seed_as_random(&seed.into());
            }
            assert_eq!(
                supplier.fetch_or_generate(&order, &Request::new(seed)).unwrap().level(),
                &service_level
            );
            assert_eq!(supplier.fallback_notice(), None);
        }
        let asked = service
            .take_request_bodies()
            .into_iter()
            .map(|body| serde_json::from_str::<Value>(&body).unwrap());
        let asked: Vec<_> =
            asked.map(|level_request| json!([level_request["seed"], level_request["avoid"]])).collect();
        assert_eq!(
            asked,
            [json!([null, []]), json!([null, [service_level.short_hash()]]), json!(["3", null])]
        );
    }

    #[test]
    fn every_service_error_falls_back_to_a_local_level_with_a_notice() {
        let softlock = generate_level(
            &dot_blueprint(r#"s [label="s"]; t [label="t"]; s -- t; s -> pit"#),
            &Request::new(1),
        );
        let broken = Level { goal: crate::RoomId::new(99), ..softlock.level.clone() };
        let order = LevelSourcePaths::default().load().unwrap();
        let request = Request::new(7);
        let local_level = order.generate(&request, &mut ()).unwrap().level;
        for (answer, expected) in [
            (None, "did not answer in time"),
            (Some((429, r#"{"error": "too\u001b many"}"#.to_owned())), "refused: too many"),
            (Some((200, "<html>".to_owned())), "cannot read"),
            (Some((200, " ".repeat(limits::MAX_RESPONSE_BYTES + 1))), "more than 4 MiB"),
            (level_response(&softlock.level), "not sound (softlock)"),
            (level_response(&broken), "broken level"),
        ] {
            let service = MockService::new(vec![answer]);
            let supplier = RemoteLevelProvider::new(service.url.clone(), &order).unwrap();
            assert_eq!(supplier.fetch_or_generate(&order, &request).unwrap().level(), &local_level);
            let notice = supplier.fallback_notice().unwrap();
            assert!(notice.contains(expected), "{notice}");
        }
    }
}
