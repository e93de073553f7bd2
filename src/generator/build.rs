//! From a mission to a level, spreading the rooms out until every corridor fits.

use super::{Job, Setback, Stage, furnish::furnish, place::place, route::route, sites, storeys, untangle::untangle};
use crate::{Level, mission::Mission, seed::Streams};

/// Layouts tried for one graph, each roomier than the last.
const LAYOUTS: u32 = 12;
/// Layouts that widen only the places where a corridor failed, before every room gets more space.
const LOCAL_SPREADS: u32 = 2;

impl Job<'_> {
    pub(super) fn build(&mut self, mission: &Mission, storeys: u32, streams: Streams) -> Result<Level, Setback> {
        if mission.rooms.len() < storeys as usize {
            return Err(Setback::Storeys { storeys, rooms: mission.rooms.len() });
        }
        let ways = mission.ways();
        let heights = storeys::assign(mission, &ways, storeys);
        let mut sites = sites::choose(self.content, mission, &ways, &heights, &mut streams.named("templates").random())?;
        for layout in 0..LAYOUTS {
            let points = untangle(mission, &ways, &sites, &mut streams.named("untangle").nth(layout.into()).random());
            self.observer.finished(Stage::Untangle);
            let placed = place(mission, &ways, &sites, points);
            self.observer.finished(Stage::Place);
            let routed = route(mission, &ways, &placed, layout);
            self.observer.finished(Stage::Route);
            match routed {
                Ok(corridors) => {
                    let level = furnish(mission, &placed, corridors, &self.request.seed);
                    self.observer.finished(Stage::Furnish);
                    let fault = level.walking_faults().into_iter().next();
                    self.observer.finished(Stage::Validate);
                    return fault.map_or(Ok(level), |fault| Err(Setback::Faulty(fault)));
                }
                Err(stuck) => {
                    self.observer.gave_up(&Setback::Crowded);
                    let ends = stuck.iter().flat_map(|&id| [mission.passage(id).from, mission.passage(id).to]);
                    let mut crowded = vec![layout >= LOCAL_SPREADS; sites.len()];
                    ends.for_each(|room| crowded[room.index()] = true);
                    for (site, _) in sites.iter_mut().zip(crowded).filter(|&(_, crowded)| crowded) {
                        site.margin += 1 + site.margin / 3;
                    }
                }
            }
        }
        Err(Setback::Crowded)
    }
}
