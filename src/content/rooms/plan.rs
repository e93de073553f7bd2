//! Parses the text drawing of a room template into a grid of tiles.

use std::collections::BTreeMap;

use crate::{
    base::{
        grid::{Cell, CellBounds, Heading},
        ids::MarkerKind,
        parsing::{Diagnostic, OrderedEntries, SourceFile, SpannedText},
    },
    content::interior::InteriorGrid,
};

/// What one character of a room's floor plan stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum FloorPlanTile {
    #[default]
    Outside,
    Floor,
    /// Floor with a door site in each of its outer walls.
    DoorSites,
    /// Floor with a spawn marker on it.
    Marker(MarkerKind),
    /// Rock, or a pillar if the tile is open on all four sides.
    Solid,
    /// A tile that is set aside for a piece of the theme's furniture.
    Furniture,
    Pit,
    /// Part of a bridge that leads to a door.
    Bridge,
    /// A ramp up to a door that cannot be climbed from outside.
    Ledge,
    /// A hole down to a door on the storey below.
    Well,
    /// One of the two tiles of a flight of stairs that climbs in this direction.
    Stair(Heading),
}

/// The characters that have a fixed meaning in every floor plan.
const TILE_CHARACTERS: [(char, FloorPlanTile); 13] = [
    (' ', FloorPlanTile::Outside),
    ('.', FloorPlanTile::Floor),
    ('+', FloorPlanTile::DoorSites),
    ('#', FloorPlanTile::Solid),
    ('*', FloorPlanTile::Furniture),
    ('~', FloorPlanTile::Pit),
    ('=', FloorPlanTile::Bridge),
    ('/', FloorPlanTile::Ledge),
    ('o', FloorPlanTile::Well),
    ('^', FloorPlanTile::Stair(Heading::North)),
    ('>', FloorPlanTile::Stair(Heading::East)),
    ('v', FloorPlanTile::Stair(Heading::South)),
    ('<', FloorPlanTile::Stair(Heading::West)),
];

/// One storey of a floor plan, as rows from north to south, each from west to east.
pub(super) type TileRows = Vec<Vec<FloorPlanTile>>;

/// The floor plan of a room template, as a grid of tiles for each storey.
#[derive(Clone, Debug)]
pub(super) struct TemplateFloorPlan {
    pub ground: TileRows,
    /// The gallery on the storey above; empty if the room has none.
    pub above: TileRows,
    /// Whether the room is two storeys high even if it has no gallery.
    pub tall: bool,
}

impl TemplateFloorPlan {
    /// Makes a plan from a procedural interior, and digs a tunnel in from a door site in the middle of each
    /// side.
    pub fn from_interior(mut grid: InteriorGrid, tall: bool) -> Self {
        let CellBounds { min, max } = grid.bounds;
        let middle = grid.middle();
        let doors = [
            Cell { z: min.z, ..middle },
            Cell { z: max.z, ..middle },
            Cell { x: min.x, ..middle },
            Cell { x: max.x, ..middle },
        ];
        for door in doors {
            grid.connect(door);
        }

        let on_edge = |cell: Cell| !grid.bounds.widened(-1).contains(cell);
        let tile = |cell: Cell| {
            if grid.is_open(cell) {
                // Every second open cell along the edge is a door site too.
                let is_door_site = doors.contains(&cell) || (on_edge(cell) && (cell.x + cell.z) % 2 == 0);
                if is_door_site { FloorPlanTile::DoorSites } else { FloorPlanTile::Floor }
            } else if grid.is_exposed(cell) {
                FloorPlanTile::Solid
            } else {
                FloorPlanTile::Outside
            }
        };
        let ground = (min.z..=max.z).map(|z| (min.x..=max.x).map(|x| tile(Cell::new(x, 0, z))).collect());
        Self { ground: ground.collect(), above: Vec::new(), tall }
    }

    /// The tile at a cell, which is `Outside` for any cell beyond the drawing.
    pub fn tile_at(&self, cell: Cell) -> &FloorPlanTile {
        let rows = [&self.ground, &self.above].get(cell.y as usize).copied();
        rows.and_then(|rows| rows.get(cell.z as usize)?.get(cell.x as usize))
            .unwrap_or(&FloorPlanTile::Outside)
    }

    /// Every tile that is part of the room, with its cell. The ground floor comes first.
    pub fn tiles(&self) -> impl Iterator<Item = (Cell, &FloorPlanTile)> {
        let rows = (0..)
            .zip([&self.ground, &self.above])
            .flat_map(|(y, rows)| (0..).zip(rows).map(move |row| (y, row)));
        let tiles =
            rows.flat_map(|(y, (z, row))| (0..).zip(row).map(move |(x, tile)| (Cell::new(x, y, z), tile)));
        tiles.filter(|(_, tile)| **tile != FloorPlanTile::Outside)
    }

    /// A copy of the plan in which its two middle rows and two middle columns are each repeated `times` more
    /// times.
    pub fn stretched(&self, times: usize) -> Self {
        fn repeat_middle<T: Clone>(items: &[T], times: usize) -> Vec<T> {
            let (before, after) = items.split_at(items.len() / 2);
            let middle = after.iter().take(2).cycle().take(2 * times);
            before.iter().chain(middle).chain(after).cloned().collect()
        }
        let rows: TileRows = self.ground.iter().map(|row| repeat_middle(row, times)).collect();
        Self { ground: repeat_middle(&rows, times), ..self.clone() }
    }
}

/// The tile that each character of a floor plan stands for.
pub(super) struct FloorPlanLegend(BTreeMap<char, FloorPlanTile>);

impl FloorPlanLegend {
    /// Makes the legend for one file: the fixed characters, and one more for each of the file's `markers`.
    pub fn new(source: &SourceFile, markers: OrderedEntries<MarkerKind>) -> Result<Self, Diagnostic> {
        let mut legend = BTreeMap::from(TILE_CHARACTERS);
        for (symbol, kind) in markers.0 {
            let unused = symbol.as_str().parse::<char>().ok().filter(|letter| !legend.contains_key(letter));
            let Some(letter) = unused else {
                let taken: String = legend.keys().collect();
                let problem = source.diagnostic_for(&symbol, format!("`{symbol}` cannot stand for a marker"));
                return Err(problem.with_hint(format!("use one character that is none of \"{taken}\"")));
            };
            legend.insert(letter, FloorPlanTile::Marker(kind.canonical()));
        }
        Ok(Self(legend))
    }

    /// Parses the rows of a drawing into tiles, and pads them all to the same width.
    pub fn parse_rows(&self, source: &SourceFile, rows: &[SpannedText]) -> Result<TileRows, Diagnostic> {
        let width = rows.iter().map(|row| row.verbatim().trim_end().chars().count()).max().unwrap_or(0);
        let parse_row = |row: &SpannedText| {
            let symbols = row.verbatim().trim_end().split_inclusive(|_| true);
            let mut tiles =
                symbols.map(|symbol| self.parse_tile(source, row, symbol)).collect::<Result<Vec<_>, _>>()?;
            tiles.resize(width, FloorPlanTile::Outside);
            Ok(tiles)
        };
        rows.iter().map(parse_row).collect()
    }

    /// The tile that one character stands for. `symbol` is a slice of `row`, so that an error can point at it.
    fn parse_tile(
        &self,
        source: &SourceFile,
        row: &SpannedText,
        symbol: &str,
    ) -> Result<FloorPlanTile, Diagnostic> {
        symbol.chars().find_map(|letter| self.0.get(&letter).cloned()).ok_or_else(|| {
            let known: String = self.0.keys().collect();
            let problem =
                source.diagnostic_for(&row.substring(symbol), format!("`{symbol}` means nothing in a plan"));
            problem.with_hint(format!("use one of \"{known}\", or add it to the file's `markers`"))
        })
    }
}
