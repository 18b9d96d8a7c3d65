//! The paper's pay: the bonus times the score, which may be below zero.

use super::SchemeFactory;
use crate::game::Scheme;
use crate::key::{ChoiceKind, keys};

keys! {
    struct Linear {}
}

pub(super) fn factory() -> SchemeFactory {
    let about = "The bonus times the score, which may be below zero";
    ChoiceKind::of::<Linear>(Scheme::LINEAR.name, about).makes(|_: Linear, _| Ok(Scheme::LINEAR))
}
