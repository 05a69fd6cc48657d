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
