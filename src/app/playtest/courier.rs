//! Uploads a study's results files in the background, for as long as the game is open.

use std::{
    collections::BTreeMap,
    fs::File,
    io::BufReader,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{Receiver, RecvTimeoutError, Sender, channel},
    },
    time::Duration,
};

use crate::{
    address::ServiceUrl,
    remote::{Client, Consignment, Failed},
};

/// Between two looks at whether the files have grown, or two tries after a failure.
const INTERVAL: Duration = Duration::from_secs(5);
const PATIENCE: Duration = Duration::from_secs(30);

/// For each file, how much of it the service has, or why the last try failed.
type Ledger = Arc<Mutex<BTreeMap<PathBuf, Result<u64, Failed>>>>;

pub(in crate::app) struct Courier {
    orders: Sender<PathBuf>,
    ledger: Ledger,
}

#[derive(Debug, PartialEq)]
pub(in crate::app) enum Upload {
    UnderWay,
    Done,
    Failed(Failed),
}

impl Courier {
    /// It makes no connection until it is given a file.
    pub fn new(url: ServiceUrl) -> Self {
        let ((orders, inbox), ledger) = (channel(), Ledger::default());
        let shared = ledger.clone();
        std::thread::spawn(move || deliver(&Client::new(url, PATIENCE), &inbox, &shared));
        Self { orders, ledger }
    }

    /// Sends a file now, and whatever is added to it from now on.
    pub fn take(&self, path: &Path) {
        _ = self.orders.send(path.to_owned());
    }

    pub fn upload(&self, path: &Path) -> Upload {
        match self.ledger.lock().unwrap_or_else(PoisonError::into_inner).get(path) {
            Some(Ok(sent)) if path.metadata().is_ok_and(|about| about.len() <= *sent) => Upload::Done,
            Some(Err(failed)) => Upload::Failed(failed.clone()),
            _ => Upload::UnderWay,
        }
    }
}

fn deliver(client: &Client, inbox: &Receiver<PathBuf>, ledger: &Ledger) {
    let mut consignments: BTreeMap<PathBuf, Consignment> = BTreeMap::new();
    loop {
        let first = inbox.recv_timeout(INTERVAL);
        if first == Err(RecvTimeoutError::Disconnected) {
            return;
        }
        for path in first.into_iter().chain(inbox.try_iter()) {
            consignments.entry(path).or_default();
        }
        consignments.retain(|path, consignment| {
            let file = File::open(path).map_err(Failed::from);
            let result = file.and_then(|file| consignment.send(client, BufReader::new(file)));
            let is_hopeless = matches!(result, Err(Failed::ForGood(_)));
            ledger.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone(), result);
            !is_hopeless
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{remote::api::Receipt, testing::MockService};

    #[test]
    fn it_tries_again_and_goes_on_from_what_the_service_has() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.jsonl");
        std::fs::write(&path, "first\nsecond\n").unwrap();
        let receipt = |added, start, piece| {
            Some((200, serde_json::to_string(&Receipt::new(added, start, piece)).unwrap()))
        };
        let service = MockService::new(vec![
            Some((503, String::new())),
            receipt(false, 0, b"first\n"),
            receipt(true, 6, b"second\n"),
        ]);
        let courier = Courier::new(service.url.clone());
        courier.take(&path);
        let mut states = vec![Upload::UnderWay];
        for _ in 0..6000 {
            states.push(courier.upload(&path));
            states.dedup();
            if states.last() == Some(&Upload::Done) {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        assert!(
            matches!(states[..], [Upload::UnderWay, Upload::Failed(Failed::ForNow(_)), Upload::Done]),
            "{states:?}"
        );
        assert_eq!(service.bodies(), ["first\nsecond\n", "first\nsecond\n", "second\n"]);
    }
}
