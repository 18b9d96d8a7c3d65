//! Runs an audit, and saves its results.

use std::collections::BTreeSet;
use std::path::PathBuf;

use audit::{Analysis, Audit};
use experiments::{Engine, Options};
use serde_json::json;

use crate::Result;
use crate::commands::audit::{printout, write_files};
use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Fingerprint, Folder};

/// An audit's identity rests on its findings, so they are worked out before a folder is claimed.
pub(crate) struct AuditExperiment {
    pub analysis: Analysis,
    inputs: Vec<PathBuf>,
}

impl AuditExperiment {
    pub fn new(audit: &Audit) -> Result<Self> {
        let inputs = audit.inputs().iter().map(PathBuf::from).collect();
        Ok(Self { analysis: audit.analyse()?, inputs })
    }
}

impl Experiment for AuditExperiment {
    type Summary = ();

    fn describe(&self) -> Description {
        let stem = self.inputs.first().and_then(|file| file.file_stem());
        let name = stem.map_or("answers".into(), |stem| stem.to_string_lossy());
        let mut fingerprint = Fingerprint::default();
        add_analysis(&mut fingerprint, &self.analysis);
        fingerprint.add_inputs(&self.inputs);
        fingerprint.describe(Command::Audit, &name, &self.analysis.summary.scenario)
    }

    fn admit(&self, _: &Options) -> Result<Requirements> {
        Ok(Requirements::in_turn(BTreeSet::new()))
    }

    fn play(&mut self, _: &Engine, folder: Option<&Folder>) -> Result<()> {
        folder.map_or(Ok(()), |folder| write_files(folder, &self.analysis))
    }

    fn printout(&self, (): &()) -> String {
        printout(&self.analysis.summary)
    }
}

/// Depends on the answers and the options, and not on how the files spelt them.
fn add_analysis(
    fingerprint: &mut Fingerprint,
    Analysis { answers, payout, summary, .. }: &Analysis,
) {
    fingerprint.add(summary.bonus_sheet.bonus.to_le_bytes());
    fingerprint.add(&summary.scenario);
    let target = summary.labels_needed.map(|needed| needed.accuracy);
    let payout = payout.as_ref().map(|payout| (&payout.sheet, &payout.reason));
    fingerprint.add(json!([summary.rule, summary.bonus_sheet, target, payout]).to_string());
    summary.by_worker.iter().for_each(|worker| fingerprint.add(worker.bonus_cents.to_le_bytes()));
    answers.label_names.iter().for_each(|name| fingerprint.add(name));
    for id in answers.task_ids.iter().chain(answers.worker_ids.iter()) {
        fingerprint.add(id.as_bytes());
    }
    for (task, gold) in answers.tasks().zip(&answers.gold) {
        let gold = gold.map_or(0, |label| 1 + u32::from(label));
        fingerprint.add(gold.to_le_bytes());
        for answer in task {
            let label = u32::from(answer.label);
            fingerprint.add([answer.worker, label].map(u32::to_le_bytes).as_flattened());
        }
    }
}
