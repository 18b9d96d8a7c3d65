//! Lines, bands and dots on two axes.

use market::estimate::Estimate;
use plotters::prelude::*;

use super::canvas::{self, COLOURS, Drawing, GREY, GRID, Legend, font, label, text_width};
use super::data::{FigureData, INTERVAL};
use super::marks::{DASHED, DASHES, Marker, Marks, Pixel, Style};
use super::scale::{Scale, Spacing, common_value};
use crate::folder::sheet::number_or_text;

const HEIGHT: u32 = 290;
/// A line with no more points than this shows each of them.
const MAX_MARKED_POINTS: usize = 25;
const EVENT: Style = Style::line(RGBColor(190, 170, 130), DASHES[0]);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    /// A chart's first line is solid, and each later one has its own dashes.
    Line,
    /// A line to compare the others with.
    Dashed,
    Dots,
}

struct Series {
    name: String,
    style: Style,
    points: Vec<(f64, Estimate)>,
}

/// A dashed line right across the chart.
struct ReferenceLine {
    name: String,
    style: Style,
    upright: bool,
    at: f64,
}

#[derive(Default)]
pub(crate) struct Chart {
    titles: [String; 2],
    spacings: [Spacing; 2],
    legend_title: String,
    series: Vec<Series>,
    rules: Vec<ReferenceLine>,
    /// A name, and the places across at which that happens.
    events: (String, Vec<f64>),
    /// The points of every panel of the figure, so that all get one scale.
    shared: Vec<(f64, Estimate)>,
}

/// Values that have no interval.
pub(crate) fn exact(
    points: impl IntoIterator<Item = (f64, f64)>,
) -> impl Iterator<Item = (f64, Estimate)> {
    points.into_iter().map(|(x, mean)| (x, mean.into()))
}

impl Chart {
    pub fn new(x_title: &str, y_title: &str) -> Self {
        Self { titles: [x_title.into(), y_title.into()], ..Self::default() }
    }

    pub fn spaced(self, x: Spacing, y: Spacing) -> Self {
        Self { spacings: [x, y], ..self }
    }

    pub fn with_legend_title(self, title: &str) -> Self {
        Self { legend_title: title.into(), ..self }
    }

    /// A line with a band for its intervals, or dots with bars. With no name it stays out of the
    /// legend.
    pub fn with(
        mut self,
        name: &str,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        let (points, index) = (Vec::from_iter(points), self.series.len() % COLOURS.len());
        let lines = self.series.iter().filter(|series| series.style.dashes.is_some()).count();
        let (colour, marker) = (COLOURS[index], Marker::ALL[index]);
        let style = match stroke {
            Stroke::Line => Style {
                marker: (points.len() <= MAX_MARKED_POINTS).then_some(marker),
                ..Style::line(colour, DASHES[lines % DASHES.len()])
            },
            Stroke::Dashed => Style::line(colour, DASHED),
            Stroke::Dots => Style::dots(colour, marker),
        };
        if !points.is_empty() {
            self.series.push(Series { name: name.into(), style, points });
        }
        self
    }

    /// A line of a family with two traits, of which its colour shows one and its dashes the other.
    /// A single point is a dot.
    pub fn with_member(
        mut self,
        name: &str,
        [colour, dashes]: [usize; 2],
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        let (points, colour) = (Vec::from_iter(points), COLOURS[colour % COLOURS.len()]);
        let style = match points.len() {
            0 => return self,
            1 => Style::dots(colour, Marker::ALL[dashes % Marker::ALL.len()]),
            _ => Style::line(colour, DASHES[dashes % DASHES.len()]),
        };
        self.series.push(Series { name: name.into(), style, points });
        self
    }

    /// Adds the line on which two shares are equal, as far as the points reach and a little
    /// further, so that a tight cluster does not blow small errors up.
    pub fn with_diagonal(self, name: &str) -> Self {
        const MARGIN: f64 = 0.04;
        let all =
            self.series.iter().flat_map(|series| &series.points).flat_map(|(x, y)| [*x, y.mean]);
        let ends = [
            all.clone().map(|at| (at - MARGIN).max(0.0)).reduce(f64::min),
            all.map(|at| (at + MARGIN).min(1.0)).reduce(f64::max),
        ];
        self.with(name, Stroke::Dashed, exact(ends.into_iter().flatten().map(|end| (end, end))))
    }

    /// Marks each place with a thin upright line.
    pub fn with_events(self, name: &str, places: impl IntoIterator<Item = f64>) -> Self {
        Self { events: (name.into(), places.into_iter().collect()), ..self }
    }

    /// Makes room for these points too, which the figure's other panels draw.
    pub fn sharing(self, points: impl IntoIterator<Item = (f64, Estimate)>) -> Self {
        Self { shared: points.into_iter().collect(), ..self }
    }

    pub fn with_upright(self, name: &str, x: Option<f64>) -> Self {
        self.with_rule(name, true, x)
    }

    pub fn with_level(self, name: &str, y: Option<f64>) -> Self {
        self.with_rule(name, false, y)
    }

    fn with_rule(mut self, name: &str, upright: bool, at: Option<f64>) -> Self {
        let styles = [Style::line(GREY, DASHED), Style::line(COLOURS[2], DASHES[2])];
        let style = styles[self.rules.len() % 2];
        self.rules.extend(at.map(|at| ReferenceLine { name: name.into(), style, upright, at }));
        self
    }

    /// None if there is nothing to draw.
    pub fn draw(self) -> Option<Drawing> {
        self.series.first()?;
        let points = || self.series.iter().flat_map(|series| &series.points).chain(&self.shared);
        let (event, places) = &self.events;
        let ruled = |upright: bool| {
            self.rules.iter().filter(move |rule| rule.upright == upright).map(|rule| rule.at)
        };
        let [x_spacing, y_spacing] = self.spacings.clone();
        let across = points().map(|point| point.0).chain(ruled(true)).chain(places.iter().copied());
        let is_count = across.clone().all(|x| x.fract() == 0.0) && across.clone().any(|x| x > 1.0);
        let x = Scale::around(across, x_spacing)?.with_whole_ticks(is_count);
        let heights = points().flat_map(|(_, y)| [y.ends().0, y.mean, y.ends().1]);
        let constant = common_value(points().map(|(_, y)| y.mean))
            .filter(|_| points().count() > 1)
            .or(common_value(heights.clone()));
        let y = Scale::around(heights.chain(ruled(false)), y_spacing)?;

        let series = self.series.iter().map(|series| (series.name.as_str(), series.style));
        let rules = self.rules.iter().map(|rule| (rule.name.as_str(), rule.style));
        let events = places.first().map(|_| (event.as_str(), EVENT));
        let entries =
            series.chain(rules).chain(events).filter(|entry| !entry.0.is_empty()).collect();
        let legend = Legend { title: &self.legend_title, entries };
        let drawing = canvas::draw(HEIGHT, &legend, self.data(), |area, marks| {
            let pixel = placer(&axes(area, &x, &y, &self.titles)?, &x, &y);
            let upright = |&at: &f64| [y.range().start, y.range().end].map(|end| pixel(at, end));
            marks.hairlines(EVENT.colour, places.iter().map(upright));
            for rule in &self.rules {
                let (x, y) = (x.range(), y.range());
                let ends = if rule.upright {
                    [(rule.at, y.start), (rule.at, y.end)]
                } else {
                    [(x.start, rule.at), (x.end, rule.at)]
                };
                marks.line(rule.style, ends.map(|(x, y)| pixel(x, y)));
            }
            self.series.iter().for_each(|series| series.draw(marks, &pixel));
            Ok(())
        })?;
        Some(Drawing { constant, ..drawing })
    }

    /// A reference line has only the one coordinate.
    fn data(&self) -> FigureData {
        let series = if self.legend_title.is_empty() { "series" } else { &self.legend_title };
        let mut data = FigureData::new((series, &self.titles, INTERVAL));
        for Series { name, points, .. } in &self.series {
            points.iter().for_each(|point| data.add((number_or_text(name), point)));
        }
        for rule in self.rules.iter().filter(|rule| !rule.name.is_empty()) {
            let place = [rule.upright, !rule.upright].map(|has| has.then_some(rule.at));
            data.add((&rule.name, place, [(); 2]));
        }
        self.events.1.iter().for_each(|at| data.add((&self.events.0, at, [(); 3])));
        data
    }
}

pub(crate) type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

pub(crate) fn axes<'a, 'b>(
    area: &'a canvas::Area<'b>,
    x: &Scale,
    y: &Scale,
    [x_title, y_title]: &[String; 2],
) -> Result<Plot<'a, 'b>, DrawingAreaErrorKind<std::io::Error>> {
    let widest = y.ticks().iter().map(|(_, text)| text_width(text)).fold(28, u32::max);
    let mut builder = ChartBuilder::on(area);
    builder.margin(4).margin_top(8).margin_right(18);
    builder.x_label_area_size(42).y_label_area_size(widest + 32);
    let mut chart = builder.build_cartesian_2d(x.clone(), y.clone())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(x.ticks().len())
        .y_labels(y.ticks().len())
        .max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(GREY)
        .label_style(font());
    mesh.x_desc(label(x_title, 52)).y_desc(label(y_title, 38)).draw()?;
    Ok(chart)
}

/// Finds where a point lies on a plot, to a fraction of a pixel.
pub(crate) fn placer<'a>(
    plot: &Plot,
    x: &'a Scale,
    y: &'a Scale,
) -> impl Fn(f64, f64) -> Pixel + use<'a> {
    let (left, bottom) = plot.backend_coord(&(x.range().start, y.range().start));
    let (right, top) = plot.backend_coord(&(x.range().end, y.range().end));
    let between = |from: i32, to: i32, share: f64| f64::from(from) + share * f64::from(to - from);
    move |across, up| (between(left, right, x.share(across)), between(bottom, top, y.share(up)))
}

impl Series {
    fn draw(&self, marks: &mut Marks, pixel: impl Fn(f64, f64) -> Pixel) {
        let means = self.points.iter().map(|(x, y)| pixel(*x, y.mean));
        let ends = self.points.iter().map(|(x, y)| [pixel(*x, y.ends().0), pixel(*x, y.ends().1)]);
        let mut uncertain = ends.clone().filter(|[low, high]| low != high);
        if self.style.dashes.is_none() {
            marks.bars(self.style.colour, uncertain);
        } else if uncertain.next().is_some() {
            let (lows, highs) = (ends.clone().map(|[low, _]| low), ends.map(|[_, high]| high));
            marks.band(self.style.colour, lows.chain(highs.rev()));
        }
        marks.line(self.style, means.clone());
        marks.markers(self.style, means);
    }
}
