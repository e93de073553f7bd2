//! Scrubs through the rule applications that made the level, replaying them from the record.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui;

use crate::{
    app::simulation::dungeon::Dungeon,
    mission::Mission,
    names::{RoomId, RoomName},
};

#[derive(Default)]
pub(super) struct Timeline {
    /// The level that the rest was worked out for.
    shown: Option<Dungeon>,
    /// How many applications are shown; `None` for all of them.
    position: Option<usize>,
    /// The graph at that point.
    replayed: Option<Mission>,
    /// The rooms that the last of them made.
    pub fresh: BTreeSet<RoomName>,
    /// Rooms above this storey are taken out of the overview.
    top_storey: Option<i32>,
}

impl Timeline {
    /// Goes back to showing everything when there is a new level.
    pub fn follow(&mut self, dungeon: &Dungeon) {
        if self.shown.as_ref() != Some(dungeon) {
            *self = Self { shown: Some(dungeon.clone()), ..default() };
        }
    }

    pub fn mission<'a>(&'a self, dungeon: &'a Dungeon) -> &'a Mission {
        self.replayed.as_ref().unwrap_or(&dungeon.mission)
    }

    /// The rooms of the level that do not exist yet, or are above the storey in view.
    pub fn concealed(&self, dungeon: &Dungeon) -> BTreeSet<RoomId> {
        let made: Option<BTreeSet<&RoomName>> =
            self.replayed.as_ref().map(|mission| mission.rooms.iter().map(|room| &room.name).collect());
        let hidden = |&id: &RoomId| {
            let room = dungeon.level().room(id);
            made.as_ref().is_some_and(|made| !made.contains(&room.name))
                || self.top_storey.is_some_and(|top| room.storey() > top)
        };
        dungeon.mission.room_ids().filter(hidden).collect()
    }

    pub fn show(&mut self, ui: &mut egui::Ui, dungeon: &Dungeon) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            self.storeys(ui, dungeon);
            self.applications(ui, dungeon);
        });
        ui.add_space(2.0);
    }

    fn storeys(&mut self, ui: &mut egui::Ui, dungeon: &Dungeon) {
        let storeys = dungeon.level().rooms.iter().map(|room| room.storey());
        let (lowest, highest) = (storeys.clone().min().unwrap_or(0), storeys.max().unwrap_or(0));
        if lowest < highest {
            ui.label("Top storey");
            ui.spacing_mut().slider_width = 70.0;
            ui.add(egui::Slider::new(self.top_storey.get_or_insert(highest), lowest..=highest));
            ui.separator();
        }
    }

    fn applications(&mut self, ui: &mut egui::Ui, dungeon: &Dungeon) {
        let Some(history) = &dungeon.generated.history else {
            ui.weak("This level was not grown from a recipe, so there are no steps to replay.");
            return;
        };
        let last = history.applications.len();
        let before = self.position.unwrap_or(last);
        let mut position = before;
        if ui.button("⏴").on_hover_text("One application back").clicked() {
            position = position.saturating_sub(1);
        }
        if ui.button("⏵").on_hover_text("One application on").clicked() {
            position = last.min(position + 1);
        }
        ui.spacing_mut().slider_width = (ui.available_width() - 340.0).max(60.0);
        ui.add(egui::Slider::new(&mut position, 0..=last));
        let caption = match position.checked_sub(1).map(|at| &history.applications[at]) {
            Some(application) => format!(
                "{}: {}",
                application.step(&history.recipe).name,
                application.rule(&history.recipe).name
            ),
            None => "the start graph".to_owned(),
        };
        ui.add(egui::Label::new(caption).truncate());

        if position != before {
            let replay = |count| history.replay(count, &dungeon.content.kinds);
            let names = |mission: &Mission| {
                mission.rooms.iter().map(|room| room.name.clone()).collect::<BTreeSet<_>>()
            };
            let (now, earlier) = (replay(position), replay(position.saturating_sub(1)));
            self.fresh = &names(&now) - &names(&earlier);
            (self.position, self.replayed) = (Some(position), Some(now));
        }
    }
}
