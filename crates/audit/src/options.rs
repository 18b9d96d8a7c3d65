//! The one list of an audit's options. The command line and Python take theirs from it.

use market::text::{shorten, suggest};
use market::{Error, Result};

use super::Audit;
use super::option_values::Field;
use super::read::ColumnRole::{self, Bonus, Gold, Ignored, Label, Task, Worker};

const PAY: Option<&str> = Some("Pay");
const COLUMNS: Option<&str> =
    Some("Columns (a header, a * pattern or a position from 1; else found by name)");

#[doc(hidden)]
pub struct AuditOption {
    /// The flag, without its dashes.
    pub name: &'static str,
    pub takes: Takes,
    /// The part of the help that lists it, unless that is the first.
    pub heading: Option<&'static str>,
    pub help: &'static str,
    field: fn(&mut Audit) -> &mut dyn Field,
}

/// An option's values, with what the help calls one.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum Takes {
    Nothing,
    One(&'static str),
    Several(&'static str),
}

const fn column(
    role: ColumnRole,
    takes: Takes,
    help: &'static str,
    field: fn(&mut Audit) -> &mut dyn Field,
) -> AuditOption {
    AuditOption { name: role.option().split_at(2).1, takes, heading: COLUMNS, help, field }
}

#[doc(hidden)]
pub const OPTIONS: [AuditOption; 20] = [
    AuditOption {
        name: "sheet",
        takes: Takes::One("NAME"),
        heading: None,
        help: "The sheet of a workbook that holds the answers",
        field: |audit| &mut audit.options.sheet,
    },
    AuditOption {
        name: "rows",
        takes: Takes::One("tasks|workers"),
        heading: None,
        help: "Read a matrix of labels, with a row for each task or for each worker",
        field: |audit| &mut audit.options.rows,
    },
    AuditOption {
        name: "worker-from-file",
        takes: Takes::Nothing,
        heading: None,
        help: "Take each file for one worker's answers",
        field: |audit| &mut audit.options.worker_from_file,
    },
    column(
        Task,
        Takes::Several("C"),
        "The task; if repeated, the columns make up one id",
        |audit| audit.options.columns_mut(Task),
    ),
    column(Worker, Takes::One("C"), "The worker", |audit| audit.options.columns_mut(Worker)),
    column(
        Label,
        Takes::Several("C"),
        "The label; if repeated, each row answers several tasks",
        |audit| audit.options.columns_mut(Label),
    ),
    column(Gold, Takes::One("C"), "The gold label", |audit| audit.options.columns_mut(Gold)),
    column(Bonus, Takes::One("C"), "The bonus under which the answer was given", |audit| {
        audit.options.columns_mut(Bonus)
    }),
    column(Ignored, Takes::Several("C"), "A column to leave out; may be repeated", |audit| {
        audit.options.columns_mut(Ignored)
    }),
    AuditOption {
        name: "map",
        takes: Takes::Several("OLD=NEW"),
        heading: None,
        help: "Read one label as another, to group labels or mend a spelling; may be repeated",
        field: |audit| &mut audit.options.maps,
    },
    AuditOption {
        name: "ignore-label",
        takes: Takes::Several("LABEL"),
        heading: None,
        help: "Skip the answers with this label; may be repeated",
        field: |audit| &mut audit.options.ignored_labels,
    },
    AuditOption {
        name: "positive",
        takes: Takes::One("LABEL"),
        heading: None,
        help: "Which of two labels means yes; a tied vote goes to the other [default: guessed]",
        field: |audit| &mut audit.options.positive,
    },
    AuditOption {
        name: "target-accuracy",
        takes: Takes::One("A"),
        heading: None,
        help: "Say how many labels a task needs for its vote to be right this often",
        field: |audit| &mut audit.target_accuracy,
    },
    AuditOption {
        name: "payment-weight",
        takes: Takes::One("ETA"),
        heading: None,
        help: "The accuracy that one dollar is worth, for recommending a bonus [default: 0.2]",
        field: |audit| &mut audit.payment_weight,
    },
    AuditOption {
        name: "labels-per-task",
        takes: Takes::One("K"),
        heading: None,
        help: "How many labels a task is to get from now on [default: the median]",
        field: |audit| &mut audit.labels_per_task,
    },
    AuditOption {
        name: "bonus",
        takes: Takes::One("B"),
        heading: PAY,
        help: "The pay for one point of score [default: the bonus column, or else 0.1]",
        field: |audit| &mut audit.pay.bonus,
    },
    AuditOption {
        name: "rule",
        takes: Takes::One("RULE"),
        heading: PAY,
        help: "Score by this payment rule [default: dg13]",
        field: |audit| &mut audit.pay.rule,
    },
    AuditOption {
        name: "budget",
        takes: Takes::One("MONEY"),
        heading: PAY,
        help: "Share out exactly this sum, in proportion to the workers' total scores above 0",
        field: |audit| &mut audit.pay.budget,
    },
    AuditOption {
        name: "platform",
        takes: Takes::One("PLATFORM"),
        heading: PAY,
        help: "Also write the bonuses as prolific or toloka takes them",
        field: |audit| &mut audit.pay.platform,
    },
    AuditOption {
        name: "reason",
        takes: Takes::One("TEXT"),
        heading: PAY,
        help: "The message that Toloka sends with each bonus",
        field: |audit| &mut audit.pay.reason,
    },
];

impl Audit {
    /// The names that [`option`](Self::option) takes.
    pub fn option_names() -> impl Iterator<Item = &'static str> {
        OPTIONS.iter().map(|option| option.name)
    }

    /// Sets an option as the command line does, by its flag without the dashes. An option that may
    /// be repeated takes several values, a switch takes `true` or `false`, and no value changes
    /// nothing.
    ///
    /// ```
    /// # use peerprice_audit::Audit;
    /// let audit = Audit::of_files(["answers.csv"]).option("map", ["4=yes", "5=yes"])?;
    /// assert!(audit.option("budget", ["plenty"]).is_err());
    /// # Ok::<(), market::Error>(())
    /// ```
    pub fn option(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        let Some(option) = OPTIONS.iter().find(|option| option.name == name) else {
            let (name, cure) = (shorten(name, 40), suggest(name, Self::option_names()));
            return Err(Error::input(format!("an audit has no option `{name}`; {cure}")));
        };
        let (field, values) = ((option.field)(&mut self), values.into_iter().map(Into::into));
        let values: Vec<String> = values.collect();
        match (option.takes, values.len()) {
            (Takes::Several(_), _) | (_, 0) => {}
            (_, 1) => field.clear(),
            _ => return Err(Error::input(format!("--{name} has several values; give one"))),
        }
        for value in values {
            field.add(&value).map_err(|cure| {
                Error::input(format!("--{name} cannot be `{}`; {cure}", shorten(&value, 60)))
            })?;
        }
        Ok(self)
    }
}
