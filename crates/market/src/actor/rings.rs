//! Splits workers into rings, and starts an actor for each ring.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tracing::{Instrument, info_span};

use super::Replication;
use super::ring::{Membership, RingActor, RingMessage};
use crate::Result;
use crate::mechanism::Groups;
use crate::policy::{PolicySpec, RingSpec};

/// The channel to each worker's ring. A ring's actor ends once this and its members are gone.
#[derive(Default)]
pub(super) struct RingDirectory {
    /// By the worker and the text of its policy, which may change from stage to stage.
    rings: BTreeMap<(u32, Arc<str>), usize>,
    channels: Vec<mpsc::Sender<RingMessage>>,
}

impl RingDirectory {
    pub fn start(
        replication: &Arc<Replication>,
        groups: &Groups,
    ) -> (Self, Vec<JoinHandle<Result<()>>>) {
        let (mut directory, mut actors) = (Self::default(), Vec::new());
        for (spec, membership) in directory.sort_workers(replication, groups) {
            // A member has at most its pay and its tasks on the way.
            let most_members = membership.values().map(Vec::len).max().unwrap_or(0);
            let (channel, messages) = mpsc::channel(2 * most_members);
            let (number, ring) =
                (directory.channels.len(), RingActor::new(replication, spec.clone(), membership));
            actors.push(tokio::spawn(ring.run(messages).instrument(info_span!("ring", number))));
            directory.channels.push(channel);
        }
        (directory, actors)
    }

    pub fn channel(&self, worker: u32, policy: &Arc<str>) -> mpsc::Sender<RingMessage> {
        self.channels[self.rings[&(worker, policy.clone())]].clone()
    }

    /// Fills the rings in the order of the workers' places, so that a cohort's last ring may be short.
    fn sort_workers<'a>(
        &mut self,
        replication: &'a Replication,
        groups: &Groups,
    ) -> Vec<(&'a RingSpec, Membership)> {
        let (world, turnover) = (&replication.world, &replication.world.turnover);
        let (mut rings, mut numbers) = (Vec::<(_, Membership)>::new(), BTreeMap::new());
        for (index, stage) in world.stages().enumerate().filter(|(_, stage)| stage.has_rings()) {
            // A ring ends with its last member. Only one who stays can keep its stages in order.
            numbers.retain(|_, number: &mut usize| {
                let mut members = rings[*number].1.values().next_back().into_iter().flatten();
                members.any(|&member| turnover.stages_of(member).contains(&index))
            });
            let mut switched_so_far: BTreeMap<&str, usize> = BTreeMap::new();
            for worker in (0..turnover.everyone() as u32)
                .filter(|&worker| turnover.stages_of(worker).contains(&index))
            {
                let part = &stage.parts[replication.role_of(worker)];
                let PolicySpec::Ring(spec) = &part.spec else { continue };
                let mut place = turnover.position(worker).1;
                if replication.switched.contains_key(&worker) {
                    let count = switched_so_far.entry(&part.text).or_default();
                    place = std::mem::replace(count, *count + 1);
                }
                if replication.idle_group == Some(groups.group_of(worker)) {
                    continue;
                }
                let name = (&part.cohort, &part.text, place / spec.size.unwrap_or(usize::MAX));
                let number = *numbers.entry(name).or_insert_with(|| {
                    rings.push((spec, Membership::new()));
                    rings.len() - 1
                });
                rings[number].1.entry(index).or_default().push(worker);
                self.rings.insert((worker, part.text.clone()), number);
            }
        }
        rings
    }
}
