//! A recorded run, played back over its level.

use std::{io::Write, path::Path};

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Stroke};
use tempfile::NamedTempFile;

use super::Lens;
use crate::{
    Request,
    app::{
        playtest::metres,
        ui::{
            sandbox::builder::Made,
            style::{self, ACCENT, BAD, FAINT, INK, PAPER},
        },
        view::overview::Overview,
    },
    input::Problem,
    names::counted,
    order::Subject,
    playtest::results::{Played, Results, Run, Sighting},
};

const SPEEDS: [f32; 3] = [1.0, 4.0, 16.0];
/// Metres from which the camera follows.
const FOLLOWING: f32 = 45.0;
/// Seconds either side of a problem for which its note is shown.
const NOTE_SECONDS: f32 = 3.0;
const PROBLEM: Color32 = Color32::from_rgb(0x5e, 0xe6, 0xff);

#[derive(Resource)]
pub(crate) struct Replay {
    runs: Vec<Reel>,
    shown: usize,
    /// In seconds of the run.
    pub(in crate::app::ui::sandbox) now: f32,
    is_playing: bool,
    speed: f32,
    follows: bool,
}

struct Reel {
    /// Who played it.
    player: String,
    run: Run,
    /// Its level, which the sandbox opens as it would any level file.
    file: NamedTempFile,
}

/// What the designer has asked of a replay.
pub(in crate::app::ui::sandbox) enum Cut {
    ShowItsLevel,
    Close,
}

impl Replay {
    /// With a second to start `at`, it waits there and the camera goes to the spot.
    pub fn open(path: &Path, place: Option<usize>, at: Option<f32>) -> Result<Self, Problem> {
        let played = Results::read(path)?.played;
        let Some(shown) = played.iter().position(|played| place.is_none_or(|place| place == played.place))
        else {
            return Err(Problem::new(format!(
                "there is no such run: the file has {}",
                counted(played.len(), "run")
            ))
            .in_file(path.display()));
        };
        let reel = |Played { session, run, .. }| {
            let player = session
                .bot
                .as_ref()
                .map_or(format!("Tester {}", session.tester), |manner| format!("Bot, {manner}"));
            let mut file = tempfile::Builder::new().prefix("replay-").suffix(".json").tempfile()?;
            file.write_all(&serde_json::to_vec(&run.level)?)?;
            Ok(Reel { player, run, file })
        };
        let runs = played.into_iter().map(reel).collect::<std::io::Result<Vec<_>>>();
        let runs = runs.map_err(|error| Problem::unwritable(&std::env::temp_dir(), &error))?;
        let now = at.unwrap_or(0.0).max(0.0).min(runs[shown].run.seconds);
        Ok(Self { runs, shown, now, is_playing: at.is_none(), speed: SPEEDS[1], follows: at.is_some() })
    }

    pub fn subject(&self) -> Subject {
        Subject::Level(self.runs[self.shown].file.path().to_owned())
    }

    pub fn request(&self) -> Request {
        Request::new(self.run().level.seed.clone())
    }

    fn run(&self) -> &Run {
        &self.runs[self.shown].run
    }

    fn is_of(&self, made: &Made) -> bool {
        made.inputs.subject == self.subject()
    }

    /// The route so far, which ends where the player is now.
    pub(in crate::app::ui::sandbox) fn trail(&self) -> Vec<Vec3> {
        let route = &self.run().route;
        let (passed, ahead) = route.split_at(route.partition_point(|seen| seen.t <= self.now));
        let between = |(from, to): (&Sighting, &Sighting)| {
            metres(from.at).lerp(metres(to.at), (self.now - from.t) / (to.t - from.t))
        };
        let here =
            passed.last().zip(ahead.first()).map(between).or(ahead.first().map(|first| metres(first.at)));
        passed.iter().map(|seen| metres(seen.at)).chain(here).collect()
    }

    pub(in crate::app::ui::sandbox) fn controls(
        &mut self,
        ui: &mut egui::Ui,
        made: &Made,
        overview: &mut Overview,
    ) -> Option<Cut> {
        let (before, mut cut) = (self.shown, None);
        ui.horizontal(|ui| {
            ui.add(
                egui::Label::new(egui::RichText::new(&self.runs[self.shown].player).color(ACCENT)).truncate(),
            );
            let name = |reel: &Reel| format!("Run {}: {}", reel.run.number, reel.run.condition);
            egui::ComboBox::from_id_salt("run")
                .truncate()
                .selected_text(name(&self.runs[self.shown]))
                .show_ui(ui, |ui| {
                    self.runs
                        .iter()
                        .enumerate()
                        .for_each(|(nth, reel)| _ = ui.selectable_value(&mut self.shown, nth, name(reel)));
                });
            SPEEDS
                .into_iter()
                .for_each(|speed| _ = ui.selectable_value(&mut self.speed, speed, format!("{speed}×")));
            ui.checkbox(&mut self.follows, "Follow");
            cut = ui.button("Close the replay").clicked().then_some(Cut::Close);
        });
        if self.shown != before {
            (self.now, cut) = (0.0, Some(Cut::ShowItsLevel));
        }
        if !self.is_of(made) {
            return cut.or(ui.button("Back to its level").clicked().then_some(Cut::ShowItsLevel));
        }
        let length = self.run().seconds;
        ui.horizontal(|ui| {
            if ui
                .add_sized([56.0, 20.0], egui::Button::new(if self.is_playing { "Pause" } else { "Replay" }))
                .clicked()
            {
                (self.is_playing, self.now) =
                    (!self.is_playing, if self.now < length { self.now } else { 0.0 });
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 90.0).max(40.0);
            ui.add(egui::Slider::new(&mut self.now, 0.0..=length).show_value(false));
            ui.colored_label(FAINT, format!("{} / {}", style::clock(self.now), style::clock(length)));
        });
        if self.is_playing {
            self.now = (self.now + ui.input(|input| input.stable_dt.min(0.5)) * self.speed).min(length);
            self.is_playing = self.now < length;
        }
        if let Some(&here) = self.trail().last().filter(|_| self.follows) {
            overview.distance = if overview.framing { FOLLOWING } else { overview.distance };
            (overview.focus, overview.framing) = (here, false);
        }
        cut
    }

    /// `is_large` is for the 3D view, which has room for notes.
    pub(super) fn draw(&self, painter: &egui::Painter, lens: &Lens, made: &Made, is_large: bool) {
        if !self.is_of(made) {
            return;
        }
        let (run, trail) = (self.run(), self.trail());
        lens.line(
            painter,
            run.route.iter().map(|seen| metres(seen.at)),
            Stroke::new(1.0, INK.gamma_multiply(0.35)),
        );
        lens.line(painter, trail.iter().copied(), Stroke::new(if is_large { 2.5 } else { 1.5 }, ACCENT));
        let dot = |point: Vec3, colour| {
            lens.project(point).inspect(|&at| {
                _ = painter.circle(at, if is_large { 7.0 } else { 4.0 }, colour, Stroke::new(2.0, PAPER))
            })
        };
        run.death().into_iter().for_each(|seen| _ = dot(metres(seen.at), BAD));
        for problem in &run.problems {
            let at = dot(metres(problem.seen.at), PROBLEM)
                .filter(|_| is_large && (problem.seen.t - self.now).abs() < NOTE_SECONDS);
            if let Some(at) = at.filter(|_| !problem.note.trim().is_empty()) {
                let note =
                    painter.layout(problem.note.clone(), egui::FontId::proportional(14.0), PROBLEM, 260.0);
                let area = egui::Align2::CENTER_BOTTOM.anchor_size(at - egui::vec2(0.0, 16.0), note.size());
                painter.rect_filled(area.expand(4.0), 4, PAPER);
                painter.galley(area.min, note, PROBLEM);
            }
        }
        trail.last().into_iter().for_each(|&here| _ = dot(here, Color32::WHITE));
    }
}
