//! The words for what happens in a run.

use bevy::math::Vec3;

use crate::{
    app::simulation::{dungeon::Dungeon, guide::Objective, news::Happening, surface::Surface},
    colour::KEY_COLOURS,
    mission::KeyLook,
    names::{Tag, listed},
    town,
};

/// Players know a key by how it looks, not by what the designer called it.
pub(super) fn key(look: KeyLook) -> String {
    let colour = KEY_COLOURS.iter().find(|&&(_, colour)| colour == look.colour).map_or("", |(name, _)| name);
    format!("{colour} {:?} key", look.emblem).to_lowercase()
}

pub(super) fn way_to_an_entrance(surface: &Surface, from: Vec3) -> String {
    const POINTS: [&str; 8] =
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
    let Some(site) = surface.nearest_entrance(from) else { return "Find a way down".to_owned() };
    let (way, depth) = (town::middle(site) - from, town::depth_at(site) + 1);
    let point = (way.x.atan2(-way.z) / std::f32::consts::FRAC_PI_4).round().rem_euclid(8.0) as usize;
    match (way.length() / 10.0).round() * 10.0 {
        ..15.0 => format!("Take the metro stairs, to depth {depth}"),
        metres => format!("Find the metro, {metres} m {}, to depth {depth}", POINTS[point % POINTS.len()]),
    }
}

pub(super) fn objective(objective: Objective, dungeon: &Dungeon) -> String {
    match objective {
        Objective::Keys(room) if dungeon.level().room(room).has_tag(Tag::SWITCH) => {
            "Find the lever".to_owned()
        }
        Objective::Keys(room) => {
            format!(
                "Find the {}",
                listed(dungeon.level().room(room).keys.iter().map(|name| key(dungeon.key_looks.of(name))))
            )
        }
        Objective::Beacon => "Reach the golden beacon".to_owned(),
        Objective::Lost => "No way to the beacon is known".to_owned(),
    }
}

pub(super) fn happening(happening: &Happening, dungeon: &Dungeon) -> Option<String> {
    let named = |name| format!("the {}", key(dungeon.key_looks.of(name)));
    let is_switched =
        |key| dungeon.level().rooms.iter().any(|room| room.has_tag(Tag::SWITCH) && room.keys.contains(key));
    Some(match happening {
        Happening::TookKey(key) => format!("You take {}", named(key)),
        Happening::PulledLever => "Far away, a gate grinds open".to_owned(),
        Happening::TookWeapon(weapon) => {
            format!("You take the {}", dungeon.game().items.weapons.name(*weapon))
        }
        Happening::TookAmmo => "Ammunition".to_owned(),
        Happening::TookMedkit => "A medkit".to_owned(),
        Happening::TookLoot(worth) => format!("Loot +{worth}"),
        Happening::DecoyVanished => {
            "The beacon was a trick of the light. The real one is elsewhere".to_owned()
        }
        Happening::TrapsWoke => "Behind you, the traps wake up".to_owned(),
        Happening::AlarmRaised => "A car alarm! Everything down here has heard it".to_owned(),
        Happening::FoundSecret => "The wall gives way".to_owned(),
        Happening::Refused(None) => "A grate. There must be another way round".to_owned(),
        Happening::Refused(Some(gate)) if gate.latched => "Latched from the other side".to_owned(),
        Happening::Refused(Some(gate)) if gate.keys().all(is_switched) => {
            "A lever somewhere works this gate".to_owned()
        }
        Happening::Refused(Some(gate)) => {
            let keys = crate::names::tally(gate.keys()).into_iter().map(|(key, count)| match count {
                1 => named(key),
                _ => format!("{count} of {}", named(key)),
            });
            format!("Locked: it takes {}", listed(keys))
        }
        Happening::BridgeCollapsed => "The bridge collapses behind you".to_owned(),
        Happening::FellInPit => "You climb back out of the pit".to_owned(),
        Happening::ExtractionCalled => "Extraction called. Hold the zone!".to_owned(),
        Happening::Revived => "A friend gets you up".to_owned(),
        Happening::CameRound => "You come round beside the team, without your medkits".to_owned(),
        Happening::CutOff => "There is no way on from here. Hold tight".to_owned(),
        Happening::Regrouped => "You are back with the team".to_owned(),
        Happening::Forgiven => {
            "Nobody had a way on. The bridges stand again, and your keys are back".to_owned()
        }
        Happening::AwaitsTeam => "Waiting for the team to gather here".to_owned(),
        Happening::WentDown | Happening::DoorOpened | Happening::LeftLevel(_) => return None,
    })
}

/// The words for what happens to another player, if it is the team's business.
pub(super) fn of_a_friend(happening: &Happening, name: &str, dungeon: &Dungeon) -> Option<String> {
    Some(match happening {
        Happening::TookKey(taken) => format!("{name} takes the {}", key(dungeon.key_looks.of(taken))),
        Happening::WentDown => format!("{name} is down! Stand by them"),
        Happening::Revived | Happening::CameRound => format!("{name} is up again"),
        Happening::Regrouped => format!("{name} is back with the team"),
        Happening::AwaitsTeam => format!("{name} is going down an entrance. Join them"),
        _ => return None,
    })
}
