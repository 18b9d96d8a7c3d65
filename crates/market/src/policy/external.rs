//! The keys of a cohort that a user's program plays.

use super::{PolicyFactory, PolicySpec};
use crate::key::{Factory, FieldType, keys};

keys! {
    pub struct External {
        /// The program and its arguments, run in the scenario's folder with no shell
        command: Vec<String> = FieldType::Command.required(),
        /// The seconds that it may take over one answer
        timeout: f64 = FieldType::POSITIVE.or(10.0),
    }
}

pub(super) fn factory() -> PolicyFactory {
    let about = "A program decides, over JSON Lines; needs --allow-external";
    Factory::new("external", about, |keys, _| Ok(PolicySpec::External(keys)))
}
