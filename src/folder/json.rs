//! JSON documents, as `--json` prints them.

use std::io::{self, Write};

use market::scenario::FORMAT;
use serde::Serialize;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize)]
struct Document<T> {
    format: u32,
    version: &'static str,
    #[serde(flatten)]
    body: T,
}

/// Writes one JSON document, headed by its format and this crate's version.
pub(crate) fn write_json(mut out: impl Write, body: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, &Document { format: FORMAT, version: VERSION, body })?;
    writeln!(out)
}
