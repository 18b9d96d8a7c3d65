//! After a signal, a full disk or a closed pipe, nothing is lost and nothing looks whole.

use std::io::Read;
use std::process::Child;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use peerprice::{CancellationToken, Comparison, Error, Runner};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Workspace, assert_mentions, finish, scenario, wait_until};

const EXPERIMENTS: [&str; 3] = [
    "run scenarios/agreement.toml --set rounds=20000 --set replications=60 --threads 1",
    "stress scenarios/agreement.toml --set rounds=20000 --set replications=30 --to shirk \
     --threads 1",
    "sweep scenarios/agreement.toml --set rounds=20000 --vary seed=1..6 --threads 1",
];

pub fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn saved(workspace: &Workspace) -> Vec<String> {
    let journal = std::fs::read_to_string(workspace.path("cut/journal.log")).unwrap_or_default();
    journal.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(str::to_owned).collect()
}

#[test]
fn the_same_command_carries_on_after_any_signal() {
    for experiment in EXPERIMENTS {
        let workspace = Workspace::new();
        let mut kept = Vec::new();
        for (how, status) in
            [(Signal::INT, Some(130)), (Signal::KILL, None), (Signal::TERM, Some(130))]
        {
            let mut child = workspace.command(&format!("{experiment} --out cut")).spawn().unwrap();
            wait_until(|| saved(&workspace).len() > kept.len());
            signal(&child, how);
            assert_eq!(child.wait().unwrap().code(), status);
            assert!(
                saved(&workspace).starts_with(&kept)
                    && !workspace.path("cut/summary.json").exists()
            );
            kept = saved(&workspace);
        }
        workspace.ok(&format!("{experiment} --out cut"));
        workspace.ok(&format!("{experiment} --out whole"));
        workspace.assert_same_results("cut", "whole");
    }
}

#[test]
fn an_interrupted_comparison_keeps_its_finished_rules() {
    // Workers who learn have no closed form, so each rule is played and reports progress.
    let settings = ["rounds=10", "replications=2", "workers.rational.policy=adaptive"];
    let market = scenario("agreement", &[&settings[..], &["workers.rational.count=8"]].concat());
    let rules = Comparison::default().rule("dg13").unwrap().rule("output-agreement").unwrap();
    // Without a search, both rules take the same number of rounds.
    let rules = rules.candidates(0);
    let (workspace, token) = (Workspace::new(), CancellationToken::new());
    let into = |folder| Runner::new().out(workspace.path(folder));

    let journal = workspace.path("cut/journal.log");
    let stopping = into("cut").cancel_on(token.clone()).on_progress(move |_| {
        if journal.metadata().is_ok_and(|journal| journal.len() > 0) {
            token.cancel();
        }
    });
    assert!(matches!(stopping.compare(&market, &rules), Err(Error::Interrupted)));
    assert_eq!(saved(&workspace).len(), 1);

    let progress_reports = |folder| {
        let count = Arc::new(AtomicU64::new(0));
        let counter = count.clone();
        let runner = into(folder).on_progress(move |_| _ = counter.fetch_add(1, Relaxed));
        runner.compare(&market, &rules).unwrap();
        count.load(Relaxed)
    };
    assert_eq!(2 * progress_reports("cut"), progress_reports("whole"));
    workspace.assert_same_results("cut", "whole");
}

#[test]
fn an_interrupted_replacement_keeps_the_old_results_and_carries_on() {
    let (workspace, run) = (Workspace::new(), EXPERIMENTS[0]);
    for folder in ["out", "old"] {
        workspace.ok(&format!(
            "evolve scenarios/tipping.toml --set rounds=5 --generations 1 --out {folder}"
        ));
    }
    let replace = format!("{run} --out out --force");
    let mut child = workspace.command(&replace).spawn().unwrap();
    let journal = workspace.path("out/.replacement.partial/journal.log");
    wait_until(|| std::fs::read(&journal).is_ok_and(|bytes| bytes.contains(&b'\n')));
    signal(&child, Signal::KILL);
    child.wait().unwrap();
    finish(workspace.shell("diff -r -x .replacement.partial out old"), 0);

    assert_mentions(&finish(workspace.command(&replace), 0).1, &["Reused"]);
    workspace.ok(&format!("{run} --out whole"));
    workspace.assert_same_results("out", "whole");
}

#[test]
fn a_merge_or_an_audit_that_fails_keeps_the_finished_results() {
    let workspace = Workspace::new();
    let market = "scenarios/agreement.toml --set rounds=20";
    workspace.ok(&format!("sweep {market} --vary seed=1..9 --out shard"));
    workspace.ok(&format!("run {market} --labels labels.csv"));
    for (first, second) in [("merge shard", ""), ("audit labels.csv", "--bonus 0.3 --force")] {
        for folder in ["out", "before"] {
            workspace.ok(&format!("{first} --out {folder} --force"));
        }
        finish(workspace.shell(&format!("ulimit -f 8; peerprice {first} {second} --out out")), 1);
        finish(workspace.shell("diff -r -x .replacement.partial out before"), 0);
    }
}

/// A limit on the size of files fails a write just as a full disk does.
#[test]
fn a_full_disk_is_an_error_and_can_be_recovered_from() {
    for experiment in EXPERIMENTS.map(|experiment| experiment.replace("20000", "100")) {
        let workspace = Workspace::new();
        let (_, errors) = finish(
            workspace.shell(&format!("ulimit -f 8; exec peerprice {experiment} --out cut")),
            1,
        );
        assert_mentions(&errors, &["cannot write", "cut/"]);
        assert!(!workspace.path("cut/summary.json").exists());
        workspace.ok(&format!("{experiment} --out cut"));
        workspace.ok(&format!("{experiment} --out whole"));
        workspace.assert_same_results("cut", "whole");
    }
}

#[test]
fn an_endless_trace_ends_quietly_when_its_reader_leaves() {
    let workspace = Workspace::new();
    let mut child = workspace
        .command("trace scenarios/agreement.toml --set rounds=1e12 --worker 0")
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let (_, errors) =
        finish(Workspace::new().shell("exec peerprice solve scenarios/paper.toml > /dev/full"), 1);
    assert_mentions(&errors, &["cannot write to standard output"]);
}
