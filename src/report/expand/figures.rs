//! The error function against radius, and its plateau and the largest error against the size of the basis.

use super::{Group, groups};
use crate::Result;
use crate::report::figure::{Axis, Colour, Figure, Marker, Panel, Series};
use crate::report::files::File;
use crate::report::labels::{Labels, Unit};
use crate::report::table::significant;
use crate::study::{Decay, ErrorMeasure, Expansion, Truncation, distinct, log_grid};

/// The most panels in one figure, and the most sizes in one panel.
const MOST: usize = 6;
/// A limiting slope is drawn this many times above its series.
const ABOVE: f64 = 3.0;
const SIZE_LABEL: &str = "number of basis functions A";

pub(super) fn files(labels: &Labels, expansion: &Expansion) -> Result<Vec<File>> {
    let groups = groups(expansion);
    let names = Names::new(expansion);
    // Two bases on one profile share a panel, as in the paper.
    let together = if expansion.profiles.len() == 1 && groups.len() == 2 { 2 } else { 1 };
    let mut files = Vec::new();
    for (page, groups) in groups.chunks(MOST * together).enumerate() {
        let panels = groups.chunks(together).map(|groups| error_function(labels, expansion, groups, &names));
        let figure = Figure::new(format!("Error function: {}", names.shared), panels.collect::<Result<Vec<_>>>()?);
        files.extend(figure.files(&if page == 0 { "errors".to_owned() } else { format!("errors-{}", page + 1) })?);
    }
    for (stem, title, measure) in [
        ("plateau", "Error at infinity", ErrorMeasure::Plateau),
        ("largest-error", "Largest error", ErrorMeasure::LargestError),
    ] {
        // Each kind of law gets the axis on which it is straight.
        let laws = || groups.iter().filter_map(|group| group.law).filter(|law| law.measure == measure);
        let powers = laws().filter(|law| matches!(law.decay, Decay::Algebraic { .. })).count();
        let scales = [(false, powers == 0 || powers < laws().count()), (true, powers > 0)];
        let panels = scales
            .into_iter()
            .filter(|&(_, is_needed)| is_needed)
            .map(|(log, _)| against_size(labels, &groups, &names, measure, log));
        if let Some(panels) = panels.collect::<Option<Vec<_>>>() {
            files.extend(Figure::new(format!("{title}: {}", names.shared), panels).files(stem)?);
        }
    }
    Ok(files)
}

/// What all the series have in common goes in the title, and what tells them apart in the legend.
struct Names<'a> {
    expansion: &'a Expansion,
    varies: [bool; 3],
    shared: String,
}

impl<'a> Names<'a> {
    fn new(expansion: &'a Expansion) -> Self {
        let all: Vec<_> = expansion.series.iter().map(|series| Self::parts(expansion, series)).collect();
        let varies = [0, 1, 2].map(|part| all.iter().any(|parts| parts[part] != all[0][part]));
        let shared: Vec<_> = (0..3).filter(|&part| !varies[part]).map(|part| all[0][part].clone()).collect();
        Self { expansion, varies, shared: if shared.is_empty() { "bases compared".into() } else { shared.join("; ") } }
    }

    fn parts(expansion: &Expansion, series: &Truncation) -> [String; 3] {
        let scale = format!("scale {}", significant(series.scale, 4));
        [expansion.profiles[series.profile].name.clone(), series.basis.to_string(), scale]
    }

    fn of(&self, group: &Group) -> String {
        let parts = Self::parts(self.expansion, &group.series[0]).into_iter().zip(self.varies);
        parts.filter_map(|(part, varies)| varies.then_some(part)).collect::<Vec<_>>().join("; ")
    }
}

/// F_A(r), with a colour for each size. Of two groups, the first is faint and dashed.
fn error_function(labels: &Labels, expansion: &Expansion, groups: &[Group], names: &Names) -> Result<Panel> {
    let first = &groups[0].series[0];
    let radii = log_grid(first.scale, -1..=4, 120);
    let power = significant(expansion.profiles[first.profile].power, 4);
    let error = labels.axis(&format!("F_{{A}}(r) = |r^{{{power}}} δΦ_{{A}} − R|"), Unit::Derived);
    let mut panel = Panel::new(Axis::log(labels.radius()), Axis::log(error));
    if groups.len() == 1 {
        panel = panel.title(names.of(&groups[0]));
    }
    for (index, group) in groups.iter().enumerate() {
        let picks: Vec<_> = (0..MOST).map(|k| k * (group.series.len() - 1) / (MOST - 1)).collect();
        for (rank, series) in distinct(&picks).into_iter().map(|pick| &group.series[pick]).enumerate() {
            if series.coefficients.is_empty() {
                continue;
            }
            let name = if groups.len() == 1 { String::new() } else { format!("{}, ", names.of(group)) };
            let points = radii.iter().copied().zip(expansion.errors_at(series, &radii)?);
            let (line, colour) = (Series::line(format!("{name}A = {}", series.size), points), Colour::nth(rank));
            let faint = index + 1 < groups.len();
            panel = panel.series(if faint { line.dashed().colour(colour.paled(0.35)) } else { line.colour(colour) });
        }
    }
    Ok(panel)
}

/// One `measure` against A, with the limiting slope of each law that is straight there. `None` if it is nowhere finite.
///
/// A `log` axis of A leaves out the exponential laws, which would flatten the rest.
fn against_size(labels: &Labels, groups: &[Group], names: &Names, measure: ErrorMeasure, log: bool) -> Option<Panel> {
    let (label, value): (_, fn(&Truncation) -> f64) = match measure {
        ErrorMeasure::Plateau => (labels.axis("plateau F_{A}(∞)", Unit::Derived), |series| series.plateau),
        ErrorMeasure::LargestError => ("max |δΦ_{A} − δΦ| / max |δΦ|".into(), |series| series.largest_error),
    };
    let (mut lines, mut slopes) = (Vec::new(), Vec::new());
    for (index, group) in groups.iter().enumerate() {
        let points: Vec<_> = group.series.iter().map(|series| (series.size as f64, value(series))).collect();
        let law = group.law.filter(|law| law.measure == measure);
        let is_exponential = law.is_some_and(|law| matches!(law.decay, Decay::Exponential { .. }));
        if !points.iter().any(|point| point.1.is_finite()) || (log && is_exponential) {
            continue;
        }
        let rate = law.map(|law| match law.decay {
            Decay::Exponential { limit, .. } => format!("∝ exp(−{limit:.2} A)"),
            Decay::Algebraic { power } => format!("∝ A^{{−{power:.1}}}"),
        });
        let parts: Vec<_> = [names.of(group)].into_iter().filter(|name| !name.is_empty()).chain(rate).collect();
        let colour = Colour::nth(index);
        let line = Series::line(parts.join(": "), points.iter().copied()).colour(colour).marker(Marker::nth(index));
        lines.push(if law.is_some_and(|law| matches!(law.decay, Decay::Algebraic { .. })) {
            line.dashed()
        } else {
            line
        });
        if let Some((decay, last)) = law.map(|law| (law.decay, law.sizes[2] as f64))
            && let Some(&(size, error)) = points.iter().rfind(|point| point.0 <= last)
        {
            let rise = match decay {
                Decay::Exponential { limit, .. } => (!log).then(|| (0.5 * limit * size).exp()),
                Decay::Algebraic { power } => log.then(|| power.exp2()),
            };
            let slope = rise.map(|rise| [(0.5 * size, ABOVE * error * rise), (size, ABOVE * error)]);
            slopes.extend(slope.map(|slope| Series::line("limiting slope", slope).colour(Colour::BLACK).dotted()));
        }
        let poor = points.iter().zip(group.series).filter(|(_, series)| !series.well_conditioned);
        lines.push(
            Series::points("ill-conditioned", poor.map(|pair| *pair.0)).marker(Marker::Cross).colour(Colour::BLACK),
        );
    }
    let sizes = if log { Axis::log(SIZE_LABEL) } else { Axis::linear(SIZE_LABEL) };
    (!lines.is_empty()).then(|| Panel::new(sizes, Axis::log(label)).all(lines).all(slopes))
}
