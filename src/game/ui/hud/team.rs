//! The co-op parts of the HUD: teammates' name tags, pings and health, and the panel for waiting
//! and reviving.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Color32, RichText, vec2},
};

use super::{HUD_MARGIN, progress_bar};
use crate::game::{
    net::{ChatHistory, HostSession, lobby::Lobby},
    render::canvas::SceneCamera,
    simulation::{
        player::movement::InterpolatedPlayerMovement,
        run::revival::{DownedPlayer, REVIVE_RANGE_METRES},
        shared::{
            current_level::CurrentLevel,
            health::{ActivePlayer, Health},
            multiplayer::{LocalPlayer, PlayerSlot},
            run_state::PausedByNetwork,
        },
    },
    ui::{
        map::{MINIMAP_HEIGHT_FRACTION, MapIcon},
        style::{self, ACCENT, BACKGROUND, BAD, GOOD, MUTED},
    },
};

/// The height of a name tag above a standing player's feet, in metres.
const STANDING_TAG_HEIGHT: f32 = 2.1;
/// The height of a name tag above a downed player's feet, in metres.
const DOWNED_TAG_HEIGHT: f32 = 0.7;
/// A name tag also shows the distance to its player or ping when that is at least this many metres.
const MIN_SHOWN_DISTANCE_METRES: f32 = 15.0;
/// Where the marker for an off-screen point is drawn, as a fraction of the way from the window's centre to
/// its edge.
const OFF_SCREEN_MARKER_RADIUS: f32 = 0.66;

/// Projects points in the level to positions in the window.
struct WorldToScreen {
    clip_from_world: Mat4,
    window: egui::Rect,
}

impl WorldToScreen {
    /// Returns a point's position in the window, and whether the point is off screen. The position of an
    /// off-screen point only shows which way to turn to see it.
    fn project(&self, point: Vec3) -> (egui::Pos2, bool) {
        let clip = self.clip_from_world * point.extend(1.0);
        let is_off_screen = clip.w <= 0.0 || clip.xy().abs().max_element() > clip.w;
        let ndc = if is_off_screen {
            clip.xy().normalize_or(Vec2::NEG_Y) * OFF_SCREEN_MARKER_RADIUS
        } else {
            clip.xy() / clip.w
        };
        (self.window.center() + vec2(ndc.x, -ndc.y) * self.window.size() / 2.0, is_off_screen)
    }
}

/// Draws text on a dark background, centred just above `position`.
fn draw_tag(painter: &egui::Painter, position: egui::Pos2, text: String, colour: Color32) {
    let galley = painter.layout_no_wrap(text, egui::FontId::proportional(14.0), colour);
    let area = Align2::CENTER_BOTTOM.anchor_size(position, galley.size());
    painter.rect_filled(area.expand2(vec2(5.0, 1.0)), 4, BACKGROUND.gamma_multiply(0.75));
    painter.galley(area.min, galley, colour);
}

/// Draws each teammate's name over their head, and a marker for each ping. Downed teammates and pings are
/// marked even when they are off screen.
pub(super) fn show_name_tags_and_pings(
    mut contexts: EguiContexts,
    lobby: Res<Lobby>,
    chat: Res<ChatHistory>,
    time: Res<Time<Fixed>>,
    camera: Single<(&Transform, &Camera), With<SceneCamera>>,
    local_player: Single<&InterpolatedPlayerMovement, With<LocalPlayer>>,
    teammates: Query<(&PlayerSlot, &InterpolatedPlayerMovement, Has<DownedPlayer>), Without<LocalPlayer>>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let (camera_transform, camera) = *camera;
    let clip_from_world = camera.clip_from_view() * camera_transform.to_matrix().inverse();
    let to_screen = WorldToScreen { clip_from_world, window: context.viewport_rect() };
    let painter = context.layer_painter(egui::LayerId::background());
    let label = |slot, point: Vec3| {
        let metres = point.distance(local_player.feet);
        if metres < MIN_SHOWN_DISTANCE_METRES {
            lobby.name(slot).to_owned()
        } else {
            format!("{}  {metres:.0} m", lobby.name(slot))
        }
    };

    for (&slot, motion, is_down) in &teammates {
        let [previous, current] = motion.drawn_positions();
        let tag_height = if is_down { DOWNED_TAG_HEIGHT } else { STANDING_TAG_HEIGHT };
        let above_head = previous.lerp(current, time.overstep_fraction()) + Vec3::Y * tag_height;
        let (position, is_off_screen) = to_screen.project(above_head);
        if is_down {
            draw_tag(&painter, position, format!("Help {}", label(slot, current)), BAD);
        } else if !is_off_screen {
            draw_tag(&painter, position, label(slot, current), style::player_colour(slot));
        }
    }

    for (&slot, ping) in &chat.pings {
        let (position, _) = to_screen.project(ping.at);
        MapIcon::Ping(style::player_colour(slot)).draw(&painter, position, 11.0);
        draw_tag(&painter, position - vec2(0.0, 16.0), label(slot, ping.at), style::player_colour(slot));
    }
    Ok(())
}

/// Lists the teammates below the minimap, each with a health bar.
pub(super) fn show_team_health(
    mut contexts: EguiContexts,
    lobby: Res<Lobby>,
    players: Query<(&PlayerSlot, &Health, Has<ActivePlayer>, Has<DownedPlayer>)>,
) -> Result {
    const WIDTH: f32 = 150.0;
    if lobby.names.len() < 2 {
        return Ok(());
    }

    let context = contexts.ctx_mut()?;
    let minimap_height = context.viewport_rect().height() * MINIMAP_HEIGHT_FRACTION + 44.0;
    style::anchored_panel(
        context,
        "roster",
        Align2::RIGHT_TOP,
        vec2(HUD_MARGIN, HUD_MARGIN + minimap_height),
        |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 2.0;
            for (&slot, name) in lobby.names.iter().filter(|&(&slot, _)| slot != lobby.local_slot) {
                let (state, health_fraction) = match players.iter().find(|(other, ..)| **other == slot) {
                    None => (" (joining)", 0.0),
                    Some((_, _, _, is_down)) if is_down => (" (down)", 0.0),
                    Some((_, health, is_standing, _)) => {
                        (if is_standing { "" } else { " (away)" }, health.fraction())
                    }
                };
                let text =
                    RichText::new(format!("{name}{state}")).size(14.0).color(style::player_colour(slot));
                ui.add(egui::Label::new(text).truncate());
                progress_bar(ui, WIDTH, health_fraction, GOOD);
            }
        },
    );
    Ok(())
}

/// Shows a panel while the game waits for other players, while the local player is down, or while they are
/// reviving a teammate.
pub(super) fn show_wait_or_revive_status(
    mut contexts: EguiContexts,
    dungeon: Res<CurrentLevel>,
    lobby: Res<Lobby>,
    waiting: Option<Res<PausedByNetwork>>,
    hosting: Option<Res<HostSession>>,
    local_player: Single<(&InterpolatedPlayerMovement, Option<&DownedPlayer>), With<LocalPlayer>>,
    downed_teammates: Query<(&PlayerSlot, &InterpolatedPlayerMovement, &DownedPlayer), Without<LocalPlayer>>,
) -> Result {
    let rules = &dungeon.game().rules.team;
    let (local_motion, local_downed) = *local_player;
    let being_revived = downed_teammates
        .iter()
        .find(|(_, motion, _)| motion.feet.distance(local_motion.feet) < REVIVE_RANGE_METRES);

    let (title, detail, progress) = if waiting.is_some() {
        match hosting.filter(|hosting| lobby.names.len() < usize::from(hosting.required_players)) {
            Some(hosting) => (
                format!("Waiting for players: {} of {}", lobby.names.len(), hosting.required_players),
                Some(format!("Hosting on {}. Esc, then Co-op, to start without them", hosting.addresses[0])),
                None,
            ),
            None => ("Waiting for the others".to_owned(), None, None),
        }
    } else if let Some(downed) = local_downed {
        let seconds_left = (rules.patience - downed.seconds_down).max(0.0);
        (
            "You are down".to_owned(),
            Some(format!("A friend can get you up. You come round in {seconds_left:.0} s")),
            Some(downed.revive_seconds / rules.revive),
        )
    } else if let Some((&slot, _, downed)) = being_revived {
        (format!("Getting {} up", lobby.name(slot)), None, Some(downed.revive_seconds / rules.revive))
    } else {
        return Ok(());
    };

    let context = contexts.ctx_mut()?;
    style::anchored_panel(context, &title, Align2::CENTER_BOTTOM, vec2(0.0, 2.0 * HUD_MARGIN), |ui| {
        let mut width = ui.label(RichText::new(&title).size(18.0).color(ACCENT)).rect.width();
        if let Some(detail) = detail {
            width = width.max(ui.label(RichText::new(detail).color(MUTED)).rect.width());
        }
        if let Some(progress) = progress {
            progress_bar(ui, width, progress, GOOD);
        }
    });
    Ok(())
}
