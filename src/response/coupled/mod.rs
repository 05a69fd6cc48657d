//! Responses in which several l are coupled at one m: rotating spheres, and a disc in a live halo.

mod degrees;
mod halo;
mod shift;
mod spheres;

pub(super) use halo::InHalo;
pub(super) use spheres::Spheres;
