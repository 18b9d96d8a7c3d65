//! An evolution in words and tables, for the terminal and the report alike.

use std::iter::zip;

use experiments::{ClosedForms, Evolution, EvolutionSummary, StablePoint};
use market::estimate::Estimate;
use market::text::{counted, grouped, shorten};

use crate::report::table::Table;
use crate::report::words::{maybe, number, percent};

pub(super) fn settings(summary: &EvolutionSummary) -> String {
    let Evolution { generations, selection, revision, mutation } = summary.evolution;
    let generations = counted(generations, "generation");
    format!("{generations}, selection {selection}, revision {revision}, mutation {mutation}")
}

fn name(summary: &EvolutionSummary, strategy: usize) -> String {
    shorten(&summary.strategies[strategy], 40).into()
}

/// The first of the strategies with the highest value.
fn highest(values: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
    values.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}

/// The strategy with the largest final share.
pub(super) fn leader(summary: &EvolutionSummary) -> usize {
    highest(summary.final_shares.iter().map(|share| share.mean).enumerate()).unwrap_or_default()
}

/// What takes over and what the requester is left with, then what the closed forms say.
pub(super) fn story(summary: &EvolutionSummary) -> Vec<String> {
    let outcome = format!("{}; {}.", outcome(summary), requester(summary));
    [Some(outcome), main_invasion(summary)].into_iter().flatten().collect()
}

fn replications(share: Estimate, summary: &EvolutionSummary) -> String {
    grouped((share.mean * f64::from(summary.replications)).round() as u64)
}

fn in_replications(share: Estimate, summary: &EvolutionSummary) -> String {
    let all = counted(summary.replications.into(), "replication");
    format!("in {} of {all}", replications(share, summary))
}

fn outcome(summary: &EvolutionSummary) -> String {
    let takeovers = || summary.takeovers.iter().map(|share| share.mean).enumerate();
    let decided: f64 = takeovers().map(|(_, share)| share).sum();
    let start = |strategy: usize| summary.initial_shares[strategy];
    let Some(winner) = highest(takeovers()).filter(|_| decided > 0.499_999) else {
        let leader = leader(summary);
        return format!(
            "{} strategy takes over, and \"{}\" leads with {} of the crowd, from {}",
            if decided > 0.0 { "In most replications no" } else { "No" },
            name(summary, leader),
            percent(summary.final_shares[leader].mean),
            percent(start(leader))
        );
    };
    let how_often = |strategy: usize| in_replications(summary.takeovers[strategy], summary);
    let mut words = format!(
        "From {} of the crowd, \"{}\" {} {}",
        percent(start(winner)),
        name(summary, winner),
        if start(winner) == 1.0 { "holds out" } else { "takes over" },
        how_often(winner)
    );
    if let Some(second) =
        highest(takeovers().filter(|&(other, share)| other != winner && share > 0.0))
    {
        let count = replications(summary.takeovers[second], summary);
        words += &format!(", and \"{}\" in {count}", name(summary, second));
    }
    words
}

fn requester(summary: &EvolutionSummary) -> String {
    let Some(last) = summary.last_generation else {
        return "the market collapses every time, and the requester is left with no labels".into();
    };
    let mut words = format!(
        "the requester is left with {} of votes right and a utility of {} per task",
        percent(last.vote_accuracy.mean),
        number(last.realised_utility.mean)
    );
    if let Some(first) = summary.first_generation {
        let (votes, utility) = (first.vote_accuracy.mean, first.realised_utility.mean);
        words += &format!(", against {} and {} at the start", percent(votes), number(utility));
    }
    if summary.collapsed.mean > 0.0 {
        let how_often = in_replications(summary.collapsed, summary);
        words = format!("the market collapses {how_often}, and in the others {words}");
    }
    words
}

/// How the commonest strategy at the start fares against the one that replaced it, or else
/// against the one that most easily could.
fn main_invasion(summary: &EvolutionSummary) -> Option<String> {
    let resident = highest(summary.initial_shares.iter().copied().enumerate())?;
    let forms = &summary.closed_forms;
    let others = (0..summary.strategies.len()).filter(|&other| other != resident);
    let ease = |other: usize| forms.tipping_share[other][resident].map_or(-1.0, |from| 1.0 - from);
    let invader = match leader(summary) {
        leader if leader != resident => leader,
        _ => highest(others.map(|other| (other, ease(other))))?,
    };
    let until = forms.grows_until[invader][resident]?;
    let (from, [invader, resident]) =
        (forms.tipping_share[invader][resident], [invader, resident].map(|at| name(summary, at)));
    let verb =
        if until == 1.0 { "takes over".into() } else { format!("grows to {}", percent(until)) };
    let finding = match from {
        None => "never earns more".into(),
        Some(0.0) => format!("{verb} from any share"),
        Some(from) => format!("{verb} from a share above {}", percent(from)),
    };
    Some(format!("Against \"{resident}\" alone, in a large crowd, \"{invader}\" {finding}."))
}

/// What the figures rest on, and what is missing.
pub(super) fn notes(summary: &EvolutionSummary) -> impl Iterator<Item = String> {
    let forms = &summary.closed_forms;
    [&forms.assumptions, &forms.left_out, &summary.warnings].into_iter().flatten().cloned()
}

/// How to read the closed forms, if there are any.
pub(super) fn basis(summary: &EvolutionSummary) -> Option<String> {
    let forms = &summary.closed_forms;
    forms.bonus.map(|bonus| {
        let starts = match forms.basin_starts {
            0 => String::new(),
            starts => format!(" The basins rest on {} starting mixes.", grouped(starts as u64)),
        };
        format!(
            "The closed forms are at a bonus of {}. A fixation probability is that of one invader \
             among {}, with rare revisions; by chance alone it is {}. A tipping share is where \
             a large crowd's drift turns, so a finite crowd can go either way from it, and it \
             covers only this scenario's strategies.{starts}",
            number(bonus),
            grouped(summary.workers as u64),
            number(1.0 / summary.workers as f64)
        )
    })
}

/// The shares between which an invader earns more than a resident.
pub(super) fn growth(forms: &ClosedForms, invader: usize, resident: usize) -> String {
    match (forms.tipping_share[invader][resident], forms.grows_until[invader][resident]) {
        (_, None) => "-".into(),
        (None, _) => "never".into(),
        (Some(0.0), Some(1.0)) => "always".into(),
        (Some(from), Some(1.0)) => format!("above {}", percent(from)),
        (Some(0.0), Some(until)) => format!("below {}", percent(until)),
        (Some(from), Some(until)) => format!("{} to {}", percent(from), percent(until)),
    }
}

/// Each table that has rows, with its title.
pub(super) fn tables(summary: &EvolutionSummary) -> Vec<(&'static str, Table)> {
    let tables = [
        ("The strategies, as simulated", strategies(summary)),
        ("Who invades whom, by the closed forms", invasions(summary)),
        ("Where a large crowd ends, by the closed forms", stable_points(summary)),
    ];
    tables.into_iter().filter(|(_, table)| !table.rows.is_empty()).collect()
}

fn strategies(summary: &EvolutionSummary) -> Table {
    let interval = |share: Estimate| match share.ci_low.zip(share.ci_high) {
        Some((low, high)) => format!("{} to {}", percent(low), percent(high)),
        None => "-".into(),
    };
    let rows = (0..summary.strategies.len()).map(|strategy| {
        let (share, takeovers) = (summary.final_shares[strategy], summary.takeovers[strategy]);
        [
            name(summary, strategy),
            percent(summary.initial_shares[strategy]),
            percent(share.mean),
            interval(share),
            percent(takeovers.mean),
            interval(takeovers),
        ]
    });
    Table::new(["strategy", "start", "end", "95% interval", "takes over", "95% interval"], rows)
}

fn invasions(summary: &EvolutionSummary) -> Table {
    let (forms, mut rows) = (&summary.closed_forms, Vec::new());
    for invader in 0..summary.strategies.len() {
        for resident in (0..summary.strategies.len()).filter(|&other| other != invader) {
            let payoffs = forms.payoffs[invader][resident].zip(forms.payoffs[resident][resident]);
            let Some((own, theirs)) = payoffs else { continue };
            rows.push([
                name(summary, invader),
                name(summary, resident),
                growth(forms, invader, resident),
                maybe(forms.fixation[invader][resident]),
                number(own - theirs),
            ]);
        }
    }
    Table::new(["invader", "resident", "grows at a share", "fixation", "lone gain per label"], rows)
}

fn stable_points(summary: &EvolutionSummary) -> Table {
    let forms = &summary.closed_forms;
    let row = |point: &StablePoint| {
        let is_missed = point.basin == 0.0;
        let basin = if is_missed { "too small to measure".into() } else { percent(point.basin) };
        [mix(summary, point), basin]
    };
    let unsettled = forms.unsettled.filter(|&share| share > 0.0);
    let unsettled = unsettled.map(|share| ["no rest, as in a cycle".into(), percent(share)]);
    Table::new(["stable point", "basin"], forms.stable_points.iter().map(row).chain(unsettled))
}

fn mix(summary: &EvolutionSummary, point: &StablePoint) -> String {
    let survivors = zip(0.., &point.shares).filter(|(_, share)| **share > 0.0);
    let parts = Vec::from_iter(survivors.map(|(strategy, &share)| match name(summary, strategy) {
        name if share == 1.0 => format!("all {name}"),
        name if point.is_isolated => format!("{} {name}", percent(share)),
        name => name,
    }));
    format!("{}{}", if point.is_isolated { "" } else { "mixes of " }, parts.join(", "))
}
