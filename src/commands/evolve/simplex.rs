//! Every mix of three strategies as a triangle, with the flow of the replicator dynamics.

use experiments::{EvolutionResults, FlowArrow};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::report::figure::canvas;
use crate::report::figure::canvas::{Area, COLOURS, Drawing, Drawn, GREY, Legend, anchored, label};
use crate::report::figure::data::FigureData;
use crate::report::figure::marks::{DASHED, DASHES, Style};

const HEIGHT: u32 = 410;
/// The corner of each strategy, in pixels.
const CORNERS: [(f64, f64); 3] = [(20.0, 378.0), (420.0, 378.0), (220.0, 32.0)];
/// Of the slowest arrow and of the fastest, in pixels.
const ARROW_LENGTHS: (f64, f64) = (11.0, 26.0);

const SIMULATED: (&str, Style) = ("mean of the simulation", Style::line(BLACK, DASHES[0]));
const PREDICTED: (&str, Style) = ("a large crowd", Style::line(BLACK, DASHED));

/// None unless there are three strategies.
pub(super) fn simplex(results: &EvolutionResults) -> Option<Drawing> {
    let (summary, forms) = (&results.summary, &results.summary.closed_forms);
    let [first, second, third] = &summary.strategies[..] else { return None };
    let simulated = results.shares_over_time.iter();
    let simulated = simulated.map(|(_, shares)| project(&[0, 1, 2].map(|at| shares[at].mean)));
    let predicted = forms.replicator_path.iter().map(|point| project(&point.shares));
    let mut legend = Legend { title: "", entries: vec![SIMULATED] };
    if !forms.replicator_path.is_empty() {
        legend.entries.push(PREDICTED);
    }

    canvas::draw(HEIGHT, &legend, data(results), |area, marks| {
        let outline = [0, 1, 2, 0].map(|corner| rounded(CORNERS[corner]));
        area.draw(&PathElement::new(outline, GREY))?;
        for (strategy, name, side, (right, down)) in [
            (0, first, HPos::Left, (-14, 20)),
            (1, second, HPos::Right, (14, 20)),
            (2, third, HPos::Center, (0, -18)),
        ] {
            let ((x, y), style) = (rounded(CORNERS[strategy]), anchored(side));
            let name = format!("all {}", label(name, 24));
            area.draw_text(&name, &style.color(&COLOURS[strategy]), (x + right, y + down))?;
        }
        let fastest = results.flow.iter().map(speed).fold(0.0, f64::max);
        results.flow.iter().try_for_each(|arrow| draw_arrow(area, arrow, fastest))?;

        marks.line(SIMULATED.1, simulated);
        marks.line(PREDICTED.1, predicted);
        for point in forms.stable_points.iter().filter(|point| point.is_isolated) {
            area.draw(&Circle::new(pixel(&point.shares), 6, BLACK.filled()))?;
        }
        area.draw(&Circle::new(pixel(&summary.initial_shares), 6, BLACK.stroke_width(2)))
    })
}

/// Only the arrows have velocities.
fn data(results: &EvolutionResults) -> FigureData {
    let (summary, forms) = (&results.summary, &results.summary.closed_forms);
    let headings = |what| summary.strategies.iter().map(move |name| format!("{what} of {name}"));
    let header = Vec::from_iter(headings("share").chain(headings("velocity")));
    let mut data = FigureData::new(("series", header));
    let mut add = |series: &str, shares: &[f64], velocity: Option<[f64; 3]>| {
        let velocity = velocity.map_or([None; 3], |velocity| velocity.map(Some));
        data.add((series, shares, velocity));
    };
    add("start", &summary.initial_shares, None);
    for (_, shares) in &results.shares_over_time {
        add(SIMULATED.0, &[0, 1, 2].map(|at| shares[at].mean), None);
    }
    forms.replicator_path.iter().for_each(|point| add(PREDICTED.0, &point.shares, None));
    for point in forms.stable_points.iter().filter(|point| point.is_isolated) {
        add("stable point", &point.shares, None);
    }
    results.flow.iter().for_each(|arrow| add("arrow", &arrow.shares, Some(arrow.velocity)));
    data
}

/// Of shares, their place; of a change in shares, the move.
fn project(amounts: &[f64]) -> (f64, f64) {
    let parts = CORNERS.iter().zip(amounts);
    parts.fold((0.0, 0.0), |sum, ((x, y), amount)| (sum.0 + amount * x, sum.1 + amount * y))
}

fn rounded((x, y): (f64, f64)) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}

fn pixel(shares: &[f64]) -> (i32, i32) {
    rounded(project(shares))
}

fn speed(arrow: &FlowArrow) -> f64 {
    let (x, y) = project(&arrow.velocity);
    (x * x + y * y).sqrt()
}

fn draw_arrow(area: &Area, arrow: &FlowArrow, fastest: f64) -> Drawn {
    let (speed, (x, y)) = (speed(arrow), project(&arrow.shares));
    let colour = arrow.winner.map_or(GREY, |winner| COLOURS[winner]);
    // What is left of no movement at all is rounding, which has no direction worth showing.
    if speed <= 1e-6 * fastest.max(1e-2) {
        return area.draw(&Circle::new(rounded((x, y)), 2, colour.filled()));
    }
    let (shortest, longest) = ARROW_LENGTHS;
    let reach = (shortest + (longest - shortest) * (speed / fastest).sqrt()) / 2.0;
    let (dx, dy) = project(&arrow.velocity.map(|part| part / speed));
    let at = |along: f64, aside: f64| {
        rounded((x + along * dx - aside * dy, y + along * dy + aside * dx))
    };
    area.draw(&PathElement::new([at(-reach, 0.0), at(reach - 5.0, 0.0)], colour))?;
    let head = [at(reach, 0.0), at(reach - 7.0, 3.0), at(reach - 7.0, -3.0)];
    area.draw(&Polygon::new(head, colour.filled()))
}
