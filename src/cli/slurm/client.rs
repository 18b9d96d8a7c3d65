//! Slurm's own commands.

use std::env;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use market::error::IoContext;

use crate::{Error, Result};

/// Variables that would filter the queue, redirect a command, or give a job its parent's limits.
const WITHHELD_PREFIXES: [&str; 4] = ["SQUEUE_", "SCANCEL_", "SCONTROL_", "SLURM_MEM_PER_"];
const WITHHELD: [&str; 5] =
    ["SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_WAIT", "SLURM_CLUSTERS", "SLURM_CPUS_PER_TASK"];
/// A job in any other state, even an unknown one, may yet run.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// A job or an array task that has not ended.
pub(super) struct Job {
    pub cluster: String,
    pub id: u64,
    pub task: Option<u32>,
    /// Whether it has finished or been cancelled, and is being cleared from its node.
    pub is_completing: bool,
    pub script: PathBuf,
}

/// The commands of the cluster that this machine belongs to, which can reach the others.
pub(super) struct Client {
    pub local_cluster: String,
    local_array_limit: u32,
}

impl Client {
    pub fn new() -> Result<Self> {
        let configuration = output(command("scontrol").args(["show", "config"]))?;
        let name = configuration
            .lines()
            .find_map(|line| line.strip_prefix("ClusterName")?.split_once('='))
            .map_or("", |(_, name)| name.trim());
        Ok(Self { local_cluster: name.into(), local_array_limit: array_limit(&configuration) })
    }

    fn command(&self, program: &str, clusters: &str) -> Command {
        let mut command = command(program);
        // The option needs an accounting database, which a lone cluster may lack.
        if clusters != self.local_cluster {
            command.arg(format!("--clusters={clusters}"));
        }
        command
    }

    /// The most tasks that an array numbered from 0 may have on each of `clusters`.
    pub fn largest_array(&self, clusters: &[String]) -> Result<u32> {
        let mut largest = u32::MAX;
        for cluster in clusters {
            largest = largest.min(if *cluster == self.local_cluster {
                self.local_array_limit
            } else {
                array_limit(&output(self.command("scontrol", cluster).args(["show", "config"]))?)
            });
        }
        if largest == 0 {
            return Err(Error::input(
                "this cluster has job arrays switched off; submit `peerprice sweep --shard I/N` \
                 jobs yourself",
            ));
        }
        Ok(largest)
    }

    /// The user's jobs on one cluster.
    pub fn queue(&self, cluster: &str) -> Result<Vec<Job>> {
        let mut squeue = self.command("squeue", cluster);
        squeue.args(["--me", "--all", "--array", "--states=all", "--noheader"]);
        let listing = output(squeue.arg("--format=%F\t%K\t%T\t%o"))?;
        let lines: Vec<_> = listing
            .lines()
            .filter(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER: "))
            .collect();
        let jobs: Vec<_> = lines.iter().filter_map(|line| parse_job(cluster, line)).collect();
        // Stray lines may be another job's arguments, but a listing of nothing else is no empty
        // queue.
        if let ([], [line, ..]) = (&jobs[..], &lines[..]) {
            return Err(failure("squeue", format!("it answered `{line}`, not a list of jobs")));
        }
        Ok(jobs.into_iter().filter(|(_, state)| !ENDED.contains(state)).map(|job| job.0).collect())
    }

    /// Submits to one of `clusters`, and returns the job's number and that cluster.
    ///
    /// `sbatch` inherits `lock`, which thus stays held if this process is killed meanwhile.
    pub fn submit(
        &self,
        clusters: &[String],
        options: &[String],
        script: &Path,
        lock: &File,
    ) -> Result<(u64, String)> {
        let mut sbatch = self.command("sbatch", &clusters.join(","));
        sbatch.stdin(lock.try_clone().cannot("run", "sbatch")?);
        let answer = output(sbatch.args(options).arg("--parsable").arg(script))?;
        let job = answer.lines().rev().map(str::trim).find_map(|line| {
            let (id, cluster) = line.split_once(';').unwrap_or((line, clusters.first()?));
            Some((id.parse().ok()?, cluster.to_owned()))
        });
        job.ok_or_else(|| {
            failure("sbatch", format!("it answered `{}`, not a job's number", answer.trim()))
        })
    }

    /// Cancels a job, or a whole array.
    pub fn cancel(&self, cluster: &str, id: u64) -> Result<()> {
        let Err(error) = output(self.command("scancel", cluster).arg(id.to_string())) else {
            return Ok(());
        };
        // It may have ended by itself meanwhile.
        let remains = self.queue(cluster)?.iter().any(|job| job.id == id && !job.is_completing);
        if remains { Err(error) } else { Ok(()) }
    }
}

fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null());
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if WITHHELD.contains(&&*text) || WITHHELD_PREFIXES.iter().any(|p| text.starts_with(p)) {
            command.env_remove(&name);
        }
    }
    command
}

/// What a command prints, if it succeeds.
fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = match command.output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Err(Error::input(format!(
                "`{program}` was not found; use --slurm on a cluster's login node, or --shard \
                 without one"
            )));
        }
        output => output.cannot("run", &program)?,
    };
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(match String::from_utf8_lossy(&output.stderr).trim() {
        "" => failure(&program, format!("it gave no reason ({})", output.status)),
        reason => failure(&program, reason.to_owned()),
    })
}

fn failure(program: &str, reason: String) -> Error {
    Error::Io { action: "run", path: program.into(), source: io::Error::other(reason) }
}

/// Adds a line of advice to a command's failure.
pub(super) fn advise(error: Error, advice: &str) -> Error {
    let Error::Io { action, path, source } = error else { return error };
    Error::Io { action, path, source: io::Error::other(format!("{source}\n{advice}")) }
}

/// Whether `sbatch` may have been refused for the number of jobs that the user has queued.
pub(super) fn is_submit_limit(error: &Error) -> bool {
    let text = error.to_string();
    ["MaxSubmit", "GrpSubmit", "job submit limit"].iter().any(|sign| text.contains(sign))
}

/// A job and its state.
fn parse_job<'a>(cluster: &str, line: &'a str) -> Option<(Job, &'a str)> {
    let fields: Vec<_> = line.splitn(4, '\t').collect();
    let [id, task, state, script] = fields[..] else { return None };
    let job = Job {
        cluster: cluster.to_owned(),
        id: id.parse().ok()?,
        task: task.parse().ok(),
        is_completing: state == "COMPLETING",
        script: script.into(),
    };
    Some((job, state))
}

fn array_limit(configuration: &str) -> u32 {
    const SLURMS_DEFAULT: u32 = 1001;
    let setting = |name: &str| {
        let digits = configuration
            .split_once(name)?
            .1
            .trim_start_matches([' ', '='])
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        digits.parse().ok()
    };
    setting("MaxArraySize")
        .unwrap_or(SLURMS_DEFAULT)
        .min(setting("max_array_tasks").unwrap_or(u32::MAX))
}

/// Rising task numbers as Slurm writes them: `0-3,7`.
pub(super) fn ranges(tasks: &[u32]) -> String {
    let range = |run: &[u32]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    tasks.chunk_by(|one, next| one + 1 == *next).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stricter_of_slurms_two_array_limits_holds() {
        assert_eq!(array_limit("MaxArraySize            = 40\nMaxDBDMsgs = 0"), 40);
        assert_eq!(
            array_limit(
                "MaxArraySize = 4000\nSchedulerParameters = bf_continue,max_array_tasks=25,x=1"
            ),
            25
        );
    }

    #[test]
    fn neighbouring_tasks_form_ranges() {
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
