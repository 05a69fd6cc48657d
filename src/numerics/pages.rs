//! Cheaper memory from glibc. A fresh page of 4 kB costs about as much as the work that fills it.

use std::hint::black_box;

/// glibc serves blocks up to the largest that it has had back, which may be 32 MB, from the heap of the thread. It keeps
/// twice that when they are freed.
const LARGEST: usize = 30 << 20;
const HUGE_PAGE: usize = 2 << 20;

thread_local! {
    /// Fills the heap of this thread up to its first huge page. It is never touched.
    static PADDING: Vec<u8> = prepared();
}

/// Makes the heap of this thread keep what one response frees for the next, and grow in huge pages.
///
/// No memory is touched. With another allocator nothing comes of it.
pub(crate) fn prepare() {
    PADDING.try_with(|_| ()).ok();
}

/// So many zeros, whose pages are huge ones and are first touched by whichever thread fills them.
pub(crate) fn zeros(count: usize) -> Vec<f64> {
    let mut zeros = vec![0.0; count];
    ask_for_huge_pages(&mut zeros);
    zeros
}

fn prepared() -> Vec<u8> {
    let reserved = |bytes: usize| {
        let mut block = Vec::<u8>::new();
        black_box(block.try_reserve_exact(bytes).map(|()| block).unwrap_or_default())
    };
    drop(reserved(LARGEST));
    let [mut first, mut second] = [LARGEST - HUGE_PAGE; 2].map(reserved);
    for block in [&mut first, &mut second] {
        ask_for_huge_pages(block.spare_capacity_mut());
    }
    first.shrink_to(first.as_ptr().align_offset(HUGE_PAGE).min(HUGE_PAGE));
    first
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn ask_for_huge_pages<T>(block: &mut [T]) {
    let skipped = block.as_ptr().align_offset(HUGE_PAGE);
    if let Some(pages) = block.get_mut(skipped..) {
        // SAFETY: the range is ours and starts on a page, and this advice changes no contents. It may be refused.
        unsafe {
            libc::madvise(pages.as_mut_ptr().cast(), size_of_val(pages) / HUGE_PAGE * HUGE_PAGE, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}
