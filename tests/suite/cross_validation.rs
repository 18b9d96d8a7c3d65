//! Nothing that a worker reports changes any price offered to its own group.

use peerprice::{Agent, Category, Coins, Draft, Effort, Offer, Policy, Registry, Runner, Task};
use proptest::prelude::*;
use serde::Deserialize;

use crate::rules::RULES;
use crate::support::seeded;

/// Reports by a pattern of bits: two for each task, which say what it makes of either signal.
#[derive(Clone, Deserialize)]
struct Scripted {
    script: u32,
}

impl Policy for Scripted {
    fn effort(&mut self, _: &Offer, _: &Task, _: &mut Coins) -> Effort {
        Effort::High
    }

    fn report(&mut self, _: &Task, signal: Category, _: &mut Coins) -> Category {
        self.script = self.script.rotate_right(2);
        Category::new((self.script >> signal.index() & 1) as usize)
    }
}

const TRUTHFUL: u32 = 0xAAAA_AAAA;

#[derive(Clone, Debug)]
struct Market {
    seed: u32,
    others: usize,
    learner: &'static str,
    estimator: &'static str,
    rule: &'static str,
    spot_check: f64,
}

impl Market {
    /// The prices of every round: those of worker 0's group, and those of the other.
    fn prices(&self, script: u32, cross_validation: bool) -> [Vec<f64>; 2] {
        let Self { seed, others, learner, estimator, rule, spot_check } = self;
        let text = format!(
            "seed = {seed}\nrounds = 400\npayment = {{ rule = '{rule}', spot_check = {spot_check} \
             }}\nrequester = {{ learner = {learner}, estimator = '{estimator}', cross_validation \
             = {cross_validation} }}\nworkers = [{{ name = 'one', count = 1, policy = {{ kind = \
             'scripted', script = {script} }} }}, {{ name = 'others', count = {others}, policy = \
             'best-response' }}]"
        );
        let registry = Registry::default().with_policy::<Scripted>("scripted");
        let scenario = Draft::from_toml(text).unwrap().with_registry(registry).resolve().unwrap();
        let trace =
            |agent| Runner::new().trace(&scenario, agent, 0, ..).unwrap().map(Result::unwrap);
        let own = trace(Agent::Worker(0)).next().unwrap().number("group").unwrap() as usize;
        let rounds: Vec<_> = trace(Agent::Requester).collect();
        [own, 1 - own].map(|group| {
            rounds.iter().map(|round| round.number(&format!("bonus_{group}")).unwrap()).collect()
        })
    }
}

/// With a low theta the paper's learner exploits early, so there are prices to move.
const LEARNERS: [&str; 2] = ["{ kind = 'spp-post-price', theta = 0.2 }", "'whole-crowd'"];

fn any_market() -> impl Strategy<Value = Market> {
    use prop::sample::select;
    let estimators = select(&["agreement", "mean-field", "exact"]);
    let payment = (select(&RULES), select(&[0.0, 0.3]))
        .prop_filter("no spot checks", |payment| *payment != ("gold-only", 0.0));
    (any::<u32>(), 5..12usize, select(&LEARNERS), estimators, payment).prop_map(
        |(seed, others, learner, estimator, (rule, spot_check))| Market {
            seed,
            others,
            learner,
            estimator,
            rule,
            spot_check,
        },
    )
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_report_moves_a_price_of_ones_own_group(market in any_market(), script: u32) {
        prop_assert_eq!(&market.prices(script, true)[0], &market.prices(TRUTHFUL, true)[0]);
    }
}

/// The canary: the same comparison does see a price move, wherever one can.
#[test]
fn reports_do_move_the_other_groups_price_and_without_cross_validation_ones_own() {
    for learner in LEARNERS {
        let market = Market {
            seed: 1,
            others: 5,
            learner,
            estimator: "agreement",
            rule: "dg13",
            spot_check: 0.0,
        };
        assert_ne!(market.prices(!TRUTHFUL, true)[1], market.prices(TRUTHFUL, true)[1]);
        assert_ne!(market.prices(!TRUTHFUL, false)[0], market.prices(TRUTHFUL, false)[0]);
    }
}
