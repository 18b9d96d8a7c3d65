//! What a scenario's keys are read against.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use toml::Table;

use super::Registry;
use super::completion::completed;
use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::ScenarioKeys;
use super::validate::Validator;
use super::worker_table::TableFile;
use crate::key::Key;

#[derive(Clone, Debug)]
pub(super) struct ReadingContext {
    pub registry: Registry,
    /// Their choices are the registry's.
    pub keys: Arc<[Key]>,
    /// The files that cohorts' tables were read from, by cohort.
    pub table_files: BTreeMap<String, (PathBuf, Arc<TableFile>)>,
    pub program_folder: PathBuf,
}

impl ReadingContext {
    pub fn new(registry: Registry, program_folder: PathBuf) -> Self {
        Self {
            keys: ScenarioKeys::keys(&registry).into(),
            registry,
            table_files: BTreeMap::new(),
            program_folder,
        }
    }

    pub fn with_registry(self, registry: Registry) -> Self {
        Self { table_files: self.table_files, ..Self::new(registry, self.program_folder) }
    }

    /// These keys with their defaults, each checked by itself, though not yet against the others.
    pub fn checked(&self, written: &Table) -> Result<Table, Diagnostic> {
        Validator(&self.keys).table(&completed(written.clone()), &self.keys, &KeyPath::default())
    }
}
