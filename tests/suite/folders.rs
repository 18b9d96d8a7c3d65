//! A results folder holds one experiment, and costs its owner no file.

use crate::support::{Workspace, assert_mentions};

const RUN: &str = "run scenarios/agreement.toml --set rounds=50";

#[test]
fn json_prints_the_summary_file_and_the_folder_is_named_after_the_experiment() {
    let workspace = Workspace::new();
    let printed = workspace.ok(&format!("{RUN} --json"));
    workspace.ok(&format!("{RUN} --set rounds=5e1 --threads 1"));
    let folders: Vec<_> =
        std::fs::read_dir(workspace.path("results")).unwrap().map(Result::unwrap).collect();
    let [folder] = &folders[..] else { panic!("equal experiments made {folders:?}") };
    assert!(folder.file_name().to_str().unwrap().starts_with("agreement-"));
    assert_eq!(std::fs::read_to_string(folder.path().join("summary.json")).unwrap(), printed);
}

#[test]
fn the_last_round_is_always_among_the_rounds() {
    let workspace = Workspace::new();
    for rounds in ["1", "199", "1009"] {
        workspace.ok(&format!("{RUN} --set rounds={rounds} --set replications=1 --out {rounds}"));
        let rows = workspace.rows(&format!("{rounds}/rounds.csv"));
        assert!(rows.len() <= 210 && rows[rows.len() - 1]["round"] == rounds);
    }
}

#[test]
fn other_files_are_refused_and_even_force_keeps_them() {
    let workspace = Workspace::new();
    workspace.write("out/notes.txt", "mine");
    workspace.write("out/figures/mine.svg", "<svg/>");
    workspace.refuses(&format!("{RUN} --out out"), &["holds other files", "--force"]);
    workspace.ok(&format!("{RUN} --out out --force"));
    workspace.refuses(&format!("{RUN} --out out --set seed=2"), &["another experiment"]);
    workspace.ok("stress scenarios/agreement.toml --set rounds=50 --to shirk --out out --force");
    assert_eq!(
        [workspace.read("out/notes.txt"), workspace.read("out/figures/mine.svg")],
        ["mine", "<svg/>"]
    );
    assert!(
        !workspace.path("out/workers.csv").exists()
            && !workspace.path("out/figures/regret.svg").exists()
    );
}

#[test]
fn a_figures_data_goes_with_it_unless_it_is_the_users() {
    let workspace = Workspace::new();
    workspace.ok(&format!("{RUN} --out out"));
    let mine = ["mine", "bonus", "gains"].map(|name| format!("out/figures/{name}.csv"));
    mine.iter().for_each(|file| workspace.write(file, "mine"));
    assert!(workspace.path("out/figures/regret.csv").exists());

    let stress = "stress scenarios/agreement.toml --set rounds=50 --to shirk --out out --force";
    workspace.refuses(stress, &["gains.csv is not as peerprice wrote it", "move it away"]);
    assert!(mine.iter().all(|file| workspace.read(file) == "mine"));
    assert!(workspace.path("out/figures/regret.csv").exists());

    std::fs::remove_file(workspace.path(&mine[2])).unwrap();
    workspace.ok(stress);
    assert!(!workspace.path("out/figures/regret.csv").exists());
    assert_eq!(workspace.rows(&mine[2])[0]["name"], "shirk");
}

#[test]
fn results_of_another_version_are_never_mixed_in() {
    let workspace = Workspace::new();
    workspace.ok(&format!("{RUN} --out out"));
    let mut identity: serde_json::Value =
        serde_json::from_str(&workspace.read("out/experiment.json")).unwrap();
    identity["results_revision"] = 0.into();
    workspace.write("out/experiment.json", identity.to_string());
    workspace.refuses(&format!("{RUN} --out out"), &["another version"]);
}

#[test]
fn an_input_is_never_replaced() {
    let workspace = Workspace::new();
    workspace.ok(&format!("{RUN} --out out"));
    workspace.refuses("run out/scenario.toml --set seed=2 --out out --force", &["is an input"]);
    workspace.refuses(&format!("{RUN} --labels scenarios/agreement.toml"), &["name a new file"]);
    for file in ["out/../out/workers.csv", "out/figures/regret.svg", "absent/../out/summary.json"] {
        workspace
            .refuses(&format!("{RUN} --out out --labels {file} --force"), &["name a new file"]);
    }
}

#[test]
fn real_labels_and_an_edited_scenario_are_replaced_only_by_force() {
    let workspace = Workspace::new();
    workspace.write("labels.csv", "task,worker,label,gold,bonus\n1,ann,1,1,0.5\n");
    workspace.refuses(&format!("{RUN} --labels labels.csv"), &["other data", "--force"]);
    workspace.ok(&format!("{RUN} --labels labels.csv --force"));
    workspace.ok(&format!("{RUN} --labels labels.csv --set seed=2"));

    (0..2).for_each(|_| drop(workspace.ok("audit labels.csv --out out")));
    workspace.write("out/scenario.toml", "# mine");
    workspace.refuses("audit labels.csv --out out", &["was edited"]);
    assert_eq!(workspace.read("out/scenario.toml"), "# mine");
}

#[test]
fn no_command_replaces_an_edited_file_unasked() {
    let (workspace, market) = (Workspace::new(), "scenarios/agreement.toml --set rounds=20");
    workspace.ok(&format!("run {market} --labels labels.csv"));
    for command in [
        format!("run {market}"),
        format!("stress {market} --to shirk"),
        format!("compare {market} --rule dg13 --candidates 0"),
        format!("sweep {market} --vary seed=1,2"),
        format!("trace {market} --worker 0"),
        "audit labels.csv".into(),
    ] {
        let command = format!("{command} --out out");
        workspace.ok(&format!("{command} --force"));
        for file in crate::support::files_under(workspace.path("out")) {
            let name = file.file_name().unwrap().to_str().unwrap();
            if name.starts_with('.') || ["experiment.json", "journal.log"].contains(&name) {
                continue;
            }
            let written = std::fs::read(&file).unwrap();
            let edited = &written[..written.len() - 2];
            std::fs::write(&file, edited).unwrap();
            workspace.refuses(&command, &[name, "was edited", "--force"]);
            assert_eq!(std::fs::read(&file).unwrap(), edited);
            std::fs::write(&file, written).unwrap();
        }
        workspace.ok(&command);
    }

    let labelled = format!("run {market} --labels labels.csv");
    let written = workspace.read("labels.csv");
    workspace.write("labels.csv", &written[..written.len() - 2]);
    workspace.refuses(&labelled, &["labels.csv was edited"]);
    workspace.ok(&format!("{labelled} --force"));
    assert_eq!(workspace.read("labels.csv"), written);
}

#[test]
fn a_worker_table_is_an_input_too() {
    let (workspace, table) = (Workspace::new(), format!("p_high\n{}", "0.9\n".repeat(8)));
    for (name, command) in [
        ("workers.csv", "run s.toml"),
        ("workers.csv", "run s.toml --labels workers.csv --set seed=2"),
        ("replications.csv", "stress s.toml --to shirk"),
        ("rules.csv", "compare s.toml --rule dg13"),
        ("points.csv", "sweep s.toml --vary seed=1,2"),
        ("trace.csv", "trace s.toml --worker 0"),
    ] {
        workspace.write(name, &table);
        workspace
            .write("s.toml", format!("rounds = 5\nworkers = [{{ name = 'a', table = '{name}' }}]"));
        let out = if command.contains("--labels") { "out" } else { "." };
        workspace.refuses(&format!("{command} --out {out} --force"), &[name]);
        assert_eq!(workspace.read(name), table);
    }
}

#[test]
fn force_leaves_a_strangers_files_that_no_result_needs() {
    let workspace = Workspace::new();
    workspace.write("out/estimates.csv", "mine");
    workspace.ok(&format!("{RUN} --out out --force"));
    assert_eq!(workspace.read("out/estimates.csv"), "mine");
}

#[test]
fn a_folder_in_use_is_refused() {
    let workspace = Workspace::new();
    let mut first = workspace
        .command("run scenarios/paper.toml --set rounds=1e11 --threads 1 --out out")
        .spawn()
        .unwrap();
    crate::support::wait_until(|| workspace.path("out/journal.log").exists());
    let second = workspace.command(&format!("{RUN} --out out --force")).output().unwrap();
    first.kill().and_then(|()| first.wait()).unwrap();
    assert_eq!(second.status.code(), Some(2));
    assert_mentions(
        &String::from_utf8_lossy(&second.stderr),
        &["in use by another peerprice process"],
    );
}
