//! Vector instructions, chosen when the program runs. Only those that round alike everywhere are
//! used, so the choice changes no result.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, u8x64, u32x16};

/// How many seats are worked on at once. A row that is read so must have this many bytes to spare.
pub(crate) const LANES: usize = 64;

/// How many random words are worked on at once.
pub(crate) const WORD_LANES: usize = 16;

/// Whether `PEERPRICE_PORTABLE` asks for only what all processors of this family have.
#[inline]
pub(crate) fn are_portable() -> bool {
    static IS_SET: LazyLock<bool> =
        LazyLock::new(|| std::env::var_os("PEERPRICE_PORTABLE").is_some());
    *IS_SET
}

/// The best that this processor has, unless they [are portable](are_portable).
#[inline]
pub(crate) fn level() -> Level {
    static LEVEL: LazyLock<Level> =
        LazyLock::new(|| if are_portable() { Level::baseline() } else { Level::new() });
    *LEVEL
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, bytes: &[u8], start: usize) -> u8x64<S> {
    u8x64::from_slice(simd, &bytes[start..start + LANES])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(lanes: u8x64<S>, bytes: &mut [u8], start: usize) {
    lanes.store_slice(&mut bytes[start..start + LANES]);
}

#[inline(always)]
pub(crate) fn load_words<S: Simd>(simd: S, words: &[u32], start: usize) -> u32x16<S> {
    u32x16::from_slice(simd, &words[start..start + WORD_LANES])
}

/// Gives each of the bytes from `start` on a word's lane.
#[inline(always)]
pub(crate) fn load_as_words<S: Simd>(simd: S, bytes: &[u8], start: usize) -> u32x16<S> {
    let bytes = &bytes[start..start + WORD_LANES];
    u32x16::from_fn(simd, |lane| bytes[lane].into())
}

#[inline(always)]
pub(crate) fn store_as_bytes<S: Simd>(words: u32x16<S>, bytes: &mut [u8], start: usize) {
    let (low, high) = words.split();
    let (low, high) = low.narrow(high).split();
    low.narrow(high).store_slice(&mut bytes[start..start + WORD_LANES]);
}

/// Reads 16 vectors as the rows of a table, and returns its columns, one after another.
#[inline(always)]
pub(crate) fn transpose<S: Simd, V: SimdBase<S>>(rows: [V; 16]) -> [V; 16] {
    perfect_shuffle(perfect_shuffle(perfect_shuffle(perfect_shuffle(rows))))
}

#[inline(always)]
fn perfect_shuffle<S: Simd, V: SimdBase<S>>(vectors: [V; 16]) -> [V; 16] {
    let mut shuffled = vectors;
    for index in 0..8 {
        (shuffled[2 * index], shuffled[2 * index + 1]) =
            vectors[index].interleave(vectors[index + 8]);
    }
    shuffled
}

/// Cuts `0..items` into runs of `width`. For each: its start, and a bit for each lane in use.
#[inline(always)]
pub(crate) fn runs(items: usize, width: usize) -> impl Iterator<Item = (usize, u64)> {
    let in_use = move |start: usize| u64::MAX >> (64 - (items - start).min(width));
    (0..items.div_ceil(width)).map(move |run| (run * width, in_use(run * width)))
}

/// Makes room for `length` items. It never shrinks, since rounds of two sizes may alternate.
#[inline]
pub(crate) fn grow<T: Clone + Default>(items: &mut Vec<T>, length: usize) {
    if items.len() < length {
        items.resize(length, T::default());
    }
}
