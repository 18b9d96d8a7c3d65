//! The commands that play or solve a whole scenario.

use peerprice::cli::options::{Given, SweepOptions};
use peerprice::{Comparison, Evolution, StressTest};
use pyo3::prelude::*;
use toml::Value;

use super::scenario::ScenarioInput;
use super::{Call, Work, keeping};
use crate::values::{argument, to_toml};

pub fn run(call: &Call<'_>) -> PyResult<Work> {
    let (input, labels) = (ScenarioInput::take(call)?, call.options.path("labels")?);
    keeping(call.player()?, move |runner| {
        let scenario = input.resolve()?;
        runner.run(&scenario)?;
        labels.map_or(Ok(()), |file| runner.write_labels(&scenario, file))
    })
}

pub fn solve(call: &Call<'_>) -> PyResult<Work> {
    let (input, bonus) = (ScenarioInput::take(call)?, call.options.number("bonus")?);
    keeping(call.runner()?, move |runner| runner.solve(&input.resolve()?, bonus))
}

pub fn stress(call: &Call<'_>) -> PyResult<Work> {
    let (input, given) = (ScenarioInput::take(call)?, call.options.declared::<Given<_>>()?);
    let test = given.over(StressTest::default());
    keeping(call.player()?, move |runner| runner.stress(&input.resolve()?, &test))
}

pub fn compare(call: &Call<'_>) -> PyResult<Work> {
    let (input, given) = (ScenarioInput::take(call)?, call.options.declared::<Given<_>>()?);
    let comparison = given.over(Comparison::default());
    keeping(call.player()?, move |runner| runner.compare(&input.resolve()?, &comparison))
}

pub fn evolve(call: &Call<'_>) -> PyResult<Work> {
    let (input, given) = (ScenarioInput::take(call)?, call.options.declared::<Given<_>>()?);
    let evolution = given.over(Evolution::default());
    keeping(call.player()?, move |runner| runner.evolve(&input.resolve()?, &evolution))
}

pub fn sweep(call: &Call<'_>) -> PyResult<Work> {
    // Python gives `vary` as a dict, and the other options as the command line does.
    let (input, axes) = (ScenarioInput::take(call)?, call.options.entries("vary")?);
    let mut options: SweepOptions = call.options.declared()?;
    for (key, values) in axes {
        let values = match to_toml(&values, &key)? {
            Value::Array(values) => Vec::from_iter(values.iter().map(Value::to_string)).join(","),
            single => argument(single),
        };
        options.vary.push(format!("{key}={values}"));
    }
    keeping(call.player()?, move |runner| runner.sweep(&options.sweep(input.draft()?)?, |_| {}))
}
