//! What the menu tries, and how its table reads.

use peerprice::stress::StressSummary;
use peerprice::{Coalition, StressTest, Verdict};

use super::{deviate, row, stress, to};
use crate::support::{Workspace, assert_estimates, assert_mentions};

fn menu() -> StressTest {
    StressTest::default().max_replications(10)
}

fn tried(summary: &StressSummary, policy: &str) -> usize {
    summary.deviations.iter().filter(|deviation| deviation.to.contains(policy)).count()
}

#[test]
fn a_dodger_gains_in_a_small_group_unless_the_penalty_sets_are_exclusive() {
    let summary = stress("agreement", &["rounds=1000", "workers.rational.count=6"], &menu());
    assert_estimates(row(&summary, "penalty-dodger").finding.gain, 0.031, "dodging");
    assert_eq!((summary.within_tolerance, summary.exact_exploitability), (Some(false), Some(0.0)));
    assert_mentions(&summary.assumptions.concat(), &["may gain more"]);

    let settings = ["rounds=1000", "tasks.penalty_sets=exclusive"];
    let cured = stress("dodging", &settings, &to("penalty-dodger").to("bayesian-dodger").unwrap());
    assert_ne!(row(&cured, "penalty-dodger").finding.verdict, Verdict::Profitable);
    assert_eq!(row(&cured, "bayesian-dodger").finding.verdict, Verdict::NoEffect);
    let assumptions = cured.assumptions.concat();
    assert!(assumptions.contains("remember nothing") && !assumptions.contains("may gain more"));
}

#[test]
fn a_best_response_that_copies_the_shared_signal_is_a_cheat_and_is_described() {
    let crowd = "workers=[{name='lazy', count=10, policy='shirk'}, \
                 {name='askers', count=10, policy='shared-signal'}]";
    let test = to("best-response").cohort("lazy");
    let copier = stress("agreement", &["rounds=200", crowd], &test).deviations.remove(0);
    assert!(copier.accuracy_change.unwrap().ci_low > Some(0.0) && !copier.improves_work);

    let market = format!("scenarios/agreement.toml --set rounds=200 --set \"{crowd}\"");
    for command in ["stress --to best-response", "trace --summary --worker lazy"] {
        assert_mentions(
            &Workspace::new().ok(&format!("{command} {market}")),
            &["best response of \"lazy\": never try hard, and copy the shared signal."],
        );
    }
}

#[test]
fn a_searched_manipulator_is_not_cleared_by_the_value_that_does_nothing() {
    let test = to("manipulator").coalition(Coalition::Of(2));
    let settings = ["rounds=2000", "replications=2", "requester.learner.theta=0.3"];
    let summary = stress("manipulation", &settings, &test);
    assert!(summary.max_replications > Some(2));
    assert_ne!(summary.within_tolerance, Some(true));
}

#[test]
fn the_output_says_whose_shared_signal_a_best_response_may_use() {
    let summary = stress("agreement", &["rounds=20"], &to("shared-signal"));
    assert_mentions(&summary.assumptions.concat(), &["leaves out a shared signal"]);

    let crowd = "workers=[{name='a', count=20, policy='best-response'}, \
                 {name='model', count=0, policy='shared-signal'}]";
    let summary = stress("agreement", &["rounds=20", crowd], &to("shared-signal").cohort("a"));
    assert!(!summary.assumptions.concat().contains("leaves out a shared signal"));
    let run = crate::support::run("agreement", &["rounds=20", crowd]);
    assert_mentions(&run.assumptions.concat(), &["\"model\" is empty"]);
}

#[test]
fn a_worker_may_join_another_cohort() {
    let joining = |policy: &str| {
        let crowd = format!(
            "workers=[{{name='honest', count=10, policy='{policy}'}}, \
             {{name='askers', count=10, policy='shared-signal'}}]"
        );
        let test = menu().cohort("honest").max_replications(6).candidates(0);
        let summary = stress("agreement", &["rounds=100", &crowd], &test);
        assert_eq!(tried(&summary, "shared-signal"), 1);
        (row(&summary, "shared-signal").finding, summary.exact_exploitability.unwrap())
    };
    let (finding, exact) = joining("bne");
    assert_eq!(finding.verdict, Verdict::Profitable);
    assert_estimates(finding.gain, exact, "joining");
    // The best response asks for the signal already.
    assert_eq!(joining("best-response").0.verdict, Verdict::NoEffect);
}

#[test]
fn nobody_can_choose_a_measured_ability() {
    let summary = stress("mixed", &["rounds=20"], &menu().cohort("rational").max_replications(2));
    assert_eq!(tried(&summary, "behavioral"), 0);
    assert!(tried(&summary, "shift = 0.4") > 0);
    assert_mentions(&summary.assumptions.concat(), &["is an ability"]);
}

#[test]
fn a_coalition_tries_merged_labels_and_the_shared_signal() {
    let [alone, together] = [Coalition::Of(1), Coalition::All].map(|coalition| {
        stress("grading", &["rounds=20"], &menu().coalition(coalition).max_replications(2))
    });
    for (policy, counts) in [("relabel", [0, 1]), ("shared-signal", [0, 1]), ("constant", [3, 3])] {
        assert_eq!([&alone, &together].map(|summary| tried(summary, policy)), counts, "{policy}");
    }
}

#[test]
fn a_bare_manipulator_is_searched_and_refined() {
    let settings = ["rounds=1000", "replications=4", "requester.learner.theta=0.3"];
    let accounts = |policy| to(policy).coalition(Coalition::Of(2));
    let search = deviate("manipulation", &settings, &accounts("manipulator")).search.unwrap();
    assert!(search.key == "below" && search.values.len() > 6);
    let named = deviate("manipulation", &settings, &accounts("{kind='manipulator', below=0.7}"));
    assert_eq!(named.search, None);
}

#[test]
fn a_best_value_at_the_edge_is_said_to_be() {
    // At this bonus, a lone worker in a crowd that always works does best with far more than c*.
    let text = Workspace::new().told(
        "stress scenarios/agreement.toml --set rounds=400 \
         --set workers.rational.policy=always-effort --set crowd.p_low=0.51 \
         --set requester.learner.bonus=0.1 --max-replications 10",
    );
    let sentence = text.rsplit_once("At the edge").unwrap().1.split(". ").next().unwrap();
    assert_mentions(sentence, &["scaled-effort factor=3"]);
}

#[test]
fn a_spammer_who_starts_to_work_is_no_cheat() {
    let crowd = "workers=[{name='honest', count=5}, {name='spammer', count=1, policy='random'}]";
    let test = to("bne").to("penalty-dodger").unwrap();
    let summary = stress("agreement", &["rounds=1000", crowd], &test);
    let (dodging, working) = (&summary.deviations[1], &summary.deviations[2]);
    assert_eq!((working.finding.verdict, working.improves_work), (Verdict::Profitable, true));
    assert!(!dodging.improves_work);
}

#[test]
fn a_manipulator_who_works_more_at_its_higher_price_is_a_cheat() {
    let settings = ["rounds=2000", "requester.learner=whole-crowd"];
    let test = to("{kind='manipulator', below=0.55}").coalition(Coalition::Of(2));
    let deviation = deviate("steering", &settings, &test);
    assert!(deviation.accuracy_change.unwrap().mean > 0.0 && !deviation.improves_work);
}

#[cfg(unix)]
#[test]
fn two_programs_with_long_like_commands_are_told_apart() {
    let workspace = Workspace::new();
    let script = include_str!("../../released/65c5970/protocol.sh");
    let options = ["first", "second"].map(|name| {
        let file = format!("a/folder/with/a/name/that/is/long/enough/to/be/cut/{name}.sh");
        workspace.write(&format!("scenarios/{file}"), script);
        format!("--to \"{{kind='external', command=['sh', '{file}']}}\"")
    });
    let text = workspace.ok(&format!(
        "stress scenarios/agreement.toml --set rounds=2 --set replications=2 --allow-external \
         --out out {}",
        options.join(" ")
    ));
    let table = text.split("\n\n").nth(1).unwrap();
    assert_mentions(table, &["first.sh", "second.sh"]);
    assert_mentions(&workspace.read("out/figures/gains.svg"), &["first.sh", "second.sh"]);
}
