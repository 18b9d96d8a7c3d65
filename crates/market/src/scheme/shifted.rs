//! Linear pay with every score raised so that the lowest is zero. The incentives stay the same, and
//! the requester pays for the shift.

use super::SchemeFactory;
use crate::game::Scheme;
use crate::key::{ChoiceKind, keys};

const NAME: &str = "shifted";

keys! {
    struct Shifted {}
}

pub(super) fn factory() -> SchemeFactory {
    let about = "The bonus times the score's height above the rule's lowest";
    ChoiceKind::of::<Shifted>(NAME, about).makes(|_: Shifted, lowest_score: &Option<f64>| {
        let lowest = lowest_score.filter(|lowest| lowest.is_finite()).ok_or(
            "the rule has no lowest score; give it a `lowest_score`, or choose `floored` or `tournament`",
        )?;
        Ok(Scheme { name: NAME, shift: -lowest, periods: None })
    })
}
