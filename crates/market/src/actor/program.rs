//! The actor that owns an external program, and trusts it with nothing.

use std::io::{self, Write};
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use rand::RngCore;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;
use tokio_util::codec::{FramedRead, LinesCodec, LinesCodecError};

use super::Replication;
use super::protocol::{ProtocolMessage, VERSION};
use crate::game::{Purpose, StreamOwner};
use crate::policy::External;
use crate::scenario::RolePolicy;
use crate::text::{printable, shorten};
use crate::{Error, Result};

/// The longest answer, and the most that may go to standard error before one.
const MAX_BYTES: usize = 1 << 20;
/// How long a failed program gets to finish its last words.
const GRACE: Duration = Duration::from_millis(300);

const FOLDER_TIP: &str = "; its files are sought in the scenario's folder, or in --program-dir";

/// From a worker to its program's actor.
pub(super) struct ProgramRequest {
    pub line: String,
    pub wants_answer: bool,
    pub reply: oneshot::Sender<Result<String, String>>,
}

/// One process, serving one role's workers in one group.
pub(super) struct Program {
    replication: Arc<Replication>,
    /// From the workers, one at a time. It closes when the last of them has ended.
    requests: mpsc::Receiver<ProgramRequest>,
    process: Process,
    input: ChildStdin,
    answers: FramedRead<ChildStdout, LinesCodec>,
    watchdog: Watchdog,
    /// Goes out ahead of the next line.
    greeting: String,
    has_answered: bool,
}

impl Program {
    pub fn start(
        external: &External,
        replication: &Arc<Replication>,
        part: &RolePolicy,
        group: usize,
    ) -> Result<(Self, mpsc::Sender<ProgramRequest>)> {
        let cohort = &part.cohort;
        let mut process =
            Process::spawn(&external.command, &replication.world.folder).map_err(|error| {
                let cure = if external.command[0].contains(' ') {
                    "; give each word its own item in the list"
                } else {
                    FOLDER_TIP
                };
                let cause = format!("cannot start `{}`: {error}{cure}", external.command[0]);
                failure(replication, cohort, 1, cause)
            })?;
        let child = &mut process.child;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((input, output), errors) = pipes.expect("all three pipes were asked for");

        // The cohort's seed, not the role's, so that a switch in a stress test changes no draws.
        let first_worker = part.first_worker;
        let mut seeds = replication
            .stream_seed()
            .stream(StreamOwner::Worker(first_worker), Purpose::ProgramSeed);
        let seed = [seeds.next_u32(), seeds.next_u32()][group];
        let (line, requests) = mpsc::channel(1);
        let program = Self {
            replication: replication.clone(),
            requests,
            process,
            input,
            answers: FramedRead::new(output, LinesCodec::new_with_max_length(MAX_BYTES)),
            watchdog: Watchdog {
                cohort: cohort.to_string(),
                patience: Duration::from_secs_f64(external.timeout),
                errors: Some(BufReader::new(errors)),
                partial_line: Vec::new(),
            },
            greeting: ProtocolMessage::Start { protocol: VERSION, seed, cohort, group }.to_line(),
            has_answered: false,
        };
        Ok((program, line))
    }

    pub async fn run(mut self) -> Result<()> {
        while let Some(request) = self.requests.recv().await {
            let outcome = self.serve(request.line, request.wants_answer).await;
            let failed = outcome.is_err();
            // The worker passes a failure on, with its own number and round.
            if request.reply.send(outcome).is_err() || failed {
                return Ok(());
            }
        }
        let (replication, cohort) = (self.replication.clone(), self.watchdog.cohort.clone());
        self.finish()
            .await
            .map_err(|cause| failure(&replication, &cohort, replication.last_round, cause))
    }

    async fn serve(&mut self, line: String, wants_answer: bool) -> Result<String, String> {
        let line = std::mem::take(&mut self.greeting) + &line;
        let conversation = async {
            self.input.write_all(line.as_bytes()).await.ok()?;
            if wants_answer { self.answers.next().await } else { Some(Ok(String::new())) }
        };
        match self.watchdog.attend(conversation, "answer").await? {
            Some(Ok(answer)) => {
                self.has_answered |= wants_answer;
                Ok(answer)
            }
            Some(Err(LinesCodecError::MaxLineLengthExceeded)) => {
                Err("its program flooded its output with a line of over 1 MiB".into())
            }
            Some(Err(LinesCodecError::Io(error))) => {
                Err(format!("its program's answer cannot be read: {error}"))
            }
            None => {
                self.watchdog.hear_out().await;
                let tip = if self.has_answered { "" } else { FOLDER_TIP };
                match timeout(GRACE, self.process.child.wait()).await {
                    Ok(Ok(status)) => Err(format!("its program ended early, with {status}{tip}")),
                    _ => Err("its program closed its standard input or output".into()),
                }
            }
        }
    }

    async fn finish(self) -> Result<(), String> {
        let Self { mut input, mut answers, mut process, mut watchdog, greeting, .. } = self;
        let farewell = async {
            // A program may leave as soon as it has given its last answer.
            let _ = input.write_all((greeting + &ProtocolMessage::End.to_line()).as_bytes()).await;
            drop(input);
            tokio::select! {
                biased;
                Some(Ok(extra)) = answers.next() => {
                    Err(format!("it wrote `{}` after its last answer", shorten(&extra, 120)))
                }
                status = process.child.wait() => match status {
                    Ok(status) if status.success() => Ok(()),
                    Ok(status) => Err(format!("it ended with {status}")),
                    Err(error) => Err(error.to_string()),
                },
            }
        };
        let outcome = watchdog.attend(farewell, "exit").await.flatten();
        drop(process);
        watchdog.hear_out().await;
        outcome
    }
}

fn failure(replication: &Replication, cohort: &str, round: u64, cause: String) -> Error {
    replication.failure(format!("the program of cohort \"{cohort}\""), round, cause)
}

/// Keeps time, and passes the program's standard error on under its cohort's name.
struct Watchdog {
    cohort: String,
    patience: Duration,
    errors: Option<BufReader<ChildStderr>>,
    partial_line: Vec<u8>,
}

impl Watchdog {
    async fn attend<T>(
        &mut self,
        work: impl Future<Output = T>,
        awaited: &str,
    ) -> Result<T, String> {
        let patience = self.patience;
        tokio::select! {
            biased;
            outcome = work => Ok(outcome),
            () = sleep(patience) => Err(format!(
                "its program did not {awaited} within the time-out of {} s; \
                 flush each answer, or raise the policy's `timeout`",
                patience.as_secs_f64()
            )),
            true = self.relay_errors() => {
                Err("its program flooded its standard error with over 1 MiB".into())
            }
        }
    }

    async fn hear_out(&mut self) {
        let _ = timeout(GRACE, self.relay_errors()).await;
    }

    /// Relays lines until the stream ends, or returns true once they amount to a flood.
    async fn relay_errors(&mut self) -> bool {
        let mut relayed = 0;
        while let Some(errors) = &mut self.errors {
            let room = MAX_BYTES.saturating_sub(relayed + self.partial_line.len()) as u64;
            if room == 0 {
                return true;
            }
            if errors.take(room).read_until(b'\n', &mut self.partial_line).await.unwrap_or(0) == 0 {
                self.errors = None;
            }
            if !self.partial_line.is_empty() {
                let line = String::from_utf8_lossy(&self.partial_line);
                let _ = writeln!(
                    io::stderr(),
                    "[{}] {}",
                    self.cohort,
                    printable(&shorten(line.trim_end(), 4096))
                );
                relayed += std::mem::take(&mut self.partial_line).len();
            }
        }
        false
    }
}

/// A child that is killed when dropped, along with any children of its own.
struct Process {
    child: Child,
    #[cfg(unix)]
    group: Option<rustix::process::Pid>,
}

impl Process {
    fn spawn(command: &[String], folder: &Path) -> io::Result<Self> {
        let (name, folder) = (Path::new(&command[0]), std::path::absolute(folder)?);
        // A bare name is looked up on the PATH, as a shell would.
        let mut builder = Command::new(if name.components().count() > 1 {
            folder.join(name)
        } else {
            name.to_owned()
        });
        builder.args(&command[1..]).current_dir(folder).kill_on_drop(true);
        builder.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        builder.process_group(0);
        let child = builder.spawn()?;
        Ok(Self {
            #[cfg(unix)]
            group: child.id().and_then(|id| rustix::process::Pid::from_raw(id as i32)),
            child,
        })
    }
}

#[cfg(unix)]
impl Drop for Process {
    fn drop(&mut self) {
        if let Some(group) = self.group {
            // It fails only if the whole group has already ended.
            let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
        }
    }
}
