//! `stress`, and the options that it shares with `sweep`.

use peerprice::{Coalition, Information, Placement, StressTest};
use pyo3::prelude::*;
use toml::Table;

use super::scenario::ScenarioInput;
use super::{Call, Work, keeping};
use crate::options::Options;

const PLACEMENTS: [(&str, Placement); 2] =
    [("same-group", Placement::SameGroup), ("both-groups", Placement::BothGroups)];

pub fn stress(call: &Call<'_>) -> PyResult<Work> {
    let (input, deviations) = (ScenarioInput::take(call)?, Deviations::take(&call.options)?);
    keeping(call.player()?, move |runner| {
        runner.stress(&input.resolve()?, &deviations.overriding(Table::new())?)
    })
}

#[derive(Default, PartialEq)]
pub struct Deviations {
    cohort: Option<String>,
    to: Vec<String>,
    coalition: Option<Coalition>,
    placement: Option<Placement>,
    tolerance: Option<f64>,
    max_replications: Option<u32>,
    information: Vec<Information>,
    candidates: Option<u32>,
}

impl Deviations {
    pub fn take(options: &Options<'_>) -> PyResult<Self> {
        Ok(Self {
            cohort: options.argument("cohort")?,
            to: options.selection("to")?,
            coalition: options.parsed("coalition")?,
            placement: options.choice("placement", &PLACEMENTS)?,
            tolerance: options.number("tolerance")?,
            max_replications: options.whole("max_replications", 0..=u32::MAX)?,
            information: options.parsed_selection("information")?,
            candidates: options.whole("candidates", 0..=u32::MAX)?,
        })
    }

    pub fn are_given(&self) -> bool {
        *self != Self::default()
    }

    /// The test that a sweep has `written`, with these options in place of its own.
    pub fn overriding(self, mut written: Table) -> peerprice::Result<StressTest> {
        if !self.to.is_empty() {
            written.remove("to");
        }
        if !self.information.is_empty() {
            written.remove("information");
        }
        let test: StressTest = written.try_into().expect("a test reads what it wrote");
        let test = self.cohort.into_iter().fold(test, StressTest::cohort);
        let test = self.coalition.into_iter().fold(test, StressTest::coalition);
        let test = self.placement.into_iter().fold(test, StressTest::placement);
        let test = self.tolerance.into_iter().fold(test, StressTest::tolerance);
        let test = self.max_replications.into_iter().fold(test, StressTest::max_replications);
        let test = self.information.into_iter().fold(test, StressTest::information);
        let test = self.candidates.into_iter().fold(test, StressTest::candidates);
        self.to.iter().try_fold(test, |test, policy| test.to(policy))
    }
}
