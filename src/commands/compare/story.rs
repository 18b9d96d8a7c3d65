//! What a comparison of payment rules found, in sentences.

use experiments::{ComparisonSummary, Ranking, RuleSummary};

use super::words::{by_scheme, gain_with_interval, row_name, row_names};
use crate::report::words::{number, percent, policy};

pub(super) fn comparison_story(summary: &ComparisonSummary) -> Vec<String> {
    let mut story = Vec::from_iter(by_scheme(summary).map(|rows| leaders(summary, rows)));
    story.extend(rankings(summary));
    story.extend(negative_pay(summary));
    story.extend(lone_lies(summary));
    story.push(collusions(summary));
    story.extend(discoveries(summary));
    story
}

fn leaders(summary: &ComparisonSummary, rows: &[RuleSummary]) -> String {
    let simulated = row_names(summary, rows.iter().filter(|row| row.optimum.is_none()));
    if !simulated.is_empty() {
        return format!(
            "The utilities do not rank the rules, since no best bonus is known for {simulated}. A \
             sweep of a fixed bonus finds one."
        );
    }
    let most = rows.iter().map(|row| row.utility).fold(f64::MIN, f64::max);
    let leaders = rows.iter().filter(|row| row.utility > most - 1e-9);
    let leaders = Vec::from_iter(leaders.map(|row| policy(&row.rule))).join(", ");
    let (scheme, most) = (policy(&rows[0].scheme), number(most));
    let lead = format!("the requester's utility is highest under {leaders}, at {most} per task");
    match scheme.split(' ').next() {
        Some("shifted" | "tournament") => {
            format!("With `{scheme}` pay, {lead}. No constant added to a score changes that.")
        }
        Some("linear") => format!(
            "With the scores as they are defined, {lead}. That does not rank the rules: a constant \
             added to a score changes her utility and no incentive."
        ),
        _ => format!("With `{scheme}` pay, {lead}. A constant added to a score can change that."),
    }
}

fn rankings(summary: &ComparisonSummary) -> Option<String> {
    let order = |Ranking { scheme, places }: &Ranking| {
        let place = |tied: &Vec<String>| Vec::from_iter(tied.iter().map(|rule| policy(rule)));
        let places = Vec::from_iter(places.iter().map(|tied| place(tied).join(" = ")));
        format!("Under `{}` it is {}.", policy(scheme), places.join(" > "))
    };
    if summary.rankings.iter().all(|ranking| ranking.places.concat().len() < 2) {
        return None;
    }
    Some(if summary.ranking_differs? {
        let orders = Vec::from_iter(summary.rankings.iter().map(order)).join(" ");
        format!("The ranking differs between the schemes. {orders}")
    } else {
        "The schemes that rank the rules put them in the same order.".into()
    })
}

fn negative_pay(summary: &ComparisonSummary) -> Option<String> {
    let negative = summary.rules.iter().filter(|row| row.negative_pay_rate > 0.0);
    let worst =
        negative.max_by(|one, other| one.negative_pay_rate.total_cmp(&other.negative_pay_rate))?;
    let cure = match by_scheme(summary).count() {
        1 => " Add --scheme linear --scheme tournament to see pay that is never negative too.",
        _ => "",
    };
    Some(format!(
        "No platform takes money back, yet linear pay is below zero for as many as {} of the \
         labels, under {}.{cure}",
        percent(worst.negative_pay_rate),
        policy(&worst.rule)
    ))
}

fn lone_lies(summary: &ComparisonSummary) -> Option<String> {
    let rows = || summary.rules.iter();
    let liars = row_names(summary, rows().filter(|row| row.gain_from_lying > Some(0.0)));
    let unknown = row_names(summary, rows().filter(|row| row.gain_from_lying.is_none()));
    let known = if !liars.is_empty() {
        format!("A lone worker gains by lying under {liars}.")
    } else if rows().any(|row| row.gain_from_lying.is_some()) {
        format!(
            "{} lone lie pays task by task for this crowd at these bonuses. One may for another \
             crowd.",
            if unknown.is_empty() { "No" } else { "Where the best response is exact, no" }
        )
    } else {
        return None;
    };
    Some(match unknown.as_str() {
        "" => known,
        _ => format!("{known} No exact gain is known under {unknown}; `stress` measures it."),
    })
}

fn is_shown_to_pay(gain: f64, interval: Option<[f64; 2]>) -> bool {
    interval.map_or(gain, |[low, _]| low) > 0.0
}

fn collusions(summary: &ComparisonSummary) -> String {
    let pays = |row: &&RuleSummary| {
        row.collusions.iter().any(|one| is_shown_to_pay(one.gain, one.gain_interval))
            || row.found_gain.is_some_and(|gain| is_shown_to_pay(gain, row.found_gain_interval))
    };
    match row_names(summary, summary.rules.iter().filter(pays)).as_str() {
        "" => "No collusion that was tried was shown to pay. Another may.".into(),
        colluders => format!("The whole crowd gains by colluding under {colluders}."),
    }
}

fn discoveries(summary: &ComparisonSummary) -> Vec<String> {
    let (mut sentences, mut empty_handed) = (Vec::new(), Vec::new());
    for row in summary.rules.iter().filter(|row| row.coverage.is_some()) {
        let interval = row.found_gain_interval;
        match row.found.as_ref().zip(row.found_gain) {
            Some((found, gain)) if is_shown_to_pay(gain, interval) => sentences.push(format!(
                "Under {} the search found a gain of {} per label if all play this: {}. As a \
                 policy it is `{}`.",
                row_name(summary, row),
                gain_with_interval(gain, interval),
                found.words.trim_end_matches('.'),
                found.policy
            )),
            _ => empty_handed.push(row),
        }
    }
    if !empty_handed.is_empty() {
        sentences.push(format!(
            "Under {} the search found nothing that was shown to pay. A larger one may.",
            row_names(summary, empty_handed)
        ));
    }
    sentences
}
