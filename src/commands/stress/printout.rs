//! What `peerprice stress` prints, and the table that its report shares.

use experiments::StressSummary;
use market::text::{grouped, shorten};

use super::words::{PolicyNames, deviation_verdict, placement_mark, stress_findings, stress_notes};
use crate::Scenario;
use crate::report::table::Table;
use crate::report::words::{MAX_POLICY_LENGTH, heading, interval, maybe, number};

pub(super) fn printout(scenario: &Scenario, summary: &StressSummary) -> String {
    format!(
        "{}\n\n{}\n\n{}\n",
        heading(scenario),
        deviation_table(summary),
        [stress_findings(scenario, summary), stress_notes(summary)].concat().join("\n")
    )
}

pub(super) fn deviation_table(summary: &StressSummary) -> Table {
    let names = PolicyNames::new(&summary.deviations, MAX_POLICY_LENGTH);
    let rows = summary.deviations.iter().map(|deviation| {
        let finding = &deviation.finding;

        [
            shorten(&deviation.cohort, 24).into(),
            grouped(deviation.coalition as u64) + placement_mark(summary, deviation),
            names.of(deviation).into(),
            number(finding.gain.mean),
            interval(&finding.interval()),
            maybe(finding.gain_per_task.map(|gain| gain.mean)),
            grouped(finding.replications.unwrap_or(summary.replications).into()),
            number(deviation.price_shift.mean),
            number(deviation.requester_effect.mean),
            deviation_verdict(deviation),
        ]
    });
    Table::new(
        [
            "cohort",
            "size",
            "switches to",
            "gain per round",
            "joint 95% interval",
            "gain per label",
            "replications",
            "price shift",
            "requester's gain per task",
            "verdict",
        ],
        rows,
    )
}
