//! The bonuses as a labelling platform takes them. Nothing here contacts one.

use std::collections::HashMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{PayOptions, apportion};
use crate::audit::WorkerAudit;
use crate::audit::read::{Assignment, AssignmentStatus};
use crate::text::{counted, shorten, suggest};
use crate::{Error, Result};

const DEFAULT_REASON: &str = "A bonus for the quality of your answers. Thank you.";
/// Far above real use: it is only reached by a bonus in the wrong unit.
const MAX_PARTS: u64 = 100;

/// Where the bonuses are to be paid. It parses from the value of `--platform`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Platform {
    /// Amazon Mechanical Turk.
    #[serde(rename = "mturk")]
    MechanicalTurk,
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
    /// The name of the first of the `files`.
    pub file: String,
    /// The files' names in the results folder. Each holds as many payments as one request takes.
    #[serde(default)]
    pub files: Vec<String>,
    /// How many payments they have in all.
    pub payments: usize,
    /// The platform's published fee, as a share of the bonus.
    pub fee_rate: f64,
    /// That fee on all payments, which comes on top of the sheet's total and of any budget.
    pub fee_cents: u64,
}

/// One bonus, above 0 and within the platform's limit.
pub(crate) struct Payment {
    pub worker: String,
    pub assignment: Option<String>,
    pub cents: u64,
    /// Its number from 1 among the worker's payments, and how many those are.
    pub part: [usize; 2],
}

pub(crate) struct Payout {
    pub sheet: PlatformSheet,
    pub reason: String,
    pub payments: Vec<Payment>,
}

impl Platform {
    const ALL: [Self; 3] = [Self::MechanicalTurk, Self::Prolific, Self::Toloka];

    /// An error is the cure.
    pub(in crate::audit) fn named(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|platform| platform.option() == name);
        found.ok_or_else(|| suggest(name, Self::ALL.map(Self::option)))
    }

    /// The value of `--platform`.
    pub(crate) fn option(self) -> &'static str {
        match self {
            Self::MechanicalTurk => "mturk",
            Self::Prolific => "prolific",
            Self::Toloka => "toloka",
        }
    }

    /// How many payments one file may hold. Mechanical Turk takes a request for each row.
    pub(crate) fn batch_size(self) -> usize {
        match self {
            Self::MechanicalTurk => usize::MAX,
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
    pub(crate) fn is_batch_file(name: &str) -> bool {
        let suffix = format!("-{}", name.trim_matches(|c: char| !c.is_ascii_digit()));
        suffix[1..].parse::<usize>().is_ok() && Self::ALL.iter().any(|of| of.file(&suffix) == name)
    }

    pub(in crate::audit) fn pays_on_assignments(self) -> bool {
        self != Self::Prolific
    }

    pub(in crate::audit) fn fee_rate(self) -> f64 {
        match self {
            Self::MechanicalTurk => 0.2,
            Self::Prolific => 0.428,
            Self::Toloka => 0.3,
        }
    }

    /// In cents.
    fn fee(self, cents: u64) -> f64 {
        let fee = self.fee_rate() * cents as f64;
        if self == Self::MechanicalTurk { fee.round().max(1.0) } else { fee }
    }

    fn max_cents(self) -> u64 {
        if self == Self::Toloka { 10_000 } else { u64::MAX }
    }

    /// What a worker's id must be, if this one is not.
    fn id_fault(self, id: &str) -> Option<&'static str> {
        let is_hex = |length| {
            id.len() == length && id.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'))
        };
        match self {
            Self::MechanicalTurk if !(id.len() > 1 && id.starts_with('A') && is_amazon_id(id)) => {
                Some("an `A` and then up to 63 capitals and digits")
            }
            Self::Prolific if !is_hex(24) => Some("24 digits and letters from a to f"),
            Self::Toloka if !is_hex(32) => Some("32 digits and letters from a to f"),
            _ => None,
        }
    }
}

fn is_amazon_id(id: &str) -> bool {
    id.len() <= 64 && id.bytes().all(|b| b.is_ascii_uppercase() || b.is_ascii_digit())
}

impl FromStr for Platform {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name)
            .map_err(|cure| Error::input(format!("`{}` is no platform; {cure}", shorten(name, 40))))
    }
}

impl Payout {
    /// `assignments` is by worker's id. An error is the cause and the cure.
    pub(in crate::audit) fn new(
        platform: Platform,
        options: &PayOptions,
        workers: &[WorkerAudit],
        assignments: &HashMap<String, Assignment>,
    ) -> Result<Self, String> {
        let option = platform.option();
        let mut faults = workers.iter().filter_map(|of| Some((of, platform.id_fault(&of.worker)?)));
        if let Some((first, form)) = faults.next() {
            return Err(format!(
                "--platform {option} cannot pay {}, such as `{}`, since an id there is {form}; \
                 give --worker-column the platform's own ids",
                counted(faults.count() as u64 + 1, "worker"),
                shorten(&first.worker, 70)
            ));
        }
        let mut payments = Vec::new();
        for WorkerAudit { worker, bonus_cents, .. } in
            workers.iter().filter(|of| of.bonus_cents > 0)
        {
            // Toloka takes a bonus without an assignment, but none on one that is not accepted.
            let is_usable = |held: &&Assignment| {
                platform != Platform::Toloka || held.status == AssignmentStatus::Approved
            };
            let assignment = assignments.get(worker).filter(is_usable).map(|held| &held.id);
            if platform == Platform::MechanicalTurk {
                check_assignment(worker, assignment)?;
            }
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
                worker: worker.clone(),
                assignment: assignment.cloned(),
                cents,
                part: [part, parts as usize],
            }));
        }
        let fees: f64 = payments.iter().map(|payment| platform.fee(payment.cents)).sum();
        let files = platform.files(payments.len());
        let sheet = PlatformSheet {
            platform,
            file: files[0].clone(),
            files,
            payments: payments.len(),
            fee_rate: platform.fee_rate(),
            fee_cents: fees.round() as u64,
        };
        Ok(Self {
            sheet,
            reason: options.reason.as_deref().unwrap_or(DEFAULT_REASON).into(),
            payments,
        })
    }

    /// For each payment, the token by which Mechanical Turk drops a request that it has had before.
    ///
    /// It rests on the whole sheet. So the same sheet has the same tokens, and another has new ones,
    /// even for a worker whose two bonuses happen to be equal.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = String> {
        let mut sheet = Sha256::new_with_prefix(&self.reason);
        for Payment { worker, assignment, cents, .. } in &self.payments {
            sheet.update(format!("\n{worker},{},{cents}", assignment.as_deref().unwrap_or("")));
        }
        self.payments.iter().map(move |payment| {
            let hash = sheet.clone().chain_update(&payment.worker).finalize();
            hash[..12].iter().fold("bonus-".into(), |token, byte| format!("{token}{byte:02x}"))
        })
    }
}

fn check_assignment(worker: &str, assignment: Option<&String>) -> Result<(), String> {
    match assignment {
        Some(id) if is_amazon_id(id) => Ok(()),
        Some(id) => Err(format!(
            "the assignment `{}` of `{worker}` is not valid on Mechanical Turk, where an id is up \
             to 64 capitals and digits; download the batch again",
            shorten(id, 70)
        )),
        None => Err(format!(
            "Mechanical Turk pays a bonus on an assignment, and `{worker}` has none; the answers \
             need their `AssignmentId` column"
        )),
    }
}
