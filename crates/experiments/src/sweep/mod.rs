//! A scenario played at every point of a grid. All points share their seed, and so their draws.

mod axis;
mod grid;
mod play;
mod point;
mod shard;

pub use axis::Axis;
pub use grid::Grid;
use market::scenario::{split_setting, to_toml, whole};
use market::text::shorten;
use market::{Draft, Error, Result};
pub use point::{PointPlan, PointSummary};
use serde::de::DeserializeOwned;
pub use shard::Shard;
use toml::{Table, Value};

use super::{Evolution, StressTest};

/// The keys to vary in a scenario.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    #[doc(hidden)]
    pub draft: Draft,
    #[doc(hidden)]
    pub axes: Vec<Axis>,
    #[doc(hidden)]
    pub stress: Option<StressTest>,
    #[doc(hidden)]
    pub evolution: Option<Evolution>,
    /// Whether an earlier version has played it. It may then be a sweep that this one refuses.
    #[doc(hidden)]
    pub is_stored: bool,
}

impl Sweep {
    /// Starts from the scenario's own `[sweep]` table, less any key that was [set](Draft::set).
    pub fn new(mut draft: Draft) -> Result<Self> {
        let keys = draft.sweep_keys()?;
        let stress = keys.stress.map(|table| options(&draft, "stress", table)).transpose()?;
        let evolution = keys.evolve.map(|table| options(&draft, "evolve", table)).transpose()?;
        let mut axes = Vec::new();
        for (key, values) in flatten(&keys.vary) {
            let blame = |cure: String| {
                draft.sweep_error("vary", &key, &format!("`{key}` cannot be varied so"), &cure)
            };
            let axis = Axis::new(&key, values).map_err(blame)?;
            if !draft.overrides(&key) {
                axes.push(axis);
            }
        }
        for (key, value) in keys.set.iter().flatten() {
            if !draft.overrides(key) {
                draft = draft.change(key, value.clone(), format!("`{key}` under [sweep.set]"))?;
            }
        }
        Ok(Self { draft, axes, stress, evolution, is_stored: false }.with_implied_test())
    }

    /// Varies a key, as `--vary KEY=V1,V2,...` does. These replace any values that it had.
    ///
    /// The key `stress.coalition` varies the number of workers who deviate together, and implies a
    /// stress test at each point.
    pub fn vary(mut self, setting: &str) -> Result<Self> {
        let refuse =
            |cure: String| Error::input(format!("--vary {}: {cure}", shorten(setting, 160)));
        let (key, values) = split_setting(setting)
            .ok_or_else(|| refuse("write KEY=V1,V2,... or KEY=FIRST..LAST:STEP".into()))?;
        let axis = Axis::new(key, &values.into()).map_err(refuse)?;
        match self.axes.iter_mut().find(|held| held.key == axis.key) {
            Some(held) => *held = axis,
            None => self.axes.push(axis),
        }
        Ok(self.with_implied_test())
    }

    #[doc(hidden)]
    pub fn varies_coalition(&self) -> bool {
        self.axes.iter().any(Axis::is_coalition)
    }

    fn with_implied_test(mut self) -> Self {
        if self.varies_coalition() {
            self.stress.get_or_insert_default();
        }
        self
    }

    /// Repeats a stress test at each point.
    pub fn stress(self, test: StressTest) -> Self {
        Self { stress: Some(test), ..self }
    }

    /// Repeats an evolution at each point.
    pub fn evolve(self, evolution: Evolution) -> Self {
        Self { evolution: Some(evolution), ..self }
    }

    /// The sweep as one scenario file.
    pub fn to_toml(&self) -> String {
        let mut scenario = self.draft.written();
        scenario.insert("name".into(), self.draft.title().into());
        let vary: Table =
            self.axes.iter().map(|axis| (axis.key.clone(), axis.values.clone().into())).collect();
        let mut sweep = Table::from_iter([("vary".to_owned(), vary.into())]);
        let inner_keys = self.draft.changes_inside(self.axes.iter().map(|axis| axis.key.as_str()));
        if !inner_keys.is_empty() {
            sweep.insert("set".into(), inner_keys.into());
        }
        if let Some(Ok(test)) = self.stress.as_ref().map(Value::try_from) {
            sweep.insert("stress".into(), test);
        }
        if let Some(Ok(evolution)) = self.evolution.map(Value::try_from) {
            sweep.insert("evolve".into(), evolution);
        }
        scenario.insert("sweep".into(), sweep.into());
        to_toml(&scenario)
    }
}

/// Reads an experiment's options from its table under `[sweep]`.
fn options<T: DeserializeOwned>(draft: &Draft, section: &str, mut table: Table) -> Result<T> {
    for (key, value) in &mut table {
        // A count may be written as 1e3.
        *value = whole(value).map_or(value.clone(), Value::from);
        Table::from_iter([(key.clone(), value.clone())]).try_into::<T>().map_err(|error| {
            draft.sweep_error(section, key, "this option cannot be read", error.message())
        })?;
    }
    Ok(table.try_into().expect("each option has been read"))
}

/// TOML reads an unquoted `tasks.prior = [...]` as nested tables.
fn flatten(table: &Table) -> Vec<(String, &Value)> {
    let leaves = table.iter().flat_map(|(key, value)| match value {
        Value::Table(inner) => {
            flatten(inner).into_iter().map(|(rest, leaf)| (format!("{key}.{rest}"), leaf)).collect()
        }
        leaf => vec![(key.clone(), leaf)],
    });
    leaves.collect()
}
