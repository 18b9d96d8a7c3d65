//! The file of `run --labels`: every label of replication 0, in the form that `audit` reads.

use std::path::Path;

use experiments::{Options, for_each_answer};
use market::error::IoContext;
use market::game::{Category, LabelName};

use crate::folder::sheet::{fields, number_or_text};
use crate::folder::{Command, Description, Folder, PartialFile, checksums, is_same_file};
use crate::{Error, Result, Scenario};

const COLUMNS: [&str; 5] = ["task", "worker", "label", "gold", "bonus"];

/// A file that the labels may be written to.
pub(crate) struct LabelsFile<'a> {
    scenario: &'a Scenario,
    folder: &'a Path,
    name: &'a str,
}

impl<'a> LabelsFile<'a> {
    /// Refuses an input, a file of the results in `out`, and without `force` an edited file.
    pub fn new(
        path: &'a Path,
        scenario: &'a Scenario,
        out: Option<&Path>,
        force: bool,
    ) -> Result<Self> {
        let is_taken = out.is_some_and(|out| Folder::would_write(out, Command::Run, path))
            || path.exists() && !path.is_file()
            || Description::of_scenario(Command::Run, scenario, "")
                .inputs
                .iter()
                .any(|input| is_same_file(input, path));
        let parts = path.parent().zip(path.file_name().and_then(|name| name.to_str()));
        match parts.filter(|_| !is_taken) {
            None => Err(Error::input(format!(
                "the labels cannot replace {}; name a new file, such as labels.csv",
                path.display()
            ))),
            Some((folder, name)) if !force && checksums::is_edited(folder, name) => {
                Err(Error::input(format!(
                    "{} was edited or holds other data; name a new file, or replace it with --force",
                    path.display()
                )))
            }
            Some((folder, name)) => Ok(Self { scenario, folder, name }),
        }
    }

    pub fn write(&self, options: &Options) -> Result<()> {
        let Self { scenario, folder, name } = *self;
        let model = scenario.world().rules().payment.needs.model.map(|_| "model");
        let mut table = csv::Writer::from_writer(PartialFile::create(folder, name)?);
        let path = table.get_ref().path().to_owned();
        table.write_record(COLUMNS.into_iter().chain(model)).cannot("write", &path)?;
        // Spelt once, since there may be a hundred million rows.
        let labels = &scenario.world().rules().tasks.labels;
        let names =
            Vec::from_iter(Category::all(labels.names().len()).map(|label| labels.name(label)));
        let spellings =
            fields(Vec::from_iter(names.iter().map(|name| number_or_text(&name.to_string()))));
        let spelt =
            |label: &LabelName| spellings.get(names.iter().position(|name| *name == label)?);
        for_each_answer(scenario, options, scenario.rounds(), |answer| {
            let task = format!("r{}-g{}-t{}", answer.round, answer.group, answer.task_number);
            let (labels, model) = (
                [&answer.report, &answer.truth].map(spelt),
                answer.model_label.as_ref().map(spelt),
            );
            table
                .serialize((task, answer.worker, labels, answer.stake, model.as_slice()))
                .cannot("write", &path)
        })?;
        PartialFile::finish_csv(table)
    }
}
