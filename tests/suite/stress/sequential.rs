//! Replications are added until the verdicts are in.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use peerprice::{CancellationToken, Error, Runner, Verdict};

use super::{deviate, row, stress, to};
use crate::support::{Workspace, assert_close, assert_estimates, assert_mentions, scenario};

const NEARLY_BEST: &str = "{kind='scaled-effort', factor=0.9}";

#[test]
fn only_the_undecided_get_more_replications() {
    let test = to("flip").to(NEARLY_BEST).unwrap();
    let fixed = stress("agreement", &["rounds=200"], &test);
    assert_close(fixed.tolerance.unwrap(), 0.01 * 3.0 * 0.07104, 1e-6);
    assert_eq!((fixed.within_tolerance, fixed.max_replications), (None, None));
    assert_eq!(fixed.deviations[1].finding.replications, Some(10));

    let summary = stress("agreement", &["rounds=200"], &test.tolerance(0.005));
    let (far, near) = (row(&summary, "flip").finding, row(&summary, "scaled-effort").finding);
    assert_eq!((far.replications, far.verdict), (Some(10), Verdict::Unprofitable));
    assert!(near.replications > Some(10) && near.verdict == Verdict::WithinTolerance);
    assert!(near.verdict_interval.unwrap().ci_high.unwrap() <= 0.005);
    assert_eq!((summary.within_tolerance, summary.replications_to_settle), (Some(true), None));
}

#[test]
fn extra_draws_of_peers_keep_the_mean_and_narrow_the_interval() {
    for rule in ["dg13", "correlated-agreement"] {
        let rule = format!("payment.rule={rule}");
        let settings = ["rounds=100", "replications=200", "payment.spot_check=0.1", &rule];
        let [plain, averaged] = [to("flip"), to("flip").max_replications(200)]
            .map(|test| deviate("dodging", &settings, &test));
        assert_eq!(plain.requester_effect, averaged.requester_effect);
        let [plain, averaged] = [plain, averaged].map(|deviation| deviation.finding.gain);
        assert_estimates(averaged, plain.mean, &rule);
        assert!(averaged.ci_high.unwrap() - averaged.mean < plain.ci_high.unwrap() - plain.mean);
    }
}

#[test]
fn neither_threads_nor_an_interruption_change_where_it_stops() {
    let (market, test) = (scenario("agreement", &["rounds=200"]), to(NEARLY_BEST).tolerance(0.005));
    let whole = Runner::new().threads(1).stress(&market, &test).unwrap();

    let (workspace, token) = (Workspace::new(), CancellationToken::new());
    let runner = Runner::new().threads(3).out(workspace.path("out"));
    let stopping = runner.clone().cancel_on(token.clone()).on_progress(move |progress| {
        // Part of the way through the second look.
        if progress.rounds_done >= 32 * 200 {
            token.cancel();
        }
    });
    assert!(matches!(stopping.stress(&market, &test), Err(Error::Interrupted)));
    static HAS_REUSED: AtomicBool = AtomicBool::new(false);
    let runner = runner.on_notice(|notice| HAS_REUSED.store(notice.contains("Reused"), Relaxed));
    assert_eq!(runner.stress(&market, &test).unwrap(), whole);
    assert!(HAS_REUSED.load(Relaxed));
}

#[test]
fn the_limit_that_it_offers_settles_what_is_undecided() {
    let workspace = Workspace::new();
    let options = format!("--set rounds=200 --to \"{NEARLY_BEST}\" --tolerance 0.005");
    let text =
        workspace.ok(&format!("stress scenarios/agreement.toml {options} --max-replications 10"));
    assert_mentions(&text, &["Undecided: scaled-effort factor=0.9"]);
    let limit = text.split_whitespace().skip_while(|word| *word != "--max-replications").nth(1);
    let command =
        &format!("stress scenarios/agreement.toml {options} --max-replications {}", limit.unwrap());
    assert_mentions(&workspace.ok(command), &["gains no more than 0.005000 per round (95%)"]);
}
