//! An experiment's options are declared once, on its fields. A scenario's `[sweep]` table fills them
//! through serde, and the command line and Python through this module.

use std::error::Error as _;
use std::marker::PhantomData;

pub use clap::Args;
use clap::error::ContextKind;
use clap::{Arg, ArgMatches, Command, FromArgMatches};

use crate::{Draft, Error, Evolution, Result, StressTest, Sweep};

/// Those of a `T`'s options that the user gave.
pub struct Given<T>(ArgMatches, PhantomData<T>);

impl<T: Args> Given<T> {
    /// What is `held`, with these options in place of its own.
    pub fn over(&self, mut held: T) -> T {
        held.update_from_arg_matches(&self.0).expect("the values have been parsed");
        held
    }

    fn has(&self, option: &str) -> bool {
        self.0.contains_id(option)
    }

    fn has_any(&self) -> bool {
        T::group_id().is_some_and(|group| self.has(group.as_str()))
    }
}

impl<T: Args> Args for Given<T> {
    /// None of them is required.
    fn augment_args(command: Command) -> Command {
        let takes_value = |arg: &Arg| arg.get_action().takes_values() && !arg.is_positional();
        T::augment_args_for_update(command)
            .mut_args(|arg| if takes_value(&arg) { arg.allow_negative_numbers(true) } else { arg })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T> FromArgMatches for Given<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

/// What a sweep does, wherever it is played.
#[derive(clap::Args)]
#[command(about = None)]
pub struct SweepOptions {
    /// Vary a key over values or ranges: rounds=1e3,1e4 or tasks.prior=0.5..0.9:0.1 or
    /// rounds=1e3..1e6:x10; stress.coalition=1,2,5 varies how many workers deviate together; may be
    /// repeated
    #[arg(long, value_name = "KEY=VALUES")]
    pub vary: Vec<String>,
    /// Also run a stress test at each point; any option under Deviations implies it
    #[arg(long)]
    stress: bool,
    /// Also run an evolution at each point; any option under Imitation implies it
    #[arg(long)]
    evolve: bool,
    #[command(flatten)]
    deviations: Given<StressTest>,
    #[command(flatten)]
    imitation: Given<Evolution>,
}

impl SweepOptions {
    /// The scenario's own sweep, with these options in place of those in its `[sweep]` table.
    pub fn sweep(&self, draft: Draft) -> Result<Sweep> {
        let mut sweep =
            self.vary.iter().try_fold(Sweep::new(draft)?, |sweep, axis| sweep.vary(axis))?;
        if self.deviations.has("coalition") && sweep.varies_coalition() {
            return Err(Error::input(
                "the sweep varies `stress.coalition`, so --coalition would have no effect; leave it \
                 out, or give the sizes with --vary stress.coalition=N1,N2,...",
            ));
        }
        if self.stress || self.deviations.has_any() {
            sweep.stress = Some(self.deviations.over(sweep.stress.unwrap_or_default()));
        }
        if self.evolve || self.imitation.has_any() {
            sweep.evolution = Some(self.imitation.over(sweep.evolution.unwrap_or_default()));
        }
        Ok(sweep)
    }
}

/// Reads options that come by name. `values` gives each one's as the command line would, with `true`
/// or `false` for a switch, and `refuse` takes an option's name, its values and the cure.
pub fn read<T: Args, E>(
    mut values: impl FnMut(&str) -> Result<Vec<String>, E>,
    refuse: impl Fn(&str, &[String], &str) -> E,
) -> Result<T, E> {
    let command = T::augment_args(Command::new("").no_binary_name(true));
    let (mut words, mut matches) = (Vec::new(), command.clone().get_matches_from([""; 0]));
    for (arg, name) in command.get_arguments().filter_map(|arg| Some((arg, arg.get_long()?))) {
        let given = values(name)?;
        words.extend(given.iter().filter_map(|value| {
            match (arg.get_action().takes_values(), value.as_str()) {
                (false, "true") => Some(format!("--{name}")),
                (false, "false") => None,
                _ => Some(format!("--{name}={value}")),
            }
        }));
        // Read after each option, so that an error is that option's.
        matches = command
            .clone()
            .try_get_matches_from(&words)
            .map_err(|error| refuse(name, &given, &cure(&error)))?;
    }
    Ok(T::from_arg_matches(&matches).expect("no option is required"))
}

fn cure(error: &clap::Error) -> String {
    match (error.source(), error.get(ContextKind::ValidValue), error.get(ContextKind::PriorArg)) {
        (Some(cure), ..) => cure.to_string(),
        (_, Some(choices), _) => format!("choose from {choices}"),
        (.., Some(_)) => "give one value".into(),
        _ => "give True or False".into(),
    }
}
