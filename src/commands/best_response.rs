//! A best response in words.

use experiments::{BestResponse, TaskPlay, label_values};
use market::text::shorten;
use serde_json::Value;

use crate::Scenario;
use crate::report::words::number;

/// None unless the bonus is fixed and the market has an exact best response.
pub(crate) fn best_response_of(scenario: &Scenario, cohort: &str) -> Option<String> {
    let response = BestResponse::at_fixed_bonus(scenario, cohort)?;
    let words = best_response(&response, &label_values(scenario.world().rules()));
    Some(format!("The best response of \"{}\": {words}", shorten(cohort, 60)))
}

pub(crate) fn best_response(response: &BestResponse, labels: &[Value]) -> String {
    let cue = match (response.shared_signal, response.task_id) {
        (None, false) => return play(&response.play, labels) + ".",
        (Some(_), false) => "shared signal",
        (None, true) => "task's id",
        (Some(_), true) => "shared signal and the task's id",
    };
    if response.by_cue.len() > labels.len() {
        return format!("look at the {cue}; --json gives the play for each.");
    }
    let copies = |(play, label): (&TaskPlay, &Value)| {
        play.threshold == 0.0 && play.low.iter().all(|report| report == label)
    };
    if response.by_cue.iter().zip(labels).all(copies) {
        return format!("never try hard, and copy the {cue}.");
    }
    let cases = response.by_cue.iter().zip(labels).map(|(case, label)| {
        format!(" If it gives {}, {}.", label_text(label), play(case, labels))
    });
    format!("look at the {cue}.{}", String::from_iter(cases))
}

fn play(play: &TaskPlay, labels: &[Value]) -> String {
    let (high, low) = (reports(&play.high, labels), reports(&play.low, labels));
    if play.threshold == 0.0 {
        return format!("never try hard, and {low}");
    }
    let effort = format!("try hard when it costs at most {}", number(play.threshold));
    if high == low {
        format!("{effort}, and {high}")
    } else {
        format!("{effort} and then {high}; otherwise {low}")
    }
}

fn reports(reports: &[Value], labels: &[Value]) -> String {
    if reports == labels {
        return "tell the truth".into();
    }
    if reports.iter().all(|report| *report == reports[0]) {
        return format!("say {}", label_text(&reports[0]));
    }
    let lies = labels.iter().zip(reports).filter(|(signal, report)| signal != report);
    let lies =
        lies.map(|(signal, report)| format!("{} as {}", label_text(signal), label_text(report)));
    format!("report {}", Vec::from_iter(lies).join(", "))
}

fn label_text(label: &Value) -> String {
    label.as_str().map_or_else(|| label.to_string(), |name| shorten(name, 40).into())
}
