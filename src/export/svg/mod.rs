//! A map of the level: one plan for each storey, and a legend.

mod canvas;

use std::collections::{BTreeMap, BTreeSet};

use canvas::{Line, PAPER, Point, Symbol, text};

use crate::{
    Content, Level, Passage, Room,
    colour::Colour,
    grid::{Bounds, Cell},
    mission::KeyLooks,
    names::{Kind, MarkerKind, Tag},
};

/// Pixels along a cell.
pub(crate) const CELL: i32 = 16;
const MARGIN: i32 = 24;
const HEADER: i32 = 64;
const LEGEND_LINE: i32 = 22;
const LEGEND_ENTRY: i32 = 172;
const LEAST_WIDTH: i32 = 2 * MARGIN + 3 * LEGEND_ENTRY;

struct Map<'a> {
    level: &'a Level,
    content: &'a Content,
    key_looks: KeyLooks,
    bounds: Bounds,
    /// The storeys that hold rooms, from the top down.
    storeys: Vec<i32>,
    columns: i32,
    elements: Vec<String>,
    /// One of each kind that has been drawn, for the legend.
    symbols: BTreeMap<&'static str, Symbol>,
    lines: BTreeSet<Line>,
}

pub(super) fn map(level: &Level, content: &Content) -> String {
    map_beneath(level, content, |_| String::new())
}

/// The map with more drawn over it. `overlay` is given the pixel of the top left of each cell.
pub(crate) fn map_beneath(
    level: &Level,
    content: &Content,
    overlay: impl FnOnce(&dyn Fn(Cell) -> Point) -> String,
) -> String {
    let storeys: BTreeSet<i32> = level.rooms.iter().map(Room::storey).collect();
    let columns = (1..).find(|columns| columns * columns >= storeys.len() as i32).unwrap_or(1);
    let mission = level.mission();
    let title = format!("Seed: {}, rooms: {}, cycles: {}", level.seed, level.rooms.len(), mission.cycles());
    let mut map = Map {
        level,
        content,
        key_looks: KeyLooks::new(&mission),
        bounds: level.bounds(),
        storeys: storeys.into_iter().rev().collect(),
        columns,
        elements: vec![text([MARGIN, 30], 16, "start", &title)],
        symbols: BTreeMap::new(),
        lines: BTreeSet::new(),
    };
    for &storey in map.storeys.iter().filter(|_| columns > 1) {
        let [x, y] = map.corner(Cell { y: storey, ..map.bounds.min });
        map.elements.push(text([x, y - 6], 13, "start", &format!("Storey {storey}")));
    }
    level.rooms.iter().for_each(|room| map.room(room));
    for buried in [false, true] {
        level.openings().for_each(|passage| map.corridor(passage, buried));
    }
    for patrol in &level.patrols {
        let steps =
            patrol.cells.iter().zip(patrol.cells.iter().cycle().skip(1)).filter(|(from, to)| from.y == to.y);
        map.line(Line::Patrol, steps.map(|(&from, &to)| [map.centre(from), map.centre(to)]).collect());
    }
    level.passages.iter().for_each(|passage| map.mechanisms(passage));
    level.rooms.iter().for_each(|room| map.contents(room));

    let overlay = overlay(&|cell| map.corner(cell));
    map.elements.extend(Some(overlay).filter(|overlay| !overlay.is_empty()));

    let [plan_width, plan_height] = map.plan_size();
    let width = (MARGIN + columns * plan_width).max(LEAST_WIDTH);
    let height = map.legend(HEADER + (map.storeys.len() as i32 + columns - 1) / columns * plan_height, width);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Hack, monospace\">\n<rect width=\"100%\" height=\"100%\" fill=\"{PAPER}\"/>\n{}\n</svg>\n",
        map.elements.join("\n")
    )
}

fn midway(a: Point, b: Point) -> Point {
    [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
}

fn squares(corners: impl Iterator<Item = Point>, colour: Colour, opacity: f32) -> String {
    let path: String = corners.map(|[x, y]| format!("M{x} {y}h{CELL}v{CELL}h-{CELL}z")).collect();
    format!("<path d=\"{path}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>")
}

impl Map<'_> {
    fn plan_size(&self) -> Point {
        [self.bounds.size().x * CELL + MARGIN, self.bounds.size().z * CELL + MARGIN + 8]
    }

    /// The top left of a cell, on the plan of its storey or else of the nearest one above.
    fn corner(&self, cell: Cell) -> Point {
        let plan = self.storeys.iter().rposition(|&storey| storey >= cell.y).unwrap_or(0) as i32;
        let ([width, height], offset) = (self.plan_size(), cell - self.bounds.min);
        [
            MARGIN + plan % self.columns * width + offset.x * CELL,
            HEADER + plan / self.columns * height + offset.z * CELL,
        ]
    }

    fn centre(&self, cell: Cell) -> Point {
        self.corner(cell).map(|edge| edge + CELL / 2)
    }

    fn symbol(&mut self, symbol: Symbol, at: Point) {
        self.symbols.entry(symbol.meaning()).or_insert(symbol);
        self.elements.push(symbol.at(at));
    }

    fn line(&mut self, line: Line, stretches: Vec<[Point; 2]>) {
        if !stretches.is_empty() {
            self.lines.insert(line);
            self.elements.push(line.along(&stretches));
        }
    }

    fn zone_colour(&self, zone: &crate::Zone) -> Colour {
        self.content.themes.get(&zone.theme).wall.1
    }

    /// The start and the goal have their kinds' colours, and other rooms their zones'.
    fn room(&mut self, room: &Room) {
        let zone = room.zone.and_then(|zone| self.level.zones.get(zone.index()));
        let zone = zone.filter(|_| room.kind != *Kind::START && room.kind != *Kind::GOAL);
        let colour = zone.map_or(self.content.kinds.colour(&room.kind), |zone| self.zone_colour(zone));
        for (cells, opacity) in [(&room.cells, 0.14), (&room.floor, 0.5)] {
            let corners =
                cells.iter().filter(|cell| self.storeys.contains(&cell.y)).map(|&cell| self.corner(cell));
            self.elements.push(squares(corners, colour, opacity));
        }
    }

    /// Draws the stretches of a corridor that are beneath their plan's storey, or else the others.
    fn corridor(&mut self, passage: &Passage, buried: bool) {
        let steps = passage.cells.windows(2).enumerate();
        let steps =
            steps.filter(|(_, pair)| pair[0].y == pair[1].y && self.storeys.contains(&pair[0].y) != buried);
        let stretches = steps.map(|(at, pair)| {
            let [a, b] = [self.centre(pair[0]), self.centre(pair[1])];
            // A corridor starts and ends at a wall, not in the middle of its door cell.
            let end = |own, other, is_door| if is_door { midway(midway(a, b), other) } else { own };
            [end(a, b, at == 0), end(b, a, at + 2 == passage.cells.len())]
        });
        let line = match () {
            () if buried => Line::Subway,
            () if passage.is_window() => Line::Window,
            () if passage.is_secret() => Line::Secret,
            () => Line::Corridor,
        };
        self.line(line, stretches.collect());
    }

    fn mechanisms(&mut self, passage: &Passage) {
        for shaft in passage.stairs().flatten().flat_map(|stair| [stair.shaft(), stair.shaft().above()]) {
            self.symbol(Symbol::Stairs, self.centre(shaft));
        }
        passage.bridge.iter().for_each(|&deck| self.symbol(Symbol::Bridge, self.centre(deck)));
        let step = passage
            .heading_through(&passage.drop)
            .map_or(passage.cells[1] - passage.cells[0], |heading| heading.offset());
        let step = if passage.forward.is_some() { step } else { Cell::default() - step };
        passage.drop.iter().for_each(|&cell| self.symbol(Symbol::Drop([step.x, step.z]), self.centre(cell)));
        let last = passage.cells.len() - 1;
        let back = passage.back.as_ref().filter(|_| passage.back != passage.forward);
        for (gate, room, outside) in [(passage.forward.as_ref(), 0, 1), (back, last, last - 1)] {
            let [x, y] = midway(self.centre(passage.cells[room]), self.centre(passage.cells[outside]));
            let locks = gate
                .iter()
                .flat_map(|gate| gate.keys())
                .map(|key| Symbol::Lock(self.key_looks.of(key).colour.0));
            let doors: Vec<Symbol> =
                locks.chain(gate.filter(|gate| gate.latched).map(|_| Symbol::Latch)).collect();
            (0..).zip(doors).for_each(|(nth, door)| self.symbol(door, [x + 5 * nth, y + 5 * nth]));
        }
    }

    fn contents(&mut self, room: &Room) {
        room.stairs.iter().for_each(|stair| self.symbol(Symbol::Stairs, self.centre(stair.shaft())));
        let level = self.level;
        for prop in room
            .props
            .iter()
            .filter(|prop| level.zones.iter().any(|zone| zone.landmark.as_ref() == Some(&prop.kind)))
        {
            self.symbol(Symbol::Landmark, self.centre(prop.cell));
        }
        for marker in &room.markers {
            let symbol = match marker.kind.as_str() {
                MarkerKind::SPIKES | MarkerKind::FLAMES if marker.woken_by.is_some() => Symbol::Dormant,
                MarkerKind::SPIKES => Symbol::Spikes,
                MarkerKind::FLAMES => Symbol::Flames,
                MarkerKind::TREASURE => Symbol::Treasure,
                MarkerKind::GOAL => Symbol::Beacon,
                MarkerKind::DECOY => Symbol::Decoy,
                _ => continue,
            };
            self.symbol(symbol, self.centre(marker.cell));
        }
        let holder = room
            .markers
            .iter()
            .find(|marker| marker.kind == *MarkerKind::KEY)
            .map_or_else(|| room.middle(), |marker| marker.cell);
        let ([x, y], look) =
            (self.centre(holder), if room.has_tag(Tag::SWITCH) { Symbol::Lever } else { Symbol::Key });
        for (nth, key) in (0..).zip(&room.keys) {
            self.symbol(
                look(self.key_looks.of(key).colour.0),
                [x + 12 * nth - 6 * (room.keys.len() as i32 - 1), y],
            );
        }
        let Bounds { min, max } = Bounds::around(room.cells.iter().copied());
        let [x, y] = midway(
            self.centre(Cell { y: room.storey(), ..min }),
            self.centre(Cell { y: room.storey(), z: min.z, ..max }),
        );
        let label = if room.kind == *Kind::ROOM {
            room.name.to_string()
        } else {
            format!("{} {}", room.name, room.kind)
        };
        self.elements.push(text([x, y + 3], 10, "middle", &label));
    }

    /// Draws the legend from `top` down, and returns the height of the whole picture.
    fn legend(&mut self, top: i32, width: i32) -> i32 {
        let per_line = (width - 2 * MARGIN) / LEGEND_ENTRY;
        let (mut count, mut elements) = (0, Vec::new());
        let mut entry = |name: &str, sample: &dyn Fn(Point) -> String| {
            let [x, y] = [MARGIN + count % per_line * LEGEND_ENTRY, top + count / per_line * LEGEND_LINE];
            elements.extend([sample([x + 8, y]), text([x + 24, y + 4], 12, "start", name)]);
            count += 1;
        };
        self.symbols.iter().for_each(|(meaning, symbol)| entry(meaning, &|at| symbol.at(at)));
        for line in &self.lines {
            line.meaning()
                .into_iter()
                .for_each(|meaning| entry(meaning, &|[x, y]| line.along(&[[[x - 8, y], [x + 8, y]]])));
        }
        for zone in &self.level.zones {
            entry(&zone.name, &|[x, y]| squares([[x - 8, y - 8]].into_iter(), self.zone_colour(zone), 0.57));
        }
        self.elements.extend(elements);
        top + (count + per_line - 1) / per_line * LEGEND_LINE + MARGIN / 2
    }
}
