//! The result files of a stress test.

use experiments::{Engine, StressPlan, StressSummary};

use super::report::stress_page;
use crate::folder::csv_writer::CsvWriter;
use crate::folder::{Folder, SUMMARY};
use crate::{Result, Scenario};

const REPLICATIONS: [&str; 8] = [
    "cohort",
    "to",
    "coalition",
    "replication",
    "gain",
    "price_shift",
    "requester_effect",
    "placement",
];

/// Plays the test, and writes its files.
pub(super) fn write_files(
    folder: &Folder,
    scenario: &Scenario,
    plan: &StressPlan,
    engine: &Engine,
) -> Result<StressSummary> {
    let mut sheet = CsvWriter::new(folder.create("replications.csv")?, REPLICATIONS)?;
    let summary = plan.play(engine, |deviation, replication, difference| {
        let row = sheet
            .cells([deviation.cohort.as_str(), &deviation.to])
            .cell(deviation.coalition)
            .cell(replication);
        row.cells([difference.utility, difference.price, difference.requester])
            .cell(deviation.placement.map(|placement| placement.to_string()))
            .end_row()
    })?;
    sheet.finish()?;
    stress_page(scenario, &summary).save(folder)?;
    folder.write_json(SUMMARY, &summary)?;
    Ok(summary)
}
