//! When each row's answers were given, to tell which of a repeated answer is the later.

use market::delimited;
use parse_datetime::parse_datetime_at_date;

use super::finder::ColumnFinder;
use super::layout::ColumnLayout;

/// The name of the column of times, and a rank for each row of all the files in turn. A time that
/// cannot be put in order has NaN. None unless every file has that column.
pub(super) fn by_row(files: &[(ColumnFinder, ColumnLayout)]) -> Option<(String, Vec<f64>)> {
    let (mut shared_name, mut by_row) = (None, Vec::new());
    for (finder, layout) in files.iter().filter(|(finder, _)| !finder.table.rows().is_empty()) {
        let (table, slot) = (finder.table, &layout.slots[0]);
        // A row of totals or of units has no ids, and needs no time.
        let has_ids = |&row: &usize| {
            let cell = |column| table.cell(column, row);
            !slot.task.is_blank(cell) && !slot.worker.is_blank(cell)
        };
        let columns = finder.free(finder.platform.times.iter().copied()).into_iter();
        let filled = columns.map(|at| &table.columns[at]).filter(|column| !column.is_empty());
        let ranked = filled.map(|column| (column, rank_all(column.values())));
        let (column, ranks) = ranked.min_by_key(|(column, ranks)| {
            table.rows().filter(has_ids).any(|row| ranks[column.code(row)].is_nan())
        })?;
        if shared_name.get_or_insert(&column.name) != &&column.name {
            return None;
        }
        by_row.extend(table.rows().map(|row| ranks[column.code(row)]));
    }
    Some((shared_name?.clone(), by_row))
}

/// `1/2/2025` and `1.200` each have two readings. The one that fits more of the cells holds. If
/// both fit as many, they must put the cells in the same order.
fn rank_all<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<f64> {
    let readings = Vec::from_iter(cells.map(readings));
    let [first, second] = [0, 1].map(|way| readings.iter().filter(|of| of[way].is_some()).count());
    let mut both = Vec::from_iter(readings.iter().filter_map(|[one, other]| one.zip(*other)));
    both.sort_by(|one, other| one.0.total_cmp(&other.0));
    let is_settled = first != second || both.is_sorted_by_key(|ranks| ranks.1);
    let rank = |of: &[Option<f64>; 2]| of[usize::from(second > first)].filter(|_| is_settled);
    readings.iter().map(|of| rank(of).unwrap_or(f64::NAN)).collect()
}

/// Numbers that rise with the time: with the month first or a decimal point, and with the day first
/// or a decimal comma.
fn readings(cell: &str) -> [Option<f64>; 2] {
    let (date, clock) = cell.split_once(['T', 't', ' ']).unwrap_or((cell, ""));
    let on = |year: u16, month, day| seconds(&format!("{year:02}-{month}-{day} {clock}"));
    let parts = date.trim_end_matches(',').split(['-', '/', '.']).map(|part| part.parse().ok());
    match parts.collect::<Option<Vec<u16>>>().as_deref() {
        Some(&[year @ 1000..=9999, month, day]) => [on(year, month, day); 2],
        Some(&[one, other, year]) => [on(year, one, other), on(year, other, one)],
        _ => match delimited::readings(cell) {
            [None, None] => [seconds(cell); 2],
            numbers => numbers.map(|number| number.filter(|of| of.is_finite())),
        },
    }
}

/// Seconds since 1970, in UTC unless the text names a zone.
fn seconds(text: &str) -> Option<f64> {
    let time = parse_datetime_at_date(Default::default(), text).ok()?.into_zoned()?;
    // A text without a year, such as `9:00` or `now`, lands at that start.
    (time.year() > 1970).then(|| time.timestamp().as_duration().as_secs_f64())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_times_rank_higher() {
        let times = [
            "2018-12-31",
            "2019-01-02 13:04",
            "2019-01-02T13:04:00.5Z",
            "2019-01-02 1:04:30 PM",
            "2019-01-02T16:00+02:00",
            "2019-01-02T09:30:00-0500",
            "Wed Jan 02 09:04:59 PST 2019",
            "2019-02-01T00:30:00+01",
            "2019-01-31T23:59:59+00:00",
            "Fri Feb 01 00:00:00 PST 2019",
            "February 1, 2019 1:00 PM",
            "2-Feb-19",
        ];
        let european = ["2.1.2025 9:00", "13.1.2025", "1.2.2025"];
        let american = ["1/2/2025 12:10 AM", "1/2/2025 9:00 AM", "1/13/2025", "2/1/2025"];
        for times in
            [&times[..], &european, &american, &["20,5", "900", "1.200"], &["1/2/25", "1/3/25"]]
        {
            let ranks = rank_all(times.iter().copied());
            assert!(ranks.is_sorted_by(|one, other| one < other), "{times:?}");
        }
    }

    #[test]
    fn times_whose_order_is_in_doubt_have_no_rank() {
        for times in [["1/2/2025", "2/1/2025"], ["900", "1.200"], ["soon", ""], ["9:00", "now"]] {
            assert!(rank_all(times.into_iter()).into_iter().all(f64::is_nan), "{times:?}");
        }
    }
}
