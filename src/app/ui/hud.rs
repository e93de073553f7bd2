//! What a player sees while playing: the aim, the clock, their keys, and what just happened.

use bevy::{input::common_conditions::input_toggle_active, prelude::*};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::style::{self, FAINT};
use crate::{
    app::{
        Mode,
        screenshot::Saved,
        simulation::{
            generation::Dungeon,
            hazards::Threat,
            keys::Keyring,
            player::Whereabouts,
            run::{Happening, Run},
        },
    },
    colour::KEY_COLOURS,
    level::Space,
    mission::KeyLook,
    names::{Tag, listed},
};

const NOTICE_SECONDS: f32 = 3.5;
/// Seconds of a run for which the controls are shown.
const HELP_SECONDS: f32 = 20.0;
const CONTROLS: &str = "WASD move    Mouse look    Shift sprint    Space jump    Tab sandbox    Esc pause";

/// The latest thing to tell the player, with the run's clock at the time.
struct Notice {
    text: String,
    since: f32,
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, frame_rate.run_if(input_toggle_active(false, KeyCode::F3)));
    app.add_systems(
        EguiPrimaryContextPass,
        show.run_if(in_state(Mode::Playing).and_then(resource_exists::<Run>)),
    );
}

fn show(
    mut contexts: EguiContexts,
    run: Res<Run>,
    keyring: Res<Keyring>,
    dungeon: Res<Dungeon>,
    (player, screenshot): (Single<&Whereabouts>, Option<Res<Saved>>),
    mut happenings: MessageReader<Happening>,
    mut notice: Local<Option<Notice>>,
) -> Result {
    if let Some(text) = happenings.read().filter_map(|happening| wording(happening, &dungeon)).last() {
        *notice = Some(Notice { text, since: run.seconds });
    }
    notice.take_if(|notice| !(0.0..NOTICE_SECONDS).contains(&(run.seconds - notice.since)));

    let context = contexts.ctx_mut()?;
    // A glyph reaches the screen a frame after its first use, which would make the clock flicker.
    let _ = context.debug_painter().layout_no_wrap(
        "0123456789".to_owned(),
        egui::FontId::proportional(16.0),
        FAINT,
    );
    style::pinned(context, "status", Align2::LEFT_TOP, vec2(14.0, 14.0), |ui| {
        ui.label(
            RichText::new(format!("{}   Reach the golden beacon", style::clock(run.seconds))).size(16.0),
        );
        if run.treasure > 0 {
            ui.label(RichText::new(format!("Treasure {}", run.treasure)).size(16.0).color(style::ACCENT));
        }
        for key in keyring.iter() {
            let look = dungeon.key_looks.of(key);
            ui.label(RichText::new(key_name(look)).size(16.0).color(egui::Color32::from(look.colour)));
        }
    });
    let room = match player.space {
        Space::Room(room) => Some(room),
        Space::Passage(id) => Some(dungeon.level().opening(id))
            .filter(|passage| !passage.is_subway())
            .map(|passage| passage.from),
    };
    if let Some(place) =
        room.map_or(Some("Subway"), |room| dungeon.level().zone_of(room).map(|zone| &*zone.name))
    {
        style::pinned(context, "zone", Align2::RIGHT_TOP, vec2(14.0, 14.0), |ui| {
            ui.label(
                RichText::new(place).size(18.0).color(egui::Color32::from(dungeon.theme(player.space).light)),
            );
        });
    }
    if let Some(notice) = &*notice {
        style::pinned(context, "notice", Align2::CENTER_TOP, vec2(0.0, 90.0), |ui| {
            ui.label(RichText::new(&notice.text).size(20.0));
        });
    }
    if run.seconds < HELP_SECONDS && screenshot.is_none() {
        style::pinned(context, "controls", Align2::CENTER_BOTTOM, vec2(0.0, 14.0), |ui| {
            ui.label(RichText::new(CONTROLS).color(FAINT));
        });
    }
    Ok(())
}

fn frame_rate(mut contexts: EguiContexts, time: Res<Time<Real>>, mut mean: Local<Option<f32>>) -> Result {
    let seconds = mean.get_or_insert(time.delta_secs());
    *seconds = seconds.lerp(time.delta_secs(), 0.1);
    style::pinned(contexts.ctx_mut()?, "frame rate", Align2::RIGHT_BOTTOM, vec2(14.0, 50.0), |ui| {
        ui.label(format!("{:.1} frames a second", 1.0 / *seconds));
    });
    Ok(())
}

/// Players know a key by how it looks, not by what the designer called it.
fn key_name(look: KeyLook) -> String {
    let colour = KEY_COLOURS.iter().find(|&&(_, colour)| colour == look.colour).map_or("", |(name, _)| name);
    format!("{colour} {:?} key", look.emblem).to_lowercase()
}

fn wording(happening: &Happening, dungeon: &Dungeon) -> Option<String> {
    let named = |key| format!("the {}", key_name(dungeon.key_looks.of(key)));
    let is_switched =
        |key| dungeon.level().rooms.iter().any(|room| room.has_tag(Tag::SWITCH) && room.keys.contains(key));
    Some(match happening {
        Happening::TookKey(key) => format!("You take {}", named(key)),
        Happening::PulledLever => "Far away, a gate grinds open".to_owned(),
        Happening::TookTreasure => "Treasure!".to_owned(),
        Happening::DecoyVanished => {
            "The beacon was a trick of the light. The real one is elsewhere".to_owned()
        }
        Happening::TrapsWoke => "Behind you, the traps wake up".to_owned(),
        Happening::Caught(Threat::Spikes) => "Spikes! Sprint across the plates, or go round".to_owned(),
        Happening::Caught(Threat::Flames) => "Scorched! Wait for the vent to rest".to_owned(),
        Happening::Caught(Threat::Patroller) => "The sentinel throws you back".to_owned(),
        Happening::FoundSecret => "The wall gives way".to_owned(),
        Happening::DoorOpened => "The door opens".to_owned(),
        Happening::Refused(None) => "A grate. There must be another way round".to_owned(),
        Happening::Refused(Some(gate)) if gate.latched => "Latched from the other side".to_owned(),
        Happening::Refused(Some(gate)) if gate.keys().all(is_switched) => {
            "A lever somewhere works this gate".to_owned()
        }
        Happening::Refused(Some(gate)) => {
            format!("Locked: it takes {}", listed(gate.keys().map(named)))
        }
        Happening::BridgeCollapsed => "The bridge collapses behind you".to_owned(),
        Happening::FellInPit => "You climb back out of the pit".to_owned(),
        Happening::ReachedGoal => return None,
    })
}
