//! When each row's answers were given, to tell which of a repeated answer is the later.

use super::amounts;
use super::finder::ColumnFinder;
use super::layout::ColumnLayout;
use super::names::{after, key};

const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";

/// The platform's best column of times, and a rank for each of its values. A time that cannot be put
/// in order has NaN.
pub(super) fn ranks(finder: &ColumnFinder, layout: &ColumnLayout) -> Option<(usize, Vec<f64>)> {
    let table = finder.table;
    // A row of totals or of units has no ids, and needs no time.
    let has_ids = |&row: &usize| {
        let (slot, cell) = (&layout.slots[0], |column: usize| table.columns[column].cell(row));
        !slot.task.is_blank(cell) && !slot.worker.is_blank(cell)
    };
    let columns = finder.free(finder.platform.times.iter().copied());
    let filled = columns.into_iter().filter(|&column| !table.columns[column].is_empty());
    let ranked = filled.map(|column| (column, rank_all(table.columns[column].values())));
    ranked.min_by_key(|(column, ranks)| {
        table.rows().filter(has_ids).any(|row| ranks[table.columns[*column].code(row)].is_nan())
    })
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
    let cell = &with_month_as_number(cell).unwrap_or_else(|| cell.into());
    let (date, time) = cell.split_once(['T', 't', ' ']).unwrap_or((cell, "0"));
    let parts = date.trim_end_matches(',').split(['-', '/', '.']).map(|part| part.parse().ok());
    let dates = match parts.collect::<Option<Vec<u16>>>().as_deref() {
        Some(&[year @ 1000..=9999, month, day]) => [[year, month, day]; 2],
        Some(&[one, other, year]) => [[year, one, other], [year, other, one]],
        _ => return amounts::readings(cell).map(|number| number.filter(|of| of.is_finite())),
    };
    dates.map(|date| Some(86_400.0 * days(date)? + seconds(time)?))
}

/// `2019-1-2 13:04:59` from `2 January 2019 13:04:59`, `Wed Jan 02 13:04:59 PST 2019` and the like.
fn with_month_as_number(cell: &str) -> Option<String> {
    let is_month = |word: &str, month: &str| after(month, word).is_some();
    let month = cell
        .split([' ', '-'])
        .find_map(|word| MONTHS.split(' ').position(|of| is_month(word, of)))?;
    let is_time = |word: &&str| {
        word.contains(':') || word.starts_with(['+', '-']) || matches!(&*key(word), "am" | "pm")
    };
    let (time, date): (Vec<_>, Vec<_>) = cell.split_whitespace().partition(is_time);
    let numbers = date.iter().flat_map(|word| word.split(|c: char| !c.is_ascii_digit()));
    let [day, year] = match Vec::from_iter(numbers.filter(|digits| !digits.is_empty()))[..] {
        [year, day] if year.len() == 4 => [day, year],
        [day, year] => [day, year],
        _ => return None,
    };
    let century = if year.len() == 2 { "20" } else { "" };
    let summer = if date.iter().any(|zone| zone.ends_with("DT")) { "+01" } else { "" };
    Some(format!("{century}{year}-{}-{day} 0{}{summer}", month + 1, time.concat()))
}

/// Days from some fixed day. The year is taken to start in March, so that a leap day ends it.
fn days([year, month, day]: [u16; 3]) -> Option<f64> {
    let is_valid = (1..=12).contains(&month) && (1..=31).contains(&day);
    let (year, month) = (i32::from(year) - i32::from(month < 3), (i32::from(month) + 9) % 12);
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5;
    is_valid.then(|| f64::from(days + i32::from(day)))
}

/// Seconds from midnight in UTC, of a time such as `13:04`, `1:04:59 PM` or `13:04:59.5+02:00`.
fn seconds(time: &str) -> Option<f64> {
    let of_clock = |clock: &str| -> Option<f64> {
        let parts = clock.trim().split(':').map(|part| part.replace(',', ".").parse::<f64>().ok());
        parts.zip([3600.0, 60.0, 1.0]).map(|(part, unit)| Some(part? * unit)).sum()
    };
    let time = time.to_ascii_lowercase();
    let time = time.trim_end_matches("utc").trim_end_matches("gmt").trim_end_matches('z');
    let (clock, offset) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
    let clock = clock.trim_end();
    let local = match (clock.strip_suffix("am"), clock.strip_suffix("pm")) {
        (Some(clock), _) => of_clock(clock)? % 43_200.0,
        (_, Some(clock)) => of_clock(clock)? % 43_200.0 + 43_200.0,
        _ => of_clock(clock)?,
    };
    let hhmm: i32 = if offset.is_empty() {
        0
    } else {
        format!("{:0<5}", offset.replace(':', "")).parse().ok()?
    };
    Some(local - f64::from(hhmm / 100 * 3600 + hhmm % 100 * 60))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_times_rank_higher() {
        let times = [
            "2018-12-31",
            "Wed Jan 02 09:04:59 PST 2019",
            "2019-01-02 13:04",
            "2019-01-02T13:04:00.5Z",
            "2019-01-02 1:04:30 PM",
            "2019-01-02T16:00+02:00",
            "2019-01-02T09:30:00-0500",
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
        for times in [["1/2/2025", "2/1/2025"], ["900", "1.200"], ["soon", ""]] {
            assert!(rank_all(times.into_iter()).into_iter().all(f64::is_nan), "{times:?}");
        }
    }
}
