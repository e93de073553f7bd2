//! Builds a level from a mission, spreading the rooms further apart until every corridor fits.
//!
//! If that fails there are two fallbacks: templates whose door sites are certain to be usable, and then the
//! row layout, which cannot fail.

use super::{
    Generated, GenerationRetryReason, LayoutStep, LevelGenerator, PipelineStage,
    furnish::{RoutedLayout, furnish_level},
    overrides::{ManualLevelOverrides, RerollStage},
    place::{PlacedRoom, place_rooms, place_with_overrides},
    route::{RoutingFailure, route_corridors},
    row_layout::SingleRowLevelLayout,
    storeys,
    unplaced_rooms::{self, DoorSiteCountMode, UnplacedRoom},
    untangle::untangle,
    warnings,
    zones::{self, ZoneAssignment},
};
use crate::{
    Level, Passage,
    base::{ids::PassageId, prose::format_list, seed::SeedStreams},
    content::grammar::LevelStoreysAndThemes,
    level::mission::{Adjacency, Mission},
};

/// The most layouts that are tried for one graph. Each has wider margins than the last.
const MAX_LAYOUTS: u32 = 12;
/// How many layouts in a row may widen only the margins where a corridor failed, before all margins are
/// widened.
const MAX_LOCAL_WIDENINGS: u32 = 2;
/// How often a layout that the designer has rerolled is retried, since a reroll may not switch to another
/// graph.
const MAX_REROLL_RETRIES: u64 = 12;

/// The inputs that stay the same while different layouts of one mission are tried.
#[derive(Clone, Copy)]
struct LevelLayoutInputs<'a> {
    /// The mission as it is played, in which windows are not passages.
    playable_mission: &'a Mission,
    /// The mission as it is laid out, with its windows listed as extra passages.
    mission: &'a Mission,
    adjacency: &'a Adjacency,
    zoning: &'a ZoneAssignment,
    /// The storey of each room.
    storeys: &'a [i32],
    overrides: &'a ManualLevelOverrides,
    streams: SeedStreams,
}

impl LevelGenerator<'_> {
    /// Builds a level from a mission, and runs the solver on the level as built.
    pub(super) fn build_and_prove(
        &mut self,
        playable_mission: &Mission,
        style: &LevelStoreysAndThemes,
        streams: SeedStreams,
        overrides: &ManualLevelOverrides,
    ) -> Result<Generated, GenerationRetryReason> {
        if playable_mission.rooms.len() < style.storeys as usize {
            return Err(GenerationRetryReason::TooFewRoomsForStoreys {
                storeys: style.storeys,
                rooms: playable_mission.rooms.len(),
            });
        }

        let mission = &*playable_mission.with_windows_as_passages();
        let adjacency = &mission.adjacency();
        let zone_rng = &mut overrides.streams_for(streams, RerollStage::Templates).named("zones").rng();
        let zoning = &zones::divide_into_zones(self.content, playable_mission, &style.themes, zone_rng);
        let storeys = &storeys::assign_storeys(mission, adjacency, style);
        let context =
            LevelLayoutInputs { playable_mission, mission, adjacency, zoning, storeys, overrides, streams };

        let mut warnings = Vec::new();
        let level = match self.build_from_templates(context, DoorSiteCountMode::AllSites) {
            Err(reason) if self.may_fall_back && reason.is_layout_failure() => {
                self.build_with_fallbacks(context, &mut warnings)?
            }
            built => built?,
        };
        warnings.extend(warnings::level_warnings(self.content, playable_mission, &level));

        let mut generated = Generated::from_level(level);
        generated.warnings.extend(warnings);
        self.observer.on_stage_finished(PipelineStage::Prove);
        Ok(generated)
    }

    /// Builds a mission whose normal layout failed: first with templates whose door sites can all be used at
    /// once, and then as a row of plain halls. Adds a warning if plain halls are used.
    fn build_with_fallbacks(
        &mut self,
        context: LevelLayoutInputs,
        warnings: &mut Vec<String>,
    ) -> Result<Level, GenerationRetryReason> {
        let reason = match self.build_from_templates(context, DoorSiteCountMode::IndependentSites) {
            Ok(level) => {
                let halls = level.rooms.iter().filter(|room| room.template == *UnplacedRoom::PLAIN_HALL);
                let names: Vec<_> = halls.map(|room| &room.name).collect();
                if !names.is_empty() {
                    warnings.push(format!(
                        "a plain hall stands in for room {}, because no template that is allowed there has enough \
                         door sites; add one of the kind `room` with `stretch: true` and no constraints",
                        format_list(names)
                    ));
                }
                return Ok(level);
            }
            Err(reason) => reason,
        };

        // The row layout has no place for a window, or for a room that the designer has moved or pinned.
        if !reason.is_layout_failure()
            || !context.playable_mission.windows.is_empty()
            || context.overrides.moves_or_pins_rooms()
        {
            return Err(reason);
        }

        let row = SingleRowLevelLayout::new(context.mission, context.adjacency, context.storeys);
        let Some(passages) = row.dig_corridors(context.mission) else { return Err(reason) };
        warnings.push(format!(
            "{reason}, so the rooms are plain halls in a row; for a better layout, try another seed or fewer passages"
        ));
        self.furnish_and_validate(context, &row.placed_rooms(), passages)
    }

    /// Chooses a template for each room and lays the rooms out. A layout that the designer rerolled is
    /// retried if it fails.
    fn build_from_templates(
        &mut self,
        context: LevelLayoutInputs,
        door_fit: DoorSiteCountMode,
    ) -> Result<Level, GenerationRetryReason> {
        let LevelLayoutInputs { mission, zoning, storeys, streams, .. } = context;
        let overrides = context.overrides;
        let rng = &mut overrides.streams_for(streams, RerollStage::Templates).named("templates").rng();
        let rooms = unplaced_rooms::choose_templates(
            self.content,
            mission,
            context.adjacency,
            zoning,
            storeys,
            door_fit,
            rng,
        )?;

        let layout_streams = overrides.streams_for(streams, RerollStage::Layout);
        let mut retry = 0;
        loop {
            let streams = if retry == 0 { layout_streams } else { layout_streams.nth(retry) };
            match self.lay_out(context, rooms.clone(), streams) {
                Err(GenerationRetryReason::NoLineOfSight | GenerationRetryReason::CorridorBlocked { .. })
                    if overrides.rerolls_layout() && retry < MAX_REROLL_RETRIES =>
                {
                    retry += 1;
                }
                built => return built,
            }
        }
    }

    /// Untangles, places and routes the rooms, and repeats that with wider margins for as long as routing
    /// fails.
    fn lay_out(
        &mut self,
        context: LevelLayoutInputs,
        mut rooms: Vec<UnplacedRoom>,
        streams: SeedStreams,
    ) -> Result<Level, GenerationRetryReason> {
        let mission = context.mission;
        let adjacency = context.adjacency;
        let mut global_widenings = 0;
        let mut layouts_tried = 0;
        loop {
            self.observer.on_layout_step(LayoutStep::Started(&mut rooms.iter().map(UnplacedRoom::bounds)));
            let rng = &mut streams.named("untangle").nth(global_widenings).rng();
            let points = untangle(mission, adjacency, &rooms, rng, self.observer);
            self.observer.on_stage_finished(PipelineStage::Untangle);

            let placed = place_rooms(mission, adjacency, &rooms, points, self.observer);
            self.observer.on_stage_finished(PipelineStage::Place);

            let reserve_stairways = global_widenings > 0;
            let routed = route_corridors(mission, adjacency, &placed, reserve_stairways, self.observer);
            self.observer.on_stage_finished(PipelineStage::Route);

            let failure = match routed {
                Ok(_) if context.overrides.moves_or_pins_rooms() => {
                    return self.apply_room_overrides(context, &placed, &rooms, reserve_stairways);
                }
                Ok(passages) => return self.furnish_and_validate(context, &placed, passages),
                Err(failure) => failure,
            };
            let reason = self.report_routing_failure(mission, &failure)?;

            let may_be_local = layouts_tried % (MAX_LOCAL_WIDENINGS + 1) < MAX_LOCAL_WIDENINGS;
            let widened_all = widen_margins(mission, &mut rooms, failure, may_be_local);
            global_widenings += u64::from(widened_all);
            layouts_tried += 1;
            if layouts_tried == MAX_LAYOUTS {
                return Err(reason);
            }
        }
    }

    /// Converts a routing failure to a retry reason. Returns `Ok`, and tells the observer, if wider margins
    /// might help. Returns `Err` if they would not.
    fn report_routing_failure(
        &mut self,
        mission: &Mission,
        failure: &RoutingFailure,
    ) -> Result<GenerationRetryReason, GenerationRetryReason> {
        let blocked: PassageId = match failure {
            RoutingFailure::NoLineOfSight => return Err(GenerationRetryReason::NoLineOfSight),
            RoutingFailure::Cancelled => return Err(GenerationRetryReason::Cancelled),
            RoutingFailure::Local(blocked) => blocked[0],
            RoutingFailure::Global(last) => *last,
        };

        let passage = mission.passage(blocked);
        let [from, to] = [passage.from, passage.to].map(|room| mission.room(room).name.clone());
        let reason = GenerationRetryReason::CorridorBlocked { from, to };
        self.observer.on_attempt_failed(&reason);
        Ok(reason)
    }

    /// Applies the designer's room offsets and pinned templates to a finished layout, and routes every
    /// corridor again.
    fn apply_room_overrides(
        &mut self,
        context: LevelLayoutInputs,
        original: &[PlacedRoom],
        rooms: &[UnplacedRoom],
        reserve_stairways: bool,
    ) -> Result<Level, GenerationRetryReason> {
        let mut rooms = context.overrides.apply_pins(
            self.content,
            context.mission,
            context.adjacency,
            rooms,
            context.streams,
        )?;
        let mut layouts_tried = 0;
        loop {
            let placed =
                place_with_overrides(context.mission, original, &rooms, context.overrides, self.observer);
            let failure = match route_corridors(
                context.mission,
                context.adjacency,
                &placed,
                reserve_stairways,
                self.observer,
            ) {
                Ok(passages) => return self.furnish_and_validate(context, &placed, passages),
                Err(RoutingFailure::NoLineOfSight) => return Err(GenerationRetryReason::LineOfSightLost),
                Err(failure) => failure,
            };
            let reason = self.report_routing_failure(context.mission, &failure)?;

            widen_margins(context.mission, &mut rooms, failure, true);
            layouts_tried += 1;
            if layouts_tried == MAX_LAYOUTS {
                return Err(reason);
            }
        }
    }

    /// Turns a routed layout into a furnished level, and checks that the level can be walked.
    fn furnish_and_validate(
        &mut self,
        context: LevelLayoutInputs,
        placed: &[PlacedRoom],
        passages: Vec<Passage>,
    ) -> Result<Level, GenerationRetryReason> {
        let parts = RoutedLayout {
            mission: context.playable_mission,
            zoning: context.zoning.clone(),
            placed,
            passages,
            is_paced: self.pacing_preset.is_some(),
        };
        let streams = context.overrides.streams_for(context.streams, RerollStage::Furnishing);
        let level = furnish_level(self.content, parts, &self.request.seed, streams);
        self.observer.on_stage_finished(PipelineStage::Furnish);

        let walkable = level.check_walkable();
        self.observer.on_stage_finished(PipelineStage::Validate);
        walkable.map_err(GenerationRetryReason::NotWalkable)?;
        Ok(level)
    }
}

/// Widens the margins of the rooms at the ends of the blocked passages, if the failure was local and
/// `may_be_local` is set. Otherwise widens every room's margin. Returns whether every margin was widened.
fn widen_margins(
    mission: &Mission,
    rooms: &mut [UnplacedRoom],
    failure: RoutingFailure,
    may_be_local: bool,
) -> bool {
    let blocked = match failure {
        RoutingFailure::Local(blocked) if may_be_local => Some(blocked),
        _ => None,
    };
    let widens_all = blocked.is_none();

    let mut needs_space = vec![widens_all; rooms.len()];
    for passage in blocked.iter().flatten().map(|&id| mission.passage(id)) {
        needs_space[passage.from.index()] = true;
        needs_space[passage.to.index()] = true;
    }

    for (room, needs_space) in rooms.iter_mut().zip(needs_space) {
        if needs_space {
            room.margin += 2 + room.margin / 3;
        }
    }
    widens_all
}
