//! A command's results, kept in memory.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Column;

/// What a command writes and prints, as [`Runner::keeping`](crate::Runner::keeping) returns it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct KeptResults {
    /// What the command prints for people.
    pub printout: String,
    /// The named columns of each table of results, by its CSV file's name.
    pub tables: BTreeMap<String, Vec<(String, Column)>>,
    /// The other files, such as `summary.json`, `report.html`, `figures/regret.svg` and that
    /// figure's data, `figures/regret.csv`.
    pub documents: BTreeMap<String, String>,
}

/// Gathers results from all who hold a clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keeper(Arc<Mutex<KeptResults>>);

impl Keeper {
    pub fn results(&self) -> MutexGuard<'_, KeptResults> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
