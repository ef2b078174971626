//! Measuring memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Counts the heap: bytes now, bytes at most, and allocations.
struct Counting([AtomicUsize; 3]);

#[global_allocator]
static HEAP: Counting = Counting([const { AtomicUsize::new(0) }; 3]);

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0[1].fetch_max(self.0[0].fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        self.0[2].fetch_add(1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0[0].fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The peak megabytes and the number of allocations that `work` needs.
pub fn heap<T>(work: impl FnOnce() -> T) -> (f64, usize) {
    let (before, count) = (HEAP.0[0].load(Relaxed), HEAP.0[2].load(Relaxed));
    HEAP.0[1].store(before, Relaxed);
    drop(work());
    ((HEAP.0[1].load(Relaxed) - before) as f64 / 1e6, HEAP.0[2].load(Relaxed) - count)
}
