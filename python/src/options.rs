//! A function's arguments, as `_options.py` has prepared them.
//!
//! It has checked their types, made text of each value, and left out those that are `None`. Here
//! they are read as the command reads its flags.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use flextoe::expand_wildcards;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cli::wildcards::is_pattern;
use crate::errors::{OrRaise, input_error, internal_error};
use crate::frames::Frame;

/// The arguments that have not been read yet.
#[derive(FromPyObject)]
pub(crate) struct Options<'py>(Bound<'py, PyDict>);

/// The value of `against` or `invoices`.
#[derive(FromPyObject)]
struct GivenTables {
    paths: Vec<PathBuf>,
    frames: Vec<Py<Frame>>,
}

/// Books or invoices that replace those in the settings.
pub(crate) struct Tables {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) frames: Vec<flextoe::Frame>,
}

impl<'py> Options<'py> {
    pub(crate) fn py(&self) -> Python<'py> {
        self.0.py()
    }

    /// Whether an argument was given, and has not been taken yet.
    pub(crate) fn has(&self, name: &str) -> PyResult<bool> {
        self.0.contains(name)
    }

    /// Takes an argument as it is: a text, a path or a truth value.
    pub(crate) fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else {
            return Ok(None);
        };
        self.0.del_item(name)?;
        value.extract().map(Some).map_err(Into::into)
    }

    /// Takes a truth value that is false unless it is given.
    pub(crate) fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name)?.unwrap_or(false))
    }

    pub(crate) fn one<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        self.one_by(name, str::parse)
    }

    pub(crate) fn one_by<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let text: Option<String> = self.take(name)?;
        text.map(|text| self.parse(name, &text, &parse)).transpose()
    }

    /// Takes a list that is empty unless it is given.
    pub(crate) fn many<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Vec<T>> {
        Ok(self.many_by(name, str::parse)?.unwrap_or_default())
    }

    pub(crate) fn many_by<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<Option<Vec<T>>> {
        let Some(texts) = self.take::<Vec<String>>(name)? else {
            return Ok(None);
        };

        let mut values = Vec::new();
        for text in &texts {
            values.push(self.parse(name, text, &parse)?);
        }
        Ok(Some(values))
    }

    fn parse<T, E: Display>(
        &self,
        name: &str,
        text: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> PyResult<T> {
        parse(text).map_err(|cause| input_error(self.py(), format!("{name}={text:?}: {cause}")))
    }

    /// Takes paths to read, with the files that each pattern among them stands for.
    pub(crate) fn paths(&self, name: &str) -> PyResult<Vec<PathBuf>> {
        self.expand(self.take(name)?.unwrap_or_default())
    }

    pub(crate) fn tables(&self, name: &str) -> PyResult<Option<Tables>> {
        let Some(given) = self.take::<GivenTables>(name)? else {
            return Ok(None);
        };

        let frames = given.frames.iter().map(|frame| frame.get().table.clone());
        Ok(Some(Tables {
            paths: self.expand(given.paths)?,
            frames: frames.collect(),
        }))
    }

    fn expand(&self, given: Vec<PathBuf>) -> PyResult<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for path in given {
            if is_pattern(&path) {
                paths.extend(expand_wildcards(&path).or_raise(self.py())?);
            } else {
                paths.push(path);
            }
        }
        Ok(paths)
    }

    /// Fails if an argument was not read, so that none is ever ignored by mistake.
    pub(crate) fn finish(self) -> PyResult<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let message = format!("flextoe has not read the arguments {}", self.0.keys());
        Err(internal_error(self.py(), message))
    }
}
