//! Arrays as the bytes of native doubles, which keeps the module independent of NumPy's binary interface.

use kalnajs::Complex64;

pub fn reals(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|chunk| f64::from_ne_bytes(*chunk)).collect()
}

pub fn complexes(bytes: &[u8]) -> Vec<Complex64> {
    reals(bytes).as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()
}

pub fn real_bytes(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_ne_bytes).collect()
}

pub fn complex_bytes(values: &[Complex64]) -> Vec<u8> {
    real_bytes(values.iter().flat_map(|z| [z.re, z.im]))
}
