//! The findings in ToE files: telling them from other notices, and rendering them.

use std::path::Path;

use anstream::adapter::strip_str;
use clap::ValueEnum;
use flextoe::{Error, Notice, Result, Rule, Severity, Validation};

use crate::cli::diagnostics;

/// Whether a notice is about a rule that a ToE file breaks.
pub(crate) fn is_finding(notice: &Notice) -> bool {
    notice.kind().parse::<Rule>().is_ok()
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum FindingsFormat {
    Text,
    Json,
}

impl FindingsFormat {
    /// The format for a file of this name, or for standard output.
    pub(crate) fn by_name(path: Option<&Path>) -> Self {
        match path.and_then(Path::extension) {
            Some(extension) if extension.eq_ignore_ascii_case("json") => Self::Json,
            _ => Self::Text,
        }
    }

    /// Renders the findings for a terminal. The text may have colour codes.
    pub(in crate::cli) fn render(self, validation: &Validation) -> Result<String> {
        match self {
            Self::Text => Ok(as_text(validation)),
            Self::Json => as_json(validation),
        }
    }

    /// Renders the findings for a file.
    pub(crate) fn render_plain(self, validation: &Validation) -> Result<String> {
        Ok(strip_str(&self.render(validation)?).to_string())
    }
}

fn as_text(validation: &Validation) -> String {
    let mut text = String::new();
    for file in &validation.files {
        text += &diagnostics::render(file, Severity::Warning);
    }
    text
}

fn as_json(validation: &Validation) -> Result<String> {
    match serde_json::to_string_pretty(validation) {
        Ok(json) => Ok(json + "\n"),
        Err(cause) => Err(Error::input(format!("cannot write the findings: {cause}"))),
    }
}
