//! Tests of world generation. Generated blocks are checked by a validator that shares no code with the
//! filler.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::{
    syntax::{AllowedBlockNeighbours, BlockSpec},
    *,
};
use crate::{base::seed::shuffle, testing::proptest_config};

fn parse(name: &str, text: &str) -> Result<World, String> {
    World::parse(&SourceFile::decode(name, text.as_bytes())).map_err(|problems| problems.to_string())
}

fn world(text: &str) -> World {
    parse("test.ron", text).unwrap_or_else(|problems| panic!("{problems}"))
}

fn square(middle: [i32; 2], reach: i32) -> Region {
    Region::around(middle.into(), reach)
}

/// The distance between two sites, computed from the grid's definition and not with the code under test.
fn distance_in_steps(grid: Grid, a: Site, b: Site) -> u32 {
    let axial = |site: Site| i64::from(site.x) - i64::from(site.z.div_euclid(2));
    let across = axial(b) - axial(a);
    let down = i64::from(b.z) - i64::from(a.z);
    match grid {
        Grid::Square => a.x.abs_diff(b.x).max(a.z.abs_diff(b.z)),
        Grid::Hexagonal => across.abs().max(down.abs()).max((across + down).abs()) as u32,
    }
}

/// The name of the side of site `a` that site `b` lies against; `None` if the two are not neighbours.
fn shared_side_name(grid: Grid, a: Site, b: Site) -> Option<String> {
    let halves = |site: Site| {
        2 * i64::from(site.x) + i64::from(if grid == Grid::Square { 0 } else { site.z.rem_euclid(2) })
    };
    let vertical = ["north", "", "south"][((b.z - a.z).signum() + 1) as usize];
    let horizontal = ["west", "", "east"][((halves(b) - halves(a)).signum() + 1) as usize];
    let name = format!("{vertical}-{horizontal}").trim_matches('-').to_owned();
    (distance_in_steps(grid, a, b) == 1 && (grid == Grid::Hexagonal || !name.contains('-'))).then_some(name)
}

/// Describes the first rule of the world's file that the blocks of a region break, if there is one.
fn find_violation(world: &World, region: Region, epoch: u32) -> Option<String> {
    let blocks = world.blocks(region, epoch).unwrap();
    find_placement_violation(world, &blocks).or_else(|| find_quota_violation(world, &blocks))
}

fn has_id_or_class(block: &BlockSpec, name: &str) -> bool {
    block.id.as_str() == name || block.classes.iter().any(|class| *class == *name)
}

/// Describes the first block that breaks a connector or a minimum distance, or lies out of bounds.
fn find_placement_violation(world: &World, blocks: &Blocks) -> Option<String> {
    let spec = world.spec();
    let block_at = |site| blocks.block_index_at(site).map(|block| &spec.blocks[block]);
    for site in blocks.region.sites() {
        let Some(block) = block_at(site) else { continue };
        let reach =
            block.constraints.min_distance.values().fold(1, |max, &distance| max.max(distance as i32));
        for near in Region::around(site, reach).sites().filter(|&near| near != site) {
            let Some(other) = block_at(near) else { continue };
            let too_near = |(name, &within): (&crate::Tag, &u32)| {
                has_id_or_class(other, name.as_str()) && distance_in_steps(spec.grid, site, near) <= within
            };
            let connector = shared_side_name(spec.grid, site, near).and_then(|side| {
                let (_, name) = [&*side, "all"]
                    .iter()
                    .find_map(|side| block.sides.0.iter().find(|(own, _)| own.as_str() == *side))?;
                spec.connectors.0.iter().find(|(own, _)| own == name)
            });
            let is_refused = connector.is_some_and(|(_, connector)| match connector {
                AllowedBlockNeighbours::Allow(names) => {
                    !names.iter().any(|name| has_id_or_class(other, name.as_str()))
                }
                AllowedBlockNeighbours::Deny(names) => {
                    names.iter().any(|name| has_id_or_class(other, name.as_str()))
                }
            });
            if is_refused || block.constraints.min_distance.iter().any(too_near) {
                return Some(format!("{} at {site:?} has {} at {near:?}", block.id, other.id));
            }
        }
        if world.bounds().is_some_and(|bounds| !bounds.contains(site)) {
            return Some(format!("{site:?} is out of bounds"));
        }
    }
    None
}

/// Describes the first block that is over its maximum count or its maximum percentage.
fn find_quota_violation(world: &World, blocks: &Blocks) -> Option<String> {
    let spec = world.spec();
    let whole_world = world.bounds().filter(|_| spec.width.and(spec.height).is_some());
    for (index, (block, count)) in spec.blocks.iter().zip(blocks.counts()).enumerate() {
        let is_over_count = block.constraints.max_count.is_some_and(|max| count > max);
        let is_over_share = block.constraints.max_share.is_some_and(|percent| {
            let exceeds = |count: usize, sites: u64| count as f64 > percent * sites as f64 / 100.0 + 1e-6;
            match whole_world {
                Some(region) => exceeds(count, region.area()),
                None => exceeds(max_count_in_window(blocks, index), 40_000),
            }
        });
        if is_over_count || is_over_share {
            return Some(format!("there are too many of {}", block.id));
        }
    }
    None
}

/// The highest count of a block in any window of 200 by 200 sites, found with a summed-area table.
fn max_count_in_window(blocks: &Blocks, block: usize) -> usize {
    let [width, height] = blocks.region.size().map(|side| side as usize);
    let mut sums = vec![vec![0; width + 1]; height + 1];
    for (index, &own) in blocks.by_site.iter().enumerate() {
        let x = index % width;
        let z = index / width;
        sums[z + 1][x + 1] =
            sums[z][x + 1] + sums[z + 1][x] - sums[z][x] + usize::from(own == Some(block as u8));
    }
    let window = |x: usize, z: usize| {
        let left = x.saturating_sub(200);
        let top = z.saturating_sub(200);
        sums[z][x] + sums[top][left] - sums[top][x] - sums[z][left]
    };
    (1..=height).flat_map(|z| (1..=width).map(move |x| window(x, z))).max().unwrap()
}

prop_compose! {
    /// Generates the parts of a block other than its id: its plain fields as RON, its sides, its minimum
    /// distance, and its quotas as RON. Sides, connectors and selectors are given as indices.
    fn any_block()(
        weight in 1..20u32,
        class in 0..2usize,
        sides in prop::collection::btree_map(0..7usize, 0..3usize, 0..3),
        count in prop::option::weighted(0.15, 1..40usize),
        share in prop::option::weighted(0.3, 1..300u32),
        distance in prop::option::weighted(0.35, (0..3usize, 1..7u32)),
        lifespan in prop::option::weighted(0.35, 1..5u32),
        late in prop::bool::weighted(0.2),
    ) -> (String, BTreeMap<usize, usize>, Option<(usize, u32)>, String) {
        let field = |name: &str, value: Option<String>| value.map_or_else(String::new, |value| format!("{name}: {value},"));
        let own = format!("weight: {weight}, classes: [\"c{class}\"], late: {late}, {}", field("lifespan", lifespan.map(|it| it.to_string())));
        let quotas = field("max_count", count.map(|it| it.to_string())) + &field("max_share", share.map(|it| (f64::from(it) / 10.0 + 1.0).to_string()));
        (own, sides, distance, quotas)
    }
}

prop_compose! {
    fn any_world()(
        blocks in prop::collection::vec(any_block(), 3..7),
        connectors in prop::collection::vec((any::<bool>(), prop::collection::btree_set(0..3usize, 1..3)), 3),
        is_hexagonal: bool,
        bounds in prop::option::weighted(0.3, (10..150u32, 10..150u32)),
        has_centre: bool,
        seed: u32,
    ) -> String {
        let grid = if is_hexagonal { Grid::Hexagonal } else { Grid::Square };
        let class = blocks[2].0.split('"').nth(1).unwrap().to_owned();
        let selector = |number: usize| format!("\"{}\"", ["b0", "b1", &class][number]);
        let connectors = connectors.iter().enumerate().map(|(at, (allows, names))| {
            let names: Vec<String> = names.iter().map(|&name| selector(name)).collect();
            format!("\"k{at}\": {}([{}]),", if *allows { "Allow" } else { "Deny" }, names.join(","))
        });
        let blocks = blocks.iter().enumerate().map(|(at, (own, sides, distance, quotas))| {
            let sides: BTreeMap<_, _> = sides.iter().map(|(&side, to)| (grid.sides().get(side).map_or("all".into(), |it| it.to_string()), format!("k{to}"))).collect();
            let distance = distance.map(|(to, steps)| format!("{}: {steps}", selector(to))).unwrap_or_default();
            format!("(id: \"b{at}\", {own} sides: {sides:?}, constraints: ({quotas} min_distance: {{{distance}}})),\n")
        });
        let bounds = bounds.map(|(width, height)| format!("width: {width}, height: {height},")).unwrap_or_default();
        let centre = if has_centre { "centre: \"b1\"," } else { "" };
        format!("(seed: {seed}, grid: {grid:?}, {bounds} {centre} connectors: {{{}}}, blocks: [\n{}])", String::from_iter(connectors), String::from_iter(blocks))
    }
}

fn any_middle() -> impl Strategy<Value = [i32; 2]> {
    prop_oneof![3 => Just([0, 0]), 1 => Just([1_000_000, -1_000_001]), 1 => Just([-1_999_999_800, 1_999_999_800])]
}

proptest! {
    #![proptest_config(proptest_config(60))]
    #[test]
    fn no_constraint_is_broken_anywhere_or_at_any_time(text in any_world(), middle in any_middle(), epoch in prop_oneof![0..9u32, any::<u32>()]) {
        let world = world(&text);
        prop_assert_eq!(find_violation(&world, square(middle, 112), epoch), None);
        prop_assert!(world.spec().centre.is_none() || world.block(Site::default(), 0) == Some("b1"));
    }

    #[test]
    fn any_order_of_requests_gives_the_same_blocks(text in any_world(), middle in any_middle(), epoch in 0..20u32, order: u64) {
        let whole = world(&text).blocks(square(middle, 49), epoch).unwrap();
        let piecemeal = world(&text);
        let mut pieces: Vec<Site> = square([0, 0], 4).sites().collect();
        shuffle(&mut Seed::from(order).streams().rng(), &mut pieces);
        for Site { x, z } in pieces {
            let region = square([middle[0] + 11 * x, middle[1] + 11 * z], 5);
            piecemeal.block(region.min, epoch + 7);
            let piece = piecemeal.blocks(region, epoch).unwrap();
            prop_assert!(region.sites().all(|site| piece.at(site) == whole.at(site)));
        }
    }

    #[test]
    fn a_block_changes_only_when_its_lifespan_ends(text in any_world()) {
        let world = world(&text);
        let region = square([0, 0], 20);
        let history: Vec<Blocks> = (0..30).map(|epoch| world.blocks(region, epoch).unwrap()).collect();
        for site in region.sites() {
            let lives = history.chunk_by(|a, b| a.at(site) == b.at(site));
            for life in lives.rev().skip(1) {
                let lifespan = life[0].block_index_at(site).and_then(|block| world.spec().blocks[block].lifespan);
                prop_assert!(lifespan.is_some_and(|span| life.len() % span as usize == 0), "{site:?}");
            }
        }
    }
}

#[test]
fn the_test_validator_finds_each_kind_of_violation() {
    let rules = |fields: &str| {
        format!(r#"(connectors: {{"k": Deny(["a"])}}, blocks: [(id: "b"), (id: "a", {fields})])"#)
    };
    let loose = world(&rules(""));
    for fields in [
        r#"sides: {"east": "k"}"#,
        r#"constraints: (min_distance: {"b": 1})"#,
        "constraints: (max_count: 9)",
        "constraints: (max_share: 45)",
    ] {
        let strict = world(&rules(fields));
        assert_eq!(find_violation(&strict, square([0, 0], 110), 0), None);
        assert!(
            find_violation(&World { chunks: loose.chunks.clone(), ..strict }, square([0, 0], 110), 0)
                .is_some(),
            "{fields}"
        );
    }
}

#[test]
fn a_rare_block_comes_near_the_density_that_it_is_allowed() {
    for (grid, fields, allowed, reached) in [
        ("Square", "max_share: 1", 0.01, 0.9),
        ("Square", r#"max_share: 1, min_distance: {"rare": 5}"#, 0.01, 0.85),
        ("Hexagonal", "max_share: 30", 0.3, 0.95),
        ("Square", r#"min_distance: {"rare": 4}"#, 1.0 / 25.0, 0.65),
        ("Square", r#"min_distance: {"rare": 14}"#, 1.0 / 225.0, 0.65),
        ("Hexagonal", r#"min_distance: {"rare": 5}"#, 1.0 / 27.0, 0.65),
    ] {
        let world = world(&format!(
            r#"(grid: {grid}, blocks: [(id: "ground"), (id: "rare", constraints: ({fields}))])"#
        ));
        let blocks = world.blocks(square([70_000, 0], 208), 0).unwrap();
        let share = blocks.counts()[1] as f64 / blocks.by_site.len() as f64 / allowed;
        assert!(share > reached && blocks.by_site.iter().all(Option::is_some), "{grid} {fields}: {share}");
    }
    for bounds in ["", "width: 300, height: 90,"] {
        let world = world(&format!(
            r#"({bounds} centre: "rare", blocks: [(id: "ground", weight: 50), (id: "rare", constraints: (max_count: 12))])"#
        ));
        assert_eq!(world.blocks(square([0, 0], 150), 0).unwrap().counts()[1], 12);
    }
}

#[test]
fn blocks_with_lifespans_do_change_and_a_site_with_no_candidate_is_void() {
    let seasons = world(r#"(blocks: [(id: "bud", lifespan: 2), (id: "bloom", lifespan: 4)])"#);
    for epoch in [0, 4_000_000_000] {
        let [before, after] =
            [epoch, epoch + 4].map(|epoch| seasons.blocks(square([0, 0], 20), epoch).unwrap().by_site);
        let changed = before.iter().zip(&after).filter(|(a, b)| a != b).count();
        assert!((700..1000).contains(&changed), "{changed} of 1681");
    }
    let lonely = world(
        r#"(width: 4, height: 1, centre: "a", blocks: [(id: "a", constraints: (min_distance: {"a": 1}))])"#,
    );
    let row = lonely.blocks("-3,0,2,0".parse().unwrap(), 0).unwrap();
    assert_eq!(serde_json::to_string(&row).unwrap(), r#"[[null,"a",null,"a",null,null]]"#);
}

#[test]
fn constraints_from_the_centre_propagate_so_that_no_site_is_void() {
    let stripes = r#"(width: 12, height: 12, centre: "a", connectors: {"a": Allow(["a"]), "b": Allow(["b"]), "gap": Allow(["gap"])},
        blocks: [(id: "gap"), (id: "a", sides: {"all": "gap", "north": "b", "south": "b"}), (id: "b", sides: {"all": "gap", "north": "a", "south": "a"})])"#;
    for seed in 0..20 {
        let world = world(stripes).with_seed(seed);
        assert_eq!(world.blocks(world.bounds().unwrap(), 0).unwrap().counts().iter().sum::<usize>(), 144);
    }
}

#[test]
fn a_block_that_needs_a_scarce_neighbour_leaves_no_void_along_the_seams() {
    for scarcity in ["weight: 0", "constraints: (max_count: 1)"] {
        let world = world(&format!(
            r#"(centre: "keep", connectors: {{"c": Allow(["keep"])}}, blocks: [(id: "keep", {scarcity}), (id: "field"),
                (id: "gate", weight: 100, sides: {{"north": "c"}})])"#
        ));
        let region = square([0, 0], 80);
        let blocks = world.blocks(region, 0).unwrap();
        assert_eq!(region.sites().filter(|&site| blocks.at(site).is_none()).count(), 0, "{scarcity}");
    }
}

#[test]
fn a_block_that_keeps_the_ground_away_does_not_take_its_place() {
    for (buffer, camps) in
        [("", 0..1), (r#"(id: "clearing", weight: 20, constraints: (max_share: 30))"#, 10..200)]
    {
        let camp = r#"(id: "camp", constraints: (min_distance: {"forest": 1}))"#;
        let world = world(&format!(r#"(blocks: [(id: "forest", weight: 80), {camp}, {buffer}])"#));
        let region = square([0, 0], 50);
        let blocks = world.blocks(region, 0).unwrap();
        let count = |id| region.sites().filter(|&site| blocks.at(site) == Some(id)).count();
        assert!(
            camps.contains(&count("camp")) && count("forest") > 6000,
            "{} {}",
            count("camp"),
            count("forest")
        );
    }
}

#[test]
fn constrained_blocks_survive_ageing_double_quotas_and_needing_each_other() {
    let counts = |text: &str, epoch| world(text).blocks(square([0, 0], 150), epoch).unwrap().counts();
    let wells = r#"(blocks: [(id: "grass", weight: 10, lifespan: 5), (id: "well", lifespan: 5, constraints: (min_distance: {"well": 4}))])"#;
    let first = counts(wells, 0)[1] as f64;
    let later = counts(wells, 50)[1] as f64;
    assert!((0.7..0.9).contains(&(later / first)), "{first} and {later}");

    for (bounds, constraints, count) in [
        ("", "max_count: 1, max_share: 0.1", 1),
        ("", "max_count: 3, max_share: 0.01", 3),
        ("height: 12,", r#"max_count: 10, min_distance: {"r": 10}"#, 10),
    ] {
        for seed in 0..4 {
            let text = format!(
                r#"(seed: {seed}, {bounds} blocks: [(id: "g"), (id: "r", constraints: ({constraints}))])"#
            );
            assert_eq!(counts(&text, 0)[1], count, "{text}");
        }
    }
    for text in [
        r#"(connectors: {"wet": Allow(["water", "sand"])}, blocks: [(id: "grass", weight: 5),
            (id: "water", sides: {"all": "wet"}, constraints: (max_share: 10)), (id: "sand", constraints: (max_share: 15))])"#,
        r#"(connectors: {"l": Allow(["l"]), "r": Allow(["r"])}, blocks: [(id: "grass"),
            (id: "l", sides: {"east": "r"}, constraints: (max_share: 1)), (id: "r", sides: {"west": "l"}, constraints: (max_share: 1))])"#,
    ] {
        let counts = counts(text, 0);
        assert!(counts.iter().sum::<usize>() == 301 * 301 && counts[1] > 100, "{counts:?}");
    }
}

#[test]
fn json_means_the_same_as_ron() {
    let json = r#"{"seed": 5, "strategy": "squareGrid", "mapCenter": "b", "initialMapSize": 4, "bounds": {"horizontal": 10, "vertical": 7},
        "blocks": [{"id": "a", "classes": ["low"], "connectors": {"UP": "k", "RIGHT": "n", "BOTTOM": "k", "LEFT": "n"}, "constraints": {}},
            {"id": "b", "constraints": {"maxOccupation": 9, "maxOccupationPercentage": 12.5, "minimumDistance": {"b": 1}}}],
        "connectors": [{"id": "k", "type": "whitelist", "blockIds": ["b"], "blockClasses": ["low"]}, {"id": "n", "type": "blacklist", "blockIds": ["b"]}]}"#;
    let ron = r#"(seed: 5, centre: "b", initial_size: 4, width: 10, height: 7, connectors: {"k": Allow(["b", "low"]), "n": Deny(["b"])},
        blocks: [(id: "a", classes: ["low"], sides: {"north": "k", "east": "n", "south": "k", "west": "n"}),
            (id: "b", constraints: (max_count: 9, max_share: 12.5, min_distance: {"b": 1}))])"#;
    let read = parse("a.JSON", json).unwrap();
    assert_eq!(read.spec(), world(ron).spec());
    assert_eq!(
        [read.bounds().unwrap(), read.initial_region()].map(<[i32; 4]>::from),
        [[-5, -3, 4, 3], [-2, -2, 1, 1]]
    );
}

#[test]
fn a_wrong_world_is_refused_with_the_cause() {
    for (fields, block, expected) in [
        ("", r#"sides: {"nort": "k"}"#, "did you mean `north`"),
        ("grid: Hexagonal,", r#"sides: {"north": "k"}"#, "no side `north`"),
        ("", r#"sides: {"all": "kk"}"#, "no connector called `kk`"),
        ("", r#"constraints: (min_distance: {"c": 2})"#, "id or class `c`"),
        ("", r#"constraints: (min_distance: {"a": 251})"#, "distance over 250"),
        ("", "constraints: (max_share: 101)", "not from 0 to 100"),
        ("", "lifespan: 0", "lifespan of 0"),
        ("", "lifespan: 1009", "no common multiple"),
        (r#"centre: "b","#, "constraints: (max_count: 0)", "may be none"),
        (r#"centre: "z","#, "", "no block has the id `z`"),
        ("width: 0,", "", "width is from 1"),
        ("format: 2,", "", "format 2"),
    ] {
        let text = format!(
            r#"({fields} connectors: {{"k": Deny([])}}, blocks: [(id: "a", lifespan: 2), (id: "b", {block})])"#
        );
        let error = parse("a.ron", &text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_world_of_format_1_gives_the_blocks_that_it_always_has() {
    let world = world(include_str!("../../tests/samples/world-1.ron"));
    let rows = |middle, epoch| {
        let blocks = world.blocks(Region::around(middle, 10), epoch).unwrap();
        blocks
            .rows()
            .map(|row| row.map(|id| id.map_or(" ", |id| &id[..1])).collect::<String>() + "\n")
            .collect::<String>()
    };
    insta::assert_snapshot!(rows(Site::new(0, 0), 0) + "\n" + &rows(Site::new(-1_000_016, 48), 9));
}
