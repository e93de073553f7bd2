//! A room's drawing, read into tiles.

use std::collections::BTreeMap;

use crate::{
    grid::{Bounds, Cell, Heading},
    input::{Entries, Problem, Source, Text},
    interior::Field,
    names::MarkerKind,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Tile {
    #[default]
    Outside,
    Floor,
    /// Floor with a door site in each outer wall.
    Doors,
    /// Floor with something to spawn on it.
    Marker(MarkerKind),
    Solid,
    /// Set aside for a piece of the theme's furniture.
    Stand,
    Pit,
    /// Part of a bridge that leads to a door.
    Deck,
    /// A ramp up to a door that cannot be climbed from outside.
    Ledge,
    /// A hole down to a door on the storey below.
    Well,
    /// Half of a flight that climbs this way.
    Stair(Heading),
}

const TILES: [(char, Tile); 13] = [
    (' ', Tile::Outside),
    ('.', Tile::Floor),
    ('+', Tile::Doors),
    ('#', Tile::Solid),
    ('*', Tile::Stand),
    ('~', Tile::Pit),
    ('=', Tile::Deck),
    ('/', Tile::Ledge),
    ('o', Tile::Well),
    ('^', Tile::Stair(Heading::North)),
    ('>', Tile::Stair(Heading::East)),
    ('v', Tile::Stair(Heading::South)),
    ('<', Tile::Stair(Heading::West)),
];

/// Rows from north to south, each from west to east.
pub(super) type Rows = Vec<Vec<Tile>>;

#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub ground: Rows,
    /// Galleries on the storey above.
    pub above: Rows,
    /// Two storeys high even with no gallery.
    pub tall: bool,
}

impl Plan {
    /// A procedural interior, with a tunnel dug in from a door site in the middle of each side.
    pub fn carved(mut field: Field, tall: bool) -> Self {
        let (Bounds { min, max }, middle) = (field.bounds, field.middle());
        let doors = [
            Cell { z: min.z, ..middle },
            Cell { z: max.z, ..middle },
            Cell { x: min.x, ..middle },
            Cell { x: max.x, ..middle },
        ];
        doors.iter().for_each(|&door| field.connect(door));
        let on_edge = |cell: Cell| !field.bounds.widened(-1).contains(cell);
        let tile = |cell: Cell| match field.is_open(cell) {
            true if doors.contains(&cell) || (on_edge(cell) && (cell.x + cell.z) % 2 == 0) => Tile::Doors,
            true => Tile::Floor,
            false if field.is_exposed(cell) => Tile::Solid,
            false => Tile::Outside,
        };
        let ground = (min.z..=max.z).map(|z| (min.x..=max.x).map(|x| tile(Cell::new(x, 0, z))).collect());
        Self { ground: ground.collect(), above: Vec::new(), tall }
    }

    pub fn at(&self, cell: Cell) -> &Tile {
        let rows = [&self.ground, &self.above].get(cell.y as usize).copied();
        rows.and_then(|rows| rows.get(cell.z as usize)?.get(cell.x as usize)).unwrap_or(&Tile::Outside)
    }

    /// Every tile that is not outside, the ground floor first.
    pub fn tiles(&self) -> impl Iterator<Item = (Cell, &Tile)> {
        let rows = (0..)
            .zip([&self.ground, &self.above])
            .flat_map(|(y, rows)| (0..).zip(rows).map(move |row| (y, row)));
        let tiles =
            rows.flat_map(|(y, (z, row))| (0..).zip(row).map(move |(x, tile)| (Cell::new(x, y, z), tile)));
        tiles.filter(|(_, tile)| **tile != Tile::Outside)
    }

    /// The plan with its two middle rows and its two middle columns each repeated `times` more.
    pub fn stretched(&self, times: usize) -> Self {
        fn repeat_middle<T: Clone>(items: &[T], times: usize) -> Vec<T> {
            let (before, after) = items.split_at(items.len() / 2);
            let middle = after.iter().take(2).cycle().take(2 * times);
            before.iter().chain(middle).chain(after).cloned().collect()
        }
        let rows: Rows = self.ground.iter().map(|row| repeat_middle(row, times)).collect();
        Self { ground: repeat_middle(&rows, times), ..self.clone() }
    }
}

/// What each character of a drawing stands for.
pub(super) struct Legend(BTreeMap<char, Tile>);

impl Legend {
    pub fn new(source: &Source, markers: Entries<MarkerKind>) -> Result<Self, Problem> {
        let mut legend = BTreeMap::from(TILES);
        for (mark, kind) in markers.0 {
            let letter = mark.as_str().parse::<char>().ok().filter(|letter| !legend.contains_key(letter));
            let letter = letter.ok_or_else(|| {
                let taken: String = legend.keys().collect();
                let problem = source.problem_with(&mark, format!("`{mark}` cannot stand for a marker"));
                problem.hint(format!("use one character that is none of \"{taken}\""))
            })?;
            legend.insert(letter, Tile::Marker(kind.usual()));
        }
        Ok(Self(legend))
    }

    /// Reads rows, padded to one width.
    pub fn read(&self, source: &Source, rows: &[Text]) -> Result<Rows, Problem> {
        let width = rows.iter().map(|row| row.verbatim().trim_end().chars().count()).max().unwrap_or(0);
        let read_row = |row: &Text| {
            let tile = |mark: &str| {
                mark.chars().find_map(|letter| self.0.get(&letter).cloned()).ok_or_else(|| {
                    let known: String = self.0.keys().collect();
                    let problem =
                        source.problem_with(&row.part(mark), format!("`{mark}` means nothing in a plan"));
                    problem.hint(format!("use one of \"{known}\", or add it to the file's `markers`"))
                })
            };
            let mut tiles = row
                .verbatim()
                .trim_end()
                .split_inclusive(|_| true)
                .map(tile)
                .collect::<Result<Vec<_>, _>>()?;
            tiles.resize(width, Tile::Outside);
            Ok(tiles)
        };
        rows.iter().map(read_row).collect()
    }
}
