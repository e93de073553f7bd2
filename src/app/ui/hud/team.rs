//! The other players: their names over their heads, their pings and their health, and what is waited for.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Color32, RichText, vec2},
};

use super::{MARGIN, bar};
use crate::app::{
    net::{Company, Conversation, Hosting},
    simulation::{
        dungeon::Dungeon,
        gait::Motion,
        party::{Own, Seat},
        revival::{Downed, Standing, TENDING_REACH},
        run::Held,
        vitals::Health,
    },
    ui::{
        map::{MINIMAP, Symbol},
        style::{self, ACCENT, BAD, FAINT, GOOD, PAPER},
    },
    view::canvas::Eye,
};

/// Metres above the feet of someone who stands, and of someone who is down.
const TAG_HEIGHTS: [f32; 2] = [2.1, 0.7];
/// A tag gives the distance from this many metres on.
const FAR: f32 = 15.0;
/// The share of the window, from its middle, that a marker for something out of view is kept within.
const RIM: f32 = 0.66;

/// Turns points in the level into points in the window.
struct Lens {
    clip_from_world: Mat4,
    window: egui::Rect,
}

impl Lens {
    /// Where a point is shown, and whether that is only the way to turn for it.
    fn place(&self, point: Vec3) -> (egui::Pos2, bool) {
        let clip = self.clip_from_world * point.extend(1.0);
        let is_outside = clip.w <= 0.0 || clip.xy().abs().max_element() > clip.w;
        let flat = if is_outside { clip.xy().normalize_or(Vec2::NEG_Y) * RIM } else { clip.xy() / clip.w };
        (self.window.center() + vec2(flat.x, -flat.y) * self.window.size() / 2.0, is_outside)
    }
}

fn caption(painter: &egui::Painter, at: egui::Pos2, text: String, colour: Color32) {
    let words = painter.layout_no_wrap(text, egui::FontId::proportional(14.0), colour);
    let area = Align2::CENTER_BOTTOM.anchor_size(at, words.size());
    painter.rect_filled(area.expand2(vec2(5.0, 1.0)), 4, PAPER.gamma_multiply(0.75));
    painter.galley(area.min, words, colour);
}

pub(super) fn tags(
    mut contexts: EguiContexts,
    (company, conversation, time): (Res<Company>, Res<Conversation>, Res<Time<Fixed>>),
    eye: Single<(&Transform, &Camera), With<Eye>>,
    own: Single<&Motion, With<Own>>,
    friends: Query<(&Seat, &Motion, Has<Downed>), Without<Own>>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let clip_from_world = eye.1.clip_from_view() * eye.0.to_matrix().inverse();
    let (lens, painter) = (
        Lens { clip_from_world, window: context.viewport_rect() },
        context.layer_painter(egui::LayerId::background()),
    );
    let named = |seat, point: Vec3| match point.distance(own.feet) {
        metres if metres < FAR => company.name(seat).to_owned(),
        metres => format!("{}  {metres:.0} m", company.name(seat)),
    };
    for (&seat, motion, is_down) in &friends {
        let [previous, now] = motion.stride();
        let head = previous.lerp(now, time.overstep_fraction()) + Vec3::Y * TAG_HEIGHTS[usize::from(is_down)];
        match lens.place(head) {
            (at, _) if is_down => caption(&painter, at, format!("Help {}", named(seat, now)), BAD),
            (at, false) => caption(&painter, at, named(seat, now), style::of_seat(seat)),
            (_, true) => {}
        }
    }
    for (&seat, ping) in &conversation.pings {
        let (at, _) = lens.place(ping.at);
        Symbol::Ping(style::of_seat(seat)).draw(&painter, at, 11.0);
        caption(&painter, at - vec2(0.0, 16.0), named(seat, ping.at), style::of_seat(seat));
    }
    Ok(())
}

pub(super) fn roster(
    mut contexts: EguiContexts,
    company: Res<Company>,
    players: Query<(&Seat, &Health, Has<Standing>, Has<Downed>)>,
) -> Result {
    const WIDTH: f32 = 150.0;
    if company.names.len() < 2 {
        return Ok(());
    }
    let context = contexts.ctx_mut()?;
    let below_the_minimap = context.viewport_rect().height() * MINIMAP + 44.0;
    style::pinned(context, "roster", Align2::RIGHT_TOP, vec2(MARGIN, MARGIN + below_the_minimap), |ui| {
        ui.set_width(WIDTH);
        ui.spacing_mut().item_spacing.y = 2.0;
        for (&seat, name) in company.names.iter().filter(|&(&seat, _)| seat != company.own) {
            let (state, share) = match players.iter().find(|(other, ..)| **other == seat) {
                None => (" (joining)", 0.0),
                Some((_, _, _, true)) => (" (down)", 0.0),
                Some((_, health, stands, _)) => (if stands { "" } else { " (away)" }, health.share()),
            };
            ui.add(
                egui::Label::new(
                    RichText::new(format!("{name}{state}")).size(14.0).color(style::of_seat(seat)),
                )
                .truncate(),
            );
            bar(ui, WIDTH, share, GOOD);
        }
    });
    Ok(())
}

/// Why the user cannot play just now, or how far getting a friend up has come.
pub(super) fn plight(
    mut contexts: EguiContexts,
    (dungeon, company): (Res<Dungeon>, Res<Company>),
    (held, hosting): (Option<Res<Held>>, Option<Res<Hosting>>),
    own: Single<(&Motion, Option<&Downed>), With<Own>>,
    fallen: Query<(&Seat, &Motion, &Downed), Without<Own>>,
) -> Result {
    let rules = &dungeon.game().rules.team;
    let tended = fallen.iter().find(|(_, friend, _)| friend.feet.distance(own.0.feet) < TENDING_REACH);
    let (title, detail, share) =
        match (hosting.filter(|hosting| company.names.len() < hosting.wanted.into()), own.1, tended) {
            (Some(hosting), ..) if held.is_some() => (
                format!("Waiting for players: {} of {}", company.names.len(), hosting.wanted),
                Some(format!("Hosting on {}. Esc, then Co-op, to start without them", hosting.addresses[0])),
                None,
            ),
            _ if held.is_some() => ("Waiting for the others".to_owned(), None, None),
            (_, Some(downed), _) => (
                "You are down".to_owned(),
                Some(format!(
                    "A friend can get you up. You come round in {:.0} s",
                    (rules.patience - downed.waited).max(0.0)
                )),
                Some(downed.tended / rules.revive),
            ),
            (_, None, Some((&seat, _, downed))) => {
                (format!("Getting {} up", company.name(seat)), None, Some(downed.tended / rules.revive))
            }
            _ => return Ok(()),
        };
    let context = contexts.ctx_mut()?;
    style::pinned(context, &title, Align2::CENTER_BOTTOM, vec2(0.0, 2.0 * MARGIN), |ui| {
        let mut width = ui.label(RichText::new(&title).size(18.0).color(ACCENT)).rect.width();
        if let Some(detail) = detail {
            width = width.max(ui.label(RichText::new(detail).color(FAINT)).rect.width());
        }
        share.into_iter().for_each(|share| bar(ui, width, share, GOOD));
    });
    Ok(())
}
