//! A user's policy or learner runs like a built-in one, and is blamed by name if it breaks.

use peerprice::{
    Campaign, CancellationToken, Coins, Draft, Effort, Error, Learner, Offer, Policy, Posting,
    Registry, Runner, StressTest, Sweep, Task, Verdict,
};
use serde::Deserialize;

use crate::support::{assert_mentions, draft, run, scenario};

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Diligent {
    panics_in_round: u64,
}

impl Policy for Diligent {
    fn effort(&mut self, offer: &Offer, _: &Task, _: &mut Coins) -> Effort {
        assert!(offer.round != self.panics_in_round, "out of coffee");
        Effort::High
    }
}

#[derive(Clone, Deserialize)]
struct Steady {
    bonus: f64,
}

impl Learner for Steady {
    fn post(&mut self, round: u64, _: &mut Coins) -> Posting {
        assert!(round <= 1_000, "out of money");
        Posting::exploit(self.best_bonuses())
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [self.bonus; 2]
    }
}

fn own(settings: &[&str]) -> Draft {
    let registry =
        Registry::default().with_policy::<Diligent>("diligent").with_learner::<Steady>("steady");
    draft("agreement", &[&["rounds=200"], settings].concat()).with_registry(registry)
}

#[test]
fn they_play_draw_for_draw_like_the_built_in_ones() {
    let mine =
        own(&["workers.rational.policy=diligent", "requester.learner={kind='steady', bonus=0.5}"]);
    let built_in = run("agreement", &["rounds=200", "workers.rational.policy=always-effort"]);
    assert_eq!(Runner::new().run(&mine.resolve().unwrap()).unwrap().cohorts, built_in.cohorts);

    let test = StressTest::default().to("diligent").unwrap();
    let sweep = Sweep::new(own(&[]))
        .unwrap()
        .vary("workers.rational.policy=always-effort,diligent")
        .unwrap()
        .stress(test);
    let mut verdicts = Vec::new();
    Runner::new()
        .sweep(&sweep, |point| {
            verdicts.push(point.stress.as_ref().unwrap().deviations[0].finding.verdict)
        })
        .unwrap();
    assert_eq!(verdicts, [Verdict::NoEffect; 2]);
}

#[test]
fn their_keys_are_checked() {
    let error =
        own(&["workers.rational.policy={kind='diligent', panics=1}"]).resolve().unwrap_err();
    assert_mentions(&error.to_string(), &["`diligent` cannot use these keys", "panics_in_round"]);
}

fn failure(settings: &[&str]) -> String {
    let error = Runner::new().threads(1).run(&own(settings).resolve().unwrap()).unwrap_err();
    assert!(matches!(error, Error::Actor { .. }));
    error.to_string()
}

#[test]
fn a_policy_that_panics_is_named() {
    let message = failure(&["workers.rational.policy={kind='diligent', panics_in_round=17}"]);
    assert_mentions(
        &message,
        &["of cohort \"rational\" failed in round 17 of replication 0", "out of coffee"],
    );
}

#[test]
fn a_learner_that_panics_or_posts_nonsense_is_named() {
    let message = failure(&["requester.learner={kind='steady', bonus=0.5}", "rounds=2000"]);
    assert_mentions(&message, &["the requester's learner failed in round 1001", "out of money"]);
    assert_mentions(
        &failure(&["requester.learner={kind='steady', bonus=nan}"]),
        &["round 1 ", "a bonus of NaN"],
    );
}

#[tokio::test]
async fn the_library_works_inside_a_runtime_and_can_be_cancelled() {
    let short = scenario("agreement", &["rounds=100"]);
    let blocking = Runner::new().run(&short).unwrap();
    assert_eq!(
        Runner::new().in_background(move |runner| runner.run(&short)).await.unwrap(),
        blocking
    );

    let (token, endless) = (CancellationToken::new(), scenario("agreement", &["rounds=1e12"]));
    let runner = Runner::new().cancel_on(token.clone()).on_progress(move |_| token.cancel());
    assert!(matches!(
        runner.in_background(move |runner| runner.run(&endless)).await,
        Err(Error::Interrupted)
    ));
}

/// Fails the run if it gets a belief from no reports.
#[derive(Clone, Deserialize)]
struct Credulous {}

impl Learner for Credulous {
    fn start(&mut self, campaign: &Campaign) {
        assert!(!campaign.assess_rounds(0.5, []).is_known());
    }

    fn post(&mut self, _: u64, _: &mut Coins) -> Posting {
        Posting::exploit(self.best_bonuses())
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [0.5; 2]
    }
}

#[test]
fn a_match_rate_that_is_no_number_gives_no_belief() {
    let market = draft("agreement", &["rounds=1", "requester.learner=credulous"])
        .with_registry(Registry::default().with_learner::<Credulous>("credulous"));
    assert_eq!(Runner::new().run(&market.resolve().unwrap()).unwrap().beliefs, []);
}
