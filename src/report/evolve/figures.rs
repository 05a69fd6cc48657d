//! The pictures of the density in an evolution.

use num_complex::Complex64;

use crate::report::figure::{Axis, Figure, Heat, Palette, Panel};
use crate::report::labels::{Labels, Unit};
use crate::report::picture::Radial;
use crate::report::table::significant;
use crate::study::{DensityField, Evolution};

/// δρ(r, t), and the same weighted by r², or in a disc by r, to show the waves that run outwards.
pub(super) fn density(labels: &Labels, title: &str, is_disc: bool, evolution: &Evolution) -> Figure {
    let field = &evolution.density_field;
    let panel = |label: &str, power: i32| {
        let weighted = |(r, row): (&f64, &Vec<f64>)| row.iter().map(|rho| rho * r.powi(power)).collect();
        let values = field.radii.iter().zip(&field.density).map(weighted).collect();
        let by_dimension = [Unit::Mass, Unit::LineDensity, Unit::SurfaceDensity, Unit::Density];
        let label = labels.axis(label, by_dimension[if is_disc { 2 } else { 3 } - power as usize]);
        let heat = Heat::new(label, Palette::Diverging, &field.t, &field.radii, values).revealing();
        Panel::new(Axis::linear(labels.axis("time t", Unit::Time)), Axis::linear(labels.radius())).heat(heat)
    };
    let [plain, weighted] =
        if is_disc { ["surface density δΣ at φ = 0", "r δΣ"] } else { ["density δρ", "r² δρ"] };
    Figure::new(labels.title(title), [panel(plain, 0), panel(weighted, if is_disc { 1 } else { 2 })])
}

/// A disc with `m` arms, face on at times that double. `imaginary` is that part of the `field`.
pub(super) fn spiral(labels: &Labels, title: &str, m: usize, field: &DensityField, imaginary: &[Vec<f64>]) -> Figure {
    let snapshot = |halvings: u32| {
        let k = ((field.t.len() - 1) >> halvings).max(1);
        (field.t[k], field.density.iter().zip(imaginary).map(|(re, im)| Complex64::new(re[k], im[k])).collect())
    };
    let snapshots: Vec<(f64, Vec<Complex64>)> = (0..6).rev().map(snapshot).collect();
    let pictures = snapshots.iter().map(|(t, density)| (*t, Radial { radii: &field.radii, density }));
    let reach = pictures.clone().fold(0.0, |most, (_, picture)| picture.reach().max(most));
    let panels = pictures.map(|(t, picture)| {
        picture.face_on(labels, m, reach).title(labels.axis(&format!("t = {}", significant(t, 3)), Unit::Time))
    });
    Figure::new(labels.title(&format!("{title}\nthe stars go round anticlockwise")), panels)
}
