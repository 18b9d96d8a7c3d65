//! Keys from the file, `--set` and `--vary` give one result in any order, or are refused.

use peerprice::{Draft, Runner, Sweep};
use proptest::prelude::*;
use proptest::sample::subsequence;

use crate::support::{Workspace, draft, seeded};

/// Keys, some inside others, each with two values.
const KEYS: [(&str, [&str; 2]); 9] = [
    ("requester", ["{payment_weight=0.1}", "{learner='ucb'}"]),
    ("requester.learner", ["ucb", "{kind='spp-post-price', theta=0.1}"]),
    ("requester.learner.z", ["0.1", "0.5"]),
    ("crowd.cost", ["uniform", "{kind='power', exponent=2}"]),
    ("crowd.cost.max", ["0.1", "0.3"]),
    (
        "workers",
        [
            "[{name='rational', count=6, policy='scaled-effort'}]",
            "[{name='rational', count=8, policy='scaled-effort'}]",
        ],
    ),
    ("workers.rational.policy", ["scaled-effort", "{kind='scaled-effort'}"]),
    ("workers.rational.policy.factor", ["0.25", "2"]),
    ("tasks.prior", ["0.3", "0.6"]),
];

fn market() -> Draft {
    let text = "rounds = 30\nreplications = 1\nworkers = [{name='rational', count=6, \
                policy='scaled-effort'}]";
    Draft::from_toml(text).unwrap()
}

/// Whether `played` has all that `label` spells out.
fn has(played: &toml::Value, label: &serde_json::Value) -> bool {
    match label {
        serde_json::Value::Object(keys) => keys.iter().all(|(key, label)| has(&played[key], label)),
        serde_json::Value::Array(items) => {
            items.iter().enumerate().all(|(at, label)| has(&played[at], label))
        }
        serde_json::Value::String(name) => {
            played.get("kind").unwrap_or(played).as_str() == Some(name)
        }
        number => {
            played.as_float().or(played.as_integer().map(|whole| whole as f64)) == number.as_f64()
        }
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn every_row_is_labelled_with_the_values_that_it_played(
        keys in subsequence(KEYS.to_vec(), 2..=5).prop_shuffle(),
        varied in 1..=2usize,
    ) {
        let (varied, set) = keys.split_at(varied);
        let with = |settings: &[(&str, &str)]| {
            settings
                .iter()
                .fold(market(), |draft, (key, value)| draft.set(&format!("{key}={value}")).unwrap())
        };
        let set: Vec<_> = set.iter().map(|(key, values)| (*key, values[0])).collect();
        let mut sweep = Sweep::new(with(&set))?;
        for (key, values) in varied {
            sweep = sweep.vary(&format!("{key}={}", values.join(",")))?;
        }
        let play = |sweep: &Sweep| {
            let mut points = Vec::new();
            Runner::new()
                .threads(1)
                .sweep(sweep, |point| points.push(point.clone()))
                .map(|()| points)
        };
        let points = match play(&sweep) {
            Err(error) if error.to_string().contains("contradicts") => return Ok(()),
            outcome => outcome?,
        };
        prop_assert_eq!(&play(&Sweep::new(Draft::from_toml(sweep.to_toml())?)?)?, &points);

        for (index, point) in points.iter().enumerate() {
            // Outer keys first, which is an order in which none can wipe another.
            let value = |axis: usize| varied[axis].1[index >> (varied.len() - 1 - axis) & 1];
            let mut settings: Vec<_> =
                (0..varied.len()).map(|axis| (varied[axis].0, value(axis))).collect();
            settings.extend(&set);
            settings.sort_by_key(|(key, _)| key.len());
            let scenario = with(&settings).resolve()?;
            prop_assert_eq!(Runner::new().threads(1).run(&scenario)?.metrics, point.metrics);
            let played: toml::Value = toml::from_str(&scenario.to_toml())?;
            for (key, label) in &point.values {
                let steps = key.split('.');
                let held =
                    steps.fold(
                        &played,
                        |table, step| if step == "rational" { &table[0] } else { &table[step] },
                    );
                prop_assert!(has(held, label), "{key} = {label}, and {held} was played");
            }
        }
    }
}

#[test]
fn an_inner_key_survives_a_later_outer_one() {
    let [inner, outer] = ["requester.learner.z=0.1", "requester.learner=ucb"];
    let resolved = |settings: [&str; 2]| draft("paper", &settings).resolve().unwrap().to_toml();
    assert_eq!(resolved([inner, outer]), resolved([outer, inner]));
    assert!(resolved([inner, outer]).contains("z = 0.1"));
}

#[test]
fn what_would_not_be_played_is_refused() {
    let workspace = Workspace::new();
    for (options, phrase) in [
        ("horizon.toml --set requester.learner.nonsense=0.6", "unknown key"),
        (
            "paper.toml --vary 'requester.learner={kind=\"ucb\", z=0.1}' --set \
             requester.learner.z=0.2",
            "contradicts",
        ),
        (
            "paper.toml --vary requester.learner=ucb --vary requester.learner.kind=fixed",
            "contradicts",
        ),
        (
            "paper.toml --vary workers.rational.count=8 --vary 'workers.\"rational\".count=9'",
            "varied twice",
        ),
        ("paper.toml --vary sweep.stress.coalition=1,2", "no point reads it"),
    ] {
        workspace.refuses(&format!("sweep scenarios/{options} --set rounds=20"), &[phrase]);
    }
}

#[test]
fn a_stress_option_overrides_only_its_own_key_of_the_file() {
    let summary =
        Workspace::new().json("sweep scenarios/spot-checks.toml --set rounds=5 --coalition 2");
    let deviations = summary["points"][0]["stress"]["deviations"].as_array().unwrap();
    assert_eq!(deviations.len(), 1);
    assert!(deviations[0]["to"] == "always-effort" && deviations[0]["coalition"] == 2);
}

#[test]
fn a_key_that_reaches_no_worker_is_refused_with_what_overrides_it() {
    let workspace = Workspace::new();
    workspace.write("t.csv", format!("p_high,cost.rate\n{}", "0.9,5\n".repeat(8)));
    let law = "{ kind = 'uniform', min = 0.7, max = 0.9 }";
    for (cohort, key, overrider) in [
        ("count = 8, p_high = 0.9".to_owned(), "crowd.p_high", "workers.a.p_high"),
        (format!("count = 8, draw.p_high = {law}"), "crowd.p_high", "workers.a.draw.p_high"),
        (
            format!("count = 8, draw.cost.max = {law}"),
            "workers.a.cost.max",
            "workers.a.draw.cost.max",
        ),
        (
            format!("count = 8, policy = 'collude-learn', draw.policy.shift = {law}"),
            "workers.a.policy.shift",
            "draw.policy.shift",
        ),
        ("count = 8, cost = 'uniform'".to_owned(), "crowd.cost.max", "workers.a.cost"),
        ("count = 8, cost.rate = 3".to_owned(), "crowd.cost.rate", "workers.a.cost.rate"),
        ("table = 't.csv'".to_owned(), "crowd.cost.rate", "workers.a.table"),
        ("table = 't.csv'".to_owned(), "workers.a.p_high", "workers.a.table"),
    ] {
        let text = format!(
            "rounds = 9\nworkers = [{{ name = 'a', {cohort} }}, {{ name = 'b', count = 0 }}]\n"
        );
        workspace.write("s.toml", &text);
        workspace.write(
            "changed.toml",
            format!("{text}changes = [{{ at = 5, set = {{ {key} = 0.8 }} }}]"),
        );
        workspace.refuses(&format!("run s.toml --set {key}=0.8"), &[key, overrider]);
        workspace.refuses(&format!("sweep s.toml --vary {key}=0.7,0.8"), &[key, overrider]);
        workspace.refuses("run changed.toml", &[key, overrider]);
        if key.starts_with("crowd") {
            // One worker whom it reaches is enough, and so is one point of a sweep.
            workspace.ok(&format!("run changed.toml --set workers.b.count=1 --set {key}=0.7"));
            workspace.ok(&format!("sweep s.toml --vary {key}=0.7,0.8 --vary workers.b.count=0,1"));
        }
    }
    let error = crate::support::case("shadowed-change", &[]).resolve().unwrap_err().to_string();
    crate::support::assert_mentions(&error, &["crowd.p_high", "workers.a.p_high"]);

    workspace.write("s.toml", "workers = [{ name = 'a', count = 8, cost.rate = 3 }]\nchanges = [{ at = 1, set = { tasks.prior = 0.3 } }]");
    workspace.refuses("solve s.toml --set tasks.prior=0.6", &["change 1", "round 1"]);
    workspace.ok("solve s.toml --set crowd.cost.max=0.5");
}

#[test]
fn large_seeds_stay_apart() {
    let (workspace, market) = (Workspace::new(), "scenarios/agreement.toml --set rounds=5");
    for seeds in
        ["1700000000000000001,1700000000000000002", "1700000000000000001..1700000000000000002"]
    {
        let printed = workspace.ok(&format!("sweep {market} --vary seed={seeds} --out out"));
        assert!(printed.contains("1,700,000,000,000,000,002"));
        let rows = workspace.rows("out/points.csv");
        assert_eq!(
            [&rows[0]["seed"], &rows[1]["seed"]],
            ["1700000000000000001", "1700000000000000002"]
        );
        assert_ne!(rows[0]["mean_score"], rows[1]["mean_score"]);
    }
    let seeded = |seed| workspace.json(&format!("run {market} --set seed={seed}"));
    assert_eq!(seeded("1e18"), seeded("1000000000000000000"));
    assert_eq!(seeded("1.23e18"), seeded("1230000000000000000"));
    workspace.refuses(&format!("run {market} --set seed=1.2345678901234567e18"), &["whole number"]);
}
