//! A requester who raises the bonus while workers agree too little, run through the library:
//!
//! ```sh
//! cargo run --example own_learner
//! ```

use peerprice::{Campaign, Coins, Draft, Learner, Posting, Registry, RoundReports, Runner};
use serde::Deserialize;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Thermostat {
    match_rate: f64,
    #[serde(skip)]
    max_bonus: f64,
    #[serde(skip)]
    bonuses: [f64; 2],
}

impl Learner for Thermostat {
    fn start(&mut self, campaign: &Campaign) {
        self.max_bonus = campaign.max_bonus;
    }

    fn post(&mut self, _round: u64, _: &mut Coins) -> Posting {
        Posting::exploit(self.bonuses).observed()
    }

    fn observe(&mut self, reports: &RoundReports) {
        let shortfall = self.match_rate - reports.matches as f64 / reports.pairs as f64;
        let bonus = &mut self.bonuses[reports.group];
        *bonus = (*bonus + 0.05 * shortfall).clamp(0.0, self.max_bonus);
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        self.bonuses
    }
}

fn main() -> peerprice::Result<()> {
    let scenario = Draft::example("paper")?
        .with_registry(Registry::default().with_learner::<Thermostat>("thermostat"))
        .set(r#"requester.learner={kind="thermostat", match_rate=0.72}"#)?
        .set("rounds=2000")?
        .resolve()?;
    let summary = Runner::new().run(&scenario)?;
    println!("The thermostat ends at a bonus of {:.3}.", summary.metrics.final_bonus.mean);
    Ok(())
}
