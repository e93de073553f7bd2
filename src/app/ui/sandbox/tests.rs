//! The sandbox worked by clicking, with no window.

use std::{fs, path::Path};

use bevy::math::Mat4;
use bevy_egui::egui::{self, Key, Modifiers, Pos2};
use egui_kittest::{Harness, kittest::Queryable};

use super::{
    level::{Lens, Selected},
    studio::{Stage, Studio, Wish},
};
use crate::{
    Level, Request, Verdict,
    app::{Dungeon, profile::DataFolder, simulation::generation::Commission, view::overview::Overview},
    geometry::centre,
    order::{Inputs, Subject},
};

struct Desk {
    studio: Studio,
    overview: Overview,
    view: Option<egui::Rect>,
    wish: Option<Wish>,
}

struct Designer(Harness<'static, Desk>);

/// The 3D view is taken to look straight down.
fn lens(desk: &Desk) -> Option<Lens> {
    desk.view.map(|view| Lens::from_above(desk.studio.scene().bounds.widened(8), view))
}

impl Designer {
    /// `home` holds the user's own folder, `data`.
    fn open(home: &Path, content: Option<&str>, recipe: &str) -> Self {
        let inputs = Inputs {
            content: content.map(|folder| home.join(folder)),
            subject: Subject::Recipe(recipe.into()),
            pacing: None,
        };
        let commission = Commission { order: inputs.read().unwrap(), request: Request::new(1) };
        let dungeon = Dungeon::generate(&commission.order, &commission.request).unwrap();
        let studio = Studio::open(inputs, &commission, dungeon, DataFolder(Some(home.join("data")))).unwrap();
        let show = |ui: &mut egui::Ui, desk: &mut Desk| {
            let clip_from_world = lens(desk).map_or(Mat4::IDENTITY, |lens| lens.clip_from_world);
            let mut stage = Stage {
                texture: Default::default(),
                clip_from_world,
                overview: &mut desk.overview,
                view: None,
                wish: None,
            };
            desk.studio.show(ui, &mut stage);
            (desk.view, desk.wish) = (stage.view, stage.wish.or(desk.wish.take()));
        };
        let desk = Desk { studio, overview: Overview::default(), view: None, wish: None };
        let mut designer = Self(Harness::builder().with_size([1280.0, 720.0]).build_ui_state(show, desk));
        designer.settle();
        designer
    }

    fn settle(&mut self) {
        self.0.run_steps(3);
        while self.0.state().studio.builder.is_busy() || self.0.state().studio.pacing.is_busy() {
            std::thread::sleep(std::time::Duration::from_millis(2));
            self.0.step();
        }
        self.0.run_steps(2);
    }

    /// Clicks the last thing with each label, which is the one in any menu that is open.
    fn click(&mut self, labels: &[&str]) {
        for label in labels {
            let node =
                self.0.query_all_by_label(label).last().unwrap_or_else(|| panic!("there is no `{label}`"));
            // What is on the canvas reports its place there, not on the screen.
            node.click_accesskit();
            self.settle();
        }
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.0.get_by_role_and_label(egui::accesskit::Role::TextInput, label).focus();
        self.0.step();
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.0.step();
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn stroke(&mut self, points: &[Pos2]) {
        self.0.hover_at(points[0]);
        self.0.drag_at(points[0]);
        points.iter().for_each(|&point| self.0.hover_at(point));
        self.0.drop_at(points[points.len() - 1]);
        self.settle();
    }

    fn says(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }

    fn level(&self) -> Level {
        self.0.state().studio.made().dungeon.level().clone()
    }

    fn on_screen(&self, cell: crate::Cell) -> Pos2 {
        lens(self.0.state()).unwrap().project(centre(cell)).unwrap()
    }

    /// The tutorial's rule: a lock, whose key lies on a side arc that drops back to it.
    fn make_a_cycle(&mut self) {
        self.click(&["File", "New recipe…"]);
        self.enter("Recipe name", "Mine");
        self.click(&["Add step", "Add a rule to step", "New rule"]);
        self.enter("Rule name", "toll");
        self.click(&["Target 1: passage a > b", "Needs a fresh key", "Add a room to Target 1"]);
        self.click(&["Choose the kind", "key", "Add to Holds", "key"]);
        self.click(&["Target 1: room a", "Link to…", "Target 1: room c", "Insert a room"]);
        self.click(&["Target 1: room c", "Link to…", "Target 1: room a", "One-way"]);
    }
}

fn drops(level: &Level) -> usize {
    level.passages.iter().filter(|passage| passage.back.is_none()).count()
}

#[test]
fn a_rule_made_by_clicking_changes_the_level_and_can_be_undone_redone_saved_and_reloaded() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "default");
    designer.make_a_cycle();
    let level = designer.level();
    let locks = level.passages.iter().filter(|passage| passage.gates().has_door()).count();
    assert_eq!((level.mission().cycles(), locks, drops(&level), level.verdict()), (2, 1, 1, Verdict::Sound));
    assert!(designer.says("Applied 1 time") && designer.says("Matches in the graph"));

    designer.click(&["Undo"]);
    assert_eq!(drops(&designer.level()), 0);
    designer.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(designer.level().mission().cycles(), 1);
    designer.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    designer.click(&["Redo"]);
    assert_eq!(designer.level(), level);

    designer.press(Modifiers::COMMAND, Key::S);
    designer.enter("Path", &home.path().join("my content").to_string_lossy());
    assert!(designer.says("Saved 1 file") && !designer.says("Unsaved"));
    let mut reloaded = Designer::open(home.path(), Some("my content"), "mine");
    assert!(reloaded.level() == level && !reloaded.says("Unsaved work"));

    let path = home.path().join("my content/rules/recipes/mine.ron");
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.lines().all(|line| line.len() < 140), "{text}");
    fs::write(&path, text.replace("one_way", "one_wya")).unwrap();
    reloaded.settle();
    assert!(reloaded.says("did you mean `one_way`") && reloaded.level() == level);
    fs::write(&path, text.replace("one_way", "collapses")).unwrap();
    reloaded.settle();
    assert!(!reloaded.says("did you mean") && drops(&reloaded.level()) == 0);
}

#[test]
fn a_rule_that_cannot_match_says_why_and_one_that_softlocks_shows_it() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "default");
    designer.make_a_cycle();
    designer.click(&["Find: room a", "Add to Kinds", "vault"]);
    assert!(designer.says("for a, no room is of the kind vault") && designer.says("Applied 0 times"));
    designer.click(&["Undo", "Target 1: passage c > a", "Delete", "Target 1: passage a > d", "One-way"]);
    let made = designer.0.state().studio.made();
    assert!(
        made.is_rejected
            && made.dungeon.generated.verdict() == Verdict::Softlock
            && designer.says("thrown away")
    );
}

#[test]
fn unsaved_work_is_offered_after_a_crash_and_an_outside_change_is_asked_about() {
    let home = tempfile::tempdir().unwrap();
    crate::content::write_built_in(&home.path().join("mine")).unwrap();
    let path = home.path().join("mine/rules/recipes/default.ron");
    let (mut designer, text) =
        (Designer::open(home.path(), Some("mine"), "default"), fs::read_to_string(&path).unwrap());
    designer.click(&["guard the goal"]);
    let unguarded = designer.level();
    drop(designer);

    let mut designer = Designer::open(home.path(), Some("mine"), "default");
    assert!(designer.level() != unguarded);
    designer.click(&["Restore"]);
    assert!(designer.level() == unguarded);
    fs::write(&path, format!("// Theirs.\n{text}")).unwrap();
    designer.press(Modifiers::COMMAND, Key::S);
    assert!(designer.says("changed on disk") && fs::read_to_string(&path).unwrap().starts_with("// Theirs."));
    designer.click(&["Keep my edits, to save over it"]);
    designer.press(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_to_string(&path).unwrap().replace(", enabled: false", ""), text);
    assert!(!Designer::open(home.path(), Some("mine"), "default").says("Unsaved work"));
}

#[test]
fn a_room_is_selected_traced_to_its_rule_dragged_shared_and_played_from() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "tutorial");
    let first = designer.level();
    let (goal, east) =
        (first.room(first.goal), first.rooms.iter().max_by_key(|room| room.middle().x).unwrap());
    designer.stroke(&[designer.on_screen(east.middle())]);
    assert_eq!(designer.0.state().studio.level.selected, Some(Selected::Room(east.name.clone())));
    assert!(designer.says("Made by"));
    designer
        .stroke(&[0, 3, 6].map(|cells| designer.on_screen(east.middle() + crate::Cell::new(cells, 0, 0))));
    let moved = designer.level();
    assert_eq!(
        moved.rooms.iter().find(|room| room.name == east.name).unwrap().cells[0].x,
        east.cells[0].x + 6
    );

    let made = designer.0.state().studio.made();
    let code = crate::share::ShareCode::new(&made.inputs.subject, &made.request, &made.order.content, &moved)
        .to_string();
    let mut other = Designer::open(home.path(), None, "default");
    other.click(&["File", "Open a share code…"]);
    other.enter("Code", &code);
    assert!(other.level() == moved && other.says("This is the code's level"));

    designer.click(&["Undo"]);
    assert!(designer.level() == first);
    designer.stroke(&[designer.on_screen(goal.middle())]);
    designer.click(&["▶ Play from here"]);
    let Some(Wish::Play(Some(outset))) = &designer.0.state().wish else { panic!("it asked for no run") };
    assert!(
        outset.room == first.goal && outset.progress.keys.len() == 1 && !outset.progress.opened.is_empty()
    );
}

#[test]
fn the_timeline_plays_from_the_start_graph_through_the_layout_to_each_corridor() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "tutorial");
    designer.0.key_press(Key::Space);
    let mut stages = vec!["Finished", "the corridor from", "Untangling", "Rule "];
    let mut most_hidden = 0;
    for _ in 0..400 {
        designer.0.step();
        stages.pop_if(|stage| designer.says(stage));
        most_hidden = most_hidden.max(designer.0.state().studio.concealed().len());
    }
    assert_eq!(
        (stages, most_hidden),
        (vec![], designer.level().rooms.len() + designer.level().passages.len())
    );
    assert!(designer.0.state().studio.concealed().is_empty());
}

#[test]
fn a_painted_template_is_previewed_in_four_rotations() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "default");
    designer.click(&["Room", "New template", "Door"]);
    let grid = designer.0.get_by_label("The template's cells").rect();
    let cell = |x: f32| grid.center() + egui::vec2(x * grid.width() / 11.0, 0.0);
    designer.stroke(&[cell(2.0), cell(3.0)]);
    assert!(designer.says("not on the outside"));
    designer.click(&["Floor"]);
    designer.stroke(&[cell(1.0)]);
    designer.click(&["Choose a marker to paint", "goal"]);
    designer.stroke(&[cell(0.0)]);
    let is_previewed = |designer: &Designer| {
        designer.0.state().studio.scene().level().rooms[..4]
            .iter()
            .all(|room| room.floor.len() == 11 && room.markers.len() == 1)
    };
    assert!((0..2000).any(|_| {
        designer.settle();
        is_previewed(&designer)
    }));
    let outline = designer.0.state().studio.document.outline().clone();
    let (sheet, _) = outline.template("new-room").unwrap();
    assert!(sheet.text.contains("\"+g.++\"") && sheet.text.contains("{\"g\": \"goal\"}"), "{}", sheet.text);
}

#[test]
fn seeds_are_surveyed_pinned_opened_and_compared_with_before_an_edit() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "branching");
    let finish = |designer: &mut Designer| {
        while !designer.says("200 done") {
            std::thread::sleep(std::time::Duration::from_millis(20));
            designer.0.step();
        }
    };
    designer.click(&["Seeds"]);
    finish(&mut designer);
    designer.click(&["Pin seed 7", "Open seed 7", "Pinned only"]);
    assert!(designer.says("1 shown") && designer.level().seed == 7.into());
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
        designer.says("Before: mean 0.00")
            && designer.says("After: mean")
            && !designer.says("After: mean 0.00")
    );
}

#[test]
fn a_dragged_curve_refills_the_rooms_and_a_candidate_is_previewed_and_applied() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "tutorial");
    designer.click(&["Pacing"]);
    assert!(designer.says("not paced"));
    designer.click(&["Choose the curves", "waves", "Copy these curves under a new name"]);
    designer.enter("Name of the copy", "Mine");
    designer.click(&["Keep in the recipe"]);
    let goal = |designer: &Designer| designer.level().room(designer.level().goal).clone();
    let (before, chart) = (goal(&designer), designer.0.get_by_label("Threat chart").rect());

    let last = designer.0.get_by_label("Threat point 6").rect().center();
    designer.stroke(&[last, last - egui::vec2(0.0, 20.0), chart.right_top()]);
    designer.settle();
    let dragged = goal(&designer);
    assert!(dragged.pacing.unwrap().target[0] == 1.0 && dragged.markers.len() > before.markers.len());
    assert!(dragged.floor == before.floor && designer.says("out of reach"));

    // The chart runs from a threat of 1 at its last point to 0 at 16 above its foot.
    let top = designer.0.get_by_label("Threat point 6").rect().center();
    let dot =
        top + egui::vec2(0.0, (1.0 - dragged.pacing.unwrap().measured[0]) * (chart.bottom() - 16.0 - top.y));
    designer.0.hover_at(dot);
    designer.0.run_steps(6);
    assert!(designer.says("for 1.00"));
    designer.stroke(&[dot]);
    assert_eq!(designer.0.state().studio.level.selected, Some(Selected::Room(dragged.name.clone())));
    designer.click(&["Candidate 2"]);
    assert_eq!(goal(&designer), dragged);
    designer.click(&["Apply"]);
    assert!(goal(&designer).markers != dragged.markers);
    designer.click(&["Undo"]);
    assert_eq!(goal(&designer), dragged);

    designer.press(Modifiers::COMMAND, Key::S);
    designer.enter("Path", &home.path().join("mine").to_string_lossy());
    assert_eq!(Designer::open(home.path(), Some("mine"), "tutorial").level(), designer.level());
}

#[test]
fn a_recorded_run_is_replayed_in_its_own_level() {
    use crate::playtest::tests::{run_line, short_life, small_level, write};
    let (home, level) = (tempfile::tempdir().unwrap(), small_level());
    let file = write(home.path(), "t", &[vec![run_line(1, "cyclic", &level)], short_life(&level)].concat());
    let mut designer = Designer::open(home.path(), None, "tutorial");
    designer.click(&["File", "Replay a recorded run…"]);
    designer.0.get_by_label("Path").type_text(&file.to_string_lossy());
    designer.click(&["Open"]);
    let studio = &mut designer.0.state_mut().studio;
    assert_eq!(studio.scene().level(), &level);
    let replay = studio.level.replay.as_mut().unwrap();
    replay.now = 1.5;
    let [from, to] = [0, 1].map(|room| centre(level.rooms[room].middle()));
    assert_eq!(replay.trail(), [from, from.midpoint(to)]);
    designer.click(&["Close the replay"]);
    assert!(
        designer.0.state().studio.builder.error.is_none()
            && designer.0.state().studio.scene().level() != &level
    );
}

#[test]
fn a_constraint_on_a_block_changes_the_map_and_that_line_of_its_file() {
    let home = tempfile::tempdir().unwrap();
    let mut designer = Designer::open(home.path(), None, "tutorial");
    let wells = |designer: &mut Designer| loop {
        designer.0.step();
        let studio = &designer.0.state().studio;
        if let Some(counts) = studio.world.counts(&studio.builder.order.content) {
            break counts[counts.len() - 1];
        }
    };
    let text = |designer: &Designer| {
        designer.0.state().studio.document.outline().town.as_ref().unwrap().text.clone()
    };
    designer.click(&["World"]);
    let (many, before) = (wells(&mut designer), text(&designer));
    designer.click(&["well", "Most in all"]);
    assert!(many > 20 && (1..=10).contains(&wells(&mut designer)), "{many}");
    let after = text(&designer);
    let changed: Vec<_> = after.lines().filter(|line| !before.contains(line)).collect();
    assert!(
        matches!(changed[..], [line] if line.contains("max_count: 10") && line.contains("look: \"well\"")),
        "{changed:?}"
    );
}
