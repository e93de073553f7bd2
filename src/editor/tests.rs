//! Tests of the editor's logic, with no interface: rewriting RON text, editing rules and templates, saving
//! and reloading files, layout traces, and batches of seeds.

use std::{
    fs,
    path::{Path, PathBuf},
};

use glam::IVec2;
use proptest::prelude::*;

use super::{
    document::{EditorDocument, SaveOutcome},
    layout_trace::LayoutTraceRecorder,
    painting::RoomTemplateStorey,
    preview::build_template_preview,
    ron_rewrite::rewrite_ron,
    rule_graphs::{RuleGraphId, room_entry_or_default},
    seed_batch::{LevelMetric, SeedBatch},
};
use crate::{
    Request,
    base::parsing::SourceFile,
    content::{
        built_in_files,
        grammar::syntax::{RecipeSpec, RecipeStepSpec, RewriteRuleSpec, RuleLibraryFile},
        rooms::RoomTemplatesFile,
    },
    generator::level_source::{BlueprintOrLevel, LevelSourceInput, LevelSourcePaths, LoadedLevelSource},
    testing::{built_in_blueprint, content, proptest_config},
};

/// A recipe with awkward comments, strings and spacing, all of which an edit must leave as they are.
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

fn parse_ron<T: serde::de::DeserializeOwned>(text: &str) -> T {
    SourceFile::decode("test.ron", text.as_bytes())
        .parse_ron()
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Rewrites a RON text with an edit to its value, and checks that the new text parses as the edited value.
fn apply_edit<T>(text: &str, edit: impl FnOnce(&mut T)) -> String
where
    T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
{
    let mut after = parse_ron(text);
    edit(&mut after);
    let text = rewrite_ron(text, &parse_ron(text), &after).unwrap();
    assert_eq!(parse_ron::<T>(&text), after, "{text}");
    text
}

#[test]
fn an_edit_changes_only_its_own_part_of_the_text() {
    let with = |edit: fn(&mut RecipeSpec)| apply_edit(RECIPE, edit);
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
        with(|recipe| recipe.rooms = Some(crate::content::grammar::RoomCountRange(3, 4))),
        with(|recipe| recipe.rules.push(RewriteRuleSpec::blank("a \"new\" one"))),
        with(|recipe| recipe.steps.insert(1, RecipeStepSpec::default())),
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

/// Returns the text of each built-in file of shared rules.
fn pattern_files() -> Vec<String> {
    let files = built_in_files().into_iter().filter(|(path, _)| path.starts_with("rules/patterns"));
    files.map(|(_, bytes)| String::from_utf8_lossy(bytes).into_owned()).collect()
}

/// Makes one of the rule editor's changes to a rule. `graph_choice` picks the graph to change, and
/// `item_choice` picks a room or an edge in it. Both may be any number.
fn edit_rule(rule: &mut RewriteRuleSpec, operation: u8, item_choice: usize, graph_choice: usize) {
    let graph = rule.graph_ids().nth(graph_choice % rule.graph_ids().count()).unwrap();
    let edge = item_choice % rule.edges(graph).len().max(1);
    let mut rooms = rule.room_names(graph);
    if let Some(target) = rule.target(graph) {
        rooms.retain(|room| target.delete.iter().all(|name| name.as_str() != room));
    }
    let room_at = |index: usize| rooms[index % rooms.len()].clone();

    match operation {
        0 => {
            rule.split_edge(graph, edge);
        }
        1 => rule.remove_edge(graph, edge),
        2 => rule.reverse_edge(graph, edge),
        3 if rooms.len() > 1 => rule.add_edge(graph, [room_at(item_choice), room_at(item_choice + 1)]),
        4 if rooms.len() > 1 => rule.remove_room(graph, &room_at(item_choice)),
        5 => {
            rule.rename_room(&room_at(item_choice), "é x");
        }
        6 => {
            if rule.isolate_edge(graph, edge).is_some() {
                rule.add_room(graph);
            }
        }
        _ => room_entry_or_default(&mut rule.find.rooms, "new").tags.push("//".into()),
    }
}

proptest! {
    #![proptest_config(proptest_config(150))]

    #[test]
    fn any_edits_to_a_rule_read_back_compile_and_leave_the_other_rules_alone(
        file in 0usize..5,
        rule in any::<prop::sample::Index>(),
        edits in prop::collection::vec((0u8..8, 0usize..99, 0usize..99), 1..6),
    ) {
        let original = pattern_files().swap_remove(file);
        let rule_index = rule.index(parse_ron::<RuleLibraryFile>(&original).rules.len());
        let mut text = original.clone();
        for (operation, item_choice, graph_choice) in edits {
            text = apply_edit(&text, |file: &mut RuleLibraryFile| {
                edit_rule(&mut file.rules[rule_index], operation, item_choice, graph_choice);
            });
        }

        // The edited rule keeps its first line, and the text of every other rule is unchanged.
        let split_rules = |text: &str| text.split("\n        (\n").map(str::to_owned).collect::<Vec<_>>();
        let mut before = split_rules(&original);
        let mut after = split_rules(&text);
        let rule_before = before.remove(rule_index + 1);
        let rule_after = after.remove(rule_index + 1);
        prop_assert_eq!(rule_before.lines().next(), rule_after.lines().next());
        prop_assert_eq!(before, after);

        let source = SourceFile::decode("x.ron", text.as_bytes());
        let content = crate::Content::with_overrides(vec![("rules/patterns/x.ron".into(), source)]);
        prop_assert!(content.is_ok(), "{}", content.unwrap_err());
    }
}

#[test]
fn a_passage_of_a_path_can_be_changed_by_itself() {
    let mut rule = RewriteRuleSpec::blank("r");
    rule.into[0].passages[0].path = "a > x > y > b".into();
    let path = rule.isolate_edge(RuleGraphId::Target(0), 1).unwrap();
    rule.into[0].passages[path].one_way = true;
    let paths: Vec<_> =
        rule.into[0].passages.iter().map(|passage| (passage.path.as_str(), passage.one_way)).collect();
    assert_eq!(paths, [("a > x", false), ("x > y", true), ("y > b", false)]);
}

#[test]
fn painting_grows_and_crops_both_layers_and_keeps_the_constraints() {
    let file = "(templates: [(name: \"t\", kinds: [], constraints: (), plan: [\"+.\"], above: [\" .\"])])";
    let text = apply_edit(file, |file: &mut RoomTemplatesFile| {
        let mark = file.find_or_add_mark("overseer").unwrap();
        assert_eq!(
            file.templates[0].paint(RoomTemplateStorey::Ground, IVec2::new(-1, -1), mark),
            IVec2::new(-1, -1)
        );
        assert_eq!(file.templates[0].above, ["   ".into(), "  .".into()]);
        file.templates[0].paint(RoomTemplateStorey::Gallery, IVec2::new(2, 1), ' ');
        file.templates[0].paint(RoomTemplateStorey::Ground, IVec2::new(2, 1), ' ');
    });
    assert!(
        text.contains("constraints: (), plan: [\"e \", \" +\"])") && text.contains("{\"e\": \"overseer\"}"),
        "{text}"
    );
}

#[test]
fn every_template_has_a_preview_that_can_be_built() {
    for template in &content().templates {
        assert_eq!(
            build_template_preview(content(), template).unwrap().level.check_walkable(),
            Ok(()),
            "{}",
            template.name
        );
    }
}

/// Opens the recipe `mine` from a content folder.
fn open_document(folder: &Path) -> EditorDocument {
    EditorDocument::open(
        LevelSourcePaths {
            content: Some(folder.to_owned()),
            subject: LevelSourceInput::Recipe("mine".into()),
            pacing: None,
        },
        Request::new(1),
    )
    .unwrap()
}

/// Sets the weight of the first rule in the recipe's second step, as one undo step.
fn set_weight(document: &mut EditorDocument, weight: u32) {
    let file = document.parsed_files().recipe.clone().unwrap();
    let mut recipe = file.value.clone();
    recipe.steps[1].rules.0[0].1 = weight;
    document.set_file_value(&file, &recipe);
    document.end_gesture();
}

/// Compiles the document, and returns the weight of the first rule in the recipe's second step.
fn compiled_weight(document: &EditorDocument) -> u32 {
    document.level_source_loader()().unwrap().recipe().unwrap().steps[1].choices[0].weight
}

/// Returns the test recipe with another weight, as Notepad would save it: with a byte order mark and CRLF.
fn notepad_recipe(weight: &str) -> String {
    format!("\u{feff}{}", RECIPE.replace("   4", weight).replace('\n', "\r\n"))
}

/// Creates a content folder that holds the test recipe, and returns the folder and the recipe's path.
fn folder_with_recipe() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Rules/Recipes/Mine.RON");
    crate::base::atomic_file::AtomicFile::save(&path, notepad_recipe("   4").as_bytes()).unwrap();
    (folder, path)
}

#[test]
fn saving_writes_only_edited_files_as_they_were_encoded_and_undo_goes_back_past_it() {
    let (folder, path) = folder_with_recipe();
    let mut document = open_document(folder.path());
    set_weight(&mut document, 7);
    assert_eq!((compiled_weight(&document), document.save()), (7, Ok(SaveOutcome::Saved(1))));
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), crate::content::ron_files(folder.path()).unwrap().len()),
        (notepad_recipe("   7"), 1)
    );

    document.undo();
    assert_eq!(
        (compiled_weight(&document), document.edited_files().count(), document.conflicts().count()),
        (4, 1, 0)
    );
    document.redo();
    assert_eq!((compiled_weight(&document), document.edited_files().count()), (7, 0));
}

#[test]
fn a_change_on_disk_is_reloaded_and_never_overwritten_without_asking() {
    let (folder, path) = folder_with_recipe();
    let mut document = open_document(folder.path());
    fs::write(&path, notepad_recipe(" 5")).unwrap();
    document.reload_changed_files().unwrap();
    assert_eq!((compiled_weight(&document), document.edited_files().count()), (5, 0));

    for (outside, keeps_edits, expected) in [(" 6", false, 6), (" 8", true, 7)] {
        set_weight(&mut document, 7);
        assert_eq!(document.conflicts().count(), 0);
        fs::write(&path, notepad_recipe(outside)).unwrap();
        assert_eq!(
            (document.save(), fs::read_to_string(&path).unwrap()),
            (Ok(SaveOutcome::Conflict), notepad_recipe(outside))
        );
        document.resolve_conflicts(keeps_edits);
        document.end_gesture();
        assert_eq!(document.save(), Ok(SaveOutcome::Saved(usize::from(keeps_edits))));
        assert_eq!(compiled_weight(&open_document(folder.path())), expected);
    }

    fs::write(&path, "(steps: oops").unwrap();
    document.reload_changed_files().unwrap();
    assert!(
        document.parsed_files().recipe.is_none()
            && document.level_source_loader()().unwrap_err().to_string().contains("Mine.RON:1")
    );
}

#[test]
fn unsaved_work_is_restored_and_conflicts_with_a_file_that_has_changed_on_disk() {
    let (folder, path) = folder_with_recipe();
    let mut document = open_document(folder.path());
    set_weight(&mut document, 7);
    for (on_disk, conflicts) in [("   4", 0), (" 5", 1)] {
        fs::write(&path, notepad_recipe(on_disk)).unwrap();
        let mut later = open_document(folder.path());
        later.restore_edits(document.unsaved_edits());
        assert_eq!((compiled_weight(&later), later.conflicts().count()), (7, conflicts));
    }

    let mut later = open_document(folder.path());
    later.restore_edits(parse_ron(include_str!("../../tests/samples/unsaved-1.ron")));
    assert_eq!(
        (
            later.level_source_loader()().unwrap().recipe().unwrap().steps[0].name.as_str(),
            later.conflicts().count()
        ),
        ("kept", 0)
    );
}

fn default_source() -> LoadedLevelSource {
    LoadedLevelSource {
        content: content().clone(),
        blueprint_or_level: BlueprintOrLevel::Blueprint(built_in_blueprint("default")),
    }
}

#[test]
fn a_trace_ends_in_the_level_and_cancelling_stops_generation() {
    for seed in 0..20 {
        let mut recorder = LayoutTraceRecorder::default();
        let level = default_source()
            .generate(&crate::testing::request(seed, 1 + seed as u32 % 3), &mut recorder)
            .unwrap()
            .level;
        let mut dug = vec![None; level.passages.len()];
        for event in &recorder.trace.corridor_events {
            dug[event.id.index()] = event.passage.clone();
        }
        assert_eq!(dug.into_iter().flatten().collect::<Vec<_>>(), level.passages);

        for (footprint, room) in recorder.trace.frames.last().unwrap().rooms.iter().zip(&level.rooms) {
            let built = super::layout_trace::RoomFootprint::from(crate::base::grid::CellBounds::around(
                room.cells.iter().copied(),
            ));
            assert_eq!(
                (footprint.centre, footprint.size, footprint.storey),
                (built.centre, built.size, room.storey())
            );
        }
    }

    let mut recorder = LayoutTraceRecorder::new(std::sync::Arc::new(true.into()));
    assert!(
        default_source()
            .generate(&Request::new(1), &mut recorder)
            .unwrap_err()
            .to_string()
            .contains("cancelled")
    );
    assert!(recorder.trace.corridor_events.is_empty());
}

#[test]
fn a_batch_measures_its_seeds_in_order_and_can_be_cancelled() {
    let mut batch = SeedBatch::start(&default_source(), &Request::new(5), 6);
    while batch.is_running() {
        batch.receive_results();
        std::thread::yield_now();
    }
    let rooms = |seed| {
        crate::testing::generate_level(&built_in_blueprint("default"), &Request::new(seed)).level.rooms.len()
            as u32
    };
    assert_eq!(
        batch.summaries.iter().map(|summary| summary.metric(LevelMetric::Rooms)).collect::<Vec<_>>(),
        (5..11).map(rooms).collect::<Vec<_>>()
    );
    assert!(batch.summaries.iter().all(|summary| summary.rule_counts["main-loop"] == 1));
    assert!(LevelMetric::ALL.iter().enumerate().all(|(index, &(metric, _))| metric as usize == index));

    let mut endless = SeedBatch::start(&default_source(), &Request::new(5), u64::MAX);
    endless.cancel();
    endless.receive_results();
    assert!(!endless.is_running() && endless.summaries.is_empty());
}
