//! Draws a level as an SVG map, with one floor plan for each storey and a legend.

mod symbols;

use std::collections::{BTreeMap, BTreeSet};

use symbols::{BACKGROUND_COLOUR, MapLineStyle, MapSymbol, PixelPoint, svg_text};

use crate::{
    Content, Level, Passage, Room,
    base::{
        colour::Colour,
        grid::{Cell, CellBounds},
        ids::{Kind, MarkerKind, Tag},
    },
    level::mission::DoorKeyStyles,
};

/// The width and height of a cell on the map.
pub(crate) const CELL_PIXELS: i32 = 16;
const MARGIN_PIXELS: i32 = 24;
const HEADER_HEIGHT: i32 = 64;
const LEGEND_ROW_HEIGHT: i32 = 22;
const LEGEND_ENTRY_WIDTH: i32 = 172;
/// The smallest width of a map in pixels, which fits three legend entries side by side.
const MIN_MAP_WIDTH: i32 = 2 * MARGIN_PIXELS + 3 * LEGEND_ENTRY_WIDTH;

/// Collects the SVG elements of a level's map as they are drawn.
struct SvgMapBuilder<'a> {
    level: &'a Level,
    content: &'a Content,
    key_looks: DoorKeyStyles,
    bounds: CellBounds,
    /// The storeys that hold rooms, from the top down.
    storeys: Vec<i32>,
    /// The number of floor plans in each row of the picture.
    columns: i32,
    elements: Vec<String>,
    /// One example of each kind of symbol that has been drawn, by its name in the legend.
    symbols: BTreeMap<&'static str, MapSymbol>,
    /// The styles of line that have been drawn, for the legend.
    lines: BTreeSet<MapLineStyle>,
}

/// Returns a level's map as an SVG document.
pub(super) fn draw_svg_map(level: &Level, content: &Content) -> String {
    draw_svg_map_with_overlay(level, content, |_| String::new())
}

/// Returns a level's map as an SVG document, with the elements that `overlay` returns drawn on top. `overlay`
/// is given a function from a cell to the pixel at its top left.
pub(crate) fn draw_svg_map_with_overlay(
    level: &Level,
    content: &Content,
    overlay: impl FnOnce(&dyn Fn(Cell) -> PixelPoint) -> String,
) -> String {
    let storeys: BTreeSet<i32> = level.rooms.iter().map(Room::storey).collect();
    let columns = (1..).find(|columns| columns * columns >= storeys.len() as i32).unwrap_or(1);
    let mission = level.mission();
    let title = format!("Seed: {}, rooms: {}, cycles: {}", level.seed, level.rooms.len(), mission.cycles());
    let mut map = SvgMapBuilder {
        level,
        content,
        key_looks: DoorKeyStyles::new(&mission),
        bounds: level.bounds(),
        storeys: storeys.into_iter().rev().collect(),
        columns,
        elements: vec![svg_text([MARGIN_PIXELS, 30], 16, "start", &title)],
        symbols: BTreeMap::new(),
        lines: BTreeSet::new(),
    };

    if columns > 1 {
        for &storey in &map.storeys {
            let [x, y] = map.cell_corner(Cell { y: storey, ..map.bounds.min });
            map.elements.push(svg_text([x, y - 6], 13, "start", &format!("Storey {storey}")));
        }
    }
    map.draw_level();

    let overlay = overlay(&|cell| map.cell_corner(cell));
    if !overlay.is_empty() {
        map.elements.push(overlay);
    }

    let [plan_width, plan_height] = map.plan_size();
    let width = (MARGIN_PIXELS + columns * plan_width).max(MIN_MAP_WIDTH);
    let rows = (map.storeys.len() as i32 + columns - 1) / columns;
    let height = map.draw_legend(HEADER_HEIGHT + rows * plan_height, width);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Hack, monospace\">\n<rect width=\"100%\" height=\"100%\" fill=\"{BACKGROUND_COLOUR}\"/>\n{}\n</svg>\n",
        map.elements.join("\n")
    )
}

fn pixel_midpoint(a: PixelPoint, b: PixelPoint) -> PixelPoint {
    [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
}

/// Returns one SVG path that fills a cell-sized square at each of the given top left corners.
fn filled_cells(corners: impl Iterator<Item = PixelPoint>, colour: Colour, opacity: f32) -> String {
    let path: String =
        corners.map(|[x, y]| format!("M{x} {y}h{CELL_PIXELS}v{CELL_PIXELS}h-{CELL_PIXELS}z")).collect();
    format!("<path d=\"{path}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>")
}

impl SvgMapBuilder<'_> {
    /// Draws the rooms, corridors, patrols and symbols, in that order from bottom to top.
    fn draw_level(&mut self) {
        let level = self.level;
        for room in &level.rooms {
            self.draw_room(room);
        }
        for is_underground in [false, true] {
            for passage in level.passages_and_windows() {
                self.draw_corridor(passage, is_underground);
            }
        }
        for patrol in &level.patrols {
            let steps = patrol
                .cells
                .iter()
                .zip(patrol.cells.iter().cycle().skip(1))
                .filter(|(from, to)| from.y == to.y);
            let segments =
                steps.map(|(&from, &to)| [self.centre_pixel(from), self.centre_pixel(to)]).collect();
            self.draw_line(MapLineStyle::Patrol, segments);
        }
        for passage in &level.passages {
            self.draw_passage_symbols(passage);
        }
        for room in &level.rooms {
            self.draw_room_symbols(room);
            self.draw_keys(room);
            self.draw_room_label(room);
        }
    }

    /// Returns the width and height of one storey's floor plan in pixels, including its margin.
    fn plan_size(&self) -> PixelPoint {
        [
            self.bounds.size().x * CELL_PIXELS + MARGIN_PIXELS,
            self.bounds.size().z * CELL_PIXELS + MARGIN_PIXELS + 8,
        ]
    }

    /// Returns the pixel at the top left of a cell. A cell on a storey without rooms is drawn on the plan of
    /// the nearest storey above.
    fn cell_corner(&self, cell: Cell) -> PixelPoint {
        let plan = self.storeys.iter().rposition(|&storey| storey >= cell.y).unwrap_or(0) as i32;
        let [width, height] = self.plan_size();
        let offset = cell - self.bounds.min;
        [
            MARGIN_PIXELS + plan % self.columns * width + offset.x * CELL_PIXELS,
            HEADER_HEIGHT + plan / self.columns * height + offset.z * CELL_PIXELS,
        ]
    }

    fn centre_pixel(&self, cell: Cell) -> PixelPoint {
        self.cell_corner(cell).map(|edge| edge + CELL_PIXELS / 2)
    }

    fn draw_symbol(&mut self, symbol: MapSymbol, at: PixelPoint) {
        self.symbols.entry(symbol.legend_name()).or_insert(symbol);
        self.elements.push(symbol.to_svg(at));
    }

    fn draw_line(&mut self, line: MapLineStyle, segments: Vec<[PixelPoint; 2]>) {
        if !segments.is_empty() {
            self.lines.insert(line);
            self.elements.push(line.to_svg(&segments));
        }
    }

    fn zone_colour(&self, zone: &crate::Zone) -> Colour {
        self.content.themes.get(&zone.theme).wall.1
    }

    /// Fills a room's cells. The start and the goal take the colour of their kind, and other rooms take the
    /// colour of their zone.
    fn draw_room(&mut self, room: &Room) {
        let zone = room.zone.and_then(|zone| self.level.zones.get(zone.index()));
        let zone = zone.filter(|_| room.kind != *Kind::START && room.kind != *Kind::GOAL);
        let colour = zone.map_or(self.content.kinds.colour(&room.kind), |zone| self.zone_colour(zone));
        for (cells, opacity) in [(&room.cells, 0.14), (&room.floor, 0.5)] {
            let corners = cells
                .iter()
                .filter(|cell| self.storeys.contains(&cell.y))
                .map(|&cell| self.cell_corner(cell));
            self.elements.push(filled_cells(corners, colour, opacity));
        }
    }

    /// Draws part of a corridor. With `is_underground` it draws the segments on storeys that have no plan of
    /// their own, and otherwise it draws the rest.
    fn draw_corridor(&mut self, passage: &Passage, is_underground: bool) {
        let steps = passage.cells.windows(2).enumerate();
        let steps = steps.filter(|(_, pair)| {
            pair[0].y == pair[1].y && self.storeys.contains(&pair[0].y) != is_underground
        });
        let segments = steps.map(|(index, pair)| {
            let a = self.centre_pixel(pair[0]);
            let b = self.centre_pixel(pair[1]);
            // A corridor starts and ends at a wall, not in the middle of its door cell.
            let end =
                |own, other, is_door| if is_door { pixel_midpoint(pixel_midpoint(a, b), other) } else { own };
            [end(a, b, index == 0), end(b, a, index + 2 == passage.cells.len())]
        });
        let line = if is_underground {
            MapLineStyle::Subway
        } else if passage.is_window() {
            MapLineStyle::Window
        } else if passage.is_secret() {
            MapLineStyle::Secret
        } else {
            MapLineStyle::Corridor
        };
        self.draw_line(line, segments.collect());
    }

    /// Draws the symbols for a passage's stairs, bridge, drop and doors.
    fn draw_passage_symbols(&mut self, passage: &Passage) {
        for shaft in passage.stairs().flatten().flat_map(|stair| [stair.shaft(), stair.shaft().above()]) {
            self.draw_symbol(MapSymbol::Stairs, self.centre_pixel(shaft));
        }
        for &deck in &passage.bridge {
            self.draw_symbol(MapSymbol::Bridge, self.centre_pixel(deck));
        }

        let step = passage
            .heading_through(&passage.drop)
            .map_or(passage.cells[1] - passage.cells[0], |heading| heading.offset());
        let step = if passage.forward.is_some() { step } else { Cell::default() - step };
        for &cell in &passage.drop {
            self.draw_symbol(MapSymbol::Drop([step.x, step.z]), self.centre_pixel(cell));
        }

        let last = passage.cells.len() - 1;
        let back = passage.back.as_ref().filter(|_| passage.back != passage.forward);
        for (gate, room, outside) in [(passage.forward.as_ref(), 0, 1), (back, last, last - 1)] {
            let [x, y] = pixel_midpoint(
                self.centre_pixel(passage.cells[room]),
                self.centre_pixel(passage.cells[outside]),
            );
            let locks = gate
                .iter()
                .flat_map(|gate| gate.keys())
                .map(|key| MapSymbol::Lock(self.key_looks.style_of(key).colour.0));
            let doors: Vec<MapSymbol> =
                locks.chain(gate.filter(|gate| gate.latched).map(|_| MapSymbol::Latch)).collect();
            for (index, door) in (0..).zip(doors) {
                self.draw_symbol(door, [x + 5 * index, y + 5 * index]);
            }
        }
    }

    /// Draws the symbols for a room's stairs, landmarks, traps, treasure and beacons.
    fn draw_room_symbols(&mut self, room: &Room) {
        for stair in &room.stairs {
            self.draw_symbol(MapSymbol::Stairs, self.centre_pixel(stair.shaft()));
        }
        for prop in &room.props {
            if self.level.zones.iter().any(|zone| zone.landmark.as_ref() == Some(&prop.kind)) {
                self.draw_symbol(MapSymbol::Landmark, self.centre_pixel(prop.cell));
            }
        }
        for marker in &room.markers {
            let symbol = match marker.kind.as_str() {
                MarkerKind::SPIKES | MarkerKind::FLAMES if marker.woken_by.is_some() => {
                    MapSymbol::DormantTrap
                }
                MarkerKind::SPIKES => MapSymbol::Spikes,
                MarkerKind::FLAMES => MapSymbol::Flames,
                MarkerKind::TREASURE => MapSymbol::Treasure,
                MarkerKind::GOAL => MapSymbol::Beacon,
                MarkerKind::DECOY => MapSymbol::Decoy,
                _ => continue,
            };
            self.draw_symbol(symbol, self.centre_pixel(marker.cell));
        }
    }

    /// Draws a room's keys or levers side by side, at its key marker or else in its middle.
    fn draw_keys(&mut self, room: &Room) {
        let key_cell = room
            .markers
            .iter()
            .find(|marker| marker.kind == *MarkerKind::KEY)
            .map_or_else(|| room.central_floor_cell(), |marker| marker.cell);
        let [x, y] = self.centre_pixel(key_cell);
        let symbol_in_colour = if room.has_tag(Tag::SWITCH) { MapSymbol::Lever } else { MapSymbol::Key };
        for (index, key) in (0..).zip(&room.keys) {
            self.draw_symbol(
                symbol_in_colour(self.key_looks.style_of(key).colour.0),
                [x + 12 * index - 6 * (room.keys.len() as i32 - 1), y],
            );
        }
    }

    /// Writes a room's name along its top edge, followed by its kind unless it is an ordinary room.
    fn draw_room_label(&mut self, room: &Room) {
        let CellBounds { min, max } = CellBounds::around(room.cells.iter().copied());
        let [x, y] = pixel_midpoint(
            self.centre_pixel(Cell { y: room.storey(), ..min }),
            self.centre_pixel(Cell { y: room.storey(), z: min.z, ..max }),
        );
        let label = if room.kind == *Kind::ROOM {
            room.name.to_string()
        } else {
            format!("{} {}", room.name, room.kind)
        };
        self.elements.push(svg_text([x, y + 3], 10, "middle", &label));
    }

    /// Draws the legend starting `top` pixels down the map, and returns the height of the whole map.
    fn draw_legend(&mut self, top: i32, width: i32) -> i32 {
        let per_line = (width - 2 * MARGIN_PIXELS) / LEGEND_ENTRY_WIDTH;
        let mut count = 0;
        let mut elements = Vec::new();
        let mut add_entry = |name: &str, sample: &dyn Fn(PixelPoint) -> String| {
            let x = MARGIN_PIXELS + count % per_line * LEGEND_ENTRY_WIDTH;
            let y = top + count / per_line * LEGEND_ROW_HEIGHT;
            elements.push(sample([x + 8, y]));
            elements.push(svg_text([x + 24, y + 4], 12, "start", name));
            count += 1;
        };

        for (name, symbol) in &self.symbols {
            add_entry(name, &|at| symbol.to_svg(at));
        }
        for line in &self.lines {
            if let Some(name) = line.legend_name() {
                add_entry(name, &|[x, y]| line.to_svg(&[[[x - 8, y], [x + 8, y]]]));
            }
        }
        for zone in &self.level.zones {
            add_entry(&zone.name, &|[x, y]| {
                filled_cells([[x - 8, y - 8]].into_iter(), self.zone_colour(zone), 0.57)
            });
        }

        self.elements.extend(elements);
        top + (count + per_line - 1) / per_line * LEGEND_ROW_HEIGHT + MARGIN_PIXELS / 2
    }
}
