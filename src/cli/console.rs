//! Standard output and standard error, neither of which may panic.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use market::error::IoContext;
use market::text::printable;
use serde::Serialize;
use tracing_subscriber::EnvFilter;

use crate::folder::{REPORT, SUMMARY, write_json};
use crate::{Error, Result, Runner};

pub(super) const STANDARD_OUTPUT: &str = "standard output";

pub(super) fn standard_output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::new(io::stdout().lock())
}

fn emit(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = standard_output();
    write(&mut out).and_then(|()| out.flush()).cannot("write to", STANDARD_OUTPUT)
}

pub(super) fn print(text: &str) -> Result<()> {
    emit(|out| out.write_all(printable(text).as_bytes()))
}

pub(super) fn print_json(body: &impl Serialize) -> Result<()> {
    emit(|out| write_json(out, body))
}

/// Prints a finished folder's summary, as JSON or as `text`, and says where its report is.
pub(super) fn print_results(folder: &Path, json: bool, text: &str) -> Result<()> {
    let whereabouts = format!("Report: {}", folder.join(REPORT).display());
    if !json {
        return print(&format!("{text}\n{whereabouts}\n"));
    }
    let mut summary = File::open(folder.join(SUMMARY)).cannot("read", folder.join(SUMMARY))?;
    note(&whereabouts);
    emit(|out| io::copy(&mut summary, out).map(drop))
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(super) fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

pub(super) fn is_closed_pipe(error: &Error) -> bool {
    let Error::Io { path, source, .. } = error else { return false };
    path == Path::new(STANDARD_OUTPUT) && source.kind() == ErrorKind::BrokenPipe
}

/// Shows a progress bar while `work` uses the runner, if standard error is a terminal.
pub(super) fn with_progress<T>(
    runner: Runner,
    work: impl FnOnce(&Runner) -> Result<T>,
) -> Result<T> {
    if !io::stderr().is_terminal() {
        return work(&runner);
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} so far, {eta} to go");
    let bar =
        ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let shown = bar.clone();
    let outcome = work(&runner.on_progress(move |progress| {
        if shown.length() != Some(progress.rounds_planned) {
            shown.set_length(progress.rounds_planned);
        }
        shown.set_position(progress.rounds_done);
    }));
    bar.finish_and_clear();
    outcome
}

/// Logs to standard error if `RUST_LOG` asks, unless the program has a subscriber already.
pub(super) fn start_logging() {
    if std::env::var_os(EnvFilter::DEFAULT_ENV).is_some() {
        let logger = tracing_subscriber::fmt()
            .with_env_filter(EnvFilter::from_default_env())
            .with_writer(io::stderr);
        let _ = logger.log_internal_errors(false).try_init();
    }
}
