//! A function's keyword arguments, taken one by one.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use peerprice::cli::options::{self, Args};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};
use toml::Value;

use crate::errors::{InputError, brief};
use crate::values::{argument, to_argument, to_toml};

const SELECTIONS: [&str; 4] = ["to", "information", "rule", "scheme"];

/// The arguments that have not been taken yet. One that is `None` counts as not given.
pub struct Options<'py>(pub Bound<'py, PyDict>);

pub fn refuse(name: &str, value: &Bound<'_, PyAny>, wanted: impl Display) -> PyErr {
    InputError::new_err(format!("`{name}` is {}; give {wanted}", brief(value)))
}

impl<'py> Options<'py> {
    pub fn take_or_none(&self, name: &str) -> PyResult<Bound<'py, PyAny>> {
        self.0.call_method1("pop", (name, self.0.py().None()))
    }

    pub fn take(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(Some(self.take_or_none(name)?).filter(|value| !value.is_none()))
    }

    fn extract<T: FromPyObjectOwned<'py>>(&self, name: &str, wanted: &str) -> PyResult<Option<T>> {
        let Some(value) = self.take(name)? else { return Ok(None) };
        value.extract().map(Some).map_err(|_| refuse(name, &value, wanted))
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.extract(name, "True or False")?.unwrap_or(false))
    }

    pub fn number(&self, name: &str) -> PyResult<Option<f64>> {
        self.extract(name, "a number")
    }

    pub fn path(&self, name: &str) -> PyResult<Option<PathBuf>> {
        self.extract(name, "a path")
    }

    /// A whole number, which may be written as `1e4`.
    pub fn whole(&self, name: &str, range: RangeInclusive<u32>) -> PyResult<Option<u32>> {
        let Some(value) = self.take(name)? else { return Ok(None) };
        let (first, last) = range.into_inner();
        match value.extract::<f64>() {
            Ok(number)
                if number.fract() == 0.0 && (first.into()..=last.into()).contains(&number) =>
            {
                Ok(Some(number as u32))
            }
            _ if last == u32::MAX => {
                Err(refuse(name, &value, format!("a whole number from {first}")))
            }
            _ => Err(refuse(name, &value, format!("a whole number from {first} to {last}"))),
        }
    }

    /// A value as the command line takes it.
    pub fn argument(&self, name: &str) -> PyResult<Option<String>> {
        self.take(name)?.map(|value| to_argument(&value, name)).transpose()
    }

    /// Takes the options that a `T` declares to the command line.
    pub fn declared<T: Args>(&self) -> PyResult<T> {
        let keyword = |option: &str| option.replace('-', "_");
        options::read(
            |option| self.selection(&keyword(option)),
            |option, values, cure| {
                InputError::new_err(format!(
                    "`{}` is {}; {cure}",
                    keyword(option),
                    values.join(", ")
                ))
            },
        )
    }

    /// One value or a list of them. Leaving some options out selects all, which an empty list must
    /// not do in silence.
    fn selection(&self, name: &str) -> PyResult<Vec<String>> {
        let Some(value) = self.take(name)? else { return Ok(Vec::new()) };
        let selected = match to_toml(&value, name)? {
            Value::Array(values) => Vec::from_iter(values.into_iter().map(argument)),
            single => vec![argument(single)],
        };
        if selected.is_empty() && SELECTIONS.contains(&name) {
            return Err(InputError::new_err(format!(
                "`{name}` is empty; fill it, or leave it out"
            )));
        }
        Ok(selected)
    }

    /// A dict's entries, with each key as the command line takes it.
    pub fn entries(&self, name: &str) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let Some(value) = self.take(name)? else { return Ok(Vec::new()) };
        let mapping = value.cast::<PyMapping>().map_err(|_| refuse(name, &value, "a dict"))?;
        let entry = |item: Bound<'py, PyAny>| {
            Ok((to_argument(&item.get_item(0)?, name)?, item.get_item(1)?))
        };
        mapping.items()?.into_iter().map(entry).collect()
    }

    /// Refuses any argument that nothing took.
    pub fn finish(self, function: &str) -> PyResult<()> {
        let Some((name, _)) = self.0.iter().next() else { return Ok(()) };
        let cure = match &*name.to_string() {
            key @ ("rounds" | "seed" | "replications") if function != "audit" => {
                format!("it is a scenario key, so write set={{\"{key}\": N}}")
            }
            _ => format!("help(peerprice.{function}) lists them"),
        };
        Err(InputError::new_err(format!("`{function}` has no option `{name}`; {cure}")))
    }
}
