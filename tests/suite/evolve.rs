//! Imitation on the actors, against its closed forms and against independent values.

use std::iter::zip;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use peerprice::evolve::EvolutionSummary;
use peerprice::{
    CancellationToken, Coins, Draft, Effort, Error, Evolution, Offer, Policy, Registry, Runner,
    Task,
};
use proptest::prelude::*;
use serde::Deserialize;

use crate::support::{
    Workspace, assert_close, assert_estimates, assert_mentions, draft, files_under, scenario,
    seeded,
};

const TIPPING: &str = "evolve scenarios/tipping.toml --set rounds=10 --set replications=3";
const DILIGENT: &str = "{name='diligent', count=10, policy='always-effort'}";

fn evolve(settings: &[&str], evolution: Evolution) -> EvolutionSummary {
    Runner::new().evolve(&scenario("tipping", settings), &evolution).unwrap()
}

/// With as little simulation as there can be.
fn closed_forms(settings: &[&str]) -> peerprice::evolve::ClosedForms {
    let settings = [&["rounds=1", "replications=1"], settings].concat();
    evolve(&settings, Evolution::default().generations(1)).closed_forms
}

/// The diligent and one other cohort, with so many empty ones that no time goes on the basins.
fn crowd_without_basins(other: &str) -> String {
    let empty = (0..4).map(|name| format!(", {{name='{name}', count=0, policy='stay-out'}}"));
    format!("workers=[{DILIGENT}, {other}{}]", String::from_iter(empty))
}

fn with_outsiders(inside: usize, pay: f64) -> String {
    format!(
        "workers=[{{name='in', count={inside}, policy='always-effort'}}, \
         {{name='out', count={}, policy={{kind='stay-out', pay={pay}}}}}]",
        20 - inside
    )
}

#[test]
fn tipping_has_the_reference_values() {
    let forms = closed_forms(&[]);
    let payoffs = [[0.25, 0.17, -0.07], [0.24, 0.5, 0.0], [0.0, 0.0, 0.0]];
    assert_eq!(forms.payoffs, payoffs.map(|row| row.map(Some)));
    assert_close(forms.tipping_share[1][0].unwrap(), 1.0 / 34.0, 1e-8);
    assert_eq!([forms.tipping_share[1][2], forms.tipping_share[2][1]], [Some(0.0), None]);
    // These are also EGTtools' probabilities, and Nashpy's path.
    assert_close(forms.fixation[1][0].unwrap(), 0.222549, 1e-6);
    assert_close(forms.fixation[0][2].unwrap(), 0.026819, 1e-6);
    let at_10 = forms.replicator_path.iter().find(|point| point.time == 10.0).unwrap();
    for (&share, expected) in zip(&at_10.shares, [0.839336, 0.149794, 0.010869]) {
        assert_close(share, expected, 1e-6);
    }
    assert_eq!((forms.stable_points.len(), forms.unsettled), (2, Some(0.0)));
}

fn assert_takeovers_match_fixation(rounds: u32, replications: u32, revision: f64) {
    let crowd = "workers=[{name='diligent', count=19, policy='always-effort'}, \
                 {name='askers', count=1, policy='shared-signal'}]";
    let sizes = [format!("rounds={rounds}"), format!("replications={replications}")];
    let evolution = Evolution::default().revision(revision).generations(1_000_000);
    let summary = evolve(&[crowd, &sizes[0], &sizes[1]], evolution);
    let (takeovers, expected) = (&summary.takeovers, 0.222549);
    assert_close(takeovers[0].mean + takeovers[1].mean, 1.0, 1e-12);
    let standard_error = f64::sqrt(expected * (1.0 - expected) / f64::from(replications));
    assert_close(takeovers[1].mean, expected, 3.0 * standard_error);
}

#[test]
fn takeovers_match_the_fixation_probability() {
    assert_takeovers_match_fixation(100, 120, 0.02);
}

#[test]
#[ignore = "plays 500 evolutions to their end"]
fn takeovers_match_the_fixation_probability_more_closely() {
    assert_takeovers_match_fixation(200, 500, 0.01);
}

#[test]
fn truth_and_its_opposite_have_equal_basins() {
    let forms = closed_forms(&["workers.diligent.policy=bne", "workers.askers.policy=flip"]);
    let basins = forms.basins.unwrap();
    assert!(basins[0] > 0.2 && basins[0] == basins[1], "{basins:?}");
    assert_close(forms.tipping_share[1][0].unwrap(), 0.5, 1e-8);
}

#[test]
fn a_rule_that_learns_statistics_is_no_matrix_game() {
    // Against a share x of yes-sayers, the diligent agree on "no" and on "yes" at these rates.
    let gain = |x: f64| {
        let (yes, no) = (0.5 * (1.0 - x) + x, 0.5 * (1.0 - x));
        (0.41 * (1.0 - x) + 0.5 * x) / yes + 0.41 * (1.0 - x) / no - 1.0 - 0.45
    };
    let crowd = crowd_without_basins("{name='yes', count=10, policy='constant'}");
    let forms = closed_forms(&[&crowd, "payment.rule=peer-truth-serum", "crowd.cost.max=0.9"]);
    assert_close(gain(forms.tipping_share[1][0].unwrap()), 0.0, 1e-7);
    assert_eq!(forms.basins, None);
    assert_mentions(&forms.left_out.concat(), &["6 strategies", "limit for them is 5"]);
}

#[test]
fn fixation_knows_that_a_spread_cohorts_best_worker_has_the_worst_peers() {
    let spread = "policy={kind='behavioral', points=[[1, 0.7]], spread=0.2}";
    let crowd = format!(
        "workers=[{{name='a', count=3, {spread}}}, {{name='b', count=3, policy='random'}}]"
    );
    let surplus = |count: usize| {
        let quality = |rank: usize| 0.8 * rank as f64 / (count as f64 - 1.0);
        let pairs = (0..count).flat_map(|one| (0..one).map(move |other| (one, other)));
        pairs.map(|(one, other)| quality(one) * quality(other)).sum::<f64>() / (5 * count) as f64
    };
    let product = |invaders| f64::exp(-10.0 * (1..=invaders).map(surplus).sum::<f64>());
    let expected = 1.0 / (0..6).map(product).sum::<f64>();
    assert_close(closed_forms(&[&crowd]).fixation[0][1].unwrap(), expected, 1e-9);
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn two_strategies_tip_where_their_payoff_lines_cross(
        accuracy in 0.6..0.8f64, checks in 0.0..0.5f64,
    ) {
        let askers = format!("policy={{kind='shared-signal', accuracy={accuracy}}}");
        let crowd = format!("workers=[{DILIGENT}, {{name='askers', count=10, {askers}}}]");
        let forms = closed_forms(&[&crowd, &format!("payment.spot_check={checks}")]);
        let (own, shared) = (0.8, 2.0 * accuracy - 1.0);
        let lead = |against: f64, gold: f64| (1.0 - checks) * against + checks * gold;
        let alone = lead((own - shared) * own / 2.0, (own - shared) / 2.0) - 0.07;
        let among_askers = lead((own * shared - 1.0) / 2.0, (own - shared) / 2.0) - 0.07;
        let crossing = alone / (alone - among_askers);
        assert_close(forms.tipping_share[1][0].unwrap(), crossing, 1e-7);
        assert_close(forms.basins.unwrap()[0], crossing, 2e-3);
    }
}

#[test]
fn the_first_generation_is_the_campaign_that_run_plays() {
    let settings = ["rounds=50", "replications=3", "requester.learner=ucb"];
    let summary = evolve(&settings, Evolution::default().generations(2));
    let run = Runner::new().run(&scenario("tipping", &settings)).unwrap().metrics;
    assert_eq!(summary.first_generation.unwrap().realised_utility, run.realised_utility);
    assert_eq!(summary.closed_forms.bonus, Some(run.final_bonus.mean));
    assert_mentions(&summary.closed_forms.assumptions[0], &["learned from the starting crowd"]);
}

#[test]
fn without_selection_shares_keep_their_mean_and_mutation_evens_them() {
    let (settings, drift) = (["rounds=1", "replications=100"], Evolution::default().selection(0.0));
    assert_estimates(evolve(&settings, drift.generations(5)).final_shares[0], 0.8, "drift");
    let summary = evolve(&settings, drift.revision(0.0).mutation(0.1).generations(7));
    let expected = 1.0 / 3.0 + (0.8 - 1.0 / 3.0) * 0.9f64.powi(7);
    assert_estimates(summary.final_shares[0], expected, "mutation");
}

#[test]
fn workers_leave_a_market_that_pays_too_little_and_return_to_one_that_pays() {
    // Inside, the diligent earn 0.3 per task.
    let outcome = |inside, pay| {
        let settings = [&with_outsiders(inside, pay), "rounds=30", "replications=4"];
        evolve(&settings, Evolution::default().selection(100.0).revision(0.5))
    };
    let left = outcome(14, 0.5);
    assert_eq!(
        (left.takeovers[1].mean, left.collapsed.mean, left.last_generation),
        (1.0, 1.0, None)
    );
    assert_eq!(left.closed_forms.payoffs[1], [Some(0.45); 2]);

    let returned = outcome(7, 0.1);
    assert_eq!((returned.takeovers[0].mean, returned.collapsed.mean), (1.0, 0.0));
    let labels = [returned.first_generation, returned.last_generation];
    assert_eq!(labels.map(|campaign| campaign.unwrap().labels.mean), [7.0 * 90.0, 20.0 * 90.0]);
    assert_close(returned.closed_forms.tipping_share[0][1].unwrap(), 6.0 / 20.0, 1e-8);

    let never_began = outcome(5, 0.1);
    assert_eq!((never_began.first_generation, never_began.collapsed.mean), (None, 1.0));
}

#[test]
fn a_shrunken_crowd_gets_the_tasks_that_it_needs() {
    let settings = [&with_outsiders(4, 0.0), "tasks.labels_per_task=2", "rounds=1"];
    let summary = evolve(&settings, Evolution::default().generations(1));
    // Groups of two need two layers of tasks, where the whole crowd needs one.
    assert_eq!(summary.first_generation.unwrap().labels.mean, 4.0 * 4.0);
}

#[derive(Clone, Deserialize)]
struct Keen {}

impl Policy for Keen {
    fn effort(&mut self, _: &Offer, _: &Task, _: &mut Coins) -> Effort {
        Effort::High
    }
}

#[test]
fn a_users_policy_evolves_as_the_built_in_one_that_it_copies() {
    let (settings, evolution) =
        (["rounds=10", "replications=3"], Evolution::default().generations(20));
    let own =
        draft("tipping", &settings).with_registry(Registry::default().with_policy::<Keen>("keen"));
    let own = own.set("workers.diligent.policy=keen").and_then(|draft| draft.resolve()).unwrap();
    let summary = Runner::new().evolve(&own, &evolution).unwrap();
    assert_eq!(summary.final_shares, evolve(&settings, evolution).final_shares);
    let forms = summary.closed_forms;
    assert!(forms.fixation[1][0].is_none() && forms.fixation[1][2].is_some());
    assert_mentions(&forms.left_out[0], &["no closed form", "diligent"]);
}

#[test]
fn under_every_rule_the_simulation_moves_as_the_closed_form_says() {
    // One strong revision of all: the side that the closed form favours must gain.
    let rules = ["output-agreement", "correlated-agreement", "peer-truth-serum", "gold-only"];
    for rule in rules.into_iter().chain(["square-root-agreement", "conditioned-agreement"]) {
        let crowd = crowd_without_basins("{name='askers', count=10, policy='shared-signal'}");
        let rule = format!("payment.rule={rule}");
        let settings = [&crowd, &rule, "payment.spot_check=0.2", "replications=4", "rounds=150"];
        let summary =
            evolve(&settings, Evolution::default().generations(1).revision(1.0).selection(1e3));
        let askers_lead = summary.closed_forms.tipping_share[1][0].is_some_and(|from| from < 0.5);
        assert_eq!(summary.final_shares[1].mean > 0.5, askers_lead, "{rule}");
        assert_eq!(askers_lead, !rule.contains("conditioned"));
    }
}

#[test]
fn an_interrupted_evolution_carries_on_to_the_same_bytes_and_progress_adds_up() {
    let workspace = Workspace::new();
    workspace.ok(&format!("{TIPPING} --mutation 0.01 --threads 2 --block-rounds 3 --out whole"));
    let market = Draft::from_file(workspace.path("scenarios/tipping.toml"));
    let market = market.and_then(|draft| draft.set("rounds=10")?.set("replications=3")?.resolve());
    let (market, evolution) = (market.unwrap(), Evolution::default().mutation(0.01));
    let runner = Runner::new().threads(1).out(workspace.path("resumed"));

    let token = CancellationToken::new();
    let stopping = runner.clone().cancel_on(token.clone()).on_progress(move |progress| {
        if 2 * progress.rounds_done > progress.rounds_planned {
            token.cancel();
        }
    });
    assert!(matches!(stopping.evolve(&market, &evolution), Err(Error::Interrupted)));

    let (done, notices) = (Arc::new(AtomicU64::new(0)), Arc::new(Mutex::new(String::new())));
    let (counter, heard) = (done.clone(), notices.clone());
    let runner = runner
        .on_progress(move |progress| counter.store(progress.rounds_done, Relaxed))
        .on_notice(move |notice| heard.lock().unwrap().push_str(notice));
    runner.evolve(&market, &evolution).unwrap();
    assert_mentions(&notices.lock().unwrap(), &["Reused 1 saved replication"]);
    assert_eq!(done.load(Relaxed), 3 * 201 * 10);
    workspace.assert_same_results("whole", "resumed");
    workspace.ok("evolve whole/scenario.toml --mutation 0.01 --out again");
    workspace.assert_same_results("whole", "again");
}

#[test]
fn the_summary_and_the_report_say_what_takes_over() {
    let workspace = Workspace::new();
    let options = "--set workers.askers.count=6 --set 'workers.askers.name=\"<script>\"' \
                   --set workers.diligent.count=6 \
                   --set workers.yes-sayers.count=0 --selection 50 --set rounds=50 --out out";
    let printed = workspace.ok(&format!("{TIPPING} {options}"));
    assert_mentions(&printed, &["From 50.0%", "takes over in 3 of 3", "above 2.9%", "left with"]);
    let figures = files_under(workspace.path("out/figures"));
    let figures =
        figures.iter().filter_map(|file| file.file_name()?.to_str()?.strip_suffix(".svg"));
    let figures = Vec::from_iter(figures);
    assert_eq!(figures, ["invasions", "replicator", "shares", "simplex"]);
    let page = workspace.read("out/report.html");
    assert!(!page.contains("<script") && !page.contains("NaN") && !page.contains('`'));
    assert_eq!(workspace.rows("out/generations.csv").len(), 201 * 3);
    assert_eq!(workspace.rows("out/replications.csv")[2]["share.<script>"], "1");
}

#[test]
fn a_sweep_repeats_it_at_each_point_and_its_shards_merge() {
    let workspace = Workspace::new();
    let market =
        format!("scenarios/tipping.toml --set rounds=10 --set \"{}\"", with_outsiders(8, 0.2));
    let market = format!("{market} --set replications=3 --generations 20");
    let sweep = format!("sweep {market} --vary workers.in.count=3,8");
    let points = workspace.json(&format!("{sweep} --out whole"))["points"].take();
    let alone = workspace.json(&format!("evolve {market}"));
    for field in ["final_shares", "fixation", "basins", "last_generation"] {
        assert_eq!(points[1]["evolve"][field], alone[field]);
    }
    assert_eq!(workspace.rows("whole/evolve.csv")[0]["collapsed"], "1");
    assert_eq!(workspace.rows("whole/points.csv")[0]["vote_accuracy"], "");
    for shard in 0..2 {
        workspace.ok(&format!("{sweep} --shard {shard}/2 --out shards/{shard}"));
    }
    workspace.ok("merge shards --out merged");
    workspace.assert_same_results("whole", "merged");
}

#[test]
fn bad_input_is_refused_with_its_cure() {
    let workspace = Workspace::new();
    let outsiders = "scenarios/tipping.toml --set workers.askers.policy=stay-out";
    for (command, phrases) in [
        ("evolve scenarios/paper.toml".into(), ["one strategy", "add another"]),
        (format!("{TIPPING} --revision 1.5"), ["--revision", "from 0 to 1"]),
        (format!("{TIPPING} --mutation -0.1"), ["--mutation", "from 0 to 1"]),
        (format!("{TIPPING} --selection NaN"), ["--selection", "from 0 to"]),
        (format!("{TIPPING} --generations 0"), ["--generations", "from 1 to"]),
        (format!("run {outsiders}"), ["askers", "peerprice evolve"]),
        (format!("sweep {outsiders} --vary seed=1,2"), ["askers", "peerprice evolve"]),
        ("stress scenarios/tipping.toml --to stay-out".into(), ["stay-out", "peerprice evolve"]),
        (
            "sweep scenarios/tipping-checks.toml --set sweep.evolve.revision=2".into(),
            ["revision cannot be 2", "from 0 to 1"],
        ),
        (
            "sweep scenarios/tipping-checks.toml --set sweep.evolve.revisions=1e3".into(),
            ["sweep.evolve.revisions", "expected one of `generations`"],
        ),
    ] {
        workspace.refuses(&command, &phrases);
    }
    assert!(!workspace.path("results").exists());
}

/// Runs the command that names `example` in docs/findings/imitation.md, and finds there each row of the
/// page's next table.
fn assert_finding_holds(example: &str) {
    let command = format!("sweep scenarios/{example}.toml");
    let page = crate::support::page("findings/imitation.md");
    let (_, section) = page.split_once(&command).unwrap();
    let table = section.lines().skip_while(|line| !line.starts_with('|'));
    let rows = Vec::from_iter(table.take_while(|line| line.starts_with('|')).skip(2));
    // The tables hold closed forms, which the size of the simulation does not move.
    let least = "--generations 1 --set rounds=1 --set replications=1";
    let printed = Workspace::new().ok(&format!("{command} {least}"));
    let points = Vec::from_iter(printed.split("\n\n").nth(1).unwrap().lines().skip(2));
    assert_eq!(rows.len(), points.len());
    for (row, point) in zip(rows, points) {
        let cells = Vec::from_iter(point.split_whitespace());
        let [value, .., basin, tips_at] = cells[..] else { panic!("{point}") };
        let expected = format!("| {value} | {basin} | {tips_at} |");
        assert_eq!(row.replace('`', ""), expected);
    }
}

#[test]
#[ignore = "works out the basins under four rules that learn statistics"]
fn the_findings_on_rules_hold() {
    assert_finding_holds("tipping-rules");
}

#[test]
#[ignore = "works out six sets of basins"]
fn the_findings_on_spot_checks_hold() {
    assert_finding_holds("tipping-checks");
}

#[test]
#[ignore = "works out the basins under a rule that learns statistics"]
fn the_findings_on_the_requesters_model_hold() {
    assert_finding_holds("tipping-model");
}

#[test]
fn askers_cannot_spread_once_eleven_twelfths_of_the_tasks_are_checked() {
    let askers_against_the_diligent =
        |share: f64| closed_forms(&[&format!("payment.spot_check={share}")]).tipping_share[1][0];
    assert!(askers_against_the_diligent(11.0 / 12.0 - 1e-3).is_some());
    assert_eq!(askers_against_the_diligent(11.0 / 12.0 + 1e-3), None);
}

#[test]
fn an_independent_model_lets_askers_spread_from_any_share() {
    let crowd = crowd_without_basins("{name='askers', count=10, policy='shared-signal'}");
    let rule = "payment.rule={kind='conditioned-agreement', accuracy=0.8, same_model=false}";
    assert_eq!(closed_forms(&[&crowd, rule]).tipping_share[1][0], Some(0.0));
}
