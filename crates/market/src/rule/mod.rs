//! The built-in payment rules, one in each file. They use nothing that a user's rule cannot.

mod conditioned_agreement;
mod correlated_agreement;
mod dg13;
mod gold_only;
mod output_agreement;
mod peer_truth_serum;
mod square_root_agreement;

use crate::game::{AgreementRule, PaymentRule, RuleSpec};
use crate::key::{Factory, Keys};
use crate::maker::Maker;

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
    Factory::new(name, about, move |rule: R, _| {
        let maker = Maker::<dyn PaymentRule>::new(move || Box::new(rule.clone()));
        Ok(RuleSpec::new(name, maker, agreement))
    })
}
