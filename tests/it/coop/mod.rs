//! Tests of co-op games between separate processes, over UDP on the loopback interface.

mod bot;
mod relay;
mod soak;

use std::net::SocketAddr;

use bot::BotProcess;
use relay::LossyRelay;
use serde_json::Value;

use crate::{TestDir, lock_heavy_tests};

/// The built-in rules of a run, which some tests override with an edited copy.
const RUN_RULES: &str = include_str!("../../../assets/run.ron");
/// A DOT graph whose only route crosses a collapsing bridge and then a locked door.
const BRIDGE_AND_DOOR_GRAPH: &str =
    "digraph { start [label=s]; goal [label=t]; vault [label=K]; start -- span;
    span -- brink [label=collapses]; brink -> gate; gate -- vault; gate -- hall [label=K]; hall -- goal }";

/// Whether guests connect straight to the host, or through a relay that delays and drops datagrams.
#[derive(Clone, Copy, PartialEq)]
enum NetworkQuality {
    Direct,
    Lossy,
}

/// Four bot processes in one co-op game: the host first, and then three guests.
struct BotTeam {
    bots: Vec<BotProcess>,
    relays: Vec<LossyRelay>,
    /// The guests' working folder. It is empty, so they must get all content from the host.
    guest_dir: TestDir,
}

impl BotTeam {
    fn start(dir: &TestDir, arguments: &str, network: NetworkQuality) -> Self {
        let (host, address) = BotProcess::host(dir, &format!("--players 4 {arguments}"));
        let guest_dir = TestDir::new();
        let relays: Vec<_> = (0..3)
            .filter(|_| network == NetworkQuality::Lossy)
            .map(|nth| LossyRelay::start(address, nth))
            .collect();
        let join_address = |nth: usize| relays.get(nth).map_or(address, |relay| relay.address);
        let bots = [host]
            .into_iter()
            .chain((0..3).map(|nth| BotProcess::join(&guest_dir, join_address(nth), "")))
            .collect();
        Self { bots, relays, guest_dir }
    }

    /// Waits for all four bots, asserts that their reports of every run agree, and returns the host's
    /// reports.
    #[track_caller]
    fn finish(self) -> Vec<Value> {
        let mut all: Vec<Vec<Value>> = self.bots.into_iter().map(BotProcess::wait_for_reports).collect();
        let shared = |runs: &[Value]| -> Vec<_> {
            let fields = ["seed", "level_hash", "outcome", "seconds", "kills", "score", "players"];
            runs.iter().map(|run| fields.map(|field| run[field].clone())).collect()
        };
        for runs in &all {
            assert_eq!(shared(runs), shared(&all[0]));
        }
        assert!(all[0].iter().all(|run| run["players"] == 4), "{:?}", all[0]);
        assert_eq!(self.guest_dir.path("").read_dir().unwrap().count(), 0, "a guest writes nothing");
        all.swap_remove(0)
    }
}

#[track_caller]
fn assert_extracted(runs: &[Value], count: usize) {
    assert!(runs.len() == count && runs.iter().all(|run| run["outcome"] == "extracted"), "{runs:?}");
}

/// Has four bots play seeds 1 to `count` one after another, and checks that the last level is the one that a
/// lone player gets.
fn play_seeds_in_a_row(count: usize) {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    let arguments = format!("--seed 1 --count {count} --peaceful --speed 20");
    let runs = BotTeam::start(&dir, &arguments, NetworkQuality::Direct).finish();
    assert_extracted(&runs, count);

    let alone = dir.run(&format!("autoplay --seed {count} --peaceful --json")).assert_status(0).json();
    assert_eq!(runs[count - 1]["level_hash"], alone["level_hash"]);
}

#[test]
fn four_bots_finish_two_seeds_together() {
    play_seeds_in_a_row(2);
}

/// This game runs at normal speed, so that the relay's delay is realistic.
#[test]
fn four_bots_cross_a_bridge_and_open_a_door_on_a_bad_network() {
    let dir = TestDir::new();
    dir.write("level.dot", BRIDGE_AND_DOOR_GRAPH);
    dir.write("mine/assets/run.ron", RUN_RULES.replace("seconds: 45", "seconds: 2"));
    let arguments = "--content mine --graph level.dot --seed 1 --peaceful";
    assert_extracted(&BotTeam::start(&dir, arguments, NetworkQuality::Lossy).finish(), 1);
}

/// Has four bots fight through a recipe and rules that only the host has on disk.
fn fight_through_the_hosts_content(network: NetworkQuality, speed: u32) {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    let recipe = include_str!("../../../rules/recipes/tutorial.ron");
    dir.write("mine/rules/recipes/crypt.ron", format!("// Ours.\n{recipe}"));
    dir.write(
        "mine/assets/run.ron",
        RUN_RULES.replace("seconds: 45", "seconds: 12").replace("bonus: 500", "bonus: 77000"),
    );

    let arguments = format!("--content mine --recipe crypt --seed 3 --speed {speed}");
    let runs = BotTeam::start(&dir, &arguments, network).finish();
    assert_extracted(&runs, 1);
    assert!(runs[0]["kills"].as_u64() > Some(0) && runs[0]["score"].as_u64() > Some(77_000), "{runs:?}");
}

#[test]
fn four_bots_fight_through_content_that_only_the_host_has() {
    fight_through_the_hosts_content(NetworkQuality::Direct, 4);
}

/// Measures what the host sends to one guest while 50 enemies hunt the team for `seconds`.
fn check_bandwidth_with_50_hunters(seconds: u64) {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    dir.write("small.dot", "graph { a [label=s]; z [label=t]; a -- b -- z }");
    dir.write("mine/assets/stock.ron", "(stock: [])");
    dir.write(
        "mine/assets/items.ron",
        include_str!("../../../assets/items.ron").replace("damage: ", "damage: 0.00"),
    );
    let run = RUN_RULES
        .replace("seconds: 45", &format!("seconds: {seconds}"))
        .replace("count: 22, seconds: 40", "count: 50, seconds: 0");
    dir.write(
        "mine/assets/run.ron",
        run.replace("health: 100", "health: 100000").replace("numbers: 0.5", "numbers: 0"),
    );
    let mut team = BotTeam::start(
        &dir,
        "--content mine --graph small.dot --pacing none --seed 1",
        NetworkQuality::Lossy,
    );
    team.bots[0].wait_for_line("the extraction was called");
    let relay = team.relays.remove(0);
    let before = relay.bytes_to_guest();
    let runs = team.finish();
    let rate = (relay.bytes_to_guest() - before) / seconds;
    println!("{rate} bytes a second");
    assert!(rate < 30_000 && runs[0]["most_hunters"].as_u64() >= Some(50), "{rate} {runs:?}");
}

#[test]
fn a_guest_receives_under_30_kilobytes_a_second_with_50_hunters() {
    check_bandwidth_with_50_hunters(8);
}

fn host_bridge_and_door_level(dir: &TestDir, arguments: &str) -> (BotProcess, SocketAddr) {
    dir.write("gauntlet.dot", BRIDGE_AND_DOOR_GRAPH);
    BotProcess::host(dir, &format!("--graph gauntlet.dot --seed 1 --peaceful {arguments}"))
}

#[test]
fn a_late_guest_finds_the_door_open_and_the_bridge_down() {
    let dir = TestDir::new();
    let (mut host, address) = host_bridge_and_door_level(&dir, "--speed 3");
    host.wait_for_line("a bridge fell");
    host.wait_for_line("a door opened");
    let mut late = BotProcess::join(&dir, address, "");
    assert!(late.wait_for_line("in the level").ends_with("keys 1, doors open 1, bridges down 1"));
    let host = host.wait_for_reports();
    let late = late.wait_for_reports();
    assert_extracted(&late, 1);
    assert!(host[0]["players"] == 2 && host[0]["level_hash"] == late[0]["level_hash"]);
}

#[test]
fn the_others_finish_when_a_guest_is_killed() {
    let dir = TestDir::new();
    let (mut host, address) = host_bridge_and_door_level(&dir, "--players 3 --speed 3");
    let [doomed, stays] =
        ["Doomed", "Stays"].map(|name| BotProcess::join(&dir, address, &format!("--name {name}")));
    host.wait_for_line("a bridge fell");
    drop(doomed);
    host.wait_for_line("Doomed left");
    for runs in [host, stays].map(BotProcess::wait_for_reports) {
        assert_extracted(&runs, 1);
        assert_eq!(runs[0]["players"], 2);
    }
}

#[test]
fn a_guest_says_so_when_its_host_is_killed() {
    let dir = TestDir::new();
    let (host, address) = host_bridge_and_door_level(&dir, "--players 2");
    let mut guest = BotProcess::join(&dir, address, "");
    guest.wait_for_line("in the level");
    drop(host);
    assert_eq!(
        guest
            .wait_for_exit()
            .assert_status(2)
            .assert_prints("the host has not answered for 10 seconds")
            .stdout,
        ""
    );
}

#[test]
fn only_the_right_password_gets_in() {
    let dir = TestDir::new();
    let (host, address) = host_bridge_and_door_level(&dir, "--players 2 --speed 20 --password sésame");
    for wrong in ["--password sesame --name Wrong", "--name Wrong"] {
        BotProcess::join(&dir, address, wrong)
            .wait_for_exit()
            .assert_status(2)
            .assert_prints("the password is wrong");
    }
    assert_extracted(&BotProcess::join(&dir, address, "--password sésame").wait_for_reports(), 1);
    assert!(!host.wait_for_exit().assert_status(0).stderr.contains("Wrong"));
}

#[test]
fn mistakes_on_the_command_line_are_named() {
    let dir = TestDir::new();
    let taken = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    dir.run(&format!("autoplay --host {address}")).assert_status(2).assert_prints("cannot host on");
    dir.run("autoplay --host 127.0.0.1:99999").assert_status(2).assert_prints("not a known address");
    dir.run("autoplay --host 127.0.0.1:0 --players 5").assert_status(2).assert_prints("--players");
    dir.run(&format!("autoplay --join {address} --seed 1"))
        .assert_status(2)
        .assert_prints("cannot be used with");
    dir.run("autoplay --password secret").assert_status(2).assert_prints("--host");
    dir.run(&format!("design --join {address}")).assert_status(2).assert_prints("only a host can design");
    dir.run(&format!("autoplay --join {address}")).assert_status(2).assert_prints("nobody answers");
}

#[test]
fn a_team_goes_down_from_the_town_and_comes_back_together() {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    let mut team = BotTeam::start(
        &dir,
        "--expedition --seed 2 --recipe tutorial --peaceful --speed 5",
        NetworkQuality::Direct,
    );
    for bot in &mut team.bots[1..] {
        bot.wait_for_line("in the town, with 0 dungeons done");
        bot.wait_for_line("in the town, with 1 dungeon done");
    }
    let runs = team.finish();
    assert_extracted(&runs, 1);
    assert!(runs[0]["returned"] == true && runs[0]["seed"].as_str().unwrap().starts_with("2@"));
}
