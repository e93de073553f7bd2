//! The sandbox: the recipe on the left, the level in the middle, its graph on the right, and the
//! rewriting that made it along the bottom.

mod demonstration;
mod graph;
mod interior;
mod request;
mod steps;
mod timeline;
mod viewport;

use std::sync::Arc;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, RichText},
};
use timeline::Timeline;

use super::{
    Screen, Watched,
    style::{self, ACCENT, BAD, GOOD},
};
use crate::{
    Blueprint, Verdict,
    app::{
        Mode,
        simulation::{
            dungeon::Dungeon,
            generation::{Commission, Generation},
        },
        view::sight::Concealed,
    },
    generator::Origin,
    order::Supply,
};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(demonstration::plugin)
        .add_systems(EguiPrimaryContextPass, show.run_if(in_state(Mode::Designing)));
}

/// The part of the window that shows the level.
#[derive(Resource)]
struct ViewArea(egui::Rect);

/// What the left panel edits.
#[derive(SystemParam)]
struct Controls<'w, 's> {
    commands: Commands<'w, 's>,
    commission: ResMut<'w, Commission>,
    watched: ResMut<'w, Watched>,
    seed_text: Local<'s, String>,
}

fn show(
    mut screen: Screen,
    mut controls: Controls,
    mut viewport: viewport::Viewport,
    dungeon: Res<Dungeon>,
    generation: Res<Generation>,
    mut concealed: ResMut<Concealed>,
    mut timeline: Local<Timeline>,
) -> Result {
    let mut ui = screen.root()?;
    timeline.follow(&dungeon);
    egui::Panel::left("recipe").default_size(300.0).show(&mut ui, |ui| controls.show(ui));
    egui::Panel::bottom("timeline").show(&mut ui, |ui| timeline.show(ui, &dungeon));
    egui::Panel::right("graph").default_size(330.0).show(&mut ui, |ui| {
        summary(ui, &dungeon, generation.is_busy());
        graph::show(ui, &dungeon, &timeline);
    });
    concealed.set_if_neq(Concealed(timeline.concealed(&dungeon)));

    let response = screen.show_level(&mut ui);
    controls.commands.insert_resource(ViewArea(response.rect));
    viewport.show(&ui, &response);
    if let Some(error) = controls.watched.error.as_ref().or(generation.error.as_ref()) {
        egui::Area::new("error".into()).fixed_pos(response.rect.min + egui::vec2(10.0, 46.0)).show(
            ui.ctx(),
            |ui| {
                style::plate().show(ui, |ui| {
                    ui.set_max_width(response.rect.width() - 44.0);
                    ui.label("The last good level stays up until this is mended:");
                    let message =
                        egui::Label::new(RichText::new(error.to_string()).monospace().color(BAD)).wrap();
                    egui::ScrollArea::vertical()
                        .max_height(response.rect.height() / 2.0)
                        .show(ui, |ui| ui.add(message));
                });
            },
        );
    }
    Ok(())
}

impl Controls<'_, '_> {
    fn show(&mut self, ui: &mut egui::Ui) {
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.label(RichText::new("UNDERCROFT").size(18.0).color(ACCENT));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                if ui.button("▶ Play (Tab)").on_hover_text("Walk this level. Tab comes back here.").clicked()
                {
                    self.commands.set_state(Mode::Playing);
                }
            });
        });
        ui.separator();

        // Writing to the commission regenerates, so edits are made on copies and compared.
        let mut request = self.commission.request.clone();
        request::show(
            ui,
            &mut request,
            &mut self.seed_text,
            &mut self.watched.inputs.subject,
            &self.commission.order,
        );
        if request != self.commission.request {
            self.commission.request = request;
        }
        ui.separator();
        if let Supply::Blueprint(Blueprint(Origin::Map(shown))) = &self.commission.order.supply {
            let mut map = shown.clone();
            interior::show(ui, &mut map.interior);
            if map != *shown {
                self.commission.order.supply = Supply::Blueprint(Blueprint(Origin::Map(map)));
            }
        }
        let Some(mut recipe) = self.commission.order.recipe().cloned() else { return };
        if egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| steps::show(ui, &mut recipe)).inner {
            self.commission.order.supply = Supply::Blueprint(Blueprint(Origin::Recipe(Arc::new(recipe))));
        }
    }
}

fn summary(ui: &mut egui::Ui, dungeon: &Dungeon, busy: bool) {
    let (level, verdict) = (dungeon.level(), dungeon.generated.verdict());
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.label(RichText::new("Mission graph").size(15.0));
        let colour = if verdict == Verdict::Sound { GOOD } else { BAD };
        ui.colored_label(colour, verdict.to_string())
            .on_hover_text(dungeon.generated.proof.summary(&dungeon.mission));
        if busy {
            ui.spinner();
        }
    });
    let subways = level.passages.iter().filter(|passage| passage.is_subway()).count();
    ui.label(format!(
        "Rooms {}   Cycles {}   Subways {subways}",
        level.rooms.len(),
        dungeon.mission.cycles()
    ));
    for warning in dungeon.generated.warnings.iter().take(3) {
        ui.colored_label(BAD, warning);
    }
    ui.separator();
}
