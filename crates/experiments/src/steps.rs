//! Saving the steps of an experiment that are not replications, such as a comparison's rules.

use market::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Engine, Entry};

impl Engine<'_> {
    /// A step that the journal holds is read, and any other is worked out and saved.
    pub(super) fn complete_steps<R: Serialize + DeserializeOwned + PartialEq>(
        &self,
        steps: usize,
        work_out: impl Fn(usize) -> Result<R>,
    ) -> Result<Vec<R>> {
        let entry = |step: usize| Entry { point: step as u32, ..Entry::default() };
        let take = |step| {
            if let Ok(saved) = self.journal.get(entry(step)) {
                return Ok(saved);
            }
            let record = work_out(step)?;
            if survives_json(&record) {
                self.journal.put(entry(step), &record)?;
            }
            Ok(record)
        };
        (0..steps).map(take).collect()
    }
}

/// JSON has no infinity and no NaN, so a record with one would be read back as another.
fn survives_json<R: Serialize + DeserializeOwned + PartialEq>(record: &R) -> bool {
    let copy = serde_json::to_vec(record).and_then(|json| serde_json::from_slice::<R>(&json));
    copy.is_ok_and(|copy| copy == *record)
}
