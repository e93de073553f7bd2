//! Plays back a recorded playtest run over its level.

use std::{io::Write, path::Path};

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Stroke};
use tempfile::NamedTempFile;

use super::ScreenProjection;
use crate::{
    Request,
    base::{parsing::Diagnostic, prose::format_count},
    editor::panels::regenerator::EditorLevel,
    game::{
        playtest::recorded_position_in_metres,
        render::overview::OverviewCamera,
        ui::style::{self, ACCENT, BACKGROUND, BAD, FOREGROUND, MUTED},
    },
    generator::level_source::LevelSourceInput,
    playtest::results::{PlayerPositionSample, PlaytestResultsFile, RecordedRun, TesterRun},
};

/// The speeds at which a run can be replayed, as multiples of real time.
const SPEEDS: [f32; 3] = [1.0, 4.0, 16.0];
/// The camera's distance from the replayed player when it starts to follow them.
const FOLLOW_DISTANCE_METRES: f32 = 45.0;
/// A tester's note is shown for this many seconds before and after the moment that they reported the problem.
const NOTE_SECONDS: f32 = 3.0;
/// The colour of the dot and the note for a problem that a tester reported.
const PROBLEM_COLOUR: Color32 = Color32::from_rgb(0x5e, 0xe6, 0xff);

/// The runs of one playtest results file, and the state of their playback in the Level tab.
#[derive(Resource)]
pub(crate) struct PlaytestReplay {
    runs: Vec<ReplayableRun>,
    /// The index in `runs` of the run that is being replayed.
    run_index: usize,
    /// The playback position, in seconds from the start of the run.
    pub(crate) time: f32,
    is_playing: bool,
    speed: f32,
    camera_follows: bool,
}

/// One recorded run that a replay can show.
struct ReplayableRun {
    /// The label of the tester or bot that played the run.
    player: String,
    run: RecordedRun,
    /// A temporary copy of the run's level, which the editor opens as it would any level file.
    level_file: NamedTempFile,
}

/// What the designer asked for with a replay's controls, for the Level tab to carry out.
pub(crate) enum PlaytestReplayAction {
    /// Open the level that the run was played in.
    OpenLevel,
    Close,
}

impl PlaytestReplay {
    /// Reads a results file, and selects its run at `run_position`, counted from 1, or else its first run.
    /// With a `start_time` in seconds, the replay starts paused at that time with the camera on the player.
    pub fn open(
        path: &Path,
        run_position: Option<usize>,
        start_time: Option<f32>,
    ) -> Result<Self, Diagnostic> {
        let played = PlaytestResultsFile::read(path)?.runs;
        let is_wanted =
            |played: &TesterRun| run_position.is_none_or(|position| position == played.number_in_file);
        let Some(run_index) = played.iter().position(is_wanted) else {
            let message = format!("there is no such run: the file has {}", format_count(played.len(), "run"));
            return Err(Diagnostic::new(message).in_file(path.display()));
        };

        let prepare_run = |TesterRun { session, run, .. }| {
            let player = session
                .bot
                .as_ref()
                .map_or(format!("Tester {}", session.tester), |manner| format!("Bot, {manner}"));
            let mut level_file = tempfile::Builder::new().prefix("replay-").suffix(".json").tempfile()?;
            level_file.write_all(&serde_json::to_vec(&run.level)?)?;
            Ok(ReplayableRun { player, run, level_file })
        };
        let runs = played.into_iter().map(prepare_run).collect::<std::io::Result<Vec<_>>>();
        let runs = runs.map_err(|error| Diagnostic::cannot_write(&std::env::temp_dir(), &error))?;

        let time = start_time.unwrap_or(0.0).max(0.0).min(runs[run_index].run.seconds);
        Ok(Self {
            runs,
            run_index,
            time,
            is_playing: start_time.is_none(),
            speed: SPEEDS[1],
            camera_follows: start_time.is_some(),
        })
    }

    /// The level file that the editor must open to show the selected run.
    pub fn subject(&self) -> LevelSourceInput {
        LevelSourceInput::Level(self.runs[self.run_index].level_file.path().to_owned())
    }

    pub fn request(&self) -> Request {
        Request::new(self.run().level.seed.clone())
    }

    fn run(&self) -> &RecordedRun {
        &self.runs[self.run_index].run
    }

    /// Returns whether the editor's level is the one that the selected run was played in.
    fn belongs_to(&self, current: &EditorLevel) -> bool {
        current.source_paths.subject == self.subject()
    }

    /// Returns the player's route up to the playback position. The last point is where the player is now.
    pub(crate) fn trail(&self) -> Vec<Vec3> {
        let route = &self.run().route;
        let (passed, ahead) = route.split_at(route.partition_point(|sample| sample.t <= self.time));
        let interpolate = |(from, to): (&PlayerPositionSample, &PlayerPositionSample)| {
            recorded_position_in_metres(from.position)
                .lerp(recorded_position_in_metres(to.position), (self.time - from.t) / (to.t - from.t))
        };
        let here = passed
            .last()
            .zip(ahead.first())
            .map(interpolate)
            .or(ahead.first().map(|first| recorded_position_in_metres(first.position)));
        passed.iter().map(|sample| recorded_position_in_metres(sample.position)).chain(here).collect()
    }

    /// Draws the replay's controls, advances the playback, and moves the camera if it is following the
    /// player.
    pub(crate) fn show_controls(
        &mut self,
        ui: &mut egui::Ui,
        current: &EditorLevel,
        overview: &mut OverviewCamera,
    ) -> Option<PlaytestReplayAction> {
        let previous_run = self.run_index;
        let mut action = ui.horizontal(|ui| self.show_run_bar(ui)).inner;
        if self.run_index != previous_run {
            self.time = 0.0;
            action = Some(PlaytestReplayAction::OpenLevel);
        }
        if !self.belongs_to(current) {
            let goes_back = ui.button("Back to its level").clicked();
            return action.or(goes_back.then_some(PlaytestReplayAction::OpenLevel));
        }

        let length = self.run().seconds;
        ui.horizontal(|ui| {
            let label = if self.is_playing { "Pause" } else { "Replay" };
            if ui.add_sized([56.0, 20.0], egui::Button::new(label)).clicked() {
                self.is_playing = !self.is_playing;
                self.time = if self.time < length { self.time } else { 0.0 };
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 90.0).max(40.0);
            ui.add(egui::Slider::new(&mut self.time, 0.0..=length).show_value(false));
            ui.colored_label(
                MUTED,
                format!("{} / {}", style::format_duration(self.time), style::format_duration(length)),
            );
        });

        if self.is_playing {
            let elapsed = ui.input(|input| input.stable_dt.min(0.5));
            self.time = (self.time + elapsed * self.speed).min(length);
            self.is_playing = self.time < length;
        }
        if self.camera_follows
            && let Some(&here) = self.trail().last()
        {
            if overview.auto_frame {
                overview.distance = FOLLOW_DISTANCE_METRES;
            }
            overview.focus = here;
            overview.auto_frame = false;
        }
        action
    }

    /// Draws the row that chooses the run and the playback speed, and that closes the replay.
    fn show_run_bar(&mut self, ui: &mut egui::Ui) -> Option<PlaytestReplayAction> {
        let player = egui::RichText::new(&self.runs[self.run_index].player).color(ACCENT);
        ui.add(egui::Label::new(player).truncate());

        let name = |entry: &ReplayableRun| format!("Run {}: {}", entry.run.number, entry.run.condition);
        let run_menu =
            egui::ComboBox::from_id_salt("run").truncate().selected_text(name(&self.runs[self.run_index]));
        run_menu.show_ui(ui, |ui| {
            for (index, entry) in self.runs.iter().enumerate() {
                ui.selectable_value(&mut self.run_index, index, name(entry));
            }
        });

        for speed in SPEEDS {
            ui.selectable_value(&mut self.speed, speed, format!("{speed}×"));
        }
        ui.checkbox(&mut self.camera_follows, "Follow");
        ui.button("Close the replay").clicked().then_some(PlaytestReplayAction::Close)
    }

    /// Draws the run's route, the player, any death and the reported problems over a view of the level.
    /// `is_large` is true for the 3D view, which has room for the testers' notes.
    pub(super) fn draw(
        &self,
        painter: &egui::Painter,
        projection: &ScreenProjection,
        current: &EditorLevel,
        is_large: bool,
    ) {
        if !self.belongs_to(current) {
            return;
        }
        let run = self.run();
        let trail = self.trail();
        let whole_route = run.route.iter().map(|sample| recorded_position_in_metres(sample.position));
        projection.draw_line(painter, whole_route, Stroke::new(1.0, FOREGROUND.gamma_multiply(0.35)));
        projection.draw_line(
            painter,
            trail.iter().copied(),
            Stroke::new(if is_large { 2.5 } else { 1.5 }, ACCENT),
        );

        let dot_radius = if is_large { 7.0 } else { 4.0 };
        let draw_dot = |point: Vec3, colour: Color32| -> Option<egui::Pos2> {
            let position = projection.project(point)?;
            painter.circle(position, dot_radius, colour, Stroke::new(2.0, BACKGROUND));
            Some(position)
        };
        if let Some(death) = run.death() {
            draw_dot(recorded_position_in_metres(death.position), BAD);
        }

        for problem in &run.problems {
            let Some(position) =
                draw_dot(recorded_position_in_metres(problem.sample.position), PROBLEM_COLOUR)
            else {
                continue;
            };
            let is_near_in_time = (problem.sample.t - self.time).abs() < NOTE_SECONDS;
            if is_large && is_near_in_time && !problem.note.trim().is_empty() {
                let note = painter.layout(
                    problem.note.clone(),
                    egui::FontId::proportional(14.0),
                    PROBLEM_COLOUR,
                    260.0,
                );
                let area =
                    egui::Align2::CENTER_BOTTOM.anchor_size(position - egui::vec2(0.0, 16.0), note.size());
                painter.rect_filled(area.expand(4.0), 4, BACKGROUND);
                painter.galley(area.min, note, PROBLEM_COLOUR);
            }
        }

        if let Some(&here) = trail.last() {
            draw_dot(here, Color32::WHITE);
        }
    }
}
