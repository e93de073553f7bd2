//! Every limit on input. `docs/limits.md` lists them for users.

/// Rooms in a level or graph.
pub(crate) const ROOMS: usize = 10_000;
/// Passages in a level or graph.
pub(crate) const PASSAGES: usize = 30_000;
/// Passages at one room.
pub(crate) const DOORS: usize = 500;
/// Storeys that rooms are stacked on.
pub(crate) const STOREYS: u32 = 5;
/// The range of `--main-path`.
pub(crate) const MAIN_PATH: std::ops::RangeInclusive<u32> = 2..=20;
/// The range of `--branch-depth`.
pub(crate) const BRANCH_DEPTH: std::ops::RangeInclusive<u32> = 0..=5;
/// Bytes in a rule, template or graph file.
pub(crate) const TEXT_BYTES: u64 = 8 << 20;
/// Bytes in all the labels of a DOT graph, a default label counting once for each node or edge that takes it.
pub(crate) const LABEL_BYTES: usize = 32 << 20;
/// Cells of corridor in a level that is laid out in a row.
pub(crate) const ROW_LAYOUT_CELLS: usize = 2_000_000;
/// Bytes in a level file.
pub(crate) const LEVEL_BYTES: u64 = 64 << 20;
/// Depth of brackets or subgraphs in any file.
pub(crate) const NESTING: usize = 32;
/// Rooms in a rule's condition.
pub(crate) const CONDITION_ROOMS: usize = 16;
/// Rooms in a rule's target or in a start graph.
pub(crate) const TARGET_ROOMS: usize = 256;
/// Passages for each room allowed in a condition or target.
pub(crate) const RULE_PASSAGES_PER_ROOM: usize = 4;
/// Rule applications in one attempt at a level.
pub(crate) const APPLICATIONS: usize = 50_000;
/// Cells along one side of a template.
pub(crate) const TEMPLATE_SIDE: usize = 64;
/// Distance of a cell from the origin along any axis.
pub(crate) const COORDINATE: i32 = 1_000_000;
/// Levels in one batch.
pub(crate) const BATCH: u64 = 1_000_000;
/// Shapes in one prop.
pub(crate) const PROP_SHAPES: usize = 400;
/// Any length in a prop, in metres.
pub(crate) const PROP_METRES: f32 = 16.0;
/// Seeds in one survey of the sandbox.
pub(crate) const SURVEY: u64 = 5_000;
/// Points of a pacing curve.
pub(crate) const CURVE_POINTS: usize = 64;
/// Things in pacing's palette.
pub(crate) const PALETTE: usize = 15;
/// The size of pacing's genetic search.
pub(crate) const POPULATION: u32 = 200;
pub(crate) const GENERATIONS: u32 = 1000;
/// Players in a game.
pub(crate) const PLAYERS: u8 = 4;
/// Bytes and files of content that a host sends.
pub(crate) const PARCEL_BYTES: usize = 4 << 20;
pub(crate) const PARCEL_FILES: usize = 1000;
/// Characters in a player's name, and in a line of chat.
pub(crate) const NAME: usize = 20;
pub(crate) const CHAT: usize = 200;
/// A study's conditions, its runs for each tester, its questions, and the options of one.
pub(crate) const CONDITIONS: usize = 12;
pub(crate) const STUDY_RUNS: u32 = 100;
pub(crate) const QUESTIONS: usize = 50;
pub(crate) const OPTIONS: usize = 9;
/// Characters in a tester's comment or note.
pub(crate) const COMMENT: usize = 2000;
/// Bytes in a results file.
pub(crate) const RESULTS_BYTES: u64 = 128 << 20;
/// Bytes in a request to the service for a level, and the ids that it may ask to avoid.
pub(crate) const WISH_BYTES: usize = 64 << 10;
pub(crate) const AVOIDED: usize = 1000;
/// Rooms in a level that the service is asked for.
pub(crate) const SERVED_ROOMS: u32 = 500;
/// Bytes in an answer of the service. AWS Lambda passes on 6 MB.
pub(crate) const ANSWER_BYTES: usize = 4 << 20;
/// Bytes in one uploaded piece of a results file, and the files that a store holds.
pub(crate) const PIECE_BYTES: usize = 256 << 10;
pub(crate) const STORED_FILES: i64 = 50_000;
/// Open connections to one instance of the service.
pub(crate) const CONNECTIONS: usize = 900;
/// Bytes in a room's glTF scene and in each file that it names; its nodes; its vertices or triangles.
pub(crate) const SCENE_BYTES: u64 = 32 << 20;
pub(crate) const SCENE_NODES: usize = 10_000;
pub(crate) const SCENE_ELEMENTS: usize = 500_000;
/// Rooms in a level that is written as glTF.
pub(crate) const GLB_ROOMS: usize = 1000;
/// Pixels along a side of a scene's texture.
pub(crate) const TEXTURE_SIDE: usize = 4096;
/// A world's blocks and connectors; the characters of a block's id, its weight, and its distance from another.
pub(crate) const BLOCKS: usize = 128;
pub(crate) const CONNECTORS: usize = 1000;
pub(crate) const BLOCK_ID: usize = 64;
pub(crate) const BLOCK_WEIGHT: u32 = 1_000_000;
pub(crate) const BLOCK_DISTANCE: u32 = 250;
/// Times that a site is chosen again in one cycle of lifespans, or before it takes a lasting block.
pub(crate) const LIVES: u32 = 1000;
/// A world's initial size, and the distance of a site from the origin along either axis.
pub(crate) const INITIAL_SIZE: u32 = 400;
pub(crate) const SITE: i32 = 2_000_000_000;
/// Sites in a region, and along one of its sides.
pub(crate) const REGION: u64 = 1 << 24;
pub(crate) const REGION_SIDE: u64 = 1 << 16;
/// Over WebSocket: the side of a region, bytes in a client's message, messages a second, and clients.
pub(crate) const SERVED_REGION: u64 = 128;
pub(crate) const ASK_BYTES: usize = 1024;
pub(crate) const ASKS_A_SECOND: f32 = 20.0;
pub(crate) const WORLD_CLIENTS: usize = 100;
