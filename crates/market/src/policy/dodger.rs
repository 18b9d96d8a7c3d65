//! Workers who lower their penalty with a strategy that spans tasks.

use super::{PolicyFactory, analytic, check_closed_form, needing_theory};
use crate::game::{Dodge, Layout, Strategy, penalty_overlap};
use crate::key::NoKeys;
use crate::theory::{AnalyticPolicy, Conduct};

pub(super) fn penalty_dodger() -> PolicyFactory {
    let about = "Tries hard as bne does, and elsewhere reports against what those signals lean to";
    needing_theory("penalty-dodger", about, |NoKeys {}| {
        let policy = AnalyticPolicy::new(Conduct::Other, |situation| Strategy {
            dodge: Some(Dodge::AgainstLean),
            ..situation.honest_strategy()
        });
        AnalyticPolicy { spans_tasks: true, ..policy }
    })
}

pub(super) fn bayesian_dodger() -> PolicyFactory {
    let about =
        "The best threshold; then the reports that pay best given all of the round's signals";
    analytic("bayesian-dodger", about, |NoKeys {}, rules| {
        check_closed_form(rules)?;
        let layout =
            Layout::whole_crowd(rules.seats, rules.labels_per_task, rules.tasks_per_worker);
        // A spot check has no penalty set.
        let penalised_share =
            f64::from(rules.payment.needs.penalty_sets) * (1.0 - rules.spot_check);
        let overlap =
            penalised_share * penalty_overlap(&layout, (rules.penalty_tasks, rules.penalty_sets));
        let policy = AnalyticPolicy::new(Conduct::Other, move |situation| {
            let incentives = situation.incentives();
            let reply = incentives.best_reply(situation.stake(), situation.ability().cost).strategy;
            let dodge = Some(Dodge::Weighed { worths: incentives.worths().collect(), overlap });
            Strategy { dodge, ..Strategy::truthful(reply.threshold().unwrap_or_default()) }
        });
        Ok(AnalyticPolicy { watches_the_crowd: true, spans_tasks: true, ..policy })
    })
}
