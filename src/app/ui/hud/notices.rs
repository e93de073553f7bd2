//! Words that come and go: what just happened, the name of a zone on entering it, and the controls.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, RichText, vec2},
};

use super::MARGIN;
use crate::{
    ZoneId,
    app::{
        net::Company,
        playtest::Aids,
        profile::{Stored, bindings::Action, settings::Settings},
        screenshot::Saved,
        simulation::{
            dungeon::Dungeon,
            expedition::Expedition,
            news::Headline,
            party::{Own, Seat},
            player::Whereabouts,
            run::Run,
            supplier::Supplier,
        },
        ui::{
            style::{self, FAINT},
            wording,
        },
    },
    level::Space,
};

const NOTICE_SECONDS: f32 = 3.5;
const MOST_NOTICES: usize = 3;
/// Seconds of an expedition for which the controls are shown.
const HELP_SECONDS: f32 = 20.0;

struct Notice {
    text: RichText,
    /// By the run's clock.
    since: f32,
}

#[derive(Default)]
pub(super) struct Board {
    notices: Vec<Notice>,
    /// The zone that the player was last in.
    zone: Option<ZoneId>,
    ticks: u32,
    has_begun: bool,
}

pub(super) fn show(
    mut contexts: EguiContexts,
    (dungeon, run, company): (Res<Dungeon>, Res<Run>, Option<Res<Company>>),
    player: Single<(&Seat, &Whereabouts), With<Own>>,
    supplier: Option<Res<Supplier>>,
    mut headlines: MessageReader<Headline>,
    mut board: Local<Board>,
) -> Result {
    if std::mem::replace(&mut board.ticks, run.ticks) > run.ticks {
        *board = Board::default();
    }
    let (Board { notices, zone, has_begun, .. }, (&seat, player)) = (&mut *board, *player);
    let mut post = |text| notices.push(Notice { text, since: run.seconds() });
    if let Space::Room(room) = player.space
        && let Some((id, entered)) = dungeon.level().room(room).zone.zip(dungeon.level().zone_of(room))
        && zone.replace(id) != Some(id)
    {
        post(
            RichText::new(&entered.name)
                .size(26.0)
                .color(egui::Color32::from(dungeon.theme(player.space).light)),
        );
    }
    if !std::mem::replace(has_begun, true) {
        let has_caved_in = dungeon.surface.as_ref().is_some_and(|surface| surface.outing.has_caved_in);
        let cave_in =
            has_caved_in.then(|| "That way down has caved in: its level could not be made".to_owned());
        let notice = cave_in.or_else(|| supplier.filter(|_| dungeon.surface.is_none())?.notice());
        notice.into_iter().for_each(|notice| post(RichText::new(notice).size(16.0)));
    }
    headlines
        .read()
        .filter_map(|Headline { what, who }| match who.filter(|&who| who != seat).zip(company.as_ref()) {
            Some((friend, company)) => wording::of_a_friend(what, company.name(friend), &dungeon),
            None => wording::happening(what, &dungeon),
        })
        .for_each(|text| post(RichText::new(text).size(16.0)));
    notices.retain(|notice| run.seconds() - notice.since < NOTICE_SECONDS);
    notices.drain(..notices.len().saturating_sub(MOST_NOTICES));

    let context = contexts.ctx_mut()?;
    let mut down = context.viewport_rect().height() * 0.2;
    for notice in &*notices {
        let galley = egui::WidgetText::from(notice.text.clone());
        let name = format!("notice {} {}", notice.since, galley.text());
        down +=
            style::pinned(context, &name, Align2::CENTER_TOP, vec2(0.0, down), |ui| drop(ui.label(galley)))
                .height()
                + 4.0;
    }
    Ok(())
}

pub(super) fn controls(
    mut contexts: EguiContexts,
    (run, expedition, settings): (Res<Run>, Res<Expedition>, Res<Stored<Settings>>),
    (screenshot, company, aids): (Option<Res<Saved>>, Option<Res<Company>>, Res<Aids>),
    pads: Query<(), With<Gamepad>>,
) -> Result {
    if expedition.tally(&run).seconds > HELP_SECONDS || screenshot.is_some() {
        return Ok(());
    }
    style::pinned(contexts.ctx_mut()?, "controls", Align2::LEFT_CENTER, vec2(MARGIN, 0.0), |ui| {
        egui::Grid::new("controls").spacing([12.0, 0.0]).min_row_height(16.0).show(ui, |ui| {
            use Action::*;
            let optional =
                [(Map, aids.map), (Hint, aids.hint), (Ping, company.is_some()), (Chat, company.is_some())];
            let offered =
                optional.into_iter().filter_map(|(action, is_offered)| is_offered.then_some(action));
            for action in [Fire, Aim, Reload, Heal, Sprint, Jump].into_iter().chain(offered) {
                let binding = settings.bindings.of(action);
                ui.label(action.to_string());
                let button = binding.pad.filter(|_| !pads.is_empty()).or(binding.desk);
                ui.label(
                    RichText::new(button.map(|button| button.to_string()).unwrap_or_default()).color(FAINT),
                );
                ui.end_row();
            }
        });
    });
    Ok(())
}
