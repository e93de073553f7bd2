//! Scrubs or plays through the making of the level: each rule, each step of the layout, each corridor.

use std::collections::{BTreeMap, BTreeSet};

use bevy_egui::egui::{self, Key};

use crate::{
    Passage,
    app::{
        Dungeon,
        ui::sandbox::{
            builder::Made,
            widgets::{named, shortcut},
        },
    },
    design::trace::Phase,
    generator::Settling,
    level::Space,
    mission::Mission,
    names::RoomId,
};

/// Playing takes these seconds a step, or else the whole in these seconds.
const STEP_SECONDS: f32 = 0.2;
const LONGEST_SECONDS: f32 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Moment {
    /// After this many applications.
    Rewriting(usize),
    /// At this frame of the trace.
    Layout(usize),
    /// After this many digs and rips.
    Digging(usize),
    Finished,
}

#[derive(Default)]
pub(in crate::app::ui::sandbox) struct Timeline {
    /// The level that the rest is of.
    shown: Option<Dungeon>,
    /// `None` at the end. Between two steps it shows the earlier.
    position: Option<f32>,
    playing: bool,
    /// The graph after some applications.
    replayed: Option<(usize, Mission)>,
    /// What is above this storey is taken out of the views.
    pub(super) top_storey: Option<i32>,
}

/// The steps of rewriting, of layout and of digging.
fn lengths(made: &Made) -> [usize; 3] {
    let rewriting =
        made.dungeon.generated.history.as_ref().map_or(0, |history| history.applications.len() + 1);
    [rewriting, made.trace.frames.len(), made.trace.digs.len()]
}

/// The corridors that stand after some digs and rips, each with whether it was the last.
pub(super) fn standing(made: &Made, count: usize) -> impl Iterator<Item = (bool, &Passage)> {
    let latest: BTreeMap<_, _> =
        made.trace.digs[..count].iter().enumerate().map(|(nth, dig)| (dig.id, (nth, dig))).collect();
    latest.into_values().filter_map(move |(nth, dig)| Some((nth + 1 == count, dig.passage.as_ref()?)))
}

impl Timeline {
    /// Goes to the end when there is a new level. Returns whether there is.
    pub(super) fn follow(&mut self, made: &Made) -> bool {
        let is_new = self.shown.as_ref() != Some(&made.dungeon);
        if is_new {
            let top_storey = self.top_storey.filter(|&top| top >= made.dungeon.bounds.min.y);
            *self = Self { shown: Some(made.dungeon.clone()), top_storey, ..Self::default() };
        }
        is_new
    }

    pub(super) fn moment(&self, made: &Made) -> Moment {
        let [rewriting, layout, digging] = lengths(made);
        match self.position.map(|position| position as usize) {
            Some(step) if step < rewriting => Moment::Rewriting(step),
            Some(step) if step < rewriting + layout => Moment::Layout(step - rewriting),
            Some(step) if step < rewriting + layout + digging => {
                Moment::Digging(step - rewriting - layout + 1)
            }
            _ => Moment::Finished,
        }
    }

    /// How many applications are shown, if it is among them.
    pub fn applications(&self, made: &Made) -> Option<usize> {
        if let Moment::Rewriting(count) = self.moment(made) { Some(count) } else { None }
    }

    pub(super) fn go_to(&mut self, applications: usize) {
        (self.position, self.playing) = (Some(applications as f32), false);
    }

    /// The graph after some applications, or else the level's.
    pub(super) fn mission<'a>(&'a mut self, made: &'a Made, applications: Option<usize>) -> &'a Mission {
        let Some((count, history)) = applications.zip(made.dungeon.generated.history.as_ref()) else {
            return &made.dungeon.mission;
        };
        self.replayed.take_if(|(replayed, _)| *replayed != count);
        &self.replayed.get_or_insert_with(|| (count, history.replay(count, &made.dungeon.content.kinds))).1
    }

    /// What does not exist yet, or is above the storey in view.
    pub(super) fn concealed(&self, made: &Made) -> BTreeSet<Space> {
        let (level, moment) = (made.dungeon.level(), self.moment(made));
        if moment == Moment::Finished && self.top_storey.is_none() {
            return BTreeSet::new();
        }
        let is_above = |storey: i32| self.top_storey.is_some_and(|top| storey > top);
        let hides = |id: RoomId| match moment {
            Moment::Rewriting(count)
                if made.origins.rooms.get(&level.room(id).name).is_some_and(|&made_by| made_by > count) =>
            {
                true
            }
            Moment::Layout(_) => true,
            _ => is_above(level.room(id).storey()),
        };
        let dug: Vec<&Passage> = if let Moment::Digging(count) = moment {
            standing(made, count).map(|(_, passage)| passage).collect()
        } else {
            Vec::new()
        };
        let dug: BTreeSet<&[crate::Cell]> = dug.into_iter().map(|passage| &passage.cells[..]).collect();
        let is_hidden = |space: &Space| match (*space, moment) {
            (Space::Room(id), _) => hides(id),
            (Space::Passage(id), Moment::Finished) => {
                level.opening(id).corridor().iter().all(|cell| is_above(cell.y))
            }
            (Space::Passage(id), Moment::Digging(_)) if !dug.contains(&level.opening(id).cells[..]) => true,
            (Space::Passage(id), _) => level.opening(id).doors().any(|(room, _)| hides(room)),
        };
        made.dungeon.tiles.spaces().filter(is_hidden).collect()
    }

    pub fn show(&mut self, ui: &mut egui::Ui, made: &Made) {
        let last: usize = lengths(made).iter().sum();
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            if last == 0 {
                ui.weak("This level was not laid out here, so it has no timeline.");
                return;
            }
            let before = self.position.map_or(last, |position| last.min(position as usize));
            let mut step = before;
            if named(ui.button("⏮"), "One step back (,)").clicked() || shortcut(ui, Key::Comma) {
                step = step.saturating_sub(1);
            }
            if named(ui.button(if self.playing { "⏸" } else { "⏵" }), "Play or pause the timeline (Space)")
                .clicked()
                || shortcut(ui, Key::Space)
            {
                self.playing = !self.playing;
                self.position.get_or_insert(0.0);
            }
            if named(ui.button("⏭"), "One step on (.)").clicked() || shortcut(ui, Key::Period) {
                step = last.min(step + 1);
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 290.0).max(60.0);
            let slider = ui.add(egui::Slider::new(&mut step, 0..=last).show_value(false));
            mark_stages(ui, slider.rect, made);
            if step != before {
                (self.position, self.playing) = (Some(step as f32), false);
            } else if let Some(position) = self.position.as_mut().filter(|_| self.playing) {
                *position += ui.input(|input| input.stable_dt).min(0.5)
                    / STEP_SECONDS.min(LONGEST_SECONDS / last as f32);
            }
            self.playing &= self.position.take_if(|position| *position >= last as f32).is_none();
            ui.add(egui::Label::new(caption(made, self.moment(made))).truncate());
        });
    }
}

/// A strip under the slider, in a colour for each stage.
fn mark_stages(ui: &egui::Ui, slider: egui::Rect, made: &Made) {
    let (lengths, mut from) = (lengths(made), slider.min.x);
    for (length, colour) in
        lengths.into_iter().zip([(0xb0, 0x83, 0xf0), (0x5a, 0xa9, 0xf0), (0xc9, 0x8a, 0x4b)])
    {
        let to = from + slider.width() * length as f32 / lengths.iter().sum::<usize>() as f32;
        ui.painter().hline(
            from..=to,
            slider.max.y,
            egui::Stroke::new(2.0, egui::Color32::from_rgb(colour.0, colour.1, colour.2)),
        );
        from = to;
    }
}

fn caption(made: &Made, moment: Moment) -> String {
    let (level, history) = (made.dungeon.level(), made.dungeon.generated.history.as_ref());
    match moment {
        Moment::Rewriting(count) => {
            history.zip(count.checked_sub(1)).map_or("The start graph".to_owned(), |(history, at)| {
                let application = &history.applications[at];
                format!(
                    "Rule {} in {}",
                    application.rule(&history.recipe).name,
                    application.step(&history.recipe).name
                )
            })
        }
        Moment::Layout(frame) => match made.trace.frames[frame].phase {
            Phase::Untangling => format!("Untangling, round {}", frame + 1),
            Phase::Separating => "Pushing overlaps apart".to_owned(),
            Phase::OnGrid(Settling::Snapped) => "Snapped to the grid".to_owned(),
            Phase::OnGrid(Settling::Compacted) => "Drawn together".to_owned(),
            Phase::OnGrid(Settling::Steered) => "Steered by hand".to_owned(),
        },
        Moment::Digging(count) => {
            let dig = &made.trace.digs[count - 1];
            let [from, to] =
                [level.opening(dig.id).from, level.opening(dig.id).to].map(|room| &level.room(room).name);
            format!(
                "{} the corridor from {from} to {to}",
                if dig.passage.is_some() { "Dug" } else { "Ripped up" }
            )
        }
        Moment::Finished => "Finished".to_owned(),
    }
}
