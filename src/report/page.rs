//! Writes a report as one page of HTML, with its figures beside it.

use market::text::{counted, shorten};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::table::TextColumn;
use super::words::number;
use super::{Figure, Report, Table};
use crate::Result;
use crate::folder::{FIGURES, Folder, REPORT, VERSION};

const MAX_SOURCE_CHARACTERS: usize = 100_000;
const MAX_SUBJECT_CHARACTERS: usize = 60;
/// A column of text with a longer cell than this may wrap.
const MAX_UNWRAPPED_CHARACTERS: usize = 14;
/// One with a longer cell than this holds sentences, and is given room for them.
const MAX_PHRASE_CHARACTERS: usize = 70;

impl Figure {
    fn markup(&self, subject: &str) -> Markup {
        let panel = self.panel.as_ref().map(|panel| format!("; {panel}")).unwrap_or_default();
        let title = format!("{} ({subject}{panel})", self.title);
        html! {
            figure id=(self.name) {
                h3 { (title) }
                // The plotting crate has escaped the text in it.
                div role="img" aria-label=(title) { (PreEscaped(&self.drawing.svg)) }
                figcaption {
                    (prose(&self.caption))
                    " " a href={ (FIGURES) "/" (self.name) ".svg" } { "SVG" }
                    " " a href={ (FIGURES) "/" (self.name) ".csv" } { "CSV" }
                }
            }
        }
    }
}

impl Report {
    pub fn save(&self, folder: &Folder) -> Result<()> {
        for Figure { name, drawing, .. } in self.plotted() {
            folder.write(&format!("{FIGURES}/{name}.svg"), &drawing.svg)?;
            folder.write(&format!("{FIGURES}/{name}.csv"), &drawing.data.to_csv())?;
        }
        folder.write(REPORT, &self.markup().into_string())
    }

    fn plotted(&self) -> impl Iterator<Item = &Figure> {
        self.figures.iter().filter(|figure| figure.drawing.constant.is_none())
    }

    /// Gives the values that have no figure, since they never vary.
    fn constants(&self) -> Option<String> {
        let named = |figure: &Figure| {
            Some(format!("{}: {}", figure.title, number(figure.drawing.constant?)))
        };
        let mut constants = Vec::from_iter(self.figures.iter().filter_map(named));
        // The panels of one figure.
        constants.dedup();
        (!constants.is_empty())
            .then(|| format!("These never vary, so they have no figure. {}.", constants.join(". ")))
    }

    fn markup(&self) -> Markup {
        let notes = Vec::from_iter(self.notes.iter().cloned().chain(self.constants()));
        let subject = shorten(&self.subject, MAX_SUBJECT_CHARACTERS);
        let title = format!("{}: {subject}", self.kind);
        let (first, others) = self.tables.split_at(self.tables.len().min(1));
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    // Without an icon, a browser asks the server for one.
                    link rel="icon" href="data:,";
                    title { (title) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { (title) }
                    p.conclusion { (prose(&self.headline)) }
                    p.setting { (prose(&self.setting)) }
                    @for table in first { (table.markup()) }
                    (list("warnings", "Warnings", &self.warnings))
                    (list("findings", "Findings", &[&self.findings[..], &self.to_copy].concat()))
                    div.figures { @for figure in self.plotted() { (figure.markup(&subject)) } }
                    (list("notes", "Notes", &notes))
                    @for table in others { (table.markup()) }
                    h2 { "The scenario" }
                    pre { (shorten(&self.scenario, MAX_SOURCE_CHARACTERS)) }
                    footer { "Made by peerprice " (VERSION) "." }
                }
            }
        }
    }
}

fn list(class: &str, heading: &str, sentences: &[String]) -> Markup {
    html! {
        @if !sentences.is_empty() {
            section class=(class) {
                h2 { (heading) }
                ul { @for sentence in sentences { li { (prose(sentence)) } } }
            }
        }
    }
}

/// Shows what lies between two backticks as code.
fn prose(text: &str) -> Markup {
    let parts = Vec::from_iter(text.split('`'));
    html! {
        @for (index, part) in parts.iter().enumerate() {
            @if index % 2 == 0 { (part) }
            @else if index + 1 < parts.len() { code { (part) } }
            @else { "`" (part) }
        }
    }
}

/// A key such as `payment.spot_check` has no space to wrap at, and would crowd out the answer.
fn heading(text: &str) -> Markup {
    html! {
        @if text.contains([' ', '`']) { (prose(text)) }
        @else { @for part in text.split_inclusive(['.', '_']) { (part) wbr; } }
    }
}

impl Table {
    fn markup(&self) -> Markup {
        let columns = Vec::from_iter(self.columns.iter().map(|column| (column, column.class())));
        let more = self.length - self.rows.len();
        html! {
            @if !columns.is_empty() {
                h2 { (self.title) }
                div.wide { table {
                    tr { @for (column, class) in &columns { th class=[class] { (heading(&column.heading)) } } }
                    @for row in 0..self.rows.len() {
                        tr { @for (column, class) in &columns { td class=[class] { (prose(&column.cells[row])) } } }
                    }
                } }
                @if more > 0 { p { "The result files have " (counted(more as u64, "more row")) "." } }
                @if !self.caption.is_empty() { p.caption { (prose(&self.caption)) } }
            }
        }
    }
}

impl TextColumn {
    fn class(&self) -> Option<&'static str> {
        match self.cells.iter().map(|cell| cell.chars().count()).max()? {
            _ if self.is_numeric() => Some("number"),
            MAX_PHRASE_CHARACTERS.. => Some("long sentences"),
            longest => (longest > MAX_UNWRAPPED_CHARACTERS).then_some("long"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backticks_mark_code_only_in_pairs() {
        assert_eq!(prose("a `<b>` c ` d").into_string(), "a <code>&lt;b&gt;</code> c ` d");
    }
}
