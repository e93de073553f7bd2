use std::{fs, path::Path};

use glam::IVec2;
use proptest::prelude::*;

use super::{
    document::{Document, Saving},
    edit::rewritten,
    graphs::{Pane, entry},
    painting::Layer,
    preview::preview,
    survey::{Metric, Survey},
    trace::Recorder,
};
use crate::{
    Request,
    content::{
        built_in_files,
        grammar::syntax::{PatternsFile, RecipeSpec, RuleSpec, StepSpec},
        rooms::RoomsFile,
    },
    input::Source,
    order::{Inputs, Order, Subject, Supply},
    testing::{built_in, content, seeded},
};

const RECIPE: &str = r##"#![enable(implicit_some)]
// My recipe, with a ) in its comment.
RecipeSpec (
    format: 1, rooms: Some((8, 8)),
    about: r#"a "raw" // text"#, /* nested /* block */ ] */
    start: (rooms: {"s": (kind: "start"), "g": (kind: "goal")}, passages: [(path: "s -> g", one_way: false)]),
    steps: [
        // The frame.
        (name: "loop", times: Once, rules: {"main-loop": 1}), // Always first.
        (name: "fill \"up\"", times: UntilPercent(100),
         rules: {"lengthen":   4,  // Mostly this.
                 "side-loop": 1})
        // Nothing after.
    ],
)
"##;

fn parsed<T: serde::de::DeserializeOwned>(text: &str) -> T {
    Source::decode("test.ron", text.as_bytes()).ron().unwrap_or_else(|problem| panic!("{problem}\n{text}"))
}

fn edited<T>(text: &str, edit: impl FnOnce(&mut T)) -> String
where
    T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
{
    let mut after = parsed(text);
    edit(&mut after);
    let text = rewritten(text, &parsed(text), &after).unwrap();
    assert_eq!(parsed::<T>(&text), after, "{text}");
    text
}

#[test]
fn an_edit_changes_only_its_own_part_of_the_text() {
    let with = |edit: fn(&mut RecipeSpec)| edited(RECIPE, edit);
    assert_eq!(with(|_| ()), RECIPE);
    assert_eq!(with(|recipe| recipe.steps[1].rules.0[0].1 = 9), RECIPE.replace(":   4", ":   9"));
    assert_eq!(with(|recipe| recipe.steps[0].name = "ring".into()), RECIPE.replace("\"loop\"", "\"ring\""));
    assert_eq!(with(|recipe| recipe.start.passages[0].one_way = true), RECIPE.replace("false", "true"));
    assert_eq!(
        with(|recipe| recipe.steps[0].enabled = Some(false)),
        RECIPE.replace("1}), //", "1}, enabled: false), //")
    );
    let swapped = with(|recipe| recipe.steps.swap(0, 1));
    assert!(swapped.contains("1}),\n        // The frame.\n        (name: \"loop\", times: Once, rules: {\"main-loop\": 1}) // Always first.\n"), "{swapped}");
    for text in [
        with(|recipe| recipe.steps[1].rules.0.swap(0, 1)),
        with(|recipe| recipe.rooms = Some(crate::content::grammar::Size(3, 4))),
        with(|recipe| recipe.rules.push(RuleSpec::blank("a \"new\" one"))),
        with(|recipe| recipe.steps.insert(1, StepSpec::default())),
    ] {
        assert!(
            RECIPE
                .lines()
                .filter_map(|line| line.split_once("//"))
                .all(|(_, comment)| text.contains(comment)),
            "{text}"
        );
    }
}

fn pattern_files() -> Vec<String> {
    let files = built_in_files().into_iter().filter(|(place, _)| place.starts_with("rules/patterns"));
    files.map(|(_, bytes)| String::from_utf8_lossy(bytes).into_owned()).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_edits_to_a_rule_read_back_compile_and_leave_the_other_rules_alone(
        file in 0usize..5, rule in any::<prop::sample::Index>(), edits in prop::collection::vec((0u8..8, 0usize..99, 0usize..99), 1..6),
    ) {
        let original = pattern_files().swap_remove(file);
        let (mut text, at) = (original.clone(), rule.index(parsed::<PatternsFile>(&original).rules.len()));
        for (edit, one, other) in edits {
            text = edited(&text, |file: &mut PatternsFile| {
                let rule = &mut file.rules[at];
                let pane = rule.panes().nth(other % rule.panes().count()).unwrap();
                let mut rooms = rule.rooms(pane);
                rooms.retain(|room| rule.target(pane).is_none_or(|target| target.delete.iter().all(|name| name.as_str() != room)));
                let edge = one % rule.edges(pane).len().max(1);
                match edit {
                    0 => drop(rule.split(pane, edge)),
                    1 => rule.unlink(pane, edge),
                    2 => rule.reverse(pane, edge),
                    3 if rooms.len() > 1 => rule.link(pane, [one, one + 1].map(|at| rooms[at % rooms.len()].clone())),
                    4 if rooms.len() > 1 => rule.remove_room(pane, &rooms[one % rooms.len()]),
                    5 => drop(rule.rename_room(&rooms[one % rooms.len()], "é x")),
                    6 => drop(rule.isolate(pane, edge).map(|_| rule.add_room(pane))),
                    _ => entry(&mut rule.find.rooms, "new").tags.push("//".into()),
                }
            });
        }
        let rules = |text: &str| text.split("\n        (\n").map(str::to_owned).collect::<Vec<_>>();
        let (mut before, mut after) = (rules(&original), rules(&text));
        prop_assert_eq!(before.remove(at + 1).lines().next().map(str::to_owned), after.remove(at + 1).lines().next().map(str::to_owned));
        prop_assert_eq!(before, after);
        let source = Source::decode("x.ron", text.as_bytes());
        let content = crate::Content::with_overrides(vec![("rules/patterns/x.ron".into(), source)]);
        prop_assert!(content.is_ok(), "{}", content.unwrap_err());
    }
}

#[test]
fn a_passage_of_a_path_can_be_changed_by_itself() {
    let mut rule = RuleSpec::blank("r");
    rule.into[0].passages[0].path = "a > x > y > b".into();
    let path = rule.isolate(Pane::Target(0), 1).unwrap();
    rule.into[0].passages[path].one_way = true;
    let paths: Vec<_> =
        rule.into[0].passages.iter().map(|passage| (passage.path.as_str(), passage.one_way)).collect();
    assert_eq!(paths, [("a > x", false), ("x > y", true), ("y > b", false)]);
}

#[test]
fn painting_grows_and_crops_both_layers_and_keeps_the_constraints() {
    let file = "(templates: [(name: \"t\", kinds: [], constraints: (), plan: [\"+.\"], above: [\" .\"])])";
    let text = edited(file, |file: &mut RoomsFile| {
        let mark = file.mark_for("overseer").unwrap();
        assert_eq!(file.templates[0].paint(Layer::Ground, IVec2::new(-1, -1), mark), IVec2::new(-1, -1));
        assert_eq!(file.templates[0].above, ["   ".into(), "  .".into()]);
        file.templates[0].paint(Layer::Gallery, IVec2::new(2, 1), ' ');
        file.templates[0].paint(Layer::Ground, IVec2::new(2, 1), ' ');
    });
    assert!(
        text.contains("constraints: (), plan: [\"e \", \" +\"])") && text.contains("{\"e\": \"overseer\"}"),
        "{text}"
    );
}

#[test]
fn every_template_has_a_preview_that_can_be_built() {
    for template in &content().templates {
        assert_eq!(preview(content(), template).unwrap().level.check_walkable(), Ok(()), "{}", template.name);
    }
}

fn open(folder: &Path) -> Document {
    Document::open(
        Inputs { content: Some(folder.to_owned()), subject: Subject::Recipe("mine".into()), pacing: None },
        Request::new(1),
    )
    .unwrap()
}

fn set_weight(document: &mut Document, weight: u32) {
    let sheet = document.outline().recipe.clone().unwrap();
    let mut recipe = sheet.value.clone();
    recipe.steps[1].rules.0[0].1 = weight;
    document.write(&sheet, &recipe);
    document.settle();
}

fn weight(document: &Document) -> u32 {
    document.order()().unwrap().recipe().unwrap().steps[1].choices[0].weight
}

/// A folder whose recipe is saved as Notepad would.
fn folder() -> (tempfile::TempDir, std::path::PathBuf, impl Fn(&str) -> String) {
    let (folder, saved) = (tempfile::tempdir().unwrap(), |weight: &str| {
        format!("\u{feff}{}", RECIPE.replace("   4", weight).replace('\n', "\r\n"))
    });
    let path = folder.path().join("Rules/Recipes/Mine.RON");
    crate::output::PendingFile::save(&path, saved("   4").as_bytes()).unwrap();
    (folder, path, saved)
}

#[test]
fn saving_writes_only_edited_files_as_they_were_encoded_and_undo_goes_back_past_it() {
    let (folder, path, saved) = folder();
    let mut document = open(folder.path());
    set_weight(&mut document, 7);
    assert_eq!((weight(&document), document.save()), (7, Ok(Saving::Done(1))));
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), crate::content::ron_files(folder.path()).unwrap().len()),
        (saved("   7"), 1)
    );
    document.undo();
    assert_eq!((weight(&document), document.edited().count(), document.conflicts().count()), (4, 1, 0));
    document.redo();
    assert_eq!((weight(&document), document.edited().count()), (7, 0));
}

#[test]
fn an_outside_change_is_taken_up_and_never_overwritten_unasked() {
    let (folder, path, saved) = folder();
    let mut document = open(folder.path());
    fs::write(&path, saved(" 5")).unwrap();
    document.follow_disk().unwrap();
    assert_eq!((weight(&document), document.edited().count()), (5, 0));

    for (outside, keeps_edits, expected) in [(" 6", false, 6), (" 8", true, 7)] {
        set_weight(&mut document, 7);
        assert_eq!(document.conflicts().count(), 0);
        fs::write(&path, saved(outside)).unwrap();
        assert_eq!(
            (document.save(), fs::read_to_string(&path).unwrap()),
            (Ok(Saving::Conflict), saved(outside))
        );
        document.resolve(keeps_edits);
        document.settle();
        assert_eq!(document.save(), Ok(Saving::Done(usize::from(keeps_edits))));
        assert_eq!(weight(&open(folder.path())), expected);
    }
    fs::write(&path, "(steps: oops").unwrap();
    document.follow_disk().unwrap();
    assert!(
        document.outline().recipe.is_none()
            && document.order()().unwrap_err().to_string().contains("Mine.RON:1")
    );
}

#[test]
fn unsaved_work_is_restored_and_conflicts_with_a_file_that_has_moved_on() {
    let (folder, path, saved) = folder();
    let mut document = open(folder.path());
    set_weight(&mut document, 7);
    for (on_disk, conflicts) in [("   4", 0), (" 5", 1)] {
        fs::write(&path, saved(on_disk)).unwrap();
        let mut later = open(folder.path());
        later.restore(document.unsaved());
        assert_eq!((weight(&later), later.conflicts().count()), (7, conflicts));
    }
    let mut later = open(folder.path());
    later.restore(parsed(include_str!("../../tests/samples/unsaved-1.ron")));
    assert_eq!(
        (later.order()().unwrap().recipe().unwrap().steps[0].name.as_str(), later.conflicts().count()),
        ("kept", 0)
    );
}

fn default_order() -> Order {
    Order { content: content().clone(), supply: Supply::Blueprint(built_in("default")) }
}

#[test]
fn a_trace_ends_in_the_level_and_cancelling_stops_generation() {
    for seed in 0..20 {
        let mut recorder = Recorder::default();
        let level = default_order()
            .fill(&crate::testing::request(seed, 1 + seed as u32 % 3), &mut recorder)
            .unwrap()
            .level;
        let mut dug = vec![None; level.passages.len()];
        recorder.trace.digs.iter().for_each(|dig| dug[dig.id.index()] = dig.passage.clone());
        assert_eq!(dug.into_iter().flatten().collect::<Vec<_>>(), level.passages);
        for (footprint, room) in recorder.trace.frames.last().unwrap().rooms.iter().zip(&level.rooms) {
            let built =
                super::trace::Footprint::from(crate::grid::Bounds::around(room.cells.iter().copied()));
            assert_eq!(
                (footprint.middle, footprint.size, footprint.storey),
                (built.middle, built.size, room.storey())
            );
        }
    }
    let mut recorder = Recorder::new(std::sync::Arc::new(true.into()));
    assert!(
        default_order().fill(&Request::new(1), &mut recorder).unwrap_err().to_string().contains("cancelled")
    );
    assert!(recorder.trace.digs.is_empty());
}

#[test]
fn a_survey_measures_its_seeds_in_order_and_can_be_cancelled() {
    let mut survey = Survey::start(&default_order(), &Request::new(5), 6);
    while survey.is_running() {
        survey.collect();
        std::thread::yield_now();
    }
    let rooms =
        |seed| crate::testing::generated(&built_in("default"), &Request::new(seed)).level.rooms.len() as u32;
    assert_eq!(
        survey.specimens.iter().map(|specimen| specimen.get(Metric::Rooms)).collect::<Vec<_>>(),
        (5..11).map(rooms).collect::<Vec<_>>()
    );
    assert!(survey.specimens.iter().all(|specimen| specimen.rules["main-loop"] == 1));
    assert!(Metric::ALL.iter().enumerate().all(|(nth, &(metric, _))| metric as usize == nth));

    let mut endless = Survey::start(&default_order(), &Request::new(5), u64::MAX);
    endless.cancel();
    endless.collect();
    assert!(!endless.is_running() && endless.specimens.is_empty());
}
