//! Pay by the period, for workers who do not play all of it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use peerprice::{Briefing, Coins, Draft, Effort, Offer, Policy, Registry, Runner, Task};

use crate::support::{assert_close, case};

#[test]
fn a_prize_is_in_proportion_to_the_winners_labels() {
    for winners in [0.5, 0.1] {
        let setting = format!("payment.scheme.winners={winners}");
        let summary =
            Runner::new().run(&case("one-round-guessers", &[&setting]).resolve().unwrap()).unwrap();
        let [honest, guessers] =
            [0, 1].map(|cohort| summary.cohorts[cohort].metrics.pay_per_task.unwrap().mean);
        // The pot is the bonus for each label, and no winner's label gets more than its share.
        assert_close((1080.0 * honest + 6.0 * guessers) / 1086.0, 0.55, 1e-9);
        assert!(guessers < 0.05 + 0.5 * 0.5 / winners, "{guessers}");
    }
}

static HEARD: Mutex<BTreeMap<u32, f64>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Default, serde::Deserialize)]
#[serde(default)]
struct Bookkeeper {
    worker: u32,
}

impl Policy for Bookkeeper {
    fn start(&mut self, briefing: &Briefing) {
        self.worker = briefing.worker;
    }

    fn effort(&mut self, _: &Offer, _: &Task, _: &mut Coins) -> Effort {
        Effort::high_if(self.worker > 2)
    }

    fn paid(&mut self, payments: &[f64]) {
        *HEARD.lock().unwrap().entry(self.worker).or_default() += payments.iter().sum::<f64>();
    }
}

#[test]
fn what_a_policy_is_told_adds_up_to_its_pay() {
    let text = "rounds = 437\nreplications = 1\nworkers = [{ name = 'a', count = 24, policy = 'books' }]\n\
                changes = [{ at = 2, set = { 'workers.a.count' = 22 } }, { at = 213, set = { 'workers.a.count' = 26 } },\
                           { at = 333, set = { 'workers.a.count' = 20 } }]";
    for scheme in ["linear", "floored", "tournament"] {
        for setting in [
            "requester.learner=fixed",
            "requester.learner=spp-post-price",
            "requester={learner='fixed', screening={evidence=1}}",
        ] {
            let draft = Draft::from_toml(text)
                .unwrap()
                .with_registry(Registry::default().with_policy::<Bookkeeper>("books"));
            let scenario = draft
                .set(setting)
                .unwrap()
                .set(&format!("payment.scheme={scheme}"))
                .unwrap()
                .resolve()
                .unwrap();
            let results = Runner::new().keeping(|runner| runner.run(&scenario)).unwrap().1;
            let column = results.tables["workers.csv"].iter().find(|column| column.0 == "payment");
            let Some((_, peerprice::Column::Real(payments))) = column else { panic!() };
            let heard = std::mem::take(&mut *HEARD.lock().unwrap());
            for (worker, payment) in (0..).zip(payments) {
                assert_close(heard.get(&worker).copied().unwrap_or(0.0), payment.unwrap(), 1e-9);
            }
        }
    }
}

#[test]
fn adaptive_workers_try_harder_for_a_higher_bonus_under_every_scheme() {
    for scheme in ["linear", "floored", "tournament"] {
        let [none, some, much] = [0.0, 0.5, 2.0].map(|bonus| {
            let settings = [
                format!("payment.scheme={scheme}"),
                format!("requester.learner.bonus={bonus}"),
                "replications=8".into(),
            ];
            let scenario = case("adaptive-floored", &settings.each_ref().map(String::as_str))
                .resolve()
                .unwrap();
            Runner::new().run(&scenario).unwrap().cohorts[0].metrics.effort_rate.unwrap()
        });
        assert!(
            none.ci_high < some.ci_low && some.mean < much.mean,
            "{scheme}: {none:?} {some:?} {much:?}"
        );
    }
}
