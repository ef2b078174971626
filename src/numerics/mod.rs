//! Numerical tools that know nothing of bars.

pub(crate) mod basis;
pub(crate) mod cholesky;
pub(crate) mod collocation;
pub(crate) mod combine;
pub(crate) mod even;
pub(crate) mod exponential;
pub(crate) mod filter;
pub(crate) mod fourier;
pub(crate) mod interpolate;
pub(crate) mod lanes;
pub(crate) mod legendre;
pub(crate) mod lobatto;
pub(crate) mod matrix;
pub(crate) mod number;
pub(crate) mod range;
pub(crate) mod resolution;
pub(crate) mod sampling;
pub(crate) mod simd;
pub(crate) mod transform;
