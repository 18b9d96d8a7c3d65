//! The one way in which a command claims its folder, resumes from the journal, and finishes.

use experiments::{Engine, Journal};
use market::text::counted;

use super::Runner;
use crate::commands::Experiment;
use crate::folder::{Claim, Description, Folder, Identity, Licence, SUMMARY};
use crate::report::Report;
use crate::{Error, Result};

impl Runner {
    pub(crate) fn conduct<E: Experiment>(&self, experiment: &mut E) -> Result<E::Summary> {
        if self.out.is_some() || self.keeper.is_some() {
            return Ok(self.record(experiment)?.0);
        }
        let (room, journal) = (experiment.admit(&self.options)?.room, Journal::temporary());
        experiment.play(&Engine::new(&self.options, &journal, room), &mut Folder::default())
    }

    /// Plays an experiment into its folder, and then reports on it.
    pub(crate) fn record<E: Experiment>(&self, experiment: &mut E) -> Result<(E::Summary, Report)> {
        let (options, requirements) = (&self.options, experiment.admit(&self.options)?);
        // Nothing can tell whether a program, or anything that it reads, has changed.
        let may_be_stale = !requirements.own_code.is_empty() && !self.resume && !self.fresh;
        let description = experiment.describe();
        let had_work =
            self.out.as_ref().is_some_and(|out| Claim::has_saved_work(out, &description.identity));
        let is_finished = self.out.as_ref().is_some_and(|out| experiment.is_finished_in(out));
        let mut folder = self.claim(&description, self.fresh || may_be_stale, is_finished)?;
        if may_be_stale && had_work {
            options.notify(format!(
                "Your own code played the saved {}s, so they are played again. If it has not \
                 changed, --resume reuses them.",
                E::SAVES
            ));
        }

        let journal = folder.journal()?;
        if journal.inherited > 0 {
            let saved = counted(journal.inherited as u64, &format!("saved {}", E::SAVES));
            options.notify(format!("Reused {saved}; --fresh reuses none."));
        }
        let engine = Engine::new(options, &journal, requirements.room);
        let summary = experiment.play(&engine, &mut folder).inspect_err(|error| {
            if let Some(path) = folder.earlier_results() {
                options.notify(format!("{} still holds its earlier results.", path.display()));
            }
            if may_be_stale && matches!(error, Error::Interrupted) && !journal.entries().is_empty()
            {
                options
                    .notify("To carry on with what your own code has played, add --resume.".into());
            }
        })?;
        drop(journal);
        let report = experiment.report(&summary);
        if experiment.has_page() {
            report.save(&folder)?;
        }
        folder.finish(E::KEEPS_JOURNAL)?;
        self.keeper.iter().for_each(|keeper| keeper.results().printout = report.printout());
        Ok((summary, report))
    }

    /// Gives the folder to a sweep that other processes will fill. They take a folder without a
    /// summary as their cue, so whatever is replaced must go at once.
    pub(crate) fn reserve(&self, sweep: &Description) -> Result<()> {
        let held = self.out.as_deref().and_then(Identity::held_in);
        let is_finished = self.out.as_ref().is_some_and(|out| out.join(SUMMARY).exists());
        let folder = self.claim(sweep, self.fresh, is_finished)?;
        if self.fresh || held.as_ref() != Some(&sweep.identity) {
            folder.finish(true)?;
        }
        Ok(())
    }

    fn claim(&self, description: &Description, fresh: bool, is_finished: bool) -> Result<Folder> {
        let licence = Licence { force: self.force, fresh };
        let claim =
            self.out.as_ref().map(|out| Claim::take(out, description, licence, is_finished));
        let claim = claim.transpose()?;
        if let Some(aside) = claim.as_ref().and_then(|claim| claim.set_aside.as_ref()) {
            self.options.notify(format!(
                "An earlier version began this folder, so all of it is played again. That \
                 version's files are kept in {}.",
                aside.display()
            ));
        }
        let folder = Folder::new(claim, self.keeper.clone());
        folder.write_scenario(&description.scenario)?;
        Ok(folder)
    }
}
