//! Turns the rows of tables into answers, and keeps count of everything that it leaves out.

use indexmap::{IndexMap, IndexSet};

use super::amounts::Amounts;
use super::cells::{CellReader, check_one_line};
use super::finder::ColumnFinder;
use super::ids::IdIndex;
use super::labels::{CellMeaning, LabelIndex};
use super::layout::ColumnLayout;
use super::omissions::{Omission, Omissions};
use super::repeats::{self, AnswerLog, IGNORED};
use super::times;
use crate::audit::answers::{Answers, Judgment, LevelIndex, Lists};
use crate::audit::memory;
use crate::text::{grouped, quoted_list, shell_words, shorten};

const MAX_ANSWERS: usize = 1_000_000_000;
/// What an answer takes at the peak of an audit, with its share of a task.
const BYTES_PER_ANSWER: usize = 36;
/// With more, the column holds what was paid, not levels that were offered.
const MAX_BONUS_LEVELS: usize = 500;

#[derive(Default)]
pub(super) struct Collector {
    pub tasks: IdIndex,
    workers: IdIndex,
    pub labels: LabelIndex,
    /// The answers while the tables are added. Their labels are numbered in order of appearance.
    log: AnswerLog,
    /// By task, those that stand once the repeats are dropped.
    answers: Lists<Judgment>,
    time_columns: IndexSet<String>,
    /// By task.
    gold: Vec<Option<u16>>,
    /// The bits of each bonus level, in their order of appearance.
    levels: IndexSet<u64>,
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
            let limit = grouped(MAX_ANSWERS as u64);
            return Err(format!(
                "{} are over the limit of {limit}; audit them in parts",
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
        let mut bonuses = Vec::new();
        if let Some(column) = layout.bonus.map(|column| &table.columns[column]) {
            let amounts =
                Amounts::read(&Vec::from_iter(column.values())).map_err(|(code, cause)| {
                    at(table.rows().find(|&row| column.code(row) == code).unwrap_or(0), cause)
                })?;
            self.notes.extend(amounts.note);
            bonuses = amounts.values.into_iter().map(|bonus| self.level(bonus?)).collect();
        }
        let times = times::ranks(table, platform, layout);
        self.time_columns.extend(times.iter().map(|(column, _)| table.name(*column).to_owned()));
        let prefix =
            if self.has_several_files { format!("{}|", table.file) } else { String::new() };
        let mut cells = CellReader::new(table, prefix, platform.lists_by_line);
        for row in table.rows() {
            let rules =
                platform.rules.iter().chain(&layout.rules).filter(|rule| rule.applies(table, row));
            let marks: Vec<Omission> = rules.map(|rule| rule.omission).collect();
            let level = layout.bonus.and_then(|column| bonuses[table.columns[column].code(row)]);
            let before = self.log.answers.len();
            self.add_row(&mut cells, row, layout, &marks, level).map_err(|cause| at(row, cause))?;
            if let Some((column, ranks)) = &times {
                let time = ranks[table.columns[*column].code(row)];
                self.log.times.extend(std::iter::repeat_n(time, self.log.answers.len() - before));
            }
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
        let cell = |column: usize| table.columns[column].cell(row);
        let is_matrix = layout.rows.is_some();
        if is_matrix && layout.slots.iter().all(|slot| cell(slot.label).is_empty()) {
            self.omissions.add(Omission::Skipped("row", "with no answers"), 1);
        }
        for slot in layout.slots.iter().filter(|slot| !is_matrix || !cell(slot.label).is_empty()) {
            if let Some(&skip) = marks.iter().find(|mark| !matches!(mark, Omission::Kept(_))) {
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
            if slot.task.is_blank(cell) || slot.worker.is_anonymous(cell) {
                self.omissions.add(Omission::NoId, 1);
                continue;
            }
            let task = cells.id(&slot.task, row, &mut self.tasks)?;
            let worker = cells.id(&slot.worker, row, &mut self.workers)?;
            check_one_line(self.workers.get(worker))?;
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

    fn level(&mut self, bonus: f64) -> Option<LevelIndex> {
        (self.levels.len() <= MAX_BONUS_LEVELS)
            .then(|| LevelIndex::new(self.levels.insert_full(bonus.to_bits()).0))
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
    pub fn drop_repeats(&mut self) {
        let mut log = std::mem::take(&mut self.log);
        let read = log.answers.len();
        if log.times.len() != read || self.time_columns.len() > 1 {
            self.time_columns.clear();
            log.times.clear();
        }
        let ignored = log.answers.iter().filter(|answer| answer.label == IGNORED).count();
        self.gold.resize(self.tasks.len(), None);
        self.answers =
            repeats::keep_latest(log, [&mut self.tasks, &mut self.workers], &mut self.gold);
        self.omissions.add(Omission::IgnoredLabel, ignored);
        self.omissions.add(Omission::Superseded, read - ignored - self.answers.items().len());
    }

    /// Counts the labels, once all gold labels are in.
    pub fn check_gold(&mut self) -> Result<(), String> {
        self.labels.count(
            self.answers.items().iter().map(|answer| answer.label),
            self.gold.iter().flatten().copied(),
        );
        if self.answers.items().is_empty() { Ok(()) } else { self.labels.check_gold() }
    }

    /// The answers and the warnings.
    pub fn finish(mut self) -> Result<(Answers, Vec<String>), String> {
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
        if self.levels.len() > MAX_BONUS_LEVELS {
            self.levels.clear();
            self.notes.push(format!(
                "The bonus column was not used: it has over {MAX_BONUS_LEVELS} amounts; round \
                 them to a few levels."
            ));
        }
        let unused = self.labels.unused_maps();
        if !unused.is_empty() {
            self.notes.push(format!(
                "No answer has the label {}, which --map names.",
                quoted_list(unused)
            ));
        }
        if let Some([one, other]) = &self.labels.reordered {
            self.notes.push(format!(
                "Answers that list the same labels, such as {}, are one answer. If they are \
                 rankings, give each order a name of its own with --map.",
                quoted_list([one, other])
            ));
        }
        warnings.extend(IndexSet::<String>::from_iter(self.notes));

        let place = |label: u16| labels.places[usize::from(label)];
        for answer in self.answers.items_mut() {
            answer.label = place(answer.label);
            answer.level = answer.level.filter(|_| !self.levels.is_empty());
        }
        self.gold.iter_mut().flatten().for_each(|gold| *gold = place(*gold));
        let levels = self.levels.into_iter().map(f64::from_bits).collect();
        let [tasks, workers] = [self.tasks, self.workers].map(IdIndex::into_list);
        let answers = Answers::new(self.answers, tasks, workers, labels.names, self.gold, levels);
        Ok((answers, warnings))
    }

    /// What a warning adds to its count.
    fn detail(&self, omission: Omission) -> String {
        match (omission, self.time_columns.first(), self.missing_words.keys().next()) {
            (Omission::Superseded, Some(time), _) => format!("; the latest by `{time}` stands"),
            (Omission::Superseded, None, _) => "; the last one in the files stands".into(),
            (Omission::NoLabel, _, Some(first)) => {
                let count =
                    |(word, &count): (&String, &u64)| format!("`{word}` ({})", grouped(count));
                let words: Vec<String> = self.missing_words.iter().take(20).map(count).collect();
                let map = shell_words([format!("{first}={first}")]);
                format!(", written {}; --map {map} keeps such a word as a label", words.join(", "))
            }
            _ => String::new(),
        }
    }
}
