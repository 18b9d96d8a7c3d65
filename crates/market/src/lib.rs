//! A simulated market for labels that the buyer cannot check, and its closed forms.
//!
//! A *requester* posts a bonus. *Workers* choose how hard to look at each task, see a noisy signal
//! and report a label. She pays them for agreeing with their peers, takes a vote, and learns what
//! bonus to post next (Liu and Chen, AAAI 2017). Every worker and the requester is its own tokio
//! actor, so any policies can be mixed.
//!
//! This crate plays one campaign of that market, and works out what theory expects of it. To use
//! peerprice, depend on the crate `peerprice`, which adds the experiments and the output.
//!
//! ```
//! use peerprice_market::Draft;
//! use peerprice_market::actor::{Replication, play};
//! use tokio_util::sync::CancellationToken;
//!
//! let scenario = Draft::example("paper")?
//!     .set("rounds=2000")?
//!     .set(r#"requester.learner={kind="fixed", bonus=0.5}"#)?
//!     .resolve()?;
//! let world = scenario.solved_world();
//!
//! let result = play(Replication::new(world, 0), 1, &CancellationToken::new())?;
//! let totals = result.end().totals;
//! let simulated = totals.right_votes as f64 / totals.tasks as f64;
//! assert!((simulated - world.market().outcome(0.5).vote_accuracy).abs() < 0.005);
//! # Ok::<(), peerprice_market::Error>(())
//! ```
//!
//! # How one round is played
//!
//! [`mechanism`] does what the requester does, [`nature`] draws what she cannot see, and [`actor`]
//! carries messages between those two and the workers. The crowd is split into two groups, and each
//! has a *referee*. `Referee::play`, in `actor/referee.rs`, takes steps 2 to 7 in turn.
//!
//! | Step | Open |
//! |---|---|
//! | 1. The requester asks her [`Learner`] for a [`Posting`], and sends it to both referees | `actor/requester.rs` |
//! | 2. The workers are seated, which decides who gets which task | `mechanism/assigner.rs` |
//! | 3. The truths are drawn, and go to each worker sealed | `nature/dealer.rs` |
//! | 4. Each worker draws its costs, chooses its efforts, sees signals and reports | `actor/worker_state.rs`, `nature/signal_sampler.rs` |
//! | 5. The reports are voted on, and scored by the [`PaymentRule`] | `mechanism/vote.rs`, `mechanism/scorer.rs` |
//! | 6. The scores become pay | `mechanism/payroll.rs` |
//! | 7. The votes are marked against the truths, and the learner hears the [`RoundReports`] | `nature/vote_counts.rs`, `mechanism/pricing.rs` |
//!
//! A first reading can skip every module named `fast`. Each holds a shortcut that gives the same
//! numbers as the plain code, and the test that says so.
//!
//! # The modules, in order
//!
//! Each uses only those above it.
//!
//! | Module | Job |
//! |---|---|
//! | [`error`], [`text`], [`estimate`], [`machine`] | Errors, the wording of messages, means with intervals, and the memory and cores at hand |
//! | [`delimited`] | The one reader of delimited text, for worker tables and label files |
//! | [`key`], `maker`, `host` | How a scenario key is declared, how each actor gets its own instance of a strategy, and on whose thread |
//! | [`game`] | The terms that all parts share: labels, costs, layouts, rounds and random streams |
//! | [`rule`], [`scheme`] | The payment rules, and the schemes that turn scores into pay |
//! | [`theory`] | Thresholds, best responses, the requester's utility and its optimum |
//! | [`policy`] | How workers and rings decide |
//! | [`learner`], [`defence`] | How the requester prices, votes and screens |
//! | [`mechanism`], [`nature`] | A round, as the requester sees it and as it really is |
//! | [`scenario`] | The file format, and the [`World`](scenario::World) that a file describes |
//! | [`actor`] | The tokio tasks that play a world |
//! | [`argument`] | How the commands' options read numbers |

// Much of what is public here is so only for the other three crates.
#![allow(missing_docs)]

pub mod actor;
pub mod argument;
pub mod defence;
pub mod delimited;
pub mod error;
pub mod estimate;
pub mod game;
mod host;
pub mod key;
pub mod learner;
pub mod machine;
mod maker;
pub mod mechanism;
pub mod nature;
pub mod policy;
pub mod rule;
pub mod scenario;
pub mod scheme;
pub mod text;
pub mod theory;

pub use defence::{Dismissal, Screen, Suspect, Vote};
pub use error::{Error, Result, fail};
pub use estimate::Estimate;
pub use game::{
    Answer, Ballot, Ballots, Category, Coins, Effort, Needs, Offer, PaymentRule, PeerStatistics,
    Phase, Round, RoundReports, Task, WorkerMatches,
};
pub use host::HostedReplication;
pub use learner::{Belief, Campaign, Learner, Posting, WorkerEstimate};
pub use mechanism::{Assignment, LabelSource, Mechanism, Settlement, TaskId};
pub use policy::{Briefing, Holding, Information, Policy, Reasoning, Ring, RingRound};
pub use scenario::{Draft, Extension, Registry, Scenario};
pub use theory::{Equilibrium, Optimum};
