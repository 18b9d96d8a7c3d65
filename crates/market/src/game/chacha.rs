//! ChaCha8's stream of words, made a block to a vector lane.
//!
//! `rand_chacha` defines the stream, and makes it where the processor has no wide vectors. It works
//! on four blocks at a time, which leaves most of a modern processor idle.

use std::array;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::lanes;

const BLOCK_WORDS: usize = 16;
/// The words that are made at once: a block for each lane of the widest vectors.
pub(super) const BATCH_WORDS: usize = 16 * BLOCK_WORDS;
/// "expand 32-byte k".
const CONSTANTS: [u32; 4] = [0x6170_7865, 0x3320_646e, 0x7962_2d32, 0x6b20_6574];
const DOUBLE_ROUNDS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct StreamKey(pub [u32; 8]);

impl StreamKey {
    /// Fills `batches` with the stream's, from the one with this number on.
    pub fn generate(&self, first: u64, batches: &mut [[u32; BATCH_WORDS]]) {
        let (words, first_block) = (batches.as_flattened_mut(), first * 16);
        if lanes::are_portable() {
            return self.generate_portably(first_block, words);
        }
        dispatch!(lanes::level(), simd => self.generate_in_lanes(simd, first_block, words));
    }

    fn generate_portably(&self, first_block: u64, words: &mut [u32]) {
        let bytes = self.0.map(u32::to_le_bytes);
        let mut stream = ChaCha8Rng::from_seed(array::from_fn(|at| bytes[at / 4][at % 4]));
        stream.set_word_pos(u128::from(first_block) * BLOCK_WORDS as u128);
        stream.fill(words);
    }

    #[inline(always)]
    fn generate_in_lanes<S: Simd>(&self, simd: S, mut block: u64, mut words: &mut [u32]) {
        let (lanes, size) = (S::u32s::LEN as u64, S::u32s::LEN * BLOCK_WORDS);
        // Each step waits for the one before, so two states are mixed at once if the registers
        // hold them. Only processors with the widest vectors have that many.
        while size == BATCH_WORDS
            && let Some(both) = words.split_off_mut(..2 * size)
        {
            let starts = [self.start(simd, block), self.start(simd, block + lanes)];
            let [mut one, mut other] = starts;
            for _ in 0..DOUBLE_ROUNDS {
                column_round(&mut one);
                column_round(&mut other);
                diagonal_round(&mut one);
                diagonal_round(&mut other);
            }
            finish(one, &starts[0], &mut both[..size]);
            finish(other, &starts[1], &mut both[size..]);
            block += 2 * lanes;
        }
        for words in words.chunks_exact_mut(size) {
            let start = self.start(simd, block);
            let mut state = start;
            for _ in 0..DOUBLE_ROUNDS {
                column_round(&mut state);
                diagonal_round(&mut state);
            }
            finish(state, &start, words);
            block += lanes;
        }
    }

    /// The states of this block and the next ones, a block to a lane.
    #[inline(always)]
    fn start<S: Simd>(&self, simd: S, block: u64) -> [S::u32s; BLOCK_WORDS] {
        let mut start = [S::u32s::splat(simd, 0); BLOCK_WORDS];
        for (vector, &word) in start.iter_mut().zip(CONSTANTS.iter().chain(&self.0)) {
            *vector = S::u32s::splat(simd, word);
        }
        // A batch starts at a multiple of 16 blocks, so no lane carries into the upper word.
        start[12] = S::u32s::from_fn(simd, |lane| lane as u32) + block as u32;
        start[13] = S::u32s::splat(simd, (block >> 32) as u32);
        start
    }
}

/// Writes out the blocks, one after another.
#[inline(always)]
fn finish<S: Simd, V: SimdInt<S, Element = u32>>(
    mut state: [V; BLOCK_WORDS],
    start: &[V; BLOCK_WORDS],
    words: &mut [u32],
) {
    for index in 0..BLOCK_WORDS {
        state[index] += start[index];
    }
    for (index, vector) in lanes::transpose(state).iter().enumerate() {
        vector.store_slice(&mut words[index * V::LEN..][..V::LEN]);
    }
}

#[inline(always)]
fn column_round<S: Simd, V: SimdInt<S>>(state: &mut [V; BLOCK_WORDS]) {
    quarter_round(state, [0, 4, 8, 12]);
    quarter_round(state, [1, 5, 9, 13]);
    quarter_round(state, [2, 6, 10, 14]);
    quarter_round(state, [3, 7, 11, 15]);
}

#[inline(always)]
fn diagonal_round<S: Simd, V: SimdInt<S>>(state: &mut [V; BLOCK_WORDS]) {
    quarter_round(state, [0, 5, 10, 15]);
    quarter_round(state, [1, 6, 11, 12]);
    quarter_round(state, [2, 7, 8, 13]);
    quarter_round(state, [3, 4, 9, 14]);
}

#[inline(always)]
fn quarter_round<S: Simd, V: SimdInt<S>>(state: &mut [V; BLOCK_WORDS], [a, b, c, d]: [usize; 4]) {
    mix(state, [a, b, d], 16);
    mix(state, [c, d, b], 12);
    mix(state, [a, b, d], 8);
    mix(state, [c, d, b], 7);
}

#[inline(always)]
fn mix<S: Simd, V: SimdInt<S>>(
    state: &mut [V; BLOCK_WORDS],
    [sum, addend, rotated]: [usize; 3],
    bits: u32,
) {
    state[sum] += state[addend];
    let mixed = state[rotated] ^ state[sum];
    state[rotated] = mixed << bits | mixed >> (32 - bits);
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;

    #[test]
    fn the_lanes_give_the_words_of_rand_chacha() {
        let key = StreamKey(array::from_fn(|at| 0x9E37_79B9_u32.wrapping_mul(at as u32 + 1)));
        for level in [Level::new(), Level::baseline()] {
            for first_block in [0, 48, (1 << 32) - 16, 1 << 40] {
                let (mut wide, mut plain) = ([0; 3 * BATCH_WORDS], [0; 3 * BATCH_WORDS]);
                dispatch!(level, simd => key.generate_in_lanes(simd, first_block, &mut wide));
                key.generate_portably(first_block, &mut plain);
                assert_eq!(wide, plain);
            }
        }
    }
}
