//! The built-in screen. It runs two sequential tests on how often workers agree: one for reports that
//! say nothing, and one for workers who copy each other.

use std::collections::BTreeSet;

use super::copying::CopyingTest;
use super::informativeness::InformativenessTest;
use super::stretch::Stretch;
use super::{GroupSize, Screen, ScreenFactory, Suspect, USUAL_SCREEN};
use crate::game::Ballots;
use crate::key::{Factory, FieldType, keys};
use crate::maker::Maker;
use crate::text::grouped;

/// The test for rings keeps a count for each pair of a group's workers.
const MAX_MEMBERS_FOR_RINGS: usize = 2_500;

keys! {
    struct ScreenSettings {
        /// The natural logarithm of the likelihood ratio at which a worker is dropped
        evidence: f64 = FieldType::Real(1.0, 1_000.0).or(14.0),
        /// Whether to drop workers whose reports say nothing
        uninformative: bool = FieldType::Flag.or(true),
        /// Whether to drop workers who agree with each other too often
        rings: bool = FieldType::Flag.or(true),
    }
}

pub(crate) fn screens() -> Vec<ScreenFactory> {
    let make = |settings: ScreenSettings, size: &GroupSize| {
        if settings.rings && size.members > MAX_MEMBERS_FOR_RINGS {
            let limit = grouped(MAX_MEMBERS_FOR_RINGS as u64);
            return Err(format!(
                "it looks for rings in groups of at most {limit} workers; write `screening = {{ rings = false }}`"
            ));
        }
        Ok(Maker::<dyn Screen>::new(move || Box::new(AgreementScreen::new(&settings))))
    };
    let about = "Drops workers whose reports say nothing, and workers who copy each other";
    vec![Factory::new(USUAL_SCREEN, about, make)]
}

struct AgreementScreen {
    stretch: Stretch,
    informativeness: Option<InformativenessTest>,
    copying: Option<CopyingTest>,
    /// Each worker is named once.
    named: BTreeSet<u32>,
}

impl AgreementScreen {
    fn new(settings: &ScreenSettings) -> Self {
        Self {
            stretch: Stretch::default(),
            informativeness: settings
                .uninformative
                .then(|| InformativenessTest::new(settings.evidence)),
            copying: settings.rings.then(|| CopyingTest::new(settings.evidence)),
            named: BTreeSet::new(),
        }
    }
}

impl Screen for AgreementScreen {
    fn observe(&mut self, round: &Ballots) {
        self.stretch.add(round);
        if let Some(copying) = &mut self.copying {
            copying.add(round);
        }
    }

    fn review(&mut self) -> Vec<Suspect> {
        if !self.stretch.is_long_enough() {
            return Vec::new();
        }
        let agreement = std::mem::take(&mut self.stretch).summarise();
        let copiers = self.copying.iter_mut().flat_map(|test| test.review(&agreement));
        let guessers = self.informativeness.iter_mut().flat_map(|test| test.review(&agreement));
        copiers.chain(guessers).filter(|suspect| self.named.insert(suspect.worker)).collect()
    }

    fn suspicion(&self, worker: u32) -> Option<f64> {
        let guessing = self.informativeness.iter().map(|test| test.suspicion(worker));
        guessing.chain(self.copying.iter().map(|test| test.suspicion(worker))).reduce(f64::max)
    }
}
