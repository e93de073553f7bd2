//! Serves the town over WebSocket from a program of your own, with hooks that keep its entrances secret.
//!
//! `cargo run --no-default-features --features service --example worlds`

use undercroft::{
    Content,
    live::{Ask, Hooks, Host, Reply},
};

/// Hooks that refuse requests for the whole map, and disguise each metro entrance as a meadow.
struct HideEntrances;

impl Hooks for HideEntrances {
    fn request(&self, _world: &str, ask: &mut Ask) -> Result<(), String> {
        if matches!(ask, Ask::Map {}) { Err("explore it yourself".to_owned()) } else { Ok(()) }
    }

    fn reply(&self, _world: &str, reply: &mut Reply) {
        let patches = match reply {
            Reply::Region { patch, .. } => std::slice::from_mut(patch),
            Reply::Grown { patches, .. } => patches,
            _ => return,
        };
        for block in patches.iter_mut().flat_map(|patch| &mut patch.blocks).flatten().flatten() {
            if block.starts_with("metro") {
                *block = "meadow".into();
            }
        }
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let host = Host::default().world("town", Content::built_in().town(7)).hooks(HideEntrances);
    let listener = tokio::net::TcpListener::bind("127.0.0.1:7718").await?;
    println!("ws://{}/v1/worlds/town", listener.local_addr()?);
    axum::serve(listener, host.router()).await
}
