//! The paper's pay: the bonus times the score, which may be below zero.

use super::SchemeFactory;
use crate::game::Scheme;
use crate::key::{Factory, NoKeys};

pub(super) fn factory() -> SchemeFactory {
    let about = "The bonus times the score, which may be below zero";
    Factory::new(Scheme::LINEAR.name, about, |_: NoKeys, _| Ok(Scheme::LINEAR))
}
