//! A scenario as it is written, with the changes made to it from outside its file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::{Table, Value};

use super::context::ReadingContext;
use super::diagnostic::{Diagnostic, KeyPath, ScenarioText};
use super::keys::SweepKeys;
use super::setting::{Override, apply, parse_value, split_setting};
use super::validate::{Validator, whole};
use super::{Example, Registry, Scenario, assemble, worker_table};
use crate::key::{FieldType, Keys};
use crate::text::{decode, shorten};
use crate::{Error, Result};

const MAX_BYTES: u64 = 16 << 20;

/// A scenario as written, open to changes until it is [resolved](Self::resolve).
///
/// ```
/// # use peerprice_market::Draft;
/// let draft = Draft::example("paper")?.set("rounds=1e4")?.set("workers.rational.count=20")?;
/// let scenario = draft.resolve()?;
/// assert_eq!((scenario.rounds(), scenario.workers()), (10_000, 20));
/// # Ok::<(), peerprice_market::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Draft {
    source: Arc<ScenarioText>,
    table: Table,
    /// What has been changed from outside the file, oldest first.
    overrides: Vec<Override>,
    /// The crowd's size in the file, which `count = "rest"` fills if `crowd.size` is absent.
    written_size: Option<i64>,
    encoding_note: Option<String>,
    context: ReadingContext,
    file: Option<PathBuf>,
}

/// What a draft comes to, if each of its values suits its own key.
pub enum Examined {
    /// With each setting that reaches no worker: its key, and the error that refuses it.
    Playable(Box<Scenario>, Vec<(String, Error)>),
    /// The values do not go together. It has the reason on one line, and in full.
    Impossible(String, Error),
}

impl Draft {
    /// Reads a file of up to 16 MiB, in UTF-8, UTF-16 or a legacy code page.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let name = path.display().to_string();
        let read = |file: File| file.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        File::open(path).and_then(read).map_err(|error| {
            let bundled = Example::find(&name).map(Example::name).unwrap_or("paper");
            let cure = format!(
                "name a scenario file, or save one with \
                 `peerprice example {bundled} > {bundled}.toml`"
            );
            Error::input(format!("cannot read {name}: {error}; {cure}"))
        })?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::input(format!(
                "{name} is over the limit of 16 MiB for a scenario; check that it is the right file"
            )));
        }
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        Self { file: Some(path.to_owned()), ..Self::parse(name, &bytes)? }
            .with_program_folder(folder)
            .read_tables()
    }

    /// Reads the contents of a scenario file.
    pub fn from_toml(contents: impl AsRef<[u8]>) -> Result<Self> {
        Self::parse("scenario".into(), contents.as_ref())?.read_tables()
    }

    /// Takes one of the bundled scenarios, such as `paper`.
    pub fn example(name: &str) -> Result<Self> {
        Self::parse(name.into(), Example::find(name)?.text().as_bytes())
    }

    /// The names of the bundled scenarios.
    pub fn examples() -> impl Iterator<Item = &'static str> {
        let scenarios = Example::ALL.iter().filter(|example| example.file.ends_with(".toml"));
        scenarios.map(|example| example.name())
    }

    /// The text that it was read from, without the changes made since.
    pub fn source(&self) -> &str {
        &self.source.text
    }

    /// A warning to pass on, if the file's encoding had to be guessed.
    pub fn encoding_note(&self) -> Option<&str> {
        self.encoding_note.as_deref()
    }

    fn parse(name: String, bytes: &[u8]) -> Result<Self> {
        let (text, note) =
            decode(bytes).map_err(|cause| Error::input(format!("{name}: {cause}")))?;
        // Old Macs end lines with a lone carriage return, and DOS ends files with Ctrl-Z.
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches(['\x1a', '\0'])
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let encoding_note = note.map(|note| format!("{name}: {note}"));
        let source = ScenarioText { name, text };
        let table: Table = source.text.parse().map_err(|error: toml::de::Error| {
            let span = error.span().unwrap_or(0..0);
            let line = source
                .text
                .lines()
                .nth(source.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
            // Word processors and web pages slip these in, and they look right.
            let cure = match line.unwrap_or_default() {
                line if line.contains('\u{a0}') => {
                    "this line has a no-break space; retype its spaces"
                }
                line if line.contains(['“', '”']) => "this line has curly quotes; retype them",
                _ => error.message(),
            };
            source.point_at(span, "this is not valid TOML", cure)
        })?;
        let cohorts = table.get("workers").and_then(Value::as_array).into_iter().flatten();
        let written_size = cohorts
            .map(|cohort| whole(cohort.get("count")?))
            .try_fold(0, |sum: i64, count| sum.checked_add(count?));
        Ok(Self {
            source: Arc::new(source),
            table,
            overrides: Vec::new(),
            written_size,
            encoding_note,
            context: ReadingContext::new(Registry::default(), ".".into()),
            file: None,
        })
    }

    /// Lets the scenario name the policies and learners of this registry.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { context: self.context.with_registry(registry), ..self }
    }

    /// Names the scenario in messages and reports, as a file's name does.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        let source = ScenarioText { name: name.into(), text: self.source.text.clone() };
        Self { source: Arc::new(source), ..self }
    }

    /// Runs external programs in this folder, not in the scenario's.
    #[must_use]
    pub fn with_program_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.context.program_folder = folder.into();
        self
    }

    /// Overrides one key, as `--set KEY=VALUE` does.
    pub fn set(self, setting: &str) -> Result<Self> {
        let culprit = format!("--set {}", shorten(setting, 160));
        let refuse = |cure: String| Error::input(format!("{culprit}: {cure}"));
        let (key, value) = split_setting(setting)
            .ok_or_else(|| refuse("write KEY=VALUE, such as rounds=1000".into()))?;
        let value = parse_value(value).map_err(refuse)?;
        self.change(key, value, culprit)
    }

    /// Sets a key. Earlier changes inside it are made again, so their order does not matter.
    #[doc(hidden)]
    pub fn change(mut self, key: &str, value: Value, culprit: String) -> Result<Self> {
        let change = Override::make(&mut self.table, key, value, culprit)?;
        self.overrides.retain(|earlier| earlier.path != change.path);
        let mut inside: Vec<Override> =
            self.overrides.extract_if(.., |earlier| earlier.path.is_within(&change.path)).collect();
        inside.sort_by_key(|earlier| earlier.path.0.len());
        self.overrides.push(change);
        for Override { key, value, culprit, .. } in inside {
            self.overrides.push(Override::make(&mut self.table, &key, value, culprit)?);
        }
        self.read_tables()
    }

    /// Forgets which keys were set, so that setting one wipes any inside it.
    #[doc(hidden)]
    pub fn settled(self) -> Self {
        Self { overrides: Vec::new(), ..self }
    }

    /// Refuses the scenario unless `key` still has all of `value`, which a sweep's row will claim.
    #[doc(hidden)]
    pub fn check_in_effect(&self, key: &str, value: &Value) -> Result<()> {
        let path = self.path_of(key);
        let Some(varied) = self.overrides.iter().find(|change| Some(&change.path) == path.as_ref())
        else {
            return Ok(());
        };
        if varied.value != *value {
            return Err(Error::input(format!(
                "`{key}` is varied twice; give it one list of values"
            )));
        }
        match self.overrides.iter().find(|inner| inner.contradicts(varied)) {
            Some(inner) => Err(Error::input(format!(
                "{} contradicts this value of `{key}`; give `{}` in only one of them",
                inner.culprit, inner.path
            ))),
            None => Ok(()),
        }
    }

    /// The changes that lie strictly inside one of these keys, by the keys that name them.
    #[doc(hidden)]
    pub fn changes_inside<'a>(&self, keys: impl Iterator<Item = &'a str>) -> Table {
        let outer: Vec<KeyPath> = keys.filter_map(|key| self.path_of(key)).collect();
        let is_inside =
            |path: &KeyPath| outer.iter().any(|outer| path != outer && path.is_within(outer));
        let inside = self.overrides.iter().filter(|change| is_inside(&change.path));
        inside.map(|change| (change.key.clone(), change.value.clone())).collect()
    }

    fn path_of(&self, key: &str) -> Option<KeyPath> {
        apply(&mut self.table.clone(), key, true.into()).ok()
    }

    /// Fills in the defaults and checks every key.
    pub fn resolve(&self) -> Result<Scenario> {
        match self.examine()? {
            Examined::Playable(scenario, overridden) => {
                overridden.into_iter().next().map_or(Ok(*scenario), |(_, error)| Err(error))
            }
            Examined::Impossible(_, error) => Err(error),
        }
    }

    /// Resolves it for a sweep, which bears with some faults at some of its points. It fails only
    /// if a value is wrong for its own key.
    #[doc(hidden)]
    pub fn examine(&self) -> Result<Examined> {
        let written = self.written();
        match assemble::scenario(
            &written,
            &self.overrides,
            &self.context,
            self.name(),
            self.inputs(),
        ) {
            Ok((scenario, overridden)) => {
                let keyed = |fault: &Diagnostic| (fault.key_path.to_string(), self.blame(fault));
                Ok(Examined::Playable(Box::new(scenario), overridden.iter().map(keyed).collect()))
            }
            Err(fault) if self.context.checked(&written).is_err() => Err(self.blame(&fault)),
            Err(fault) => Ok(Examined::Impossible(fault.reason(), self.blame(&fault))),
        }
    }

    /// Puts each file that a cohort names as its `table` into the keys, so that they stand alone.
    fn read_tables(mut self) -> Result<Self> {
        let folder = self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        for cohort in
            self.table.get_mut("workers").and_then(Value::as_array_mut).into_iter().flatten()
        {
            if let Some(file) = cohort.get("table").and_then(Value::as_str) {
                let path = folder.join(file);
                let (columns, file) = worker_table::read(&path)?;
                let name = cohort.get("name").and_then(Value::as_str).unwrap_or_default();
                self.context.table_files.insert(name.into(), (path, Arc::new(file)));
                cohort["table"] = columns.into();
            }
        }
        Ok(self)
    }

    /// The files that it was read from.
    fn inputs(&self) -> Vec<PathBuf> {
        self.file
            .iter()
            .chain(self.context.table_files.values().map(|(path, _)| path))
            .cloned()
            .collect()
    }

    /// The `[sweep]` table. The rest is checked point by point, since a point may complete it.
    #[doc(hidden)]
    pub fn sweep_keys(&self) -> Result<SweepKeys> {
        let (path, written) =
            (KeyPath::of("sweep"), self.table.get("sweep").cloned().unwrap_or(Table::new().into()));
        let table = Validator(&self.context.keys).value(
            &written,
            &FieldType::Table(SweepKeys::keys()),
            &path,
        );
        let read = |table: Value| {
            table
                .try_into()
                .map_err(|error| path.fault("the sweep cannot be read", error.message()))
        };
        table.and_then(read).map_err(|fault| self.blame(&fault))
    }

    /// The keys as they stand. Defaults stay out, for they may not suit the points of a sweep.
    #[doc(hidden)]
    pub fn written(&self) -> Table {
        let mut table = self.table.clone();
        self.fix_size(&mut table);
        table
    }

    /// Keeps the file's total as the crowd's size if a cohort takes the rest.
    fn fix_size(&self, table: &mut Table) {
        let mut cohorts = table.get("workers").and_then(Value::as_array).into_iter().flatten();
        let has_rest = cohorts.any(|cohort| cohort.get("count").is_some_and(Value::is_str));
        if let Some(size) = self.written_size.filter(|_| has_rest)
            && let Value::Table(crowd) = table.entry("crowd").or_insert_with(|| Table::new().into())
        {
            crowd.entry("size").or_insert(size.into());
        }
    }

    /// Whether this very key has been changed from outside the file.
    #[doc(hidden)]
    pub fn overrides(&self, key: &str) -> bool {
        self.path_of(key)
            .is_some_and(|path| self.overrides.iter().any(|change| change.path == path))
    }

    #[doc(hidden)]
    pub fn program_folder(&self) -> &Path {
        &self.context.program_folder
    }

    /// What results folders are named after.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        Path::new(&self.source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// An error that points at a key of the `[sweep]` table.
    #[doc(hidden)]
    pub fn sweep_error(&self, section: &str, key: &str, cause: &str, cure: &str) -> Error {
        self.blame(&KeyPath::of("sweep").key(section).key(key).fault(cause, cure))
    }

    fn blame(&self, fault: &Diagnostic) -> Error {
        let caused = |change: &&Override| {
            fault.key_path.is_within(&change.path) || change.path.is_within(&fault.key_path)
        };
        // The innermost change is the nearest to the fault.
        match self.overrides.iter().filter(caused).max_by_key(|change| change.path.0.len()) {
            Some(change) => fault.blame(&change.culprit),
            None => self.source.blame(fault),
        }
    }
}
