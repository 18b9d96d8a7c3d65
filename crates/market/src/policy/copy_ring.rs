//! A ring whose members copy each other on the tasks that they share.

use std::sync::Arc;

use super::{Holding, PolicyFactory, PolicySpec, Ring, RingRound, RingSpec, check_closed_form};
use crate::game::{Coins, Effort};
use crate::key::{Factory, FieldType, keys};
use crate::maker::Maker;
use crate::theory::{AnalyticPolicy, Conduct};

keys! {
    struct CopyRing {
        /// The cohort is split into rings of this many workers; one ring by default
        size: Option<usize> = FieldType::Whole(1, u32::MAX.into()).optional(),
    }
}

pub(super) fn factory() -> PolicyFactory {
    let about = "Colluders who talk: on a shared task the cheapest of them works, and all report its signal";
    Factory::new("copy-ring", about, |ring: CopyRing, rules| {
        check_closed_form(rules)?;
        let (size, ring_size) = (ring.size, ring.size.unwrap_or(usize::MAX));
        // Alone on a task, a member is `bne`.
        let theory = AnalyticPolicy::new(Conduct::Copying { ring_size }, |situation| {
            situation.honest_strategy()
        });
        let maker = Maker::<dyn Ring>::new(move || Box::new(ring.clone()));
        Ok(PolicySpec::Ring(RingSpec {
            theory: Some(Arc::new(theory)),
            ..RingSpec::new(maker, size)
        }))
    })
}

fn cheapest(holders: &mut [Holding]) -> &mut Holding {
    let cheapest =
        holders.iter_mut().min_by(|one, other| one.task.cost.total_cmp(&other.task.cost));
    cheapest.expect("a task has a holder")
}

impl Ring for CopyRing {
    fn efforts(&mut self, round: &mut RingRound<'_>, _: &mut Coins) {
        for worker in round.tasks().map(cheapest) {
            worker.effort =
                Effort::high_if(worker.threshold.is_some_and(|most| worker.task.cost <= most));
        }
    }

    fn reports(&mut self, round: &mut RingRound<'_>, _: &mut Coins) {
        for holders in round.tasks() {
            let copied = cheapest(holders).report;
            holders.iter_mut().for_each(|holder| holder.report = copied);
        }
    }

    fn remembers(&self) -> bool {
        false
    }
}
