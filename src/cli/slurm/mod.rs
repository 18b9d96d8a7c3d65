//! A sweep as a Slurm job array, with a merge that waits for it.
//!
//! The shards' journals say what is done and `squeue` says what is under way, so submitting
//! again asks only for the rest.

mod client;
mod options;
mod record;
mod site;

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{io, thread};

use clap::value_parser;
use market::error::IoContext;
use market::text::counted;
use serde::Serialize;

use self::record::{FolderJob, LOGS, Role, Submissions};
use self::site::{Site, check_folder_is_stable};
use super::Context;
use super::args::OutArgs;
use super::console::{note, print, print_json, print_results};
use crate::commands::sweep::CheckedSweep;
use crate::folder::{Identity, SUMMARY};
use crate::{Error, Result, Runner, Shard};

const DEFAULT_TASKS: u32 = 100;
const MERGE_LOG: &str = "merge.log";
/// The pause between looks at the queue doubles up to this, to spare the controller.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[group(id = "cluster")]
#[command(next_help_heading = "Slurm")]
pub(super) struct SlurmArgs {
    /// Submit the sweep as a job array and a merge; a second call submits only what is missing
    #[arg(long)]
    pub slurm: bool,
    /// How many array tasks share the sweep, within the cluster's limit [default: 100]
    #[arg(long, value_name = "N", requires = "slurm")]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(Shard::MAX_COUNT)))]
    tasks: Option<u32>,
    /// Pass an option on to sbatch, such as --sbatch=--time=2:00:00; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    #[arg(value_parser = options::split)]
    sbatch: Vec<options::Words>,
}

/// The parts of the command line that a submission depends on.
pub(super) struct Request<'a> {
    pub cluster: &'a SlurmArgs,
    pub out: &'a OutArgs,
    pub threads: Option<u16>,
    pub fresh: bool,
    pub resume: bool,
    pub allow_external: bool,
    pub context: &'a Context,
}

/// How a sweep stands after a call.
#[derive(Serialize)]
struct Status {
    shards: u32,
    submitted: Vec<u32>,
    under_way: BTreeSet<u32>,
    array_job: Option<u64>,
    merge_job: u64,
}

pub(super) fn submit(
    request: &Request,
    runner: &Runner,
    sweep: &CheckedSweep,
    out: &Path,
) -> Result<()> {
    check_folder_is_stable(sweep, out)?;
    let site = Site::new(request, sweep, out)?;
    let largest_array = site.client.largest_array(&site.options.clusters)?;
    let tasks = request.cluster.tasks.unwrap_or(DEFAULT_TASKS).min(largest_array);
    let shards = sweep.grid.entries(Shard::WHOLE).take(tasks as usize).count() as u32;
    let held = Identity::held_in(out);
    let load = || -> Result<_> {
        let saved = Submissions::load(&site.root)?;
        let ours = saved.clone().filter(|saved| saved.is_for(&sweep.identity));
        Ok((ours.unwrap_or_else(|| Submissions::new(&sweep.identity, shards)), saved))
    };
    let is_begun = held.as_ref().is_some_and(|held| held.matches(&sweep.identity))
        && (out.join(SUMMARY).exists() || site.has_begun(&load()?.0));
    if is_begun && !sweep.grid.own_code.is_empty() && !request.fresh && !request.resume {
        return Err(Error::input(format!(
            "your own code has played runs in {}; add --resume if it has not changed since, or \
             else --fresh",
            out.display()
        )));
    }
    let is_complete = || !request.fresh && out.join(SUMMARY).exists();
    let print_complete =
        || print_results(out, request.out.json, "The sweep is complete, so nothing was submitted.");

    if request.out.force && site.logs().is_dir() {
        // Another sweep's jobs must go before the files that they read do.
        let (_lock, (record, saved)) = (site.lock()?, load()?);
        site.own_jobs(&record, saved.as_ref())?;
    }
    let description = sweep.describe(Shard::WHOLE);
    runner.clone().fresh(false).reserve(&description)?;
    if is_complete() {
        return print_complete();
    }
    let lock = site.lock()?;
    let (mut record, saved) = load()?;
    let mut jobs = site.own_jobs(&record, saved.as_ref())?;
    // The merge may have ended just before the queue was read.
    if is_complete() {
        return print_complete();
    }
    if request.fresh {
        // A merge that is left in the queue would join the shards that are about to go.
        site.cancel(&jobs, Role::Merge)?;
        jobs.retain(|found| found.role != Role::Merge);
        runner.reserve(&description)?;
    }
    if jobs.is_empty() && !site.has_begun(&record) {
        record = Submissions::new(&sweep.identity, shards);
    }
    if request.cluster.tasks.is_some_and(|asked| asked != record.shards) {
        note(&format!(
            "The array has {}: the first submission, the runs or the cluster allow no other.",
            counted(record.shards.into(), "task")
        ));
    }
    let status = submit_missing(&site, &mut record, &jobs, &lock)?;
    drop(lock);

    if site.options.wait {
        note(&status.describe(out));
        wait(&site, &record)?;
        return print_results(out, request.out.json, "The sweep is complete.");
    }
    if request.out.json {
        return print_json(&status);
    }
    let how = match (request.fresh, sweep.grid.own_code.is_empty()) {
        (true, true) => ", without --fresh,",
        (true, false) => ", with --resume for --fresh,",
        (false, true) => "",
        (false, false) => ", with --resume,",
    };
    print(&format!(
        "{}\nRun this command again{how} to see how it stands, or to resubmit what failed.\n",
        status.describe(out)
    ))
}

/// Queues the shards that `jobs` and the journals leave, and sees that one merge waits for all.
fn submit_missing(
    site: &Site,
    record: &mut Submissions,
    jobs: &[FolderJob],
    lock: &File,
) -> Result<Status> {
    let with_role = |role| jobs.iter().filter(move |found| found.role == role).map(|one| &one.job);
    let under_way = with_role(Role::Array).filter_map(|job| job.task).collect();
    let submitted = site.missing(record, &under_way)?;
    let mut awaited: BTreeSet<u64> = with_role(Role::Array).map(|job| job.id).collect();
    let mut merge = with_role(Role::Merge).find(|job| !job.is_completing).map(|job| job.id);

    // A job can wait only for jobs on its own cluster.
    let mut clusters = site.options.clusters.clone();
    if let Some(FolderJob { job, .. }) = jobs.first() {
        if !clusters.contains(&job.cluster) {
            note(&format!("The sweep stays on the cluster `{}`, where it has jobs.", job.cluster));
        }
        clusters = vec![job.cluster.clone()];
    }
    record.clusters = clusters.iter().cloned().collect();
    record.save(&site.root)?;

    let mut array_job = None;
    if !submitted.is_empty() {
        // Cancelled first, so that a merge in the queue always waits for every array there.
        site.cancel(jobs, Role::Merge)?;
        merge = None;
        let script = site.write_array_script(record)?;
        let array = format!("--array={}", client::ranges(&submitted));
        let options = site.sbatch_options("shard-%a.log", Some(array));
        let (id, cluster) = (site.client.submit(&clusters, &options, &script, lock))
            .map_err(|error| explain_refusal(error, Role::Array))?;
        array_job = Some(id);
        awaited.insert(id);
        clusters = vec![cluster];
    }
    let merge_job = match merge {
        Some(id) => id,
        None => {
            let script = site.write_merge_script(record)?;
            // After any ending, so that a failed task leaves a log that names it, not a job that
            // waits for ever.
            let ids: String = awaited.iter().map(|id| format!(":{id}")).collect();
            let dependency = (!ids.is_empty()).then(|| format!("--dependency=afterany{ids}"));
            let options = site.sbatch_options(MERGE_LOG, dependency);
            let submitted = site.client.submit(&clusters, &options, &script, lock);
            submitted.map_err(|error| explain_refusal(error, Role::Merge))?.0
        }
    };
    Ok(Status { shards: record.shards, submitted, under_way, array_job, merge_job })
}

fn explain_refusal(error: Error, role: Role) -> Error {
    let advice = match (role, client::is_submit_limit(&error)) {
        (Role::Array, true) => {
            "Each array task counts towards a limit on queued jobs, and so does the merge: give \
             --tasks at least one less than the room that you have, or wait for jobs to end."
        }
        (Role::Merge, true) => {
            "The shards are queued or finished, but the merge counts towards a limit on queued \
             jobs too. Once a task has ended, run this command again to submit the merge. \
             A smaller --tasks leaves a new sweep room for it."
        }
        (_, false) => "Run this command again to submit what did not reach the queue.",
    };
    client::advise(error, advice)
}

/// Returns once the sweep's jobs have left the queue, with an error unless they completed it.
fn wait(site: &Site, record: &Submissions) -> Result<()> {
    let (division, mut pause) = (record.division(), Duration::from_millis(250));
    while site.jobs(Some(record))?.iter().any(|found| found.division == division) {
        let start = Instant::now();
        while start.elapsed() < pause {
            if site.request.context.cancel.is_cancelled() {
                note("The jobs stay in the queue.");
                return Err(Error::Interrupted);
            }
            thread::sleep(Duration::from_millis(50));
        }
        pause = LONGEST_PAUSE.min(2 * pause);
    }
    let is_ours = Identity::held_in(&site.root).is_some_and(|held| record.is_for(&held));
    if is_ours && site.root.join(SUMMARY).exists() {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "its jobs have ended; see {}, and run this command again to resubmit what failed",
        site.logs().join(MERGE_LOG).display()
    )))
    .cannot("complete", &site.root)
}

impl Status {
    fn describe(&self, out: &Path) -> String {
        let Self { shards, merge_job, .. } = self;
        let (missing, busy) = (self.submitted.len(), self.under_way.len());
        let submitted = self.array_job.map_or("Submitted no shard".into(), |job| {
            format!("Submitted {} as job {job}", counted(missing as u64, "shard"))
        });
        let finished = (*shards as usize).saturating_sub(missing + busy);
        format!(
            "{submitted}; of {shards} in all, {finished} are finished and {busy} under way.\n\
             Job {merge_job} will merge them into {}, with the logs in its folder `{LOGS}`.",
            out.display()
        )
    }
}
