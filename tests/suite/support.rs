//! Short ways to play a scenario, through the library and through the binary.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use peerprice::run::RunSummary;
use peerprice::{Draft, Estimate, Runner, Scenario};
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const FIXED: &str = r#"requester.learner={kind="fixed", bonus=0.5}"#;

pub fn draft(example: &str, settings: &[&str]) -> Draft {
    settings
        .iter()
        .fold(Draft::example(example).unwrap(), |draft, setting| draft.set(setting).unwrap())
}

pub fn scenario(example: &str, settings: &[&str]) -> Scenario {
    draft(example, settings).resolve().unwrap()
}

pub fn run(example: &str, settings: &[&str]) -> RunSummary {
    Runner::new().run(&scenario(example, settings)).unwrap()
}

/// A scenario of `tests/cases`.
pub fn case(name: &str, settings: &[&str]) -> Draft {
    let draft = Draft::from_file(format!("{ROOT}/tests/cases/{name}.toml")).unwrap();
    settings.iter().fold(draft, |draft, setting| draft.set(setting).unwrap())
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// Allows twice the 95% margin, which is a little over four standard errors. The product gives
/// that margin, so it is capped, or a noisier product would pass more easily.
#[track_caller]
pub fn assert_estimates(estimate: Estimate, expected: f64, what: &str) {
    let cap = 0.01 + 0.02 * expected.abs();
    let tolerance = cap.min(2.0 * (estimate.ci_high.unwrap() - estimate.mean) + 1e-9);
    assert!(
        (estimate.mean - expected).abs() <= tolerance,
        "{what}: {estimate:?} misses {expected}"
    );
}

#[track_caller]
pub fn assert_mentions(text: &str, phrases: &[&str]) {
    // A terminal breaks a sentence wherever its line is full.
    let unbroken = text.replace("\n  ", " ").replace('\n', " ");
    for phrase in phrases {
        assert!(
            text.contains(phrase) || unbroken.contains(phrase),
            "`{phrase}` is not in:\n{text}"
        );
    }
}

/// The deadline only keeps a broken build from hanging; it measures nothing.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "the condition never held");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Every file under a folder, in order.
pub fn files_under(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| if path.is_dir() { files_under(path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

/// A page of the manual, by its path below docs/.
pub fn page(name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/docs/{name}")).unwrap()
}

pub type Row = BTreeMap<String, String>;

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// A folder to run the binary in, which holds a copy of `scenarios/`.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        for file in files_under(Path::new(ROOT).join("scenarios")) {
            workspace.write(
                file.strip_prefix(ROOT).unwrap().to_str().unwrap(),
                fs::read(&file).unwrap(),
            );
        }
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_peerprice"));
        command.args(shlex::split(arguments).unwrap());
        self.contain(command)
    }

    /// A shell that finds the binary as `peerprice`.
    pub fn shell(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_peerprice")).parent().unwrap().display();
        let mut command = Command::new("sh");
        command
            .args(["-ec", script])
            .env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
        self.contain(command)
    }

    fn contain(&self, mut command: Command) -> Command {
        command.current_dir(self.0.path()).env_remove("RUST_LOG");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// What a command that succeeds prints.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        finish(self.command(arguments), 0).0
    }

    /// What a command prints, and then the text of its page, if it has one.
    #[track_caller]
    pub fn told(&self, arguments: &str) -> String {
        let printed = self.ok(arguments);
        let page = printed.rsplit_once("\nReport: ").map(|(_, file)| self.read(file.trim_end()));
        let page = page.unwrap_or_default().replace("<code>", "`").replace("</code>", "`");
        let parts = page.split("<svg").map(|part| part.rsplit("</svg>").next().unwrap());
        let texts =
            parts.flat_map(|part| part.split('<')).map(|tag| tag.rsplit('>').next().unwrap());
        printed + &Vec::from_iter(texts).join(" ").replace("&quot;", "\"")
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// Checks that the command is refused as bad input, in these words.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, phrases: &[&str]) -> String {
        let (output, errors) = finish(self.command(arguments), 2);
        assert_eq!(output, "");
        assert_mentions(&errors, phrases);
        errors
    }

    #[track_caller]
    pub fn assert_same_results(&self, one: &str, other: &str) {
        let contents = |folder: &str| {
            let root = self.path(folder);
            let named = |file: PathBuf| {
                (file.strip_prefix(&root).unwrap().to_owned(), fs::read(file).unwrap())
            };
            files_under(&root).into_iter().map(named).collect::<BTreeMap<_, _>>()
        };
        let (ones, others) = (contents(one), contents(other));
        assert!(ones.contains_key(Path::new("summary.json")));
        assert_eq!(ones.keys().collect::<Vec<_>>(), others.keys().collect::<Vec<_>>());
        for (file, bytes) in ones {
            assert!(bytes == others[&file], "{} differs between {one} and {other}", file.display());
        }
    }
}

/// The standard output and standard error of a command that must end with `status`.
#[track_caller]
pub fn finish(mut command: Command, status: i32) -> (String, String) {
    let output = command.output().unwrap();
    let [printed, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{errors}");
    (printed, errors)
}
