//! A submitted sweep's folder: its jobs in the queue, its shards, and the scripts that fill it.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf, absolute};

use market::error::IoContext;
use market::text::{counted, shell_words};

use super::Request;
use super::client::{self, Client};
use super::options::SbatchOptions;
use super::record::{FolderJob, LOGS, RECORD, Role, Submissions, SweepKey};
use crate::cli::console::note;
use crate::commands::sweep::CheckedSweep;
use crate::folder::{Identity, JOURNAL, SCENARIO, write_whole};
use crate::{Error, Result, Shard};

pub(super) struct Site<'a> {
    pub request: &'a Request<'a>,
    pub sweep: &'a CheckedSweep<'a>,
    pub options: SbatchOptions,
    pub client: Client,
    /// An absolute path, which compute nodes can follow.
    pub root: PathBuf,
}

/// Refuses to begin in a default folder whose name a program could change by writing its log,
/// since the next call would look in another, and submit everything again.
pub(super) fn check_folder_is_stable(sweep: &CheckedSweep, out: &Path) -> Result<()> {
    let holds_sweep =
        |folder: &Path| Identity::held_in(folder).is_some_and(|held| held.matches(&sweep.identity));
    let default = sweep.identity.default_folder(&sweep.grid.sweep.draft.name());
    if out != default || sweep.identity.programs.is_none() || holds_sweep(out) {
        return Ok(());
    }
    let siblings = out.parent().and_then(|results| fs::read_dir(results).ok());
    let siblings = siblings.into_iter().flatten().flatten().map(|entry| entry.path());
    let cure = match siblings.filter(|folder| holds_sweep(folder)).min() {
        Some(begun) => format!("to carry on, add --out {}", shell_words([begun.to_string_lossy()])),
        None => "add --out DIR".into(),
    };
    Err(Error::input(format!(
        "with an external program, --slurm needs --out: the default folder's name changes with \
         any file that the program's command names, such as a log; {cure}"
    )))
}

impl<'a> Site<'a> {
    pub fn new(request: &'a Request, sweep: &'a CheckedSweep, out: &Path) -> Result<Self> {
        let mut options = SbatchOptions::new(&request.cluster.sbatch)?;
        let root = absolute(out).cannot("find", out)?;
        if root.to_str().is_none_or(|path| path.contains(['\t', '\n'])) {
            return Err(Error::input(format!(
                "squeue cannot show the path {root:?}; choose an --out in UTF-8, \
                 without tabs or line breaks"
            )));
        }
        let client = Client::new()?;
        if options.clusters.is_empty() {
            options.clusters.push(client.local_cluster.clone());
        }
        Ok(Self { request, sweep, options, client, root })
    }

    pub fn logs(&self) -> PathBuf {
        self.root.join(LOGS)
    }

    /// Keeps other submissions out. The folder's own lock must stay free for the merge.
    pub fn lock(&self) -> Result<File> {
        let logs = self.logs();
        fs::create_dir_all(&logs).cannot("create", &logs)?;
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let lock = options.open(logs.join(".lock")).cannot("write in", &logs)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Error::input(format!(
                    "another call is submitting jobs for {}; wait for it",
                    self.root.display()
                )));
            }
            Err(TryLockError::Error(_)) => {
                note("This file system has no locks, so never run two of these calls at once.");
            }
        }
        Ok(lock)
    }

    /// The folder's jobs, of whatever sweep, on every cluster that may have some.
    pub fn jobs(&self, saved: Option<&Submissions>) -> Result<Vec<FolderJob>> {
        let mut clusters: BTreeSet<_> = self.options.clusters.iter().collect();
        match saved {
            Some(saved) if !saved.clusters.is_empty() => clusters.extend(&saved.clusters),
            _ => clusters.extend([&self.client.local_cluster]),
        }
        let (logs, mut jobs) = (self.logs(), Vec::new());
        for cluster in clusters {
            let queue = self.client.queue(cluster).map_err(|error| {
                let mut advice = "Nothing is submitted while the queue is unknown.".to_owned();
                if !self.options.clusters.contains(cluster) && *cluster != self.client.local_cluster
                {
                    let record = logs.join(RECORD);
                    advice += &format!(" If `{cluster}` is gone, delete {}.", record.display());
                }
                client::advise(error, &advice)
            })?;
            jobs.extend(queue.into_iter().filter_map(|job| FolderJob::recognise(job, &logs)));
        }
        Ok(jobs)
    }

    /// The jobs of `record`. Any others in the folder are cancelled under `--force`, or refused.
    pub fn own_jobs(
        &self,
        record: &Submissions,
        saved: Option<&Submissions>,
    ) -> Result<Vec<FolderJob>> {
        let division = record.division();
        let (own, mut others): (Vec<_>, Vec<_>) =
            self.jobs(saved)?.into_iter().partition(|found| found.division == division);
        others.retain(|found| !found.job.is_completing);
        if let Some(other) = others.first().filter(|_| !self.request.out.force) {
            return Err(Error::input(format!(
                "job {} of another submission will write in {}; wait for it, \
                 choose another --out, or cancel it with --force",
                other.job.id,
                self.root.display()
            )));
        }
        // The merges go first, or the end of their arrays would start them.
        for role in [Role::Merge, Role::Array] {
            for id in self.cancel(&others, role)? {
                note(&format!("Cancelled job {id}, of the submission that this one replaces."));
            }
        }
        Ok(own)
    }

    /// Cancels those of `jobs` that have a role, and returns their numbers.
    pub fn cancel(&self, jobs: &[FolderJob], role: Role) -> Result<Vec<u64>> {
        let chosen = jobs.iter().filter(|found| found.role == role);
        let chosen: BTreeSet<_> = chosen.map(|found| (&found.job.cluster, found.job.id)).collect();
        chosen
            .into_iter()
            .map(|(cluster, id)| self.client.cancel(cluster, id).map(|()| id))
            .collect()
    }

    fn shard_folder(&self, record: &Submissions, index: u32) -> PathBuf {
        self.root.join(record.shards_folder()).join(index.to_string())
    }

    pub fn has_begun(&self, record: &Submissions) -> bool {
        (0..record.shards).any(|index| self.shard_folder(record, index).exists())
    }

    /// The shards that are neither `busy` nor finished. Any that holds another sweep is emptied,
    /// and under `--fresh` so is every one that is not busy.
    pub fn missing(&self, record: &Submissions, busy: &BTreeSet<u32>) -> Result<Vec<u32>> {
        let mut missing = Vec::new();
        for index in (0..record.shards).filter(|index| !busy.contains(index)) {
            let shard = Shard { index, count: record.shards };
            let folder = self.shard_folder(record, index);
            let wanted = self.sweep.identity.with_shard(shard);
            let Some(held) = Identity::held_in(&folder) else {
                missing.push(index);
                continue;
            };
            let is_foreign =
                SweepKey::of(&held) != SweepKey::of(&wanted) || held.shard != wanted.shard;
            if is_foreign {
                note(&format!("Shard {shard} holds another sweep's runs, so it starts again."));
            }
            if is_foreign || self.request.fresh {
                fs::remove_dir_all(&folder).cannot("remove", &folder)?;
                missing.push(index);
            } else if self.sweep.grid.unfinished(shard, &folder.join(JOURNAL)) > 0 {
                missing.push(index);
            }
        }
        if self.request.fresh && !busy.is_empty() {
            note(&format!(
                "--fresh leaves {} in the queue alone, with any runs that were saved before.",
                counted(busy.len() as u64, "shard")
            ));
        }
        Ok(missing)
    }

    /// Writes the array's script, and a scenario for it that no other sweep will replace.
    pub fn write_array_script(&self, record: &Submissions) -> Result<PathBuf> {
        let (shards, sweep) = (self.root.join(record.shards_folder()), self.sweep.grid.sweep);
        let scenario = shards.join(SCENARIO);
        write_whole(&scenario, |file| file.write_all(sweep.to_toml().as_bytes()))?;
        let programs = sweep.draft.program_folder();
        let programs = absolute(programs).cannot("find", programs)?;
        let mut words = vec![
            "sweep".into(),
            scenario.to_string_lossy().into_owned(),
            "--program-dir".into(),
            programs.to_string_lossy().into_owned(),
        ];
        words.extend(self.request.allow_external.then(|| "--allow-external".into()));
        words.extend(self.request.resume.then(|| "--resume".into()));
        words.extend(self.request.threads.map(|threads| format!("--threads={threads}")));
        let (words, shards) = (shell_words(words), shell_words([shards.to_string_lossy()]));
        let arguments = format!(
            "{words} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --out {shards}/\"$SLURM_ARRAY_TASK_ID\"",
            record.shards
        );
        self.write_script(&record.script(Role::Array), &arguments)
    }

    pub fn write_merge_script(&self, record: &Submissions) -> Result<PathBuf> {
        let shards = self.root.join(record.shards_folder());
        let words = ["merge", &shards.to_string_lossy(), "--out", &self.root.to_string_lossy()];
        self.write_script(&record.script(Role::Merge), &shell_words(words))
    }

    fn write_script(&self, name: &str, arguments: &str) -> Result<PathBuf> {
        let program = std::env::current_exe().cannot("find", "this program")?;
        let (program, script) = (shell_words([program.to_string_lossy()]), self.logs().join(name));
        write_whole(&script, |file| writeln!(file, "#!/bin/sh\nexec {program} {arguments}"))?;
        Ok(script)
    }

    /// The user's options may override the first of ours, and not the last.
    pub fn sbatch_options(&self, log: &str, last: Option<String>) -> Vec<String> {
        let mut options = vec![
            "--job-name=peerprice".into(),
            format!("--chdir={}", self.logs().display()),
            format!("--output={log}"),
        ];
        options.extend(self.request.threads.map(|threads| format!("--cpus-per-task={threads}")));
        options.extend(self.options.passed_on.iter().cloned().chain(last));
        options
    }
}
