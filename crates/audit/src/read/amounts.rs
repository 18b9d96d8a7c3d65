//! A column of amounts of money.

use market::delimited::readings;
use market::text::shorten;

use super::labels::is_missing;

const MAX_BONUS: f64 = 1e6;

/// The amount in each of a column's different cells, unless it is missing. A cell such as `1,000`
/// is read as the others suggest, with a note. Where semicolons separate the cells, only a cell
/// with one reading can settle it. An error comes with the index of the cell at fault.
pub(super) fn read(
    cells: &[&str],
    has_semicolons: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>, (usize, String)> {
    let readings = Vec::from_iter(cells.iter().map(|cell| readings(cell)));
    let shows_point = readings.iter().any(|reading| matches!(reading, [Some(_), None]));
    let shows_comma = readings.iter().any(|reading| matches!(reading, [None, Some(_)]));
    let has_hundreds =
        readings.iter().any(|&[point, comma]| point == comma && point >= Some(100.0));

    let mut note = None;
    let mut amount = |cell: &str, reading: [Option<f64>; 2]| {
        let shown = shorten(cell, 40);
        let amount = match reading {
            _ if is_missing(cell) => return Ok(None),
            [Some(point), Some(comma)] if point != comma && !point.is_nan() => {
                let is_continental = has_semicolons || cell.ends_with(['€', '₽']);
                let amount = match (shows_point, shows_comma) {
                    (true, false) => point,
                    (false, true) => comma,
                    // `1,000` beside `500`, or `1.500` beside nothing so large.
                    (false, false) if !is_continental && cell.contains(',') == has_hundreds => {
                        point
                    }
                    _ => {
                        return Err(format!(
                            "it is ambiguous whether the bonus `{shown}` is {point} or {comma}; \
                             write the column without separators for thousands, and with a \
                             decimal point and two or four decimals"
                        ));
                    }
                };
                // A decimal point that other cells confirm is no guess.
                if !(shows_point && cell.contains('.')) {
                    note.get_or_insert(format!("The bonus `{shown}` was read as {amount}."));
                }
                Some(amount)
            }
            [point, comma] => point.or(comma),
        };
        let cure = "mend it, or give --ignore-column its column";
        match amount {
            Some(amount @ 0.0..=MAX_BONUS) => Ok(Some(amount + 0.0)),
            _ => Err(format!("the bonus `{shown}` is not an amount from 0 to 1e6; {cure}")),
        }
    };
    let amounts =
        (0..cells.len()).map(|at| amount(cells[at], readings[at]).map_err(|cause| (at, cause)));
    let amounts = amounts.collect();
    notes.extend(note);
    amounts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_separator_is_read_as_the_column_suggests() {
        for (cells, expected) in [
            (&["500", "1,000", "2,000"][..], &[500.0, 1000.0, 2000.0][..]),
            (&["1.000,50", "2.000", "1 500"], &[1000.5, 2000.0, 1500.0]),
            (&["$1,000.50", "2,000", "1'500"], &[1000.5, 2000.0, 1500.0]),
            (&["0,125", "1,250 €"], &[0.125, 1.25]),
            (&["1.000", "2.500", "3"], &[1.0, 2.5, 3.0]),
            (&["0.5", "0,25", "1e-2", "1,000,000"], &[0.5, 0.25, 0.01, 1e6]),
        ] {
            let found: Vec<f64> =
                read(cells, false, &mut vec![]).unwrap().into_iter().flatten().collect();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn a_column_that_does_not_settle_it_is_a_question() {
        for cells in [&["1,000", "2,000"][..], &["500", "1.000"], &["0.5", "0,5", "1,000"]] {
            assert!(
                read(cells, false, &mut vec![]).unwrap_err().1.contains("ambiguous"),
                "{cells:?}"
            );
        }
        for cells in [&["1.200", "2.500"][..], &["500", "1,250"]] {
            assert!(
                read(cells, true, &mut vec![]).unwrap_err().1.contains("ambiguous"),
                "{cells:?}"
            );
        }
        assert_eq!(read(&["20,5", "1.200"], true, &mut vec![]).unwrap()[1], Some(1200.0));
        for cell in ["1,00,0", "-1", "inf", "free"] {
            assert!(
                read(&[cell], false, &mut vec![]).unwrap_err().1.contains("not an amount"),
                "{cell}"
            );
        }
    }
}
