//! What users stored with each release opens, whole. Each folder of `tests/released` has the script
//! that made it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{ROOT, Workspace, assert_mentions, files_under, finish};

const RELEASES: [&str; 3] = ["65c5970", "3a6a498", "1671311"];
/// Fields that a later release may reword.
const PROSE: [&str; 3] = ["version", "assumptions", "left_out"];

/// A workspace with one release's fixtures in its folder `released`.
fn with_fixtures(release: &str) -> Workspace {
    let workspace = Workspace::new();
    for (name, bytes) in contents(&Path::new(ROOT).join("tests/released").join(release)) {
        workspace.write(&format!("released/{}", name.display()), bytes);
    }
    workspace
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |file: PathBuf| {
        (file.strip_prefix(folder).unwrap().to_owned(), std::fs::read(file).unwrap())
    };
    files_under(folder).into_iter().filter(|file| !file.ends_with(".lock")).map(read).collect()
}

/// Each stored folder's name, with the command that made it.
fn commands(workspace: &Workspace) -> Vec<(String, String)> {
    let lines = workspace.read("released/commands.txt");
    let lines = lines.lines().filter_map(|line| line.split_once(' '));
    lines
        .map(|(name, command)| (format!("released/{name}"), command.replacen(' ', " released/", 1)))
        .collect()
}

fn read(workspace: &Workspace, file: &str) -> Value {
    if file.ends_with(".json") {
        return serde_json::from_str(&workspace.read(file)).unwrap();
    }
    let cell = |text: String| text.parse::<f64>().map_or(Value::String(text), Value::from);
    let rows = workspace.rows(file).into_iter();
    rows.map(|row| row.into_iter().map(|(column, text)| (column, cell(text))).collect::<Value>())
        .collect()
}

/// The first place at which `now` lacks or changes something of `released`.
fn difference(released: &Value, now: &Value, path: &str) -> Option<String> {
    let is_same = match (released, now) {
        (Value::Object(fields), Value::Object(_)) => {
            let mut fields = fields.iter().filter(|(name, _)| !PROSE.contains(&name.as_str()));
            return fields.find_map(|(name, field)| {
                difference(field, &now[name], &format!("{path}.{name}"))
            });
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            return old.iter().zip(new).find_map(|(old, new)| difference(old, new, path));
        }
        // The first release let an interval leave its metric's range, which ends at a whole number.
        (Value::Number(old), Value::Number(new)) => {
            let (old, new) = (old.as_f64().unwrap(), new.as_f64().unwrap());
            let is_inside =
                path.ends_with("ci_low") && old < new || path.ends_with("ci_high") && old > new;
            old == new || is_inside && new.fract() == 0.0
        }
        _ => released == now,
    };
    (!is_same).then(|| format!("{path} was {released}, and is {now}"))
}

#[track_caller]
fn assert_keeps(workspace: &Workspace, released: &str, now: &str) {
    assert_eq!(difference(&read(workspace, released), &read(workspace, now), released), None);
}

#[test]
fn every_stored_scenario_runs() {
    for release in RELEASES {
        let workspace = with_fixtures(release);
        let files = files_under(workspace.path("released"));
        let scenarios =
            files.iter().filter(|file| file.extension().is_some_and(|end| end == "toml"));
        assert!(scenarios.clone().count() > 10);
        for file in scenarios.filter(|file| !file.ends_with("protocol.toml")) {
            let text = std::fs::read_to_string(file).unwrap();
            let command = if text.contains("[sweep") { "sweep" } else { "run" };
            workspace.ok(&format!(
                "{command} '{}' --set rounds=10 --set replications=2",
                file.display()
            ));
        }
    }
}

#[test]
fn a_finished_folder_is_replaced_only_by_force() {
    for release in RELEASES {
        let workspace = with_fixtures(release);
        for (folder, command) in commands(&workspace) {
            let stored = contents(&workspace.path(&folder));
            workspace
                .refuses(&format!("{command} --out {folder}"), &["another version", "--force"]);
            assert!(contents(&workspace.path(&folder)) == stored, "{release} {folder}");

            workspace.ok(&format!("{command} --out {folder} --force"));
            workspace.ok(&format!("{command} --out new --force"));
            workspace.assert_same_results(&folder, "new");
        }
    }
}

#[test]
fn an_unfinished_folder_is_played_again_and_keeps_its_files() {
    for release in RELEASES {
        let (workspace, mut tried) = (with_fixtures(release), 0);
        for (folder, command) in commands(&workspace) {
            let folder = format!("{folder}-interrupted");
            if !workspace.path(&folder).exists() {
                continue;
            }
            let stored = contents(&workspace.path(&folder));
            let revision =
                &read(&workspace, &format!("{folder}/experiment.json"))["results_revision"];
            let aside = format!("{folder}/revision-{revision}");
            let notices = finish(workspace.command(&format!("{command} --out {folder}")), 0).1;
            assert_mentions(&notices, &["played again", &aside]);
            assert!(contents(&workspace.path(&aside)) == stored, "{release} {folder}");

            std::fs::remove_dir_all(workspace.path(&aside)).unwrap();
            workspace.ok(&format!("{command} --out new --force"));
            workspace.assert_same_results(&folder, "new");
            tried += 1;
        }
        assert!(tried >= 2);
    }
}

#[test]
fn an_unfinished_folder_is_completed_from_its_own_scenario() {
    let (workspace, folder) = (with_fixtures("1671311"), "released/run-interrupted");
    let scenario = workspace.read(&format!("{folder}/scenario.toml"));
    workspace.ok(&format!("run {folder}/scenario.toml --out {folder}"));
    assert_eq!(workspace.read(&format!("{folder}/scenario.toml")), scenario);
    assert_eq!(workspace.rows(&format!("{folder}/replications.csv")).len(), 2);
}

#[test]
fn a_whole_set_of_shards_merges_to_the_tables_that_it_always_gave() {
    for release in &RELEASES[1..] {
        let workspace = with_fixtures(release);
        for _ in 0..2 {
            let notices = finish(workspace.command("merge released/shards --out merged"), 0).1;
            assert_mentions(&notices, &["an earlier version played"]);
        }
        for table in
            ["summary.json", "sweep.csv", "points.csv", "stress.csv", "evolve.csv", "invasions.csv"]
        {
            assert_keeps(
                &workspace,
                &format!("released/sweep/{table}"),
                &format!("merged/{table}"),
            );
        }
    }
    let workspace = with_fixtures(RELEASES[0]);
    for set in ["shards", "shards-corrected", "shards-mislabelled"] {
        let notices = finish(workspace.command(&format!("merge released/{set} --out {set}")), 0).1;
        assert_eq!(notices.contains("were not played"), set == "shards-mislabelled");
        assert_keeps(&workspace, &format!("released/{set}.json"), &format!("{set}/summary.json"));
    }
    // The canary.
    let [one, other] =
        ["shards", "shards-corrected"].map(|set| read(&workspace, &format!("released/{set}.json")));
    assert!(difference(&one, &other, "").is_some());
}

#[test]
fn shards_of_two_versions_never_mix() {
    let (workspace, shard) =
        (with_fixtures("3a6a498"), "sweep released/shards/0/scenario.toml --shard 1/2");
    workspace.refuses(&format!("{shard} --out released/shards/1"), &["another version"]);
    workspace.ok(&format!("{shard} --out again"));
    workspace.refuses("merge released/shards/0 again --out merged", &["another version"]);
}

#[cfg(unix)]
#[test]
fn a_program_hears_all_that_it_heard_in_version_one_of_the_protocol() {
    let workspace = with_fixtures(RELEASES[0]);
    let heard = || -> Value {
        let lines = workspace.read("released/protocol.jsonl");
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect()
    };
    let released = heard();
    workspace.write("released/protocol.jsonl", "");
    workspace.ok("run released/protocol.toml --allow-external");
    assert_eq!(difference(&released, &heard(), "protocol"), None);
}
