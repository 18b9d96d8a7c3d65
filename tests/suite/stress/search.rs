//! The search for a cheat finds what is there, and nothing that is not.

use peerprice::stress::{Deviation, StressSummary};
use peerprice::{
    Category, Coalition, Draft, Information, PaymentRule, Placement, Registry, Round, Runner,
    StressTest, Verdict,
};
use serde::Deserialize;

use super::{deviate, stress, to};
use crate::support::{FIXED, ROOT, Workspace, assert_mentions, draft};

fn search(candidates: u32) -> StressTest {
    to("search").candidates(candidates).max_replications(40)
}

fn best(summary: &StressSummary) -> &Deviation {
    let gain = |deviation: &Deviation| deviation.finding.gain.mean;
    summary.deviations.iter().max_by(|one, other| gain(one).total_cmp(&gain(other))).unwrap()
}

fn margin(deviation: &Deviation) -> f64 {
    deviation.finding.gain.ci_high.unwrap() - deviation.finding.gain.mean
}

fn case(name: &str, settings: &[&str], test: &StressTest) -> StressSummary {
    let draft = Draft::from_file(format!("{ROOT}/tests/cases/{name}.toml")).unwrap();
    let draft = settings.iter().fold(draft, |draft, setting| draft.set(setting).unwrap());
    Runner::new().stress(&draft.resolve().unwrap(), test).unwrap()
}

#[test]
fn it_comes_near_the_exact_best_response_and_does_not_beat_it() {
    const EXACT_GAIN: f64 = 0.0317;
    let summary = case("lazy-prior", &[], &search(120).information(Information::Task));
    let found = best(&summary);
    assert_eq!(found.finding.verdict, Verdict::Profitable);
    assert!(found.finding.gain.mean > 0.8 * EXACT_GAIN, "{found:?}");
    assert!(found.finding.gain.mean < EXACT_GAIN + 2.0 * margin(found), "{found:?}");
}

#[test]
fn a_printed_policy_gives_its_gain_with_another_seed() {
    let settings = ["rounds=300", "workers.graders.count=12"];
    let everyone = |test: StressTest| test.coalition(Coalition::All);
    let summary = case("clock", &settings, &everyone(search(60)));
    let (found, coverage) = (best(&summary), summary.coverage.as_ref().unwrap());
    assert!(found.finding.gain.mean > 2.5, "{found:?}");
    assert!((30..=62).contains(&coverage.candidates), "{coverage:?}");

    let policy = &found.found.as_ref().unwrap().policy;
    let again = case("clock", &[settings[0], settings[1], "seed=9"], &everyone(to(policy)));
    let (again, difference) =
        (best(&again), best(&again).finding.gain.mean - found.finding.gain.mean);
    assert!(difference.abs() < 2.0 * margin(found).hypot(margin(again)), "{found:?} {again:?}");
}

#[test]
fn where_nothing_profits_it_reports_no_profit() {
    for seed in 1..=3 {
        let settings = [
            FIXED,
            "rounds=1000",
            "workers.rational.count=20",
            "tasks.penalty_sets=exclusive",
            &format!("seed={seed}"),
        ];
        let found = deviate("paper", &settings, &search(40));
        assert_ne!(found.finding.verdict, Verdict::Profitable, "{found:?}");
    }
}

/// Scores nothing, but for one flaw.
#[derive(Clone, Deserialize)]
struct Flawed {
    flaw: String,
    #[serde(skip)]
    round: usize,
    #[serde(skip)]
    last_reports: Vec<Option<Category>>,
}

impl PaymentRule for Flawed {
    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        self.round += 1;
        self.last_reports.resize(100, None);
        round.score_each(scores, |answer| {
            let report = answer.report();
            let pays = match self.flaw.as_str() {
                "round" => report.index() == self.round % 2,
                "alternation" => self.last_reports[answer.worker()] != Some(report),
                "variety" => answer.own_penalty_reports().all(|other| other != report),
                _ => return answer.penalised_agreement(|x, y| x == y),
            };
            f64::from(pays)
        });
        round
            .answers()
            .for_each(|answer| self.last_reports[answer.worker()] = Some(answer.report()));
    }
}

/// The best gain per task with the row of information, and with the `others` alone.
fn gains_with_and_without(
    row: Information,
    others: &[Information],
    settings: &[&str],
    test: &StressTest,
) -> [f64; 2] {
    let registry = Registry::default().with_rule::<Flawed>("flawed");
    let common = [FIXED, "rounds=300", "replications=6", "workers.rational.count=10"];
    let draft = draft("paper", &common).with_registry(registry);
    let scenario = settings
        .iter()
        .fold(draft, |draft, setting| draft.set(setting).unwrap())
        .resolve()
        .unwrap();
    let without = others.iter().fold(test.clone(), |test, &other| test.information(other));
    [without.clone().information(row), without].map(|test| {
        let summary = Runner::new().stress(&scenario, &test).unwrap();
        best(&summary).finding.gain.mean / 3.0
    })
}

#[track_caller]
fn assert_needs(
    row: Information,
    others: &[Information],
    settings: &[&str],
    test: &StressTest,
    lead: f64,
) {
    let [with, without] = gains_with_and_without(row, others, settings, test);
    assert!(with > without + lead, "{row}: {with} with it, and {without} without");
}

const LAZY: &str = "workers.rational.policy=random";

#[test]
fn a_flaw_that_pays_for_the_rounds_parity_needs_the_clock() {
    let settings = [LAZY, "payment.rule={kind='flawed', flaw='round'}"];
    assert_needs(Information::Clock, &[Information::Task], &settings, &search(60), 0.2);
}

#[test]
fn a_flaw_that_pays_for_changing_ones_report_needs_history() {
    let settings = [LAZY, "payment.rule={kind='flawed', flaw='alternation'}"];
    assert_needs(Information::History, &[Information::Task], &settings, &search(60), 0.2);
}

#[test]
fn ids_a_shared_signal_and_a_ring_each_let_everyone_agree_for_free() {
    let everyone = search(60).coalition(Coalition::All);
    assert_needs(
        Information::Ids,
        &[Information::Task],
        &["tasks.shuffle_ids=false"],
        &everyone,
        0.1,
    );
    assert_needs(Information::SharedSignal, &[Information::Task], &[], &everyone, 0.1);
    assert_needs(Information::Ring, &[Information::Task], &[], &everyone, 0.1);
}

#[test]
fn choosing_cheap_tasks_needs_the_task() {
    // Her peers work, and she does not, so it pays to work where that is cheap.
    let settings = [
        "workers=[{name='idle', count=1, policy='shirk'}, {name='rational', count=10, policy='always-effort'}]",
        "payment.rule={kind='flawed', flaw='none'}",
        "crowd.cost={kind='uniform', max=0.4}",
        "crowd.p_low=0.5",
        "requester.accuracy_floor=0.5",
    ];
    assert_needs(
        Information::Task,
        &[Information::Clock],
        &settings,
        &search(120).cohort("idle"),
        0.01,
    );
}

#[test]
fn a_flaw_that_pays_for_varied_reports_needs_the_batch() {
    let settings =
        [LAZY, "payment.rule={kind='flawed', flaw='variety'}", "requester.learner.bonus=2"];
    assert_needs(Information::Batch, &[Information::Task], &settings, &search(120), 0.1);
}

#[test]
fn steering_the_price_needs_the_offer() {
    let pair = search(150).coalition(Coalition::Of(2)).placement(Placement::BothGroups);
    let gain =
        |test: &StressTest| best(&case("accounts", &["rounds=1000"], test)).finding.gain.mean;
    let without = pair.information(Information::Task);
    let [with, without] = [&without.clone().information(Information::Offer), &without].map(gain);
    assert!(with > without + 0.04, "{with} with the offer, and {without} without");
}

#[test]
fn the_search_is_in_the_default_menu_unless_it_gets_no_candidates() {
    let settings = ["rounds=50", "replications=2", "workers.rational.count=8"];
    let quick = StressTest::default().max_replications(2);
    let has_found = |summary: &StressSummary| {
        summary.deviations.iter().any(|deviation| deviation.found.is_some())
    };
    assert!(has_found(&stress("agreement", &settings, &quick)));
    let menu_alone = stress("agreement", &settings, &quick.candidates(0));
    assert!(!has_found(&menu_alone) && menu_alone.coverage.is_none());
}

#[test]
fn the_bytes_do_not_depend_on_threads_and_the_output_says_what_was_tried() {
    let workspace = Workspace::new();
    let command = "stress scenarios/agreement.toml --set rounds=60 --set workers.rational.count=8 --to search --candidates 25 --coalition 2 --max-replications 10";
    let printed = workspace.told(&format!("{command} --threads 1 --out one"));
    workspace.ok(&format!("{command} --threads 3 --out three"));
    workspace.assert_same_results("one", "three");
    let printed = Vec::from_iter(printed.split_whitespace()).join(" ");
    assert_mentions(&printed, &["The search tried", "proves nothing", "To play it: --to"]);
    assert!(!printed.contains("safe"));
}

#[test]
fn bad_rules_and_options_are_refused_with_the_cure() {
    let workspace = Workspace::new();
    let refuses = |options: &str, phrases: &[&str]| {
        workspace.refuses(&format!("stress scenarios/agreement.toml {options}"), phrases)
    };
    let rule = |rule: &str| format!(r#"--to '{{kind="if-then", rules=[{{{rule}}}]}}'"#);
    refuses(&rule(r#"when=["cots < 1"], effort="low""#), &["rule 1", "cost"]);
    refuses(&rule(r#"when=["round mod 0 = 0"], effort="low""#), &["remainder"]);
    refuses(&rule(r#"when=["effort is low"], effort="high""#), &["only after the effort"]);
    refuses(&rule(r#"when=["cost < 1"]"#), &["nothing is chosen"]);
    refuses("--to search --information clocks", &["clock"]);
    refuses("--to search --candidates 0", &["--candidates"]);
    refuses("--to shirk --candidates 5", &["--to search"]);
}
