//! Prints a report: the answer first, and then as much as fits on one screen.

use market::text::{counted, printable};
use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

use super::table::TextColumn;
use super::words::by_ends;
use super::{Report, Table};

const WIDTH: usize = 100;
/// The command adds two lines, to say where the page is.
const HEIGHT: usize = 28;
/// Notes are printed only to make up this many remarks.
const FEW_REMARKS: usize = 3;
const MAX_LINES_TO_COPY: usize = 4;
const MAX_SENTENCE_CHARACTERS: usize = 500;
/// The ways to narrow a table, from the mildest: the most characters of text in a cell, and how many
/// of the last columns are left out. After these, more columns go.
const CUTS: [(usize, usize); 7] =
    [(WIDTH, 0), (48, 0), (36, 0), (28, 0), (28, 1), (22, 1), (16, 1)];
const BULLET: &str = "- ";
const GUTTER: &str = "  ";

impl Report {
    pub fn printout(&self) -> String {
        let (headline, setting) = (wrap(&self.headline, ""), wrap(&self.setting, ""));
        let to_copy = self.to_copy.iter().take(MAX_LINES_TO_COPY).cloned();
        let tables = Vec::from_iter(self.tables.iter().filter(|table| table.printed > 0));
        // Each table has a heading and a blank line, and so may take two lines more than its rows.
        let table_lines: usize = tables.iter().map(|table| table.rows.len() + 2).sum();
        let room = HEIGHT.saturating_sub(headline.len() + setting.len() + to_copy.len() + 2);
        let spare = room.saturating_sub(table_lines);

        let mut remarks = self.remarks(spare.max(room / 2), spare);
        let (mut room, mut body) = (room - remarks.len().min(room), setting);
        for table in tables {
            let Some(rows @ 2..) = room.checked_sub(2) else { break };
            let lines = table.lines(rows);
            room -= lines.len() + 1;
            body.extend(lines.into_iter().chain([String::new()]));
        }
        body.pop_if(|line| line.is_empty());
        remarks.extend(to_copy);
        let parts = [headline, body, remarks].into_iter().filter(|part| !part.is_empty());
        Vec::from_iter(parts.map(|part| part.join("\n"))).join("\n\n") + "\n"
    }

    /// Warnings and findings in up to `room` lines, and notes if all of that leaves `spare` some.
    fn remarks(&self, room: usize, spare: usize) -> Vec<String> {
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {warning}"));
        let mut remarks =
            Vec::from_iter(warnings.chain(self.findings.clone()).map(|one| wrap(&one, BULLET)));
        let height = |remarks: &[Vec<String>]| remarks.iter().map(Vec::len).sum::<usize>();
        if height(&remarks) > room {
            let kept = (0..remarks.len()).rfind(|&kept| height(&remarks[..kept]) < room);
            let kept = kept.unwrap_or(0);
            let more = match self.warnings.len().saturating_sub(kept) {
                0 => counted((remarks.len() - kept) as u64, "more finding"),
                warnings => counted(warnings as u64, "more warning"),
            };
            remarks.splice(kept.., [vec![format!("… and {more}.")]]);
            return remarks.concat();
        }
        let notes = self.notes.iter().take(FEW_REMARKS.saturating_sub(remarks.len()));
        for note in notes.map(|note| wrap(note, BULLET)) {
            if height(&remarks) + note.len() <= spare {
                remarks.push(note);
            }
        }
        remarks.concat()
    }
}

fn wrap(sentence: &str, bullet: &str) -> Vec<String> {
    let indent = " ".repeat(bullet.len());
    let options = Options::new(WIDTH).initial_indent(bullet).subsequent_indent(&indent);
    let options = options.word_splitter(WordSplitter::NoHyphenation);
    let sentence = one_line(&by_ends(sentence, MAX_SENTENCE_CHARACTERS));
    textwrap::fill(&sentence, options).lines().map(Into::into).collect()
}

fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

impl Table {
    /// The heading, and at most `room` more lines.
    fn lines(&self, room: usize) -> Vec<String> {
        let shown = if self.rows.len() > room { room - 1 } else { self.rows.len() };
        let cut = |(most, dropped): (usize, usize)| {
            let kept = &self.columns[..self.printed.saturating_sub(dropped).max(1)];
            Vec::from_iter(kept.iter().map(|column| column.padded(shown, most)))
        };
        let fits = |columns: &Vec<Vec<String>>| {
            let widths = columns.iter().map(|column| display_width(&column[0]) + GUTTER.len());
            widths.sum::<usize>() <= WIDTH + GUTTER.len()
        };
        let cuts = CUTS.into_iter().chain((2..self.printed).map(|dropped| (16, dropped)));
        let columns = cuts.map(cut).find(fits).unwrap_or_default();
        let line = |row: usize| {
            let cells = Vec::from_iter(columns.iter().map(|column| column[row].as_str()));
            cells.join(GUTTER).trim_end().to_owned()
        };
        let more = self.length - shown;
        let more = (more > 0).then(|| format!("… and {}.", counted(more as u64, "more row")));
        (0..=shown).map(line).chain(more).collect()
    }
}

impl TextColumn {
    /// The heading and the first `rows` cells, all of one width, with text cut to `most` characters.
    fn padded(&self, rows: usize, most: usize) -> Vec<String> {
        let (is_numeric, cut) = (self.is_numeric(), |text: &String| by_ends(&one_line(text), most));
        let cells =
            self.cells[..rows].iter().map(|cell| if is_numeric { cell.clone() } else { cut(cell) });
        let texts = Vec::from_iter([cut(&self.heading)].into_iter().chain(cells));
        let width = texts.iter().map(|text| display_width(text)).max().unwrap_or(0);
        let pad = |text: String| {
            let spaces = " ".repeat(width - display_width(&text));
            if is_numeric { spaces + &text } else { text + &spaces }
        };
        texts.into_iter().map(pad).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_report_fits_a_screen_and_begins_with_its_answer(
            sentences in prop::collection::vec("[a-z][a-z 日\n]{0,300}", 0..30),
            warnings in 0..12usize,
            sizes in prop::collection::vec((0..40usize, 1..12usize), 0..4),
        ) {
            let table = |&(rows, columns): &(usize, usize)| {
                let add = |table: Table<usize>, at| table.column("a heading", |row| sentences.get(row + at).cloned());
                (0..columns).fold(Table::of("", 0..rows), add).printed().finish()
            };
            let report = Report {
                headline: "The answer.".into(),
                setting: sentences.concat(),
                tables: sizes.iter().map(table).collect(),
                warnings: sentences.iter().take(warnings).cloned().collect(),
                findings: sentences.clone(),
                notes: sentences.clone(),
                ..Report::default()
            };
            let printout = report.printout();
            prop_assert!(printout.starts_with("The answer.\n") && printout.lines().count() <= HEIGHT);
            prop_assert!(printout.lines().all(|line| display_width(line) <= WIDTH));
            prop_assert!(report.warnings.is_empty() || printout.to_lowercase().contains("warning"));
        }
    }
}
