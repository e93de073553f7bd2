//! Tests of graph rewriting: the matcher against brute force, and the effects of rules and steps.

use std::{collections::BTreeSet, ops::ControlFlow};

use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use proptest::prelude::*;

use super::{
    draft::{DraftMissionGraph, DraftPassage, DraftRoom, PatternMatch},
    matcher::RuleMatcher,
};
use crate::{
    Blueprint, Error, Request, Seed,
    base::ids::{Kind, Tag},
    content::grammar::{
        GraphPattern, PassageFilter, PassageMatchCondition, RewriteRule, RoomMatchCondition, RuleRoomIndex,
        RuleRoomPair,
    },
    generate,
    level::mission::Mission,
    testing::{content, generate_level, proptest_config, recipe_blueprint},
};

/// The room kinds that the random graphs and patterns use.
const KINDS: [&str; 2] = ["room", "key"];

fn tags_if(has_tag: bool) -> Vec<Tag> {
    has_tag.then(|| "dark".into()).into_iter().collect()
}

/// A small random graph. One room may have been deleted, which leaves a gap in the node indices.
fn any_draft() -> impl Strategy<Value = DraftMissionGraph> {
    let rooms = prop::collection::vec((0..2usize, any::<bool>()), 2..7);
    let passages = prop::collection::vec((0..64usize, 0..64usize, prop::bool::weighted(0.2)), 0..12);
    (rooms, passages, 0..12usize).prop_map(|(rooms, passages, deleted)| {
        let mut draft = DraftMissionGraph::default();
        let room = |&(kind, tag): &(usize, bool)| DraftRoom {
            kind: KINDS[kind].into(),
            tags: tags_if(tag),
            ..DraftRoom::default()
        };
        let nodes: Vec<NodeIndex> = rooms.iter().map(|spec| draft.graph.add_node(room(spec))).collect();
        for (from, step, collapses) in passages {
            let mut passage = DraftPassage::default();
            passage.gates.collapses = collapses;
            let to = from + 1 + step % (nodes.len() - 1);
            draft.graph.add_edge(nodes[from % nodes.len()], nodes[to % nodes.len()], passage);
        }
        draft.graph.remove_node(NodeIndex::new(deleted));
        draft
    })
}

fn any_pattern(rooms: usize) -> impl Strategy<Value = GraphPattern> {
    let rare = || prop::bool::weighted(0.12);
    let room = (
        prop::option::weighted(0.3, 0..2usize),
        rare(),
        rare(),
        0..2usize,
        prop::option::weighted(0.2, 1..4usize),
    );
    let room = room.prop_map(|(kind, tag, without, min_degree, max_degree)| RoomMatchCondition {
        kinds: kind.map(|kind| Kind::from(KINDS[kind])).into_iter().collect(),
        tags: tags_if(tag),
        forbidden_tags: tags_if(without),
        min_degree,
        max_degree,
    });
    let class = prop::sample::select(vec![
        PassageFilter::Plain,
        PassageFilter::Any,
        PassageFilter::Any,
        PassageFilter::Collapsing,
    ]);
    let passage = (0..rooms, 0..rooms, class).prop_map(|(from, to, class)| PassageMatchCondition {
        ends: RuleRoomPair { from: RuleRoomIndex(from), to: RuleRoomIndex(to) },
        class,
        tags: Vec::new(),
    });
    (prop::collection::vec(room, rooms), prop::collection::vec(passage, 0..4)).prop_map(
        |(rooms, mut passages)| {
            passages.retain(|passage| passage.ends.from != passage.ends.to);
            GraphPattern { rooms, passages }
        },
    )
}

fn any_rule() -> impl Strategy<Value = RewriteRule> {
    (1..4usize)
        .prop_flat_map(|rooms| (any_pattern(rooms), prop::collection::vec(any_pattern(rooms + 1), 0..2)))
        .prop_map(|(condition, unless)| RewriteRule {
            name: String::new(),
            condition,
            unless,
            replacements: Vec::new(),
        })
}

/// Lists every way to extend `start` to `length` distinct items.
fn arrangements<T: Copy + PartialEq>(start: &[T], items: &[T], length: usize) -> Vec<Vec<T>> {
    if start.len() == length {
        return vec![start.to_vec()];
    }
    let unused = items.iter().filter(|item| !start.contains(item));
    unused.flat_map(|&item| arrangements(&[start, &[item]].concat(), items, length)).collect()
}

/// Finds a pattern's matches by trying every assignment of rooms and passages. It shares no code with the
/// matcher.
fn brute_force(
    draft: &DraftMissionGraph,
    pattern: &GraphPattern,
    base: &PatternMatch,
) -> BTreeSet<PatternMatch> {
    let graph = &draft.graph;
    let ends = |edge| graph.edge_endpoints(edge).unwrap();
    let room_fits = |(&node, test): (&NodeIndex, &RoomMatchCondition)| {
        let degree =
            graph.edge_indices().filter(|&edge| ends(edge).0 == node || ends(edge).1 == node).count();
        let has_tag = !graph[node].tags.is_empty();
        test.kinds.iter().all(|kind| *kind == graph[node].kind)
            && (has_tag || test.tags.is_empty())
            && (!has_tag || test.forbidden_tags.is_empty())
            && (test.min_degree..=test.max_degree.unwrap_or(usize::MAX)).contains(&degree)
    };
    let nodes: Vec<NodeIndex> = graph.node_indices().collect();
    let edges: Vec<EdgeIndex> = graph.edge_indices().filter(|edge| !base.passages.contains(edge)).collect();
    let choices = arrangements(&[], &edges, pattern.passages.len());

    let mut found = BTreeSet::new();
    for rooms in arrangements(&base.rooms, &nodes, pattern.rooms.len()) {
        let passage_fits = |(&edge, test): (&EdgeIndex, &PassageMatchCondition)| {
            ends(edge) == (rooms[test.ends.from.0], rooms[test.ends.to.0])
                && (test.class == PassageFilter::Any
                    || graph[edge].gates.collapses == (test.class == PassageFilter::Collapsing))
        };
        if rooms.iter().zip(&pattern.rooms).all(room_fits) {
            let fitting =
                choices.iter().filter(|passages| passages.iter().zip(&pattern.passages).all(passage_fits));
            found.extend(
                fitting.map(|passages| PatternMatch { rooms: rooms.clone(), passages: passages.clone() }),
            );
        }
    }
    found
}

proptest! {
    #![proptest_config(proptest_config(1500))]

    #[test]
    fn the_matcher_agrees_with_brute_force(draft in any_draft(), rule in any_rule(), seed: u64) {
        let mut expected = brute_force(&draft, &rule.condition, &PatternMatch::default());
        expected.retain(|found| rule.unless.iter().all(|unless| brute_force(&draft, unless, found).is_empty()));

        let mut found = Vec::new();
        let mut matcher = RuleMatcher { draft: &draft, rng: &mut Seed::from(seed).streams().rng(), budget: &mut usize::MAX.clone() };
        matcher.visit_matches(&rule, |one| {
            found.push(one);
            ControlFlow::Continue(())
        });
        found.sort();
        prop_assert_eq!(found, Vec::from_iter(expected));
    }
}

/// Lists a mission's passages as `from>to`, with each room's kind after its name unless it is a plain room.
fn describe_passages(mission: &Mission) -> Vec<String> {
    let room =
        |id| format!("{}{}", mission.room(id).name, mission.room(id).kind.as_str().replace(Kind::ROOM, ""));
    let mut lines: Vec<String> = mission
        .passages
        .iter()
        .map(|passage| format!("{}>{}", room(passage.from), room(passage.to)))
        .collect();
    lines.sort();
    lines
}

/// A recipe that applies each of these rules once, in order.
fn once_each(rules: &[&str]) -> Blueprint {
    let steps: String =
        (0..rules.len()).map(|n| format!("(name: \"{n}\", rules: {{\"{n}\": 1}}),")).collect();
    let rules: String =
        rules.iter().enumerate().map(|(n, rule)| format!("(name: \"{n}\", {rule}),")).collect();
    recipe_blueprint(&format!("steps: [{steps}], rules: [{rules}]"))
}

/// A rule that replaces the passage from the start with two arcs, one of them through a room tagged `dark`.
const LOOP_RULE: &str = r#"find: (rooms: {"s": (kind: "start"), "g": ()}, passages: [(path: "s > g")]),
    into: [(rooms: {"a": (tags: ["dark"]), "b": ()}, passages: [(path: "s > a > g"), (path: "s > b > g")])]"#;

#[test]
fn a_rule_removes_the_passages_it_names_and_leaves_the_rest() {
    let retype = r#"find: (rooms: {"a": (tags: ["dark"]), "g": (kind: "GOAL")}, passages: [(path: "a > g")]),
        into: [(rooms: {"a": (kind: "key", untag: ["dark"]), "x": ()}, passages: [(path: "a > x > g")])]"#;
    let mission = generate_level(&once_each(&[LOOP_RULE, retype]), &Request::new(1)).level.mission();
    assert_eq!(describe_passages(&mission), ["0start>2key", "0start>3", "2key>4", "3>1goal", "4>1goal"]);
    assert!(mission.rooms[2].tags.is_empty());
    assert_eq!(mission.rooms[2].keys.len(), 1);
}

#[test]
fn a_deleted_room_takes_its_passages_with_it() {
    let delete = r#"find: (rooms: {"a": (kind: "room", without: ["dark"])}), into: [(delete: ["a"])]"#;
    let mission = generate_level(&once_each(&[LOOP_RULE, delete]), &Request::new(1)).level.mission();
    assert_eq!(describe_passages(&mission), ["0start>2", "2>1goal"]);
}

#[test]
fn minted_keys_are_fresh_and_a_gate_survives_being_split() {
    let lock = r#"find: (rooms: {"a": (), "g": (kind: "goal")}, passages: [(path: "a > g")]),
        into: [(mint: ["k"], rooms: {"a": (keys: ["k", "red"]), "x": ()}, passages: [(path: "a > x", needs: ["k"]), (path: "x > g")])]"#;
    let split = r#"find: (rooms: {"s": (kind: "start"), "b": ()}, passages: [(path: "s > b", is: Locked)]),
        into: [(rooms: {"x": ()}, passages: [(path: "s > x"), (path: "x > b", like: "s > b")])]"#;
    let level = generate_level(&once_each(&[lock, lock, split]), &Request::new(1)).level;
    let mut locks: Vec<String> = (level.passages.iter())
        .filter_map(|passage| {
            Some(format!("{}>{} {}", passage.from, passage.to, passage.back.as_ref()?.needs.first()?))
        })
        .collect();
    locks.sort();
    assert_eq!(locks, ["2>3 green", "4>2 blue"]);
}

#[test]
fn each_kind_of_count_is_kept() {
    let rooms = |times: &str, seed| {
        let blueprint = recipe_blueprint(&format!(
            "rooms: (40, 40), steps: [(name: \"a\", times: {times}, rules: {{\"lengthen\": 1}})]"
        ));
        generate_level(&blueprint, &Request::new(seed)).level.rooms.len()
    };
    assert_eq!([rooms("Once", 1), rooms("UntilRooms(17)", 1), rooms("UntilPercent(50)", 1)], [3, 17, 20]);
    assert_eq!(
        (0..30).map(|seed| rooms("Between(2, 4)", seed)).collect::<BTreeSet<_>>(),
        BTreeSet::from([4, 5, 6])
    );

    let marking = recipe_blueprint(
        r#"steps: [(name: "a", times: UntilRooms(9), rules: {"lengthen": 1}), (name: "b", times: UntilNoMatch, rules: {"mark": 1})],
        rules: [(name: "mark", find: (rooms: {"a": (without: ["seen"])}), into: [(rooms: {"a": (tags: ["seen"])})])]"#,
    );
    assert!(
        generate_level(&marking, &Request::new(1))
            .level
            .rooms
            .iter()
            .all(|room| room.tags == [Tag::from("seen")])
    );
}

#[test]
fn endless_growth_is_refused_by_name() {
    let blueprint =
        recipe_blueprint(r#"steps: [(name: "forever", times: UntilNoMatch, rules: {"lengthen": 1})]"#);
    let Err(Error::BadInput(problems)) = generate(content(), &blueprint, &Request::new(1)) else {
        panic!("it ended")
    };
    assert!(
        problems.to_string().contains("the step `forever` went on until there are more rooms than the limit")
    );
}

#[cfg(feature = "game")]
#[test]
fn replaying_the_record_gives_the_level_again() {
    for seed in 0..20 {
        let generated = generate_level(&crate::testing::built_in_blueprint("default"), &Request::new(seed));
        let history = generated.history.unwrap();
        let replayed = history.replay(usize::MAX, &content().kinds);
        assert_eq!(replayed.rooms, generated.level.mission().rooms);
        assert_eq!(describe_passages(&replayed), describe_passages(&generated.level.mission()));
        assert_eq!(describe_passages(&history.replay(0, &content().kinds)), ["0start>1goal"]);
    }
}

#[test]
fn adding_a_step_does_not_reshuffle_the_others() {
    let grow = r#"(name: "grow", times: UntilRooms(12), rules: {"lengthen": 3, "side-loop": 1})"#;
    let idle = r#"rules: [(name: "idle", find: (rooms: {"a": ()}), into: [()])]"#;
    let level_from = |steps: &str| {
        generate_level(&recipe_blueprint(&format!("steps: [{steps}], {idle}")), &Request::new(5)).level
    };

    let plain = level_from(grow);
    let padded =
        level_from(&format!("(name: \"idle\", times: Between(1, 5), rules: {{\"idle\": 1}}), {grow}"));
    assert_eq!(plain, padded);
}
