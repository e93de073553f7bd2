//! Long versions of the co-op tests. They take several minutes, so only `scripts/soak` runs them.

use super::*;

#[test]
#[ignore = "long; run scripts/soak"]
fn four_bots_finish_twenty_seeds_together() {
    play_seeds_in_a_row(20);
}

/// These games run at normal speed, so that the relay's delay is realistic. To save time, all twenty run at
/// once.
#[test]
#[ignore = "long; run scripts/soak"]
fn four_bots_finish_twenty_seeds_together_on_a_bad_network() {
    let _lock = lock_heavy_tests();
    let dir = TestDir::new();
    let teams: Vec<_> = (1..=20)
        .map(|seed| BotTeam::start(&dir, &format!("--seed {seed} --peaceful"), NetworkQuality::Lossy))
        .collect();
    for team in teams {
        assert_extracted(&team.finish(), 1);
    }
}

#[test]
#[ignore = "long; run scripts/soak"]
fn four_bots_fight_through_the_hosts_content_on_a_bad_network() {
    fight_through_the_hosts_content(NetworkQuality::Lossy, 1);
}

#[test]
#[ignore = "long; run scripts/soak"]
fn a_guest_receives_under_30_kilobytes_a_second_for_30_seconds() {
    check_bandwidth_with_50_hunters(30);
}
