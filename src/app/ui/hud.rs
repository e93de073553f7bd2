//! What a player sees while playing: the aim, the clock, their keys, and what just happened.

use bevy::prelude::*;
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass,
    egui::{self, Align2, RichText, vec2},
};

use super::style::{self, FAINT};
use crate::{
    app::{
        Mode,
        simulation::{
            keys::Keyring,
            run::{Happening, Run},
        },
    },
    colour::Colour,
    names::listed,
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
    app.add_systems(
        EguiPrimaryContextPass,
        show.run_if(in_state(Mode::Playing).and_then(resource_exists::<Run>)),
    );
}

fn show(
    mut contexts: EguiContexts,
    run: Res<Run>,
    keyring: Res<Keyring>,
    mut happenings: MessageReader<Happening>,
    mut notice: Local<Option<Notice>>,
) -> Result {
    if let Some(text) = happenings.read().filter_map(wording).last() {
        *notice = Some(Notice { text, since: run.seconds });
    }
    notice.take_if(|notice| !(0.0..NOTICE_SECONDS).contains(&(run.seconds - notice.since)));

    let context = contexts.ctx_mut()?;
    style::pinned(context, "status", Align2::LEFT_TOP, vec2(14.0, 14.0), |ui| {
        ui.label(
            RichText::new(format!("{}   Reach the golden beacon", style::clock(run.seconds))).size(16.0),
        );
        for key in keyring.iter() {
            ui.label(
                RichText::new(format!("🗝 {key} key"))
                    .size(16.0)
                    .color(egui::Color32::from(Colour::of_key(key))),
            );
        }
    });
    if let Some(notice) = &*notice {
        style::pinned(context, "notice", Align2::CENTER_TOP, vec2(0.0, 90.0), |ui| {
            ui.label(RichText::new(&notice.text).size(20.0));
        });
    }
    if run.seconds < HELP_SECONDS {
        style::pinned(context, "controls", Align2::CENTER_BOTTOM, vec2(0.0, 14.0), |ui| {
            ui.label(RichText::new(CONTROLS).color(FAINT));
        });
    }
    Ok(())
}

fn wording(happening: &Happening) -> Option<String> {
    Some(match happening {
        Happening::TookKey(key) => format!("You take the {key} key"),
        Happening::DoorOpened => "The door opens".to_owned(),
        Happening::Refused(None) => "This door is sealed".to_owned(),
        Happening::Refused(Some(gate)) if gate.latched => "Latched from the other side".to_owned(),
        Happening::Refused(Some(gate)) => {
            format!("Locked: it takes {}", listed(gate.keys().map(|key| format!("the {key} key"))))
        }
        Happening::BridgeCollapsed => "The bridge collapses behind you".to_owned(),
        Happening::FellInPit => "You climb back out of the pit".to_owned(),
        Happening::ReachedGoal => return None,
    })
}
