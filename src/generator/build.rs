//! From a mission to a level, spreading the rooms out until every corridor fits.

use super::{
    Job, Setback, Stage,
    furnish::{Parts, furnish},
    place::place,
    route::{Congestion, route},
    sites, storeys,
    untangle::untangle,
    zones,
};
use crate::{Level, content::grammar::Style, mission::Mission, seed::Streams};

/// Layouts tried for one graph, each roomier than the last.
const LAYOUTS: u32 = 12;
/// Layouts in a row that may widen only the places where a corridor failed, before every room gets more space.
const LOCAL_SPREADS: u32 = 2;

impl Job<'_> {
    pub(super) fn build(
        &mut self,
        playable: &Mission,
        style: &Style,
        streams: Streams,
    ) -> Result<Level, Setback> {
        if playable.rooms.len() < style.storeys as usize {
            return Err(Setback::Storeys { storeys: style.storeys, rooms: playable.rooms.len() });
        }
        let zoning =
            zones::divide(self.content, playable, &style.themes, &mut streams.named("zones").random());
        let mission = &*playable.with_windows_as_passages();
        let ways = mission.ways();
        let heights = storeys::assign(mission, &ways, style);
        let mut sites = sites::choose(
            self.content,
            mission,
            &ways,
            &zoning,
            &heights,
            &mut streams.named("templates").random(),
        )?;
        let mut spreads = 0;
        for layout in 0..LAYOUTS {
            let points =
                untangle(mission, &ways, &sites, &mut streams.named("untangle").nth(spreads).random());
            self.observer.finished(Stage::Untangle);
            let placed = place(mission, &ways, &sites, points);
            self.observer.finished(Stage::Place);
            let routed = route(mission, &ways, &placed, spreads > 0);
            self.observer.finished(Stage::Route);
            match routed {
                Ok(dug) => {
                    let parts = Parts { mission: playable, zoning, placed: &placed, dug };
                    let level = furnish(self.content, parts, &self.request.seed, streams);
                    self.observer.finished(Stage::Furnish);
                    let checked = level.check_walkable();
                    self.observer.finished(Stage::Validate);
                    return checked.map(|()| level).map_err(Setback::Faulty);
                }
                Err(Congestion::NoView) => return Err(Setback::NoView),
                Err(congestion) => {
                    self.observer.gave_up(&Setback::Crowded);
                    let mut crowded = vec![false; sites.len()];
                    match congestion {
                        Congestion::Local(stuck) if layout % (LOCAL_SPREADS + 1) < LOCAL_SPREADS => {
                            let ends = stuck
                                .iter()
                                .flat_map(|&id| [mission.passage(id).from, mission.passage(id).to]);
                            ends.for_each(|room| crowded[room.index()] = true);
                        }
                        _ => {
                            crowded.fill(true);
                            spreads += 1;
                        }
                    }
                    for (site, _) in sites.iter_mut().zip(crowded).filter(|&(_, crowded)| crowded) {
                        site.margin += 2 + site.margin / 3;
                    }
                }
            }
        }
        Err(Setback::Crowded)
    }
}
