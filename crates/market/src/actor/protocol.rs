//! The messages that an external program reads and answers. docs/extending.md is their manual.

use serde::Serialize;
use serde_json::Value;

use crate::game::{Category, Effort, LabelName, LabelSet, Offer, Task};
use crate::policy::Briefing;
use crate::text::shorten;

pub(super) const VERSION: u32 = 1;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(super) enum ProtocolMessage<'a> {
    Start {
        protocol: u32,
        seed: u32,
        cohort: &'a str,
        group: usize,
    },
    Worker(&'a Briefing),
    Tasks {
        worker: u32,
        #[serde(flatten)]
        offer: &'a Offer,
        tasks: &'a [Task],
    },
    Signals {
        worker: u32,
        round: u64,
        signals: Vec<&'a LabelName>,
    },
    Paid {
        worker: u32,
        round: u64,
        payments: &'a [f64],
    },
    End,
}

impl ProtocolMessage<'_> {
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).expect("messages have only string keys") + "\n"
    }
}

/// Two labels go as -1 and 1 even if they have names. More go by their names.
pub(super) fn spoken_labels(labels: &LabelSet) -> LabelSet {
    if labels.count() == 2 { LabelSet::unnamed(2) } else { labels.clone() }
}

/// Whose answer is awaited, and to how many tasks. An answer repeats the worker and the round, so
/// a program that has fallen out of step cannot go unnoticed.
#[derive(Clone, Copy)]
pub(super) struct AwaitedAnswer {
    pub worker: u32,
    pub round: u64,
    pub tasks: usize,
}

impl AwaitedAnswer {
    pub fn read_efforts(self, line: &str) -> Result<Vec<Effort>, String> {
        let effort = |value: &Value| {
            [Effort::High, Effort::Low].into_iter().find(|effort| value == effort.name())
        };
        self.read(line, "efforts", effort, || "\"high\" or \"low\"".into())
    }

    pub fn read_reports(self, line: &str, labels: &LabelSet) -> Result<Vec<Category>, String> {
        let label = |value: &Value| match value {
            Value::String(name) => labels.position(name),
            number => labels.position(&number.as_f64()?.to_string()),
        };
        let forms = || {
            if labels.count() == 2 {
                "1 or -1".into()
            } else {
                format!("one of {}", labels.names().join(", "))
            }
        };
        self.read(line, "reports", label, forms)
    }

    fn read<T>(
        self,
        line: &str,
        field: &str,
        item: impl Fn(&Value) -> Option<T>,
        forms: impl Fn() -> String,
    ) -> Result<Vec<T>, String> {
        let Self { worker, round, tasks } = self;
        let refuse = |fault: String| {
            Err(format!("its program answered `{}`, {}", shorten(line, 120), shorten(&fault, 160)))
        };
        let Ok(answer) = serde_json::from_str::<Value>(line.trim_start_matches('\u{feff}')) else {
            return refuse(
                "which is not JSON; anything but answers belongs on standard error".into(),
            );
        };
        if answer["worker"] != worker || answer["round"] != round {
            return refuse(format!("which lacks \"worker\": {worker} and \"round\": {round}"));
        }
        let Some(list) = answer[field].as_array().filter(|list| list.len() == tasks) else {
            return refuse(format!("which lacks \"{field}\", a list of {tasks}"));
        };
        match list.iter().map(item).collect() {
            Some(items) => Ok(items),
            None => refuse(format!("but each item in \"{field}\" is {}", forms())),
        }
    }
}

/// The way in for `fuzz/`.
#[cfg(fuzzing)]
pub fn fuzz_answer(line: &str) {
    let question = AwaitedAnswer { worker: 7, round: 3, tasks: 2 };
    let _ = (question.read_efforts(line), question.read_reports(line, &LabelSet::unnamed(2)));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reports(line: &str) -> Result<Vec<Category>, String> {
        AwaitedAnswer { worker: 7, round: 3, tasks: 2 }.read_reports(line, &LabelSet::unnamed(2))
    }

    #[test]
    fn answers_may_carry_extra_fields_and_windows_marks() {
        let line =
            "\u{feff}{\"round\": 3, \"worker\": 7, \"reports\": [1.0, -1], \"why\": \"x\"} \r";
        assert_eq!(reports(line), Ok(vec![Category::new(1), Category::new(0)]));
    }

    #[test]
    fn each_fault_is_named() {
        for (line, fault) in [
            ("hello", "not JSON"),
            ("[1, 2]", "lacks \"worker\": 7"),
            (r#"{"worker": 7, "round": 2, "reports": [1, 1]}"#, "\"round\": 3"),
            (r#"{"worker": 7, "round": 3, "reports": [1]}"#, "a list of 2"),
            (r#"{"worker": 7, "round": 3, "reports": [1, 0]}"#, "is 1 or -1"),
        ] {
            assert!(reports(line).unwrap_err().contains(fault), "{line}");
        }
    }
}
