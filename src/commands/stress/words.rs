//! A stress test's findings in words.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;

use experiments::{Deviation, Finding, Found, Placement, StressSummary, Verdict};
use market::scenario::parse_value;
use market::text::{counted, grouped, shell_words, shorten};

use crate::Scenario;
use crate::commands::best_response::best_response_of;
use crate::report::words::{MAX_POLICY_LENGTH, estimate, interval, number, policy, policy_in_full};

/// A sentence names at most this many deviations.
const MAX_NAMED: usize = 4;

/// Short names for the policies of a test, no two of them alike.
pub(crate) struct PolicyNames<'a>(BTreeMap<&'a str, String>);

impl<'a> PolicyNames<'a> {
    pub fn new(deviations: &'a [Deviation], width: usize) -> Self {
        let policies = deviations.iter().map(|deviation| deviation.to.as_str());
        let policies = BTreeSet::from_iter(policies.map(|to| (policy_in_full(to), to)));
        let (full, policies): (Vec<_>, Vec<_>) = policies.into_iter().unzip();
        let (mut names, mut uses) = (BTreeMap::new(), BTreeMap::new());
        for (index, to) in policies.into_iter().enumerate() {
            let neighbours = [index.wrapping_sub(1), index + 1].map(|index| full.get(index));
            let name = telling_part(&full[index], neighbours.into_iter().flatten(), width);
            let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            let numbered = || format!("{} ({count})", shorten(&name, width - 5));
            names.insert(to, if count == 1 { name.clone() } else { numbered() });
        }
        Self(names)
    }

    pub fn of(&self, deviation: &Deviation) -> &str {
        if deviation.found.is_some() { "the search's best" } else { &self.0[deviation.to.as_str()] }
    }
}

/// Shortens a name so that the place where it parts from its rivals still shows.
fn telling_part<'a>(name: &str, rivals: impl Iterator<Item = &'a String>, width: usize) -> String {
    const HEAD: usize = 9;
    const CONTEXT: usize = 6;
    let common =
        |rival: &String| zip(name.chars(), rival.chars()).take_while(|(a, b)| a == b).count();
    let (parting, length) = (rivals.map(common).max().unwrap_or(0), name.chars().count());
    if length <= width || parting + CONTEXT < width {
        return shorten(name, width).into();
    }
    let resume = (parting - CONTEXT).min(length + HEAD + 1 - width);
    let pieces = name.chars().take(HEAD).chain(['…']).chain(name.chars().skip(resume));
    shorten(&String::from_iter(pieces), width).into()
}

fn verdict(finding: &Finding) -> String {
    match (finding.verdict, finding.within_tolerance, finding.replications_needed) {
        (Verdict::Profitable | Verdict::Inconclusive, Some(true), _) => {
            format!("{}, within the tolerance", finding.verdict)
        }
        (.., Some(needed)) => {
            format!("{} (needs about {} replications)", finding.verdict, grouped(needed))
        }
        _ => finding.verdict.to_string(),
    }
}

pub(crate) fn deviation_verdict(deviation: &Deviation) -> String {
    let is_earned = deviation.improves_work && pays(deviation);
    verdict(&deviation.finding) + if is_earned { ", by working better" } else { "" }
}

/// Whether a deviation pays, from the most reassuring answer to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    DoesNotPay,
    Undecided,
    Pays,
}

impl Standing {
    pub fn of(deviation: &Deviation) -> Self {
        if pays(deviation) {
            Self::Pays
        } else if deviation.finding.is_undecided() {
            Self::Undecided
        } else {
            Self::DoesNotPay
        }
    }
}

/// The best first. A larger but uncertain gain must not hide one that is shown to pay.
pub(crate) fn by_merit(one: &Deviation, other: &Deviation) -> Ordering {
    let by_gain = other.finding.gain.mean.total_cmp(&one.finding.gain.mean);
    Standing::of(other).cmp(&Standing::of(one)).then(by_gain)
}

pub(crate) fn best_deviation(summary: &StressSummary) -> Option<&Deviation> {
    summary.deviations.iter().min_by(|one, other| by_merit(one, other))
}

pub(crate) fn deviators(deviation: &Deviation) -> String {
    let place = match deviation.placement {
        Some(Placement::SameGroup) => " in one group",
        Some(Placement::BothGroups) => " in both groups",
        None => "",
    };
    format!("{} of \"{}\"{place}", counted(deviation.coalition as u64, "worker"), deviation.cohort)
}

/// Tells a coalition's two placements apart, if the test has both.
pub(crate) fn placement_mark(summary: &StressSummary, deviation: &Deviation) -> &'static str {
    let has = |placement| summary.deviations.iter().any(|one| one.placement == Some(placement));
    match deviation.placement {
        Some(Placement::SameGroup) if has(Placement::BothGroups) => " in one group",
        Some(Placement::BothGroups) if has(Placement::SameGroup) => " in both",
        _ => "",
    }
}

/// The headline first, and then what qualifies it.
pub(crate) fn stress_findings(scenario: &Scenario, summary: &StressSummary) -> Vec<String> {
    let names = PolicyNames::new(&summary.deviations, MAX_POLICY_LENGTH);
    let story = Story { summary, names };
    let mut sentences = vec![story.headline()];
    sentences.extend(story.gainers());
    sentences.extend(summary.deviations.iter().filter_map(found_strategy));
    let responder = story.best_of(|one| one.is_best_response(scenario) && one.coalition == 1);
    sentences.extend(responder.and_then(|best| best_response_of(scenario, &best.cohort)));
    sentences.extend(story.gains_by_cohort());
    sentences.extend(story.undecided());
    sentences.extend(summary.deviations.iter().filter_map(|deviation| story.leaving(deviation)));
    sentences.extend(story.edges());
    sentences.push(story.exploitability());
    sentences
}

/// What the findings leave out, and what they rest on.
pub(crate) fn stress_notes(summary: &StressSummary) -> Vec<String> {
    let mut sentences = Vec::new();
    let skipped = summary.skipped_cohorts.join(", ");
    sentences.extend((!skipped.is_empty()).then(|| {
        format!("Left out, since the coalition does not fit them: {}.", shorten(&skipped, 200))
    }));
    sentences.extend(summary.assumptions.iter().cloned());
    sentences
}

/// What the search found for some deviators, and how to play it again.
fn found_strategy(deviation: &Deviation) -> Option<String> {
    let (Found { policy, words, .. }, who) = (deviation.found.as_ref()?, deviators(deviation));
    if parse_value(policy).is_ok_and(|policy| policy.is_str()) {
        return Some(format!("For {who}, the search found nothing better than honest play."));
    }
    Some(format!(
        "The search's best for {who}: {words}. To play it: --to {}",
        shell_words([policy])
    ))
}

struct Story<'a> {
    summary: &'a StressSummary,
    names: PolicyNames<'a>,
}

impl Story<'_> {
    fn those(&self, test: impl Fn(&Deviation) -> bool) -> Vec<&Deviation> {
        self.summary.deviations.iter().filter(|deviation| test(deviation)).collect()
    }

    /// Of the deviations that pay and pass the test. The first of equals is the plainest.
    fn best_of(&self, test: impl Fn(&Deviation) -> bool) -> Option<&Deviation> {
        self.those(|one| pays(one) && test(one))
            .into_iter()
            .min_by(|one, other| by_merit(one, other))
    }

    fn headline(&self) -> String {
        let tried = self.summary.deviations.len();
        let tolerance = number(self.summary.tolerance.unwrap_or_default());
        let paying = self.those(pays).len();
        match (self.summary.within_tolerance, tried, paying) {
            (Some(true), 1, _) => {
                format!("The deviation gains no more than {tolerance} per round (95%).")
            }
            (Some(true), ..) => format!(
                "None of the {tried} deviations gains more than {tolerance} per round (95%)."
            ),
            (_, 1, 1) => "The deviation pays (95%).".into(),
            (.., 1) => format!("Of the {tried} deviations, 1 pays (95%)."),
            (.., 2..) => format!("Of the {tried} deviations, {paying} pay (95%)."),
            (.., 0) => format!(
                "No deviation is shown to pay, and a gain of more than {tolerance} per round is \
                 not ruled out."
            ),
        }
    }

    /// The best cheat, and apart from it the best gain from better work.
    fn gainers(&self) -> Vec<String> {
        let best = |improves_work| {
            let best = self.best_of(|one| one.improves_work == improves_work)?;
            Some(format!(
                "{} {} {} per round by {}",
                deviators(best),
                if best.coalition == 1 { "gains" } else { "each gain" },
                estimate(&best.finding.interval()),
                self.names.of(best),
            ))
        };
        let (cheat, work) = (best(false), best(true));
        let opening = if work.is_some() { "The best cheat" } else { "The best" };
        let cheat = cheat.map(|cheat| format!("{opening}: {cheat}."));
        let work = work.map(|work| format!("By working better, which is no cheat: {work}."));
        cheat.into_iter().chain(work).collect()
    }

    /// None unless several cohorts gain.
    fn gains_by_cohort(&self) -> Option<String> {
        let cohorts = self.summary.deviations.chunk_by(|one, other| one.cohort == other.cohort);
        let bests =
            cohorts.filter_map(|tried| tried.iter().min_by(|one, other| by_merit(one, other)));
        let mut bests = Vec::from_iter(bests.filter(|best| pays(best)));
        bests.sort_by(|one, other| by_merit(one, other));
        let gain = |best: &Deviation| {
            let (cohort, gain) = (shorten(&best.cohort, 24), number(best.finding.gain.mean));
            format!("\"{cohort}\" {gain} by {}", self.names.of(best))
        };
        (bests.len() > 1).then(|| format!("Each cohort's best gain: {}.", first_few(&bests, gain)))
    }

    fn undecided(&self) -> Option<String> {
        let undecided = self.those(|deviation| deviation.finding.is_undecided());
        let limit = self.summary.replications_to_settle?;
        Some(format!(
            "Undecided: {}. A limit of about {} replications should settle that.",
            self.list(&undecided),
            grouped(limit)
        ))
    }

    fn leaving(&self, deviation: &Deviation) -> Option<String> {
        let leaving = deviation.leaving.as_ref()?;
        let outcome = match leaving.finding.verdict {
            Verdict::Profitable => "does not hold together",
            Verdict::Inconclusive => "may or may not hold together",
            Verdict::WithinTolerance => "holds to within the tolerance",
            Verdict::Unprofitable | Verdict::NoEffect => "holds against the exits tried",
        };
        Some(format!(
            "The coalition of {} that plays {} {outcome}: a member who leaves for {} gains {} \
             per round (verdict: {}).",
            deviators(deviation),
            self.names.of(deviation),
            policy(&leaving.to),
            estimate(&leaving.finding.interval()),
            verdict(&leaving.finding)
        ))
    }

    fn edges(&self) -> Option<String> {
        let at_edge = self.those(|one| one.search.as_ref().is_some_and(|search| search.at_edge));
        (!at_edge.is_empty()).then(|| {
            format!(
                "At the edge of the values searched, so that one beyond may do better: {}.",
                self.list(&at_edge)
            )
        })
    }

    fn exploitability(&self) -> String {
        let found = self.summary.exploitability;
        let found = match found.ends() {
            (0.0, 0.0) => "0".into(),
            (0.0, high) => format!("{} (at most {})", number(found.mean), number(high)),
            _ => format!("{} ({})", number(found.mean), interval(&found)),
        };
        let exact = self.summary.exact_exploitability.map(|exact| {
            format!(" A lone worker's best response, task by task, gains {}.", number(exact))
        });
        format!(
            "Exploitability, the best gain per round among the deviations tried: {found}.{}",
            exact.unwrap_or_default()
        )
    }

    fn list(&self, deviations: &[&Deviation]) -> String {
        let first = &self.summary.deviations[0].cohort;
        let has_cohorts = self.summary.deviations.iter().any(|one| one.cohort != *first);
        let name = |deviation: &Deviation| match self.names.of(deviation) {
            name if has_cohorts => format!("{name} for \"{}\"", shorten(&deviation.cohort, 24)),
            name => name.into(),
        };
        first_few(deviations, name)
    }
}

fn first_few(deviations: &[&Deviation], name: impl Fn(&Deviation) -> String) -> String {
    let named = Vec::from_iter(deviations.iter().copied().take(MAX_NAMED).map(name)).join(", ");
    match deviations.len().saturating_sub(MAX_NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

fn pays(deviation: &Deviation) -> bool {
    deviation.finding.verdict == Verdict::Profitable
}
