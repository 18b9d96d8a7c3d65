//! `audit`. `peerprice._frames` has turned any DataFrame into a named table in JSON Lines.

use std::path::PathBuf;

use peerprice::Audit;
use peerprice::cli::options::Given;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::{Call, Work, keeping};
use crate::options::Options;
use crate::values::to_argument;

type NamedTable = (String, PyBackedBytes);
type Setter<T> = fn(Audit, T) -> Audit;
type TableSetter = fn(Audit, String, PyBackedBytes) -> Audit;

const LABELS_BY_TASK: [(&str, Setter<PathBuf>, TableSetter); 2] = [
    ("gold", Audit::gold_file, Audit::gold_table),
    ("model_labels", Audit::model_labels_file, Audit::model_labels_table),
];

pub fn audit(call: &Call<'_>) -> PyResult<Work> {
    let options = &call.options;
    let mut audit = sources(options)?;
    // Python gives this option as a dict, and the others as the command line does.
    for (old, new) in options.entries("map")? {
        audit = audit.map_label(old, to_argument(&new, "map")?);
    }
    let audit = options.declared::<Given<_>>()?.over(audit);
    keeping(call.writer()?, move |runner| runner.audit(&audit))
}

fn sources(options: &Options<'_>) -> PyResult<Audit> {
    let answers = options.take_or_none("answers")?;
    let mut audit = match answers.extract::<Vec<NamedTable>>() {
        Ok(tables) => Audit::of_tables(tables),
        Err(_) => Audit::of_files(answers.extract::<Vec<PathBuf>>()?),
    };
    for (option, of_file, of_table) in LABELS_BY_TASK {
        let Some(source) = options.take(option)? else { continue };
        audit = match source.extract::<NamedTable>() {
            Ok((name, table)) => of_table(audit, name, table),
            Err(_) => of_file(audit, source.extract()?),
        };
    }
    Ok(audit)
}
