//! What the simulation tells whoever shows it.

use bevy::prelude::*;

use serde::{Deserialize, Serialize};

use super::party::Seat;
use crate::{
    Gate,
    content::game::{
        Id,
        enemies::Body,
        items::{Firearm, Weapon},
    },
    names::Key,
};

/// Something to tell a player in words.
#[derive(Message, Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) struct Headline {
    pub what: Happening,
    /// The player that it happened to, if it was not the whole party.
    pub who: Option<Seat>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Happening {
    TookKey(Key),
    PulledLever,
    TookWeapon(Id<Weapon>),
    TookAmmo,
    TookMedkit,
    TookLoot(u32),
    DecoyVanished,
    TrapsWoke,
    AlarmRaised,
    FoundSecret,
    DoorOpened,
    BridgeCollapsed,
    FellInPit,
    /// A player got through the level's shell at this point, which is a fault of the level.
    LeftLevel(Vec3),
    ExtractionCalled,
    WentDown,
    Revived,
    /// Nobody came to a player who was down, and they got up beside a friend.
    CameRound,
    /// A player has no way to the goal, and is about to be moved.
    CutOff,
    Regrouped,
    /// Nobody had a way to the goal, so the bridges stand again and spent keys are back.
    Forgiven,
    /// A player is in an entrance, and their friends are not near it.
    AwaitsTeam,
    /// A door did not open, having this gate or none. It is never sent, and so must stay last.
    #[serde(skip)]
    Refused(Option<Gate>),
}

impl Happening {
    /// Whether a guest finds it out for itself.
    pub fn is_foreseen(&self) -> bool {
        matches!(self, Self::TrapsWoke | Self::Refused(_))
    }
}

/// Something to be seen or heard at a place.
#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Cue {
    pub act: Act,
    pub at: Vec3,
    /// The player who did it or suffered it.
    pub who: Option<Seat>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::app) enum Act {
    Shot(Firearm),
    /// A pellet flew to here.
    Tracer,
    Ricochet,
    /// An enemy was hit.
    Wound {
        victim: Entity,
        headshot: bool,
    },
    Death(Body),
    /// A player was hurt by something here.
    Pain,
    Growl(Body),
    Swing,
    Spit,
    Splash,
    Slam,
    Splinter,
    Reload,
    Heal,
    Pickup,
    Chime,
    Door,
    Collapse,
    Siren,
    Spikes,
    Countdown,
    /// A player pointed here.
    Ping,
}

impl Cue {
    /// Whether the guest in this seat finds it out for itself.
    pub fn is_foreseen_by(&self, seat: Seat) -> bool {
        let is_gunplay = matches!(self.act, Act::Shot(_) | Act::Tracer | Act::Ricochet | Act::Reload);
        matches!(self.act, Act::Spikes | Act::Ping) || is_gunplay && self.who == Some(seat)
    }
}

#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct News<'w> {
    headlines: MessageWriter<'w, Headline>,
    cues: MessageWriter<'w, Cue>,
}

impl News<'_> {
    pub fn tell(&mut self, what: Happening) {
        self.headlines.write(Headline { what, who: None });
    }

    pub fn tell_of(&mut self, seat: Seat, what: Happening) {
        self.headlines.write(Headline { what, who: Some(seat) });
    }

    pub fn cue(&mut self, act: Act, at: Vec3) {
        self.cues.write(Cue { act, at, who: None });
    }

    pub fn cue_of(&mut self, seat: Seat, act: Act, at: Vec3) {
        self.cues.write(Cue { act, at, who: Some(seat) });
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Headline>().add_message::<Cue>();
}
