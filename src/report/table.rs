//! Aligned text tables, and numbers written for people.

use num_complex::Complex64;

/// Left-aligned columns under `header`, indented by two spaces, each line ending in a newline.
pub(crate) fn columns(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let header = header.iter().map(|title| title.as_ref().to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// `x` to at most `digits` significant digits, with an exponent only if it is very large or small.
pub(crate) fn significant(x: f64, digits: usize) -> String {
    let rounded: f64 = format!("{x:.*e}", digits.saturating_sub(1)).parse().unwrap_or(x) + 0.0;
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// An error bar to two digits, rounded up so that it still covers the error.
pub(crate) fn error_bar(error: f64) -> String {
    match error {
        0.0 => "0".into(),
        _ if !error.is_finite() => "unknown".into(),
        _ => {
            let unit = 10f64.powf(error.log10().floor() - 1.0);
            format!("{:.1e}", (error / unit * (1.0 - 1e-12)).ceil() * unit)
        }
    }
}

/// `x` down to the decimal place of `error`, for a number of the size of `magnitude`.
fn to_place(x: f64, magnitude: f64, error: f64) -> String {
    let exponent = magnitude.log10().floor() as i32;
    let known = error > 0.0 && error.is_finite();
    let digits = if known { (exponent - error.log10().floor() as i32).clamp(2, 14) } else { 5 };
    if (-4..5).contains(&exponent) {
        format!("{x:.*}", (digits - exponent).max(0) as usize)
    } else {
        format!("{:.*}e{exponent}", digits as usize, x / 10f64.powi(exponent))
    }
}

/// A number with the digits that its `error` supports.
pub(crate) fn measured(x: f64, error: f64) -> String {
    if x == 0.0 || !x.is_finite() { format!("{}", x + 0.0) } else { to_place(x, x.abs(), error) }
}

/// A frequency as `0.155357 − 0.203528i`, with the digits that its `error` supports.
pub(crate) fn frequency(omega: Complex64, error: f64) -> String {
    if omega.im == 0.0 || !omega.is_finite() {
        return measured(omega.re, error);
    }
    let part = |x: f64| if x == 0.0 { "0".into() } else { to_place(x, omega.re.abs().max(omega.im.abs()), error) };
    format!("{} {} {}i", part(omega.re), if omega.im < 0.0 { '−' } else { '+' }, part(omega.im.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_show_the_digits_that_are_known() {
        assert_eq!(frequency(Complex64::new(0.15535686, -0.20352754), 1e-6), "0.155357 − 0.203528i");
        assert_eq!(frequency(Complex64::new(0.0, 4.78727e-15), 3e-19), "0 + 4.7873e-15i");
        assert_eq!(frequency(Complex64::default(), 0.0), "0");
        assert_eq!(significant(0.1 + 0.2, 4), "0.3");
        assert_eq!(significant(-1.23456e-9, 3), "-1.23e-9");
    }

    #[test]
    fn error_bars_round_up() {
        assert_eq!(error_bar(1.21e-7), "1.3e-7");
        assert_eq!(error_bar(3e-7), "3.0e-7");
        assert_eq!(error_bar(f64::INFINITY), "unknown");
    }

    #[test]
    fn columns_line_up_by_characters() {
        assert_eq!(columns(&["ω", "kind"], [vec!["1 − 2i".into(), "x".into()]]), "  ω       kind\n  1 − 2i  x\n");
    }
}
