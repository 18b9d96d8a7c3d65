//! Audits a real crowd's answers: whom to pay what, whom to look into, and how many labels to buy.
//!
//! An [`Audit`] names the label files and the options, and gives an [`AuditSummary`]. It needs no
//! gold labels, because an answer is scored by its *peers*: the other answers to the same task.
//! Nothing is simulated, printed or written here. The `peerprice` crate makes the result folder.
//!
//! ```
//! use peerprice_audit::Audit;
//!
//! let answers = "task,ann,bo,cy\n1,yes,yes,no\n2,no,no,no\n3,yes,yes,no\n";
//! let summary = Audit::of_bytes(answers).budget(5.0).analyse()?.summary;
//!
//! // Cy says no whatever the task, which agrees with the others only by chance.
//! let cents: Vec<u64> = summary.by_worker.iter().map(|worker| worker.bonus_cents).collect();
//! assert_eq!(cents, [250, 250, 0]);
//! # Ok::<(), market::Error>(())
//! ```
//!
//! # From bytes to a bonus sheet
//!
//! `read/mod.rs` takes the first four steps, and `analysis.rs` the rest.
//!
//! | Step | Open |
//! |---|---|
//! | Delimited text, JSON or a workbook becomes a table of text | `read/format/` |
//! | A known platform's export is unpacked | `read/platform/` |
//! | The columns of tasks, workers and labels are found | `read/shape.rs` |
//! | Rows become numbered answers, less drafts and repeats | `read/collector.rs`, `answers.rs` |
//! | A payment rule scores each answer | `pay/rule.rs`, and `score/` for the default |
//! | Scores become cents, and a [`BonusSheet`] | `pay/mod.rs` |
//!
//! People are paid from the result. So every row that is left out is counted in a warning, and a
//! file with two plausible readings is refused.
//!
//! # The other findings
//!
//! None of these changes anyone's pay.
//!
//! | Question | Open |
//! |---|---|
//! | How often are the answers right? | `agreement.rs`, `dawid_skene/`, `gold.rs` |
//! | Who guesses, contradicts or copies? | `flags/` |
//! | What simulated crowd answers like this one? | `crowd/` |
//! | How many labels does a task need? | `vote/` |
//! | What bonus should come next? | `response.rs`, `pilot.rs` |

mod agreement;
mod analysis;
mod answers;
mod cautions;
mod common_tasks;
mod crowd;
mod dawid_skene;
mod flags;
mod gold;
mod memory;
mod pay;
mod pilot;
mod read;
mod response;
mod score;
mod summary;
mod texts;
mod vote;

use std::path::{Path, PathBuf};

pub use analysis::Analysis;
pub use answers::{Answers, Judgment, leaders, votes_for};
pub use flags::{DuplicatePair, Signal};
pub use gold::MIN_GOLD_ANSWERS;
#[cfg(feature = "cli")]
use market::argument;
use market::{Error, Result};
pub use pay::{BonusSheet, Payment, Payout, Platform, PlatformSheet};
use pay::{PayOptions, ScoringRule};
pub use pilot::Pilot;
use read::{AnswerSource, ReadOptions};
pub use read::{MatrixRows, Reading};
pub use response::{BonusLevel, BonusResponse};
pub use summary::{AuditSummary, GoldCheck, WorkerAudit};
pub use vote::{CrowdComparison, LabelQuality, LabelsNeeded, RealAndSimulated, VotePoint};

/// Which answers to audit, and how to read them. A column is a header, a pattern in which `*`
/// stands for any text, or a position from 1.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[must_use]
pub struct Audit {
    #[cfg_attr(feature = "cli", arg(skip))]
    sources: Vec<AnswerSource>,
    #[cfg_attr(feature = "cli", arg(skip))]
    gold: Option<AnswerSource>,
    #[cfg_attr(feature = "cli", arg(skip))]
    model_labels: Option<AnswerSource>,
    /// Say how many labels a task needs for its vote to be right this often
    #[cfg_attr(feature = "cli", arg(long, value_name = "A", value_parser = argument::number))]
    target_accuracy: Option<f64>,
    /// The accuracy that one dollar is worth, for recommending a bonus [default: 0.2]
    #[cfg_attr(feature = "cli", arg(long, value_name = "ETA", value_parser = argument::number))]
    payment_weight: Option<f64>,
    /// How many labels a task is to get from now on [default: the median]
    #[cfg_attr(feature = "cli", arg(long, value_name = "K", value_parser = argument::count::<usize>))]
    labels_per_task: Option<usize>,
    #[cfg_attr(feature = "cli", command(flatten))]
    options: ReadOptions,
    #[cfg_attr(feature = "cli", command(flatten))]
    pay: PayOptions,
}

impl Audit {
    pub(crate) const DEFAULT_BONUS: f64 = 0.1;
    const DEFAULT_PAYMENT_WEIGHT: f64 = 0.2;

    /// Reads these files, in CSV, TSV, JSON or Excel's format, as one. `-` is standard input.
    pub fn of_files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::of(paths.into_iter().map(|path| AnswerSource::at(path.into())).collect())
    }

    /// Reads the contents of such a file.
    pub fn of_bytes(contents: impl AsRef<[u8]>) -> Self {
        Self::of_tables([("the answers", contents)])
    }

    /// Reads the contents of several such files as one. Each has a name, which messages use, and
    /// which [`worker_from_file`](Self::worker_from_file) takes for the file's.
    pub fn of_tables(
        tables: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[u8]>)>,
    ) -> Self {
        let source = |(name, contents)| AnswerSource::in_memory(name, contents);
        Self::of(tables.into_iter().map(source).collect())
    }

    fn of(sources: Vec<AnswerSource>) -> Self {
        Self {
            sources,
            gold: None,
            model_labels: None,
            options: ReadOptions::default(),
            pay: PayOptions::default(),
            payment_weight: None,
            labels_per_task: None,
            target_accuracy: None,
        }
    }

    /// Reads gold labels from a file of tasks and their labels.
    pub fn gold_file(self, path: impl Into<PathBuf>) -> Self {
        Self { gold: Some(AnswerSource::at(path.into())), ..self }
    }

    /// Reads gold labels from the contents of such a file, which messages call `name`.
    pub fn gold_table(self, name: impl Into<String>, contents: impl AsRef<[u8]>) -> Self {
        Self { gold: Some(AnswerSource::in_memory(name, contents)), ..self }
    }

    /// Names the task's column. Several make up one id.
    pub fn task_column(mut self, column: impl Into<String>) -> Self {
        self.options.task_column.push(column.into());
        self
    }

    /// Names the worker's column.
    pub fn worker_column(mut self, column: impl Into<String>) -> Self {
        self.options.worker_column = vec![column.into()];
        self
    }

    /// Names the label's column. With several, each row answers several tasks.
    pub fn label_column(mut self, column: impl Into<String>) -> Self {
        self.options.label_column.push(column.into());
        self
    }

    /// Names the answers' column of gold labels.
    pub fn gold_column(mut self, column: impl Into<String>) -> Self {
        self.options.gold_column = vec![column.into()];
        self
    }

    /// Names the column of the bonus under which each answer was given.
    pub fn bonus_column(mut self, column: impl Into<String>) -> Self {
        self.options.bonus_column = vec![column.into()];
        self
    }

    /// Leaves a column out, such as a matrix's totals or a `gold` column that holds no labels.
    pub fn ignore_column(mut self, column: impl Into<String>) -> Self {
        self.options.ignore_column.push(column.into());
        self
    }

    /// Skips the answers with this label, such as "not sure".
    pub fn ignore_label(mut self, label: impl Into<String>) -> Self {
        self.options.ignored_labels.push(label.into());
        self
    }

    /// Says which of two labels is yes. A tied vote goes to the other.
    pub fn positive(mut self, label: impl Into<String>) -> Self {
        self.options.positive = Some(label.into());
        self
    }

    /// Reads one label as another, in answers and gold labels alike. Several may become one.
    pub fn map_label(mut self, old: impl Into<String>, new: impl Into<String>) -> Self {
        self.options.maps.push((old.into(), new.into()));
        self
    }

    /// Takes each file for one worker's answers, and its name for the worker's id.
    pub fn worker_from_file(mut self) -> Self {
        self.options.worker_from_file = true;
        self
    }

    /// Reads the files as matrices of labels, with these rows.
    pub fn rows(mut self, rows: MatrixRows) -> Self {
        self.options.rows = Some(rows);
        self
    }

    /// Names the sheet of a workbook that holds the answers.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.options.sheet = Some(name.into());
        self
    }

    /// Sets the bonus sheet's pay for one point of score. The default is each answer's own level in
    /// the bonus column, or else 0.10.
    pub fn bonus(mut self, bonus: f64) -> Self {
        self.pay.bonus = Some(bonus);
        self
    }

    /// Scores by this built-in payment rule. The default is `dg13`.
    pub fn rule(mut self, name: impl Into<String>) -> Self {
        self.pay.rule = Some(name.into());
        self
    }

    /// Reads the labels of the requester's own model, which `conditioned-agreement` needs, from a
    /// file like that of the gold labels.
    pub fn model_labels_file(self, path: impl Into<PathBuf>) -> Self {
        Self { model_labels: Some(AnswerSource::at(path.into())), ..self }
    }

    /// Reads the model's labels from the contents of such a file, which messages call `name`.
    pub fn model_labels_table(self, name: impl Into<String>, contents: impl AsRef<[u8]>) -> Self {
        Self { model_labels: Some(AnswerSource::in_memory(name, contents)), ..self }
    }

    /// Shares out exactly this sum, in proportion to the workers' total scores above 0.
    pub fn budget(mut self, money: f64) -> Self {
        self.pay.budget = Some(money);
        self
    }

    /// Also writes the bonuses as this platform takes them.
    pub fn platform(mut self, platform: Platform) -> Self {
        self.pay.platform = Some(platform);
        self
    }

    /// Sets the message that Toloka sends with each bonus.
    pub fn reason(mut self, message: impl Into<String>) -> Self {
        self.pay.reason = Some(message.into());
        self
    }

    /// Asks how many labels a task needs for its vote to be right this often.
    pub fn target_accuracy(self, accuracy: f64) -> Self {
        Self { target_accuracy: Some(accuracy), ..self }
    }

    /// Sets the accuracy that one unit of money is worth, for recommending a bonus. The default is
    /// 0.2, which suits dollars.
    pub fn payment_weight(self, payment_weight: f64) -> Self {
        Self { payment_weight: Some(payment_weight), ..self }
    }

    /// Sets `K` for the fitted scenario and the recommended bonus. The default is the tasks'
    /// median, up to 25.
    pub fn labels_per_task(self, labels: usize) -> Self {
        Self { labels_per_task: Some(labels), ..self }
    }

    /// Reads the files, and works out the findings.
    pub fn analyse(&self) -> Result<Analysis> {
        let out_of_range = |option: &str, value: f64, range: &str| {
            Err(Error::input(format!("{option} {value} is out of range; choose {range}")))
        };
        if let Some(labels) = self.labels_per_task.filter(|labels| !(2..=255).contains(labels)) {
            return out_of_range("--labels-per-task", labels as f64, "from 2 to 255");
        }
        for (option, value) in
            [("--bonus", self.pay.bonus), ("--payment-weight", self.payment_weight)]
        {
            if let Some(value) = value.filter(|value| !(0.0..=1e6).contains(value)) {
                return out_of_range(option, value, "a number from 0 to 1e6");
            }
        }
        if let Some(target) = self.target_accuracy.filter(|&share| !(share > 0.0 && share < 1.0)) {
            return out_of_range("--target-accuracy", target, "a share between 0 and 1, as 0.95");
        }
        self.pay.check()?;
        let rule = ScoringRule::named(self.pay.rule.as_deref().unwrap_or(ScoringRule::DEFAULT))?;
        Analysis::of(read::read(self).map_err(Error::Input)?, rule, self)
    }

    /// The files that it reads.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<&Path> {
        let sources = self.sources.iter().chain(&self.gold).chain(&self.model_labels);
        sources.filter_map(AnswerSource::path).collect()
    }

    fn name_of_sources(&self) -> String {
        let names: Vec<String> = self.sources.iter().take(5).map(AnswerSource::name).collect();
        names.join(", ") + if self.sources.len() > 5 { ", ..." } else { "" }
    }
}
