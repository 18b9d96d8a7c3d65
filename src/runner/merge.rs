//! Joins a sweep's shards, or says exactly what stands in the way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use experiments::{Engine, Entry, Grid, Journal, Options, PointSummary, Shard, Sweep};
use market::text::{counted, shell_words};

use super::Runner;
use crate::commands::sweep::{CheckedSweep, SweepExperiment};
use crate::commands::{Experiment, Requirements};
use crate::folder::{
    Command, Description, Folder, Identity, JOURNAL, SCENARIO, earlier, is_same_file,
};
use crate::report::Report;
use crate::{Draft, Error, Registry, Result};

const MAX_FAULTS_LISTED: usize = 20;

/// Folders that are meant to hold the shards of one sweep.
struct Shards {
    folders: Vec<(PathBuf, Option<Identity>)>,
    /// The experiment and the number of shards that most of them agree on, as its shard 0.
    common: Identity,
    scenario: PathBuf,
    sweep: Sweep,
}

/// Whether the shards ran the same version of users' code. If not, it names two of them.
enum CodeComparison {
    Same,
    Different(String),
    Unknown(String),
}

fn shard_of(identity: &Identity) -> Shard {
    identity.shard.unwrap_or(Shard::WHOLE)
}

fn as_first_shard(identity: &Identity) -> Identity {
    identity.with_shard(Shard { index: 0, ..shard_of(identity) })
}

impl Shards {
    /// A folder that is no shard stands for the shards directly inside it.
    fn find(paths: &[PathBuf], registry: &Registry) -> Result<Self> {
        let identified = |path: PathBuf| (path.clone(), Identity::held_in(&path));
        let mut folders = Vec::new();
        for (path, identity) in paths.iter().cloned().map(identified) {
            let inner =
                fs::read_dir(&path).into_iter().flatten().flatten().filter(|_| identity.is_none());
            let mut inner: Vec<_> = inner
                .map(|entry| identified(entry.path()))
                .filter(|folder| folder.1.is_some())
                .collect();
            // An earlier merge may lie among its shards.
            let has_shards =
                inner.iter().flat_map(|folder| &folder.1).any(|identity| identity.shard.is_some());
            inner.retain(|folder| {
                !has_shards || folder.1.as_ref().is_some_and(|identity| identity.shard.is_some())
            });
            inner.sort_unstable_by(|one, other| one.0.cmp(&other.0));
            folders.extend(if inner.is_empty() { vec![(path, identity)] } else { inner });
        }

        let mut votes: Vec<(usize, Identity, Option<PathBuf>)> = Vec::new();
        for (path, identity) in
            folders.iter().filter_map(|(path, identity)| Some((path, identity.as_ref()?)))
        {
            let (identity, scenario) =
                (as_first_shard(identity), Some(path.join(SCENARIO)).filter(|file| file.is_file()));
            match votes.iter_mut().find(|vote| vote.1.matches(&identity)) {
                Some(vote) => *vote = (vote.0 + 1, identity, vote.2.take().or(scenario)),
                None => votes.push((1, identity, scenario)),
            }
        }
        let sweeps = votes.into_iter().rev().filter(|vote| vote.1.command == Command::Sweep);
        let Some((_, common, Some(scenario))) =
            sweeps.max_by_key(|vote| (vote.0, vote.1.results_revision))
        else {
            let first =
                folders.first().map(|folder| folder.0.display().to_string()).unwrap_or_default();
            return Err(Error::input(format!(
                "found no shard of a sweep in {first}; name the folders that `peerprice sweep \
                 --shard I/N` wrote"
            )));
        };
        let mut sweep = Sweep::new(Draft::from_file(&scenario)?.with_registry(registry.clone()))?;
        sweep.is_stored = common.is_of_earlier_version();
        Ok(Self { folders, common, scenario, sweep })
    }

    /// Checks the sweep's points, and that they are the ones that the shards played.
    fn check(&self) -> Result<CheckedSweep<'_>> {
        let mut sweep = CheckedSweep::to_read(&self.sweep)?;
        // Only the version that played them can work out their hash.
        let is_changed = if self.sweep.is_stored {
            let own = self.folders.iter().filter(|(_, held)| {
                held.as_ref().is_some_and(|held| held.experiment == self.common.experiment)
            });
            let texts = own.filter_map(|(path, _)| fs::read(path.join(SCENARIO)).ok());
            BTreeSet::from_iter(texts).len() > 1
        } else {
            sweep.identity.experiment != self.common.experiment
        };
        if is_changed {
            let file = self.scenario.display();
            return Err(Error::input(format!(
                "{file} or another shard's scenario was changed after it ran; undo the change, or \
                 run the shard's command again with --force"
            )));
        }
        sweep.identity = self.common.with_shard(Shard::WHOLE);
        Ok(sweep)
    }

    /// Compares the replications that every shard plays when a sweep runs users' code.
    fn compare_code(&self, grid: &Grid) -> Result<CodeComparison> {
        let mut journals = self.folders.iter().filter(|_| !grid.own_code.is_empty()).filter_map(
            |(path, identity)| {
                Some((path, identity.as_ref()?, Journal::open_to_read(&path.join(JOURNAL)).ok()?))
            },
        );
        let Some((first_path, first_identity, first)) = journals.next() else {
            return Ok(CodeComparison::Same);
        };
        let mut comparison = CodeComparison::Same;
        for (path, identity, journal) in journals {
            let names = format!("{} and {}", first_path.display(), path.display());
            let shared: Vec<Entry> =
                journal.entries().into_iter().filter(|&entry| first.contains(entry)).collect();
            for &entry in &shared {
                if journal.line(entry)? != first.line(entry)? {
                    return Ok(CodeComparison::Different(names));
                }
            }
            if shared.is_empty() && identity.programs != first_identity.programs {
                comparison = CodeComparison::Unknown(names);
            }
        }
        Ok(comparison)
    }

    /// Everything that is wrong, each with its cure.
    fn faults(&self, sweep: &CheckedSweep) -> Vec<String> {
        let (grid, count) = (&sweep.grid, shard_of(&self.common).count);
        let mend = |shard, folder: &Path| {
            if self.sweep.is_stored {
                return "the version that played the others; with this one, run the whole sweep \
                        again in new folders"
                    .into();
            }
            let programs = if self.common.programs.is_some() {
                " --allow-external --program-dir SCENARIO_FOLDER"
            } else {
                ""
            };
            let words = [
                "peerprice",
                "sweep",
                &self.scenario.to_string_lossy(),
                "--shard",
                &Shard::to_string(&shard),
                "--out",
                &folder.to_string_lossy(),
            ];
            shell_words(words) + programs
        };
        let (mut found, mut faults) = (BTreeMap::new(), Vec::new());
        for (path, identity) in &self.folders {
            let name = path.display();
            faults.push(match identity {
                None => format!("{name} holds no results; leave it out"),
                Some(identity) if !as_first_shard(identity).matches(&self.common) => {
                    let origin = if identity.results_revision == self.common.results_revision {
                        "another experiment, or another division into shards"
                    } else {
                        "another version"
                    };
                    format!("{name} is foreign: it comes from {origin}; leave it out")
                }
                Some(identity) => {
                    match (shard_of(identity), found.insert(shard_of(identity).index, path)) {
                        (shard, Some(first)) => {
                            format!(
                                "shard {shard} is repeated, in {} and {name}; leave one out",
                                first.display()
                            )
                        }
                        (shard, None) => match grid.unfinished(shard, &path.join(JOURNAL)) {
                            0 => continue,
                            left => format!(
                                "shard {shard} in {name} is unfinished, with {} to go; finish it \
                                 with: {}",
                                counted(left, "run"),
                                mend(shard, path)
                            ),
                        },
                    }
                }
            });
        }
        let beside = self.scenario.parent().and_then(Path::parent).unwrap_or(Path::new(""));
        for shard in (0..count)
            .filter(|index| !found.contains_key(index))
            .map(|index| Shard { index, count })
        {
            let folder = beside.join(format!("shard-{}-of-{count}", shard.index));
            faults.push(format!(
                "shard {shard} is missing; name its folder, or make it with: {}",
                mend(shard, &folder)
            ));
        }
        faults
    }
}

impl Runner {
    /// Joins shards into the [`out`](Self::out) folder, as `peerprice merge` does, and shows each
    /// point to `visit`. The registry must know any policy or learner of your own that they name.
    pub fn merge(
        &self,
        folders: &[impl AsRef<Path>],
        registry: &Registry,
        mut visit: impl FnMut(&PointSummary),
    ) -> Result<()> {
        let folders = Vec::from_iter(folders.iter().map(|folder| folder.as_ref().to_owned()));
        self.merge_shards(&folders, registry, &mut visit).map(drop)
    }

    pub(crate) fn merge_shards(
        &self,
        folders: &[PathBuf],
        registry: &Registry,
        visit: &mut dyn FnMut(&PointSummary),
    ) -> Result<Report> {
        let shards = &Shards::find(folders, registry)?;
        let sweep = &shards.check()?;
        let out = self
            .out
            .as_ref()
            .ok_or_else(|| Error::input("a merge needs a folder; call `out` first"))?;
        let (mut faults, mut caveats) =
            (shards.faults(sweep), earlier::warnings(&shards.common, &shards.sweep));
        let code = if faults.is_empty() {
            shards.compare_code(&sweep.grid)?
        } else {
            CodeComparison::Same
        };
        match code {
            CodeComparison::Same => {}
            CodeComparison::Different(names) if !self.force => faults.push(format!(
                "{names} got different results for one replication, so your code changed between \
                 them or is not seeded; run the older shard again, or join them with --force"
            )),
            CodeComparison::Different(names) => {
                caveats
                    .push(format!("Warning: {names} got different results for one replication."));
            }
            CodeComparison::Unknown(names) => caveats.push(format!(
                "Warning: a file that the program's command names changed between {names}. Unless \
                 it is only a log, run the sweep again."
            )),
        }
        if shards.folders.iter().any(|(path, _)| is_same_file(path, out)) {
            faults.push(format!(
                "{} is both a shard and the --out folder; choose another --out",
                out.display()
            ));
        }
        if !faults.is_empty() {
            let more = faults.len().saturating_sub(MAX_FAULTS_LISTED);
            faults.truncate(MAX_FAULTS_LISTED);
            faults.extend((more > 0).then(|| format!("and {more} more")));
            return Err(Error::input(format!(
                "the shards cannot be merged:\n  {}",
                faults.join("\n  ")
            )));
        }

        let whole = SweepExperiment::new(sweep, Shard::WHOLE, visit);
        // The shards decide the results, whatever the folder has saved.
        Ok(self.clone().fresh(true).record(&mut Merge { whole, shards, caveats })?.1)
    }
}

/// A whole sweep that takes its runs from the shards, and plays none.
struct Merge<'a> {
    whole: SweepExperiment<'a>,
    shards: &'a Shards,
    caveats: Vec<String>,
}

impl Experiment for Merge<'_> {
    type Summary = ();
    const KEEPS_JOURNAL: bool = true;

    fn describe(&self) -> Description {
        self.whole.describe()
    }

    fn admit(&self, _: &Options) -> Result<Requirements> {
        Ok(Requirements::in_turn(BTreeSet::new()))
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<()> {
        self.caveats.drain(..).for_each(|caveat| engine.options.notify(caveat));
        let journals = self.shards.folders.iter().map(|(path, _)| path.join(JOURNAL));
        // A shard with no share of a small sweep may have no journal.
        for journal in journals.filter(|journal| journal.exists()) {
            engine.journal.absorb(&Journal::open_to_read(&journal)?)?;
        }
        self.whole.summarise(engine, folder)
    }

    fn report(&self, (): &()) -> Report {
        self.whole.report(&())
    }
}
