use std::hint::select_unpredictable;

use rand::RngCore;
use serde::{Deserialize, Serialize};

use super::cost::CostSampler;
use super::hands::bytes_for;
use super::stream::Chance;
use super::{
    Ability, Actor, Address, Coins, Effort, EffortRule, Hands, Label, Purpose, Reporting, Routine, Task, logistic,
};

/// How many tasks' random words are drawn at once. No round may have more tasks.
const BATCH: usize = 1024;

/// What one worker has done so far.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WorkRecord {
    pub tasks: u64,
    pub high_effort: u64,
    pub correct: u64,
    pub cost: f64,
}

/// One task on a worker's desk. Its truth and its luck stay sealed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub task: Task,
    pub position: usize,
    pub threshold: Option<f64>,
    pub effort: Effort,
    pub signal: Label,
    pub report: Label,
    truth: Label,
    cost_word: u32,
    luck: u32,
    shared_luck: u32,
}

impl Attempt {
    pub fn cost_paid(&self) -> f64 {
        select_unpredictable(self.effort == Effort::High, self.task.cost, 0.0)
    }

    fn see(&mut self, right: bool) -> Label {
        self.signal = if right { self.truth } else { !self.truth };
        self.signal
    }
}

/// Where one worker meets its tasks: draws their costs, and turns effort into signals.
///
/// Every task takes the same two random words whatever the worker does, so two policies can be
/// compared draw for draw.
#[derive(Debug)]
pub(crate) struct Desk {
    address: Address,
    worker: u32,
    /// The worker's place in its cohort, from -1 to 1.
    rank: f64,
    own_ids: bool,
    costs: CostSampler,
    right_if_high: Chance,
    right_if_low: Chance,
    draws: Coins,
    /// Boxed and made on demand, since most workers of a large crowd never need them.
    private: Option<Box<PrivateStreams>>,
    record: WorkRecord,
}

#[derive(Debug)]
struct PrivateStreams {
    presentation: Coins,
    own: Coins,
}

impl Desk {
    pub fn new(address: Address, worker: u32, rank: f64, ability: &Ability, own_ids: bool) -> Self {
        Self {
            address,
            worker,
            rank,
            own_ids,
            costs: ability.cost.sampler(),
            right_if_high: Chance::new(ability.p_high),
            right_if_low: Chance::new(ability.p_low),
            draws: address.stream(Actor::Worker(worker), Purpose::CostsAndSignals),
            private: None,
            record: WorkRecord::default(),
        }
    }

    pub fn record(&self) -> WorkRecord {
        self.record
    }

    /// The policy's own random stream.
    pub fn coins(&mut self) -> &mut Coins {
        &mut self.private().own
    }

    fn private(&mut self) -> &mut PrivateStreams {
        let stream = |purpose| self.address.stream(Actor::Worker(self.worker), purpose);
        self.private.get_or_insert_with(|| {
            Box::new(PrivateStreams { presentation: stream(Purpose::Presentation), own: stream(Purpose::OwnCoins) })
        })
    }

    /// Lays out the next round's tasks in a random order, so that their order says nothing.
    pub fn open(&mut self, hands: &Hands, tasks: usize, attempts: &mut Vec<Attempt>) {
        attempts.clear();
        for position in 0..tasks {
            let (truth, marks) = hands.peek(position);
            let (cost_word, luck) = (self.draws.next_u32(), self.draws.next_u32());
            let id = if self.own_ids { self.private().presentation.next_u32() } else { marks.id };
            attempts.push(Attempt {
                task: Task { id, cost: self.costs.cost(cost_word) },
                position,
                threshold: None,
                effort: Effort::Low,
                signal: Label::No,
                report: Label::No,
                truth,
                cost_word,
                luck,
                shared_luck: marks.shared_luck,
            });
        }
        self.private().presentation.shuffle(attempts);
    }

    /// Looks at a task with the given effort, and returns what the worker sees.
    pub fn observe(&self, attempt: &mut Attempt, effort: Effort) -> Label {
        attempt.effort = effort;
        let right = select_unpredictable(effort == Effort::High, self.right_if_high, self.right_if_low);
        attempt.see(right.hits(attempt.luck))
    }

    /// Plays one opened task by a routine.
    pub fn follow(&mut self, routine: &Routine, attempt: &mut Attempt) {
        let rule = routine.strategy.effort;
        attempt.threshold = rule.threshold();
        let signal = if let Some(accuracy) = rule.innate_accuracy(self.rank) {
            attempt.task.cost = 0.0;
            attempt.see(Chance::new(accuracy).hits(attempt.luck))
        } else if let EffortRule::Logistic { gain, rationality } = rule {
            let tries = self.coins().chance(logistic(rationality * (gain - attempt.task.cost)));
            self.observe(attempt, Effort::high_if(tries))
        } else {
            self.observe(attempt, Effort::high_if(routine.affordable.hits(attempt.cost_word)))
        };
        attempt.report = match routine.strategy.reporting {
            Reporting::Truthful => signal,
            Reporting::Flipped => !signal,
            Reporting::Constant(label) => label,
            Reporting::FairCoin => self.coins().chance(0.5).into(),
            Reporting::IdParity => (attempt.task.id % 2 == 1).into(),
            Reporting::SharedSignal { accuracy } => attempt.see(Chance::new(accuracy).hits(attempt.shared_luck)),
        };
    }

    /// Writes a round's reports into the hands, and leaves `attempts` in no useful order.
    pub fn hand_in(&mut self, hands: &mut Hands, attempts: &mut [Attempt]) {
        // Costs are summed by position, as in `follow_in_bulk`, so both round alike.
        attempts.sort_unstable_by_key(|attempt| attempt.position);
        let bytes = hands.advance(1, attempts.len());
        bytes.fill(0);
        for attempt in attempts {
            let high = attempt.effort == Effort::High;
            bytes[attempt.position / 8] |= u8::from(attempt.report == Label::Yes) << (attempt.position % 8);
            self.record.tasks += 1;
            self.record.high_effort += u64::from(high);
            self.record.correct += u64::from(attempt.report == attempt.truth);
            self.record.cost += attempt.cost_paid();
        }
    }

    /// Plays many rounds as [`Self::follow`] would, without opening the tasks one by one.
    ///
    /// Does nothing and returns false if the routine needs ids, coins or the shared signal.
    pub fn follow_in_bulk(&mut self, routine: &Routine, hands: &mut Hands, rounds: usize, tasks: usize) -> bool {
        // A report is `signal & keep ^ invert`.
        let (keep, invert) = match (routine.strategy.effort, routine.strategy.reporting) {
            (EffortRule::Logistic { .. }, _) => return false,
            (_, Reporting::Truthful) => (u8::MAX, 0),
            (_, Reporting::Flipped) => (u8::MAX, u8::MAX),
            (_, Reporting::Constant(Label::Yes)) => (0, u8::MAX),
            (_, Reporting::Constant(Label::No)) => (0, 0),
            _ => return false,
        };
        let innate = routine.strategy.effort.innate_accuracy(self.rank);
        let right_if_low = innate.map_or(self.right_if_low, Chance::new);

        let mut words = [[0; 2]; BATCH];
        let mut paid_words = [0; BATCH];
        let width = bytes_for(tasks);
        for batch in hands.advance(rounds, tasks).chunks_mut(BATCH / tasks * width) {
            let words = &mut words[..batch.len() / width * tasks];
            self.draws.fill(words.as_flattened_mut());
            let (mut paid, mut wrong) = (0, 0);
            for (hand, words) in batch.chunks_exact_mut(width).zip(words.chunks_exact(tasks)) {
                for (byte, words) in hand.iter_mut().zip(words.chunks(8)) {
                    let mut errors = 0u8;
                    for (bit, &[cost_word, luck]) in words.iter().enumerate() {
                        let high = routine.affordable.hits(cost_word);
                        let right = select_unpredictable(high, self.right_if_high, right_if_low);
                        errors |= u8::from(!right.hits(luck)) << bit;
                        paid_words[paid % BATCH] = cost_word;
                        paid += usize::from(high);
                    }
                    let reports = ((*byte ^ errors) & keep ^ invert) & (u8::MAX >> (8 - words.len()));
                    wrong += u64::from((reports ^ *byte).count_ones());
                    *byte = reports;
                }
            }
            self.record.tasks += words.len() as u64;
            self.record.correct += words.len() as u64 - wrong;
            self.record.high_effort += paid as u64;
            self.record.cost =
                paid_words[..paid].iter().fold(self.record.cost, |sum, &word| sum + self.costs.cost(word));
        }
        true
    }
}
