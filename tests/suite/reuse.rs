//! Saved replications are never reused in silence, nor unasked if a user's own code played them.

use crate::external::DILIGENT;
use crate::support::{Workspace, assert_mentions, finish};

const SWEEP: &str = "sweep s.toml --allow-external --threads 1 --vary seed=1,2";

/// A market whose program reads its effort from a file that the command does not name.
fn market() -> Workspace {
    let workspace = Workspace::new();
    let script = DILIGENT.replace("high", "$EFFORT");
    workspace.write(
        "main.sh",
        format!("echo started >> \"$1\"\n. ./params\non_tasks() {{ :; }}\n{script}"),
    );
    workspace.write("params", "EFFORT=high");
    workspace.write(
        "s.toml",
        "rounds = 10\nreplications = 2\nrequester.learner = 'fixed'\n[[workers]]\nname = \
         'guests'\ncount = 6\npolicy = { kind = 'external', command = ['sh', 'main.sh', \
         '/dev/null'] }",
    );
    workspace
}

fn notices(workspace: &Workspace, command: &str) -> String {
    finish(workspace.command(command), 0).1
}

#[test]
fn reuse_is_announced_and_fresh_reuses_nothing() {
    let (workspace, sweep) =
        (Workspace::new(), "sweep scenarios/agreement.toml --set rounds=5 --vary seed=1,2");
    assert_eq!(notices(&workspace, sweep), "");
    assert_mentions(&notices(&workspace, sweep), &["Reused 20 saved replications"]);
    assert_eq!(notices(&workspace, &format!("{sweep} --fresh")), "");
}

#[test]
fn a_changed_program_gives_the_new_numbers() {
    let to_program = "--set workers.guests.policy=bne --to \"{kind='external', command=['sh', \
                      'main.sh', 'log']}\"";
    for (options, interrupted) in [("", false), ("", true), (to_program, false)] {
        let (workspace, sweep) =
            (market(), format!("{SWEEP} {options}").replace("'log'", "'/dev/null'"));
        workspace.ok(&format!("{sweep} --out out"));
        assert_mentions(&notices(&workspace, &format!("{sweep} --out out --resume")), &["Reused"]);
        let before = workspace.read("out/summary.json");
        if interrupted {
            let journal = workspace.read("out/journal.log");
            workspace.write("out/journal.log", journal.split_once('\n').unwrap().1);
        }

        workspace.write("params", "EFFORT=low");
        assert_mentions(
            &notices(&workspace, &format!("{sweep} --out out")),
            &["played again", "--resume"],
        );
        workspace.ok(&format!("{sweep} --out new"));
        workspace.assert_same_results("out", "new");
        assert_ne!(workspace.read("out/summary.json"), before);
    }
}

#[test]
fn a_program_that_changed_only_at_the_last_point_gives_the_new_numbers() {
    let workspace = market();
    let sweep = "sweep s.toml --allow-external --vary requester.learner.bonus=0.2,0.5,1.5";
    workspace.ok(&format!("{sweep} --out out"));
    let before = workspace.rows("out/points.csv");
    let script = workspace.read("main.sh");
    workspace.write(
        "params",
        r#"effort() { case $1 in *'"bonus":1.5'*) echo low;; *) echo high; esac; }"#,
    );
    workspace.write("main.sh", script.replace("$EFFORT", "$(effort \"$line\")"));
    workspace.ok(&format!("{sweep} --out out --force"));
    workspace.write("params", "effort() { echo high; }");
    let changed = workspace.rows("out/points.csv");
    assert!(changed[..2] == before[..2] && changed[2] != before[2]);
    workspace.ok(&format!("{sweep} --out out"));
    assert_eq!(workspace.rows("out/points.csv"), before);
}

#[test]
fn a_rerun_that_fails_keeps_the_finished_results_and_says_so() {
    for command in [
        "run s.toml --allow-external",
        "stress s.toml --allow-external --cohort guests --to shirk",
        "compare s.toml --allow-external --rule dg13",
        "evolve s.toml --allow-external --generations 2",
        "trace s.toml --allow-external --worker 0",
        SWEEP,
    ] {
        let workspace = market();
        let rivals = "\n[[workers]]\nname = 'idle'\ncount = 2\npolicy = 'shirk'";
        workspace.write("s.toml", workspace.read("s.toml") + rivals);
        workspace.ok(&format!("{command} --out out"));
        finish(workspace.shell("cp -r out before"), 0);
        workspace.write("params", "exit 3");
        // A trace has no journal, and so no --fresh.
        let fresh = if command.starts_with("trace") { "" } else { "--fresh" };
        for options in ["", fresh, "--force --set rounds=9"] {
            let errors = finish(workspace.command(&format!("{command} --out out {options}")), 1).1;
            assert_mentions(&errors, &["out still holds its earlier results"]);
            finish(workspace.shell("diff -r -x .replacement.partial out before"), 0);
        }
        workspace.write("params", "EFFORT=high");
        workspace.ok(&format!("{command} --out out"));
        workspace.assert_same_results("out", "before");
    }
}

#[test]
fn a_comparison_keeps_its_finished_rules_if_it_is_asked_to() {
    let compare = "compare s.toml --allow-external --rule dg13 --rule output-agreement";
    for (effort, option, notice) in
        [("high", "--resume", "Reused 1 saved rule"), ("low", "", "played again")]
    {
        let workspace = market();
        // The program refuses the second rule.
        let refusal =
            r#"read -r start; read -r first; case $first in *output-agreement*) exit 3; esac"#;
        workspace.write("params", format!("EFFORT=high; {refusal}"));
        finish(workspace.command(&format!("{compare} --out out")), 1);

        workspace.write("params", format!("EFFORT={effort}"));
        assert_mentions(&notices(&workspace, &format!("{compare} --out out {option}")), &[notice]);
        workspace.ok(&format!("{compare} --out whole"));
        workspace.assert_same_results("out", "whole");
    }
}

#[test]
fn shards_merge_if_only_a_log_changed_and_not_if_the_program_did() {
    let workspace = market();
    workspace.write("s.toml", workspace.read("s.toml").replace("/dev/null", "log"));
    for shard in 0..2 {
        workspace.ok(&format!("{SWEEP} --shard {shard}/2 --out {shard}"));
    }
    assert_eq!(notices(&workspace, "merge 0 1 --out merged"), "");
    workspace.ok(&format!("{SWEEP} --out whole"));
    assert_eq!(workspace.read("merged/summary.json"), workspace.read("whole/summary.json"));

    workspace.write("params", "EFFORT=low");
    workspace.ok(&format!("{SWEEP} --shard 1/2 --out 1"));
    workspace.refuses("merge 0 1 --out mixed", &["0 and 1 got different results"]);
}
