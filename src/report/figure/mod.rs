//! The figures that any command's report may draw, as SVG with their data beside them.

pub mod canvas;
pub mod chart;
pub mod data;
pub mod forest;
pub mod heat_map;
pub mod marks;
pub mod scale;

use self::canvas::Drawing;

pub(crate) struct Figure {
    /// The stem of its files, and its id in the page. Never a user's text.
    pub(super) name: String,
    /// The page adds the scenario's name.
    pub(super) title: String,
    /// What sets it apart, if it is one of several panels.
    pub(super) panel: Option<String>,
    pub(super) caption: String,
    pub(super) drawing: Drawing,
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
}

/// The stem of the files of a figure's panel, counted from 1.
pub(crate) fn numbered(stem: &str, panel: usize) -> String {
    if panel == 1 { stem.into() } else { format!("{stem}-{panel}") }
}
