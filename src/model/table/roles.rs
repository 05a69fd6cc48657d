//! What the name of a column says that it holds for a disc.

use super::names::{Kind, Name, among};

/// The places of the quantities in a list of a disc's columns.
pub(super) const RADIUS: usize = 0;
pub(super) const SPEED: usize = 1;
pub(super) const DENSITY: usize = 2;
pub(super) const DISPERSION: usize = 3;
pub(super) const SPEED_ERROR: usize = 4;
pub(super) const DENSITY_ERROR: usize = 5;

const ERRORS: &str = "e err error errors unc uncertainty std stderr";
/// The symbols that count at the start of a name, and the words that count anywhere in it.
const SPEEDS: [&str; 2] = ["v vc vrot vobs vel vtot vtotal vall", "vcirc velocity speed rotation circular"];
const DENSITIES: &str = "surfacemass surfdens surfacedensity";
const DISPERSIONS: &str = "disp dispersion veldisp vdisp sigmar sigr sigmavr";
const SIGMA: &str = "sigma sig σ";
/// Words that make a name that of another quantity: of other matter than the stars of the disc,
const OTHER_MATTER: &str = "halo dm dark nfw gas hi bulge bul";
/// of another direction or a square,
const OTHER_MOTION: &str = "z vz vertical phi φ vphi azimuthal tangential theta t vt los sq squared variance";
/// or, for a speed, of a part of it or of a mean motion.
const OTHER_SPEED: &str = "disk disc star stars stellar bar baryon baryons baryonic mean avg streaming radial esc \
                           escape drift angular pattern";

/// The roles that a name can stand for. A bare `sigma` may be Σ or σ.
pub(super) fn roles(name: &Name) -> &'static [usize] {
    let bare = name.text.split(['[', '/']).next().unwrap_or_default();
    let is_log = |word: &&str| among("log lg ln", &word.to_lowercase());
    let written: Vec<&str> = bare.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty() && !is_log(w)).collect();
    let words: Vec<String> = written.iter().map(|word| word.to_lowercase()).collect();
    let any = |list: &str| words.iter().any(|word| among(list, word));
    let (first, second) = (words.first().map_or("", String::as_str), words.get(1).map_or("", String::as_str));
    if let Some(owner) = owner_of_error(&written) {
        return match roles(&Name::new(&owner)) {
            _ if any("rel relative frac") => &[],
            [SPEED] => &[SPEED_ERROR],
            [DENSITY] => &[DENSITY_ERROR],
            _ => &[],
        };
    }
    let is_square = bare.split('(').next().is_some_and(|symbol| symbol.trim_end().ends_with(['2', '²']));
    let is_other_motion = is_square || any(OTHER_MOTION);
    let unless = |is_other: bool, roles: &'static [usize]| if is_other { &[] } else { roles };
    match name.kind {
        _ if any(OTHER_MATTER) && name.kind != Kind::Radius => &[],
        _ if any(DISPERSIONS) => unless(is_other_motion, &[DISPERSION]),
        _ if among(SIGMA, first) && any(OTHER_MOTION) => &[],
        _ if written[..] == ["Sigma", "R"] && !bare.contains('(') => &[DENSITY, DISPERSION],
        _ if any(DENSITIES) || matches!(written.first(), Some(&("Sigma" | "Σ"))) => &[DENSITY],
        _ if among(SIGMA, first) && among("r v vr rad radial u km", second) => unless(is_square, &[DISPERSION]),
        _ if among(SIGMA, first) => unless(is_square, &[DENSITY, DISPERSION]),
        _ if among(SPEEDS[0], first) || any(SPEEDS[1]) => {
            let is_radial = first == "v" && second == "r" && !bare.contains('(');
            unless(is_other_motion || is_radial || any(OTHER_SPEED), &[SPEED])
        }
        Kind::Radius => &[RADIUS],
        Kind::Density | Kind::Surface => unless(any("mu mag"), &[DENSITY]),
        _ => &[],
    }
}

/// If the `words` name an error, the name of what it belongs to, as `v` for `e_v` and `V` for `errV`.
fn owner_of_error(words: &[&str]) -> Option<String> {
    let rest = |word: &str| match among(ERRORS, &word.to_lowercase()) {
        true => Some(String::new()),
        // As in `eV`.
        false if word.starts_with('e') && word[1..].starts_with('V') => Some(word[1..].into()),
        false => word.strip_prefix("err").or(word.strip_suffix("err")).map(String::from),
    };
    let owner = words.iter().map(|word| rest(word).unwrap_or(word.to_string()));
    words.iter().any(|word| rest(word).is_some()).then(|| owner.collect::<Vec<_>>().join("_"))
}
