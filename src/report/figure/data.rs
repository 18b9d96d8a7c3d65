//! The numbers that a figure shows, for the CSV file beside it.

use serde::Serialize;

use crate::folder::sheet::fields;

/// The headings of an estimate's interval.
pub(crate) const INTERVAL: [&str; 2] = ["ci_low", "ci_high"];

pub(crate) struct FigureData(Vec<csv::StringRecord>);

impl FigureData {
    pub fn new(header: impl Serialize) -> Self {
        Self(vec![fields(header)])
    }

    pub fn add(&mut self, row: impl Serialize) {
        self.0.push(fields(row));
    }

    /// Adds a column that has the same text in every row.
    pub(super) fn add_column(&mut self, heading: &str, text: &str) {
        for (index, row) in self.0.iter_mut().enumerate() {
            row.extend(&fields(if index == 0 { heading } else { text }));
        }
    }

    pub fn to_csv(&self) -> String {
        let mut csv = csv::Writer::from_writer(Vec::new());
        self.0
            .iter()
            .try_for_each(|row| csv.write_record(row))
            .expect("all rows are of one length");
        String::from_utf8_lossy(&csv.into_inner().unwrap_or_default()).into()
    }
}
