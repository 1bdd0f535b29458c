//! The file that a function writes its rows to, if `output` names one.

use std::path::PathBuf;

use flextoe::{ErrorKind, Format, JobResult, Notice, Result, Rows, Settings};
use pyo3::PyResult;

use crate::background::Access;
use crate::errors::{OrRaise, input_error};
use crate::options::Options;

pub(crate) enum Destination {
    Nowhere,
    File { path: PathBuf, format: Format },
}

impl Destination {
    /// Reads `output` and `format`. A mistake in them must show before the job changes anything.
    pub(crate) fn read(options: &Options<'_>, settings: &Settings) -> PyResult<Self> {
        let named_format: Option<Format> = options.one("format")?;
        let Some(path) = options.output_for(named_format.is_some())? else {
            return Ok(Self::Nowhere);
        };

        let format = match named_format {
            Some(format) => format,
            None => {
                let by_name = Format::by_name_of(&path).or_raise(options.py())?;
                by_name.or(settings.format).unwrap_or(Format::Csv)
            }
        };
        Ok(Self::File { path, format })
    }

    /// What a job does to files if it writes nothing but its rows.
    pub(crate) fn access(&self) -> Access {
        match self {
            Self::Nowhere => Access::Reads,
            Self::File { .. } => Access::Writes,
        }
    }

    /// Writes the rows if there is a file, and gives the notices that only showed in doing so.
    ///
    /// The job's result knows which files were read, and refuses to replace one of them.
    pub(crate) fn write<T>(&self, rows: &Rows, result: &JobResult<T>) -> Result<Vec<Notice>> {
        let Self::File { path, format } = self else {
            return Ok(Vec::new());
        };

        let mut file = result.create_file(path)?;
        let notices = file.write_rows(rows, *format)?;
        file.finish()?;
        Ok(notices)
    }

    /// Writes the list of what a job has changed for good. No failure may hide that `change`.
    pub(crate) fn write_after<T>(
        &self,
        change: &str,
        rows: &Rows,
        result: &JobResult<T>,
    ) -> Result<()> {
        match self.write(rows, result) {
            // The job then counts as done, and the user is told that Ctrl-C came too late.
            Err(error) if error.kind() == ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error.help(format!("{change} all the same"))),
            Ok(_) => Ok(()),
        }
    }
}

impl Options<'_> {
    /// Takes `output`, without which a format would do nothing.
    pub(crate) fn output_for(&self, has_format: bool) -> PyResult<Option<PathBuf>> {
        let path = self.take("output")?;
        if has_format && path.is_none() {
            let message = "`format` is that of a file\nhelp: name the file with `output`";
            return Err(input_error(self.py(), message));
        }
        Ok(path)
    }
}
