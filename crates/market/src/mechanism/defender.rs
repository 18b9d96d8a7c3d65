//! Runs one group's vote and screen, and holds them to the rules.

use super::scorer::Scorer;
use super::{Design, Roster};
use crate::defence::{Defences, Dismissal, REVIEW_ROUNDS, Screen, ScreeningRecord, Suspect, Vote};
use crate::error::guarded;
use crate::game::lanes::{self, LANES};
use crate::game::{Ballots, Category, Rules, Submission};
use crate::maker::Maker;
use crate::{Error, Result};

const MAX_PARTNERS_NAMED: usize = 12;

/// Each method runs the defences' code, and blames it for any panic or fault.
pub(crate) struct Defender {
    vote: Option<Box<dyn Vote>>,
    screen: Option<Box<dyn Screen>>,
    ballots: Ballots,
    chosen: Vec<Category>,
    smallest_group: usize,
    pub record: ScreeningRecord,
    replication: u64,
    last_round: u64,
}

impl Defender {
    pub fn new(design: &Design) -> Result<Self> {
        let (Defences { vote, screen }, replication) =
            (design.defences, design.stream_seed.replication);
        let blame = |part| failure(part, replication, 1);
        Ok(Self {
            vote: guarded(|| vote.as_ref().map(Maker::make)).map_err(blame("vote"))?,
            screen: guarded(|| screen.as_ref().map(Maker::make)).map_err(blame("screen"))?,
            ballots: Ballots::default(),
            chosen: Vec::new(),
            smallest_group: design.smallest_group(),
            record: ScreeningRecord::default(),
            replication,
            last_round: design.rules.rounds,
        })
    }

    /// Whether it takes the place of the majority.
    #[inline]
    pub fn votes(&self) -> bool {
        self.vote.is_some()
    }

    /// Shows the defences a round that has been scored. A vote goes into its task's first cell.
    #[inline]
    pub fn observe(
        &mut self,
        (round, rules, roster): (u64, &Rules, &Roster),
        submission: Submission,
        scorer: &Scorer,
        votes: &mut Vec<u8>,
    ) -> Result<()> {
        if self.vote.is_none() && self.screen.is_none() {
            return Ok(());
        }
        let (layout, checked) =
            (submission.layout, if rules.spot_check > 0.0 { usize::MAX } else { 0 });
        let gold = layout.task_cells().take(checked).map(|cell| scorer.gold(cell));
        self.ballots.read((round, rules.labels(), roster.members()), submission, gold);
        if let Some(vote) = &mut self.vote {
            self.chosen.clear();
            self.chosen.resize(layout.tasks(), Category::default());
            guarded(|| vote.choose(&self.ballots, &mut self.chosen))
                .and_then(|()| self.chosen.iter().try_for_each(|label| label.check(rules.labels())))
                .map_err(failure("vote", self.replication, round))?;
            lanes::grow(votes, layout.cells() + LANES);
            layout
                .task_cells()
                .enumerate()
                .for_each(|(task, cell)| votes[cell] = self.chosen[task].0);
        }
        let Some(screen) = &mut self.screen else { return Ok(()) };
        guarded(|| screen.observe(&self.ballots)).map_err(failure(
            "screen",
            self.replication,
            round,
        ))
    }

    /// Drops the screen's suspects, if a review is due after this round, and returns the dismissals.
    pub fn review(&mut self, round: u64, roster: &mut Roster) -> Result<&[Dismissal]> {
        let is_due = round.is_multiple_of(REVIEW_ROUNDS) && round < self.last_round;
        let Some(screen) = self.screen.as_mut().filter(|_| is_due) else { return Ok(&[]) };
        let (blame, before) =
            (failure("screen", self.replication, round), self.record.dismissals.len());
        for suspect in guarded(|| screen.review()).map_err(&blame)? {
            if let Some(unknown) = suspect
                .partners
                .iter()
                .chain([&suspect.worker])
                .find(|&&member| member as usize >= roster.members())
            {
                return Err(blame(format!(
                    "it named place {unknown}, in a group of {}",
                    roster.members()
                )));
            }
            if roster.present().binary_search(&suspect.worker).is_err() {
                continue;
            }
            if roster.present().len() <= self.smallest_group {
                self.record.stopped_in.get_or_insert(round);
                break;
            }

            roster.drop_member(suspect.worker);
            self.record.dismissals.push(Dismissal {
                worker: roster.worker(suspect.worker as usize),
                round,
                reason: reason(&suspect, roster),
            });
        }
        Ok(&self.record.dismissals[before..])
    }

    /// Takes dropped workers back, the latest first, if others have left the group too small.
    pub fn refill(&self, roster: &mut Roster) {
        while roster.present().len() < self.smallest_group && roster.reinstate_latest() {}
    }

    /// The evidence against a member, where 1 is enough to drop it.
    pub fn suspicion(&self, round: u64, member: usize) -> Result<Option<f64>> {
        guarded(|| self.screen.as_ref()?.suspicion(member as u32)).map_err(failure(
            "screen",
            self.replication,
            round,
        ))
    }
}

/// With the partners' numbers in the crowd.
fn reason(suspect: &Suspect, roster: &Roster) -> String {
    if suspect.partners.is_empty() {
        return suspect.reason.clone();
    }
    let named = suspect
        .partners
        .iter()
        .take(MAX_PARTNERS_NAMED)
        .map(|&partner| roster.worker(partner as usize).to_string());
    let more = if suspect.partners.len() > MAX_PARTNERS_NAMED { ", ..." } else { "" };
    format!("{}: {}{more}", suspect.reason, Vec::from_iter(named).join(", "))
}

fn failure(part: &'static str, replication: u64, round: u64) -> impl Fn(String) -> Error {
    move |cause| Error::Actor {
        actor: format!("the requester's {part}"),
        round,
        replication,
        cause,
    }
}
