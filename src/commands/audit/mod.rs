//! What [`Runner::audit`](crate::Runner::audit) returns.

mod decisions;
mod figures;
mod files;
mod report;
mod tables;

use std::collections::BTreeSet;
use std::path::PathBuf;

use audit::{Analysis, Audit};
pub use audit::{
    AuditSummary, BonusLevel, BonusResponse, BonusSheet, CrowdComparison, DuplicatePair, GoldCheck,
    LabelQuality, LabelsNeeded, Pilot, PlatformSheet, Reading, RealAndSimulated, Signal, VotePoint,
    WorkerAudit,
};
use experiments::{Engine, Options};
use serde_json::json;

use super::{Experiment, Requirements};
use crate::Result;
use crate::folder::{Command, Description, Fingerprint, Folder};
use crate::report::Report;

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

    fn play(&mut self, _: &Engine, folder: &mut Folder) -> Result<()> {
        if folder.takes_results() { files::write_files(folder, &self.analysis) } else { Ok(()) }
    }

    fn report(&self, (): &()) -> Report {
        let names = self.inputs.iter().filter_map(|input| input.file_name());
        let names = Vec::from_iter(names.map(|name| name.to_string_lossy())).join(", ");
        let subject = if names.is_empty() { "a crowd's answers".into() } else { names };
        Report { subject, ..report::report(&self.analysis.summary) }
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
