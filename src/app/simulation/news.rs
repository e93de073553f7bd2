//! What the simulation tells whoever shows it.

use bevy::prelude::*;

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
#[derive(Message, Clone, Debug, PartialEq)]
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
    /// A door did not open, having this gate or none.
    Refused(Option<Gate>),
    BridgeCollapsed,
    FellInPit,
    /// A player got through the level's shell at this point, which is a fault of the level.
    LeftLevel(Vec3),
    ExtractionCalled,
}

/// Something to be seen or heard at a place.
#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Cue {
    pub act: Act,
    pub at: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Act {
    Shot(Firearm),
    /// A pellet flew from this player to here.
    Tracer {
        shooter: Entity,
    },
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
}

impl Act {
    pub fn at(self, at: Vec3) -> Cue {
        Cue { act: self, at }
    }
}

#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct News<'w> {
    happenings: MessageWriter<'w, Happening>,
    cues: MessageWriter<'w, Cue>,
}

impl News<'_> {
    pub fn tell(&mut self, happening: Happening) {
        self.happenings.write(happening);
    }

    pub fn cue(&mut self, act: Act, at: Vec3) {
        self.cues.write(act.at(at));
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Happening>().add_message::<Cue>();
}
