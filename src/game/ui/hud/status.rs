//! The HUD's status panels: the objective with keys and loot, health, ammunition, and the bars for the
//! extraction countdown and a boss's health.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::{HUD_MARGIN, progress_bar};
use crate::game::{
    simulation::{
        enemies::Enemy,
        run::{extraction::ExtractionBeacon, guide::RouteGuide},
        shared::{
            current_level::CurrentLevel,
            enemy_components::AwakeEnemy,
            expedition::Expedition,
            health::{Health, Medkits},
            inventory::WeaponInventory,
            multiplayer::LocalPlayer,
            run_state::{RunState, TeamProgress},
        },
    },
    ui::{
        map::draw_key_emblem,
        nearest_entrance::NearestEntrance,
        style::{self, ACCENT, BAD, FOREGROUND, GOOD, MUTED},
        wording,
    },
};

/// The fraction of full health below which the health bar turns red.
const LOW_HEALTH_FRACTION: f32 = 0.35;

/// Shows the current objective, the time, the depth, the loot and the keys that the team holds.
pub(super) fn show_objective(
    mut contexts: EguiContexts,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    progress: Res<TeamProgress>,
    expedition: Res<Expedition>,
    entrance: Res<NearestEntrance>,
    player: Single<(&RouteGuide, &Transform), With<LocalPlayer>>,
    beacon: Single<&ExtractionBeacon>,
) -> Result {
    let context = contexts.ctx_mut()?;
    preload_digit_glyphs(context);

    let (guide, transform) = *player;
    let is_in_town = dungeon.surface.is_some();
    let task = if is_in_town {
        wording::directions_to_entrance(entrance.site, transform.translation)
    } else if beacon.seconds_left.is_some() {
        "Hold the zone".to_owned()
    } else {
        wording::objective_text(guide.objective(), &dungeon)
    };
    let place = if is_in_town { "Surface".to_owned() } else { format!("Depth {}", expedition.depth + 1) };
    let totals = expedition.totals(&run);
    let summary = format!("{}    {place}    Loot {}", style::format_duration(totals.seconds), totals.loot);

    style::anchored_panel(context, "status", Align2::LEFT_TOP, vec2(HUD_MARGIN, HUD_MARGIN), |ui| {
        ui.label(RichText::new(task).size(16.0).color(ACCENT));
        ui.label(RichText::new(summary).size(14.0).color(MUTED));
        if !progress.keys.is_empty() {
            ui.horizontal_wrapped(|ui| {
                for key in &progress.keys {
                    let (area, _) = ui.allocate_exact_size(vec2(18.0, 18.0), egui::Sense::hover());
                    draw_key_emblem(ui.painter(), dungeon.key_looks.style_of(key), area.center(), 8.0);
                }
            });
        }
    });
    Ok(())
}

/// Lays out every digit at each of the HUD's font sizes. A glyph reaches the screen one frame after its first
/// use, so changing numbers would otherwise flicker.
fn preload_digit_glyphs(context: &egui::Context) {
    for size in [14.0, 16.0, 28.0] {
        let font = egui::FontId::proportional(size);
        let _ = context.debug_painter().layout_no_wrap("0123456789".to_owned(), font, MUTED);
    }
}

/// Shows health and medkits at the bottom left, and weapons and ammunition at the bottom right.
pub(super) fn show_health_and_ammo(
    mut contexts: EguiContexts,
    dungeon: Res<CurrentLevel>,
    player: Single<(&Health, &Medkits, &WeaponInventory), With<LocalPlayer>>,
) -> Result {
    let (health, medkits, arsenal) = *player;
    let context = contexts.ctx_mut()?;

    style::anchored_panel(context, "health", Align2::LEFT_BOTTOM, vec2(HUD_MARGIN, HUD_MARGIN), |ui| {
        let colour = if health.fraction() < LOW_HEALTH_FRACTION { BAD } else { GOOD };
        ui.horizontal(|ui| {
            ui.label(RichText::new(format!("{:.0}", health.current.ceil())).size(28.0).color(colour));
            ui.label(RichText::new(format!("  Medkits {}", medkits.0)).size(14.0).color(MUTED));
        });
        progress_bar(ui, 150.0, health.fraction(), colour);
    });

    style::anchored_panel(context, "arms", Align2::RIGHT_BOTTOM, vec2(HUD_MARGIN, HUD_MARGIN), |ui| {
        let equipped = arsenal.equipped_gun();
        let weapons = &dungeon.game().items.weapons;
        ui.horizontal(|ui| {
            for (slot, gun) in (1..).zip(&arsenal.guns) {
                let colour = if gun.weapon == equipped.weapon { ACCENT } else { MUTED };
                let label = format!("{slot} {} ", weapons.name(gun.weapon));
                ui.label(RichText::new(label).size(14.0).color(colour));
            }
        });
        ui.horizontal(|ui| {
            let is_magazine_low = equipped.loaded * 4 <= weapons[equipped.weapon].magazine;
            let colour = if is_magazine_low { BAD } else { FOREGROUND };
            let spare = equipped.spare.map_or("/ ∞".to_owned(), |spare| format!("/ {spare}"));
            ui.label(RichText::new(equipped.loaded.to_string()).size(28.0).color(colour));
            ui.label(RichText::new(spare).size(16.0).color(MUTED));
        });
    });
    Ok(())
}

/// Shows the extraction countdown while it runs, and the health of a boss that is hunting a player.
pub(super) fn show_extraction_and_boss_bars(
    mut contexts: EguiContexts,
    dungeon: Res<CurrentLevel>,
    beacon: Single<&ExtractionBeacon>,
    enemies: Query<(&Enemy, &Health), With<AwakeEnemy>>,
) -> Result {
    const WIDTH: f32 = 220.0;
    // A boss is an enemy whose type has a title.
    let boss = enemies
        .iter()
        .filter(|(enemy, _)| enemy.is_hunting())
        .find_map(|(enemy, health)| Some((dungeon.game().enemies[enemy.enemy_type].title.as_ref()?, health)));
    if beacon.seconds_left.is_none() && boss.is_none() {
        return Ok(());
    }

    style::anchored_panel(contexts.ctx_mut()?, "contest", Align2::CENTER_TOP, vec2(0.0, HUD_MARGIN), |ui| {
        if let Some(seconds_left) = beacon.seconds_left {
            let (prompt, colour) = match (beacon.is_occupied, beacon.seconds_waited) {
                (false, _) => ("Get back in the zone!", BAD),
                (true, Some(_)) => ("Everyone into the zone!", BAD),
                (true, None) => ("Extraction in", ACCENT),
            };
            let label = format!("{prompt} {}", style::format_duration(seconds_left.ceil()));
            ui.label(RichText::new(label).size(16.0).color(colour));
            progress_bar(
                ui,
                WIDTH,
                1.0 - seconds_left / dungeon.game().rules.extraction.seconds.max(1.0),
                colour,
            );
        }
        if let Some((title, health)) = boss {
            ui.label(RichText::new(title).size(16.0));
            progress_bar(ui, WIDTH, health.fraction(), BAD);
        }
    });
    Ok(())
}
