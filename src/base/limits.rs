//! Every limit on the size of input. `docs/limits.md` lists the limits for users.

/// The most rooms in a level or a mission graph.
pub(crate) const MAX_ROOMS: usize = 10_000;
/// The most passages in a level or a mission graph.
pub(crate) const MAX_PASSAGES: usize = 30_000;
/// The most passages that may meet at one room.
pub(crate) const MAX_PASSAGES_PER_ROOM: usize = 500;
/// The most storeys that a level's rooms may be stacked on.
pub(crate) const MAX_STOREYS: u32 = 5;
/// The lengths, in passages from start to goal, that `--main-path` accepts.
pub(crate) const MAIN_PATH_RANGE: std::ops::RangeInclusive<u32> = 2..=20;
/// The depths, in passages away from the main path, that `--branch-depth` accepts.
pub(crate) const BRANCH_DEPTH_RANGE: std::ops::RangeInclusive<u32> = 0..=5;

/// The largest rule, template or graph file that is read.
pub(crate) const MAX_TEXT_FILE_BYTES: u64 = 8 << 20;
/// The most bytes in all the labels of a DOT graph. A default label counts once for each node or edge that
/// takes it.
pub(crate) const MAX_LABEL_BYTES: usize = 32 << 20;
/// The most corridor cells in a level whose rooms are laid out in a row.
pub(crate) const MAX_ROW_LAYOUT_CELLS: usize = 2_000_000;
/// The largest level file that is read.
pub(crate) const MAX_LEVEL_FILE_BYTES: u64 = 64 << 20;
/// The deepest that brackets or DOT subgraphs may nest in any file.
pub(crate) const MAX_NESTING_DEPTH: usize = 32;

/// The most rooms in a rule's condition, which is the pattern that the rule matches.
pub(crate) const MAX_CONDITION_ROOMS: usize = 16;
/// The most rooms in a rule's target, which replaces the match, or in a recipe's start graph.
pub(crate) const MAX_TARGET_ROOMS: usize = 256;
/// A rule's condition or target may have this many passages for each room that it is allowed.
pub(crate) const MAX_RULE_PASSAGES_PER_ROOM: usize = 4;
/// The most times that rules may be applied in one attempt to generate a level.
pub(crate) const MAX_RULE_APPLICATIONS: usize = 50_000;
/// The most cells along one side of a room template.
pub(crate) const MAX_TEMPLATE_SIDE_CELLS: usize = 64;
/// The farthest that a cell may be from the origin along any axis, in cells.
pub(crate) const MAX_CELL_COORDINATE: i32 = 1_000_000;
/// The most levels that one batch may generate.
pub(crate) const MAX_BATCH_LEVELS: u64 = 1_000_000;
/// The most shapes that one prop may be built from.
pub(crate) const MAX_PROP_SHAPES: usize = 400;
/// The largest size or offset in a prop's definition, in metres.
pub(crate) const MAX_PROP_METRES: f32 = 16.0;
/// The most seeds that the editor generates levels for in one survey.
#[cfg(feature = "game")]
pub(crate) const MAX_SURVEY_SEEDS: u64 = 5_000;
/// The most points in a pacing curve.
pub(crate) const MAX_CURVE_POINTS: usize = 64;
/// The most entries in the pacing palette, which lists what pacing may put in rooms.
pub(crate) const MAX_PALETTE_ENTRIES: usize = 15;
/// The largest population of the genetic algorithm that paces a level.
pub(crate) const MAX_POPULATION: u32 = 200;
/// The most generations of the genetic algorithm that paces a level.
pub(crate) const MAX_GENERATIONS: u32 = 1000;

/// The most players in one game.
#[cfg(feature = "game")]
pub(crate) const MAX_PLAYERS: u8 = 4;
/// The most bytes of content files that a host may send to a guest.
#[cfg(feature = "game")]
pub(crate) const MAX_CONTENT_BUNDLE_BYTES: usize = 4 << 20;
/// The most content files that a host may send to a guest.
#[cfg(feature = "game")]
pub(crate) const MAX_CONTENT_BUNDLE_FILES: usize = 1000;
/// The most characters in a player's name.
#[cfg(feature = "game")]
pub(crate) const MAX_PLAYER_NAME_CHARS: usize = 20;
/// The most characters in a line of chat.
#[cfg(feature = "game")]
pub(crate) const MAX_CHAT_CHARS: usize = 200;

/// The most experimental conditions that a playtest study may compare.
pub(crate) const MAX_STUDY_CONDITIONS: usize = 12;
/// The most runs that a playtest study may ask of each tester.
pub(crate) const MAX_STUDY_RUNS: u32 = 100;
/// The most questions in a playtest study.
pub(crate) const MAX_STUDY_QUESTIONS: usize = 50;
/// The most answers that one question of a playtest study may offer.
pub(crate) const MAX_QUESTION_OPTIONS: usize = 9;
/// The most characters in a playtester's comment or note.
#[cfg(feature = "game")]
pub(crate) const MAX_COMMENT_CHARS: usize = 2000;
/// The largest file of playtest results.
pub(crate) const MAX_RESULTS_FILE_BYTES: u64 = 128 << 20;

/// The largest request for a level that the service accepts.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_LEVEL_REQUEST_BYTES: usize = 64 << 10;
/// The most level ids that a request may ask the service not to send.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_AVOIDED_LEVELS: usize = 1000;
/// The most rooms in a level that the service is asked for.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_SERVED_ROOMS: u32 = 500;
/// The largest response of the service. It must stay below the 6 MB that AWS Lambda passes on.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_RESPONSE_BYTES: usize = 4 << 20;
/// The largest chunk of a results file that may be uploaded in one request.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_UPLOAD_CHUNK_BYTES: usize = 256 << 10;
/// The most results files that the service's database holds.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_STORED_FILES: i64 = 50_000;
/// The most open connections to one instance of the service.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_CONNECTIONS: usize = 900;

/// The largest file size for a room's glTF scene, and for each file that the scene refers to.
pub(crate) const MAX_SCENE_FILE_BYTES: u64 = 32 << 20;
/// The most nodes in a room's glTF scene.
pub(crate) const MAX_SCENE_NODES: usize = 10_000;
/// The most vertices or triangles in a room's glTF scene.
pub(crate) const MAX_SCENE_ELEMENTS: usize = 500_000;
/// The most rooms in a level that is exported as glTF.
pub(crate) const MAX_GLB_ROOMS: usize = 1000;
/// The most pixels along one side of a texture in a room's glTF scene.
pub(crate) const MAX_TEXTURE_SIDE_PIXELS: usize = 4096;

/// The most types of block that a world may define.
pub(crate) const MAX_WORLD_BLOCKS: usize = 128;
/// The most connectors that a world may define.
pub(crate) const MAX_WORLD_CONNECTORS: usize = 1000;
/// The most characters in the id of a world's block.
pub(crate) const MAX_BLOCK_ID_CHARS: usize = 64;
/// The largest weight that a world's block may have in random choices.
pub(crate) const MAX_BLOCK_WEIGHT: u32 = 1_000_000;
/// The largest `min_distance` that a world's block may ask for, in sites.
pub(crate) const MAX_BLOCK_DISTANCE: u32 = 250;
/// The most times that a world's site may get a new block in one cycle of lifespans, or before it is given a
/// block that never expires.
pub(crate) const MAX_SITE_LIVES: u32 = 1000;
/// The largest `initial_size` in a world's definition.
pub(crate) const MAX_WORLD_INITIAL_SIZE: u32 = 400;
/// The farthest that a world's site may be from the origin along either axis, in sites.
pub(crate) const MAX_SITE_COORDINATE: i32 = 2_000_000_000;
/// The most sites in a region of a world that is generated at once.
pub(crate) const MAX_REGION_SITES: u64 = 1 << 24;
/// The most sites along one side of a region of a world.
pub(crate) const MAX_REGION_SIDE: u64 = 1 << 16;
/// The most sites along one side of a region that a WebSocket client may ask for.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_SERVED_REGION_SIDE: u64 = 128;
/// The largest message that a WebSocket client of a world may send.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_CLIENT_MESSAGE_BYTES: usize = 1024;
/// The most messages a second that a WebSocket client of a world may send, on average.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_CLIENT_MESSAGES_PER_SECOND: f32 = 20.0;
/// The most WebSocket clients that are served worlds at once.
#[cfg(any(feature = "game", feature = "service"))]
pub(crate) const MAX_WORLD_CLIENTS: usize = 100;
