//! How often the vote of some of a gold task's real answers is right, over every way to draw them.

use std::collections::BTreeMap;

use crate::answers::{Answers, votes};

/// For 1, 2 and more voters, as long as half of the gold tasks have that many answers.
pub(super) fn accuracies(answers: &Answers, most: usize) -> Vec<f64> {
    // The number of tasks with so many votes for the truth, and so many for each rival.
    let mut tallies: BTreeMap<(usize, Vec<usize>), f64> = BTreeMap::new();
    for (task, gold) in answers.gold_tasks() {
        let rivals = votes(task).into_iter().filter(|vote| vote.0 != gold).map(|vote| vote.1);
        let mut rivals = Vec::from_iter(rivals);
        rivals.sort_unstable();
        *tallies.entry((task.len() - rivals.iter().sum::<usize>(), rivals)).or_default() += 1.0;
    }
    let (mut right, mut tasks) = (vec![0.0; most], vec![0.0; most]);
    for ((own, rivals), count) in &tallies {
        for (index, chance) in win_chances(*own, rivals, most).into_iter().enumerate() {
            right[index] += count * chance;
            tasks[index] += count;
        }
    }
    let are_enough = |count: f64| count > 0.0 && 2.0 * count >= tasks[0];
    let points = right.iter().zip(&tasks).take_while(|(_, count)| are_enough(**count));
    points.map(|(right, count)| right / count).collect()
}

/// The ways to choose 0, 1 and up to `most` of `count`.
fn choices(count: usize, most: usize) -> Vec<f64> {
    let mut ways = vec![1.0];
    for taken in 0..most.min(count) {
        ways.push(ways[taken] * (count - taken) as f64 / (taken + 1) as f64);
    }
    ways
}

/// The chance that the truth wins among 1, 2 and up to `most` of the votes.
fn win_chances(own: usize, rivals: &[usize], most: usize) -> Vec<f64> {
    let draws = choices(own + rivals.iter().sum::<usize>(), most);
    let most = draws.len() - 1;
    let rivals = Vec::from_iter(rivals.iter().map(|&count| choices(count, most)));
    let mut wins = vec![0.0; most + 1];
    for (votes, own_ways) in choices(own, most).into_iter().enumerate().skip(1) {
        // The ways to draw the rivals' votes: by how many tie with the truth, and by their total.
        let left = most - votes;
        let mut ways = vec![vec![0.0; left + 1]; rivals.len().min(left / votes) + 1];
        ways[0][0] = 1.0;
        for rival in &rivals {
            for tied in (0..ways.len()).rev() {
                for total in (0..=left).rev() {
                    let fewer = rival.iter().take(votes).zip(ways[tied][..=total].iter().rev());
                    let mut sum: f64 = fewer.map(|(one, other)| one * other).sum();
                    if tied > 0 && total >= votes && votes < rival.len() {
                        sum += rival[votes] * ways[tied - 1][total - votes];
                    }
                    ways[tied][total] = sum;
                }
            }
        }
        for (tied, ways) in ways.iter().enumerate() {
            for (total, ways) in ways.iter().enumerate() {
                wins[votes + total] += own_ways * ways / (tied + 1) as f64;
            }
        }
    }
    wins.iter().zip(draws).skip(1).map(|(wins, draws)| wins / draws).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_every_subset_of_the_votes() {
        for tally in [&[3, 2, 2, 1][..], &[0, 4], &[5], &[1, 1, 1, 1, 3], &[4, 5]] {
            let labels = tally.iter().enumerate().flat_map(|(label, &count)| vec![label; count]);
            let labels = Vec::from_iter(labels);
            let mut by_size = vec![[0.0; 2]; labels.len()];
            for subset in 1..1u32 << labels.len() {
                let mut votes = vec![0; tally.len()];
                (0..labels.len()).for_each(|at| votes[labels[at]] += subset >> at & 1);
                let tied = votes.iter().filter(|&&count| count == votes[0]).count() as f64;
                let [right, subsets] = &mut by_size[subset.count_ones() as usize - 1];
                *right += f64::from(votes.iter().max() == Some(&votes[0])) / tied;
                *subsets += 1.0;
            }
            let found = win_chances(tally[0], &tally[1..], 7);
            assert_eq!(found.len(), labels.len().min(7));
            for (found, [right, subsets]) in found.into_iter().zip(by_size) {
                assert!((found - right / subsets).abs() < 1e-12, "{tally:?}");
            }
        }
    }
}
