//! Every label of one replication, as a platform would export it.

use market::actor::{Event, TaskEvent, Watch, Watched};
use market::{Result, Scenario};

use super::Options;
use super::replay::Replay;
use super::rule_check::check_own_rule;

/// Replays replication 0 once for each group, so that the order does not depend on scheduling.
#[doc(hidden)]
pub fn for_each_answer(
    scenario: &Scenario,
    options: &Options,
    last_round: u64,
    mut visit: impl FnMut(TaskEvent) -> Result<()>,
) -> Result<()> {
    check_own_rule(scenario, options)?;
    for group in 0..2 {
        let watch = Watch { workers: Watched::Group(group), requester: false, first_round: 1 };
        for event in Replay::start(scenario, options, 0, watch, last_round)? {
            if let Event::Task(task) = event? {
                visit(task)?;
            }
        }
    }
    Ok(())
}
