//! Short-lived HUD text: notices of recent events, the name of a zone on entering it, and the
//! list of controls.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::HUD_MARGIN;
use crate::{
    ZoneId,
    game::{
        net::lobby::Lobby,
        playtest::NavigationAids,
        profile::{FileBackedResource, bindings::InputAction, settings::UserSettings},
        screenshot::ScreenshotResult,
        simulation::{
            player::location::PlayerLocation,
            run::remote_levels::RemoteLevelProvider,
            shared::{
                current_level::CurrentLevel,
                expedition::Expedition,
                multiplayer::{LocalPlayer, PlayerSlot},
                notices::GameNotice,
                run_state::RunState,
            },
        },
        ui::{
            style::{self, MUTED},
            wording,
        },
    },
    level::RoomOrPassage,
};

/// How long a notice stays on screen.
const NOTICE_SECONDS: f32 = 3.5;
const MAX_VISIBLE_NOTICES: usize = 3;
/// How long the list of controls is shown at the start of an expedition.
const CONTROLS_HELP_SECONDS: f32 = 20.0;

/// One line of text that is shown for a few seconds near the top of the screen.
struct HudNotice {
    text: RichText,
    /// When the notice first appeared, in seconds since the run began.
    posted_at: f32,
}

/// The notices that are on screen, and the state that decides when to add another.
#[derive(Default)]
pub(super) struct HudNoticeFeed {
    notices: Vec<HudNotice>,
    /// The zone that the player was last in.
    last_zone: Option<ZoneId>,
    /// The run's step count in the previous frame. A lower count means that a new run has begun.
    last_run_ticks: u32,
    /// Whether this run has been checked for a notice about how its level was loaded.
    has_checked_level_notice: bool,
}

pub(super) fn show_notices(
    mut contexts: EguiContexts,
    dungeon: Res<CurrentLevel>,
    run: Res<RunState>,
    lobby: Option<Res<Lobby>>,
    player: Single<(&PlayerSlot, &PlayerLocation), With<LocalPlayer>>,
    supplier: Option<Res<RemoteLevelProvider>>,
    mut game_notices: MessageReader<GameNotice>,
    mut feed: Local<HudNoticeFeed>,
) -> Result {
    let previous_ticks = std::mem::replace(&mut feed.last_run_ticks, run.ticks);
    if previous_ticks > run.ticks {
        *feed = HudNoticeFeed::default();
    }
    let feed = &mut *feed;
    let (&local_slot, location) = *player;

    let mut new_texts = Vec::new();
    if let RoomOrPassage::Room(room) = location.space
        && let Some((id, entered)) = dungeon.level().room(room).zone.zip(dungeon.level().zone_of(room))
        && feed.last_zone.replace(id) != Some(id)
    {
        let colour = egui::Color32::from(dungeon.theme(location.space).light);
        new_texts.push(RichText::new(&entered.name).size(26.0).color(colour));
    }

    if !feed.has_checked_level_notice {
        feed.has_checked_level_notice = true;
        if let Some(text) = level_loading_notice(&dungeon, supplier.as_deref()) {
            new_texts.push(RichText::new(text).size(16.0));
        }
    }

    for notice in game_notices.read() {
        let teammate = notice.player.filter(|&slot| slot != local_slot);
        let text = match teammate.zip(lobby.as_ref()) {
            Some((slot, lobby)) => wording::teammate_notice_text(&notice.kind, lobby.name(slot), &dungeon),
            None => wording::notice_text(&notice.kind, &dungeon),
        };
        if let Some(text) = text {
            new_texts.push(RichText::new(text).size(16.0));
        }
    }

    let notices = &mut feed.notices;
    notices.extend(new_texts.into_iter().map(|text| HudNotice { text, posted_at: run.seconds() }));
    notices.retain(|notice| run.seconds() - notice.posted_at < NOTICE_SECONDS);
    notices.drain(..notices.len().saturating_sub(MAX_VISIBLE_NOTICES));

    draw_notices(contexts.ctx_mut()?, notices);
    Ok(())
}

/// Returns the text that tells the player that a dungeon could not be generated, or that the level service
/// did not supply this level.
fn level_loading_notice(dungeon: &CurrentLevel, supplier: Option<&RemoteLevelProvider>) -> Option<String> {
    match &dungeon.surface {
        Some(surface) if surface.progress.has_caved_in => {
            Some("That way down has caved in: its level could not be made".to_owned())
        }
        Some(_) => None,
        None => supplier?.fallback_notice(),
    }
}

/// Draws notices in a centred column that starts a fifth of the way down the window.
fn draw_notices(context: &egui::Context, notices: &[HudNotice]) {
    let mut top = context.viewport_rect().height() * 0.2;
    for notice in notices {
        let text = egui::WidgetText::from(notice.text.clone());
        let name = format!("notice {} {}", notice.posted_at, text.text());
        let panel = style::anchored_panel(context, &name, Align2::CENTER_TOP, vec2(0.0, top), |ui| {
            ui.label(text);
        });
        top += panel.height() + 4.0;
    }
}

/// Lists the main actions and their buttons during the first seconds of an expedition.
pub(super) fn show_controls_help(
    mut contexts: EguiContexts,
    run: Res<RunState>,
    expedition: Res<Expedition>,
    settings: Res<FileBackedResource<UserSettings>>,
    screenshot: Option<Res<ScreenshotResult>>,
    lobby: Option<Res<Lobby>>,
    aids: Res<NavigationAids>,
    gamepads: Query<(), With<Gamepad>>,
) -> Result {
    if expedition.totals(&run).seconds > CONTROLS_HELP_SECONDS || screenshot.is_some() {
        return Ok(());
    }

    let mut actions = vec![
        InputAction::Fire,
        InputAction::Aim,
        InputAction::Reload,
        InputAction::Heal,
        InputAction::Sprint,
        InputAction::Jump,
    ];
    if aids.map {
        actions.push(InputAction::Map);
    }
    if aids.hint {
        actions.push(InputAction::Hint);
    }
    if lobby.is_some() {
        actions.extend([InputAction::Ping, InputAction::Chat]);
    }

    style::anchored_panel(
        contexts.ctx_mut()?,
        "controls",
        Align2::LEFT_CENTER,
        vec2(HUD_MARGIN, 0.0),
        |ui| {
            egui::Grid::new("controls").spacing([12.0, 0.0]).min_row_height(16.0).show(ui, |ui| {
                for action in actions {
                    let binding = settings.bindings.get(action);
                    let button = binding.pad.filter(|_| !gamepads.is_empty()).or(binding.desk);
                    let button_name = button.map(|button| button.to_string()).unwrap_or_default();
                    ui.label(action.to_string());
                    ui.label(RichText::new(button_name).color(MUTED));
                    ui.end_row();
                }
            });
        },
    );
    Ok(())
}
