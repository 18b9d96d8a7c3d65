//! What `peerprice audit` prints, writes and draws.

mod decisions;
mod experiment;
mod files;
mod report;
mod tables;
mod words;

pub(crate) use experiment::AuditExperiment;
pub(crate) use files::write_files;
pub(crate) use words::printout;
