//! Turns the rows of tables into answers, and keeps count of everything that it leaves out.

use std::cell::OnceCell;

use indexmap::{IndexMap, IndexSet};
use market::text::{grouped, quoted_list, shell_words, shorten};

use super::bonuses::BonusLevels;
use super::cells::CellReader;
use super::finder::ColumnFinder;
use super::ids::IdIndex;
use super::labels::{CellMeaning, LabelIndex};
use super::layout::ColumnLayout;
use super::omissions::{Omission, Omissions};
use super::repeats::{self, AnswerLog, IGNORED};
use super::times;
use crate::answers::{Answers, Judgment, LevelIndex, Lists};
use crate::memory;
use crate::texts::with_counts;

const MAX_ANSWERS: usize = 1_000_000_000;
/// What an answer takes at the peak of an audit, with its share of a task.
const BYTES_PER_ANSWER: usize = 36;

#[derive(Default)]
pub(super) struct Collector {
    pub tasks: IdIndex,
    workers: IdIndex,
    pub labels: LabelIndex,
    /// The answers while the tables are added. Their labels are numbered in order of appearance.
    log: AnswerLog,
    /// By task, those that stand once the repeats are dropped.
    answers: Lists<Judgment>,
    /// The column that told which of a repeated answer is the later.
    time_column: Option<String>,
    /// How many rows the tables so far have.
    rows: usize,
    /// By task.
    gold: Vec<Option<u16>>,
    /// The task's id and the label of each answer that is ground truth, until the tasks are known.
    ground_truths: Vec<(String, u16)>,
    bonuses: BonusLevels,
    /// The words that were taken for a missing label, and how often.
    missing_words: IndexMap<String, u64>,
    /// Whether a table without ids needs its file's name to tell its rows from another's.
    has_several_files: bool,
    pub omissions: Omissions,
    pub notes: Vec<String>,
}

impl Collector {
    pub fn new(labels: LabelIndex, has_several_files: bool) -> Self {
        Self { labels, has_several_files, ..Self::default() }
    }

    /// Makes room for an answer from each filled cell of labels.
    pub fn reserve(&mut self, files: &[(ColumnFinder, ColumnLayout)]) -> Result<(), String> {
        let columns = files.iter().flat_map(|(finder, layout)| {
            layout.slots.iter().map(|slot| &finder.table.columns[slot.label])
        });
        let cells: usize = columns.map(|column| column.filled().count()).sum();
        let answers = || format!("{} answers", grouped(cells as u64));
        if cells > MAX_ANSWERS {
            return Err(format!(
                "{} are over the limit of a billion; audit them in parts",
                answers()
            ));
        }
        memory::ensure(cells * BYTES_PER_ANSWER, answers)?;
        self.log.answers.reserve_exact(cells);
        self.log.tasks.reserve_exact(cells);
        let (finder, layout) = &files[0];
        if let Some(column) = layout.slots[0].task.sole_column() {
            self.tasks = IdIndex::expecting(finder.table.columns[column].filled_values());
        }
        Ok(())
    }

    pub fn add_table(
        &mut self,
        finder: &ColumnFinder,
        layout: &ColumnLayout,
    ) -> Result<(), String> {
        let (table, platform) = (finder.table, finder.platform);
        let at = |row: usize, cause: String| finder.refusal(Some(table.line(row)), &cause);
        let levels = layout.bonus.map(|column| self.bonuses.read(table, column, &mut self.notes));
        let levels = levels.transpose()?.unwrap_or_default();
        let prefix =
            if self.has_several_files { format!("{}|", table.file) } else { String::new() };
        let mut cells = CellReader::new(table, prefix, platform.lists_by_line);
        for row in table.rows() {
            let rules =
                platform.rules.iter().chain(&layout.rules).filter(|rule| rule.applies(table, row));
            let marks: Vec<Omission> = rules.map(|rule| rule.omission).collect();
            let level = layout.bonus.and_then(|column| levels[table.columns[column].code(row)]);
            let before = self.log.answers.len();
            self.add_row(&mut cells, row, layout, &marks, level).map_err(|cause| at(row, cause))?;
            if level.is_none() && layout.bonus.is_some() && self.log.answers.len() > before {
                self.bonuses.add_gap(table, layout.bonus, row);
            }
            if !platform.times.is_empty() {
                let added = self.log.answers.len() - before;
                self.log.rows.extend(std::iter::repeat_n((self.rows + row) as u32, added));
            }
        }
        self.rows += table.rows().len();
        if layout.bonus.is_none() {
            self.bonuses.add_gap(table, None, 0);
        }
        self.omissions.merge(&table.omissions);
        self.notes.extend(table.notes.iter().chain(&layout.notes).cloned());
        Ok(())
    }

    /// `marks` are those of the rules that apply to the row.
    fn add_row(
        &mut self,
        cells: &mut CellReader,
        row: usize,
        layout: &ColumnLayout,
        marks: &[Omission],
        level: Option<LevelIndex>,
    ) -> Result<(), String> {
        let table = cells.table;
        let cell = |column: usize| table.cell(column, row);
        let is_matrix = layout.rows.is_some();
        if is_matrix && layout.slots.iter().all(|slot| cell(slot.label).is_empty()) {
            self.omissions.add(Omission::Skipped("row", "with no answers"), 1);
        }
        for slot in layout.slots.iter().filter(|slot| !is_matrix || !cell(slot.label).is_empty()) {
            let is_skip =
                |mark: &&Omission| !matches!(mark, Omission::Kept(_) | Omission::GroundTruth);
            if let Some(&skip) = marks.iter().find(is_skip) {
                self.omissions.add(skip, 1);
                continue;
            }
            let label = match cells.label(slot.label, row, &mut self.labels)? {
                CellMeaning::Label(label) => label,
                CellMeaning::Ignored => IGNORED,
                CellMeaning::Missing => {
                    self.omissions.add(Omission::NoLabel, 1);
                    if !cell(slot.label).is_empty() {
                        *self.missing_words.entry(cell(slot.label).to_owned()).or_default() += 1;
                    }
                    continue;
                }
            };
            if marks.contains(&Omission::GroundTruth) {
                let mut task = String::new();
                slot.task.read(cell, &mut task);
                self.ground_truths.extend((label != IGNORED).then_some((task, label)));
                self.omissions.add(Omission::GroundTruth, 1);
                continue;
            }
            if slot.task.is_blank(cell) || slot.worker.is_anonymous(cell) {
                self.omissions.add(Omission::NoId, 1);
                continue;
            }
            let task = cells.id(&slot.task, row, &mut self.tasks)?;
            let worker = cells.id(&slot.worker, row, &mut self.workers)?;
            if self.workers.get(worker).contains('\n') {
                return Err("a worker's id runs over several lines; look for a stray quote".into());
            }
            self.log.answers.push(Judgment { worker, label, level });
            self.log.tasks.push(task);
            if label != IGNORED {
                marks.iter().for_each(|&kept| self.omissions.add(kept, 1));
                if let Some(column) = slot.gold {
                    let gold = cells.label(column, row, &mut self.labels)?;
                    self.set_gold(task, gold)?;
                }
            }
        }
        Ok(())
    }

    /// Returns whether the cell held a label.
    pub fn set_gold(&mut self, task: u32, gold: CellMeaning) -> Result<bool, String> {
        let CellMeaning::Label(label) = gold else { return Ok(false) };
        self.gold.resize(self.tasks.len(), None);
        match self.gold[task as usize].replace(label) {
            Some(earlier) if earlier != label => Err(format!(
                "task `{}` has two different gold labels; keep one",
                shorten(self.tasks.get(task), 60)
            )),
            _ => Ok(true),
        }
    }

    /// Leaves one answer for each worker and task, once all tables are in.
    pub fn drop_repeats(&mut self, files: &[(ColumnFinder, ColumnLayout)]) -> Result<(), String> {
        let mut log = std::mem::take(&mut self.log);
        let read = log.answers.len();
        if log.rows.len() != read {
            log.rows = Vec::new();
        }
        // Times are slow to read, and few files have a repeat that needs them.
        let times = OnceCell::new();
        let time_of =
            |row: u32| Some(times.get_or_init(|| times::by_row(files)).as_ref()?.1[row as usize]);
        let ignored = log.answers.iter().filter(|answer| answer.label == IGNORED).count();
        self.gold.resize(self.tasks.len(), None);
        let kept = repeats::keep_latest(
            log,
            [&mut self.tasks, &mut self.workers],
            &mut self.gold,
            time_of,
        );
        self.time_column = times.into_inner().flatten().map(|(name, _)| name);
        self.answers = kept.map_err(|[task, worker]| {
            format!(
                "the worker `{}` gave task `{}` two answers, and {} does not show which is the \
                 later; write the times as in 2025-02-01 13:00, or give that column to \
                 --ignore-column to let the later row stand",
                shorten(self.workers.get(worker), 60),
                shorten(self.tasks.get(task), 60),
                quoted_list(&self.time_column)
            )
        })?;
        self.omissions.add(Omission::IgnoredLabel, ignored);
        self.omissions.add(Omission::Superseded, read - ignored - self.answers.items().len());
        Ok(())
    }

    /// Makes the ground truths the gold labels of their tasks, where workers answered those.
    pub fn add_ground_truths(&mut self) -> Result<(), String> {
        for (id, label) in std::mem::take(&mut self.ground_truths) {
            if let Some(task) = self.tasks.find(&id) {
                self.set_gold(task, CellMeaning::Label(label))?;
            }
        }
        Ok(())
    }

    /// Counts the labels, once all gold labels are in.
    pub fn check_gold(&mut self) -> Result<(), String> {
        self.labels.count(
            self.answers.items().iter().map(|answer| answer.label),
            self.gold.iter().flatten().copied(),
        );
        if self.answers.items().is_empty() { Ok(()) } else { self.labels.check_gold() }
    }

    /// The answers and the warnings. `sets_pay` says whether a bonus column would set the pay.
    pub fn finish(mut self, sets_pay: bool) -> Result<(Answers, Vec<String>), String> {
        let mut warnings = self.omissions.warnings(|omission| self.detail(omission));
        if self.answers.items().is_empty() {
            let cause =
                format!("there are no answers; check --label-column. {}", warnings.join(" "));
            return Err(cause.trim_end().into());
        }
        let labels = self.labels.settle()?;
        let met_none = self.missing_words.keys().any(|word| word.eq_ignore_ascii_case("none"));
        if met_none && labels.names.contains(&String::new()) {
            return Err(String::from(
                "it is ambiguous whether `none` is a missing answer, for there is only one other \
                 label; give --positive none if it is a label, and otherwise empty its cells",
            ));
        }
        let levels = self.bonuses.settle(self.answers.items_mut(), sets_pay, &mut self.notes)?;
        let unused = self.labels.unused_maps();
        if !unused.is_empty() {
            self.notes.push(format!(
                "No answer has the label {}, which --map names.",
                quoted_list(unused)
            ));
        }
        if let Some([one, other]) = &self.labels.reordered {
            if labels.names.contains(&String::new()) {
                return Err(format!(
                    "all answers list the same labels in some order, such as {}, so they seem to \
                     be rankings; give each order a name of its own with --map",
                    quoted_list([one, other])
                ));
            }
            self.notes.push(format!(
                "Answers that list the same labels, such as {}, are one answer.",
                quoted_list([one, other])
            ));
        }
        warnings.extend(IndexSet::<String>::from_iter(self.notes));

        let mut answers = Answers {
            task_ids: self.tasks.into_list(),
            worker_ids: self.workers.into_list(),
            label_names: Vec::new(),
            gold: self.gold,
            bonus_levels: levels,
            by_task: self.answers,
        };
        answers.relabel(&labels.places, labels.names);
        Ok((answers, warnings))
    }

    /// What a warning adds to its count.
    fn detail(&self, omission: Omission) -> String {
        match (omission, &self.time_column, self.missing_words.keys().next()) {
            (Omission::Superseded, Some(time), _) => format!("; the latest by `{time}` stands"),
            (Omission::Superseded, None, _) => "; the last one in the files stands".into(),
            (Omission::NoLabel, _, Some(first)) => {
                let words =
                    with_counts(self.missing_words.iter().map(|(word, &count)| (&**word, count)));
                let map = shell_words([format!("{first}={first}")]);
                format!(", written {words}; --map {map} keeps such a word as a label")
            }
            _ => String::new(),
        }
    }
}
