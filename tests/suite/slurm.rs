//! The Slurm client, against stand-ins for its commands.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::support::{Workspace, assert_mentions, files_under, finish};

const SWEEP: &str = "sweep scenarios/colluders.toml --set rounds=20";

/// The file `queue` has a line for each job: cluster, number, task, state and script.
const PRELUDE: &str = r#"#!/bin/sh
cd "$(dirname "$0")/.."
echo "$(basename "$0") $*" >> calls
cluster=${SLURM_CLUSTERS:-home} tasks=${SBATCH_ARRAY_INX:-N/A} quiet=
for word; do case $word in
    --clusters=*) cluster=${word#*=} ;;
    --array=*) tasks=${word#*=} ;;
    --quiet) quiet=1 ;;
esac; done
"#;
const SBATCH: &str = r#"cluster=${SBATCH_CLUSTERS:-${cluster##*,}}
[ "$tasks" = N/A ] || tasks=$(for r in $(echo "$tasks" | tr , ' '); do seq "${r%-*}" "${r#*-}"; done)
if [ $(($(wc -l < queue) + $(echo "$tasks" | wc -l))) -gt "${LIMIT:-99}" ]; then
    echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1
fi
id=$(grep -c ^sbatch calls)
for task in $tasks; do
    printf '%s\t%s\t%s\tPENDING\t%s\n' "$cluster" "$id" "$task" "$word" >> queue
done
[ "$id" != "$FAULTY_JOB" ] || eval "$FAULT"
[ "$cluster" = home ] || id="$id;$cluster"
[ -n "$quiet" ] || echo "$id"
"#;
const SQUEUE: &str = r#"eval "$QUEUE_FAULT"
env | grep -q ^SQUEUE_ && exit
[ -z "$RUN_JOBS" ] || sh bin/run-jobs "$RUN_JOBS"
grep "^$cluster" queue | cut -f 2-
"#;
const SCANCEL: &str = r#"eval "$CANCEL_FAULT"
env | grep -q ^SCANCEL_ && exit
grep -v "^$cluster.$word[[:space:]]" queue > rest; mv rest queue
"#;
/// Empties the queue, and runs the jobs whose task matches the argument.
const RUN_JOBS: &str = r#"cut -f 3,5 queue | while read -r task script; do
    case $task in $1) SLURM_ARRAY_TASK_ID=$task sh "$script" >> jobs.log 2>&1 ;; esac
done
: > queue
"#;

struct Cluster(Workspace);

impl Cluster {
    fn new() -> Self {
        let workspace = Workspace::new();
        for (name, body) in [
            ("bin/sbatch", SBATCH),
            ("bin/squeue", SQUEUE),
            ("bin/scancel", SCANCEL),
            ("bin/scontrol", "echo 'ClusterName = home'"),
        ] {
            workspace.write("text", format!("{PRELUDE}{body}"));
            // Copied by another process: a file that any thread has open for writing cannot be run.
            finish(workspace.shell(&format!("mkdir -p bin; cp text {name}")), 0);
            fs::set_permissions(workspace.path(name), Permissions::from_mode(0o755)).unwrap();
        }
        workspace.write("bin/run-jobs", RUN_JOBS);
        workspace.write("queue", "");
        Self(workspace)
    }

    /// What a submission prints on its two streams. Later options override the usual ones.
    #[track_caller]
    fn call(&self, variables: &str, options: &str, status: i32) -> (String, String) {
        let usual = [("--tasks", "3"), ("--out", "out")].into_iter();
        let usual: String = usual
            .filter(|(name, _)| !options.contains(name))
            .map(|(name, value)| format!(" {name} {value}"))
            .collect();
        let script = format!(
            "PATH=$PWD/bin:$PATH; {variables} peerprice {SWEEP} --slurm --json{usual} {options} \
             || exit"
        );
        finish(self.0.shell(&script), status)
    }

    #[track_caller]
    fn submit(&self, variables: &str, options: &str) -> Value {
        serde_json::from_str(&self.call(variables, options, 0).0).unwrap()
    }

    /// Each job as `CLUSTER:NUMBER:TASK`.
    fn queue(&self) -> String {
        let job = |line: &str| line.split('\t').take(3).collect::<Vec<_>>().join(":");
        self.0.read("queue").lines().map(job).collect::<Vec<_>>().join(" ")
    }

    fn run_jobs(&self, tasks: &str) {
        finish(self.0.shell(&format!("sh bin/run-jobs '{tasks}'")), 0);
    }

    #[track_caller]
    fn assert_completes(&self, options: &str) {
        self.run_jobs("*");
        self.0.ok(&format!("{SWEEP} {options} --out whole"));
        assert_eq!(self.0.read("out/sweep.csv"), self.0.read("whole/sweep.csv"));
    }
}

const ALL_QUEUED: &str = "home:1:0 home:1:1 home:1:2 home:2:N/A";

#[test]
fn only_what_is_neither_finished_nor_queued_is_submitted() {
    let cluster = Cluster::new();
    assert_eq!(cluster.submit("", "")["submitted"], json!([0, 1, 2]));
    symlink("out", cluster.0.path("alias")).unwrap();
    assert_eq!(cluster.submit("", "--out alias --force")["under_way"], json!([0, 1, 2]));
    assert_eq!(cluster.queue(), ALL_QUEUED);

    // An unknown state counts as under way.
    let queue = cluster.0.read("queue").replace("\t1\tPENDING", "\t1\tTIMEOUT");
    cluster.0.write("queue", queue.replace("\t2\tPENDING", "\t2\tSPECIAL_EXIT"));
    assert_eq!(cluster.submit("", "")["submitted"], json!([1]));
    assert_eq!(cluster.queue(), "home:1:0 home:1:1 home:1:2 home:3:1 home:4:N/A");
    assert_mentions(&cluster.0.read("calls"), &["--dependency=afterany:1:3 "]);

    cluster.run_jobs("[01]");
    assert_eq!(cluster.submit("", "--tasks 5")["submitted"], json!([2]));
    cluster.assert_completes("");
}

#[test]
fn force_cancels_the_jobs_of_the_sweep_that_it_replaces() {
    let cluster = Cluster::new();
    cluster.submit("", "");
    let (scenario, old_jobs) = (cluster.0.read("out/scenario.toml"), cluster.0.read("queue"));
    cluster.call("", "--set seed=7", 2);
    cluster.call("CANCEL_FAULT='exit 1'", "--set seed=7 --force", 1);
    assert_eq!(cluster.queue(), ALL_QUEUED);
    assert_eq!(cluster.0.read("out/scenario.toml"), scenario);

    cluster.submit("SCANCEL_PARTITION=x", "--set seed=7 --force");
    assert_eq!(cluster.queue(), "home:3:0 home:3:1 home:3:2 home:4:N/A");
    cluster.assert_completes("--set seed=7");

    // Even a job that outlived its cancellation would play its own sweep.
    cluster.0.write("queue", old_jobs);
    cluster.run_jobs("[0-2]");
    assert_eq!(cluster.submit("", "--force")["submitted"], json!([]));
}

#[test]
fn jobs_on_another_cluster_are_found_there() {
    for (variables, options) in [
        ("", "--sbatch=--clusters=other"),
        ("", "--sbatch=-M --sbatch=home,other"),
        ("SBATCH_CLUSTERS=other", ""),
        ("SLURM_CLUSTERS=other", ""),
        // sbatch reads its variables in this order, then its options, and the last one holds.
        ("SBATCH_CLUSTERS=third SLURM_CLUSTERS=other", ""),
        ("SLURM_CLUSTERS=third", "--sbatch=-Mother"),
    ] {
        let cluster = Cluster::new();
        cluster.submit(variables, options);
        cluster.submit(variables, options);
        cluster.submit("", "");
        cluster.submit("SBATCH_CLUSTERS=third", "");
        assert_eq!(cluster.queue(), ALL_QUEUED.replace("home", "other"));
        cluster.submit("", "--set seed=7 --force");
        assert_eq!(cluster.queue(), "home:3:0 home:3:1 home:3:2 home:4:N/A");
    }
}

#[test]
fn no_variable_or_option_hides_a_job() {
    let cluster = Cluster::new();
    assert_eq!(cluster.submit("SBATCH_ARRAY_INX=0-1", "--sbatch=--quiet")["array_job"], 1);
    for name in ["PARTITION", "ACCOUNT", "NAMES", "QOS", "STATES", "LICENSES"] {
        cluster.submit(&format!("SQUEUE_{name}=x"), "");
    }
    assert_mentions(&cluster.call("", "--out new --sbatch=--test-only", 2).1, &["--test-only"]);
    assert_eq!(cluster.queue(), ALL_QUEUED);
}

#[test]
fn a_job_that_was_queued_but_not_recorded_is_not_submitted_again() {
    for (fault, status) in [("kill -9 $PPID; exit", 137), ("exit 1", 1), ("exit 0", 1)] {
        for job in [1, 2] {
            let cluster = Cluster::new();
            let variables = format!("SBATCH_CLUSTERS=other FAULTY_JOB={job} FAULT='{fault}'");
            cluster.call(&variables, "", status);
            assert_eq!(cluster.submit("", "--tasks 2")["submitted"], json!([]));
            assert_eq!(cluster.queue(), ALL_QUEUED.replace("home", "other"));
        }
    }
}

#[test]
fn nothing_is_submitted_while_the_queue_or_the_record_is_in_doubt() {
    let cluster = Cluster::new();
    cluster.submit("", "");
    assert_mentions(&cluster.call("QUEUE_FAULT='exit 3'", "", 1).1, &["squeue", "status: 3"]);
    cluster.call("QUEUE_FAULT='echo 1 0; exit'", "", 1);
    cluster.0.write("out/slurm/submissions.json", "{");
    assert_mentions(&cluster.call("", "", 2).1, &["submissions.json is damaged"]);
    fs::remove_dir_all(cluster.0.path("out")).unwrap();
    assert_mentions(&cluster.call("", "--tasks 2", 2).1, &["job 1", "--force"]);
    cluster.submit("", "");

    let lock = fs::File::open(cluster.0.path("out/slurm/.lock")).unwrap();
    lock.lock().unwrap();
    assert_mentions(&cluster.call("", "", 2).1, &["another call"]);
    assert_eq!(cluster.queue(), ALL_QUEUED);
}

#[test]
fn wait_returns_the_results_or_names_the_log() {
    let cluster = Cluster::new();
    let (_, errors) = cluster.call("SBATCH_WAIT=1 RUN_JOBS='[01N]*'", "", 1);
    assert_mentions(&errors, &["merge.log"]);
    let (printed, _) = cluster.call("RUN_JOBS='*'", "--sbatch=--wait", 0);
    assert_eq!(printed, cluster.0.read("out/summary.json"));
    assert!(!cluster.0.read("calls").contains("--wait"));
}

/// A cluster that runs its jobs whenever the queue is read, so a call that waits sees them end.
#[test]
fn sbatch_wait_is_read_as_sbatch_reads_a_flag() {
    let values = [("", true), ("YES", true), ("2", true), ("-1", true)];
    let others = ["false", "true", "No", "0", "00", "1x"].map(|value| (value, false));
    for (value, waits) in values.into_iter().chain(others) {
        let printed = Cluster::new().submit(&format!("SBATCH_WAIT={value} RUN_JOBS='*'"), "");
        assert_eq!(printed.get("points").is_some(), waits, "SBATCH_WAIT={value}");
    }
}

#[test]
fn a_limit_on_queued_jobs_is_explained_and_can_be_met() {
    let cluster = Cluster::new();
    let (_, errors) = cluster.call("LIMIT=3", "--tasks 9", 1);
    assert_mentions(&errors, &["AssocMaxSubmitJobLimit", "--tasks", "merge"]);
    assert_mentions(&cluster.call("LIMIT=3", "", 1).1, &["shards are queued", "--tasks"]);
    cluster.run_jobs("*");
    assert_eq!(cluster.submit("LIMIT=3", "")["submitted"], json!([]));
    cluster.assert_completes("");
}

#[test]
fn a_program_that_writes_to_a_file_in_its_command_stays_one_sweep() {
    let policy = r#"--allow-external --set 'workers.cartel.policy={kind="external",command=["true","log"]}'"#;
    let cluster = Cluster::new();
    cluster.0.write("scenarios/log", "");
    cluster.submit("", policy);
    cluster.0.write("scenarios/log", "started");
    assert_eq!(cluster.submit("", &format!("{policy} --force"))["submitted"], json!([]));
    assert_eq!(cluster.queue(), ALL_QUEUED);
}

#[test]
fn a_default_folder_that_a_log_would_rename_is_never_submitted_to_twice() {
    let cluster = Cluster::new();
    cluster.0.write("scenarios/log", "");
    let policy = r#"--set 'workers.cartel.policy={kind="external",command=["true","log"]}'"#;
    let call = |options: &str, status| {
        let command = format!("peerprice {SWEEP} --allow-external {policy} {options}");
        finish(cluster.0.shell(&format!("PATH=$PWD/bin:$PATH; {command}")), status)
    };
    assert_mentions(&call("--slurm", 2).1, &["add --out DIR"]);
    assert_eq!(cluster.queue(), "");

    // The first release submitted to the default folder, which a sweep that fails also leaves.
    call("", 1);
    call("--slurm --tasks 3", 0);
    cluster.0.write("scenarios/log", "started");
    assert_mentions(&call("--slurm", 2).1, &["add --out results/colluders-"]);
    assert_eq!(cluster.queue(), ALL_QUEUED);
}

#[test]
fn fresh_submits_finished_shards_again_but_none_that_is_queued() {
    let cluster = Cluster::new();
    cluster.submit("", "");
    cluster.assert_completes("");
    assert_eq!(cluster.submit("", "--fresh")["submitted"], json!([0, 1, 2]));
    let left = files_under(cluster.0.path("out"));
    assert!(
        !left.iter().any(|file| file.ends_with("journal.log") || file.ends_with("summary.json"))
    );
    assert_eq!(cluster.submit("", "--fresh")["submitted"], json!([]));
    assert_eq!(cluster.queue(), "home:3:0 home:3:1 home:3:2 home:5:N/A");
    cluster.assert_completes("");
}

#[test]
fn a_strangers_job_is_ignored_and_a_shard_of_another_sweep_starts_again() {
    let cluster = Cluster::new();
    cluster.submit("", "");
    let record: Value =
        serde_json::from_str(&cluster.0.read("out/slurm/submissions.json")).unwrap();
    let spoilt = format!("out/shards-{}-3/2", record["experiment"].as_str().unwrap());
    cluster.0.ok(&format!("{SWEEP} --set seed=7 --shard 2/3 --out {spoilt}"));
    cluster.0.write("queue", "home\t1\t1\tRUNNING\t/elsewhere/array-0-3.sh\n");

    assert_eq!(cluster.submit("", "")["submitted"], json!([0, 1, 2]));
    assert!(!cluster.0.path(&spoilt).exists());
}
