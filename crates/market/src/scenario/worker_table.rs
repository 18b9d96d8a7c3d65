//! Reads a CSV file with a row for each worker of a cohort, as people really save it.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use toml::Table;

use super::individuals::MAX_INDIVIDUALS;
use crate::delimited::{self, DelimitedReader, TextRow, readings};
use crate::text::{decode, grouped, shorten};
use crate::{Error, Result};

/// A saved scenario holds every cell, and must stay within its own limit.
const MAX_CELLS: usize = 600_000;
const MAX_BYTES: u64 = 32 << 20;
const SEPARATORS: &str = "\t;|,";

/// Where a table came from, so that a fault in a row can be traced back.
#[derive(Clone, Debug)]
pub(super) struct TableFile {
    pub name: String,
    /// The line of each worker's row.
    pub lines: Vec<u64>,
}

/// A list of numbers for each column.
pub(super) fn read(path: &Path) -> Result<(Table, TableFile)> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(|error| {
        Error::input(format!("cannot read the table {name}: {error}; put it beside the scenario, or correct `table`"))
    })?;
    if bytes.len() as u64 > MAX_BYTES || bytes.starts_with(b"PK\x03\x04") {
        return Err(Error::input(format!(
            "{name} is a workbook or over 32 MiB; save the workers' rows as a CSV file"
        )));
    }
    let (text, _) = decode(&bytes).map_err(|cause| Error::input(format!("{name}: {cause}")))?;
    let (columns, lines) = parse(&text)
        .map_err(|(line, fault)| Error::input(format!("{name}, line {line}: {fault}")))?;
    Ok((columns, TableFile { name, lines }))
}

/// A row's line, and its cells up to the last that is filled.
type NumberedRow = (u64, Vec<String>);

/// Fails with a line, and what is wrong there.
fn parse(text: &str) -> Result<(Table, Vec<u64>), (u64, String)> {
    let (separator, rows) = rows(text)?;
    let empty = "the file is empty; give a header such as `p_high`, and a row for each worker";
    let ((header_line, headers), rows) = rows.split_first().ok_or((1, empty.into()))?;
    let decimals = decimal_marks(rows, headers.len(), separator);
    let mut columns = vec![Vec::new(); headers.len()];
    for &(line, ref cells) in rows {
        if let Some(stray) = cells.get(headers.len()) {
            return Err((
                line,
                format!(
                    "`{}` stands under no heading; name its column, or write numbers with a decimal point",
                    shorten(stray, 40)
                ),
            ));
        }
        for (index, (column, header)) in columns.iter_mut().zip(headers).enumerate() {
            let cell = cells.get(index).map_or("", String::as_str);
            if let Some(mark) = doubtful_mark(cell).filter(|&mark| Some(mark) != decimals[index]) {
                return Err((
                    line,
                    format!(
                        "the `{mark}` in `{cell}` may mark decimals or thousands; write the table \
                         with one decimal mark and none for thousands, and a decimal as `{cell}0`"
                    ),
                ));
            }
            let fault = || match cell {
                "" => format!("`{header}` is empty; give every worker a number there"),
                _ => format!(
                    "`{header}` is `{}`; write a plain number, such as 0.9, or remove the column",
                    shorten(cell, 40)
                ),
            };
            let mut numbers = readings(cell);
            if decimals[index] == Some(',') {
                numbers.reverse();
            }
            let number = numbers.into_iter().flatten().find(|number| number.is_finite());
            column.push(number.ok_or_else(|| (line, fault()))?);
        }
    }
    let mut table = Table::new();
    for (header, column) in headers.iter().zip(columns) {
        if header.is_empty() {
            return Err((
                *header_line,
                "a column has no heading; name its key, or remove it".into(),
            ));
        }
        if table.insert(key_of(header), column.into()).is_some() {
            return Err((*header_line, format!("two columns are headed `{header}`; keep one")));
        }
    }
    Ok((table, rows.iter().map(|row| row.0).collect()))
}

/// The key that a heading such as `P High` names. A user's own policy may have keys in capitals.
fn key_of(heading: &str) -> String {
    if heading.starts_with("policy.") {
        return heading.into();
    }
    heading.to_lowercase().replace(' ', "_")
}

/// The separator, and the header and the rows below it that are not empty.
fn rows(text: &str) -> Result<(char, Vec<NumberedRow>), (u64, String)> {
    let text = without_remarks(text);
    let mut reader =
        DelimitedReader::new(text.as_bytes()).map_err(|error| (1, error.to_string()))?;
    let (mut row, mut rows, mut total) = (TextRow::default(), Vec::<NumberedRow>::new(), 0);
    while reader.read(&mut row).map_err(|error| (row.line as u64, error.to_string()))? {
        let mut cells = Vec::from_iter(row.trimmed().map(|cell| cell.trim_matches('"').to_owned()));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // Under a single heading, a comma can only be a decimal one.
        if rows.first().is_some_and(|header| header.1.len() == 1) {
            cells = vec![cells.join(&reader.separator().to_string())];
        }
        total += if rows.is_empty() { 0 } else { cells.len() };
        if rows.len() > MAX_INDIVIDUALS || total > MAX_CELLS {
            let (rows, cells) = (grouped(MAX_INDIVIDUALS as u64), grouped(MAX_CELLS as u64));
            let fault = format!("the table is over the limit of {rows} rows or {cells} cells");
            return Err((row.line as u64, fault + "; shorten it"));
        }
        rows.push((row.line as u64, cells));
    }
    Ok((reader.separator(), rows))
}

/// Empties the lines that are titles, comments or padding, so that the rest keep their numbers.
fn without_remarks(text: &str) -> String {
    let (text, mut is_above_header) = (text.replace("\r\n", "\n"), true);
    let lines = text.split(['\n', '\r']).map(|line| {
        // A comment begins with `# `, which sets it apart from a spreadsheet's `#N/A`.
        let is_remark = line.trim_matches(is_padding).is_empty()
            || line.trim_start_matches('"').starts_with("sep=")
            || line.starts_with("# ")
            || is_above_header && is_title(line);
        is_above_header &= is_remark;
        if is_remark { "" } else { line }
    });
    Vec::from_iter(lines).join("\n")
}

fn is_padding(character: char) -> bool {
    delimited::is_padding(character) || character == '"' || SEPARATORS.contains(character)
}

/// Whether a line above the header is a remark, or one cell of several words. No key has a space.
fn is_title(line: &str) -> bool {
    let text = line.trim_matches(is_padding);
    text.starts_with('#')
        || text.contains(' ') && !text.contains(|character| SEPARATORS.contains(character))
}

/// A cell's point or comma, if it could also mark thousands, as in `1,250` and `1.250`.
fn doubtful_mark(cell: &str) -> Option<char> {
    let [point, comma] = readings(cell);
    cell.chars().find(|c| ".,".contains(*c)).filter(|_| point.zip(comma).is_some())
}

/// Each column's decimal mark, if its own numbers or else the table's leave no doubt of it.
/// Semicolons between the cells go with decimal commas, and hundreds with thousands, so there a
/// point is not taken for granted.
fn decimal_marks(rows: &[NumberedRow], columns: usize, separator: char) -> Vec<Option<char>> {
    let mut shown = vec![BTreeSet::new(); columns];
    let mut is_in_doubt = separator == ';';
    for (_, cells) in rows {
        is_in_doubt |= cells.iter().any(|cell| cell.parse().is_ok_and(|whole: u64| whole >= 100));
        for (marks, cell) in shown.iter_mut().zip(cells) {
            marks.extend(match readings(cell) {
                [Some(_), None] => Some('.'),
                [None, Some(_)] => Some(','),
                _ => None,
            });
        }
    }
    let in_table = BTreeSet::from_iter(shown.iter().flatten().copied());
    let mark = |own: &BTreeSet<char>| match if own.is_empty() { &in_table } else { own } {
        marks if marks.is_empty() => (!is_in_doubt).then_some('.'),
        marks => marks.first().copied().filter(|_| marks.len() == 1),
    };
    shown.iter().map(mark).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_and_comments_are_passed_over_but_no_row_of_a_worker_is() {
        let clean = parse("p_high,p_low\n0.9,0.6\n0.8,0.7").unwrap().0;
        let titled = "Our crowd,\n#v2\n\np_high,p_low\n0.9,0.6\n# tired\n,\n0.8,0.7";
        assert_eq!(parse(titled).unwrap(), (clean, vec![5, 8]));
        for row in ["#N/A,0.7", "#DIV/0!,0.7", "####,0.7", "-,-", "?,?"] {
            assert_eq!(parse(&format!("p_high,p_low\n0.9,0.6\n{row}")).unwrap_err().0, 3, "{row}");
        }
    }

    #[test]
    fn a_heading_may_have_capitals_and_spaces() {
        let clean = parse("p_high,p_low,policy.Alpha\n0.9,0.6,1").unwrap();
        assert_eq!(parse("P_HIGH,P Low,policy.Alpha\n0.9,0.6,1").unwrap(), clean);
        assert!(parse("p_high,P High\n0.9,0.6").unwrap_err().1.contains("two columns"));
    }

    #[test]
    fn a_mark_that_may_be_for_thousands_is_decimal_only_if_the_table_shows_it() {
        for table in [
            "a;b\n1;20,5\n1;1.200",
            "a;b\n0,9;900\n0,9;-1.200",
            "a;b\n1;900\n1;1.200",
            "a;b\n0.9;20,5\n0.9;1.200",
            "a\tb\n0,9\t20.5\n0,9\t1,200",
            "b\n20,5\n1.200",
            "b\n900\n1.200",
            "a,b\n0.9,\"20,5\"\n0.9,1.200",
        ] {
            let (line, fault) = parse(table).unwrap_err();
            assert!(line == 3 && fault.contains("thousands"), "{table}: {fault}");
        }
        for table in
            ["a;b\n0.9;1.200", "a;b\n0,9;1,200", "a,b\n1,1.200", "b\n1.200", "a;b\n1;1.2000"]
        {
            assert_eq!(parse(table).unwrap().0["b"][0].as_float(), Some(1.2), "{table}");
        }
        for table in ["a;b\n1;1.200,5", "a;b\n1;1 200,5", "a,b\n1,\"1,200.5\""] {
            assert_eq!(parse(table).unwrap().0["b"][0].as_float(), Some(1200.5), "{table}");
        }
    }
}
