//! Co-op games between separate processes, over UDP on loopback.

mod bot;
mod relay;

use std::net::SocketAddr;

use bot::Bot;
use relay::Relay;
use serde_json::Value;

use crate::{Desk, turn};

const RUN: &str = include_str!("../../../assets/run.ron");
const GAUNTLET: &str = "digraph { start [label=s]; goal [label=t]; vault [label=K]; start -- span;
    span -- brink [label=collapses]; brink -> gate; gate -- vault; gate -- hall [label=K]; hall -- goal }";

#[derive(Clone, Copy, PartialEq)]
enum Network {
    Direct,
    Relayed,
}

/// A host and three guests, who have a folder of their own with nothing in it.
struct Party {
    bots: Vec<Bot>,
    relays: Vec<Relay>,
    away: Desk,
}

impl Party {
    fn gather(desk: &Desk, arguments: &str, network: Network) -> Self {
        let ((host, address), away) = (Bot::host(desk, &format!("--players 4 {arguments}")), Desk::new());
        let relays: Vec<_> =
            (0..3).filter(|_| network == Network::Relayed).map(|nth| Relay::to(address, nth)).collect();
        let through = |nth: usize| relays.get(nth).map_or(address, |relay| relay.address);
        let bots = [host].into_iter().chain((0..3).map(|nth| Bot::join(&away, through(nth), ""))).collect();
        Self { bots, relays, away }
    }

    /// The host's reports, once all four are seen to have ended each run alike and together.
    #[track_caller]
    fn finish(self) -> Vec<Value> {
        let mut all: Vec<Vec<Value>> = self.bots.into_iter().map(Bot::reports).collect();
        let shared = |runs: &[Value]| -> Vec<_> {
            let fields = ["seed", "level_hash", "outcome", "seconds", "kills", "score", "players"];
            runs.iter().map(|run| fields.map(|field| run[field].clone())).collect()
        };
        all.iter().for_each(|runs| assert_eq!(shared(runs), shared(&all[0])));
        assert!(all[0].iter().all(|run| run["players"] == 4), "{:?}", all[0]);
        assert_eq!(self.away.path("").read_dir().unwrap().count(), 0, "a guest writes nothing");
        all.swap_remove(0)
    }
}

#[track_caller]
fn assert_extracted(runs: &[Value], count: usize) {
    assert!(runs.len() == count && runs.iter().all(|run| run["outcome"] == "extracted"), "{runs:?}");
}

#[test]
fn four_bots_finish_twenty_seeds_together() {
    let (_turn, desk) = (turn(), Desk::new());
    let runs = Party::gather(&desk, "--seed 1 --count 20 --peaceful --speed 20", Network::Direct).finish();
    assert_extracted(&runs, 20);
    let alone = desk.run("autoplay --seed 20 --peaceful --json").exits(0).json();
    assert_eq!(runs[19]["level_hash"], alone["level_hash"]);
}

/// In real time, so that the delay is what it says. Many games run at once instead.
#[test]
fn four_bots_finish_twenty_seeds_together_on_a_bad_network() {
    let (_turn, desk) = (turn(), Desk::new());
    let parties: Vec<_> = (1..=20)
        .map(|seed| Party::gather(&desk, &format!("--seed {seed} --peaceful"), Network::Relayed))
        .collect();
    parties.into_iter().for_each(|party| assert_extracted(&party.finish(), 1));
}

#[test]
fn four_bots_fight_through_content_that_only_the_host_has() {
    let (_turn, desk) = (turn(), Desk::new());
    let recipe = include_str!("../../../rules/recipes/tutorial.ron");
    desk.write("mine/rules/recipes/crypt.ron", format!("// Ours.\n{recipe}"));
    desk.write(
        "mine/assets/run.ron",
        RUN.replace("seconds: 45", "seconds: 12").replace("bonus: 500", "bonus: 77000"),
    );
    let games = [(Network::Direct, 4), (Network::Relayed, 1)].map(|(network, speed)| {
        Party::gather(&desk, &format!("--content mine --recipe crypt --seed 3 --speed {speed}"), network)
    });
    for runs in games.map(Party::finish) {
        assert_extracted(&runs, 1);
        assert!(runs[0]["kills"].as_u64() > Some(0) && runs[0]["score"].as_u64() > Some(77_000), "{runs:?}");
    }
}

#[test]
fn a_guest_receives_under_30_kilobytes_a_second_with_50_hunters() {
    const SECONDS: u64 = 30;
    let (_turn, desk) = (turn(), Desk::new());
    desk.write("small.dot", "graph { a [label=s]; z [label=t]; a -- b -- z }");
    desk.write("mine/assets/stock.ron", "(stock: [])");
    desk.write(
        "mine/assets/items.ron",
        include_str!("../../../assets/items.ron").replace("damage: ", "damage: 0.00"),
    );
    let run = RUN
        .replace("seconds: 45", &format!("seconds: {SECONDS}"))
        .replace("count: 22, seconds: 40", "count: 50, seconds: 0");
    desk.write(
        "mine/assets/run.ron",
        run.replace("health: 100", "health: 100000").replace("numbers: 0.5", "numbers: 0"),
    );
    let mut party =
        Party::gather(&desk, "--content mine --graph small.dot --pacing none --seed 1", Network::Relayed);
    party.bots[0].says("the extraction was called");
    let relay = party.relays.remove(0);
    let before = relay.bytes_to_guest();
    let runs = party.finish();
    let rate = (relay.bytes_to_guest() - before) / SECONDS;
    println!("{rate} bytes a second");
    assert!(rate < 30_000 && runs[0]["most_hunters"].as_u64() >= Some(50), "{rate} {runs:?}");
}

fn gauntlet(desk: &Desk, arguments: &str) -> (Bot, SocketAddr) {
    desk.write("gauntlet.dot", GAUNTLET);
    Bot::host(desk, &format!("--graph gauntlet.dot --seed 1 --peaceful {arguments}"))
}

#[test]
fn a_late_guest_finds_the_door_open_and_the_bridge_down() {
    let desk = Desk::new();
    let (mut host, address) = gauntlet(&desk, "--speed 3");
    host.says("a bridge fell");
    host.says("a door opened");
    let mut late = Bot::join(&desk, address, "");
    assert!(late.says("in the level").ends_with("keys 1, doors open 1, bridges down 1"));
    let [host, late] = [host, late].map(Bot::reports);
    assert_extracted(&late, 1);
    assert!(host[0]["players"] == 2 && host[0]["level_hash"] == late[0]["level_hash"]);
}

#[test]
fn the_others_finish_when_a_guest_is_killed() {
    let desk = Desk::new();
    let (mut host, address) = gauntlet(&desk, "--players 3 --speed 3");
    let [doomed, stays] =
        ["Doomed", "Stays"].map(|name| Bot::join(&desk, address, &format!("--name {name}")));
    host.says("a bridge fell");
    drop(doomed);
    host.says("Doomed left");
    for runs in [host, stays].map(Bot::reports) {
        assert_extracted(&runs, 1);
        assert_eq!(runs[0]["players"], 2);
    }
}

#[test]
fn a_guest_says_so_when_its_host_is_killed() {
    let desk = Desk::new();
    let (host, address) = gauntlet(&desk, "--players 2");
    let mut guest = Bot::join(&desk, address, "");
    guest.says("in the level");
    drop(host);
    assert_eq!(guest.finish().exits(2).says("the host has not answered for 10 seconds").out, "");
}

#[test]
fn only_the_right_password_gets_in() {
    let desk = Desk::new();
    let (host, address) = gauntlet(&desk, "--players 2 --speed 20 --password sésame");
    for wrong in ["--password sesame --name Wrong", "--name Wrong"] {
        Bot::join(&desk, address, wrong).finish().exits(2).says("the password is wrong");
    }
    assert_extracted(&Bot::join(&desk, address, "--password sésame").reports(), 1);
    assert!(!host.finish().exits(0).err.contains("Wrong"));
}

#[test]
fn mistakes_on_the_command_line_are_named() {
    let (desk, taken) = (Desk::new(), std::net::UdpSocket::bind("127.0.0.1:0").unwrap());
    let address = taken.local_addr().unwrap();
    desk.run(&format!("autoplay --host {address}")).exits(2).says("cannot host on");
    desk.run("autoplay --host 127.0.0.1:99999").exits(2).says("not a known address");
    desk.run("autoplay --host 127.0.0.1:0 --players 5").exits(2).says("--players");
    desk.run(&format!("autoplay --join {address} --seed 1")).exits(2).says("cannot be used with");
    desk.run("autoplay --password secret").exits(2).says("--host");
    desk.run(&format!("design --join {address}")).exits(2).says("only a host can design");
    desk.run(&format!("autoplay --join {address}")).exits(2).says("nobody answers");
}

#[test]
fn a_team_goes_down_from_the_town_and_comes_back_together() {
    let (_turn, desk) = (turn(), Desk::new());
    let mut party =
        Party::gather(&desk, "--expedition --seed 2 --recipe tutorial --peaceful --speed 5", Network::Direct);
    for bot in &mut party.bots[1..] {
        bot.says("in the town, with 0 dungeons done");
        bot.says("in the town, with 1 dungeon done");
    }
    let runs = party.finish();
    assert_extracted(&runs, 1);
    assert!(runs[0]["returned"] == true && runs[0]["seed"].as_str().unwrap().starts_with("2@"));
}
