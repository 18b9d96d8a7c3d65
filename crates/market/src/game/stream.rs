//! Randomness with an address: one ChaCha stream for each seed, replication, actor and purpose.

use fearless_simd::prelude::*;
use fearless_simd::{mask32x16, u32x16};
use rand::RngCore;
use rand::rand_core::impls::{fill_bytes_via_next, next_u64_via_u32};

use super::chacha::{BATCH_WORDS, StreamKey};

/// How many values a random word can take.
pub(crate) const WORDS: f64 = (1u64 << 32) as f64;

/// One replication of one seed.
#[derive(Clone, Copy, Debug)]
pub struct StreamSeed {
    pub seed: u64,
    pub replication: u64,
}

/// Who owns a stream.
#[derive(Clone, Copy, Debug)]
pub enum StreamOwner {
    Requester,
    Referee {
        group: usize,
    },
    Worker(u32),
    /// By the number of its first member.
    Ring(u32),
}

/// What a stream is drawn for. The numbers are part of every result, so they never change.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Groups = 0,
    Coalition = 1,
    Seats = 2,
    Truths = 3,
    TaskFeatures = 4,
    Peers = 5,
    SpotChecks = 6,
    CostsAndSignals = 7,
    Presentation = 8,
    OwnCoins = 9,
    ProgramSeed = 10,
    Pairs = 11,
    Kinds = 12,
    Looks = 13,
    SharedErrors = 14,
    ModelLabels = 15,
    Ties = 16,
    FirstGold = 17,
    ExtraPeers = 18,
    Imitation = 19,
    SampledVotes = 20,
    DrawnKeys = 21,
    RingEfforts = 22,
    RingReports = 23,
    PayTies = 24,
    Search = 25,
}

impl StreamSeed {
    pub fn stream(self, actor: StreamOwner, purpose: Purpose) -> Coins {
        let owner = match actor {
            StreamOwner::Requester => 0,
            StreamOwner::Referee { group } => 1 << 32 | group as u64,
            StreamOwner::Worker(id) => 2 << 32 | u64::from(id),
            StreamOwner::Ring(first) => 3 << 32 | u64::from(first),
        };
        let parts = [self.seed, self.replication, owner, purpose as u64];
        let key =
            StreamKey(std::array::from_fn(|half| (parts[half / 2] >> (half % 2 * 32)) as u32));
        Coins { key, next_batch: 0, used: BATCH_WORDS, words: [0; BATCH_WORDS] }
    }
}

/// A seeded stream of random numbers that belongs to one actor.
///
/// Drawing from it moves nobody else's draws. Its own methods give the same values in every
/// release; it also implements [`rand::RngCore`], for other distributions.
#[derive(Clone, Debug)]
pub struct Coins {
    key: StreamKey,
    /// The number of the batch that follows `words`.
    next_batch: u64,
    /// How many of `words` have been drawn.
    used: usize,
    words: [u32; BATCH_WORDS],
}

impl Coins {
    /// A stream of its own, for trying a policy or a learner outside a market.
    pub fn from_seed(seed: u64) -> Self {
        StreamSeed { seed, replication: 0 }.stream(StreamOwner::Requester, Purpose::OwnCoins)
    }

    /// A number strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        fraction(self.next_u32())
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    /// A whole number in `0..bound`, each equally likely; 0 if `bound` is 0.
    ///
    /// This is Lemire's method, kept here because `rand` may change its own between versions.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        loop {
            if let Some(number) = fair_share(self.next_u32(), bound) {
                return number;
            }
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn index(&mut self, length: usize) -> usize {
        self.below(length as u32) as usize
    }

    #[inline]
    #[doc(hidden)]
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.index(last + 1));
        }
    }

    /// Fills `order` with `0..order.len()`, shuffled as [`shuffle`](Self::shuffle) would.
    #[inline(always)]
    pub(crate) fn permutation(&mut self, order: &mut [u32]) {
        if let Some(first) = order.first_mut() {
            *first = 0;
        }
        let mut last = 1;
        while last < order.len() {
            // This loop leaves the rare doubtful word, and the end of the batch, to `index`.
            let (unused, first) = (self.unused(), last);
            for &word in &unused[..unused.len().min(order.len() - last)] {
                let product = u64::from(word) * (last as u64 + 1);
                if (product as u32 as usize) <= last {
                    break;
                }
                let other = (product >> 32) as usize;
                order[last] = order[other];
                order[other] = last as u32;
                last += 1;
            }
            self.used += last - first;
            if last < order.len() {
                let other = self.index(last + 1);
                order[last] = order[other];
                order[other] = last as u32;
                last += 1;
            }
        }
    }

    /// Moves to where it would be after this many words.
    pub(crate) fn seek(&mut self, words: u64) {
        self.next_batch = words / BATCH_WORDS as u64;
        self.refill();
        self.used = (words % BATCH_WORDS as u64) as usize;
    }

    #[inline]
    pub(crate) fn fill(&mut self, words: &mut [u32]) {
        let (at_hand, rest) = words.split_at_mut(words.len().min(BATCH_WORDS - self.used));
        at_hand.copy_from_slice(&self.words[self.used..][..at_hand.len()]);
        self.used += at_hand.len();
        if rest.is_empty() {
            return;
        }
        let (batches, tail) = rest.as_chunks_mut();
        if !batches.is_empty() {
            self.key.generate(self.next_batch, batches);
            self.next_batch += batches.len() as u64;
        }
        if !tail.is_empty() {
            self.refill();
            tail.copy_from_slice(&self.words[..tail.len()]);
            self.used = tail.len();
        }
    }

    /// The next words, of which there is at least one.
    #[inline(always)]
    fn unused(&mut self) -> &[u32] {
        if self.used >= BATCH_WORDS {
            self.refill();
        }
        &self.words[self.used..]
    }

    #[cold]
    fn refill(&mut self) {
        self.key.generate(self.next_batch, std::slice::from_mut(&mut self.words));
        (self.next_batch, self.used) = (self.next_batch + 1, 0);
    }
}

impl RngCore for Coins {
    #[inline(always)]
    fn next_u32(&mut self) -> u32 {
        let word = self.unused()[0];
        self.used += 1;
        word
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        next_u64_via_u32(self)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        fill_bytes_via_next(self, bytes);
    }
}

/// Turns a word into a number below `bound`, unless it is one of the few that would favour some.
#[inline(always)]
fn fair_share(word: u32, bound: u32) -> Option<u32> {
    let product = u64::from(word) * u64::from(bound);
    let remainder = product as u32;
    (remainder >= bound || remainder >= bound.wrapping_neg() % bound)
        .then_some((product >> 32) as u32)
}

/// Places a random word strictly between 0 and 1.
#[inline]
pub(crate) fn fraction(word: u32) -> f64 {
    (f64::from(word) + 0.5) / WORDS
}

/// A probability as a count of random words, so that the hot loops compare integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bernoulli {
    /// The words below this one hit.
    limit: u32,
    /// Every word hits, which no 32-bit limit can say.
    certain: bool,
}

impl Bernoulli {
    #[inline]
    pub fn new(probability: f64) -> Self {
        let words = probability * WORDS + 0.5;
        Self { limit: words as u32, certain: words >= WORDS }
    }

    #[inline]
    pub fn hits(self, word: u32) -> bool {
        (word < self.limit) | self.certain
    }

    #[inline(always)]
    pub fn hits_lanes<S: Simd>(self, simd: S, words: u32x16<S>) -> mask32x16<S> {
        words.simd_lt(self.limit) | mask32x16::splat(simd, self.certain)
    }
}

/// How many of the random words have this probability between them.
#[inline]
pub(crate) fn words_below(probability: f64) -> u64 {
    (probability * WORDS + 0.5) as u64
}

/// A distribution over a few outcomes, as the random word at which each but the first begins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Categorical(Vec<u32>);

impl Categorical {
    pub fn new(probabilities: impl IntoIterator<Item = f64>) -> Self {
        let mut total = 0.0;
        let mut starts = Vec::from_iter(probabilities.into_iter().map(|probability| {
            total += probability;
            words_below(total)
        }));
        starts.pop();
        // An outcome that begins past the last word never comes.
        Self(starts.into_iter().map_while(|start| start.try_into().ok()).collect())
    }

    #[inline]
    pub fn draw(&self, word: u32) -> u8 {
        self.0.partition_point(|&start| start <= word) as u8
    }

    #[inline(always)]
    pub fn draw_lanes<S: Simd>(&self, simd: S, words: u32x16<S>) -> u32x16<S> {
        let mut outcomes = u32x16::splat(simd, 0);
        for &start in &self.0 {
            outcomes = words.simd_ge(start).select(outcomes + 1, outcomes);
        }
        outcomes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn certain_and_impossible_events_are_exact() {
        assert!(Bernoulli::new(1.0).hits(u32::MAX));
        assert!(!Bernoulli::new(0.0).hits(0));
    }

    #[test]
    fn every_way_of_drawing_follows_rand_chacha() {
        use rand::{Rng, SeedableRng};
        let mut seed = [0; 32];
        (seed[0], seed[24]) = (7, Purpose::OwnCoins as u8);
        let (mut coins, mut plain) =
            (Coins::from_seed(7), rand_chacha::ChaCha8Rng::from_seed(seed));
        for length in (0..1_100).step_by(7) {
            let (mut words, mut bytes) = ([vec![0; length], vec![0; length]], [[0; 13]; 2]);
            coins.fill(&mut words[0]);
            plain.fill(&mut words[1][..]);
            coins.fill_bytes(&mut bytes[0][..length % 14]);
            plain.fill_bytes(&mut bytes[1][..length % 14]);
            assert_eq!(
                (&words[0], bytes[0], coins.next_u64()),
                (&words[1], bytes[1], plain.next_u64())
            );
        }
        coins.seek(1_000);
        plain.set_word_pos(1_000);
        assert_eq!(coins.next_u32(), plain.next_u32());
    }

    #[test]
    fn a_permutation_is_a_shuffle_of_the_numbers_in_order() {
        let (mut shuffled, mut permuted) = (Vec::from_iter(0..300_000), vec![7; 300_000]);
        Coins::from_seed(3).shuffle(&mut shuffled);
        Coins::from_seed(3).permutation(&mut permuted);
        // So long a list meets words that are passed over.
        assert!(shuffled == permuted);
    }

    #[test]
    fn every_order_of_three_is_equally_likely() {
        let stream_seed = StreamSeed { seed: 1, replication: 0 };
        let mut coins = stream_seed.stream(StreamOwner::Requester, Purpose::Groups);
        let mut counts = std::collections::BTreeMap::new();
        for _ in 0..60_000 {
            let mut order = [0, 1, 2];
            coins.shuffle(&mut order);
            *counts.entry(order).or_insert(0.0) += 1.0;
        }
        let standard_error = (60_000.0_f64 * 5.0 / 36.0).sqrt();
        assert_eq!(counts.len(), 6);
        assert!(counts.values().all(|count: &f64| (count - 10_000.0).abs() < 4.0 * standard_error));
    }
}
