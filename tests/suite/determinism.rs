//! Equal experiments give equal bytes.

use std::collections::BTreeSet;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::support::{ROOT, Workspace, files_under};

const OTHER_COMMANDS: &[&str] = &[
    "run scenarios/steering.toml --set rounds=300 --set requester.estimator=exact --labels \
     labels.csv --out out",
    "audit labels.csv --out out",
    "solve scenarios/mixed.toml",
    "stress scenarios/agreement.toml --set rounds=200 --out out",
    "stress scenarios/cartel.toml --set rounds=200 --coalition all --to shared-signal --out out",
    "sweep scenarios/spot-checks.toml --set rounds=100 --out out",
    "sweep scenarios/colluders.toml --set rounds=100 --shard 0/2 --out shards/0",
    "sweep scenarios/colluders.toml --set rounds=100 --shard 1/2 --out shards/1",
    "merge shards --out out",
    "trace scenarios/mixed.toml --worker 7 --rounds 1..400",
    "trace scenarios/mixed.toml --requester --rounds 1..400",
];

#[test]
fn results_depend_on_neither_threads_nor_blocks_and_the_saved_scenario_repeats_them() {
    for experiment in [
        "mixed.toml --set rounds=1500 --set requester.learner.theta=0.3 --set \
         requester.estimator=exact",
        "feedback.toml --set rounds=500 --set requester.learner=whole-crowd",
        "spot-checks.toml --set rounds=300 --set requester.learner=ucb --set \
         tasks.shuffle_ids=false",
    ] {
        let workspace = Workspace::new();
        workspace.ok(&format!(
            "run scenarios/{experiment} --set replications=3 --threads 1 --out first"
        ));
        for (index, options) in
            ["--threads 2", "--block-rounds 1", "--block-rounds 7", "--block-rounds 5000"]
                .iter()
                .enumerate()
        {
            workspace.ok(&format!("run first/scenario.toml {options} --out again-{index}"));
            workspace.assert_same_results("first", &format!("again-{index}"));
        }
        let utilities = workspace
            .rows("first/replications.csv")
            .into_iter()
            .map(|row| row["realised_utility"].clone());
        assert_eq!(utilities.collect::<BTreeSet<_>>().len(), 3, "replications share their draws");
    }
}

#[test]
fn one_large_replication_is_the_same_on_several_threads() {
    let workspace = Workspace::new();
    for threads in [1, 3] {
        workspace.ok(&format!(
            "run scenarios/mixed.toml --set workers.rational.count=20000 --set rounds=40 --set \
             replications=1 --set requester.learner=whole-crowd --threads {threads} --out \
             {threads}"
        ));
    }
    workspace.assert_same_results("1", "3");
}

fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().take(6).map(|byte| format!("{byte:02x}")).collect()
}

/// A change here changes what users publish. If it moves a number, say so in CHANGELOG.md.
#[test]
fn every_file_of_every_command_is_as_it_was() {
    let workspace = Workspace::new();
    let files = files_under(Path::new(ROOT).join("scenarios"));
    let names = files.iter().filter_map(|file| file.file_name()?.to_str()?.strip_suffix(".toml"));
    let runs =
        names.filter(|name| *name != "external").map(|name| format!("run scenarios/{name}.toml"));
    let runs = runs.map(|run| format!("{run} --set rounds=3000 --set replications=2 --out out"));

    let mut digests = String::new();
    for command in runs.chain(OTHER_COMMANDS.iter().map(ToString::to_string)) {
        let printed = workspace.ok(&command);
        let fits = printed.lines().all(|line| line.chars().count() <= 100);
        assert!(command.starts_with("trace") || fits && printed.lines().count() <= 30, "{printed}");
        digests += &format!("{command}\n  {} standard output\n", digest(printed));
        if workspace.path("out").exists() {
            for file in files_under(workspace.path("out")) {
                let name = file
                    .strip_prefix(workspace.path("out"))
                    .unwrap()
                    .to_str()
                    .unwrap()
                    .replace('\\', "/");
                digests += &format!("  {} {name}\n", digest(std::fs::read(&file).unwrap()));
            }
            std::fs::remove_dir_all(workspace.path("out")).unwrap();
        }
    }
    digests += &format!("{} labels.csv\n", digest(workspace.read("labels.csv")));
    insta::assert_snapshot!("playthroughs", digests);
}

#[test]
fn the_portable_and_the_vector_path_give_the_same_bytes() {
    for market in [
        "mixed.toml --set rounds=700 --set requester.learner.theta=0.2",
        "speed.toml --set rounds=40 --set workers.rational.count=1100 --set tasks.penalty_tasks=7",
        "grading.toml --set rounds=60 --set tasks.ties=coin --set tasks.labels_per_task=4",
    ] {
        let workspace = Workspace::new();
        let command = format!("run scenarios/{market} --set replications=1");
        workspace.ok(&format!("{command} --out vector"));
        let mut portable = workspace.command(&format!("{command} --out portable"));
        portable.env("PEERPRICE_PORTABLE", "1");
        crate::support::finish(portable, 0);
        workspace.assert_same_results("vector", "portable");
    }
}
