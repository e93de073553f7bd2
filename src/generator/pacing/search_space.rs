//! The search space for pacing one room: which tiles may be filled, with what, and how a filling is measured.

use super::{
    RoomEntranceToExitPaths,
    gap_table::{OccupiedTileSet, PacingObjectDistances, PacingTileState},
    measure::{PacingCalculator, RoomObjectTotals, fitness},
};
use crate::{
    Content, Marker,
    base::{grid::Cell, limits},
    content::{
        game::PacingObjectStats,
        pacing::{PacingPaletteEntry, PacingValues, RoomObjectLimits},
    },
};

/// What a pacing search has put on one free tile: 0 for nothing, or one more than the index of a palette
/// entry.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct TileGene(u8);

impl TileGene {
    pub const EMPTY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// How many tiles of a filling hold each gene, indexed by the gene.
pub(super) type GeneCounts = [u16; limits::MAX_PALETTE_ENTRIES + 1];

pub(super) fn count_genes(genes: &[TileGene]) -> GeneCounts {
    let mut counts = GeneCounts::default();
    for gene in genes {
        counts[gene.index()] += 1;
    }
    counts
}

/// One room's free tiles and allowed objects, with tables that measure any filling quickly. A filling is a
/// slice with one [`TileGene`] for each free tile, or slot.
pub(super) struct RoomContentsSearchSpace<'a> {
    pub calculator: PacingCalculator<'a>,
    /// How much each of threat, impetus and tempo counts in the search.
    pub weights: PacingValues,
    /// The objects that may be placed. Each one's maximum is reduced by the number that the room already has.
    palette: Vec<PacingPaletteEntry>,
    /// The most enemies, obstacles and treasures allowed: the content's limits, or what the room already has
    /// if that is more.
    limits: RoomObjectTotals,
    /// The free tiles, in the order that a player passes them.
    pub slots: Vec<Cell>,
    pub gap_table: PacingObjectDistances,
    /// The sums for the markers that the room has before pacing.
    fixed_sums: RoomObjectTotals,
    /// What each gene adds to the sums in each slot, as one row for each slot.
    gene_sums: Vec<RoomObjectTotals>,
}

impl<'a> RoomContentsSearchSpace<'a> {
    /// Builds the search space. `fixed` holds the room's existing markers, `free` must be sorted, and
    /// `allows` selects the palette entries that may be placed.
    pub fn new(
        content: &'a Content,
        floor: &RoomEntranceToExitPaths,
        fixed: &[Marker],
        free: &[Cell],
        allows: impl Fn(&PacingPaletteEntry) -> bool,
    ) -> Self {
        let scales = &content.pacing_settings;
        let palette = scales.palette.iter().filter(|offer| allows(offer)).map(|offer| {
            let existing = fixed.iter().filter(|marker| marker.kind == offer.marker).count();
            PacingPaletteEntry {
                max_per_room: offer.max_per_room.saturating_sub(existing as u32),
                ..offer.clone()
            }
        });
        let palette: Vec<PacingPaletteEntry> = palette.filter(|offer| offer.max_per_room > 0).collect();

        let mut slots = Vec::new();
        let mut tile_states = Vec::new();
        let mut gene_sums = Vec::new();
        let mut sums = RoomObjectTotals::default();
        for tile in &floor.tiles {
            let mut state = PacingTileState::Empty;
            let markers_here = fixed.iter().filter(|marker| marker.cell == tile.cell);
            for object in markers_here.filter_map(|marker| content.game.pacing_object(&marker.kind)) {
                state = PacingTileState::FixedObject;
                sums = sums + RoomObjectTotals::of_object(object, tile.distance);
            }
            if free.binary_search(&tile.cell).is_ok() {
                state = PacingTileState::Fillable;
                slots.push(tile.cell);
                gene_sums.push(RoomObjectTotals::default());
                gene_sums.extend(
                    palette.iter().map(|offer| RoomObjectTotals::of_object(offer.object, tile.distance)),
                );
            }
            tile_states.push(state);
        }

        let RoomObjectLimits { enemies, obstacles, treasures } = scales.limits;
        let mut limits = sums;
        limits.enemies = sums.enemies.max(enemies.into());
        limits.obstacles = sums.obstacles.max(obstacles.into());
        limits.treasures = sums.treasures.max(treasures.into());

        let calculator = PacingCalculator::new(floor, scales, content.game.movement.walk_speed);
        Self {
            calculator,
            weights: scales.weights,
            palette,
            limits,
            slots,
            gap_table: PacingObjectDistances::new(floor, &tile_states),
            fixed_sums: sums,
            gene_sums,
        }
    }

    /// Each gene other than the empty one, with the palette entry that it stands for.
    pub fn palette_genes(&self) -> impl Iterator<Item = (TileGene, &PacingPaletteEntry)> + Clone {
        (1..).map(TileGene).zip(&self.palette)
    }

    pub fn empty_filling(&self) -> Vec<TileGene> {
        vec![TileGene::EMPTY; self.slots.len()]
    }

    /// What a gene adds to the room's sums when it is in a slot.
    #[inline(always)]
    pub fn sums_for_gene(&self, slot: usize, gene: TileGene) -> RoomObjectTotals {
        self.gene_sums[slot * (self.palette.len() + 1) + gene.index()]
    }

    /// The sums over the room's existing markers and a filling.
    pub fn sums(&self, genes: &[TileGene]) -> RoomObjectTotals {
        genes
            .iter()
            .enumerate()
            .fold(self.fixed_sums, |sums, (slot, &gene)| sums + self.sums_for_gene(slot, gene))
    }

    fn total_gaps(&self, genes: &[TileGene]) -> f32 {
        self.gap_table.total_gaps(OccupiedTileSet::from_slots(
            (0..genes.len()).filter(|&slot| genes[slot] != TileGene::EMPTY),
        ))
    }

    /// The threat, impetus and tempo of the room with this filling.
    pub fn measure(&self, genes: &[TileGene]) -> PacingValues {
        self.calculator.aspects(&self.sums(genes), self.total_gaps(genes))
    }

    /// Counts the classes of object (enemies, obstacles and treasures) that are over their limit.
    #[inline(always)]
    pub fn classes_over_limit(&self, sums: &RoomObjectTotals) -> usize {
        usize::from(sums.enemies > self.limits.enemies)
            + usize::from(sums.obstacles > self.limits.obstacles)
            + usize::from(sums.treasures > self.limits.treasures)
    }

    /// Whether a filling has more of a gene than its palette entry allows.
    #[inline(always)]
    pub fn is_overused(&self, gene: TileGene, counts: &GeneCounts) -> bool {
        gene != TileGene::EMPTY
            && u32::from(counts[gene.index()]) > self.palette[gene.index() - 1].max_per_room
    }

    /// Counts the limits that a filling breaks, both on classes of object and on single palette entries.
    pub fn broken_limits(&self, sums: &RoomObjectTotals, counts: &GeneCounts) -> usize {
        self.classes_over_limit(sums)
            + self.palette_genes().filter(|&(gene, _)| self.is_overused(gene, counts)).count()
    }

    pub fn fitness(&self, genes: &[TileGene], target: PacingValues) -> f32 {
        let sums = self.sums(genes);
        let measured = self.calculator.aspects(&sums, self.total_gaps(genes));
        fitness(measured, target, self.weights, self.broken_limits(&sums, &count_genes(genes)))
    }

    /// The cell and the palette entry of each gene of a filling that is not empty.
    pub fn placed_objects(&self, genes: &[TileGene]) -> impl Iterator<Item = (Cell, &PacingPaletteEntry)> {
        self.slots
            .iter()
            .zip(genes)
            .filter_map(|(&cell, gene)| Some((cell, &self.palette[gene.index().checked_sub(1)?])))
    }

    /// The genes grouped by class: empty, enemy, obstacle and treasure, leaving out any class that has none.
    /// Each gene is repeated as often as its weight.
    pub fn genes_by_class(&self) -> Vec<Vec<TileGene>> {
        let mut classes = vec![vec![TileGene::EMPTY], Vec::new(), Vec::new(), Vec::new()];
        for (gene, offer) in self.palette_genes() {
            let class = match offer.object {
                PacingObjectStats::Enemy { .. } => 1,
                PacingObjectStats::Obstacle { .. } => 2,
                PacingObjectStats::Treasure => 3,
            };
            classes[class].extend(std::iter::repeat_n(gene, offer.weight as usize));
        }
        classes.retain(|genes| !genes.is_empty());
        classes
    }
}
