//! The boxes that each figure is made of. A figure faces along -z, and each part is given about its joint.

use crate::{
    app::view::{
        materials::{BONE, METAL, WOOD},
        workshop::{Piece, piece, prism},
    },
    colour::Colour,
    content::game::{enemies::Body, items::Firearm},
};

const LEATHER: Colour = Colour([0x7a, 0x4e, 0x2e]);
const TROUSERS: Colour = Colour([0x3a, 0x3d, 0x4d]);
const SKIN: Colour = Colour([0xd9, 0xa5, 0x80]);
const HELMET: Colour = Colour([0xe8, 0xb0, 0x3a]);
const LANTERN: Colour = Colour([0xff, 0xe2, 0xa8]);
const RAGS: Colour = Colour([0x5c, 0x52, 0x48]);
const GORE: Colour = Colour([0x6e, 0x1a, 0x18]);
const GUNMETAL: Colour = Colour([0x3a, 0x3c, 0x44]);
const GLARE: Colour = Colour([0xff, 0x50, 0x28]);
pub(in crate::app::view) const BILE: Colour = Colour([0x9c, 0xf0, 0x3c]);

/// The height of the hips, and from there that of the shoulders.
pub(super) const HIPS: f32 = 0.84;
pub(super) const SHOULDERS: f32 = 0.56;

pub(super) struct Build {
    /// With the head, about the hips.
    pub trunk: Vec<Piece>,
    /// Its eyes or lamp, about the hips.
    pub lights: Vec<Piece>,
    pub leg: Vec<Piece>,
    pub arm: Vec<Piece>,
    /// Half the width of its shoulders.
    pub breadth: f32,
    /// Radians that it stoops by, and that its arms are raised by when it hunts.
    pub stoop: f32,
    pub reach: f32,
}

/// A limb that hangs from its joint, with a hand or a foot.
fn limb([long, end]: [Colour; 2], width: f32, length: f32) -> Vec<Piece> {
    vec![
        piece(long, [0.0, 0.16 - length, 0.0], [width, length - 0.1, width]),
        piece(end, [0.0, -length, -0.02], [width * 0.9, 0.16, width * 1.25]),
    ]
}

fn eyes(colour: Colour, height: f32, ahead: f32) -> Vec<Piece> {
    [-0.065, 0.065].map(|x| piece(colour, [x, height, -ahead], [0.06, 0.04, 0.03])).to_vec()
}

pub(super) fn player(coat: Colour) -> Build {
    Build {
        trunk: vec![
            piece(coat, [0.0, -0.02, 0.0], [0.5, 0.62, 0.3]),
            piece(LEATHER, [0.0, 0.02, 0.0], [0.53, 0.09, 0.33]),
            piece(LEATHER, [0.0, 0.16, 0.23], [0.36, 0.38, 0.18]),
            piece(METAL, [0.0, 0.54, 0.22], [0.44, 0.12, 0.14]),
            piece(SKIN, [0.0, 0.62, 0.0], [0.25, 0.24, 0.25]),
            piece(HELMET, [0.0, 0.81, 0.0], [0.3, 0.15, 0.3]),
            piece(HELMET, [0.0, 0.8, -0.03], [0.36, 0.035, 0.4]),
        ],
        lights: vec![piece(LANTERN, [0.0, 0.85, -0.17], [0.09, 0.08, 0.05])],
        leg: limb([TROUSERS, LEATHER], 0.2, HIPS),
        arm: limb([coat, SKIN], 0.14, 0.6),
        breadth: 0.32,
        stoop: 0.04,
        reach: std::f32::consts::FRAC_PI_2,
    }
}

pub(super) fn enemy(body: Body, hide: Colour) -> Build {
    let head = |ahead: f32| {
        vec![
            piece(hide, [0.0, 0.66, -ahead], [0.28, 0.3, 0.28]),
            piece(GORE, [0.0, 0.68, -ahead - 0.13], [0.17, 0.08, 0.04]),
            piece(BONE, [0.0, 0.735, -ahead - 0.14], [0.15, 0.03, 0.04]),
        ]
    };
    let (trunk, lights, arm, breadth, stoop, reach) = match body {
        Body::Shambler => (
            [
                head(0.05),
                vec![
                    piece(RAGS, [0.0, -0.04, 0.0], [0.5, 0.44, 0.3]),
                    piece(hide, [0.0, 0.4, 0.0], [0.48, 0.26, 0.27]),
                    piece(RAGS, [-0.15, 0.4, 0.0], [0.21, 0.28, 0.3]),
                    piece(GORE, [0.1, 0.18, -0.15], [0.16, 0.26, 0.03]),
                ],
            ],
            eyes(LANTERN, 0.83, 0.19),
            limb([hide, GORE], 0.13, 0.72),
            0.31,
            0.16,
            1.55,
        ),
        Body::Runner => (
            [
                head(0.1),
                [piece(hide, [0.0, -0.04, 0.0], [0.34, 0.7, 0.22])]
                    .into_iter()
                    .chain([0.2, 0.32, 0.44, 0.56].map(|up| piece(BONE, [0.0, up, 0.0], [0.38, 0.04, 0.27])))
                    .collect(),
            ],
            eyes(GLARE, 0.83, 0.24),
            limb([hide, BONE], 0.1, 0.85),
            0.24,
            0.5,
            0.5,
        ),
        Body::Spitter => (
            [
                head(0.1),
                vec![
                    Piece(hide, prism(7, 0.6, -0.08, [0.82, 0.74])),
                    piece(RAGS, [0.0, -0.14, 0.0], [0.6, 0.12, 0.56]),
                ],
            ],
            [
                eyes(BILE, 0.83, 0.24),
                [[-0.17, 0.3, 0.26], [0.15, 0.48, 0.22], [0.0, 0.12, -0.33]]
                    .map(|at| piece(BILE, at, [0.26, 0.26, 0.2]))
                    .to_vec(),
            ]
            .concat(),
            limb([hide, BILE], 0.11, 0.55),
            0.34,
            0.05,
            0.4,
        ),
        Body::Sentinel => (
            [
                vec![
                    Piece(hide, prism(6, 1.35, -0.06, [0.48, 0.7])),
                    Piece(GUNMETAL, prism(8, 0.7, 0.66, [0.38, 0.32])),
                ],
                [-0.36, 0.36].map(|x| piece(HELMET, [x, 0.52, 0.0], [0.26, 0.16, 0.34])).to_vec(),
            ],
            vec![
                piece(GLARE, [0.0, 0.78, -0.15], [0.24, 0.06, 0.08]),
                Piece(GLARE, prism(6, 0.6, 0.98, [0.12, 0.12])),
            ],
            [limb([GUNMETAL, hide], 0.16, 0.6), vec![piece(BONE, [0.0, -1.15, 0.0], [0.04, 0.56, 0.14])]]
                .concat(),
            0.4,
            0.0,
            0.8,
        ),
        Body::Brute => (
            [
                head(0.2),
                [
                    piece(RAGS, [0.0, -0.12, 0.0], [0.56, 0.3, 0.4]),
                    piece(hide, [0.0, 0.16, 0.02], [0.74, 0.6, 0.5]),
                ]
                .into_iter()
                .chain([-0.42, 0.42].map(|x| piece(GUNMETAL, [x, 0.56, 0.0], [0.34, 0.24, 0.46])))
                .chain([-0.46, -0.17, 0.17, 0.46].map(|x| piece(BONE, [x, 0.76, -0.12], [0.06, 0.3, 0.06])))
                .collect(),
            ],
            [eyes(GLARE, 0.83, 0.34), vec![piece(GLARE, [0.0, 0.3, -0.23], [0.2, 0.2, 0.04])]].concat(),
            [limb([hide, hide], 0.22, 0.8), vec![piece(GUNMETAL, [0.0, -0.98, 0.0], [0.34, 0.32, 0.34])]]
                .concat(),
            0.5,
            0.22,
            0.35,
        ),
    };
    let leg = match body {
        Body::Runner => limb([hide, GORE], 0.13, HIPS),
        Body::Sentinel => limb([GUNMETAL, hide], 0.2, HIPS),
        Body::Brute => limb([RAGS, GUNMETAL], 0.25, HIPS),
        Body::Shambler | Body::Spitter => limb([TROUSERS, hide], 0.19, HIPS),
    };
    Build { trunk: trunk.concat(), lights, leg, arm, breadth, stoop, reach }
}

/// A gun about its grip, pointing along -z.
pub(in crate::app::view) fn gun(form: Firearm) -> Vec<Piece> {
    let grip = piece(GUNMETAL, [0.0, -0.1, 0.02], [0.05, 0.14, 0.07]);
    match form {
        Firearm::Pistol => vec![grip, piece(METAL, [0.0, 0.03, -0.09], [0.06, 0.08, 0.3])],
        Firearm::Rifle => vec![
            grip,
            piece(GUNMETAL, [0.0, 0.0, -0.12], [0.08, 0.12, 0.56]),
            piece(METAL, [0.0, 0.05, -0.56], [0.04, 0.04, 0.34]),
            piece(METAL, [0.0, -0.2, -0.18], [0.05, 0.22, 0.1]),
            piece(METAL, [0.0, 0.12, -0.1], [0.04, 0.05, 0.2]),
            piece(GUNMETAL, [0.0, -0.05, 0.28], [0.06, 0.15, 0.26]),
        ],
        Firearm::Shotgun => vec![
            grip,
            piece(METAL, [0.0, 0.04, -0.3], [0.1, 0.06, 0.82]),
            piece(WOOD, [0.0, -0.04, -0.36], [0.11, 0.08, 0.3]),
            piece(WOOD, [0.0, -0.06, 0.24], [0.07, 0.15, 0.36]),
        ],
    }
}
