use std::path::Path;

use super::Runner;
use crate::Result;
use crate::audit::{Analysis, Audit, AuditSummary};
use crate::output::{Command, Fingerprint, Identity, files};

impl Runner {
    /// Reads real answers and applies the paper's estimator and payment rule, as `peerprice audit` does.
    pub fn audit(&self, audit: &Audit) -> Result<AuditSummary> {
        let analysis = audit.analyse()?;
        self.save_audit(&analysis, &audit_identity(&analysis), &audit.inputs())?;
        Ok(analysis.summary)
    }

    pub(crate) fn save_audit(&self, analysis: &Analysis, identity: &Identity, inputs: &[&Path]) -> Result<()> {
        self.claim(identity, inputs)?.map_or(Ok(()), |folder| files::audit(&folder, analysis))
    }
}

/// Depends on the answers and the options, and not on how the files spelt them.
pub(crate) fn audit_identity(Analysis { answers, summary, .. }: &Analysis) -> Identity {
    let mut fingerprint = Fingerprint::default();
    fingerprint.add(summary.bonus_sheet.bonus.to_le_bytes());
    fingerprint.add(&summary.scenario);
    answers.label_names.iter().for_each(|name| fingerprint.add(name));
    answers.task_ids.iter().chain(&answers.worker_ids).for_each(|id| fingerprint.add(id.as_bytes()));
    for task in answers.tasks() {
        let gold = answers.gold[task[0].task as usize].map_or(0, |yes| 1 + u32::from(yes));
        fingerprint.add(gold.to_le_bytes());
        task.iter().for_each(|answer| fingerprint.add((2 * answer.worker + u32::from(answer.yes)).to_le_bytes()));
    }
    fingerprint.identity(Command::Audit)
}
