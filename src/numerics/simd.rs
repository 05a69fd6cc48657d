//! The instruction set, chosen once at run time.

use pulp::Arch;

use super::memo::Memo;

/// The widest instruction set of this processor, or the portable one if `KALNAJS_SIMD=portable`.
pub(crate) fn arch() -> Arch {
    static ARCH: Memo<Arch> = Memo::new();
    *ARCH.get_or_init(|| {
        if std::env::var_os("KALNAJS_SIMD").is_some_and(|v| v == "portable") { Arch::Scalar } else { Arch::new() }
    })
}

/// Runs `work` compiled for the chosen instruction set, so that its plain loops are vectorised.
///
/// Mark the closure, and all that its loops call, `#[inline(always)]`: only inlined code is recompiled.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    arch().dispatch(work)
}

/// Starts to bring `values` into the cache, and does not wait for them.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..=size_of_val(values) / 64 {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has this instruction, and it reads nothing, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().cast::<i8>().wrapping_add(64 * line)) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}
