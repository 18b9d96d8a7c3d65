//! Seeded random scenarios that mix every policy, kind of change, scheme and defence.

use peerprice::Coins;

pub const ROUNDS: u64 = 160;
/// A pay period ends just before it, so that no earlier round's pay is still open.
pub const LAST_CHANGE: u64 = 121;

const POLICIES: [&str; 20] = [
    "'bne'",
    "'best-response'",
    "'collude-learn'",
    "'scaled-effort'",
    "'shirk'",
    "'always-effort'",
    "'flip'",
    "{ kind = 'relabel', low = [1, 1] }",
    "'constant'",
    "'random'",
    "{ kind = 'behavioral', points = [[0, 0.6], [1, 0.8]], spread = 0.1 }",
    "'quantal'",
    "'manipulator'",
    "'penalty-dodger'",
    "'bayesian-dodger'",
    "'id-parity'",
    "'shared-signal'",
    "{ kind = 'copy-ring', size = 3 }",
    "{ kind = 'if-then', rules = [{ when = ['cheaper-mates >= 1'], effort = 'low', report = 'ring-cheapest' }] }",
    "{ kind = 'adaptive', honest_rounds = 10 }",
];

pub struct RandomMarket {
    /// It has changes of its own, before `LAST_CHANGE`.
    pub text: String,
    /// One more, which may be added to the text.
    pub last_change: String,
}

fn below(coins: &mut Coins, limit: usize) -> usize {
    (coins.uniform() * limit as f64) as usize
}

fn pick<'a>(coins: &mut Coins, choices: &[&'a str]) -> &'a str {
    choices[below(coins, choices.len())]
}

/// The cohort "steady" is so large that no departure can leave a group too small.
pub fn random_market(seed: u64) -> RandomMarket {
    let coins = &mut Coins::from_seed(seed);
    let mut text = format!("seed = {seed}\nrounds = {ROUNDS}\nreplications = 1\n");
    for (key, choices) in [
        ("tasks.shuffle_ids", &["true", "true", "false"][..]),
        ("payment.rule", &["'dg13'", "'dg13'", "'output-agreement'", "'correlated-agreement'"]),
        (
            "payment.scheme",
            &[
                "'linear'",
                "'linear'",
                "'shifted'",
                "{ kind = 'floored', period = 4 }",
                "{ kind = 'tournament', period = 3 }",
            ],
        ),
        ("payment.spot_check", &["0", "0", "0.2"]),
        (
            "requester.learner",
            &["'fixed'", "'fixed'", "'spp-post-price'", "'whole-crowd'", "'robust'", "'ucb'"],
        ),
        ("requester.vote", &["'majority'", "'weighted'"]),
        ("requester.screening", &["false", "{ evidence = 1 }"]),
    ] {
        text += &format!("{key} = {}\n", pick(coins, choices));
    }
    text += "[[workers]]\nname = 'steady'\ncount = 22\n";
    for name in ["a", "b"] {
        let (count, policy) = (below(coins, 7), pick(coins, &POLICIES));
        let draw =
            pick(coins, &["", "", "draw.p_low = { kind = 'uniform', min = 0.5, max = 0.7 }"]);
        text +=
            &format!("[[workers]]\nname = '{name}'\ncount = {count}\npolicy = {policy}\n{draw}\n");
    }
    for at in [21 + below(coins, 30), 71 + below(coins, 30)] {
        text += &random_change(at as u64, coins);
    }
    RandomMarket { text, last_change: random_change(LAST_CHANGE, coins) }
}

fn random_change(at: u64, coins: &mut Coins) -> String {
    let cohort = pick(coins, &["a", "b"]);
    let (pace, setting) = match below(coins, 9) {
        0 | 1 => ("", format!("workers.{cohort}.policy = {}", pick(coins, &POLICIES))),
        2 | 3 => ("", format!("workers.{cohort}.count = {}", below(coins, 8))),
        4 => ("over = 9\nsteps = 3", format!("workers.{cohort}.count = {}", below(coins, 8))),
        5 => ("over = 6\nsteps = 2", format!("crowd.cost.rate = {}", 2 + below(coins, 20))),
        6 => ("", format!("tasks.shuffle_ids = {}", coins.chance(0.5))),
        7 => (
            "",
            "tasks.kinds = [{ share = 0.7, looks = 1.0 }, { share = 0.3, looks = 0.5 }]".into(),
        ),
        _ => ("", format!("tasks.prior = 0.{}, crowd.p_high = 0.8", 3 + below(coins, 5))),
    };
    format!("[[changes]]\nat = {at}\n{pace}\nset = {{ {setting} }}\n")
}
