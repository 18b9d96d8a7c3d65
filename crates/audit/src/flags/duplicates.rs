//! Pairs of workers of whom one repeats the other's answers.
//!
//! Two good workers agree too, so the evidence is in shared *mistakes*: answers that the rest of
//! the task's workers clearly reject, and that no gold label bears out.

use std::collections::{BTreeMap, BTreeSet};

use libm::log;
use serde::{Deserialize, Serialize};

use super::FALSE_FLAG_RATE;
use crate::answers::{Answers, CountsByWorker, Lists, OwnAnswer, votes};
use crate::crowd::Consensus;

/// Fewer answers cannot hold enough mistakes.
const MIN_ANSWERS: u32 = 25;
const MIN_SHARED_MISTAKES: usize = 8;
/// The least share of its mistakes that each of a pair must have in common with the other.
const MIN_REPEATED: f64 = 0.6;
/// Honest workers are allowed to repeat this share of each other's mistakes, as on hard tasks.
const HONESTLY_REPEATED: f64 = 1.0 / 3.0;
/// The rest reject an answer if another label is this probable.
const CLEAR_VERDICT: f64 = 0.9;
/// Their verdicts are taken to be wrong this many times as often as the model expects.
const OVERCONFIDENCE: f64 = 1.5;
/// A worker's likeliest partners are sought on this many of its dissenting answers.
const MAX_PROBES: usize = 64;
const PARTNERS: usize = 2;
/// How many peers' answers the whole search may look at.
const MAX_WORK: usize = 2_000_000_000;
/// A pair is judged on at most so many tasks, each by at most so many of the rest.
const MAX_TASKS: usize = 2_000;
const MAX_JUDGES: usize = 50;

/// Two workers whose answers are too alike to be independent. The answers cannot show who copied
/// whom, or whether both used one source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DuplicatePair {
    /// Their ids.
    pub workers: [String; 2],
    /// How many tasks both answered.
    pub shared_tasks: usize,
    /// On how many of those they gave the same label.
    pub same_answers: usize,
}

pub(super) struct Duplicates {
    pub pairs: Vec<([u32; 2], DuplicatePair)>,
    pub is_complete: bool,
}

/// A task, and the label that each of two workers gave it.
type SharedTask = (u32, [u16; 2]);

pub(super) fn find(
    answers: &Answers,
    consensus: &Consensus,
    counts: &CountsByWorker,
) -> Duplicates {
    let is_eligible =
        |worker| counts.get(worker).answers >= MIN_ANSWERS && !counts.get(worker).has_one_label();
    let eligible = Vec::from_iter((0..answers.worker_ids.len() as u32).map(is_eligible));
    let tested = eligible.iter().filter(|&&is| is).count();
    if tested < 2 {
        return Duplicates { pairs: Vec::new(), is_complete: true };
    }
    let by_worker = answers.by_worker();
    let (candidates, is_complete) = candidates(answers, &by_worker, &eligible, MAX_WORK / tested);
    if candidates.is_empty() {
        return Duplicates { pairs: Vec::new(), is_complete };
    }

    // Copies would pass for the best workers, so only the first of each ring counts as a judge.
    let mut rings = Vec::from_iter(0..eligible.len() as u32);
    let first_of = |rings: &[u32], mut worker: u32| {
        while rings[worker as usize] != worker {
            worker = rings[worker as usize];
        }
        worker
    };
    for pair in &candidates {
        let [one, other] = pair.map(|worker| first_of(&rings, worker));
        rings[one.max(other) as usize] = one.min(other);
    }
    let is_first = |worker: u32| rings[worker as usize] == worker;
    let judges = consensus.clone().refit(answers, is_first);
    let needed = log((tested * (tested - 1) / 2) as f64 / FALSE_FLAG_RATE);
    let judge = |pair: [u32; 2]| {
        let (shared, ring) = (shared_tasks(&by_worker, pair), first_of(&rings, pair[0]));
        let may_judge = |worker| is_first(worker) && worker != ring;
        let found = DuplicatePair {
            workers: pair.map(|worker| answers.worker_ids[worker as usize].to_string()),
            shared_tasks: shared.len(),
            same_answers: shared.iter().filter(|(_, [one, other])| one == other).count(),
        };
        (evidence(answers, &judges, &shared, may_judge) > needed).then_some((pair, found))
    };
    Duplicates { pairs: candidates.into_iter().filter_map(judge).collect(), is_complete }
}

/// The pairs who mostly dissent together, and whether `budget` let each worker be probed enough.
fn candidates(
    answers: &Answers,
    by_worker: &Lists<OwnAnswer>,
    eligible: &[bool],
    budget: usize,
) -> (BTreeSet<[u32; 2]>, bool) {
    let sole_leader = |task| {
        let mut votes = votes(task);
        votes.sort_by_key(|vote| std::cmp::Reverse(vote.1));
        // One vote ahead is not enough among many, where a copy may be what tips it.
        let runner_up = votes.get(1).map_or(0, |vote| vote.1);
        (votes[0].1 > runner_up + usize::from(runner_up > 1)).then_some(votes[0].0)
    };
    let leaders = Vec::from_iter(answers.tasks().map(sole_leader));
    let dissents = |task: u32, label: u16| leaders[task as usize] != Some(label);
    let dissent_together = |pair| {
        let (mut together, mut each) = (0, [0; 2]);
        for (task, labels) in shared_tasks(by_worker, pair) {
            together += usize::from(labels[0] == labels[1] && dissents(task, labels[0]));
            (0..2).for_each(|side| each[side] += usize::from(dissents(task, labels[side])));
        }
        together >= MIN_SHARED_MISTAKES
            && together as f64 >= MIN_REPEATED * each[0].max(each[1]) as f64
    };

    let (mut pairs, mut is_complete) = (BTreeSet::new(), true);
    let (mut hits, mut met) = (vec![0; eligible.len()], Vec::new());
    for (own, worker) in by_worker.iter().zip(0..).filter(|(_, at)| eligible[*at as usize]) {
        let probes = Vec::from_iter(own.iter().filter(|own| dissents(own.task, own.label)));
        let (stride, mut work) = (probes.len().div_ceil(MAX_PROBES).max(1), 0);
        for (done, probe) in probes.iter().step_by(stride).enumerate() {
            let task = answers.of_task(probe.task);
            work += task.len();
            if work > budget {
                is_complete &= done >= 2 * MIN_SHARED_MISTAKES;
                break;
            }
            for peer in task.iter().filter(|peer| peer.label == probe.label) {
                met.extend((hits[peer.worker as usize] == 0).then_some(peer.worker));
                hits[peer.worker as usize] += 1;
            }
        }
        let counted = met.drain(..).map(|peer| (std::mem::take(&mut hits[peer as usize]), peer));
        let mut partners = Vec::from_iter(counted.filter(|&(hits, peer)| {
            hits >= MIN_SHARED_MISTAKES / 2 && peer != worker && eligible[peer as usize]
        }));
        partners.sort_unstable_by_key(|&(hits, peer)| (std::cmp::Reverse(hits), peer));
        let likeliest = partners.into_iter().take(PARTNERS);
        let likeliest = likeliest.map(|(_, peer)| [worker.min(peer), worker.max(peer)]);
        pairs.extend(likeliest.filter(|&pair| dissent_together(pair)));
    }
    (pairs, is_complete)
}

fn shared_tasks(by_worker: &Lists<OwnAnswer>, pair: [u32; 2]) -> Vec<SharedTask> {
    let ([mut one, mut other], mut shared) = (pair.map(|worker| by_worker.get(worker)), Vec::new());
    while let (Some(first), Some(second)) = (one.first(), other.first()) {
        if first.task == second.task {
            shared.push((first.task, [first.label, second.label]));
            (one, other) = (&one[1..], &other[1..]);
        } else {
            one = &one[one.partition_point(|own| own.task < second.task)..];
            other = &other[other.partition_point(|own| own.task < first.task)..];
        }
    }
    shared
}

/// Less the logarithm of a bound on the chance that honest workers share so many mistakes.
fn evidence(
    answers: &Answers,
    judges: &Consensus,
    shared: &[SharedTask],
    may_judge: impl Fn(u32) -> bool,
) -> f64 {
    let (mut verdicts, mut wrong_verdicts) = (vec![0.0; answers.label_count()], 0.0);
    // By verdict and label, how often each of the two made that mistake.
    let mut mistakes: BTreeMap<(usize, u16), [f64; 2]> = BTreeMap::new();
    let (mut together, mut posterior) = (0.0, Vec::new());
    for &(task, labels) in shared.iter().step_by(shared.len().div_ceil(MAX_TASKS)) {
        let rest = answers.of_task(task).iter().filter(|answer| may_judge(answer.worker));
        let rest = rest.take(MAX_JUDGES);
        judges.weigh(rest.clone(), &mut posterior);
        let Some(verdict) = posterior.iter().position(|&p| p >= CLEAR_VERDICT) else { continue };
        // Where one label is common, the prior alone would give a verdict that no judge gave.
        if 2 * rest.clone().filter(|judge| usize::from(judge.label) == verdict).count()
            <= rest.count()
        {
            continue;
        }
        match answers.gold[task as usize] {
            Some(gold) if usize::from(gold) != verdict => continue,
            Some(_) => {}
            None => wrong_verdicts += OVERCONFIDENCE * (1.0 - posterior[verdict]),
        }
        verdicts[verdict] += 1.0;
        for side in (0..2).filter(|&side| usize::from(labels[side]) != verdict) {
            mistakes.entry((verdict, labels[side])).or_default()[side] += 1.0;
        }
        together += f64::from(labels[0] == labels[1] && usize::from(labels[0]) != verdict);
    }

    let made_by = |side: usize| mistakes.values().map(|counts| counts[side]).sum::<f64>();
    let most = made_by(0).max(made_by(1));
    // Two who confuse the same labels share mistakes by chance.
    let by_chance = mistakes.iter().map(|(cell, [one, other])| one * other / verdicts[cell.0]);
    let honest = ((by_chance.sum::<f64>() + wrong_verdicts) / most).max(HONESTLY_REPEATED);
    let repeated = together / most;
    if most == 0.0 || repeated < MIN_REPEATED || repeated <= honest {
        return 0.0;
    }
    // Chernoff's bounds: that so many mistakes are repeated, and that the judges made them all.
    let surprise = |found: f64, expected: f64| {
        if found > 0.0 { found * log(found / expected) } else { 0.0 }
    };
    let of_repeats = most * (surprise(repeated, honest) + surprise(1.0 - repeated, 1.0 - honest));
    of_repeats.min(surprise(together, wrong_verdicts) - together + wrong_verdicts)
}
