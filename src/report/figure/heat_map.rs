//! A value over two keys, in colour.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Drawing, Legend, anchored, label};
use super::chart::axes;
use super::data::FigureData;
use super::scale::{Scale, Spacing, common_value};
use crate::folder::sheet::number_or_text;
use crate::report::words::number;

/// Stops along viridis, which keeps its order in grey and under colour blindness.
const RAMP: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];
const KEY_HEIGHT: u32 = 44;
/// The characters that fit along the foot of the map, and the lines that fit up its side.
const ROOM: [usize; 2] = [50, 16];
/// A map with no more columns and rows than these has its values written in its cells.
const MAX_WITH_VALUES: [usize; 2] = [5, 12];

fn colour(share: f64) -> RGBColor {
    let place = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let stop = (place as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (RAMP[stop][part] + (place - stop as f64) * (RAMP[stop + 1][part] - RAMP[stop][part])) as u8
    });
    RGBColor(red, green, blue)
}

/// Each axis is a title and the names of its places; each cell is a place on both, and a value.
/// The colours also cover the `shared` values, which the figure's other panels draw.
pub(crate) fn heat_map(
    keys: [(&str, Vec<String>); 2],
    unit: &str,
    cells: &[([usize; 2], f64)],
    shared: &[f64],
) -> Option<Drawing> {
    cells.first()?;
    let values = cells.iter().map(|cell| cell.1).chain(shared.iter().copied());
    let constant = common_value(values.clone());
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let [(x_title, columns), (y_title, rows)] = keys;
    let mut data = FigureData::new([x_title, y_title, unit]);
    for &([column, row], value) in cells {
        data.add((number_or_text(&columns[column]), number_or_text(&rows[row]), value));
    }
    let has_values = columns.len() <= MAX_WITH_VALUES[0] && rows.len() <= MAX_WITH_VALUES[1];
    let shortened =
        |names: &[String], most| Vec::from_iter(names.iter().map(|name| label(name, most)));
    let columns = shortened(&columns, (ROOM[0] / columns.len()).clamp(7, 24));
    let longest = columns.iter().map(|name| name.chars().count()).max()?;
    let x = Scale::around([0.0], Spacing::Named(columns))?.with_max_ticks(ROOM[0] / (longest + 1));
    let y = Scale::around([0.0], Spacing::Named(shortened(&rows, 12)))?.with_max_ticks(ROOM[1]);

    let drawing = canvas::draw(340, &Legend::default(), data, |area, _| {
        let (key, plot) = area.split_vertically(KEY_HEIGHT);
        for step in 0..50 {
            key.draw(&Rectangle::new(
                [(145 + 4 * step, 24), (149 + 4 * step, 38)],
                colour(f64::from(step) / 49.0).filled(),
            ))?;
        }
        key.draw_text(&number(low), &anchored(HPos::Right), (139, 31))?;
        key.draw_text(&number(high), &anchored(HPos::Left), (351, 31))?;
        key.draw_text(unit, &anchored(HPos::Center), (245, 11))?;

        let mut chart = axes(&plot, &x, &y, &[x_title.into(), y_title.into()])?;
        for &([x, y], value) in cells {
            let (x, y) = (x as f64, y as f64);
            let share = if high > low { (value - low) / (high - low) } else { 0.5 };
            let corners = [(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)];
            chart.draw_series([Rectangle::new(corners, colour(share).filled())])?;
            if has_values {
                let style =
                    anchored(HPos::Center).color(if share < 0.45 { &WHITE } else { &BLACK });
                chart.draw_series([Text::new(number(value), (x, y), style)])?;
            }
        }
        Ok(())
    })?;
    Some(Drawing { constant, ..drawing })
}
