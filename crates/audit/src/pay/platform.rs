//! The bonuses as a labelling platform takes them. Nothing here contacts one.

use std::collections::HashMap;
use std::str::FromStr;

use market::text::{counted, shorten, suggest};
use market::{Error, Result};
use serde::{Deserialize, Serialize};

use super::{PayOptions, apportion};
use crate::texts::TextList;

const DEFAULT_REASON: &str = "A bonus for the quality of your answers. Thank you.";
/// Far above real use: it is only reached by a bonus in the wrong unit.
const MAX_PARTS: u64 = 100;

/// Where the bonuses are to be paid. It parses from the value of `--platform`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Platform {
    /// Prolific.
    Prolific,
    /// Toloka.
    Toloka,
}

/// What the platform's file comes to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlatformSheet {
    /// The platform.
    pub platform: Platform,
    /// The files' names in the results folder. Each holds as many payments as one request takes.
    pub files: Vec<String>,
    /// How many payments they have in all.
    pub payments: usize,
    /// The platform's published fee, as a share of the bonus.
    pub fee_rate: f64,
    /// That fee on all payments, which comes on top of the sheet's total and of any budget.
    pub fee_cents: u64,
}

/// One bonus, above 0 and within the platform's limit.
#[doc(hidden)]
pub struct Payment {
    pub worker: String,
    pub assignment: Option<String>,
    pub cents: u64,
    /// Its number from 1 among the worker's payments, and how many those are.
    pub part: [usize; 2],
}

#[doc(hidden)]
pub struct Payout {
    pub sheet: PlatformSheet,
    pub reason: String,
    pub payments: Vec<Payment>,
}

impl Platform {
    const ALL: [Self; 2] = [Self::Prolific, Self::Toloka];

    /// An error is the cure.
    pub(crate) fn named(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|platform| platform.option() == name);
        found.ok_or_else(|| match name {
            "mturk" => {
                "Mechanical Turk has closed, so leave out --platform: its exports are still \
                        read, and bonuses.csv has each worker's bonus"
                    .into()
            }
            _ => suggest(name, Self::ALL.map(Self::option)),
        })
    }

    /// The value of `--platform`.
    pub(crate) fn option(self) -> &'static str {
        match self {
            Self::Prolific => "prolific",
            Self::Toloka => "toloka",
        }
    }

    /// How many payments one file may hold.
    #[doc(hidden)]
    pub fn batch_size(self) -> usize {
        match self {
            Self::Prolific => 200,
            Self::Toloka => 100,
        }
    }

    /// Several files are all numbered, so that nobody sends the first and takes it for the whole.
    fn files(self, payments: usize) -> Vec<String> {
        match payments.div_ceil(self.batch_size()) {
            0 | 1 => vec![self.file("")],
            files => (1..=files).map(|number| self.file(&format!("-{number}"))).collect(),
        }
    }

    fn file(self, suffix: &str) -> String {
        let extension = if self == Self::Toloka { "json" } else { "csv" };
        format!("bonuses-{}{suffix}.{extension}", self.option())
    }

    /// Whether it is the name of one of several numbered files.
    #[doc(hidden)]
    pub fn is_batch_file(name: &str) -> bool {
        let suffix = format!("-{}", name.trim_matches(|c: char| !c.is_ascii_digit()));
        suffix[1..].parse::<usize>().is_ok() && Self::ALL.iter().any(|of| of.file(&suffix) == name)
    }

    pub(crate) fn fee_rate(self) -> f64 {
        match self {
            Self::Prolific => 0.428,
            Self::Toloka => 0.3,
        }
    }

    fn max_cents(self) -> u64 {
        if self == Self::Toloka { 10_000 } else { u64::MAX }
    }

    /// How many hexadecimal digits a worker's id has.
    fn id_length(self) -> usize {
        if self == Self::Toloka { 32 } else { 24 }
    }
}

impl FromStr for Platform {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name)
            .map_err(|cure| Error::input(format!("`{}` is no platform; {cure}", shorten(name, 40))))
    }
}

impl Payout {
    /// `cents` is by worker, and `assignments` has the approved ones by worker's id. An error is
    /// the cause and the cure.
    pub(crate) fn new(
        platform: Platform,
        options: &PayOptions,
        workers: &TextList,
        cents: &[u64],
        assignments: &HashMap<String, String>,
    ) -> Result<Self, String> {
        let (option, length) = (platform.option(), platform.id_length());
        let is_digit = |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        let mut faults =
            workers.iter().filter(|id| id.len() != length || !id.bytes().all(is_digit));
        if let Some(first) = faults.next() {
            return Err(format!(
                "--platform {option} cannot pay {}, such as `{}`, since an id there is {length} \
                 digits and letters from a to f; give --worker-column the platform's own ids",
                counted(faults.count() as u64 + 1, "worker"),
                shorten(first, 70)
            ));
        }
        let mut payments = Vec::new();
        for (worker, bonus_cents) in workers.iter().zip(cents).filter(|(_, cents)| **cents > 0) {
            let parts = bonus_cents.div_ceil(platform.max_cents());
            if parts > MAX_PARTS {
                let cure = match options.budget {
                    Some(_) => "check that --budget is in dollars, or lower it",
                    None => "check that the bonus is in dollars, or give --budget",
                };
                return Err(format!(
                    "the bonus of `{worker}` is over {MAX_PARTS} times the limit of --platform \
                     {option}, which is {} dollars; {cure}",
                    platform.max_cents() / 100
                ));
            }
            let amounts = apportion(*bonus_cents, &vec![1.0; parts as usize]);
            payments.extend(amounts.into_iter().zip(1..).map(|(cents, part)| Payment {
                worker: worker.into(),
                assignment: assignments.get(worker).cloned(),
                cents,
                part: [part, parts as usize],
            }));
        }
        let total: u64 = payments.iter().map(|payment| payment.cents).sum();

        let sheet = PlatformSheet {
            platform,
            files: platform.files(payments.len()),
            payments: payments.len(),
            fee_rate: platform.fee_rate(),
            fee_cents: (platform.fee_rate() * total as f64).round() as u64,
        };
        let reason = options.reason.as_deref().unwrap_or(DEFAULT_REASON).into();
        Ok(Self { sheet, reason, payments })
    }
}
