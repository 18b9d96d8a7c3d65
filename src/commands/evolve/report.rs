//! The report of an evolution.

use std::iter::zip;

use experiments::{ClosedForms, Evolution, EvolutionSummary, StablePoint};
use market::estimate::Estimate;
use market::text::{counted, grouped};

use crate::Scenario;
use crate::report::words::{self, interval, number, percent};
use crate::report::{Report, Table};

pub(super) fn report(scenario: &Scenario, summary: &EvolutionSummary) -> Report {
    let Evolution { generations, selection, revision, mutation, .. } = summary.evolution;
    let (report, forms) = (Report::on("Which behaviour spreads", scenario), &summary.closed_forms);
    Report {
        headline: format!("{}; {}.", outcome(summary), requester(summary)),
        setting: format!(
            "{}; {}, selection {selection}, revision {revision}, mutation {mutation}",
            report.setting,
            counted(generations, "generation")
        ),
        tables: vec![strategies(summary), invasions(summary), stable_points(summary)],
        warnings: summary.warnings.clone(),
        findings: main_invasion(summary).into_iter().collect(),
        notes: [&forms.left_out[..], &forms.assumptions].concat(),
        ..report
    }
}

fn name(summary: &EvolutionSummary, strategy: usize) -> String {
    words::name(&summary.strategies[strategy])
}

/// The first of the strategies with the highest value.
fn highest(values: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
    values.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
}

/// The strategy with the largest final share.
fn leader(summary: &EvolutionSummary) -> usize {
    highest(summary.final_shares.iter().map(|share| share.mean).enumerate()).unwrap_or_default()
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

fn strategies(summary: &EvolutionSummary) -> Table {
    let (shares, takeovers) = (&summary.final_shares, &summary.takeovers);
    Table::of("The strategies, as simulated", 0..summary.strategies.len())
        .column("strategy", |&at| name(summary, at))
        .column("start", |&at| percent(summary.initial_shares[at]))
        .column("end", |&at| percent(shares[at].mean))
        .column("95% interval", |&at| interval(shares[at], percent))
        .column("takes over", |&at| percent(takeovers[at].mean))
        .column("95% interval", |&at| interval(takeovers[at], percent))
        .printed()
        .finish()
}

fn invasions(summary: &EvolutionSummary) -> Table {
    let (forms, all) = (&summary.closed_forms, || 0..summary.strategies.len());
    let pairs = all().flat_map(|invader| all().map(move |resident| (invader, resident)));
    let rows = pairs.filter(|pair| pair.0 != pair.1).filter_map(|(invader, resident)| {
        Some((
            invader,
            resident,
            forms.payoffs[invader][resident]? - forms.payoffs[resident][resident]?,
        ))
    });
    Table::of("Who invades whom, by the closed forms", rows)
        .column("invader", |&(invader, ..)| name(summary, invader))
        .column("resident", |&(_, resident, _)| name(summary, resident))
        .column("grows at a share", |&(invader, resident, _)| growth(forms, invader, resident))
        .column("fixation", |&(invader, resident, _)| forms.fixation[invader][resident].map(number))
        .column("lone gain per label", |&(.., gain)| number(gain))
        .printed()
        .captioned(format!(
            "At a bonus of {}. A fixation probability is that of one invader among {}, with rare \
             revisions; by chance alone it is {}. A share is where a large crowd's drift turns, so \
             a finite crowd can go either way from it.",
            number(forms.bonus.unwrap_or_default()),
            grouped(summary.workers as u64),
            number(1.0 / summary.workers as f64)
        ))
        .finish()
}

fn stable_points(summary: &EvolutionSummary) -> Table {
    let forms = &summary.closed_forms;
    let points = forms.stable_points.iter().map(|point| (mix(summary, point), point.basin));
    let unsettled = forms.unsettled.filter(|&share| share > 0.0);
    let unsettled = unsettled.map(|share| ("no rest, as in a cycle".into(), share));
    Table::of("Where a large crowd ends, by the closed forms", points.chain(unsettled))
        .column("stable point", |row| row.0.clone())
        .column(
            "basin",
            |row| if row.1 == 0.0 { "too small to measure".into() } else { percent(row.1) },
        )
        .printed()
        .captioned(format!(
            "The basins rest on {} starting mixes.",
            grouped(forms.basin_starts as u64)
        ))
        .finish()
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
