//! Tests that work the editor's panels with simulated clicks and keys, with no window.

use std::{fs, path::Path};

use bevy::math::Mat4;
use bevy_egui::egui::{self, Key, Modifiers, Pos2};
use egui_kittest::{Harness, kittest::Queryable};

use super::{
    level::{ScreenProjection, SelectedRoomOrPassage},
    state::{Editor, EditorExitRequest, EditorFrameContext},
};
use crate::{
    Level, Request, Verdict,
    game::{
        profile::UserDataFolder,
        render::overview::OverviewCamera,
        simulation::shared::current_level::{CurrentLevel, RequestedLevel},
    },
    generator::level_source::{LevelSourceInput, LevelSourcePaths},
    geometry::cell_centre,
};

/// The editor under test, with stand-ins for what the Bevy app would keep between frames.
struct EditorTestState {
    editor: Editor,
    overview: OverviewCamera,
    view_rect: Option<egui::Rect>,
    action: Option<EditorExitRequest>,
}

/// Clicks, types and drags in a windowless editor, as a designer would.
struct EditorTestDriver(Harness<'static, EditorTestState>);

/// Returns the projection of the 3D view, if it is shown. In tests the camera looks straight down.
fn top_down_projection(state: &EditorTestState) -> Option<ScreenProjection> {
    state
        .view_rect
        .map(|view| ScreenProjection::from_above(state.editor.displayed_level().bounds.widened(8), view))
}

impl EditorTestDriver {
    /// Opens the editor on a recipe. The user's data folder and the `content` folder are both inside `home`.
    fn open(home: &Path, content: Option<&str>, recipe: &str) -> Self {
        let inputs = LevelSourcePaths {
            content: content.map(|folder| home.join(folder)),
            subject: LevelSourceInput::Recipe(recipe.into()),
            pacing: None,
        };
        let requested = RequestedLevel { source: inputs.load().unwrap(), request: Request::new(1) };
        let dungeon = CurrentLevel::generate(&requested.source, &requested.request).unwrap();
        let editor =
            Editor::open(inputs, &requested, dungeon, UserDataFolder(Some(home.join("data")))).unwrap();

        let show = |ui: &mut egui::Ui, state: &mut EditorTestState| {
            let clip_from_world =
                top_down_projection(state).map_or(Mat4::IDENTITY, |projection| projection.clip_from_world);
            let mut frame = EditorFrameContext {
                texture: Default::default(),
                clip_from_world,
                overview: &mut state.overview,
                view_rect: None,
                action: None,
            };
            state.editor.show(ui, &mut frame);
            state.view_rect = frame.view_rect;
            state.action = frame.action.or(state.action.take());
        };

        let state =
            EditorTestState { editor, overview: OverviewCamera::default(), view_rect: None, action: None };
        let mut designer = Self(Harness::builder().with_size([1280.0, 720.0]).build_ui_state(show, state));
        designer.run_until_idle();
        designer
    }

    /// Runs frames until level generation and the Pacing tab's background jobs have finished.
    fn run_until_idle(&mut self) {
        self.0.run_steps(3);
        while self.0.state().editor.regenerator.is_busy() || self.0.state().editor.pacing.is_busy() {
            std::thread::sleep(std::time::Duration::from_millis(2));
            self.0.step();
        }
        self.0.run_steps(2);
    }

    /// Clicks each label in turn. Of several widgets with a label it clicks the last, which is the one in any
    /// open menu.
    fn click(&mut self, labels: &[&str]) {
        for label in labels {
            let node =
                self.0.query_all_by_label(label).last().unwrap_or_else(|| panic!("there is no `{label}`"));
            // A widget on the rule canvas reports canvas coordinates, not screen ones, so it is clicked
            // through AccessKit.
            node.click_accesskit();
            self.run_until_idle();
        }
    }

    /// Replaces the text of the field with this label, and presses Enter.
    fn type_into(&mut self, label: &str, text: &str) {
        self.0.get_by_role_and_label(egui::accesskit::Role::TextInput, label).focus();
        self.0.step();
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.0.step();
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.run_until_idle();
    }

    /// Presses the pointer at the first point, moves it through the others, and releases it. A single point
    /// is a click.
    fn drag_through(&mut self, points: &[Pos2]) {
        self.0.hover_at(points[0]);
        self.0.drag_at(points[0]);
        for &point in points {
            self.0.hover_at(point);
        }
        self.0.drop_at(points[points.len() - 1]);
        self.run_until_idle();
    }

    /// Returns whether any widget's label contains `words`.
    fn shows_text(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }

    fn level(&self) -> Level {
        self.0.state().editor.current_level().dungeon.level().clone()
    }

    fn screen_position(&self, cell: crate::Cell) -> Pos2 {
        top_down_projection(self.0.state()).unwrap().project(cell_centre(cell)).unwrap()
    }

    /// Makes the tutorial's rule in a new recipe: a lock whose key lies on a side route that drops back to
    /// the lock.
    fn build_tutorial_rule(&mut self) {
        self.click(&["File", "New recipe…"]);
        self.type_into("Recipe name", "Mine");
        self.click(&["Add step", "Add a rule to step", "New rule"]);
        self.type_into("Rule name", "toll");
        self.click(&["Target 1: passage a > b", "Needs a fresh key", "Add a room to Target 1"]);
        self.click(&["Choose the kind", "key", "Add to Holds", "key"]);
        self.click(&["Target 1: room a", "Link to…", "Target 1: room c", "Insert a room"]);
        self.click(&["Target 1: room c", "Link to…", "Target 1: room a", "One-way"]);
    }
}

/// Counts the level's one-way passages.
fn count_drops(level: &Level) -> usize {
    level.passages.iter().filter(|passage| passage.back.is_none()).count()
}

#[test]
fn a_rule_made_by_clicking_changes_the_level_and_can_be_undone_redone_saved_and_reloaded() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "default");
    designer.build_tutorial_rule();
    let level = designer.level();
    let locks = level.passages.iter().filter(|passage| passage.gates().has_door()).count();
    assert_eq!(
        (level.mission().cycles(), locks, count_drops(&level), level.verdict()),
        (2, 1, 1, Verdict::Sound)
    );
    assert!(designer.shows_text("Applied 1 time") && designer.shows_text("Matches in the graph"));

    designer.click(&["Undo"]);
    assert_eq!(count_drops(&designer.level()), 0);
    designer.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(designer.level().mission().cycles(), 1);
    designer.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    designer.click(&["Redo"]);
    assert_eq!(designer.level(), level);

    designer.press(Modifiers::COMMAND, Key::S);
    designer.type_into("Path", &home.path().join("my content").to_string_lossy());
    assert!(designer.shows_text("Saved 1 file") && !designer.shows_text("Unsaved"));
    let mut reloaded = EditorTestDriver::open(home.path(), Some("my content"), "mine");
    assert!(reloaded.level() == level && !reloaded.shows_text("Unsaved work"));

    let path = home.path().join("my content/rules/recipes/mine.ron");
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.lines().all(|line| line.len() < 140), "{text}");
    fs::write(&path, text.replace("one_way", "one_wya")).unwrap();
    reloaded.run_until_idle();
    assert!(reloaded.shows_text("did you mean `one_way`") && reloaded.level() == level);
    fs::write(&path, text.replace("one_way", "collapses")).unwrap();
    reloaded.run_until_idle();
    assert!(!reloaded.shows_text("did you mean") && count_drops(&reloaded.level()) == 0);
}

#[test]
fn a_rule_that_cannot_match_says_why_and_one_that_softlocks_shows_it() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "default");
    designer.build_tutorial_rule();
    designer.click(&["Find: room a", "Add to Kinds", "vault"]);
    assert!(
        designer.shows_text("for a, no room is of the kind vault") && designer.shows_text("Applied 0 times")
    );
    designer.click(&["Undo", "Target 1: passage c > a", "Delete", "Target 1: passage a > d", "One-way"]);
    let current = designer.0.state().editor.current_level();
    assert!(
        current.is_rejected
            && current.dungeon.generated.verdict() == Verdict::Softlock
            && designer.shows_text("thrown away")
    );
}

#[test]
fn unsaved_work_is_offered_after_a_crash_and_an_outside_change_is_asked_about() {
    let home = tempfile::tempdir().unwrap();
    crate::content::write_built_in(&home.path().join("mine")).unwrap();
    let path = home.path().join("mine/rules/recipes/default.ron");
    let mut designer = EditorTestDriver::open(home.path(), Some("mine"), "default");
    let text = fs::read_to_string(&path).unwrap();
    designer.click(&["guard the goal"]);
    let unguarded = designer.level();
    drop(designer);

    let mut designer = EditorTestDriver::open(home.path(), Some("mine"), "default");
    assert!(designer.level() != unguarded);
    designer.click(&["Restore"]);
    assert!(designer.level() == unguarded);
    fs::write(&path, format!("// Theirs.\n{text}")).unwrap();
    designer.press(Modifiers::COMMAND, Key::S);
    assert!(
        designer.shows_text("changed on disk")
            && fs::read_to_string(&path).unwrap().starts_with("// Theirs.")
    );
    designer.click(&["Keep my edits, to save over it"]);
    designer.press(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_to_string(&path).unwrap().replace(", enabled: false", ""), text);
    assert!(!EditorTestDriver::open(home.path(), Some("mine"), "default").shows_text("Unsaved work"));
}

#[test]
fn a_room_is_selected_traced_to_its_rule_dragged_shared_and_played_from() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "tutorial");
    let first = designer.level();
    let goal = first.room(first.goal);
    let east = first.rooms.iter().max_by_key(|room| room.central_floor_cell().x).unwrap();
    designer.drag_through(&[designer.screen_position(east.central_floor_cell())]);
    assert_eq!(
        designer.0.state().editor.level.selected,
        Some(SelectedRoomOrPassage::Room(east.name.clone()))
    );
    assert!(designer.shows_text("Made by"));
    designer
        .drag_through(&[0, 3, 6].map(|cells| {
            designer.screen_position(east.central_floor_cell() + crate::Cell::new(cells, 0, 0))
        }));
    let moved = designer.level();
    assert_eq!(
        moved.rooms.iter().find(|room| room.name == east.name).unwrap().cells[0].x,
        east.cells[0].x + 6
    );

    let current = designer.0.state().editor.current_level();
    let code = crate::generator::share::ShareCode::new(
        &current.source_paths.subject,
        &current.request,
        &current.source.content,
        &moved,
    )
    .to_string();
    let mut other = EditorTestDriver::open(home.path(), None, "default");
    other.click(&["File", "Open a share code…"]);
    other.type_into("Code", &code);
    assert!(other.level() == moved && other.shows_text("This is the code's level"));

    designer.click(&["Undo"]);
    assert!(designer.level() == first);
    designer.drag_through(&[designer.screen_position(goal.central_floor_cell())]);
    designer.click(&["▶ Play from here"]);
    let Some(EditorExitRequest::Play(Some(outset))) = &designer.0.state().action else {
        panic!("it asked for no run")
    };
    assert!(
        outset.room == first.goal && outset.progress.keys.len() == 1 && !outset.progress.opened.is_empty()
    );
}

#[test]
fn the_timeline_plays_from_the_start_graph_through_the_layout_to_each_corridor() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "tutorial");
    designer.0.key_press(Key::Space);
    let mut stages = vec!["Finished", "the corridor from", "Untangling", "Rule "];
    let mut most_hidden = 0;
    for _ in 0..400 {
        designer.0.step();
        stages.pop_if(|stage| designer.shows_text(stage));
        most_hidden = most_hidden.max(designer.0.state().editor.hidden_spaces().len());
    }
    assert_eq!(
        (stages, most_hidden),
        (vec![], designer.level().rooms.len() + designer.level().passages.len())
    );
    assert!(designer.0.state().editor.hidden_spaces().is_empty());
}

#[test]
fn a_painted_template_is_previewed_in_four_rotations() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "default");
    designer.click(&["Room", "New template", "Door"]);
    let grid = designer.0.get_by_label("The template's cells").rect();
    let cell = |x: f32| grid.center() + egui::vec2(x * grid.width() / 11.0, 0.0);
    designer.drag_through(&[cell(2.0), cell(3.0)]);
    assert!(designer.shows_text("not on the outside"));
    designer.click(&["Floor"]);
    designer.drag_through(&[cell(1.0)]);
    designer.click(&["Choose a marker to paint", "goal"]);
    designer.drag_through(&[cell(0.0)]);
    let is_previewed = |designer: &EditorTestDriver| {
        designer.0.state().editor.displayed_level().level().rooms[..4]
            .iter()
            .all(|room| room.floor.len() == 11 && room.markers.len() == 1)
    };

    assert!((0..2000).any(|_| {
        designer.run_until_idle();
        is_previewed(&designer)
    }));
    let outline = designer.0.state().editor.document.parsed_files().clone();
    let (file, _) = outline.find_template("new-room").unwrap();
    assert!(file.text.contains("\"+g.++\"") && file.text.contains("{\"g\": \"goal\"}"), "{}", file.text);
}

#[test]
fn seeds_are_surveyed_pinned_opened_and_compared_with_before_an_edit() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "branching");
    let finish = |designer: &mut EditorTestDriver| {
        while !designer.shows_text("200 done") {
            std::thread::sleep(std::time::Duration::from_millis(20));
            designer.0.step();
        }
    };
    designer.click(&["Seeds"]);
    finish(&mut designer);
    designer.click(&["Pin seed 7", "Open seed 7", "Pinned only"]);
    assert!(designer.shows_text("1 shown") && designer.level().seed == 7.into());
    assert!(fs::read_to_string(home.path().join("data/favourites.ron")).unwrap().contains("\"7\""));

    designer.click(&[
        "Add step",
        "Add a rule to step",
        "side-loop",
        "Histogram",
        "Choose the metric: Levels by",
        "Cycles",
    ]);
    finish(&mut designer);
    assert!(
        designer.shows_text("Before: mean 0.00")
            && designer.shows_text("After: mean")
            && !designer.shows_text("After: mean 0.00")
    );
}

#[test]
fn a_dragged_curve_refills_the_rooms_and_a_candidate_is_previewed_and_applied() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "tutorial");
    designer.click(&["Pacing"]);
    assert!(designer.shows_text("not paced"));
    designer.click(&["Choose the curves", "waves", "Copy these curves under a new name"]);
    designer.type_into("Name of the copy", "Mine");
    designer.click(&["Keep in the recipe"]);
    let goal = |designer: &EditorTestDriver| designer.level().room(designer.level().goal).clone();
    let before = goal(&designer);
    let chart = designer.0.get_by_label("Threat chart").rect();

    let last = designer.0.get_by_label("Threat point 6").rect().center();
    designer.drag_through(&[last, last - egui::vec2(0.0, 20.0), chart.right_top()]);
    designer.run_until_idle();
    let dragged = goal(&designer);
    assert!(dragged.pacing.unwrap().target[0] == 1.0 && dragged.markers.len() > before.markers.len());
    assert!(dragged.floor == before.floor && designer.shows_text("out of reach"));

    // The last point is now at a threat of 1, and a threat of 0 is 16 points above the bottom of the chart.
    let top = designer.0.get_by_label("Threat point 6").rect().center();
    let dot =
        top + egui::vec2(0.0, (1.0 - dragged.pacing.unwrap().measured[0]) * (chart.bottom() - 16.0 - top.y));
    designer.0.hover_at(dot);
    designer.0.run_steps(6);
    assert!(designer.shows_text("for 1.00"));
    designer.drag_through(&[dot]);
    assert_eq!(
        designer.0.state().editor.level.selected,
        Some(SelectedRoomOrPassage::Room(dragged.name.clone()))
    );
    designer.click(&["Candidate 2"]);
    assert_eq!(goal(&designer), dragged);
    designer.click(&["Apply"]);
    assert!(goal(&designer).markers != dragged.markers);
    designer.click(&["Undo"]);
    assert_eq!(goal(&designer), dragged);

    designer.press(Modifiers::COMMAND, Key::S);
    designer.type_into("Path", &home.path().join("mine").to_string_lossy());
    assert_eq!(EditorTestDriver::open(home.path(), Some("mine"), "tutorial").level(), designer.level());
}

#[test]
fn a_recorded_run_is_replayed_in_its_own_level() {
    use crate::playtest::tests::{fatal_run_lines, run_line, small_level, write_results};
    let home = tempfile::tempdir().unwrap();
    let level = small_level();
    let file = write_results(
        home.path(),
        "t",
        &[vec![run_line(1, "cyclic", &level)], fatal_run_lines(&level)].concat(),
    );
    let mut designer = EditorTestDriver::open(home.path(), None, "tutorial");
    designer.click(&["File", "Replay a recorded run…"]);
    designer.0.get_by_label("Path").type_text(&file.to_string_lossy());
    designer.click(&["Open"]);

    let editor = &mut designer.0.state_mut().editor;
    assert_eq!(editor.displayed_level().level(), &level);
    let replay = editor.level.replay.as_mut().unwrap();
    replay.time = 1.5;
    let from = cell_centre(level.rooms[0].central_floor_cell());
    let to = cell_centre(level.rooms[1].central_floor_cell());
    assert_eq!(replay.trail(), [from, from.midpoint(to)]);
    designer.click(&["Close the replay"]);
    assert!(
        designer.0.state().editor.regenerator.error.is_none()
            && designer.0.state().editor.displayed_level().level() != &level
    );
}

#[test]
fn a_constraint_on_a_block_changes_the_map_and_that_line_of_its_file() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = EditorTestDriver::open(home.path(), None, "tutorial");
    let wells = |designer: &mut EditorTestDriver| loop {
        designer.0.step();
        let editor = &designer.0.state().editor;
        if let Some(counts) = editor.world.block_counts(&editor.regenerator.source.content) {
            break counts[counts.len() - 1];
        }
    };
    let text = |designer: &EditorTestDriver| {
        designer.0.state().editor.document.parsed_files().town.as_ref().unwrap().text.clone()
    };
    designer.click(&["World"]);
    let many = wells(&mut designer);
    let before = text(&designer);
    designer.click(&["well", "Most in all"]);
    assert!(many > 20 && (1..=10).contains(&wells(&mut designer)), "{many}");
    let after = text(&designer);
    let changed: Vec<_> = after.lines().filter(|line| !before.contains(line)).collect();
    assert!(
        matches!(changed[..], [line] if line.contains("max_count: 10") && line.contains("look: \"well\"")),
        "{changed:?}"
    );
}
