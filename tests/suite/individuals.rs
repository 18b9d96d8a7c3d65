//! Cohorts whose workers differ, by a law or by a table.

use peerprice::{Draft, Runner, Scenario, Solution};
use proptest::prelude::*;

use crate::support::{Workspace, assert_close, assert_estimates, scenario, seeded};

const SMALL: &str = "rounds = 40\nreplications = 2\nrequester.learner = 'fixed'\n";

fn resolve(text: &str) -> Scenario {
    Draft::from_toml(text).unwrap().resolve().unwrap()
}

#[test]
fn the_drawn_crowd_has_the_reference_optimum() {
    let solution = Solution::of(&scenario("individuals", &[]), None).unwrap();
    assert_close(solution.optimum.unwrap().bonus, 0.5427, 1e-4);
    assert_close(solution.optimum.unwrap().utility, 0.846827, 1e-6);
    assert_eq!(solution.cohorts.len(), 1);
}

#[test]
fn individuals_play_as_the_closed_forms_say() {
    let settings =
        ["rounds=400", "replications=12", "requester.learner=fixed", "workers.rational.count=30"];
    let crowd = scenario("individuals", &settings);
    let (solution, run) =
        (Solution::of(&crowd, Some(0.5)).unwrap(), Runner::new().run(&crowd).unwrap());
    assert_estimates(run.metrics.vote_accuracy, solution.at.unwrap().vote_accuracy, "the vote");
    let (expected, played) = (&solution.cohorts[0], &run.cohorts[0].metrics);
    assert_estimates(played.effort_rate.unwrap(), expected.effort_rate.unwrap(), "the effort");
    assert_estimates(
        played.utility_per_round.unwrap(),
        3.0 * (0.05 + expected.surplus_per_task.unwrap()),
        "the utility",
    );
}

#[test]
fn each_law_gives_its_quantiles() {
    // Of four workers, the lowest is at the 12.5% point and the highest at the 87.5% point.
    for (law, ends) in [
        ("kind = 'uniform', min = 0.6, max = 1", [0.65, 0.95]),
        (
            "kind = 'beta', a = 2, b = 1, min = 0.6, max = 1",
            [0.125f64, 0.875].map(|share| 0.6 + 0.4 * share.sqrt()),
        ),
        ("kind = 'normal', mean = 0.8, sd = 0.02, min = 0.6, max = 1", [0.776993, 0.823007]),
        ("kind = 'normal', mean = 0.8, sd = 0.02, min = 0.8, max = 1", [0.803146, 0.830682]),
        (
            "kind = 'lognormal', median = 0.8, sigma = 0.02, min = 0.6, max = 1",
            [0.781804, 0.818619],
        ),
    ] {
        // A worker who always tries hard is as accurate as its own `p_high`.
        let workspace = Workspace::new();
        let keys = "requester = { learner = 'whole-crowd', estimator = 'mean-field' }\ntasks.labels_per_task = 2";
        let cohort =
            format!("name = 'a'\ncount = 4\npolicy = 'always-effort'\ndraw.p_high = {{ {law} }}");
        workspace.write(
            "drawn.toml",
            format!("rounds = 4\nreplications = 1\n{keys}\n[[workers]]\n{cohort}"),
        );
        workspace.ok("run drawn.toml --out out");
        let rows = workspace.rows("out/estimates.csv");
        let accuracies = rows.iter().map(|row| row["accuracy"].parse::<f64>().unwrap());
        assert_close(accuracies.clone().fold(1.0, f64::min), ends[0], 1e-6);
        assert_close(accuracies.fold(0.0, f64::max), ends[1], 1e-6);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_table_is_the_same_as_cohorts_of_one(
        workers in prop::collection::vec((0.7..1.0, 1.0..40.0, 0.0..0.3), 6..10),
        rule in prop::sample::select(&["dg13", "output-agreement"][..]),
    ) {
        let column = |part: fn(&(f64, f64, f64)) -> f64| Vec::from_iter(workers.iter().map(part));
        let head = format!("{SMALL}payment.rule = '{rule}'\n");
        let table = resolve(&format!(
            "{head}[[workers]]\nname = 'all'\npolicy = 'collude-learn'\n\
             table = {{ p_high = {:?}, 'cost.rate' = {:?}, 'policy.shift' = {:?} }}",
            column(|worker| worker.0), column(|worker| worker.1), column(|worker| worker.2),
        ));
        let cohorts = workers.iter().enumerate().map(|(name, (p_high, rate, shift))| format!(
            "[[workers]]\nname = '{name}'\ncount = 1\np_high = {p_high}\ncost.rate = {rate}\n\
             policy = {{ kind = 'collude-learn', shift = {shift} }}\n"
        ));
        let cohorts = resolve(&(head + &String::from_iter(cohorts)));

        let [together, apart] = [&table, &cohorts].map(|crowd| Solution::of(crowd, None).unwrap());
        prop_assert_eq!(together.optimum, apart.optimum);
        let surplus: f64 = apart.cohorts.iter().map(|one| one.surplus_per_task.unwrap()).sum();
        assert_close(together.cohorts[0].surplus_per_task.unwrap(), surplus / workers.len() as f64, 1e-12);
        let [together, apart] = [&table, &cohorts].map(|crowd| Runner::new().run(crowd).unwrap());
        prop_assert_eq!(together.metrics, apart.metrics);
    }
}

fn with_table(csv: impl AsRef<[u8]>) -> Workspace {
    let workspace = Workspace::new();
    let cohort = "[[workers]]\nname = 'a'\ntable = 'crowd.csv'";
    workspace.write("here/market.toml", format!("{SMALL}tasks.labels_per_task = 2\n{cohort}"));
    workspace.write("here/crowd.csv", csv);
    workspace
}

#[test]
fn a_table_as_people_save_it_reads_as_a_clean_one_and_is_saved_with_the_results() {
    let clean = with_table("p_high,cost.rate\n0.9,12.5\n0.8,4\n0.95,30\n0.7,1.125\n");
    let expected = clean.json("run here/market.toml --out out");
    assert_eq!(clean.json("run out/scenario.toml --out again"), expected);
    for saved in [
        "\u{feff}p_high;cost.rate\r\n0,9;12,5\r\n\r\n0,8;4\r\n;\r\n0,95;30\r\n0,7;1,125\r\n",
        "sep=,\n\"p_high\", \"cost.rate\",\n\"0,9\",12.5,\n.8,4,\n0.95 ,3e1,\n0.7,1.125,\n,,\n",
        "p_high\tcost.rate\r0.9\t12.5\r0.8\t4\r0.95\t30\r0.7\t1.125",
    ] {
        assert_eq!(with_table(saved).json("run here/market.toml"), expected, "{saved}");
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line() {
    for (csv, phrases) in [
        ("p_high\n0.9\n\n0.8\nhigh\n0.9", &["crowd.csv, line 5", "`p_high` is `high`"][..]),
        ("p_high,p_low\n0.9,0.6\n0.9,\n0.9,0.6\n0.9,0.6", &["line 3", "`p_low` is empty"]),
        ("p_high\n0.9\n0.9\n\n1.2\n0.9", &["crowd.csv, line 5", "cannot be 1.2"]),
        ("p_high\n0.9\n0.55\n0.9\n0.9", &["crowd.csv, line 3", "must be above p_low"]),
        ("cost.rte\n1\n2\n3\n4", &["`cost.rte`", "did you mean `cost.rate`"]),
        ("policy.shift\n1\n2\n3\n4", &["line 2", "unknown key `policy.shift`"]),
        ("cost.rate\n1\n1,250\n3\n4", &["line 3", "thousands"]),
        ("p_high,p_high\n0.9,0.9", &["two columns"]),
        ("p_high\n0.9", &["the crowd has 1 worker"]),
        ("", &["the file is empty"]),
    ] {
        with_table(csv).refuses("run here/market.toml", phrases);
    }
}

#[test]
fn a_law_that_can_leave_its_keys_range_is_refused_whatever_the_count() {
    let workspace = Workspace::new();
    for (draw, phrases) in [
        (
            "p_high={kind=\"normal\", mean=0.8, sd=0.001}",
            &["the law of `p_high`", "`min` and `max`"][..],
        ),
        ("p_high={kind=\"uniform\", min=0.59, max=1}", &["must be above p_low"]),
        ("p_low={kind=\"lognormal\", median=0.6, sigma=0.001}", &["the law of `p_low`"]),
        ("p_high={kind=\"uniform\", min=0.9, max=0.8}", &["`min` is above its `max`"]),
        ("p_high={kind=\"gauss\"}", &["cannot be `gauss`"]),
        ("count={kind=\"uniform\", min=1, max=2}", &["`count` is no number"]),
    ] {
        let settings =
            format!("--set workers.rational.count=6 --set 'workers.rational.draw.{draw}'");
        workspace.refuses(&format!("solve scenarios/paper.toml {settings}"), phrases);
    }
}

#[test]
fn a_law_with_no_spread_gives_the_clones_numbers() {
    let small = ["rounds=60", "replications=2", "workers.rational.count=8"];
    let clones = scenario("paper", &[&small[..], &["requester.learner=whole-crowd"]].concat());
    let drawn = scenario(
        "individuals",
        &[&small[..], &["workers.rational.draw.cost.rate.sigma=0"]].concat(),
    );
    let [clones, drawn] = [clones, drawn].map(|crowd| Runner::new().run(&crowd).unwrap().metrics);
    assert_eq!(clones.realised_utility, drawn.realised_utility);
}
