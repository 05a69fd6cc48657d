//! The error function against radius, and its plateau and the largest error against the size of the basis.

use super::{Group, groups};
use crate::Result;
use crate::report::figure::{Axis, Colour, Figure, Marker, Panel, Series};
use crate::report::files::File;
use crate::report::table::significant;
use crate::study::{Decay, ErrorMeasure, Expansion, Truncation, distinct, log_grid};

/// The most panels in one figure, and the most sizes in one panel.
const MOST: usize = 6;

pub(super) fn files(expansion: &Expansion) -> Result<Vec<File>> {
    let groups = groups(expansion);
    let names = Names::new(expansion);
    // Two bases on one profile share a panel, as in the paper.
    let together = if expansion.profiles.len() == 1 && groups.len() == 2 { 2 } else { 1 };
    let mut files = Vec::new();
    for (page, groups) in groups.chunks(MOST * together).enumerate() {
        let panels = groups.chunks(together).map(|groups| error_function(expansion, groups, &names));
        let figure = Figure::new(format!("Error function: {}", names.shared), panels.collect::<Result<Vec<_>>>()?);
        files.extend(figure.files(&if page == 0 { "errors".to_owned() } else { format!("errors-{}", page + 1) })?);
    }
    for (stem, title, measure) in [
        ("plateau", "Error at infinity", ErrorMeasure::Plateau),
        ("largest-error", "Largest error", ErrorMeasure::LargestError),
    ] {
        if let Some(panel) = against_size(&groups, &names, measure) {
            files.extend(Figure::new(format!("{title}: {}", names.shared), [panel]).files(stem)?);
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
fn error_function(expansion: &Expansion, groups: &[Group], names: &Names) -> Result<Panel> {
    let first = &groups[0].series[0];
    let radii = log_grid(first.scale, -1..=4, 120);
    let power = significant(expansion.profiles[first.profile].power, 4);
    let mut panel = Panel::new(Axis::log("radius, r"), Axis::log(format!("F_{{A}}(r) = |r^{{{power}}} δΦ_{{A}} − R|")));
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

/// One `measure` against A, with the limiting slope of each exponential law. `None` if it is nowhere finite.
fn against_size(groups: &[Group], names: &Names, measure: ErrorMeasure) -> Option<Panel> {
    let (label, value): (_, fn(&Truncation) -> f64) = match measure {
        ErrorMeasure::Plateau => ("plateau, F_{A}(∞)", |series| series.plateau),
        ErrorMeasure::LargestError => ("max |δΦ_{A} − δΦ| / max |δΦ|", |series| series.largest_error),
    };
    let mut lines = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let points: Vec<_> = group.series.iter().map(|series| (series.size as f64, value(series))).collect();
        if !points.iter().any(|point| point.1.is_finite()) {
            continue;
        }
        let law = group.law.filter(|law| law.measure == measure);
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
        if let Some((Decay::Exponential { limit, .. }, last)) = law.map(|law| (law.decay, law.sizes[2] as f64))
            && let Some(&(size, error)) = points.iter().rfind(|point| point.0 <= last)
        {
            let slope = [0.5 * size, size].map(|x| (x, 3.0 * error * (limit * (size - x)).exp()));
            lines.push(Series::line("", slope).colour(colour).dotted());
        }
        let poor = points.iter().zip(group.series).filter(|(_, series)| !series.well_conditioned);
        lines.push(
            Series::points("ill-conditioned", poor.map(|pair| *pair.0)).marker(Marker::Cross).colour(Colour::BLACK),
        );
    }
    (!lines.is_empty()).then(|| Panel::new(Axis::linear("basis functions, A"), Axis::log(label)).all(lines))
}
