//! From a mission to a level, spreading the rooms out until every corridor fits.

use super::{
    Job, Setback, Sketch, Stage,
    furnish::{Parts, furnish},
    place::{Placed, place, rearrange},
    route::{Congestion, route},
    sites::{self, Site},
    steering::{Roll, Steering},
    storeys,
    untangle::untangle,
    zones::{self, Zoning},
};
use crate::{
    Level, Passage,
    content::grammar::Style,
    mission::{Mission, Ways},
    seed::Streams,
};

/// Layouts tried for one graph, each roomier than the last.
const LAYOUTS: u32 = 12;
/// Layouts in a row that may widen only the places where a corridor failed, before every room gets more space.
const LOCAL_SPREADS: u32 = 2;
/// Tries at a stage that the designer has rolled again, since the graph may not change.
const REROLLS: u64 = 12;

/// What stays the same while layouts are tried.
struct Brief<'a> {
    playable: &'a Mission,
    /// With its windows as passages.
    mission: &'a Mission,
    ways: Ways,
    zoning: Zoning,
    steering: &'a Steering,
    streams: Streams,
}

impl Job<'_> {
    pub(super) fn build(
        &mut self,
        playable: &Mission,
        style: &Style,
        streams: Streams,
        steering: &Steering,
    ) -> Result<Level, Setback> {
        if playable.rooms.len() < style.storeys as usize {
            return Err(Setback::Storeys { storeys: style.storeys, rooms: playable.rooms.len() });
        }
        let mission = &*playable.with_windows_as_passages();
        let mut retry = 0;
        loop {
            let looks = steering.streams(streams, Roll::Templates);
            let zoning =
                zones::divide(self.content, playable, &style.themes, &mut looks.named("zones").random());
            let brief = Brief { playable, mission, ways: mission.ways(), zoning, steering, streams };
            let heights = storeys::assign(mission, &brief.ways, style);
            let random = &mut looks.named("templates").random();
            let sites = sites::choose(self.content, mission, &brief.ways, &brief.zoning, &heights, random)?;
            let layouts = steering.streams(streams, Roll::Layout);
            match self.lay_out(brief, sites, if retry == 0 { layouts } else { layouts.nth(retry) }) {
                Err(Setback::NoView | Setback::Crowded) if steering.rolls_layout() && retry < REROLLS => {
                    retry += 1
                }
                built => return built,
            }
        }
    }

    fn lay_out(&mut self, brief: Brief, mut sites: Vec<Site>, streams: Streams) -> Result<Level, Setback> {
        let (mission, ways, mut spreads) = (brief.mission, &brief.ways, 0);
        for layout in 0..LAYOUTS {
            self.observer.sketch(Sketch::Begun(&mut sites.iter().map(Site::bounds)));
            let points = untangle(
                mission,
                ways,
                &sites,
                &mut streams.named("untangle").nth(spreads).random(),
                self.observer,
            );
            self.observer.finished(Stage::Untangle);
            let placed = place(mission, ways, &sites, points, self.observer);
            self.observer.finished(Stage::Place);
            let routed = route(mission, ways, &placed, spreads > 0, self.observer);
            self.observer.finished(Stage::Route);
            match routed {
                Ok(_) if brief.steering.touches_rooms() => {
                    return self.steer(brief, &placed, &sites, spreads > 0);
                }
                Ok(dug) => return self.finish(brief, &placed, dug),
                Err(congestion) => {
                    let is_local = layout % (LOCAL_SPREADS + 1) < LOCAL_SPREADS;
                    spreads += u64::from(self.widen(mission, &mut sites, congestion, is_local)?);
                }
            }
        }
        Err(Setback::Crowded)
    }

    /// Gives more space to the rooms where routing failed, if it was only there and that `may_be_local`.
    /// Returns whether every room got more.
    fn widen(
        &mut self,
        mission: &Mission,
        sites: &mut [Site],
        congestion: Congestion,
        may_be_local: bool,
    ) -> Result<bool, Setback> {
        let stuck = match congestion {
            Congestion::NoView => return Err(Setback::NoView),
            Congestion::Cancelled => return Err(Setback::Cancelled),
            Congestion::Local(stuck) if may_be_local => Some(stuck),
            Congestion::Local(_) | Congestion::General => None,
        };
        self.observer.gave_up(&Setback::Crowded);
        let mut crowded = vec![stuck.is_none(); sites.len()];
        let ends = stuck.iter().flatten().flat_map(|&id| [mission.passage(id).from, mission.passage(id).to]);
        ends.for_each(|room| crowded[room.index()] = true);
        for (site, _) in sites.iter_mut().zip(crowded).filter(|&(_, crowded)| crowded) {
            site.margin += 2 + site.margin / 3;
        }
        Ok(stuck.is_none())
    }

    /// Moves and replaces the designer's rooms in a finished layout, and digs every corridor again.
    fn steer(
        &mut self,
        brief: Brief,
        unsteered: &[Placed],
        sites: &[Site],
        portals: bool,
    ) -> Result<Level, Setback> {
        let mut sites =
            brief.steering.pinned(self.content, brief.mission, &brief.ways, sites, brief.streams)?;
        for _ in 0..LAYOUTS {
            let placed = rearrange(brief.mission, unsteered, &sites, brief.steering, self.observer);
            match route(brief.mission, &brief.ways, &placed, portals, self.observer) {
                Ok(dug) => return self.finish(brief, &placed, dug),
                Err(Congestion::NoView) => return Err(Setback::ViewLost),
                Err(congestion) => self.widen(brief.mission, &mut sites, congestion, true)?,
            };
        }
        Err(Setback::Crowded)
    }

    fn finish(&mut self, brief: Brief, placed: &[Placed], dug: Vec<Passage>) -> Result<Level, Setback> {
        let parts = Parts {
            mission: brief.playable,
            zoning: brief.zoning,
            placed,
            dug,
            is_paced: self.preset.is_some(),
        };
        let level = furnish(
            self.content,
            parts,
            &self.request.seed,
            brief.steering.streams(brief.streams, Roll::Furnishing),
        );
        self.observer.finished(Stage::Furnish);
        let checked = level.check_walkable();
        self.observer.finished(Stage::Validate);
        checked.map(|()| level).map_err(Setback::Faulty)
    }
}
