//! How numbers that JSON lacks are stored: a complex number is `{"re": …, "im": …}`, and infinity is `null`.

use num_complex::Complex64;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value with a stored form other than serde's own.
pub(crate) trait Stored: Sized {
    type Form: Serialize + for<'de> Deserialize<'de>;
    fn to_form(&self) -> Self::Form;
    fn from_form(form: Self::Form) -> Self;
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Parts {
    re: f64,
    im: f64,
}

impl Stored for Complex64 {
    type Form = Parts;
    fn to_form(&self) -> Parts {
        Parts { re: self.re, im: self.im }
    }
    fn from_form(form: Parts) -> Self {
        Self::new(form.re, form.im)
    }
}

impl Stored for f64 {
    type Form = Option<f64>;
    fn to_form(&self) -> Option<f64> {
        self.is_finite().then_some(*self)
    }
    fn from_form(form: Option<f64>) -> Self {
        form.unwrap_or(f64::INFINITY)
    }
}

impl<T: Stored> Stored for Option<T> {
    type Form = Option<T::Form>;
    fn to_form(&self) -> Self::Form {
        self.as_ref().map(T::to_form)
    }
    fn from_form(form: Self::Form) -> Self {
        form.map(T::from_form)
    }
}

impl<T: Stored> Stored for Vec<T> {
    type Form = Vec<T::Form>;
    fn to_form(&self) -> Self::Form {
        self.iter().map(T::to_form).collect()
    }
    fn from_form(form: Self::Form) -> Self {
        form.into_iter().map(T::from_form).collect()
    }
}

/// With [`deserialize`], makes this module usable as `#[serde(with = "json")]`.
pub(crate) fn serialize<T: Stored, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.to_form().serialize(serializer)
}

pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::Form::deserialize(deserializer).map(T::from_form)
}

/// Stores a number in JSON, and reads `null` back as negative infinity.
pub(crate) mod negative {
    pub(crate) use super::serialize;

    pub(crate) fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        super::deserialize(deserializer).map(|x: f64| if x.is_finite() { x } else { f64::NEG_INFINITY })
    }
}
