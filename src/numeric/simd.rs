//! The instruction set that every kernel runs on, and the one checker of kernels.

use fearless_simd::{Level, prelude::*};

/// The best instruction set of this processor. Every `dispatch!` takes it from here, so that a
/// test can put a lesser one in its place.
#[inline]
pub fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = checker::forced() {
        return level;
    }
    Level::new()
}

/// The lane-wise minimum of numbers that are not NaN. In WebAssembly a compare and select is faster
/// than `min`, which must also handle NaN and −0.
#[inline(always)]
pub fn lesser<S: Simd, V: SimdFloat<S>>(a: V, b: V) -> V {
    if cfg!(target_family = "wasm") { b.simd_lt(a).select(b, a) } else { a.min(b) }
}

#[cfg(test)]
pub use checker::check;

#[cfg(test)]
mod checker {
    use std::cell::Cell;
    use std::fmt::Debug;

    use fearless_simd::Level;

    thread_local! {
        /// The level under test, and whether a kernel has asked for it.
        static FORCED: Cell<Option<(Level, bool)>> = const { Cell::new(None) };
    }

    pub fn forced() -> Option<Level> {
        let (level, _) = FORCED.get()?;
        FORCED.set(Some((level, true)));
        Some(level)
    }

    fn levels() -> Vec<Level> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let lesser = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let lesser: [Option<Level>; 0] = [];
        let mut levels = vec![Level::baseline()];
        levels.extend(lesser.into_iter().flatten().chain([best]));
        levels.dedup_by_key(|level| std::mem::discriminant(level));
        levels
    }

    /// Runs `kernel`, which must dispatch on this thread, on each instruction set that the
    /// processor has. Each value must be within `tolerance` × (1 + its size) of `reference`.
    #[track_caller]
    pub fn check(
        case: impl Debug,
        reference: &[f64],
        tolerance: f64,
        mut kernel: impl FnMut() -> Vec<f64>,
    ) {
        for level in levels() {
            FORCED.set(Some((level, false)));
            let found = kernel();
            let dispatched = FORCED.take().is_some_and(|(_, asked)| asked);
            assert!(dispatched, "{case:?} does not dispatch on `simd::level()`");
            assert_eq!(found.len(), reference.len(), "{case:?} on {level:?}");
            for (index, (found, expected)) in found.iter().zip(reference).enumerate() {
                assert!(
                    (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
                    "{case:?} on {level:?}, at {index}: {found}, not {expected}"
                );
            }
        }
    }

    #[test]
    #[should_panic(expected = "at 0: NaN, not 1")]
    fn a_fault_on_the_least_instruction_set_alone_is_caught() {
        let least = std::mem::discriminant(&Level::baseline());
        let is_least = || std::mem::discriminant(&super::level()) == least;
        check("faulty", &[1.0], 0.1, || vec![if is_least() { f64::NAN } else { 1.0 }]);
    }

    #[test]
    #[should_panic(expected = "does not dispatch")]
    fn a_kernel_that_chooses_for_itself_is_caught() {
        check("wilful", &[1.0], 0.0, || vec![1.0]);
    }
}
