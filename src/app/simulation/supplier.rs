//! Takes the game's levels from a level service, and makes them here when that fails.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bevy::prelude::*;

use super::dungeon::Dungeon;
use crate::{
    Content, Error, Generated, Request, Seed, Verdict,
    address::ServiceUrl,
    input::Problem,
    limits,
    order::{Order, Supply},
    remote::{
        Client,
        api::{LevelId, Wish},
    },
};

/// A player is kept waiting no longer than this.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Resource, Clone)]
pub(crate) struct Supplier {
    client: Arc<Client>,
    /// What the game was started with. Whatever the sandbox makes of it is not the service's business.
    content: Arc<Content>,
    recipe: String,
    memory: Arc<Mutex<Memory>>,
}

#[derive(Default)]
struct Memory {
    /// A seed that nobody chose, so that any level will do in its place.
    open_seed: Option<Seed>,
    /// The level that last came in the place of one, for playing again: its seed alone may not give it.
    stand_in: Option<Dungeon>,
    seen: VecDeque<LevelId>,
    notice: Option<String>,
}

impl Supplier {
    pub fn new(url: ServiceUrl, order: &Order) -> Result<Self, Problem> {
        let recipe = order.named_recipe().filter(|_| order.content.added_pacing.is_empty());
        let recipe = recipe.ok_or_else(|| {
            Problem::new("a service is asked for recipes and pacing by name, and cannot be given a file")
        })?;
        let (client, content) = (Arc::new(Client::new(url, PATIENCE)), order.content.clone());
        Ok(Self { client, content, recipe: recipe.to_owned(), memory: default() })
    }

    /// Lets the service choose the level that this seed is next asked for.
    pub fn leave_open(&self, seed: &Seed) {
        self.memory().open_seed = Some(seed.clone());
    }

    /// Why the last level did not come from the service.
    pub fn notice(&self) -> Option<String> {
        self.memory().notice.clone()
    }

    pub fn dungeon(&self, order: &Order, request: &Request) -> Result<Dungeon, Error> {
        let is_ours =
            Arc::ptr_eq(&order.content, &self.content) && order.named_recipe() == Some(&self.recipe);
        self.memory().notice = None;
        if !is_ours || !request.steering.is_idle() {
            return Dungeon::generate(order, request);
        }
        self.fetch(request).or_else(|reason| {
            self.memory().notice = Some(format!("The level service {reason}. This level was made here."));
            Dungeon::generate(order, request)
        })
    }

    /// The error is the end of a sentence about the service.
    fn fetch(&self, request: &Request) -> Result<Dungeon, String> {
        let wish = {
            let mut memory = self.memory();
            if let Some(again) = memory.stand_in.as_ref().filter(|it| it.level().seed == request.seed) {
                return Ok(again.clone());
            }
            let is_open = memory.open_seed.take_if(|seed| *seed == request.seed).is_some();
            let wish = Wish::like(&self.recipe, request, (!is_open).then(|| request.seed.clone()));
            Wish { avoid: is_open.then(|| memory.seen.iter().copied().collect()), ..wish }
        };
        let (id, level) = self.client.level(&wish).map_err(|failed| failed.to_string())?;
        let generated = Generated::judged(level.clone());
        if ![Verdict::Sound, Verdict::Undecided].contains(&generated.verdict()) {
            return Err(format!("sent a level that is not sound ({})", generated.verdict()));
        }
        // Guests are sent the level itself, since their recipe may not give it.
        let order = Order { content: self.content.clone(), supply: Supply::Stored(Arc::new(level)) };
        let dungeon = Dungeon::ordered(&order, request, generated)
            .map_err(|_| "sent a level that cannot be walked".to_owned())?;
        let mut memory = self.memory();
        memory.seen.push_front(id);
        memory.seen.truncate(limits::AVOIDED);
        if wish.seed.is_none() {
            memory.stand_in = Some(dungeon.clone());
        }
        Ok(dungeon)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::{
        Level,
        order::Inputs,
        testing::{MockService, built_in, generated, graph},
    };

    fn delivery(level: &Level) -> Option<(u16, String)> {
        let body = json!({"source": "fetched", "fitness": 1, "id": level.short_hash(), "level": level});
        Some((200, body.to_string()))
    }

    #[test]
    fn an_open_seed_takes_the_services_level_and_asks_not_to_get_it_twice() {
        let theirs = generated(&built_in("tutorial"), &Request::new(5)).level;
        let (service, order) =
            (MockService::new(vec![delivery(&theirs); 3]), Inputs::default().read().unwrap());
        let supplier = Supplier::new(service.url.clone(), &order).unwrap();
        for (seed, is_open) in [(1, true), (5, false), (2, true), (3, false)] {
            is_open.then(|| supplier.leave_open(&seed.into()));
            assert_eq!(supplier.dungeon(&order, &Request::new(seed)).unwrap().level(), &theirs);
            assert_eq!(supplier.notice(), None);
        }
        let asked = service.bodies().into_iter().map(|body| serde_json::from_str::<Value>(&body).unwrap());
        let asked: Vec<_> = asked.map(|wish| json!([wish["seed"], wish["avoid"]])).collect();
        assert_eq!(asked, [json!([null, []]), json!([null, [theirs.short_hash()]]), json!(["3", null])]);
    }

    #[test]
    fn whatever_goes_wrong_the_level_is_made_here_with_a_notice() {
        let softlock =
            generated(&graph(r#"s [label="s"]; t [label="t"]; s -- t; s -> pit"#), &Request::new(1));
        let broken = Level { goal: crate::RoomId::new(99), ..softlock.level.clone() };
        let (order, request) = (Inputs::default().read().unwrap(), Request::new(7));
        let own = order.fill(&request, &mut ()).unwrap().level;
        for (answer, expected) in [
            (None, "did not answer in time"),
            (Some((429, r#"{"error": "too\u001b many"}"#.to_owned())), "refused: too many"),
            (Some((200, "<html>".to_owned())), "cannot read"),
            (Some((200, " ".repeat(limits::ANSWER_BYTES + 1))), "more than 4 MiB"),
            (delivery(&softlock.level), "not sound (softlock)"),
            (delivery(&broken), "broken level"),
        ] {
            let service = MockService::new(vec![answer]);
            let supplier = Supplier::new(service.url.clone(), &order).unwrap();
            assert_eq!(supplier.dungeon(&order, &request).unwrap().level(), &own);
            let notice = supplier.notice().unwrap();
            assert!(notice.contains(expected), "{notice}");
        }
    }
}
