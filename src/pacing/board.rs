//! A room as a search sees it: the tiles that it may fill, with what, and what is there already.

use super::{
    Floor,
    chain::{Chain, Stop, Taken},
    measure::{Gauge, Tally, fitness},
};
use crate::{
    Content, Marker,
    content::{
        game::Object,
        pacing::{Aspects, Limits, Offer},
    },
    grid::Cell,
    limits,
};

/// What a free tile holds: nothing, or one of the board's offers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Gene(u8);

impl Gene {
    pub const EMPTY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// How many tiles have each gene.
pub(super) type Census = [u16; limits::PALETTE + 1];

pub(super) fn census(genes: &[Gene]) -> Census {
    let mut census = Census::default();
    genes.iter().for_each(|gene| census[gene.index()] += 1);
    census
}

pub(super) struct Board<'a> {
    pub gauge: Gauge<'a>,
    pub weights: Aspects,
    /// Each with its `most` less what the room has already.
    offers: Vec<Offer>,
    /// Or what the room has already, if that is more.
    limits: Tally,
    pub slots: Vec<Cell>,
    pub chain: Chain,
    fixed: Tally,
    /// What each gene adds in each slot, slot by slot.
    effects: Vec<Tally>,
}

impl<'a> Board<'a> {
    /// `fixed` are the room's own markers, and `free` is in order.
    pub fn new(
        content: &'a Content,
        floor: &Floor,
        fixed: &[Marker],
        free: &[Cell],
        allows: impl Fn(&Offer) -> bool,
    ) -> Self {
        let scales = &content.scales;
        let offers = scales.palette.iter().filter(|offer| allows(offer)).map(|offer| {
            let there = fixed.iter().filter(|marker| marker.kind == offer.marker).count();
            Offer { most: offer.most.saturating_sub(there as u32), ..offer.clone() }
        });
        let offers: Vec<Offer> = offers.filter(|offer| offer.most > 0).collect();
        let (mut slots, mut stops, mut effects, mut tally) =
            (Vec::new(), Vec::new(), Vec::new(), Tally::default());
        for tile in &floor.tiles {
            let mut stop = Stop::Nothing;
            let here = fixed.iter().filter(|marker| marker.cell == tile.cell);
            for object in here.filter_map(|marker| content.game.object(&marker.kind)) {
                (stop, tally) = (Stop::Object, tally + Tally::of(object, tile.distance));
            }
            if free.binary_search(&tile.cell).is_ok() {
                stop = Stop::Free;
                slots.push(tile.cell);
                effects.push(Tally::default());
                effects.extend(offers.iter().map(|offer| Tally::of(offer.object, tile.distance)));
            }
            stops.push(stop);
        }
        let (Limits { enemies, obstacles, treasures }, mut limits) = (scales.limits, tally);
        limits.enemies = tally.enemies.max(enemies.into());
        limits.obstacles = tally.obstacles.max(obstacles.into());
        limits.treasures = tally.treasures.max(treasures.into());
        let gauge = Gauge::new(floor, scales, content.game.tuning.walk_speed);
        Self {
            gauge,
            weights: scales.weights,
            offers,
            limits,
            slots,
            chain: Chain::new(floor, &stops),
            fixed: tally,
            effects,
        }
    }

    /// The genes other than the empty one.
    pub fn offers(&self) -> impl Iterator<Item = (Gene, &Offer)> + Clone {
        (1..).map(Gene).zip(&self.offers)
    }

    pub fn empty(&self) -> Vec<Gene> {
        vec![Gene::EMPTY; self.slots.len()]
    }

    #[inline(always)]
    pub fn effect(&self, slot: usize, gene: Gene) -> Tally {
        self.effects[slot * (self.offers.len() + 1) + gene.index()]
    }

    pub fn tally(&self, genes: &[Gene]) -> Tally {
        genes.iter().enumerate().fold(self.fixed, |tally, (slot, &gene)| tally + self.effect(slot, gene))
    }

    fn gaps(&self, genes: &[Gene]) -> f32 {
        self.chain.gaps(Taken::of((0..genes.len()).filter(|&slot| genes[slot] != Gene::EMPTY)))
    }

    pub fn measure(&self, genes: &[Gene]) -> Aspects {
        self.gauge.aspects(&self.tally(genes), self.gaps(genes))
    }

    /// The classes of object that there are too many of.
    #[inline(always)]
    pub fn crowded(&self, tally: &Tally) -> usize {
        usize::from(tally.enemies > self.limits.enemies)
            + usize::from(tally.obstacles > self.limits.obstacles)
            + usize::from(tally.treasures > self.limits.treasures)
    }

    #[inline(always)]
    pub fn is_overused(&self, gene: Gene, census: &Census) -> bool {
        gene != Gene::EMPTY && u32::from(census[gene.index()]) > self.offers[gene.index() - 1].most
    }

    pub fn broken(&self, tally: &Tally, census: &Census) -> usize {
        self.crowded(tally) + self.offers().filter(|&(gene, _)| self.is_overused(gene, census)).count()
    }

    pub fn fitness(&self, genes: &[Gene], target: Aspects) -> f32 {
        let tally = self.tally(genes);
        let measured = self.gauge.aspects(&tally, self.gaps(genes));
        fitness(measured, target, self.weights, self.broken(&tally, &census(genes)))
    }

    /// The cell and the offer of each gene that is not empty.
    pub fn placed(&self, genes: &[Gene]) -> impl Iterator<Item = (Cell, &Offer)> {
        self.slots
            .iter()
            .zip(genes)
            .filter_map(|(&cell, gene)| Some((cell, &self.offers[gene.index().checked_sub(1)?])))
    }

    /// The genes of each type of tile: empty, then enemy, obstacle and treasure if there are any.
    pub fn types(&self) -> Vec<Vec<Gene>> {
        let mut types = vec![vec![Gene::EMPTY], Vec::new(), Vec::new(), Vec::new()];
        for (gene, offer) in self.offers() {
            let at = match offer.object {
                Object::Enemy { .. } => 1,
                Object::Obstacle { .. } => 2,
                Object::Treasure => 3,
            };
            types[at].extend(std::iter::repeat_n(gene, offer.weight as usize));
        }
        types.retain(|genes| !genes.is_empty());
        types
    }
}
