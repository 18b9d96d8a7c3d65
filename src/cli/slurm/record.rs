//! A folder's record of its submissions, and which jobs in the queue belong to the folder.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use market::error::IoContext;
use serde::{Deserialize, Serialize};

use super::client::Job;
use crate::folder::{Identity, is_same_file, write_json, write_whole};
use crate::{Error, Result, Shard};

/// The folder, within the results, of the record, the scripts and the logs.
pub(super) const LOGS: &str = "slurm";
pub(super) const RECORD: &str = "submissions.json";

/// What makes two calls one sweep. The programs' files are left out: a program may write to them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct SweepKey {
    experiment: String,
    results_revision: u32,
}

impl SweepKey {
    pub fn of(identity: &Identity) -> Self {
        Self {
            experiment: identity.experiment.clone(),
            results_revision: identity.results_revision,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Array,
    Merge,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Array => "array",
            Self::Merge => "merge",
        }
    }
}

/// How one sweep has been submitted.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Submissions {
    /// The short hash in the names of the shards' folder and the scripts.
    experiment: String,
    sweep: Option<SweepKey>,
    /// Fixed once a shard is queued or begun, since it decides which runs a shard holds.
    pub shards: u32,
    /// Where jobs may be. It is saved before they are submitted.
    #[serde(default)]
    pub clusters: BTreeSet<String>,
}

impl Submissions {
    pub fn new(identity: &Identity, shards: u32) -> Self {
        Self {
            experiment: Identity { programs: None, ..identity.clone() }.short_hash(),
            sweep: Some(SweepKey::of(identity)),
            shards,
            clusters: BTreeSet::new(),
        }
    }

    /// The record in the results folder `root`.
    pub fn load(root: &Path) -> Result<Option<Self>> {
        let file = root.join(LOGS).join(RECORD);
        let bytes = match fs::read(&file) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            bytes => bytes.cannot("read", &file)?,
        };
        let Some(record) = serde_json::from_slice(&bytes).ok().filter(Self::is_valid) else {
            return Err(Error::input(format!(
                "{} is damaged; delete it, and give the same --tasks and --sbatch as before",
                file.display()
            )));
        };
        Ok(Some(record))
    }

    fn is_valid(&self) -> bool {
        (1..=Shard::MAX_COUNT).contains(&self.shards)
            && self.experiment.chars().all(|digit| digit.is_ascii_hexdigit())
    }

    pub fn save(&self, root: &Path) -> Result<()> {
        write_whole(&root.join(LOGS).join(RECORD), |file| write_json(file, self))
    }

    pub fn is_for(&self, identity: &Identity) -> bool {
        self.sweep == Some(SweepKey::of(identity))
    }

    /// Names the experiment and its division into shards.
    pub fn division(&self) -> String {
        format!("{}-{}", self.experiment, self.shards)
    }

    pub fn shards_folder(&self) -> String {
        format!("shards-{}", self.division())
    }

    /// `squeue` shows a script's path, so this name identifies even a job that was never recorded.
    pub fn script(&self, role: Role) -> String {
        format!("{}-{}.sh", role.name(), self.division())
    }
}

/// A job that writes in the results folder.
pub(super) struct FolderJob {
    pub job: Job,
    pub role: Role,
    /// The [`Submissions::division`] that it works on.
    pub division: String,
}

impl FolderJob {
    /// None if the job has nothing to do with the folder whose logs are in `logs`.
    pub fn recognise(job: Job, logs: &Path) -> Option<Self> {
        let (role, division) =
            job.script.file_name()?.to_str()?.strip_suffix(".sh")?.split_once('-')?;
        let role = [Role::Array, Role::Merge].into_iter().find(|known| known.name() == role)?;
        let division = division.to_owned();
        is_same_file(job.script.parent()?, logs).then_some(Self { job, role, division })
    }
}
