//! How finely the numbers of a column were written.

/// The last digit that a column of numbers was written with, whether in fixed or in scientific notation.
pub(crate) struct Rounding {
    digits: i32,
    finest_place: i32,
}

impl Rounding {
    pub fn of(column: &[f64]) -> Self {
        let mut rounding = Self { digits: 0, finest_place: i32::MAX };
        for &value in column.iter().filter(|&&value| value > 0.0) {
            let digits = format!("{value:e}").bytes().take_while(|&b| b != b'e').filter(u8::is_ascii_digit).count();
            rounding.digits = rounding.digits.max(digits as i32);
            rounding.finest_place = rounding.finest_place.min(value.log10().floor() as i32 + 1 - digits as i32);
        }
        rounding
    }

    /// A unit of the last digit of `value`.
    pub fn unit(&self, value: f64) -> f64 {
        let own = (value.log10().floor() as i32).saturating_add(1).saturating_sub(self.digits);
        10f64.powf(f64::from(self.finest_place.max(own)))
    }
}
