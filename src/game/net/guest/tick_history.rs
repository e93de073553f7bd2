//! Checks that the ticks in the host's replication messages never go backwards, which would make replicon
//! panic.

use std::collections::BTreeMap;

/// The limit on the ticks that a guest accepts. Replicon's ticks wrap round, and compare the wrong way when
/// they are far apart. A host reaches this limit after half a year.
const MAX_TICK: u32 = 1 << 30;

/// The ticks of the replication messages that a guest has received. Replicon sends reliable "updates" and
/// unreliable "mutations", and each mutation names the update that it follows.
#[derive(Default)]
pub(super) struct ReceivedReplicationTicks {
    /// The tick of the latest update.
    latest_update: u32,
    /// The tick of the latest mutation that follows an update, by that update's tick. There are entries only
    /// for the latest update and for updates that have not arrived yet.
    latest_mutations: BTreeMap<u32, u32>,
}

impl ReceivedReplicationTicks {
    /// Records an update's tick. Returns `None` if the tick is out of order or too large.
    pub fn record_update(&mut self, tick: u32) -> Option<()> {
        let later = self.latest_mutations.split_off(&tick);
        let is_in_order =
            self.latest_mutations.values().chain([&self.latest_update]).all(|&before| before <= tick);
        self.latest_update = tick;
        self.latest_mutations = later;
        (is_in_order && tick < MAX_TICK).then_some(())
    }

    /// Records the tick of a mutation that follows the update at tick `update`. Returns `None` if the tick is
    /// out of order or too large.
    pub fn record_mutation(&mut self, update: u32, tick: u32) -> Option<()> {
        if update < self.latest_update {
            return (tick <= self.latest_update).then_some(());
        }
        let latest = self.latest_mutations.entry(update).or_default();
        *latest = tick.max(*latest);
        (update <= tick && tick < MAX_TICK).then_some(())
    }
}
