//! Colours that colour-blind readers can tell apart.

use std::f64::consts::TAU;

/// Red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour(pub(super) [u8; 3]);

impl Colour {
    pub(crate) const BLACK: Self = Self([20, 20, 20]);
    pub(crate) const GREY: Self = Self([120, 120, 120]);
    pub(crate) const WHITE: Self = Self([255, 255, 255]);
    pub(super) const FAINT: Self = Self([232, 232, 232]);

    /// The palette of Okabe & Ito, without its yellow: blue, vermilion, green, orange, purple, sky blue, black.
    pub(crate) fn nth(index: usize) -> Self {
        const CYCLE: [[u8; 3]; 7] =
            [[0, 114, 178], [213, 94, 0], [0, 158, 115], [230, 159, 0], [204, 121, 167], [86, 180, 233], [20, 20, 20]];
        Self(CYCLE[index % CYCLE.len()])
    }

    /// This colour with a share `paleness` of white.
    pub(crate) fn paled(self, paleness: f64) -> Self {
        self.mixed(Self::WHITE, paleness)
    }

    pub(super) fn mixed(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|i| (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8))
    }
}

/// How a heat map turns values into colours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Palette {
    /// Blue, white and red, symmetric about 0.
    Diverging,
    /// For a phase in radians, from −π to π.
    Cyclic,
}

impl Palette {
    /// The colour at `t`, which runs from 0 to 1 along the bar.
    pub(super) fn at(self, t: f64) -> Colour {
        let between = |stops: &[[u8; 3]], t: f64| {
            let x = t.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
            let i = (x as usize).min(stops.len() - 2);
            Colour(stops[i]).mixed(Colour(stops[i + 1]), x - i as f64)
        };
        match self {
            Self::Diverging => between(
                &[
                    [8, 48, 107],
                    [33, 113, 181],
                    [140, 190, 222],
                    [250, 250, 250],
                    [247, 172, 128],
                    [208, 76, 38],
                    [115, 14, 16],
                ],
                t,
            ),
            // Lightness follows cos and the blue–orange axis follows sin, so no two phases differ only in red–green.
            Self::Cyclic => {
                let (sin, cos) = ((t - 0.5) * TAU).sin_cos();
                Colour(
                    [(150.0, 88.0, 72.0), (136.0, 100.0, -8.0), (140.0, 80.0, -82.0)]
                        .map(|(mean, light, warm)| (mean + light * cos + warm * sin) as u8),
                )
            }
        }
    }
}
