//! A sweep gives what single runs give, however it is divided.

use crate::support::{Workspace, assert_mentions, number};

const SWEEP: &str = "sweep scenarios/colluders.toml --set rounds=60 --set replications=3 --vary \
                     workers.cartel.count=0..100:50 --vary requester.learner=ucb,whole-crowd";

fn run_shards(workspace: &Workspace, sweep: &str) {
    (0..3)
        .for_each(|shard| drop(workspace.ok(&format!("{sweep} --shard {shard}/3 --out s{shard}"))));
}

#[test]
fn each_point_is_the_run_with_those_settings() {
    let workspace = Workspace::new();
    let swept = workspace.json(&format!("{SWEEP} --out sweep"));
    let single = workspace.json(
        "run scenarios/colluders.toml --set rounds=60 --set replications=3 --set \
         workers.cartel.count=50 --out run",
    );
    let point = &swept["points"][3];
    assert_eq!((&point["metrics"], &point["cohorts"]), (&single["metrics"], &single["cohorts"]));
    let rest: Vec<_> =
        [0, 2, 4].iter().map(|&point| &swept["points"][point]["cohorts"][0]["count"]).collect();
    assert_eq!(rest, [100, 50, 0]);

    let rows = workspace.rows("sweep/sweep.csv");
    assert_eq!(rows.len(), 18);
    assert_eq!(
        number(&rows[11], "regret"),
        number(&workspace.rows("run/replications.csv")[2], "regret")
    );
}

#[test]
fn merged_shards_and_the_saved_scenario_give_the_same_bytes() {
    for sweep in [SWEEP.to_owned(), format!("{SWEEP} --to shirk --to flip")] {
        let workspace = Workspace::new();
        workspace.ok(&format!("{sweep} --out whole"));
        run_shards(&workspace, &sweep);
        workspace.ok("merge s2 s0 s1 --out merged");
        workspace.assert_same_results("whole", "merged");
        workspace.ok("sweep whole/scenario.toml --threads 1 --out again");
        workspace.assert_same_results("whole", "again");
    }
}

#[test]
fn a_stress_test_at_each_point_is_the_single_one() {
    let workspace = Workspace::new();
    let options = "scenarios/agreement.toml --set rounds=100 --to constant --coalition all";
    let swept = workspace
        .json(&format!("sweep {options} --vary payment.rule=dg13,output-agreement --out sweep"));
    let single = workspace.json(&format!("stress {options} --set payment.rule=output-agreement"));
    assert_eq!(swept["points"][1]["stress"]["deviations"], single["deviations"]);
    let verdicts: Vec<_> =
        workspace.rows("sweep/stress.csv").into_iter().map(|row| row["verdict"].clone()).collect();
    assert_eq!(verdicts, ["unprofitable", "profitable"]);
}

#[test]
fn merge_names_each_faulty_shard_and_its_command_mends_it() {
    let workspace = Workspace::new();
    run_shards(&workspace, SWEEP);
    workspace.ok(&format!("{SWEEP} --set seed=9 --shard 2/3 --out stranger"));
    workspace.refuses("merge s0 s1 s2 s1 --out merged", &["shard 1/3 is repeated"]);
    workspace.refuses("merge s0 s1 s2 stranger --out merged", &["stranger is foreign"]);

    workspace.write("s1/journal.log", &workspace.read("s1/journal.log")[..1500]);
    let message = workspace.refuses(
        "merge s0 s1 --out merged",
        &["shard 1/3 in s1 is unfinished", "shard 2/3 is missing"],
    );
    assert!(!workspace.path("merged").exists());
    message
        .lines()
        .filter_map(|line| line.split_once("with: peerprice "))
        .for_each(|(_, cure)| drop(workspace.ok(cure)));
    workspace.ok("merge s0 s1 shard-2-of-3 --out merged");
    workspace.ok(&format!("{SWEEP} --out whole"));
    workspace.assert_same_results("whole", "merged");
}

#[test]
fn a_merge_can_lie_among_its_shards() {
    let workspace = Workspace::new();
    (0..2).for_each(|shard| {
        drop(workspace.ok(&format!("{SWEEP} --shard {shard}/2 --out all/{shard}")))
    });
    assert_eq!(
        workspace.ok("merge all --out all/merged"),
        workspace.ok("merge all --out all/merged")
    );
}

#[test]
fn setting_a_key_stops_the_file_from_varying_it() {
    let summary = Workspace::new().json("sweep scenarios/horizon.toml --set rounds=20");
    assert_eq!(summary["varied"], serde_json::json!(["requester.learner"]));
}

#[test]
fn every_point_is_checked_before_any_runs() {
    let workspace = Workspace::new();
    for (options, phrases) in [
        ("--vary rounds=", &["at least one value"][..]),
        ("--vary rounds=1..9:0", &["not zero"]),
        ("--vary round=1,2", &["round = 1", "did you mean `rounds`?"]),
        ("--vary tasks.prior=0.5,1.5", &["at the point tasks.prior = 1.5"]),
        (
            "--vary workers.rational.count=5,4",
            &["workers.rational.count = 5", "K = 3 needs at least 6"],
        ),
        ("--vary seed=1..1000 --vary rounds=1..1000", &["200,000"]),
        ("--vary seed=1,2 --shard 3/3", &["0/3 to 2/3"]),
        ("", &["nothing to vary"]),
    ] {
        workspace.refuses(&format!("sweep scenarios/paper.toml {options}"), phrases);
    }
    assert!(!workspace.path("results").exists());
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_recipe_for_gnu_parallel_gives_the_same_bytes() {
    let workspace = Workspace::new();
    let page = std::fs::read_to_string(format!("{}/docs/sweeps.md", crate::support::ROOT)).unwrap();
    let recipe = page.split("```").find(|block| block.contains("parallel -")).unwrap();
    crate::support::finish(workspace.shell(recipe.split_once('\n').unwrap().1), 0);
    workspace.ok("sweep scenarios/colluders.toml --out whole");
    workspace.assert_same_results("whole", "merged");
}

#[test]
fn a_third_key_gets_a_panel_for_each_value_and_figures_use_words() {
    let workspace = Workspace::new();
    workspace.ok("sweep scenarios/tipping.toml --set rounds=2 --set replications=1 --out out \
                  --vary payment.spot_check=0,0.5,1 --vary workers.askers.count=2,8 --vary \
                  payment.rule=dg13,output-agreement");
    let page = workspace.read("out/report.html");
    let rules = ["dg13", "output-agreement"];
    let titles = rules.map(|rule| format!("utility (tipping; payment rule: {rule})"));
    assert_mentions(&page, &[&titles[0], &titles[1]]);
    let [first, second] = ["realised-utility", "realised-utility-2"]
        .map(|name| workspace.read(&format!("out/figures/{name}.svg")));
    assert_ne!(first, second);
    assert_mentions(&second, &["share of tasks spot-checked", "workers in askers:"]);
    let rows = workspace.rows("out/figures/realised-utility-2.csv");
    let lines = Vec::from_iter(rows.iter().map(|row| row["workers in askers"].as_str()));
    assert_eq!(lines, ["2", "2", "2", "8", "8", "8"]);
    assert!(rows.iter().all(|row| row["panel"] == "payment rule: output-agreement"));
    assert_mentions(&second, &["payment rule: output-agreement"]);
    let ticks = |svg: &str| {
        Vec::from_iter(svg.lines().filter(|line| line.parse::<f64>().is_ok()).map(String::from))
    };
    assert!(ticks(&first).len() > 6);
    assert_eq!(ticks(&first), ticks(&second));
}

#[test]
fn a_coalitions_size_is_an_axis_whose_points_are_those_of_stress() {
    let workspace = Workspace::new();
    workspace.write(
        "s.toml",
        "rounds = 40\nreplications = 4\nrequester.learner = 'fixed'\n\
         workers = [{ name = 'a', count = 12 }]",
    );
    let sweep = "sweep s.toml --to copy-ring --vary stress.coalition=12,1";
    let printed = workspace.ok(&format!("{sweep} --out whole"));
    assert_mentions(&printed, &["smallest coalition shown to profit is 12 workers", "such as 11"]);
    let alone = workspace.json("stress s.toml --to copy-ring --coalition 12 --out alone");
    let [gain, harm] =
        ["best-gain", "harm"].map(|name| workspace.rows(&format!("whole/figures/{name}.csv")));
    assert_eq!(gain[1]["workers in the coalition"], "12");
    assert_eq!(alone["deviations"][0]["gain"]["mean"], number(&gain[1], "gain per round"));
    let loss = number(&harm[1], "requester's loss per task");
    assert_eq!(alone["deviations"][0]["requester_effect"]["mean"], -loss);

    for shard in 0..2 {
        workspace.ok(&format!("{sweep} --shard {shard}/2 --out {shard}"));
    }
    workspace.ok("merge 0 1 --out merged");
    workspace.assert_same_results("whole", "merged");
    workspace.ok(&format!("{sweep} --out whole"));
    workspace.assert_same_results("whole", "merged");

    workspace.refuses("sweep s.toml --vary stress.coalition=0,2", &["0 is no coalition"]);
    workspace.refuses("sweep s.toml --vary stress.coalition=13,14", &["no coalition of 13"]);
    workspace.refuses("sweep s.toml --vary stress.tolerance=1,2", &["only `stress.coalition`"]);
    workspace.refuses(&format!("{sweep} --coalition 2"), &["would have no effect"]);
}

#[test]
fn a_sweep_of_stress_tests_names_the_point_at_which_the_verdict_turns() {
    let workspace = Workspace::new();
    let sweep = "sweep scenarios/spot-checks.toml --set rounds=300 --set replications=4";
    let printed = workspace
        .ok(&format!("{sweep} --vary payment.spot_check=0,0.25,1 --vary seed=1,2 --out out"));
    let page = workspace.read("out/report.html");
    for text in [&printed, &page] {
        assert_eq!(text.matches("The verdict turns").count(), 2);
        assert_mentions(
            text,
            &["between 0.25, where no deviation pays, and 1, where a", "seed: 2)"],
        );
    }
    let rows = workspace.rows("out/stress.csv");
    assert_eq!(rows.len(), 6);
    for (line, row) in
        printed.lines().skip_while(|line| !line.starts_with("payment.")).skip(1).zip(&rows)
    {
        let cells = Vec::from_iter(line.split([' ', ',']).filter(|cell| !cell.is_empty()));
        let gain: f64 = cells[2].parse().unwrap();
        assert!((gain / number(row, "gain") - 1.0).abs() < 1e-3, "{line}");
        assert_eq!(cells[3], row["verdict"]);
        assert_mentions(&page, &[&format!(">{}</td>", cells[2])]);
    }
    let printed = workspace.ok(&format!("{sweep} --vary payment.spot_check=0,0.25"));
    assert_mentions(&printed, &["never turns: at every point no deviation pays"]);
}

#[test]
fn a_turn_never_leads_from_a_verdict_to_itself() {
    let workspace = Workspace::new();
    workspace.write(
        "s.toml",
        "rounds = 200\nreplications = 3\nrequester.learner = 'fixed'\ntasks.labels = 10\n\
         payment.spot_check = 0.3\ncrowd = { p_high = 0.8, p_low = 0.4 }\n\
         workers = [{ name = 'a', count = 16 }, { name = 'b', count = 4, policy = 'shared-signal' }]",
    );
    let sweep = "sweep s.toml --vary tasks.labels_per_task=3,5 --cohort a --to always-effort";
    assert_mentions(
        &workspace.ok(sweep),
        &["3, where no deviation pays, and 5, where it is undecided"],
    );
}

#[test]
fn an_impossible_point_gives_its_reason_and_the_rest_runs() {
    let workspace = Workspace::new();
    let sweep = "sweep scenarios/agreement.toml --set rounds=20 --to shirk --vary payment.rule=gold-only,dg13";
    let printed = workspace.ok(&format!("{sweep} --out whole"));
    crate::support::assert_mentions(&printed, &["payment.rule = gold-only", "needs spot checks"]);
    let rows = workspace.rows("whole/points.csv");
    assert!(
        rows[0]["skipped"].contains("needs spot checks") && rows[0]["vote_accuracy"].is_empty()
    );
    assert!(rows[1]["skipped"].is_empty() && rows[1]["runs"] == "10");
    let summary = workspace.json(&format!("{sweep} --out whole"));
    assert!(summary["points"][0]["metrics"]["vote_accuracy"]["mean"].is_null());

    (0..2).for_each(|shard| {
        _ = workspace.ok(&format!("{sweep} --shard {shard}/2 --out shards/{shard}"))
    });
    workspace.ok("merge shards --out merged");
    workspace.assert_same_results("whole", "merged");
    workspace.refuses(
        "sweep scenarios/agreement.toml --vary payment.rule=gold-only",
        &["needs spot checks"],
    );
    workspace.refuses("sweep scenarios/agreement.toml --vary payment.rule=dg13,dg14", &["dg14"]);
}
