//! The built-in payment rules, one in each file. They use nothing that a user's rule cannot.

mod conditioned_agreement;
mod correlated_agreement;
mod dg13;
mod gold_only;
mod output_agreement;
mod peer_truth_serum;
mod square_root_agreement;

use crate::game::{AgreementRule, PaymentRule, RuleSpec};
use crate::key::{ChoiceKind, Factory, Keys};

pub(crate) fn built_in() -> Vec<Factory<RuleSpec>> {
    vec![
        dg13::factory(),
        output_agreement::factory(),
        correlated_agreement::factory(),
        peer_truth_serum::factory(),
        square_root_agreement::factory(),
        conditioned_agreement::factory(),
        gold_only::factory(),
    ]
}

fn declare<R: PaymentRule + Keys + Clone>(
    name: &'static str,
    about: &'static str,
    agreement: Option<AgreementRule>,
) -> Factory<RuleSpec> {
    ChoiceKind::of::<R>(name, about).makes(move |rule: R, _| {
        let mut spec = RuleSpec::new(name, move || rule.clone());
        spec.agreement = agreement;
        Ok(spec)
    })
}
