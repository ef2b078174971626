//! Ranges of indices.

use std::ops::Range;

/// The least range that holds both.
pub(crate) fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The part of `a` that lies in `b`.
pub(crate) fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

/// `range` with `spare` more on each side, but none below 0 or from `count` on.
pub(crate) fn widened(range: &Range<usize>, spare: usize, count: usize) -> Range<usize> {
    range.start.saturating_sub(spare)..(range.end + spare).min(count)
}
