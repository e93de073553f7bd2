//! A map of the level: one plan for each storey, and a legend.

use std::collections::BTreeSet;

use crate::{
    Gate, Level, Passage, Room,
    colour::Colour,
    content::Kinds,
    grid::{Bounds, Cell},
    names::Kind,
};

/// Pixels along a cell.
const CELL: i32 = 16;
const MARGIN: i32 = 24;
const HEADER: i32 = 56;
const LEGEND_LINE: i32 = 22;
const LEGEND_ENTRY: i32 = 150;
const LEAST_WIDTH: i32 = 2 * MARGIN + 4 * LEGEND_ENTRY;
const PAPER: &str = "#14161c";
const INK: &str = "#e8e6df";
const CORRIDOR: &str = "#aab0bd";
const SUBWAY: &str = "#39c6c0";
const PLANKS: &str = "#c98a4b";

struct Map<'a> {
    kinds: &'a Kinds,
    bounds: Bounds,
    /// The storeys that hold rooms, from the top down.
    storeys: Vec<i32>,
    columns: i32,
    elements: Vec<String>,
}

pub(super) fn map(level: &Level, kinds: &Kinds) -> String {
    let storeys: BTreeSet<i32> = level.rooms.iter().map(Room::storey).collect();
    let columns = (1..).find(|columns| columns * columns >= storeys.len() as i32).unwrap_or(1);
    let mut map = Map {
        kinds,
        bounds: level.bounds(),
        storeys: storeys.into_iter().rev().collect(),
        columns,
        elements: Vec::new(),
    };
    let [plan_width, plan_height] = map.plan_size();
    let width = (MARGIN + columns * plan_width).max(LEAST_WIDTH);
    let rows = (map.storeys.len() as i32 + columns - 1) / columns;

    let cycles = level.mission().cycles();
    map.text(
        [MARGIN, 30],
        16,
        "start",
        INK,
        &format!("Seed {}: {} rooms, {cycles} cycles", level.seed, level.rooms.len()),
    );
    for storey in map.storeys.clone().into_iter().filter(|_| columns > 1) {
        let [x, y] = map.corner(Cell { y: storey, ..map.bounds.min });
        map.text([x, y - 6], 13, "start", CORRIDOR, &format!("Storey {storey}"));
    }
    level.rooms.iter().for_each(|room| map.room(room));
    for buried in [false, true] {
        level.passages.iter().for_each(|passage| map.corridor(passage, buried));
    }
    level.passages.iter().for_each(|passage| map.mechanisms(passage));
    level.rooms.iter().for_each(|room| map.label(room));
    let height = map.legend(level, HEADER + rows * plan_height, width);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Hack, monospace\">\n<rect width=\"100%\" height=\"100%\" fill=\"{PAPER}\"/>\n{}\n</svg>\n",
        map.elements.join("\n")
    )
}

impl Map<'_> {
    fn plan_size(&self) -> [i32; 2] {
        [self.bounds.size().x * CELL + MARGIN, self.bounds.size().z * CELL + MARGIN]
    }

    /// The top left of a cell, on the plan of its storey or else of the nearest one above.
    fn corner(&self, cell: Cell) -> [i32; 2] {
        let plan = self.storeys.iter().rposition(|&storey| storey >= cell.y).unwrap_or(0) as i32;
        let ([width, height], offset) = (self.plan_size(), cell - self.bounds.min);
        [
            MARGIN + plan % self.columns * width + offset.x * CELL,
            HEADER + plan / self.columns * height + offset.z * CELL,
        ]
    }

    fn centre(&self, cell: Cell) -> [i32; 2] {
        self.corner(cell).map(|edge| edge + CELL / 2)
    }

    fn squares<'c>(&mut self, cells: impl Iterator<Item = &'c Cell>, style: &str) {
        let path: String = cells
            .map(|&cell| self.corner(cell))
            .map(|[x, y]| format!("M{x} {y}h{CELL}v{CELL}h-{CELL}z"))
            .collect();
        self.elements.extend((!path.is_empty()).then(|| format!("<path d=\"{path}\" {style}/>")));
    }

    fn room(&mut self, room: &Room) {
        let colour = self.kinds.colour(&room.kind);
        let drawn: Vec<Cell> =
            room.cells.iter().copied().filter(|cell| self.storeys.contains(&cell.y)).collect();
        self.squares(drawn.iter(), &format!("fill=\"{colour}\" fill-opacity=\"0.16\""));
        let floor = room.floor.iter().filter(|cell| drawn.contains(cell));
        self.squares(floor, &format!("fill=\"{colour}\" fill-opacity=\"0.55\""));
        for stair in &room.stairs {
            self.stairs(self.centre(stair.shaft()));
        }
    }

    /// Draws the stretches of a corridor that are beneath their plan's storey, or else the others.
    fn corridor(&mut self, passage: &Passage, buried: bool) {
        let mut path = String::new();
        for (at, pair) in passage.cells.windows(2).enumerate() {
            if pair[0].y == pair[1].y && self.storeys.contains(&pair[0].y) != buried {
                let [a, b] = [self.centre(pair[0]), self.centre(pair[1])];
                // A corridor starts and ends at a wall, not in the middle of its door cell.
                let from = if at == 0 { midway(midway(a, b), b) } else { a };
                let to = if at + 2 == passage.cells.len() { midway(midway(a, b), a) } else { b };
                path += &format!("M{} {}L{} {}", from[0], from[1], to[0], to[1]);
            }
        }
        self.elements.extend((!path.is_empty()).then(|| line(&path, buried)));
    }

    fn mechanisms(&mut self, passage: &Passage) {
        for stair in passage.stairs().flatten() {
            self.stairs(self.centre(stair.shaft()));
            self.stairs(self.centre(stair.shaft().above()));
        }
        passage.bridge.iter().for_each(|&deck| self.planks(self.centre(deck)));
        let mut step = passage.cells[1] - passage.cells[0];
        step = passage.heading_through(&passage.drop).map_or(step, |heading| heading.offset());
        let step = if passage.forward.is_some() { step } else { Cell::default() - step };
        passage.drop.iter().for_each(|&cell| self.arrow(self.centre(cell), [step.x, step.z]));
        let last = passage.cells.len() - 1;
        let back = passage.back.as_ref().filter(|_| passage.back != passage.forward);
        for (gate, room, outside) in [(passage.forward.as_ref(), 0, 1), (back, last, last - 1)] {
            if let Some(gate) = gate.filter(|gate| !gate.is_open()) {
                self.door(
                    midway(self.centre(passage.cells[room]), self.centre(passage.cells[outside])),
                    gate,
                );
            }
        }
    }

    fn label(&mut self, room: &Room) {
        let [x, y] = self.centre(room.middle());
        self.text([x, y + 4], 11, "middle", INK, room.name.as_str());
        if room.kind != *Kind::ROOM {
            self.text([x, y + 16], 10, "middle", INK, room.kind.as_str());
        }
        for (at, key) in (0..).zip(&room.keys) {
            self.key([x + 12 * at - 6 * (room.keys.len() as i32 - 1), y - 13], Colour::of_key(key));
        }
    }

    /// Draws the legend from `top` down, and returns the height of the whole picture.
    fn legend(&mut self, level: &Level, top: i32, width: i32) -> i32 {
        let per_line = (width - 2 * MARGIN) / LEGEND_ENTRY;
        let mut count = 0;
        let mut entry = |map: &mut Self, name: &str| {
            let [x, y] = [MARGIN + count % per_line * LEGEND_ENTRY, top + count / per_line * LEGEND_LINE];
            map.text([x + 24, y + 4], 12, "start", INK, name);
            count += 1;
            [x + 8, y]
        };
        let at = entry(self, "key");
        self.key(at, Colour::of_key(&"red".into()));
        let at = entry(self, "locked door");
        self.door(at, &Gate { needs: vec!["red".into()], ..Gate::default() });
        if level
            .passages
            .iter()
            .flat_map(|passage| passage.forward.iter().chain(&passage.back))
            .any(|gate| gate.latched)
        {
            let at = entry(self, "latched door");
            self.door(at, &Gate::default());
        }
        let at = entry(self, "one-way drop");
        self.arrow(at, [1, 0]);
        let at = entry(self, "bridge");
        self.planks(at);
        let at = entry(self, "stairs");
        self.stairs(at);
        let [x, y] = entry(self, "subway");
        self.elements.push(line(&format!("M{} {y}h16", x - 8), true));
        top + (count + per_line - 1) / per_line * LEGEND_LINE + MARGIN / 2
    }

    fn key(&mut self, [x, y]: [i32; 2], colour: Colour) {
        self.elements.push(format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"5\" fill=\"{colour}\" stroke=\"{PAPER}\" stroke-width=\"1.5\"/>"));
    }

    fn door(&mut self, [x, y]: [i32; 2], gate: &Gate) {
        let colour = gate.keys().next().map_or(INK.to_owned(), |key| Colour::of_key(key).to_string());
        self.elements.push(format!(
            "<path d=\"M{} {}h12v12h-12z\" fill=\"{colour}\" stroke=\"{PAPER}\" stroke-width=\"2\"/>",
            x - 6,
            y - 6
        ));
    }

    fn arrow(&mut self, [x, y]: [i32; 2], [dx, dy]: [i32; 2]) {
        let points = [(7, 0), (-5, 7), (-5, -7)]
            .map(|(ahead, aside)| format!("{},{}", x + ahead * dx - aside * dy, y + ahead * dy + aside * dx));
        self.elements
            .push(format!("<polygon points=\"{}\" fill=\"#ffd166\" stroke=\"{PAPER}\"/>", points.join(" ")));
    }

    fn planks(&mut self, [x, y]: [i32; 2]) {
        self.elements.push(format!(
            "<path d=\"M{} {}h14v14h-14z\" fill=\"{PLANKS}\" stroke=\"{PAPER}\"/>",
            x - 7,
            y - 7
        ));
    }

    fn stairs(&mut self, [x, y]: [i32; 2]) {
        self.elements.push(format!(
            "<path d=\"M{} {}v-4h4v-4h4v-4h4v12z\" fill=\"{INK}\" stroke=\"{PAPER}\"/>",
            x - 6,
            y + 6
        ));
    }

    fn text(&mut self, [x, y]: [i32; 2], size: i32, anchor: &str, colour: &str, text: &str) {
        let text: String = text
            .chars()
            .filter(|&letter| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}'))
            .collect();
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.elements.push(format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{text}</text>"));
    }
}

fn midway(a: [i32; 2], b: [i32; 2]) -> [i32; 2] {
    [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
}

fn line(path: &str, buried: bool) -> String {
    let style = if buried {
        format!("stroke=\"{SUBWAY}\" stroke-width=\"5\" stroke-dasharray=\"5 3\"")
    } else {
        format!("stroke=\"{CORRIDOR}\" stroke-width=\"8\" stroke-linecap=\"square\"")
    };
    format!("<path d=\"{path}\" fill=\"none\" {style}/>")
}
