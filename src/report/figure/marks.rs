//! Lines, bands and markers. They are written as SVG here, since plotters rounds to whole pixels.

use std::fmt::Write;

use plotters::style::RGBColor;

/// A place in a figure, in pixels.
pub(crate) type Pixel = (f64, f64);

/// The lengths of dashes and gaps, as SVG takes them. The first is a solid line.
pub(crate) const DASHES: [&str; 7] =
    ["none", "11 3", "2 2", "9 3 2 3", "4 6", "8 2 2 2 2 2", "2 6"];
pub(crate) const DASHED: &str = "6 4";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marker {
    Circle,
    Square,
    TriangleUp,
    Diamond,
    TriangleDown,
    Plus,
    Hourglass,
}

impl Marker {
    pub const ALL: [Self; 7] = [
        Self::Circle,
        Self::Square,
        Self::TriangleUp,
        Self::Diamond,
        Self::TriangleDown,
        Self::Plus,
        Self::Hourglass,
    ];

    /// Its outline, as a path that starts from its centre.
    fn outline(self, is_small: bool) -> &'static str {
        let [usual, small] = match self {
            Self::Circle => ["m-4 0a4 4 0 1 0 0-.1z", "m-2 0a2 2 0 1 0 0-.1z"],
            Self::Square => ["m-3.5-3.5h7v7h-7z", "m-2-2h4v4h-4z"],
            Self::TriangleUp => ["m0-5 4.5 8h-9z", "m0-3 3 5h-6z"],
            Self::Diamond => ["m0-5 5 5-5 5-5-5z", "m0-3 3 3-3 3-3-3z"],
            Self::TriangleDown => ["m0 5 4.5-8h-9z", "m0 3 3-5h-6z"],
            Self::Plus => ["m-1.5-5h3v10h-3zm-3.5 3.5h10v3h-10z", "m-1-3h2v6h-2zm-2 2h6v2h-6z"],
            Self::Hourglass => ["m-4-4h8l-8 8h8z", "m-3-3h6l-6 6h6z"],
        };
        if is_small { small } else { usual }
    }
}

/// What tells one series from another, in grey as well as in colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub colour: RGBColor,
    /// None if no line joins its points.
    pub dashes: Option<&'static str>,
    pub marker: Option<Marker>,
}

impl Style {
    pub const fn line(colour: RGBColor, dashes: &'static str) -> Self {
        Self { colour, dashes: Some(dashes), marker: None }
    }

    pub const fn dots(colour: RGBColor, marker: Marker) -> Self {
        Self { colour, dashes: None, marker: Some(marker) }
    }
}

/// SVG elements that go on top of what plotters draws.
#[derive(Default)]
pub(crate) struct Marks(String);

impl Marks {
    pub fn line(&mut self, style: Style, points: impl IntoIterator<Item = Pixel>) {
        let Some(dashes) = style.dashes else { return };
        let paint = format!(
            r#"fill="none" stroke="{}" stroke-width="2" stroke-linejoin="round" "#,
            hex(style.colour)
        );
        self.path(&joined(points), &format!(r#"{paint}stroke-dasharray="{dashes}""#));
    }

    pub fn markers(&mut self, style: Style, points: impl ExactSizeIterator<Item = Pixel>) {
        /// More than this many would hide each other at full size.
        const MAX_LARGE: usize = 50;
        let Some(marker) = style.marker else { return };
        let outline = marker.outline(points.len() > MAX_LARGE);
        let path = String::from_iter(points.map(|point| joined([point]) + outline));
        self.path(&path, &format!(r#"fill="{}""#, hex(style.colour)));
    }

    /// A bar between the ends of each interval.
    pub fn bars(&mut self, colour: RGBColor, intervals: impl IntoIterator<Item = [Pixel; 2]>) {
        let paint = format!(r#"stroke="{}" stroke-width="1.5" opacity="0.7""#, hex(colour));
        self.path(&String::from_iter(intervals.into_iter().map(joined)), &paint);
    }

    /// Thin lines, which may lie close together without hiding the data.
    pub fn hairlines(&mut self, colour: RGBColor, lines: impl IntoIterator<Item = [Pixel; 2]>) {
        let paint = format!(r#"stroke="{}" stroke-width="1""#, hex(colour));
        self.path(&String::from_iter(lines.into_iter().map(joined)), &paint);
    }

    pub fn band(&mut self, colour: RGBColor, outline: impl IntoIterator<Item = Pixel>) {
        self.path(&joined(outline), &format!(r#"fill="{}" opacity="0.18""#, hex(colour)));
    }

    pub fn svg(&self) -> &str {
        &self.0
    }

    fn path(&mut self, path: &str, paint: &str) {
        if !path.is_empty() {
            let _ = writeln!(self.0, r#"<path d="{path}" {paint}/>"#);
        }
    }
}

fn joined(points: impl IntoIterator<Item = Pixel>) -> String {
    let mut path = String::new();
    for (x, y) in points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()) {
        let command = if path.is_empty() { 'M' } else { 'L' };
        let _ = write!(path, "{command}{x:.2} {y:.2}");
    }
    path
}

fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}
