//! From a mission to a level, spreading the rooms out until every corridor fits.
//!
//! If that fails there are two fallbacks: templates whose door sites are certain to be usable, and then
//! the row layout, which cannot fail.

use super::{
    Generated, Job, Setback, Sketch, Stage,
    furnish::{Parts, furnish},
    place::{Placed, place, rearrange},
    route::{Congestion, route},
    row_layout::RowLayout,
    sites::{self, DoorFit, Site},
    steering::{Roll, Steering},
    storeys,
    untangle::untangle,
    warnings,
    zones::{self, Zoning},
};
use crate::{
    Level, Passage,
    content::grammar::Style,
    mission::{Mission, Ways},
    names::{PassageId, listed},
    seed::Streams,
};

/// Layouts tried for one graph, each roomier than the last.
const LAYOUTS: u32 = 12;
/// Layouts in a row that may widen only the places where a corridor failed, before every room gets more space.
const LOCAL_SPREADS: u32 = 2;
/// Tries at a stage that the designer has rolled again, since the graph may not change.
const REROLLS: u64 = 12;

/// What stays the same while layouts are tried.
#[derive(Clone, Copy)]
struct Brief<'a> {
    playable: &'a Mission,
    /// With its windows as passages.
    mission: &'a Mission,
    ways: &'a Ways,
    zoning: &'a Zoning,
    storeys: &'a [i32],
    steering: &'a Steering,
    streams: Streams,
}

impl Job<'_> {
    /// Builds a mission, and proves the level as built.
    pub(super) fn build_and_prove(
        &mut self,
        playable: &Mission,
        style: &Style,
        streams: Streams,
        steering: &Steering,
    ) -> Result<Generated, Setback> {
        if playable.rooms.len() < style.storeys as usize {
            return Err(Setback::Storeys { storeys: style.storeys, rooms: playable.rooms.len() });
        }
        let mission = &*playable.with_windows_as_passages();
        let ways = &mission.ways();
        let zone_random = &mut steering.streams(streams, Roll::Templates).named("zones").random();
        let zoning = &zones::divide(self.content, playable, &style.themes, zone_random);
        let storeys = &storeys::assign(mission, ways, style);
        let brief = Brief { playable, mission, ways, zoning, storeys, steering, streams };

        let mut warnings = Vec::new();
        let level = match self.build_from_templates(brief, DoorFit::AllSites) {
            Err(setback) if self.may_fall_back && setback.is_of_layout() => {
                self.fall_back(brief, &mut warnings)?
            }
            built => built?,
        };
        warnings.extend(warnings::after_building(self.content, playable, &level));

        let mut generated = Generated::judged(level);
        generated.warnings.extend(warnings);
        self.observer.finished(Stage::Prove);
        Ok(generated)
    }

    fn fall_back(&mut self, brief: Brief, warnings: &mut Vec<String>) -> Result<Level, Setback> {
        let setback = match self.build_from_templates(brief, DoorFit::IndependentSites) {
            Ok(level) => {
                let halls = level.rooms.iter().filter(|room| room.template == *Site::PLAIN_HALL);
                let names: Vec<_> = halls.map(|room| &room.name).collect();
                if !names.is_empty() {
                    warnings.push(format!(
                        "a plain hall stands in for room {}, because no template that is allowed there has enough \
                         door sites; add one of the kind `room` with `stretch: true` and no constraints",
                        listed(names)
                    ));
                }
                return Ok(level);
            }
            Err(setback) => setback,
        };
        // A row has no place for a window, or for a room that the designer has moved or pinned.
        if !setback.is_of_layout() || !brief.playable.windows.is_empty() || brief.steering.touches_rooms() {
            return Err(setback);
        }

        let row = RowLayout::new(brief.mission, brief.ways, brief.storeys);
        let Some(passages) = row.dig(brief.mission) else { return Err(setback) };
        warnings.push(format!(
            "{setback}, so the rooms are plain halls in a row; for a better layout, try another seed or fewer passages"
        ));
        self.finish(brief, &row.rooms(), passages)
    }

    fn build_from_templates(&mut self, brief: Brief, fit: DoorFit) -> Result<Level, Setback> {
        let Brief { mission, ways, zoning, storeys, steering, streams, .. } = brief;
        let random = &mut steering.streams(streams, Roll::Templates).named("templates").random();
        let sites = sites::choose(self.content, mission, ways, zoning, storeys, fit, random)?;

        let layouts = steering.streams(streams, Roll::Layout);
        let mut retry = 0;
        loop {
            match self.lay_out(brief, sites.clone(), if retry == 0 { layouts } else { layouts.nth(retry) }) {
                Err(Setback::NoView | Setback::Crowded { .. })
                    if steering.rolls_layout() && retry < REROLLS =>
                {
                    retry += 1
                }
                built => return built,
            }
        }
    }

    fn lay_out(&mut self, brief: Brief, mut sites: Vec<Site>, streams: Streams) -> Result<Level, Setback> {
        let Brief { mission, ways, .. } = brief;
        let mut spreads = 0;
        let mut layout = 0;
        loop {
            self.observer.sketch(Sketch::Begun(&mut sites.iter().map(Site::bounds)));
            let random = &mut streams.named("untangle").nth(spreads).random();
            let points = untangle(mission, ways, &sites, random, self.observer);
            self.observer.finished(Stage::Untangle);
            let placed = place(mission, ways, &sites, points, self.observer);
            self.observer.finished(Stage::Place);
            let routed = route(mission, ways, &placed, spreads > 0, self.observer);
            self.observer.finished(Stage::Route);

            let congestion = match routed {
                Ok(_) if brief.steering.touches_rooms() => {
                    return self.steer(brief, &placed, &sites, spreads > 0);
                }
                Ok(dug) => return self.finish(brief, &placed, dug),
                Err(congestion) => congestion,
            };
            let setback = self.report_congestion(mission, &congestion)?;
            let may_be_local = layout % (LOCAL_SPREADS + 1) < LOCAL_SPREADS;
            spreads += u64::from(widen(mission, &mut sites, congestion, may_be_local));
            layout += 1;
            if layout == LAYOUTS {
                return Err(setback);
            }
        }
    }

    /// Tells the observer which corridor failed, and returns that. It is an error if more space would not help.
    fn report_congestion(&mut self, mission: &Mission, congestion: &Congestion) -> Result<Setback, Setback> {
        let stuck: PassageId = match congestion {
            Congestion::NoView => return Err(Setback::NoView),
            Congestion::Cancelled => return Err(Setback::Cancelled),
            Congestion::Local(stuck) => stuck[0],
            Congestion::General(last) => *last,
        };
        let link = mission.passage(stuck);
        let [from, to] = [link.from, link.to].map(|room| mission.room(room).name.clone());
        let setback = Setback::Crowded { from, to };
        self.observer.gave_up(&setback);
        Ok(setback)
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
            brief.steering.pinned(self.content, brief.mission, brief.ways, sites, brief.streams)?;
        let mut layout = 0;
        loop {
            let placed = rearrange(brief.mission, unsteered, &sites, brief.steering, self.observer);
            let congestion = match route(brief.mission, brief.ways, &placed, portals, self.observer) {
                Ok(dug) => return self.finish(brief, &placed, dug),
                Err(Congestion::NoView) => return Err(Setback::ViewLost),
                Err(congestion) => congestion,
            };
            let setback = self.report_congestion(brief.mission, &congestion)?;
            widen(brief.mission, &mut sites, congestion, true);
            layout += 1;
            if layout == LAYOUTS {
                return Err(setback);
            }
        }
    }

    fn finish(&mut self, brief: Brief, placed: &[Placed], dug: Vec<Passage>) -> Result<Level, Setback> {
        let parts = Parts {
            mission: brief.playable,
            zoning: brief.zoning.clone(),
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

/// Gives more space to the rooms where routing failed, if it failed only there and `may_be_local`.
/// Otherwise every room gets more. Returns whether every room did.
fn widen(mission: &Mission, sites: &mut [Site], congestion: Congestion, may_be_local: bool) -> bool {
    let stuck = match congestion {
        Congestion::Local(stuck) if may_be_local => Some(stuck),
        _ => None,
    };
    let mut crowded = vec![stuck.is_none(); sites.len()];
    for link in stuck.iter().flatten().map(|&id| mission.passage(id)) {
        crowded[link.from.index()] = true;
        crowded[link.to.index()] = true;
    }
    for (site, _) in sites.iter_mut().zip(crowded).filter(|&(_, crowded)| crowded) {
        site.margin += 2 + site.margin / 3;
    }
    stuck.is_none()
}
