//! Who invades whom: a row for each invader, and a column for each resident.

use experiments::EvolutionSummary;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::report::growth;
use crate::report::figure::canvas;
use crate::report::figure::canvas::{
    CHARACTER_WIDTH, COLOURS, Drawing, GREY, Legend, WIDTH, anchored, label,
};
use crate::report::figure::data::FigureData;
use crate::report::figure::marks::{Marker, Style};
use crate::report::words::{by_ends, percent};

const NAMES_WIDTH: i32 = 116;
const HEADER_HEIGHT: i32 = 48;
const ROW_HEIGHT: i32 = 50;
/// Narrower cells show only the share from which the invader grows.
const WIDE_CELL: i32 = 108;
const KINDS: [(&str, RGBColor); 3] = [
    ("grows when rare", COLOURS[1]),
    ("grows past a share", COLOURS[4]),
    ("never grows", COLOURS[0]),
];

/// None if no pair of the `drawn` strategies has a closed form.
pub(super) fn invasion_matrix(summary: &EvolutionSummary, drawn: &[usize]) -> Option<Drawing> {
    let (forms, count) = (&summary.closed_forms, drawn.len() as i32);
    let places = || (0..).zip(drawn.iter().copied());
    let cells = places().flat_map(|row| places().map(move |column| (row, column)));
    let cells = Vec::from_iter(cells.filter(|((_, invader), (_, resident))| {
        invader != resident && forms.grows_until[*invader][*resident].is_some()
    }));
    cells.first()?;

    let width = (WIDTH as i32 - NAMES_WIDTH) / count;
    let room = |pixels: i32| (pixels / CHARACTER_WIDTH as i32 - 1) as usize;
    let fits = |&strategy: &usize| summary.strategies[strategy].chars().count() <= room(width);
    let are_numbered = !drawn.iter().all(fits);
    // The heading of a strategy's column, and that of its row.
    let names = |place: i32, strategy: usize| {
        let (name, room) = (&summary.strategies[strategy], room(NAMES_WIDTH));
        if are_numbered {
            [
                format!("{}", place + 1),
                format!("{}: {}", place + 1, label(&by_ends(name, room - 3), room)),
            ]
        } else {
            [label(name, 40), label(&by_ends(name, room), room)]
        }
    };
    let mut data =
        FigureData::new(["invader", "resident", "grows from", "grows until", "fixation"]);
    for &((_, invader), (_, resident)) in &cells {
        let numbers = [&forms.tipping_share, &forms.grows_until, &forms.fixation];
        let names = [invader, resident].map(|strategy| summary.strategies[strategy].as_str());
        data.add((names, numbers.map(|matrix| matrix[invader][resident])));
    }
    let entries = KINDS.map(|(name, colour)| (name, Style::dots(colour, Marker::Square)));
    let legend = Legend { title: "invader", entries: entries.into() };
    canvas::draw((HEADER_HEIGHT + count * ROW_HEIGHT) as u32, &legend, data, |area, _| {
        let (centred, right) = (anchored(HPos::Center), anchored(HPos::Right));
        area.draw_text("resident", &centred.color(&GREY), (NAMES_WIDTH + count * width / 2, 14))?;
        area.draw_text("invader", &right.color(&GREY), (NAMES_WIDTH - 8, HEADER_HEIGHT - 12))?;
        for (place, strategy) in places() {
            let x = NAMES_WIDTH + place * width + width / 2;
            let y = HEADER_HEIGHT + place * ROW_HEIGHT + ROW_HEIGHT / 2;
            let [column, row] = names(place, strategy);
            area.draw_text(&column, &centred, (x, HEADER_HEIGHT - 12))?;
            area.draw_text(&row, &right, (NAMES_WIDTH - 8, y))?;
        }
        for ((row, invader), (column, resident)) in cells {
            let (x, y) = (NAMES_WIDTH + column * width, HEADER_HEIGHT + row * ROW_HEIGHT);
            let tipping_share = forms.tipping_share[invader][resident];
            let (_, colour) = KINDS[tipping_share.map_or(2, |share| usize::from(share > 0.0))];
            let corners = [(x + 1, y + 1), (x + width - 1, y + ROW_HEIGHT - 1)];
            area.draw(&Rectangle::new(corners, colour.mix(0.35).filled()))?;
            let shares = match tipping_share {
                Some(share) if width < WIDE_CELL => percent(share),
                _ => growth(forms, invader, resident),
            };
            let fixation = forms.fixation[invader][resident];
            let fixation = fixation.map_or("-".into(), |chance| format!("{chance:.3}"));
            area.draw_text(&shares, &centred, (x + width / 2, y + 16))?;
            area.draw_text(&fixation, &centred, (x + width / 2, y + 35))?;
        }
        Ok(())
    })
}
