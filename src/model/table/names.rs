//! What the name of a column says that it holds.

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Radius,
    Density,
    Mass,
    Potential,
    /// The uncertainty of some other column.
    Error,
    /// A projected density or, as it may share the symbol, a velocity dispersion.
    Surface,
    /// Something known to be none of these.
    Other,
    Unknown,
}

/// How the values are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scale {
    Linear,
    Log10,
    Ln,
    /// A bare `log`, which astronomers and programming languages read differently.
    SomeLog,
}

/// How well a name fits its kind, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// The plain name, with a unit at most.
    Exact,
    /// The total of several components, or the middle of a bin.
    Whole,
    Qualified,
    /// A letter that is used for other things too.
    Weak,
    /// One side of a bin.
    Side,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Name {
    /// As it was written. It is empty if the column has none.
    pub text: String,
    pub kind: Kind,
    pub scale: Scale,
    pub rank: Rank,
    /// For an error, the kind of what it belongs to, and whether it is a share of that.
    pub error_of: (Kind, bool),
}

const RADIUS: &str = "r rad radius radii";
const DENSITY: &str = "rho ρ ϱ dens den density densities";
const MASS: &str = "m mass masses";
const POTENTIAL: &str = "phi φ ϕ psi ψ pot potential";
const WEAK: [(Kind, &str); 3] = [
    (Kind::Radius, "x dist distance position centre center centres centers"),
    (Kind::Density, "d"),
    (Kind::Potential, "u"),
];
const ERROR: &str = "e err errs error errors unc uncertainty std stddev sd sigma sig σ delta drho";
const SURFACE: &str = "sigma σ surface surf projected proj sb mu";
const OTHER: &str = "v vc vcirc vel velocity speed dispersion beta anisotropy frequency count counts npart num slope \
                     gradient ovdens overdensity dm dlnrho dlogrho index idx id vr vt vz vphi vrot vesc sigv sigmar \
                     sigmaz rotation temp temperature pressure";
const WHOLE: &str = "tot total all sum mid middle centre center cen c mean avg bin bins";
const SIDE: &str = "in inner out outer min max lo low lower hi high upper left right edge edges";
const ENCLOSED: &str = "enc encl enclosed cum cumul cumulative within inside";
const COMPONENTS: &str = "dm star stars gas halo bulge";
const UNITS: &str = "r of pc kpc mpc au km m cm h g kg s myr gyr msun msol solmass sun odot code unit units cgs si";
const LOGS: [(&str, Scale); 4] =
    [("lg", Scale::Log10), ("dex", Scale::Log10), ("ln", Scale::Ln), ("log", Scale::SomeLog)];

pub(super) fn among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

fn stem(word: &str) -> Option<Kind> {
    let lists = [(Kind::Radius, RADIUS), (Kind::Density, DENSITY), (Kind::Mass, MASS), (Kind::Potential, POTENTIAL)];
    lists.into_iter().find(|(_, list)| among(list, word)).map(|(kind, _)| kind)
}

/// The words in a run of letters, such as `logrho` or `rmid`.
fn unglued(word: &str) -> Vec<&str> {
    let suffix = |rest: &str| [WHOLE, SIDE, ENCLOSED, COMPONENTS, "err error r"].iter().any(|list| among(list, rest));
    for (cut, _) in word.char_indices().skip(1).filter(|_| stem(word).is_none() && word.len() < 24) {
        let (head, rest) = word.split_at(cut);
        if LOGS.iter().any(|log| log.0 == head) && stem(unglued(rest)[0]).is_some() {
            return [vec![head], unglued(rest)].concat();
        } else if stem(head).is_some() && suffix(rest) && word != "min" {
            return vec![head, rest];
        }
    }
    vec![word]
}

impl Name {
    pub fn new(text: &str) -> Self {
        // `E=Phi(r)` is a potential.
        let lower = text.rsplit('=').next().unwrap_or(text).to_lowercase();
        let lower = ["log10", "log_10", "log_{10}", "log₁₀"].iter().fold(lower, |name, log| name.replace(log, " lg "));
        let mut words: Vec<&str> =
            lower.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).flat_map(unglued).collect();
        let log = |word: &str| LOGS.iter().find(|log| log.0 == word).map(|log| log.1);
        let scale = words.iter().filter_map(|word| log(word)).min().unwrap_or(Scale::Linear);
        words.retain(|word| log(word).is_none());
        // As in `radius in kpc` and `M_in_r`.
        if let Some(i) = words
            .windows(2)
            .position(|pair| pair[0] == "in" && (pair[1] == "r" || lower.contains(&format!(" in {}", pair[1]))))
        {
            words.remove(i);
        }
        let (first, any) = (words.first().copied().unwrap_or(""), |list| words.iter().any(|word| among(list, word)));
        // A single letter counts only at the start: elsewhere it is an argument or a unit.
        let stems = || words.iter().enumerate().filter(|&(i, word)| i == 0 || word.len() > 1).filter_map(|w| stem(w.1));
        let order = [Kind::Density, Kind::Potential, Kind::Mass, Kind::Radius];
        let named = order.into_iter().find(|&kind| stems().any(|own| own == kind));
        let weak =
            WEAK.iter().find(|(_, list)| among(list, words[usize::from(first == "bin")..].first().unwrap_or(&"")));
        let is_product = named == Some(Kind::Density) && (first == "r" || (first == "d" && lower.contains('/')));
        let kind = match named {
            _ if any("surface surf projected proj") && named != Some(Kind::Radius) => Kind::Surface,
            None if among(SURFACE, first) => Kind::Surface,
            _ if first == "e" && words.len() == 1 => Kind::Unknown,
            _ if words.iter().enumerate().any(|(i, word)| among(ERROR, word) && (i == 0 || *word != "e")) => {
                Kind::Error
            }
            Some(Kind::Density) if any(ENCLOSED) || lower.contains('<') || is_product || any("slope gradient") => {
                Kind::Other
            }
            Some(Kind::Mass) if any("shell bin") => Kind::Other,
            Some(kind) => kind,
            None if among(OTHER, first) || text.trim() == "N" => Kind::Other,
            None => weak.map_or(Kind::Unknown, |weak| weak.0),
        };
        let plain = |word: &&str| stem(word).is_some() || among(UNITS, word) || among(ENCLOSED, word);
        // Whatever stands in brackets is an argument or a unit, unless all of the name does, as after `log10`.
        let outside = lower.split(['(', '[', '/']).find(|part| words.iter().any(|word| part.contains(word)));
        let qualifiers: Vec<&str> = words
            .iter()
            .copied()
            .filter(|word| !plain(word) && outside.is_some_and(|own| own.contains(word)))
            .collect();
        let whole = if kind == Kind::Radius { WHOLE } else { "tot total all sum" };
        let rank = match &qualifiers[..] {
            list if list.iter().any(|word| among(SIDE, word)) => Rank::Side,
            _ if named.is_none() => Rank::Weak,
            [] => Rank::Exact,
            list if list.iter().all(|word| among(whole, word)) => Rank::Whole,
            _ => Rank::Qualified,
        };
        let owner = named.or(any("drho").then_some(Kind::Density)).unwrap_or(Kind::Unknown);
        Self { text: text.trim().into(), kind, scale, rank, error_of: (owner, any("rel relative frac fractional")) }
    }
}

pub(super) fn is_radius(text: &str) -> bool {
    Name::new(text).kind == Kind::Radius
}

/// Whether a word is only a unit, such as `kpc` or `Msun/pc^3`.
pub(super) fn is_unit(text: &str) -> bool {
    let lower = text.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.next().is_some_and(|first| first.len() > 1 && among(UNITS, first)) && words.all(|word| among(UNITS, word))
}

#[cfg(test)]
mod tests {
    use super::{Kind::*, Rank::*, Scale::*, *};

    #[test]
    fn names_are_understood() {
        for (text, expected) in [
            ("r(1)", (Radius, Linear, Exact)),
            ("radius in kpc", (Radius, Linear, Exact)),
            ("Rmid", (Radius, Linear, Whole)),
            ("r_in", (Radius, Linear, Side)),
            ("bin_center", (Radius, Linear, Weak)),
            ("log10(r/pc)", (Radius, Log10, Exact)),
            ("rho (Msun/kpc^3)", (Density, Linear, Exact)),
            ("$\\rho$ [arbitrary]", (Density, Linear, Exact)),
            ("mass density", (Density, Linear, Exact)),
            ("rho_tot", (Density, Linear, Whole)),
            ("rhoDM", (Density, Linear, Qualified)),
            ("lnrho", (Density, Ln, Exact)),
            ("logRho", (Density, SomeLog, Exact)),
            ("M_in_r(3)", (Mass, Linear, Exact)),
            ("M(<r)", (Mass, Linear, Exact)),
            ("E=Phi(r)", (Potential, Linear, Exact)),
        ] {
            let name = Name::new(text);
            assert_eq!((name.kind, name.scale, name.rank), expected, "{text}");
        }
        for (kind, texts) in [
            (Error, &["rho_err", "e_rho", "sigma_rho", "drho", "error"][..]),
            (Surface, &["Sigma", "surface density", "sigma_r"]),
            (Other, &["rho(<r)", "r^2*rho", "dM/dr", "ovdens(4)", "dlnrho/dlnr", "N"]),
            (Unknown, &["y", "n", "f(E)", ""]),
        ] {
            texts.iter().for_each(|text| assert_eq!(Name::new(text).kind, kind, "{text}"));
        }
    }
}
