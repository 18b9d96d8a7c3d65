//! The requester's defences: the robust learner, the weighted vote and screening.

use peerprice::run::RunSummary;
use peerprice::{
    Agent, Ballots, Category, Coins, Learner, Posting, Registry, RoundReports, Runner, Screen,
    Suspect, Vote,
};
use serde::Deserialize;

use crate::support::{
    FIXED, Workspace, assert_estimates, assert_mentions, draft, number, run, scenario,
};

const ROBUST: &str = "requester.learner=robust";
const WEIGHTED: &str = "requester.vote=weighted";
const SCREENING: &str = "requester.screening=true";

fn regret(example: &str, settings: &[&str]) -> f64 {
    run(example, settings).metrics.regret.unwrap().mean
}

fn dropped(summary: &RunSummary) -> Vec<f64> {
    summary.cohorts.iter().map(|cohort| cohort.dropped.unwrap().mean).collect()
}

fn with_ten(policy: &str) -> String {
    format!("workers=[{{name='honest', count=90}}, {{name='others', count=10, policy='{policy}'}}]")
}

#[test]
fn the_robust_learner_follows_a_market_that_changes() {
    let [robust, committed] = [ROBUST, "requester.learner=whole-crowd"]
        .map(|learner| regret("dearer", &[learner, "replications=2"]));
    assert!(robust < 0.4 * committed, "{robust} against {committed}");
}

#[test]
fn its_probes_do_not_depend_on_any_report() {
    let probes = |policy: &str| {
        let market = scenario(
            "paper",
            &[
                ROBUST,
                "rounds=2000",
                "workers.rational.count=12",
                &format!("workers.rational.policy={policy}"),
            ],
        );
        let decisions = Runner::new().trace(&market, Agent::Requester, 0, ..).unwrap();
        let probes =
            decisions.map(Result::unwrap).filter(|decision| decision.number("arm").is_some());
        Vec::from_iter(probes.map(|probe| (probe.number("round"), probe.number("bonus_0"))))
    };
    assert!(probes("bne").len() > 100);
    assert_eq!(probes("bne"), probes("random"));
}

#[test]
fn the_weighted_vote_nears_the_best_weights_and_changes_no_pay() {
    let [majority, weighted] = [&["replications=3"][..], &["replications=3", WEIGHTED]]
        .map(|settings| run("uneven", settings));
    assert_estimates(majority.metrics.vote_accuracy, 0.7380, "the majority");
    // The best weights are right 0.9092 of the time, and a standard error is 0.0003.
    assert!(
        (0.895..0.9104).contains(&weighted.metrics.vote_accuracy.mean),
        "{:?}",
        weighted.metrics
    );
    assert_eq!(weighted.cohorts, majority.cohorts);
}

#[test]
fn among_clones_it_is_as_good_as_the_majority() {
    for example in ["paper", "grading", "hard-tasks"] {
        let accuracy = |vote| {
            run(example, &[FIXED, "rounds=3000", "replications=2", vote]).metrics.vote_accuracy.mean
        };
        assert!(accuracy(WEIGHTED) > accuracy("requester.vote=majority") - 0.003, "{example}");
    }
}

#[test]
fn screening_finds_guessers_and_a_ring_and_keeps_the_honest() {
    for policy in ["random", "copy-ring"] {
        let summary =
            run("paper", &[FIXED, SCREENING, "rounds=2000", "replications=4", &with_ten(policy)]);
        assert!(
            dropped(&summary)[0] <= 0.25 && dropped(&summary)[1] >= 9.0,
            "{policy}: {:?}",
            dropped(&summary)
        );
    }
    for example in ["individuals", "hard-tasks", "grading"] {
        let summary = run(example, &[FIXED, SCREENING, "rounds=10000", "replications=2"]);
        assert!(
            summary.screening.unwrap().dropped.mean <= 0.01 * summary.cohorts[0].count as f64,
            "{example}"
        );
    }
}

#[test]
fn the_defaults_change_no_hash_and_settings_need_no_kind() {
    let written = |settings: &[&str]| scenario("paper", settings).to_toml();
    assert_eq!(written(&[]), written(&["requester.vote=majority", "requester.screening=false"]));
    assert_eq!(written(&[SCREENING]), written(&[SCREENING, "requester.screening.evidence=14"]));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_blocks() {
    let workspace = Workspace::new();
    let command = format!(
        "run scenarios/paper.toml --set {ROBUST} --set {WEIGHTED} --set {SCREENING} --set rounds=1500 --set replications=2 \
         --set \"workers=[{{name='a', count=20}}, {{name='b', count=6, policy='copy-ring'}}, {{name='c', count=4, policy='random'}}]\" \
         --set \"changes=[{{at=1201, set={{'workers.a.count'=16}}}}]\""
    );
    let summary = workspace.json(&format!("{command} --threads 1 --out one"));
    assert!(summary["screening"]["dropped"]["mean"].as_f64().unwrap() > 0.0);
    workspace.ok(&format!("{command} --threads 4 --block-rounds 7 --out other"));
    workspace.assert_same_results("one", "other");
}

/// A vote, a screen and a learner that are as simple as can be.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Own {
    label: usize,
    members: usize,
}

impl Vote for Own {
    fn choose(&mut self, _: &Ballots, labels: &mut [Category]) {
        labels.fill(Category::new(self.label));
    }
}

impl Screen for Own {
    fn observe(&mut self, round: &Ballots) {
        self.members = round.members();
    }

    fn review(&mut self) -> Vec<Suspect> {
        (0..self.members as u32).map(|worker| Suspect::new(worker, "everyone is suspect")).collect()
    }
}

impl Learner for Own {
    fn post(&mut self, _: u64, _: &mut Coins) -> Posting {
        Posting::explore_in_pairs(0.5).observed_by_worker()
    }

    fn observe(&mut self, reports: &RoundReports) {
        assert_eq!((reports.pairs, reports.workers.len()), (1, 2));
        self.members = self.members.max(reports.workers[0].worker as usize + 1);
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [self.members as f64 / 100.0; 2]
    }
}

fn run_own(settings: &[&str]) -> peerprice::Result<RunSummary> {
    let registry = Registry::default()
        .with_vote::<Own>("own")
        .with_screen::<Own>("own")
        .with_learner::<Own>("own");
    let draft =
        draft("paper", &[FIXED, "rounds=200", "workers.rational.count=20"]).with_registry(registry);
    Runner::new()
        .run(&settings.iter().try_fold(draft, |draft, setting| draft.set(setting))?.resolve()?)
}

#[test]
fn a_users_vote_is_counted_and_blamed() {
    let summary = run_own(&["tasks.prior=0.8", "requester.vote={kind='own', label=1}"]).unwrap();
    assert_estimates(summary.metrics.vote_accuracy, 0.8, "always +1");
    let error = run_own(&["requester.vote={kind='own', label=5}"]).unwrap_err();
    assert_mentions(&error.to_string(), &["the requester's vote", "round 1"]);
}

#[test]
fn she_stops_dropping_when_too_few_are_left_and_counts_what_the_honest_lost() {
    let screening = run_own(&["requester.screening=own"]).unwrap().screening.unwrap();
    // Each group of ten keeps four, and the rest miss 150 rounds of three tasks.
    assert_eq!((screening.honest_dropped.mean, screening.stopped), (12.0, 10));
    assert_eq!(screening.honest_labels_lost.mean, 12.0 * 150.0 * 3.0);
    assert!(screening.first_replication.iter().all(|dismissal| dismissal.round == 50));
}

#[test]
fn a_users_learner_explores_in_pairs_and_sees_who_worked() {
    let metrics = run_own(&["requester.learner=own"]).unwrap().metrics;
    assert_eq!((metrics.labels.mean, metrics.final_bonus.mean), (200.0 * 2.0 * 4.0, 0.2));
}

#[test]
fn the_results_and_a_trace_say_who_was_dropped_and_why() {
    let workspace = Workspace::new();
    let market = format!(
        "scenarios/paper.toml --set '{FIXED}' --set {SCREENING} --set rounds=1000 --set replications=1 --set \"{}\"",
        with_ten("random")
    );
    let printed = workspace.ok(&format!("run {market} --out out"));
    assert_mentions(&printed, &["screening dropped 10 of", "none known to be honest"]);
    assert_mentions(
        &workspace.read("out/report.html"),
        &["after round", "its reports say nothing"],
    );
    let dropped = workspace.rows("out/dropped.csv");
    assert!(dropped.len() == 10 && dropped.iter().all(|row| row["cohort"] == "others"));

    let (worker, round) = (&dropped[0]["worker"], &dropped[0]["round"]);
    let printed = workspace.ok(&format!("trace {market} --worker {worker} --out trace"));
    assert_mentions(
        &printed,
        &[&format!("Screening dropped it after round {round}, because its reports")],
    );
    let last = workspace.rows("trace/trace.csv").pop().unwrap();
    assert!(last["round"] == *round && number(&last, "suspicion") > 0.0, "{last:?}");
}

#[test]
fn a_trace_says_what_made_her_forget() {
    let workspace = Workspace::new();
    let trace = format!(
        "trace scenarios/dearer.toml --set {ROBUST} --requester --rounds 20001..24000 --out out"
    );
    assert_mentions(&workspace.ok(&trace), &["she forgot the"]);
    let rows = workspace.rows("out/trace.csv");
    assert!(
        rows.iter()
            .any(|row| row["remark"].contains("she forgot") && row["reason"].contains("probes"))
    );
}

#[test]
fn a_defended_markets_figures_are_as_it_was_played_or_absent() {
    use crate::support::{assert_close, case};
    let honest = peerprice::Solution::of(
        &case("guessers", &["workers.guessers.policy=bne"]).resolve().unwrap(),
        None,
    );
    let best = honest.unwrap().optimum.unwrap().utility;
    for defences in [
        &["requester.screening=true"][..],
        &["requester.vote=weighted"],
        &["requester.screening=true", "requester.vote=weighted"],
    ] {
        let scenario = case("guessers", defences).resolve().unwrap();
        let summary = Runner::new().run(&scenario).unwrap();
        assert!(
            summary.optimum.is_none()
                && summary.metrics.regret.is_none()
                && summary.no_closed_form.is_some()
        );
        assert!(peerprice::Solution::of(&scenario, Some(0.5)).unwrap().at.is_none());
        // The loss weighs the groups as they began, and screening may drop more from one.
        let expected = 3_000.0 * (best - summary.metrics.realised_utility.mean);
        assert_close(summary.metrics.loss_against_honest.unwrap().mean, expected, 0.03 * expected);

        let in_pairs = case("guessers", defences).set("requester.learner=spp-post-price").unwrap();
        assert!(
            Runner::new()
                .run(&in_pairs.resolve().unwrap())
                .unwrap()
                .metrics
                .loss_against_honest
                .is_none()
        );
    }
}
