use serde::Deserialize;

use super::Conduct;
use crate::key::{Key, Kind, Maker, Shape};

/// A user's program that decides for a cohort.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct External {
    pub command: Vec<String>,
    #[serde(rename = "timeout")]
    pub timeout_seconds: f64,
}

impl External {
    pub(super) fn maker() -> Maker<Conduct> {
        let keys = [
            Key::required(
                "command",
                Shape::Command,
                "The program and its arguments, run in the scenario's folder with no shell",
            ),
            Key::new("timeout", Shape::POSITIVE, 10.0, "The seconds that it may take over one answer"),
        ];
        Kind::new("external", "A program decides, over JSON Lines; needs --allow-external", keys)
            .makes(Conduct::External)
    }
}
