//! What makes two results folders part of one experiment.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use experiments::{Shard, StressPlan};
use market::policy::PolicySpec;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Command;
use super::paths::IDENTITY;
use crate::Scenario;

/// Rises with each release that changes a seed's numbers, so that old and new never mix.
pub(super) const RESULTS_REVISION: u32 = 5;
/// A larger file named in a program's command is data, and is known by its first bytes.
const MAX_PROGRAM_BYTES: u64 = 64 << 20;

/// The contents of `experiment.json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub command: Command,
    pub results_revision: u32,
    /// A hash of the resolved experiment.
    pub experiment: String,
    /// A hash of the files that its external programs' commands name.
    pub programs: Option<String>,
    pub shard: Option<Shard>,
}

impl Identity {
    /// None if the folder holds no results.
    pub fn held_in(folder: &Path) -> Option<Self> {
        serde_json::from_reader(File::open(folder.join(IDENTITY)).ok()?.take(1 << 16)).ok()
    }

    /// Whether their replications may be joined, as far as the scenario can tell. A file that a
    /// program's command names may be its log, so `programs` is no proof of a difference.
    pub fn matches(&self, other: &Self) -> bool {
        *self == Self { programs: self.programs.clone(), ..other.clone() }
    }

    pub fn with_shard(&self, shard: Shard) -> Self {
        Self { shard: Some(shard).filter(|&shard| shard != Shard::WHOLE), ..self.clone() }
    }

    /// The same for all shards of one experiment.
    pub fn short_hash(&self) -> String {
        let whole = serde_json::json!([
            self.command,
            self.results_revision,
            self.experiment,
            self.programs
        ]);
        hex(Sha256::new_with_prefix(whole.to_string()))[..8].to_owned()
    }

    /// `results/NAME-HASH`.
    pub fn default_folder(&self, name: &str) -> PathBuf {
        let plain = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
        let name: String = name.chars().take(48).map(plain).collect();
        let shard = self.shard.map(|shard| format!("-shard-{}-of-{}", shard.index, shard.count));
        Path::new("results").join(format!(
            "{name}-{}{}",
            self.short_hash(),
            shard.unwrap_or_default()
        ))
    }
}

/// What a folder is named after, and first holds.
pub(crate) struct Description {
    pub identity: Identity,
    pub name: String,
    /// The contents of `scenario.toml`.
    pub scenario: String,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
}

impl Description {
    /// For a command that plays a scenario as it is written, with these `settings` of its own.
    pub fn of_scenario(command: Command, scenario: &Scenario, settings: &str) -> Self {
        let mut fingerprint = Fingerprint::default();
        fingerprint.add_scenario(scenario, None);
        fingerprint.add(settings);
        fingerprint.describe(command, scenario.name(), scenario.to_named_toml())
    }
}

/// Gathers everything that decides an experiment's results.
#[derive(Default)]
pub(crate) struct Fingerprint {
    experiment: Sha256,
    program_files: Vec<PathBuf>,
    inputs: BTreeSet<PathBuf>,
}

impl Fingerprint {
    pub fn add(&mut self, part: impl AsRef<[u8]>) {
        self.experiment.update((part.as_ref().len() as u64).to_le_bytes());
        self.experiment.update(part);
    }

    /// Adds a scenario as it is played, with its stress test and its programs.
    pub fn add_scenario(&mut self, scenario: &Scenario, plan: Option<&StressPlan>) {
        self.add_inputs(scenario.inputs());
        self.add(scenario.to_toml());
        self.add(plan.map(StressPlan::describe).unwrap_or_default());
        let world = scenario.world();
        let specs = world.policies();
        self.add_programs(specs.chain(plan.into_iter().flat_map(StressPlan::specs)), &world.folder);
    }

    /// Notes files that were read, which no result may replace.
    pub fn add_inputs(&mut self, files: &[PathBuf]) {
        self.inputs.extend(files.iter().cloned());
    }

    /// An edited script makes another experiment, though its scenario reads the same.
    pub fn add_programs<'a>(
        &mut self,
        specs: impl IntoIterator<Item = &'a PolicySpec>,
        folder: &Path,
    ) {
        for spec in specs {
            let PolicySpec::External(external) = spec else { continue };
            for file in external.command.iter().map(|word| folder.join(word)) {
                if !self.program_files.contains(&file) && file.is_file() {
                    self.program_files.push(file);
                }
            }
        }
    }

    /// Describes a folder whose `scenario.toml` is `scenario`.
    pub fn describe(
        self,
        command: Command,
        name: &str,
        scenario: impl Into<String>,
    ) -> Description {
        let contents = |file: &PathBuf| -> io::Result<Vec<u8>> {
            let mut bytes = Vec::new();
            File::open(file)?.take(MAX_PROGRAM_BYTES).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        let files = self.program_files.iter().filter_map(|file| contents(file).ok());
        let programs = (!self.program_files.is_empty())
            .then(|| hex(files.fold(Sha256::new(), Sha256::chain_update)));
        let identity = Identity {
            command,
            results_revision: RESULTS_REVISION,
            experiment: hex(self.experiment),
            programs,
            shard: None,
        };
        let inputs = self.inputs.into_iter().chain(self.program_files).collect();
        Description { identity, name: name.into(), scenario: scenario.into(), inputs }
    }
}

fn hex(hasher: Sha256) -> String {
    hasher.finalize().iter().take(16).map(|byte| format!("{byte:02x}")).collect()
}
