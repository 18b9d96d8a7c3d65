//! The numbers that a figure shows, for the CSV file beside it.

use market::estimate::Estimate;

use crate::folder::csv_writer::Cell;

pub(crate) struct FigureData(csv::Writer<Vec<u8>>);

impl FigureData {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        let mut data = Self(csv::Writer::from_writer(Vec::new()));
        data.add(header, []);
        data
    }

    /// Adds a row: its names, and then its numbers.
    pub fn add(
        &mut self,
        names: impl IntoIterator<Item = impl Cell>,
        numbers: impl IntoIterator<Item = Option<f64>>,
    ) {
        let fields = names.into_iter().map(field).chain(numbers.into_iter().map(field));
        self.0.write_record(fields).expect("a row has a cell for each column");
    }

    pub fn into_csv(self) -> String {
        String::from_utf8_lossy(&self.0.into_inner().unwrap_or_default()).into()
    }
}

/// The same table with one more column, which has the same text in every row.
pub(super) fn with_column(csv: &str, heading: &str, text: &str) -> String {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    let mut data = FigureData(csv::Writer::from_writer(Vec::new()));
    for (index, mut row) in reader.records().flatten().enumerate() {
        row.push_field(&field(if index == 0 { heading } else { text }));
        data.0.write_record(&row).expect("a row has a cell for each column");
    }
    data.into_csv()
}

/// The headings of an estimate's interval.
pub(crate) const INTERVAL: [&str; 2] = ["ci_low", "ci_high"];

pub(crate) fn with_interval(estimate: Estimate) -> [Option<f64>; 3] {
    [Some(estimate.mean), estimate.ci_low, estimate.ci_high]
}

fn field(cell: impl Cell) -> String {
    let mut field = String::new();
    cell.write(&mut field);
    field
}
