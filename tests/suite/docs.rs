//! The manual's commands run, print what it says and draw its figures.
//!
//! With `UPDATE_DOCS` set, the outputs and figures are rewritten instead. `PAGE` limits the run to
//! the pages whose path contains it.

use std::fs;
use std::path::{Path, PathBuf};

use peerprice::{Draft, Sweep};
use serde_json::Value;

use crate::support::{ROOT, Workspace, assert_mentions, files_under, finish, page};

fn pages() -> Vec<(PathBuf, String)> {
    let wanted = std::env::var("PAGE").unwrap_or_default();
    let files = files_under(Path::new(ROOT).join("docs"))
        .into_iter()
        .chain([Path::new(ROOT).join("README.md")]);
    let pages = files
        .filter(|file| file.extension().is_some_and(|extension| extension == "md"))
        .filter(|file| file.to_str().unwrap().contains(&wanted));
    pages.map(|file| (file.clone(), fs::read_to_string(file).unwrap())).collect()
}

fn is_finding(file: &Path) -> bool {
    file.parent().unwrap().ends_with("findings")
}

/// What each link leads to, and its title. A figure's title is where the page's commands draw it.
fn links(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
    links.map(|link| link.trim_end_matches('"').split_once(" \"").unwrap_or((link, "")))
}

#[track_caller]
fn assert_holds(file: &Path, right: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(file, right).unwrap();
    }
    let stored = fs::read_to_string(file).unwrap();
    let difference = stored.lines().zip(right.lines()).find(|(stored, right)| stored != right);
    assert!(stored == right, "{} is out of date: {difference:#?}", file.display());
}

/// Runs the page's `sh` blocks in one folder. A `text` block that follows one is its output.
fn replay(file: &Path, page: &str) {
    let (workspace, mut printed) = (Workspace::new(), None);
    let mut parts = Vec::from_iter(page.split("```").map(str::to_owned));
    for block in parts.iter_mut().skip(1).step_by(2) {
        let (language, contents) = block.split_once('\n').unwrap();
        match (language, printed.take()) {
            ("sh", _) => {
                let script = contents.replace("cargo run --release --", "peerprice");
                printed = Some(finish(workspace.shell(&script), 0).0);
            }
            ("text", Some(printed)) => *block = format!("text\n{printed}"),
            ("toml", _) => {
                let draft = Draft::from_toml(contents).unwrap();
                draft.resolve().and(Sweep::new(draft)).map(drop).unwrap();
            }
            _ => {}
        }
    }
    assert_holds(file, &parts.join("```"));
    for (figure, drawn) in links(page).filter(|(_, title)| !title.is_empty()) {
        assert_holds(&file.with_file_name(figure), &workspace.read(drawn));
    }
}

#[test]
fn every_command_runs_and_prints_the_output_shown() {
    pages()
        .iter()
        .filter(|(file, _)| !is_finding(file))
        .for_each(|(file, page)| replay(file, page));
}

#[test]
#[ignore = "it plays the findings, in about two minutes"]
fn so_does_every_command_of_the_findings() {
    pages().iter().filter(|(file, _)| is_finding(file)).for_each(|(file, page)| replay(file, page));
}

/// The page on the paper's claims has slow rows, which `findings` shortens.
#[test]
#[ignore = "it plays the rows, in about a minute"]
fn a_row_that_ends_in_a_command_shows_in_bold_what_that_reports() {
    let pages = pages();
    let rows = pages.iter().flat_map(|(_, page)| page.lines());
    let rows = rows.filter_map(|row| row.strip_suffix("` |")?.split_once("| `peerprice "));
    let rows = Vec::from_iter(rows.filter(|(cells, _)| cells.contains("**")));
    assert!(!rows.is_empty());
    for (cells, command) in rows {
        let printed = Workspace::new().told(command);
        assert_mentions(&printed, &Vec::from_iter(cells.split("**").skip(1).step_by(2)));
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor_of = |heading: &str| {
        let kept = |letter: char| letter.is_alphanumeric() || " -_".contains(letter);
        heading.to_lowercase().replace(|letter| !kept(letter), "").replace(' ', "-")
    };
    for (file, page) in pages() {
        for (link, _) in links(&page) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { file.clone() } else { file.with_file_name(path) };
            let text = fs::read_to_string(target)
                .unwrap_or_else(|_| panic!("{link} in {}", file.display()));
            let mut headings = text.lines().filter_map(|line| Some(line.split_once("## ")?.1));
            assert!(
                anchor.is_empty() || headings.any(|heading| anchor_of(heading) == anchor),
                "{link} in {}",
                file.display()
            );
        }
    }
}

#[test]
fn the_index_lists_every_page() {
    let (index, folder) = (page("README.md"), Path::new(ROOT).join("docs"));
    for (file, _) in pages().iter().filter(|(file, _)| !file.ends_with("README.md")) {
        let name = file.strip_prefix(&folder).unwrap().to_str().unwrap();
        assert!(links(&index).any(|(link, _)| link == name), "docs/README.md lacks {name}");
    }
}

/// What the page on scenarios must say of each key under this part of the schema.
fn entries(schema: &Value, prefix: &str) -> Vec<String> {
    let default = |key: &Value| {
        key["default"]
            .as_str()
            .map(str::to_owned)
            .or_else(|| key.get("default").map(Value::to_string))
    };
    let mut wanted = Vec::new();
    for (name, key) in schema["properties"].as_object().into_iter().flatten() {
        let (table, kinds) =
            (key.get("items").unwrap_or(key), key["anyOf"].as_array().into_iter().flatten());
        wanted.push(match default(key).filter(|default| !default.starts_with('{')) {
            _ if table.get("properties").is_some() && prefix.is_empty() => {
                wanted.extend(entries(table, &format!("{name}.")));
                continue;
            }
            Some(default) => format!("`{prefix}{name}` | {default} |"),
            None => format!("`{prefix}{name}`"),
        });
        for kind in kinds {
            let is_required = |name: &str| {
                kind["required"].as_array().is_some_and(|names| names.contains(&name.into()))
            };
            for (name, key) in kind["properties"].as_object().into_iter().flatten() {
                wanted.push(match (key["const"].as_str(), default(key)) {
                    (Some(kind), _) => format!("| `{kind}` |"),
                    (None, Some(default)) => format!("`{name}` {default}"),
                    (None, None) if is_required(name) => format!("`{name}` required"),
                    (None, None) => format!("`{name}`"),
                });
            }
        }
    }
    wanted
}

#[test]
fn every_key_is_documented_with_its_default() {
    let wanted = entries(&serde_json::from_str(&Workspace::new().ok("schema")).unwrap(), "");
    assert!(
        wanted.contains(&"`tasks.prior` | 0.5 |".into()) && wanted.contains(&"`shift` 0.4".into())
    );
    let page = page("scenarios.md");
    let missing = Vec::from_iter(wanted.iter().filter(|entry| !page.contains(*entry)));
    assert!(missing.is_empty(), "docs/scenarios.md lacks {missing:#?}");
}
