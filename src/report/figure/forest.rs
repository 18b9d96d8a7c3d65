//! A named row for each estimate: a dot, and a bar for its interval.

use market::estimate::Estimate;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{
    self, COLOURS, Drawing, GREY, GRID, LINE_HEIGHT, Legend, anchored, font, label, text_width,
};
use super::chart::placer;
use super::data::{FigureData, INTERVAL};
use super::marks::{Marker, Style};
use super::scale::{Scale, Spacing, common_value};
use crate::folder::sheet::number_or_text;
use crate::report::words::by_ends;

const MAX_NAME_LENGTH: usize = 28;
const AXIS_HEIGHT: u32 = 44;

pub(crate) struct ForestRow {
    pub name: String,
    pub estimate: Estimate,
    pub style: Style,
}

impl ForestRow {
    pub fn new(name: impl Into<String>, estimate: Estimate) -> Self {
        Self { name: name.into(), estimate, style: Style::dots(COLOURS[0], Marker::Circle) }
    }
}

/// The axis always holds `anchor`, so that small differences do not look large. None if there
/// are no rows. It also holds the `shared` estimates, which the figure's other panels draw.
pub(crate) fn forest(
    title: &str,
    anchor: f64,
    rows: &[ForestRow],
    legend: &Legend,
    shared: &[Estimate],
) -> Option<Drawing> {
    let names: Vec<String> = rows
        .iter()
        .map(|row| label(&by_ends(&row.name, MAX_NAME_LENGTH), MAX_NAME_LENGTH))
        .collect();
    let names_width = names.iter().map(|name| text_width(name)).max()? + 16;
    let estimates = rows.iter().map(|row| &row.estimate).chain(shared);
    let ends = estimates.flat_map(|estimate| <[f64; 2]>::from(estimate.ends()));
    // A lone row still shows where it lies against the anchor.
    let constant = common_value(ends.clone()).filter(|_| rows.len() > 1);
    let x = Scale::around(ends.chain([anchor]), Spacing::Linear)?.with_max_ticks(5);
    let y = Scale::around([0.0], Spacing::Named(names.clone()))?.with_max_ticks(rows.len());

    let height = LINE_HEIGHT * rows.len() as u32 + AXIS_HEIGHT + 8;
    let drawing = canvas::draw(height, legend, data(title, rows, legend), |area, marks| {
        let mut builder = ChartBuilder::on(area);
        builder
            .margin_top(8)
            .margin_right(22)
            .margin_left(names_width)
            .x_label_area_size(AXIS_HEIGHT);
        let mut chart = builder.build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(5)
            .y_labels(rows.len())
            .max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(GREY)
            .label_style(font());
        mesh.x_desc(title).draw()?;
        chart.draw_series([PathElement::new(
            [(anchor, y.range().start), (anchor, y.range().end)],
            GREY,
        )])?;

        let pixel = placer(&chart, &x, &y);
        for (index, (row, name)) in rows.iter().zip(&names).rev().enumerate() {
            let (height, (low, high)) = (index as f64, row.estimate.ends());
            marks.bars(row.style.colour, [[pixel(low, height), pixel(high, height)]]);
            marks.markers(row.style, [pixel(row.estimate.mean, height)].into_iter());
            let line = chart.backend_coord(&(anchor, height)).1 - area.get_base_pixel().1;
            area.draw_text(name, &anchored(HPos::Right), (names_width as i32 - 8, line))?;
        }
        Ok(())
    })?;
    Some(Drawing { constant, ..drawing })
}

fn data(title: &str, rows: &[ForestRow], legend: &Legend) -> FigureData {
    let kind = (!legend.entries.is_empty()).then_some(legend.title);
    let mut data = FigureData::new(("name", kind.as_slice(), title, INTERVAL));
    for row in rows {
        let kind = legend.entries.iter().find(|entry| entry.1 == row.style).map(|entry| entry.0);
        data.add((number_or_text(&row.name), kind.as_slice(), row.estimate));
    }
    data
}
