//! `peerprice trace`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::ArgGroup;
use experiments::{Condition, TracePlan};
use market::error::IoContext;
use market::text::{shorten, suggest};

use super::Context;
use super::args::{ProgramArgs, ScenarioArgs, ThreadArgs};
use super::console::{STANDARD_OUTPUT, note, print, print_json, print_results, standard_output};
use crate::commands::Experiment;
use crate::commands::trace::{TraceExperiment, TraceTable};
use crate::{Agent, Error, Result, Runner, Scenario};

#[derive(clap::Args)]
#[command(group(ArgGroup::new("agent").required(true)))]
pub(super) struct TraceArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Show each task of this worker, counted from 0, or of the first worker of this cohort
    #[arg(long, value_name = "ID|COHORT", group = "agent", allow_negative_numbers = true)]
    worker: Option<String>,
    /// Show each round of the requester
    #[arg(long, group = "agent")]
    requester: bool,
    /// The rounds to show, counted from 1, with both ends included; either may be left out
    /// [default: all]
    #[arg(long, value_name = "FIRST..LAST", value_parser = parse_rounds)]
    rounds: Option<[Option<u64>; 2]>,
    /// The replication, counted from 0
    #[arg(long, value_name = "R", default_value_t = 0, allow_negative_numbers = true)]
    replication: i64,
    /// Keep only the rows with this, such as 'payment<0', effort=low or report!=truth; may be
    /// repeated
    #[arg(long = "where", value_name = "CONDITION", conflicts_with = "summary")]
    conditions: Vec<Condition>,
    /// Explain the result: a worker's pay and costs, or each of the requester's changes of price
    #[arg(long)]
    summary: bool,
    /// Save the rows, the summary and a report in this folder, and print the summary
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write in a folder that holds something else; only peerprice's own files are replaced
    #[arg(long, requires = "out")]
    force: bool,
    /// Print JSON: one object per line, or one document for a summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    programs: ProgramArgs,
}

fn parse_rounds(text: &str) -> Result<[Option<u64>; 2], &'static str> {
    let round = |text: &str| match text {
        "" => Some(None),
        _ => market::argument::count(text).ok().map(Some),
    };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    round(first)
        .zip(round(last))
        .map(Into::into)
        .ok_or("write one round or a range, such as 9400 or 100..120")
}

pub(super) fn execute(args: &TraceArgs, context: &Context) -> Result<()> {
    let scenario = args.programs.draft(&args.scenario, context)?.resolve()?;
    let index = |noun: &str, index: i64, count: usize| {
        u32::try_from(index).map_err(|_| {
            Error::input(format!("there is no {noun} {index}; choose from 0 to {}", count - 1))
        })
    };
    let worker = args.worker.as_deref().map(|worker| match worker.parse() {
        Ok(number) => index("worker", number, scenario.world().turnover.everyone()),
        Err(_) => first_worker(&scenario, worker),
    });
    let worker = worker.transpose()?;
    let replication = index("replication", args.replication, scenario.replications() as usize)?;
    let [first, last] = args.rounds.unwrap_or_default();
    let (first, last) = (first.unwrap_or(1), last.unwrap_or(scenario.rounds()));

    let agent = worker.map_or(Agent::Requester, Agent::Worker);
    let plan = TracePlan::new(&scenario, agent, replication, first..=last)?;

    let runner = args.threads.apply(args.programs.runner(context)).force(args.force);
    if args.out.is_none() && !args.summary {
        return print_rows(args, &runner, &plan);
    }
    let mut trace = TraceExperiment::new(&plan, &args.conditions);
    if let Some(folder) = &args.out {
        let (_, report) = runner.out(folder).record(&mut trace)?;
        return print_results(folder, args.json, &report.printout());
    }
    let outcome = runner.conduct(&mut trace)?;
    if args.json { print_json(&outcome.0) } else { print(&trace.report(&outcome).printout()) }
}

fn first_worker(scenario: &Scenario, name: &str) -> Result<u32> {
    let world = scenario.world();
    let cohort = scenario.cohorts().iter().position(|cohort| cohort.name == name);
    let mut workers = 0..world.turnover.everyone() as u32;
    workers.find(|&worker| Some(world.cohort_of(worker)) == cohort).ok_or_else(|| {
        let present = scenario
            .cohorts()
            .iter()
            .enumerate()
            .filter(|&(cohort, _)| world.turnover.places(cohort) > 0);
        let cure = suggest(name, present.map(|(_, cohort)| cohort.name.as_str()));
        Error::input(format!(
            "--worker: `{}` is neither a number nor a cohort that has workers; {cure}",
            shorten(name, 60)
        ))
    })
}

fn print_rows(args: &TraceArgs, runner: &Runner, plan: &TracePlan) -> Result<()> {
    let TracePlan { scenario, agent, replication, first_round, last_round } = *plan;
    let (table, mut out) = (TraceTable::new(plan), standard_output());
    let is_watched = io::stdout().is_terminal();
    let mut write = |line: String| {
        writeln!(out, "{line}").and_then(|()| if is_watched { out.flush() } else { Ok(()) })
    };
    let (mut has_decided, mut has_printed) = (false, false);
    let mut last_printed = first_round - 1;
    for decision in runner.trace(scenario, agent, replication, first_round..=last_round)? {
        let decision = decision?;
        has_decided = true;
        if !Condition::all_hold(&args.conditions, &decision)? {
            continue;
        }
        let line = if args.json {
            serde_json::to_string(&decision).map_err(Into::into)
        } else {
            let header = (!has_printed).then(|| table.header());
            let change = table.change_since(last_printed.max(1), &decision);
            let lines = header.into_iter().chain(change).chain([table.row(&decision)]);
            Ok(Vec::from_iter(lines).join("\n"))
        };
        line.and_then(&mut write).cannot("write to", STANDARD_OUTPUT)?;
        (has_printed, last_printed) = (true, decision.event.round());
    }
    if let (Agent::Worker(worker), false) = (agent, has_decided) {
        let next = match next_round_with_work(runner, plan)? {
            Some(round) => format!("its next is in round {round}"),
            None => match plan.rounds_present().filter(|rounds| rounds.end <= scenario.rounds()) {
                Some(rounds) => format!("it leaves the crowd after round {}", rounds.end - 1),
                None => "it has none later either".into(),
            },
        };
        note(&format!(
            "Worker {worker} had no task in rounds {first_round}..{last_round}; {next}."
        ));
    } else if !has_printed {
        note("No row of these rounds passes --where.");
    }
    out.flush().cannot("write to", STANDARD_OUTPUT)
}

fn next_round_with_work(runner: &Runner, plan: &TracePlan) -> Result<Option<u64>> {
    let TracePlan { scenario, agent, replication, last_round, .. } = *plan;
    if last_round == scenario.rounds() {
        return Ok(None);
    }
    let next = runner.trace(scenario, agent, replication, last_round + 1..)?.next().transpose()?;
    Ok(next.and_then(|decision| decision.field("round").as_u64()))
}
