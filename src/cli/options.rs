//! An experiment's options are declared once, on its fields. A scenario's `[sweep]` table fills them
//! through serde, and the command line and Python through this module.

use std::error::Error as _;
use std::marker::PhantomData;

pub use clap::Args;
use clap::error::ContextKind;
use clap::{Arg, ArgMatches, Command, FromArgMatches};

pub use super::sweep::SweepOptions;

/// Those of a `T`'s options that the user gave.
pub struct Given<T>(ArgMatches, PhantomData<T>);

impl<T: Args> Given<T> {
    /// What is `held`, with these options in place of its own.
    pub fn over(&self, mut held: T) -> T {
        held.update_from_arg_matches(&self.0).expect("the values have been parsed");
        held
    }

    pub(super) fn has(&self, option: &str) -> bool {
        self.0.contains_id(option)
    }

    pub(super) fn has_any(&self) -> bool {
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
