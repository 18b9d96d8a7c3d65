//! The figures of a sweep: one key runs across, a second gives the lines, and a third the panels.

use experiments::{Axis, Grid, PointSummary};
use market::estimate::Estimate;
use market::scenario::real;

use super::measures::Measure;
use crate::commands::keys::{key_in_words, value_in_words};
use crate::report::Figure;
use crate::report::figure::canvas::{COLOURS, Drawing, Legend};
use crate::report::figure::chart::{Chart, Stroke};
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::figure::heat_map::heat_map;
use crate::report::figure::numbered;
use crate::report::figure::scale::Spacing;

const MAX_ON_A_LINE: usize = 400;
const MAX_ON_A_SIDE: usize = 50;
const MAX_PANELS: usize = 12;

/// A point's place across and among the lines, and a measure there.
type Mark = ([usize; 2], Estimate);

/// Gathers what the figures need, one point at a time.
pub(super) struct SweepFigures<'a> {
    grid: &'a Grid<'a>,
    /// The axes that are drawn, in the order above. Any others stay at their first value.
    drawn: Vec<usize>,
    /// Every so many values of each axis are drawn.
    strides: Vec<usize>,
    /// Each measure, with the marks of each of its panels.
    measures: Vec<(Measure, Vec<Vec<Mark>>)>,
}

fn numbers(axis: &Axis) -> Option<Vec<f64>> {
    let numbers: Vec<f64> = axis.values.iter().map(real).collect::<Option<_>>()?;
    // Large seeds are names, since floats cannot tell them apart.
    numbers.iter().all(|number| number.abs() < 1e15).then_some(numbers)
}

fn names(axis: &Axis) -> Vec<String> {
    axis.values.iter().map(value_in_words).collect()
}

/// Each value with its key, as in "prior probability: 0.5".
fn settings(axis: &Axis) -> Vec<String> {
    names(axis).iter().map(|name| format!("{}: {name}", key_in_words(&axis.key))).collect()
}

impl<'a> SweepFigures<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let axes = &grid.sweep.axes;
        let size = |axis: usize| axes[axis].values.len();
        let mut drawn = Vec::from_iter(0..axes.len());
        drawn.sort_by_key(|&at| {
            (
                size(at) == 1,
                numbers(&axes[at]).is_none(),
                !axes[at].is_coalition(),
                usize::MAX - size(at),
            )
        });
        drawn.truncate(axes.iter().filter(|axis| axis.values.len() > 1).count().clamp(1, 3));
        let has_lines = numbers(&axes[drawn[0]]).is_some()
            && drawn.get(1).is_none_or(|&axis| size(axis) <= COLOURS.len());
        let most = |axis| match drawn.iter().position(|&shown| shown == axis) {
            None => 1,
            Some(2) => MAX_PANELS,
            Some(_) if has_lines => MAX_ON_A_LINE,
            Some(_) => MAX_ON_A_SIDE,
        };
        let strides = (0..axes.len()).map(|axis| size(axis).div_ceil(most(axis))).collect();
        let blank = |measure| (measure, vec![Vec::new(); MAX_PANELS]);
        let measures = Measure::all(grid).into_iter().map(blank).collect();
        Self { grid, drawn, strides, measures }
    }

    pub fn add(&mut self, point: u32, summary: &PointSummary) {
        if summary.replications == 0 && summary.evolve.is_none() {
            return;
        }
        let coordinates = self.grid.coordinates(point);
        if coordinates.iter().zip(&self.strides).any(|(place, stride)| place % stride > 0) {
            return;
        }
        let [across, line, panel] = [0, 1, 2].map(|side| {
            self.drawn.get(side).map_or(0, |&axis| coordinates[axis] / self.strides[axis])
        });
        for (measure, panels) in &mut self.measures {
            panels[panel].extend((measure.read)(summary).map(|value| ([across, line], value)));
        }
    }

    pub fn figures(&self) -> Vec<Figure> {
        let (panels, mut figures) = (self.side(2).map(|axis| settings(&axis)), Vec::new());
        for (measure, marks) in &self.measures {
            let shared = marks.concat();
            for (index, marks) in marks.iter().enumerate().filter(|(_, marks)| !marks.is_empty()) {
                let (caption, drawing) = self.draw(measure, marks, &shared);
                let figure = Figure::new(
                    numbered(&measure.name, index + 1),
                    &measure.title,
                    caption,
                    drawing,
                );
                figures.extend(match &panels {
                    Some(settings) => figure.map(|figure| figure.in_panel(&settings[index])),
                    None => figure,
                });
            }
        }
        figures
    }

    /// Which values the figures leave out.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let thinned =
            self.grid.sweep.axes.iter().enumerate().filter(|(at, _)| self.strides[*at] > 1);
        thinned.map(|(index, axis)| match key_in_words(&axis.key) {
            key if self.drawn.contains(&index) => {
                format!("The figures show one value in {} of the {key}.", self.strides[index])
            }
            key => format!("The figures hold the {key} at {}.", names(axis)[0]),
        })
    }

    /// The drawn values of the axis on this side, if there is one.
    fn side(&self, side: usize) -> Option<Axis> {
        let axis = *self.drawn.get(side)?;
        let Axis { key, values } = &self.grid.sweep.axes[axis];
        Some(Axis {
            key: key.clone(),
            values: values.iter().step_by(self.strides[axis]).cloned().collect(),
        })
    }

    /// The caption, and the figure if there is anything to draw. Its scale holds the `shared`
    /// marks, which are those of all the panels.
    fn draw(
        &self,
        measure: &Measure,
        marks: &[Mark],
        shared: &[Mark],
    ) -> (String, Option<Drawing>) {
        let Some(across) = self.side(0) else { return (String::new(), None) };
        let (unit, second) = (measure.unit, self.side(1));
        let method = if measure.is_exact {
            "By the closed forms."
        } else {
            "Means over the replications, with 95% intervals where there are several."
        };
        let fits_lines = second.as_ref().is_none_or(|axis| axis.values.len() <= COLOURS.len());
        if let Some(xs) = numbers(&across).filter(|_| fits_lines) {
            let title = second.as_ref().map(|axis| key_in_words(&axis.key)).unwrap_or_default();
            let chart = Chart::new(&key_in_words(&across.key), unit).with_legend_title(&title);
            let legend = second.as_ref().map_or(vec![String::new()], names);
            let heights = Spacing::suiting(shared.iter().map(|(_, value)| value.mean));
            let chart = chart
                .spaced(Spacing::suiting(xs.iter().copied()), heights)
                .sharing(shared.iter().map(|([place, _], value)| (xs[*place], *value)));
            return (method.into(), with_lines(chart, &xs, &legend, marks).draw());
        }
        if let Some(second) = second {
            let cells = Vec::from_iter(marks.iter().map(|(places, value)| (*places, value.mean)));
            let [x, y] = [&across, &second].map(|axis| key_in_words(&axis.key));
            let shared = Vec::from_iter(shared.iter().map(|(_, value)| value.mean));
            let drawing =
                heat_map([(&x, names(&across)), (&y, names(&second))], unit, &cells, &shared);
            return (
                if measure.is_exact { method } else { "Means over the replications." }.into(),
                drawing,
            );
        }
        let names = names(&across);
        let rows = Vec::from_iter(
            marks.iter().map(|&([place, _], estimate)| ForestRow::new(&names[place], estimate)),
        );
        let caption = format!("A row for each {}. {method}", key_in_words(&across.key));
        let shared = Vec::from_iter(shared.iter().map(|mark| mark.1));
        (caption, forest(unit, 0.0, &rows, &Legend::default(), &shared))
    }
}

fn with_lines(mut chart: Chart, xs: &[f64], legend: &[String], marks: &[Mark]) -> Chart {
    for (index, name) in legend.iter().enumerate() {
        let on_line = marks.iter().filter(|([_, line], _)| *line == index);
        let mut line = Vec::from_iter(on_line.map(|([place, _], value)| (xs[*place], *value)));
        line.sort_by(|one, other| one.0.total_cmp(&other.0));
        chart = chart.with(name, Stroke::Line, line);
    }
    chart
}
