//! The report of a stress test.

use experiments::{Deviation, StressSummary, Verdict};
use market::scenario::parse_value;
use market::text::{grouped, shell_words};

use super::gains;
use super::words::{
    by_merit, deviation_verdict, deviators, harm, pays, placement_mark, short_name, verdict,
};
use crate::Scenario;
use crate::commands::best_response::best_response_of;
use crate::report::words::{estimate, first_few, interval, name, number, policy, policy_in_full};
use crate::report::{Report, Table};

/// A sentence names at most this many deviations.
const MAX_NAMED: usize = 4;

pub(super) fn report(scenario: &Scenario, summary: &StressSummary) -> Report {
    // The sort is stable, and the first of equals is the plainest.
    let mut ranked = Vec::from_iter(&summary.deviations);
    ranked.sort_by(|one, other| by_merit(one, other));
    let paying = || ranked.iter().copied().filter(|one| pays(one));
    let named = |test: fn(&Deviation) -> bool| {
        let names = ranked
            .iter()
            .filter(|one| test(one))
            .map(|one| short_name(one) + placement_mark(summary, one));
        Some(first_few(names, MAX_NAMED)).filter(|names| !names.is_empty())
    };
    let mut report = Report::on("A stress test", scenario);

    let [cheat, work] =
        [false, true].map(|is_work| paying().find(|one| one.improves_work == is_work).map(gain));
    let cheat = cheat.map(|cheat| format!(" The best cheat: {cheat}."));
    let work = work.map(|work| format!(" By working better, which is no cheat: {work}."));
    report.headline =
        answer(summary, paying().count()) + &String::from_iter(cheat.into_iter().chain(work));

    if let Some((names, limit)) =
        named(|one| one.finding.is_undecided()).zip(summary.replications_to_settle)
    {
        report.findings.push(format!(
            "Undecided: {names}. About --max-replications {limit} should settle that."
        ));
    }
    report.findings.push(exploitability(summary));
    for (one, found) in ranked.iter().filter_map(|one| Some((one, one.found.as_ref()?))) {
        let who = deviators(one);
        if parse_value(&found.policy).is_ok_and(|policy| policy.is_str()) {
            report
                .notes
                .push(format!("For {who}, the search found nothing better than honest play."));
        } else {
            report.findings.push(format!("The search's best for {who}: {}.", found.words));
            report.to_copy.push(format!("To play it: --to {}", shell_words([&found.policy])));
        }
    }
    let responder = paying().find(|one| one.coalition == 1 && one.is_best_response(scenario));
    report.findings.extend(responder.and_then(|one| best_response_of(scenario, &one.cohort)));
    report.findings.extend(ranked.iter().filter_map(|one| leaving(one)));

    if !summary.skipped_cohorts.is_empty() {
        let names = first_few(summary.skipped_cohorts.iter().map(|cohort| name(cohort)), MAX_NAMED);
        report.warnings.push(format!("Left out, since the coalition does not fit them: {names}."));
    }
    if let Some(names) = named(|one| one.search.as_ref().is_some_and(|search| search.at_edge)) {
        report.notes.push(format!(
            "At the edge of the values searched, so that one beyond may do better: {names}."
        ));
    }
    report.notes.extend(summary.assumptions.iter().cloned());
    Report { tables: vec![table(summary, &ranked)], figures: gains::figures(summary), ..report }
}

fn answer(summary: &StressSummary, paying: usize) -> String {
    let tolerance = number(summary.tolerance.unwrap_or_default());
    match (summary.within_tolerance, summary.deviations.len(), paying) {
        (Some(true), 1, _) => {
            format!("The deviation gains no more than {tolerance} per round (95%).")
        }
        (Some(true), tried, _) => {
            format!("None of the {tried} deviations gains more than {tolerance} per round (95%).")
        }
        (_, 1, 1) => "The deviation pays (95%).".into(),
        (_, tried, 1) => format!("Of the {tried} deviations, 1 pays (95%)."),
        (_, tried, 2..) => format!("Of the {tried} deviations, {paying} pay (95%)."),
        (.., 0) => format!(
            "No deviation is shown to pay, and a gain of more than {tolerance} per round is not ruled out."
        ),
    }
}

fn gain(deviation: &Deviation) -> String {
    let verb = if deviation.coalition == 1 { "gains" } else { "each gain" };
    let (who, gain) = (deviators(deviation), estimate(deviation.finding.interval()));
    format!("{who} {verb} {gain} per round by {}", short_name(deviation))
}

fn exploitability(summary: &StressSummary) -> String {
    let exact = summary.exact_exploitability.map(|exact| {
        format!(" A lone worker's best response, task by task, gains {}.", number(exact))
    });
    format!(
        "Exploitability, the best gain per round among the deviations tried: {}.{}",
        estimate(summary.exploitability),
        exact.unwrap_or_default()
    )
}

fn leaving(deviation: &Deviation) -> Option<String> {
    let leaving = deviation.leaving.as_ref()?;
    let outcome = match leaving.finding.verdict {
        Verdict::Profitable => "does not hold together",
        Verdict::Inconclusive => "may or may not hold together",
        Verdict::WithinTolerance => "holds to within the tolerance",
        Verdict::Unprofitable | Verdict::NoEffect => "holds against the exits tried",
    };
    Some(format!(
        "The coalition of {} that plays {} {outcome}: a member who leaves for {} gains {} per \
         round (verdict: {}).",
        deviators(deviation),
        short_name(deviation),
        policy(&leaving.to),
        estimate(leaving.finding.interval()),
        verdict(&leaving.finding)
    ))
}

fn table(summary: &StressSummary, ranked: &[&Deviation]) -> Table {
    let has_cohorts = ranked.iter().any(|one| one.cohort != ranked[0].cohort);
    let place = |one: &Deviation| placement_mark(summary, one).strip_prefix(" in ").map(Into::into);
    Table::of("The deviations, those that pay first", ranked)
        .column("cohort", |one| has_cohorts.then(|| name(&one.cohort)))
        .column("deviation", |one| short_name(one))
        .column("in", |one| place(one))
        .column("gain per round", |one| number(one.finding.gain.mean))
        .column("verdict", |one| deviation_verdict(one))
        .column("joint 95% interval", |one| interval(one.finding.interval(), number))
        .column("harm", |one| number(harm(one).mean))
        .printed()
        .column("price shift", |one| number(one.price_shift.mean))
        .column("gain per label", |one| Some(number(one.finding.gain_per_task?.mean)))
        .column("workers", |one| grouped(one.coalition as u64))
        .column("replications", |one| Some(grouped(one.finding.replications?.into())))
        .column("policy", |one| policy_in_full(&one.to))
        .captioned("The harm is the requester's loss per task. The price shift is the change in the deviators' bonus.")
        .finish()
}
