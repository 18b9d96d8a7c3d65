//! What all figures share: their size, their type, their colours and their legend.

use market::text::{printable, shorten};
use maud::{PreEscaped, html};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::data::FigureData;
use super::marks::{Marks, Style};

/// Narrow enough for the type to be legible on a phone, or in one column of a paper.
pub(crate) const WIDTH: u32 = 440;
pub(crate) const LINE_HEIGHT: u32 = 19;
/// A generous width for one character, since no font is at hand to measure.
pub(crate) const CHARACTER_WIDTH: u32 = 7;

/// Okabe and Ito's palette, which readers with any colour blindness can tell apart.
pub(crate) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
pub(crate) const GREY: RGBColor = RGBColor(110, 110, 110);
pub(crate) const GRID: RGBColor = RGBColor(232, 232, 232);

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A figure's picture, and the numbers in it.
pub(crate) struct Drawing {
    pub svg: String,
    pub data: FigureData,
    /// The only value that it shows, if it shows no other.
    pub constant: Option<f64>,
    pub height: u32,
}

impl Drawing {
    /// Names the panel above the picture and in a column of the data, since each file may be used
    /// without the page.
    pub fn in_panel(mut self, panel: &str) -> Self {
        const LINE_LENGTH: usize = 52;
        let name = label(panel, 2 * LINE_LENGTH);
        let lines = textwrap::wrap(&name, LINE_LENGTH);
        let room = LINE_HEIGHT * lines.len() as u32 + 4;
        let height = self.height + room;
        let picture = html! {
            svg width=(WIDTH) height=(height) viewBox={ "0 0 " (WIDTH) " " (height) }
                xmlns="http://www.w3.org/2000/svg" {
                rect width=(WIDTH) height=(room + 1) fill="#FFFFFF" {}
                @for (line, number) in lines.iter().zip(1..) {
                    text x="6" y=(LINE_HEIGHT * number - 4) font-family="sans-serif" font-size="12"
                        font-weight="bold" fill="#1E1E1E" { (line) }
                }
                g transform={ "translate(0 " (room) ")" } { (PreEscaped(self.elements())) }
            }
        };
        self.data.add_column("panel", panel);
        Self { svg: picture.into_string(), height, ..self }
    }

    /// What lies between the picture's outermost tags.
    fn elements(&self) -> &str {
        let inside = self.svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        inside.unwrap_or_default().0
    }
}

#[derive(Default)]
pub(crate) struct Legend<'a> {
    /// What its entries are values of, or nothing.
    pub title: &'a str,
    pub entries: Vec<(&'a str, Style)>,
}

pub(crate) fn font() -> TextStyle<'static> {
    ("sans-serif", 15).into_font().color(&RGBColor(30, 30, 30))
}

pub(crate) fn anchored(horizontal: HPos) -> TextStyle<'static> {
    font().pos(Pos::new(horizontal, VPos::Center))
}

/// A user's text, fit for a label.
pub(crate) fn label(text: &str, most: usize) -> String {
    printable(&shorten(text, most)).replace(['\u{fffe}', '\u{ffff}'], "")
}

/// Draws a figure of the given height under its legend.
pub(crate) fn draw(
    height: u32,
    legend: &Legend,
    data: FigureData,
    draw: impl FnOnce(&Area, &mut Marks) -> Drawn,
) -> Option<Drawing> {
    let mut marks = Marks::default();
    let (texts, legend_height) = legend.lay_out(&mut marks);
    let mut svg = String::new();
    let root =
        SVGBackend::with_string(&mut svg, (WIDTH, legend_height + height)).into_drawing_area();
    let drawn = root.fill(&WHITE).and_then(|()| {
        for (text, place) in texts {
            root.draw_text(&text, &anchored(HPos::Left), place)?;
        }
        draw(&root.split_vertically(legend_height).1, &mut marks)?;
        root.present()
    });
    drop(root);
    drawn.ok()?;
    svg.insert_str(svg.rfind("</svg>")?, marks.svg());
    Some(Drawing { svg, data, constant: None, height: legend_height + height })
}

pub(crate) fn text_width(text: &str) -> u32 {
    CHARACTER_WIDTH * text.chars().count() as u32
}

/// Some text, and the middle of its left edge.
type PlacedText = (String, (i32, i32));

impl Legend<'_> {
    /// Draws a sample of each style, and returns the texts to go with them and the height.
    fn lay_out(&self, marks: &mut Marks) -> (Vec<PlacedText>, u32) {
        const MARGIN: u32 = 6;
        if self.entries.is_empty() {
            return (Vec::new(), 0);
        }
        let title = (!self.title.is_empty()).then(|| (label(self.title, 58) + ":", None));
        let entries = self.entries.iter().map(|&(name, style)| (label(name, 54), Some(style)));
        let (mut x, mut y, mut texts) = (MARGIN, LINE_HEIGHT / 2, Vec::new());
        for (text, style) in title.into_iter().chain(entries) {
            let sample = style.map_or(0, |style| if style.dashes.is_some() { 34 } else { 16 });
            let width = sample + text_width(&text);
            if x > MARGIN && x + width > WIDTH {
                (x, y) = (MARGIN, y + LINE_HEIGHT);
            }
            if let Some(style) = style {
                let (left, right, y) = (f64::from(x), f64::from(x + sample - 4), f64::from(y));
                marks.line(style, [(left, y), (right, y)]);
                marks.markers(style, [(left.midpoint(right), y)].into_iter());
            }
            texts.push((text, ((x + sample) as i32, y as i32)));
            x += width + 10;
        }
        (texts, y + LINE_HEIGHT.div_ceil(2))
    }
}
