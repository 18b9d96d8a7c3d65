//! Imports run one way between the files of one folder. The compiler sees to it between crates.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{ROOT, files_under};

/// A module's path below the crate, or the words of an import.
type Names = Vec<String>;

fn names(path: &str) -> Names {
    path.split("::").filter(|name| !name.is_empty()).map(String::from).collect()
}

/// Reads `a::{b, c::{d, e as f}}` from the start of `text`. Returns its paths, and the rest.
fn read_tree(text: &str) -> (Vec<Names>, &str) {
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let (stem, rest) = text.split_at(text.find(|c| !is_in_path(c)).unwrap_or(text.len()));
    let Some(mut rest) = rest.strip_prefix('{').filter(|_| stem.ends_with("::")) else {
        return (vec![names(stem)], rest);
    };
    let mut paths = Vec::new();
    while !rest.trim_start().starts_with('}') {
        let (branches, after) = read_tree(rest.trim_start());
        paths.extend(branches.into_iter().map(|branch| [names(stem), branch].concat()));
        rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',');
    }
    (paths, &rest.trim_start()[1..])
}

struct Paths {
    imported: Vec<Names>,
    /// Those that start with `crate::` or `super::`, anywhere in the file.
    written: Vec<Names>,
}

fn paths_in(source: &str) -> Paths {
    let (mut code, mut is_test) = (String::new(), false);
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        is_test = line == "mod tests {" || is_test && line != "}";
        code += &if is_test {
            // A unit test may build its input from a scenario, and its `super` is its own file.
            line.replace("crate::Draft", "").replace("super::", "")
        } else {
            line.into()
        };
        code += "\n";
    }
    let imports = code.match_indices("use ").map(|(start, word)| start + word.len());
    let others = code.match_indices("crate::").chain(code.match_indices("super::"));
    let starts = others.map(|found| found.0).filter(|&start| !code[..start].ends_with(':'));
    let read = |start: usize| read_tree(&code[start..]).0;
    Paths { imported: imports.flat_map(read).collect(), written: starts.flat_map(read).collect() }
}

/// The paths that each module names.
struct Crate(BTreeMap<Names, Paths>);

impl Crate {
    fn of(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let module = |file: &str| {
            let path = file.trim_end_matches(".rs").replace(['/', '\\'], "::");
            names(if path == "lib" { "" } else { path.trim_end_matches("::mod") })
        };
        Self(files.into_iter().map(|(file, source)| (module(&file), paths_in(&source))).collect())
    }

    fn read(package: &str) -> Self {
        let sources = Path::new(ROOT).join(package).join("src");
        let files = files_under(&sources).into_iter().filter_map(|file| {
            let name = file.strip_prefix(&sources).unwrap().to_str().unwrap().to_owned();
            (name.ends_with(".rs") && name != "main.rs")
                .then(|| (name, std::fs::read_to_string(file).unwrap()))
        });
        Self::of(files)
    }

    /// The module that defines what `path` names in `from`, through any re-exports.
    fn resolve(&self, from: &Names, path: &[String]) -> Names {
        let Some((name, rest)) = path.split_first() else { return from.clone() };
        let child = [&from[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => self.resolve(&Vec::new(), rest),
            "super" => self.resolve(&from[..from.len() - 1].to_vec(), rest),
            "self" => self.resolve(from, rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            _ => {
                let is_export = |export: &&Names| export.len() > 1 && export.last() == Some(name);
                let export =
                    self.0[from].imported.iter().find(is_export).filter(|found| *found != path);
                export.map_or(from.clone(), |export| self.resolve(from, export))
            }
        }
    }

    /// Each pair of modules with one parent, of which the first uses the second.
    fn uses_among_siblings(&self) -> BTreeSet<(Names, Names)> {
        let mut uses = BTreeSet::new();
        for (module, paths) in &self.0 {
            for used in paths.written.iter().map(|path| self.resolve(module, path)) {
                if let Some(fork) = module.iter().zip(&used).position(|(one, other)| one != other) {
                    uses.insert((module[..=fork].to_vec(), used[..=fork].to_vec()));
                }
            }
        }
        uses
    }

    fn folders_with_circles(&self) -> BTreeSet<String> {
        let mut uses = self.uses_among_siblings();
        // A module that uses no other is in no circle. Whatever outlasts this leads into one.
        loop {
            let users = BTreeSet::from_iter(uses.iter().map(|(user, _)| user.clone()));
            let before = uses.len();
            uses.retain(|(_, used)| users.contains(used));
            if uses.len() == before {
                return users.iter().map(|user| user[..user.len() - 1].join("/")).collect();
            }
        }
    }
}

#[test]
fn no_files_import_each_other() {
    for package in [".", "crates/market", "crates/experiments", "crates/audit", "python"] {
        let found = Crate::read(package).folders_with_circles();
        assert_eq!(found, BTreeSet::new(), "{package}");
    }
}

/// The canary.
#[test]
fn an_import_is_noticed_after_a_test_in_a_list_and_through_a_re_export() {
    let files = [
        ("lib.rs", "pub use runner::{Runner, Two};"),
        ("runner/mod.rs", "pub use self::one::Runner;\npub use two::Two;"),
        ("runner/one.rs", "use super::Two;"),
        ("runner/two.rs", "fn two() -> crate::Runner {}"),
        ("text/a.rs", "#[cfg(test)]\nmod tests {\n}\nuse crate::{text::{b, c as d}};"),
        ("text/b.rs", "use super::a;"),
        ("text/mod.rs", "// Not crate::Runner."),
    ];
    let sample = Crate::of(files.map(|(name, source)| (name.into(), source.into())));
    assert_eq!(Vec::from_iter(sample.folders_with_circles()), ["runner", "text"]);
}
