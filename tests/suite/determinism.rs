//! Equal experiments give equal bytes, today and in later releases.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{ROOT, Workspace, files_under};

#[test]
fn results_depend_on_neither_threads_nor_blocks_and_the_saved_scenario_repeats_them() {
    for experiment in [
        "mixed.toml --set rounds=1500 --set requester.learner.theta=0.3 --set requester.estimator=exact",
        "feedback.toml --set rounds=500 --set requester.learner=whole-crowd",
        "spot-checks.toml --set rounds=300 --set requester.learner=ucb --set tasks.shuffle_ids=false",
    ] {
        let workspace = Workspace::new();
        workspace.ok(&format!("run scenarios/{experiment} --set replications=3 --threads 1 --out first"));
        for (index, options) in
            ["--threads 2", "--block-rounds 1", "--block-rounds 7", "--block-rounds 5000"].iter().enumerate()
        {
            workspace.ok(&format!("run first/scenario.toml {options} --out again-{index}"));
            workspace.assert_same_results("first", &format!("again-{index}"));
        }
        let utilities = workspace.rows("first/replications.csv").into_iter().map(|row| row["realised_utility"].clone());
        assert_eq!(utilities.collect::<BTreeSet<_>>().len(), 3, "replications share their draws");
    }
}

#[test]
fn one_large_replication_is_the_same_on_several_threads() {
    let workspace = Workspace::new();
    for threads in [1, 3] {
        workspace.ok(&format!(
            "run scenarios/mixed.toml --set workers.rational.count=20000 --set rounds=40 --set replications=1 \
             --set requester.learner=whole-crowd --threads {threads} --out {threads}"
        ));
    }
    workspace.assert_same_results("1", "3");
}

/// A change here changes published numbers. If it is meant, raise `RESULTS_REVISION` too.
#[test]
fn each_bundled_scenario_plays_as_it_did() {
    let workspace = Workspace::new();
    let files = files_under(Path::new(ROOT).join("scenarios"));
    let names = files.iter().filter_map(|file| file.file_name()?.to_str()?.strip_suffix(".toml"));
    let mut playthroughs = String::new();
    for name in names.filter(|name| *name != "external") {
        workspace.ok(&format!("run scenarios/{name}.toml --set rounds=9000 --set replications=1 --out {name}"));
        let second_line = |file: &str| workspace.read(&format!("{name}/{file}")).lines().nth(1).unwrap().to_owned();
        playthroughs += &format!("{name}\n  {}\n  {}\n", second_line("replications.csv"), second_line("workers.csv"));
    }
    insta::assert_snapshot!("playthroughs", playthroughs);
}
