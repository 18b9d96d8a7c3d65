//! What every report has: its main numbers, findings, figures, tables and notes.

use market::text::{counted, shorten};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::Result;
use crate::folder::json::VERSION;
use crate::folder::paths::FIGURES;
use crate::folder::{Folder, REPORT};
use crate::report::figure::canvas::Drawing;
use crate::report::table::Table;
use crate::report::words::number;

const MAX_TABLE_ROWS: usize = 300;
const MAX_SOURCE_CHARACTERS: usize = 100_000;
const MAX_SUBJECT_CHARACTERS: usize = 60;
/// A column of text with a longer cell than this may wrap.
const MAX_UNWRAPPED_CHARACTERS: usize = 14;
/// One with a longer cell than this holds sentences, and is given room for them.
const MAX_PHRASE_CHARACTERS: usize = 70;

pub(crate) struct Figure {
    /// The stem of its files, and its id in the page. Never a user's text.
    name: String,
    /// The page adds the scenario's name.
    title: String,
    /// What sets it apart, if it is one of several panels.
    panel: Option<String>,
    caption: String,
    drawing: Drawing,
}

impl Figure {
    /// None if there is nothing to draw.
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        caption: impl Into<String>,
        drawing: Option<Drawing>,
    ) -> Option<Self> {
        let (name, title, caption) = (name.into(), title.into(), caption.into());
        Some(Self { name, title, panel: None, caption, drawing: drawing? })
    }

    pub fn in_panel(self, panel: &str) -> Self {
        Self { panel: Some(panel.into()), drawing: self.drawing.in_panel(panel), ..self }
    }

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

#[derive(Default)]
pub(crate) struct Page {
    /// Such as "A stress test".
    pub(crate) kind: &'static str,
    /// The name of the scenario, or of the audited file.
    pub(crate) subject: String,
    /// A few labels, each with its value.
    pub(crate) main_numbers: Vec<(&'static str, String)>,
    /// The first is the conclusion, in one sentence, and leads the page.
    pub(crate) findings: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// What the findings rest on, and how to read them.
    pub(crate) notes: Vec<String>,
    pub(crate) figures: Vec<Figure>,
    pub(crate) tables: Vec<(&'static str, Table)>,
    /// What it takes to make the results again: a heading, and the text under it.
    pub(crate) source: (&'static str, String),
}

impl Page {
    pub fn save(&self, folder: &Folder) -> Result<()> {
        for Figure { name, drawing, .. } in self.plotted() {
            folder.write_figure(name, &drawing.svg, &drawing.csv)?;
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
                    @if let Some(first) = self.findings.first() { p.conclusion { (prose(first)) } }
                    dl {
                        @for (label, value) in &self.main_numbers {
                            div { dt { (label) } dd { (value) } }
                        }
                    }
                    (list("findings", "Findings", self.findings.get(1..).unwrap_or_default()))
                    (list("warnings", "Warnings", &self.warnings))
                                        div.figures { @for figure in self.plotted() { (figure.markup(&subject)) } }
                    (list("notes", "Notes", &notes))
                    @for (title, table) in &self.tables { h2 { (title) } (table_markup(table)) }
                    h2 { (self.source.0) }
                    pre { (shorten(&self.source.1, MAX_SOURCE_CHARACTERS)) }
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

fn table_markup(table: &Table) -> Markup {
    let class = |column: usize| {
        let longest = table.rows.iter().map(|row| row[column].chars().count()).max()?;
        if table.is_numeric(column) {
            Some("number")
        } else if longest > MAX_PHRASE_CHARACTERS {
            Some("long sentences")
        } else {
            (longest > MAX_UNWRAPPED_CHARACTERS).then_some("long")
        }
    };
    let classes = Vec::from_iter((0..table.header.len()).map(class));
    let more = table.rows.len().saturating_sub(MAX_TABLE_ROWS) as u64;
    html! {
        div.wide { table {
            tr {
                @for (cell, class) in table.header.iter().zip(&classes) {
                    th class=[class] { (prose(cell)) }
                }
            }
            @for row in table.rows.iter().take(MAX_TABLE_ROWS) {
                tr {
                    @for (cell, class) in row.iter().zip(&classes) {
                        td class=[class] { (prose(cell)) }
                    }
                }
            }
        } }
        @if more > 0 { p { "The result files have " (counted(more, "more row")) "." } }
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
