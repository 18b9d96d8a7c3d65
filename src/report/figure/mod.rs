//! The figures that any command's report may draw, as SVG with their data beside them.

pub mod canvas;
pub mod chart;
pub mod data;
pub mod forest;
pub mod heat_map;
pub mod marks;
pub mod scale;
