//! The commands that run on a config.

use std::fmt;
use std::str::FromStr;

use serde_json::{Value, json};

use crate::config::spelling::{advice, fold};
use crate::{Error, Result};

/// A question to ask of a config.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Command {
    /// Which modes lie in a region, and how well is each known?
    Modes,
    /// What is this equilibrium?
    Model,
    /// How well does each basis represent a potential?
    Expand,
    /// How does an eigenfrequency converge in each basis?
    Converge,
    /// What does the determinant look like over a region?
    Map,
    /// How does a perturbation die away, or grow?
    Evolve,
    /// How do the modes move with a parameter, and where is the threshold?
    Sweep,
    /// Is the model stable at every harmonic, and if not, which mode grows fastest?
    Stability,
    /// What is this model as particles, and how noisy are they?
    Particles,
    /// What steady torque does the model exert on a satellite or a bar?
    Torque,
    /// What does a satellite do to the model, in time?
    Wake,
}

impl Command {
    pub(crate) const ALL: [Self; 11] = [
        Self::Modes,
        Self::Stability,
        Self::Model,
        Self::Expand,
        Self::Converge,
        Self::Map,
        Self::Evolve,
        Self::Sweep,
        Self::Particles,
        Self::Torque,
        Self::Wake,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Modes => "modes",
            Self::Model => "model",
            Self::Expand => "expand",
            Self::Converge => "converge",
            Self::Map => "map",
            Self::Evolve => "evolve",
            Self::Sweep => "sweep",
            Self::Stability => "stability",
            Self::Particles => "particles",
            Self::Torque => "torque",
            Self::Wake => "wake",
        }
    }

    /// Whether the command may write a file of this name beside its `result.json`.
    pub(super) fn writes(self, name: &str) -> bool {
        // `#` stands for a number.
        let [tables, figures] = match self {
            Self::Modes => [
                "modes rejected mode-#-shape mode-#-shape-on-turned-ray mode-#-coefficients",
                "modes pattern-speeds mode-#-shape mode-#-shape-on-turned-ray mode-#-face-on mode-#-slice",
            ],
            Self::Model => ["profiles", "model"],
            Self::Expand => ["series errors coefficients", "errors errors-# plateau largest-error"],
            Self::Converge => ["series needed", "convergence frequencies"],
            Self::Map => ["map susceptibility nyquist modes rejected", "map susceptibility nyquist"],
            Self::Evolve => ["overlap response", "overlap density spiral"],
            Self::Sweep => ["sweep", "sweep"],
            Self::Stability => ["harmonics modes", ""],
            Self::Particles => ["noise", ""],
            Self::Torque => ["torque harmonics resonances", "torque"],
            Self::Wake => ["orbit response", "wake sky orbit"],
        };
        let (stem, stems) = match name.rsplit_once('.') {
            Some((stem, "csv")) => (stem, tables),
            Some((stem, "png" | "svg")) => (stem, figures),
            Some(("particles", "txt" | "npy" | "gadget")) => return self == Self::Particles,
            _ => return false,
        };
        let words: Vec<&str> =
            stem.split('-').map(|word| if word.parse::<u32>().is_ok() { "#" } else { word }).collect();
        stems.split(' ').any(|known| known == words.join("-"))
    }

    /// The main fields of the command's JSON when nothing was in reach, so that scripts still find them.
    pub(super) fn empty_fields(self) -> Value {
        match self {
            Self::Modes => {
                json!({ "verdict": "undecided", "modes": [], "rejected": [], "searched": [], "complete": false })
            }
            Self::Stability => json!({ "verdict": "undecided", "fastest": null, "harmonics": [] }),
            Self::Model => json!({}),
            Self::Particles => json!({ "number": 0, "components": [], "seeded": null, "noise": [] }),
            Self::Torque => json!({ "points": [] }),
            Self::Wake => {
                json!({ "t": [], "points": [], "potential": [], "density": [], "harmonics": [], "error": null })
            }
            Self::Expand => json!({ "radii": [], "series": [] }),
            Self::Converge => json!({ "reference": null, "series": [] }),
            Self::Map => json!({ "re": [], "im": [], "log10_abs": [], "phase": [], "modes": [] }),
            Self::Evolve => {
                json!({ "t": [], "radii": [], "potential": [], "overlap": [], "mode_overlap": [], "error": null })
            }
            Self::Sweep => json!({ "points": [], "threshold": null }),
        }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Command {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|command| command.name() == fold(name)).ok_or_else(|| {
            Error::input("command", format!("unknown name \"{name}\"; {}", advice(name, &Self::ALL.map(Self::name))))
        })
    }
}
