//! Linear pay with every score raised so that the lowest is zero. The incentives stay the same, and
//! the requester pays for the shift.

use super::SchemeFactory;
use crate::game::Scheme;
use crate::key::{Factory, NoKeys};

const NAME: &str = "shifted";

pub(super) fn factory() -> SchemeFactory {
    let about = "The bonus times the score's height above the rule's lowest";
    Factory::new(NAME, about, |_: NoKeys, lowest_score: &Option<f64>| {
        let lowest = lowest_score.filter(|lowest| lowest.is_finite()).ok_or(
            "the rule has no lowest score; give it a `lowest_score`, or choose `floored` or `tournament`",
        )?;
        Ok(Scheme { name: NAME, shift: -lowest, periods: None })
    })
}
