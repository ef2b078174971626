//! The predicted signals beside the records, as the `residuals` of a fit, and the `lack_of_fit` that those show.

pub(crate) mod lack_of_fit;
pub(crate) mod residuals;
pub(crate) mod warnings;
