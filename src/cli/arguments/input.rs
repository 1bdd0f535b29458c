//! The arguments of every command that reads ToE files.

use std::path::PathBuf;

use clap::Args;
use flextoe::{Filter, Rule, Settings, ToeFiles};

use super::filters::SeriesFilterArgs;

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub(in crate::cli) struct RuleArgs {
    /// Treat warnings as errors
    #[arg(long, value_name = "BOOL", hide_possible_values = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    strict: Option<bool>,
    /// Treat a rule's errors as warnings; `flextoe explain` lists the rules that can be allowed
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<Rule>,
}

impl RuleArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        if let Some(strict) = self.strict {
            settings.strict = strict;
        }
        if !self.allow.is_empty() {
            settings.allow = self.allow.clone();
        }
    }
}

// These say how to load ToE files, for a command that names the files in a way of its own.
#[derive(Args)]
pub(in crate::cli) struct LoadArgs {
    /// Go on without invalid files; the exit code is still 1
    #[arg(long, help_heading = "Rules")]
    skip_invalid: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: SeriesFilterArgs,
}

impl LoadArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        self.rules.apply(settings);
        if self.skip_invalid {
            settings.skip_invalid = true;
        }
    }

    pub(in crate::cli) fn filter(&self) -> Filter {
        self.filters.filter()
    }
}

#[derive(Args)]
pub(in crate::cli) struct InputArgs {
    /// ToE files (.xml, .xml.gz, .zip), folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    load: LoadArgs,
}

impl InputArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        self.load.apply(settings);
    }

    pub(in crate::cli) fn files(&self) -> ToeFiles {
        ToeFiles::new(&self.paths).with_filter(self.load.filter())
    }
}
