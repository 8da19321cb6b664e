//! Measures of quality: of pictures, of rate-distortion curves, and of a transform's matrix.

pub mod bd;
pub mod curve_file;
pub mod interpolation;
pub mod judgement;
pub mod merit;
pub mod quality;
pub mod statistics;
