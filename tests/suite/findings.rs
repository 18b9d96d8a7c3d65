//! Keeps the manual's findings true. With `ALL_FINDINGS` set, the slow ones are played in full.

use peerprice::{Runner, Solution, StressTest};

use crate::support::{
    Workspace, assert_close, assert_estimates, assert_mentions, page, run, scenario,
};

const PAGE: &str = "findings/paper.md";
/// The paper's learner then exploits within a short campaign.
const SHORT: &str = "--set rounds=10000 --set requester.learner.theta=0.3";
const PAYS: &str = "The deviation pays (95%)";

/// For each slow row: how its claim begins, the options that shorten it, and what it then prints.
const REDUCED: [(&str, &str, &[&str]); 9] = [
    ("The same, in a larger crowd", "--max-replications 40", &["Of the 2 deviations, 2 pay"]),
    ("Collude_Learn", SHORT, &[PAYS, "does not hold together"]),
    ("It is needed", SHORT, &[PAYS]),
    ("It survives a second account", SHORT, &[PAYS]),
    (
        "A report never returns",
        "--set rounds=5000 --set requester.learner.theta=0.3 --max-replications 20",
        &["No deviation is shown to pay", " -0.01200 ", " -0.001251 "],
    ),
    ("An ordinary bandit", "--set rounds=3000", &["per round by manipulator below=0.7"]),
    (
        "`whole-crowd` keeps",
        "--set rounds=2000 --tolerance 0.01",
        &["None of the 13 deviations gains more than 0.01"],
    ),
    ("The same, from no habit", "--set rounds=5000", &[" 50.5%"]),
    ("The same, from an honest start", "--set replications=2", &[" 1.9%"]),
];

fn plays_in_full() -> bool {
    std::env::var_os("ALL_FINDINGS").is_some()
}

#[test]
#[ignore = "it plays the rows, in about two minutes"]
fn each_command_prints_its_rows_figures() {
    let page = page(PAGE);
    let rows = page.lines().filter(|line| line.contains("| `peerprice "));
    let rows: Vec<Vec<&str>> = rows.map(|row| row[2..].split(" | ").collect()).collect();
    assert!(rows.len() >= 33);
    for row in rows {
        let [claim, command, result, verdict] = row[..] else { panic!("{row:?}") };
        let figures: Vec<&str> = result.split("**").skip(1).step_by(2).collect();
        assert!(
            !figures.is_empty() && (verdict.starts_with("Holds") || verdict.starts_with("Fails")),
            "{claim}"
        );
        let (command, remark) = command["`peerprice".len()..].rsplit_once('`').unwrap();
        if remark == " (slow)" && !plays_in_full() {
            let reduced = REDUCED.iter().find(|(opening, ..)| claim.starts_with(opening));
            let (_, options, phrases) = reduced.expect("each slow row has a reduced form");
            assert_mentions(&Workspace::new().told(&format!("{command} {options}")), phrases);
            continue;
        }
        // With a space in front, a gain cannot pass for a loss.
        let printed = Workspace::new().told(command);
        figures.iter().for_each(|figure| assert_mentions(&printed, &[&format!(" {figure}")]));
    }
}

/// The cells after the first, in the page's row that begins with `first`.
fn cells<'a>(page: &'a str, first: &str) -> Vec<&'a str> {
    let row = page.lines().find_map(|line| line.strip_prefix(&format!("| {first} |"))).unwrap();
    row.split_terminator('|').map(str::trim).collect()
}

#[test]
#[ignore = "it plays the cells, in about half a minute"]
fn two_accounts_gain_what_the_table_says() {
    for (column, learner) in ["{kind='spp-post-price',theta=0.3}", "whole-crowd"].iter().enumerate()
    {
        let command = |workers: &str| {
            format!(
                "stress scenarios/steering.toml --set rounds=5000 --set replications=40 --set \
                 workers.rational.count={workers} --set \"requester.learner={learner}\" --to \
                 \"{{kind='manipulator', below=0.55}}\" --coalition 2 --tolerance 0"
            )
        };
        for workers in &["6", "20", "100"][..if plays_in_full() { 3 } else { 2 }] {
            let printed = Workspace::new().ok(&command(workers));
            assert_mentions(&printed, &[cells(&page(PAGE), workers)[column]]);
        }
        // Among 100, so few replications give no verdict, and the plain interval is checked.
        let reduced = Workspace::new().json(&(command("100") + " --max-replications 40"));
        let among_20 = cells(&page(PAGE), "20")[column].split(' ').next().unwrap().parse().ok();
        let [low, high] =
            ["ci_low", "ci_high"].map(|end| reduced["deviations"][0]["gain"][end].as_f64());
        assert!(Some(0.0) < low && high < among_20, "{low:?} to {high:?}");
    }
}

/// Whether the value rounds to the figure that is printed.
#[track_caller]
fn assert_rounds_to(value: f64, printed: &str) {
    let decimals = printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    assert_eq!(format!("{value:.decimals$}"), printed.replace(',', ""));
}

#[test]
#[ignore = "it plays the shorter campaigns, in about ten seconds"]
fn the_learners_have_the_regrets_in_their_tables() {
    let page = &page("findings/learners.md");
    let metrics = |example: &str, learner: &str, rounds: &str| {
        let settings =
            [format!("requester.learner={learner}"), format!("rounds={}", rounds.replace(',', ""))];
        run(example, &[&settings[0], &settings[1], "replications=10"]).metrics
    };
    let regret = |example, learner, rounds| metrics(example, learner, rounds).regret.unwrap().mean;
    for column in 0..2 {
        let rounds = cells(page, "Rounds")[column];
        for learner in ["spp-post-price", "ucb", "whole-crowd"] {
            let printed = cells(page, &format!("`{learner}`"))[column];
            assert_rounds_to(regret("horizon", learner, rounds), printed);
        }
        let rounds = cells(page, "Rounds of `whole-crowd`")[column];
        assert_rounds_to(regret("paper", "whole-crowd", rounds), cells(page, "Its regret")[column]);
    }
    // In 1,000 rounds the paper's learner only explores.
    let weighted = regret("paper", "spp-post-price", "1000") * 8.0 / 300.0;
    assert_rounds_to(weighted, cells(page, "Its regret, weighted by labels")[0]);
    for example in ["paper", "hard-tasks", "grading"] {
        let [papers, whole_crowd] =
            ["spp-post-price", "whole-crowd"].map(|learner| regret(example, learner, "10000"));
        let printed = cells(page, &format!("`{example}.toml`"));
        assert_rounds_to(papers, printed[0]);
        assert_rounds_to(whole_crowd, printed[1].split(' ').next().unwrap());
        assert_rounds_to(papers / whole_crowd, printed[2]);
    }
}

#[test]
fn the_gain_from_effort_under_spot_checks_is_that_of_the_formula() {
    let (q_h, q_a, bonus) = (0.8, 0.4, 2.0);
    let mean_cost = 1.0 / 12.0 - 0.25 / 3f64.exp_m1();
    let break_even = (1.0 - q_h * q_a + 2.0 * mean_cost / bonus) / ((1.0 - q_a) * (1.0 + q_h));
    assert_close(break_even, 0.695, 5e-4);
    for share in [0.0, 0.4, break_even, 1.0] {
        let market = scenario("spot-checks", &[&format!("payment.spot_check={share}")]);
        let summary = Runner::new()
            .stress(&market, &StressTest::default().to("always-effort").unwrap())
            .unwrap();
        let gain_a_task = bonus * (share - break_even) * (1.0 - q_a) * (1.0 + q_h) / 2.0;
        assert_estimates(summary.deviations[0].finding.gain, 3.0 * gain_a_task, "gain");
    }
}

#[test]
fn with_gold_alone_effort_pays_from_a_far_smaller_share() {
    // A checked task scores the accuracy less a half, so effort adds 0.9 - 0.7 of the bonus.
    let mean_cost = 1.0 / 12.0 - 0.25 / 3f64.exp_m1();
    let break_even = mean_cost / (2.0 * (0.9 - 0.7));
    assert_close(break_even, 0.176, 5e-4);
    let share = format!("payment.spot_check={break_even}");
    let [asking, working] =
        ["workers.askers.policy.accuracy=0.7", "workers.askers.policy=always-effort"].map(
            |policy| {
                let market = scenario("spot-checks", &["payment.rule=gold-only", &share, policy]);
                Solution::of(&market, Some(2.0)).unwrap().cohorts[0].surplus_per_task.unwrap()
            },
        );
    assert_close(asking, working, 1e-9);
}
