//! The timeline that scrubs or plays through a level's generation: each rule application, each step of the
//! layout and each corridor.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Key};

use crate::{
    Passage,
    base::ids::RoomId,
    editor::{
        layout_trace::LayoutPhase,
        panels::{
            regenerator::EditorLevel,
            widgets::{shortcut_pressed, with_accessible_name},
        },
    },
    game::simulation::shared::current_level::CurrentLevel,
    generator::PlacementPhase,
    level::{RoomOrPassage, mission::Mission},
};

/// How long each step is shown for while the timeline plays, unless the whole would take too long.
const STEP_SECONDS: f32 = 0.2;
/// The longest that playing the whole timeline may take. A timeline with many steps plays faster to fit.
const MAX_PLAYBACK_SECONDS: f32 = 40.0;

/// The point in a level's generation that the timeline is showing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum GenerationTimelinePosition {
    /// The graph is being rewritten, and this many rules have been applied.
    Rewriting(usize),
    /// The rooms are being laid out. The number is an index into the trace's frames.
    Layout(usize),
    /// The corridors are being dug, and this many have been dug or ripped up.
    Digging(usize),
    Finished,
}

/// The playback state of the slider that steps through a level's generation.
#[derive(Default)]
pub(crate) struct GenerationTimeline {
    /// The level that the other fields refer to.
    level: Option<CurrentLevel>,
    /// The current step, or `None` at the end. A position between two steps shows the earlier one.
    position: Option<f32>,
    is_playing: bool,
    /// A number of rule applications, with the mission graph as it was after them.
    cached_mission: Option<(usize, Mission)>,
    /// The highest storey to show in the 3D view and the map, or `None` to show them all.
    pub(super) top_storey: Option<i32>,
}

/// Returns the number of timeline steps in each stage of generation: rewriting, layout and digging.
fn stage_lengths(current: &EditorLevel) -> [usize; 3] {
    let rewriting =
        current.dungeon.generated.history.as_ref().map_or(0, |history| history.applications.len() + 1);
    [rewriting, current.trace.frames.len(), current.trace.corridor_events.len()]
}

/// Returns the corridors that exist after the first `count` digs and rip-ups. Each comes with whether it was
/// dug in the last of those steps.
pub(super) fn corridors_after(current: &EditorLevel, count: usize) -> impl Iterator<Item = (bool, &Passage)> {
    let latest_by_passage: BTreeMap<_, _> = current.trace.corridor_events[..count]
        .iter()
        .enumerate()
        .map(|(index, dig)| (dig.id, (index, dig)))
        .collect();
    latest_by_passage
        .into_values()
        .filter_map(move |(index, dig)| Some((index + 1 == count, dig.passage.as_ref()?)))
}

impl GenerationTimeline {
    /// Moves the timeline to its end if the level has been regenerated. Returns whether it has been.
    pub(super) fn sync_with_level(&mut self, current: &EditorLevel) -> bool {
        let is_new = self.level.as_ref() != Some(&current.dungeon);
        if is_new {
            let top_storey = self.top_storey.filter(|&top| top >= current.dungeon.bounds.min.y);
            *self = Self { level: Some(current.dungeon.clone()), top_storey, ..Self::default() };
        }
        is_new
    }

    pub(super) fn moment(&self, current: &EditorLevel) -> GenerationTimelinePosition {
        let [rewriting, layout, digging] = stage_lengths(current);
        match self.position.map(|position| position as usize) {
            Some(step) if step < rewriting => GenerationTimelinePosition::Rewriting(step),
            Some(step) if step < rewriting + layout => GenerationTimelinePosition::Layout(step - rewriting),
            Some(step) if step < rewriting + layout + digging => {
                GenerationTimelinePosition::Digging(step - rewriting - layout + 1)
            }
            _ => GenerationTimelinePosition::Finished,
        }
    }

    /// Returns how many rule applications the timeline shows, or `None` if it is past the rewriting stage.
    pub fn application_count(&self, current: &EditorLevel) -> Option<usize> {
        if let GenerationTimelinePosition::Rewriting(count) = self.moment(current) {
            Some(count)
        } else {
            None
        }
    }

    /// Pauses the timeline just after the given number of rule applications.
    pub(super) fn seek_to_application(&mut self, applications: usize) {
        self.position = Some(applications as f32);
        self.is_playing = false;
    }

    /// Returns the mission graph after a number of rule applications, or the finished graph for `None`.
    pub(super) fn mission_after<'a>(
        &'a mut self,
        current: &'a EditorLevel,
        applications: Option<usize>,
    ) -> &'a Mission {
        let Some((count, history)) = applications.zip(current.dungeon.generated.history.as_ref()) else {
            return &current.dungeon.mission;
        };
        self.cached_mission.take_if(|(cached_count, _)| *cached_count != count);
        let (_, mission) = self
            .cached_mission
            .get_or_insert_with(|| (count, history.replay(count, &current.dungeon.content.kinds)));
        mission
    }

    /// Returns the rooms and passages that do not exist yet at this point of the timeline, or that are above
    /// the top storey.
    pub(super) fn hidden_spaces(&self, current: &EditorLevel) -> BTreeSet<RoomOrPassage> {
        let level = current.dungeon.level();
        let moment = self.moment(current);
        if moment == GenerationTimelinePosition::Finished && self.top_storey.is_none() {
            return BTreeSet::new();
        }

        let is_above = |storey: i32| self.top_storey.is_some_and(|top| storey > top);
        let is_room_hidden = |id: RoomId| {
            let room = level.room(id);
            let is_yet_to_come = match moment {
                GenerationTimelinePosition::Rewriting(count) => {
                    current.origins.rooms.get(&room.name).is_some_and(|&made_by| made_by > count)
                }
                GenerationTimelinePosition::Layout(_) => true,
                GenerationTimelinePosition::Digging(_) | GenerationTimelinePosition::Finished => false,
            };
            is_yet_to_come || is_above(room.storey())
        };
        let dug: BTreeSet<&[crate::Cell]> = if let GenerationTimelinePosition::Digging(count) = moment {
            corridors_after(current, count).map(|(_, passage)| &passage.cells[..]).collect()
        } else {
            BTreeSet::new()
        };

        let is_hidden = |space: &RoomOrPassage| match (*space, moment) {
            (RoomOrPassage::Room(id), _) => is_room_hidden(id),
            (RoomOrPassage::Passage(id), GenerationTimelinePosition::Finished) => {
                level.passage_or_window(id).corridor().iter().all(|cell| is_above(cell.y))
            }
            (RoomOrPassage::Passage(id), GenerationTimelinePosition::Digging(_))
                if !dug.contains(&level.passage_or_window(id).cells[..]) =>
            {
                true
            }
            (RoomOrPassage::Passage(id), _) => {
                level.passage_or_window(id).doors().any(|(room, _)| is_room_hidden(room))
            }
        };
        current.dungeon.tiles.spaces().filter(is_hidden).collect()
    }

    /// Draws the timeline's buttons, slider and caption, and advances the timeline while it is playing.
    pub fn show(&mut self, ui: &mut egui::Ui, current: &EditorLevel) {
        let last_step: usize = stage_lengths(current).iter().sum();
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            if last_step == 0 {
                ui.weak("This level was not laid out here, so it has no timeline.");
                return;
            }

            let previous_step = self.position.map_or(last_step, |position| last_step.min(position as usize));
            let mut step = previous_step;
            if with_accessible_name(ui.button("⏮"), "One step back (,)").clicked()
                || shortcut_pressed(ui, Key::Comma)
            {
                step = step.saturating_sub(1);
            }
            let play_icon = if self.is_playing { "⏸" } else { "⏵" };
            let play = with_accessible_name(ui.button(play_icon), "Play or pause the timeline (Space)");
            if play.clicked() || shortcut_pressed(ui, Key::Space) {
                self.is_playing = !self.is_playing;
                self.position.get_or_insert(0.0);
            }
            if with_accessible_name(ui.button("⏭"), "One step on (.)").clicked()
                || shortcut_pressed(ui, Key::Period)
            {
                step = last_step.min(step + 1);
            }

            ui.spacing_mut().slider_width = (ui.available_width() - 290.0).max(60.0);
            let slider = ui.add(egui::Slider::new(&mut step, 0..=last_step).show_value(false));
            draw_stage_strip(ui, slider.rect, current);

            if step != previous_step {
                self.position = Some(step as f32);
                self.is_playing = false;
            } else if self.is_playing
                && let Some(position) = &mut self.position
            {
                let elapsed = ui.input(|input| input.stable_dt).min(0.5);
                let seconds_per_step = STEP_SECONDS.min(MAX_PLAYBACK_SECONDS / last_step as f32);
                *position += elapsed / seconds_per_step;
            }
            if self.position.is_some_and(|position| position >= last_step as f32) {
                self.position = None;
                self.is_playing = false;
            }

            ui.add(egui::Label::new(describe_moment(current, self.moment(current))).truncate());
        });
    }
}

/// Draws a strip under the slider, with a colour for each stage of generation.
fn draw_stage_strip(ui: &egui::Ui, slider: egui::Rect, current: &EditorLevel) {
    const COLOURS: [egui::Color32; 3] = [
        egui::Color32::from_rgb(0xb0, 0x83, 0xf0),
        egui::Color32::from_rgb(0x5a, 0xa9, 0xf0),
        egui::Color32::from_rgb(0xc9, 0x8a, 0x4b),
    ];
    let step_counts = stage_lengths(current);
    let total: usize = step_counts.iter().sum();

    let mut left = slider.min.x;
    for (steps, colour) in step_counts.into_iter().zip(COLOURS) {
        let right = left + slider.width() * steps as f32 / total as f32;
        ui.painter().hline(left..=right, slider.max.y, egui::Stroke::new(2.0, colour));
        left = right;
    }
}

fn describe_moment(current: &EditorLevel, moment: GenerationTimelinePosition) -> String {
    let level = current.dungeon.level();
    let history = current.dungeon.generated.history.as_ref();
    match moment {
        GenerationTimelinePosition::Rewriting(count) => {
            let Some((history, index)) = history.zip(count.checked_sub(1)) else {
                return "The start graph".to_owned();
            };
            let application = &history.applications[index];
            let rule = &application.rule(&history.recipe).name;
            let step = &application.step(&history.recipe).name;
            format!("Rule {rule} in {step}")
        }
        GenerationTimelinePosition::Layout(frame) => match current.trace.frames[frame].phase {
            LayoutPhase::Untangling => format!("Untangling, round {}", frame + 1),
            LayoutPhase::Separating => "Pushing overlaps apart".to_owned(),
            LayoutPhase::OnGrid(PlacementPhase::Snapped) => "Snapped to the grid".to_owned(),
            LayoutPhase::OnGrid(PlacementPhase::Compacted) => "Drawn together".to_owned(),
            LayoutPhase::OnGrid(PlacementPhase::Overridden) => "Steered by hand".to_owned(),
        },
        GenerationTimelinePosition::Digging(count) => {
            let dig = &current.trace.corridor_events[count - 1];
            let passage = level.passage_or_window(dig.id);
            let from = &level.room(passage.from).name;
            let to = &level.room(passage.to).name;
            let verb = if dig.passage.is_some() { "Dug" } else { "Ripped up" };
            format!("{verb} the corridor from {from} to {to}")
        }
        GenerationTimelinePosition::Finished => "Finished".to_owned(),
    }
}
