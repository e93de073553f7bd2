//! The objective, keys and loot; health and ammunition; and the bars for the extraction and a boss.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::{MARGIN, bar};
use crate::app::{
    simulation::{
        arms::Arsenal,
        dungeon::Dungeon,
        enemies::Enemy,
        expedition::Expedition,
        extraction::Beacon,
        guide::Guide,
        neighbourhood::Nearby,
        party::Own,
        run::{Progress, Run},
        vitals::{Health, Medkits},
    },
    ui::{
        map::emblem,
        style::{self, ACCENT, BAD, FAINT, GOOD, INK},
        wording,
    },
};

/// The share of health below which its bar turns red.
const LOW: f32 = 0.35;

pub(super) fn objective(
    mut contexts: EguiContexts,
    (dungeon, run, progress, expedition): (Res<Dungeon>, Res<Run>, Res<Progress>, Res<Expedition>),
    (player, beacon): (Single<(&Guide, &Transform), With<Own>>, Single<&Beacon>),
) -> Result {
    let context = contexts.ctx_mut()?;
    // A glyph reaches the screen a frame after its first use, which would make numbers flicker.
    for size in [14.0, 16.0, 28.0] {
        let _ = context.debug_painter().layout_no_wrap(
            "0123456789".to_owned(),
            egui::FontId::proportional(size),
            FAINT,
        );
    }
    let depth = format!("Depth {}", expedition.depth + 1);
    style::pinned(context, "status", Align2::LEFT_TOP, vec2(MARGIN, MARGIN), |ui| {
        let (objective, place) = match &dungeon.surface {
            Some(surface) => {
                (wording::way_to_an_entrance(surface, player.1.translation), "Surface".to_owned())
            }
            None if beacon.left.is_some() => ("Hold the zone".to_owned(), depth),
            None => (wording::objective(player.0.objective(), &dungeon), depth),
        };
        ui.label(RichText::new(objective).size(16.0).color(ACCENT));
        let tally = expedition.tally(&run);
        let facts = format!("{}    {place}    Loot {}", style::clock(tally.seconds), tally.loot);
        ui.label(RichText::new(facts).size(14.0).color(FAINT));
        if !progress.keys.is_empty() {
            ui.horizontal_wrapped(|ui| {
                for key in &progress.keys {
                    let (area, _) = ui.allocate_exact_size(vec2(18.0, 18.0), egui::Sense::hover());
                    emblem(ui.painter(), dungeon.key_looks.of(key), area.center(), 8.0);
                }
            });
        }
    });
    Ok(())
}

pub(super) fn vitals(
    mut contexts: EguiContexts,
    dungeon: Res<Dungeon>,
    player: Single<(&Health, &Medkits, &Arsenal), With<Own>>,
) -> Result {
    let ((health, medkits, arsenal), context) = (*player, contexts.ctx_mut()?);
    style::pinned(context, "health", Align2::LEFT_BOTTOM, vec2(MARGIN, MARGIN), |ui| {
        let colour = if health.share() < LOW { BAD } else { GOOD };
        ui.horizontal(|ui| {
            ui.label(RichText::new(format!("{:.0}", health.now.ceil())).size(28.0).color(colour));
            ui.label(RichText::new(format!("  Medkits {}", medkits.0)).size(14.0).color(FAINT));
        });
        bar(ui, 150.0, health.share(), colour);
    });
    style::pinned(context, "arms", Align2::RIGHT_BOTTOM, vec2(MARGIN, MARGIN), |ui| {
        let (held, weapons) = (arsenal.gun(), &dungeon.game().items.weapons);
        ui.horizontal(|ui| {
            for (slot, gun) in (1..).zip(&arsenal.guns) {
                let colour = if gun.weapon == held.weapon { ACCENT } else { FAINT };
                ui.label(
                    RichText::new(format!("{slot} {} ", weapons.name(gun.weapon))).size(14.0).color(colour),
                );
            }
        });
        ui.horizontal(|ui| {
            let colour = if held.loaded * 4 <= weapons[held.weapon].magazine { BAD } else { INK };
            ui.label(RichText::new(held.loaded.to_string()).size(28.0).color(colour));
            ui.label(
                RichText::new(held.spare.map_or("/ ∞".to_owned(), |spare| format!("/ {spare}")))
                    .size(16.0)
                    .color(FAINT),
            );
        });
    });
    Ok(())
}

pub(super) fn contest(
    mut contexts: EguiContexts,
    dungeon: Res<Dungeon>,
    beacon: Single<&Beacon>,
    enemies: Query<(&Enemy, &Health), With<Nearby>>,
) -> Result {
    const WIDTH: f32 = 220.0;
    let hunting = enemies.iter().filter(|(enemy, _)| enemy.is_hunting());
    let boss = hunting
        .filter_map(|(enemy, health)| Some((dungeon.game().enemies[enemy.breed].title.as_ref()?, health)))
        .next();
    if beacon.left.is_none() && boss.is_none() {
        return Ok(());
    }
    style::pinned(contexts.ctx_mut()?, "contest", Align2::CENTER_TOP, vec2(0.0, MARGIN), |ui| {
        if let Some(left) = beacon.left {
            let (words, colour) = match (beacon.held, beacon.waiting) {
                (false, _) => ("Get back in the zone!", BAD),
                (true, Some(_)) => ("Everyone into the zone!", BAD),
                (true, None) => ("Extraction in", ACCENT),
            };
            ui.label(
                RichText::new(format!("{words} {}", style::clock(left.ceil()))).size(16.0).color(colour),
            );
            bar(ui, WIDTH, 1.0 - left / dungeon.game().rules.extraction.seconds.max(1.0), colour);
        }
        if let Some((title, health)) = boss {
            ui.label(RichText::new(title).size(16.0));
            bar(ui, WIDTH, health.share(), BAD);
        }
    });
    Ok(())
}
